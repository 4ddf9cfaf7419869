"""The package's exceptions and its warning."""

from __future__ import annotations

import json
from collections.abc import Callable, Hashable, Sequence

from slackwatt._graphs import Nodes


class SlackwattWarning(UserWarning):
    """The answer may not be the one that was meant, as where part of the input was left out."""


class SlackwattError(Exception):
    """The base of this package's exceptions."""


class InputError(SlackwattError, ValueError):
    """The input or an option is bad. The message names the place and the cause."""


class FileError(InputError, OSError):
    """A file cannot be read or written."""


class MissingFileError(FileError, FileNotFoundError):
    """A file or its directory does not exist."""


class CycleError(InputError):
    """The edges and the processors' orders form a cycle."""

    cycle: Sequence[Hashable] = ()
    """Its tasks in order. The last one leads back to the first."""


class InvalidScheduleError(InputError):
    """The schedule given to `verify` breaks a constraint, or states a false figure."""

    task: Hashable | None = None
    """The task at fault, or None where it is a figure of the whole schedule."""
    reason: str = ""


class InfeasibleError(SlackwattError):
    """No schedule meets the deadline."""

    deadline: float | None = None
    """The deadline that is missed."""
    task: Hashable | None = None
    """The task whose own deadline that is, or None for the instance's."""
    shortest: float | None = None
    """The shortest deadline possible. It is None where only the switches, or the number of processors, rule one out."""
    critical_path: Sequence[Hashable] = ()
    """The tasks that take so long at full speed."""
    proven: bool = True
    """False where a search found no schedule, but could not rule one out."""


class BudgetError(InfeasibleError):
    """No schedule stays within the budget. `deadline` gives the least energy, and `proven` tells if that is so."""

    budget: float
    least_energy: float
    """The least energy found, over all deadlines."""
    lower_bound: float
    """No schedule uses less than this."""


class SolverError(SlackwattError, RuntimeError):
    """The numerics failed or there is a bug, so that no answer can be vouched for."""


_CLASSES: dict[str, type[Exception]] = {
    "budget": BudgetError,
    "cycle": CycleError,
    "file": FileError,
    "infeasible": InfeasibleError,
    "input": InputError,
    "invalid schedule": InvalidScheduleError,
    "memory": MemoryError,
    "missing argument": TypeError,
    "missing file": MissingFileError,
    "solver": SolverError,
}


def exception(description: str, nodes: Nodes, reword: Callable[[str], str] = str) -> Exception:
    """The exception for a failure that the native module describes. Its witness has `nodes` in place of their ids."""
    failure = json.loads(description)
    error = _CLASSES[failure["kind"]](reword(failure["message"]))
    for name, value in failure["witness"].items():
        if name == "task" and value is not None:
            value = nodes[value]
        elif name in ("critical_path", "cycle"):
            value = [nodes[task] for task in value]
        setattr(error, name, value)
    return error

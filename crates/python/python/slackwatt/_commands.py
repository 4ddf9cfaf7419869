"""A function for each command."""

from __future__ import annotations

import inspect
import sys
import textwrap
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

from slackwatt import _native
from slackwatt._call import Call, Listener, warn
from slackwatt._errors import InputError
from slackwatt._flags import FLAGS, with_keywords
from slackwatt._instance import Instance, MappedInstance
from slackwatt._options import (
    CompareOptions,
    ConvertOptions,
    FrontierOptions,
    MapOptions,
    PipelineOptions,
    SolveOptions,
    Source,
    VerifyOptions,
)
from slackwatt._results import Comparison, Frontier, Schedule, Verdict
from slackwatt._sources import each_source

if sys.version_info >= (3, 11):
    from typing import Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack

_HELP_WIDTH = 116
_Function = TypeVar("_Function", bound=Callable[..., Any])


def _command(function: _Function) -> _Function:
    """Add the command's flags to the signature, for completion, and their help to the docstring."""
    flags = FLAGS[function.__name__]
    lines = [_help(keyword, flag) for keyword, flag in flags.items()]
    function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", "Keyword arguments:", *lines])

    signature = inspect.signature(function)
    *parameters, _options = signature.parameters.values()
    for keyword, flag in flags.items():
        default = False if flag.kind == "switch" else None
        parameters.append(inspect.Parameter(keyword, inspect.Parameter.KEYWORD_ONLY, default=default))
    function.__dict__["__signature__"] = signature.replace(parameters=parameters)
    return function


def _help(keyword: str, flag: _native.Flag) -> str:
    choices = f" [one of: {', '.join(flag.choices)}]" if flag.choices else ""
    line = f"{keyword}={flag.placeholder}: {with_keywords(flag.help)}{choices}"
    return textwrap.fill(line, _HELP_WIDTH, initial_indent="    ", subsequent_indent="        ")


@_command
def solve(source: Source, *, progress: Listener | None = None, **options: Unpack[SolveOptions]) -> Schedule:
    """Find the schedule of least energy, or with `budget` the shortest deadline within an energy.

    `source` is a path or an open file in any format, an instance as a dict, an `Instance`, a `networkx.DiGraph` whose
    nodes have `work`, or a task table as a `pandas.DataFrame`. `progress` is called with a `Progress` from time to
    time, and ends the solve with the best schedule so far by raising StopIteration.

    Raises `InfeasibleError` where the deadline or the budget cannot be met, and `ValueError` for bad input.
    """
    return Schedule(Call("solve", [source], options).run(progress))


@_command
def compare(
    *sources: Source | Iterable[Source], progress: Listener | None = None, **options: Unpack[CompareOptions]
) -> Comparison:
    """Solve all four speed models side by side, for each source and each `slack`.

    The arguments are as for `solve`, and the sources may come in a list. A model that a source does not define, or
    that misses the deadline, is in `skipped`. A source or slack without any result is in `failed`, with a warning; only
    where all fail is that an exception.
    """
    all_sources = [source for given in sources for source in each_source(given)]
    if not all_sources:
        raise InputError("there is no source to compare")
    return Comparison(Call("compare", all_sources, options).run(progress))


@_command
def frontier(source: Source, *, progress: Listener | None = None, **options: Unpack[FrontierOptions]) -> Frontier:
    """Find the least energy for each of several deadlines.

    The arguments are as for `solve`. If only some of `deadlines` cannot be met, they are in `skipped`, with a warning.
    """
    call = Call("frontier", [source], options)
    outcome = call.run(progress)
    if failure := outcome.answer.failure():
        warn(str(call.exception(failure)))
    return Frontier(outcome)


@_command
def verify(source: Source, schedule: Schedule | Source, **options: Unpack[VerifyOptions]) -> Verdict:
    """Check any program's schedule, and recompute its energy.

    `schedule` is a `Schedule`, its dict or its file. Give the options that it was solved with; a source without a
    deadline takes the schedule's. `timeline`, `report` and the like write a valid schedule without solving again.

    Raises `InvalidScheduleError` for the first fault found.
    """
    call = Call("verify", [source, schedule], options)
    outcome = call.run()
    if failure := outcome.answer.failure():
        raise call.exception(failure, outcome.notes)
    return Verdict(outcome)


@_command
def convert(source: Source, **options: Unpack[ConvertOptions]) -> Instance:
    """Read and check `source` once, with the options applied, to solve it many times."""
    return Instance(source, **options)


@_command
def pipeline(profile: Source, **options: Unpack[PipelineOptions]) -> Instance:
    """Make the instance of one pipeline-parallel training step.

    `profile` is a file or a `pandas.DataFrame` with the columns stage, instruction, frequency, time and energy. `idle`
    is the power of a GPU that is blocked on communication. `order` is a file in PyTorch's CSV.
    """
    return Instance._of(Call("pipeline", [profile], options).run())


@_command
def map(source: Source, *, progress: Listener | None = None, **options: Unpack[MapOptions]) -> MappedInstance:
    """Search for a mapping of less energy, and return the instance with it.

    The arguments are as for `solve`. Give it the graph itself: in an `Instance`, an edge's delay holds on any mapping.
    """
    return MappedInstance._of(Call("map", [source], options).run(progress))

"""What the commands return."""

from __future__ import annotations

import html
import json
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

from slackwatt import _native
from slackwatt._call import Outcome, written
from slackwatt._graphs import Nodes
from slackwatt._records import Compared, Figures, HasFigures, Keyed, Point, Record, Task, brief, counted, tasks_of
from slackwatt._reports import HasReport

if TYPE_CHECKING:
    import pandas

_FORMS = ("figures", "json", "text", "csv", "dot", "html", "svg")


class Result(Keyed, HasReport):
    """A command's answer, in each form that the command line gives. `str` gives its text."""

    notes: list[str]
    """What was assumed in reading the input."""

    def __init__(self, outcome: Outcome) -> None:
        self._answer: _native.Answer | dict[str, str | None] = outcome.answer
        self._nodes, self._nodes_by_path = outcome.nodes, outcome.nodes_by_path
        self.notes = outcome.notes

    def _form(self, form: str) -> str | None:
        return self._answer[form] if isinstance(self._answer, dict) else written(self._answer, form)

    @cached_property
    def _keys(self) -> dict[str, Any]:
        return dict(json.loads(str(self._form("figures"))))

    def _as_source(self) -> tuple[bytes, Nodes]:
        return self.to_json().encode(), self._nodes

    def to_json(self) -> str:
        """The text of the command's JSON."""
        return str(self._form("json"))

    def to_dict(self) -> dict[str, Any]:
        """That JSON as a dict. Its tasks go by their ids, which are strings."""
        return dict(json.loads(self.to_json()))

    def __str__(self) -> str:
        return str(self._form("text")).rstrip("\n")

    def __getstate__(self) -> dict[str, Any]:
        # The native answer cannot be pickled, so all that it could be asked for takes its place.
        return self.__dict__ | {"_answer": {form: self._form(form) for form in _FORMS}}


class Tabular(Result):
    """A result that is also a table."""

    def to_csv(self) -> str:
        """The text of the command's CSV."""
        return str(self._form("csv"))


class Schedule(HasFigures, Tabular):
    """When and how fast each task runs, what that uses, and how close to the least it is.

    `schedule[node]` is the task of a graph's node, or of an id. For a node that repeats, it is the first job.
    """

    proven: bool | None
    """Under a budget, whether no shorter deadline fits."""

    @cached_property
    def tasks(self) -> list[Task]:
        """How each task runs, in the order of the input."""
        return tasks_of(self.to_dict(), self._nodes)

    @cached_property
    def _by_name(self) -> dict[Hashable, Task]:
        return {task.id: task for task in self.tasks} | {task.node: task for task in reversed(self.tasks)}

    def __getitem__(self, node: Hashable) -> Task:
        return self._by_name[node]

    def __contains__(self, node: Hashable) -> bool:
        return node in self._by_name

    def __iter__(self) -> Iterator[Task]:
        return iter(self.tasks)

    def __len__(self) -> int:
        return len(self.tasks)

    def to_dot(self) -> str:
        """The text of the command's Graphviz graph."""
        return str(self._form("dot"))

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each task, indexed by its node or id."""
        import pandas

        columns = ["id", "processor", "start", "finish", "energy", "speed", "label"]
        index = pandas.Index([task.node for task in self.tasks], name="node", tupleize_cols=False)
        table = pandas.DataFrame({name: [getattr(task, name) for task in self.tasks] for name in columns}, index=index)
        return table.astype({"speed": float})

    def __repr__(self) -> str:
        shown = ("model", "status", "energy", "lower_bound", "deadline", "makespan")
        return f"Schedule({', '.join(f'{key}={brief(self._keys[key])}' for key in shown)})"


class Comparison(Tabular):
    """The speed models side by side, for each source and slack."""

    @cached_property
    def results(self) -> list[Compared]:
        """The figures of each model that was solved."""
        return [Compared(result, self._nodes_by_path.get(result["file"], Nodes())) for result in self._keys["results"]]

    @cached_property
    def skipped(self) -> list[Record]:
        """The `file`, `slack`, `model` and `reason` for each of the others."""
        return [Record(skipped) for skipped in self._keys["skipped"]]

    @cached_property
    def failed(self) -> list[Record]:
        """The `file` and `reason` for each source that was not read, and with `slack` for each deadline not met."""
        return [Record(failed) for failed in self._keys.get("failed", [])]

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each result."""
        return _table(self.results)

    def __repr__(self) -> str:
        parts = [f"{result.model}: {brief(result.energy)}" for result in self.results]
        if len({(result.file, result.slack) for result in self.results}) > 1:
            parts = [counted(len(self.results), "result")]
        left_out = {"skipped": self.skipped, "failed": self.failed}
        parts += [f"{len(records)} {name}" for name, records in left_out.items() if records]
        return f"Comparison({', '.join(parts)})"

    def _repr_html_(self) -> str | None:
        # A study has no report.
        return super()._repr_html_() or f"<pre>{html.escape(str(self))}</pre>"


class Frontier(Tabular):
    """The least energy against the deadline."""

    model: str
    stats: dict[str, Any]
    units: dict[str, str] | None

    @cached_property
    def points(self) -> list[Point]:
        """The figures for each deadline that can be met, earliest first."""
        return [Point(point, self._nodes) for point in self._keys["points"]]

    @cached_property
    def skipped(self) -> list[Record]:
        """The `deadline` and the `reason` for each of the others."""
        return [Record(skipped) for skipped in self._keys["skipped"]]

    @property
    def least_energy(self) -> Point:
        """The first point of least energy."""
        return next(point for point in self.points if point.least_energy)

    @property
    def least_energy_delay(self) -> Point:
        """The first point of least energy times deadline."""
        return next(point for point in self.points if point.least_energy_delay)

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each point."""
        return _table(self.points)

    def __repr__(self) -> str:
        first, last = self.points[0], self.points[-1]
        deadlines = f"deadline {brief(first.deadline)} to {brief(last.deadline)}"
        energies = f"energy {brief(first.energy)} to {brief(last.energy)}"
        return f"Frontier({counted(len(self.points), 'point')}, {deadlines}, {energies})"


class Verdict(Result):
    """The recomputed figures of a valid schedule."""

    valid: bool
    energy: float
    makespan: float
    deadline: float
    switches: int | None

    def __repr__(self) -> str:
        return f"Verdict({', '.join(f'{key}={brief(value)}' for key, value in self._keys.items())})"


def _table(rows: Iterable[Figures]) -> pandas.DataFrame:
    import pandas

    def flat(row: Figures) -> dict[str, Any]:
        figures = {key: value for key, value in row.items() if not isinstance(value, dict)}
        return figures | {"saving": row.saving, "gap": row.gap, "seconds": row.stats["seconds"]}

    return pandas.DataFrame([flat(row) for row in rows])

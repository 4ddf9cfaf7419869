"""A problem that is read and checked once."""

from __future__ import annotations

import json
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

from slackwatt import _native
from slackwatt._call import Call, Outcome, written
from slackwatt._graphs import Nodes
from slackwatt._records import Gain, brief, counted
from slackwatt._reports import HasReport

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

    from slackwatt._options import ConvertOptions, Source


class Instance:
    """A valid problem, which never changes. `Instance(source, **options)` is the same as `convert`.

    Solving it with no other change than `deadline` or `slack` neither reads nor checks it again.
    """

    notes: list[str]
    """What was assumed or done in making it."""

    def __init__(self, source: Source, **options: Unpack[ConvertOptions]) -> None:
        self._take(Call("convert", [source], options).run())

    @classmethod
    def _of(cls, outcome: Outcome) -> Self:
        instance = cls.__new__(cls)
        instance._take(outcome)
        return instance

    def _take(self, outcome: Outcome) -> None:
        self._answer, self._nodes, self.notes = outcome.answer, outcome.nodes, outcome.notes
        self._outline = outcome.answer.outline()

    def _as_source(self) -> tuple[_native.Answer, Nodes]:
        return self._answer, self._nodes

    @property
    def model(self) -> str:
        """The speed model."""
        return self._outline.model

    @property
    def task_count(self) -> int:
        """The number of tasks."""
        return self._outline.tasks

    @property
    def deadline(self) -> float | None:
        """Its own deadline, which a solve may override."""
        return self._outline.deadline

    @property
    def full_speed_makespan(self) -> float | None:
        """What `slack` multiplies, or None where speed is unbounded."""
        return self._outline.full_speed_makespan

    @property
    def processors(self) -> dict[str, list[Hashable]]:
        """Each processor's tasks in running order, as nodes where the source was a graph."""
        instance = self.to_dict()
        own = [{"id": task["id"], "tasks": [task["id"]]} for task in instance["tasks"]]
        processors = instance.get("processors", own)
        return {processor["id"]: [self._nodes[task] for task in processor["tasks"]] for processor in processors}

    def to_json(self) -> str:
        """The text of its instance file."""
        return str(written(self._answer, "json"))

    def to_dict(self) -> dict[str, Any]:
        """That JSON as a dict, which can be changed and solved."""
        return dict(json.loads(self.to_json()))

    def __repr__(self) -> str:
        size = f"{counted(self.task_count, 'task')} on {counted(self._outline.processors, 'processor')}"
        return f"{type(self).__name__}({size}, model={self.model!r}, deadline={brief(self.deadline)})"

    def __getstate__(self) -> dict[str, Any]:
        return {"instance": self.to_dict(), "attributes": {"_nodes": self._nodes, "notes": self.notes}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._take(Call("convert", [state["instance"]], {}).run(warns=False))
        self.__dict__.update(state["attributes"])


class MappedInstance(Instance, HasReport):
    """The instance that `map` found, with what the search gained, and the report of its schedule."""

    _forms: Mapping[str, str | None] | None = None
    """After pickling, what the native answer no longer has."""

    def _form(self, form: str) -> str | None:
        return written(self._answer, form) if self._forms is None else self._forms[form]

    @property
    def gain(self) -> Gain:
        """The energy before and after the search, and the bound over all mappings."""
        return Gain(json.loads(str(self._form("figures"))))

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        state["attributes"]["_forms"] = {form: self._form(form) for form in ("figures", "html", "svg")}
        return state

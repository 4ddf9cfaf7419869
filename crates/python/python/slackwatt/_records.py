"""The parts of a result. Each is an object of the command line's JSON, whose keys are also attributes."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from slackwatt._graphs import Nodes


@dataclass(frozen=True)
class Progress:
    """How far a solve is. The interior point method reports estimates, and a frontier each finished point."""

    energy: float
    lower_bound: float
    gap: float
    seconds: float
    points_done: int | None
    """Of a frontier, as is `points`."""
    points: int | None


class Keyed:
    """Gives the keys of `_keys` as attributes. One that the class declares is None where the JSON leaves it out."""

    @property
    def _keys(self) -> Mapping[str, Any]:
        raise NotImplementedError

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if not name.startswith("_"):
                if name in self._keys:
                    return self._keys[name]
                if any(name in getattr(base, "__annotations__", ()) for base in type(self).__mro__):
                    return None
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._keys]


class Record(Keyed, Mapping[str, Any]):
    """A read-only dict whose keys are also attributes."""

    def __init__(self, keys: Mapping[str, Any]) -> None:
        self._dict = keys

    @property
    def _keys(self) -> Mapping[str, Any]:
        return self._dict

    def __getitem__(self, key: str) -> Any:
        return self._dict[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._dict)

    def __len__(self) -> int:
        return len(self._dict)

    def __repr__(self) -> str:
        shown = (f"{key}={brief(value)}" for key, value in self.items() if key not in ("stats", "schedule", "tasks"))
        return f"{type(self).__name__}({', '.join(shown)})"


def brief(value: Any) -> str:
    """`value` for a repr."""
    return f"{value:.6g}" if isinstance(value, float) else repr(value)


def counted(count: int, noun: str) -> str:
    """Such as "1 task" and "2 tasks"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


class Segment(Record):
    """A stretch of a task at one speed, or in one option of its profile."""

    duration: float
    speed: float | None
    option: int | None
    label: str | None


class Task(Record):
    """How one task runs."""

    id: str
    node: Hashable
    """Its node in a graph, its id as a DataFrame has it, or else its id."""
    processor: str
    start: float
    finish: float
    energy: float
    segments: list[Segment]

    @property
    def speed(self) -> float | None:
        """Its work over its time, or None for a task with a profile or without work."""
        duration = sum(segment.duration for segment in self.segments)
        speeds = [segment.speed for segment in self.segments if segment.speed is not None]
        if len(speeds) < max(len(self.segments), 1):
            return None
        if len(speeds) == 1 or duration == 0:
            return speeds[0]
        return sum(speed * segment.duration for speed, segment in zip(speeds, self.segments, strict=True)) / duration

    @property
    def label(self) -> str | None:
        """The labels of its segments, such as a frequency, or None where they have none."""
        return ", ".join(segment.label for segment in self.segments if segment.label) or None


def tasks_of(schedule: Mapping[str, Any], nodes: Nodes) -> list[Task]:
    """The tasks in the JSON of a schedule."""
    return [
        Task({"node": nodes[run["id"]]} | run | {"segments": [Segment(s) for s in run["segments"]]})
        for run in schedule["tasks"]
    ]


class HasFigures(Keyed):
    """What every schedule says of itself."""

    model: str
    method: str
    status: str
    """"optimal" where the gap asked for is proven, and otherwise "feasible"."""
    deadline: float
    makespan: float
    energy: float
    lower_bound: float
    """No schedule for this model and deadline uses less."""
    full_speed_energy: float | None
    guaranteed_ratio: float | None
    switches: int | None
    stats: dict[str, Any]
    units: dict[str, str] | None
    """Those of time, power and energy that the input states."""

    @property
    def gap(self) -> float:
        """(energy - lower bound) / energy."""
        return (self.energy - self.lower_bound) / self.energy if self.energy > self.lower_bound else 0.0

    @property
    def saving(self) -> float | None:
        """The share of the full-speed energy that is saved, or None where there is no such energy."""
        return 1 - self.energy / self.full_speed_energy if self.full_speed_energy else None


class Figures(HasFigures, Record):
    """A schedule's figures. It has `schedule` and `tasks` only under `schedules=True`."""

    schedule: dict[str, Any] | None

    def __init__(self, keys: Mapping[str, Any], nodes: Nodes) -> None:
        super().__init__(keys)
        self._nodes = nodes

    @property
    def tasks(self) -> list[Task] | None:
        """How each task runs."""
        return None if self.schedule is None else tasks_of(self.schedule, self._nodes)


class Compared(Figures):
    """One result of a comparison."""

    file: str
    """The source's path, or for one in memory its name or kind, as in "<graph 2>"."""
    slack: float | None
    baseline_energy: float | None
    """The energy at full speed that the savings of all its source's models are against."""

    @property
    def saving(self) -> float | None:
        """The share of `baseline_energy` that is saved, or None where there is no such energy."""
        saving: float | None = self["saving"]
        return saving


class Gain(Record):
    """What a search for a mapping gained."""

    deadline: float
    """The deadline of these figures. Under a budget, the instance's may be shorter."""
    start_energy: float | None
    """That of the mapping that it began with, or None where that missed a deadline."""
    energy: float
    lower_bound: float
    """No mapping uses less."""


class Point(Figures):
    """One point of a frontier."""

    least_energy: bool
    least_energy_delay: bool
    """Whether it is the point of least energy times deadline."""

"""The types of the keyword arguments. The flags themselves come from the command line, and a test compares the two."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import IO, Any, Protocol, SupportsFloat, SupportsIndex, TypedDict


class _Graph(Protocol):
    def is_directed(self) -> bool: ...


class _Table(Protocol):
    @property
    def to_csv(self) -> Any: ...


class _Instance(Protocol):
    def to_json(self) -> str: ...


Path = str | os.PathLike[str]
Source = Path | IO[str] | IO[bytes] | Mapping[str, Any] | _Instance | _Graph | _Table
Number = SupportsFloat | None
Numbers = Iterable[SupportsFloat] | None
Count = SupportsIndex | None


class _Output(TypedDict, total=False):
    json: bool
    output: Path | None
    quiet: bool


class _Problem(_Output, total=False):
    encoding: str | None
    deadline: Number
    model: str | None
    idle: Number
    exponent: Number
    coefficient: Number
    static_power: Number
    shared_clock: bool
    own_clocks: bool
    switch_time: Number
    switch_lag: Number
    switch_energy: Number


class _Input(_Problem, total=False):
    format: str | None
    work: str | None
    default_work: Number
    periodic: bool
    column: Mapping[str, str] | None
    tgff_deadlines: bool
    processors: Count
    cores: Mapping[str, SupportsIndex] | None
    processor_per_task: bool
    modes: Numbers
    speed_table: Source | None
    min_speed: Number
    max_speed: Number
    step: Number


class _Effort(TypedDict, total=False):
    method: str | None
    k: Count
    gap: Number
    time_limit: Number
    threads: Count
    seed: Count


class _Slack(TypedDict, total=False):
    slack: Number


class _Report(TypedDict, total=False):
    report: Path | None


class _Extras(_Report, total=False):
    timeline: Path | None
    trace: Path | None
    perseus: Path | None


class _Rows(TypedDict, total=False):
    csv: bool
    schedules: bool


class MapOptions(_Input, _Slack, _Effort, _Extras, total=False):
    """The keyword arguments of `map`."""

    budget: Number


class SolveOptions(MapOptions, total=False):
    """The keyword arguments of `solve`."""

    csv: bool
    dot: bool
    all: bool


class CompareOptions(_Input, _Effort, _Rows, _Report, total=False):
    """The keyword arguments of `compare`."""

    slack: Number | Numbers


class FrontierOptions(_Input, _Slack, _Effort, _Rows, _Extras, total=False):
    """The keyword arguments of `frontier`."""

    points: Count
    deadlines: Numbers


class VerifyOptions(_Input, _Slack, _Extras, total=False):
    """The keyword arguments of `verify`."""


class ConvertOptions(_Input, _Slack, total=False):
    """The keyword arguments of `convert`."""


class PipelineOptions(_Problem, _Slack, total=False):
    """The keyword arguments of `pipeline`."""

    microbatches: Count
    schedule: str | None
    ranks: Count
    order: Path | IO[str] | IO[bytes] | None
    delay: Number
    tail: Number

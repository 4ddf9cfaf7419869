"""One call of a command: from sources and keyword arguments to its answer, warnings and exceptions."""

from __future__ import annotations

import itertools
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from slackwatt import _flags, _native
from slackwatt._errors import SlackwattWarning, exception
from slackwatt._graphs import Nodes
from slackwatt._records import Progress
from slackwatt._sources import Sources

Listener = Callable[[Progress], object]


@dataclass
class Outcome:
    """A command's answer, and what came with it."""

    answer: _native.Answer
    notes: list[str]
    nodes: Nodes
    """Those of the first source."""
    nodes_by_path: Mapping[str, Nodes]


class Call:
    """The arguments of a command, with the inputs that are in memory."""

    def __init__(self, command: str, sources: Iterable[Any], options: Mapping[str, Any]) -> None:
        self._sources = Sources()
        self._notes: list[str] = []
        flags = [_flags.arguments(command, *option, self._sources.path_of) for option in options.items()]
        paths = [self._sources.path_of(source) for source in sources]
        self._arguments = [command, *itertools.chain(*flags), "--", *paths]
        self._nodes = self._sources.nodes.get(paths[0], Nodes())
        # Of a comparison that fails for every source, the witness is the last one's.
        self._witnesses = self._sources.nodes.get(paths[-1], Nodes()) if command == "compare" else self._nodes

    def run(self, progress: Listener | None = None, *, warns: bool = True) -> Outcome:
        """Run the command. Its warnings and its failure become Python's."""

        def tell(is_warning: bool, text: str) -> None:
            if not is_warning:
                self._notes.append(self._reword(text))
            elif warns:
                warn(self._reword(text))

        hear = None if progress is None else _adapted(progress)
        try:
            answer = _native.run(self._arguments, list(self._sources.contents.items()), tell, hear)
        except _native.Failure as failure:
            raise self.exception(failure.args[0]) from None
        return Outcome(answer, self._notes, self._nodes, self._sources.nodes)

    def exception(self, description: str, notes: Iterable[str] = ()) -> Exception:
        """The exception for a failure of this call, with any `notes` that explain it."""
        return exception(description, self._witnesses, lambda text: "\n".join([self._reword(text), *notes]))

    def _reword(self, text: str) -> str:
        """A message of the command line, in the caller's terms."""
        return _flags.with_keywords(self._sources.without_lines(text))


def _adapted(progress: Listener) -> Callable[[float, float, float, float, int | None], bool]:
    """`progress` as the native module calls it: with plain figures, to return whether the solve is to end."""
    if not callable(progress):
        raise TypeError(f"progress must be a function, not {progress!r}")
    calls = itertools.count(1)

    def hear(energy: float, lower_bound: float, gap: float, seconds: float, points: int | None) -> bool:
        try:
            progress(Progress(energy, lower_bound, gap, seconds, next(calls) if points else None, points))
        except StopIteration:
            return True
        return False

    return hear


def written(answer: _native.Answer, form: str) -> str | None:
    """`answer` in `form`, or None where it has no such form."""
    try:
        return answer.write(form)
    except _native.Failure as failure:
        raise exception(failure.args[0], Nodes()) from None


def warn(text: str) -> None:
    """Warn at the line that called into this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(text, SlackwattWarning, stacklevel=level)

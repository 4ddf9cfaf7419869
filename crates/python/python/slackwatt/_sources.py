"""The inputs of a call. One that is in memory is written in a format of the command line, under a made-up path."""

from __future__ import annotations

import json
import os
import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any

from slackwatt import _native
from slackwatt._graphs import NodeLink, Nodes
from slackwatt._values import for_json, plain

_KINDS = "a path, an open file, a dict, an Instance, a networkx.DiGraph or a pandas.DataFrame"


class Sources:
    """What stands behind each made-up path."""

    def __init__(self) -> None:
        self.contents: dict[str, bytes | _native.Answer] = {}
        self.nodes: dict[str, Nodes] = {}
        self._graphs: dict[str, NodeLink] = {}
        self._dicts: set[str] = set()

    def path_of(self, source: Any, keyword: str | None = None) -> str:
        """The path of `source`, or a new one that stands for it."""
        if isinstance(source, str | os.PathLike):
            return os.fsdecode(source)
        if hasattr(source, "_as_source"):
            content, nodes = source._as_source()
            path = self._add(keyword or type(source).__name__.lower(), content)
            self.nodes[path] = nodes
        elif _is_instance(source, "networkx", "Graph"):
            graph = NodeLink(source)
            path = self._add(keyword or str(source.name or "graph"), graph.text.encode())
            self._graphs[path], self.nodes[path] = graph, graph.nodes
        elif isinstance(source, Mapping):
            path = self._add(keyword or "dict", json.dumps(source, default=for_json).encode())
            self._dicts.add(path)
        elif _is_instance(source, "pandas", "DataFrame"):
            path = self._add(keyword or "table", _marked(_csv(source)))
            ids = source["id"] if "id" in source.columns else source.index if _index_is_ids(source) else []
            self.nodes[path] = Nodes({str(_cell(name)): name for name in ids})
        elif hasattr(source, "read"):
            text = source.read()
            path = self._add(keyword or "file", _marked(text) if isinstance(text, str) else bytes(text))
        else:
            raise TypeError(f"{keyword or 'a source'} must be {_KINDS}, not {type(source).__name__}")
        return path

    def without_lines(self, message: str) -> str:
        """`message` without the lines of a text that the caller never saw. A graph's become its nodes and edges."""
        path = next((path for path in self.contents if message.startswith(f"{path}: ")), "")
        if graph := self._graphs.get(path):
            return re.sub(r"\bline (\d+)([,:] column \d+)?", lambda match: graph.place(int(match[1])), message)
        return re.sub(r"line 1, column \d+: ", "", message, count=1) if path in self._dicts else message

    def _add(self, name: str, content: bytes | _native.Answer) -> str:
        path, number = f"<{name}>", 1
        while path in self.contents:
            number += 1
            path = f"<{name} {number}>"
        self.contents[path] = content
        return path


def each_source(value: Any) -> list[Any]:
    """The sources in `value`, which is one or a collection of them."""
    is_object = _is_instance(value, "networkx", "Graph") or _is_instance(value, "pandas", "DataFrame")
    is_one = is_object or isinstance(value, str | bytes | Mapping) or hasattr(value, "read")
    return list(value) if isinstance(value, Iterable) and not is_one else [value]


def _is_instance(value: Any, module: str, name: str) -> bool:
    """Whether `value` is of a class of `module`. If that is not imported, it cannot be."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _marked(text: str) -> bytes:
    """`text` with a byte-order mark, so that an `encoding` that is meant for another file leaves it alone."""
    return text.removeprefix("\ufeff").encode("utf-8-sig")


def _index_is_ids(frame: Any) -> bool:
    """Whether the index is named so, or has no name and does more than number the rows."""
    names = list(frame.index.names)
    return names == ["id"] or (names == [None] and frame.index.dtype.kind not in "iu")


def _csv(frame: Any) -> str:
    """A DataFrame as CSV. Its index is a column where it holds the ids, or has a name of its own."""
    frame = frame.copy(deep=False)
    for position, dtype in enumerate(frame.dtypes):
        if dtype == "object":
            frame.isetitem(position, frame.iloc[:, position].map(_cell))
    if "id" not in frame.columns and _index_is_ids(frame):
        return str(frame.to_csv(index_label="id"))
    return str(frame.to_csv(index=any(name not in (None, *frame.columns) for name in frame.index.names)))


def _cell(value: Any) -> Any:
    value = plain(value)
    return str([plain(item) for item in value]) if isinstance(value, list) else value

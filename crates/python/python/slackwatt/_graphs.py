"""A networkx graph as node-link JSON, which the command line reads, and the way back to its nodes."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Hashable, Iterable, Mapping, Sized
from typing import Any

from slackwatt._values import plain


class Nodes(dict[str, Hashable]):
    """The node of each task id. A periodic job `a#2` leads to the node of `a`, and any other id to itself."""

    def __missing__(self, task: str) -> Hashable:
        name, _, job = task.rpartition("#")
        return self.get(name, task) if job.isdigit() else task


class NodeLink:
    """The text of a graph, and the way back from its ids and lines to the graph."""

    def __init__(self, graph: Any) -> None:
        ids = _ids(graph.nodes)
        self.nodes = Nodes({name: node for node, name in ids.items()})
        edges = list(graph.edges(data=True))
        self._ends = [(source, target) for source, target, _ in edges]

        # The graph's own attributes take the first line, and each node and edge one of the others.
        node_lines = [_line(data, id=ids[node]) for node, data in graph.nodes(data=True)]
        edge_lines = [_line(data, source=ids[source], target=ids[target]) for source, target, data in edges]
        self.text = (
            f'{{"directed": {json.dumps(graph.is_directed())}, "graph": {_line(graph.graph)}, "nodes": [\n'
            + ",\n".join(node_lines)
            + '], "edges": [\n'
            + ",\n".join(edge_lines)
            + "]}"
        )

    def place(self, line: int) -> str:
        """What stands on a line of the text."""
        nodes, position = list(self.nodes.values()), line - 2
        if 0 <= position < len(nodes):
            return f"node {nodes[position]!r}"
        if 0 <= position - len(nodes) < len(self._ends):
            return f"edge {self._ends[position - len(nodes)]!r}"
        return "its attributes"


def _ids(nodes: Iterable[Hashable]) -> dict[Hashable, str]:
    """A distinct id for each node, in their order. A string keeps its name where 1 and "1" would clash."""
    ids = {node: _name(node) or repr(node) for node in nodes}
    taken = {name for node, name in ids.items() if isinstance(node, str) and node == name}
    repeats: dict[str, int] = {}
    for node, name in ids.items():
        if isinstance(node, str) and node == name:
            continue
        while ids[node] in taken:
            repeats[name] = repeats.get(name, 1) + 1
            ids[node] = f"{name} ({repeats[name]})"
        taken.add(ids[node])
    return ids


def _name(value: Any) -> str:
    """`str(value)` in valid Unicode. numpy's numbers in a tuple look like Python's, which they equal."""
    if type(value) is tuple:
        value = tuple(item if isinstance(item, Sized) else plain(item) for item in value)
    return str(value).encode(errors="backslashreplace").decode()


def _line(attributes: Mapping[Any, Any], **identity: str) -> str:
    return json.dumps({_name(name): _attribute(value) for name, value in attributes.items()} | identity)


def _attribute(value: Any) -> str | float | None:
    """`value` for JSON. What is no number becomes text, for the reader to judge."""
    if value is None or value is getattr(sys.modules.get("pandas"), "NA", None):
        return None
    # An array or a container may be large, and means nothing to the reader. A tuple may name a processor.
    if not isinstance(value, str | tuple) and getattr(value, "ndim", isinstance(value, Sized)):
        return f"<{type(value).__name__}>"
    number = plain(value)
    if isinstance(number, int) or (isinstance(number, float) and math.isfinite(number)):
        return number
    # NaN is how pandas says "none".
    return None if isinstance(number, float) and math.isnan(number) else _name(value)

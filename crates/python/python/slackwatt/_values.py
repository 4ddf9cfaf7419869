"""Turning Python's and numpy's values into plain ones."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Set
from decimal import Decimal
from typing import Any


def plain(value: Any) -> Any:
    """`value` as a built-in number, list or dict where it is like one, and otherwise as it is. It is not deep."""
    if value is None or type(value) in (str, float, int, bool, list, dict):
        return value
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, bool):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real | Decimal):
        return float(value)
    if isinstance(value, Mapping):
        return dict(value)
    return list(value) if isinstance(value, tuple | range | Set) else value


def for_json(value: Any) -> Any:
    """The `default` of `json.dumps`."""
    converted = plain(value)
    if converted is value:
        raise TypeError(f"{value!r} is no number, string, list or dict")
    return converted

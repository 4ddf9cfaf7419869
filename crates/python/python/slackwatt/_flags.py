"""The command line's flags as keyword arguments."""

from __future__ import annotations

import difflib
import os
import re
from collections.abc import Callable, Iterable
from typing import Any

from slackwatt import _native
from slackwatt._values import plain

FLAGS = {
    command: {flag.name.replace("-", "_"): flag for flag in flags} for command, flags in _native.commands().items()
}
"""For each command, its flags by their keyword."""

_BY_NAME = {flag.name: flag for flags in FLAGS.values() for flag in flags.values()}
# clap quotes a flag with its placeholder, and the commands' own messages may give it a value.
_FLAG_IN_TEXT = re.compile(
    r"'--(?P<quoted>[a-z][a-z-]*)(?: <[^>]*>)?'"
    r"|(?<![\w/\"-])--(?P<name>[a-z][a-z-]*)(?: <[^>]*>| (?P<next>\w+(?:[.-]\w+)*)(?![\w=]|[.,]\w))?"
)


def arguments(command: str, keyword: str, value: Any, path_of: Callable[[Any, str], str]) -> list[str]:
    """The arguments that say `keyword=value` to `command`. `path_of(value, keyword)` gives the path of an input."""
    flag = FLAGS[command].get(keyword)
    if flag is None:
        similar = difflib.get_close_matches(keyword, FLAGS[command], n=1)
        offer = f"; did you mean {similar[0]!r}?" if similar else ""
        raise TypeError(f"{command}() got an unexpected keyword argument {keyword!r}{offer}")
    if value is None:
        return []
    kind = flag.kind
    if kind == "switch":
        if plain(value) not in (True, False):
            raise TypeError(f"{keyword} must be True or False, not {value!r}")
        return [f"--{flag.name}"] if value else []
    if kind == "input":
        texts = [path_of(value, keyword)]
    elif kind == "output":
        if not isinstance(value, str | os.PathLike):
            raise TypeError(f"{keyword} must be a path, not {value!r}")
        texts = [os.fsdecode(value)]
    else:
        texts = _texts(value) if kind == "repeated" else [",".join(_texts(value))]
    return [f"--{flag.name}={text}" for text in texts]


def with_keywords(text: str) -> str:
    """`text` with `time_limit=S` in place of `--time-limit S`, and so on."""
    return _FLAG_IN_TEXT.sub(_as_keyword, text)


def _as_keyword(match: re.Match[str]) -> str:
    flag = _BY_NAME.get(match["quoted"] or match["name"])
    if flag is None:
        return match[0]
    keyword, following = flag.name.replace("-", "_"), match["next"]
    if following in flag.choices:
        return f'{keyword}="{following}"'
    if following and flag.kind != "switch" and (following.isupper() or following[0].isdigit()):
        return f"{keyword}={following}"
    return f"`{keyword}` {following}" if following else f"`{keyword}`"


def _texts(value: Any) -> list[str]:
    """One value, the items of a collection, or the `key=value` of a dict, as the command line spells them."""
    value = plain(value)
    if isinstance(value, dict):
        return [f"{_text(key)}={_text(item)}" for key, item in value.items()]
    is_several = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return [_text(item) for item in value] if is_several else [_text(value)]


def _text(value: Any) -> str:
    value = plain(value)
    # A count may come from a column of floats.
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)

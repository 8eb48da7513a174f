"""Reprs that fit in a few lines of a notebook, whatever an object holds."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

LONGEST = 300
_LONGEST_FIELD = 70
Kind = TypeVar("Kind", bound=type)


def _listed(parts: Iterable[str], room: int, rest: str) -> str:
    """As many parts as fit, and then `rest` if any is left out."""
    shown: list[str] = []
    for part in parts:
        if len(", ".join([*shown, part, rest])) > room:
            return ", ".join([*shown, rest])
        shown.append(part)
    return ", ".join(shown)


def _short(value: Any, room: int = _LONGEST_FIELD) -> str:
    if getattr(value, "ndim", 0):
        return f"<array {' x '.join(map(str, value.shape))}>"
    if name := getattr(value, "name", None):
        value = name
    if type(value) in (list, tuple):
        items = (_short(each, room // 2) for each in value)
        inside = _listed(items, room, f"... {len(value):,} in all")
        return f"[{inside}]" if isinstance(value, list) else f"({inside})"
    if isinstance(value, Mapping):
        items = (f"{_short(key, 20)}: {_short(value[key], room // 2)}" for key in value)
        return f"{{{_listed(items, room, '...')}}}"
    text = repr(value)
    return text if len(text) <= room else text[: room - 3] + "..."


def brief_text(kind: str, fields: Iterable[tuple[str, Any]]) -> str:
    """The fields that fit. Whatever has a name is shown by it.

    >>> brief_text("Counts", [("by_weight", list(range(1000)))])[-30:]
    '13, 14, 15, ... 1,000 in all])'
    """
    parts = (f"{name}={_short(value)}" for name, value in fields)
    return f"{kind}({_listed(parts, LONGEST - len(kind) - 2, '...')})"


def _telling(item: Any) -> Iterator[tuple[str, Any]]:
    """The name, and then the fields that differ from their defaults."""
    for each in sorted(dataclasses.fields(item), key=lambda each: each.name != "name"):
        made = each.default_factory
        value, usual = getattr(item, each.name), made() if callable(made) else each.default
        if each.repr and (type(value) is not type(usual) or _short(value) != _short(usual)):
            yield each.name, value


def brief(kind: Kind) -> Kind:
    """Give a dataclass a repr of at most 300 characters."""

    def text(self: Any) -> str:
        return brief_text(type(self).__name__, _telling(self))

    kind.__repr__ = text  # type: ignore[assignment,method-assign]
    return kind

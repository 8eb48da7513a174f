"""Turns the arguments of public calls into the plain Python values that their annotations name.

Code behind a public call can then store them as JSON, and shift them without overflow.
"""

import functools
import inspect
import numbers
import os
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin

from qcsearch.support.errors import InputError

Public = TypeVar("Public", bound=Callable[..., Any])
Converter = Callable[[str, Any], Any]


def _plain(name: str, value: Any) -> Any:
    """A NumPy scalar as the Python value that it holds."""
    return value.item() if getattr(value, "shape", None) == () else value


def _real(name: str, value: Any) -> Any:
    value = _plain(name, value)
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if not isinstance(value, numbers.Real | Decimal):
        raise InputError(f"{name.replace('_', ' ')} must be a number, not {value!r}")
    return float(value)


def _whole(name: str, value: Any) -> Any:
    value = _real(name, value)
    if isinstance(value, float) and not value.is_integer():
        raise InputError(f"{name.replace('_', ' ')} must be a whole number, not {value}")
    return None if value is None else int(value)


def _several(container: type, item_kind: Any) -> Converter:
    convert = _converter(item_kind)
    # These can be iterated over, as a catalog's entry can, and yet are one item.
    is_class = inspect.isclass(item_kind) and item_kind is not Any
    lone = (str, os.PathLike, item_kind) if is_class else (str, os.PathLike)

    def converted(name: str, value: Any) -> Any:
        value = _plain(name, value)
        # A named tuple, such as a Shape, is the library's own.
        if value is None or (container is tuple and hasattr(value, "_fields")):
            return value
        items = [value] if isinstance(value, lone) or not isinstance(value, Iterable) else value
        return container(convert(name, item) for item in items)

    return converted


def _by_name(loader: str) -> Converter:
    def converted(name: str, value: Any) -> Any:
        import qcsearch

        return getattr(qcsearch, loader)(value) if isinstance(value, str | os.PathLike) else value

    return converted


def _converter(kind: Any) -> Converter:
    members = get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,)
    kinds = [member for member in members if member is not NoneType]
    if kinds == [int]:
        return _whole
    if kinds == [float]:
        return _real
    if str not in kinds and (loader := getattr(kinds[0], "_named_by", None)):
        return _by_name(loader)
    origin, items = get_origin(kinds[0]), get_args(kinds[0])
    if len(kinds) == 1 and origin in (Sequence, Iterable, list):
        return _several(list, items[0])
    if len(kinds) == 1 and origin is tuple and set(items) <= {int, ...}:
        several = _several(tuple, int)
        # A seed's shape unpacks as three numbers, and keeps its ebits beside them.
        return lambda name, value: several(name, getattr(value, "numbers", value))
    return _plain


def normalized(call: Public) -> Public:
    """Let a function, or the constructor of a class, take its arguments as people have them.

    NumPy scalars become Python's, 1e2 passes for an `int`, and an array or a lone item passes for
    a `Sequence` or an `Iterable`. A name passes for a seed or a code, or any other class whose
    `_named_by` is the public function that loads one.
    """
    if isinstance(call, type):
        call.__init__ = normalized(call.__init__)  # type: ignore[misc]
        return cast(Public, call)
    parameters = inspect.signature(call).parameters.values()
    converters = {each.name: _converter(each.annotation) for each in parameters}
    in_order = [each.name for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD]

    @functools.wraps(call)
    def with_plain_arguments(*values: Any, **named: Any) -> Any:
        leading = [converters[n](n, value) for n, value in zip(in_order, values, strict=False)]
        named = {name: converters.get(name, _plain)(name, named[name]) for name in named}
        return call(*leading, *values[len(leading) :], **named)

    return cast(Public, with_plain_arguments)

"""The exceptions and warnings that callers may catch."""

import math
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any


class InputError(ValueError):
    """An argument or a file cannot be used. The message names the cause."""


class EngineDisagreement(RuntimeError):
    """Two independent engines contradict each other, so neither result can be trusted."""


class CatastrophicSeedWarning(UserWarning):
    """A catastrophic seed is being simulated."""


class AboveThresholdWarning(UserWarning):
    """A pair of seeds is being simulated at more noise than its EXIT threshold."""


def is_stopping() -> bool:
    """Whether the exception being handled is Ctrl-C, after which even "nothing yet" is news."""
    return isinstance(sys.exception(), KeyboardInterrupt)


@contextmanager
def reporting_reached(lines: Callable[[], Iterable[str]]) -> Iterator[None]:
    """If work is interrupted or fails, add what it had reached to the exception's notes.

    The command prints them, and so does Python's own traceback.
    """
    try:
        yield
    except (KeyboardInterrupt, SystemExit, InputError, OSError, MemoryError) as error:
        # What an outer step had finished came before what an inner one was doing.
        error.__notes__ = list(dict.fromkeys([*lines(), *getattr(error, "__notes__", ())]))
        raise


def require_choice(what: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"unknown {what} {value!r}: choose from {', '.join(choices)}")


def require_positive(**values: float | None) -> None:
    """Refuse any value that is given but is not finite and above zero."""
    for name, value in values.items():
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{name.replace('_', ' ')} must be above 0 and finite, not {value}")


def require_non_negative(**values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not 0 <= value < math.inf:
            raise InputError(f"{name.replace('_', ' ')} must be 0 or more, not {value}")


def require_kinds(values: Mapping[str, Any], kinds: Mapping[str, Any]) -> None:
    """Refuse a field of a file that is missing, or is not of its type."""
    for name, kind in kinds.items():
        value = values.get(name, ...)
        if not isinstance(value, kind) or isinstance(value, bool) != (kind is bool):
            raise InputError(f"it has no valid {name}")

"""Counts the gates of a design's winner, if the run has time for that."""

from typing import Any

from qcsearch.catalog.code_costs import cost_fields
from qcsearch.catalog.model import StoredCode
from qcsearch.catalog.stored_codes import to_code
from qcsearch.support.parallel.workers import Deadline, interruptibly

_FULL_SECONDS, _FULL_SAMPLES, _LEAST_EFFORT = 60, 1000, 0.05
_MOST_SECONDS = 30


def costs_in_time(
    stored: StoredCode, samples: int | None, end: Deadline, *, always: bool
) -> dict[str, Any]:
    """The stored code's fields of gates and depth, or none. A small run searches less for them."""
    code = to_code(stored)
    effort = samples / _FULL_SAMPLES if samples else end.remaining / _FULL_SECONDS
    effort = max(_LEAST_EFFORT, min(1.0, effort))
    seconds = 3 * effort + (code.length / 3000 if code.blocks else (code.length / 200) ** 2)
    if not always and seconds > min(_MOST_SECONDS, end.remaining / 4):
        return {}
    return interruptibly(lambda: cost_fields(code, effort))

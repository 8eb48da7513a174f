"""The rates and lengths that a design takes."""

import math
from fractions import Fraction

from qcsearch.support.errors import InputError, require_positive

MAX_RATE, MAX_LENGTH = 0.8, 1_000_000


def qubits_for(rate: float, length: int) -> int:
    """The fewest logical qubits that give a rate."""
    require_positive(length=length)
    if not 0 < rate < 1:
        raise InputError(
            f"a rate must be above 0 and below 1, not {rate:g}: at 1 nothing is corrected"
        )
    if rate > MAX_RATE:
        raise InputError(f"rate {rate:g} is past the limit of {MAX_RATE}, where the library ends")
    if length > MAX_LENGTH:
        raise InputError(f"a length of {length:,} is past a design's limit of {MAX_LENGTH:,}")
    # A rate such as 1/9 is not quite that in floating point, which must not cost a qubit.
    return max(1, math.ceil(Fraction(rate).limit_denominator(10**9) * length))

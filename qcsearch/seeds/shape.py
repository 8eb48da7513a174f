"""The parameters (n, k, m) of a seed, and their limits."""

import operator
from typing import NamedTuple

from qcsearch.errors import InputError

# Rows then stay below 2**52, which every JSON reader holds exactly.
MAX_QUBITS = 26


class Shape(NamedTuple):
    """Physical, logical and memory qubits a step."""

    n: int
    k: int
    m: int

    @property
    def edge_bits(self) -> int:
        """The state diagram has 2**edge_bits edges."""
        return 2 * self.m + self.n + self.k

    def __str__(self) -> str:
        return f"({self.n},{self.k},{self.m})"


def checked_shape(n: int, k: int, m: int) -> Shape:
    try:
        shape = Shape(operator.index(n), operator.index(k), operator.index(m))
    except TypeError:
        raise InputError(f"n, k and m must be integers, not {n!r}, {k!r} and {m!r}") from None
    if not 1 <= k <= n:
        raise InputError(f"k must be between 1 and n, but k={k} and n={n}")
    if m < 0:
        raise InputError(f"m must be 0 or more, not {m}")
    if n + m > MAX_QUBITS:
        raise InputError(f"n+m={n + m} is past the limit of {MAX_QUBITS} qubits")
    return shape


def parse_shape(text: str) -> Shape:
    """Read `n,k,m`."""
    try:
        n, k, m = (int(part) for part in text.strip("() ").split(","))
    except ValueError:
        raise InputError(f"{text!r} is not a shape: write n,k,m, as in 3,1,4") from None
    return checked_shape(n, k, m)

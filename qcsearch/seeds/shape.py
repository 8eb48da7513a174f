"""The parameters (n, k, m) of a seed, its ebits, and their limits."""

import operator
from collections.abc import Iterable
from typing import NamedTuple

from qcsearch.support.errors import InputError

# Rows then stay below 2**52, which every JSON reader holds exactly.
MAX_QUBITS = 26


class _Sizes(NamedTuple):
    n: int
    k: int
    m: int


class Shape(_Sizes):
    """Physical, logical and memory qubits a step, and the ebits that a step consumes.

    A shape always unpacks as `n, k, m`, so `*shape` leaves the ebits out. They count in equality.

    >>> n, k, m = shape = Shape(3, 1, 2, ebits=1)
    >>> shape.ancillas, str(shape), shape == (3, 1, 2)
    (1, '(3,1,2,1)', False)
    """

    ebits: int = 0

    def __new__(cls, n: int, k: int, m: int, ebits: int = 0) -> "Shape":
        shape = super().__new__(cls, n, k, m)
        shape.ebits = ebits
        return shape

    @property
    def numbers(self) -> tuple[int, ...]:
        """As people write the shape: (n, k, m), or (n, k, m, c) with c ebits."""
        return (*self, self.ebits) if self.ebits else tuple(self)

    @property
    def ancillas(self) -> int:
        """The inputs of a step that start in |0>."""
        return self.n - self.k - self.ebits

    @property
    def edge_bits(self) -> int:
        """The state diagram has 2**edge_bits edges."""
        return 2 * self.m + 2 * self.k + self.ancillas

    def __eq__(self, other: object) -> bool:
        return self.numbers == (other.numbers if isinstance(other, Shape) else other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.numbers)

    def __repr__(self) -> str:
        assisted = f", ebits={self.ebits}" if self.ebits else ""
        return f"Shape(n={self.n}, k={self.k}, m={self.m}{assisted})"

    def __str__(self) -> str:
        return f"({','.join(map(str, self.numbers))})"


def checked_shape(n: int, k: int, m: int, ebits: int = 0) -> Shape:
    try:
        n, k, m = map(operator.index, (n, k, m))
    except TypeError:
        raise InputError(f"n, k and m must be integers, not {n!r}, {k!r} and {m!r}") from None
    if not 1 <= k <= n:
        raise InputError(f"k must be between 1 and n, but k={k} and n={n}")
    if m < 0:
        raise InputError(f"m must be 0 or more, not {m}")
    if n + m > MAX_QUBITS:
        raise InputError(f"n+m={n + m} is past the limit of {MAX_QUBITS} qubits")
    if ebits not in range(n - k + 1):
        raise InputError(f"ebits replace ancillas, so must be from 0 to n-k={n - k}, not {ebits!r}")
    return Shape(n, k, m, int(ebits))


def pair_rate(outer: Shape, inner: Shape) -> float:
    """The nominal rate of a turbo code: what its true rate tends to as it grows."""
    return outer.k * inner.k / (outer.n * inner.n)


def pair_ebit_rate(outer: Shape, inner: Shape) -> float:
    """The ebits that a turbo code consumes for each physical qubit, as it grows."""
    return (outer.ebits * inner.k + inner.ebits * outer.n) / (outer.n * inner.n)


def as_shape(given: Iterable[int]) -> Shape:
    """A caller's Shape, (n, k, m) or (n, k, m, ebits), checked."""
    numbers = given.numbers if isinstance(given, Shape) else tuple(given)
    if len(numbers) not in (3, 4):
        raise InputError(f"a shape is (n, k, m) or (n, k, m, ebits), not {numbers}")
    return checked_shape(*numbers)


def parse_shape(text: str) -> Shape:
    """Read `n,k,m`, or `n,k,m,c` with c ebits."""
    try:
        numbers = [int(part) for part in text.strip("() ").split(",")]
    except ValueError:
        numbers = []
    if len(numbers) not in (3, 4):
        raise InputError(
            f"{text!r} is not a shape: write n,k,m, as in 3,1,4, or n,k,m,c with c ebits"
        )
    return checked_shape(*numbers)

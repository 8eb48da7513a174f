"""The lengths that a code's generators may have, and how many codes have each."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from qcsearch.seeds.shape import Shape
from qcsearch.support.errors import InputError, require_choice

FAMILIES = ("general", "linear", "css")
MAX_CODES, MAX_SPACES = 10**12, 1 << 24
# Looking a last qubit up takes about this share of the time for judging a code.
_LOOKUP = 0.06


class Profile(NamedTuple):
    """Generator i spans `degrees[i] + 1` frames of n qubits.

    In a `css` code the first `x_type` generators are of X, and the others of Z. In a `linear` one,
    generator 2i+1 is generator 2i times a cube root of unity.
    """

    n: int
    family: str
    degrees: tuple[int, ...]
    x_type: int = 0

    @property
    def kinds(self) -> list[tuple[int, ...]]:
        """The degrees of each set of generators that may be added to one another."""
        if self.family == "linear":
            return [self.degrees[::2]]
        return [self.degrees[: self.x_type], self.degrees[self.x_type :]]

    @property
    def spaces(self) -> int:
        """How many ways there are for the generators to act on one qubit, up to its Cliffords."""
        columns = 2 ** sum(degree + 1 for degree in self.degrees)
        by_family = {"linear": 1 + columns // 3, "css": columns}
        return by_family.get(self.family, columns + (columns - 1) * (columns - 2) // 6)

    @property
    def conditions(self) -> int:
        """The bits that must vanish for the generators to commute at every shift."""
        first, second = self.kinds[0], self.kinds[-1]
        if self.family == "css":
            return sum(a + b + 1 for a in first for b in second)
        between = sum(a + b + 1 for a, b in combinations(second, 2))
        own = sum(second)
        return 2 * (between + own) + len(second) if self.family == "linear" else between + own

    @property
    def symmetries(self) -> int:
        """The order of the group that acts on all qubits at once."""
        field, order = (4, 4) if self.family == "linear" else (2, 2)
        for degrees in self.kinds:
            for same in Counter(degrees).values():
                order *= math.prod(field**same - field**row for row in range(same))
            order *= field ** sum(b - a + 1 for a, b in combinations(degrees, 2) if a < b)
        return order

    @property
    def codes(self) -> int:
        """About how many are tried."""
        tuples = self.spaces**self.n // math.factorial(self.n)
        return 1 + (tuples // self.symmetries >> self.conditions)

    @property
    def work(self) -> int:
        """In codes judged."""
        starts = self.spaces ** (self.n - 1) // math.factorial(self.n - 1) // self.symmetries
        return self.codes + starts // round(1 / _LOOKUP)


def _degrees(count: int, most: int, least: int = 0) -> Iterator[tuple[int, ...]]:
    """Rising lists with a sum of at most `most`."""
    if not count:
        yield ()
    for first in range(least, most // count + 1) if count else ():
        yield from ((first, *rest) for rest in _degrees(count - 1, most - first, first))


def profiles_of(shape: Shape, family: str) -> list[Profile]:
    """All whose degrees sum to at most 2m, the longest first, for they hold the best codes."""
    n, count, most = shape.n, shape.n - shape.k, 2 * shape.m
    if family == "linear":
        halves = _degrees(count // 2, shape.m)
        found = [Profile(n, family, tuple(sorted(half * 2))) for half in halves]
    elif family == "css":
        # A Hadamard on every qubit trades the two kinds.
        found = [
            Profile(n, family, first + second, size)
            for size in range(count // 2 + 1)
            for first in _degrees(size, most)
            for second in _degrees(count - size, most - sum(first))
            if (size, first) <= (len(second), second)
        ]
    else:
        found = [Profile(n, family, degrees) for degrees in _degrees(count, most)]
    return sorted(found, key=lambda each: (-sum(each.degrees), max(each.degrees), each))


def _rounded(count: int) -> str:
    return f"{count:,}" if count < 10**6 else f"{count / 10 ** (e := len(str(count)) - 1):.1f}e{e}"


def require_within_reach(shape: Shape, family: str) -> None:
    require_choice("family of an exhaustive search", family, FAMILIES)
    if shape.ebits or shape.k == shape.n:
        raise InputError("an exhaustive search lists stabilizer codes: it needs k < n and no ebits")
    if family == "linear" and (shape.n - shape.k) % 2:
        raise InputError(f"linear seeds need n-k even, which {shape} has not")
    profiles = profiles_of(shape, family)
    work, spaces = sum(each.work for each in profiles), max(each.spaces for each in profiles)
    # The syndrome of one error must fit in a word.
    bits = max(len(each.degrees) * (max(each.degrees) + 1) for each in profiles)
    if work > MAX_CODES or spaces > MAX_SPACES or bits > 62:
        codes = _rounded(sum(each.codes for each in profiles))
        raise InputError(
            f"{shape} is out of reach of an exhaustive search: it has about {codes} {family} "
            f"codes, to be put together from {_rounded(spaces)} kinds of qubit. The limits are the "
            f"work of {_rounded(MAX_CODES)} codes, and {_rounded(MAX_SPACES)} kinds"
        )

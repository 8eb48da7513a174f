"""Short checks at both ends of a block, which make its distance cheap to prove.

A check that ends at qubit t halves the search beyond t, and doubles the chance of only those
operators that start beyond t. With c(t) halves before t, and a share P(t) of operators that start
there, the least search for a given number of light operators has 4^(checks ended by t) go as c/P.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qcsearch.distance.finite import bit_rows
from qcsearch.distance.finite.exact.plan import (
    MAX_WINDOW_BITS,
    Profile,
    error_counts,
    plan_search,
)
from qcsearch.support.compiling import Array

# A list this short is not worth pruning.
_FEW_HALVES = 2e5
# Short checks leave at least this share of all the checks to be dense.
_DENSE_SHARE = 0.25


def errors_up_to(length: int, weight: int) -> int:
    return sum(math.comb(length, each) * 3**each for each in range(1, weight + 1))


@dataclass(frozen=True, eq=False)
class Staircase:
    """`steps[t]` checks lie within t qubits of the left end, and as many within t of the right."""

    weight: int
    steps: Array

    @classmethod
    def costing(cls, length: int, weight: int, checks: int, excess: float) -> "Staircase":
        """The best one that multiplies the operators up to a weight by at most `excess`."""
        qubits, counts = np.arange(length + 1), error_counts(length, weight, 3)
        heavier = np.where(2 * qubits <= length, weight // 2, (weight - 1) // 2)
        halves = np.log2(counts[heavier, qubits])
        balance = (halves - np.log2(counts[weight - 1, ::-1])) / 2
        most = np.minimum(halves - math.log2(_FEW_HALVES), (1 - _DENSE_SHARE) * checks / 2)
        low, high, best = -100.0, 100.0, cls(weight, 0 * qubits)
        for _ in range(16):
            level = (low + high) / 2
            steps = np.maximum.accumulate(np.minimum(balance + level, most).clip(0)).astype(int)
            # No more than one a qubit are sure to commute.
            tried = cls(weight, np.minimum.accumulate(steps - qubits) + qubits)
            low, high, best = (
                (level, high, tried) if tried.excess <= excess + 1e-9 else (low, level, best)
            )
        return best

    @property
    def length(self) -> int:
        return len(self.steps) - 1

    @property
    def checks(self) -> int:
        return 2 * int(self.steps[-2])

    @cached_property
    def excess(self) -> float:
        """How many times as many light operators there are as with dense checks alone."""
        length, doubled = self.length, 2.0 ** self.steps[:-1]
        between = error_counts(length, max(0, self.weight - 2), 3)[-1]
        by_span = np.r_[3, 9 * between[: length - 1] * (self.weight > 1)][::-1]
        # Entry i of a convolution is for the operators that leave i qubits clear at the two ends.
        weighted = np.convolve(doubled, doubled)[:length] @ by_span
        return float(weighted / (np.arange(1, length + 1) @ by_span))

    def seconds(self, checks: int) -> float:
        """The forecast for listing the light operators, with this many checks in all."""
        sizes = 2 * np.arange(1, MAX_WINDOW_BITS // 2 + 1)
        # Even dense checks can be combined to end early, at two a qubit.
        within = np.maximum(self.steps, checks - 2 * np.arange(self.length, -1, -1))
        nullities = np.tile((sizes - checks).clip(0), (self.length, 1))
        return plan_search(Profile(2, checks, within, within, nullities), self.weight).seconds

    def draw(self, checks: int, rng: np.random.Generator) -> Array:
        """Random stabilizers: the staircase's, and dense ones to make up this many."""
        rows = np.zeros((0, self.length), dtype=np.uint8)
        for reach in np.repeat(np.arange(self.length), np.diff(self.steps[:-1], prepend=0)):
            for support in (slice(reach), slice(self.length - reach, None)):
                rows = with_random_check(rows, rng, support)
        while len(rows) < checks:
            rows = with_random_check(rows, rng)
        return rows


def with_random_check(rows: Array, rng: np.random.Generator, support: slice = slice(None)) -> Array:
    """One more independent stabilizer, on the given qubits if they have room for one."""
    for qubits in (support, *[slice(None)] * 200):
        basis = bit_rows.null_space(bit_rows.commutation_checks(rows[:, qubits]))
        more = np.pad(rows, [(0, 1), (0, 0)])
        more[-1, qubits] = bit_rows.to_paulis(
            np.bitwise_xor.reduce(basis[rng.random(len(basis)) < 0.5])
        )
        if len(bit_rows.echelon(bit_rows.of_paulis(more))[1]) == len(more):
            return more
    raise AssertionError("a code with logical qubits has room for another check")

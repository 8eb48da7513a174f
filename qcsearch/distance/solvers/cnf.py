"""A formula as clauses alone."""

import functools
from collections.abc import Sequence
from itertools import product
from operator import mul

from qcsearch.distance.solvers.backend import Formula


@functools.cache
def odd_signs(size: int) -> list[tuple[int, ...]]:
    """The signs of the clauses that together forbid an odd number of `size` bits."""
    return [signs for signs in product((1, -1), repeat=size) if signs.count(-1) % 2]


class Cnf(Formula):
    """Counts the cost in unary, step by step, so that learnt clauses can speak of prefixes."""

    def __init__(self, limit: int) -> None:
        super().__init__(limit)
        self.clauses: list[Sequence[int]] = []
        # For each step, bits that hold when the cost so far is at least 1, 2, 3 and so on.
        self._costs: list[list[int]] = []

    def add_clause(self, literals: Sequence[int]) -> None:
        self.clauses.append(literals)

    def add_parity(self, bits: Sequence[int]) -> None:
        self.clauses += [list(map(mul, signs, bits)) for signs in odd_signs(len(bits))]

    def _added(self, left: list[int], right: list[int]) -> list[int]:
        """The sum of two unary numbers, which may not pass the limit."""
        if not left:
            self.clauses += [[-bit] for bit in right[self.limit :]]
            return right[: self.limit]
        total = [self.new_bit() for _ in range(min(self.limit, len(left) + len(right)))]
        reached = [[], *([-bit] for bit in right)]
        for low in range(len(left) + 1):
            at_least, at_most = [-left[low - 1]] if low else [], left[low : low + 1]
            for high in range(min(len(right), self.limit + 1 - low) + 1):
                both = low + high
                if both:
                    self.clauses.append(at_least + reached[high] + total[both - 1 : both])
                if both < len(total):
                    self.clauses.append([*at_most, *right[high : high + 1], -total[both]])
        return total

    def add_costs(self, bits: Sequence[int]) -> None:
        step: list[int] = []
        for bit in bits:
            step = self._added(step, [bit])
        self._costs.append(self._added(self._costs[-1] if self._costs else [], step))

    def reserve(self, step: int, cost: int, condition: int) -> None:
        if cost > self.limit:
            self.clauses.append([-condition])
        elif self.limit - cost < len(self._costs[step]):
            self.clauses.append([-condition, -self._costs[step][self.limit - cost]])

    def text(self, comments: Sequence[str]) -> str:
        """The formula in the DIMACS format."""
        lines = [f"c {comment}".rstrip() for comment in comments]
        lines.append(f"p cnf {self.bits} {len(self.clauses)}")
        lines += (" ".join(map(str, (*clause, 0))) for clause in self.clauses)
        return "\n".join(lines) + "\n"

"""The minimum-weight path query, stated once for every back end and file format.

It asks for T steps of signals (see `checks`), the first not the identity, that satisfy every check
which ends within them, and that either

* are *closed*: from some step on every check under way is even, and the signals rest at the
  identity, with a logical input behind them; or
* are *open*: that has not happened, so the path must still pay a weight of at least 1.

For d1 the logical weight is at most 1. A lightest harmful path of weight w, cut or padded to T
steps, is one of the two with a cost of at most w. So "no such signals" proves that the distance
exceeds w, closed ones give a witness, and open ones mean that T must grow.

Stored proofs are checked against this formula, so any change to it needs a new ENCODING.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import NamedTuple

from qcsearch.algebra.subspace import LinearSystem
from qcsearch.distance.solvers.backend import Formula
from qcsearch.distance.solvers.parity_rows import impulse_responses, minimal_parity_rows
from qcsearch.distance.witness import walk
from qcsearch.seeds.kernel import Edge, KernelGraph
from qcsearch.support.parallel.workers import NEVER, Deadline

ENCODING = 1
_PARITY_WIDTH = 5

# For each step of a check, the qubits that it reads and how: 1 for z, 2 for x, 3 for their sum.
Check = list[list[tuple[int, int]]]


class Problem(NamedTuple):
    """The checks of one distance. For the free distance, a harmful path fails a `harm` check."""

    kernel: KernelGraph
    weight_one: bool
    checks: list[Check]
    harm: list[Check]

    def reversed(self) -> "Problem":
        """The same paths, from their last step to their first."""
        return self._replace(
            checks=[check[::-1] for check in self.checks], harm=[check[::-1] for check in self.harm]
        )


def state_problem(
    kernel: KernelGraph, weight_one: bool, deadline: Deadline = NEVER
) -> Problem | None:
    """The problem of a distance, or None if the deadline passes first."""
    n, both = kernel.seed.n, kernel.seed.n + kernel.seed.k

    def unpacked(words: list[int], qubits: int, read: int) -> list[Check]:
        return [
            [
                [(q, part) for q in range(read) if (part := word >> start + 2 * q & 3)]
                for start in range(0, word.bit_length(), 2 * qubits)
            ]
            for word in words
        ]

    full = minimal_parity_rows(kernel, deadline, with_logical=True)
    physical = [] if weight_one else minimal_parity_rows(kernel, deadline, with_logical=False)
    if full is None or physical is None:
        return None
    if weight_one:
        return Problem(kernel, True, unpacked(full, both, both), [])
    # Outputs that satisfy the full checks with no logical input are those of a stabilizer.
    return Problem(kernel, False, unpacked(physical, n, n), unpacked(full, both, n))


class PathQuery:
    """`tails[w]` is a number of steps such that the last so many of a longer path weigh over w."""

    def __init__(self, problem: Problem, formula: Formula, tails: Sequence[int] = ()) -> None:
        self._problem, self._formula, self.limit = problem, formula, formula.limit
        # An open path's next steps weigh at least 1, as no edge of weight 0 enters the kernel.
        self._reserves = {1: 1} | {steps: weight + 1 for weight, steps in enumerate(tails)}
        # For each step, the bits of each qubit, from the last qubit to the first.
        self.signals: list[list[tuple[int, int, int, int]]] = []
        self._open: list[int] = []
        self._harmful: list[int] = []
        # For each check, the parity so far of each shift under way, as one bit or none.
        self._sums: list[list[list[int]]] = [
            [[] for _ in check[1:]] for check in problem.checks + problem.harm
        ]

    @property
    def steps(self) -> int:
        return len(self.signals)

    def grow(self, steps: int, deadline: Deadline = NEVER) -> bool:
        """Lengthen the path to `steps`, unless the deadline passes first."""
        while self.steps < steps and not deadline.passed:
            self._add_step()
        return self.steps >= steps

    def _any(self, bits: Sequence[int]) -> int:
        either = self._formula.new_bit()
        self._formula.add_clause([-either, *bits])
        for bit in bits:
            self._formula.add_clause([either, -bit])
        return either

    def _folded(self, bits: list[int], most: int) -> list[int]:
        """At most `most` bits with the same parity."""
        while len(bits) > most:
            total = self._formula.new_bit()
            self._formula.add_parity([*bits[: _PARITY_WIDTH - 1], total])
            bits = [total, *bits[_PARITY_WIDTH - 1 :]]
        return bits

    def _advance(self, check: Check, sums: list[list[int]]) -> list[int]:
        """Add the newest step to each shift of a check. Returns the bits of the one that ends."""
        signal = self.signals[-1]
        *going_on, ending = (
            before + [signal[qubit][part] for qubit, part in reads]
            for before, reads in zip([[], *sums], check, strict=True)
        )
        sums[:] = [self._folded(bits, 1) for bits in going_on]
        return ending

    def _add_step(self) -> None:
        (kernel, weight_one, checks, harm), formula = self._problem, self._formula
        n, k, clause = kernel.seed.n, kernel.seed.k, formula.add_clause
        self.signals.append([formula.new_qubit() for _ in range(n + k * weight_one)])
        hits = [qubit[0] for qubit in self.signals[-1]]
        under_way: list[int] = []
        for check, sums in zip(checks, self._sums, strict=False):
            if ending := self._folded(self._advance(check, sums), _PARITY_WIDTH):
                formula.add_parity(ending)
            under_way += (bit for bits in sums for bit in bits)
        is_open = self._any(under_way)
        if self._open:
            for bit in (is_open, *hits):
                clause([self._open[-1], -bit])
        else:
            clause(hits)
        self._open.append(is_open)

        signs = self._harmful + hits[n:]
        pending: list[int] = []
        for first, second in combinations(signs, 2):
            clause([-first, -second])
        for check, sums in zip(harm, self._sums[len(checks) :], strict=True):
            signs += self._folded(self._advance(check, sums), 1)
            pending += (bit for bits in sums for bit in bits)
        self._harmful = [self._any(signs)]
        clause([is_open, *self._harmful, *pending])

        formula.add_costs(hits[:n])
        self._hold_to_limit(self.steps - 1)

    def _hold_to_limit(self, step: int) -> None:
        slack, is_open = self._formula.limit - self.limit, self._open[step]
        for steps, cost in self._reserves.items():
            if steps <= step + 1:
                self._formula.reserve(step + 1 - steps, slack + cost, is_open)
        if slack:
            self._formula.reserve(step, slack, -is_open)

    def lower_limit(self, limit: int) -> None:
        """Ask for less weight. All that the solver has learnt still holds."""
        self.limit = limit
        for step in range(self.steps):
            self._hold_to_limit(step)

    @property
    def open_bit(self) -> int:
        """Holds if the path is open at its last step."""
        return self._open[-1]

    def path(self, value: Callable[[int], bool]) -> list[Edge]:
        """The path whose signals a closed solution gives, with its inputs by linear algebra."""
        kernel, width = self._problem.kernel, 2 * len(self.signals[0])
        bits = (bit for signal in self.signals for qubit in signal for bit in qubit[1:3])
        word = sum(value(bit) << place for place, bit in enumerate(bits))
        # No more than 2m edges of weight 0 follow each other outside the kernel.
        margin = 2 * kernel.seed.m
        steps = -(-word.bit_length() // width) + 2 * margin
        responses, window = impulse_responses(kernel, steps, width), (1 << width * steps) - 1
        system = LinearSystem([r << width * at & window for at in range(steps) for r in responses])
        inputs = system.solve(word << width * margin)
        assert inputs is not None, "signals that satisfy every check come from a path"
        size, ancillas = len(responses), len(kernel.blocks.ancilla)
        words = (inputs >> size * at & (1 << size) - 1 for at in reversed(range(steps)))
        return walk(kernel, (divmod(word, 1 << ancillas) for word in words))

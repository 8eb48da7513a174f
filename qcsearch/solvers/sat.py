"""The SAT back end: python-sat, used incrementally."""

from collections.abc import Sequence
from itertools import product

from pysat.solvers import Solver

from qcsearch.solvers.query import Answer, Backend, Budget

# Faster than CaDiCaL, MiniSat and MapleChrono on these queries.
_SOLVER = "glucose4"
_PARITY_WIDTH = 5
_CONFLICTS_A_CALL = 2000


class SatBackend(Backend):
    """Counts the cost in unary, step by step, so that learnt clauses can speak of prefixes."""

    def __init__(self, largest_limit: int) -> None:
        self._solver = Solver(name=_SOLVER)
        self._bits, self._largest_limit = 0, largest_limit
        self._exceeds: list[int] = []
        self._model: list[int] = []

    def new_bit(self) -> int:
        self._bits += 1
        return self._bits

    def add_clause(self, literals: Sequence[int]) -> None:
        self._solver.add_clause(literals)

    def add_parity(self, bits: Sequence[int]) -> None:
        if len(bits) > _PARITY_WIDTH:
            carry, split = self.new_bit(), _PARITY_WIDTH - 1
            self.add_parity([*bits[:split], carry])
            self.add_parity([*bits[split:], carry])
            return
        for signs in product((1, -1), repeat=len(bits)):
            if signs.count(-1) % 2:
                self.add_clause([sign * bit for sign, bit in zip(signs, bits, strict=True)])

    def _counted(self, exceeds: list[int], bit: int) -> list[int]:
        """Bits that hold when the cost, with one more bit, exceeds 0, 1, 2 and so on."""
        following = [self.new_bit() for _ in range(min(len(exceeds), self._largest_limit) + 1)]
        for level, new in enumerate(following):
            if level < len(exceeds):
                self.add_clause([-exceeds[level], new])
            self.add_clause([-bit, -exceeds[level - 1], new] if level else [-bit, new])
        return following

    def add_costs(self, bits: Sequence[int]) -> None:
        for bit in bits:
            self._exceeds = self._counted(self._exceeds, bit)

    def solve(self, limit: int, extra_cost: int, budget: Budget) -> Answer:
        assumed = [-bit for bit in self._counted(self._exceeds, extra_cost)[limit:]]
        while not budget.spent:
            self._solver.conf_budget(_CONFLICTS_A_CALL)
            before = self._solver.accum_stats()["conflicts"]
            # Expecting an interrupt makes python-sat let go of the interpreter lock.
            outcome = self._solver.solve_limited(assumptions=assumed, expect_interrupt=True)
            budget.effort -= self._solver.accum_stats()["conflicts"] - before
            if outcome is not None:
                self._model = self._solver.get_model()
                return Answer.FOUND if outcome else Answer.NONE
        return Answer.UNKNOWN

    def value(self, bit: int) -> bool:
        return self._model[bit - 1] > 0

    def close(self) -> None:
        self._solver.delete()

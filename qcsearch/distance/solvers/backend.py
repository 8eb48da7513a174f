"""What a query needs of a file format, and of a solver."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum

from qcsearch.support.parallel.workers import NEVER, Deadline


class Answer(Enum):
    FOUND = "found"
    NONE = "none"
    UNKNOWN = "unknown"


@dataclass
class Budget:
    """When to give up. `effort`, roughly in SAT conflicts, runs out alike on every machine."""

    deadline: Deadline = NEVER
    effort: float = float("inf")
    used: float = 0.0

    @property
    def spent(self) -> bool:
        return self.used >= self.effort or self.deadline.passed


class Formula(ABC):
    """Constraints on bits numbered from 1. A negative number is the negated bit.

    The cost, summed over all steps, is at most `limit`.
    """

    def __init__(self, limit: int) -> None:
        self.limit, self.bits = limit, 0

    def new_bit(self) -> int:
        self.bits += 1
        return self.bits

    def new_qubit(self) -> tuple[int, int, int, int]:
        """Bits that hold if a Pauli is not the identity, has z, has x, or has just one of them."""
        hit, z, x, y = (self.new_bit() for _ in range(4))
        for first, second, third in ((x, y, z), (y, z, x), (z, x, y)):
            for clause in ([-first, hit], [-first, second, third], [-hit, first, second]):
                self.add_clause(clause)
        self.add_clause([-x, -y, -z])
        return hit, z, x, y

    @abstractmethod
    def add_clause(self, literals: Sequence[int]) -> None:
        """At least one holds."""

    @abstractmethod
    def add_parity(self, bits: Sequence[int]) -> None:
        """An even number hold."""

    @abstractmethod
    def add_costs(self, bits: Sequence[int]) -> None:
        """Each of the next step's bits adds 1 to the cost if it holds."""

    @abstractmethod
    def reserve(self, step: int, cost: int, condition: int) -> None:
        """If the condition holds, the steps up to this one leave `cost` of the limit unspent."""


class Backend(Formula):
    @abstractmethod
    def solve(self, budget: Budget, tick: Callable[[], object]) -> Answer:
        """Look for values that meet the constraints so far, calling `tick` now and then."""

    @abstractmethod
    def value(self, bit: int) -> bool: ...

    def close(self) -> None:
        """Free the solver's memory."""

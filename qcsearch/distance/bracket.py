"""A distance while it is being found. The engines narrow it in turn."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from qcsearch.distance.witness import (
    INFINITE,
    Bound,
    Distances,
    physical_weight,
    spell,
    steered_impulse,
)
from qcsearch.seeds.kernel import Edge, KernelGraph
from qcsearch.support.errors import EngineDisagreement


@dataclass
class Bracket:
    """Between a lower bound that `method` proved, and the lightest path known.

    Engines call `tick` while they work, so that the bounds can be shown as they move. An empty
    `path` stands for the infinite d1 of a recursive seed.
    """

    kernel: KernelGraph
    weight_one: bool
    path: list[Edge]
    method: str
    # A harmful path of weight 0 would make the seed catastrophic.
    lower: int = 1
    tick: Callable[[], object] = lambda: None

    @property
    def name(self) -> str:
        return "d1" if self.weight_one else "free distance"

    @property
    def upper(self) -> int:
        return physical_weight(self.path) if self.path else INFINITE

    @property
    def closed(self) -> bool:
        return self.lower >= self.upper

    def raise_to(self, lower: int, method: str) -> None:
        if lower > self.upper:
            raise self._disagreement(method, lower, "another engine", self.path)
        if lower > self.lower:
            self.lower, self.method = lower, method

    def offer(self, path: list[Edge], method: str) -> None:
        """Take a harmful path, if it is the lightest so far."""
        if physical_weight(path) < self.lower:
            raise self._disagreement(self.method, self.lower, method, path)
        self.path = min(self.path, path, key=physical_weight)

    def _disagreement(
        self, prover: str, lower: int, finder: str, path: list[Edge]
    ) -> EngineDisagreement:
        return EngineDisagreement(
            f"{prover} gives {'d1' if self.weight_one else 'a free distance'} of at least {lower} "
            f"for seed {self.kernel.seed.inline()}, but {finder} found a path of weight "
            f"{physical_weight(path)}: {spell(self.kernel, path)}"
        )

    def bound(self) -> Bound:
        witness = spell(self.kernel, self.path)
        return Bound(lower=self.lower, upper=self.upper, method=self.method, witness=witness)


class Brackets(NamedTuple):
    """Both distances. Every path that counts for d1 counts for the free distance too."""

    free: Bracket
    one: Bracket

    @property
    def closed(self) -> bool:
        return self.free.closed and self.one.closed

    def _exchange(self) -> None:
        if self.one.path:
            self.free.offer(self.one.path, self.one.method)
        self.one.raise_to(self.free.lower, self.free.method)

    def in_turn(self) -> Iterator[Bracket]:
        """Each bracket, with what the other has learnt by then."""
        for bracket in self:
            self._exchange()
            yield bracket

    def distances(self) -> Distances:
        self._exchange()
        return Distances(self.free.bound(), self.one.bound())

    def __str__(self) -> str:
        free, one = self
        ends = (free.lower, min(free.upper, one.upper)), (max(free.lower, one.lower), one.upper)
        spans = ("..".join(map(str, dict.fromkeys(pair))) for pair in ends)
        return "free distance {}, d1 {}".format(*spans)


def open_brackets(kernel: KernelGraph, method: str) -> Brackets:
    if impulse := steered_impulse(kernel):
        return Brackets(*(Bracket(kernel, one, impulse, method) for one in (False, True)))
    free = Bracket(kernel, False, steered_impulse(kernel, weight_one=False), method)
    return Brackets(free, Bracket(kernel, True, [], "algebra", INFINITE))

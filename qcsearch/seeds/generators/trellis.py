"""The trellis of a stabilizer group, from a minimal-span basis.

A state has a bit for each generator and each cut between two of its frames: it is set while a
shift of that generator lies across the cut.
"""

from itertools import pairwise
from typing import NamedTuple

from qcsearch.algebra import pauli
from qcsearch.algebra.subspace import LinearSystem, Subspace
from qcsearch.seeds.generators.streams import anticommute, frames_of, minimal_span


class Branch(NamedTuple):
    """One frame of a generator. Its first frame leaves state 0, and its last arrives there."""

    source: int
    physical: int
    target: int


class StabilizerTrellis:
    def __init__(self, basis: list[int], n: int) -> None:
        self.branches: list[Branch] = []
        self._pasts: list[int] = []
        for stream in basis:
            frames = frames_of(stream, 2 * n)
            states = [0]
            for still_to_come in reversed(range(1, len(frames))):
                states.append(1 << len(self._pasts))
                self._pasts.insert(0, stream >> 2 * n * still_to_come)
            steps = zip(pairwise([*states, 0]), frames, strict=True)
            self.branches += (Branch(source, frame, target) for (source, target), frame in steps)
        self.state_bits = len(self._pasts)
        sources, outputs, targets = zip(*self.branches, strict=True)
        silent = LinearSystem(outputs).null_space
        self._silent_sources = [pauli.apply(choice, sources) for choice in silent]
        self._silent_targets = [pauli.apply(choice, targets) for choice in silent]
        self._arrivals = LinearSystem(self._silent_targets)

    def past(self, state: int) -> int:
        """What the generators across the cut have put out so far."""
        return pauli.apply(state, self._pasts)

    def product(self, left: int, right: int) -> int:
        """1 if the memory Paulis of two states must anticommute, in any encoder."""
        return anticommute(self.past(left), self.past(right))

    def before(self, state: int) -> int | None:
        """The state from which an edge of zero physical weight leads to this one."""
        choice = self._arrivals.solve(state)
        return None if choice is None else pauli.apply(choice, self._silent_sources)

    def silent_depths(self, states: list[int]) -> list[list[int]]:
        """Basis j spans those of `states` that end a path of j edges of zero physical weight.

        `before` must keep the span of `states`. The last basis holds for every greater depth too.
        """
        depths = [states]
        while True:
            latest = Subspace(depths[-1])
            choices = LinearSystem(list(map(latest.reduce, self._silent_sources))).null_space
            onward = [pauli.apply(choice, self._silent_targets) for choice in choices]
            inside = LinearSystem(list(map(latest.reduce, onward))).null_space
            if len(inside) == latest.dimension:
                return depths
            depths.append([pauli.apply(choice, onward) for choice in inside])

    def missing_operator(self) -> int | None:
        """A finite operator that is an infinite product of the generators, and no finite one."""
        on_cycles = self.silent_depths([1 << bit for bit in range(self.state_bits)])[-1]
        return self.past(on_cycles[0]) if on_cycles else None


def saturated(streams: list[int], n: int) -> list[int]:
    """A minimal-span basis of every finite operator that is a product, finite or not, of shifts."""
    basis = minimal_span(streams, 2 * n)
    while basis and (missing := StabilizerTrellis(basis, n).missing_operator()):
        basis = minimal_span([*basis, missing], 2 * n)
    return basis

"""The kernel graph: the states and edges that lie on cycles of zero physical weight.

With A the memory-to-memory block, S0 the closure under A of the ancillas' images, and N0 the
states that a power of A kills, the vertices are the commutant of V0 = S0 + N0 (arXiv:0712.2888).
Each vertex has one edge in and one edge out, and both depend linearly on it. An ebit adds the
images of both its X and its Z to S0, since an edge's input must commute with both.
"""

from typing import NamedTuple

from qcsearch.algebra import pauli
from qcsearch.algebra.subspace import LinearSystem, Subspace, invariant_closure, settled_power
from qcsearch.seeds.seed import Seed, blocks
from qcsearch.support.errors import InputError


class Edge(NamedTuple):
    """An edge of the state diagram, as Pauli words: two bits a qubit, X then Z.

    Attributes:
        source: The memory state that it leaves.
        logical: The logical input.
        ancilla: The ancillas' input, with one bit, for Z, a qubit.
        physical: The physical output.
        target: The memory state that it enters.
    """

    source: int
    logical: int
    ancilla: int
    physical: int
    target: int


class KernelGraph:
    def __init__(self, seed: Seed) -> None:
        self.seed = seed
        self.blocks = parts = blocks(seed)
        self.memory_map = parts.to_memory(parts.memory)
        self.logical_map = parts.to_memory(parts.logical)
        self.dying = LinearSystem(settled_power(self.memory_map)).null_space
        self.v0 = invariant_closure(parts.to_memory(parts.measured) + self.dying, self.memory_map)
        self.vertices = self.v0.commutant(seed.m)
        self._inputs = LinearSystem(
            [self._obstruction(row) for row in parts.logical + parts.ancilla]
        )

    def _obstruction(self, image: int) -> int:
        """Zero exactly when an output has no physical weight and lands on a vertex."""
        state, physical = divmod(image, 1 << 2 * self.seed.n)
        return self.vertices.reduce(state) << 2 * self.seed.n | physical

    def edge_from(self, vertex: int) -> Edge:
        inputs = self._inputs.solve(self._obstruction(pauli.apply(vertex, self.blocks.memory)))
        assert inputs is not None, "every vertex of the kernel graph has an edge out"
        logical, ancilla = divmod(inputs, 1 << len(self.blocks.ancilla))
        return Edge(vertex, logical, ancilla, 0, self.blocks.step(vertex, logical, ancilla)[0])

    @property
    def catastrophic(self) -> bool:
        """Whether some vertex fails to commute with a row of the logical-to-memory block."""
        return any(
            pauli.anticommutes(vertex, row)
            for vertex in self.vertices.basis
            for row in self.logical_map
        )

    def cycle_from(self, vertex: int, limit: int) -> list[Edge]:
        """The cycle through a vertex, cut short at `limit` edges."""
        edges = [self.edge_from(vertex)]
        while edges[-1].target != vertex and len(edges) < limit:
            edges.append(self.edge_from(edges[-1].target))
        return edges

    def silent_vertices(self) -> Subspace:
        """The vertices whose whole cycle has zero logical weight as well."""
        reached = invariant_closure(self.v0.basis + self.logical_map, self.memory_map)
        return reached.commutant(self.seed.m)

    def settling_states(self) -> Subspace:
        """The states that the ancillas alone can lead to a silent vertex."""
        steered = self.blocks.to_memory(self.blocks.ancilla) + self.dying
        return invariant_closure(steered + self.silent_vertices().basis, self.memory_map)


def non_catastrophic_kernel(seed: Seed) -> KernelGraph:
    kernel = KernelGraph(seed)
    if kernel.catastrophic:
        raise InputError(f"seed {seed.name} is catastrophic, so it has no distances or spectra")
    return kernel

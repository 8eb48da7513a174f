"""Recursive and quasi-recursive encoders, decided without listing the states."""

from collections.abc import Sequence

from qcsearch.algebra import pauli
from qcsearch.algebra.orbits import orbit_entry
from qcsearch.algebra.subspace import LinearSystem, Subspace, settled_power
from qcsearch.seeds.kernel import KernelGraph


def finite_impulse(kernel: KernelGraph) -> int | None:
    """A one-qubit logical Pauli whose output, with no other input, has finite weight."""
    late = settled_power(kernel.memory_map)
    for logical in pauli.single_qubit_paulis(kernel.seed.k):
        state = pauli.apply(pauli.apply(logical, kernel.logical_map), late)
        # By Cayley-Hamilton, an output that is silent for 2m steps is silent for ever.
        for _ in range(2 * kernel.seed.m):
            state, physical = kernel.blocks.step(state, 0, 0)
            if physical:
                break
        else:
            return logical
    return None


class _Starts:
    """Finds a kernel vertex with a given image modulo `settling`, and an admissible first edge."""

    def __init__(self, kernel: KernelGraph, images: Sequence[int], settling: Subspace) -> None:
        self._kernel = kernel
        self._system = LinearSystem([settling.reduce(image) for image in images])

    def find(self, image: int, first_logical: int) -> int | None:
        kernel = self._kernel
        solution = self._system.solve(image)
        if solution is None:
            return None
        for offset in [0, *self._system.null_space]:
            vertex = pauli.apply(solution ^ offset, kernel.vertices.basis)
            # With an ancilla, adding a stabilizer takes any first edge off the kernel graph.
            if kernel.blocks.ancilla or kernel.edge_from(vertex).logical != first_logical:
                return vertex
        return None


def settling_impulse(kernel: KernelGraph) -> tuple[int, int] | None:
    """The start and the logical Pauli of a path which shows that a seed is not recursive.

    The path is admissible, has logical weight 1, and reaches a cycle of zero physical and zero
    logical weight. The states that reach such a cycle without logical input form a subspace,
    modulo which the memory map is invertible. So the impulse may follow the start by any number
    of steps, and one period of its orbit covers them all.
    """
    settling = kernel.settling_states()
    vertices = kernel.vertices.basis
    at_once = _Starts(kernel, [pauli.apply(v, kernel.memory_map) for v in vertices], settling)
    later = _Starts(kernel, vertices, settling)
    onward = [settling.reduce(row) for row in kernel.memory_map]
    targets = Subspace(map(settling.reduce, vertices))
    for logical in pauli.single_qubit_paulis(kernel.seed.k):
        kick = settling.reduce(pauli.apply(logical, kernel.logical_map))
        start = at_once.find(kick, logical)
        state = orbit_entry(kick, onward, targets) if start is None else None
        # A start is inadmissible only while its kernel edge has no logical weight, which soon ends.
        while state is not None and (start := later.find(state, 0)) is None:
            state = pauli.apply(state, onward)
        if start is not None:
            return start, logical
    return None

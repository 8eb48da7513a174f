"""The non-catastrophic encoder with the least memory, for a minimal-span basis.

Any encoder's memory holds a Pauli for each state of the group's trellis, and the generators fix
their products. So v state bits, whose products form a matrix of rank r, need v - r/2 qubits
(Houshmand, Hosseini-Khayat and Wilde, arXiv:1105.0649, study the same matrix). Each branch of the
trellis then fixes the image of one input, and Witt's theorem supplies the rest.
"""

from qcsearch.algebra import pauli
from qcsearch.algebra.isometry import completed_map, symplectic_basis
from qcsearch.algebra.subspace import LinearSystem, Subspace
from qcsearch.seeds.generators.trellis import StabilizerTrellis


class Encoder:
    def __init__(self, basis: list[int], n: int) -> None:
        self._trellis = trellis = StabilizerTrellis(basis, n)
        states = [1 << bit for bit in range(trellis.state_bits)]
        pairs, self._radical = symplectic_basis(states, trellis.product)
        self.n, self.k, self.m = n, n - len(basis), len(pairs) + len(self._radical)
        # The pairs become X and Z of a memory qubit each, and the radical becomes Z of the others.
        self._coordinates = LinearSystem([*(s for pair in pairs for s in pair), *self._radical])
        self._paulis = [
            1 << bit
            for bit in reversed(range(2 * self.m))
            if bit >= 2 * len(self._radical) or bit % 2 == 0
        ]

    def _memory(self, state: int) -> int:
        return pauli.apply(self._coordinates.solve(state) or 0, self._paulis)

    def _chain_starts(self) -> list[int]:
        """The first states of chains of silent edges, which together span the radical.

        Only the radical can hold kernel states. If a logical Z on empty memory leads to the start
        of each chain, then every silent path, followed backward, reaches the identity: the kernel
        is {0}.
        """
        starts, covered = [], Subspace()
        for depth in reversed(self._trellis.silent_depths(self._radical)):
            for state in filter(covered.add, depth):
                while (earlier := self._trellis.before(state)) is not None:
                    covered.add(state := earlier)
                starts.append(state)
        return starts

    def rows(self) -> list[int]:
        """The seed, in the `pto` layout."""
        qubits = self.n + self.m
        z_inputs = [1 << 2 * qubit for qubit in reversed(range(self.m, qubits))]
        logicals, ancillas = iter(z_inputs[: self.k]), iter(z_inputs[self.k :])
        steps = [
            (self._memory(source) if source else next(ancillas), physical, target)
            for source, physical, target in self._trellis.branches
        ]
        steps += [(next(logicals), 0, start) for start in self._chain_starts()]
        return completed_map(
            [(word, self._memory(target) << 2 * self.n | output) for word, output, target in steps],
            qubits,
        )

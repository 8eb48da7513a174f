"""Short stabilizers and logical operators of one terminated block.

The encoder's image of one Pauli runs on for as long as the memory is stirred. Here later checks
bring the memory back to the identity, so each row is that image times later stabilizers, and the
rows generate the same group. A path is the seed's output at each step, and serves for every step
at which it may start: where the block ends first, the path's state is the final memory.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from qcdecoder import Block
from qcsearch.algebra import pauli
from qcsearch.algebra.subspace import LinearSystem, Subspace
from qcsearch.seeds.closed_paths import closed_paths
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.steering import steering
from qcsearch.support.compiling import Array

Path = list[int]


class ShortRows:
    """Its matrices have a column a physical qubit, and hold 1, 2 and 3 for Z, X and Y."""

    def __init__(self, block: Block) -> None:
        self._block = block
        self.seed = Seed(block.n, block.k, block.m, block.rows, ebits=block.ebits)
        self.kernel = KernelGraph(self.seed)
        self._parts, self._closed = self.kernel.blocks, closed_paths(self.seed)
        self._z_words = [4**qubit for qubit in range(block.m)]
        self._quiet = Subspace(self.kernel.v0.basis + self.kernel.silent_vertices().basis)

    @property
    def long_rows(self) -> int:
        """How many stabilizers tie the first memory to the whole block, in any basis."""
        return Subspace(map(self._quiet.reduce, self._z_words)).dimension

    def _state(self, path: Path) -> int:
        return path[-1] >> 2 * self.seed.n

    def _step(self, path: Path, checks: int = 0) -> None:
        image = pauli.apply(self._state(path), self._parts.memory)
        path.append(image ^ pauli.apply(checks, self._parts.measured))

    def _steered(self, image: int, goal: Subspace) -> Path | None:
        """The shortest path that checks can lead from a first output to a state of `goal`."""
        kicks, path = self._parts.to_memory(self._parts.measured), [image]
        if (words := steering(self.kernel, self._state(path), goal, kicks)) is None:
            return None
        for word in words[1:]:
            self._step(path, word)
        return path

    def _lightened(self, path: Path) -> Path:
        """Multiply by stabilizers for as long as one of them lowers the weight."""

        def weight(candidate: Path) -> int:
            return sum(pauli.weight(image % 4**self.seed.n) for image in candidate)

        def product(closed: Path, start: int) -> Path:
            total = path + [0] * (start + len(closed) - len(path))
            for step, image in enumerate(closed, start):
                total[step] ^= image
            return total

        while True:
            products = (product(each, start) for each in self._closed for start in range(len(path)))
            if (best := min([path, *products], key=weight)) is path:
                return path
            path = best

    def _path(self, image: int, steps: int) -> Path:
        """A path from this first output: closed if it can be, and else `steps` long."""
        if path := self._steered(image, Subspace()):
            return self._lightened(path)
        silent = self._steered(image, self.kernel.silent_vertices())
        path = silent or [image]
        while len(path) < steps:
            if silent:
                path.append(self.kernel.edge_from(self._state(path)).target << 2 * self.seed.n)
            else:
                self._step(path)
        return path

    def _placed(self, path: Path, starts: Array) -> Any:
        """A row for each step at which the path starts."""
        n, m, steps = self.seed.n, self.seed.m, self._block.steps
        paulis = np.array(path)[:, None] >> 2 * np.arange(n + m)[::-1] & 3
        output = paulis[:, m:].ravel()
        offsets = np.flatnonzero(output)
        rows, entries = np.nonzero(starts[:, None] * n + offsets < steps * n)
        cut = np.flatnonzero(starts + len(path) >= steps)
        final = paulis[steps - 1 - starts[cut], :m]
        cut_rows, memory = np.nonzero(final)
        values = np.concatenate([output[offsets[entries]], final[cut_rows, memory]])
        places = (
            np.concatenate([rows, cut[cut_rows]]),
            np.concatenate([starts[rows] * n + offsets[entries], steps * n + memory]),
        )
        return sparse.csr_array(
            (values.astype(np.uint8), places), (len(starts), self._block.length)
        )

    def _opening_states(self) -> Iterator[int]:
        """A basis of the first memory's Z operators, with as many as can be of finite weight."""
        z_words, taken = self._z_words, Subspace()
        for space in (self.kernel.v0, self._quiet, Subspace(z_words)):
            choices = LinearSystem(list(map(space.reduce, z_words))).null_space
            yield from filter(taken.add, (pauli.apply(choice, z_words) for choice in choices))

    def _data_steps(self, slot: int) -> int:
        return len(range(slot, self._block.qubits, self.seed.k))

    def stabilizers(self) -> Any:
        """One independent row for each syndrome bit, in order of their first qubit."""
        steps, parts = self._block.steps, self._parts
        rows = [
            self._placed(self._path(pauli.apply(state, parts.memory), steps), np.arange(1))
            for state in self._opening_states()
        ]
        rows += (self._placed(path, np.arange(steps)) for path in self._closed)
        for slot, image in enumerate(parts.logical[1::2]):
            idle = np.arange(self._data_steps(slot), steps)
            rows.append(self._placed(self._path(image, len(idle)), idle))
        matrix = sparse.vstack(rows, format="csr")
        matrix.sort_indices()
        return matrix[np.argsort(matrix.indices[matrix.indptr[:-1]], kind="stable")]

    def logicals(self) -> Any:
        """Rows 3i to 3i+2 are Z, X and Y of logical qubit i, for a non-catastrophic seed."""
        k, rows, numbers = self.seed.k, [], []
        for slot in range(k):
            starts = np.arange(self._data_steps(slot))
            for letter in (1, 2, 3):
                image = pauli.apply(letter << 2 * (k - 1 - slot), self._parts.logical)
                rows.append(self._placed(self._path(image, self._block.steps), starts))
                numbers.append(3 * (starts * k + slot) + letter - 1)
        return sparse.vstack(rows, format="csr")[np.argsort(np.concatenate(numbers))]

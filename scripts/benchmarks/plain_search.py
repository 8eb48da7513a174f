"""The search of arXiv:0712.2888 in plain NumPy and SciPy: the yardstick for the sieve."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra


def random_symplectic(qubits: int, generator: np.random.Generator) -> Any:
    size = 2 * qubits
    partner, matrix = np.arange(size) ^ 1, np.zeros((size, size), dtype=np.int64)
    row = 0
    while row < size:
        done, vector = matrix[: row - row % 2], generator.integers(2, size=size)
        vector = (vector + (done @ vector[partner])[partner[: len(done)]] @ done) % 2
        if vector[partner] @ matrix[row - 1] % 2 if row % 2 else vector.any():
            matrix[row] = vector
            row += 1
    return matrix


class PlainSearch:
    """What does not depend on the seed is worked out once."""

    def __init__(self, n: int, k: int, m: int) -> None:
        self.n, self.m, self.states = n, m, 4**m
        bits = 2 * m + n + k
        edges = np.arange(2**bits)
        self.inputs = (edges[:, None] >> np.arange(bits)[::-1] & 1).astype(np.float32)
        self.rows = [*range(2 * k), *range(2 * k + 1, 2 * n, 2), *range(2 * n, 2 * (n + m))]
        self.source = edges % self.states
        self.logical = self.inputs[:, : 2 * k].reshape(-1, k, 2).any(axis=2).sum(axis=1)

    def distances(self, seed: Any) -> tuple[int, int] | None:
        """The free distance and d1 of a seed matrix, or None if it is catastrophic."""
        m, states, source = self.m, self.states, self.source
        outputs = (self.inputs @ seed[self.rows].astype(np.float32)).astype(np.int64) & 1
        target = outputs[:, : 2 * m] @ (1 << np.arange(2 * m)[::-1])
        weight = (outputs[:, 2 * m :: 2] | outputs[:, 2 * m + 1 :: 2]).sum(axis=1)

        silent = weight == 0
        graph = csr_array(
            (np.ones(silent.sum()), (source[silent], target[silent])), (states, states)
        )
        component = connected_components(graph, connection="strong")[1]
        on_cycle = silent & (component[source] == component[target])
        if self.logical[on_cycle].any():
            return None
        found = [self._lightest(target, weight, source[on_cycle], one) for one in (False, True)]
        return found[0], found[1]

    def _lightest(self, target: Any, weight: Any, kernel: Any, one: bool) -> int:
        """Dijkstra's search on two copies of the diagram: before and after a logical input."""
        states, logical = self.states, np.concatenate([self.logical, self.logical + 1])
        tails = np.concatenate([self.source, self.source + states])
        heads = np.tile(target, 2) + states * (logical > 0)
        kept = logical <= 1 if one else logical >= 0
        # SciPy would add up parallel edges, so only the lightest of each is kept.
        keys = np.sort(((tails * 2 * states + heads) * 32 + np.tile(weight, 2))[kept])
        pairs, weights = np.divmod(keys[np.diff(keys // 32, prepend=-1) > 0], 32)
        graph = csr_array((weights + 1e-6, np.divmod(pairs, 2 * states)), (2 * states, 2 * states))
        return int(dijkstra(graph, indices=0)[kernel + states].min())

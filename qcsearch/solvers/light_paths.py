"""Light witnesses for seeds too large to solve, by information-set decoding.

The paths that are back in the kernel after T steps form a linear code. Eliminating on randomly
chosen qubits leaves words that avoid those qubits, and sums of two such words are often light
(Lee and Brickell, 1988).
"""

import random
from itertools import combinations

from qcsearch.algebra import pauli
from qcsearch.algebra.subspace import LinearSystem, eliminated
from qcsearch.analysis.kernel import Edge, KernelGraph
from qcsearch.analysis.witness import physical_weight, walk
from qcsearch.solvers.query import Budget

_TRIALS_A_CODE = 20


def _closed_paths(kernel: KernelGraph, steps: int, free_bits: list[int]) -> list[int]:
    """A basis, with only the given input bits set. A word is the inputs, then the outputs."""
    n = kernel.seed.n
    words, ends = [], []
    for bit in free_bits:
        state = outputs = 0
        for logical, ancilla in _inputs(kernel, 1 << bit, steps):
            state, physical = kernel.blocks.step(state, logical, ancilla)
            outputs = outputs << 2 * n | physical
        words.append(1 << bit + 2 * n * steps | outputs)
        ends.append(kernel.vertices.reduce(state))
    return [pauli.apply(choice, words) for choice in LinearSystem(ends).null_space]


def _inputs(kernel: KernelGraph, word: int, steps: int) -> list[tuple[int, int]]:
    n, k, _ = kernel.seed.shape
    return [divmod(word >> (n + k) * step & (1 << n + k) - 1, 1 << n - k) for step in range(steps)]


def lighten(kernel: KernelGraph, path: list[Edge], weight_one: bool, budget: Budget) -> list[Edge]:
    """The lightest harmful path found within the budget, which is `path` if none is lighter."""
    n, k, m = kernel.seed.shape
    chance, best = random.Random(0), physical_weight(path)
    while not budget.spent:
        steps = 1 + int(chance.random() * (4 * m // max(1, n - k) + 4))
        free_bits = list(range((n + k) * steps))
        if weight_one:
            chosen = int(chance.random() * steps) * (n + k) + n - k + 2 * int(chance.random() * k)
            free_bits = [bit for bit in free_bits if bit % (n + k) < n - k] + [chosen, chosen + 1]
        code, qubits = _closed_paths(kernel, steps, free_bits), list(range(n * steps))
        z_bits = 4 ** (n * steps) // 3
        for _ in range(_TRIALS_A_CODE):
            qubits.sort(key=lambda _: chance.random())
            words = eliminated(code, [2 * qubit + part for qubit in qubits for part in (0, 1)])
            for first, second in combinations([0, *words], 2):
                word = first ^ second
                if ((word | word >> 1) & z_bits).bit_count() < best:
                    found = walk(kernel, _inputs(kernel, word >> 2 * n * steps, steps))
                    if any(edge.logical for edge in found):
                        path, best = found, physical_weight(found)
            budget.effort -= 1 + len(words) ** 2 / 100
            if budget.spent:
                break
    return path

"""Light witnesses for seeds too large to solve, by information-set decoding.

The paths that are back in the kernel after T steps form a linear code. Eliminating on randomly
chosen qubits leaves words that avoid those qubits, and sums of two such words are often light
(Lee and Brickell, 1988).
"""

import random
from itertools import combinations

from qcsearch.algebra import pauli
from qcsearch.algebra.subspace import LinearSystem, eliminated
from qcsearch.distance.bracket import Bracket
from qcsearch.distance.solvers.backend import Budget
from qcsearch.distance.witness import walk
from qcsearch.seeds.kernel import KernelGraph

_TRIALS_A_CODE = 20
# A larger code would take too long between two looks at the clock.
_MOST_FREE_BITS = 400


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
    ancillas = kernel.seed.shape.ancillas
    size = 2 * kernel.seed.k + ancillas
    return [divmod(word >> size * step & (1 << size) - 1, 1 << ancillas) for step in range(steps)]


def lighten(bracket: Bracket, budget: Budget) -> None:
    """Offer the bracket lighter paths, until it closes or the budget is spent."""
    kernel, chance = bracket.kernel, random.Random(0)
    (n, k, m), ancillas = kernel.seed.shape, kernel.seed.shape.ancillas
    size, longest = 2 * k + ancillas, 4 * m // max(1, ancillas) + 4
    if not bracket.weight_one:
        longest = min(longest, _MOST_FREE_BITS // size)
    while not (budget.spent or bracket.closed):
        steps = 1 + int(chance.random() * longest)
        free_bits = list(range(size * steps))
        if bracket.weight_one:
            chosen = int(chance.random() * steps) * size + ancillas + 2 * int(chance.random() * k)
            free_bits = [bit for bit in free_bits if bit % size < ancillas] + [chosen, chosen + 1]
        code, qubits = _closed_paths(kernel, steps, free_bits), list(range(n * steps))
        z_bits, best = 4 ** (n * steps) // 3, bracket.upper
        for _ in range(_TRIALS_A_CODE):
            qubits.sort(key=lambda _: chance.random())
            words = eliminated(code, [2 * qubit + part for qubit in qubits for part in (0, 1)])
            for first, second in combinations([0, *words], 2):
                word = first ^ second
                if ((word | word >> 1) & z_bits).bit_count() < best:
                    found = walk(kernel, _inputs(kernel, word >> 2 * n * steps, steps))
                    if any(edge.logical for edge in found):
                        bracket.offer(found, "information-set decoding")
                        best = bracket.upper
                    if budget.deadline.passed:
                        return
            budget.used += 1 + len(words) ** 2 / 100
            bracket.tick()
            if budget.spent:
                break

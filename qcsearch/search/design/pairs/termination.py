"""Chooses the basis of a seed's memory so that the ends of a block are well protected.

The basis changes neither spectra nor EXIT curves. But a block starts from Z on the memory for
free, and sends its last memory as it is, so a poor basis admits light logical errors at the ends.
"""

from collections.abc import Sequence

import numpy as np

from qcsearch.algebra import pauli
from qcsearch.algebra.packed import new_stream, random_word, weight
from qcsearch.search.sieve.gate_lists import gate_words, with_gates
from qcsearch.seeds.diagram import Tables, diagram_tables
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.seeds.seed import Seed, seed_of
from qcsearch.support.compiling import Array, compiled
from qcsearch.support.parallel.workers import NEVER, Deadline

_PADDING = 4
# Near the Bhattacharyya parameter that an outer code sees.
_COST = 0.1


@compiled
def _block_cost(tables: Tables, data_steps: int) -> float:
    """The sum of _COST**weight over the harmful errors of a short block."""
    n, state_images, input_images, logical_weights, _ = tables
    costs, ancillas = _COST ** np.arange(32.0), np.count_nonzero(logical_weights == 0)
    sums = np.zeros((state_images.size, 2))
    for state in range(state_images.size):
        sums[state, 0] = state & ~pauli.Z_BITS == 0
    for step in range(data_steps + _PADDING):
        following: Array = np.zeros_like(sums)
        for choice in range(input_images.size):
            logical = choice // ancillas
            if step >= data_steps and logical & ~pauli.Z_BITS:
                continue
            harmful = int(step < data_steps and logical > 0)
            for state in range(state_images.size):
                image = state_images[state] ^ input_images[choice]
                cost = costs[weight(image & (1 << 2 * n) - 1)]
                following[image >> 2 * n, harmful] += cost * sums[state, 0]
                following[image >> 2 * n, 1] += cost * sums[state, 1]
        sums = following
    total = 0.0
    for state in range(state_images.size):
        total += sums[state, 1] * costs[weight(state)]
    return total


def end_cost(seed: Seed) -> float:
    return _block_cost(diagram_tables(KernelGraph(seed)), seed.m + 2)


def rebased(seed: Seed, axis: int) -> Seed:
    """The same encoder, with its memory written in a basis turned by one transvection.

    On one qubit that costs no gate, and any circuit is carried over.
    """
    image, lifted = pauli.apply(axis, seed.rows), axis << 2 * seed.n
    rows = [
        row ^ image * pauli.anticommutes(1 << place, axis)
        for place, row in enumerate(reversed(seed.rows))
    ]

    def turned(words: Sequence[int]) -> list[int]:
        return [word ^ lifted * pauli.anticommutes(word, lifted) for word in words]

    gates = gate_words(seed) if pauli.weight(axis) <= 1 else ()
    return with_gates(seed_of(seed.shape, turned(rows[::-1])), turned(gates))


def protect_ends(seed: Seed, deadline: Deadline = NEVER) -> Seed:
    """An equivalent seed with a better memory basis, by hill climbing. A circuit is kept."""
    if deadline.passed:
        return seed
    stream, lowest = new_stream("termination"), end_cost(seed)
    for _ in range(min(60 * seed.m, 2**22 >> seed.shape.edge_bits)):
        if deadline.passed:
            break
        axis = random_word(stream) % 4**seed.m
        if seed.circuit:
            axis &= 3 << 2 * (random_word(stream) % seed.m)
        trial = rebased(seed, axis)
        if (cost := end_cost(trial)) < lowest * (1 - 1e-9):
            seed, lowest = trial, cost
    return seed

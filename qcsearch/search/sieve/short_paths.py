"""A quick upper bound on a distance, which rejects most seeds before any path is searched for.

The paths that close within a few steps form a small linear space, and one of them is usually
light enough to settle the matter.
"""

from typing import Any

import numpy as np

from qcsearch.algebra.packed import popcount, weight
from qcsearch.search.sieve.packed_kernel import reduce
from qcsearch.search.sieve.packed_paths import MAX_WEIGHT, Counter
from qcsearch.support.compiling import compiled_leaf

_MOST_DIMENSIONS = 5


@compiled_leaf
def short_path_weight(counter: Counter, one: Any) -> int:
    """The weight of some harmful path of a loaded seed (of logical weight 1 if `one`), or more."""
    n, k, m, words, edges = counter.n, counter.k, counter.m, counter.words, counter.ends.rows[0]
    inputs = edges.size - 2 * m
    ancillas = inputs - 2 * k
    if one and ancillas == 0:
        return MAX_WEIGHT
    steps = max(1, -(-2 * m // ancillas)) if one else -(-(2 * m + 3) // inputs)
    # A word holds the last state, then the logical inputs, then the physical outputs.
    logical_at = 2 * n * steps
    state_at = logical_at + 2 * k * (1 if one else steps)
    if state_at + 2 * m > 62:
        return MAX_WEIGHT
    rank = closed = 0
    for bit in range(inputs):
        edge, outputs = edges[bit], 0
        for age in range(steps):
            outputs = outputs << 2 * n | edge & (1 << 2 * n) - 1
            state, edge = edge >> 2 * (n + k), 0
            for place in range(2 * m):
                edge ^= edges[np.uint64(inputs + place)] & -(state >> place & 1)
            word = state << state_at | outputs
            if bit >= ancillas:
                if one and age < steps - 1:
                    continue
                word |= 1 << logical_at + bit - ancillas + (0 if one else 2 * k * age)
            word = reduce(word, words, rank)
            if word >> state_at:
                words[rank] = word
                rank += 1
            elif closed < _MOST_DIMENSIONS and (bit >= ancillas or closed < 2):
                words[2 * m + closed] = word
                closed += 1
    lightest, path = MAX_WEIGHT, 0
    for count in range(1, 1 << closed):
        path ^= words[2 * m + popcount((count & -count) - 1)]
        logical_weight = weight(path >> logical_at)
        harmful = logical_weight == 1 if one else logical_weight > 0
        lightest = min(lightest, weight(path & (1 << logical_at) - 1) if harmful else MAX_WEIGHT)
    return lightest

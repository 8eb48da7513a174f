"""Short parity checks that describe one step of an encoder.

Solvers learn far more from short checks, and from a few redundant ones, than from the dense
columns of the seed.
"""

import random

from qcsearch.algebra import pauli
from qcsearch.algebra.subspace import Subspace, eliminated
from qcsearch.seeds.seed import Seed, blocks

_INFORMATION_SETS = 40
_REDUNDANCY = 6


def short_checks(basis: list[int], redundancy: int) -> list[int]:
    """Light words that span the same space, with at least `redundancy` times as many words."""
    order = list(range(max(basis, default=0).bit_length()))
    shuffler, found = random.Random(0), set(basis)
    for _ in range(_INFORMATION_SETS):
        order.sort(key=lambda _: shuffler.random())
        found.update(eliminated(basis, order))
    lightest = sorted(found, key=lambda word: (word.bit_count(), word))
    spanned = Subspace()
    return [
        word
        for rank, word in enumerate(lightest)
        if spanned.add(word) or rank < redundancy * len(basis)
    ]


def step_checks(seed: Seed) -> list[int]:
    """Checks on a step's bits: the inputs, the old state, the new state and the output."""
    parts, outputs = blocks(seed), len(seed.rows)
    columns = pauli.transpose(parts.logical + parts.ancilla + parts.memory, outputs)
    forward = [column << outputs | 1 << outputs - 1 - i for i, column in enumerate(columns)]
    return short_checks(forward, _REDUNDANCY)

"""The trellis of a terminated block, for errors that have no syndrome."""

import numpy as np

from qcdecoder import Block
from qcsearch.algebra.pauli import span
from qcsearch.support.compiling import Array

MAX_EDGES = 1 << 22


def paulis(words: Array, count: int) -> Array:
    return (words[..., None] >> 2 * np.arange(count)[::-1] & 3).astype(np.uint8)


def weights(words: Array, count: int) -> Array:
    return sum(((words >> 2 * at & 3) > 0 for at in range(count)), np.zeros(words.shape, np.int16))


def slots_at(block: Block, time: int) -> int:
    """How many of a step's logical qubits carry data. The others are ancillas."""
    return min(block.k, max(0, block.qubits - time * block.k))


def input_rows(block: Block, slots: int) -> tuple[list[int], list[int]]:
    """The seed's rows for the data, and for Z on each ancilla that is no ebit."""
    rows = list(block.rows)
    return rows[: 2 * slots], rows[2 * slots + 1 : 2 * (block.n - block.ebits) : 2]


def first_states(block: Block) -> Array:
    """The first memory qubits are ancillas, so Z on them goes unseen."""
    return np.array(span([1 << 2 * at for at in range(block.m)]))


def has_table(block: Block) -> bool:
    return 1 << 2 * block.m + block.n + block.k - block.ebits <= MAX_EDGES


class Step:
    """The edges by [state, input]. An input's data is `logical`, of weight `inputs`."""

    def __init__(self, block: Block, slots: int) -> None:
        n, (data, ancillas) = block.n, input_rows(block, slots)
        images = np.bitwise_xor.outer(span(block.rows[2 * n :]), span(data + ancillas))
        self.target, self.physical = images >> 2 * n, images & (1 << 2 * n) - 1
        self.weight = weights(self.physical, n)
        self.logical = np.arange(images.shape[1]) >> len(ancillas) << 2 * (block.k - slots)
        self.inputs = weights(self.logical, block.k)


def steps_of(block: Block) -> dict[int, Step]:
    """By the number of slots that carry data."""
    return {slots: Step(block, slots) for slots in {0, block.qubits % block.k, block.k}}

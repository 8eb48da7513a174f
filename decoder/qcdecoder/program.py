"""Turns a seed into the contractions that make one step of the SISO algorithm.

An edge of the zero-syndrome trellis has a source, a target and a label of k logical and n
physical Paulis, all linear in the edge. A binary tree multiplies the qubits' priors into the
weight of each label. Three contractions over the edges give the backward step (Algorithm 2 of
arXiv:0712.2888), the forward step (Algorithm 3) and the evidence for each label (Algorithm 4).
Running the tree downward then gives each qubit's extrinsic message, with no division.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcdecoder.block import Array, Block
from qcdecoder.tiling import lay_out, pivot_bits
from qcdecoder.vectors import VECTOR_BYTES

# A slot holds the address of a table. The sweep sets these, and the slots of the qubits' priors.
NEW_STATES, ALPHA, BETA, FIRST_PRIOR = range(4)


class Program(NamedTuple):
    """`backward` and `forward` have a row a contraction: layout, output slot, a slot, b slot.

    The last row of each writes the new states. `slots` holds offsets into a scratch area.
    """

    backward: Array
    forward: Array
    layouts: Array
    slots: Array
    scratch_bytes: int


class _Table(NamedTuple):
    slot: int
    indices: Sequence[int]
    """The entry that each generator of the edges points at."""


class _Builder:
    def __init__(self, block: Block) -> None:
        n, k, m, rows = block.n, block.k, block.m, block.rows
        images = rows[: 2 * k] + rows[2 * k + 1 : 2 * n : 2] + rows[2 * n :]
        logicals = [1 << bit for bit in reversed(range(2 * k))] + [0] * (n - k + 2 * m)
        self.sources = [0] * (n + k) + [1 << bit for bit in reversed(range(2 * m))]
        self.targets = [image >> 2 * n for image in images]
        self.labels = [
            logical << 2 * n | image % 4**n for logical, image in zip(logicals, images, strict=True)
        ]
        self.width = n + k
        self.layouts: list[int] = []
        self.slots = [0] * FIRST_PRIOR
        self.scratch_bytes = 0
        for _ in range(2 * self.width):
            self.allocate(4)
        self.weights: dict[range, _Table] = {}

    def allocate(self, entries: int) -> int:
        self.slots.append(self.scratch_bytes)
        self.scratch_bytes += entries * VECTOR_BYTES
        return len(self.slots) - 1

    def new_table(self, qubits: range, first_leaf_slot: int) -> _Table:
        shift, mask = 2 * (self.width - qubits.stop), 4 ** len(qubits) - 1
        words = [label >> shift & mask for label in self.labels]
        if len(qubits) == 1:
            return _Table(first_leaf_slot + qubits[0], words)
        bits = pivot_bits(words)
        if len(bits) < 2 * len(qubits):
            words = [sum((word >> bit & 1) << i for i, bit in enumerate(bits)) for word in words]
        return _Table(self.allocate(1 << len(bits)), words)

    def contraction(self, out: _Table, a: _Table, b: _Table) -> list[int]:
        triples = sorted(set(zip(out.indices, a.indices, b.indices, strict=True)))
        swapped, layout = lay_out(tuple(triples))
        start = len(self.layouts)
        self.layouts += layout
        return [start, out.slot, *((b.slot, a.slot) if swapped else (a.slot, b.slot))]

    def multiply_up(self, qubits: range) -> list[list[int]]:
        self.weights[qubits] = table = self.new_table(qubits, FIRST_PRIOR)
        if len(qubits) == 1:
            return []
        left, right = _halves(qubits)
        below = self.multiply_up(left) + self.multiply_up(right)
        return [*below, self.contraction(table, self.weights[left], self.weights[right])]

    def sum_down(self, qubits: range, evidence: _Table, wanted: int) -> list[list[int]]:
        rows = []
        left, right = _halves(qubits)
        for half, other in ((left, right), (right, left)):
            if half.start < wanted:
                table = self.new_table(half, FIRST_PRIOR + self.width)
                rows.append(self.contraction(table, evidence, self.weights[other]))
                if len(half) > 1:
                    rows += self.sum_down(half, table, wanted)
        return rows


def _halves(qubits: range) -> tuple[range, range]:
    return qubits[: len(qubits) // 2], qubits[len(qubits) // 2 :]


def build_program(block: Block, *, physical_outputs: bool) -> Program:
    builder = _Builder(block)
    qubits = range(builder.width)
    products = builder.multiply_up(qubits)
    weights, evidence = builder.weights[qubits], builder.new_table(qubits, 0)
    alpha, beta = _Table(ALPHA, builder.sources), _Table(BETA, builder.targets)
    backward = [*products, builder.contraction(_Table(NEW_STATES, builder.sources), weights, beta)]
    forward = [
        builder.contraction(evidence, alpha, beta),
        *products,
        *builder.sum_down(qubits, evidence, builder.width if physical_outputs else block.k),
        builder.contraction(_Table(NEW_STATES, builder.targets), weights, alpha),
    ]
    return Program(
        np.array(backward),
        np.array(forward),
        np.array(builder.layouts),
        np.array(builder.slots),
        builder.scratch_bytes,
    )

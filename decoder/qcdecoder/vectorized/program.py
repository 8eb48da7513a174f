"""Turns a seed into the contractions that make one step of the SISO algorithm.

`planning` chooses a tree. Running it toward the source is the backward step (Algorithm 2 of
arXiv:0712.2888), toward the target the forward step (Algorithm 3), and toward a qubit gives that
qubit's extrinsic message (Algorithm 4), with no division.
"""

import functools
from typing import NamedTuple

import numpy as np

from qcdecoder.block import Array, Block
from qcdecoder.vectorized.planning import FIRST_QUBIT, SOURCE, TARGET, Network, Tree, leaves_of
from qcdecoder.vectorized.tiling import lay_out
from qcdecoder.vectorized.vectors import QUBIT_BYTES, VECTOR_BYTES

# The regions in which a table can lie. The backward step fills a step's FRAME, which opens with the
# priors, and the forward step reads it. SCRATCH opens with each qubit's evidence.
NEW_STATES, ALPHA, BETA, FRAME, SCRATCH = range(5)
REGION_BITS = 3


class Program(NamedTuple):
    """`backward` and `forward` have a row a contraction: its layout, then the places of out, a, b.

    A place is a byte offset plus a region. The last row of each writes the new states. `cost` is
    about the number of vector multiply-adds that a step is worth.
    """

    backward: Array
    forward: Array
    layouts: Array
    frame_bytes: int
    scratch_bytes: int
    cost: float


class _Table(NamedTuple):
    place: int
    forms: list[int]


def _edge_forms(block: Block) -> dict[int, list[int]]:
    """For each leaf, its bits from the lowest, as masks over the generators of the edges."""
    n, k, m, rows = block.n, block.k, block.m, block.rows
    used = [*range(2 * k), *range(2 * k + 1, 2 * (n - block.ebits), 2), *range(2 * n, len(rows))]

    def of_input(row: int) -> int:
        return 1 << used.index(row)

    def of_output(bit: int) -> int:
        return sum((rows[row] >> bit & 1) << place for place, row in enumerate(used))

    qubits = [[of_input(2 * q + 1), of_input(2 * q)] for q in range(k)]
    qubits += [[of_output(2 * q), of_output(2 * q + 1)] for q in reversed(range(n))]
    return {
        SOURCE: [of_input(len(rows) - 1 - bit) for bit in range(2 * m)],
        TARGET: [of_output(2 * n + bit) for bit in range(2 * m)],
        **{FIRST_QUBIT << qubit: forms for qubit, forms in enumerate(qubits)},
    }


class _Builder:
    def __init__(self, block: Block) -> None:
        self.generators = 2 * block.m + block.n + block.k - block.ebits
        self.layouts: list[int] = []
        self.rows: dict[int, list[list[int]]] = {FRAME: [], SCRATCH: []}
        self.used = dict.fromkeys((FRAME, SCRATCH), (block.n + block.k) * QUBIT_BYTES)
        self.products: dict[int, _Table] = {}

    def use(self, network: Network) -> None:
        self.network, self.products = network, {}

    def leaf(self, leaf: int, region: int) -> _Table:
        place = {SOURCE: ALPHA, TARGET: BETA}.get(leaf)
        if place is None:
            place = (leaf.bit_length() - FIRST_QUBIT.bit_length()) * QUBIT_BYTES + region
        return _Table(place, self.network.forms[leaf])

    def new_table(self, leaves: int, region: int) -> _Table:
        table = _Table(self.used[region] + region, self.network.shared_forms(leaves))
        self.used[region] += VECTOR_BYTES << len(table.forms)
        return table

    def contract(self, region: int, out: _Table, a: _Table, b: _Table) -> _Table:
        """Add a contraction to the backward step (FRAME) or the forward step (SCRATCH)."""
        indices = ([0] * self.generators for _ in range(3))
        columns = []
        for table, column in zip((out, a, b), indices, strict=True):
            for bit, form in enumerate(table.forms):
                while form:
                    column[(form & -form).bit_length() - 1] |= 1 << bit
                    form &= form - 1
            columns.append(column)
        swapped, layout = lay_out(tuple(sorted(set(zip(*columns, strict=True)))))
        first, second = (b, a) if swapped else (a, b)
        self.rows[region].append([8 * len(self.layouts), out.place, first.place, second.place])
        self.layouts += layout
        return out

    def multiply_up(self, tree: Tree, region: int) -> _Table:
        if isinstance(tree, int):
            return self.leaf(tree, FRAME)
        leaves = leaves_of(tree)
        if leaves not in self.products:
            left, right = (self.multiply_up(half, region) for half in tree)
            out = self.new_table(leaves, region)
            self.products[leaves] = self.contract(region, out, left, right)
        return self.products[leaves]

    def sum_down(self, tree: Tree, a: _Table, b: _Table, wanted: int) -> None:
        """Send the evidence of two tables down a tree, to its `wanted` leaves."""
        if isinstance(tree, int):
            if tree & wanted:
                self.contract(SCRATCH, self.leaf(tree, SCRATCH), a, b)
        elif leaves_of(tree) & wanted:
            evidence = self.contract(SCRATCH, self.new_table(leaves_of(tree), SCRATCH), a, b)
            for half, other in (tree, tree[::-1]):
                self.sum_down(half, evidence, self.multiply_up(other, SCRATCH), wanted)

    def run_spine(self, trees: list[Tree], wanted: int) -> None:
        forms, behind, betas = self.network.forms, TARGET, [self.leaf(TARGET, FRAME)]
        for tree in reversed(trees):
            behind |= leaves_of(tree)
            weights = self.multiply_up(tree, FRAME)
            last = tree is trees[0]
            out = _Table(NEW_STATES, forms[SOURCE]) if last else self.new_table(behind, FRAME)
            betas.append(self.contract(FRAME, out, weights, betas[-1]))
        passed, alpha = SOURCE, self.leaf(SOURCE, FRAME)
        for tree, beta in zip(trees, betas[-2::-1], strict=True):
            self.sum_down(tree, alpha, beta, wanted)
            passed |= leaves_of(tree)
            last = tree is trees[-1]
            out = _Table(NEW_STATES, forms[TARGET]) if last else self.new_table(passed, SCRATCH)
            alpha = self.contract(SCRATCH, out, self.multiply_up(tree, FRAME), alpha)

    def program(self, cost: float) -> Program:
        backward, forward = np.array(self.rows[FRAME]), np.array(self.rows[SCRATCH])
        sizes = self.used[FRAME], self.used[SCRATCH]
        return Program(backward, forward, np.array(self.layouts), *sizes, cost)


class Needs(NamedTuple):
    """Whether the logical qubits have priors, and which qubits want messages."""

    logical_priors: bool
    logical_outputs: bool
    physical_outputs: bool


AS_INNER, AS_OUTER, EVERYTHING = (
    Needs(True, True, False),
    Needs(False, True, True),
    Needs(*[True] * 3),
)


def build_program(block: Block, needs: Needs) -> Program:
    return _build(Block(block.n, block.k, block.m, block.rows, 1, 0, block.ebits), needs)


@functools.lru_cache(maxsize=512)
def _build(block: Block, needs: Needs) -> Program:
    forms, builder = _edge_forms(block), _Builder(block)
    logical = FIRST_QUBIT * (2**block.k - 1)
    physical = FIRST_QUBIT * (2**block.n - 1) << block.k
    wanted = logical * needs.logical_outputs | physical * needs.physical_outputs
    whole = Network(forms)
    cost, trees = whole.spine(wanted)
    builder.use(whole)
    if not needs.logical_priors:
        # Uniform priors need not be multiplied in, and without the logical qubits the trellis is
        # far narrower. Their messages then take a tree of their own.
        lean = Network({leaf: bits for leaf, bits in forms.items() if not leaf & logical})
        lean_cost, lean_trees = lean.spine(wanted)
        (up, others), (down, logicals) = (
            whole.group(whole.everything ^ logical, 0, 1),
            whole.group(logical, logical, 1),
        )
        if (lean_cost := lean_cost + (up + down) * needs.logical_outputs) < cost:
            if needs.logical_outputs and isinstance(others, tuple):
                a, b = (builder.multiply_up(half, SCRATCH) for half in others)
                builder.sum_down(logicals, a, b, logical)
            builder.use(lean)
            cost, trees = lean_cost, lean_trees
    builder.run_spine(trees, wanted)
    return builder.program(cost)

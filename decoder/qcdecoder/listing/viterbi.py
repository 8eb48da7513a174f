"""The backward Viterbi pass, on vectors of saturating bytes.

A vector's lanes are shots or, once checks are folded, the values of the first of those checks. An
error then moves each lane to another, which is one shuffle.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from qcdecoder.block import Array
from qcdecoder.listing.trellis import Trellis, opened, section_of
from qcdecoder.vectorized.vectors import CPU_FEATURES, I32, call_llvm
from qcjit import compiled_leaf, signed

# The widest vector whose bytes this CPU shuffles in one go. No answer depends on it.
LANE_BITS = 6 if "+avx512vbmi" in CPU_FEATURES else 5 if "+avx2" in CPU_FEATURES else 4
BYTE_LANES = 1 << LANE_BITS
NEVER = 255
"""The cost of what cannot happen. A cost to go that reaches it is only a lower bound."""

_RESCALED_EVERY = 8
_BYTES = ir.VectorType(ir.IntType(8), BYTE_LANES)


class CostsToGo(NamedTuple):
    """From state s before qubit t, it is `table[starts[t] + s] + lifts[t, lane]`.

    The starts and the states are shifted as in `Section`. `costs` is by [qubit, Pauli, lane].
    `moves` holds four shuffles, and a vector of NEVER.
    """

    table: Array
    lifts: Array
    costs: Array
    moves: Array


def aligned_bytes(size: int) -> Array:
    """Not cleared, so that only the pages that are used take memory."""
    spare = np.empty(size + 64, np.uint8)
    return spare[-spare.ctypes.data % 64 :][:size]


def new_costs_to_go(table: Array, length: int) -> CostsToGo:
    return CostsToGo(
        table,
        np.zeros((length + 1, BYTE_LANES), np.int32),
        np.zeros((length, 4, BYTE_LANES), np.uint8),
        np.full((5, BYTE_LANES), NEVER, np.uint8),
    )


@intrinsic
def _least(context: Any, out: Any, sources: Any, moves: Any, costs: Any) -> Any:
    """Store the least, over the four Paulis, of a shuffled source plus a cost. By address."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def pointer(address: Any, row: int = 0) -> Any:
            return builder.gep(builder.inttoptr(address, _BYTES.as_pointer()), [I32(row)])

        def call(name: str, *values: Any) -> Any:
            return call_llvm(builder, f"llvm.{name}.v{BYTE_LANES}i8", _BYTES, *values)

        best = None
        for pauli, source in enumerate(cgutils.unpack_tuple(builder, arguments[1])):
            moved = value = builder.load(pointer(source), align=1)
            order = builder.load(pointer(arguments[2], pauli), align=1)
            # LLVM finds the CPU's own shuffle in this.
            for lane in range(BYTE_LANES if pauli else 0):
                picked = builder.extract_element(value, builder.extract_element(order, I32(lane)))
                moved = builder.insert_element(moved, picked, I32(lane))
            total = call("uadd.sat", moved, builder.load(pointer(arguments[3], pauli), align=1))
            best = total if best is None else call("umin", best, total)
        builder.store(best, pointer(arguments[0]), align=1)

    address = types.int64
    return types.void(address, types.UniTuple(address, 4), address, address), generate


@compiled_leaf
def _source(onward: int, state: int, targets: int, never: int) -> int:
    return onward + (state & -BYTE_LANES) if state < targets else never


@compiled_leaf
def _rescale(cells: Array, folded: bool, lifts: Array, lows: Array) -> None:
    """Take the least cost out, so that bytes last for a block of any length."""
    rows = cells.reshape(cells.size >> LANE_BITS, BYTE_LANES)
    for lane in range(lows.size):
        lows[lane] = NEVER
    for row in range(len(rows)):
        for lane in range(lows.size):
            lows[lane] = min(lows[lane], rows[row, lane])
    least = lows[0]
    for lane in range(lows.size):
        least = min(least, lows[lane])
    for lane in range(lows.size):
        lows[lane] = least if folded else lows[lane]
        lifts[lane] += lows[lane]
    for row in range(len(rows)):
        for lane in range(lows.size):
            rows[row, lane] -= lows[lane]


@compiled_leaf
def run_viterbi(trellis: Trellis, fold: int, togo: CostsToGo) -> None:
    shift, length, moves = max(fold, LANE_BITS), len(trellis.flips), togo.moves
    table, orders = signed(togo.table.ctypes.data), signed(moves.ctypes.data)
    never = orders + 4 * BYTE_LANES
    for state in range(1 << shift):
        togo.table[(trellis.starts[length] << shift) + state] = NEVER * (fold > 0 and state > 0)
    for t in range(length - 1, -1, -1):
        section = section_of(trellis, t, shift, fold)
        (_, of_z, of_x, of_y), targets = section.flips, section.targets
        for lane in range(BYTE_LANES):
            togo.lifts[t, lane] = togo.lifts[t + 1, lane]
            for pauli in range(1, 4):
                moves[pauli, lane] = (lane ^ section.flips[pauli]) & BYTE_LANES - 1
        first, last = trellis.starts[t] << shift, trellis.starts[t + 1] << shift
        costs, onward = signed(togo.costs.ctypes.data) + 4 * t * BYTE_LANES, table + last
        for state in range(0, last - first, BYTE_LANES):
            base = opened(section, state)
            sources = (
                _source(onward, base, targets, never),
                _source(onward, base ^ of_z, targets, never),
                _source(onward, base ^ of_x, targets, never),
                _source(onward, base ^ of_y, targets, never),
            )
            _least(table + first + state, sources, orders, costs)
        if t % _RESCALED_EVERY == _RESCALED_EVERY - 1:
            _rescale(togo.table[first:last], fold > 0, togo.lifts[t], moves[0])

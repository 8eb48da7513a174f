"""The memory in which one constituent code is decoded, for one vector of shots."""

import math
from typing import NamedTuple

import numpy as np

from qcdecoder.block import Array, Block, DecoderError
from qcdecoder.program import build_program
from qcdecoder.vectors import LANES, VECTOR_BYTES, aligned_zeros

MAX_EDGE_BITS = 22
MAX_BYTES = 4 << 30

# Backward probabilities are kept at checkpoints and computed again a window at a time. That is a
# third more arithmetic, but faster than streaming them through main memory.
WINDOW_BYTES = 256 << 10
_CHECKPOINT_BYTES = 256 << 20


class Workspace(NamedTuple):
    """Priors are indexed [qubit, Pauli, lane], and messages [qubit, lane, Pauli].

    Where `channel[qubit, Pauli]` is not empty, it takes the place of `physical_priors`, and each
    lane reads it shifted by the Pauli `shifts[qubit, lane]`.
    """

    n: int
    k: int
    m: int
    steps: int
    window: int
    backward: Array
    forward: Array
    layouts: Array
    slots: Array
    scratch: Array
    alphas: Array
    betas: Array
    checkpoints: Array
    logical_priors: Array
    physical_priors: Array
    channel: Array
    shifts: Array
    logical_messages: Array
    physical_messages: Array


def _window(block: Block) -> int:
    """The number of steps whose backward probabilities are held at once."""
    table = 4**block.m * VECTOR_BYTES
    in_cache = max(2, WINDOW_BYTES // table)
    fits = block.steps // in_cache * table <= _CHECKPOINT_BYTES
    return min(block.steps, in_cache if fits else math.isqrt(block.steps))


def require_room(*blocks: Block) -> None:
    """Refuse, before anything is allocated, codes that would not fit."""
    total = 0
    for block in blocks:
        edge_bits = 2 * block.m + block.n + block.k
        if edge_bits > MAX_EDGE_BITS:
            raise DecoderError(
                f"the trellis of a ({block.n},{block.k},{block.m}) seed is too large for memory: "
                f"it has 2^{edge_bits} edges a step, and the limit is 2m+n+k <= {MAX_EDGE_BITS}"
            )
        window = _window(block)
        tables = (window + block.steps // window + 5) * 4**block.m
        labels = 3 * min(2**edge_bits, 4 ** (block.n + block.k))
        total += (tables + labels + 10 * (block.length + block.steps * block.k)) * VECTOR_BYTES
    if total > MAX_BYTES:
        raise DecoderError(
            f"the trellis is too large for memory: it needs {total / 2**30:.1f} GiB a worker, and "
            f"the limit is {MAX_BYTES >> 30} GiB. Use fewer qubits or a smaller m"
        )


def new_workspace(block: Block, *, physical_outputs: bool, on_channel: bool = False) -> Workspace:
    """A workspace with uniform logical priors, and only I or Z allowed on the padding."""
    require_room(block)
    program = build_program(block, physical_outputs=physical_outputs)
    states, window, slots = 4**block.m, _window(block), block.steps * block.k
    scratch = aligned_zeros(program.scratch_bytes // 4)
    # The first table is the start, where the memory's X part is known to be trivial.
    alphas = aligned_zeros(3, states, LANES)
    alphas[0, np.arange(states) & 0xAAAA_AAAA == 0] = 1
    logical_priors = aligned_zeros(slots, 4, LANES)
    logical_priors[: block.qubits] = 0.25
    logical_priors[block.qubits :, :2] = 0.5
    return Workspace(
        block.n,
        block.k,
        block.m,
        block.steps,
        window,
        program.backward,
        program.forward,
        program.layouts,
        program.slots + scratch.ctypes.data,
        scratch,
        alphas,
        aligned_zeros(max(window, 2), states, LANES),
        aligned_zeros(-(-block.steps // window), states, LANES),
        logical_priors,
        aligned_zeros(block.m if on_channel else block.length, 4, LANES),
        aligned_zeros(block.length if on_channel else 0, 4),
        np.zeros((block.length if on_channel else 0, LANES), dtype=np.uint8),
        aligned_zeros(slots, LANES, 4),
        aligned_zeros(block.length if physical_outputs else 0, LANES, 4),
    )

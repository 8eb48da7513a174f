"""The memory in which one stage is decoded, for one vector of shots."""

import math
from typing import Any

import numpy as np

from qcdecoder.block import Array, Block, DecoderError, Stage
from qcdecoder.vectorized.program import Needs, Program, build_program
from qcdecoder.vectorized.vectors import LANES, QUBIT_BYTES, VECTOR_BYTES, aligned_zeros

MAX_EDGE_BITS = 22
MAX_BYTES = 4 << 30

# Backward probabilities are kept at checkpoints and computed again a window at a time. For large
# tables that is faster than streaming them through main memory. Small ones are all kept.
WINDOW_BYTES = 512 << 10
KEEP_ALL_BYTES = 8 << 20
KEEP_ALL_MEMORY = 2
_CHECKPOINT_BYTES = 256 << 20

# A program, as the sweep reads it: counts of rows, and addresses.
_PROGRAM_FIELDS = "backward backward_rows forward forward_rows layouts scratch"
_PART_FIELDS = (
    "n k m steps qubits first_logical first_physical window "
    "frame_bytes frames betas checkpoints alphas tail bases first_beta last_beta"
)
_PROGRAM = np.dtype([(name, np.int64) for name in _PROGRAM_FIELDS.split()])
_PART = np.dtype([(name, np.int64) for name in _PART_FIELDS.split()])


def _window(block: Block, frame_bytes: int) -> int:
    """The number of steps whose backward probabilities are held at once."""
    table = 4**block.m * VECTOR_BYTES
    if block.steps * table <= (
        _CHECKPOINT_BYTES * 4 if block.m <= KEEP_ALL_MEMORY else KEEP_ALL_BYTES
    ):
        return 1
    in_cache = max(2, WINDOW_BYTES // (table + frame_bytes))
    fits = block.steps // in_cache * table <= _CHECKPOINT_BYTES
    return min(block.steps, in_cache if fits else math.isqrt(block.steps))


def require_room(*blocks: Block) -> None:
    """Refuse, before anything is allocated, codes that would not fit."""
    total = 0
    for block in blocks:
        edge_bits = 2 * block.m + block.n + block.k - block.ebits
        if edge_bits > MAX_EDGE_BITS:
            raise DecoderError(
                f"the trellis of a ({block.n},{block.k},{block.m}) seed is too large for memory: "
                f"it has 2^{edge_bits} edges a step, and the limit is 2m+n+k <= {MAX_EDGE_BITS}"
            )
        labels = min(2**edge_bits, 4 ** (block.n + block.k))
        window = _window(block, labels * VECTOR_BYTES)
        tables = (window + block.steps // window + 5) * 4**block.m
        total += (tables + 3 * labels + 6 * (block.length + block.steps * block.k)) * VECTOR_BYTES
    if total > MAX_BYTES:
        raise DecoderError(
            f"the trellis is too large for memory: it needs {total / 2**30:.1f} GiB a worker, and "
            f"the limit is {MAX_BYTES >> 30} GiB. Use fewer qubits or a smaller m"
        )


def message_array(qubits: int) -> Array:
    """Room for a message a qubit, by [qubit, Pauli, lane]."""
    return aligned_zeros(qubits, 4, LANES)


class Workspace:
    """`parts` has a record a block, and `programs` two: for its data steps and its closing ones.

    Both hold addresses, so the workspace must outlive any sweep over them. A block may be a piece
    of a longer one. Its sweep then leaves the backward probabilities of its start at `first_beta`,
    and takes those of its end from `last_beta`, if that is not 0.
    """

    def __init__(self, stage: Stage, needs: Needs) -> None:
        require_room(*stage.blocks)
        self._held: list[Array] = []
        self.parts = np.zeros(len(stage.blocks), _PART)
        self.programs = np.zeros((len(stage.blocks), 2), _PROGRAM)
        for index, (block, first_logical, first_physical) in enumerate(stage.placed()):
            # Slots that carry no data allow only I and Z, so closing steps need logical priors.
            closed = block.qubits < block.steps * block.k
            programs = [
                build_program(block, needs._replace(logical_priors=needs.logical_priors or closing))
                for closing in (False, closed)
            ]
            self.programs[index] = [self._placed(program) for program in programs]
            sizes = block.n, block.k, block.m, block.steps, block.qubits
            self.parts[index] = *sizes, first_logical, first_physical, *self._room(block, programs)

    def _hold(self, array: Array) -> int:
        self._held.append(array)
        return array.ctypes.data

    def allocate(self, size: int) -> int:
        return self._hold(aligned_zeros(size // 4))

    def _placed(self, program: Program) -> Any:
        return (
            self._hold(program.backward),
            len(program.backward),
            self._hold(program.forward),
            len(program.forward),
            self._hold(program.layouts),
            self.allocate(program.scratch_bytes),
        )

    def _room(self, block: Block, programs: list[Program]) -> tuple[int, ...]:
        states, window = 4**block.m, _window(block, programs[0].frame_bytes)
        table, frame = states * VECTOR_BYTES, max(program.frame_bytes for program in programs)
        # The first table is the start, where the memory's X part is known to be trivial.
        alphas = aligned_zeros(3, states, LANES)
        alphas[0, np.arange(states) & 0xAAAA_AAAA == 0] = 1
        return (
            window,
            frame,
            self.allocate(window * frame),
            self.allocate(max(window, 2) * table),
            self.allocate(-(-block.steps // window) * table),
            self._hold(alphas),
            self.allocate((block.m + 1) * QUBIT_BYTES),
            self.allocate(64),
            0,
            0,
        )

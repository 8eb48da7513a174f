"""One SISO pass over priors that the caller supplies, a vector of them at a time.

This is what EXIT analysis needs of the decoder. The syndrome is zero, so the priors must be shifted
by the true error: the truth is then the identity on every qubit.
"""

import functools

import numpy as np

from qcdecoder.block import Array, Block, DecoderError, Stage
from qcdecoder.vectorized.ports import Ports
from qcdecoder.vectorized.program import AS_INNER, AS_OUTER, Needs, build_program
from qcdecoder.vectorized.sweep import sweep
from qcdecoder.vectorized.vectors import LANES
from qcdecoder.vectorized.workspace import Workspace, message_array

__all__ = ["LANES", "Constituent", "iteration_cost", "message_array", "stages_cost"]

# Reading a qubit's prior and writing its message is worth about this many multiply-adds.
_QUBIT_COST = 40


def iteration_cost(block: Block, *, as_outer: bool) -> float:
    """About how many multiply-adds the block takes in one iteration of one shot."""
    program = build_program(block, AS_OUTER if as_outer else AS_INNER)
    return block.steps * (program.cost + _QUBIT_COST * (block.n + block.k))


@functools.lru_cache(maxsize=64)
def stages_cost(outer: Stage, *inner: Stage) -> float:
    """The same, for a whole code."""
    return sum(
        iteration_cost(block, as_outer=index == 0)
        for index, stage in enumerate((outer, *inner))
        for block in stage.blocks
    )


class Constituent:
    """A block in the role of the outer or of the inner code. Arrays are [qubit, Pauli, lane]."""

    def __init__(self, block: Block, *, as_outer: bool) -> None:
        self._block, self._as_outer = block, as_outer
        self._work = Workspace(Stage((block,)), Needs(False, False, True) if as_outer else AS_INNER)
        self._messages = message_array(block.length if as_outer else block.qubits)

    def extrinsic(self, physical: Array, logical: Array | None = None) -> Array:
        """The messages for the other stage, until the next call. Spare priors are passed over."""
        out, source = self._messages.ctypes.data, _address(physical, self._block.length)
        if self._as_outer:
            ports = Ports(physical_in=source, physical_out=out)
        else:
            known = 0 if logical is None else _address(logical, self._block.qubits)
            ports = Ports(logical_in=known, logical_out=out, physical_in=source)
        sweep(self._work.parts, self._work.programs, ports)
        return self._messages


def _address(priors: Array, qubits: int) -> int:
    fits = priors.shape[1:] == (4, LANES) and len(priors) >= qubits
    if not (fits and priors.dtype == np.float32 and priors.flags.c_contiguous):
        raise DecoderError(f"priors must be contiguous float32, of shape ({qubits}, 4, {LANES})")
    return priors.ctypes.data

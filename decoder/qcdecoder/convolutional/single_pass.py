"""The SISO decoder of one terminated code: syndromes in, marginals out."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qcdecoder.arguments import checked_priors, checked_syndromes
from qcdecoder.block import Array, Block, Stage
from qcdecoder.convolutional.scalar import scalar_stage
from qcdecoder.streams import encode, flips
from qcdecoder.vectorized.ports import Ports
from qcdecoder.vectorized.program import EVERYTHING
from qcdecoder.vectorized.sweep import sweep
from qcdecoder.vectorized.vectors import LANES
from qcdecoder.vectorized.workspace import Workspace, message_array, require_room
from qcjit import compiled


@dataclass(frozen=True)
class Marginals:
    """Probabilities by [shot, qubit, Pauli], with Paulis in the order I, Z, X, Y.

    Args:
        logical: Those of the logical qubits.
        physical: Those of the physical qubits.
    """

    logical: Array
    physical: Array

    def __repr__(self) -> str:
        return f"<Marginals: logical {np.shape(self.logical)}, physical {np.shape(self.physical)}>"


@compiled
def _to_lanes(rows: Array, first: int, shifts: Array, messages: Array) -> None:
    for lane in range(len(shifts)):
        row = rows[(first + lane) % len(rows)]
        for qubit in range(len(row)):
            for pauli in range(4):
                messages[qubit, pauli, lane] = row[qubit, pauli ^ shifts[lane, qubit]]


@compiled
def _from_lanes(messages: Array, first: int, shifts: Array, rows: Array) -> None:
    for lane in range(len(shifts)):
        for qubit in range(len(messages)):
            for pauli in range(4):
                rows[first + lane, qubit, pauli ^ shifts[lane, qubit]] = messages[
                    qubit, pauli, lane
                ]


def _in_lanes(
    stage: Stage, syndromes: Array, priors: Marginals, posterior: bool, out: Marginals
) -> None:
    work, circuit = Workspace(stage, EVERYTHING), stage.circuit
    logical, physical = message_array(stage.qubits), message_array(stage.length)
    of_logical, of_physical = logical.ctypes.data, physical.ctypes.data
    ports = Ports(of_logical, of_logical, of_physical, of_physical, posterior=posterior)
    for first in range(0, len(syndromes), LANES):
        batch = syndromes[first : first + LANES]
        unshifted = np.zeros((len(batch), stage.qubits), np.uint8)
        shifts = np.array([encode(circuit, unshifted[0], flips(circuit, bits)) for bits in batch])
        _to_lanes(priors.logical, first, unshifted, logical)
        _to_lanes(priors.physical, first, shifts, physical)
        sweep(work.parts, work.programs, ports)
        _from_lanes(logical, first, unshifted, out.logical)
        _from_lanes(physical, first, shifts, out.physical)


def siso(
    block: Block | Any,
    syndromes: Any,
    physical_priors: Any,
    logical_priors: Any = (1, 1, 1, 1),
    *,
    extrinsic: bool = False,
    scalar: bool = False,
) -> Marginals:
    """The exact marginals of a convolutional code's qubits, summed over degenerate errors.

    Args:
        block: The code, or a list of blocks that stand side by side.
        syndromes: One syndrome, or one a row.
        physical_priors: One distribution over I, Z, X and Y, one a qubit, or one a shot and qubit.
        logical_priors: Likewise, for the logical qubits.
        extrinsic: Leave each qubit's own prior out of its marginal.
        scalar: Use the slow float64 twin.

    >>> block = Block(2, 1, 1, (34, 5, 32, 17, 42, 4), qubits=3)
    >>> siso(block, [0] * block.syndrome_bits, [0.97, 0.01, 0.01, 0.01]).logical.argmax(axis=2)
    array([[0, 0, 0]])
    """
    stage = Stage.of(block)
    require_room(*stage.blocks)
    bits = checked_syndromes(syndromes, stage.syndrome_bits)
    priors = Marginals(
        checked_priors(logical_priors, stage.qubits, len(bits)),
        checked_priors(physical_priors, stage.length, len(bits)),
    )
    out = Marginals(
        *(np.empty((len(bits), size, 4), np.float32) for size in (stage.qubits, stage.length))
    )
    if not scalar:
        _in_lanes(stage, bits, priors, not extrinsic, out)
        return out
    for shot, syndrome in enumerate(bits):
        logical, physical = (each[shot % len(each)] for each in (priors.logical, priors.physical))
        out.logical[shot], out.physical[shot] = scalar_stage(
            stage, syndrome, logical, physical, not extrinsic
        )
    return out

"""The SISO and turbo decoders: syndromes in, estimates and posteriors out."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qcdecoder.block import Array, Block, DecoderError
from qcdecoder.checks import checked_interleavers, checked_priors, checked_syndromes
from qcdecoder.lanes import TurboJob, siso_in_lanes, turbo_in_lanes
from qcdecoder.scalar import scalar_siso, scalar_trellis, scalar_turbo
from qcdecoder.workspace import new_workspace, require_room

MESSAGES = ("extrinsic", "posterior")


@dataclass(frozen=True)
class Marginals:
    """Probabilities by [shot, qubit, Pauli], with Paulis in the order I, Z, X, Y."""

    logical: Array
    physical: Array


@dataclass(frozen=True)
class Decoded:
    """Each shot's likeliest logical Paulis, their posteriors, and the iterations it took."""

    estimates: Array
    posteriors: Array
    iterations: Array


def siso(
    block: Block,
    syndromes: Any,
    physical_priors: Any,
    logical_priors: Any = (1, 1, 1, 1),
    *,
    extrinsic: bool = False,
    scalar: bool = False,
) -> Marginals:
    """The exact marginals of a convolutional code's qubits, summed over degenerate errors.

    Priors are one distribution, one a qubit, or one a shot and qubit. With `extrinsic`, each
    qubit's own prior is left out of its marginal. `scalar` selects the slow float64 twin.
    """
    require_room(block)
    bits = checked_syndromes(syndromes, block.syndrome_bits)
    logical = checked_priors(logical_priors, block.qubits, len(bits))
    physical = checked_priors(physical_priors, block.length, len(bits))
    out = Marginals(
        *(np.empty((len(bits), size, 4), np.float32) for size in (block.qubits, block.length))
    )
    if scalar:
        trellis = scalar_trellis(block)
        for shot, syndrome in enumerate(bits):
            priors = (each[shot % len(each)].astype(np.float64) for each in (logical, physical))
            out.logical[shot], out.physical[shot] = scalar_siso(
                trellis, syndrome, next(priors), next(priors), not extrinsic
            )
    else:
        work = new_workspace(block, physical_outputs=True)
        outputs = out.logical, out.physical
        siso_in_lanes(block.circuit, work, bits, (logical, physical), not extrinsic, outputs)
    return out


class TurboDecoder:
    """Iterative decoding of a serial concatenation. Each thread needs a decoder of its own.

    With `early_stop`, a shot ends once its estimate has repeated `patience` times in a row.
    `scalar` selects the slow twin.
    """

    def __init__(
        self,
        outer: Block,
        inner: Block,
        *,
        iterations: int = 8,
        messages: str = "extrinsic",
        early_stop: bool = True,
        patience: int = 1,
        scalar: bool = False,
    ) -> None:
        if inner.qubits != outer.length:
            raise DecoderError(
                f"the inner code takes {inner.qubits} qubits, but the outer gives {outer.length}"
            )
        if messages not in MESSAGES:
            raise DecoderError(f"messages must be extrinsic or posterior, not {messages!r}")
        if int(iterations) < 1 or int(patience) < 1:
            raise DecoderError("iterations and patience must be 1 or more")
        require_room(outer, inner)
        self._outer, self._inner = outer, inner
        repeats = int(patience if early_stop else iterations)
        self._settings = int(iterations), repeats, messages == "posterior"
        self._run: Any = scalar_turbo if scalar else turbo_in_lanes
        self._memory = (
            (scalar_trellis(outer), scalar_trellis(inner))
            if scalar
            else (
                new_workspace(outer, physical_outputs=True),
                new_workspace(inner, physical_outputs=False, on_channel=True),
            )
        )

    def decode(
        self,
        syndromes: Any,
        priors: Any,
        permutations: Any,
        cliffords: Any,
        *,
        posteriors: bool = True,
    ) -> Decoded:
        """Decode syndromes, each the outer code's bits and then the inner code's.

        The inner code's logical qubit i is the outer code's physical qubit `permutations[i]`,
        turned by `CLIFFORDS[cliffords[i]]`. Give one interleaver, or one a shot.
        """
        outer, inner = self._outer, self._inner
        bits = checked_syndromes(syndromes, outer.syndrome_bits + inner.syndrome_bits)
        out = Decoded(
            np.zeros((len(bits), outer.qubits), np.uint8),
            np.zeros((len(bits), outer.qubits if posteriors else 0, 4), np.float32),
            np.zeros(len(bits), np.int64),
        )
        mixing = checked_interleavers(permutations, cliffords, outer.length, len(bits))
        max_iterations, patience, posterior_messages = self._settings
        job = TurboJob(
            outer.circuit,
            inner.circuit,
            checked_priors(priors, inner.length)[0],
            bits,
            *mixing,
            max_iterations,
            patience,
            posterior_messages,
            out.estimates,
            out.posteriors,
            out.iterations,
        )
        self._run(job, *self._memory)
        return out

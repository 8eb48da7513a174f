"""One shot of an experiment, drawn and decoded again in order to see why it failed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qcsearch.algebra.pauli import to_sparse_letters
from qcsearch.codes.finite import decoder_faults
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.shots import decode_sample, draw_errors
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError, require_non_negative
from qcsearch.support.parallel.workers import interruptibly

# A shot's number is added to a 63-bit seed.
_LAST_SHOT = 10**15


def sparse_pauli(paulis: Array) -> str:
    """A Pauli such as `X12 Z40`, with qubits counted from 0."""
    qubits = np.flatnonzero(paulis)
    return to_sparse_letters(qubits, paulis[qubits]) or "I"


@dataclass(frozen=True, kw_only=True, eq=False)
class ShotReplay:
    """What happened in one shot. Paulis are 0, 1, 2, 3 for I, Z, X, Y.

    Attributes:
        shot: Its number, counted from 0.
        error: The Pauli on each physical qubit.
        syndrome: The bits that the decoder saw.
        truth: The error's part on each logical qubit.
        estimate: The decoder's answer, after any repair by the extra checks.
        wrong_by_iteration: After each iteration, the outer stage's logical qubits whose likeliest
            Pauli is wrong. Those from the K-th on hold the extra checks.
        converged: As in `qcdecoder.Decoded`.
        flagged: Likewise.
        confidence: Likewise.
        erased: The physical qubits that were erased.
    """

    shot: int
    error: Array
    syndrome: Array
    truth: Array
    estimate: Array
    wrong_by_iteration: tuple[Array, ...]
    converged: bool
    flagged: bool
    confidence: float
    erased: tuple[int, ...] = ()

    @property
    def wrong_qubits(self) -> Array:
        """The logical qubits that the answer has wrong."""
        return np.flatnonzero(self.estimate != self.truth)

    @property
    def failed(self) -> bool:
        return bool(self.wrong_qubits.size)

    def __repr__(self) -> str:
        outcome = f"{self.wrong_qubits.size:,} wrong qubits" if self.failed else "decoded rightly"
        return (
            f"<ShotReplay of shot {self.shot}: an error of weight "
            f"{np.count_nonzero(self.error):,}, {outcome}, confidence {self.confidence:.6g}>"
        )

    def to_json(self) -> dict[str, Any]:
        """The fields as plain values, with Paulis as text such as `X12 Z40`."""
        return {
            "shot": self.shot,
            "failed": self.failed,
            "converged": self.converged,
            "flagged": self.flagged,
            "confidence": self.confidence,
            "error": sparse_pauli(self.error),
            **({"erased": list(self.erased)} if self.erased else {}),
            "syndrome": "".join(map(str, self.syndrome.tolist())),
            "residual": sparse_pauli(self.estimate ^ self.truth),
            "wrong_qubits": self.wrong_qubits.tolist(),
            "wrong_by_iteration": [wrong.tolist() for wrong in self.wrong_by_iteration],
        }


@normalized
def replay_shot(experiment: Experiment, shot: int) -> ShotReplay:
    """Draw and decode one shot again, exactly as `simulate` did.

    Args:
        experiment: The experiment. All its settings, those of the decoder too, fix its shots.
        shot: The shot's number, such as one of a tally's `failed_shots`.

    >>> import qcsearch
    >>> seed, noise = qcsearch.load_seed("pto-3-1-3"), qcsearch.PauliChannel(0.12)
    >>> point = Experiment(outer=seed, inner=seed, qubits=10, channel=noise)
    >>> (tally,) = qcsearch.simulate(point, max_errors=1)
    >>> replay_shot(point, tally.failed_shots[0]).failed
    True
    """
    require_non_negative(shot=shot)
    if shot > _LAST_SHOT:
        raise InputError(f"shot numbers end at {_LAST_SHOT:,}")
    code, ((error,), sample) = experiment.code, draw_errors(experiment, shot, 1)
    with decoder_faults():
        decoded, _ = interruptibly(lambda: decode_sample(experiment, sample))
        history = code._wrong_by_iteration(
            error, sample, sample.noise(experiment.channel, code.length)
        )
    return ShotReplay(
        shot=shot,
        error=error,
        syndrome=sample.syndromes[0],
        truth=sample.truths[0],
        estimate=decoded.estimates[0],
        wrong_by_iteration=tuple(history),
        converged=bool(decoded.converged[0]),
        flagged=bool(decoded.flagged[0]),
        confidence=float(decoded.confidences[0]),
        erased=tuple(np.flatnonzero(sample.erased).tolist()),
    )

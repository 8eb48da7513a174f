"""What every decoder answers."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from qcdecoder.block import Array


@dataclass(frozen=True)
class Decoded:
    """What the decoder made of each shot.

    Args:
        estimates: The likeliest logical Paulis, by [shot, qubit].
        posteriors: Their probabilities, by [shot, qubit, Pauli]. With extra checks, these are of
            the outer stage's logical qubits, before the checks are taken into account.
        iterations: The iterations taken. For a list, its work in passes over the trellis.
        converged: Whether the estimate settled, or passed the extra checks. For a list, whether it
            ended short of its cap.
        flagged: Whether it fails the extra checks even after repair, and so is known to be wrong.
            For a list, whether it reached its cap or, under bursts, ended while the rivals that it
            lacked outweighed its answer.
        confidences: Larger where the estimate is more likely right. It is minus the natural
            logarithm of the expected number of wrong qubits, which the decoder underrates, so use
            it to rank shots and not as a probability. Passing c extra checks adds c ln 2, less the
            logarithm of the number of words tried. The list decoder's is a probability: that the
            whole estimate is right. BP-OSD has none, and gives 0.
    """

    estimates: Array
    posteriors: Array
    iterations: Array
    converged: Array = field(default_factory=partial(np.zeros, 0, np.bool_))
    flagged: Array = field(default_factory=partial(np.zeros, 0, np.bool_))
    confidences: Array = field(default_factory=partial(np.zeros, 0))

    def __repr__(self) -> str:
        shots, qubits = np.shape(self.estimates)
        flagged = np.count_nonzero(self.flagged)
        return f"<Decoded: {shots:,} shots of {qubits:,} logical qubits, {flagged:,} flagged>"


def never() -> bool:
    return False

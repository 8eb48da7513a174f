"""The probability that a list's answer is right, given the errors that the list did not reach.

Where the trellis of all the checks is small, they are summed exactly. Elsewhere each is the answer
times an operator that passes every check: a light one, all of which are known, or a heavier one,
which is counted by its chance.
"""

import numpy as np

from qcdecoder.block import Array
from qcdecoder.listing.exact_sums import ExactSums
from qcdecoder.listing.rivals import Rivals
from qcdecoder.listing.search import Answers, Shots


def assess(
    unlisted: ExactSums | Rivals, shots: Shots, answers: Answers, some: slice
) -> tuple[Array, Array]:
    """Some shots' confidences, and whether the rivals that a list lacks outweigh its answer.

    Their posteriors are given a share for what was not listed.
    """
    masses, posteriors = answers.masses[some], answers.posteriors[some]
    found, qubits = np.flatnonzero(masses[:, 0] > -np.inf), answers.estimates.shape[1]
    confidences, listed, own = np.zeros((3, len(masses)))
    confidences[:] = 0.25**qubits
    right, total = unlisted.masses(shots, answers, some.start + found)
    with np.errstate(invalid="ignore"):
        shares = np.exp(np.stack([right, masses[found, 2], right]) - total)
    confidences[found], listed[found], own[found] = np.nan_to_num(shares).clip(max=1)
    own[found] -= listed[found] * np.exp(masses[found, 1] - masses[found, 2])
    own = own.clip(0, 1 - listed)
    rivals = 1 - listed - own
    if posteriors.size:
        posteriors *= listed[:, None, None]
        posteriors += own[:, None, None] * (answers.estimates[some, :, None] == np.arange(4))
        posteriors += rivals[:, None, None] / 4
    return confidences, rivals > confidences

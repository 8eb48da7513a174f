"""Tells priors from the arrays that pass for them: logarithms, and rows without the identity."""

import warnings
from typing import Any

import numpy as np

_ROWS_SAMPLED = 1024


def likely_mistake(priors: Any) -> str:
    """What the array seems to be, if nearly every qubit is likelier to have an error than none."""
    table = np.asarray(priors).reshape(-1, 4)
    rows = table[:: 1 + len(table) // _ROWS_SAMPLED].astype(np.float64)
    # Erased qubits say nothing.
    rows = rows[rows.max(axis=1) > 1.001 * rows.min(axis=1)]
    if (rows[:, 0] < rows.max(axis=1)).sum() <= 0.9 * len(rows):
        return ""
    sums = rows.sum(axis=1)
    if np.allclose(np.exp(-rows).sum(axis=1), 1, atol=0.01):
        return "They look like minus logarithms: give exp(-x)"
    if not rows[:, 0].any() and np.median(sums) > 1:
        return "They look like log-likelihood ratios: give exp(-x)"
    if not rows[:, 0].any() and np.median(sums) < 0.75:
        return "The first column is 0: put 1 - pZ - pX - pY there"
    if (rows.argmax(axis=1) == 3).mean() > 0.9 and np.allclose(sums, 1, atol=0.01):
        return "The identity seems to come last"
    return "Are they logarithms, or in another order?"


def question_priors(priors: Any, origin: str = "the priors") -> bool:
    """Warn of an array that has passed the decoder's checks, but is unlikely to be meant."""
    if mistake := likely_mistake(priors):
        warnings.warn(
            f"by {origin}, nearly every qubit is likelier to have an error than none. Priors are "
            f"the probabilities of I, Z, X and Y. {mistake}",
            stacklevel=1,
        )
    return bool(mistake)

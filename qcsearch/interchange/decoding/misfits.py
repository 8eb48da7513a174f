"""Warnings of shots that the noise which the decoder is told cannot have made."""

from collections.abc import Callable
from itertools import permutations

import numpy as np

from qcdecoder.noise import Noise
from qcsearch.codes.finite import Code
from qcsearch.interchange.decoding.last_checks import LastChecks
from qcsearch.support.compiling import Array

_ORDERS = [(0, *errors) for errors in permutations((1, 2, 3))]
# By Ville's inequality, exact chances reach this ratio for one right file in a million at most.
_DECISIVE = np.log(1e6 * (len(_ORDERS) - 1))
_MOST_STATES, _MOST_QUBIT_SHOTS = 1_000_000, 10_000
_INFORMATION_SETS, _LONGEST_SEARCHED = 4, 300

Weighing = Callable[[LastChecks, Array, Array], tuple[Array, float]]
"""Gives a syndrome's log chance under each of some priors, and the share of the work spent."""


def _impossible_shots(checks: LastChecks, syndromes: Array, tables: Array) -> str:
    shots = zip(syndromes, tables, strict=True)
    count = sum(not checks.is_possible(*shot) for shot in shots)
    return f"{count} of the first {len(syndromes)} syndromes are impossible" * bool(count)


def _by_trellis(checks: LastChecks, syndrome: Array, priors: Array) -> tuple[Array, float]:
    """Exact, but blind to dense checks."""
    logs, states = checks.log_chances(syndrome, priors)
    return logs, states / _MOST_STATES


def _by_errors(checks: LastChecks, syndrome: Array, priors: Array) -> tuple[Array, float]:
    """From the errors that information sets find. All others give a syndrome at random."""
    rng, nats = np.random.default_rng(0), np.log(priors.clip(1e-30))
    scores = (each - each[:, :1] for each in nats[:-1] for _ in range(_INFORMATION_SETS))
    found = [
        checks.likely_error(syndrome, each + rng.gumbel(size=each.shape) / 2) for each in scores
    ]
    errors, length = np.unique(found, axis=0), priors.shape[1]
    logs = np.logaddexp.reduce(nats[:, np.arange(length), errors].sum(axis=2), axis=1)
    return np.logaddexp(logs, -np.log(2) * len(syndrome)), (1 + length / 64) ** 2 / 50


def _better_order(weigh: Weighing, checks: LastChecks, syndromes: Array, tables: Array) -> str:
    """The order in which the priors' columns would explain the shots far better, if any."""
    logs, spent = np.zeros(len(_ORDERS) + 1), 0.0
    for syndrome, table in zip(syndromes, tables, strict=True):
        ordered = np.stack([table[:, order] for order in _ORDERS])
        # Shots with no bias at all favour one order or another by chance, but less than this.
        unbiased = ordered.mean(axis=0, keepdims=True)
        more, share = weigh(checks, syndrome, np.concatenate([ordered, unbiased]))
        logs, spent = logs + more, spent + share
        if spent > 1 or logs[0] - logs[-1] > _DECISIVE:
            break
    best = logs[:-1].max()
    if best - logs[0] < _DECISIVE or best < logs[-1]:
        return ""
    tied = [order for order, log in zip(_ORDERS, logs, strict=False) if log > best - 1e-6]
    names = ["".join("IZXY"[order.index(column)] for column in range(4)) for order in tied]
    return ", ".join(min(names))


def misfit(code: Code, syndromes: Array, noise: Noise, *, own_priors: bool) -> str:
    """What speaks against the noise in the first shots, or nothing."""
    shots = min(len(syndromes), 1 + _MOST_QUBIT_SHOTS // min(code.length, 600))
    tables = noise.averaged().tables(0, shots)[:, 0].astype(np.float64)
    has_zeros = not tables.all()
    is_biased = own_priors and not np.allclose(tables[..., 1:], tables[..., 1:2], 0.05, 0)
    if not (shots and (has_zeros or is_biased)):
        return ""
    checks = LastChecks(code)
    sample = syndromes[:shots], np.broadcast_to(tables, (shots, code.length, 4))
    weighings = [*[_by_errors] * (code.length <= _LONGEST_SEARCHED), _by_trellis] * is_biased
    for order in filter(None, (_better_order(each, checks, *sample) for each in weighings)):
        return (
            f"the shots fit the priors far better in the order {order}, but their columns are "
            "read as I, Z, X, Y"
        )
    if not (has_zeros and (count := _impossible_shots(checks, *sample))):
        return ""
    if own_priors or noise.priors[..., 1:].any():
        return f"{count}, for the {'priors rule' if own_priors else 'channel rules'} errors out"
    return f"{count} at p = 0: give --p if qubits that are not erased have errors too"

"""What one more failure might weigh, given how many shots had errors of each weight.

Shots at heavy weights speak for light ones only through a model. This one takes the least: a way to
fail needs `order` errors or more, so its share of the errors of weight w grows at least as w choose
`order`. The worst such share sets in at some weight, and then grows just so. From the lightest
failure that was seen, each weight stands on its own shots, and the model only limits one with few.
"""

import math

import numpy as np

from qcsearch.error_rates.results.tally import CONFIDENCE
from qcsearch.support.compiling import Array

_TOP = (1 + CONFIDENCE) / 2
# The upper end of the interval of a count of 0.
_FAILURES_MISSED = -math.log(1 - _TOP)
# The model takes the shots that are lighter than one of these failures, counting from the lightest.
_RANKS = (0, 1, 2, 4, 8, 16, 32)
_TINY = 1e-300


def log_chances(p: float, weights: Array, length: int) -> Array:
    """Of an error of each weight."""
    from scipy.special import gammaln

    ways = gammaln(length + 1) - gammaln(weights + 1) - gammaln(length - weights + 1)
    return ways + weights * math.log(p) + (length - weights) * math.log1p(-p)


def soft_max(values: Array) -> Array:
    """Along the last axis, a little over the largest. It falls when any large value does."""
    top = values.max(axis=-1, initial=_TINY, keepdims=True)
    return top[..., 0] * ((values / top).clip(1e-9) ** 16).sum(axis=-1) ** (1 / 16)


def _from_each_on(values: Array) -> Array:
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]


class Unseen:
    """Failures of `order` errors or more, of which those of the weights `failed` were seen.

    `chances` and `shots` are by weight, and the `weights` are consecutive.
    """

    def __init__(self, weights: Array, chances: Array, shots: Array, order: int, failed: Array):
        from scipy.special import binom, gammaincinv

        self._chances, self._shots, self._growth = chances, shots, binom(weights, order)
        failed = np.append(np.sort(failed), math.inf)
        self._heavy = weights >= failed[0]
        self._light = (weights >= order) & ~self._heavy
        failures = np.bincount(np.searchsorted(weights, failed), minlength=len(weights) + 1)[:-1]
        # By the weight at which it sets in, the shots that a share has escaped, as if none failed.
        self._tried = np.zeros(len(weights))
        for limit in {failed[min(rank, len(failed) - 1)] for rank in _RANKS}:
            passed = _from_each_on((shots - failures) * self._growth * (weights < limit))
            worth = _FAILURES_MISSED / gammaincinv(1 + np.count_nonzero(failed < limit), _TOP)
            self._tried = np.maximum(self._tried, worth * passed)
        self._at_stake = _from_each_on(chances * self._growth * self._light)[self._light]
        self._untried = _from_each_on(chances * self._light)[self._light] / _FAILURES_MISSED
        most = _FAILURES_MISSED * self._growth
        self._limits = (chances * most / np.maximum(self._tried, most + _TINY))[self._heavy]

    @property
    def heaviest(self) -> float:
        """Weights with too few shots count at their limits, while those add up to no more."""
        each = self._chances[self._heavy] / np.maximum(self._shots[self._heavy], _TINY)
        worst_first = np.argsort(-each)
        given_up = np.append(0, np.cumsum(self._limits[worst_first]))
        heavy = np.maximum(np.append(each[worst_first], 0), given_up).min()
        light = self._at_stake / np.maximum(self._tried[self._light], _TINY * (1 + self._at_stake))
        return float(np.minimum(light, self._untried).max(initial=heavy))

    def after(self, added: Array) -> Array:
        """About `heaviest` with each row of further shots, but smooth, so that no plan stalls."""
        tried = self._tried + _from_each_on(added * self._growth * self._light)
        stake, untried = self._at_stake, self._untried
        light = untried / (1 + tried[:, self._light] * (untried / np.maximum(stake, _TINY)))
        reach = self._limits / np.maximum(self._chances[self._heavy], _TINY)
        heavy = self._limits / (1 + reach * (self._shots + added)[:, self._heavy])
        return soft_max(np.hstack([light, heavy]))

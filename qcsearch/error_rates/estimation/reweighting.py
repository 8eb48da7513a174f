"""Turns the failures of all strata into a word error rate at one p.

Each failure counts as the channel's probability of its error over the sum of all the strata's
densities, each times its shots. That is Veach and Guibas's balance heuristic: it is unbiased
whichever stratum drew a failure, and no failure is counted twice. But where few shots were
drawn it is usually too low, so the interval allows for the failure that would weigh most there.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from qcsearch.error_rates.estimation.strata import Law, Stratum
from qcsearch.error_rates.results.tally import CONFIDENCE
from qcsearch.support.compiling import Array

# With this much suspicion, a light operator is nearly as likely as the truth.
_EXPLAINED = 0.3
# The upper end of the interval of a count of 0.
_FAILURES_MISSED = -math.log((1 - CONFIDENCE) / 2)


class Part(NamedTuple):
    """A sum of failures' weights, its variance, and what one more failure might weigh."""

    rate: float
    variance: float
    heaviest: float
    failures: int

    @classmethod
    def of(cls, weights: Array, unseen: float) -> "Part":
        heaviest = max(unseen, weights.max(initial=0))
        return cls(float(weights.sum()), float(weights @ weights), float(heaviest), len(weights))

    @property
    def effective_failures(self) -> float:
        """How many failures of equal weight would give as narrow an interval."""
        return self.rate**2 / (self.variance + 4 * self.heaviest**2) if self.variance else 0.0

    @property
    def interval(self) -> tuple[float, float]:
        """Fay and Feuer's gamma interval for a weighted sum of Poisson counts."""
        from scipy.special import gammaincinv

        def quantile(mean: float, variance: float, share: float) -> float:
            scale = variance / mean if mean else 0.0
            return min(1.0, float(gammaincinv(mean / scale, share)) * scale) if scale else 0.0

        tail, more = (1 - CONFIDENCE) / 2, self.heaviest
        high = quantile(self.rate + more, self.variance + more**2, 1 - tail)
        return quantile(self.rate, self.variance, tail), high


class Parts(NamedTuple):
    """The floor is the shots that settled on a wrong word, or that a light operator explains."""

    whole: Part
    waterfall: Part
    floor: Part


def _log_tilt(level: float, p: float, weights: Array, length: int) -> Array:
    return weights * math.log(level / p) + (length - weights) * (
        math.log1p(-level) - math.log1p(-p)
    )


def _unsampled(
    tilted: Mapping[float, int], p: float, length: int, lightest: float, order: int
) -> float:
    """What one more failure might weigh, among the errors lighter than the `lightest` that failed.

    Shots at stronger noise speak for weaker noise only through a model. This one takes the least:
    a way to fail needs `order` errors or more, so its share of the errors of weight w grows at
    least as w choose `order`. The worst such share sets in at some weight, and then grows just so.
    """
    from scipy.special import binom, gammaln

    top, spread = max([p, *tilted]) * length, 8 * math.sqrt(p * length)
    last = min(lightest - 1, length, top + 8 * math.sqrt(top) + 10)
    weights = np.arange(max(order, int(p * length - spread)), int(last) + 1)
    ways = gammaln(length + 1) - gammaln(weights + 1) - gammaln(length - weights + 1)

    def chances(level: float) -> Array:
        return np.exp(ways + weights * math.log(level) + (length - weights) * math.log1p(-level))

    def from_each_on(values: Array) -> Array:
        return np.cumsum(values[::-1])[::-1]

    shots = sum((count * chances(level) for level, count in tilted.items()), 0.0 * weights)
    at_stake, tried = (from_each_on(x * binom(weights, order)) for x in (chances(p), shots))
    every_one = from_each_on(chances(p)) / _FAILURES_MISSED
    return float(np.minimum(at_stake / np.maximum(tried, 1e-300), every_one).max(initial=0))


def reweighted(
    strata: Mapping[Law, Stratum], planted: Law, target: int, union: float, length: int
) -> Parts:
    """At the p of `planted`, which is number `target` among each failure's suspicions."""
    p, used = planted.p, {law: strata[law] for law in strata if law == planted or not law.planted}
    failures = [failure for stratum in used.values() for failure in stratum.failures]
    weights, factors, suspicions, converged = (
        np.array([(f.weight, f.factor, f.suspicions[target], f.converged) for f in failures])
        .reshape(-1, 4)
        .T
    )
    tilted = {law.p: stratum.shots for law, stratum in used.items() if not law.planted}
    planted_shots = used[planted].shots if planted in used else 0
    density = planted_shots * suspicions / union if planted_shots else np.zeros(len(failures))
    for level, shots in tilted.items():
        density += shots * np.exp(_log_tilt(level, p, weights, length).clip(max=300))
    shares = factors / np.maximum(density, 1e-300)

    def unsampled(among: Array, order: int) -> float:
        return _unsampled(tilted, p, length, weights[among].min(initial=math.inf), order)

    explained = (suspicions >= _EXPLAINED) & (union < 1)
    drawn_tilted = np.array([not law.planted for law in used for _ in used[law].failures], np.bool_)
    unseen = unseen_on_floor = unsampled(drawn_tilted, 1)
    if planted_shots:
        # A lone error that fails is half of a suspect, so what they do not explain takes two.
        unseen = unsampled(drawn_tilted & ~explained, 2)
        # A failure that a suspect explains has a suspicion of 1 or more.
        unseen_on_floor = min(unseen_on_floor, union / planted_shots)
    on_floor = (converged == 1) | explained
    parts = Part.of(shares[~on_floor], unseen), Part.of(shares[on_floor], unseen_on_floor)
    return Parts(Part.of(shares, max(unseen, unseen_on_floor)), *parts)


def angle(p: float, length: int) -> float:
    """A scale of p on which the weight of an error has a deviation of 1."""
    return 2 * math.sqrt(length) * math.asin(math.sqrt(p))

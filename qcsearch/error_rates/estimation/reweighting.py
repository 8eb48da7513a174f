"""Turns the failures of all strata into a word error rate at one p.

Each failure counts as the channel's probability of its error over the sum of all the strata's
densities, each times its shots. That is Veach and Guibas's balance heuristic: it is unbiased
whichever stratum drew a failure, and no failure is counted twice.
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
# Reweighting reaches this many deviations below a level, and does better there than a model.
_REACH = 3.0
_FITTED_LEVELS, _FITTED_FAILURES = 3, 5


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
        """How many failures of equal weight would be as precise."""
        return self.rate**2 / self.variance if self.variance else 0.0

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
    planted_shots = used[planted].shots if planted in used else 0
    density = planted_shots * suspicions / union if planted_shots else np.zeros(len(failures))
    for law, stratum in used.items():
        if not law.planted:
            density += stratum.shots * np.exp(_log_tilt(law.p, p, weights, length).clip(max=300))
    shares = factors / np.maximum(density, 1e-300)
    # A failure that a suspect explains has a suspicion of 1 or more.
    unseen = union / planted_shots if planted_shots else 0.0
    if not failures and not planted_shots:
        unseen = 1 / max(1, sum(stratum.shots for stratum in used.values()))
    on_floor = (converged == 1) | (suspicions >= _EXPLAINED) & (union < 1)
    parts = Part.of(shares[~on_floor], 0), Part.of(shares[on_floor], unseen)
    return Parts(Part.of(shares, unseen), *parts)


def angle(p: float, length: int) -> float:
    """A scale of p on which the weight of an error has a deviation of 1."""
    return 2 * math.sqrt(length) * math.asin(math.sqrt(p))


def extrapolated(strata: Mapping[Law, Stratum], p: float, length: int) -> float:
    """The waterfall at p if its lowest levels lie on a normal tail, or 0 if no model is due."""
    from scipy.special import ndtr, ndtri

    points = []
    for law in sorted(law for law in strata if not law.planted):
        lost = sum(not failure.converged for failure in strata[law].failures)
        if _FITTED_FAILURES <= lost < strata[law].shots:
            points.append((angle(law.p, length), ndtri(lost / strata[law].shots), lost**0.5))
    if len(points) < 2 or angle(p, length) > points[0][0] - _REACH:
        return 0.0
    levels, probits, precisions = np.array(points[:_FITTED_LEVELS]).T
    # The weight of the error alone sets a slope of 1, and all else can only flatten it.
    slope = np.clip(np.polyfit(levels, probits, 1, w=precisions)[0], 0.2, 1)
    return float(ndtr(probits[0] + slope * (angle(p, length) - levels[0])))

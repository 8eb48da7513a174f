"""Turns the failures of all strata into a word error rate at one p.

Each failure counts as the channel's probability of its error over the sum of all the strata's
densities, each times its shots. That is Veach and Guibas's balance heuristic: it is unbiased
whichever stratum drew a failure, and no failure is counted twice. But where few shots were
drawn it is usually too low, so the interval allows for the failure that would weigh most there.
"""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from qcsearch.error_rates.estimation.strata import Law, Stratum
from qcsearch.error_rates.estimation.unseen import Unseen, log_chances, soft_max
from qcsearch.error_rates.results.tally import CONFIDENCE
from qcsearch.support.compiling import Array

# With this much suspicion, a light operator is nearly as likely as the truth.
_EXPLAINED = 0.3
# Near the threshold a decoder settles on wrong words too, and those are no floor.
_HIGHEST_FLOOR = 0.1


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
    """The floor is the shots that a light operator explains, or that settled on a wrong word."""

    whole: Part
    waterfall: Part
    floor: Part


class Target(NamedTuple):
    """A p that is asked for, as that of its planted law: with its `number` among the suspicions.

    A failure that no suspect explains takes `order` errors or more. One that settled is part of
    the floor if the decoder `iterates`.
    """

    planted: Law
    number: int
    union: float
    length: int
    order: int = 1
    iterates: bool = True


def _weights_in_play(target: Target, laws: Iterable[Law]) -> Array:
    mean = target.planted.p * target.length
    top = max(mean, target.order, *(law.mean_weight(target.length) for law in laws))
    last = min(target.length, top + 8 * math.sqrt(top) + 10)
    return np.arange(max(1, int(mean - 8 * math.sqrt(mean))), int(last) + 1)


def _log_law(law: Law, weights: Array, length: int) -> Array:
    """The chance of each weight. Errors of one weight are as likely as the channel makes them."""
    if law.planted or law.weight:
        return np.where((weights == law.weight) & (not law.planted), 0.0, -np.inf)
    return log_chances(law.p, weights, length)


class Evidence:
    """All that the strata say of one target. `laws` are those that bear on it, and any `more`."""

    def __init__(self, strata: Mapping[Law, Stratum], target: Target, more: Iterable[Law] = ()):
        planted, length, self._union = target.planted, target.length, target.union
        used = {law: strata[law] for law in strata if law == planted or not law.planted}
        self.laws = list(dict.fromkeys([planted, *used, *more]))
        self.shots = np.array([used.get(law, Stratum()).shots for law in self.laws], float)
        rows = [
            (f.weight, f.factor, f.suspicions[target.number], f.converged, law != planted)
            for law, stratum in used.items()
            for f in stratum.failures
        ]
        weights, factors, suspicions, converged, unplanted = np.reshape(rows, (-1, 5)).T
        channel = log_chances(planted.p, weights, length)
        # By [law, failure], how many times likelier the law makes the error than the channel does.
        self._ratios = np.exp(
            [(_log_law(law, weights, length) - channel).clip(max=300) for law in self.laws]
        )
        self._ratios[0] = suspicions / (target.union or math.inf)
        self._factors = factors
        self._shares = factors / np.maximum(self.shots @ self._ratios, 1e-300)

        explained = (suspicions >= _EXPLAINED) & (target.union < 1)
        settled = (converged == 1) & (target.iterates and self._shares.sum() < _HIGHEST_FLOOR)
        self._on_floor = settled | explained
        # A lighter failure than should be possible overrules the order.
        order = int(weights[~explained].clip(1).min(initial=target.order))
        in_play = _weights_in_play(target, self.laws)
        chances = np.exp(log_chances(planted.p, in_play, length))
        self._by_weight = np.exp([_log_law(law, in_play, length) for law in self.laws])
        expected = self.shots[:, None] * self._by_weight
        # Stronger noise is given no credit for weights that its shots are unlikely to have reached.
        reached = np.cumsum(expected[:, ::-1], axis=1)[:, ::-1] >= 1
        reached[[law.p <= planted.p for law in self.laws]] = True
        self._any, self._unexplained = (
            Unseen(in_play, chances, (expected * reached).sum(axis=0), least, weights[among])
            for least, among in ((1, unplanted == 1), (order, (unplanted == 1) & ~explained))
        )

    def _planted_limit(self, shots: Array) -> Array:
        """The most that a failure weighs if a suspect explains it, for S is then 1 or more."""
        return self._union / np.maximum(shots[..., 0], 1e-30)

    def parts(self) -> Parts:
        shares, on_floor, lost = self._shares, self._on_floor, self._unexplained.heaviest
        settled = min(self._any.heaviest, float(self._planted_limit(self.shots)))
        parts = Part.of(shares[~on_floor], lost), Part.of(shares[on_floor], settled)
        return Parts(Part.of(shares, max(lost, settled)), *parts)

    def widths(self, added: Array) -> Array:
        """About how wide the interval would be, after each row of further shots by law."""
        shots, by_weight = self.shots + added, added @ self._by_weight
        weighing = self._factors / np.maximum(shots @ self._ratios, 1e-300)
        unseen = [
            self._unexplained.after(by_weight),
            np.minimum(self._any.after(by_weight), self._planted_limit(shots)),
            weighing.max(axis=1, initial=0),
        ]
        more, deviation = soft_max(np.column_stack(unseen)), np.sqrt(weighing @ self._shares)
        return 2 * deviation + 2 * np.hypot(deviation, more) + 1.7 * more


def angle(p: float, length: int) -> float:
    """A scale of p on which the weight of an error has a deviation of 1."""
    return 2 * math.sqrt(length) * math.asin(math.sqrt(p))

"""A quick forecast of a pair's word error rate. It steers the search, and is never reported.

The waterfall comes from the EXIT tunnel, widened by the spread of the number of errors in a
block. The floor is a union estimate: the outer spectrum, at the inner code's Bhattacharyya
parameter once it has been told nearly everything.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from qcsearch.codes.channel import PauliChannel
from qcsearch.error_rates.exit_charts.curves import Lane
from qcsearch.error_rates.exit_charts.tunnel import LogitCurve, headroom
from qcsearch.seeds.seed import Seed

# The Bhattacharyya bound overstates each term by about this much.
_UNION_SLACK = 0.1
# Few levels, so each is measured well. The last sets the floor. It is short of full information
# because a shot ends as soon as its estimate repeats.
INNER_LEVELS = (0.0, 0.08, 0.2, 0.35, 0.55, 0.75, 0.92)
OUTER_OFFSETS = (-1, -0.55, -0.35, -0.22, -0.1, 0.03, 0.25, 0.6)


@dataclass(frozen=True, kw_only=True)
class Target:
    """The aim is the least WER(`channel`) + `floor_weight` * WER(`floor_channel`)."""

    qubits: int
    rate: float
    channel: PauliChannel
    floor_channel: PauliChannel
    floor_weight: float
    iterations: int

    @property
    def spread(self) -> float:
        """The deviation of a block's share of errors, with a fifth more for all else."""
        p = min(max(self.channel._level, 1e-4), 0.5)
        return 1.2 * math.sqrt(p * (1 - p) * self.rate / self.qubits)

    @property
    def probe_p(self) -> float:
        """Where a good pair's threshold lies, so that little is extrapolated."""
        return min(0.75, self.channel._level + 1.5 * self.spread)

    @property
    def recursion_gain(self) -> float:
        """The factor on a recursive inner seed's Bhattacharyya parameter.

        Such a seed is fooled only by errors that the interleaver brings together two by two, so
        each qubit of an outer path costs about the square root of the block's length.
        """
        return min(1.0, 3 / math.sqrt(self.qubits))

    def log_cost(self, rates: tuple[float, float]) -> float:
        return math.log(max(rates[0] + self.floor_weight * rates[1], 1e-300))

    def inner_lanes(self) -> list[Lane]:
        probing = self.channel._at_level(self.probe_p)
        return [
            *((level, probing) for level in INNER_LEVELS),
            (INNER_LEVELS[-1], self.floor_channel),
        ]


class InnerProfile(NamedTuple):
    seed: Seed
    curve: LogitCurve
    confusions: tuple[float, float]
    """At the waterfall and at the floor."""


class OuterProfile(NamedTuple):
    seed: Seed
    curve: LogitCurve
    free_distance: int
    terms: tuple[float, ...]


def floors(
    target: Target, k: int, distance: int, terms: tuple[float, ...], inner: InnerProfile
) -> tuple[float, float]:
    """The error floor on each of the target's two channels."""
    high, low = (
        sum(count * confusion ** (distance + extra) for extra, count in enumerate(terms))
        for confusion in inner.confusions
    )
    scale = _UNION_SLACK * target.qubits / k
    return scale * high, scale * low


def forecast(target: Target, outer: OuterProfile, inner: InnerProfile) -> tuple[float, float]:
    """The WER on each of the target's two channels."""
    threshold = target.probe_p * math.exp(headroom(inner.curve, outer.curve, target.iterations))
    margin = max(-500, (threshold - target.channel._level) / target.spread)
    # Past the threshold the figure keeps rising, so that a search there has a slope to follow.
    waterfall = (math.erfc(margin / math.sqrt(2)) if margin > 0 else math.exp(-0.8 * margin)) / 2
    high, low = floors(target, outer.seed.k, outer.free_distance, outer.terms, inner)
    return waterfall + high, low

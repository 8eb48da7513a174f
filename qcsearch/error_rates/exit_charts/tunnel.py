"""The decoding trajectory between two EXIT curves, and the threshold that it predicts."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from qcsearch.codes.channel import PauliChannel, require_qubits_alike
from qcsearch.codes.mixture import Mixture, as_mixture, nominal_ebit_rate, nominal_rate
from qcsearch.error_rates.exit_charts.curves import INNER_POINTS, curve_at, exit_curve
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array, compiled
from qcsearch.support.errors import require_positive

# No non-catastrophic inner code reaches (1, 1), so the tunnel counts as open at this information.
GOAL, _CLEAR_OF_GOAL = 0.95, 0.965
USUAL_ITERATIONS = 32
# The logit of an inner curve falls by about this much for each unit of ln p.
_LOGIT_SLOPE = 4.0
# The curve of a catastrophic inner stage leaps from 0, too steeply to be interpolated.
_TUNNEL_POINTS = (*INNER_POINTS, 0.005, 0.02)


class LogitCurve(NamedTuple):
    """EXIT curves are nearly straight on a logit scale, so they are interpolated on it."""

    points: Array
    logits: Array


def logit_curve(a_priori: Sequence[float], extrinsic: Sequence[float] | Array) -> LogitCurve:
    inside = np.clip(extrinsic, 1e-4, 1 - 1e-5)
    return LogitCurve(np.array(a_priori, dtype=np.float64), np.log(inside / (1 - inside)))


@compiled
def _read_curve(logit: LogitCurve, at: float, shift: float) -> float:
    (points, curve), right = logit, 1
    while right < points.size - 1 and points[right] < at:
        right += 1
    part = min(1.0, (at - points[right - 1]) / (points[right] - points[right - 1]))
    return 1 / (1 + math.exp(shift - curve[right - 1] - part * (curve[right] - curve[right - 1])))


@compiled
def headroom(inner: LogitCurve, outer: LogitCurve, iterations: int) -> float:
    """By how much ln p may exceed that of the inner curve before the tunnel closes.

    The figure is exact at 0, and an extrapolation away from it.
    """
    low, high = -3.0, 1.0
    for _ in range(14):
        middle, level = (low + high) / 2, 0.0
        for _ in range(iterations):
            passed = _read_curve(inner, level, _LOGIT_SLOPE * middle)
            before, level = level, _read_curve(outer, passed, 0.0)
            if level >= GOAL or level <= before:
                break
        low, high = (middle, high) if level >= GOAL else (low, middle)
    return (low + high) / 2


def outer_curve(outer: Seed | Mixture, steps: int) -> LogitCurve:
    return logit_curve(*astuple(exit_curve(outer, steps=steps)))


def levels_off(outer: LogitCurve) -> bool:
    """Whether an outer curve ends too near the goal, or under it, to tell a threshold.

    One with a stabilizer of weight 1 does, for that error is never learnt, and does no harm.
    """
    return bool(1 / (1 + math.exp(-outer.logits[-1])) < _CLEAR_OF_GOAL)


def inner_curve(inner: Seed | Mixture, channel: PauliChannel, steps: float) -> LogitCurve:
    return logit_curve(*astuple(curve_at(_TUNNEL_POINTS, as_mixture(inner), channel, steps)))


@normalized
def exit_threshold(
    outer: Seed | Mixture,
    inner: Seed | Mixture,
    *,
    channel: PauliChannel | None = None,
    iterations: int = USUAL_ITERATIONS,
    steps: int = 60_000,
) -> float:
    """The largest p at which the curves let the decoder through within `iterations`.

    Args:
        outer: The outer seed or mixture.
        inner: The inner one.
        channel: The kind of noise, depolarizing by default. Its own p is not used, unless it has
            erasures. Both are then scaled together, and the threshold is their sum.
        iterations: The iterations allowed.
        steps: The trellis steps over which each point of a curve is averaged.

    >>> from qcsearch import load_seed
    >>> seed = load_seed("pto-3-1-3")
    >>> round(exit_threshold(seed, seed, steps=6000), 2)
    0.13
    """
    require_positive(iterations=iterations)
    channel = channel or PauliChannel(0.1)
    require_qubits_alike(channel, "EXIT curves need")
    as_outer = outer_curve(outer, steps)
    first, second = as_mixture(outer), as_mixture(inner)
    if all(KernelGraph(seed).catastrophic for seed in second.seeds):
        warnings.warn(
            "the EXIT threshold may be far too low: a catastrophic inner stage can start to "
            "decode from the ends of its blocks, which the curves leave out",
            stacklevel=3,
        )
    elif levels_off(as_outer) and len(first.parts) == 1:
        message = (
            f"the EXIT threshold may be far too low: the outer curve ends near or under {GOAL}"
        )
        warnings.warn(message, stacklevel=3)
    rate = nominal_rate(first, as_outer=True) * nominal_rate(second, as_outer=False)
    ebit_rate = nominal_ebit_rate(first, second)
    ceiling = channel._level_bound(0, ebit_rate)
    p = 0.8 * channel._level_bound(rate, ebit_rate) or 0.01
    for used in (steps / 8, steps / 8, steps / 2, steps):
        room = headroom(inner_curve(inner, channel._at_level(p), used), as_outer, iterations)
        p = min(ceiling, p * math.exp(room))
    return p

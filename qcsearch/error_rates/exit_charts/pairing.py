"""Names a pair of seeds that cannot work at some noise, before it is simulated there."""

import functools
import math
import warnings
from collections.abc import Sequence
from typing import NamedTuple

from qcdecoder.vectorized.probe import LANES
from qcsearch.codes.channel import DEPOLARIZING, PauliChannel
from qcsearch.error_rates.exit_charts.curves import CHUNK_STEPS
from qcsearch.error_rates.exit_charts.tunnel import (
    USUAL_ITERATIONS,
    exit_threshold,
    headroom,
    inner_curve,
    levels_off,
    outer_curve,
)
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import pair_ebit_rate, pair_rate
from qcsearch.support.errors import AboveThresholdWarning
from qcsearch.support.parallel.workers import interruptibly

# This many steps put a threshold within about 3%, and take this many chunks of all the curves.
_STEPS, _CHUNKS = 4 * CHUNK_STEPS, 12
_DOUBT = 0.03
# One chunk of each curve clears a pair that has this much room in ln p.
_CLEAR = 0.05
# The check may take this long, or this share of the run that it would warn of.
_SECONDS, _SHARE = 0.3, 0.2


class DesignedPair(NamedTuple):
    """A shipped pair, and its EXIT threshold under depolarizing noise."""

    name: str
    rate: float
    ebit_rate: float
    threshold: float


# Catalogs are not read at this level, so a test holds these to the shipped seeds' curves.
DESIGNED_PAIRS = (
    DesignedPair("turbo-1-9", 1 / 9, 0, 0.140),
    DesignedPair("turbo-1-4", 1 / 4, 0, 0.102),
    DesignedPair("turbo-4-9", 4 / 9, 0, 0.063),
    DesignedPair("turbo-1-9-assisted", 1 / 9, 2 / 3, 0.350),
)


@functools.lru_cache(maxsize=256)
def threshold_exceeded(
    outer: Seed, inner: Seed, channel: PauliChannel, iterations: int = USUAL_ITERATIONS
) -> float | None:
    """The pair's EXIT threshold, roughly, if the channel's noise is clearly above it."""
    curves = inner_curve(inner, channel, CHUNK_STEPS), outer_curve(outer, CHUNK_STEPS)
    if headroom(*curves, iterations) > _CLEAR or levels_off(outer_curve(outer, _STEPS)):
        return None
    threshold = exit_threshold(outer, inner, channel=channel, iterations=iterations, steps=_STEPS)
    return threshold if channel._level > (1 + _DOUBT) * threshold else None


def _better_choice(outer: Seed, inner: Seed, channel: PauliChannel) -> str:
    rates = pair_rate(outer.shape, inner.shape), pair_ebit_rate(outer.shape, inner.shape)
    if channel._level >= (bound := channel._level_bound(*rates)):
        return f"The hashing bound at this rate is {bound:.3f}: take less noise, or a lower rate."
    plain = channel.ratios == DEPOLARIZING and not channel.erasure
    for pair in DESIGNED_PAIRS if plain else ():
        if math.dist(rates, (pair.rate, pair.ebit_rate)) > 1e-9:
            continue
        if pair.threshold > channel.p:
            return (
                f"The shipped pair of this rate has {pair.threshold:.3f}: "
                f"--outer {pair.name}-outer --inner {pair.name}-inner"
            )
        if pair.ebit_rate:
            return "No shipped pair does better at this rate: take less noise, or a lower rate."
        return f"`qcsearch design --rate {rates[0]:.4g} --length N` gets nearer the hashing bound."
    shapes = (",".join(map(str, seed.shape.numbers)) for seed in (outer, inner))
    return "`qcsearch design --outer {} --inner {}` chooses a pair by its WER{}.".format(
        *shapes, "" if plain else ", given this kind of noise"
    )


def _is_checked(point: Experiment, shots: float, seconds: float) -> bool:
    """Curves say too little of a catastrophic seed, a mixture, and noise that varies."""
    outer, inner, channel = point.outer, point.inner, point.channel
    if not (isinstance(outer, Seed) and isinstance(inner, Seed) and channel._level):
        return False
    if channel.burst_length or len(channel.ratios) > 1:
        return False
    steps = sum(block.steps for block in point.code.blocks)
    check = _CHUNKS * CHUNK_STEPS * LANES * point.code._seconds / steps
    run = min(seconds, shots * point.iterations * point.code._seconds)
    affordable = check <= max(_SECONDS, _SHARE * run)
    return affordable and not any(KernelGraph(seed).catastrophic for seed in (outer, inner))


def warn_if_above_threshold(
    points: Sequence[Experiment], shots: int | None, errors: int | None, seconds: float | None
) -> None:
    """Warn once of each pair and kind of noise, at its noisiest point, given the run's limits."""
    failing_shots = min(shots or math.inf, errors or math.inf)
    noisiest = {
        (point.outer, point.inner, point.channel.ratios): point
        for point in sorted(points, key=lambda point: (point.channel._level, point.qubits))
        if point.inner is not None
    }
    for point in noisiest.values():
        if not _is_checked(point, failing_shots, seconds or math.inf):
            continue
        outer, inner, channel = point.outer, point.inner, point.channel
        assert isinstance(outer, Seed) and isinstance(inner, Seed)
        iterations = max(point.iterations, USUAL_ITERATIONS)
        check = functools.partial(threshold_exceeded, outer, inner, channel, iterations)
        if (threshold := interruptibly(check)) is not None:
            noise = f"{'p + erasure' if channel.erasure else 'p'} = {channel._level:g}"
            message = (
                f"{noise} is above the EXIT threshold of outer {outer.name} with inner "
                f"{inner.name}, which is about {threshold:.3f}, so a long block loses nearly every "
                f"word. {_better_choice(outer, inner, channel)}"
            )
            warnings.warn(message, AboveThresholdWarning, stacklevel=4)

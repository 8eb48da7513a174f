"""The mean word error rate of a random stabilizer code that is decoded to the likeliest error.

Errors of equal probability form a class. Let a be a class's size over the number of syndromes, and
b the sum of a over all likelier classes. An error of that class is then decoded with probability
exp(-b) (1 - exp(-a)) / a. This is a yardstick and no bound: a degenerate code can beat it.
"""

import functools
import math
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from qcsearch.codes.channel import (
    PauliChannel,
    parse_channel,
    require_memoryless,
    require_qubits_alike,
)
from qcsearch.codes.options import NOISE_OPTIONS
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError

SHORT = 1000
"""Results show the figure for codes of up to this many qubits, and for all tail-biting ones."""

_MOST_CLASSES = 4_000_000
_NEGLIGIBLE = 1e-40


def _likely_counts(trials: int, chance: float, *, from_zero: bool) -> Array:
    from scipy.stats import binom

    likely = np.flatnonzero(binom.pmf(np.arange(trials + 1), trials, chance) > _NEGLIGIBLE)
    return np.arange(0 if from_zero else likely[0], likely[-1] + 1)


def _classes(length: int, prior: Array, most: int) -> tuple[Array, Array]:
    """The logarithms of each class's size, and of each of its errors' probability."""
    from scipy.special import gammaln

    *others, (top, ties) = sorted(Counter(prior[prior > 0].tolist()).items())
    ranges = [
        _likely_counts(length, min(1, chance * count), from_zero=True) for chance, count in others
    ]
    if math.prod(map(len, ranges)) > most:
        raise InputError("this channel has too many kinds of error for a random code's figure")
    rest, sizes, chances = np.full(1, length), np.full(1, gammaln(length + 1)), np.zeros(1)
    for (chance, count), taken in zip(others, ranges, strict=True):
        rest = np.subtract.outer(rest, taken).ravel()
        sizes = np.add.outer(sizes, taken * math.log(count) - gammaln(taken + 1)).ravel()
        chances = np.add.outer(chances, taken * math.log(chance)).ravel()
    rest, sizes, chances = (each[rest >= 0] for each in (rest, sizes, chances))
    return sizes + rest * math.log(ties) - gammaln(rest + 1), chances + rest * math.log(top)


def _failure(length: int, bits: int, prior: Array, most: int) -> float:
    sizes, chances = _classes(length, prior, most)
    order = np.argsort(-chances, kind="stable")
    sizes, chances = sizes[order], chances[order]
    a = np.exp((sizes - bits * math.log(2)).clip(-700, 600))
    # The series keeps the digits of a small a.
    alone = np.where(a < 1e-6, -a / 2, np.log(-np.expm1(-a) / a))
    return float(np.exp(sizes + chances) @ -np.expm1(alone - np.cumsum([0, *a[:-1]])))


@functools.lru_cache(maxsize=1024)
def _mean_failure(length: int, qubits: int, channel: PauliChannel) -> float:
    from scipy.stats import binom

    erased, prior = _likely_counts(length, channel.erasure, from_zero=False), channel.priors(1)[0]
    most = _MOST_CLASSES // len(erased)
    rates = [_failure(length - e, length - qubits - 2 * e, prior, most) for e in erased.tolist()]
    return min(1.0, float(binom.pmf(erased, length, channel.erasure) @ rates))


@normalized
def random_code_wer(length: int, qubits: int, channel: PauliChannel) -> float:
    """The mean WER of a random stabilizer code under likeliest-error decoding: no bound.

    Args:
        length: The physical qubits N.
        qubits: The logical qubits K.
        channel: Noise that treats all qubits alike, with or without erasures.

    >>> f"{random_code_wer(72, 12, PauliChannel(0.05)):.1e}"
    '3.9e-04'
    """
    if not 0 < qubits <= length:
        raise InputError(f"a code needs from 1 to N logical qubits, not {qubits} in {length}")
    require_qubits_alike(channel, "a random code's figure needs")
    require_memoryless(channel, "a random code's figure", erasures=True)
    return _mean_failure(length, qubits, channel)


def channel_of(metadata: Mapping[str, Any]) -> PauliChannel | None:
    """The noise of a result, if its metadata tells all of it."""
    with suppress(InputError, KeyError, AttributeError):
        extras = {name: metadata[name] for name in NOISE_OPTIONS if name in metadata}
        return parse_channel(metadata["channel"], metadata["p"], **extras)
    return None


def figure_beside(metadata: Mapping[str, Any]) -> float | None:
    """The figure for a result, if its code is short and its noise has one."""
    length, channel = metadata.get("physical_qubits"), channel_of(metadata)
    if channel and isinstance(length, int) and not metadata.get("ebits"):
        with suppress(InputError):
            if length <= SHORT or metadata.get("tail_biting"):
                return random_code_wer(length, metadata["qubits"], channel)
    return None

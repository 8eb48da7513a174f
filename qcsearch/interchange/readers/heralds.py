"""Tells whether shots in `b8`, which has no line ends, have heralds after their syndromes."""

import numpy as np

from qcsearch.support.compiling import Array

# Of each test, on shots that are as they are said to be.
_FALSE_ALARM, _SHUFFLES = 1e-7, 20_000
_SHOTS_SHUFFLED = 120


def seem_missing(shots: Array, syndrome_bits: int, erasure: float) -> bool:
    """Whether the heralds of these shots are not those of such erasures.

    The caller has seen that the same bytes are whole shots without heralds too.
    """
    from scipy.special import betaln, xlogy

    heralds, size = shots[:, syndrome_bits:], -(-syndrome_bits // 8) * 8
    length, counts = heralds.shape[1], heralds.sum(axis=1, dtype=np.int64)
    # The bits that would pad those shots are all 0.
    places = np.arange(len(shots))[:, None] * (-(-shots.shape[1] // 8) * 8)
    padding = ((places + syndrome_bits + np.arange(length)) % size >= syndrome_bits).sum()
    stated = (xlogy(counts, erasure) + xlogy(length - counts, 1 - erasure)).sum()
    any_one_rate = betaln(1 + counts.sum(), 1 + heralds.size - counts.sum())
    any_rates = betaln(1 + counts, 1 + length - counts).sum()
    chance = min(xlogy(padding, 1 - erasure), stated - max(any_one_rate, any_rates))
    return bool(chance < np.log(_FALSE_ALARM))


def seem_present(shots: Array, length: int) -> bool:
    """Whether the ones of these shots keep to the pattern of longer shots, with heralds.

    Shots are alike wherever they stand, so the test is against shuffles of them.
    """
    shots = shots[:_SHOTS_SHUFFLED]
    count, bits = shots.shape
    size, longer = (-(-each // 8) * 8 for each in (bits, bits + length))
    is_syndrome = (np.arange(count)[:, None] * size + np.arange(bits)) % longer < bits
    scores = shots.astype(np.float32) @ is_syndrome.T.astype(np.float32)
    usual, rng = scores.sum(dtype=np.float64) / max(1, count), np.random.default_rng(0)
    for shuffles in (100, _SHUFFLES - 100):
        orders = rng.permuted(np.tile(np.arange(count, dtype=np.uint8), (shuffles, 1)), axis=1)
        totals = scores[orders, np.arange(count)].sum(axis=1, dtype=np.float64)
        if abs(totals - usual).max() >= abs(scores.trace(dtype=np.float64) - usual):
            return False
    return True

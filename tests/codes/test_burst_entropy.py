import itertools

import numpy as np
import pytest

from qcsearch import PauliChannel


def block_entropy(channel, length):
    """Of the errors on some qubits, given the heralds: a sum over no error, error and erasure."""
    leave, enter = 1 / channel.burst_length, 1 / channel.burst_gap
    chain, rates = np.array([[1 - enter, enter], [leave, 1 - leave]]), [channel.p, channel.burst_p]
    total, steady = 0.0, np.array([leave, enter]) / (leave + enter)
    for erased in itertools.product([0, 1][: 1 + bool(channel.erasure)], repeat=length):
        chances = steady[None]
        for lost in erased:
            seen = np.ones((1, 2)) if lost else np.array([np.subtract(1, rates), rates])
            chances = (chances[:, None] * seen).reshape(-1, 2) @ chain
        chances, count = chances.sum(axis=1), sum(erased)
        bits = -chances @ np.log2(chances.clip(1e-300))
        bits += 2 * count + (length - count) * (steady @ rates) * np.log2(3)
        total += bits * channel.erasure**count * (1 - channel.erasure) ** (length - count)
    return total


@pytest.mark.parametrize(
    ("p", "burst_p", "length", "gap", "erasure", "qubits"),
    [
        (0.02, 0.5, 3, 9, 0, 18),
        (0, 0.75, 1, 8, 0, 16),
        (0.01, 0.7, 2, 5, 0.2, 9),
        (0.1, 0.1, 1, 1, 0, 3),
    ],
)
def test_the_rate_is_what_one_more_qubit_adds(p, burst_p, length, gap, erasure, qubits):
    channel = PauliChannel(p, erasure=erasure, burst_p=burst_p, burst_length=length, burst_gap=gap)
    added = block_entropy(channel, qubits) - block_entropy(channel, qubits - 1)
    assert channel.hashing_rate() == pytest.approx(1 - added, abs=2e-4)


def test_the_bound_pays_for_finding_the_bursts():
    channel = PauliChannel(0, burst_p=0.75, burst_length=1, burst_gap=8)
    assert channel.hashing_bound(1 / 8) == pytest.approx(0.083, abs=1e-4)

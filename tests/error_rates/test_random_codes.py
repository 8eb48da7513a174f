import functools

import numpy as np
import pytest
from scipy.stats import binom

from qcsearch import InputError, PauliChannel, random_code_wer


@pytest.mark.parametrize(
    ("size", "p", "wer"),
    [((48, 6), 0.05, 1.2e-3), ((126, 28), 0.06, 5.7e-4), ((254, 28), 0.1, 7.5e-4)],
)
def test_the_reference_values(size, p, wer):
    assert random_code_wer(*size, PauliChannel(p)) == pytest.approx(wer, rel=0.05)


@pytest.mark.parametrize(
    "channel", [PauliChannel(0.1), PauliChannel.biased(0.15, 4), PauliChannel(0.03, erasure=0.2)]
)
def test_it_is_the_rate_of_random_syndromes(channel):
    rng, lost, trials = np.random.default_rng(0), 0.0, 60
    for erased in range(8):
        priors = [[0.25] * 4] * erased + [channel.priors(1)[0]] * (7 - erased)
        chances = functools.reduce(np.outer, priors).ravel()
        for _ in range(trials):
            likeliest = np.zeros(2**6)
            np.maximum.at(likeliest, rng.integers(2**6, size=len(chances)), chances)
            lost += binom.pmf(erased, 7, channel.erasure) * (1 - likeliest.sum()) / trials
    assert random_code_wer(7, 1, channel) == pytest.approx(lost, rel=0.1)


def test_bursts_have_no_figure():
    with pytest.raises(InputError, match="cannot take bursts"):
        random_code_wer(20, 2, PauliChannel(0.1, burst_p=0.3, burst_length=2, burst_gap=5))

import numpy as np
import pytest

import qcsearch
from qcsearch import PauliChannel, Tally
from samples import reference_seed

PAPER = reference_seed("pto-3-1-3")


@pytest.mark.parametrize("name", ["pto-3-1-3", "plain-3-2-2"])
def test_the_area_under_an_outer_curve_is_set_by_its_rate(name):
    """The normalizer of an [[n, k]] code has rate (n + k) / 2n, and the area is 1 less that."""
    seed = reference_seed(name)
    curve = qcsearch.exit_curve(seed, steps=6000)
    area = np.trapezoid([*curve.extrinsic, 1], [*curve.a_priori, 1])
    assert area == pytest.approx((1 - seed.k / seed.n) / 2, abs=0.02)


def test_an_uncoded_inner_curve_is_the_channel():
    channel = PauliChannel.biased(0.2, 3)
    curve = qcsearch.exit_curve(qcsearch.Seed(1, 1, 0, (2, 1)), channel, steps=600)
    np.testing.assert_allclose(curve.extrinsic, (1 + channel.hashing_rate()) / 2, atol=1e-4)


def test_the_threshold_parts_blocks_that_decode_from_those_that_do_not():
    threshold = qcsearch.exit_threshold(PAPER, PAPER, steps=12_000)
    code = qcsearch.TurboCode(PAPER, PAPER, 4000)
    below, above = (
        qcsearch.decoding_trajectory(code, PauliChannel(threshold + step), iterations=20)
        for step in (-0.007, 0.007)
    )
    assert below[-1][1] > 0.99 and above[-1][1] < 0.3
    start = qcsearch.exit_curve(PAPER, PauliChannel(threshold - 0.007), steps=6000).extrinsic[0]
    assert below[0][0] == pytest.approx(start, abs=0.04)


def test_the_pseudo_threshold_of_straight_curves():
    def tally(qubits, p):
        rate = 1 / (1 + np.exp(-qubits * (p - 0.103)))
        return Tally(metadata={"qubits": qubits, "p": p}, shots=10**6, errors=round(10**6 * rate))

    points = [tally(qubits, p) for qubits in (50, 200) for p in (0.09, 0.1, 0.11)]
    assert qcsearch.pseudo_threshold(points) == pytest.approx(0.103, abs=1e-5)
    assert qcsearch.pseudo_threshold(points[:5]) is None

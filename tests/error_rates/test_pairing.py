import re
import warnings

import pytest

import qcsearch
from qcsearch import Experiment, PauliChannel, load_seed
from qcsearch.error_rates.exit_charts import pairing
from qcsearch.seeds.shape import pair_ebit_rate, pair_rate
from qcsearch.support.errors import AboveThresholdWarning


def warned(outer, inner, *channels, qubits=10):
    seeds = {"outer": load_seed(outer), "inner": load_seed(inner)}
    points = [Experiment(**seeds, qubits=qubits, channel=channel) for channel in channels]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        pairing.warn_if_above_threshold(points, 100, None, None)
    return [str(each.message) for each in caught if each.category is AboveThresholdWarning]


def test_the_pair_of_best_distances_is_named_with_its_threshold_and_one_that_works():
    bad = "best-3-1-4-outer", "best-3-1-4-inner"
    (message,) = warned(*bad, PauliChannel(0.11), PauliChannel(0.05), PauliChannel(0.1))
    assert message.startswith("p = 0.11 is above")
    assert float(re.search(r"about ([\d.]+),", message)[1]) == pytest.approx(0.086, abs=0.003)
    better = re.search(r"--outer (\S+) --inner (\S+)", message).groups()
    assert not warned(*better, PauliChannel(0.11)) and not warned(*bad, PauliChannel(0.08))


@pytest.mark.parametrize("pair", pairing.DESIGNED_PAIRS, ids=lambda pair: pair.name)
def test_the_pairs_on_offer_have_their_rates_and_thresholds(pair):
    names = f"{pair.name}-outer", f"{pair.name}-inner"
    outer, inner = map(load_seed, names)
    rates = pair_rate(outer.shape, inner.shape), pair_ebit_rate(outer.shape, inner.shape)
    assert rates == pytest.approx((pair.rate, pair.ebit_rate))
    assert qcsearch.exit_threshold(outer, inner, steps=4800) == pytest.approx(pair.threshold, 0.02)
    assert not warned(*names, PauliChannel(pair.threshold))
    (message,) = warned(*names, PauliChannel(1.06 * pair.threshold))
    assert f"--outer {pair.name}" not in message


@pytest.mark.parametrize(
    ("seed", "channel", "words"),
    [
        ("pto-3-1-3", PauliChannel(0.2), "hashing bound at this rate is 0.160"),
        ("pto-3-1-3", PauliChannel(0, erasure=0.43), "p + erasure = 0.43"),
        ("best-4-1-2", PauliChannel(0.165), "design --outer 4,1,2 --inner 4,1,2"),
    ],
)
def test_the_advice_suits_the_rate_and_the_noise(seed, channel, words):
    assert words in warned(seed, seed, channel)[0]


def test_no_curve_is_measured_where_it_would_be_slow_or_say_nothing(monkeypatch):
    monkeypatch.setattr(pairing, "threshold_exceeded", lambda *pair: 0.0)
    noisy, bursty = PauliChannel(0.2), PauliChannel(0.2, burst_p=0.5, burst_length=5, burst_gap=50)
    assert warned("pto-3-1-3", "pto-3-1-3", noisy)
    assert not warned("best-3-1-8", "best-3-1-8", noisy)
    assert not warned("pto-3-1-3", "pto-3-1-3", bursty)


def test_a_catastrophic_inner_stage_gets_a_threshold_near_its_waterfall_and_a_caution():
    point = Experiment.of(qcsearch.load_code("code-1-2-9k"), PauliChannel(0.06))
    with pytest.warns(UserWarning, match="may be far too low"):
        threshold = qcsearch.exit_threshold(point.outer, point.inner, iterations=200, steps=600)
    assert threshold == pytest.approx(0.065, abs=0.003)


def test_an_outer_curve_that_levels_off_raises_no_false_alarm():
    """This outer seed has a stabilizer of weight 1, and the pair decodes well at p = 0.01."""
    pair = "3,1,2:520,272,8,468,2,1,136,72,544,16", "3,1,2:616,256,8,52,2,1,384,104,40,152"
    assert not warned(*pair, PauliChannel(0.01))
    with pytest.warns(UserWarning, match="outer curve ends"):
        qcsearch.exit_threshold(*map(load_seed, pair), steps=600)

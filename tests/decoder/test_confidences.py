"""The list decoder's confidences, against sums over all errors."""

import numpy as np
import pytest

import qcsearch
from all_errors import AllErrors
from qcdecoder.listing import exact_sums
from qcdecoder.listing.decoder import ListDecoder
from qcsearch import Experiment, PauliChannel, TailBitingCode, load_seed
from qcsearch.error_rates.simulation.shots import ShotRange, decode_sample, draw_shots, run_shots

BURSTS = {"burst_p": 0.5, "burst_length": 4, "burst_gap": 40}
CHANNELS = [
    PauliChannel(0.04),
    PauliChannel.biased(0.06, 10),
    PauliChannel(0.02, erasure=0.1),
    PauliChannel(0.01, **BURSTS),
]


def decoded_shots(code, channel, shots):
    point = Experiment.of(code, channel)
    sample = draw_shots(point, 0, shots)
    return sample, *decode_sample(point, sample)


@pytest.mark.parametrize("channel", CHANNELS)
def test_a_small_trellis_gives_the_sum_over_all_errors(channel):
    code = TailBitingCode(load_seed("best-3-2-2"), 6, length=9)._with_decoder(list_size=200)
    everything, (sample, decoded, _) = AllErrors(code), decoded_shots(code, channel, 30)
    # A chain of 9 qubits is summed one qubit at a time.
    tables = sample.noise(channel, code.length).tables(0, 30).astype(float)
    noise = channel._noise(code.length)
    for shot, syndrome in enumerate(sample.syndromes):
        table = tables[shot % len(tables)]
        if shot < len(tables):
            states = len(table)
            chances, chain = noise.steady[None, :states], noise.chain[:states, :states]
            for qubit in range(code.length):
                chances = (chances[:, None] * table[:, qubit].T).reshape(-1, states) @ chain
        exact = everything.posterior(chances.sum(axis=1), syndrome)[tuple(decoded.estimates[shot])]
        assert 1 - decoded.confidences[shot] == pytest.approx(1 - exact, rel=1e-6, abs=1e-12)


@pytest.mark.parametrize("channel", CHANNELS)
@pytest.mark.parametrize(("seed", "checks"), [("best-3-1-2-outer", 0), ("best-3-1-1", 6)])
def test_rivals_weigh_about_what_the_exact_sums_give(monkeypatch, seed, checks, channel):
    code = TailBitingCode(load_seed(seed), 14 - checks, checks=checks)._with_decoder(
        list_size=1 << 14
    )
    monkeypatch.setattr(exact_sums, "_STATES_A_QUBIT", 1 << 13)
    exact = 1 - decoded_shots(code, channel, 250)[1].confidences
    monkeypatch.setattr(ListDecoder, "_unlisted", lambda self, noise: self._rivals)
    claimed = 1 - decoded_shots(code, channel, 250)[1].confidences
    assert not np.allclose(exact, claimed, rtol=1e-6)
    assert exact.sum() == pytest.approx(claimed.sum(), rel=0.2)
    decades = np.floor(np.log10(claimed.clip(1e-12)))
    for decade in np.unique(decades):
        # A heavy rival is counted by its chance, so one shot of a bin may have met with one.
        usual = np.sort(exact[decades == decade])[:-1]
        assert usual.sum() < 2 * claimed[decades == decade].sum() + 1e-12


def test_a_light_rival_that_the_list_does_not_reach_counts():
    code, error, rival = qcsearch.load_code("short-72-12"), *np.zeros((2, 72), int)
    error[[27, 29, 32]], rival[[35, 36, 40, 42, 44]] = (2, 2, 1), (2, 3, 3, 3, 1)
    assert (code.syndrome(error) == code.syndrome(rival)).all()
    odds = (0.05 / 3 / 0.95) ** 2
    (confidence,) = code.decode(code.syndrome(error), PauliChannel(0.05)).confidences
    assert odds / (1 + odds) < 1 - confidence < 1.1 * odds


def test_a_light_ring_loses_no_shot_that_it_calls_safe():
    code = TailBitingCode(load_seed("best-3-1-1"), 16)
    outcomes = run_shots(ShotRange(Experiment.of(code, PauliChannel(0.03)), 0, 8000))
    failed, doubts = outcomes.wrong_qubits > 0, 1 - outcomes.confidences
    assert not failed[doubts < 1e-5].any()
    assert failed.sum() == pytest.approx(doubts.sum(), rel=0.1)


@pytest.mark.parametrize("scatter", [False, True])
def test_under_bursts_the_failures_are_foretold_and_short_lists_are_flagged(scatter):
    code = qcsearch.load_code("short-48-6")._with_decoder(list_size=1 << 17)
    channel = PauliChannel(0.005, burst_p=0.5, burst_length=10, burst_gap=60)
    outcomes = run_shots(ShotRange(Experiment.of(code, channel, scatter=scatter), 0, 400))
    failed = outcomes.wrong_qubits > 0
    assert failed.sum() > 40
    assert (1 - outcomes.confidences).sum() == pytest.approx(failed.sum(), rel=0.2)
    assert outcomes.flagged[failed].mean() > 0.8 and (outcomes.flagged & outcomes.converged).any()


def test_errors_that_bursts_rule_out_leave_a_probability():
    channel = PauliChannel(0, burst_p=0.75, burst_length=1, burst_gap=8)
    code = qcsearch.load_code("short-48-6")._with_decoder(list_size=1 << 17)
    decoded = code.decode(draw_shots(Experiment.of(code, channel), 0, 300).syndromes, channel)
    assert ((decoded.confidences >= 0) & (decoded.confidences <= 1)).all()
    assert decoded.posteriors.sum(axis=2) == pytest.approx(1, abs=1e-5)


def test_a_shot_has_the_same_confidence_alone_as_among_shots_without_errors():
    code, channel = qcsearch.load_code("short-48-6"), qcsearch.PauliChannel(0.05)
    errors = np.zeros((6, 48), np.uint8)
    errors[1, :3], errors[3, 7] = 2, 1
    syndromes = [code.syndrome(error) for error in errors]
    alone = [code.decode(each, channel).confidences[0] for each in syndromes]
    together = code.decode(syndromes, channel).confidences
    assert 1 - together == pytest.approx(1 - np.array(alone), rel=1e-9, abs=0)
    assert len(set(alone)) == 3

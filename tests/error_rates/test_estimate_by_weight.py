"""Estimates of codes without stages: rings and block codes."""

import itertools
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import qcsearch
from qcsearch import BlockCode, PauliChannel, TailBitingCode
from qcsearch.error_rates.estimation.planting import odds_of, suspicion
from qcsearch.error_rates.estimation.reweighting import Evidence, Target
from qcsearch.error_rates.estimation.strata import Failure, Law, Stratum, errors_of_weight
from qcsearch.error_rates.estimation.suspects import Found, suspects_of
from qcsearch.support.parallel.workers import NEVER
from samples import DATA

RING = TailBitingCode(qcsearch.load_seed("best-3-1-2"), 2, checks=4)
OPTIONS = "--outer best-3-1-2 --qubits 2 --checks 4 --tail-biting --workers 1"
BIASED = ((1, 1, 6),)


def light_failures(code, channel, most=3, **settings):
    """Every error of up to this weight that the decoder gets wrong."""
    errors = []
    for weight in range(1, most + 1):
        paulis = list(itertools.product((1, 2, 3), repeat=weight))
        for places in itertools.combinations(range(code.length), weight):
            errors.append(np.zeros((len(paulis), code.length), np.uint8))
            errors[-1][:, places] = paulis
    shots = code._sample(errors := np.concatenate(errors))
    decoded = code.decode(shots.syndromes, channel, **settings)
    return errors[(decoded.estimates != shots.truths).any(axis=1)]


def chance_of(errors, channel):
    return channel.priors(1)[0][errors].prod(axis=1).sum()


def test_errors_of_one_weight_fall_anywhere_in_the_channels_proportions():
    errors = errors_of_weight(PauliChannel(0, BIASED), 2, 5, 0, 40_000)
    places, counts = np.unique(errors > 0, axis=0, return_counts=True)
    assert (places.sum(axis=1) == 2).all() and counts == pytest.approx([4000] * 10, rel=0.06)
    assert np.bincount(errors.ravel())[1:] == pytest.approx([60_000, 10_000, 10_000], rel=0.04)


@pytest.mark.parametrize("ratios", [((1, 1, 1),), BIASED])
def test_a_rings_estimate_is_the_sum_over_its_errors_far_below_any_count(ratios):
    channel = PauliChannel(1e-4, ratios)
    failures = light_failures(RING, channel)
    exact, settings = chance_of(failures, channel), {"channel": channel, "max_shots": 1000}
    found = [qcsearch.estimate(RING, 1e-4, rng_seed=seed, **settings)[0] for seed in range(4)]
    assert np.mean([each.wer for each in found]) == pytest.approx(exact, rel=0.15)
    intervals = [each.wer_interval for each in found]
    assert sum(low < exact < high < 2 * low for low, high in intervals) >= 3

    # What the operators up to each weight leave unexplained is as heavy as is claimed.
    suspects = suspects_of(RING, NEVER).suspects
    for most in (4, 5, 6):
        count = int((np.diff(suspects.piece_starts) <= most).sum())
        lighter = suspects._replace(suspect_starts=suspects.suspect_starts[: count + 1])
        order, odds = Found(lighter, most).order(channel), odds_of(lighter, channel, RING.length)
        covered = failures[np.count_nonzero(failures, axis=1) < order]
        assert all(suspicion(lighter, odds, error) > 0.3 for error in covered)
    assert len(covered) > 0


def test_a_list_that_is_too_short_is_not_trusted_on_light_errors():
    code = RING._with_decoder(list_size=40)
    channel = PauliChannel(1e-4)
    exact = chance_of(light_failures(code, channel, 2), channel)
    (found,) = qcsearch.estimate(code, 1e-4, max_shots=600, workers=1)
    assert found.wer_interval[0] < exact < found.wer_interval[1] and exact > 1e-6


def test_weights_that_were_not_sampled_stay_in_the_interval():
    target, failure = Target(Law(0.02, "x"), 0, 0.0, 72, 7), Failure(0, True, 8, 1.0, (0.0,))
    strata = {Law(weight=8): Stratum(100_000, 0, [failure])}
    assert Evidence(strata, target).parts().whole.interval[1] > 1.3e-5, "all of weight 9 may fail"
    strata[Law(weight=30)] = Stratum(2, 0, [failure._replace(weight=30)] * 2)
    assert Evidence(strata, target).parts().whole.interval[1] > 1.3e-5, "which these do not deny"
    strata[Law(weight=12)] = Stratum(1000)
    assert Evidence(strata, target).parts().whole.interval[1] < 1e-7


@pytest.mark.parametrize("algorithm", ["list", "bp-osd"])
def test_a_block_code_is_estimated_with_either_decoder(algorithm):
    hamming = [[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]]
    code, channel = BlockCode.from_css(hamming, hamming), PauliChannel(1e-3)
    exact = chance_of(light_failures(code, channel, algorithm=algorithm), channel)
    with pytest.warns(UserWarning, match="scatter has no effect"):
        (found,) = qcsearch.estimate(code, 1e-3, algorithm=algorithm, scatter=True, max_shots=600)
    assert found.wer_interval[0] < exact < found.wer_interval[1] < 3 * exact
    assert qcsearch.plot_results(found).axes[0].lines[0].get_ydata()[0] == found.wer


def test_a_file_of_version_2_opens_whole_and_resumes(cli):
    stored = json.loads((DATA / "estimates-v2.json").read_text())
    assert stored["version"] == 2 and any(each.get("weight") for each in stored["strata"])
    shutil.copy(DATA / "estimates-v2.json", "r.json")
    assert [each.to_json() for each in qcsearch.read_estimates("r.json")] == stored["estimates"]
    (point,) = cli(f"estimate {OPTIONS} --p 0.03 -o r.json --json --max-shots 300").json
    assert point["wer"] == pytest.approx(stored["estimates"][0]["wer"]) and point["shots"] == 300
    cli(f"estimate {OPTIONS} --p 0.03 -o r.json --max-shots 400")
    assert sum(each["shots"] for each in json.loads(Path("r.json").read_text())["strata"]) == 400


def test_a_rings_file_of_version_1_resumes_and_loses_no_shot(cli):
    before = json.loads((DATA / "estimates-v1-ring.json").read_text())
    shutil.copy(DATA / "estimates-v1-ring.json", "r.json")
    (point,) = cli(f"estimate {OPTIONS} --p 0.03 -o r.json --json --max-shots 600").json
    low, high = before["estimates"][0]["wer_interval"]
    assert point["shots"] == 600 and low < point["wer"] < high
    after = json.loads(Path("r.json").read_text())["strata"]
    for old, new in zip(before["strata"], after, strict=False):
        assert new["p"] == old["p"] and set(old["converged_wrong"]) <= set(new["converged_wrong"])

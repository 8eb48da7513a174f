import itertools
import json
import shutil

import numpy as np
import pytest

import qcsearch
from benchmarks import calibration
from qcsearch import Experiment, InputError, PauliChannel, TurboCode
from qcsearch.error_rates.estimation.planting import odds_of, plant, suspicion
from qcsearch.error_rates.estimation.reweighting import Evidence, Part, Target
from qcsearch.error_rates.estimation.sampling import Sampler, sharing_decoders
from qcsearch.error_rates.estimation.strata import Failure, Law, Stratum
from qcsearch.error_rates.estimation.suspects import UNSOUGHT, Suspects
from qcsearch.error_rates.results.tally import binomial_interval
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import NEVER
from samples import DATA, reference_seed

SMALL = qcsearch.load_seed("best-2-1-2")
PAIR = TurboCode(SMALL, SMALL, 12, padding=2)
OPTIONS = "--outer best-2-1-2 --inner best-2-1-2 --qubits 12 --padding 2"


def test_the_waterfall_part_agrees_with_direct_counts():
    """With no suspects, only tilted noise is drawn."""
    code = TurboCode(SMALL, SMALL, 60, checks=16)
    for p in (0.046, 0.056):
        experiment = Experiment.of(code, PauliChannel(p))
        sampler = Sampler(experiment, (p,), UNSOUGHT)
        with open_pool(1) as pool:
            while sampler.shots < 3000:
                sampler.run_round(pool, 3000 - sampler.shots, NEVER)
        (counted,) = qcsearch.simulate(experiment, max_shots=12_000, workers=1)
        whole = sampler.parts(0).whole
        assert 1e-3 < counted.wer < 2e-2 and whole.rate**2 > 5 * whole.variance
        spread = (whole.variance + counted.wer / counted.shots) ** 0.5
        assert abs(whole.rate - counted.wer) < 2.5 * spread


@pytest.mark.parametrize("ratios", [(1, 1, 1), (1, 0, 4)])
def test_an_estimate_equals_the_sum_over_all_errors(ratios):
    code = qcsearch.ConvolutionalCode(reference_seed("plain-3-2-2"), 2, padding=1)
    channel, errors = PauliChannel(0.001, (ratios,)), np.array(list(np.ndindex(*[4] * 8)), np.uint8)
    errors = errors[np.count_nonzero(errors, axis=1) <= 3]
    truths = [code.unencode(error)[0] for error in errors]
    estimates = code.decode([code.syndrome(error) for error in errors], channel).estimates
    exact = channel.priors(1)[0][errors].prod(axis=1) @ (estimates != truths).any(axis=1)
    found = [
        qcsearch.estimate(code, 0.001, channel=channel, max_shots=2000, rng_seed=seed)[0]
        for seed in range(4)
    ]
    assert np.mean([each.wer for each in found]) == pytest.approx(exact, rel=0.1)
    assert {(each.method, each.dominant) for each in found} == {("reweighted", "floor")}
    assert sum(each.wer_interval[0] < exact < each.wer_interval[1] for each in found) >= 3


def test_planted_errors_reweight_to_the_channel_even_where_pieces_overlap():
    letters = np.array([1, 6, 5, 11, 6, 10, 3], np.int32)
    starts = [np.array(each) for each in ([0, 2, 3], [0, 2, 3, 4], [0, 2, 4, 6, 7])]
    family = Suspects(starts[0], np.array([0, 1, 2], np.int32), *starts[1:], letters)
    channel, errors = PauliChannel(0.3, ((1, 2, 3),)), np.empty((200_000, 3), np.uint8)
    odds, prior = odds_of(family, channel, 3), channel.priors(1)[0]
    factors = plant(family, odds, channel.priors(3).cumsum(axis=1), 0, errors)
    assert factors.std() > 0.1
    for error in itertools.product((0, 1, 3), (0, 2), (0, 3)):
        drawn = factors[(errors == error).all(axis=1)].sum() / len(errors)
        density = suspicion(family, odds, np.array(error)) / odds.union
        assert drawn / density == pytest.approx(prior[list(error)].prod(), rel=0.15)


def test_both_parts_together_agree_with_direct_counts():
    (found,) = qcsearch.estimate(PAIR, 0.02, max_shots=3000)
    (counted,) = qcsearch.simulate(Experiment.of(PAIR, PauliChannel(0.02)), max_shots=20_000)
    assert counted.errors > 15 and 0 < found.floor < found.wer
    assert found.wer == pytest.approx(found.floor + found.waterfall)
    assert found.wer_interval[0] < counted.wer_interval[1] < 3 * found.wer
    assert found.wer_interval[1] > counted.wer_interval[0] > found.wer / 3


def test_plain_shots_give_the_plain_rate_and_about_its_interval():
    failures = [Failure(shot, shot < 3, 7, 1.0, (0.0,)) for shot in range(10)]
    parts = Evidence(
        {Law(0.1): Stratum(5000, 0, failures)}, Target(Law(0.1, "x"), 0, 0.0, 50)
    ).parts()
    assert [part.rate for part in parts] == pytest.approx([10 / 5000, 7 / 5000, 3 / 5000])
    assert parts.whole.interval == pytest.approx(binomial_interval(10, 5000), rel=0.01)
    assert Part.of(np.zeros(0), 1e-9).interval == pytest.approx((0, 3.689e-9), rel=1e-3)


def test_near_values_of_p_share_a_decoder():
    assert list(sharing_decoders([0.05, 0.01, 0.06, 0.07], 1.25)) == [
        (0.01,),
        (0.05, 0.06),
        (0.07,),
    ]


def test_the_command_resumes_plots_and_keeps_apart_from_counts(cli, tmp_path):
    line = f"estimate {OPTIONS} --p 0.02,0.022 -o low.json --json --max-shots"
    first = cli(line, 300, "--workers", 1).json
    assert first == cli(f"estimate {OPTIONS} --p 0.02,0.022 --json --max-shots 300").json
    assert [point["p"] for point in first] == [0.02, 0.022]
    assert cli(line, 300).json == first
    more = cli(line, 600).json
    assert (
        sum(s["shots"] for s in json.loads((tmp_path / "low.json").read_text())["strata"]) == 1200
    )
    assert [point.to_json() for point in qcsearch.read_estimates("low.json")] == more != first

    cli(f"simulate {OPTIONS} --interleaver-seed 0 --p 0.06,0.08 --max-shots 200 -o wer.csv")
    figure = qcsearch.plot_results(
        qcsearch.read_results("wer.csv"), estimates=qcsearch.read_estimates("low.json")
    )
    solid, dashed = (
        next(x for x in figure.axes[0].lines if list(x.get_xdata()) == levels)
        for levels in ([0.06, 0.08], [0.02, 0.022])
    )
    assert (solid.get_linestyle(), dashed.get_linestyle()) == ("-", "--")
    assert solid.get_color() == dashed.get_color()
    cli("plot wer.csv low.json -o both.png")
    assert "no QER" in cli("plot low.json --metric qer", status=2).err
    assert "not a file of estimates" in cli(f"estimate {OPTIONS} --p 0.02 -o wer.csv", status=2).err
    assert "not a result file" in cli(f"simulate {OPTIONS} --p 0.02 -o low.json", status=2).err
    damaged = (tmp_path / "low.json").read_text().replace("0.02,", "NaN,", 1)
    (tmp_path / "nan.json").write_text(damaged)
    assert "no valid qubits or p" in cli("plot nan.json", status=2).err
    assert "--force" in cli("export pto-3-1-3 -o low.json", status=2).err


def test_unseen_failures_give_an_upper_limit(cli):
    shown = cli(f"estimate {OPTIONS} --checks 30 --p 1e-5 --max-shots 16").out
    assert "below" in shown and "upper limit" in shown and "not counts" in shown


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"p": 0}, "from 1e-09"),
        ({"p": 0.8}, "below 0.75"),
        ({"p": np.linspace(0.01, 0.1, 51)}, "1 to 50"),
        ({"p": 0.1, "channel": PauliChannel.per_qubit([[0.1, 0, 0]] * 2)}, "all qubits alike"),
    ],
)
def test_what_cannot_be_estimated_is_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        qcsearch.estimate(PAIR, **settings)


@pytest.mark.parametrize(
    ("case", "count", "seeds"),
    [(9, (25, 416_767), 2), (11, (119, 691_408), 6), (12, (5, 326_976), 1)],
)
def test_small_budgets_meet_the_count(case, count, seeds):
    _, code, p = calibration.cases()[case - 1]
    found = list(calibration.over_budgets(code, p, (200, 500, 1000, 2000), range(seeds)))
    interval = binomial_interval(*count)
    assert sum(calibration.meets(each, interval) for each in found) >= 0.9 * len(found) > 0
    assert not any(calibration.far_off(each, interval, count[0] / count[1]) for each in found)


def test_shots_at_stronger_noise_alone_leave_the_waterfall_open():
    failures = [Failure(shot, False, 130, 1.0, (0.0,)) for shot in range(30)]
    strata = {Law(0.13): Stratum(100, 0, failures), Law(0.1): Stratum(400)}
    whole = Evidence(strata, Target(Law(0.05, "x"), 0, 0.0, 1000)).parts().whole
    assert whole.rate < 1e-12 and 1e-3 < whole.interval[1] < 1e-2


def test_a_rerun_adds_to_what_is_stored_whatever_its_limits(cli):
    line = f"estimate {OPTIONS} --p 0.02 -o r.json --json"
    first = cli(line, "--max-shots", 600).json[0]["shots"]
    assert cli(line, "--time-limit", 0.001).json[0]["shots"] >= first == 600


def test_a_file_of_version_1_opens_whole_and_resumes(cli):
    stored = json.loads((DATA / "estimates-v1.json").read_text())["estimates"]
    assert [
        each.to_json() for each in qcsearch.read_estimates(DATA / "estimates-v1.json")
    ] == stored
    shutil.copy(DATA / "estimates-v1.json", "r.json")
    (point,) = cli(f"estimate {OPTIONS} --p 0.02 -o r.json --json --max-shots 200").json
    assert (point["shots"], point["failures"]) == (stored[0]["shots"], stored[0]["failures"])
    assert point["floor"] == pytest.approx(stored[0]["floor"]) and point["method"] != "extrapolated"
    assert len(qcsearch.read_estimates("r.json")) == len(stored)
    cli("plot r.json -o r.png")


def test_where_nothing_beats_plain_shots_the_limit_is_that_of_a_count():
    code = TurboCode(SMALL, SMALL, 100, checks=40)
    point = Experiment.of(code, PauliChannel(0.045))
    sampler = Sampler(point, (0.045,), UNSOUGHT)
    with open_pool(1) as pool:
        while sampler.shots < 3000:
            sampler.run_round(pool, 3000 - sampler.shots, NEVER)
    (counted,) = qcsearch.simulate(point, max_shots=500, workers=1)
    same_work = sampler.iterations / (counted.iterations / counted.shots)
    assert sampler.parts(0).whole.interval[1] < 1.1 * binomial_interval(0, same_work)[1]


def test_a_search_that_there_is_no_time_for_is_not_begun():
    with pytest.warns(UserWarning, match="no floor is sought"):
        (found,) = qcsearch.estimate(
            TurboCode(SMALL, SMALL, 2000), 0.03, max_shots=32, time_limit=9
        )
    assert (found.shots, found.union_bound) == (32, 0)


def test_wrong_words_above_the_threshold_are_no_floor():
    (found,) = qcsearch.estimate(PAIR, 0.2, max_shots=100)
    assert found.wer > 0.9 and found.dominant == "waterfall"

"""Failed shots: their numbers, their kinds, their replay, and the confidence that warns of them."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import sinter

import qcsearch
from qcsearch import Experiment, PauliChannel
from qcsearch.catalog.simulations import checksum, to_simulation, to_tally
from qcsearch.error_rates.simulation.shots import decode_sample, draw_errors
from samples import MIXED_CODE, reference_seed

SEED, NOISE = reference_seed("pto-3-1-3"), PauliChannel(0.12)
PAIR = Experiment(outer=SEED, inner=SEED, qubits=12, channel=NOISE, iterations=4)
LINE = "simulate --outer pto-3-1-3 --inner pto-3-1-3 --qubits 12 --p 0.12 --iterations 4"
EXPERIMENTS = {
    "pair": PAIR,
    "checks": Experiment.of(MIXED_CODE, PauliChannel(0.07), iterations=5),
    "alone": Experiment(outer=SEED, qubits=12, channel=NOISE),
}


@pytest.mark.parametrize("experiment", EXPERIMENTS.values(), ids=EXPERIMENTS)
def test_a_tally_agrees_with_the_replays_of_its_shots(experiment):
    (tally,) = qcsearch.simulate(experiment, max_shots=80, workers=2)
    shots = [qcsearch.replay_shot(experiment, number) for number in range(80)]
    failed = [shot for shot in shots if shot.failed]
    assert tally.failed_shots == tuple(shot.shot for shot in failed) != ()
    assert tally.converged_errors == sum(shot.converged for shot in failed)
    assert tally.converged_errors or experiment.checks
    assert tally.unconverged_errors == sum(not shot.converged for shot in failed)
    assert tally.flagged_errors == sum(shot.flagged for shot in failed)
    assert bool(tally.unconverged_errors) == bool(experiment.inner)
    assert bool(tally.flagged_errors) == bool(experiment.checks)
    assert tally.qubit_errors == sum(len(shot.wrong_qubits) for shot in shots)
    assert tally.iterations == sum(len(shot.wrong_by_iteration) for shot in shots)


def test_a_replay_shows_what_fewer_iterations_would_have_given():
    code = qcsearch.TurboCode(SEED, SEED, 30, interleaver_seed=2)
    experiment = Experiment.of(code, NOISE)
    for shot in (qcsearch.replay_shot(experiment, number) for number in range(6)):
        np.testing.assert_array_equal(code.syndrome(shot.error), shot.syndrome)
        truth = code.unencode(shot.error)[0]
        for count, wrong in enumerate(shot.wrong_by_iteration, start=1):
            (estimate,) = code.decode(shot.syndrome, NOISE, iterations=count).estimates
            np.testing.assert_array_equal(np.flatnonzero(estimate != truth), wrong)


def test_the_shell_replays_a_shot_that_it_reported(cli):
    (tally,) = cli(f"{LINE} --max-errors 3 --json").json
    first = tally["failed_shots"][0]
    assert " ".join(map(str, tally["failed_shots"])) in cli(f"{LINE} --max-errors 3").out
    shot, expected = cli(f"{LINE} --replay {first} --json").json, qcsearch.replay_shot(PAIR, first)
    assert shot["wrong_by_iteration"][-1] == shot["wrong_qubits"] == expected.wrong_qubits.tolist()
    terms = {int(term[1:]): "IZXY".index(term[0]) for term in shot["error"].split()}
    assert [terms.get(qubit, 0) for qubit in range(PAIR.code.length)] == expected.error.tolist()
    assert f"shot {first}: failed" in cli(f"{LINE} --replay {first} -o r.csv").out
    assert not Path("r.csv").exists()
    for words, cause in [
        ("--replay -1", "0 or more"),
        ("--replay 1e19", "end at"),
        ("--replay 1 --p 0.1", "one point"),
        ("--failures 5000", "limit of 4,000"),
    ]:
        assert cause in cli(f"{LINE} {words}", status=2).err


def test_failed_shots_outlast_a_resumed_run_and_sinter_combine(cli):
    (whole,) = qcsearch.simulate(PAIR, max_shots=300, failures=25)
    assert len(whole.failed_shots) == 25 < whole.errors
    for shots in (40, 300):
        cli(f"{LINE} --max-shots {shots} --failures 25 -o r.csv")
    (stats,) = sinter.read_stats_from_csv_files("r.csv")
    Path("combined.csv").write_text(f"{sinter.CSV_HEADER}\n{stats.to_csv_line()}\n")
    for path in ("r.csv", "combined.csv"):
        (tally,) = qcsearch.read_results(path)
        assert replace(tally, seconds=0) == replace(whole, seconds=0)
    other = replace(whole, metadata={**whole.metadata, "rng_seed": 1})
    assert (whole + other).failed_shots == whole.failed_shots


def test_errors_in_rows_of_the_first_release_are_of_no_kind(cli):
    (old,) = cli(f"{LINE} --max-shots 100 -o r.csv --json").json
    text = Path("r.csv").read_text()
    Path("r.csv").write_text(
        re.sub(r'""(\w*converged_errors|failed_shot_\d+)"":\d+,?', "", text).replace(",}", "}")
    )
    (new,) = cli(f"{LINE} --max-shots 200 -o r.csv --json").json
    assert new["unclassified_errors"] == old["errors"] > 0 == old["unclassified_errors"]
    assert new["converged_errors"] + new["unconverged_errors"] == new["errors"] - old["errors"]
    assert min(new["failed_shots"]) >= 100
    assert "kind not recorded" in cli(f"{LINE} --max-shots 200 -o r.csv").out
    Path("r.csv").write_text(re.sub(r'(""converged_errors"":)\d+', r"\g<1>999", text))
    assert "more errors than it has" in cli(f"{LINE} -o r.csv", status=2).err


def test_a_catalog_keeps_the_kinds_outside_the_checksum():
    (tally,) = qcsearch.simulate(PAIR, max_shots=100)
    record = to_simulation(tally)
    assert to_tally(record).converged_errors == tally.converged_errors > 0
    assert checksum(record.model_copy(update={"converged_errors": 0})) == record.checksum


@pytest.mark.parametrize("name", ["checks", "alone"])
def test_decode_writes_confidences_that_are_low_for_failures(cli, name):
    experiment = EXPERIMENTS[name]
    _, sample = draw_errors(experiment, 0, 400)
    decoded, wrong = decode_sample(experiment, sample)
    np.savetxt("s.01", sample.syndromes, fmt="%d", delimiter="")
    qcsearch.save_code(experiment.code, "c.json")
    line = f"decode s.01 --code c.json --p {experiment.channel.p} --confidences"
    cli(f"{line} sure.txt")
    written = np.loadtxt("sure.txt")
    np.testing.assert_allclose(written, decoded.confidences, rtol=1e-5)
    assert (written[wrong > 0, None] < written[wrong == 0]).mean() > 0.75
    assert "a file each" in cli(f"{line} -", status=2).err
    assert "a file each" in cli(f"{line} x -o ./x", status=2).err
    assert "also an input" in cli(f"{line} s.01", status=2).err

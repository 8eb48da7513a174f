import csv
import json
from pathlib import Path

import pytest
import sinter

import qcsearch
from qcsearch import Experiment, InputError, PauliChannel, TailBitingCode
from qcsearch.error_rates.simulation import post_selection
from qcsearch.error_rates.simulation.shots import draw_shots

RING = TailBitingCode(qcsearch.load_seed("best-3-1-2"), 2, checks=4)
POINT = Experiment.of(RING, PauliChannel(0.1))
LINE = "simulate --outer best-3-1-2 --qubits 2 --checks 4 --tail-biting --p 0.1 --workers 1"


def run(thresholds=(), **limits):
    return qcsearch.simulate(POINT, min_confidence=thresholds, **{"workers": 1} | limits)[0]


def counts(tally):
    return tally.shots, tally.errors, tally.failed_shots, tally.post_selection


def test_counts_equal_those_of_the_decoders_own_confidences():
    shots = draw_shots(POINT, 0, 700)
    decoded = RING.decode(shots.syndromes, POINT.channel)
    failed, tie = (decoded.estimates != shots.truths).any(axis=1), decoded.confidences[3]
    tally = run([0.9, 0, tie, 0.6], max_shots=700)
    for each, level in zip(tally.post_selection, [0.9, 0, tie, 0.6], strict=True):
        kept = decoded.confidences >= level
        assert (each.shots, each.kept, each.errors) == (700, kept.sum(), failed[kept].sum())
    strict = tally.post_selection[0]
    assert 0 < strict.wer < tally.wer / 2 and strict.yield_ == strict.kept / 700
    assert strict.wer_interval[0] < strict.errors / strict.kept < strict.wer_interval[1]
    assert counts(tally)[:3] == counts(run(max_shots=700))[:3]


def test_the_strictest_threshold_decides_when_errors_end_a_run():
    tally = run([0.5, 0.9], max_errors=8)
    assert tally.post_selection[1].errors == 8 < tally.errors
    assert run([0.9], max_shots=tally.shots - 1).post_selection[0].errors == 7
    assert counts(run([0.5, 0.9], max_errors=8, workers=3)) == counts(tally)


def test_no_run_waits_for_a_threshold_that_keeps_nothing(monkeypatch):
    monkeypatch.setattr(post_selection, "_HOPELESS_SHOTS", 300)
    point = Experiment(outer=RING.seed, qubits=4, channel=POINT.channel)
    (tally,) = qcsearch.simulate(point, min_confidence=1e3, max_errors=3, workers=1)
    assert tally.shots == 300 and tally.to_json()["post_selection"][0]["wer"] is None


@pytest.mark.parametrize("limit", [{"max_shots": 500}, {"max_errors": 15}])
def test_resuming_with_other_thresholds_gives_the_counts_of_one_run(cli, limit):
    run(max_shots=90, output="r.csv")
    run([0.7], max_shots=150, output="r.csv")
    run([0.5], max_shots=170, output="r.csv")
    whole = run([0.9, 0.7], **limit)
    assert whole.shots > 170
    assert counts(run([0.9, 0.7], output="r.csv", **limit)) == counts(whole)
    assert not run(output="r.csv", max_shots=10).post_selection
    caught_up = run([0.6], output="r.csv", max_shots=10, max_errors=1)
    assert counts(caught_up) == counts(run([0.6], max_shots=whole.shots))

    stored = counts(run([0.5, 0.6, 0.7, 0.9], max_shots=whole.shots))
    (stats,) = sinter.read_stats_from_csv_files("r.csv")
    assert (stats.shots, stats.errors, stats.strong_id) == (*stored[:2], POINT.strong_id)
    Path("combined.csv").write_text(f"{sinter.CSV_HEADER}\n{stats.to_csv_line()}\n")
    Path("joined.csv").write_text(Path("r.csv").read_text() * 2)
    run(max_shots=40, output="short.csv")
    for files in (["r.csv"], ["combined.csv"], ["joined.csv"], ["short.csv", "r.csv"]):
        assert list(map(counts, qcsearch.read_results(files))) == [stored]


def test_a_threshold_that_has_not_caught_up_says_so(cli):
    run(max_shots=300_000, time_limit=0.3, output="r.csv")
    with pytest.warns(UserWarning, match="has seen only"):
        tally = run([0.9], time_limit=1e-4, output="r.csv")
    assert tally.post_selection[0].shots < tally.shots


def test_the_command_prints_stores_and_plots(cli):
    (point,) = cli(f"{LINE} --min-confidence 0.5 99% --max-shots 400 --json -o r.csv").json
    loose, strict = point["post_selection"]
    assert (point["shots"], strict["min_confidence"]) == (400, 0.99)
    assert strict["kept"] < loose["kept"] < 400 and strict["errors"] < loose["errors"]
    shown = cli(LINE, "--min-confidence", "0.5,0.99", "--max-shots", 400, "-o", "r.csv").out
    assert (
        f"({strict['kept']} of 400)" in shown and f"{loose['errors']} of {loose['kept']}" in shown
    )
    assert "post_selection" not in cli(LINE, "--max-shots", 16, "--json").json[0]

    cli("plot r.csv --metric yield -o yield.svg")
    lines = qcsearch.plot_results("r.csv", metric="yield").axes[0].lines
    curve = next(line.get_xydata().tolist() for line in lines if len(line.get_xdata()) > 1)
    assert curve[:2] == [[1, point["wer"]], [loose["yield"], loose["wer"]]]
    assert "--min-confidence" in cli("plot short-48-6 --metric yield", status=2).err
    table = qcsearch.to_dataframe("r.csv", post_selection=True)
    assert table["yield"].tolist() == [loose["yield"], strict["yield"]]
    assert table.wer_high.tolist() == [loose["wer_interval"][1], strict["wer_interval"][1]]

    rows = list(csv.reader(Path("r.csv").read_text().splitlines()))
    rows[1][-1] = json.dumps(json.loads(rows[1][-1]) | {"kept_at_0.5": 9999})
    with open("r.csv", "w", newline="") as file:
        csv.writer(file).writerows(rows)
    assert "contradict" in cli("plot r.csv", status=2).err


@pytest.mark.parametrize(
    ("given", "cause"),
    [(99, "from 0 to 1"), (float("nan"), "finite"), (range(101), "limit"), ("high", "number")],
)
def test_bad_thresholds_are_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        run(given, max_shots=1)


def test_a_catalog_keeps_merges_and_verifies_the_counts(cli):
    qcsearch.save_code(RING, "c.json", tallies=run(max_shots=100))
    assert json.loads(Path("c.json").read_text())["version"] == 3
    for thresholds, shots in (([0.5, 0.9], 200), ([0.7, 0.9], 300)):
        qcsearch.save_code(RING, "c.json", tallies=run(thresholds, max_shots=shots))
    table = qcsearch.to_dataframe("c.json", post_selection=True)
    assert table[["min_confidence", "shots"]].values.tolist() == [
        [0.5, 200],
        [0.7, 300],
        [0.9, 300],
    ]
    assert table.kept[2] == run(0.9, max_shots=300).post_selection[0].kept
    cli("verify c.json")
    document = json.loads(Path("c.json").read_text())
    document["codes"][0]["simulations"][0]["post_selection"][2]["kept"] = 299
    Path("c.json").write_text(json.dumps(document))
    assert document["version"] == 4 and "at confidence 0.9" in cli("verify c.json", status=1).out

import json
import re
import shlex
import signal
from pathlib import Path
from types import SimpleNamespace

import pytest

import qcsearch
from qcsearch.catalog import checkpoints
from qcsearch.search import find_stages, patience
from qcsearch.search.sieve import certification
from samples import start_command, wait_until

QUICK = "find --n 3 --k 1 --m 2 --samples 20000 --no-validate"


def stored(path):
    return json.loads(Path(path).read_text())["entries"]


def test_find_beats_the_published_seed_and_verifies(cli):
    shown = cli("find --n 3 --k 1 --m 3 --samples 200000 --rng-seed 1 --qubits 50")
    entries = stored("catalog-3-1-3.json")
    assert entries[0]["free_distance"]["lower"] >= 5 and entries[0]["d1"]["lower"] >= 10
    assert {entry["d1"]["method"] for entry in entries} == {"sat"}
    assert {label for e in entries for label in e["best_for"]} == {
        "outer",
        "inner",
        "balanced",
        "wer",
    }
    assert "wer" in {entry["found"]["objective"] for entry in entries}
    assert all(entry["simulations"][0]["shots"] for entry in entries)
    assert len({str((e["spectrum"], e["spectrum_one"])) for e in entries}) == len(entries) <= 10
    assert "pto-3-1-3 (published)" in shown.out and "as catastrophic" in shown.out
    assert all(entry["gates"] >= entry["lean_gates"] > 0 for entry in entries)
    cli("verify catalog-3-1-3.json")


def test_the_seed_to_use_is_first_and_the_first_command_works(cli):
    shown = cli(
        "find --n 3 --k 1 --m 4 --samples 100000 --rng-seed 1 --keep 5 --solver trellis"
    ).out
    rows = [line for line in shown.splitlines() if re.match(r"s3-1-4-\w+  ", line)]
    rates = [float(re.search(r"(\S+) \[", row)[1]) for row in rows]
    first = qcsearch.load_seed("catalog-3-1-4.json:wer").name
    assert rates == sorted(rates) and rows[0].startswith(first) and first in shown.split("\n")[0]
    labels = re.sub(
        r" \(.*\)", "", ",".join(row.partition(" of ")[2].partition(")")[2] for row in rows)
    )
    assert sorted(filter(None, map(str.strip, labels.split(",")))) == ["WER", "d*", "d* x d1", "d1"]
    assert "outer and inner" in rows[0] and "outer" not in "".join(rows[1:])
    assert "The shipped pair turbo-1-9 is better" in shown and "outer-v2 by d*" in shown
    assert re.search(r"Do not pair .* threshold is about 0\.(0\d|10)", shown)
    command = shlex.split(shown.partition("Next:\n")[2].split("\n")[0], comments=True)
    (point,) = cli("", *command[1:], "--max-shots", 600, "--json").json
    assert (point["p"], point["outer"], point["inner"]) == (0.11, first, first)
    assert point["wer"] < 0.05


def test_commands_name_the_new_seed_in_a_file_that_other_runs_share(cli):
    for memory in (2, 1):
        report = qcsearch.find(2, 1, memory, samples=2000, rng_seed=0, qubits=5, output="a b.json")
        words = shlex.split(next(iter(report.next_commands("a b.json").values())))
        assert qcsearch.load_seed(words[3]) == report.ranking[0].seed
    assert report.ranking[0].name in repr(report) and len(repr(report)) < 200
    assert len(repr(report.standings[0])) < 100


def test_a_search_by_distance_leads_with_its_distance_and_claims_no_wer(cli):
    shown = cli(f"{QUICK} --rng-seed 1 --keep 3 --objective outer --json").json
    assert shown["run"]["ranking"] == [entry["name"] for entry in shown["entries"]]
    use, caution = shown["run"]["advice"][:2]
    assert shown["entries"][0]["name"] in use and "do not predict WER" in caution


@pytest.mark.parametrize(
    ("gains", "met", "ends"),
    [({1}, True, 12), ({1, 8}, True, 59), ({1, 8, 55}, True, 100), ({1}, False, 100)],
)
def test_a_stage_waits_for_gains_and_ends_early_only_at_an_optimum(monkeypatch, gains, met, ends):
    ticks = []
    monkeypatch.setattr(patience, "time", SimpleNamespace(monotonic=lambda: len(ticks)))
    watch = patience.Patience(
        SimpleNamespace(remaining=100), lambda: len(gains & {*ticks}) if met else None, 0.5
    )
    list(watch.watching(ticks.append(second) for second in range(1, 101)))
    assert (len(ticks), watch.share_used) == (ends, ends / 100)


def test_a_search_that_has_met_the_proved_optimum_ends_early(monkeypatch):
    monkeypatch.setattr(find_stages, "_LONGEST_WAIT", 1e-6)
    report = qcsearch.find(2, 1, 1, objective="outer", time_limit=900, validate=False, keep=1)
    assert "reaches the proved optimum" in report.notes[0] and "ended early" in report.notes[1]


@pytest.mark.parametrize(
    "options",
    [
        "--samples 130000",
        "--samples 250000 --strategy random",
        "--samples 60 --objective wer",
        "--samples 40 --objective wer --strategy random",
    ],
)
def test_entries_do_not_depend_on_the_workers(cli, options):
    line = f"find --n 2 --k 1 --m 2 --rng-seed 7 --no-validate {options} --json"
    one, three = (cli(line, "--workers", count, "-o", f"{count}.json").json for count in (1, 3))
    assert one["entries"] == three["entries"] == stored("3.json")
    assert one["run"]["counts"] == three["run"]["counts"]


@pytest.mark.parametrize(("objective", "field"), [("outer", "spectrum"), ("inner", "spectrum_one")])
def test_objectives_sort_by_their_spectrum(cli, objective, field):
    entries = cli(
        f"{QUICK} --rng-seed 1 --keep 4 --solver ilp --json --objective {objective}"
    ).json["entries"]
    weights = [next(w for w, count in enumerate(e[field]) if count) for e in entries]
    starts = [e[field][: w + 3] for e, w in zip(entries, weights, strict=True)]
    assert len(entries) == 4 and starts == sorted(starts)
    assert entries[0]["free_distance"]["method"] == "ilp"


@pytest.mark.parametrize("shape", [(1, 1, 0), (5, 1, 0), (1, 1, 2), (2, 2, 1), (4, 2, 1)])
def test_corner_shapes(shape):
    report = qcsearch.find(*shape, samples=3000, rng_seed=0, qubits=10, keep=3)
    assert report.catalog.entries and qcsearch.verify(report.catalog).passed
    if shape == (5, 1, 0):
        assert max(entry.free_distance.lower for entry in report.catalog.entries) == 3


def test_past_the_sieves_limit_seeds_are_ranked_by_bounds(monkeypatch):
    monkeypatch.setattr("qcsearch.search.sieve.units.SOLVER_EFFORT", 500)
    monkeypatch.setattr("qcsearch.search.sieve.units.WORKER_MEMORY", 2**18)
    report = qcsearch.find(3, 1, 18, samples=4, rng_seed=0, objective="outer")
    uppers = [entry.free_distance.upper for entry in report.catalog.entries]
    assert len(uppers) > 1 and uppers == sorted(uppers, reverse=True)
    assert all(entry.spectrum is None and entry.d1.timed_out for entry in report.catalog.entries)
    assert {entry.found["sampler"] for entry in report.catalog.entries} == {"galois"}
    assert qcsearch.verify(report.catalog).passed


def test_a_disagreement_is_loud_and_writes_nothing(cli, monkeypatch):
    monkeypatch.setattr(certification, "spectrum_rank", lambda counts, terms: (-1, 0, 0, 0))
    assert "ENGINES DISAGREE" in cli(f"{QUICK} -o out.json", status=1).err
    assert not Path("out.json").exists()


@pytest.mark.parametrize(
    "search",
    [
        "find --n 2 --k 1 --m 2 --samples 130000 --keep 3 --no-validate",
        "design --outer 2,1,2 --inner 2,1,1 --samples 50 --qubits 20 --name mine",
    ],
)
def test_checkpoints_leave_no_trace_in_the_final_catalog(cli, monkeypatch, search):
    line = f"{search} --rng-seed 2 -o"
    cli(line, "plain.json")
    monkeypatch.setattr(checkpoints, "INTERVAL_SECONDS", 0)
    cli(line, "saved.json")
    assert stored("plain.json") == stored("saved.json")
    assert "provisional" not in Path("saved.json").read_text()


def test_an_output_is_merged_into_or_refused_before_the_search(cli):
    cli(f"{QUICK} --rng-seed 1 -o out.json")
    first = stored("out.json")
    cli(f"{QUICK} --rng-seed 1 -o out.json")
    assert stored("out.json") == first
    cli("find --n 2 --k 1 --m 1 --samples 500 --no-validate -o out.json")
    assert stored("out.json")[: len(first)] == first and len(stored("out.json")) > len(first)

    Path("thesis.json").write_text('{"chapter": 1}')
    endless = "find --n 3 --k 1 --m 4 --time-limit 9999 -o"
    assert "not a catalog" in cli(endless, "thesis.json", status=2).err
    assert Path("thesis.json").read_text() == '{"chapter": 1}'
    assert "cannot write" in cli(endless, "missing/out.json", status=2).err


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_search_keeps_its_best(tmp_path, stop):
    line = "find --n 3 --k 1 --m 2 --time-limit 900 --no-validate --objective outer -o out.json"
    with start_command(line, tmp_path, hurried=True) as search:
        try:
            if stop == signal.SIGKILL:
                wait_until((tmp_path / "out.json").exists)
            else:
                next(text for text in search.stderr if "best (" in text)
            search.send_signal(stop)
            errors = search.communicate(timeout=120)[1]
        finally:
            search.kill()
    assert search.returncode == (-stop if stop == signal.SIGKILL else 130)
    assert "Traceback" not in errors
    catalog = qcsearch.load_catalog(tmp_path / "out.json")
    assert catalog.entries and qcsearch.verify(catalog).passed


def test_design_records_a_pair_that_its_own_line_checks(cli):
    line = "design --outer 2,1,2 --inner 3,1,1 --qubits 60 --samples 200 --rng-seed 3 --bias 4"
    shown = cli(f"{line} --json --name mine -o", "my designs.json").json
    (pair,) = qcsearch.load_catalog("my designs.json").pairs
    assert (pair.outer, pair.inner) == ("mine-outer", "mine-inner")
    assert [(e["n"], e["k"], e["m"]) for e in shown["entries"]] == [(2, 1, 2), (3, 1, 1)]
    checked = cli("", *shlex.split(shown["run"]["check"])[1:], "--max-shots", 50, "--json").json
    for record, point in zip(pair.simulations, checked, strict=True):
        assert (record.outer_seed, record.p, record.channel) == (
            point["outer_seed"],
            point["p"],
            point["channel"],
        )
        assert record.rng_seed != point["rng_seed"]
    cli("verify", "my designs.json")
    assert "qcsearch simulate" in cli(f"{line} --workers 1").out
    assert [e["rows"] for e in stored("designs.json")] == [e["rows"] for e in shown["entries"]]

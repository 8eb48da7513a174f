"""No command loses work that is in its output, or work that it cannot write there."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import qcsearch
from qcsearch.catalog import checkpoints
from samples import DATA, start_command

FIND = "find --n 2 --k 1 --m 1 --samples 500 --rng-seed 0 --no-validate"
DESIGN = "design --outer 2,1,1 --inner 2,1,2 --samples 12 --qubits 10 --name mine"
SIMULATE = "simulate --outer pto-3-1-3 --qubits 4 --p 0.05 --max-shots 100"
WRITERS = {
    "export pto-3-1-4 -o": "mine.json",
    "export published -o": "wer.csv",
    "export pto-3-1-3 --qubits 2 -o": "code.stim",
    "decode s.01 --outer pto-3-1-3 --qubits 2 --padding 1 --p 0.05 -o": "out.01",
    "plot published -o": "figure.svg",
}
KEPT = {
    "catalog": lambda: (DATA / "catalog-v1.json").read_bytes(),
    "sorted": lambda: json.dumps(json.loads(KEPT["catalog"]()), sort_keys=True).encode("utf-16"),
    "results": lambda: b"Run of 3 May\n" + (DATA / "results-v1.csv").read_bytes(),
}


@pytest.fixture
def full_disk(monkeypatch):
    def refuse(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", refuse)


@pytest.mark.parametrize("line", WRITERS)
def test_only_force_replaces_a_catalog_or_results(cli, line):
    Path("s.01").write_text("0" * 10)
    output = Path(WRITERS[line])
    for contents in (make() for make in KEPT.values()):
        output.write_bytes(contents)
        assert "--force" in cli(line, output, status=2).err
        assert output.read_bytes() == contents
    cli(line, output, "--force")
    assert output.read_bytes() != contents
    assert output.name not in cli(line, output).err.replace(f"wrote {output}", "")


def test_a_link_to_a_catalog_is_protected_too(cli):
    shutil.copy(DATA / "catalog-v1.json", "c.json")
    os.symlink("c.json", "link.txt")
    assert "is a catalog" in cli("export pto-3-1-4 -o link.txt", status=2).err


@pytest.mark.parametrize("command", ["export pto-3-1-3", "decode s.01 --outer pto-3-1-3"])
def test_an_input_is_not_replaced_even_by_force(cli, command):
    Path("noise.txt").write_text("0.1 0 0\n")
    line = f"{command} --qubits 2 --channel noise.txt -o noise.txt --force"
    assert "also an input" in cli(line, status=2).err
    assert Path("noise.txt").read_text() == "0.1 0 0\n"


@pytest.mark.parametrize("line", [FIND, "import 2,1,1:34,5,32,17,42,4", DESIGN])
def test_a_catalog_goes_to_standard_output(cli, line):
    shown = cli(line, "-o", "-")
    assert qcsearch.Catalog.model_validate(shown.json).entries
    assert "standard output" in shown.err and not os.listdir()
    assert cli(line, "-o", "-", "--json").json["entries"]


def test_results_go_to_standard_output(cli):
    Path("r.csv").write_text(cli(SIMULATE, "-o", "-").out)
    assert [tally.shots for tally in qcsearch.read_results("r.csv")] == [100]
    assert cli("export pto-2-1-4 -o /dev/stdout").out == cli("export pto-2-1-4").out
    assert os.listdir() == ["r.csv"]


@pytest.mark.parametrize("line", [FIND, DESIGN + " --rng-seed 0"])
def test_a_full_disk_prints_the_seeds(cli, request, line):
    cli(line, "-o", "whole.json")
    request.getfixturevalue("full_disk")
    shown = cli(line, "-o", "lost.json", status=2).err.partition("error: ")[2]
    assert "No space left" in shown
    assert re.findall(r"\d,\d,\d:[\d,]+", shown) == [
        entry.inline for entry in qcsearch.load_catalog("whole.json").entries
    ]


def test_a_search_outlasts_a_disk_that_is_full_for_a_while(cli, monkeypatch):
    faults, fsync = [OSError(28, "No space left on device")], os.fsync

    def once(descriptor):
        if faults:
            raise faults.pop()
        fsync(descriptor)

    monkeypatch.setattr("os.fsync", once)
    monkeypatch.setattr(checkpoints, "INTERVAL_SECONDS", 0)
    assert re.search("warning: .*No space left.* 2,1,1:", cli(FIND, "-o", "c.json").err)
    assert qcsearch.load_catalog("c.json").entries


@pytest.mark.parametrize("rng_seed", [1, 2], ids=["the same seeds", "other seeds"])
def test_a_finished_design_takes_its_name_from_a_stopped_one(cli, rng_seed):
    def stop(text, share):
        if "WER" in text:
            raise KeyboardInterrupt

    settings = {"samples": 12, "qubits": 10, "name": "mine", "output": "d.json"}
    with pytest.raises(KeyboardInterrupt) as stopped:
        qcsearch.design((2, 1, 1), (2, 1, 2), rng_seed=1, progress=stop, **settings)
    left = qcsearch.load_catalog("d.json").entries
    assert all(entry.inline in "".join(stopped.value.__notes__) for entry in left)
    assert cli("list d.json").out.count("(provisional)") == 3
    report = qcsearch.design((2, 1, 1), (2, 1, 2), rng_seed=rng_seed, **settings)
    catalog = qcsearch.load_catalog("d.json")
    assert (report.outer.name, report.inner.name) == ("mine-outer", "mine-inner")
    assert catalog.entry("mine-inner").seed == report.inner
    (pair,) = (pair for pair in catalog.pairs if pair.name == "mine")
    assert (pair.outer, pair.inner, "provisional" in pair.found) == (
        "mine-outer",
        "mine-inner",
        False,
    )
    assert {entry.seed for entry in left} <= {entry.seed for entry in catalog.entries}
    assert len(catalog.pairs) == rng_seed


@pytest.mark.parametrize("command", ["list", "validate", "import 1,1,0:2,1 -o"])
def test_a_field_nested_too_deep_is_one_line(cli, command):
    text = (DATA / "catalog-v1.json").read_text()
    Path("c.json").write_text(text.replace("{", '{"mine": ' + "[" * 600 + "]" * 600 + ",", 1))
    error = cli(command, "c.json", status=2).err
    assert "nested past the limit" in error and error.count("\n") == 1


@pytest.mark.parametrize("ends", [("[", "]"), ('{"a":', "}")])
def test_the_deepest_field_that_is_allowed_survives(cli, ends):
    deep = json.loads(ends[0] * 246 + "1" + ends[1] * 246)
    document = json.loads((DATA / "catalog-v1.json").read_text())
    document["entries"][0]["mine"] = deep
    Path("c.json").write_text(json.dumps(document))
    cli("import c.json -o d.json")
    assert json.loads(Path("d.json").read_text())["entries"][0]["mine"] == deep


@pytest.mark.parametrize("command", ["inspect", "list", "distance", "export", "verify"])
def test_a_seed_file_is_pointed_to_import(cli, command):
    cli("export pto-3-1-3 -o seed.stim")
    if command in ("inspect", "distance", "export"):
        assert cli(command, "seed.stim").out
        Path("seed.stim").write_text("H 0\n")
    assert "qcsearch import seed.stim" in cli(command, "seed.stim", status=2).err


def test_a_file_on_standard_input_is_not_replaced(tmp_path):
    (path := tmp_path / "s.01").write_text(syndromes := "0" * 5 + "\n")
    line = "decode --outer best-2-1-1 --qubits 2 --padding 1 --p 0.1 -o s.01"
    with path.open() as given:
        command = start_command(line, tmp_path, stdin=given)
        assert "input" in command.communicate()[1] and command.returncode == 2
    assert path.read_text() == syndromes


@pytest.mark.parametrize(
    ("line", "output"),
    [("import XXXX,ZZZZ", "a.json"), (SIMULATE, "wer.csv"), (FIND, "a.json")],
)
def test_only_the_output_is_left(cli, line, output):
    # Earlier releases left their locks behind.
    Path(f".{output}.lock").touch()
    cli(line, "-o", output)
    assert os.listdir() == [output]


_COUNTING = """
import pathlib, sys
from qcsearch.support.outputs import locked
path = pathlib.Path("count")
print(flush=True), sys.stdin.read()
for _ in range(300):
    with locked(path):
        path.write_text(str(int(path.read_text()) + 1))
"""
_MERGING = """
import sys, qcsearch
entries = qcsearch.load_catalog(sys.argv[1]).entries[:8]
print(flush=True), sys.stdin.read()
for entry in entries:
    qcsearch.save_catalog(qcsearch.Catalog.of([entry.model_copy(update={"found": {}})]), "c.json")
"""
_SIMULATING = """
import sys, qcsearch
seed, channel = qcsearch.load_seed("pto-3-1-3"), qcsearch.PauliChannel(float(sys.argv[1]))
experiment = qcsearch.Experiment(outer=seed, qubits=4, channel=channel)
qcsearch.simulate(experiment, max_shots=1, workers=1)
print(flush=True), sys.stdin.read()
for shots in range(16, 321, 16):
    qcsearch.simulate(experiment, max_shots=shots, max_errors=999, workers=1, output="wer.csv")
"""


def race(script, folder, words):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    runs = [subprocess.Popen([sys.executable, "-c", script, w], cwd=folder, **pipes) for w in words]
    for run in runs:
        run.stdout.readline()
    for run in runs:
        run.stdin.close()
    for run in runs:
        with run:
            assert run.wait() == 0


def test_processes_take_turns_though_the_lock_comes_and_goes(tmp_path):
    (tmp_path / "count").write_text("0")
    race(_COUNTING, tmp_path, "abcd")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"count": "1200"}


def test_two_processes_that_write_one_catalog_lose_nothing(tmp_path):
    race(_MERGING, tmp_path, ["best-2-1", "best-3-2"])
    assert len(qcsearch.load_catalog(tmp_path / "c.json").entries) == 16
    assert os.listdir(tmp_path) == ["c.json"]


def test_two_processes_that_write_one_result_file_lose_nothing(tmp_path):
    race(_SIMULATING, tmp_path, ["0.04", "0.05"])
    assert [tally.shots for tally in qcsearch.read_results(tmp_path / "wer.csv")] == [320, 320]
    assert os.listdir(tmp_path) == ["wer.csv"]

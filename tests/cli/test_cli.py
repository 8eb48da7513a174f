import os
import re
import subprocess
import sys

import pytest

import qcsearch
from samples import REFERENCE, random_seeds

SIMULATE = "simulate --outer pto-3-1-4 --inner pto-3-1-4"
LARGE = next(random_seeds((12, 8, 4), 1)).inline()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("find --n 2 --k 3 --m 1", "k must be between 1 and n"),
        ("find --n 3 --k 1 --m 24", "limit of 26"),
        ("find --n 12 --k 8 --m 4 --solver trellis", "trellis limit"),
        ("find --n 3 --k 1 --m 9 --objective wer", "search by WER"),
        ("find --n 2 --k 1 --m 2 --family linear", "n-k even"),
        ("find --n 2 --k 1 --m 2 --samples 0", "samples must be above 0"),
        ("find --n 2 --k 1 --m 2 --time-limit nan", "time limit must be above 0"),
        ("find --n 2 --k 1 --m 2 --workers 0", "workers must be above 0"),
        ("find --n 2 --k 1 --m 2 --qubits 99999999", "past the limit"),
        ("design --outer 3,1 --inner 3,1,2", "not a shape"),
        ("design --outer 3,1,2 --inner 3,1,2 --p 2", "between 0 and 1"),
        ("inspect 2,1,1:34,5,32,17,42,5", "rows 1 and 6|rows 3 and 6|rows 5 and 6"),
        ("inspect 2,1,1:34,5,32", "6 rows, but 3"),
        ("inspect 2,1,1:34,5,x", "row 3"),
        ("inspect pto-3-1-5", "Did you mean"),
        ("inspect published:nobody", "no entry is named"),
        ("inspect missing.json", "cannot read"),
        ("inspect pto-3-1-4 --max-weight 99999", "max weight"),
        (f"inspect {LARGE} --max-weight 5", "trellis limit"),
        (f"{SIMULATE} --qubits 10 --p 1.5", "between 0 and 1"),
        (f"{SIMULATE} --qubits 10 --p -0.1", "between 0 and 1"),
        (f"{SIMULATE} --qubits 10 --p nan", "between 0 and 1"),
        (f"{SIMULATE} --qubits 10", "give --p"),
        (f"{SIMULATE} --qubits 0 --p 0.1", "qubits must be above 0"),
        (f"{SIMULATE} --qubits 10,1000000 --p 0.1", "too large for memory"),
        (f"{SIMULATE} --qubits 10 --p 0.1 --channel 1:2", "not a channel"),
        (f"{SIMULATE} --qubits 10 --p 0.1 --padding -1", "padding must be 0 or more"),
        (f"simulate --outer {LARGE} --qubits 10 --p 0.1", "too large for memory"),
        ("plot published -o figure.bmp", "image format"),
        ("export pto-3-1-4 --format stabilizers", "give --qubits"),
        (f"export {LARGE} --format diagram", "past the limit"),
    ],
)
def test_bad_input_gets_one_clear_line(cli, line, cause):
    shown = cli(line, status=2)
    assert any(part in shown.err for part in cause.split("|"))
    assert shown.err.count("\n") == 1 and not shown.out


def test_inspect_and_distance_print_the_documented_json(cli):
    entry = REFERENCE["pto-3-1-4"]
    shown = cli("inspect --json --layout zx", "3,1,4:" + ",".join(map(str, entry["rows_zx"]))).json
    for field in ("rows", "catastrophic", "recursive", "kernel_states", "spectrum", "spectrum_one"):
        assert shown[field] == entry[field]
    assert shown["layout_read"] == "zx"
    assert cli("distance pto-3-1-4 --json").json["d1"]["lower"] == 7
    assert cli("distance 2,1,1:34,5,32,17,42,4 --json").json == {"free_distance": None, "d1": None}
    assert cli("inspect 2,1,1:34,5,32,17,42,4 --json").json["spectrum"] is None
    assert "206959" in cli("inspect pto-3-1-4").out
    assert "turbo-1-9-outer" in cli("list").out


def python(code, **environment):
    run = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    return run.stdout.split()


def test_help_loads_no_heavy_library():
    loaded = python("import sys, qcsearch.cli as c; c.run(['--help']); print(*sys.modules)")
    assert not {"numpy", "numba", "galois", "pydantic", "rich", "scipy"} & set(loaded)


def test_compiled_code_is_cached_even_with_no_writable_home(tmp_path):
    code = "from qcsearch.algebra.packed import weight as w; print(w(7), len(w.stats.cache_hits))"
    environment = {
        "HOME": os.devnull,
        "XDG_CACHE_HOME": "",
        "NUMBA_CACHE_DIR": "",
        "TMPDIR": str(tmp_path),
    }
    assert python(code, **environment) == ["2", "0"]
    assert python(code, **environment) == ["2", "1"]
    assert list(tmp_path.rglob("*.nbc"))


def test_every_public_name_resolves():
    assert all(getattr(qcsearch, name) for name in qcsearch.__all__)


def test_a_label_names_its_entry_unless_an_entry_has_that_name(cli):
    shown = cli("find --n 2 --k 1 --m 2 --samples 3000 --rng-seed 0 --qubits 5 -o s.json").out
    entries = qcsearch.load_catalog("s.json").entries
    for label in ("wer", "outer", "inner"):
        assert (
            label
            in next(e for e in entries if e.seed == qcsearch.load_seed(f"s.json:{label}")).best_for
        )
    cli(re.search(r"qcsearch (inspect \S+)", shown.partition("Next:")[2])[1])
    cli("import XXXX,ZZZZ --name wer -o s.json")
    assert qcsearch.load_seed("s.json:wer").m == 0


@pytest.mark.parametrize(
    ("line", "idle"),
    [
        ("inspect best-2-1-1", "--padding 2"),
        ("inspect --outer best-2-1-1 --qubits 4", "--max-weight 5"),
        ("export best-2-1-1", "--interleaver-seed 5"),
        ("simulate --outer best-2-1-1 --qubits 4 --p 0.1 --replay 3", "--output r.csv"),
        ("validate c.json --qubits 4 --p 0.1 --max-shots 16", "--partner-role outer"),
        ("plot c.json", "--metric qer"),
        ("plot c.json", "--rng-seed 3"),
    ],
)
def test_an_option_that_has_no_effect_is_named(cli, line, idle):
    cli("import best-2-1-1 -o c.json")
    plain, warned = cli(line), cli(f"{line} {idle}")
    assert "no effect" not in plain.err and f"{idle.split()[0]} has no effect" in warned.err
    assert warned.out == plain.out

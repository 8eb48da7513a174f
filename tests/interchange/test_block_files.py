"""A block code comes from any notation, at any size, as the same code."""

import io
import json
import shutil
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite

import qcsearch
from qcsearch import BlockCode
from qcsearch.interchange.readers.block_files import block_code, read_css_files
from samples import DATA, SAVED_FORMS

INPUTS = DATA / "inputs"


def toric(across, down):
    rings = [sparse.eye_array(n, k=0) + sparse.eye_array(n, k=1) for n in (across, down)]
    a, b = (r + sparse.eye_array(r.shape[0], k=1 - r.shape[0]) for r in rings)
    a, b = sparse.kron(a, sparse.eye_array(down)), sparse.kron(sparse.eye_array(across), b)
    return (sparse.hstack(each, format="csr").astype(int) for each in ([a, b], [b.T, a.T]))


HX, HZ = (half.toarray() for half in toric(9, 12))
CSS = BlockCode.from_css(HX, HZ)
# Turning some qubits gives a code that is not CSS, and shows any swap of X and Z.
PAULIS = np.vstack([2 * HX, HZ])
PAULIS[:, ::3] = np.array([0, 2, 3, 1])[PAULIS[:, ::3]]
TURNED = BlockCode(PAULIS)
XZ = np.hstack([PAULIS >> 1, PAULIS & 1])
WORDS = ["".join("IZXY"[pauli] for pauli in row) for row in PAULIS]


def table(rows, gap=" ", start="", end="\n"):
    return "".join(start + gap.join(map(str, row)) + end for row in rows)


def savetxt(rows):
    np.savetxt(text := io.StringIO(), rows)
    return text.getvalue()


def supports(rows, first=0):
    return [(np.flatnonzero(row) + first).tolist() for row in rows]


def alist(rows, pad=True):
    lists = supports(rows.T, 1), supports(rows, 1)
    most = [max(map(len, each)) for each in lists]
    padded = [
        row + [0] * pad * (w - len(row))
        for w, each in zip(most, lists, strict=True)
        for row in each
    ]
    return table([rows.shape[::-1], most, *(map(len, each) for each in lists), *padded])


def mtx(rows):
    mmwrite(data := io.BytesIO(), sparse.coo_array(rows))
    return data.getvalue().decode()


def terms(word, gap=" ", first=0):
    return gap.join(f"{letter}{at}" for at, letter in enumerate(word, first) if letter != "I")


ONE_FILE = {
    "strings": "A toric code\n" + "\n".join(WORDS),
    "stim": "\n".join("-" + word.replace("I", "_") for word in WORDS),
    "labelled": "\n".join(f"g{i} = {word.replace('I', '.')}" for i, word in enumerate(WORDS)),
    "cells": table(WORDS, ","),
    "sparse": "\n".join(terms(word, first=1) for word in WORDS),
    "sparse in json": json.dumps([terms(word, "*") for word in WORDS]),
    "json": json.dumps({"n": 216, "k": 2, "stabilizers": WORDS, "logicals": ["XX"]}),
    "packed": table([("".join(map(str, r[:216])), "".join(map(str, r[216:]))) for r in XZ], "|"),
    "floats": table(XZ * 1.0, ";"),
    "nested": json.dumps(XZ.tolist()),
    "tabs": table(XZ, "\t"),
    "savetxt": savetxt(XZ),
    "pandas": pd.DataFrame(XZ).to_csv(),
    "z first": "[Z|X]\n" + table(np.roll(XZ, 216, 1), ", "),
    "wrapped": np.array2string(XZ, threshold=10**6),
    "gf4": "additive\n" + table(np.array(["0", "w^2", "w", "1"])[PAULIS], " ", "[", "]\n"),
    "mtx": mtx(XZ),
    "alist": alist(XZ),
}
CSS_FILE = {
    "matlab": f"Hx = [{table(HX, end=';')}];\nHz = [{table(HZ, end=';')}];",
    "titles": f"Hx:\n{table(HX, '')}\nHz:\n{table(HZ, '')}",
    "json": json.dumps({"Hz": HZ.tolist(), "Hx": HX.tolist(), "Lx": HX[:2].tolist()}, indent=1),
    "python": repr({"x_checks": (HX > 0).tolist(), "z_checks": (HZ > 0).tolist()}),
    "supports": json.dumps({"checks": {"X": supports(HX), "Z": supports(HZ)}}),
    "supports from 1": json.dumps({"n": 216, "hx": supports(HX, 1), "hz": supports(HZ, 1)}),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", [*ONE_FILE, *(f"css {name}" for name in CSS_FILE)])
def test_every_notation_gives_the_code(tmp_path, form):
    (path := tmp_path / "mine.txt").write_text(ONE_FILE.get(form) or CSS_FILE[form[4:]])
    code = qcsearch.load_code(path)
    assert code == (TURNED if form in ONE_FILE else CSS) and code.name == "mine"


@pytest.mark.parametrize("form", ["stim", "packed", "z first"])
def test_rows_read_entry_by_entry_are_the_same(tmp_path, monkeypatch, form):
    monkeypatch.setattr("qcsearch.interchange.readers.pasted_rows._LONG_ROW", 10**9)
    (tmp_path / "h").write_text("\n".join(ONE_FILE[form].split("\n")[:41]))
    assert qcsearch.load_code(tmp_path / "h") == BlockCode(PAULIS[: 41 - (form == "z first")])


HALVES = {
    "npy": lambda path, rows: np.save(path, np.asfortranarray(rows > 0)),
    "npz": lambda path, rows: sparse.save_npz(path, sparse.csc_array(rows)),
    "mtx": lambda path, rows: Path(path).write_text(mtx(rows)),
    "alist": lambda path, rows: Path(path).write_text(alist(rows, pad=False)),
    "txt": lambda path, rows: Path(path).write_text(alist(rows)),
    "csv": lambda path, rows: pd.DataFrame(rows).to_csv(path),
    "json": lambda path, rows: Path(path).write_text(json.dumps(supports(rows))),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", HALVES)
def test_two_files_are_one_code(cli, suffix):
    for name, rows in (("toric_Hx", HX), ("toric_Hz", HZ)):
        HALVES[suffix](f"{name}.{suffix}", rows)
    cli(f"import toric_Hz.{suffix} toric_Hx.{suffix} -o a.json")
    cli(f"import --hx toric_Hx.{suffix} --hz toric_Hz.{suffix} -o b.json")
    assert qcsearch.load_code("a.json") == qcsearch.load_code("b.json") == CSS
    cli(f"import toric_Hx.{suffix}", status=2)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("files", "sizes"),
    [
        ("shor.json", (9, 1, 3)),
        ("shor-supports.json", (9, 1, 3)),
        ("booleans.json", (4, 2, 2)),
        ("hx.npy hz.npy", (16, 6, 4)),
        ("QX.mtx QZ.mtx", (16, 6, 4)),
        ("hx.alist hz.alist", (7, 1, 3)),
        ("steane.npz", (7, 1, 3)),
        ("with-logicals.npz", (7, 1, 3)),
        ("bb72.npz", (72, 12)),
        ("123-62-12.txt", (123, 62)),
    ],
)
def test_files_as_people_have_them(cli, files, sizes):
    shown = " ".join(cli("import", *(INPUTS / name for name in files.split())).out.split())
    assert ("Read as the matrices Hx and Hz" in shown) == (sizes[0] < 123)
    code, entries = (
        qcsearch.load_code("imported.json"),
        qcsearch.load_catalog("imported.json").entries,
    )
    assert (code.length, code.qubits) == sizes[:2]
    assert [(e.n, e.k, e.free_distance.upper) for e in entries] == [sizes] * (len(sizes) == 3)
    assert " " in files or qcsearch.load_code(INPUTS / files) == code


def test_json_is_a_seed_and_a_code_without_import(cli):
    assert qcsearch.load_seed(INPUTS / "shor.json").shape == (9, 1, 0)
    about = cli("inspect --json --code", INPUTS / "shor.json").json
    assert (about["name"], about["physical_qubits"], about["qubits"]) == ("Shor code", 9, 1)
    Path("one.json").write_text(json.dumps(qcsearch.load_catalog("published").entries[0].to_json()))
    assert qcsearch.load_seed("one.json") == qcsearch.load_seed("pto-3-1-3")


@pytest.mark.parametrize("name", ["shor.json", "hx.alist"])
def test_saved_forms_read_alike(tmp_path, name):
    def read(path):
        return block_code(read_css_files(path, path if "json" in name else INPUTS / "hz.alist"))

    for save in SAVED_FORMS.values():
        (tmp_path / name).write_bytes(save((INPUTS / name).read_text()))
        assert read(tmp_path / name) == read(INPUTS / name)


def test_two_matrices_with_other_names_are_paired_with_a_warning(cli):
    np.save("a.npy", [[1, 1, 1, 1]]), np.save("b.npy", [[1, 1, 0, 0]])
    assert "a.npy was taken as Hx" in cli("import a.npy b.npy").err
    assert qcsearch.load_code("imported.json") == BlockCode(["XXXX", "ZZII"])
    apart = cli("import a.npy b.npy --layout xz --json").json["codes"]
    assert [code["stabilizers"] for code in apart] == [["YY"], ["XX"]]


def test_alists_with_their_rows_first(cli):
    Path("hx.alist").write_text(alist(HX.T)), Path("hz.alist").write_text(alist(HZ.T))
    assert "rows first" in cli("import hx.alist hz.alist").err
    assert qcsearch.load_code("imported.json") == CSS


def test_codes_whose_names_differ_by_x_and_z_stay_apart(cli):
    Path("x.txt").write_text("XXXX\nZZZZ"), Path("z.txt").write_text("1111|0000\n0000|1100")
    assert [code["qubits"] for code in cli("import x.txt z.txt --json").json["codes"]] == [2, 2]


def test_booleans_in_a_table_and_a_classical_code(cli):
    pd.DataFrame([[True] * 4]).to_csv("h.csv")
    assert cli("import --hx h.csv --hz h.csv --json").json["codes"][0]["qubits"] == 2
    Path("c.json").write_text('{"Hx": [], "Hz": [[1, 1, 0], [0, 1, 1]]}')
    assert qcsearch.load_code("c.json") == BlockCode(["ZZI", "IZZ"])


def test_a_state_is_a_code_but_no_seed(cli):
    Path("bell.m").write_text("Hx = [1 1]; Hz = [1 1];")
    found = cli("import bell.m --json").json
    assert (found["entries"], found["codes"][0]["qubits"]) == ([], 0)


def test_rows_that_do_not_commute_are_named(cli):
    wrong = HZ.copy()
    wrong[70, 5] ^= 1
    first = np.flatnonzero(HX[:, 5])[0] + 1
    np.savez("c.npz", hx=HX, hz=wrong)
    Path("c.m").write_text(f"Hx =\n{table(HX)}Hz =\n{table(wrong[:-1])}")
    for line in ("import c.npz", "import c.m", "inspect --code c.npz"):
        assert f"generators {first} of Hx and 71 of Hz do not commute" in cli(line, status=2).err
    Path("c.txt").write_text("\n".join(["I" * 30] * 2 + ["X" + "I" * 29, "Z" * 30]))
    assert "generators 3 and 4 do not commute" in cli("import c.txt", status=2).err
    np.savez("c.npz", hx=[[1, 1, 0]], hz=[[1, 1, 0], [0, 1, 1]])
    assert "1 of Hx (XXI) and 2 of Hz (IZZ)" in cli("import c.npz", status=2).err


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("c.json", '{"Hx": [[1, 1, 1, 1]], "Hz": [[1, 1, 1, 1]', "truncated"),
        ("c.json", '{"Hx": [[1, 1, 1, 1]], "Lz": [[1, 1, 0, 0]]}', "X checks alone"),
        ("c.json", '{"Hx": [[1, 1, 1, 1]], "Hz": [[1, 1, 1, 1]], "k": 1}', "says k=1"),
        ("c.json", '{"Hx": [[1, 1, 1, 1]], "Hz": [[1, 1, 1]]}', "1 of Hz has 3 qubits"),
        ("c.json", '{"Hx": [[1, 1, 1, 1]], "Hz": [[1, 1, null, 1]]}', "null"),
        ("c.json", '{"Hx": [[0, 4]], "Hz": [[0, 4]], "n": 4}', "n is 4"),
        ("c.json", '{"Hx": [[0, 20000]], "Hz": [[1, 2]]}', "past the limit of 20,000"),
        ("c.json", '{"Hx": [[0, -3]], "Hz": [[1, 2]]}', "-3 is not"),
        ("c.json", '{"a": [[1, 1, 1, 1]], "b": [[1, 1, 1, 1]]}', "but it has a, b"),
        ("c.txt", "X1 X20001", "past the limit of 20,000"),
        ("c.txt", "X" * 20_001, "past the limit of 20,000"),
        ("c.txt", "XXX|XZY\nZZZ|ZYX", "--outer and --qubits"),
        ("c.txt", table(XZ[:3], ",").replace(",0,", ",,", 1), "line 1"),
        ("c.txt", table(XZ[:3], "")[:-3], "generator 3 has 215 qubits"),
        ("c.txt", f"[[216,3,9]] code\n{ONE_FILE['stim']}", "says k=3"),
        ("c.mtx", "%%MatrixMarket matrix coordinate integer general\n9 40002 0\n", "past the"),
        ("c.alist", "2 0\n0 0\n0 0\n0\n", "opens with"),
        ("c.alist", "999999 3\n1 1\n1\n1\n", "past the limit"),
        ("c.alist", alist(XZ[:9, :8])[:-9], "no whole alist"),
        ("c.alist", "2 1\n1 1\n1 0\n1\n1\n0\n2\n", "disagree"),
    ],
    ids=lambda value: value[:24],
)
def test_faults_are_named(cli, name, text, cause):
    Path(name).write_text(text)
    assert cause in cli("inspect --code", name, status=2).err


def test_a_long_code_is_never_dense(tmp_path):
    hx, hz = toric(60, 60)
    np.savez_compressed(
        tmp_path / "c.npz",
        hx=hx.astype(np.uint8).toarray(),
        hz=hz.astype(bool).toarray().T.copy().T,
    )
    right = BlockCode.from_css(hx, hz)
    tracemalloc.start()
    code = qcsearch.load_code(tmp_path / "c.npz")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert code == right and peak < hx.shape[0] * hx.shape[1]


def test_a_seed_with_no_memory_is_not_padded(cli):
    shutil.copy(INPUTS / "steane.npz", "s.npz")
    line = "simulate --outer s.npz --qubits 1 --p 0.05 --max-shots 16 --workers 1 --json"
    assert [cli(line + more).json[0]["physical_qubits"] for more in ("", " --padding 4")] == [7, 35]
    assert cli("inspect s.npz --inner s.npz --qubits 1 --json").json["physical_qubits"] == 49
    seed = qcsearch.load_seed("s.npz")
    assert qcsearch.ConvolutionalCode(seed, 1).length == 7
    assert qcsearch.TurboCode(seed, seed, 1).length == 49
    assert qcsearch.TurboCode(seed, qcsearch.load_seed("pto-3-1-3"), 1).padding == 4


def test_a_table_of_a_small_code_gives_its_seed_back(cli):
    cli("import XXXX,ZZZZ -o a.json")
    cli("export a.json -o a.csv")
    assert "finite codes" in cli("import a.csv -o b.json").err
    assert qcsearch.load_seed("b.json") == qcsearch.load_seed("a.json")


@pytest.mark.parametrize("form", ["magma", "gap", "stabilizers"])
def test_our_exports_of_a_block_code_come_back(cli, form):
    cli(f"export --format {form} -o out.txt --code", INPUTS / "123-62-12.txt")
    assert "warning" not in cli("import out.txt").err
    assert qcsearch.load_code("imported.json") == qcsearch.load_code(INPUTS / "123-62-12.txt")

"""Notations that lie next door to one another are told apart, and the reading is shown."""

import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csr_matrix, save_npz

import qcsearch
from samples import DATA

INPUTS = DATA / "inputs"
FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
FIVE_BITS = np.array([[c == half for half in "XZ" for c in row] for row in FIVE], int)


def imported(cli, *words):
    outcome = cli("import -o - --json", *words)
    (entry,) = outcome.json["entries"]
    shape = entry["n"], entry["k"], entry["m"]
    return shape, entry["free_distance"]["upper"], outcome.err


@pytest.mark.parametrize(
    ("words", "shape", "distance", "warning"),
    [
        ("additive-6-4.txt", (6, 4, 0), 1, ""),
        ("additive-5-1.txt", (5, 1, 0), 3, ""),
        ("one-line.txt", (5, 4, 3), None, "--block"),
        ("one-line.txt --block", (5, 1, 0), 3, ""),
        ("flat.txt --n 3 --k 1 --m 1", (3, 1, 1), 3, ""),
        ("flat.txt --n 3", (3, 1, 1), 3, ""),
        ("hx-hz.m", (8, 5, 0), None, ""),
        ("zx.txt", (4, 1, 0), 2, ""),
        ("redundant.txt", (4, 2, 0), 2, "dropped"),
        ("dots.txt", (5, 1, 0), 3, ""),
        ("dotted-bits.txt", (4, 2, 0), 2, ""),
        ("sparse.txt", (5, 1, 0), 3, ""),
    ],
)
def test_each_file_gives_its_code(cli, words, shape, distance, warning):
    name, *flags = words.split()
    found = imported(cli, INPUTS / name, *flags)
    assert found[0] == shape and distance in (None, found[1]) and warning in found[2]


def test_import_says_what_it_understood(cli):
    shown = " ".join(cli("import --n 3", INPUTS / "flat.txt").out.split())
    assert "2 generators of 2 frames, on 3 qubits a frame" in shown
    assert "give --n" in cli("import", INPUTS / "band.txt", status=2).err


def test_a_flag_settles_a_doubt(cli):
    Path("g.txt").write_text("[ 1 1 1 1 0 0 ]\n[ 0 0 w w w w ]\n")
    shape, _, warning = imported(cli, "g.txt")
    assert shape == (6, 2, 0) and "--additive" in warning
    for flag, shape in (("--linear", (6, 2, 0)), ("--additive", (6, 4, 0))):
        assert imported(cli, "g.txt", flag)[::2] == (shape, "")


@pytest.mark.parametrize(
    "words",
    [
        ["1100|0000", "0011|0000", "0000|1111", "--layout", "zx"],
        [INPUTS / "zx.txt", "--layout", "zx"],
    ],
)
def test_z_may_come_first(cli, words):
    cli("import -o c.json", *words)
    assert qcsearch.load_seed("c.json") == qcsearch.from_generators(["ZZII", "IIZZ", "XXXX"])


HX, HZ = "[[1,1,1,1,1,1,1,1]]", "[[1,1,0,0,1,1,0,0],\n [1,0,1,0,1,0,1,0]]"
CSS = ["XXXXXXXX", "ZZIIZZII", "ZIZIZIZI"]
ROWS = "[[1, 1, 1, 1, 0, 0, 0, 0],\n [0, 0, 0, 0, 1, 1, 0, 0],\n [0, 0, 0, 0, 0, 0, 1, 1]]"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "generators"),
    [
        (f"hx = np.array({HX}, dtype=np.uint8)\nhz = np.array({HZ}, dtype=np.uint8)", CSS),
        (f'{{"hx": {HX}, "hz": {HZ}}}', CSS),
        (json.dumps({"hx": json.loads(HX), "hz": json.loads(HZ)}, indent=2), CSS),
        (np.array_repr(FIVE_BITS.astype(np.uint8), max_line_width=30), FIVE),
        (np.array_str(FIVE_BITS, max_line_width=14), FIVE),
        (f"stab_x = {HX}\nstab_z = {HZ}", CSS),
        (f"Mx = {HX}\nMz = {HZ}", CSS),
        (f"array({ROWS}, dtype=uint8)", ["XXXX", "ZZII", "IIZZ"]),
        (f"GF({ROWS}, order=2)", ["XXXX", "ZZII", "IIZZ"]),
        (f"H = matrix(GF(2), {ROWS})", ["XXXX", "ZZII", "IIZZ"]),
        (f"H = [Hz, Hx]\n{ROWS}", ["ZZZZ", "XXII", "IIXX"]),
        ("[X|Z]\ng1 1111|0000\ng2 0000|1111", ["XXXX", "ZZZZ"]),
        ("Sx = XXX|XZY\nSz = ZZZ|ZYX\nSource: arXiv:0511016", ["XXX|XZY", "ZZZ|ZYX"]),
        ("Sx = XXXX\nSz = ZZZZ", ["XXXX", "ZZZZ"]),
        ("Sx = 1111|0000\nSz = 0000|1111", ["XXXX", "ZZZZ"]),
        ("Sx = 1 1 1 1 0 0 0 0\nSz = 0 0 0 0 1 1 1 1", ["XXXX", "ZZZZ"]),
        ("# X checks\n1 1 1 1 0 0 0 0\n# Z checks\n0 0 0 0 1 1 1 1", ["XXXX", "ZZZZ"]),
        ("Gx = 1+D, 1, 1+D | 0, D, D\nGz = 0, D, D | 1+D, 1+D, 1", ["XXX|XZY", "ZZZ|ZYX"]),
    ],
)
def test_names_and_wrappers_lose_no_row_and_no_meaning(tmp_path, text, generators):
    (tmp_path / "h.txt").write_text(text)
    (seed,) = qcsearch.read_seeds(tmp_path / "h.txt")
    right = qcsearch.from_generators(generators)
    assert qcsearch.stabilizer_generators(seed) == qcsearch.stabilizer_generators(right)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"H1 = {HX}\nH2 = {HZ}", "write Hx = and Hz ="),
        (f"# X checks\n{HX}\n# Z checks\n{HZ}", "write Hx = and Hz ="),
        (f"the_parity_check_matrix = {ROWS}", "line 1 was skipped"),
        ("1+D, 1+wD, 1+w^2D, 0\n0, 1+D, 1+wD, 1+w^2D is the other row of the matrix", "line 2 was"),
        ("% an additive code\n1+D, 1+wD, 1+w^2D", "give --additive"),
        ("XZZXI\n(and cyclic shifts)", "shifts are not added"),
    ],
)
def test_words_that_may_change_the_code_get_a_warning(cli, text, warning):
    Path("h.txt").write_text(text)
    assert imported(cli, "h.txt")[2].count(warning) == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Hx = [1 1 0 0 0 0; 0 1 1 0 0 0];", "X checks alone"),
        ("Hx = [1 1 1 1 1 1 1 1; 1 1 0 0 1 1 0 0];", "X checks alone"),
        ("H_Z:\n1 1 1 1 0 0\n0 0 1 1 1 1", "Z checks alone"),
        ("Hx = [1 1 1 1];\n\nHz = [1 1 1 1];\nLx = [1 1 0 0];", "line 4: 'Lx'"),
    ],
)
def test_half_a_css_code_and_its_logical_operators_are_no_generators(cli, text, cause):
    Path("h.m").write_text(text)
    assert cause in cli("import h.m", status=2).err


def test_an_inline_seed_takes_ebits(cli):
    line = "import 2,1,2:238,148,63,56,94,151,100,231 --n 2 --k 1 --m 2 --ebits 1 --json"
    (entry,) = cli(line).json["entries"]
    assert (entry["ebits"], entry["free_distance"]["upper"], entry["recursive"]) == (1, 4, True)


@pytest.mark.parametrize(
    "words",
    [
        "pto-3-1-3 --block",
        "pto-3-1-3 --n 2",
        "pto-3-1-3 --n 3 --k 1 --m 3 --ebits 1",
        "XXXX ZZZZ --layout zx",
        "XXXX ZZZZ --additive",
        "XXX|XZY ZZZ|ZYX --n 2",
        "XXX|XZY ZZZ|ZYX --n 3 --k 1 --m 1 --ebits 1",
        "--gf4 11,12,13 --layout zx",
        "2,1,1:34,5,32,17,42,4 --linear",
    ],
)
def test_an_option_that_cannot_apply_is_refused(cli, words):
    shown = cli(f"import {words}", status=2).err
    assert "cannot read" not in shown and re.search("cannot apply|was asked for|2", shown)


def gap_text(rows):
    cells = ([("0*Z(2)", "Z(2)^0")[bit] for bit in row] for row in rows)
    return (
        "[ "
        + ", \n  ".join(f"[ {', '.join(r[:6])}, \n      {', '.join(r[6:])} ]" for r in cells)
        + " ]"
    )


def mtxe_text(rows):
    entries = [f"{i + 1} {j % 5 * 2 + j // 5 + 1} 1" for i, j in np.argwhere(rows)]
    head = ["%%MatrixMarket matrix coordinate integer general", "% Field: GF(2)"]
    return "\n".join([*head, f"4 10 {len(entries)}", *entries])


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("h.npz", lambda path: save_npz(path, csr_matrix(FIVE_BITS))),
        ("h.npz", lambda path: np.savez(path, FIVE_BITS)),
        ("h.g", lambda path: Path(path).write_text(gap_text(FIVE_BITS))),
        ("h.mtx", lambda path: Path(path).write_text(mtxe_text(FIVE_BITS))),
    ],
)
def test_matrices_of_other_tools_are_block_codes(cli, name, write):
    write(name)
    assert qcsearch.read_seeds(name) == [qcsearch.from_generators(FIVE)]


@pytest.mark.parametrize("suffix", ["mtx", "npz"])
def test_our_own_matrices_read_back(cli, suffix):
    cli(f"export --outer best-3-1-1 --qubits 1 --tail-biting --checks 3 -o h.{suffix}")
    distance = qcsearch.code_distance(qcsearch.load_code(f"h.{suffix}")).upper
    assert imported(cli, f"h.{suffix}")[:2] == ((12, 1, 0), distance)


@pytest.mark.parametrize(
    ("angle", "same"), [("pi/(1+1)", "s"), ("(pi)", "z"), ("-(pi/4+pi/4)", "sdg"), ("pi/(2*2)", "")]
)
def test_the_brackets_of_an_angle_count(cli, angle, same):
    for name, gate in (("a", f"rz({angle})"), ("b", same)):
        Path(f"{name}.qasm").write_text(f"OPENQASM 2.0;\nqreg q[2];\n{gate} q[0];\ncx q[0],q[1];\n")
    if same:
        assert qcsearch.read_seeds("a.qasm", shape=(2, 1, 0)) == qcsearch.read_seeds(
            "b.qasm", shape=(2, 1, 0)
        )
    else:
        assert "Clifford" in cli("import a.qasm --n 2 --k 1 --m 0", status=2).err


def tables(rows):
    """Under each separator, with no cell quoted, the first row's, and all."""
    for separator, quoted in itertools.product(",;\t ", (0, 1, len(rows))):
        cells = ([f'"{c}"' if i < quoted else str(c) for c in row] for i, row in enumerate(rows))
        yield "".join(separator.join(row) + "\n" for row in cells)


def test_quoted_cells_read_alike_under_every_separator(cli):
    seed = qcsearch.load_seed("best-2-1-1")
    named = [
        [f"{half}{qubit}" for half in "zx" for qubit in range(1, 6)],
        *np.roll(FIVE_BITS, 5, 1),
    ]
    readers = [
        (
            [["pZ", "pY", "pX"], [0.2, 0, 0.01]],
            qcsearch.read_channel,
            qcsearch.PauliChannel.per_qubit([0.01, 0, 0.2]),
        ),
        (np.array(seed.matrix), lambda path: qcsearch.read_seeds(path, shape=(2, 1, 1)), [seed]),
        ([seed.rows], lambda path: qcsearch.read_seeds(path, shape=(2, 1, 1)), [seed]),
        (named, qcsearch.read_seeds, [qcsearch.from_generators(FIVE)]),
    ]
    for rows, read, expected in readers:
        for text in tables(rows):
            Path("t.csv").write_text(text)
            assert read("t.csv") == expected, text


def test_generator_files_and_shipped_names_work_without_import(cli):
    assert "3" in cli("distance", INPUTS / "dots.txt").out
    assert cli("inspect --json", INPUTS / "dots.txt").json["free_distance"]["upper"] == 3
    for name in ("short-48-6", "pto-3-1-3"):
        cli("verify", name)
        assert name in cli("list", name).out
    assert imported(cli, "--gf4", 11, 12, 13)[:2] == ((3, 1, 1), 3)
    assert "p cnf" in cli("export pto-3-1-3 --format cnf --max-weight 3").out
    line = "simulate --outer pto-3-1-3 --qubits 1k --p 0.1 --json --replay 7,8"
    assert [shot["shot"] for shot in cli(line).json] == [7, 8]


def test_a_huge_file_of_generators_names_the_limit(cli):
    Path("big.txt").write_text("XZZXI\n" * 50_000)
    assert "past the limit" in cli("import big.txt", status=2).err


@pytest.mark.parametrize("blank", [" ", "\n"])
def test_a_long_run_of_blanks_changes_nothing(tmp_path, blank):
    (tmp_path / "h.txt").write_text(f"XXXX{blank * 150_000}\nZZZZ")
    assert qcsearch.read_seeds(tmp_path / "h.txt") == [qcsearch.from_generators(["XXXX", "ZZZZ"])]

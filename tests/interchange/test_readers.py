"""Files as other tools write them: read rightly, or refused with the cause."""

import io
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import stim

import qcsearch
from qcsearch.algebra.field import unpack
from samples import reference_seed

EXAMPLE, PAPER = reference_seed("running-example"), reference_seed("pto-3-1-4")


def saved(tmp_path, text, name="file.txt"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


def read(tmp_path, text, shape=(2, 1, 1), **settings):
    (seed,) = qcsearch.read_seeds(saved(tmp_path, text), shape=shape, **settings)
    return seed


def bits(seed, layout="pto"):
    return unpack(seed.to_rows(layout), len(seed.rows))


Z_FIRST = [
    "# pZ pX pY",
    "P(Z) P(X) P(Y)",
    "prob_z prob_x prob_y",
    "#Z X Y",
    "% $p_z$ $p_x$ $p_{y}$",
    "Z error, X error, Y error",
    "z_err;x_err;y_err",
    "# columns: pZ, pX, pY",
    "Device 7\n# Pr[Z] Pr[X] Pr[Y]\n# measured in May",
]


@pytest.mark.parametrize("header", Z_FIRST)
def test_a_channels_header_orders_its_columns(tmp_path, header):
    channel = qcsearch.read_channel(saved(tmp_path, f"{header}\n0.1 0.02 0\n"))
    assert channel.ratios == ((0.02, 0, 0.1),)


def test_z_noise_under_a_header_is_simulated_as_z_noise(cli):
    Path("c.txt").write_text("# pZ pX pY\n0.1 0 0\n")
    line = "simulate --outer pto-3-1-3 --qubits 2 --max-shots 2000 --channel c.txt --json"
    assert cli(line).json[0]["wer"] == 0.0335


@pytest.mark.parametrize(
    "text",
    [
        "a,b,c\n0.1,0,0",
        "phase flip both\n0.1 0 0",
        "# phase flip both\n0.1 0 0",
        "# pZ pX pW\n0.1 0 0",
        "pz,px,px\n0.1,0,0",
        "pX (%),pY (%),pZ (%)\n0.1,0,0",
        "# pZ (dephasing), pX (bit flip), pY\n0.1 0 0",
        "0,1,2,3\n0.9,0.1,0,0",
    ],
)
def test_a_channels_header_that_cannot_be_understood_is_refused(tmp_path, text):
    with pytest.raises(qcsearch.InputError, match=r"line 1: .* cannot be understood"):
        qcsearch.read_channel(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,1 0 0", "is not pX"),
        ("0 0 0.1 0.9", "is not pX"),
        ("0.1,,0,0", "is not pX"),
        ("px py pz\n0.1 0 0 0.9", "line 2: .* is not pX"),
        ("px py pz\n0 0.1 0 0.9\n0 0.2 0 0.8", "out of order"),
        ("# pZ pX pY\npx py pz\n0.1 0 0", "another order"),
        (",0,1,2\n1,0.1,0,0\n0,0.2,0,0", "out of order"),
    ],
)
def test_a_channel_with_two_readings_is_refused(tmp_path, text, cause):
    with pytest.raises(qcsearch.InputError, match=cause):
        qcsearch.read_channel(saved(tmp_path, text))


NOISE = pd.DataFrame([[0.1, 0.2, 0.0], [0.0, 0.0, 0.05]])
NAMED = NOISE.set_axis(["px", "py", "pz"], axis=1)[["pz", "px", "py"]]


@pytest.mark.parametrize(
    "text",
    [
        NOISE.to_csv(),
        NOISE.to_csv(index=False),
        NOISE.to_csv(header=False),
        NOISE.to_csv(sep="\t"),
        NOISE.to_csv(sep=";", decimal=","),
        NAMED.to_csv(),
        NAMED.to_string(),
        NAMED.rename_axis("qubit")[::-1].to_csv(),
        '"","V1","V2","V3"\n"1",0.1,0.2,0\n"2",0,0,0.05',
        "| pX | pY | pZ |\n|---|---|---|\n| 10% | 20% | 0 |\n| 0 | 0 | 5% |",
        "# Z is weaker than X and Y\n# my noise model\n0.1 0.2 0\n# pZ pX pY\n0.05 0 0",
    ],
)
def test_channels_from_tables(tmp_path, text):
    assert qcsearch.read_channel(saved(tmp_path, text)).ratios == ((0.1, 0.2, 0), (0, 0, 0.05))


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("seed", [PAPER, qcsearch.Seed(2, 1, 0, (10, 4, 2, 5))])
def test_seeds_from_pandas(tmp_path, seed, index, header):
    for table in (bits(seed), bits(seed) > 0, bits(seed) * 1.0, list(seed.rows), [seed.rows]):
        text = pd.DataFrame(table).to_csv(index=index, header=header)
        assert read(tmp_path, text, seed.shape) == seed


def test_a_matrix_with_x_before_z(cli):
    matrix = np.roll(bits(PAPER, "zx"), 7, axis=(0, 1))
    np.savetxt("m.txt", matrix, fmt="%d")
    hint = cli("import m.txt --n 3 --k 1 --m 4", status=2).err
    assert "layout zx and in xz, which give different codes" in hint
    (entry,) = cli("import m.txt --n 3 --k 1 --m 4 --layout xz --json").json["entries"]
    assert (tuple(entry["rows"]), entry["free_distance"]["lower"]) == (PAPER.rows, 6)
    np.save("signed.npy", np.column_stack([matrix, np.arange(14) % 2]) > 0)
    assert qcsearch.read_seeds("signed.npy", shape=(3, 1, 4), layout="xz") == [PAPER]


@pytest.mark.parametrize(("layout", "other"), [("xz", "zx"), ("zx", "xz")])
@pytest.mark.parametrize("comments", ["", "# "])
def test_the_names_of_the_columns_settle_the_layout(tmp_path, layout, other, comments):
    names, file = [f"{letter}{i}" for letter in layout for i in range(7)], io.StringIO()
    np.savetxt(file, bits(PAPER, layout), "%d", header=" ".join(names), comments=comments)
    assert read(tmp_path, file.getvalue(), PAPER.shape) == PAPER
    with pytest.raises(qcsearch.InputError, match=f"say layout {layout}"):
        read(tmp_path, file.getvalue(), PAPER.shape, layout=other)


CHAIN = "cx q[0],q[1];\ncx q[1], q[2];\n"
CIRCUITS = {
    "cirq": (
        '// Generated from Cirq v1.4.1\n\nOPENQASM 2.0;\ninclude "qelib1.inc";\n// Qubits: [q(0)]\n'
        f"qreg q[3];\nrx(pi*-0.5) q[0];\nry(pi/2) q[1];\nrz(pi) q[2];\n{CHAIN}",
        "SQRT_X 0\nSQRT_Y 1",
    ),
    "bits": (f"/* a; b */ OPENQASM 3;\nbit[3] c;\nqubit[3] q;\nh q;\n{CHAIN}", "H 0 1 2"),
    "own gate": (
        "OPENQASM 3.0;\ngate sxdg _gate_q_0 {\n  s _gate_q_0;\n  h _gate_q_0;\n  s _gate_q_0;\n}\n"
        f"gate back a, b {{ cx b, a; sxdg a; }}\nqubit[3] q;\nback q[2], q[0];\n{CHAIN}",
        "CX 0 2\nSQRT_X_DAG 2",
    ),
    "registers": (
        "OPENQASM 2.0;\nqreg a[1];\nqreg b[2];\nreset b[1];\ncx a[0],b[0];\ncx b[0],b[1];",
        "",
    ),
    "R": ("R 2\nTICK\nCX 0 1 1 2", ""),
    "RX": ("RX 2\nCX 0 1 1 2  # chain", "H 2"),
}


@pytest.mark.parametrize("name", CIRCUITS)
def test_circuits_from_other_tools(tmp_path, name):
    text, opening = CIRCUITS[name]
    expected = stim.Circuit(f"{opening}\nCX 0 1 1 2").to_tableau()
    assert read(tmp_path, text) == qcsearch.from_stim(2, 1, 1, expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("OPENQASM 2.0;\nqreg q[4];\nh q[0];", "declares 4 qubits, but this shape has 6"),
        ("OPENQASM 3;\nqubit[7] q;\nh q[0];", "declares 7 qubits"),
        ("OPENQASM 2.0;\nqreg q[6];\nh q[6];", "not a plain Clifford"),
        ("OPENQASM 2.0;\nqreg q[6];\nh r[0];", "not a plain Clifford"),
        ("OPENQASM 2.0;\nqreg q[6];\nh q[0], q[1];", "not a plain Clifford"),
        ("OPENQASM 2.0;\nqreg q[6];\nrz(pi/4) q[0];", "not a plain Clifford"),
        ("OPENQASM 2.0;\ngate g a { g a; }\nqreg q[6];\ng q[0];", "not a plain Clifford"),
        ("R 1 2\nH 5", "resets qubit 1, but in layout circuit the ancillas are 4, 5"),
        ("H 5\nR 5", "reset after it is used"),
    ],
)
def test_circuits_that_are_not_this_seed(tmp_path, text, cause):
    with pytest.raises(qcsearch.InputError, match=cause):
        read(tmp_path, text, (3, 1, 3))


def test_a_stim_circuit_with_too_few_qubits_gets_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="names 4 qubits"):
        read(tmp_path, "CX 0 3", (3, 1, 3))


NAMES = [
    "\u03b1-seed",
    "=a_b, 50% & {c}",
    "f\u00fcr \u0141\u00f3d\u017a \u91cf\U0001f600",
    "\u03a9",
]


@pytest.fixture
def named():
    entries = qcsearch.load_catalog("best-2-1").entries[: len(NAMES)]
    for entry, name in zip(entries, NAMES, strict=True):
        entry.name = name
    return qcsearch.Catalog.of(entries)


@pytest.mark.parametrize("form", ["csv", "latex"])
def test_our_own_tables_import(tmp_path, named, form):
    back = qcsearch.import_seeds(saved(tmp_path, qcsearch.catalog_table(named, form)))
    assert [(e.name, e.rows) for e in back.entries] == [(e.name, e.rows) for e in named.entries]


def test_a_latex_table_needs_no_unicode_fonts(tmp_path, named):
    table = qcsearch.catalog_table(named, "latex")
    assert table.isascii() and r"$\alpha$-seed & " in table
    if shutil.which("pdflatex"):
        saved(
            tmp_path,
            rf"\documentclass{{article}}\begin{{document}}{table}\end{{document}}",
            "t.tex",
        )
        command = ["pdflatex", "-halt-on-error", "t.tex"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)


SYNDROMES = np.random.default_rng(0).integers(2, size=(3, 10))
DECODE = "decode --outer pto-3-1-3 --qubits 2 --padding 1 --p 0.05"


@pytest.mark.parametrize(
    "save",
    [
        lambda path: np.savetxt(path, SYNDROMES),
        lambda path: np.savetxt(path, SYNDROMES, "%d"),
        lambda path: np.savetxt(path, SYNDROMES, "%d", ", "),
        lambda path: np.savetxt(path, SYNDROMES, "%d" * 5 + " " + "%d" * 5),
        lambda path: Path(path).write_text("\n".join(map(str, SYNDROMES.tolist()))),
        lambda path: pd.DataFrame(SYNDROMES).to_csv(path),
        lambda path: pd.DataFrame(SYNDROMES > 0).to_csv(path, sep=";", index=False),
    ],
)
def test_syndromes_with_separators(cli, save):
    np.savetxt("plain.01", SYNDROMES, "%d", "")
    save("s.txt")
    assert cli(DECODE, "s.txt").out == cli(DECODE, "plain.01").out


@pytest.mark.parametrize("line", ["1,10,11,100,11", "#DIV/0!" + ",0" * 9])
def test_a_line_of_other_things_is_neither_bits_nor_a_comment(cli, line):
    Path("s.txt").write_text(line)
    assert "only 0 and 1" in cli(DECODE, "s.txt", status=2).err

from pathlib import Path

import numpy as np
import pytest
import stim

import qcsearch
from qcsearch.interchange.writers.seed_forms import SEED_FORMS
from samples import REFERENCE, SAVED_FORMS, random_seeds, reference_seed

# The lines of arXiv:0712.2888 that give its seeds.
PAPER_LINES = r"""$U_{(3,1,3)}= \{
2085,926,2053,1434,910,3943,1484,2881,3212,$\\
$2250,68,331\},$\\
$U_{(3,1,4)} = \{
13159,10335,13127,6554,10319,14441,10625,$\\
$5835,832,13893,11916, 11329,8204,5570\}$,\\
$U_{(2,1,4)} = \{
610,3323,760,1591,2500,942,2290,794,1535,$\\
$2202,2859,809\}$,\\
"""
EXAMPLE = reference_seed("running-example")
BITS = [f"{row:06b}" for row in EXAMPLE.rows]


def read(tmp_path, contents, name="seed.txt", **settings):
    (tmp_path / name).write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return qcsearch.read_seeds(tmp_path / name, **settings)


@pytest.mark.parametrize("around", ["{}", "Our 3 best seeds are\n{}where $(n,k,m)$ is 1 shape.\n"])
def test_the_papers_lines_import_as_they_are(cli, around):
    Path("paper.tex").write_text(around.format(PAPER_LINES))
    shown = cli("import paper.tex")
    entries = qcsearch.load_catalog("imported.json").entries
    assert [entry.rows for entry in entries] == [entry["rows"] for entry in REFERENCE.values()][:3]
    assert "layout pto" in shown.out
    cli("verify imported.json")


@pytest.mark.parametrize("form", SEED_FORMS)
@pytest.mark.parametrize("layout", ["pto", "circuit", "zx", "xz"])
def test_export_then_import_returns_the_seed(tmp_path, form, layout):
    rng, identity = np.random.default_rng(len(form)), qcsearch.Seed(2, 1, 0, (8, 4, 2, 1))
    shapes = [
        (int(n), int(rng.integers(n)) + 1, int(rng.integers(6))) for n in rng.integers(1, 7, 6)
    ]
    for seed in [identity, *(next(random_seeds(s, 1)) for s in [*shapes, (1, 1, 0), (3, 1, 23)])]:
        told = {"shape": seed.shape, "layout": layout} if form == "npy" else {}
        assert read(tmp_path, qcsearch.export_seed(seed, form, layout=layout), **told) == [seed]


TYPED = {
    "plain": "34 5 32\n17 42 4\n",
    "column": "row\n34\n5\n32\n17\n42\n4\n",
    "title": "Seed 2 of 12, from table 3\n34;5;32;17;42;4\nfound on 3 May\n",
    "python": "rows = np.array([34, 5, 32, 17, 42, 4], dtype=np.int64)\n",
    "quoted": '"34","5","32","17","42","4"\n',
    "packed-bits": "\n".join(BITS),
    "csv": "x1,z1,x2,z2,x3,z3\n" + "\n".join(map(",".join, BITS)),
    "semicolons": "Encoder;;;;;\n" + "\n".join(map(";".join, BITS)),
    "matlab": "% mine\nU2 = [" + "; ...\n".join(map(" ".join, BITS)) + "];",
    "spreadsheet": "```csv\n3.4E+01,5E+00,3.2E+01,1.7E+01,4.2E+01,4E+00\n```",
    "savetxt": "\n".join(" ".join(f"{int(bit):.18e}" for bit in row) for row in BITS),
    "pmatrix": "U = \\begin{pmatrix}\n"
    + " \\\\\n".join(map(" & ".join, BITS))
    + "\n\\end{pmatrix}",
}


@pytest.mark.parametrize("typed", TYPED)
@pytest.mark.parametrize("saved", SAVED_FORMS)
def test_seed_files_as_people_type_and_save_them(tmp_path, typed, saved):
    assert read(tmp_path, SAVED_FORMS[saved](TYPED[typed]), shape=(2, 1, 1)) == [EXAMPLE]


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        ("", "no numbers"),
        ("34 5 32 17 42", "6 rows, but 5"),
        ("34 5 32 17 42 4.5", "'4.5' is not a whole number"),
        ("34 5 32 17 42 -4", "'-4' is not a whole number"),
        ("34 5 32 17 4Z 4", "line 1: '4Z'"),
        ("34 5 32\nand then\n17 42 4", "line 2 has text"),
        ("16 24 40 7 5 4", "symplectic in layout zx"),
        ("1 0 0 0\n" * 4, "6 x 6, but this is 4 x 4"),
        ("U(3,2,0) = 34 5 32 17 42 4", r"says its shape is \(3,2,0\)"),
        ("H 0\nM 0", "has M"),
        ("z3,x3,z2,x2,z1,x1\n34 5 32 17 42 4", "neither order"),
        ("OPENQASM 2.0;", "no gates"),
        ("H 7", "acts on 8"),
        ("H 0\nREPEAT 999999999999 {\nH 0\n}", "past the limit"),
        ("OPENQASM 2.0;\nqreg q[3];\nt q[0];", "not a plain Clifford"),
        (b"\x93NUMPY\x01", "not a whole .npy"),
        (b"caf\xe9 34 5 32 17 42 4", "save it as UTF-8"),
    ],
)
def test_bad_seed_files_name_the_cause(tmp_path, contents, cause):
    with pytest.raises(qcsearch.InputError, match=cause):
        read(tmp_path, contents, shape=(2, 1, 1))


def test_the_running_example_from_stim_and_from_its_classical_circuit():
    circuit = stim.Circuit("CX 0 1 1 2")
    assert (
        qcsearch.from_stim(2, 1, 1, circuit)
        == qcsearch.from_stim(2, 1, 1, circuit.to_tableau())
        == EXAMPLE
    )
    assert qcsearch.from_classical(2, 1, 1, [[1, 1, 1], [0, 1, 1], [0, 0, 1]]) == EXAMPLE
    with pytest.raises(qcsearch.InputError, match="singular"):
        qcsearch.from_classical(2, 1, 1, np.ones((3, 3)))


@pytest.mark.parametrize(
    ("forward", "back"),
    [
        ([1, 0, 1], [1, 1, 1]),
        ([1, 1], [1, 0, 1, 1]),
        ([0, 1, 1, 1], [1, 1]),
        ([1, 1, 1], [1]),
        ([1], [1]),
    ],
)
def test_a_lifted_filter_filters_bit_flips(forward, back):
    data = np.random.default_rng(0).integers(2, size=20)
    code = qcsearch.ConvolutionalCode(qcsearch.from_filter(forward, back), 20, padding=0)
    output = code.encode(2 * data)[:40] >> 1
    assert output[0::2].tolist() == data.tolist()
    assert (np.convolve(output[1::2], back)[:20] % 2 == np.convolve(data, forward)[:20] % 2).all()

import csv
import io
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import sinter
import stim
from matplotlib import rc_context
from scipy import sparse
from scipy.io import mmread

import qcsearch
from qcsearch import PauliChannel
from qcsearch.algebra import pauli
from samples import DATA, SAVED_FORMS, random_seeds, reference_seed, same_rate

OUTER, INNER = reference_seed("pto-3-1-3"), reference_seed("pto-2-1-4")
CODE = "--outer pto-3-1-3 --inner pto-2-1-4 --qubits 21 --interleaver-seed 4"
CODES = [
    qcsearch.ConvolutionalCode(reference_seed("plain-3-2-2"), 5, padding=1),
    qcsearch.TurboCode(reference_seed("plain-3-2-2"), INNER, 5, padding=2, interleaver_seed=1),
]


def letters(paulis):
    return "".join(pauli.LETTERS[each] for each in paulis)


@pytest.mark.parametrize("shape", [(1, 1, 0), (3, 1, 4), (4, 2, 1)])
def test_stims_tableau_of_the_circuit_is_the_seed(shape):
    for seed in random_seeds(shape, 5):
        tableau = stim.Circuit(qcsearch.export_seed(seed, "stim").decode()).to_tableau()
        for index, row in enumerate(seed.to_rows("circuit")):
            image = (tableau.z_output if index % 2 else tableau.x_output)(index // 2)
            assert image == stim.PauliString(pauli.to_letters(row, len(tableau)))


@pytest.mark.parametrize("code", CODES)
def test_the_encoding_circuit_encodes(code):
    tableau, wires = qcsearch.encoding_circuit(code).to_tableau(), np.concatenate(code._input_wires)
    for word in np.random.default_rng(0).integers(4, size=(10, code.length)):
        image = tableau(stim.PauliString(letters(word[np.argsort(wires)])))
        assert image / image.sign == stim.PauliString(letters(code.encode(word[:5], word[5:])))


def test_the_circuit_grows_linearly():
    def gates(qubits):
        circuit = qcsearch.encoding_circuit(qcsearch.TurboCode(OUTER, INNER, qubits))
        return sum(len(gate.targets_copy()) for gate in circuit)

    assert 9 < gates(500) / gates(50) <= 10


@pytest.mark.parametrize("code", CODES)
def test_matrices_give_the_syndrome_and_the_logical_error(code):
    error = np.random.default_rng(1).integers(4, size=code.length)
    swapped, logical = np.concatenate([error & 1, error >> 1]), code.unencode(error)[0]
    assert (qcsearch.stabilizer_matrix(code) @ swapped % 2).tolist() == code.syndrome(
        error
    ).tolist()
    flips = (qcsearch.logical_matrix(code) @ swapped % 2).reshape(-1, 2)
    assert (flips @ [1, 2]).tolist() == logical.tolist()


def test_matrix_files(cli):
    cli(f"export {CODE} -o h.npz")
    cli(f"export {CODE} -o h.mtx")
    expected = qcsearch.stabilizer_matrix(qcsearch.TurboCode(OUTER, INNER, 21, 4, 4)).toarray()
    assert (sparse.load_npz("h.npz").toarray() == expected).all()
    assert (mmread("h.mtx").toarray() == expected).all()


@pytest.mark.parametrize(
    ("form", "noise"), [("01", "--p 0.1"), ("b8", "--p 0.13 --channel 1:0.2:6")]
)
def test_shots_from_stim_decode_to_the_simulated_wer(cli, form, noise):
    cli(f"export {CODE} {noise} -o experiment.stim")
    sampler = stim.Circuit.from_file("experiment.stim").compile_detector_sampler(seed=1)
    sampler.sample_write(3000, filepath=f"s.{form}", format=form, obs_out_filepath="true.01")
    cli(f"decode s.{form} {CODE} {noise} -o found.{form}")
    truth, found = (
        stim.read_shot_data_file(path=path, format=path[-2:], num_observables=42)
        for path in ("true.01", f"found.{form}")
    )
    (point,) = cli(f"simulate {CODE} {noise} --max-shots 3000 --json").json
    assert 200 < point["errors"] < 2500
    assert same_rate((truth != found).any(axis=1).sum(), 3000, point["errors"], 3000)


def test_sinter_collects_with_the_decoder():
    code, channel = qcsearch.TurboCode(OUTER, OUTER, 6), PauliChannel(0.12)
    (stats,) = sinter.collect(
        num_workers=1,
        tasks=[sinter.Task(circuit=qcsearch.stim_experiment(code, channel))],
        decoders=["turbo"],
        custom_decoders={"turbo": qcsearch.SinterDecoder(code, channel)},
        max_shots=1500,
    )
    experiment = qcsearch.Experiment(
        outer=OUTER, inner=OUTER, qubits=6, channel=channel, interleaver_seed=0
    )
    # sinter takes no random seed, so this margin is about six standard deviations.
    assert stats.errors / stats.shots == pytest.approx(
        qcsearch.simulate(experiment, max_shots=5000)[0].wer, abs=0.07
    )


DECODE = "decode s.01 --outer pto-3-1-3 --qubits 2 --padding 1 --p 0.05"


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_syndrome_files_as_people_save_them(cli, form):
    code = qcsearch.ConvolutionalCode(OUTER, 2, padding=1)
    error = np.eye(code.length, dtype=int)[4] * 3
    text = "0" * 10 + "\n" + "".join(map(str, code.syndrome(error))) + "\n"
    Path("s.01").write_bytes(SAVED_FORMS[form](text))
    assert cli(f"{DECODE} --out-format pauli").out == f"II\n{letters(code.unencode(error)[0])}\n"


@pytest.mark.parametrize(
    ("contents", "form", "cause"),
    [
        (b"0" * 10 + b"\n010\n", "01", "line 2 has 3 bits, but a syndrome has 10"),
        (b"00000;0000\n", "01", "line 1 has ';'"),
        (b"\0\0\0", "b8", "ends within a shot"),
        (b"\0\xff", "b8", "bits are set past"),
    ],
)
def test_bad_syndromes_leave_the_old_output(cli, contents, form, cause):
    Path("s.01").write_bytes(contents)
    Path("out.01").write_text("old")
    assert cause in cli(f"{DECODE} --in-format {form} -o out.01", status=2).err
    assert Path("out.01").read_text() == "old"


def test_the_drawing_marks_the_papers_cycles(cli):
    inline = reference_seed("running-example").inline()
    diagram, kernel = (cli("export --format", form, inline).out for form in ("diagram", "kernel"))
    assert (diagram.count("->"), kernel.count("->")) == (32, 2)
    for text in (diagram, kernel):
        assert text.count("penwidth") == 2
        assert '"Z" -> "Z" [label="(Z, II)", color=red' in text


@pytest.mark.parametrize(
    ("name", "in_csv", "in_latex", "in_dot"),
    [
        ("=1+1", "'=1+1", "=1+1", "=1+1"),
        ("_a_b$x$", "_a_b$x$", r"\_a\_b\$x\$", "_a_b$x$"),
        ("[red]", "[red]", "{[}red{]}", "[red]"),
        ('a"\\N', 'a"\\N', r'a"\textbackslash{}N', r"a\"\\N"),
    ],
)
def test_names_stay_text(cli, name, in_csv, in_latex, in_dot):
    assert name in cli("import -o c.json --name", name, reference_seed("plain-2-1-1").inline()).out
    assert name in cli("list c.json").out
    assert (
        next(csv.DictReader(io.StringIO(cli("export c.json --format csv").out)))["name"] == in_csv
    )
    assert f"\n{in_latex} & " in cli("export c.json --format latex").out
    assert f'label="{in_dot}: ' in cli("export --format kernel", f"c.json:{name}").out
    figure = qcsearch.plot_spectra(qcsearch.load_catalog("c.json").entries)
    with rc_context({"svg.fonttype": "none"}):
        qcsearch.save_figure(figure, "c.svg")
    assert name in ElementTree.parse("c.svg").getroot().itertext()


def test_a_name_cannot_steer_the_terminal(cli):
    shown = cli("import 1,1,0:2,1 --name", "a\x1b[2Jb").out + cli("inspect imported.json").out
    assert "\x1b" not in shown and "a\\x1b[2Jb" in shown


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_each_kind_of_plot_is_written(cli, suffix, start):
    kinds = {"png": [DATA / "results-v1.csv", "--metric", "qer"], "svg": ["published"]}
    chart = ["--outer", "pto-3-1-3", "--p", "0.11", "--qubits", "100", "--title", "EXIT"]
    cli("plot -o", f"figure.{suffix}", *kinds.get(suffix, chart))
    assert Path(f"figure.{suffix}").read_bytes().startswith(start)


def test_the_plot_shows_the_measured_rates_and_intervals():
    tallies = qcsearch.read_results(DATA / "results-v1.csv")
    figure = qcsearch.plot_results(tallies)
    line, _, (bars,) = figure.axes[0].containers[0]
    assert line.get_xydata().tolist() == [[0.12, tallies[0].wer]]
    np.testing.assert_allclose(bars.get_segments()[0][:, 1], tallies[0].wer_interval)
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert labels[:3] == ["K = 10", "hashing bound 0.17160", "no errors: upper limit"]
    assert labels[3:] == ["random code of that size"]

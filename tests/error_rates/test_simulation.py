import csv
import io
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
import sinter
from scipy.stats import binomtest, chisquare
from sinter._command._main import main as sinter_command

import qcsearch
from qcsearch import Experiment, PauliChannel, Tally
from qcsearch.algebra.packed import new_stream
from qcsearch.error_rates.simulation.drawing import draw_error
from qcsearch.error_rates.simulation.shots import ShotRange, draw_shots, run_shots
from samples import DATA, SAVED_FORMS, random_seeds, reference_seed, same_rate

PAPER = reference_seed("pto-3-1-3")
SMALL = Experiment(outer=PAPER, inner=PAPER, qubits=10, channel=PauliChannel(0.12))


def counts(tally):
    return tally.shots, tally.errors, tally.qubit_errors, tally.iterations


@pytest.mark.parametrize("point", json.loads((DATA / "wer.json").read_text()), ids=str)
def test_reference_word_error_rates(cli, point):
    line = (
        "simulate --outer {outer} --inner {inner} --qubits {qubits} --p {p} --messages {messages}"
    )
    (found,) = cli(line.format(**point), "--max-shots", point["shots"] // 2, "--json").json
    assert same_rate(found["errors"], found["shots"], point["errors"], point["shots"])


@pytest.mark.parametrize(
    "shapes", [((3, 2, 1), (2, 1, 2)), ((2, 2, 1), (4, 3, 0)), ((3, 1, 20), (5, 2, 1))]
)
@pytest.mark.parametrize("padding", [0, 3])
def test_encoding_is_symplectic_and_inverts(shapes, padding):
    outer, inner = (next(random_seeds(shape, 1)) for shape in shapes)
    rng = np.random.default_rng(0)

    def product(a, b):
        return int(((a >> 1) & b & 1).sum() + ((b >> 1) & a & 1).sum()) % 2

    for code in (
        qcsearch.ConvolutionalCode(outer, 7, padding),
        qcsearch.TurboCode(outer, inner, 7, padding),
    ):
        assert code.rate == 7 / code.length
        for first, second in rng.integers(4, size=(10, 2, code.length)):
            images = [code.encode(word[:7], word[7:]) for word in (first, second)]
            assert product(*images) == product(first, second)
            assert np.concatenate(code.unencode(images[0])).tolist() == first.tolist()
            assert code.syndrome(images[0]).tolist() == (first[7:] >> 1).tolist()
    experiment = replace(
        SMALL, outer=inner, inner=inner, qubits=7, padding=padding, channel=PauliChannel(0)
    )
    assert not run_shots(ShotRange(experiment, 0, 5)).wrong_qubits.any()


def test_interleavers_are_uniform_and_stable():
    drawn = [qcsearch.Interleaver.random(3, seed) for seed in range(3000)]
    kinds = [(tuple(each.permutation), each.cliffords[2]) for each in drawn]
    table = [kinds.count((order, turn)) for order in permutations(range(3)) for turn in range(6)]
    assert chisquare(table).pvalue > 1e-3
    fixed = qcsearch.Interleaver.random(6, 0)
    assert (fixed.permutation.tolist(), fixed.cliffords.tolist()) == (
        [5, 3, 2, 4, 0, 1],
        [5, 3, 2, 4, 3, 0],
    )


def test_interleavers_are_fresh_or_fixed():
    assert len({row.tobytes() for row in draw_shots(SMALL, 0, 8).permutations}) == 8
    fixed = replace(SMALL, interleaver_seed=5)
    assert draw_shots(fixed, 3, 8).permutations.tolist() == [
        fixed.code.interleaver.permutation.tolist()
    ]


def test_errors_follow_the_channel():
    priors = PauliChannel.per_qubit([[0.1, 0, 0.3], [0, 0.2, 0]] * 10_000).priors(20_000)
    error = np.empty(20_000, np.uint8)
    draw_error(priors.cumsum(axis=1), new_stream(0), error)
    for part, expected in ((error[::2], [0.6, 0.3, 0.1, 0]), (error[1::2], [0.8, 0, 0, 0.2])):
        shares = np.bincount(part, minlength=4) / len(part)
        np.testing.assert_allclose(shares, expected, atol=0.015)
        assert (shares == 0).tolist() == [p == 0 for p in expected]


def test_hashing_bounds():
    assert PauliChannel(0).hashing_bound(1 / 9) == pytest.approx(0.16025, abs=5e-6)
    assert PauliChannel(0).hashing_bound(1 / 4) == pytest.approx(0.12690, abs=5e-6)
    assert PauliChannel.biased(0.1, 0.5) == PauliChannel(0.1)
    assert PauliChannel.biased(0.1, float("inf")).hashing_bound(0.5) == pytest.approx(
        0.110028, abs=1e-6
    )
    assert PauliChannel.per_qubit([[0, 0, 0.5], [0, 0, 0]]).hashing_rate() == pytest.approx(0.5)


def test_a_block_code_alone_matches_its_formula():
    repetition = qcsearch.from_classical(3, 1, 0, [[1, 1, 1], [0, 1, 0], [0, 0, 1]])
    channel = PauliChannel.per_qubit([0.2, 0, 0])
    (tally,) = qcsearch.simulate(
        Experiment(outer=repetition, qubits=5, channel=channel), max_shots=4000
    )
    fails = 3 * 0.2**2 * 0.8 + 0.2**3
    assert tally.qer_interval[0] < fails < tally.qer_interval[1]
    assert binomtest(tally.errors, tally.shots, 1 - (1 - fails) ** 5).pvalue > 1e-3


@pytest.mark.parametrize("workers", [1, 3])
def test_a_run_ends_at_the_very_shot_of_its_last_error(workers):
    outcomes = run_shots(ShotRange(SMALL, 0, 1000))
    end = np.flatnonzero(outcomes.wrong_qubits)[69] + 1
    (tally,) = qcsearch.simulate(SMALL, max_errors=70, workers=workers)
    assert counts(tally) == (
        end,
        70,
        outcomes.wrong_qubits[:end].sum(),
        outcomes.iterations[:end].sum(),
    )


def test_intervals():
    tally = Tally(
        metadata={"qubits": 100}, shots=50, errors=5, qubit_errors=500, qubit_errors_squared=50_000
    )
    assert tally.wer_interval == pytest.approx(tuple(binomtest(5, 50).proportion_ci()))
    # When a failure takes every qubit with it, a word is one trial and not a hundred.
    assert tally.qer_interval == pytest.approx(tally.wer_interval)


@pytest.mark.filterwarnings("ignore:.*cut short")
def test_a_rerun_resumes_after_a_kill_anywhere(tmp_path):
    path = tmp_path / "r.csv"
    (whole,) = qcsearch.simulate(SMALL, max_shots=90)
    for shots in (30, 60):
        qcsearch.simulate(SMALL, max_shots=shots, output=path)
    written = path.read_bytes()
    for cut in [*range(0, len(written), 41), *range(len(written) - 75, len(written) + 1)]:
        path.write_bytes(written[:cut])
        (resumed,) = qcsearch.simulate(SMALL, max_shots=90, output=path)
        (stats,) = sinter.read_stats_from_csv_files(path)
        assert counts(resumed) == counts(whole), cut
        assert (stats.shots, stats.errors, stats.custom_counts["iterations"]) == (
            90,
            whole.errors,
            whole.iterations,
        )


def test_runs_at_once_count_no_shot_twice(tmp_path):
    path = tmp_path / "r.csv"
    with ThreadPoolExecutor(3) as runs:
        list(runs.map(lambda _: qcsearch.simulate(SMALL, max_errors=150, output=path), range(3)))
    assert counts(*qcsearch.read_results(path, path)) == counts(
        *qcsearch.simulate(SMALL, max_errors=150)
    )


def test_sinter_combines_and_plots_a_result_file(cli, capsys):
    line = "simulate --outer pto-3-1-3 --inner pto-3-1-3 --qubits 5 10 --p 0.1:0.12:0.02 --json -o"
    cli(line, "r.csv", "--max-shots", 40)
    sinter_command(command_line_args=["combine", "r.csv"])
    Path("combined.csv").write_text(capsys.readouterr().out)
    sinter_command(command_line_args=["plot", "--in", "r.csv", "--x_func", "m.p", "--out", "s.png"])
    assert Path("s.png").stat().st_size
    resumed, fresh = (
        cli(line, name, "--max-shots", 80).json for name in ("combined.csv", "new.csv")
    )
    assert [(r["qubits"], r["p"]) for r in fresh] == [(5, 0.1), (5, 0.12), (10, 0.1), (10, 0.12)]
    assert [r["qubit_errors"] for r in resumed] == [r["qubit_errors"] for r in fresh]


def with_semicolons(text):
    out = io.StringIO()
    csv.writer(out, delimiter=";").writerows(csv.reader(io.StringIO(text)))
    return out.getvalue().encode()


RESULT_FORMS = {
    **SAVED_FORMS,
    "as-released": str.encode,
    "title": lambda text: f"Run of 3 May\n{text}".encode(),
    "semicolons": with_semicolons,
}


@pytest.mark.parametrize("form", RESULT_FORMS)
def test_version_1_result_files_as_people_save_them(tmp_path, form):
    path, saved = tmp_path / "r.csv", RESULT_FORMS[form]((DATA / "results-v1.csv").read_text())
    path.write_bytes(saved)
    assert qcsearch.read_results(path) == qcsearch.read_results(DATA / "results-v1.csv")
    assert qcsearch.read_results(path)[0].shots == 64
    qcsearch.simulate(SMALL, max_shots=100, output=path)
    assert path.read_bytes().startswith(saved)
    assert counts(qcsearch.read_results(path)[0]) == counts(
        *qcsearch.simulate(SMALL, max_shots=100)
    )


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: "a,b\n1,2\n", "not a result file"),
        (lambda text: "my notes", "not a result file"),
        (lambda text: text.replace("\n64,", "\nmany,"), "line 2"),
        (lambda text: text.replace('format"":1', 'format"":5'), "version 5"),
    ],
)
def test_a_bad_result_file_is_left_alone(tmp_path, damage, cause):
    path, text = tmp_path / "r.csv", damage((DATA / "results-v1.csv").read_text())
    path.write_text(text)
    with pytest.raises(qcsearch.InputError, match=cause):
        qcsearch.simulate(SMALL, max_shots=100, output=path)
    assert path.read_text() == text


@pytest.mark.parametrize(
    "text",
    [
        "0.1 0.2 0\n0 0 0.05\n",
        "Noise\npZ;pX;pY\n0;0,1;0,2\n0,05;0;0\n",
        "0.1,0.2,0 # a\n0, 0, 5e-2",
    ],
)
def test_channel_files(tmp_path, text):
    (tmp_path / "noise.csv").write_text(text)
    priors = qcsearch.read_channel(tmp_path / "noise.csv").priors(2)
    np.testing.assert_allclose(priors, [[0.7, 0, 0.1, 0.2], [0.95, 0.05, 0, 0]])


@pytest.mark.parametrize("cell", ["nan", "n/a", "#DIV/0!", "about 0.1", "-0.1", "1.1"])
def test_a_bad_first_row_of_a_channel_is_not_taken_for_a_title(tmp_path, cell):
    (tmp_path / "noise.csv").write_text(f"{cell},0.1,0.1\n0,0,0.1\n")
    with pytest.raises(qcsearch.InputError, match=r"noise\.csv"):
        qcsearch.read_channel(tmp_path / "noise.csv")


def test_extreme_noise_and_a_catastrophic_seed(cli):
    line = "simulate --outer pto-3-1-3 --qubits 20 --max-shots 32 --json --p 0,1e-9,0.75,1 --inner"
    assert [point["errors"] for point in cli(line, "pto-2-1-4").json][:3] == [0, 0, 32]
    shown = cli(line, reference_seed("running-example").inline())
    assert "is catastrophic" in shown.err and shown.json[0]["errors"] == 0


def test_a_time_limit_ends_a_run():
    (tally,) = qcsearch.simulate(SMALL, time_limit=0.2)
    assert counts(tally) == counts(*qcsearch.simulate(SMALL, max_shots=tally.shots))


def test_each_hashing_bound_is_drawn_at_its_codes_true_rate_and_in_its_colour():
    seed = qcsearch.load_seed("best-2-1-1")
    codes = [qcsearch.TurboCode(seed, seed, qubits) for qubits in (5, 20, 60)]
    points = [qcsearch.Experiment.of(code, qcsearch.PauliChannel(0.1)) for code in codes]
    lines = qcsearch.plot_results(qcsearch.simulate(points, max_shots=32)).axes[0].lines
    for code in codes:
        bound = qcsearch.PauliChannel(0).hashing_bound(code.rate)
        (upright,) = (x for x in lines if list(x.get_xdata()) == pytest.approx([bound] * 2))
        assert any(
            x.get_color() == upright.get_color() and list(x.get_xdata()) == [0.1] for x in lines
        )

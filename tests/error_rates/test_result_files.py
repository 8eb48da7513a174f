"""Result files as they are after kills, edits, `cat` and `sinter combine`."""

import re
from pathlib import Path

import pytest
from sinter._command._main import main as sinter_command

import qcsearch
from samples import DATA

RUN = "simulate --outer pto-3-1-3 --qubits 4 --p 0.05 --json --max-shots"
RELEASED = (DATA / "results-v1.csv").read_text()


def run(cli, shots, path=None):
    (point,) = cli(RUN, shots, *(["-o", path] if path else [])).json
    return point["shots"], point["errors"], point["qubit_errors"]


def as_released(text):
    """Rows as release 0.1 wrote them, with no word of where they begin."""
    return re.sub(r',""(numbered_shots|shot_number_sum)"":\d+', "", text)


def combine(capsys, *arguments):
    sinter_command(command_line_args=["combine", *arguments])
    Path("combined.csv").write_text(capsys.readouterr().out)


@pytest.mark.parametrize("note", ["ran on Tuesday", "# 3 May", "2000 shots, to redo", '"a, b"'])
def test_a_last_note_survives_a_resume(cli, note):
    run(cli, 100, "a.csv")
    text = Path("a.csv").read_text() + note
    Path("a.csv").write_text(text)
    for shots in (200, 300):
        assert run(cli, shots, "a.csv") == run(cli, shots)
    assert Path("a.csv").read_text().startswith(text + "\n")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("64,0,0", "64,99,0"),
        ("64,0,0", "sixty,0,0"),
        ("64,0,0", "#REF!,0,0"),
        ('""p"":0.01', '""p"":'),
        ('0}"\n', '0}" ok'),
    ],
)
def test_an_edited_last_row_is_refused_and_kept(cli, old, new):
    start, _, end = RELEASED.rpartition(old)
    Path("a.csv").write_text(text := (start + new + end).rstrip())
    assert "line 3" in cli(RUN, 10, "-o", "a.csv", status=2).err
    assert Path("a.csv").read_text() == text


@pytest.mark.parametrize("tail", ["", "\0\0\0"])
def test_a_row_cut_anywhere_is_dropped_with_a_warning(tmp_path, tail):
    path, start = tmp_path / "a.csv", RELEASED.rindex("\n64,") + 1
    for cut in range(start + 1, len(RELEASED) - 1):
        path.write_text(RELEASED[:cut] + tail)
        with pytest.warns(UserWarning, match="line 3 is a row that was cut short"):
            assert len(qcsearch.read_results(path)) == 1


@pytest.mark.parametrize("written", [str, as_released])
@pytest.mark.parametrize("shots", [(2000, 2000), (3000, 1000), (1000, 3000)])
def test_copies_joined_by_cat_count_once(cli, written, shots):
    for count, path in zip(shots, "ab", strict=True):
        run(cli, count, path)
    Path("joined.csv").write_text(written(Path("a").read_text() + Path("b").read_text()))
    assert qcsearch.read_results("joined.csv")[0].shots == max(shots)
    assert run(cli, 4000, "joined.csv")[:2] == (4000, 320)
    assert run(cli, 5000, "joined.csv") == run(cli, 5000)


def test_rows_pasted_twice_or_sorted_count_once(cli):
    for shots in (100, 250, 300):
        run(cli, shots, "a.csv")
    header, *rows = Path("a.csv").read_text().splitlines(keepends=True)
    Path("a.csv").write_text("".join([header, *rows[::-1], *rows]))
    assert run(cli, 400, "a.csv") == run(cli, 400)


def test_a_missing_row_is_drawn_again(cli):
    for shots in (30, 60, 90):
        run(cli, shots, "a.csv")
    lines = Path("a.csv").read_text().splitlines(keepends=True)
    Path("a.csv").write_text("".join(lines[:2] + lines[3:]))
    assert "only the first 30 shots" in cli(RUN, 200, "-o", "a.csv").err
    assert run(cli, 300, "a.csv") == run(cli, 300)


def test_copies_that_sinter_added_up_are_refused(cli, capsys):
    for path in "ab":
        run(cli, 100, path)
    combine(capsys, "a", "b")
    assert "repeat or skip shots" in cli(RUN, 400, "-o", "combined.csv", status=2).err


def test_old_and_new_rows_combine_and_resume(cli, capsys):
    run(cli, 100, "a")
    Path("a").write_text(as_released(Path("a").read_text()))
    run(cli, 200, "a")
    combine(capsys, "a")
    assert run(cli, 300, "combined.csv") == run(cli, 300)


def test_one_run_given_twice_is_plotted_once():
    tallies = qcsearch.read_results(DATA / "results-v1.csv")
    _, _, (bars,) = qcsearch.plot_results(tallies * 2).axes[0].containers[0]
    assert tuple(bars.get_segments()[0][:, 1]) == pytest.approx(tallies[0].wer_interval)


def test_results_stripped_of_custom_counts_have_a_wer_and_no_qer(cli, capsys):
    shots, errors, _ = run(cli, 500, "a.csv")
    combine(capsys, "--strip_custom_counts", "a.csv")
    assert qcsearch.read_results("combined.csv")[0].wer == errors / shots
    cli("plot combined.csv -o wer.svg")
    assert "no QER" in cli("plot combined.csv --metric qer", status=2).err
    assert "stripped" in cli(RUN, 900, "-o", "combined.csv", status=2).err


def test_another_programs_long_row_is_skipped(cli):
    foreign = f'9,1,0,0.1,pymatching,{"ab" * 32},"{{""note"":""{"x" * 200_000}""}}",\n'
    Path("a.csv").write_text(RELEASED + foreign)
    assert run(cli, 50, "a.csv") == run(cli, 50)
    assert len(qcsearch.read_results("a.csv")) == 3 and foreign in Path("a.csv").read_text()

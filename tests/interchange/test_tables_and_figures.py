import sys

import pytest

import qcsearch
from qcsearch import InputError, PauliChannel
from samples import DATA

SEED = qcsearch.load_seed("pto-3-1-3")
CODE = qcsearch.ConvolutionalCode(SEED, 4)
POINTS = [qcsearch.Experiment.of(CODE, PauliChannel(p)) for p in (0.05, 0.1, 0.2)]
LINKS = [DATA / "inputs" / name for name in ("erasure.csv", "pauli.csv")]


@pytest.fixture(scope="module")
def tallies():
    return qcsearch.simulate(POINTS, max_shots=200, min_confidence=range(50), workers=1)


def test_results_have_short_reprs_that_give_the_rate(tallies):
    assert len(repr(tallies)) < 400 and f"p=0.1: WER {tallies[1]}" in repr(tallies)
    others = [
        tallies[0].post_selection[1],
        qcsearch.replay_shot(POINTS[0], 0),
        qcsearch.Tally(metadata={"code": "long" * 200}),
        *qcsearch.read_estimates(DATA / "estimates-v1.json"),
    ]
    assert all(20 < len(repr(each)) < 150 for each in others)


def test_any_results_become_one_table(tallies):
    table = qcsearch.to_dataframe(tallies)
    assert table.p.tolist() == [0.05, 0.1, 0.2]
    assert table.wer.tolist() == [tally.errors / 200 for tally in tallies]
    assert tuple(table.loc[1, ["wer_low", "wer_high"]]) == tallies[1].wer_interval
    estimates = qcsearch.read_estimates(DATA / "estimates-v1.json")
    mixed = qcsearch.to_dataframe([DATA / "estimates-v1.json", *LINKS, *LINKS])
    assert mixed.method.tolist() == [each.method for each in estimates] + ["counted"] * 4
    assert mixed.erasure.tolist()[-4:] == [0.3, 0.35, 0, 0]
    assert qcsearch.to_dataframe(qcsearch.Tally(metadata=tallies[0].metadata)).wer.isna().all()
    assert qcsearch.to_dataframe([]).wer.empty


def test_what_makes_no_table_is_named(monkeypatch):
    with pytest.raises(InputError, match="not a Seed"):
        qcsearch.to_dataframe([SEED])
    with pytest.raises(InputError, match="no post-selection"):
        qcsearch.to_dataframe(LINKS, post_selection=True)
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="needs pandas"):
        qcsearch.to_dataframe(LINKS)


def test_a_figure_shows_itself_without_pyplot(tallies):
    assert qcsearch.plot_results(tallies)._repr_png_().startswith(b"\x89PNG")


def test_spectra_are_plotted_from_seeds_entries_catalogs_and_names():
    catalog = qcsearch.load_catalog("published")
    entry = catalog.entry("pto-3-1-3")
    for given in ([SEED], SEED, "pto-3-1-3", [SEED.inline()], entry):
        (line,) = qcsearch.plot_spectra(given).axes[0].lines
        assert line.get_xydata()[:3].tolist() == [[4, 1], [5, 11], [6, 47]]
    for given in (catalog, "published"):
        assert len(qcsearch.plot_spectra(given).axes[0].lines) == len(catalog.entries)
    with pytest.raises(InputError, match="not a ConvolutionalCode"):
        qcsearch.plot_spectra([CODE])


def test_erasures_and_pauli_noise_share_a_plot(cli):
    cli("plot -o x.png", *LINKS)
    labels = [text.get_text() for text in qcsearch.plot_results(LINKS).legends[0].get_texts()]
    assert labels[:3] == [f"erasure {level}, K = 6" for level in (0.3, 0.35, 0)]


def test_shots_that_a_catalog_and_a_result_file_share_are_plotted_once(cli):
    named = qcsearch.Experiment.of(CODE, PauliChannel(0.1), name="mine")
    qcsearch.save_code(CODE, "c.json", name="mine", tallies=qcsearch.simulate(named, max_shots=50))
    (longer,) = qcsearch.simulate(named, max_shots=200, output="r.csv")
    assert qcsearch.plot_results(["c.json", "r.csv"]).axes[0].lines[0].get_ydata() == [longer.wer]

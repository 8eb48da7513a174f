"""Results of codes that have no seed, or that are scattered."""

import pytest
import sinter

import qcsearch
from qcsearch import BlockCode, Experiment, InputError, PauliChannel

HAMMING = [[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]]
STEANE = BlockCode.from_css(HAMMING, HAMMING, name="steane")


def test_each_result_names_its_decoder(cli):
    points = [Experiment.of(STEANE, PauliChannel(0.1), algorithm=x) for x in ("list", "bp-osd")]
    tallies = qcsearch.simulate(points, max_shots=50, time_limit=60, output="r.csv")
    assert [tally.to_json()["decoder"] for tally in tallies] == ["list", "bp-osd"]
    assert [row.decoder for row in sinter.read_stats_from_csv_files("r.csv")] == ["list", "bp-osd"]
    labels = [text.get_text() for text in qcsearch.plot_results("r.csv").legends[0].get_texts()]
    assert labels[:2] == ["list decoder, K = 1", "BP-OSD, K = 1"]
    qcsearch.save_code(STEANE, "c.json")
    assert "bp-osd" in cli("simulate --code c.json --algorithm bp-osd --p 0.1 --max-shots 20").out
    with pytest.raises(InputError, match="no confidence"):
        qcsearch.simulate(points, min_confidence=0.9)


def test_a_rate_that_is_the_lists_and_not_the_codes_gets_a_warning():
    code = BlockCode.from_matrix(qcsearch.stabilizer_matrix(qcsearch.load_code("short-48-6")))
    with pytest.warns(UserWarning, match="cut short"):
        qcsearch.simulate(
            Experiment.of(code, PauliChannel(0.1), algorithm="list", list_size=64), max_shots=20
        )


def test_bursts_without_scatter_get_a_hint(cli):
    line = "simulate --outer pto-3-1-3 --qubits 4 --p 0.01 --max-shots 16"
    bursts = f"{line} --burst-p 0.3 --burst-length 3 --burst-gap 30"
    assert "--scatter" in cli(bursts).out
    assert "--scatter" not in cli(bursts, "--scatter").out + cli(line).out

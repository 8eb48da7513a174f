"""`design --length --distance`."""

import numpy as np
import pytest

import qcsearch
from listed_operators import list_operators
from qcsearch.search.design.blocks import construction
from qcsearch.search.design.blocks.expurgation import capacity, expurgating_check
from qcsearch.search.design.blocks.staircase import Staircase, errors_up_to
from qcsearch.support.errors import EngineDisagreement
from small_codes import commute, expected_distance


def test_it_ties_girards_code_of_81_qubits(cli):
    shown = cli("design --length 81 --distance 10 --rng-seed 1 --json").json
    (code,) = shown["codes"]
    assert (code["name"], code["distance"]["upper"]) == ("block-81-35-10", 10)
    first, second = code["found"]["proofs"]
    assert first["operators"] > 1000 and second["mirrored"] and second["operators"] == 0
    assert cli("verify designs.json --full --json").json["notes"] == []


@pytest.mark.parametrize(("length", "distance", "qubits"), [(5, 3, 1), (4, 2, 2), (9, 2, 1)])
def test_a_tiny_design_has_the_distance_that_it_states(length, distance, qubits):
    report = qcsearch.design_block_code(length, distance, qubits=qubits, rng_seed=3)
    (actual, _), *_, pure = expected_distance(report.code.stabilizers.paulis.toarray())
    assert report.code.qubits == qubits and report.distance.pure in (pure, None)
    assert distance <= actual == report.distance.lower == report.distance.upper


def test_the_seed_fixes_the_code_whatever_the_workers():
    one, other = (
        qcsearch.design_block_code(40, 6, qubits=17, rng_seed=2, workers=each) for each in (1, 3)
    )
    assert one.code == other.code and one.distance == other.distance


def test_the_command_says_that_a_code_beats_the_table(cli):
    text = cli("design --length 109 --distance 10 --qubits 59 --rng-seed 1 --name mine").out
    assert "mine: [[109, 59, 10]]" in text and "at most 9, which this code beats" in text
    assert "2026-11-04" in text and text.endswith("qcsearch verify designs.json:mine --full\n")


def test_a_staircase_costs_the_operators_that_it_says_and_saves_time():
    steep = Staircase.costing(120, 8, 38, 3)
    assert 1.3 < steep.excess <= 3
    rows = steep.draw(38, np.random.default_rng(0))
    assert all(commute(rows, row).all() for row in rows)
    expected = errors_up_to(120, 8) / 2**38 * steep.excess
    assert list_operators(rows, 8).harmful.sum() == pytest.approx(expected, rel=0.15)
    bare, stepped = (Staircase.costing(170, 11, 60, excess).seconds(60) for excess in (1, 1.5))
    assert stepped < bare / 10


def test_a_chosen_check_commutes_and_removes_well_over_half():
    rows = Staircase.costing(50, 5, 19, 1).draw(19, np.random.default_rng(0))
    operators = list_operators(rows, 5).operators
    check, left = expurgating_check(rows, operators)
    assert commute(rows, check).all() and len(left) < 0.45 * len(operators)
    assert len(left) == list_operators(np.vstack([rows, check]), 5).harmful.sum()
    assert capacity(30, 1) == 62 and capacity(30, 6) > 2**6 * 62


def test_the_second_proof_catches_a_first_that_was_wrong(monkeypatch):
    def careless(rows, operators, **settings):
        check, left = expurgating_check(rows, operators, **settings)
        return check, left.take(np.arange(len(left) // 2))

    monkeypatch.setattr(construction, "expurgating_check", careless)
    with pytest.raises(EngineDisagreement, match="second proof"):
        qcsearch.design_block_code(40, 6, qubits=18, rng_seed=2)


def test_a_code_whose_second_proof_is_stopped_is_kept_without_a_claim(tmp_path):
    def interrupt(text, share):
        if "proving it again" in text:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        qcsearch.design_block_code(40, 6, qubits=17, output=tmp_path / "c.json", progress=interrupt)
    (kept,) = qcsearch.load_catalog(tmp_path / "c.json").codes
    assert kept.distance is None and "provisional" in kept.found and len(kept.stabilizers) == 23


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--distance 5", "both --length and --distance"),
        ("--length 30 --distance 1", "2 or more"),
        ("--length 30 --distance 5 --qubits 0", "above 0"),
        ("--length 30 --distance 5 --qubits 23", "Singleton"),
        ("--length 100 --distance 10 --qubits 60", "expect about K = 52"),
        ("--length 250 --distance 13", "--time-limit"),
        ("--length 250 --distance 30", "out of reach"),
        ("--length 5000 --distance 5", "limit of 1,000"),
        ("--length 30 --distance 5 --rate 0.5", "--rate does not go"),
        ("--length 30 --distance 5 --erasure 0.1", "--erasure does not go"),
        ("--length 6 --distance 3 --qubits 2 --time-limit 0.2", "no [[6, 2, 3]] code was found"),
    ],
)
def test_what_cannot_be_designed_is_refused(cli, tmp_path, line, cause):
    assert cause in cli(f"design --workers 1 {line}", status=2).err
    assert not list(tmp_path.iterdir())

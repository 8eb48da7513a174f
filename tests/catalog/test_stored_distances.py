"""The distance of a finite code in a catalog, and on the command line."""

import functools
import json
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest

import qcsearch
from qcsearch.distance.finite.witness import read_witness
from samples import reference_seed

SEED = reference_seed("pto-3-1-3")
CODE = qcsearch.TurboCode(SEED, reference_seed("pto-2-1-4"), 1, 0, checks=2, name="mine")


@functools.cache
def found():
    return qcsearch.code_distance(CODE)


def stored():
    return qcsearch.load_catalog("c.json").codes[0].distance


def edit(change):
    document = json.loads(Path("c.json").read_text())
    change(document["codes"][0]["distance"])
    Path("c.json").write_text(json.dumps(document))


def heavier():
    """The same class of operator, times a stabilizer."""
    error = read_witness(CODE, found().witness).dense(0, CODE.length)
    error ^= CODE.encode([0], [1] * (CODE.length - 1))
    text = " ".join(f"{'IZXY'[pauli]}{at}" for at, pauli in enumerate(error) if pauli)
    return {"witness": text, "upper": len(text.split())}


@pytest.fixture
def saved(cli):
    assert found().exact and found().lower > 2
    qcsearch.save_code(CODE, "c.json", distance=found())


def test_a_stored_distance_fits_the_schema_and_verifies(saved, cli):
    jsonschema.validate(json.loads(Path("c.json").read_text()), qcsearch.catalog_schema())
    assert (stored().lower, stored().witness) == (found().lower, found().witness)
    assert stored().without_checks.upper == found().without_checks.upper
    verdict = cli("verify c.json --json").json
    assert verdict == {"passed": True, "failures": [], "notes": []}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d.update(witness="X0"), "fails"),
        (lambda d: d.update(witness="X0 Q1"), "such as X12"),
        (lambda d: d.update(upper=d["upper"] + 1), "the witness has weight"),
        (lambda d: d.update(lower=d["upper"] + 1), "above the upper"),
        (lambda d: d.update(method="faith"), "cannot have given"),
        (lambda d: d.update(heavier(), lower=d["lower"] + 1), "is a logical operator"),
        (lambda d: d["without_checks"].update(witness=""), "without checks"),
    ],
)
def test_verify_names_a_false_claim(saved, cli, change, cause):
    edit(change)
    assert cause in cli("verify c.json", status=1).out


def test_a_bound_that_is_not_proved_again_in_time_fails(saved, cli):
    assert "not proved again" in cli("verify c.json --time-limit 1e-9", status=1).out


def test_merging_keeps_the_better_of_each_bound_and_a_users_fields(cli):
    qcsearch.save_code(CODE, "c.json", distance=replace(found(), lower=1, method="trivial"))
    edit(lambda d: d.update(note="mine"))
    qcsearch.save_code(CODE, "c.json", distance=replace(found(), **heavier(), without_checks=None))
    qcsearch.save_code(CODE, "c.json")
    assert str(stored()) == str(found()) and stored().method == found().method
    assert stored().note == "mine" and stored().without_checks is not None


def test_the_distance_of_another_code_is_not_stored(cli):
    with pytest.raises(qcsearch.InputError, match="not that of this code"):
        qcsearch.save_code(replace(CODE, interleaver_seed=1), "c.json", distance=found())
    assert not Path("c.json").exists()


def test_the_command_bounds_a_stored_code_and_stores_the_result(cli):
    qcsearch.save_code(CODE, "c.json")
    shown = cli("distance --code c.json:mine -o c.json --json").json["distance"]
    assert (shown["lower"], shown["upper"]) == (found().lower, found().upper)
    assert read_witness(CODE, shown["witness"]).weights[0] == shown["upper"]
    assert len(qcsearch.load_catalog("c.json").codes) == 1 and stored().witness == shown["witness"]
    text = cli("distance --code c.json --solver enumeration").out
    assert f"distance: {found()}\n" in text and "without the extra checks" in text


def test_the_command_takes_seeds_and_a_size(cli):
    alone = cli("distance pto-3-1-4 --qubits 30 --json").json["distance"]
    assert (alone["lower"], alone["upper"], alone["method"]) == (4, 4, "trellis")
    pair = "distance --outer pto-3-1-3 --inner pto-3-1-3 --qubits 1 --padding 0 --solver sat"
    assert ": sat\n" in cli(pair).out
    assert "(bounds)" in cli(f"{pair} --time-limit 1e-9").out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "name a seed"),
        ("pto-3-1-3 --code c.json", "not both"),
        ("pto-3-1-3 --inner pto-3-1-3", "--qubits"),
        ("pto-3-1-3 --solver enumeration", "give --qubits"),
        ("pto-3-1-3 -o c.json", "give --qubits"),
        ("pto-3-1-3 --qubits 5 --proof here", "for a seed"),
        ("pto-3-1-3 --qubits 5 -o notes.txt", "notes.txt"),
    ],
)
def test_the_command_refuses_what_does_not_fit(cli, line, cause):
    Path("notes.txt").write_text("mine")
    refused = cli(f"distance {line}", status=2)
    assert cause in refused.err and "distance:" not in refused.out
    assert Path("notes.txt").read_text() == "mine"

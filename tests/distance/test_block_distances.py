"""The distance of a block code: from Python, on the command line, stored, and verified."""

import json
from pathlib import Path

import jsonschema
import numpy as np
import pytest

import qcsearch
from qcsearch import BlockCode, ScatteredCode, code_distance
from qcsearch.distance.finite import code_checks, parts
from qcsearch.distance.finite.exact import search
from qcsearch.distance.finite.information_sets import InformationSets
from qcsearch.distance.finite.witness import read_witness, spell
from qcsearch.search.design.blocks.staircase import with_random_check
from qcsearch.support.parallel.workers import NEVER
from samples import DATA
from small_codes import expected_distance, found_distance, small_code

INPUTS = DATA / "inputs"


def toric(width, height):
    across, down = (np.eye(size, dtype=int) for size in (width, height))
    right, below = (one + np.roll(one, 1, axis=1) for one in (across, down))
    hx = np.hstack([np.kron(right, down), np.kron(across, below.T)])
    return BlockCode.from_css(hx, np.hstack([np.kron(across, below), np.kron(right.T, down)]))


def random_code(length, checks, seed=0):
    rows, rng = np.zeros((0, length), dtype=np.uint8), np.random.default_rng(seed)
    while len(rows) < checks:
        rows = with_random_check(rows, rng)
    return BlockCode(rows)


def edit(change):
    document = json.loads(Path("c.json").read_text())
    change(document["codes"][0]["distance"])
    Path("c.json").write_text(json.dumps(document))


def test_distances_counts_and_purity_equal_brute_force():
    seen = set()
    for seed in range(56):
        rows = small_code(seed)
        code, expected = BlockCode(rows), expected_distance(rows)
        assert found_distance(code_distance(code, workers=1)) == expected, seed
        seen |= {f"K={code.qubits}", f"d={expected[0][0]}", f"pure={expected[3]}"}
    assert seen >= {"K=0", "K=1", "K=2", "d=1", "d=2", "pure=False", "pure=True"}


def test_light_stabilizers_are_no_logical_operators():
    shor = code_distance(qcsearch.load_code(INPUTS / "shor.json"))
    assert found_distance(shor) == ((3, 39), (3, 3), (3, 27), False)
    assert found_distance(code_distance(toric(5, 7))) == ((5, 14), (5, 7), (5, 7), False)


def test_the_bicycle_code():
    found = code_distance(qcsearch.load_code(INPUTS / "bb72.npz"))
    assert found_distance(found)[1:] == ((6, 84), (6, 84), True)


def test_a_long_code_is_bounded_without_elimination(monkeypatch):
    monkeypatch.setattr(code_checks, "MAX_DENSE_LENGTH", 0)
    assert found_distance(code_distance(toric(4, 6))) == ((4, 12), (4, 6), (4, 6), True)
    for seed in range(6):
        rows = small_code(7 * seed)
        assert found_distance(code_distance(BlockCode(rows)))[0] == expected_distance(rows)[0]


def test_information_sets_alone_reach_the_distance():
    for code, distance in ((toric(9, 11), 9), (random_code(70, 30), None)):
        sets, least = InformationSets(code_checks.checks_of(code)), code.length
        for _ in range(40):
            for at in range(len(found := sets.lightest(least, NEVER))):
                least = read_witness(code, spell(found, at)).weights[0]
        assert least == (distance or code_distance(code).lower)


def test_a_run_that_is_cut_short_has_both_bounds_and_a_forecast():
    code = random_code(110, 100)
    found = code_distance(code, time_limit=0.2)
    assert found.lower < found.upper == read_witness(code, found.witness).weights[0] < 45
    assert found.operators is found.pure is None
    assert code_distance(code, time_limit=1e-9).lower == 1


def test_a_scattered_code_has_its_witness_in_its_own_order(cli):
    ring = qcsearch.load_code("short-48-6")
    for code, distance in ((ScatteredCode(ring), 6), (ScatteredCode(toric(3, 4)), 3)):
        found = code_distance(code)
        assert read_witness(code, found.witness).weights[0] == found.lower == distance
        qcsearch.save_code(code, "c.json", distance=found)
    assert cli("verify c.json --json").json["notes"] == []


def test_a_rings_two_engines_agree():
    ring = qcsearch.load_code("short-72-12")
    one, other = (code_distance(ring, solver=each) for each in (None, "trellis"))
    assert (one.lower, one.operators, one.method) == (other.lower, other.operators, "enumeration")
    assert other.method == "trellis" and one.exact and other.exact


def test_a_file_of_css_checks_gives_both_distances(cli):
    shown = cli("distance --json", INPUTS / "steane.npz").json
    assert [shown[name]["lower"] for name in ("distance", "distance_x", "distance_z")] == [3] * 3
    assert shown["distance_x"].keys() == shown["distance"].keys()
    assert set(shown["distance_z"]["witness"].split()[0]) & set("XYZ") == {"Z"}
    assert (shown["distance"]["operators"], shown["free_distance"]["lower"]) == (21, 3)
    text = cli("distance", INPUTS / "shor.json").out
    assert "dX: 3 (x3)" in text and "dZ: 3 (x27)" in text and "degenerate" in text
    assert "free distance" in cli("distance --solver sat", INPUTS / "steane.npz").out
    refused = cli("distance --solver sat --code", INPUTS / "steane.npz", status=2)
    assert "by enumeration" in refused.err


@pytest.fixture
def stopped(cli, monkeypatch):
    """c.json holds a search that Ctrl-C ended within its last weight. Returns the whole result."""
    code, calls = random_code(44, 32), []
    whole = code_distance(code)
    monkeypatch.setattr(search, "TASK_COST", 3e5)

    def interrupt(text, share):
        calls.extend([text] * (f"listing weight {whole.upper}" in text))
        if len(calls) == 3:
            raise KeyboardInterrupt

    def save(found):
        qcsearch.save_code(code, "c.json", distance=found)

    with pytest.raises(KeyboardInterrupt):
        code_distance(code, progress=interrupt, checkpoint=save, workers=1)
    return whole


def stored():
    return qcsearch.load_catalog("c.json").codes[0].distance


def test_a_stopped_search_goes_on_from_its_catalog(stopped, cli):
    assert stored().unfinished["parts"][0]["stopped"]["tasks"] == 3
    # A mark in the counts so far shows that those tasks are not run again.
    edit(
        lambda d: d["unfinished"]["parts"][0]["stopped"]["harmful"].append(
            d["unfinished"]["parts"][0]["stopped"]["harmful"].pop() + 1000
        )
    )
    shown = cli("distance --code c.json -o c.json --json")
    assert "going on" in shown.err and stored().unfinished is None
    assert shown.json["distance"]["operators"] == stopped.operators + 1000
    assert "operators is" in cli("verify c.json", status=1).out


def test_a_search_that_does_not_fit_is_not_resumed(stopped, cli, monkeypatch):
    unfinished, code = stored().unfinished, qcsearch.load_code("c.json")
    with pytest.raises(qcsearch.InputError, match="another code"):
        code_distance(toric(3, 3), resume=unfinished)
    with pytest.raises(qcsearch.InputError, match="damaged"):
        code_distance(code, resume=unfinished | {"parts": [{}]})
    monkeypatch.setattr(search, "TASK_COST", 7e5)
    monkeypatch.setattr(parts, "CHECKPOINT_SECONDS", 0)
    saved = []
    found = code_distance(code, resume=unfinished, checkpoint=saved.append)
    assert (found.operators, found.unfinished) == (stopped.operators, None)
    assert saved and all(each.upper == stopped.upper for each in saved)


def heavier(claim):
    """Call the long way round the torus the distance."""
    code = toric(3, 5)
    error = next(
        row
        for row in np.array([code.encode(2 * np.eye(2, dtype=int)[i]) & 2 for i in (0, 1)])
        if np.count_nonzero(row) >= 5
    )
    weight = int(np.count_nonzero(error))
    claim.pop("operators")
    claim.update(
        witness=" ".join(f"X{at}" for at in np.flatnonzero(error)), lower=weight, upper=weight
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (heavier, "is a logical operator"),
        (lambda d: heavier(d["distance_x"]), "is a logical operator"),
        (lambda d: d.update(operators=d["operators"] + 1), "operators is 11, but should be 10"),
        (lambda d: d["distance_z"].update(operators=4), "operators is 4, but should be 5"),
        (lambda d: d.update(pure=False), "pure is False"),
        (lambda d: d.update(lower=2), "need an exact distance"),
        (lambda d: d.update(distance_x=d["distance_z"]), "a witness of that Pauli"),
    ],
)
def test_verify_names_a_false_claim(cli, change, cause):
    qcsearch.save_code(toric(3, 5), "c.json", distance=code_distance(toric(3, 5)))
    edit(change)
    assert cause in cli("verify c.json", status=1).out


def test_verify_says_what_it_has_put_off(cli, monkeypatch):
    qcsearch.save_code(toric(3, 5), "c.json", name="mine", distance=code_distance(toric(3, 5)))
    jsonschema.validate(json.loads(Path("c.json").read_text()), qcsearch.catalog_schema())
    assert "unchecked" not in cli("verify c.json --json").json
    monkeypatch.setattr("qcsearch.verification.code_distances._QUICK_SECONDS", 0)
    edit(heavier)
    quick = cli("verify c.json --json").json
    assert quick["unchecked"] == ["mine"] and "--full proves" in quick["notes"][0]
    assert "is a logical operator" in cli("verify c.json --full", status=1).out

import math
import re
from dataclasses import replace

import numpy as np
import pytest

import qcsearch
from qcsearch import Mixture, PauliChannel, TurboCode
from qcsearch.algebra.packed import new_stream
from qcsearch.circuits.of_seeds import read_circuit
from qcsearch.search.design.mixtures import few_gates, library, testbed
from qcsearch.search.design.mixtures.breeding import SHAPES
from qcsearch.search.design.mixtures.construction import Mixtures
from qcsearch.search.design.mixtures.share_search import ShareSearch
from qcsearch.search.design.mixtures.shares import Chart, Side
from qcsearch.search.design.mixtures.sizing import goal_for, sized, within
from qcsearch.search.design.stages import DesignRequest


@pytest.fixture(autouse=True)
def without_races(monkeypatch):
    monkeypatch.setattr("qcsearch.search.design.mixtures.construction._LONGEST_RACED", 0)
    monkeypatch.setattr("qcsearch.search.design.rings.candidates._CODES_A_SEED", 3)


def gates_and_depth(circuit):
    """Counted on the circuit as it is written."""
    layers, gates = [0] * circuit.num_qubits, 0
    for gate in circuit:
        if gate.name != "QUBIT_COORDS":
            for pair in (group for group in gate.target_groups() if len(group) == 2):
                a, b = (target.value for target in pair)
                layers[a] = layers[b] = max(layers[a], layers[b]) + 1
                gates += 1
    return gates, max(layers)


def test_the_library_s_lean_seeds_have_the_curves_and_spectra_that_are_stored():
    channel = PauliChannel(0.07)
    bed = testbed.Testbed(testbed.Conditions(channel, rng_seed=1, qubits=16384))
    outer, inner = library.library_sides(channel, lean=True)
    for profile in outer.profiles[::25] + inner.profiles[::25]:
        again = bed.measure(profile.seed, profile.as_outer, 12_000)
        np.testing.assert_allclose(profile.curve, again.curve, atol=0.04)
        if profile.as_outer:
            np.testing.assert_allclose(profile.floor, again.floor, rtol=1e-3)


def test_the_row_of_gates_finds_the_best_shares_of_a_grid_that_keep_the_limit():
    goal = within(goal_for(0.4, 5000), 14_500, checked=False)
    search = ShareSearch(goal, PauliChannel(0), 0)
    (outer, inner), used = search.sides, search.solution.mixtures
    parts = [x for x in outer.profiles if x.seed in used[0].seeds[:3]]
    (only,) = (x for x in inner.profiles if x.seed == used[1].seeds[0])
    sides = Side(parts, outer.levels), Side([only], inner.levels)

    def gates(shares):
        of_outer = sum(share * part.gates for share, part in zip(shares, parts, strict=True))
        return (of_outer + only.gates) / np.dot(shares, [part.qubits for part in parts])

    def solved(limit):
        chart = Chart(*sides, replace(goal, gates=limit))
        solution = chart.solve(np.array([1 / 3] * 3 + [1]), 0.3)
        return solution.merit, gates(chart.shares_of(solution.mixtures)[:3])

    unlimited, wanted = solved(math.inf)
    merit, taken = solved(limit := 0.96 * wanted)
    free, grid = Chart(*sides, replace(goal, gates=math.inf)), np.linspace(0.002, 0.998, 50)
    points = ((a, b, 1 - a - b) for a in grid for b in grid[grid < 1 - a])
    slow = max(free._linearised(np.array([*x, 1])).merit for x in points if gates(x) <= limit)
    assert taken == pytest.approx(limit, rel=2e-3)
    assert slow - 1e-3 < merit < unlimited


def test_a_bred_seed_carries_its_own_circuit():
    stream, seeds = new_stream("test"), []
    for _ in range(200):
        seeds.append(few_gates.propose_circuit(SHAPES[True], seeds[-3:], stream))
        assert read_circuit(seeds[-1], seeds[-1].circuit).rows == seeds[-1].rows
    assert len(set(seeds)) > 150
    children = (few_gates.propose_circuit(SHAPES[True], seeds[:1], stream) for _ in range(60))
    counts = {
        few_gates.gates_in(c.circuit) - few_gates.gates_in(seeds[0].circuit) for c in children
    }
    assert {-1, 0, 1} <= counts


def test_a_turbo_code_exports_within_the_limit(cli):
    line = "design --rate 1/4 --length 1450 --max-gates 4800 --samples 1 --rng-seed 0"
    (stored,) = cli(line, "--json").json["codes"]
    code = qcsearch.load_code("designs.json")
    assert stored["found"]["max_gates"] == 4800 and (code.checks, code.lean_checks) == (20, True)
    assert code.length <= 1450 and code.rate >= 1 / 4
    gates, depth = gates_and_depth(qcsearch.encoding_circuit(code))
    assert 4300 < gates == few_gates.gates_of(code) <= 4800
    assert (stored["gates"], stored["depth"]) == (gates, depth)


def test_scarce_gates_go_to_the_seeds_and_not_to_checks():
    unset = ("p", "floor_p", "channel", "name", "time_limit", "output", "workers", "scheduler")
    given = {"floor_weight": 1, "iterations": 50, "samples": 1, "rng_seed": 0, "progress": print}
    request = DesignRequest(**dict.fromkeys(unset), **given, max_gates=27_000)
    search = Mixtures(request, 1 / 2, 9000)._begin()
    code, _ = sized(search, search.goal, 50)
    assert not code.checks and code.rate >= 1 / 2 and 26_000 < code._encoding.gates <= 27_000


def test_too_few_gates_are_refused_with_the_number_that_would_do(cli, tmp_path):
    err = cli("design --rate 1/2 --length 4000 --max-gates 5000 --samples 4", status=2).err
    assert "within 5,000 gates" in err and "a turbo code needs about 12,000" in err
    assert (
        "up to 600 qubits"
        in cli(
            "design --rate 1/2 --length 900 --max-gates 9000 --construction tail-biting", status=2
        ).err
    )
    assert "above 0" in cli("design --rate 1/2 --length 4000 --max-gates 0", status=2).err
    assert not (tmp_path / "designs.json").exists()


def test_cuts_shorten_the_encoder_and_leave_room_in_a_mixture(monkeypatch):
    outer, inner = (m.seeds[0] for m in qcsearch.load_code("code-1-2-9k-lean").mixtures)
    whole = TurboCode(outer, inner, 900, 1)
    monkeypatch.setattr(few_gates, "DEEPEST_BLOCK", 300)
    parted = few_gates.cut(whole)
    before, after = (gates_and_depth(qcsearch.encoding_circuit(c))[1] for c in (whole, parted))
    assert after < 650 < before / 2 and parted.length < 1.04 * whole.length
    monkeypatch.setattr(few_gates, "DEEPEST_BLOCK", 1)
    finest = few_gates.cut(replace(whole, inner=Mixture([(inner, 1), (inner, 2)])))
    assert [len(mixture.parts) > 29 for mixture in finest.mixtures] == [True, True]


def test_the_shipped_lean_code_keeps_its_record():
    code = qcsearch.load_code("code-1-2-9k-lean")
    gates, depth = gates_and_depth(qcsearch.encoding_circuit(code))
    assert code.length <= 9216 and code.qubits >= 4612 and gates <= 40_000 and depth < 5000
    about = qcsearch.inspect_code(code)
    assert (about["gates"], about["depth"]) == (gates, depth)


def test_a_short_code_is_a_ring_that_keeps_the_limit_or_else_a_turbo_code(cli):
    line = "design --rate 1/5 --length 20 --samples 4 --rng-seed 0 --max-gates"
    least = int(re.search(r"that was drawn takes (\d+)", cli(line, 30, status=2).err)[1])
    shown = cli(line, least).out
    gates, _ = gates_and_depth(qcsearch.encoding_circuit(qcsearch.load_code("designs.json")))
    assert gates <= least and f"{gates} two-qubit gates" in shown
    report = qcsearch.design_code(1 / 8, 80, max_gates=300, samples=2, rng_seed=0)
    assert report.construction == "turbo" and report.catalog.codes[0].gates <= 300
    assert len(repr(report)) < 150 and "turbo [[" in repr(report)
    shared = {name: value for name, value in vars(report).items() if name != "code"}
    seed = replace(qcsearch.load_seed("pto-3-1-3"), name="x" * 500)
    assert len(repr(qcsearch.DesignReport(**shared, outer=seed, inner=seed))) < 300

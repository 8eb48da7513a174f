from dataclasses import replace

import pytest

import qcsearch
from qcsearch.distance.bounds import equal_effort_distances, prove_lower
from qcsearch.distance.solvers.backend import Budget
from qcsearch.distance.witness import physical_weight, read_witness
from qcsearch.seeds.kernel import KernelGraph
from samples import REFERENCE, SMALL_SHAPES, VALID, reference_seed, valid_seeds


def check_witnesses(seed, found):
    for bound, one in ((found.free_distance, False), (found.d1, True)):
        path = read_witness(KernelGraph(seed), bound.witness, weight_one=one)
        assert physical_weight(path) == bound.upper >= bound.lower


@pytest.mark.parametrize("solver", ["sat", "ilp"])
@pytest.mark.parametrize("name", VALID)
def test_solvers_close_the_reference_distances(name, solver):
    seed = reference_seed(name)
    found = qcsearch.distances(seed, solver=solver)
    assert (
        found.free_distance.lower == found.free_distance.upper == REFERENCE[name]["free_distance"]
    )
    assert found.d1.lower == found.d1.upper == REFERENCE[name]["d1"]
    assert found.d1.method == solver
    check_witnesses(seed, found)


@pytest.mark.parametrize("shape", SMALL_SHAPES)
def test_the_three_engines_agree(shape):
    seeds = valid_seeds(shape, 200)
    for seed in seeds[:4] + [s for s in seeds if KernelGraph(s).vertices.dimension][:4]:
        results = [qcsearch.distances(seed, solver=name) for name in ("trellis", "sat", "ilp")]
        assert len({(str(found.free_distance), str(found.d1)) for found in results}) == 1
        for found in results:
            check_witnesses(seed, found)


@pytest.mark.parametrize("solver", ["sat", "ilp"])
@pytest.mark.parametrize("effort", [0, 300, 3000])
def test_a_spent_budget_leaves_valid_bounds(solver, effort, monkeypatch):
    for seed in valid_seeds((3, 1, 7), 2):
        exact = qcsearch.distances(seed, solver="trellis")
        with monkeypatch.context() as patch:
            patch.setattr("qcsearch.distance.trellis.engine.takes", lambda shape: False)
            found = equal_effort_distances(seed, solver, Budget(effort=effort), 0)
        assert not found.d1.exact
        assert found.d1.lower <= exact.d1.lower <= found.d1.upper
        assert found.free_distance.lower <= exact.free_distance.lower <= found.free_distance.upper
        check_witnesses(seed, found)


def test_solvers_work_past_the_trellis_limit(cli):
    seed = valid_seeds((3, 1, 16), 1)[0]
    shown = cli("distance --solver sat --time-limit 1 --json", seed.inline()).json
    assert shown["d1"]["timed_out"]
    assert 1 <= shown["free_distance"]["lower"] < shown["free_distance"]["upper"]
    check_witnesses(seed, qcsearch.distances(seed, solver="ilp", time_limit=0.5))
    wide = valid_seeds((12, 8, 4), 1)[0]
    assert "trellis limit" in cli("distance --solver trellis", wide.inline(), status=2).err


@pytest.mark.parametrize("solver", ["sat", "ilp"])
def test_a_false_lower_bound_is_a_loud_error(solver):
    seed = reference_seed("pto-3-1-3")
    heavier = replace(qcsearch.distances(seed).d1, method="trellis")
    with pytest.raises(qcsearch.EngineDisagreement, match=r"found a path of weight [45]"):
        prove_lower(seed, solver, heavier, False, Budget())

"""Every distance engine on seeds with ebits, held to the reference and to brute force."""

import json
import math

import pytest

import qcsearch
from brute_force import Diagram
from qcsearch.distance.bracket import open_brackets
from qcsearch.distance.trellis import both_ends
from qcsearch.distance.witness import physical_weight, read_witness
from qcsearch.seeds.kernel import KernelGraph
from samples import ASSISTED, ASSISTED_SHAPES, assisted_seed, valid_seeds

VALID = [entry for entry in ASSISTED if not entry["catastrophic"]]
RECURSIVE = "2,1,1,1:52,38,30,43,49,45"


def by_each_engine(seed, solvers):
    kernel = KernelGraph(seed)
    brackets = open_brackets(kernel, "trellis")
    for bracket in brackets.in_turn():
        if not bracket.closed:
            both_ends.narrow(bracket)
    for found in [brackets.distances(), *(qcsearch.distances(seed, solver=s) for s in solvers)]:
        for bound, one in ((found.free_distance, False), (found.d1, True)):
            assert bound.exact
            if not bound.infinite:
                assert (
                    physical_weight(read_witness(kernel, bound.witness, weight_one=one))
                    == bound.upper
                )
        yield found.free_distance.lower, found.d1.lower


def assorted(shape):
    """A few seeds of each kind: recursive or not, and with one kernel state or more."""
    kinds = {}
    for seed in valid_seeds(shape, 150):
        verdict = qcsearch.classify(seed)
        kinds.setdefault((verdict.recursive, verdict.kernel_states > 1), []).append(seed)
    return [seed for seeds in kinds.values() for seed in seeds[:4]]


@pytest.mark.parametrize("entry", VALID, ids=lambda entry: json.dumps(entry["rows"][:2]))
def test_distances_and_spectra_match_the_reference(entry):
    seed = assisted_seed(entry)
    expected = entry["free_distance"], entry["d1"] or math.inf
    assert set(by_each_engine(seed, ("trellis", "sat", "ilp"))) == {expected}
    counted = qcsearch.spectra(seed, 9)
    assert list(counted.spectrum) == entry["spectrum"]
    assert list(counted.spectrum_one) == entry["spectrum_one"]


@pytest.mark.parametrize("shape", ASSISTED_SHAPES, ids=str)
def test_every_engine_equals_brute_force(shape):
    for seed in assorted(shape):
        slow, entry = Diagram(seed), qcsearch.inspect_seed(seed)
        assert entry.d1.infinite == entry.recursive == slow.recursive()
        last = 1 + (entry.free_distance if entry.recursive else entry.d1).upper
        spectra = slow.spectra(last)
        firsts = tuple(next((w for w, c in enumerate(each) if c), math.inf) for each in spectra)
        assert set(by_each_engine(seed, ("trellis", "sat"))) == {firsts}
        for one, counts in enumerate((entry.spectrum, entry.spectrum_one)):
            assert tuple(counts[: last + 1]) == spectra[one][: len(counts)]
            assert both_ends.first_counts(KernelGraph(seed), last, bool(one)) == spectra[one]
        assert (entry.d2, entry.d2_paths) == (
            slow.weight_two() if entry.recursive else (None, None)
        )


def test_a_recursive_seed_past_the_table_has_its_free_distance():
    (seed,) = valid_seeds((2, 1, 11, 1), 1)
    entry = qcsearch.inspect_seed(seed)
    assert entry.d1.infinite and entry.d2 is None and not entry.free_distance.timed_out
    assert qcsearch.distances(seed, solver="sat").free_distance.lower == entry.free_distance.lower


def test_an_infinite_d1_is_null_in_json_and_infinite_in_python(cli):
    stored = cli("distance --json", RECURSIVE).json["d1"]
    assert (stored["lower"], stored["upper"], stored["infinite"]) == (None, None, True)
    assert "d1: infinite" in cli("distance", RECURSIVE).out
    found = qcsearch.distances(qcsearch.load_seed(RECURSIVE))
    assert qcsearch.turbo_bound(found, found) == found.d1.lower == math.inf

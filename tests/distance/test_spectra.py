from itertools import pairwise

import pytest

from brute_force import Diagram, image, weight
from qcsearch.distance.spectrum import spectra
from qcsearch.distance.trellis.engine import trellis_distances
from qcsearch.distance.witness import (
    physical_weight,
    read_witness,
    spell,
    steered_impulse,
    turbo_bound,
)
from qcsearch.seeds.classification import classify
from qcsearch.seeds.diagram import state_diagram
from qcsearch.seeds.galois_criteria import galois_verdict
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.support.errors import InputError
from samples import REFERENCE, SMALL_SHAPES, VALID, random_seeds, reference_seed, valid_seeds


@pytest.mark.parametrize("name", REFERENCE)
def test_classification_matches_the_reference(name):
    entry, seed = REFERENCE[name], reference_seed(name)
    verdict = classify(seed)
    for claim in ("catastrophic", "completely_non_catastrophic", "recursive", "kernel_states"):
        assert getattr(verdict, claim) == entry[claim]
    assert galois_verdict(seed) == (entry["catastrophic"], entry["kernel_states"])


@pytest.mark.parametrize("name", VALID)
def test_spectra_and_distances_match_the_reference(name):
    """The three `pto` entries are both tables of arXiv:0712.2888, in full."""
    entry, seed = REFERENCE[name], reference_seed(name)
    counted, found = spectra(seed, 20), trellis_distances(seed)
    assert list(counted.spectrum[: len(entry["spectrum"])]) == entry["spectrum"]
    assert list(counted.spectrum_one[: len(entry["spectrum_one"])]) == entry["spectrum_one"]
    assert (found.free_distance.upper, found.d1.upper) == (entry["free_distance"], entry["d1"])


@pytest.mark.parametrize(
    ("name", "bound"), [("pto-3-1-3", 24), ("pto-3-1-4", 42), ("pto-2-1-4", 40)]
)
def test_turbo_bounds_of_the_paper(name, bound):
    found = trellis_distances(reference_seed(name))
    assert turbo_bound(found, found) == bound


@pytest.mark.parametrize("shape", SMALL_SHAPES)
def test_classification_equals_brute_force(shape):
    for seed in random_seeds(shape, 150):
        slow, verdict = Diagram(seed), classify(seed)
        assert verdict.catastrophic == slow.catastrophic
        assert verdict.kernel_states == len(slow.kernel)
        assert verdict.recursive == slow.recursive()
        assert verdict.quasi_recursive == slow.quasi_recursive()
        if verdict.catastrophic:
            assert verdict.cycle[0].logical
            for edge, following in pairwise([*verdict.cycle, verdict.cycle[0]]):
                ancilla = int(f"{edge.ancilla:b}", 4)
                assert image(seed, edge.logical, ancilla, edge.source) == (following.source, 0)


@pytest.mark.parametrize("shape", SMALL_SHAPES)
def test_spectra_and_witnesses_equal_brute_force(shape):
    seeds = valid_seeds(shape, 400)
    larger_kernel = [seed for seed in seeds if KernelGraph(seed).vertices.dimension]
    assert larger_kernel or shape[2] == 0
    for seed in seeds[:8] + larger_kernel[:8]:
        kernel, found = KernelGraph(seed), trellis_distances(seed)
        counted = spectra(seed, found.d1.upper + 2)
        slow = Diagram(seed).spectra(found.d1.upper + 2)
        assert (counted.spectrum, counted.spectrum_one) == slow
        for bound, counts, one in ((found.free_distance, slow[0], 0), (found.d1, slow[1], 1)):
            assert bound.lower == next(w for w, count in enumerate(counts) if count)
            assert (
                physical_weight(read_witness(kernel, bound.witness, weight_one=one)) == bound.upper
            )
        steered = read_witness(kernel, spell(kernel, steered_impulse(kernel)), weight_one=True)
        assert physical_weight(steered) >= found.d1.upper


def test_counts_are_exact_past_128_bits():
    seed = reference_seed("plain-1-1-2")
    counted = spectra(seed, 60).spectrum
    assert counted[-1] > 2**128
    assert counted == Diagram(seed).spectra(60)[0]


def test_the_state_diagram_has_every_edge():
    seed = reference_seed("running-example")
    edges = [
        (e.source, e.target, weight(e.logical), weight(e.physical)) for e in state_diagram(seed)
    ]
    slow = [(state, *edge) for state, out in Diagram(seed).out.items() for edge in out]
    assert sorted(edges) == sorted(slow)
    assert "Z -(Z)-> Z" in classify(seed).reasons["catastrophic"]


def test_large_seeds_are_classified_but_not_listed():
    for seed in random_seeds((3, 1, 16), 4):
        verdict = classify(seed)
        assert (verdict.catastrophic, verdict.kernel_states) == galois_verdict(seed)
        with pytest.raises(InputError, match="trellis limit"):
            state_diagram(seed)


def test_catastrophic_seeds_have_no_spectrum():
    with pytest.raises(InputError, match="catastrophic"):
        spectra(reference_seed("running-example"))

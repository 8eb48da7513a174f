"""Seeds with ebits: their shape, their names and their classification."""

import json
import pickle
import random

import pytest

from brute_force import Diagram
from qcsearch import InputError, Seed, classify, load_seed
from qcsearch.algebra import orbits, pauli
from qcsearch.algebra.subspace import Subspace
from qcsearch.seeds.galois_criteria import galois_verdict
from qcsearch.seeds.shape import Shape
from samples import ASSISTED, ASSISTED_SHAPES, assisted_seed, random_seeds

INLINE = "2,1,2,1:238,148,63,56,94,151,100,231"


def test_a_shape_unpacks_as_three_numbers_and_keeps_its_ebits():
    seed = load_seed(INLINE)
    n, k, m = shape = seed.shape
    assert (n, k, m, shape.ebits, shape.ancillas, seed.inline()) == (2, 1, 2, 1, 0, INLINE)
    assert pickle.loads(pickle.dumps(shape)) == shape == Shape(2, 1, 2, 1) != Shape(2, 1, 2)
    assert {(2, 1, 2): "plain"}[Shape(2, 1, 2)] == "plain"
    plain = Seed(n, k, m, seed.rows)
    assert plain != seed and plain.name != seed.name
    assert load_seed(seed.inline("zx"), layout="zx") == seed


@pytest.mark.parametrize("ebits", [2, -1, 0.5, "1"])
def test_ebits_must_fit_among_the_ancillas(ebits):
    with pytest.raises(InputError, match=r"from 0 to n-k=1|ebits must be a (whole )?number"):
        Seed(2, 1, 2, load_seed(INLINE).rows, ebits=ebits)


@pytest.mark.parametrize("entry", ASSISTED, ids=lambda entry: json.dumps(entry["rows"][:2]))
def test_classification_matches_the_reference(entry):
    seed = assisted_seed(entry)
    verdict = classify(seed)
    for claim in ("catastrophic", "completely_non_catastrophic", "recursive", "kernel_states"):
        assert getattr(verdict, claim) == entry[claim]
    assert galois_verdict(seed) == (entry["catastrophic"], entry["kernel_states"])


@pytest.mark.parametrize("shape", ASSISTED_SHAPES, ids=str)
def test_classification_equals_brute_force(shape):
    for seed in random_seeds(shape, 120):
        slow, fast = Diagram(seed), classify(seed)
        kernel = slow.catastrophic, len(slow.kernel)
        assert (fast.catastrophic, fast.kernel_states) == kernel
        assert (fast.recursive, fast.quasi_recursive) == (slow.recursive(), slow.quasi_recursive())


def test_giant_steps_equal_a_walk_of_the_whole_orbit():
    rng, outcomes = random.Random(0), set()
    for seed in random_seeds((1, 1, 5), 40):
        start = rng.randrange(1, 4096)
        orbit = [start]
        while (word := pauli.apply(orbit[-1], seed.rows)) != start:
            orbit.append(word)
        targets = Subspace([rng.choice([rng.choice(orbit), rng.randrange(1, 4096)])])
        expected = next((word for word in orbit if word in targets), None)
        assert orbits.orbit_entry(start, seed.rows, targets) == expected
        assert orbits._by_giant_steps(start, seed.rows, targets) == expected
        outcomes.add(expected is None)
    assert outcomes == {True, False}


def test_a_large_seed_is_classified_without_walking_its_states():
    verdicts = [classify(seed) for seed in random_seeds((2, 1, 14, 1), 12)]
    assert {verdict.catastrophic for verdict in verdicts} == {True, False}
    assert all(verdict.recursive for verdict in verdicts if not verdict.catastrophic)

import dataclasses
from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare

from qcsearch.algebra import field, packed, pauli
from qcsearch.seeds.sampling import sample_seeds, sample_symplectic
from qcsearch.seeds.seed import Seed
from qcsearch.support.errors import InputError
from samples import REFERENCE, random_seeds, reference_seed


@pytest.mark.parametrize("name", REFERENCE)
@pytest.mark.parametrize("layout", ["circuit", "zx"])
def test_layouts_match_the_reference(name, layout):
    seed, rows = reference_seed(name), REFERENCE[name][f"rows_{layout}"]
    assert list(seed.to_rows(layout)) == rows
    assert Seed.from_rows(*seed.shape, rows, layout=layout) == seed


def test_a_seed_cannot_be_changed():
    seed = reference_seed("pto-3-1-3")
    with pytest.raises(dataclasses.FrozenInstanceError):
        seed.n = 4
    seed.matrix[:] = 0
    assert Seed.from_matrix(3, 1, 3, seed.matrix) == seed
    assert type(seed.matrix).order == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((2, 3, 1, [0] * 6), "k must be between 1 and n"),
        ((2, 0, 1, [0] * 6), "k must be between 1 and n"),
        ((2, 1, -1, []), "m must be 0 or more"),
        ((3, 1, 24, []), "limit of 26"),
        ((2, 1, 1, [1, 2, 3]), "6 rows, but 3"),
        ((1, 1, 0, [2, 4]), "row 2 is 4"),
        ((1, 1, 0, [2.5, 1]), "whole number"),
        ((1, 1, 0, [2, 2]), "rows 1 and 2 should anticommute"),
        ((3, 1, 3, REFERENCE["pto-3-1-3"]["rows_zx"]), "symplectic in layout zx"),
    ],
)
def test_bad_seeds_name_the_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Seed(*arguments)


@pytest.mark.parametrize(("qubits", "order"), [(1, 6), (2, 720)])
def test_both_samplers_are_uniform(qubits, order):
    matrices = sample_symplectic(qubits, 30 * order, np.random.default_rng(1))
    with_galois = Counter(map(tuple, field.pack(matrices)))
    on_words = Counter(seed.rows for seed in random_seeds((qubits, 1, 0), 30 * order))
    assert set(with_galois) == set(on_words)
    for counts in (with_galois, on_words):
        assert len(counts) == order
        assert chisquare(list(counts.values())).pvalue > 1e-3


def test_sampling_repeats_and_reaches_the_size_limit():
    assert sample_seeds(3, 1, 23, 2, rng_seed=5) == sample_seeds(3, 1, 23, 2, rng_seed=5)
    assert sample_seeds(3, 1, 2, 2, rng_seed=5) != sample_seeds(3, 1, 2, 2, rng_seed=6)


def test_compiled_words_equal_plain_words():
    for left, right in np.random.default_rng(0).integers(2**52, size=(200, 2)).tolist():
        assert packed.weight(left) == pauli.weight(left)
        assert packed.anticommutes(left, right) == pauli.anticommutes(left, right)


def test_the_symplectic_inverse_inverts():
    for seed in random_seeds((3, 1, 3), 10):
        inverse = pauli.symplectic_inverse(seed.rows)
        assert [pauli.apply(row, inverse) for row in seed.rows] == [2048 >> i for i in range(12)]

import math

import numpy as np
import pytest

import qcsearch
from benchmarks.plain_search import PlainSearch, random_symplectic
from qcsearch.algebra import pauli
from qcsearch.algebra.packed import new_stream
from qcsearch.algebra.subspace import Subspace
from qcsearch.search.design.pairs.termination import end_cost, protect_ends
from qcsearch.search.sieve import families
from qcsearch.search.sieve.leaders import Candidate, select, spectrum_rank
from qcsearch.search.sieve.packed_paths import MAX_WEIGHT, count_lightest, load_seed, new_counter
from qcsearch.search.sieve.short_paths import short_path_weight
from qcsearch.search.sieve.units import DistanceTask, run_distance_unit
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.seeds.shape import Shape
from qcsearch.support.parallel.workers import NEVER
from samples import SMALL_SHAPES, random_seeds, reference_seed


def ranks(seed):
    counted = qcsearch.spectra(seed, 30)
    return spectrum_rank(counted.spectrum, 3), spectrum_rank(counted.spectrum_one, 3)


@pytest.mark.parametrize("shape", [*SMALL_SHAPES, (3, 1, 4), (4, 2, 3)])
def test_packed_kernels_equal_the_exact_ones(shape):
    counter, terms, free = new_counter(Shape(*shape)), np.zeros(3), np.zeros(MAX_WEIGHT)
    for seed in random_seeds(shape, 150):
        assert load_seed(counter, np.array(seed.rows)) != KernelGraph(seed).catastrophic
        if not KernelGraph(seed).catastrophic:
            for one, rank in zip((False, True), ranks(seed), strict=True):
                assert short_path_weight(counter, one) >= -rank[0]
                assert count_lightest(counter, one, terms, 1 - rank[0], free, math.inf) == 0
                assert (
                    -count_lightest(counter, one, terms, -rank[0], free, math.inf),
                    *terms,
                ) == rank


@pytest.mark.parametrize("objective", ["balanced", "outer", "inner"])
def test_early_rejection_loses_no_leader(objective):
    shape, stream = Shape(3, 1, 2), new_stream("sieve", 4, 0)
    rows, everything = families.new_rows(shape), []
    for _ in range(1501):
        families.draw(rows, 3, 1, families.GENERAL, stream)
        everything.append(qcsearch.Seed(*shape, rows.tolist()))
    valid = [seed for seed in everything[1:] if not KernelGraph(seed).catastrophic]
    expected = select([Candidate(*ranks(s), s.rows, "general") for s in valid], objective, 12)
    task = DistanceTask(shape, objective, None, "general", 12, 1500, (4, 0), "sat", NEVER)
    leaders, counts, *_ = run_distance_unit(task)
    assert leaders == expected
    assert counts["catastrophic"] == 1500 - len(valid)
    assert counts.pop("sampled") == counts.total() == 1500
    assert counts["passed"] < len(valid) / 2


def times_omega(word):
    x, z = word >> 1 & pauli.Z_BITS, word & pauli.Z_BITS
    return z << 1 | x ^ z


@pytest.mark.parametrize("family", [families.LINEAR, families.CSS])
def test_moves_stay_within_a_family(family):
    rows, stream, seen = families.new_rows(Shape(3, 1, 2)), new_stream(0), set()
    families.draw(rows, 3, 1, family, stream)
    for _ in range(100):
        families.move(rows, 3, family, stream)
        seed = qcsearch.Seed(3, 1, 2, rows.tolist())
        seen.add(seed)
        if family == families.CSS:
            assert all(row & pauli.Z_BITS in (0, row) for row in seed.rows)
        else:
            stabilizers = Subspace(seed.rows[3:6:2])
            assert all(times_omega(row) in stabilizers for row in stabilizers.basis)
            assert all(times_omega(seed.rows[i]) == seed.rows[i + 1] for i in (0, 6, 8))
    assert len(seen) > 50


def test_a_new_memory_basis_keeps_the_spectra_and_protects_the_ends():
    seed = reference_seed("pto-3-1-3")
    protected = protect_ends(seed)
    assert qcsearch.spectra(protected) == qcsearch.spectra(seed)
    assert end_cost(protected) < end_cost(seed)


def test_the_benchmark_yardstick_is_right():
    plain, generator = PlainSearch(3, 1, 2), np.random.default_rng(0)
    for _ in range(60):
        matrix = random_symplectic(5, generator)
        entry = qcsearch.inspect_seed(qcsearch.Seed.from_matrix(3, 1, 2, matrix))
        assert plain.distances(matrix) == (entry.d1 and (entry.free_distance.upper, entry.d1.upper))

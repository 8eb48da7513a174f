"""The sparse stabilizers, held to the encoder's own images."""

import warnings

import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmread

import qcsearch
from brute_force import canonical
from qcsearch import ConvolutionalCode, TurboCode, stabilizer_matrix
from qcsearch.codes.mixture import Mixture
from qcsearch.seeds.kernel import KernelGraph
from samples import random_seeds, valid_seeds

SHAPES = [
    (2, 1, 0),
    (1, 1, 1),
    (2, 1, 1),
    (2, 1, 2),
    (3, 1, 2),
    (3, 2, 2),
    (2, 1, 2, 1),
    (3, 1, 1, 1),
]


def sparse_form(code):
    """The matrix, and how many long rows its warning admits."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        matrix = stabilizer_matrix(code, sparse=True)
    return matrix, sum(int(str(warning.message).split()[0]) for warning in caught)


def assert_same_group(code):
    ours, default = sparse_form(code)[0], stabilizer_matrix(code)
    assert ours.shape == default.shape and set(ours.data) <= {1}
    groups = [
        canonical(int.from_bytes(np.packbits(row).tobytes()) for row in matrix.toarray())
        for matrix in (ours, default)
    ]
    assert groups[0] == groups[1] and len(groups[0]) == code.syndrome_bits


def varied(seeds, count):
    """Some seeds as they come, and some with more than one kernel state."""
    return seeds[:count] + [s for s in seeds if KernelGraph(s).vertices.dimension][:count]


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_a_block_keeps_its_group_and_admits_its_long_rows(shape):
    seeds = varied(list(random_seeds(shape, 100)), 4) + varied(valid_seeds(shape, 100), 4)
    for index, seed in enumerate(seeds):
        assert_same_group(ConvolutionalCode(seed, 1 + 3 * index % 11, padding=index % 3 * 2))
        matrix, admitted = sparse_form(ConvolutionalCode(seed, 1200))
        assert np.count_nonzero(matrix.sum(axis=1) > 40) == admitted
        assert admitted <= KernelGraph(seed).vertices.dimension


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_a_turbo_code_keeps_its_group(shape):
    inners = varied(valid_seeds(shape, 100), 2)
    for index, (outer, inner) in enumerate(zip(random_seeds((3, 2, 1), 4), inners, strict=False)):
        assert_same_group(TurboCode(outer, inner, 5, index, index))
        assert_same_group(TurboCode(inner, inner, 3, 1, index))


def test_mixtures_and_extra_checks_keep_their_group():
    a, b, c = (valid_seeds(shape, 1)[0] for shape in [(2, 1, 2), (3, 2, 1), (2, 1, 1, 1)])
    code = TurboCode(Mixture({a: 1, b: 1}), Mixture({b: 2, c: 1}), 12, 1, checks=3)
    assert_same_group(code)
    assert sparse_form(code)[1] >= 3


def test_a_catastrophic_inner_seed_is_refused():
    outer, inner = qcsearch.load_seed("pto-3-1-3"), qcsearch.load_seed("2,1,1:34,5,32,17,42,4")
    with pytest.raises(qcsearch.InputError, match=f"inner seed {inner.name} is catastrophic"):
        stabilizer_matrix(TurboCode(outer, inner, 10), sparse=True)


def test_a_long_turbo_code_exports_with_light_commuting_rows(cli):
    export = "export pto-3-1-3 --inner pto-3-1-3 --qubits"
    assert "--sparse" in cli(f"{export} 10000 -o h.npz", status=2).err
    cli(f"{export} 10000 --sparse -o h.npz")
    cli(f"{export} 100 --format generators -o h.mtx")
    long, short = sparse.load_npz("h.npz"), sparse.csr_array(mmread("h.mtx"))
    n = long.shape[1] // 2
    assert long.shape[0] == n - 10000
    assert long.sum(axis=1).max() < 1.25 * short.sum(axis=1).max() < 200
    rows = long[::50]
    products = rows[:, :n] @ long[:, n:].T + rows[:, n:] @ long[:, :n].T
    assert products.nnz and not (products.data % 2).any()


def test_the_ldpc_package_loads_a_long_code_and_meets_a_syndrome(cli):
    ldpc = pytest.importorskip("ldpc")
    cli("export pto-3-1-3 --qubits 10000 --sparse -o h.npz")
    matrix = sparse.load_npz("h.npz")
    syndrome = matrix @ (np.arange(matrix.shape[1]) % 997 == 500).astype(np.uint8) % 2
    decoded = ldpc.BpDecoder(matrix, error_rate=0.001, max_iter=10).decode(syndrome)
    assert syndrome.any() and (matrix @ decoded % 2 == syndrome).all()

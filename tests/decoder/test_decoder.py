import os
import subprocess
import sys

import numpy as np
import pytest

from brute_force import image
from qcdecoder import Block, DecoderError, TurboDecoder, siso, streams
from qcdecoder.vectorized import workspace
from samples import ROOT, random_seeds, reference_seed


def block_of(seed, qubits, padding=4):
    return Block(*seed.shape, seed.rows, qubits, padding)


def enumerate_marginals(seed, block, syndrome, logical_priors, physical_priors):
    """Sum over every input with this syndrome, encoded a step at a time by the definition."""
    n, k, m = seed.shape
    data = [m + slot // k * n + slot % k for slot in range(block.qubits)]
    checks = [position for position in range(block.length) if position not in data]
    logical, physical = np.zeros((block.qubits, 4)), np.zeros((block.length, 4))

    def word(paulis):
        return int("0" + "".join(map(str, paulis)), 4)

    def digits(value, count):
        return [value >> 2 * place & 3 for place in reversed(range(count))]

    for paulis in np.ndindex(*[4] * len(data), *[2] * len(checks)):
        stream = np.zeros(block.length, int)
        stream[data + checks] = paulis
        stream[checks] += 2 * syndrome
        state, error = word(stream[:m]), []
        for step in stream[m:].reshape(-1, n):
            state, output = image(seed, word(step[:k]), word(step[k:]), state)
            error += digits(output, n)
        at_physical = np.arange(block.length), error + digits(state, m)
        at_logical = np.arange(block.qubits), stream[data]
        weight = physical_priors[at_physical].prod() * logical_priors[at_logical].prod()
        logical[at_logical] += weight
        physical[at_physical] += weight
    return logical / logical[0].sum(), physical / physical[0].sum()


@pytest.mark.parametrize(
    ("shape", "qubits", "padding"),
    [((2, 1, 1), 2, 1), ((3, 1, 2), 1, 1), ((3, 2, 1), 3, 0), ((2, 2, 2), 1, 1), ((3, 1, 0), 2, 0)],
)
def test_siso_equals_enumeration(shape, qubits, padding):
    rng = np.random.default_rng(0)
    for seed in random_seeds(shape, 4):
        block = block_of(seed, qubits, padding)
        syndrome = rng.integers(2, size=block.syndrome_bits)
        priors = rng.dirichlet([1] * 4, qubits), rng.dirichlet([1] * 4, block.length)
        expected = enumerate_marginals(seed, block, syndrome, *priors)
        for scalar in (True, False):
            found = siso(block, syndrome, priors[1], priors[0], scalar=scalar)
            np.testing.assert_allclose(found.logical[0], expected[0], atol=2e-6)
            np.testing.assert_allclose(found.physical[0], expected[1], atol=2e-6)
            outside = siso(block, syndrome, priors[1], priors[0], scalar=scalar, extrinsic=True)
            product = outside.physical[0] * priors[1]
            np.testing.assert_allclose(product / product.sum(1)[:, None], expected[1], atol=2e-6)


@pytest.mark.parametrize(
    "shape",
    [(1, 1, 0), (1, 1, 3), (2, 1, 1), (2, 1, 4), (3, 1, 1), (3, 1, 4), (4, 2, 3), (5, 1, 2)],
)
@pytest.mark.parametrize("checkpoints", [False, True])
def test_vector_siso_equals_scalar(shape, checkpoints, monkeypatch):
    if checkpoints:
        monkeypatch.setattr(workspace, "_window", lambda block, frame_bytes: 4)
    rng = np.random.default_rng(1)
    for seed in random_seeds(shape, 12):
        block = block_of(seed, 13, 2)
        syndromes = rng.integers(2, size=(19, block.syndrome_bits))
        priors = [rng.dirichlet([1] * 4, (19, size)) for size in (block.length, block.qubits)]
        fast, slow = (siso(block, syndromes, *priors, extrinsic=True, scalar=s) for s in (0, 1))
        np.testing.assert_allclose(fast.logical, slow.logical, atol=1e-5)
        np.testing.assert_allclose(fast.physical, slow.physical, atol=1e-5)


def turbo_case(p, shots=40, names=("pto-3-1-3", "pto-2-1-4")):
    rng = np.random.default_rng(2)
    outer = block_of(reference_seed(names[0]), 20)
    inner = block_of(reference_seed(names[1]), outer.length)
    priors = [1 - p, p / 3, p / 3, p / 3]
    permutations = np.array([rng.permutation(outer.length) for _ in range(shots)])
    cliffords = rng.integers(6, size=permutations.shape)
    syndromes, truths = [], []
    for interleaver in zip(permutations, cliffords, strict=True):
        error = rng.choice(4, inner.length, p=priors).astype(np.uint8)
        middle, inner_checks = streams.unencode(inner.circuit, error)
        truth, checks = streams.unencode(outer.circuit, streams.deinterleave(middle, *interleaver))
        syndromes.append(np.concatenate([checks, inner_checks]) >> 1)
        truths.append(truth)
    return (outer, inner), (np.array(syndromes), priors, permutations, cliffords), np.array(truths)


@pytest.mark.parametrize(("messages", "patience"), [("extrinsic", 2), ("posterior", 1)])
def test_vector_turbo_equals_scalar(messages, patience):
    blocks, batch, truths = turbo_case(0.07)
    fast, slow = (
        TurboDecoder(
            *blocks, iterations=5, messages=messages, patience=patience, scalar=scalar
        ).decode(*batch)
        for scalar in (False, True)
    )
    np.testing.assert_array_equal(fast.estimates, slow.estimates)
    np.testing.assert_array_equal(fast.iterations, slow.iterations)
    np.testing.assert_allclose(fast.posteriors, slow.posteriors, atol=1e-3)
    assert len(set(fast.iterations)) > 1
    assert (fast.estimates == truths).all(axis=1).mean() > 0.6


def test_a_shot_does_not_depend_on_its_lane():
    blocks, (syndromes, priors, permutations, cliffords), _ = turbo_case(0.1)
    decoder = TurboDecoder(*blocks)
    forward = decoder.decode(syndromes, priors, permutations, cliffords)
    backward = decoder.decode(syndromes[::-1], priors, permutations[::-1], cliffords[::-1])
    np.testing.assert_array_equal(forward.posteriors, backward.posteriors[::-1])


@pytest.mark.parametrize("messages", ["extrinsic", "posterior"])
@pytest.mark.parametrize(
    "priors",
    [
        [1, 0, 0, 0],
        [1, 1e-9, 1e-9, 1e-9],
        [1, 1, 1, 1],
        [0.9, 0.1, 0, 0],
        [0, 1, 1, 1],
        [9, 1, 1, 1],
    ],
)
def test_no_nan_even_for_impossible_syndromes(priors, messages):
    blocks, (syndromes, _, *interleavers), _ = turbo_case(0.1, shots=16)
    decoder = TurboDecoder(*blocks, iterations=100, early_stop=False, messages=messages)
    found = decoder.decode(syndromes, priors, *interleavers)
    assert np.isfinite(found.posteriors).all()
    np.testing.assert_allclose(found.posteriors.sum(axis=2), 1, atol=1e-5)
    assert (found.iterations == 100).all()


@pytest.mark.parametrize(("actual", "assumed"), [(0, 0), (0, 1e-9), (0.004, 1e-9)])
def test_rare_errors_are_corrected_under_extreme_priors(actual, assumed):
    blocks, (syndromes, _, *interleavers), truths = turbo_case(actual)
    priors = [1 - assumed] + [assumed / 3] * 3
    found = TurboDecoder(*blocks).decode(syndromes, priors, *interleavers)
    np.testing.assert_array_equal(found.estimates, truths)


def test_the_caller_keeps_its_denormals():
    blocks, batch, _ = turbo_case(0.05, shots=1)
    TurboDecoder(*blocks).decode(*batch)
    assert (np.float32(1e-38) / np.float32(10)).view(np.uint32) > 0


def test_bad_arguments_are_refused():
    blocks, (syndromes, priors, permutations, cliffords), _ = turbo_case(0.05, shots=2)
    decode = TurboDecoder(*blocks).decode
    for arguments, cause in [
        ((syndromes[:, 1:], priors, permutations, cliffords), "has 142 bits"),
        ((syndromes + 1, priors, permutations, cliffords), "only 0 and 1"),
        ((syndromes, [1.1, -0.1, 0, 0], permutations, cliffords), "0 or more"),
        ((syndromes, [np.nan, 0, 0, 0], permutations, cliffords), "finite"),
        ((syndromes, priors, permutations // 2, cliffords), "repeats"),
        ((syndromes, priors, permutations + 1, cliffords), "numbers 0 to 74"),
        ((syndromes, priors, permutations, cliffords + 1), "0 to 5"),
    ]:
        with pytest.raises(DecoderError, match=cause):
            decode(*arguments)
    for seed, qubits in [
        (next(random_seeds((3, 1, 12), 1)), 5),
        (reference_seed("pto-3-1-4"), 10**9),
    ]:
        with pytest.raises(DecoderError, match="too large for memory"):
            siso(block_of(seed, qubits), [], priors)


def test_the_vector_path_is_right_on_a_cpu_without_wide_vectors():
    selection = "tests/decoder/test_decoder.py::test_vector_turbo_equals_scalar"
    environment = {**os.environ, "NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", selection]
    run = subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout

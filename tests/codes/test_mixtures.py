import numpy as np
import pytest
import stim

import qcsearch
from qcdecoder import Block, siso
from qcsearch import Experiment, InputError, Interleaver, PauliChannel, Seed, TurboCode
from qcsearch.codes.mixture import Mixture, parse_stage
from qcsearch.error_rates.simulation.shots import decode_sample, draw_errors
from samples import random_seeds, reference_seed

WIRE = Seed(1, 1, 0, (2, 1))
OUTER = Mixture({reference_seed("pto-3-1-3"): 0.6, reference_seed("plain-3-2-2"): 0.4})
INNER = Mixture(
    {reference_seed("pto-2-1-4"): 0.7, next(random_seeds((2, 2, 1), 1)): 0.2, WIRE: 0.1}
)
CODE = TurboCode(OUTER, INNER, 21, 2, 5, spread=3, checks=14)


def test_parts_get_their_shares_of_the_interleaver():
    outer, inner = TurboCode(OUTER, INNER, 10_000).stages
    assert [b.length / outer.length for b in outer.blocks] == pytest.approx(OUTER.shares, abs=1e-3)
    assert [b.qubits / inner.qubits for b in inner.blocks] == pytest.approx(INNER.shares, abs=1e-3)
    assert (outer.qubits, inner.qubits) == (10_000, outer.length)


def test_a_mixture_of_one_is_the_pair_with_its_shots():
    seed, channel = reference_seed("pto-3-1-3"), PauliChannel(0.1)
    pair, mixed = (
        Experiment(outer=stage, inner=stage, qubits=5, channel=channel)
        for stage in (seed, Mixture({seed: 3}))
    )
    assert (pair.strong_id, pair.metadata()) == (mixed.strong_id, mixed.metadata())
    assert parse_stage(INNER.inline()) == INNER


def test_the_encoder_is_the_circuit_that_stim_runs():
    tableau = stim.Tableau.from_circuit(qcsearch.encoding_circuit(CODE))
    wires, rng = np.concatenate(CODE._input_wires), np.random.default_rng(0)
    for _ in range(10):
        inputs = np.zeros(CODE.length, np.uint8)
        inputs[wires] = paulis = rng.integers(4, size=CODE.length, dtype=np.uint8)
        x, z = tableau(stim.PauliString.from_numpy(xs=inputs > 1, zs=inputs % 2 > 0)).to_numpy()
        physical = CODE.encode(paulis[: CODE.qubits], paulis[CODE.qubits :])
        np.testing.assert_array_equal(physical, 2 * x + z)
        np.testing.assert_array_equal(np.concatenate(CODE.unencode(physical)), paulis)


@pytest.mark.parametrize("interleaver_seed", [3, None])
def test_the_vector_path_equals_the_scalar_on_a_mixture_with_checks(interleaver_seed):
    experiment = Experiment(
        outer=OUTER,
        inner=INNER,
        qubits=21,
        checks=20,
        channel=PauliChannel(0.09, ((1, 1.13, 1.37),)),
        patience=2,
        interleaver_seed=interleaver_seed,
    )
    _, sample = draw_errors(experiment, 0, 40)
    (fast, wrong), (slow, _) = (decode_sample(experiment, sample, scalar=s) for s in (False, True))
    for field in ("estimates", "iterations", "converged", "flagged"):
        np.testing.assert_array_equal(getattr(fast, field), getattr(slow, field))
    np.testing.assert_allclose(fast.confidences, slow.confidences, atol=0.7)  # a tie in repair
    assert 0 < fast.flagged.sum() < 30
    assert not fast.flagged[wrong == 0].any() and fast.flagged[wrong > 0].mean() > 0.9


def test_compiled_sampling_equals_the_code_s_own_methods():
    errors, sample = draw_errors(Experiment.of(CODE, PauliChannel(0.3)), 7, 5)
    for error, syndrome, truth in zip(errors, sample.syndromes, sample.truths, strict=True):
        np.testing.assert_array_equal(CODE.syndrome(error), syndrome)
        np.testing.assert_array_equal(CODE.unencode(error)[0], truth)


@pytest.mark.parametrize(
    ("shape", "ebits"),
    [
        ((5, 1, 2), 0),
        ((4, 3, 3), 0),
        ((4, 3, 1), 0),
        ((2, 2, 2), 0),
        ((7, 2, 0), 0),
        ((4, 2, 2), 1),
    ],
)
def test_each_role_s_own_program_equals_the_scalar(shape, ebits):
    rng = np.random.default_rng(0)
    for first in random_seeds(shape, 3):
        seed = Seed(*shape, first.rows, ebits=ebits)
        code, channel = TurboCode(seed, seed, 7, 1), PauliChannel(0.02)
        syndromes = [code.syndrome(rng.choice(4, code.length, p=[0.97] + [0.01] * 3)) for _ in "ab"]
        arguments = syndromes, channel.priors(code.length), *code._mixing
        fast, slow = (
            code._with_decoder(iterations=2)._new_decoder(scalar=s).decode(*arguments)
            for s in (0, 1)
        )
        np.testing.assert_allclose(fast.posteriors, slow.posteriors, atol=1e-4)


def test_ebits_tell_both_parts_of_their_error():
    block = Block(2, 1, 1, next(random_seeds((2, 1, 1), 1)).rows, 2, 0, ebits=1)
    code = qcsearch.ConvolutionalCode(Seed(2, 1, 1, block.rows, ebits=1), 2, 0)
    priors = np.random.default_rng(0).dirichlet([1] * 4, block.length)
    syndrome, expected = np.array([1, 0, 1, 1, 0]), np.zeros((2, 4))
    for error in np.ndindex(*[4] * block.length):
        if np.array_equal(code.syndrome(error), syndrome):
            expected[[0, 1], code.unencode(error)[0]] += priors[range(block.length), error].prod()
    for scalar in (False, True):
        found = siso(block, syndrome, priors, scalar=scalar).logical[0]
        np.testing.assert_allclose(found, expected / expected[0].sum(), atol=1e-5)


@pytest.mark.parametrize(("size", "spread"), [(4, 1), (100, 5), (3000, 27)])
def test_a_spread_interleaver_parts_all_neighbours(size, spread):
    permutation = Interleaver.random(size, 1, spread=spread).permutation
    assert sorted(permutation) == list(range(size))
    for gap in range(1, spread + 1):
        assert np.abs(permutation[gap:] - permutation[:-gap]).min() > spread


def test_a_stopped_decoder_answers_the_first_shots():
    experiment = Experiment.of(TurboCode(OUTER, INNER, 500), PauliChannel(0.03))
    _, sample = draw_errors(experiment, 0, 200)
    whole, _ = decode_sample(experiment, sample)
    part, _ = decode_sample(experiment, sample, stop=lambda: True)
    assert 0 < len(part.estimates) < 200
    np.testing.assert_array_equal(part.estimates, whole.estimates[: len(part.estimates)])


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Mixture({}), "one or more seeds"),
        (lambda: Mixture({WIRE: 0}), "above 0"),
        (lambda: TurboCode(OUTER, INNER, 1), "too few"),
        (lambda: TurboCode(OUTER, INNER, 20, checks=63), "limit of 62"),
        (lambda: TurboCode(OUTER, INNER, 20, spread=30), "spread of at most"),
        (lambda: Experiment(outer=OUTER, qubits=9, channel=PauliChannel(0)), "an inner code"),
    ],
)
def test_impossible_codes_are_refused(build, cause):
    with pytest.raises(InputError, match=cause):
        build()


def test_a_catastrophic_stage_draws_a_warning_only_in_a_plain_pair(recwarn):
    inner, channel = Seed(2, 1, 1, (34, 5, 32, 17, 42, 4)), PauliChannel(0.01)
    for outer, warned in ((OUTER, 0), (OUTER.seeds[0], 1)):
        qcsearch.simulate(Experiment.of(TurboCode(outer, inner, 9), channel), max_shots=1)
        assert len(recwarn) == warned


def test_a_convolutional_code_takes_no_mixture():
    mixture = qcsearch.Mixture(
        {qcsearch.load_seed(name): 1 for name in ("pto-3-1-4", "best-3-2-9")}
    )
    with pytest.raises(qcsearch.InputError, match="mixture"):
        qcsearch.ConvolutionalCode(mixture, 20)

"""The distance of a finite code, against a list of all its logical operators."""

import functools
import itertools
import zlib

import numpy as np
import pytest

from qcsearch.codes.convolutional import ConvolutionalCode
from qcsearch.codes.mixture import Mixture
from qcsearch.codes.paths.block_paths import ANY_INPUTS, block_paths
from qcsearch.codes.paths.stage_paths import stage_paths
from qcsearch.codes.paths.words import Words
from qcsearch.codes.stages import block_of
from qcsearch.codes.turbo import TurboCode
from qcsearch.distance.finite import bracket, cancelling, code_checks, fingerprints, witness
from qcsearch.distance.finite.bounds import code_distance
from qcsearch.distance.finite.cancelling import passing_products
from qcsearch.distance.finite.enumeration import Enumeration
from qcsearch.distance.finite.formula import ask_solver
from qcsearch.distance.finite.light_operators import light_operators
from qcsearch.distance.finite.local_search import neighbours
from qcsearch.distance.finite.viterbi import lightest_operator
from qcsearch.seeds.seed import Seed
from qcsearch.support.errors import EngineDisagreement, InputError
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import NEVER, Deadline
from samples import random_seeds, reference_seed

WIRE = Seed(1, 1, 0, (2, 1))
DRAWS = 12


def seeds(*shape):
    return list(random_seeds(shape, DRAWS))


def pairs(outer, inner, qubits, padding, **more):
    both = enumerate(zip(outer, inner, strict=True))
    return [TurboCode(*pair, qubits, padding, index, **more) for index, pair in both]


def mixtures(first, second):
    return [Mixture([(one, 1), (other, 1)]) for one, other in zip(first, second, strict=True)]


TINY = {
    "convolutional": lambda: [ConvolutionalCode(seed, 3, 1) for seed in seeds(3, 1, 3)],
    "part of a step": lambda: [ConvolutionalCode(seed, 3, 1) for seed in seeds(4, 2, 2)],
    "assisted": lambda: [ConvolutionalCode(seed, 3, 2) for seed in seeds(3, 1, 2, 1)],
    "pair": lambda: pairs(seeds(3, 1, 1), seeds(2, 1, 1), 1, 1),
    "rate-1 inner": lambda: pairs(seeds(3, 1, 2), seeds(2, 2, 2), 2, 1),
    "mixture": lambda: pairs(
        mixtures(seeds(3, 1, 1), seeds(4, 1, 1)), mixtures(seeds(2, 2, 1), seeds(2, 1, 1)), 2, 0
    ),
    "extra checks": lambda: pairs(seeds(2, 1, 1), seeds(2, 2, 1), 1, 0, checks=7),
    "lean checks": lambda: pairs(seeds(2, 1, 1), seeds(2, 2, 1), 2, 0, checks=4, lean_checks=True),
    "ebits": lambda: pairs(seeds(2, 1, 1, 1), seeds(2, 1, 1, 1), 2, 1),
    "ebits and checks": lambda: pairs(seeds(2, 1, 1), seeds(2, 1, 1, 1), 1, 0, checks=4),
}


def packed(paulis):
    return [
        sum(int(bit) << at for at, bit in enumerate(bits)) for bits in (paulis >> 1, paulis & 1)
    ]


def class_weights(code):
    """The least weight in each logical class but the identity's, by listing every operator."""
    data, others = np.eye(code.qubits, dtype=int), np.eye(code.length - code.qubits, dtype=int)
    stabilizers = [code.encode(0 * data[0], row) for row in others]
    rows = [row for row in stabilizers if not code.syndrome(row).any()]
    rows += [code.encode(pauli * row) for row in data for pauli in (1, 2)]
    words = np.zeros((1, 2), dtype=np.int64)
    for row in rows:
        words = np.vstack([words, words ^ packed(row)])
    weights = np.bitwise_count(words[:, 0] | words[:, 1])
    return weights.reshape(4**code.qubits, -1).min(axis=1)[1:]


@functools.cache
def tiny(kind):
    return [(code, int(class_weights(code).min())) for code in TINY[kind]()]


def weight_of(code, words, index=0):
    """The encoder itself confirms that the word is a logical operator."""
    return int(witness.read_witness(code, witness.spell(words, index)).weights[0])


def enumerated(code, limit, deadline=NEVER, tick=None):
    """The logical operators up to a weight, lightest first, or None if the time ran out."""
    with open_pool(1) as pool:
        ended = [found for found, whole in Enumeration(code).run(limit, pool, deadline) if whole]
    return ended[0].operators.take(ended[0].operators.weights.argsort()) if ended else None


def test_the_tiny_codes_have_distances_of_many_sizes():
    assert {distance for kind in TINY for _, distance in tiny(kind)} >= {1, 2, 3, 4, 5, 6}


@pytest.mark.parametrize("kind", TINY)
def test_distances_equal_brute_force(kind):
    for code, distance in sorted(tiny(kind), key=lambda pair: -pair[1])[::3]:
        found = code_distance(code)
        assert (found.lower, found.upper) == (distance, distance)
        assert len(found.witness.split()) == distance and found.lightest[0] == found.witness
        assert found.counts[distance] <= np.count_nonzero(class_weights(code) == distance)
        if getattr(code, "checks", 0):
            bare = found.without_checks
            assert bare.lower == bare.upper <= distance
            if code.checks < 5:
                assert bare.lower == class_weights(fingerprints.without_checks(code)).min()
        else:
            assert found.without_checks is None


@pytest.mark.parametrize("kind", TINY)
@pytest.mark.parametrize("engine", ["enumeration", "sat", "ilp"])
def test_each_engine_alone_equals_brute_force(kind, engine):
    for code, distance in sorted(tiny(kind), key=lambda pair: -pair[1])[
        : 1 if engine == "ilp" else 8
    ]:
        if engine == "enumeration":
            ask = functools.partial(enumerated, code)
        else:
            ask = functools.partial(ask_solver, code, engine)
        assert distance == 1 or len(ask(distance - 1, NEVER, lambda: None)) == 0
        assert weight_of(code, ask(distance, NEVER, lambda: None)) == distance


def test_a_long_codes_hashed_enumeration_equals_brute_force(monkeypatch):
    monkeypatch.setattr(code_checks, "MAX_DENSE_LENGTH", 0)
    for code, distance in tiny("ebits")[::2] + tiny("pair")[::2] + tiny("assisted")[::2]:
        assert distance == 1 or len(enumerated(code, distance - 1)) == 0
        assert weight_of(code, enumerated(code, distance)) == distance


@pytest.mark.parametrize("kind", ["convolutional", "part of a step", "assisted"])
def test_the_trellis_equals_brute_force(kind):
    for code, distance in tiny(kind):
        assert len(lightest_operator(code.blocks[0], distance - 1, NEVER)) == 0
        assert weight_of(code, lightest_operator(code.blocks[0], distance + 2, NEVER)) == distance


def test_the_search_alone_nearly_always_finds_the_lightest_operator():
    codes = [pair for kind in TINY if "checks" not in kind for pair in tiny(kind)[:4]]
    excess = [weight_of(code, light_operators(code, effort=4e4)) - least for code, least in codes]
    assert len(excess) == 28 and np.count_nonzero(excess) <= 2


@pytest.mark.parametrize("shape", [(3, 1, 2), (2, 2, 2), (3, 2, 1), (3, 1, 1, 1)])
def test_every_placed_path_is_what_the_encoder_makes_of_its_input(shape):
    code = ConvolutionalCode(seeds(*shape)[0], qubits=101, padding=1)
    block = block_of(code.seed, 101, 1)
    paths, reached = block_paths(block, {0: 2, 1: 3, 2: 3, ANY_INPUTS: 3}), set()
    for index in np.flatnonzero(paths.repeats):
        for step in np.array([[0], [paths.repeats[index] - 1]]):
            error = paths.physical.take(index[None], block.n * step).dense(0, code.length)
            data = paths.logical.take(index[None], block.k * step).dense(0, code.qubits)
            assert not code.syndrome(error).any() and (code.unencode(error)[0] == data).all()
            reached.update(np.flatnonzero(data))
    assert {0, 100} <= reached


@functools.cache
def longer_code(checks=0):
    inner = Mixture({Seed(2, 2, 1, (57, 17, 29, 42, 34, 62)): 0.9, WIRE: 0.1})
    outer = Mixture({reference_seed("pto-3-1-3"): 1, seeds(4, 3, 2)[0]: 2})
    return TurboCode(outer, inner, qubits=120 - checks, padding=1, checks=checks)


def test_light_operators_are_logical_distinct_and_in_order():
    code = longer_code()
    words = light_operators(longer_code(checks=20), count=300, max_weight=12, effort=400_000)
    data = {code.unencode(words.dense(at, code.length))[0].tobytes() for at in range(len(words))}
    assert len(words) == len(data) == 300
    assert [weight_of(code, words, at) for at in range(300)] == sorted(words.weights)
    assert enumerated(code, 2).weights[0] == words.weights[0]


@pytest.mark.parametrize("checks", [3, 16, 28])
def test_the_birthday_search_passes_the_checks_and_beats_elimination(checks, monkeypatch):
    monkeypatch.setattr(cancelling, "_WORK_A_ROUND", 500_000)
    code = longer_code(checks)
    operators = light_operators(code, count=400, effort=200_000)
    singles, eliminated, *collided = passing_products(code, operators, NEVER)
    found = Words.joined([singles, *collided])
    weights = [weight_of(code, found, at) for at in range(len(found))]
    assert min(weights) <= eliminated.weights.min() - (checks > 20)


def test_local_search_lists_just_the_products_that_are_no_heavier():
    rows = np.random.default_rng(0).choice(4, (40, 9), p=[0.55, 0.15, 0.15, 0.15]).astype(np.uint8)
    rows = rows[rows.any(axis=1)]
    expected = [
        (one ^ other).tobytes()
        for one, other in itertools.product(rows[:10], rows)
        if np.count_nonzero(one ^ other) <= max(map(np.count_nonzero, (one, other)))
    ]
    found = Words.joined(list(neighbours(Words.of_rows(rows[:10]), Words.of_rows(rows), 9)))
    assert sorted(found.dense(at, 9).tobytes() for at in range(len(found))) == sorted(expected)


def test_no_time_gives_bounds_that_still_hold():
    code = longer_code(checks=20)
    found = code_distance(code, time_limit=1e-9)
    assert (found.lower, found.method, found.found_by) == (1, "trivial", "one qubit")
    assert witness.read_witness(code, found.witness).weights[0] == found.upper
    assert enumerated(code, 2, Deadline.after(0)) is None
    assert ask_solver(code, "sat", 2, Deadline.after(0), lambda: None) is None


def test_a_seed_past_the_table_is_left_to_the_other_engines():
    code = ConvolutionalCode(seeds(3, 1, 10)[0], qubits=1, padding=2)
    found = code_distance(code)
    assert found.exact and found.upper == class_weights(code).min()


def test_an_interrupt_says_what_was_reached():
    def interrupt(text, share):
        if int(text.replace("..", " ").split()[-1]) < 10:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stopped:
        code_distance(longer_code(), progress=interrupt)
    assert witness.read_witness(longer_code(), stopped.value.__notes__[0].partition("operator")[2])


def test_a_wrong_engine_is_caught(monkeypatch):
    code, _ = max(tiny("pair"), key=lambda pair: pair[1])
    monkeypatch.setattr(bracket, "ask_solver", lambda *_: Words.of_rows(code.encode([2])[None, :1]))
    with pytest.raises(EngineDisagreement):
        code_distance(code, solver="sat")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "leaves the data"),
        ("X0", "fails"),
        ("X0 Z0", "twice"),
        ("X999", "qubit 999"),
        ("I3", "such as X12"),
    ],
)
def test_a_wrong_witness_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        witness.read_witness(max(tiny("pair"), key=lambda pair: pair[1])[0], text)


@pytest.mark.parametrize(
    ("code", "settings", "cause"),
    [
        (WIRE, {}, "use distances"),
        (TurboCode(WIRE, WIRE, 2), {"solver": "trellis"}, "convolutional"),
        (TurboCode(WIRE, WIRE, 2), {"solver": "guess"}, "unknown solver"),
        (TurboCode(WIRE, WIRE, 2), {"time_limit": 0}, "time limit"),
        (ConvolutionalCode(WIRE, 30_000), {"solver": "sat"}, "limit of"),
        (ConvolutionalCode(WIRE, 2_000_000), {}, "limit of 1,000,000"),
    ],
)
def test_bad_requests_are_refused(code, settings, cause):
    with pytest.raises(InputError, match=cause):
        code_distance(code, **settings)


def test_the_outer_paths_stay_as_they_are():
    """The decoder repairs words with them, so stored simulations depend on this list."""
    paths = stage_paths(longer_code().stages[0], {ANY_INPUTS: 8}, NEVER, as_outer=True)[1].all()
    assert (len(paths), zlib.crc32(paths.letters.astype("<i4").tobytes())) == (1820, 549481867)

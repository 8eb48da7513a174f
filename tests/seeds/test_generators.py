"""Stabilizer generators in and out, held to linear algebra on a window of frames."""

import json
import random

import numpy as np
import pytest
import stim

from brute_force import Diagram, canonical, echelon, image
from qcsearch import InputError, classify, load_seed, spectra
from qcsearch.algebra.pauli import from_letters
from qcsearch.distance.trellis.engine import trellis_distances
from qcsearch.interchange.generators import from_generators, stabilizer_generators
from qcsearch.seeds.kernel import KernelGraph
from samples import DATA, random_seeds, valid_seeds

PUBLISHED = json.loads((DATA / "generators.json").read_text())
RATE_THIRD = ["XXX|XZY", "ZZZ|ZYX"]
FIVE_QUBIT = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
FIVE_QUBIT_BITS = ["10010|01100", "01001|00110", "10100|00011", "01010|10001"]
SHAPES = [(2, 1, 0), (2, 1, 1), (2, 1, 2), (3, 1, 1), (3, 1, 2), (3, 2, 2), (4, 2, 1), (2, 1, 3)]


def seed_window(seed, frames):
    """Every stabilizer within some frames, from the ancillas' responses over a longer time."""
    n, k, m = seed.shape
    margin, size = 4 * m + 1, 4 ** (n * frames)
    steps, streams = frames + 2 * margin, []
    for ancilla in range(n - k):
        state = stream = 0
        for step in range(steps):
            state, physical = image(seed, 0, 4**ancilla * (step == 0), state)
            streams.append(stream := stream << 2 * n | physical)
    # With the window in the lowest bits, elimination leaves what is silent outside it.
    window = [stream >> 2 * n * margin & size - 1 for stream in streams]
    words = [(s ^ w << 2 * n * margin) * size | w for s, w in zip(streams, window, strict=True)]
    return canonical(word for word in echelon(words) if word < size)


def generators_window(generators, n, frames):
    return canonical(
        from_letters(text.replace("|", "")) << 2 * n * shift
        for text in generators
        for shift in range(frames - text.count("|"))
    )


@pytest.mark.parametrize("code", PUBLISHED, ids=lambda code: code["gf4"])
def test_published_codes_import_with_their_memory_and_distance(code):
    seed, distance = from_generators(code["gf4"], gf4=True), code["free_distance"]
    assert seed.shape == (3, 1, code["m"]) and classify(seed).completely_non_catastrophic
    assert list(spectra(seed, distance).spectrum) == [0] * distance + [code["multiplicity"]]
    shipped = load_seed(f"fgg-3-1-{code['m']}")
    assert stabilizer_generators(shipped) == stabilizer_generators(seed)


@pytest.mark.parametrize(
    ("generators", "shape"), [(RATE_THIRD, (3, 1, 1)), (FIVE_QUBIT, (5, 1, 0))]
)
def test_textbook_codes_have_distance_three(generators, shape):
    seed = from_generators(generators)
    assert seed.shape == shape and trellis_distances(seed).free_distance.upper == 3
    assert seed_window(seed, 3) == generators_window(generators, seed.n, 3)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_generators_out_and_in_keep_the_group_and_the_distance(shape):
    seeds = list(random_seeds(shape, 300))
    unusual = [seed for seed in seeds if KernelGraph(seed).vertices.dimension]
    for seed in seeds[:12] + unusual[:16]:
        generators, frames = stabilizer_generators(seed), 2 * seed.m + 2
        again = from_generators(generators)
        assert again == from_generators(stabilizer_generators(seed, "polynomials"))
        assert again.shape[:2] == shape[:2] and again.m <= seed.m
        assert Diagram(again).kernel == {0}
        # Only a minimal-span basis gives every stabilizer of a window by shifts within it.
        group = seed_window(seed, frames)
        assert group == generators_window(generators, seed.n, frames) == seed_window(again, frames)
        if not KernelGraph(seed).catastrophic:
            found = (trellis_distances(each).free_distance.upper for each in (seed, again))
            assert len(set(found)) == 1


def test_no_seed_with_less_memory_has_the_same_group():
    """Every import is held against each sampled seed of its group, whatever that one's memory."""
    least = {}
    for m in (0, 1, 2):
        for seed in random_seeds((2, 1, m), 600):
            least.setdefault(tuple(seed_window(seed, 5)), seed)
    memories = [(from_generators(stabilizer_generators(s)).m, s.m) for s in least.values()]
    assert all(ours <= theirs for ours, theirs in memories)
    assert {(0, 0), (1, 1), (2, 2)} <= set(memories)


@pytest.mark.filterwarnings("ignore:dependent generators")
def test_generators_that_all_commute_frame_by_frame_get_a_kernel_of_one_state():
    """Their memory is all radical, where nearly every completion of the seed is catastrophic."""
    rng, imported = random.Random(0), 0
    for _ in range(150):
        n = rng.choice([2, 3, 4])
        rows = [
            "|".join("".join(rng.choices("IIZ", k=n)) for _ in range(rng.randint(1, 7)))
            for _ in range(rng.randint(1, n - 1))
        ]
        try:
            seed = from_generators(rows)
        except InputError as error:
            assert "is the identity" in str(error) or "no non-catastrophic" in str(error)
            continue
        imported += 1
        assert classify(seed).completely_non_catastrophic
        group = seed_window(seed, 8)
        assert group == generators_window(stabilizer_generators(seed), n, 8)
        assert group == canonical(group + generators_window(rows, n, 8))
    assert imported > 50


@pytest.mark.parametrize("shape", [(3, 1, 12), (2, 1, 24), (12, 5, 14)], ids=str)
def test_large_seeds_make_the_round_trip(shape):
    (seed,) = valid_seeds(shape, 1)
    generators = stabilizer_generators(seed)
    again = from_generators(generators)
    assert again.m <= seed.m and classify(again).completely_non_catastrophic
    assert generators_window(generators, seed.n, 52) == generators_window(
        stabilizer_generators(again), seed.n, 52
    )


def test_a_long_basis_is_shortened_before_memory_is_counted():
    assert from_generators(["XXX|XZY|III|ZZZ|ZYX", "III|ZZZ|ZYX|III"]).m == 1


def test_a_seed_without_ancillas_has_no_generators():
    assert stabilizer_generators(load_seed("1,1,0:2,1")) == []


@pytest.mark.parametrize(
    "written",
    [
        "XXX XZY\nZZZ ZYX",
        "xxx|xzy\nzzz|zyx",
        "X X X | X Z Y\nZ Z Z | Z Y X",
        "XXX|XZY, ZZZ|ZYX",
        "XXX\tXZY\nZZZ\tZYX",
        "The rate-1/3 code\ng1 = ...III|XXX|XZY|III...\ng_2 = -III|ZZZ|ZYX|III\nFrom Table II.",
        "$S_1$ & X & X & X \\vline X & Z & Y \\\\ $S_2$ & Z & Z & Z \\vline Z & Y & X \\\\",
        "1+D, 1, 1+D | 0, D, D\n0, D, D | 1+D, 1+D, 1",
        "1 + D  1  1 + D | 0 D D\n0 D D | 1+D 1+D 1",
        "S(D) = [1+D, 1, 1+D | 0, D, D; 0, D, D | 1+D, 1+D, 1]",
        "(1+D, 1, 1+D | 0, D, D)\n(0, D, D | (1+D), 1+D, 1)",
        "1+D⁻¹, D^-1, 1+D^{-1} | 0, 1, 1\n0, D², D*D | D(1+D), D+D**2, D",
        "Z(D) | X(D)\n0, D, D | 1+D, 1, 1+D\n1+D, 1+D, 1 | 0, D, D",
        "x1,z1,x2,z2,x3,z3\n1+D,0,1,D,1+D,D\n0,1+D,D,1+D,D,1",
        "\\left[\\begin{array}{ccc|ccc}\n1+D & 1 & 1+D & 0 & D & D \\\\\n"
        "0 & D & D & 1+D & 1+D & 1\n\\end{array}\\right]",
        "1+D, 1+wD, 1+w^2 D",
        "g(D) = (1+D, 1+\\omega D, 1+\\bar{\\omega} D)",
        "1+D 1+ωD 1+ω²D",
        "gf4: 11 12 13",
        [["1+D", 1, "1+D", 0, "D", "D"], [0, "D", "D", "1+D", "1+D", 1]],
    ],
)
def test_each_notation_gives_the_same_convolutional_code(written):
    assert from_generators(written) == from_generators(RATE_THIRD)


BITS = np.array([list(row.replace("|", "")) for row in FIVE_QUBIT_BITS], dtype=int)


@pytest.mark.parametrize(
    "written",
    [
        ", ".join(FIVE_QUBIT),
        json.dumps(FIVE_QUBIT, indent=1),
        [" ".join(row) for row in FIVE_QUBIT],
        [",".join(row) for row in FIVE_QUBIT],
        [" ⊗ ".join(row) for row in FIVE_QUBIT],
        [f"{number}. {row}" for number, row in enumerate(FIVE_QUBIT, start=1)],
        [stim.PauliString(row) for row in FIVE_QUBIT],
        FIVE_QUBIT_BITS,
        [" ".join(row) for row in FIVE_QUBIT_BITS],
        ["# Z|X", *(f"{row[6:]}|{row[:5]}" for row in FIVE_QUBIT_BITS)],
        BITS,
        BITS.astype(bool),
        BITS.astype(float),
        str(BITS),
        repr(BITS),
        str(BITS.tolist()),
        "\n".join(" ".join(f"{bit:.18e}" for bit in row) for row in BITS),
    ],
)
def test_each_notation_gives_the_same_block_code(written):
    assert from_generators(written) == from_generators(FIVE_QUBIT)


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("XXI\nIZZ", r"1 \(XXI\) and 2 \(IZZ\) do not commute at shift 0"),
        ("XXX|XII\nZZI|III", r"1 \(XXX\|XII\) and 2 \(ZZI\|III\) do not commute at shift 1"),
        ("ZZI\nXXX|III|XII", r"2 \(XXX\|III\|XII\) and 1 \(ZZI\) do not commute at shift 2"),
        ("XI|ZI", r"1 \(XI\|ZI\) and 1 \(XI\|ZI\) do not commute at shift 1"),
        ("gf4: 11,12,11", r"w g1 .* and w\S* g1 .* do not commute"),
        ("III", "is the identity"),
        ("XX\nZZ", "leave no logical qubit"),
        ("XX|XX", "no non-catastrophic encoder: XX is an infinite product.*imported: XX$"),
        ("1+D^2, 1+D^3 | 0, 0", r"no non-catastrophic encoder.*imported: XX\|XX\|IX$"),
        ("XXX|XZ\nZZZ|ZYX", "line 1: the frames of XXX.XZ differ in length"),
        ("XXX|XZY\nZZZZYX", "frames of generators 1 .* and 2 .* differ in length"),
        ("XXX|XZQ\nZZZ|ZYX", "line 1: 'XZQ' is not a string"),
        ("XZZXI\nIXZZX\nXIXZZ\nZXIX2", "line 4: 'ZXIX2' is not a string"),
        ("XZZXI\nIXZZX\nXIXZZ\nZXIXZ\nX_L = XXXXX", "line 5"),
        ("XXXX\nanother code\nZZZZ", "line 2: there is text among the generators"),
        ("1+D, 1, 1+D | 0, D, D\n#DIV/0!, D, D | 1+D, 1+D, 1", "line 2 has a spreadsheet's error"),
        ("XXX,XZY\nZZZ,ZYX", "could part frames or generators"),
        ("1+D, 1, 1+D, 0, D, D", r"could be \[X\(D\)\|Z\(D\)\] or over GF\(4\)"),
        ("1+D, 1 | 0, D, D", "has 2 and 3"),
        ("1/(1+D), 1 | 0, 0", "is a fraction"),
        ("1+D2, 1 | 0, 0", "not a polynomial"),
        ("1+D, 1+x | 0, 0", "not a polynomial"),
        ("1+D 1+w D 1+w^2 D", "put commas"),
        ("gf4: 11,12,14", "digit other than"),
        ("1+D^5000, 1 | 0, 0", "past the limit of 128 frames"),
        ("1+D^100, 1 | 0, 0", "at least 50 memory qubits"),
        ("1+D^30, 1 | 0, 0", "n.m=32 is past the limit"),
        ("Z" * 27, "n=27 qubits are past the limit"),
        ("", "no generators were found"),
        (7, "text, or a list of rows"),
    ],
)
def test_faulty_generators_are_refused_with_the_cause(written, cause):
    with pytest.raises(InputError, match=cause):
        from_generators(written)


@pytest.mark.parametrize(
    ("kept", "dropped"), [("XXXX ZZII IIZZ", "ZZZZ"), ("XXX|XZY", "III|XXX|XZY"), ("XXX", "III")]
)
def test_a_dependent_generator_is_dropped_with_a_note(kept, dropped):
    with pytest.warns(UserWarning, match=f"dropped: {len(kept.split()) + 1}"):
        assert from_generators([*kept.split(), dropped]) == from_generators(kept.split())

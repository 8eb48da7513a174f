"""`decode` takes shots as people have them, and says when they do not fit what it is told."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import qcsearch
from qcsearch import PauliChannel
from qcsearch.interchange.decoding.last_checks import LastChecks
from samples import DATA, MIXED_CODE

INPUTS = DATA / "inputs"
SHORT, RING = "--code short-48-6", "--outer best-3-1-1 --qubits 16 --tail-biting"


@pytest.fixture
def decode(cli):
    def run(line, status=0):
        words = [INPUTS / word if (INPUTS / word).exists() else word for word in line.split()]
        return cli("decode --workers 1", *words, status=status)

    return run


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        (f"shots.01 {SHORT} --priors no-identity.npy", "put 1 - pZ - pX - pY"),
        (f"shots.01 {SHORT} --priors minus-log.npy", "minus logarithms"),
        (f"shots.01 {SHORT} --priors llr.npy", "log-likelihood ratios"),
        (f"z-shots.01 {SHORT} --priors ixyz.npy", "in the order I, X, Y, Z"),
        (f"plain.b8 {SHORT} --p 0.03 --erasure 0.1", "heralds seem to be missing"),
        (f"ring-heralded.b8 {RING} --p 0.03", "Heralds seem to be present"),
        (
            f"heralded.b8 {SHORT} --erasure 0.1",
            "9 of the first 12 syndromes are impossible at p = 0",
        ),
        (f"shots.01 {SHORT} --priors rounded.npy", ""),
        (f"plain.b8 {SHORT} --p 0.03", ""),
        (f"heralded.b8 {SHORT} --p 0.03 --erasure 0.1", ""),
        (f"ring-heralded.b8 {RING} --p 0.03 --erasure 0.1", ""),
    ],
)
def test_likely_mistakes_are_named(decode, line, warning):
    err = decode(f"{line} --list-size 2000").err
    assert warning in err and err.count("warning") == bool(warning)


def test_a_channel_of_z_alone_cannot_fail_a_z_check(decode):
    Path("s.01").write_text("100000\n000100\n")
    err = decode("s.01 --code steane.npz --p 0.03 --bias inf").err
    assert "1 of the first 2 syndromes are impossible, for the channel" in err


def test_a_long_code_shows_the_order_too(tmp_path):
    code, rng = (
        qcsearch.ConvolutionalCode(qcsearch.load_seed("pto-3-1-3"), 300),
        np.random.default_rng(0),
    )
    np.save(tmp_path / "s.npy", code.syndrome(rng.random(code.length) < 0.05))
    np.save(tmp_path / "p.npy", np.tile([0.948, 0.001, 0.001, 0.05], (code.length, 1)))
    with pytest.warns(UserWarning, match="in the order I, X, Y, Z"):
        qcsearch.decode_file(
            code, None, tmp_path / "s.npy", tmp_path / "c", priors=tmp_path / "p.npy"
        )


def test_the_order_that_is_named_is_the_right_one(decode):
    np.save("izxy.npy", np.load(INPUTS / "ixyz.npy")[..., [0, 3, 1, 2]])
    found = decode(f"z-shots.01 {SHORT} --priors izxy.npy")
    assert "warning" not in found.err
    assert found.out == decode(f"z-shots.01 {SHORT} --p 0.1 --bias 49").out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"heralded.b8 {SHORT} --p 0.03", "Heralds seem to be present"),
        (f"shots.01 {SHORT} --p 0.03 --erasure 0.1", "heralds seem to be missing"),
        (f"shots.npy {SHORT} --p 0.03 --erasure 0.1", "heralds seem to be missing"),
        (f"shots.npy {RING} --p 0.03", "has 42 bits, but a syndrome has 32"),
        (f"llr.npy {SHORT} --p 0.03", "matrix of bits"),
    ],
)
def test_shots_of_another_width_are_refused(decode, line, cause):
    assert cause in decode(line, status=2).err


def test_python_is_warned_of_priors_too():
    code = qcsearch.ConvolutionalCode(qcsearch.load_seed("pto-3-1-3"), qubits=2)
    with pytest.warns(UserWarning, match="identity seems to come last"):
        code.decode([0] * code.syndrome_bits, priors=[0.01, 0.01, 0.01, 0.97])
    rounded = code.decode([0] * code.syndrome_bits, priors=[0.9, 0.1, 0, -1e-17])
    assert not rounded.estimates.any() and not rounded.posteriors.min() < 0


def test_npy_is_read_and_written_as_text_is(decode):
    shots, right = np.load(INPUTS / "shots.npy"), decode(f"shots.01 {SHORT} --p 0.03").out
    packed = np.packbits(shots, axis=1, bitorder="little")
    for array in shots, shots > 0, np.asfortranarray(shots, ">f4"), packed:
        np.save("s.npy", array)
        assert decode(f"s.npy {SHORT} --p 0.03").out == right
    Path("s.npy").rename("s.dat")
    decode(f"s.dat {SHORT} --p 0.03 -o out.npy --confidences c.npy")
    assert ["".join(map(str, row)) for row in np.load("out.npy")] == right.split()
    assert np.load("c.npy").shape == (4,) and np.load("c.npy").min() > 0.5
    np.save("s.npy", 2 * shots)
    assert "shot 1 has 2" in decode(f"s.npy {SHORT} --p 0.03", status=2).err
    Path("s.npy").write_bytes((INPUTS / "shots.npy").read_bytes()[:-1])
    assert "not a whole .npy" in decode(f"s.npy {SHORT} --p 0.03", status=2).err


@pytest.mark.parametrize("suffix", ["01", "b8", "npy"])
def test_ones_own_checks_get_physical_corrections(decode, suffix):
    hx, hz = np.load(INPUTS / "bb72.npz").values()
    x, z = np.zeros((2, 6, 72), int)
    x[range(6), range(6)] = z[range(6), range(0, 72, 12)] = 1
    code, every_row = qcsearch.load_code(INPUTS / "bb72.npz"), np.hstack([z @ hx.T, x @ hz.T]) % 2

    def corrected(shots, status=0):
        if suffix == "b8":
            np.packbits(shots, axis=1, bitorder="little").tofile("s.b8")
        else:
            np.save("s.npy", shots) if suffix == "npy" else np.savetxt("s.01", shots, "%d", "")
        return decode(f"s.{suffix} --code bb72.npz --p 0.02 --physical --out-format pauli", status)

    found = corrected(every_row).out
    assert found == corrected([code.syndrome(error) for error in 2 * x + z]).out
    for letters, error in zip(found.split(), 2 * x + z, strict=True):
        left = error ^ ["IZXY".index(letter) for letter in letters]
        assert not code.syndrome(left).any() and not code.unencode(left)[0].any()
    every_row[2, 71] ^= 1
    assert "shot 3: the bit of row 72" in corrected(every_row, status=2).err


def test_physical_corrections_have_the_syndrome_of_any_code(tmp_path):
    assisted = qcsearch.ConvolutionalCode(qcsearch.load_seed("turbo-1-9-assisted-inner"), 3)
    for code in assisted, MIXED_CODE:
        error = np.zeros(code.length, int)
        error[[4, 9]] = 1, 3
        np.save(tmp_path / "s.npy", code.syndrome(error))
        paths = tmp_path / "s.npy", tmp_path / "c.npy"
        qcsearch.decode_file(code, PauliChannel(0.01), *paths, physical=True, workers=1)
        found = np.load(paths[1]).reshape(-1, 2) @ [2, 1]
        assert (code.syndrome(found) == code.syndrome(error)).all()


def test_chances_and_impossibility_are_those_of_a_sum_over_all_errors():
    code, rng = qcsearch.BlockCode("XZZXIY,IXZZXI,XIXZZI,IIIIIY"), np.random.default_rng(0)
    errors = np.array(list(itertools.product(range(4), repeat=6)), np.uint8)
    syndromes, checks, seen = code._sample(errors).syndromes, LastChecks(code), set()
    for syndrome in itertools.product((0, 1), repeat=4):
        priors = rng.dirichlet([1] * 4, (2, 6))
        priors[1] *= np.array([[1, 0, 0, 0], [1, 1, 0, 0], [0, 0, 1, 1]])[rng.integers(3, size=6)]
        own = errors[(syndromes == syndrome).all(axis=1)]
        sums = priors[:, range(6), own].prod(axis=2).sum(axis=1)
        assert np.exp(checks.log_chances(np.array(syndrome), priors)[0]) == pytest.approx(sums)
        assert checks.is_possible(np.array(syndrome), priors[1]) == (sums[1] > 0)
        found = checks.likely_error(np.array(syndrome), priors[0])
        assert tuple(code.syndrome(found)) == syndrome
        seen.add(sums[1] > 0)
    assert seen == {False, True}

"""Binary files as NumPy and SciPy really save them read alike, and damaged ones never mislead."""

from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import qcsearch

STEANE_HALF = np.array([[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]])
# Its halves differ, so that a swap of X and Z shows.
HX, HZ = STEANE_HALF, STEANE_HALF[:2]
BITS = np.block([[HX, 0 * HX], [0 * HZ, HZ]])
WORDS = [
    "".join(letter if bit else "I" for bit in row)
    for letter, half in (("X", HX), ("Z", HZ))
    for row in half
]


def save_version_2(path, array):
    with open(path, "wb") as file:
        np.lib.format.write_array(file, array, version=(2, 0))


ARRAYS = {
    "float": lambda path, array: np.save(path, array.astype(float)),
    "half": lambda path, array: np.save(path, array.astype(np.float16)),
    "byte": lambda path, array: np.save(path, array.astype(np.uint8)),
    "big-endian": lambda path, array: np.save(path, array.astype(">f4")),
    "by columns": lambda path, array: np.save(path, np.asfortranarray(array)),
    "version 2": save_version_2,
}
ARCHIVES = {
    "compressed": lambda path: np.savez_compressed(path, H=BITS > 0),
    "hx and hz": lambda path: np.savez(path, hz=HZ, hx=HX),
    "S_X and S_Z": lambda path: np.savez(path, S_X=HX > 0, S_Z=HZ.astype(float)),
    "csc": lambda path: sparse.save_npz(path, sparse.csc_matrix(BITS > 0)),
    "coo": lambda path: sparse.save_npz(path, sparse.coo_array(BITS), compressed=False),
    "dia": lambda path: sparse.save_npz(path, sparse.dia_array(BITS.astype(float))),
}


@pytest.mark.parametrize("kind", [*ARRAYS, *ARCHIVES])
def test_a_matrix_reads_alike_however_it_was_saved(tmp_path, kind):
    path = tmp_path / ("h.npy" if kind in ARRAYS else "h.npz")
    ARRAYS[kind](path, BITS) if kind in ARRAYS else ARCHIVES[kind](path)
    assert qcsearch.read_seeds(path) == [qcsearch.from_generators(WORDS)]


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"lx": HX, "lz": HZ}, "hx and hz"),
        ({"idx": HX, "hz": HZ}, "Z checks alone"),
        ({"x": BITS[:, :7], "z": BITS[:, 7:]}, "hx and hz"),
        ({"hz": BITS}, "Z checks alone"),
        ({"hx": HX, "hz": HZ[:, 1:]}, "do not fit"),
        ({"hx": sparse.csr_matrix(HX), "hz": sparse.csr_matrix(HZ)}, "toarray"),
        ({"hx": [["XX"]], "hz": [["ZZ"]]}, "no matrix of 0 and 1"),
        ({"h": BITS * 0.5}, "0.5"),
        ({"h": np.where(BITS, np.nan, 0)}, "NaN"),
        ({"h": BITS * 1j}, "complex"),
        ({"h": BITS[None]}, "3 dimensions"),
    ],
)
def test_an_archive_of_something_else_is_refused(tmp_path, arrays, cause):
    np.savez(tmp_path / "h.npz", **arrays)
    with pytest.raises(qcsearch.InputError, match=cause):
        qcsearch.read_seeds(tmp_path / "h.npz")


@pytest.mark.parametrize("kind", ["hx and hz", "csc"])
def test_a_damaged_archive_is_refused_or_read_right(tmp_path, kind):
    ARCHIVES[kind](path := tmp_path / "h.npz")
    whole, right, refused = path.read_bytes(), qcsearch.read_seeds(path), 0
    for place in np.random.default_rng(0).choice(len(whole), 40, replace=False):
        for damaged in (
            whole[:place],
            whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :],
        ):
            path.write_bytes(damaged)
            try:
                assert qcsearch.read_seeds(path) == right
            except qcsearch.InputError:
                refused += 1
    assert refused > 40


@pytest.fixture
def decode(cli):
    """Decodes six syndromes under `priors.npy`. Also gives priors, and what they must lead to."""
    code = qcsearch.ConvolutionalCode(qcsearch.load_seed("pto-3-1-3"), qubits=4)
    rng = np.random.default_rng(0)
    syndromes = rng.integers(0, 2, (6, code.syndrome_bits))
    priors = rng.integers(1, 200, (6, code.length, 4))
    np.savetxt("s.01", syndromes, fmt="%d", delimiter="")
    estimates = code.decode(syndromes, priors=priors).estimates
    line = "decode s.01 --outer pto-3-1-3 --qubits 4 --out-format pauli --priors priors.npy"
    right = ["".join("IZXY"[pauli] for pauli in row) for row in estimates]
    return lambda status=0: cli(line, status=status), priors, right


@pytest.mark.parametrize("kind", ARRAYS)
def test_priors_read_alike_however_they_were_saved(decode, kind):
    run, priors, right = decode
    ARRAYS[kind]("priors.npy", priors)
    assert run().out.split() == right


def test_priors_that_are_cut_turned_or_logarithms_are_refused(decode):
    run, priors, _ = decode
    for array, cause in (priors.transpose(0, 2, 1), "shape"), (np.log(priors / 999), "0 or more"):
        np.save("priors.npy", array)
        assert cause in run(2).err
    whole = Path("priors.npy").read_bytes()
    for size in (0, 5, 40, 128, len(whole) - 1):
        Path("priors.npy").write_bytes(whole[:size])
        assert "no whole .npy" in run(2).err

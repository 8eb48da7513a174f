"""The shipped short codes beside five quantum LDPC codes, in one run on one core.

Arguments are names of our codes; by default, all. If the package `tesseract-decoder` is installed,
Tesseract takes part below 100 qubits. Past that, it takes seconds a shot.
"""

import importlib.util
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import qcsearch
from benchmarks.timing import peak_megabytes
from qcsearch.support.compiling import Array

SECONDS, ERRORS, TIMED_P = 15.0, 100, 0.05
# The streams of the shipped counts and of the designs are others.
RNG_SEED = 4000
Decoder = Callable[[Array], Array]


class Rival(NamedTuple):
    """Hx = [A|B] and Hz = [B^T|A^T]. Each term of A and B is its powers of x and y.

    `scaling` is that of min-sum: the better of 0.625 and 0.8 for the code's family.
    """

    p: float
    ring: tuple[int, int]
    a: list[tuple[int, int]]
    b: list[tuple[int, int]]
    scaling: float = 0.625

    def checks(self) -> Array:
        """Rows of [X|Z]."""
        from scipy.linalg import block_diag

        def shift(size: int, power: int) -> Array:
            return np.roll(np.eye(size, dtype=np.uint8), power, axis=1)

        a, b = (
            np.sum([np.kron(*map(shift, self.ring, term)) for term in terms], axis=0) % 2
            for terms in (self.a, self.b)
        )
        return block_diag(np.hstack([a, b]), np.hstack([b.T, a.T])).astype(np.uint8)


def _of_x(*powers: int) -> list[tuple[int, int]]:
    return [(power, 0) for power in powers]


# The first two and the last are from arXiv:1904.02703, and the others from arXiv:2308.07915.
_BIVARIATE = [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)], 0.8
RIVALS = {
    "short-48-6": Rival(0.05, (24, 1), _of_x(0, 2, 8, 15), _of_x(0, 2, 12, 17)),
    "short-126-28": Rival(0.06, (63, 1), _of_x(0, 1, 14, 16, 22), _of_x(0, 3, 13, 20, 42)),
    "short-72-12": Rival(0.05, (6, 6), *_BIVARIATE),
    "short-144-12": Rival(0.1, (12, 6), *_BIVARIATE),
    "short-254-28": Rival(0.1, (127, 1), _of_x(0, 15, 20, 28, 66), _of_x(0, 58, 59, 100, 121)),
}


def by_error(rows: Array) -> Array:
    """The rows that each X, then each Y and each Z, anticommutes with."""
    of_x, of_z = np.hsplit(rows, 2)
    return np.hstack([of_z, of_x ^ of_z, of_x])


def bp_osd(columns: Array, p: float, scaling: float) -> Decoder:
    from ldpc import BpOsdDecoder

    settings = {"bp_method": "minimum_sum", "osd_method": "osd_cs", "osd_order": 20}
    return BpOsdDecoder(columns, error_rate=p / 3, ms_scaling_factor=scaling, **settings).decode


def tesseract(columns: Array, p: float) -> Decoder:
    import stim
    from tesseract_decoder import tesseract as package

    lines = (" ".join(f"D{row}" for row in np.flatnonzero(column)) for column in columns.T)
    model = stim.DetectorErrorModel("\n".join(f"error({p / 3}) {line}" for line in lines))
    decoder = package.TesseractConfig(dem=model, det_beam=15).compile_decoder()

    def decode(syndrome: Array) -> Array:
        chosen = np.array(decoder.decode_to_errors(syndrome.astype(bool)), int)
        return np.bincount(chosen, minlength=columns.shape[1]).astype(np.uint8)

    return decode


def theirs(
    checks: Array, build: Callable[[Array, float], Decoder], p: float, seconds: float
) -> Any:
    """A tally, whose seconds are those of decoding alone."""
    from ldpc.mod2 import nullspace

    length, columns, rng = checks.shape[1] // 2, by_error(checks), np.random.default_rng(RNG_SEED)
    # An operator is a stabilizer just if it commutes with the whole normalizer.
    normalizer = by_error(nullspace(np.roll(checks, length, axis=1)).toarray())
    decode, shots, errors, taken = build(columns, p), 0, 0, 0.0
    while taken < seconds and errors < ERRORS:
        drawn = rng.choice(4, length, p=[p / 3] * 3 + [1 - p])
        error = (drawn == np.arange(3)[:, None]).ravel().astype(np.uint8)
        syndrome, began = columns @ error % 2, time.process_time()
        answer = decode(syndrome)
        taken, shots = taken + time.process_time() - began, shots + 1
        errors += bool((normalizer @ (error ^ answer) % 2).any())
    return qcsearch.Tally(metadata={}, shots=shots, errors=errors, seconds=taken)


def ours(name: str, p: float, **limits: Any) -> qcsearch.Tally:
    """Its seconds include the drawing of shots."""
    point = qcsearch.Experiment.of(qcsearch.load_code(name), qcsearch.PauliChannel(p))
    qcsearch.simulate(point, max_shots=16, workers=1)
    began = time.process_time()
    (tally,) = qcsearch.simulate(replace(point, rng_seed=RNG_SEED), workers=1, **limits)
    return replace(tally, seconds=time.process_time() - began)


def _each(tally: qcsearch.Tally) -> str:
    return f"{1e3 * tally.seconds / tally.shots:.3g} ms"


def compare(name: str) -> None:
    from ldpc.mod2 import rank

    checks, p = RIVALS[name].checks(), RIVALS[name].p
    length, min_sum = checks.shape[1] // 2, partial(bp_osd, scaling=RIVALS[name].scaling)
    print(f"{name} and the LDPC code [[{length}, {length - rank(checks)}]], at p = {p}")
    tallies = {
        "ours": ours(name, p, max_errors=ERRORS // 2),
        "BP-OSD": theirs(checks, min_sum, p, SECONDS),
    }
    if importlib.util.find_spec("tesseract_decoder") and length < 100:
        tallies["Tesseract"] = theirs(checks, tesseract, p, SECONDS)
    for decoder, tally in tallies.items():
        print(f"  {decoder:10} {tally}, {_each(tally)} a shot", flush=True)
    if p != TIMED_P:
        own, other = ours(name, TIMED_P, max_shots=5000), theirs(checks, min_sum, TIMED_P, 5)
        print(f"  at p = {TIMED_P}: ours {_each(own)}, BP-OSD {_each(other)}")


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(RIVALS):
        raise SystemExit(f"{min(unknown)!r} is none of {', '.join(RIVALS)}")
    for chosen in sys.argv[1:] or RIVALS:
        compare(chosen)
    print(f"peak memory: {peak_megabytes(resource.getrusage(resource.RUSAGE_SELF)):.0f} MB")

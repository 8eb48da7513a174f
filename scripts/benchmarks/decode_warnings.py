"""How often `decode` warns of right files, and of wrong ones.

`scripts/python -m benchmarks.decode_warnings [FILES]` draws so many of each kind for each code.
"""

import io
import sys
import time
import warnings
from collections import Counter
from collections.abc import Iterator

import numpy as np

import qcsearch
from qcdecoder.noise import Noise
from qcsearch.codes.finite import Code
from qcsearch.codes.prior_mistakes import likely_mistake
from qcsearch.interchange.decoding.misfits import misfit
from qcsearch.interchange.readers.shot_files import ShotForm, read_b8
from qcsearch.support.compiling import Array


def codes() -> dict[str, Code]:
    seed = qcsearch.load_seed("pto-3-1-3")
    return {
        "[[5,1]]": qcsearch.BlockCode("XZZXI,IXZZX,XIXZZ,ZXIXZ"),
        "ring of 48": qcsearch.TailBitingCode(qcsearch.load_seed("best-3-1-1"), 16),
        "short-48-6": qcsearch.load_code("short-48-6"),
        "turbo, K = 99": qcsearch.TurboCode(seed, seed, 99),
    }


def _syndromes(code: Code, priors: Array, rng: np.random.Generator) -> Array:
    errors = (rng.random((*priors.shape[:2], 1)) > priors.cumsum(axis=2)[..., :3]).sum(axis=2)
    return np.array([code.syndrome(error) for error in errors], np.uint8)


def _warns_of_b8(code: Code, shots: Array, erasure: float) -> bool:
    data = np.packbits(shots, axis=1, bitorder="little").tobytes()
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            list(read_b8(io.BytesIO(data), ShotForm(code, erasure), 1000))
        except qcsearch.InputError:
            return True
    return bool(caught)


def trial(code: Code, rng: np.random.Generator) -> Iterator[tuple[str, bool]]:
    """Whether each kind of file is questioned, at one random noise and number of shots."""
    shots, p, erasure = rng.choice([4, 12, 100]), rng.uniform(0.01, 0.12), rng.uniform(0.02, 0.3)
    bias = rng.choice([3, 10, 100])
    biased = qcsearch.PauliChannel.biased(p, bias).priors(code.length)[
        :, [0, *rng.permutation(3) + 1]
    ]
    priors = np.tile(biased, (shots, 1, 1))
    erased = rng.random((shots, code.length)) < erasure
    with_erasures = np.where(erased[..., None], 0.25, priors)
    pure = np.where(erased[..., None], 0.25, np.array([1, 0, 0, 0]))
    plain, lossy = _syndromes(code, priors, rng), _syndromes(code, with_erasures, rng)

    def questioned(syndromes: Array, told: Array) -> bool:
        noise = Noise.of(told, code.length, shots)
        return bool(likely_mistake(told) or misfit(code, syndromes, noise, own_priors=True))

    yield "right: priors", questioned(plain, priors)
    yield "right: priors with erasures", questioned(lossy, with_erasures)
    yield "right: erasures alone", questioned(_syndromes(code, pure, rng), pure)
    yield "right: no heralds", _warns_of_b8(code, plain, 0)
    yield "right: heralds", _warns_of_b8(code, np.hstack([lossy, erased]), erasure)
    yield "wrong: order of priors", questioned(plain, priors[..., [0, 2, 3, 1]])
    yield "wrong: p forgotten", questioned(lossy, pure)
    yield "wrong: heralds missing", _warns_of_b8(code, plain, erasure)
    yield "wrong: heralds present", _warns_of_b8(code, np.hstack([lossy, erased]), 0)


def main(files: int = 30) -> None:
    rng = np.random.default_rng(0)
    for name, code in codes().items():
        began, counts = time.process_time(), Counter[str]()
        for _ in range(files):
            counts.update({kind: int(warned) for kind, warned in trial(code, rng)})
        print(f"{name}, in {time.process_time() - began:.0f} s:")
        for kind, count in counts.items():
            print(f"  {kind}: {count} of {files} questioned", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

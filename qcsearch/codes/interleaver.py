"""Quantum interleavers: a permutation, and a Clifford on each qubit."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from qcdecoder import CLIFFORDS
from qcsearch.algebra.packed import new_stream, random_below
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array, compiled, compiled_leaf
from qcsearch.support.errors import InputError, require_non_negative

# Past this, spreading costs seconds on long codes and gains nothing.
MAX_SPREAD = 100
_SWAPS_TRIED = 1000


@compiled
def draw_interleaver(permutation: Array, cliffords: Array, stream: Array) -> None:
    """Fill both arrays uniformly, the first by the inside-out Fisher-Yates shuffle."""
    for index in range(permutation.size):
        place, cliffords[index] = divmod(random_below(stream, 6 * (index + 1)), 6)
        permutation[index] = permutation[place]
        permutation[place] = index


@compiled_leaf
def _crowded(permutation: Array, index: int, spread: int) -> bool:
    near = 0
    for other in range(max(0, index - spread), min(permutation.size, index + spread + 1)):
        near += abs(permutation[other] - permutation[index]) <= spread
    return near > 1


@compiled_leaf
def _spread_out(permutation: Array, spread: int, stream: Array) -> bool:
    """Swap each crowded qubit with a random one, such that neither is crowded afterwards."""
    for index in range(permutation.size):
        tried = 0
        while _crowded(permutation, index, spread):
            other, tried = random_below(stream, permutation.size), tried + 1
            if tried > _SWAPS_TRIED:
                return False
            permutation[index], permutation[other] = permutation[other], permutation[index]
            if _crowded(permutation, index, spread) or _crowded(permutation, other, spread):
                permutation[index], permutation[other] = permutation[other], permutation[index]
    return True


def widest_spread(size: int) -> int:
    return min(MAX_SPREAD, math.isqrt(size) // 2)


def require_spread(size: int, spread: int) -> None:
    require_non_negative(spread=spread)
    if spread > widest_spread(size):
        raise InputError(
            f"an interleaver of {size:,} qubits takes a spread of at most {widest_spread(size)}"
        )


@dataclass(frozen=True, eq=False)
class Interleaver:
    """Output i is input `permutation[i]`, turned by `qcdecoder.CLIFFORDS[cliffords[i]]`.

    Args:
        permutation: The outer stage's physical qubit behind each logical qubit of the inner stage.
        cliffords: A number from 0 to 5 for each.

    >>> Interleaver.random(5, rng_seed=0).permutation.shape
    (5,)
    """

    permutation: Array
    cliffords: Array

    def _letters(self) -> Array:
        """The output for each input letter. A letter is 4 times a qubit, plus a Pauli."""
        size = len(self.permutation)
        letters = np.zeros((size, 4), dtype=np.int32)
        letters[self.permutation] = 4 * np.arange(size)[:, None] + CLIFFORDS[self.cliffords]
        return letters.ravel()

    @classmethod
    @normalized
    def random(cls, size: int, rng_seed: int, *, spread: int = 0) -> "Interleaver":
        """The interleaver that a seed names: the same on every machine and in every release.

        Args:
            size: The number of qubits.
            rng_seed: Names the interleaver.
            spread: Two qubits at most this far apart on one side are farther apart on the other.
                It can be up to half the square root of the size, and at most 100.
        """
        require_non_negative(size=size, rng_seed=rng_seed)
        require_spread(int(size), spread)
        return cls(*(array.copy() for array in _drawn(int(size), int(rng_seed), int(spread))))


@functools.lru_cache(maxsize=4)
def _drawn(size: int, rng_seed: int, spread: int) -> tuple[Array, Array]:
    permutation, cliffords = np.zeros(size, dtype=np.int32), np.zeros(size, dtype=np.uint8)
    stream = new_stream("interleaver", rng_seed)
    for _ in range(100):
        draw_interleaver(permutation, cliffords, stream)
        if not spread or _spread_out(permutation, spread, stream):
            return permutation, cliffords
    raise InputError(f"found no interleaver of {size:,} qubits with spread {spread}: try less")

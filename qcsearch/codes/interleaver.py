"""Quantum interleavers: a permutation, and a Clifford on each qubit."""

import functools
import hashlib
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qcdecoder import CLIFFORDS
from qcsearch.algebra.packed import new_stream, random_below
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array, compiled, compiled_leaf
from qcsearch.support.errors import InputError, require_kinds, require_non_negative

# Past this, spreading costs seconds on long codes and gains nothing.
MAX_SPREAD = 100
_SWAPS_TRIED = 1000
_NO_TURNS = np.zeros(0, np.uint8)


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


def _numbers(what: str, values: Any, size: int | None, end: int | None) -> Array:
    """A row of whole numbers from 0 to below `end`, which by default is their count."""
    try:
        row = np.asarray(values, np.float64)
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"an interleaver's {what} must be a list of numbers") from None
    if row.ndim != 1 or size not in (None, row.size):
        raise InputError(f"an interleaver's {what} must be one list, with a number for each qubit")
    end = row.size if end is None else end
    for odd in row[~((row >= 0) & (row < end) & (row == row.round()))][:1]:
        raise InputError(f"an interleaver's {what} must hold 0 to {end - 1}, and not {odd:g}")
    return row.astype(np.int32)


@dataclass(frozen=True, eq=False, repr=False)
class Interleaver:
    """Output i is input `permutation[i]`, turned by `qcdecoder.CLIFFORDS[cliffords[i]]`.

    Args:
        permutation: The outer stage's physical qubit behind each logical qubit of the inner stage.
        cliffords: A number from 0 to 5 for each. By default no qubit is turned.

    >>> Interleaver.random(5, rng_seed=0).permutation.shape
    (5,)
    >>> Interleaver([2, 0, 1])
    <Interleaver of 3 qubits>
    """

    permutation: Array
    cliffords: Array = field(default_factory=lambda: _NO_TURNS)

    def __post_init__(self) -> None:
        permutation = _numbers("permutation", self.permutation, None, None)
        for twice in np.flatnonzero(np.bincount(permutation) > 1)[:1]:
            raise InputError(f"an interleaver's permutation names qubit {twice} more than once")
        turns = np.zeros(len(permutation)) if self.cliffords is _NO_TURNS else self.cliffords
        cliffords = _numbers("Cliffords", turns, len(permutation), len(CLIFFORDS))
        object.__setattr__(self, "permutation", permutation)
        object.__setattr__(self, "cliffords", cliffords.astype(np.uint8))

    @functools.cached_property
    def _digest(self) -> str:
        contents = np.array([self.permutation, self.cliffords], "<i8").tobytes()
        return hashlib.sha256(contents).hexdigest()[:16]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Interleaver) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        return f"<Interleaver of {len(self.permutation):,} qubits>"

    def _written(self) -> dict[str, str]:
        """Text, so that an indented catalog does not give each number a line."""
        return {
            "permutation": " ".join(map(str, self.permutation.tolist())),
            "cliffords": "".join(map(str, self.cliffords.tolist())),
        }

    @classmethod
    def _read(cls, written: Any) -> "Interleaver":
        values = written if isinstance(written, dict) else {}
        require_kinds(values, {"permutation": str, "cliffords": str})
        return cls(values["permutation"].split(), np.array(list(values["cliffords"])))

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
        return cls(*_drawn(int(size), int(rng_seed), int(spread)))


@functools.lru_cache(maxsize=4)
def _drawn(size: int, rng_seed: int, spread: int) -> tuple[Array, Array]:
    permutation, cliffords = np.zeros(size, dtype=np.int32), np.zeros(size, dtype=np.uint8)
    stream = new_stream("interleaver", rng_seed)
    for _ in range(100):
        draw_interleaver(permutation, cliffords, stream)
        if not spread or _spread_out(permutation, spread, stream):
            return permutation, cliffords
    raise InputError(f"found no interleaver of {size:,} qubits with spread {spread}: try less")

"""Compiled twins of the word operations in `pauli`, and the generator that kernels draw from."""

import hashlib
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from qcsearch.algebra.pauli import Z_BITS
from qcsearch.support.compiling import Array, compiled_leaf


@intrinsic
def popcount(context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


@compiled_leaf
def weight(word: int) -> int:
    return popcount((word | word >> 1) & Z_BITS)


@compiled_leaf
def swap_xz(word: int) -> int:
    return (word & Z_BITS) << 1 | (word >> 1) & Z_BITS


@compiled_leaf
def anticommutes(left: int, right: int) -> int:
    return popcount(left & swap_xz(right)) & 1


@compiled_leaf
def transvect(rows: Array, axis: int) -> None:
    """Follow a symplectic map by the transvection v -> v + <v, axis> axis."""
    for index in range(rows.size):
        rows[index] ^= axis & -anticommutes(rows[index], axis)


def derive_seed(*labels: object) -> int:
    """A 63-bit seed for the random stream that the labels name."""
    return int.from_bytes(hashlib.sha256(repr(labels).encode()).digest()[:8]) >> 1


def new_stream(*labels: object) -> Array:
    return np.array([derive_seed(*labels)], dtype=np.uint64)


@compiled_leaf
def random_word(stream: Array) -> int:
    """63 random bits by SplitMix64 (Steele, Lea and Flood, 2014). The state is one word."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = stream[0]
    mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    word: Any = np.int64((mixed ^ mixed >> np.uint64(31)) >> np.uint64(1))
    return word


@compiled_leaf
def random_unit(stream: Array) -> float:
    """Uniform on [0, 1)."""
    return (random_word(stream) >> 10) * 2.0**-53


@compiled_leaf
def random_below(stream: Array, bound: int) -> int:
    return int(random_unit(stream) * bound)


@compiled_leaf
def _random_commuting(rows: Array, count: int, stream: Array) -> int:
    """A uniform word among those that commute with the first `count` rows."""
    drawn = random_word(stream) & (1 << rows.size) - 1
    word = drawn
    for index in range(count):
        word ^= rows[index ^ 1] & -anticommutes(drawn, rows[index])
    return word


@compiled_leaf
def sample_symplectic(rows: Array, stream: Array) -> None:
    """Fill `rows` with a uniform symplectic matrix: the twin of `seeds.sampling`."""
    for index in range(0, rows.size, 2):
        x_image = z_image = 0
        while x_image == 0:
            x_image = _random_commuting(rows, index, stream)
        while not anticommutes(x_image, z_image):
            z_image = _random_commuting(rows, index, stream)
        rows[index] = x_image
        rows[index + 1] = z_image

"""Families of seeds, and the symplectic moves that stay within each.

Every move follows the seed by transvections. `linear` seeds commute with the multiplication by a
cube root of unity in GF(4), and need an even number of ancillas, ebits aside. `css` seeds are CNOT
circuits whose ancillas start in |0> and |+> by turns. `repeated` seeds have the stabilizer ZZ on
their last two qubits: they are narrower seeds, with one qubit sent twice.
"""

import numpy as np

from qcsearch.algebra.packed import (
    anticommutes,
    random_below,
    random_word,
    sample_symplectic,
    transvect,
    weight,
)
from qcsearch.algebra.pauli import Z_BITS
from qcsearch.search.sieve.gate_lists import draw_circuits, move_circuit
from qcsearch.seeds.shape import Shape
from qcsearch.support.compiling import Array, compiled_leaf
from qcsearch.support.errors import InputError, require_choice

FAMILIES = ("general", "linear", "css", "repeated")
GENERAL, LINEAR, CSS, REPEATED = range(4)
_ZZ = 0b01_01


def has_family(shape: Shape, family: str) -> bool:
    return {"linear": shape.ancillas % 2 == 0, "repeated": shape.ancillas > 0}.get(family, True)


@compiled_leaf
def _turn(rows: Array, family: int, axis: int, other: int) -> None:
    """Apply the family's move along random words."""
    if family in (GENERAL, REPEATED):
        transvect(rows, axis if family == GENERAL else axis ^ 2 * anticommutes(axis, _ZZ))
        return
    if family == LINEAR:
        x, z = axis >> 1 & Z_BITS, axis & Z_BITS
        other = z << 1 | x ^ z
    else:
        axis, other = axis & Z_BITS, other & ~Z_BITS
        if anticommutes(axis, other):
            other ^= (axis & -axis) << 1
    transvect(rows, axis)
    transvect(rows, other)
    if family == CSS or weight(axis) % 2 == 0:
        transvect(rows, axis ^ other)


@compiled_leaf
def draw(rows: Array, n: int, k: int, family: int, stream: Array) -> None:
    """A random member: uniform for `general` and `repeated`, and else the end of a long walk.

    `n` leaves out any ebits, which come after the ancillas and suit every family as they are.
    """
    while family in (GENERAL, REPEATED):
        sample_symplectic(rows, stream)
        if family == GENERAL:
            return
        if anticommutes(rows[2 * k + 1], _ZZ):
            transvect(rows, rows[2 * k + 1] ^ _ZZ)
            return
    size = rows.size
    for row in range(size):
        rows[row] = 1 << size - 1 - row
    for ancilla in range(k, n - 1, 2):
        x1, z1, x2, z2 = rows[2 * ancilla : 2 * ancilla + 4]
        # A Bell pair's stabilizers XX and ZZ span a line over GF(4).
        images = (x1, z1 | z2, z2, x1 | x2) if family == LINEAR else (x1, z1, z2, x2)
        for place in range(4):
            rows[2 * ancilla + place] = images[place]
    everywhere = (1 << size) - 1
    for _ in range(2 * size + random_below(stream, 2)):
        _turn(rows, family, random_word(stream) & everywhere, random_word(stream) & everywhere)


@compiled_leaf
def move(rows: Array, n: int, family: int, stream: Array) -> None:
    """A random move. Those that touch one side of the seed alone keep more of its paths."""
    everywhere, physical = (1 << rows.size) - 1, (1 << 2 * n) - 1
    support = physical if random_below(stream, 8) == 0 else everywhere
    axis = 0
    while axis == 0:
        axis = random_word(stream) & support
    _turn(rows, family, axis, random_word(stream) & support)


@compiled_leaf
def move_within(rows: Array, axes: Array, stream: Array) -> None:
    """A transvection along a random word of a span."""
    chosen, axis = random_word(stream), 0
    for index in range(axes.size):
        axis ^= axes[index] & -(chosen >> index & 1)
    transvect(rows, axis)


def new_rows(shape: Shape, gates: int = 0) -> Array:
    return np.zeros(2 * (shape.n + shape.m + gates), dtype=np.int64)


def draw_seed(rows: Array, shape: Shape, family: str, stream: Array) -> None:
    """A random member, or a random circuit if the rows have room for gates."""
    size, n = 2 * (shape.n + shape.m), shape.n - shape.ebits
    if rows.size > size:
        draw_circuits(rows[None], size, n, shape.k, family == "css", stream)
    else:
        draw(rows, n, shape.k, FAMILIES.index(family), stream)


def move_seed(rows: Array, shape: Shape, family: str, stream: Array) -> None:
    """A move of the family, or of the circuit if there is one."""
    if rows.size > (size := 2 * (shape.n + shape.m)):
        move_circuit(rows, size, family == "css", stream)
    else:
        move(rows, shape.n, FAMILIES.index(family), stream)


def require_family(family: str | None, *shapes: Shape) -> None:
    if family is not None:
        require_choice("family", family, FAMILIES)
        for shape in shapes:
            if not has_family(shape, family):
                count = "n-k less the ebits" if shape.ebits else "n-k"
                need = "even" if family == "linear" else "above 0"
                raise InputError(f"{family} seeds need {count} {need}, which {shape} has not")

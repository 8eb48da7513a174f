"""Lifts a classical seed to the CNOT encoder that acts on X as it acts on bits."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qcsearch.algebra.field import checked_bits, pack, unpack
from qcsearch.algebra.subspace import LinearSystem
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import checked_shape
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError


@normalized
def from_classical(n: int, k: int, m: int, matrix: Any, *, name: str = "") -> Seed:
    """The CNOT encoder that acts on X as a classical seed acts on bits.

    Args:
        n: Physical qubits a step.
        k: Logical qubits a step.
        m: Memory qubits.
        matrix: An invertible binary U, with (physical : memory) = (memory : logical : syndrome) U.
        name: A label. By default it is made from the rows.

    >>> from_classical(2, 1, 1, [[1, 1, 1], [0, 1, 1], [0, 0, 1]]).inline()
    '2,1,1:34,5,32,17,42,4'
    """
    size = checked_shape(n, k, m).n + m
    bits = checked_bits(matrix, size)
    system = LinearSystem(pack(bits))
    if system.null_space:
        raise InputError("a classical seed must be invertible over GF(2), and this one is singular")
    inverse = unpack([system.solve(1 << bit) or 0 for bit in reversed(range(size))], size)
    lifted = np.zeros((2 * size, 2 * size), dtype=np.uint8)
    lifted[0::2, 0::2], lifted[1::2, 1::2] = bits, inverse.T
    return Seed.from_matrix(n, k, m, lifted, layout="circuit", name=name)


@normalized
def from_filter(
    feed_forward: Sequence[int], feedback: Sequence[int] = (1,), *, name: str = ""
) -> Seed:
    """From the systematic rate-1/2 filter with outputs l(D) and l(D) f(D) / q(D).

    The matrix is that of the classical section of arXiv:0712.2888.

    Args:
        feed_forward: The coefficients of f, from the constant up.
        feedback: Those of q, of which the first is 1.
        name: A label. By default it is made from the rows.

    >>> from_filter([1, 0, 1], [1, 1, 1]).shape
    Shape(n=2, k=1, m=2)
    """
    if not {*feed_forward, *feedback} <= {0, 1}:
        raise InputError("the coefficients of a filter must be 0 or 1")
    if list(feedback[:1]) != [1] or not any(feed_forward):
        raise InputError("the feedback must begin with 1, and the feed-forward cannot be 0")
    polynomials = [np.trim_zeros(np.array(each, int), "b") for each in (feed_forward, feedback)]
    m = checked_shape(2, 1, max(map(len, polynomials)) - 1).m
    f, q = (np.pad(each, (0, m + 1 - len(each))) for each in polynomials)
    matrix = np.zeros((m + 2, m + 2), dtype=int)
    matrix[:m, 1], matrix[m, :2] = f[1:] ^ f[0] * q[1:], (1, f[0])
    if m:
        matrix[:m, 2], matrix[m, 2], matrix[: m - 1, 3:] = q[1:], 1, np.eye(m - 1)
    # The syndrome bit enters where it keeps the map invertible.
    if m and f[m]:
        matrix[m + 1, 1:3] = f[0], 1
    else:
        matrix[m + 1, 1] = 1
    return from_classical(2, 1, m, matrix, name=name)

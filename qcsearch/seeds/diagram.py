"""The state diagram, as tables and as a list of edges."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qcsearch.algebra.pauli import Z_BITS
from qcsearch.seeds.kernel import Edge, KernelGraph
from qcsearch.seeds.seed import Seed, blocks
from qcsearch.seeds.shape import Shape
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError

MAX_EDGE_BITS = 24
MAX_MEMORY = 10


def fits_trellis(shape: Shape) -> bool:
    return shape.edge_bits <= MAX_EDGE_BITS and shape.m <= MAX_MEMORY


def require_trellis(shape: Shape) -> None:
    if not fits_trellis(shape):
        raise InputError(
            f"shape {shape} is past the trellis limit for a table of all states (m <= "
            f"{MAX_MEMORY} and 2m+n+k <= {MAX_EDGE_BITS})"
        )


def image_table(rows: Sequence[int]) -> Array:
    """The image of every word under a matrix."""
    table = np.zeros(1, dtype=np.int64)
    for row in reversed(rows):
        table = np.concatenate((table, table ^ row))
    return table


class Tables(NamedTuple):
    """An edge's output is the XOR of its state's image and its input's image."""

    n: int
    state_images: Array
    input_images: Array
    logical_weights: Array
    in_kernel: Array


def diagram_tables(kernel: KernelGraph) -> Tables:
    (n, k, m), ancillas = kernel.seed.shape, kernel.seed.shape.ancillas
    require_trellis(kernel.seed.shape)
    parts = kernel.blocks
    logicals = np.arange(1 << 2 * k + ancillas) >> ancillas
    in_kernel = np.zeros(4**m, dtype=np.bool_)
    in_kernel[image_table(kernel.vertices.basis)] = True
    return Tables(
        n,
        image_table(parts.memory),
        image_table(parts.logical + parts.ancilla),
        np.bitwise_count((logicals | logicals >> 1) & Z_BITS).astype(np.int64),
        in_kernel,
    )


@normalized
def state_diagram(seed: Seed) -> Iterator[Edge]:
    """Every edge of the state diagram: 4**m states, with 2**(n+k) edges out of each.

    Args:
        seed: A seed with m <= 10 and 2m+n+k <= 24.

    >>> sum(1 for edge in state_diagram(Seed(2, 1, 1, (34, 5, 32, 17, 42, 4))))
    32
    """
    require_trellis(seed.shape)
    step = blocks(seed).step
    return (
        Edge(state, logical, ancilla, physical, target)
        for state in range(4**seed.m)
        for logical in range(4**seed.k)
        for ancilla in range(2**seed.shape.ancillas)
        for target, physical in [step(state, logical, ancilla)]
    )

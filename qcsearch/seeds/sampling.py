"""Uniform sampling of the symplectic group with galois, a batch at a time."""

from typing import Any

import numpy as np

from qcsearch.algebra.field import gf2, pack, swap_xz_columns
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import checked_shape
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import require_non_negative


def _products(left: Any, right: Any) -> Any:
    return (left * swap_xz_columns(right)).sum(axis=-1)


def _draw_commuting(chosen: Any, generator: np.random.Generator) -> Any:
    """For each matrix, a uniform vector among those that commute with its rows so far."""
    count, rows, size = chosen.shape
    drawn = gf2().Random((count, size), seed=generator)
    if rows == 0:
        return drawn
    # Projection is linear and onto, so it keeps the distribution uniform.
    overlaps = swap_xz_columns(_products(chosen, drawn[:, None, :]))
    return drawn + (overlaps[:, :, None] * chosen).sum(axis=1)


def sample_symplectic(qubits: int, count: int, generator: np.random.Generator) -> Any:
    """`count` uniform elements of Sp(2 qubits), as one galois array.

    The image of each X is uniform among the non-zero vectors that commute with all earlier rows,
    and that of each Z among those that also anticommute with its X. The number of choices never
    depends on the earlier ones, so every matrix is equally likely.
    """
    size = 2 * qubits
    matrices = gf2().Zeros((count, size, size))
    for row in range(size):
        waiting = np.arange(count)
        while waiting.size:
            drawn = _draw_commuting(matrices[waiting, : row - row % 2], generator)
            matrices[waiting, row] = drawn
            if row % 2:
                accepted = np.asarray(_products(drawn, matrices[waiting, row - 1])) == 1
            else:
                accepted = np.asarray(drawn).any(axis=1)
            waiting = waiting[~accepted]
    return matrices


@normalized
def sample_seeds(
    n: int, k: int, m: int, count: int, *, rng_seed: int | None = None, ebits: int = 0
) -> list[Seed]:
    """Uniformly random seeds, catastrophic ones included.

    Args:
        n: Physical qubits a step.
        k: Logical qubits a step.
        m: Memory qubits.
        count: How many to draw.
        rng_seed: Names the random stream. By default it is a fresh one.
        ebits: How many of a step's ancillas are halves of Bell pairs.

    >>> [seed.shape for seed in sample_seeds(2, 1, 1, count=1)]
    [Shape(n=2, k=1, m=1)]
    """
    checked_shape(n, k, m, ebits)
    require_non_negative(count=count, rng_seed=rng_seed)
    matrices = sample_symplectic(n + m, count, np.random.default_rng(rng_seed))
    return [Seed(n, k, m, tuple(pack(matrix)), ebits=ebits) for matrix in matrices]

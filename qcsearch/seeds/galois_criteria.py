"""The kernel-graph criteria on galois matrices: a check that shares no code with the others."""

from typing import Any

import numpy as np

from qcsearch.algebra.field import gf2, swap_xz_columns
from qcsearch.seeds.seed import Seed


def _product(left: Any, right: Any) -> Any:
    # galois compiles its matrix product anew in each process; this form needs no compiling.
    return (left[:, :, None] * right[None, :, :]).sum(axis=1)


def galois_verdict(seed: Seed) -> tuple[bool, int]:
    """Whether the seed is catastrophic, and the number of its kernel states."""
    n, k, m = seed.shape
    if m == 0:
        return False, 1
    to_memory = seed.matrix[:, : 2 * m]
    logical, memory = to_memory[: 2 * k], to_memory[2 * n :]
    # Z of each ancilla, and both X and Z of each ebit.
    checks = to_memory[[r for r in range(2 * k, 2 * n) if r % 2 or r >= 2 * (n - seed.ebits)]]
    power = gf2().Identity(2 * m)
    spanning = [gf2().Zeros((1, 2 * m))]
    for _ in range(2 * m):
        if n > k:
            spanning.append(_product(checks, power))
        power = _product(power, memory)
    spanning.append(power.left_null_space())
    vertices = swap_xz_columns(np.vstack(spanning)).null_space()
    if len(vertices) == 0:
        return False, 1
    overlaps = _product(vertices, swap_xz_columns(logical).T)
    return bool(np.asarray(overlaps).any()), 2 ** len(vertices)

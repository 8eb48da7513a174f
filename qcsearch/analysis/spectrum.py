"""Exact distance spectra.

F(w) counts the paths of physical weight w and logical weight above 0 that leave the identity
state and end at their first return to the kernel. F1(w) counts those of logical weight 1.
"""

from dataclasses import dataclass

import numpy as np

from qcsearch.algebra.packed import weight
from qcsearch.analysis.diagram import Tables, diagram_tables, require_trellis
from qcsearch.analysis.kernel import non_catastrophic_kernel
from qcsearch.compiling import Array, compiled
from qcsearch.errors import InputError
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import Shape

_LIMB_BITS = 62


@dataclass(frozen=True)
class Spectra:
    """F and F1, indexed by weight."""

    spectrum: tuple[int, ...]
    spectrum_one: tuple[int, ...]


@compiled
def _add(total: Array, row: int, amount: Array) -> int:
    """Add a number of several limbs into a row, and return the carry out of its last limb."""
    carry = 0
    for limb in range(amount.size):
        carry += total[row, limb] + amount[limb]
        total[row, limb] = carry & (1 << _LIMB_BITS) - 1
        carry >>= _LIMB_BITS
    return carry


@compiled
def _count(tables: Tables, weight_one: bool, closed: Array) -> bool:
    """Count paths into `closed[weight, limb]`, or return False if a count overflows."""
    n, state_images, input_images, logical_weights, in_kernel = tables
    nodes, layers = 2 * state_images.size, n + 1
    pending = np.zeros((layers * nodes, closed.shape[1]), dtype=np.int64)
    waiting = np.zeros(layers * nodes, dtype=np.bool_)
    amount = np.zeros(closed.shape[1], dtype=np.int64)
    pending[0, 0], waiting[0] = 1, True
    for reached in range(closed.shape[0]):
        layer = reached % layers * nodes
        # Edges of zero weight refill the layer, but outside the kernel they form no cycle.
        while waiting[layer : layer + nodes].any():
            for node in range(nodes):
                if not waiting[layer + node]:
                    continue
                waiting[layer + node] = False
                for limb in range(amount.size):
                    amount[limb], pending[layer + node, limb] = pending[layer + node, limb], 0
                for choice in range(input_images.size):
                    logical = (node & 1) + logical_weights[choice]
                    image = state_images[node >> 1] ^ input_images[choice]
                    total = reached + weight(image & (1 << 2 * n) - 1)
                    if total >= closed.shape[0] or (weight_one and logical > 1):
                        continue
                    if not in_kernel[image >> 2 * n]:
                        row = total % layers * nodes + 2 * (image >> 2 * n) + min(logical, 1)
                        waiting[row] = True
                        if _add(pending, row, amount):
                            return False
                    elif logical and _add(closed, total, amount):
                        return False
    return True


def count_paths(tables: Tables, max_weight: int, *, weight_one: bool) -> tuple[int, ...]:
    limbs = 1
    while not _count(tables, weight_one, closed := np.zeros((max_weight + 1, limbs), np.int64)):
        limbs *= 2
    return tuple(
        sum(limb << _LIMB_BITS * place for place, limb in enumerate(row)) for row in closed.tolist()
    )


def require_countable(shape: Shape, max_weight: int) -> None:
    require_trellis(shape)
    # The work grows as the edges times the square of the weight, for the counts lengthen too.
    limit = min(1000, int(2 ** ((36 - shape.edge_bits) / 2)))
    if not 0 <= max_weight <= limit:
        raise InputError(f"max weight must be from 0 to {limit} for {shape}, not {max_weight}")


def spectra(seed: Seed, max_weight: int = 12) -> Spectra:
    """F(w) and F1(w) for w up to `max_weight`, as exact integers of any size."""
    require_countable(seed.shape, max_weight)
    tables = diagram_tables(non_catastrophic_kernel(seed))
    return Spectra(
        count_paths(tables, max_weight, weight_one=False),
        count_paths(tables, max_weight, weight_one=True),
    )

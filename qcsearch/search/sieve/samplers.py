"""Uniform seeds from galois, a batch at a time. Its compiled twin is `families.draw`."""

import itertools
from collections.abc import Iterator

import numpy as np

from qcsearch.algebra.field import pack
from qcsearch.algebra.packed import derive_seed
from qcsearch.seeds.diagram import fits_trellis
from qcsearch.seeds.sampling import sample_symplectic
from qcsearch.seeds.shape import Shape
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError, require_choice

SAMPLERS = ("galois", "packed")
# A batch of this many bits takes galois some tens of milliseconds.
_BATCH_BITS = 400_000
_STARTS_A_BATCH = 64


def choose_sampler(sampler: str | None, strategy: str, family: str | None, shape: Shape) -> str:
    """galois, but for the runs of small random samples, in which it would take most of the time."""
    general = family in (None, "general")
    if sampler is None:
        return (
            "galois" if general and (strategy != "random" or not fits_trellis(shape)) else "packed"
        )
    require_choice("sampler", sampler, SAMPLERS)
    if sampler == "galois" and not general:
        raise InputError(f"the galois sampler draws general seeds, not {family} ones")
    return sampler


def largest_batch(shape: Shape) -> int:
    return _BATCH_BITS // (2 * (shape.n + shape.m)) ** 2


def galois_batch(shape: Shape, count: int, *labels: object) -> Array:
    """The rows of `count` seeds, from the random stream that the labels name."""
    generator = np.random.default_rng(derive_seed("galois", *labels))
    return np.array(pack(sample_symplectic(shape.n + shape.m, count, generator)), dtype=np.int64)


def galois_starts(shape: Shape, *labels: object) -> Iterator[tuple[int, ...]]:
    """Seeds' rows without end. Nothing is drawn until the first is asked for."""
    for batch in itertools.count():
        yield from map(tuple, galois_batch(shape, _STARTS_A_BATCH, *labels, batch).tolist())

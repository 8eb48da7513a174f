"""What the generators may do on one qubit of a frame: the space of its errors' syndromes.

A *column* is the syndrome of one error. With r generators, its bit t*r + i is set if the error
anticommutes with the shift of generator i that ends t frames later. A qubit's *form* has a bit for
each two generators and each shift, set if they anticommute on that qubit.
"""

import functools
import hashlib
import threading
from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement, permutations
from typing import NamedTuple

import numpy as np

from qcsearch.search.exhaustive.profiles import Profile
from qcsearch.support.compiling import Array

Symmetry = Callable[[int, int], list[tuple[int, int]]]
"""A linear map on columns: the bits, as (generator, time), to which it sends one bit."""

_building = threading.Lock()


class Spaces(NamedTuple):
    """The columns of Z and X, and the form, of each space.

    The orbits that may open a code run from `orbits[o]` to `orbits[o + 1]`.

    Forms are hashed linearly. Those with the low bits b are of the spaces
    `members[heads[b] : heads[b + 1]]`, the last space first.
    """

    of_z: Array
    of_x: Array
    forms: Array
    orbits: Array
    heads: Array
    members: Array


def _span(images: list[int]) -> Array:
    """The image of each number, when its bits go to these words."""
    words = np.zeros(1, np.int64)
    for image in images:
        words = np.concatenate([words, words ^ image])
    return words


def _turned(generator: int, time: int) -> list[tuple[int, int]]:
    """Multiplication by a cube root of unity, on a pair of generators."""
    return [(generator ^ 1, time), *[(generator, time)] * (generator & 1)]


def _symmetries(profile: Profile) -> Iterator[Symmetry]:
    """Maps that generate the group. Each keeps a code's distance, its paths and its memory."""
    degrees, linear = profile.degrees, profile.family == "linear"
    step = 1 + linear

    def adding(source: int, target: int, delay: int) -> Symmetry:
        return lambda i, t: [(i, t), *[(i - source + target, t + delay)] * (0 <= i - source < step)]

    def scaling(pair: int) -> Symmetry:
        return lambda i, t: _turned(i, t) if i // 2 == pair else [(i, t)]

    def modulating(generator: int, time: int) -> list[tuple[int, int]]:
        bits = [(generator, time)]
        for _ in range(time % 3):
            bits = [image for bit in bits for image in _turned(*bit)]
        return bits

    yield lambda i, t: [(i, degrees[i] - t)]
    for source, target in permutations(range(0, len(degrees), step), 2):
        if (source < profile.x_type) == (target < profile.x_type):
            delays = range(degrees[target] - degrees[source] + 1)
            yield from (adding(source, target, delay) for delay in delays)
    if linear:
        yield from map(scaling, range(len(degrees) // 2))
        yield from (modulating, lambda i, t: [(i ^ 1, t)])


class _Numbering:
    """Columns as small numbers, with each generator's bits side by side."""

    def __init__(self, degrees: tuple[int, ...]) -> None:
        self.bits = [(i, t) for i, degree in enumerate(degrees) for t in range(degree + 1)]
        self.columns = _span([1 << t * len(degrees) + i for i, t in self.bits])

    def table(self, symmetry: Symmetry) -> Array:
        units = ([1 << self.bits.index(image) for image in symmetry(*bit)] for bit in self.bits)
        return _span([functools.reduce(int.__xor__, images) for images in units])

    def key(self, of_z: Array, of_x: Array) -> Array:
        """Names a space, whatever its basis: by its least and its greatest column but 0."""
        of_y = of_z ^ of_x
        least = np.minimum(np.minimum(of_z, of_x), of_y)
        return least << len(self.bits) | np.maximum(np.maximum(of_z, of_x), of_y)


def _listed(profile: Profile, numbering: _Numbering) -> tuple[Array, Array]:
    every = np.arange(len(numbering.columns))
    if profile.family == "css":
        of_z = every & (1 << sum(degree + 1 for degree in profile.kinds[0])) - 1
        return of_z, every ^ of_z
    if profile.family == "linear":
        turned = numbering.table(_turned)
        first = (every <= turned) & (every <= every ^ turned)
        return every[first], turned[first]
    partners = [every, *(every[(every > a) & (every < every ^ a)] for a in every[1:])]
    return np.repeat(every, list(map(len, partners))), np.concatenate(partners)


def _forms(degrees: tuple[int, ...], of_z: Array, of_x: Array) -> Array:
    starts, forms = np.cumsum([0, *(degree + 1 for degree in degrees)]), np.zeros_like(of_z)

    def row(columns: Array, i: int, shift: int) -> Array:
        return (columns >> starts[i] & (2 << degrees[i]) - 1) >> max(0, shift)

    for i, j in combinations_with_replacement(range(len(degrees)), 2):
        for shift in range(1 if i == j else -degrees[i], degrees[j] + 1):
            overlap = row(of_z, i, -shift) & row(of_x, j, shift)
            overlap ^= row(of_x, i, -shift) & row(of_z, j, shift)
            word = int.from_bytes(hashlib.shake_128(f"{i} {j} {shift}".encode()).digest(7))
            forms ^= (np.bitwise_count(overlap) & 1).astype(np.int64) * word
    return forms


def _orbit_labels(profile: Profile, numbering: _Numbering, of_z: Array, of_x: Array) -> Array:
    """For each space, the first of its orbit."""
    keys = numbering.key(of_z, of_x)
    order, labels = np.argsort(keys), np.arange(len(keys))
    images = [
        order[np.searchsorted(keys, numbering.key(table[of_z], table[of_x]), sorter=order)]
        for table in map(numbering.table, _symmetries(profile))
    ]
    while True:
        least = functools.reduce(
            lambda known, image: np.minimum(known, known[image]), images, labels
        )
        if np.array_equal(least, labels):
            return labels
        labels = least[least]


@functools.lru_cache(maxsize=2)
def _spaces_of(profile: Profile) -> Spaces:
    numbering = _Numbering(profile.degrees)
    of_z, of_x = _listed(profile, numbering)
    labels = _orbit_labels(profile, numbering, of_z, of_x)
    # Some qubit must feel the shortest generators, so a space that does not need open no code.
    shortest = (profile.degrees[i] == min(profile.degrees) for i, _ in numbering.bits)
    idle = (of_z | of_x) & sum(is_short << bit for bit, is_short in enumerate(shortest)) == 0
    # A small orbit saves little, so it comes late, and opens the fewest codes.
    order = np.lexsort((labels, -np.bincount(labels)[labels], idle))
    of_z, of_x = of_z[order], of_x[order]
    orbits = np.flatnonzero(
        np.diff(labels[order][: np.count_nonzero(~idle)], prepend=-1, append=-1)
    )
    forms = _forms(profile.degrees, of_z, of_x)
    size = 2 << min(profile.conditions, len(forms).bit_length())
    members = np.lexsort((-np.arange(len(forms)), forms % size)).astype(np.int32)
    heads = np.searchsorted(forms[members] % size, np.arange(size + 1)).astype(np.int32)
    return Spaces(numbering.columns[of_z], numbering.columns[of_x], forms, orbits, heads, members)


def spaces_of(profile: Profile) -> Spaces:
    with _building:
        return _spaces_of(profile)

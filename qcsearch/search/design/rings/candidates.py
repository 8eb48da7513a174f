"""Draws tail-biting codes of a given size.

Generators that start at evenly spaced qubits and are equally long keep the trellis equally wide
throughout a frame. That of a random seed with a wide frame bulges in the middle, past all memory.
"""

import functools
import math
import random
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from qcsearch.algebra import pauli
from qcsearch.algebra.subspace import LinearSystem
from qcsearch.catalog.shipped import shipped_entries
from qcsearch.codes.tail_biting import TailBitingCode, logical_slots
from qcsearch.search.exhaustive.judging import code_of, count_operators
from qcsearch.seeds.generators.encoders import least_encoder
from qcsearch.seeds.generators.streams import anticommute, minimal_span
from qcsearch.seeds.generators.trellis import StabilizerTrellis
from qcsearch.seeds.seed import Seed
from qcsearch.support.errors import InputError

_WIDEST_FRAME, _SHAPES = 16, 4
_TRIES = 20_000
# A path of weight w costs this to the power w.
_PATH_COST, _MANY, _HEAVIEST = 0.15, 10, 24
_CODES_A_SEED = 150
# With more state bits and extra checks than this, hard shots reach the cap on the list.
_MOST_HIDDEN = 25


class Budget(NamedTuple):
    """The bits of the trellis's state, and the extra checks, that suit a size."""

    width: int
    checks: int


def budget_for(length: int, qubits: int) -> Budget:
    """Rules of thumb, tuned by simulation. More of either costs time, and in the end failures."""
    width = min(round(2.5 * math.log2(length) - 5.5), 13 if length <= 600 else 12)
    bits = length - qubits
    return Budget(max(1, min(width, bits // 3)), min(13 if length < 140 else 12, bits // 2))


def shapes_for(length: int, qubits: int) -> list[tuple[int, int]]:
    """The frames (n, k) that leave nearest the right number of extra checks."""
    wanted = budget_for(length, qubits).checks

    def misfit(frame: tuple[int, int]) -> float:
        n, k = frame
        checks = logical_slots(length, n, k) - qubits
        return math.inf if checks < 0 else abs(checks - wanted) + length % n / 2 + n / 8

    frames = [(n, k) for n in range(2, min(_WIDEST_FRAME, length) + 1) for k in range(1, n)]
    frames = sorted((f for f in frames if math.gcd(*f) == 1 and misfit(f) < math.inf), key=misfit)
    return [frame for frame in frames[:_SHAPES] if misfit(frame) <= misfit(frames[0]) + 4]


def _generator(others: list[int], n: int, last: int, span: int, draw: random.Random) -> int:
    """A stream of `span` qubits, ending `last` qubits before a frame's end, that commutes with
    every shift of itself and of the others. 0 if none was met."""
    width, mask, swaps = 2 * n, 4**span - 1, 4**span // 3
    frames = (span + last) // n + 1
    reach = [other << width * frames for other in others]
    windows = (s >> 2 * last + at & mask for s in reach for at in range(0, s.bit_length(), width))
    checks = [(w & swaps) << 1 | w >> 1 & swaps for w in windows if w]
    free = LinearSystem(pauli.transpose(checks, 2 * span)).null_space
    for _ in range(min(_TRIES, 4 << len(free))):
        word = pauli.apply(draw.getrandbits(len(free)), free)
        stream = word << 2 * last
        if word & 3 and word >> 2 * span - 2:
            shifts = (stream >> width * shift for shift in range(1, frames))
            if not any(anticommute(stream, shifted) for shifted in shifts):
                return stream
    return 0


def _staggered(n: int, k: int, width: int, draw: random.Random) -> list[int]:
    """A minimal-span basis whose trellis has about `width` bits. A bad draw has too few rows."""
    rows, basis = n - k, list[int]()
    for row in range(rows):
        span = 1 + (width * n + row) // rows
        basis.append(_generator(basis, n, row * n // rows, span, draw))
    return minimal_span(basis, 2 * n)


def _light_paths(basis: list[int], n: int, heaviest: int, most: float) -> tuple[float, int]:
    """The cost of the logical operators up to a weight, or of enough of them to pass `most`.

    With `heaviest` 0, that weight is the first at which they are many. It is returned too.
    """
    code, cost = code_of(basis, n), 0.0
    if code is None:
        return cost, heaviest
    for weight in range(1, 1 + (heaviest or _HEAVIEST)):
        found = count_operators(code, weight, int(min(1e4, (most - cost) / _PATH_COST**weight)))
        cost += found * _PATH_COST**weight
        if cost > most or (not heaviest and found > _MANY * n):
            return cost, heaviest or weight
    return cost, heaviest


def staggered_seed(n: int, k: int, width: int, draw: random.Random, tries: int) -> Seed | None:
    """Of some random codes with a trellis of about `width` bits, that with fewest light paths."""
    best, least, heaviest = None, math.inf, 0
    for basis in (_staggered(n, k, width, draw) for _ in range(tries)):
        if len(basis) == n - k:
            cost, heaviest = _light_paths(basis, n, heaviest, least)
            if cost < least and not StabilizerTrellis(basis, n).missing_operator():
                best, least = basis, cost
    with suppress(InputError):
        return least_encoder(best, n) if best else None
    return None


@functools.cache
def _shipped_seeds(n: int, k: int, width: int) -> list[Seed]:
    """The best outer seeds whose trellis is about that wide.

    Those of wider frames repeat a qubit, which raises their distance but not their worth here.
    """
    entries = (e for e in shipped_entries().values() if e.name.startswith(f"best-{n}-{k}-"))
    return [e.seed for e in entries if n <= 3 and "outer" in e.best_for and width // 2 == e.m]


def candidates(length: int, qubits: int, label: object) -> Iterator[TailBitingCode | None]:
    """Codes without end, which the label fixes. A draw that fails gives None."""
    draw, shapes = random.Random(repr(label)), shapes_for(length, qubits)
    usual = budget_for(length, qubits).width
    for number in count():
        n, k = shapes[number % len(shapes)]
        most = _MOST_HIDDEN - (logical_slots(length, n, k) - qubits)
        width = max(1, min(usual + draw.randint(-1, 1), max(most, usual - 2)))
        shipped = _shipped_seeds(n, k, width) * draw.randrange(2)
        seed = draw.choice(shipped) if shipped else staggered_seed(n, k, width, draw, _CODES_A_SEED)
        code, checks = None, draw.randrange(1, 10**6)
        if seed is not None:
            with suppress(InputError):
                code = TailBitingCode(seed, qubits, length=length, interleaver_seed=checks)
        yield code

"""Rejects most codes by their logical operators of a few frames, many codes at a time.

Within a window, the operators with no syndrome are a small linear space. Elimination gives a basis,
and a Gray code all its members. Each loop runs over the codes innermost, and so is vectorized.
"""

from typing import NamedTuple

import numpy as np

from qcsearch.algebra.packed import popcount, weight
from qcsearch.search.exhaustive.profiles import Profile
from qcsearch.search.exhaustive.spaces import Spaces
from qcsearch.support.compiling import Array, compiled, compiled_leaf

_CODES = 128
# The least and the most dimensions of each window in turn.
_DIMENSIONS = ((6, 8), (10, 12))
_LIGHTER = 1 << 32


class Window(NamedTuple):
    frames: int
    dimensions: int


def windows_of(profile: Profile) -> list[Window]:
    n, rows, windows = profile.n, len(profile.degrees), []
    for least, most in _DIMENSIONS:
        frames = -(-(least + sum(profile.degrees)) // (2 * n - rows))
        dimensions = (2 * n - rows) * frames - sum(profile.degrees)
        if max(2 * n * frames, rows * (frames + max(profile.degrees))) <= 62:
            windows.append(Window(frames, min(most, dimensions)))
    return windows


@compiled_leaf
def _eliminate(syndromes: Array, words: Array, pivots: Array) -> None:
    for first in range(len(words)):
        syndrome, word = syndromes[first], words[first]
        for code in range(pivots.size):
            pivots[code] = syndrome[code] & -syndrome[code]
        for later in range(first + 1, len(words)):
            other_syndrome, other_word = syndromes[later], words[later]
            for code in range(pivots.size):
                chosen = -np.int64(other_syndrome[code] & pivots[code] != 0)
                other_syndrome[code] ^= syndrome[code] & chosen
                other_word[code] ^= word[code] & chosen


@compiled_leaf
def _score(basis: Array, n: int, distance: int, sign: int, word: Array, scores: Array) -> None:
    """Count the words of a span that are lighter than `distance`, and those of that weight.

    Of the second kind only those count that start in the first frame, so no shift counts twice.
    """
    for code in range(word.size):
        word[code] = 0
    frame = (1 << 2 * n) - 1
    for step in range(1, 1 << len(basis)):
        row = basis[popcount((step & -step) - 1)]
        for code in range(word.size):
            word[code] = now = word[code] ^ row[code]
            size = weight(now)
            tied = sign if (size == distance) & (now & frame != 0) else 0
            scores[code] += sign * _LIGHTER if size < distance else tied


@compiled_leaf
def _stabilizers(columns: Array, degrees: Array, frames: int, basis: Array) -> int:
    """Write the shifts of the generators that fit in the window, and count them."""
    count, width = 0, len(columns)
    for i in range(degrees.size):
        for start in range(frames - degrees[i]):
            row = basis[count]
            for code in range(row.size):
                row[code] = 0 if start == 0 else basis[count - 1, code] << width
            for frame in range(0 if start else degrees[i] + 1):
                bit = (degrees[i] - frame) * degrees.size + i
                for letter in range(width):
                    column, place = columns[letter], frame * width + (letter ^ 1)
                    for code in range(row.size):
                        row[code] |= (column[code] >> bit & 1) << place
            count += 1
    return count


@compiled
def screen(
    spaces: Spaces, degrees: Array, window: Window, codes: Array, distance: int, paths: int
) -> int:
    """Move to the front the codes that may have this distance with so few paths, and count them."""
    n, size, kept = codes.shape[1], 2 * codes.shape[1] * window.frames, 0
    columns, basis = np.zeros((2 * n, _CODES), np.int64), np.zeros((size + 1, _CODES), np.int64)
    syndromes, words = np.zeros((size, _CODES), np.int64), np.zeros((size, _CODES), np.int64)
    spare, scores = np.zeros(_CODES, np.int64), np.zeros(_CODES, np.int64)
    for first in range(0, len(codes), _CODES):
        count = min(_CODES, len(codes) - first)
        for code in range(count):
            for qubit in range(n):
                space = np.uint64(codes[first + code, qubit])
                columns[2 * qubit, code] = spaces.of_z[space]
                columns[2 * qubit + 1, code] = spaces.of_x[space]
        for letter in range(size):
            column, delay = columns[letter % (2 * n)], letter // (2 * n) * degrees.size
            for code in range(scores.size):
                syndromes[letter, code], words[letter, code] = column[code] << delay, 1 << letter
        _eliminate(syndromes, words, spare)
        for code in range(scores.size):
            found = scores[code] = 0
            for letter in range(size):
                basis[np.uint64(found), code] = words[letter, code]
                found += syndromes[letter, code] == 0
        _score(basis[: window.dimensions], n, distance, 1, spare, scores)
        harmless = _stabilizers(columns, degrees, window.frames, basis)
        _score(basis[:harmless], n, distance, -1, spare, scores)
        for code in range(count):
            if scores[code] <= paths:
                for qubit in range(n):
                    codes[kept, qubit] = codes[first + code, qubit]
                kept += 1
    return kept

"""Lists of sparse Pauli operators."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qcsearch.support.compiling import Array


def counting(sizes: Array) -> tuple[Array, Array]:
    """Each index i repeated `sizes[i]` times, and beside it the numbers from 0 to `sizes[i]`-1."""
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) - (np.cumsum(sizes) - sizes)[owners]


def firsts(keys: Array) -> Array:
    """Where each key first occurs, in rising order of place."""
    return np.sort(np.unique(keys, return_index=True)[1])


@dataclass(frozen=True, eq=False)
class Words:
    """Word i is `letters[starts[i]:starts[i+1]]`. A letter is 4 times a position, plus a Pauli.

    Paulis Z, X and Y are 1, 2 and 3.
    """

    starts: Array
    letters: Array

    @classmethod
    def of_sizes(cls, sizes: Array, letters: Array) -> "Words":
        return cls(np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64), letters.astype("i4"))

    @classmethod
    def of_rows(cls, paulis: Array, first: int = 0) -> "Words":
        """From a dense row for each word, whose first column is position `first`."""
        rows, columns = np.nonzero(paulis)
        letters = 4 * (first + columns) + paulis[rows, columns]
        return cls.of_sizes(np.count_nonzero(paulis, axis=1), letters)

    @classmethod
    def joined(cls, lists: Sequence["Words"]) -> "Words":
        none = np.zeros(0, dtype=np.int32)
        return cls.of_sizes(
            np.concatenate([none, *(words.weights for words in lists)]),
            np.concatenate([none, *(words.letters for words in lists)]),
        )

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, index: int) -> tuple[Array, Array]:
        """The positions of one word, and its Paulis there."""
        letters = self.letters[self.starts[index] : self.starts[index + 1]]
        return letters >> 2, (letters & 3).astype(np.uint8)

    @property
    def weights(self) -> Array:
        return np.diff(self.starts)

    def dense(self, index: int, length: int) -> Array:
        word, (positions, paulis) = np.zeros(length, dtype=np.uint8), self[index]
        word[positions] = paulis
        return word

    def take(self, indices: Array, shifts: Array | None = None) -> "Words":
        """Some of the words, each moved up by its number of positions."""
        sizes = self.starts[indices + 1] - self.starts[indices]
        owners, ranks = counting(sizes)
        letters = self.letters[self.starts[indices][owners] + ranks]
        return Words.of_sizes(sizes, letters if shifts is None else letters + 4 * shifts[owners])

    def products(self, groups: Array, count: int) -> "Words":
        """The product of each of `count` groups, given the group of each word."""
        keys = np.sort(np.repeat(groups.astype(np.int64), self.weights) << 32 | self.letters)
        heads = np.flatnonzero(np.diff(keys >> 2, prepend=-1))
        paulis = np.bitwise_xor.reduceat(keys & 3, heads)
        keys = (keys[heads] & ~3 | paulis)[paulis > 0]
        return Words.of_sizes(np.bincount(keys >> 32, minlength=count), keys & 0xFFFFFFFF)

    def images(self, table: Array) -> Array:
        """Each word under the linear map that takes a letter to `table[letter]`."""
        running = np.concatenate([[0], np.bitwise_xor.accumulate(table[self.letters])])
        images: Array = running[self.starts[1:]] ^ running[self.starts[:-1]]
        return images

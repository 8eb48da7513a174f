"""Light logical operators by information sets, which give an upper bound.

With the qubits in some order, each error that has the syndrome of earlier ones makes an operator
with them. Those operators and their products by twos are weighed, as Lee and Brickell do.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from qcjit import signed
from qcsearch.algebra.packed import popcount
from qcsearch.codes.paths.words import Words
from qcsearch.distance.finite import bit_rows
from qcsearch.distance.finite.exact.checks import Checks
from qcsearch.support.compiling import Array, compiled_leaf
from qcsearch.support.parallel.workers import Deadline

_KEPT_A_SET, _WORDS_A_SET, _WORDS_A_CALL = 8, 2_000_000, 500_000_000
_EVEN_BITS = 0x5555_5555_5555_5555


@compiled_leaf
def _eliminate(table: Array, words: int, first: int, last: int, owners: Array) -> None:
    """Reduce the syndrome in each row's first words by earlier rows, as far as it will go."""
    for index in range(first, last):
        row, word = table[index], 0
        while word < words:
            if not row[word]:
                word += 1
                continue
            bit = 64 * word + popcount(~row[word] & row[word] - 1)
            if owners[bit] < 0:
                owners[bit] = index
                break
            other = table[owners[bit]]
            for at in range(word, words + 2 + owners[bit] // 64):
                row[np.uint64(at)] ^= other[np.uint64(at)]


@compiled_leaf
def _weigh(rows: Array, outside: Array, width: int, band: int, limit: int, pairs: Array) -> int:
    """Put in `pairs` the lightest products of two rows, of weight at most `limit`, and count them.

    A row is a class and then an operator, less the qubit `outside`, if that is not -1.
    """
    size = 0
    for first in range(1, len(rows)):
        for step in range(min(first, band)):
            second = np.uint64(first - step if step else 0)
            weight = signed(outside[first] >= 0) + signed(outside[second] >= 0)
            for word in range(1, rows.shape[1]):
                bits = rows[first, np.uint64(word)] ^ rows[second, np.uint64(word)]
                weight += popcount(bits if width == 1 else (bits | bits >> 1) & _EVEN_BITS)
            if weight <= limit and rows[first, 0] != rows[second, 0]:
                size, limit = size if weight == limit else 0, weight
                if size < len(pairs):
                    pairs[size, 0], pairs[size, 1] = first, second
                    size += 1
    return size


def _orders(checks: Checks, rng: np.random.Generator) -> Iterator[Array]:
    """The given order, then random ones. In a sparse code, half of those spread from one qubit."""
    length, rows = checks.length, checks.sparse_rows
    yield np.arange(length)
    for turn in count():
        order = rng.permutation(length)
        if rows is not None and turn % 2:
            ends = order.argsort()[rows.col // checks.width], length + rows.row
            graph = sparse.csr_array((rows.data, ends), shape=[length + rows.shape[0]] * 2)
            near = breadth_first_order(graph, 0, directed=False, return_predecessors=False)
            near = near[near < length]
            order = order[np.r_[near, np.setdiff1d(np.arange(length), near)]]
        yield order


def _lightest(
    checks: Checks, classes: Array, order: Array, limit: int, deadline: Deadline
) -> Words:
    width, words = checks.width, checks.syndromes.shape[1]
    columns = (width * order[:, None] + np.arange(width)).ravel()
    places = np.arange(len(columns))
    table = np.zeros((len(columns), words + 2 + len(columns) // 64), dtype=np.int64)
    table[:, :words], table[:, words] = checks.syndromes[columns].view(np.int64), classes[columns]
    table[places, words + 1 + places // 64] = 1 << places % 64
    owners = np.full(64 * words, -1)
    step = 1 + _WORDS_A_CALL // (32 * words * table.shape[1])
    for first in places[::step]:
        if deadline.passed:
            return Words.joined([])
        _eliminate(table, words, first, min(first + step, len(table)), owners)
    free = np.setdiff1d(places, owners)
    # Row 0 is the identity. Where both bits of a qubit are free, so is its Y.
    paired = free[:-1][np.diff(free // width) == 0]
    rows = np.concatenate([0 * table[:1], table[free], table[paired] ^ table[paired + 1]])[
        :, words:
    ]
    shared = 1 + owners.max() // 64
    own = np.r_[0, free, paired]
    outside = np.where(own >= 64 * shared, own // width, -1)
    pairs, band = np.zeros((_KEPT_A_SET, 2), dtype=np.int64), _WORDS_A_SET // len(rows)
    band = 1 + band // (1 + shared)
    size = _weigh(rows[:, : 1 + shared].copy(), outside, width, band, limit, pairs)
    bits = np.zeros((size, len(columns)), dtype=np.uint8)
    found = rows[pairs[:size, 0], 1:] ^ rows[pairs[:size, 1], 1:]
    bits[:, columns] = bit_rows.unpacked(found, len(columns))
    return Words.of_rows(bit_rows.to_paulis(bits) if width == 2 else bits)


class InformationSets:
    def __init__(self, checks: Checks, seed: int = 0) -> None:
        self._checks, self._classes = checks, checks.hashed_classes().view(np.int64)
        self._orders = _orders(checks, np.random.default_rng(seed))

    def lightest(self, limit: int, deadline: Deadline) -> Words:
        """A few of the next set's lightest harmful operators, if they weigh at most `limit`."""
        return _lightest(self._checks, self._classes, next(self._orders), limit, deadline)

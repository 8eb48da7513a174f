"""Makes operators lighter, by multiplying them with others that overlap them."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from qcsearch.codes.paths.words import Words

_ROWS_AT_ONCE = 50
_PRODUCTS_AT_ONCE = 5000


def _incidence(words: Words, length: int) -> sparse.csr_array:
    """Two rows' scalar product is the weight that their words lose when multiplied.

    That is 1 for a shared position, whose column is the identity's, and 1 for a shared letter.
    """
    columns = np.column_stack([words.letters & ~3, words.letters]).ravel()
    entries = np.ones(len(columns), dtype=np.int32), columns, 2 * words.starts
    return sparse.csr_array(entries, shape=(len(words), 4 * length))


def neighbours(words: Words, moves: Words, length: int) -> Iterator[Words]:
    """The products of a word and a move that are no heavier than the heavier of the two."""
    by_letter, move_weights = _incidence(moves, length).T.tocsr(), moves.weights
    for first in range(0, len(words), _ROWS_AT_ONCE):
        some = words.take(np.arange(first, min(len(words), first + _ROWS_AT_ONCE)))
        savings = (_incidence(some, length) @ by_letter).tocoo()
        own, other = some.weights[savings.row], move_weights[savings.col]
        good = np.flatnonzero(savings.data >= np.minimum(own, other))
        good = good[np.argsort((own + other - savings.data)[good], kind="stable")]
        good = good[:_PRODUCTS_AT_ONCE]
        factors = Words.joined([some.take(savings.row[good]), moves.take(savings.col[good])])
        yield factors.products(np.tile(np.arange(len(good)), 2), len(good))

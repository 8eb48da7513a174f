"""Every light logical operator of a code that has a list decoder."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from qcdecoder.listing.lightest import Lister
from qcdecoder.listing.trellis import Trellis
from qcsearch.codes.finite import Code
from qcsearch.codes.paths.words import Words
from qcsearch.support.parallel.workers import Deadline


def listed_operators(
    code: Code, trellis: Trellis, deadline: Deadline, most_nodes: float = np.inf
) -> Iterator[tuple[int, Words, bool]]:
    """For each weight from 1, its logical operators, and whether they are all that there are.

    The last is False only at the end, when the time or the nodes have run out.
    """
    lister = Lister(trellis)
    for weight in count(1):
        found, whole = [], weight <= code.length
        for operators in lister.operators(weight) if whole else ():
            found.append(Words.of_rows(operators[code._sample(operators).truths.any(axis=1)]))
            if deadline.passed or lister.nodes > most_nodes:
                whole = False
                break
        yield weight, Words.joined(found), whole
        if not whole:
            return

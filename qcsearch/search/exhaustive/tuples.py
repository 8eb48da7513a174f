"""Lists the choices of a space for each qubit whose forms add to zero, so the generators commute.

The first qubit's space opens its orbit, and the others follow it in rising order. The last one is
looked up by its form.
"""

from typing import NamedTuple

import numpy as np

from qcsearch.search.exhaustive.spaces import Spaces
from qcsearch.support.compiling import Array, compiled_leaf


class Share(NamedTuple):
    """The codes whose first orbit, and whose second space, have these remainders."""

    orbit: int
    orbits: int
    second: int
    seconds: int


def new_cursor(n: int, share: Share) -> Array:
    """The spaces of the first n-1 qubits, the place in a bucket or -1 if none, and the orbit."""
    return np.array([*[0] * (n - 1), -1, share.orbit - share.orbits])


@compiled_leaf
def _advance(spaces: Spaces, share: Share, cursor: Array, place: int) -> bool:
    """Move a qubit's space on, and start the later ones anew. False if no choice is left."""
    n = cursor.size - 1
    while True:
        if place:
            cursor[place] += share.seconds if place == 1 else 1
            if cursor[place] >= spaces.forms.size:
                place -= 1
                continue
        else:
            cursor[n] += share.orbits
            if cursor[n] >= spaces.orbits.size - 1:
                return False
            cursor[0] = first = spaces.orbits[cursor[n]]
            if n > 2:
                cursor[1], place = first + (share.second - first) % share.seconds - share.seconds, 1
                continue
        for later in range(place + 1, n - 1):
            cursor[later] = cursor[place]
        return True


@compiled_leaf
def fill(spaces: Spaces, share: Share, cursor: Array, codes: Array) -> int:
    """Write the next codes, by [code, qubit], and count them. Too few means that none is left."""
    n, forms, heads, members = cursor.size - 1, spaces.forms, spaces.heads, spaces.members
    count, at, inner = 0, cursor[n - 1], n - 2
    stride = share.seconds if inner == 1 else 1
    going = at >= 0 or _advance(spaces, share, cursor, 0)
    while going:
        outer = 0
        for place in range(inner):
            outer ^= forms[cursor[place]]
        for space in range(cursor[inner], forms.size if inner else cursor[0] + 1, stride):
            form = outer ^ forms[np.uint64(space)]
            bucket = np.uint64(form & heads.size - 2)
            for place in range(max(at, heads[bucket]), heads[bucket + np.uint64(1)]):
                last = members[np.uint64(place)]
                if last < space:
                    break
                if forms[np.uint64(last)] == form:
                    cursor[inner] = space
                    if count == len(codes):
                        cursor[n - 1] = place
                        return count
                    for qubit in range(n - 1):
                        codes[count, qubit] = cursor[qubit]
                    codes[count, n - 1] = last
                    count += 1
            at = 0
        going = _advance(spaces, share, cursor, max(0, inner - 1))
    cursor[n - 1] = -1
    return count

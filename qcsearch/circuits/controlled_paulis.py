"""A few qubits that each control a dense Pauli on many others, in gates that they share.

Data qubit q needs an X if one parity of the controls is odd, and a Z if another is. The controls
are cut into sections. Gates within a section lead its qubits through all its parities, in a Gray
code, and a data qubit takes one gate when the parity that it needs comes by. This is the method of
the four Russians: a section of s controls costs 2^s gates, and two a data qubit in place of 3s/4.
"""

from collections.abc import Iterator
from itertools import chain, product, zip_longest

import numpy as np

from qcsearch.support.compiling import Array

Gate = tuple[str, Array]


def _fan(name: str, control: int, targets: Array) -> Gate:
    return name, np.column_stack([np.full_like(targets, control), targets]).ravel()


def _products(left: Array, right: Array) -> Array:
    """By [row of one, row of the other], the parity of their overlap."""
    ours, theirs = (np.packbits(bits, axis=1) for bits in (left, right))
    return np.array([np.bitwise_count(np.bitwise_xor.reduce(r & theirs, 1)) & 1 for r in ours])


def _sections(paulis: Array) -> list[Array] | None:
    """The cut that takes the fewest gates, or None if sharing would save nothing."""
    count, qubits = paulis.shape
    cuts = [np.array_split(np.arange(count), parts) for parts in range(1, count + 1)]

    def gates(cut: list[Array]) -> int:
        return sum((1 << len(part)) + 2 * qubits - (2 * qubits >> len(part)) for part in cut)

    best = min(cuts, key=gates)
    return best if gates(best) + count**2 // 4 < np.count_nonzero(paulis) else None


def _walk(controls: Array, x_parities: Array, z_parities: Array) -> Iterator[list[Gate]]:
    """One section's gates at each step. A qubit runs through the parities in which it is last."""
    ends, needing = range(1, 1 << len(controls)), []
    for parities in (x_parities, z_parities):
        order = np.argsort(parities, kind="stable")
        needing.append(np.split(order, np.searchsorted(parities[order], ends)))
    for step in ends:
        top, parity = step.bit_length() - 1, step ^ step >> 1
        changed = min((step & -step).bit_length() - 1, top - 1)
        yield [
            ("CX", controls[[changed, top] if top else []]),
            _fan("CX", controls[top], needing[0][parity]),
            _fan("CZ", controls[top], needing[1][parity]),
        ]


def _steps(parities: Array) -> Array:
    """When each parity comes by: the inverse of the Gray code."""
    for shift in (1, 2, 4, 8, 16):
        parities = parities ^ parities >> shift
    return parities


def controlled_paulis(paulis: Array, couplings: Array) -> Iterator[Gate]:
    """Each control in turn applies its row of Paulis, and then CZ joins those that are coupled.

    The gates have Stim's names. The data qubits are numbered first, and then the controls.
    """
    (count, qubits), cut = paulis.shape, _sections(paulis)
    controls, x, z = qubits + np.arange(count), paulis >> 1, paulis & 1
    if cut is None:
        for control, row in zip(controls, paulis, strict=True):
            for pauli, name in enumerate(("CZ", "CX", "CY"), start=1):
                yield _fan(name, control, np.flatnonzero(row == pauli))
    else:
        parities = [[(1 << np.arange(len(part))) @ bits[part] for bits in (x, z)] for part in cut]
        walks = [_walk(controls[part], *both) for part, both in zip(cut, parities, strict=True)]
        for lots in zip_longest(*walks, fillvalue=()):
            yield from chain(*lots)
        # An X that comes before a Z is a sign. Those of the two orders differ by CZ and Z gates.
        signs = np.triu(_products(x, z), 1)
        for (first, of_x), (second, of_z) in product(enumerate(parities), repeat=2):
            earlier = _steps(of_x[0]) < _steps(of_z[1]) + (first <= second)
            signs[np.ix_(cut[first], cut[second])] ^= _products(
                x[cut[first]] * earlier, z[cut[second]]
            )
        turns = (x & z).sum(axis=1, dtype=np.int64) + 2 * signs.diagonal()
        yield "S", controls.repeat(turns % 4)
        couplings = couplings ^ signs ^ signs.T
    yield "CZ", controls[np.argwhere(np.triu(couplings, 1))].ravel()

"""A few qubits that each control a dense Pauli on many others, in gates that they share.

Data qubit q needs an X if one parity of the controls is odd, and a Z if another is. The controls
are cut into sections. Gates within a section lead its qubits through all its parities, in a Gray
code, and a data qubit takes one gate when the parity that it needs comes by. This is the method of
the four Russians: a section of s controls costs 2^s gates, and two a data qubit in place of 3s/4.
"""

from itertools import product

import numpy as np

from qcsearch.circuits.moves import X, Z
from qcsearch.circuits.one_qubit import WORDS
from qcsearch.circuits.signed import SignedCircuit
from qcsearch.support.compiling import Array

_QUARTER_TURNS = np.array([WORDS.index("S" * turns) for turns in range(4)])
_WIDEST = 20


def _controlled(controls: Array, targets: Array, paulis: Array | int) -> Array:
    return np.stack(np.broadcast_arrays(controls, Z, targets, paulis), 1, dtype=np.int32)


def _products(left: Array, right: Array) -> Array:
    """By [row of one, row of the other], the parity of their overlap."""
    ours, theirs = (np.packbits(bits, axis=1) for bits in (left, right))
    return np.array([np.bitwise_count(np.bitwise_xor.reduce(r & theirs, 1)) & 1 for r in ours])


def _sections(paulis: Array) -> list[Array] | None:
    """The cut that takes the fewest gates, or None if sharing would save nothing."""
    count, qubits = paulis.shape
    cuts = [
        np.array_split(np.arange(count), parts) for parts in range(-(-count // _WIDEST), count + 1)
    ]

    def gates(cut: list[Array]) -> int:
        return sum((1 << len(part)) + 2 * qubits - (2 * qubits >> len(part)) for part in cut)

    best = min(cuts, key=gates)
    return best if gates(best) + count**2 // 4 < np.count_nonzero(paulis) else None


def _last_bits(words: Array) -> Array:
    return np.frexp(words)[1] - 1


def _steps(bits: Array) -> Array:
    """When the parity in each column comes by: the inverse of the Gray code."""
    return (1 << np.arange(len(bits))) @ np.bitwise_xor.accumulate(bits[::-1])[::-1]


def _walk(controls: Array, x_steps: Array, z_steps: Array) -> tuple[Array, Array]:
    """One section's moves, and their steps. A qubit holds the parities in which it is the last."""
    steps = [np.arange(2, 1 << len(controls))]
    lasts = _last_bits(steps[0])
    changed = np.minimum(_last_bits(steps[0] & -steps[0]), lasts - 1)
    moves = [_controlled(controls[changed], controls[lasts], X)]
    for pauli, own in ((X, x_steps), (Z, z_steps)):
        steps.append(own[targets := np.flatnonzero(own)])
        moves.append(_controlled(controls[_last_bits(steps[-1])], targets, pauli))
    return np.concatenate(moves), np.concatenate(steps)


def controlled_paulis(paulis: Array, couplings: Array) -> SignedCircuit:
    """Each control in turn applies its row of Paulis, and then CZ joins those that are coupled.

    The data qubits are numbered first, and then the controls.
    """
    (count, qubits), cut = paulis.shape, _sections(paulis)
    controls, turns = qubits + np.arange(count), np.zeros(count, np.int64)
    if cut is None:
        rows, targets = np.nonzero(paulis)
        moves = _controlled(controls[rows], targets, paulis[rows, targets])
    else:
        x, z = paulis >> 1, paulis & 1
        steps = [(_steps(x[part]), _steps(z[part])) for part in cut]
        walks = (_walk(controls[part], *both) for part, both in zip(cut, steps, strict=True))
        moves, times = map(np.concatenate, zip(*walks, strict=True))
        moves = moves.take(np.argsort(times, kind="stable"), 0)
        # An X that comes before a Z is a sign. Those of the two orders differ by CZ and Z gates.
        signs = np.triu(_products(x, z), 1)
        for first, second in product(range(len(cut)), repeat=2):
            earlier = steps[first][0] < steps[second][1] + (first <= second)
            of_x, of_z = cut[first], cut[second]
            signs[np.ix_(of_x, of_z)] ^= _products(x[of_x] * earlier, z[of_z])
        turns = (x & z).sum(axis=1, dtype=np.int64) + 2 * signs.diagonal()
        couplings = couplings ^ signs ^ signs.T
    first_ends, second_ends = controls[np.array(np.nonzero(np.triu(couplings, 1)))]
    moves = np.concatenate([moves, _controlled(first_ends, second_ends, Z)])
    cliffords = [0] * qubits + _QUARTER_TURNS[turns % 4].tolist()
    return SignedCircuit(np.arange(qubits + count), cliffords, moves)

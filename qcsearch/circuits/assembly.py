"""Puts a circuit together from its parts, in time that is linear in its gates."""

import functools

import numpy as np

from qcsearch.circuits.moves import X, Y, Z, as_moves
from qcsearch.circuits.one_qubit import BY_NAME, IMAGES, PAULI, THEN
from qcsearch.circuits.scheduling import scheduled
from qcsearch.circuits.signed import SignedCircuit
from qcsearch.support.compiling import Array, compiled_leaf

_IMAGES, _THEN, _PAULI = np.array(IMAGES), np.array(THEN), np.array(PAULI)
_CONTROLLED = {"CX": X, "CY": Y, "CZ": Z}
# In moves, all rounds together: how hard a circuit is scheduled.
_SCHEDULING = 300_000


@compiled_leaf
def _prepend(
    part: tuple[Array, Array, Array], places: Array, stride: int, state: Array, out: Array
) -> None:
    """`state` has the wire of each place, the Clifford that waits on each wire, and room."""
    (starts, own, moves), wires, cliffords, here = part, state[0], state[1], state[2]
    for copy in range((len(places) - len(starts)) // stride, -1, -1):
        for index in range(len(starts)):
            here[index] = wires[places[copy * stride + index]]
        for index in range(len(moves) - 1, -1, -1):
            # The Cliffords that wait pass in front of the move, and take its signs with them.
            a, b, row = here[moves[index, 0]], here[moves[index, 2]], copy * len(moves) + index
            p, q = _IMAGES[cliffords[a], moves[index, 1]], _IMAGES[cliffords[b], moves[index, 3]]
            cliffords[a] = _THEN[cliffords[a], _PAULI[abs(p) * (q < 0)]]
            cliffords[b] = _THEN[cliffords[b], _PAULI[abs(q) * (p < 0)]]
            out[row, 0], out[row, 1], out[row, 2], out[row, 3] = a, abs(p), b, abs(q)
        for index in range(len(starts)):
            cliffords[here[index]] = _THEN[own[index], cliffords[here[index]]]
            wires[places[copy * stride + index]] = here[starts[index]]


@functools.cache
def gate(name: str) -> SignedCircuit:
    """One gate, by Stim's name."""
    if name in _CONTROLLED:
        return SignedCircuit(np.arange(2), [0, 0], as_moves([0, Z, 1, _CONTROLLED[name]]))
    return SignedCircuit(np.arange(1), [BY_NAME[name]], as_moves([]))


class Assembly:
    """Builds a circuit from its end to its start. A part's renaming only moves the inputs.

    Parts name *places*: the wires that they would have if no part renamed any.
    """

    def __init__(self, places: int) -> None:
        self._state, self._moves = np.zeros((3, places), np.int64), [as_moves([])]
        self._state[0] = np.arange(places)

    def prepend(self, circuit: SignedCircuit, places: Array, stride: int = 0) -> None:
        """Copies that run in turn, each `stride` places past the last: by default, side by side."""
        size = len(circuit.wires)
        if len(places) >= size:
            copies = (len(places) - size) // (stride := stride or size) + 1
            self._moves.append(out := np.empty((copies * circuit.gates, 4), np.int32))
            wires, cliffords, places = (
                np.array(each, np.int64) for each in (circuit.wires, circuit.cliffords, places)
            )
            _prepend((wires, cliffords, as_moves(circuit.moves)), places, stride, self._state, out)

    def finished(self) -> SignedCircuit:
        (wires, cliffords, _), moves = self._state, np.concatenate(self._moves[::-1])
        rounds = min(4, _SCHEDULING // max(len(moves), 1))
        return SignedCircuit(wires, cliffords.tolist(), scheduled(moves, len(wires), rounds))

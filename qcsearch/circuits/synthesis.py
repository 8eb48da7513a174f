"""Circuits for maps of any size, and for encoders of which only the stabilizers matter.

Work is counted and not timed, so every machine finds the same circuit.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from qcsearch.algebra.packed import new_stream
from qcsearch.circuits import greedy
from qcsearch.circuits.moves import MoveCircuit, X, Z, as_moves
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError

MAX_GATES = 3_000_000
_AT_ONCE = 256

Images = Callable[[slice, int], Array]
"""The images of one Pauli on each of some inputs, one a row."""


class _Step(NamedTuple):
    """The moves that finish a unit, and where it then lies: unit, wire, first and last Pauli."""

    moves: Array
    home: Array


def _steps(units: greedy.Units, rule: greedy.Rule, sweeps: int, stream: Array) -> Iterator[_Step]:
    work, room = greedy.scratch_for(units), np.empty((5 * len(units.depths), 4), np.int32)
    gates = 0
    for _ in range(np.count_nonzero(units.sizes)):
        if sweeps:
            greedy.lighten(units, sweeps, stream)
        count = greedy.finish_a_unit(units, rule, work, stream, room)
        if (gates := gates + count) > MAX_GATES:
            raise InputError(f"the encoder is past the limit of {MAX_GATES:,} gates")
        yield _Step(room[:count].copy(), work.move.copy())


def _moves(steps: list[_Step]) -> Array:
    return np.concatenate([as_moves([]), *(step.moves for step in steps)])[::-1]


def slices(first: int, end: int) -> Iterator[slice]:
    return (slice(start, min(start + _AT_ONCE, end)) for start in range(first, end, _AT_ONCE))


def unit_rows(inputs: slice, wires: int) -> Array:
    return np.eye(inputs.stop - inputs.start, wires, inputs.start, np.uint8)


def exact_circuit(images: Images, wires: int, effort: float = 1) -> MoveCircuit:
    """The circuit of a whole map."""

    def rows(inputs: slice) -> Array:
        x, z = images(inputs, X), images(inputs, Z)
        return np.stack([x, x ^ z, z], axis=1).reshape(-1, wires)

    units = greedy.units_of(map(rows, slices(0, wires)), wires, 3, wires)
    pairs = max(1, min(200, 2_000_000_000 // wires**2 // wires))
    rule = greedy.Rule((1 << 20) // np.arange(1, 3 * wires + 2), pairs, 0, 0)
    steps = list(_steps(units, rule, 0, new_stream("circuit")))
    homes = np.array([step.home for step in steps])
    return MoveCircuit(homes[np.argsort(homes[:, 0]), 1:], _moves(steps))


def known_or_exact(text: str, images: Images, wires: int) -> MoveCircuit:
    """The circuit that a text holds, if it is of this map."""
    with suppress(InputError):
        return read_exact(text, images, wires)
    return exact_circuit(images, wires)


def read_exact(text: str, images: Images, wires: int) -> MoveCircuit:
    circuit = MoveCircuit.read(text)
    if circuit.wires == wires and all(
        np.array_equal(circuit.undone(images(inputs, pauli)), pauli * unit_rows(inputs, wires))
        for inputs in slices(0, wires)
        for pauli in (X, Z)
    ):
        return circuit
    raise InputError("it is not a circuit of this encoder")


def circuit_of(matrix: Array) -> MoveCircuit:
    """The same, from the images of X and Z on each input in turn."""
    return exact_circuit(lambda inputs, pauli: matrix[X - pauli :: 2][inputs], matrix.shape[1])


def _encoder(steps: list[_Step], wires: int) -> MoveCircuit:
    """The logical inputs come first, on the wires that no stabilizer ended on."""
    homes = np.array([step.home for step in steps], np.int64).reshape(-1, 4)
    ancillas, paulis = homes[np.argsort(homes[:, 1]), 1:3].T
    data = [(wire, X, Z) for wire in np.setdiff1d(np.arange(wires), ancillas)]
    starts = [*data, *zip(ancillas, paulis % 3 + 1, paulis, strict=True)]
    return MoveCircuit(np.array(starts), _moves(steps))


def free_circuit(images: Images, wires: int, qubits: int, effort: float = 1) -> MoveCircuit:
    """An encoder of the group that Z on the inputs past the first `qubits` generates."""
    pieces = (images(inputs, Z) for inputs in slices(qubits, wires))
    units = greedy.units_of(pieces, wires - qubits, 1, wires)
    rule = greedy.Rule((1 << 20) // np.arange(1, wires + 2), 200, 0, 0)
    return _encoder(list(_steps(units, rule, 2, new_stream("free"))), wires)

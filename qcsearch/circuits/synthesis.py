"""Circuits for maps of any size, and for encoders of which only the stabilizers matter.

Work is counted and not timed, so every machine finds the same circuit.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from qcsearch.algebra.packed import new_stream
from qcsearch.algebra.subspace import eliminated
from qcsearch.circuits import greedy
from qcsearch.circuits.moves import Columns, MoveCircuit, X, Z, as_moves
from qcsearch.circuits.scheduling import depth_of, layers_of, scheduled
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError

MAX_GATES = 3_000_000
_AT_ONCE = 256
# Up to this length, so many pairs are tried for a move, and runs are repeated for so many moves.
_SHORT, _PAIRS, _MOVES = 300, 600, 15_000
# What a layer of delay costs a move, and what chance may give it, in parts of a light row's letter.
_LATE, _CHANCE = 100, 10
_FEWEST_PAIRS = 4

Images = Callable[[slice, int], Array]
"""The images of one Pauli on each of some inputs, one a row."""


class _Step(NamedTuple):
    """The moves that finish a unit, and where it then lies: unit, wire, first and last Pauli."""

    start: greedy.Units
    moves: Array
    home: Array


def _moves(opening: Array, steps: list[_Step]) -> Array:
    """In the order that undoes the encoder."""
    return np.concatenate([opening, *(step.moves for step in steps)])


def _copy(units: greedy.Units) -> greedy.Units:
    return greedy.Units(*(each.copy() for each in units))


class _Search:
    """Greedy runs to the end, from ever later points of the best run so far.

    `opening` is the moves that were made before `units`, which the search uses up.
    """

    def __init__(self, units: greedy.Units, opening: Array, *, repeats: bool) -> None:
        self.opening, self._stream = opening, new_stream("circuits")
        self._wires, self._is_group = len(units.depths), len(units.rows) == len(units.sizes)
        self._repeats = repeats and self._wires <= _SHORT
        self._slopes = 1 + (1 << 33) // np.arange(1, 3 * self._wires + 4) ** 2
        self._work, self._room = greedy.scratch_for(units), np.empty((5 * self._wires, 4), np.int32)
        self.steps = self._run(units, by_chance=False)
        self.cost = self._cost(self.steps) if repeats else 0

    def _run(self, units: greedy.Units, *, by_chance: bool) -> list[_Step]:
        steps, gates = list[_Step](), 0
        most = _PAIRS if self._is_group or self._repeats else _PAIRS // 3
        pairs = max(_FEWEST_PAIRS, min(most, most * _SHORT**3 // self._wires**3))
        # Lightening takes the square of the rows, so with many it is done seldom, or never.
        period = 1 + len(units.rows) ** 2 * units.rows.shape[2] // 500_000
        while units.sizes.any():
            start = _copy(units) if self._repeats else units
            if self._is_group and len(steps) % period == 0 and period < 200:
                greedy.lighten(units, 3, self._stream)
            letter = int(self._slopes[units.sizes[units.sizes > 0].min() + 2])
            rule = greedy.Rule(self._slopes, pairs, letter // _LATE, by_chance * letter // _CHANCE)
            count = greedy.finish_a_unit(units, rule, self._work, self._stream, self._room)
            if (gates := gates + count) > MAX_GATES:
                advice = "" if self._is_group else ": --lean takes far fewer"
                raise InputError(f"the encoder is past the limit of {MAX_GATES:,} gates{advice}")
            steps.append(_Step(start, self._room[:count].copy(), self._work.move.copy()))
        return steps

    def _cost(self, steps: list[_Step]) -> int:
        """A layer counts as a gate."""
        moves = _moves(self.opening, steps)
        return len(moves) + depth_of(scheduled(moves, self._wires), self._wires)

    def improve(self, budget: float) -> None:
        """Spend about so many moves."""
        spent = sum(len(step.moves) for step in self.steps)
        while self._repeats and 0 < spent < budget:
            first = int(len(self.steps) * spent / budget)
            rest = self._run(_copy(self.steps[first].start), by_chance=True)
            spent += 20 + sum(len(step.moves) for step in rest)
            if (cost := self._cost(steps := self.steps[:first] + rest)) <= self.cost:
                self.steps, self.cost = steps, cost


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
    search = _Search(units, as_moves([]), repeats=effort > 1)
    search.improve(effort * _MOVES)
    steps = search.steps
    homes = np.array([step.home for step in steps])
    return MoveCircuit(homes[np.argsort(homes[:, 0]), 1:], _moves(search.opening, steps)[::-1])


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


def _reduced(stabilizers: Array) -> Array:
    """The same group in echelon form, which shows each stabilizer that lies on one qubit."""
    count, wires = stabilizers.shape
    bits = np.stack([stabilizers >> 1, stabilizers & 1], axis=-1).reshape(count, -1)
    words = [int.from_bytes(row.tobytes()) for row in np.packbits(bits, axis=1)]
    size = -(-wires // 4)
    rows = b"".join(word.to_bytes(size) for word in eliminated(words, list(range(8 * size))))
    bits = np.unpackbits(np.frombuffer(rows, np.uint8).reshape(count, size), 1, 2 * wires)
    return 2 * bits[:, ::2] + bits[:, 1::2]


def _search_after(opening: Array, images: Images, wires: int, qubits: int) -> _Search:
    pieces: Iterable[Array] = (images(inputs, Z) for inputs in slices(qubits, wires))
    if len(opening):
        pieces = [_reduced(Columns(np.concatenate(list(pieces))).after(opening).paulis())]
        opening = scheduled(opening, wires)
    units = greedy.units_of(pieces, wires - qubits, 1, wires)
    np.maximum.at(units.depths, opening[:, ::2], layers_of(opening, wires)[:, None] + 1)
    return _Search(units, opening, repeats=True)


def free_circuit(
    images: Images, wires: int, qubits: int, effort: float = 1, openings: Iterable[Array] = ()
) -> MoveCircuit:
    """An encoder of the group that Z on the inputs past the first `qubits` generates.

    Its logical inputs come first too. `openings` are moves that may help to undo the group.
    """
    tried = as_moves([]), *filter(len, openings)
    searches = (_search_after(each, images, wires, qubits) for each in tried)
    best = min(searches, key=lambda search: search.cost)
    best.improve(effort * min(_MOVES, best.cost**2 // 8))
    homes = np.array([step.home for step in best.steps], np.int64).reshape(-1, 4)
    ancillas, paulis = homes[np.argsort(homes[:, 1]), 1:3].T
    data = [(wire, X, Z) for wire in np.setdiff1d(np.arange(wires), ancillas)]
    starts = [*data, *zip(ancillas, paulis % 3 + 1, paulis, strict=True)]
    return MoveCircuit(np.array(starts), _moves(best.opening, best.steps)[::-1])

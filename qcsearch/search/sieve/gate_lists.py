"""Seeds as circuits of a fixed number of two-qubit gates, and the moves among them.

A search by gates carries each seed's circuit behind its rows: two words a gate, the Paulis that
control each other, on the wires of the outputs. What comes before the first gate is free: a
renaming and one-qubit gates. It is not stored, since undoing the gates leaves it in the rows.
"""

from collections.abc import Sequence
from dataclasses import replace

from qcjit import signed
from qcsearch.algebra.packed import anticommutes, random_below
from qcsearch.algebra.pauli import Z_BITS
from qcsearch.circuits.moves import MoveCircuit
from qcsearch.seeds.seed import Seed
from qcsearch.support.compiling import Array, compiled_leaf

CIRCUIT_FAMILIES = ("general", "css")
_Z, _X = 1, 2
# Of 16 moves, those below each number are of this kind or an earlier one.
_RENAME, _TURN, _PAULI, _REWIRE, _REPLACE, _KINDS = 2, 3, 7, 11, 13, 16


def useful_gates(qubits: int, most: int) -> int:
    """Any Clifford has a circuit of q(q-1) gates, so more would only slow a search."""
    return min(most, qubits * (qubits - 1))


def with_gates(seed: Seed, words: Sequence[int]) -> Seed:
    """The seed, carrying the circuit of any words. Two zeros are no gate."""
    last = seed.n + seed.m - 1
    ends = [(last - (at := (w.bit_length() - 1) // 2), w >> 2 * at) for w in words if w]
    return replace(seed, circuit=str(MoveCircuit.of(ends, seed.rows))) if words else seed


def gate_words(seed: Seed) -> tuple[int, ...]:
    """The inverse of `with_gates`."""
    ends = MoveCircuit.read(seed.circuit).moves.reshape(-1, 2).tolist() if seed.circuit else []
    return tuple(pauli << 2 * (seed.n + seed.m - 1 - wire) for wire, pauli in ends)


@compiled_leaf
def run_gates(rows: Array, size: int, direction: int) -> None:
    """Follow the first `size` words by the gates behind them or, with direction -1, undo those."""
    at = size if direction > 0 else rows.size - 2
    while size <= at < rows.size:
        first, second = rows[at], rows[at + 1]
        for row in range(size):
            word = rows[row]
            rows[row] ^= first & -anticommutes(word, second) ^ second & -anticommutes(word, first)
        at += 2 * direction


@compiled_leaf
def wire_of(word: int) -> int:
    """Z on the one wire that a word acts on."""
    return (word | word >> 1) & Z_BITS


@compiled_leaf
def _new_end(rows: Array, size: int, at: int, css: bool, stream: Array) -> None:
    """Put one end of a gate on any wire but that of its other end."""
    wire = wire_of(rows[at ^ 1])
    while wire == wire_of(rows[at ^ 1]) or wire == 0:
        wire = 1 << 2 * random_below(stream, size // 2)
    rows[at] = wire * (_Z + at % 2 if css else 1 + random_below(stream, 3))


@compiled_leaf
def _exchange(rows: Array, first: int, second: int) -> None:
    """Two inputs, before any gate, trade wires."""
    one, other = wire_of(rows[2 * first]), wire_of(rows[2 * second])
    for row in range(2 if first != second else 0):
        rows[2 * first + row] = rows[2 * first + row] // one * other
        rows[2 * second + row] = rows[2 * second + row] // other * one


@compiled_leaf
def _turn(rows: Array, qubit: int, stream: Array) -> None:
    """A random one-qubit gate on an input."""
    wire, x = wire_of(rows[2 * qubit]), random_below(stream, 3)
    rows[2 * qubit] = wire * (1 + x)
    rows[2 * qubit + 1] = wire * (1 + (x + 1 + random_below(stream, 2)) % 3)


@compiled_leaf
def draw_circuits(drawn: Array, size: int, n: int, k: int, css: bool, stream: Array) -> None:
    """Fill each row with a random circuit. `n` and `css` are as in `families`."""
    for index in range(len(drawn)):
        rows = drawn[index]
        for qubit in range(size // 2):
            plus = k <= qubit < n and (qubit - k) % 2 == 1
            rows[2 * qubit + plus], rows[2 * qubit + 1 - plus] = _X << 2 * qubit, _Z << 2 * qubit
            if not css:
                _turn(rows, qubit, stream)
            _exchange(rows, qubit, random_below(stream, qubit + 1))
        for at in range(size, rows.size):
            if at % 2 == 0:
                rows[at + 1] = 0
            _new_end(rows, size, at, css, stream)
        run_gates(rows, size, signed(1))


@compiled_leaf
def move_circuit(rows: Array, size: int, css: bool, stream: Array) -> None:
    """A random change to the renaming, to a one-qubit gate, or to one gate or its place."""
    run_gates(rows, size, signed(-1))
    kind = random_below(stream, signed(_KINDS))
    qubit, at = random_below(stream, size // 2), size + random_below(stream, rows.size - size)
    if kind < _RENAME or (css and kind < _TURN):
        _exchange(rows, qubit, (qubit + 1 + random_below(stream, size // 2 - 1)) % (size // 2))
    elif kind < _TURN:
        _turn(rows, qubit, stream)
    elif kind < _PAULI and not css:
        wire = wire_of(rows[at])
        rows[at] = wire * (1 + (rows[at] // wire + random_below(stream, signed(2))) % 3)
    elif kind < _REWIRE:
        _new_end(rows, size, at, css, stream)
    else:
        goal = at if kind < _REPLACE else size + random_below(stream, rows.size - size)
        at, goal = at & ~1, goal & ~1
        while at != goal:
            step = 2 if at < goal else -2
            for end in range(at, at + 2):
                rows[end], rows[end + step] = rows[end + step], rows[end]
            at += step
        if kind < _KINDS - 1:
            rows[at + 1] = 0
            _new_end(rows, size, at, css, stream)
            _new_end(rows, size, at + 1, css, stream)
    run_gates(rows, size, signed(1))

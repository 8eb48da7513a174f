"""Clifford circuits, without signs, in which only the two-qubit gates count.

A move (a, P, b, Q) is the gate by which Pauli P on wire a controls Pauli Q on wire b. It is its own
inverse, symmetric in its two ends, and one CX between one-qubit gates. Its text is `Z0X3`.
"""

import hashlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qcsearch.algebra.pauli import LETTERS
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError

Z, X, Y = 1, 2, 3
_MOVE = re.compile(r"([XYZ])(\d{1,8})([XYZ])(\d{1,8})", re.ASCII)
_END = re.compile(r"(\d{1,8})([XYZ])([XYZ])", re.ASCII)


def as_moves(moves: Any) -> Array:
    return np.array(moves, np.int32, order="C").reshape(-1, 4)


def listed(moves: Array) -> Iterable[list[int]]:
    """The rows as Python's numbers, a piece at a time, for a long circuit has millions."""
    for start in range(0, len(moves), 1 << 16):
        yield from moves[start : start + (1 << 16)].tolist()


class Columns:
    """Many Paulis at once, to be sent through moves. Bit i of a column belongs to Pauli i.

    `clashing[q][P]` marks those that anticommute with P on qubit q.
    """

    def __init__(self, paulis: Array) -> None:
        """`paulis` is by [Pauli, qubit]."""
        self._count, self.clashing = len(paulis), list[list[int]]()
        for start in range(0, paulis.shape[1], 256):
            part = np.ascontiguousarray(paulis[:, start : start + 256].T)
            xs, zs = (np.packbits(bits, 1, bitorder="little") for bits in (part >> 1, part & 1))
            for x_bytes, z_bytes in zip(xs, zs, strict=True):
                x, z = int.from_bytes(x_bytes, "little"), int.from_bytes(z_bytes, "little")
                self.clashing.append([0, x, z, x ^ z])

    def move(self, a: int, p: int, b: int, q: int) -> None:
        first, second = self.clashing[a], self.clashing[b]
        first[p % 3 + 1] ^= second[q]
        first[(p + 1) % 3 + 1] ^= second[q]
        second[q % 3 + 1] ^= first[p]
        second[(q + 1) % 3 + 1] ^= first[p]

    def after(self, moves: Array) -> "Columns":
        for move in listed(moves):
            self.move(*move)
        return self

    def paulis(self) -> Array:
        size = -(-self._count // 8)
        paulis = np.empty((len(self.clashing), self._count), np.uint8)
        for column, (_, x, z, _) in zip(paulis, self.clashing, strict=True):
            both = np.frombuffer(x.to_bytes(size, "little") + z.to_bytes(size, "little"), np.uint8)
            bits = np.unpackbits(both.reshape(2, size), 1, self._count, bitorder="little")
            column[:] = 2 * bits[0] + bits[1]
        return np.ascontiguousarray(paulis.T)


def paulis_of(rows: Sequence[int], qubits: int) -> Array:
    """Words as an array by [word, qubit]."""
    return (np.array(rows, np.int64)[:, None] >> 2 * np.arange(qubits)[::-1] & 3).astype(np.uint8)


def words_of(paulis: Array) -> tuple[int, ...]:
    shifts = 2 * np.arange(paulis.shape[1])[::-1]
    return tuple((paulis.astype(np.int64) << shifts).sum(axis=1).tolist())


@dataclass(frozen=True, eq=False, repr=False)
class MoveCircuit:
    """What is free, and then the moves, on wires that are numbered as the outputs.

    Row i of `starts` is the wire on which input i enters, and the Paulis that its X and its Z are
    turned into there. Rows of `moves` are (a, P, b, Q), in the order of time.

    >>> circuit = MoveCircuit.read("1XZ 0XZ: Z0X1")
    >>> circuit.gates, circuit.rows, circuit == MoveCircuit.of(circuit.moves, circuit.rows)
    (1, (2, 5, 10, 4), True)
    """

    starts: Array
    moves: Array

    @classmethod
    def of(cls, moves: Any, rows: Sequence[int]) -> "MoveCircuit":
        """The circuit of a matrix that ends in these moves, before which all must be free."""
        moves, images = as_moves(moves), paulis_of(rows, len(rows) // 2)
        rest = Columns(images).after(moves[::-1]).paulis()
        if np.count_nonzero(rest) != len(rest):
            raise InputError("the gates do not make this matrix")
        turned = rest.max(axis=1).reshape(-1, 2)
        return cls(np.column_stack([rest[::2].argmax(axis=1), turned]), moves)

    @classmethod
    def read(cls, text: str) -> "MoveCircuit":
        """The inverse of `str`."""
        first, colon, second = text.partition(":")
        starts = [
            (int(wire), LETTERS.index(x), LETTERS.index(z))
            for wire, x, z in _matched(_END, first)
            if x != z
        ]
        wires = len(first.split())
        if not (colon and wires) or sorted(wire for wire, _, _ in starts) != list(range(wires)):
            raise InputError("a circuit must open with each of its wires once, as in `1XZ 0ZY:`")
        moves = as_moves(
            [
                (int(a), LETTERS.index(p), int(b), LETTERS.index(q))
                for p, a, q, b in _matched(_MOVE, second)
            ]
        )
        if (moves[:, ::2] >= wires).any() or (moves[:, 0] == moves[:, 2]).any():
            raise InputError(f"each gate of the circuit must join two of its {wires} wires")
        return cls(np.array(starts), moves)

    def __str__(self) -> str:
        starts = (f"{wire}{LETTERS[x]}{LETTERS[z]}" for wire, x, z in self.starts.tolist())
        moves = (f" {LETTERS[p]}{a}{LETTERS[q]}{b}" for a, p, b, q in listed(self.moves))
        return f"{' '.join(starts)}:{''.join(moves)}"

    def __repr__(self) -> str:
        return f"<MoveCircuit of {self.gates:,} gates on {self.wires:,} wires>"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, MoveCircuit)
            and np.array_equal(self.starts, other.starts)
            and np.array_equal(self.moves, other.moves)
        )

    def __hash__(self) -> int:
        return hash((self.wires, self.gates))

    @property
    def wires(self) -> int:
        return len(self.starts)

    @property
    def gates(self) -> int:
        return len(self.moves)

    @cached_property
    def _turns(self) -> Array:
        """By [input, Pauli], what it is turned into at the start."""
        x, z = self.starts[:, 1:].T
        return np.column_stack([0 * x, z, x, x ^ z]).astype(np.uint8)

    def applied(self, inputs: Array) -> Array:
        """The outputs of some Paulis, one a row."""
        paulis = np.empty(inputs.shape, np.uint8)
        paulis[:, self.starts[:, 0]] = self._turns[np.arange(self.wires), inputs]
        return Columns(paulis).after(self.moves).paulis()

    def undone(self, outputs: Array) -> Array:
        """The inverse of `applied`."""
        paulis = Columns(outputs).after(self.moves[::-1]).paulis()[:, self.starts[:, 0]]
        inverse = np.argsort(self._turns, axis=1).astype(np.uint8)
        return np.ascontiguousarray(inverse[np.arange(self.wires), paulis])

    @property
    def rows(self) -> tuple[int, ...]:
        """The matrix, as a seed holds it."""
        return words_of(self.applied(np.kron(np.eye(self.wires, dtype=np.uint8), [[X], [Z]])))


def probes(wires: int) -> Array:
    """Pseudo-random Paulis. Two linear maps that differ agree on them all once in 2^128 times."""
    stream = hashlib.shake_128(b"probes").digest(128 * wires)
    return np.frombuffer(stream, np.uint8).reshape(128, wires) & 3


def _matched(pattern: re.Pattern[str], text: str) -> Iterable[tuple[str, ...]]:
    for word in text.split():
        if not (match := pattern.fullmatch(word)):
            raise InputError(f"{word[:20]!r} is no part of a circuit")
        yield match.groups()

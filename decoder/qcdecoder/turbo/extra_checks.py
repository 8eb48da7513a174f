"""A few heavy stabilizers on the outer stage's logical qubits.

They cost as many qubits, the last of the stage's. In return a wrong estimate almost never passes
them, which gives an exact stopping rule, and their syndrome tells how to repair a near miss.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qcdecoder.block import Array, DecoderError
from qcjit import compiled

MAX_CHECKS = 62


class PathTable(NamedTuple):
    """Light paths, lightest first, and a hash table of their places by the checks that they fail.

    Path i is `letters[starts[i]:starts[i+1]]`. A letter is 4 times a logical qubit, plus a Pauli.
    """

    starts: Array
    letters: Array
    masks: Array
    slots: Array


@compiled
def _fill_table(table: PathTable, of_letter: Array) -> None:
    starts, letters, masks, slots = table
    for path in range(masks.size):
        for at in range(starts[path], starts[path + 1]):
            masks[path] ^= of_letter[letters[at]]
        slot = masks[path] & slots.size - 1
        while slots[slot] >= 0 and masks[slots[slot]] != masks[path]:
            slot = slot + 1 & slots.size - 1
        if slots[slot] < 0:
            slots[slot] = path


class Checks(ABC):
    """A word is the Paulis on the stage's logical qubits: the data's, and then the check qubits'.

    `light_paths` gives the starts and letters of a `PathTable`, when a repair first needs them.
    """

    light_paths: Callable[[], tuple[Array, Array]]

    def __post_init__(self) -> None:
        if not 1 <= self.count <= MAX_CHECKS:
            raise DecoderError(f"a code takes 1 to {MAX_CHECKS} extra checks, not {self.count}")

    @property
    @abstractmethod
    def count(self) -> int: ...

    @property
    @abstractmethod
    def arrays(self) -> tuple[Array, ...]:
        """All that fixes the checks. The checksums of stored codes depend on it."""

    @cached_property
    @abstractmethod
    def masks(self) -> Array:
        """By [qubit, Pauli], the checks that this error fails, as the bits of an integer."""

    @abstractmethod
    def encode(self, data: Array, ancillas: Array) -> Array:
        """The word that Paulis on the data and on the check qubits become."""

    @abstractmethod
    def unencode(self, word: Array) -> tuple[Array, Array]:
        """The inverse of `encode`."""

    @abstractmethod
    def data(self, words: Array) -> Array:
        """The error on the data, for each row."""

    @property
    def pass_chance(self) -> float:
        """How often a wrong estimate passes."""
        return 0.5**self.count

    def repair_risk(self, tried: float) -> float:
        """How often a search among so many words takes a wrong one."""
        return tried * 0.5**self.count

    @cached_property
    def path_table(self) -> PathTable:
        starts, letters = self.light_paths()
        slots = np.full(4 << (len(starts) - 1).bit_length(), -1, dtype=np.int32)
        table = PathTable(starts, letters, np.zeros(len(starts) - 1, dtype=np.int64), slots)
        _fill_table(table, self.masks.ravel())
        return table


@dataclass(frozen=True, eq=False)
class ExtraChecks(Checks):
    """Dense checks. Bit j of `x_parts[q]` and `z_parts[q]` is check j's Pauli on data qubit q.

    Check j is Z on check qubit j, times a Pauli on the data, times X on some check qubits. The
    encoder lets check qubit j, in the X basis, control its Pauli on the data, for each j in turn,
    and then applies an XCX gate to each two check qubits that `couplings` joins. That is a
    symmetric matrix of bits with a zero diagonal.
    """

    x_parts: Array
    z_parts: Array
    couplings: Array
    light_paths: Callable[[], tuple[Array, Array]]

    @property
    def count(self) -> int:
        return len(self.couplings)

    @property
    def arrays(self) -> tuple[Array, ...]:
        return self.x_parts, self.z_parts, self.couplings

    def paulis(self, check: int) -> Array:
        """What a check does on the data."""
        return (2 * (self.x_parts >> check & 1) + (self.z_parts >> check & 1)).astype(np.uint8)

    @cached_property
    def masks(self) -> Array:
        units = 1 << np.arange(self.count)
        # Undoing gate j, after those of the later checks, shows their data Paulis to check j.
        overlaps = np.array([_overlaps(self.x_parts, self.z_parts, j) for j in range(self.count)])
        of_z = np.concatenate([self.x_parts, overlaps & units - 1 ^ self.couplings @ units])
        of_x = np.concatenate([self.z_parts, units])
        return np.column_stack([0 * of_z, of_z, of_x, of_z ^ of_x])

    def encode(self, data: Array, ancillas: Array) -> Array:
        word = np.concatenate([data, ancillas & 1]).astype(np.uint8)
        word[: len(data)] = self.data(word[None])[0]
        fails = syndrome_word(self.masks, word) >> np.arange(self.count) & 1
        word[len(data) :] += (2 * (fails ^ ancillas >> 1)).astype(np.uint8)
        return word

    def unencode(self, word: Array) -> tuple[Array, Array]:
        fails = syndrome_word(self.masks, word) >> np.arange(self.count) & 1
        ancillas = 2 * fails + (word[-self.count :] & 1)
        return self.data(word[None])[0], ancillas.astype(np.uint8)

    def data(self, words: Array) -> Array:
        data = words[:, : -self.count].copy()
        _trade(self.masks, words, data)
        return data


def _overlaps(x_parts: Array, z_parts: Array, check: int) -> int:
    """The checks whose Paulis on the data anticommute with this one's."""
    crossed = (x_parts >> check & 1) * z_parts ^ (z_parts >> check & 1) * x_parts
    return int(np.bitwise_xor.reduce(crossed))


NO_MASKS = np.zeros((0, 4), dtype=np.int64)


@compiled
def syndrome_word(masks: Array, word: Array) -> int:
    """The checks that Paulis on the stage's logical qubits fail."""
    fails = 0
    for qubit in range(len(masks)):
        fails ^= masks[qubit, word[qubit]]
    return fails


@compiled
def pack_bits(bits: Array) -> int:
    word = 0
    for index in range(bits.size):
        word |= int(bits[index] > 0) << index
    return word


@compiled
def _parity(word: int) -> int:
    for shift in (32, 16, 8, 4, 2, 1):
        word ^= word >> shift
    return word & 1


@compiled
def _trade(masks: Array, words: Array, data: Array) -> None:
    """Each Z on a check qubit is traded for that check's Pauli on the data."""
    qubits = data.shape[1]
    for row in range(len(words)):
        traded = 0
        for check in range(len(masks) - qubits):
            traded |= int(words[row, qubits + check] & 1 > 0) << check
        for at in range(qubits if traded else 0):
            data[row, at] ^= 2 * _parity(masks[at, 1] & traded) + _parity(masks[at, 2] & traded)

"""A terminated convolutional code, as the decoder sees it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class DecoderError(ValueError):
    """The decoder cannot use an argument. The message names the cause."""


class Circuit(NamedTuple):
    """What kernels need to run the encoder. The maps are tables, one for each byte of a word."""

    n: int
    m: int
    steps: int
    forward: Array
    backward: Array
    logical_positions: Array
    syndrome_positions: Array


@dataclass(frozen=True)
class Block:
    """`qubits` logical qubits, encoded by repeating a seed and closed by `padding` more steps.

    `rows` is the seed, from (logical, ancilla, memory) to (memory, physical): a row for X and one
    for Z on each input, with bits x1 z1 x2 z2 ... from the most significant down. Paulis I, Z, X
    and Y are 0, 1, 2 and 3. The input stream is m memory qubits, then k logical slots and n-k
    ancillas a step. The first `qubits` slots carry data. Every other position gives a syndrome bit.
    """

    n: int
    k: int
    m: int
    rows: tuple[int, ...]
    qubits: int
    padding: int = 4

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", tuple(int(row) for row in self.rows))
        size = 2 * (self.n + self.m)
        if not 1 <= self.k <= self.n or self.m < 0 or size > 52:
            raise DecoderError("a seed needs 1 <= k <= n, m >= 0 and n+m <= 26")
        if len(self.rows) != size or not all(0 <= row < 1 << size for row in self.rows):
            raise DecoderError(f"the seed must be {size} rows of {size} bits")
        if self.qubits < 1 or self.padding < 0:
            raise DecoderError("a block needs at least 1 logical qubit, and padding of 0 or more")
        bits = self._bits
        partner = np.arange(size) ^ 1
        if not np.array_equal(bits @ bits[:, partner].T % 2, np.eye(size)[partner]):
            raise DecoderError("the seed is not symplectic")

    @property
    def steps(self) -> int:
        return -(-self.qubits // self.k) + self.padding

    @property
    def length(self) -> int:
        """The number of physical qubits."""
        return self.steps * self.n + self.m

    @property
    def syndrome_bits(self) -> int:
        return self.length - self.qubits

    @property
    def _bits(self) -> Array:
        return np.array(self.rows)[:, None] >> np.arange(len(self.rows))[::-1] & 1

    @cached_property
    def circuit(self) -> Circuit:
        partner = np.arange(len(self.rows)) ^ 1
        slots = np.arange(self.qubits)
        logical = self.m + slots // self.k * self.n + slots % self.k
        return Circuit(
            self.n,
            self.m,
            self.steps,
            _byte_tables(self._bits),
            _byte_tables(self._bits.T[partner][:, partner]),
            logical,
            np.delete(np.arange(self.length), logical),
        )


def _byte_tables(bits: Array) -> Array:
    size = len(bits)
    rows_by_bit = (bits @ (1 << np.arange(size)[::-1]))[::-1]
    by_byte = np.pad(rows_by_bit, (0, -size % 8)).reshape(-1, 1, 8)
    return np.bitwise_xor.reduce(by_byte * (np.arange(256)[:, None] >> np.arange(8) & 1), axis=2)

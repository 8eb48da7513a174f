"""A terminated convolutional code, and a stage of several side by side."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class DecoderError(ValueError):
    """The decoder cannot use an argument. The message names the cause."""


class Circuit(NamedTuple):
    """What kernels need to run the encoders of a stage.

    A block has a row of `shapes` (n, m, steps and its first qubit), and a table of each map for
    each byte of a word. `ebits` picks the halves of Bell pairs out of `syndrome_positions`.
    """

    shapes: Array
    forward: Array
    backward: Array
    logical_positions: Array
    syndrome_positions: Array
    ebits: Array


@dataclass(frozen=True)
class Block:
    """Logical qubits, encoded by repeating a seed and closed by some more steps.

    Paulis I, Z, X and Y are 0, 1, 2 and 3. The input stream is m memory qubits, then k logical
    slots and n-k ancillas a step. The syndrome is the X part of every input that carries no data,
    and then the Z part of every ebit.

    Args:
        n: Physical qubits a step.
        k: Logical qubits a step.
        m: Memory qubits.
        rows: The seed, from (logical, ancilla, memory) to (memory, physical): a row for X and one
            for Z on each input, with bits x1 z1 x2 z2 ... from the most significant down.
        qubits: How many of the logical slots, from the first, carry data.
        padding: The steps that follow the data.
        ebits: How many of a step's ancillas, from the last, are halves of Bell pairs.

    >>> Block(2, 1, 1, (34, 5, 32, 17, 42, 4), qubits=10).length
    29
    """

    n: int
    k: int
    m: int
    rows: tuple[int, ...] = field(repr=False)
    qubits: int
    padding: int = 4
    ebits: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", tuple(int(row) for row in self.rows))
        for name in ("n", "k", "m", "qubits", "padding", "ebits"):
            object.__setattr__(self, name, _whole(name, getattr(self, name)))
        size = 2 * (self.n + self.m)
        if not 1 <= self.k <= self.n or self.m < 0 or size > 52:
            raise DecoderError("a seed needs 1 <= k <= n, m >= 0 and n+m <= 26")
        if not 0 <= self.ebits <= self.n - self.k:
            raise DecoderError(
                f"a seed with n-k = {self.n - self.k} cannot take {self.ebits} ebits"
            )
        if len(self.rows) != size or not all(0 <= row < 1 << size for row in self.rows):
            raise DecoderError(f"the seed must be {size} rows of {size} bits")
        if self.qubits < 1 or self.padding < 0:
            raise DecoderError("a block needs at least 1 logical qubit, and padding of 0 or more")
        bits, partner = _bits(self.rows), np.arange(size) ^ 1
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
        return self.length - self.qubits + self.steps * self.ebits

    @cached_property
    def circuit(self) -> Circuit:
        return Stage((self,)).circuit


@dataclass(frozen=True)
class Stage:
    """Blocks side by side. Their qubits, and their ancillas, are numbered one block after another.

    The syndrome is the X part of every ancilla, and then the Z part of every ebit.
    """

    blocks: tuple[Block, ...]

    @classmethod
    def of(cls, blocks: "Block | Sequence[Block] | Stage") -> "Stage":
        if isinstance(blocks, Stage):
            return blocks
        parts = (blocks,) if isinstance(blocks, Block) else tuple(blocks)
        if not parts or not all(isinstance(part, Block) for part in parts):
            raise DecoderError("a stage must be a Block, or a list of one or more")
        return cls(parts)

    @cached_property
    def qubits(self) -> int:
        return sum(block.qubits for block in self.blocks)

    @cached_property
    def length(self) -> int:
        return sum(block.length for block in self.blocks)

    @cached_property
    def syndrome_bits(self) -> int:
        return sum(block.syndrome_bits for block in self.blocks)

    def placed(self) -> list[tuple[Block, int, int]]:
        """Each block, with the numbers of its first logical and its first physical qubit."""
        places, logical, physical = [], 0, 0
        for block in self.blocks:
            places.append((block, logical, physical))
            logical, physical = logical + block.qubits, physical + block.length
        return places

    @cached_property
    def circuit(self) -> Circuit:
        shapes, logical, ebits = [], [], []
        for block, _, start in self.placed():
            n, k, slots = block.n, block.k, np.arange(block.qubits)
            shapes.append((n, block.m, block.steps, start))
            logical.append(start + block.m + slots // k * n + slots % k)
            steps = start + block.m + n * np.arange(block.steps)
            ebits.append((steps[:, None] + np.arange(n - block.ebits, n)).ravel())
        ancillas = np.delete(np.arange(self.length), np.concatenate(logical))
        forward, backward = zip(*(_byte_tables(block.rows) for block in self.blocks), strict=True)
        return Circuit(
            np.array(shapes),
            np.array(forward),
            np.array(backward),
            np.concatenate(logical),
            ancillas,
            np.searchsorted(ancillas, np.concatenate(ebits)),
        )


def _whole(name: str, value: Any) -> int:
    try:
        return int(value) if isinstance(value, float) and value % 1 == 0 else operator.index(value)
    except TypeError:
        raise DecoderError(f"{name} must be a whole number, not {value!r}") from None


def _bits(rows: tuple[int, ...]) -> Array:
    return np.array(rows)[:, None] >> np.arange(len(rows))[::-1] & 1


@lru_cache(maxsize=64)
def _byte_tables(rows: tuple[int, ...]) -> Array:
    """The seed and its inverse, by [direction, byte of the input, value of that byte]."""
    size, bits = len(rows), _bits(rows)
    partner = np.arange(size) ^ 1
    both = np.array([bits, bits.T[partner][:, partner]])
    rows_by_bit = (both @ (1 << np.arange(size)[::-1]))[:, ::-1]
    by_byte = np.pad(rows_by_bit, ((0, 0), (0, 56 - size))).reshape(2, 7, 1, 8)
    return np.bitwise_xor.reduce(by_byte * (np.arange(256)[:, None] >> np.arange(8) & 1), axis=3)

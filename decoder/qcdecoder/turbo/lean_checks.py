"""Extra checks that cost two gates a data qubit, however many they are.

The check qubits are a register that accumulates the data, as that of a CRC does. In each round
they all take H and then S, and are paired off. The first of a pair controls X on one data qubit,
and the second then controls Z on it. A pair that has no data qubit takes a CZ.

Those two gates bring both parts of the data qubit's error into the register. They also pass an
error from one of the pair to the other, so the register is mixed at no further cost. After some
rounds an error is spread over all of it, and fails a random half of the checks.

What is lost against dense checks is that errors which meet one check qubit in successive rounds
can cancel before they have spread. That takes three data qubits.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qcdecoder.block import Array
from qcdecoder.turbo.extra_checks import Checks
from qcjit import compiled_leaf

NO_DATA = -1


@compiled_leaf
def _run(steps: Array, x: Array, z: Array, backward: bool) -> None:
    """Encode or unencode in place. Each bit of the integers is a Pauli operator of its own."""
    for number in range(len(steps)):
        at = len(steps) - 1 - number if backward else number
        first, second, data = steps[at, 0], steps[at, 1], steps[at, 2]
        for qubit in (first, second):
            if not backward:
                x[qubit], z[qubit] = z[qubit], x[qubit] ^ z[qubit]
        if data == NO_DATA:
            z[first] ^= x[second]
            z[second] ^= x[first]
        else:
            # Whichever gate acts later sees what the other did to the data qubit.
            z[first] ^= z[data] ^ (x[second] if backward else 0)
            z[second] ^= x[data] ^ (0 if backward else x[first])
            x[data] ^= x[first]
            z[data] ^= x[second]
        for qubit in (first, second):
            if backward:
                x[qubit], z[qubit] = x[qubit] ^ z[qubit], x[qubit]


@dataclass(frozen=True, eq=False)
class LeanChecks(Checks):
    """`steps[round, pair]` is the places in a word of the first, the second and the data qubit.

    The word has `qubits` data qubits.
    """

    steps: Array
    qubits: int
    light_paths: Callable[[], tuple[Array, Array]]

    @property
    def count(self) -> int:
        return 2 * int(self.steps.shape[1])

    @property
    def arrays(self) -> tuple[Array, ...]:
        return (self.steps,)

    @property
    def pass_chance(self) -> float:
        """An estimate with three wrong qubits, at random places, is the likeliest to pass."""
        return min(1.0, super().pass_chance + 2 / self.qubits**2)

    def repair_risk(self, tried: float) -> float:
        """Two wrong qubits may fail the same checks as a third, which a repair then takes."""
        return super().repair_risk(tried) + 4 / self.qubits

    @cached_property
    def masks(self) -> Array:
        x, z = np.zeros((2, self.qubits + self.count), dtype=np.int64)
        z[self.qubits :] = 1 << np.arange(self.count)
        _run(self.steps.reshape(-1, 3), x, z, False)
        return np.column_stack([0 * x, x, z, x ^ z])

    def _through(self, word: Array, *, backward: bool) -> Array:
        x, z = (word >> 1).astype(np.int64), (word & 1).astype(np.int64)
        _run(self.steps.reshape(-1, 3), x, z, backward)
        return (2 * x + z).astype(np.uint8)

    def encode(self, data: Array, ancillas: Array) -> Array:
        return self._through(np.concatenate([data, ancillas]), backward=False)

    def unencode(self, word: Array) -> tuple[Array, Array]:
        inputs = self._through(word, backward=True)
        return inputs[: self.qubits], inputs[self.qubits :]

    def data(self, words: Array) -> Array:
        data = np.empty((len(words), self.qubits), dtype=np.uint8)
        for row, word in zip(data, words, strict=True):
            row[:] = self.unencode(word)[0]
        return data

"""What a decoder is told of the noise."""

from typing import Any, NamedTuple

import numpy as np

from qcdecoder.arguments import checked_erasures, checked_priors
from qcdecoder.block import Array


class Noise(NamedTuple):
    """Every decoder takes one of these in place of plain priors.

    `priors` is by [1 or shot, qubit, Pauli], and `erased` by [0 or shot, qubit]. Where `bursts` has
    a row for each qubit, it holds the priors within a burst, and `priors` those between bursts.
    `chain[a, b]` is then the chance that a qubit in state a is followed by one in state b, where
    state 1 is a burst. `steady` has the share of each state. The chain runs along the qubits in
    `order`, or in their own order if that is empty.
    """

    priors: Array
    erased: Array
    bursts: Array
    chain: Array
    steady: Array
    order: Array = np.zeros(0, np.int64)

    @classmethod
    def of(cls, priors: Any, qubits: int, shots: int, erased: Any = None) -> "Noise":
        """Memoryless noise, checked. A `Noise` passes as it is."""
        if isinstance(priors, Noise):
            return priors
        return cls(
            checked_priors(priors, qubits, shots),
            checked_erasures(erased, qubits, shots),
            np.zeros((0, 4), np.float32),
            np.eye(2),
            np.array([1.0, 0.0]),
        )

    def with_bursts(self, priors: Any, length: float, gap: float) -> "Noise":
        """`length` and `gap` are the mean lengths of a burst and of the gap between two."""
        return self._replace(
            bursts=checked_priors(priors, self.priors.shape[1])[0],
            chain=np.array([[1 - 1 / gap, 1 / gap], [1 / length, 1 - 1 / length]]),
            steady=np.array([gap, length]) / (gap + length),
        )

    def gathered(self, order: Array) -> "Noise":
        """The noise on a code whose qubit `order[j]` was sent as this noise's qubit j."""
        places, bursty = np.argsort(order), len(self.bursts) > 0
        return self._replace(
            priors=self.priors.take(places, axis=1),
            erased=self.erased.take(places, axis=1) if len(self.erased) else self.erased,
            bursts=self.bursts[places] if bursty else self.bursts,
            order=order if bursty else self.order,
        )

    def averaged(self) -> "Noise":
        """Each qubit's mean prior, for a decoder that cannot look for the bursts."""
        if not len(self.bursts):
            return self
        mean = self.steady[0] * self.priors + self.steady[1] * self.bursts
        return Noise.of(mean, len(self.bursts), len(mean))._replace(erased=self.erased)

    @property
    def is_shared(self) -> bool:
        """Whether one table of priors serves every shot, in every iteration."""
        return len(self.priors) == 1 and not len(self.erased) and not len(self.bursts)

    def tables(self, first: int, last: int) -> Array:
        """The priors of some shots, by [1 or shot, state, qubit, Pauli]."""
        tables = (self.priors if len(self.priors) == 1 else self.priors[first:last])[:, None]
        if len(self.bursts):
            tables = np.concatenate([tables, np.broadcast_to(self.bursts, tables.shape)], axis=1)
        if len(self.erased):
            tables = np.where(self.erased[first:last, None, :, None], np.float32(0.25), tables)
        return np.ascontiguousarray(tables)

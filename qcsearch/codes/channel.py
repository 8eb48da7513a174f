"""Memoryless Pauli channels and their hashing bounds."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError

Ratios = tuple[tuple[float, float, float], ...]
DEPOLARIZING: Ratios = ((1.0, 1.0, 1.0),)


@normalized
@dataclass(frozen=True)
class PauliChannel:
    """Independent Pauli errors on each qubit.

    Args:
        p: The mean probability that a qubit has an error.
        ratios: The proportions of X, Y and Z: one triple for all qubits, or one for each.

    >>> round(PauliChannel.depolarizing(0.1).hashing_bound(1 / 9), 5)
    0.16025
    """

    p: float
    ratios: Ratios = DEPOLARIZING

    def __post_init__(self) -> None:
        if not 0 <= self.p <= 1:
            raise InputError(f"p must be between 0 and 1, not {self.p}")
        table = _checked_triples(self.ratios)
        if not table.any():
            raise InputError("the proportions of X, Y and Z cannot all be 0")
        object.__setattr__(self, "p", float(self.p))
        object.__setattr__(self, "ratios", tuple(map(tuple, table.tolist())))
        if self.p > self._largest_p + 1e-12:
            raise InputError(f"at p={self.p} some qubit's error probability is above 1")

    @classmethod
    @normalized
    def depolarizing(cls, p: float) -> "PauliChannel":
        """X, Y and Z each have probability p/3.

        Args:
            p: The probability that a qubit has an error.
        """
        return cls(p)

    @classmethod
    @normalized
    def biased(cls, p: float, bias: float) -> "PauliChannel":
        """Noise with pX = pY, and more or less of Z.

        Args:
            p: The probability that a qubit has an error.
            bias: pZ / (pX + pY): 0.5 is depolarizing, and infinity only Z.
        """
        if not bias >= 0:
            raise InputError(f"bias must be 0 or more, not {bias}")
        return cls(p, ((0.0, 0.0, 1.0) if math.isinf(bias) else (1.0, 1.0, 2 * bias),))

    @classmethod
    def per_qubit(cls, probabilities: Any) -> "PauliChannel":
        """Noise that may differ from qubit to qubit.

        Args:
            probabilities: A row (pX, pY, pZ) for each physical qubit, or one row for all.
        """
        table = _checked_triples(probabilities)
        totals = table.sum(axis=1)
        if totals.max() > 1 + 1e-12:
            raise InputError(f"the probabilities of qubit {totals.argmax() + 1} sum to more than 1")
        if not table.any():
            return cls(0.0)
        return cls(min(1.0, float(f"{totals.mean():.15g}")), tuple(map(tuple, table.tolist())))

    @normalized
    def at(self, p: float) -> "PauliChannel":
        """The same kind of noise at another strength.

        Args:
            p: The new mean probability of an error.
        """
        return PauliChannel(p, self.ratios)

    @cached_property
    def _unit_errors(self) -> Array:
        table = np.array(self.ratios)[:, [2, 0, 1]]
        return table / table.sum(axis=1).mean()

    @property
    def _largest_p(self) -> float:
        return 1 / self._unit_errors.sum(axis=1).max()

    def _priors_at(self, p: float) -> Array:
        errors = p * self._unit_errors
        return np.column_stack([np.maximum(0, 1 - errors.sum(axis=1)), errors])

    @normalized
    def priors(self, length: int) -> Array:
        """The probabilities of I, Z, X and Y on each of `length` qubits.

        Args:
            length: The number of physical qubits.
        """
        if len(self.ratios) not in (1, length):
            raise InputError(
                f"the channel describes {len(self.ratios)} qubits, but the code has {length}"
            )
        return np.array(np.broadcast_to(self._priors_at(self.p), (length, 4)), order="C")

    def _hashing_rate_at(self, p: float) -> float:
        priors = self._priors_at(p)
        return 1 + float((priors * np.log2(np.maximum(priors, 1e-300))).sum(axis=1).mean())

    def hashing_rate(self) -> float:
        """The rate that random stabilizer codes reach here: 1 less the mean entropy."""
        return self._hashing_rate_at(self.p)

    @normalized
    def hashing_bound(self, rate: float, ebit_rate: float = 0.0) -> float:
        """The p at which noise of this kind first brings the hashing rate down to `rate`.

        Args:
            rate: The logical qubits for each physical qubit.
            ebit_rate: The ebits consumed for each physical qubit. They add to the hashing rate.

        >>> round(PauliChannel(0).hashing_bound(1 / 4, ebit_rate=3 / 4), 3)
        0.355
        """
        from scipy.optimize import brentq, minimize_scalar

        if not 0 <= rate <= 1:
            raise InputError(f"a rate must be between 0 and 1, not {rate}")
        if not 0 <= ebit_rate <= 1 - rate + 1e-9:
            raise InputError(f"an ebit rate must be between 0 and 1 less the rate, not {ebit_rate}")
        rate -= ebit_rate
        # The hashing rate is convex in p, so it crosses `rate` once before its minimum.
        worst = minimize_scalar(self._hashing_rate_at, bounds=(0, self._largest_p))
        if worst.fun >= rate:
            return float(worst.x)
        return float(brentq(lambda p: self._hashing_rate_at(p) - rate, 0, worst.x))

    def describe(self) -> str:
        """The kind of noise, without p: `depolarizing`, `X:Y:Z` or `per-qubit-DIGEST`."""
        if len(self.ratios) > 1:
            return "per-qubit-" + hashlib.sha256(repr(self.ratios).encode()).hexdigest()[:16]
        x, y, z = self.ratios[0]
        return "depolarizing" if x == y == z else f"{x!r}:{y!r}:{z!r}"


def parse_channel(description: str, p: float) -> PauliChannel:
    """The inverse of `describe`, for channels that treat all qubits alike."""
    if description == "depolarizing":
        return PauliChannel(p)
    try:
        x, y, z = map(float, description.split(":"))
    except ValueError:
        raise InputError(
            f"{description!r} is not a channel: write depolarizing, or proportions X:Y:Z"
        ) from None
    return PauliChannel(p, ((x, y, z),))


def _checked_triples(values: Any) -> Array:
    try:
        table = np.atleast_2d(np.array(values, dtype=np.float64))
    except (TypeError, ValueError):
        table = np.zeros(0)
    if table.ndim != 2 or table.shape[1] != 3 or not table.size:
        raise InputError("a Pauli channel needs three numbers, for X, Y and Z, on each row")
    if not (np.isfinite(table).all() and (table >= 0).all()):
        raise InputError("the numbers of a Pauli channel must be finite, and 0 or more")
    return table


def require_qubits_alike(channel: PauliChannel, who_needs: str) -> None:
    """Refuse noise that differs from qubit to qubit. `who_needs` opens the message."""
    if len(channel.ratios) > 1:
        raise InputError(f"{who_needs} a channel that treats all qubits alike")

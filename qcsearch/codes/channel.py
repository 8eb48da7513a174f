"""Pauli channels, with any erasures and bursts, and their hashing bounds."""

import hashlib
import math
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from qcdecoder.noise import Noise
from qcsearch.codes.burst_entropy import unknown_bursts_bits
from qcsearch.codes.options import NOISE_OPTIONS
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError
from qcsearch.support.reprs import brief

Ratios = tuple[tuple[float, float, float], ...]
DEPOLARIZING: Ratios = ((1.0, 1.0, 1.0),)


@normalized
@brief
@dataclass(frozen=True)
class PauliChannel:
    """Pauli errors on each qubit, which are independent unless they come in bursts.

    Args:
        p: The mean probability that a qubit has an error, outside erasures and bursts.
        ratios: The proportions of X, Y and Z: one triple for all qubits, or one for each.
        erasure: The probability that a qubit is erased. It then gets I, X, Y or Z with equal
            chances, and the decoder is told.
        burst_p: What takes the place of p within a burst. Bursts follow a two-state Markov chain
            along the qubits, from its steady state, and the decoder is not told where they are.
        burst_length: The mean length of a burst, or 0 for none.
        burst_gap: The mean length of the gap between two bursts.

    >>> round(PauliChannel.depolarizing(0.1).hashing_bound(1 / 9), 5)
    0.16025
    >>> PauliChannel(0, erasure=0.125).hashing_rate()
    0.75
    """

    p: float
    ratios: Ratios = DEPOLARIZING
    _: KW_ONLY
    erasure: float = 0.0
    burst_p: float = 0.0
    burst_length: float = 0.0
    burst_gap: float = 0.0

    def __post_init__(self) -> None:
        for name in ("p", "erasure", "burst_p"):
            if not 0 <= (value := getattr(self, name)) <= 1:
                raise InputError(f"{name.replace('_', ' ')} must be between 0 and 1, not {value}")
        lengths = self.burst_length, self.burst_gap
        if (self.burst_p or any(lengths)) and not all(1 <= each < math.inf for each in lengths):
            raise InputError(
                "bursts need a burst length and a burst gap, each finite and at least 1 qubit, "
                "not {:g} and {:g}".format(*lengths)
            )
        table = _checked_triples(self.ratios)
        if not table.any():
            raise InputError("the proportions of X, Y and Z cannot all be 0")
        for name in ("p", *NOISE_OPTIONS):
            object.__setattr__(self, name, float(getattr(self, name)))
        object.__setattr__(self, "ratios", tuple(map(tuple, table.tolist())))
        if (worst := max(self.p, self.burst_p)) > self._largest_p + 1e-12:
            raise InputError(f"at p={worst} some qubit's error probability is above 1")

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
        """The same kind of noise at another strength, with its erasures and bursts as they are.

        Args:
            p: The new mean probability of an error.
        """
        return replace(self, p=p)

    @property
    def _level(self) -> float:
        """The strength of the noise, on a line along which errors and erasures grow together."""
        return self.p + self.erasure

    def _at_level(self, level: float) -> "PauliChannel":
        if not self.erasure:
            return self.at(level)
        p, erasure = (float(f"{level * x / self._level:.12g}") for x in (self.p, self.erasure))
        return replace(self, p=p, erasure=erasure)

    def _level_bound(self, rate: float, ebit_rate: float = 0.0) -> float:
        """The level at which the hashing rate comes down to `rate`."""
        from scipy.optimize import brentq

        if not self.erasure:
            return self.hashing_bound(rate, ebit_rate)
        rate = min(_net_rate(rate, ebit_rate), 1 - 1e-6)
        levels = np.linspace(1e-9, min(1, self._largest_p), 41)
        past = next((x for x in levels if self._at_level(x).hashing_rate() < rate), None)
        if past is None:
            return float(levels[-1])
        return float(brentq(lambda x: self._at_level(x).hashing_rate() - rate, levels[0], past))

    @property
    def _burst_share(self) -> float:
        return self.burst_length and self.burst_length / (self.burst_length + self.burst_gap)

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
        """The probabilities of I, Z, X and Y on each of `length` qubits, if it is not erased.

        With bursts, these are the means over bursts and gaps.

        Args:
            length: The number of physical qubits.
        """
        share = self._burst_share
        return self._table(self.p + share * (self.burst_p - self.p), length)

    def _shifted_priors(self, draws: Array) -> Array:
        """The prior of the error that each uniform number draws, shifted by that error."""
        require_memoryless(self, "EXIT curves", erasures=True)
        prior, kept = self.priors(1)[0], 1 - self.erasure
        errors = np.searchsorted(kept * prior.cumsum()[:3], draws, side="right")
        return np.where(draws[:, None] < kept, prior[errors[:, None] ^ np.arange(4)], 0.25)

    def _table(self, p: float, length: int) -> Array:
        if len(self.ratios) not in (1, length):
            raise InputError(
                f"the channel describes {len(self.ratios)} qubits, but the code has {length}"
            )
        return np.array(np.broadcast_to(self._priors_at(p), (length, 4)), order="C")

    def _noise(self, length: int, shots: int = 1, erased: Any = None) -> Noise:
        """What the decoder is told."""
        noise = Noise.of(self._table(self.p, length), length, shots, erased)
        if not self.burst_length:
            return noise
        priors = self._table(self.burst_p, length)
        return noise.with_bursts(priors, self.burst_length, self.burst_gap)

    def _entropy_at(self, p: float) -> float:
        """In bits, of a qubit that is not erased, given the errors before it."""

        def bits(priors: Array) -> float:
            return -float((priors * np.log2(np.maximum(priors, 1e-300))).sum(axis=1).mean())

        entropy, share = bits(self._priors_at(p)), self._burst_share
        if not share:
            return entropy
        chain = self.burst_p, self.burst_length, self.burst_gap, self.erasure
        told = entropy + share * (bits(self._priors_at(self.burst_p)) - entropy)
        return told + unknown_bursts_bits(p, *chain)

    def _hashing_rate_at(self, p: float) -> float:
        return 1 - 2 * self.erasure - (1 - self.erasure) * self._entropy_at(p)

    def hashing_rate(self) -> float:
        """The rate that random stabilizer codes reach here: 1 less the mean entropy.

        The entropy is that given the heralds of any erasures. With bursts it is the entropy rate
        of the errors, to one who is not told where the bursts are.
        """
        return self._hashing_rate_at(self.p)

    @normalized
    def erasure_bound(self, rate: float, ebit_rate: float = 0.0) -> float:
        """The erasure probability at which, with this p, the hashing rate comes down to `rate`.

        Args:
            rate: The logical qubits for each physical qubit.
            ebit_rate: The ebits consumed for each physical qubit. They add to the hashing rate.

        >>> PauliChannel(0).erasure_bound(1 / 2)
        0.25
        """
        entropy = self._entropy_at(self.p)
        spare = 1 - entropy - _net_rate(rate, ebit_rate)
        return spare / (2 - entropy) if spare > 0 else 0.0

    @normalized
    def hashing_bound(self, rate: float, ebit_rate: float = 0.0) -> float:
        """The p at which noise of this kind first brings the hashing rate down to `rate`.

        It is 0 where erasures or bursts alone do that.

        Args:
            rate: The logical qubits for each physical qubit.
            ebit_rate: The ebits consumed for each physical qubit. They add to the hashing rate.

        >>> round(PauliChannel(0).hashing_bound(1 / 4, ebit_rate=3 / 4), 3)
        0.355
        """
        from scipy.optimize import brentq, minimize_scalar

        rate = _net_rate(rate, ebit_rate)
        if self._hashing_rate_at(0) < rate:
            return 0.0
        # The hashing rate is convex in p, so it crosses `rate` once before its minimum.
        worst = minimize_scalar(self._hashing_rate_at, bounds=(0, self._largest_p))
        if worst.fun >= rate:
            return float(worst.x)
        return float(brentq(lambda p: self._hashing_rate_at(p) - rate, 0, worst.x))

    def describe(self) -> str:
        """The proportions of X, Y and Z, by name: `depolarizing`, `X:Y:Z` or `per-qubit-DIGEST`."""
        if len(self.ratios) > 1:
            return "per-qubit-" + hashlib.sha256(repr(self.ratios).encode()).hexdigest()[:16]
        x, y, z = self.ratios[0]
        return "depolarizing" if x == y == z else f"{x!r}:{y!r}:{z!r}"


def _net_rate(rate: float, ebit_rate: float) -> float:
    if not 0 <= rate <= 1:
        raise InputError(f"a rate must be between 0 and 1, not {rate}")
    if not 0 <= ebit_rate <= 1 - rate + 1e-9:
        raise InputError(f"an ebit rate must be between 0 and 1 less the rate, not {ebit_rate}")
    return rate - ebit_rate


def parse_channel(description: str, p: float, **options: Any) -> PauliChannel:
    """The inverse of `describe`, for channels that treat all qubits alike."""
    if description == "depolarizing":
        return PauliChannel(p, **options)
    try:
        x, y, z = map(float, description.split(":"))
    except ValueError:
        raise InputError(
            f"{description!r} is not a channel: write depolarizing, or proportions X:Y:Z"
        ) from None
    return PauliChannel(p, ((x, y, z),), **options)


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


def require_memoryless(channel: PauliChannel, who: str, *, erasures: bool = False) -> None:
    """Refuse bursts, and erasures too unless they are allowed. `who` opens the message."""
    if channel.burst_length or (channel.erasure and not erasures):
        kind = "bursts" if channel.burst_length else "erasures"
        raise InputError(f"{who} cannot take {kind}: `simulate` can")

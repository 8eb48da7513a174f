"""Counts from a simulation, and the rates and intervals that follow from them."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

CONFIDENCE = 0.95
COUNTS = ("shots", "errors", "qubit_errors", "qubit_errors_squared", "iterations")
# Rows of the first release lack these, so they need not account for every error.
ERROR_KINDS = ("unconverged_errors", "converged_errors", "flagged_errors")


def binomial_interval(hits: float, trials: float) -> tuple[float, float]:
    """The Clopper-Pearson interval.

    >>> [round(end, 4) for end in binomial_interval(0, 100)]
    [0.0, 0.0362]
    """
    from scipy.special import betaincinv

    tail = (1 - CONFIDENCE) / 2
    low = betaincinv(hits, trials - hits + 1, tail) if hits > 0 else 0.0
    high = betaincinv(hits + 1, trials - hits, 1 - tail) if hits < trials else 1.0
    return float(low), float(high)


@dataclass(frozen=True, kw_only=True)
class Tally:
    """The counts of an experiment's first shots.

    Attributes:
        metadata: The experiment's `metadata()`.
        shots: How many were decoded.
        errors: The shots with any wrong logical qubit.
        qubit_errors: The wrong logical qubits, summed over shots.
        qubit_errors_squared: The square of each shot's wrong qubits, likewise.
        iterations: Summed over shots.
        seconds: Summed over workers.
        unconverged_errors: The errors in shots that ran out of iterations before they settled.
        converged_errors: The errors in shots that settled on a wrong word.
        flagged_errors: The errors, of those two kinds, that failed the extra checks, or whose list
            reached its cap.
        failed_shots: The numbers of the failed shots that were recorded, for `replay_shot`.

    >>> Tally(metadata={}, shots=100, errors=5, converged_errors=2).unclassified_errors
    3
    """

    metadata: Mapping[str, Any]
    shots: int = 0
    errors: int = 0
    qubit_errors: int = 0
    qubit_errors_squared: int = 0
    iterations: int = 0
    seconds: float = 0.0
    unconverged_errors: int = 0
    converged_errors: int = 0
    flagged_errors: int = 0
    failed_shots: tuple[int, ...] = ()

    def __add__(self, other: "Tally") -> "Tally":
        names = *COUNTS, *ERROR_KINDS, "seconds"
        sums = {name: getattr(self, name) + getattr(other, name) for name in names}
        # A shot's number means nothing in another random stream.
        same = self.metadata.get("rng_seed") == other.metadata.get("rng_seed")
        failed = self.failed_shots + (other.failed_shots if same else ())
        return Tally(metadata=self.metadata, failed_shots=failed, **sums)

    @property
    def unclassified_errors(self) -> int:
        """The errors whose kind is unknown, for the file that holds them did not record it."""
        return self.errors - self.unconverged_errors - self.converged_errors

    @property
    def _kinds_fit(self) -> bool:
        return self.flagged_errors <= self.errors - self.unclassified_errors <= self.errors

    @property
    def wer(self) -> float:
        return self.errors / max(1, self.shots)

    @property
    def qer(self) -> float:
        """The qubit error rate, or NaN if a result file was stripped of its qubit counts."""
        if self.errors and not self.qubit_errors:
            return math.nan
        return self.qubit_errors / max(1, self.shots * self.metadata["qubits"])

    @property
    def random_code_wer(self) -> float | None:
        """For a short code, that of a random one of its size under its noise, if there is one."""
        from qcsearch.error_rates.results.random_codes import figure_beside

        return figure_beside(self.metadata)

    @property
    def wer_interval(self) -> tuple[float, float]:
        return binomial_interval(self.errors, self.shots)

    @property
    def qer_interval(self) -> tuple[float, float]:
        """A binomial interval on the effective number of qubits, for they fail in clusters."""
        qubits, rate, trials = self.metadata["qubits"], self.qer, float(self.shots)
        if math.isnan(rate):
            return 0.0, self.wer_interval[1]
        variance = self.qubit_errors_squared / qubits**2 / max(1, self.shots) - rate**2
        if variance > 0:
            trials *= min(qubits, rate * (1 - rate) / variance)
        low, high = binomial_interval(rate * trials, trials)
        return low, min(high, self.wer_interval[1])

    def overlaps(self, other: "Tally") -> bool:
        """Whether the two WER intervals share a point.

        Args:
            other: Another tally.
        """
        (low, high), (other_low, other_high) = self.wer_interval, other.wer_interval
        return low <= other_high and other_low <= high

    def to_json(self) -> dict[str, Any]:
        """The settings, counts, rates and intervals, as `simulate --json` prints them."""
        fields = asdict(self)
        return {
            **fields.pop("metadata"),
            **fields,
            "unclassified_errors": self.unclassified_errors,
            "failed_shots": list(self.failed_shots),
            "seconds": round(self.seconds, 3),
            "wer": self.wer,
            "wer_interval": list(self.wer_interval),
            "qer": self.qer,
            "qer_interval": list(self.qer_interval),
            **({} if (figure := self.random_code_wer) is None else {"random_code_wer": figure}),
        }

    def __str__(self) -> str:
        if not self.shots:
            return "no shots"
        low, high = self.wer_interval
        return f"{self.wer:.3g} [{low:.2g}, {high:.2g}] ({self.errors:,} of {self.shots:,})"

"""Counts from a simulation, and the rates and intervals that follow from them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from qcsearch.codes.options import noise_text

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


def rate_text(hits: int, trials: int, digits: int = 3) -> str:
    """A counted rate, with its interval and its counts."""
    if not trials:
        return "no shots"
    low, high = (f"{end:.{max(2, digits - 1)}g}" for end in binomial_interval(hits, trials))
    return f"{hits / trials:.{digits}g} [{low}, {high}] ({hits:,} of {trials:,})"


def decoder_of(about: Mapping[str, Any]) -> str:
    """`turbo`, `siso`, `list` or `bp-osd`, from an experiment's settings."""
    staged = "turbo" if about.get("inner_seed") or about.get("inner") else "siso"
    return str(about.get("algorithm") or ("list" if about.get("tail_biting") else staged))


def point_text(about: Mapping[str, Any]) -> str:
    """The code, its size and its noise, as far as some metadata tell them."""
    name = str(about.get("code") or about.get("outer") or "")
    parts = [
        name if len(name) <= 60 else f"{name[:57]}...",
        f"K={about['qubits']}" if "qubits" in about else "",
        noise_text(about) if "p" in about else "",
    ]
    return ", ".join(filter(None, parts))


@dataclass(frozen=True, kw_only=True)
class PostSelection:
    """What is left of an experiment's first shots, once the less confident ones are dropped.

    Attributes:
        min_confidence: A shot is kept if the decoder's confidence is this or more.
        shots: How many were held to this threshold: those of the tally, unless a run that was
            catching up on stored shots was stopped.
        kept: How many of them were kept.
        errors: The kept shots with any wrong logical qubit.

    >>> selection = PostSelection(min_confidence=0.99, shots=1000, kept=800, errors=2)
    >>> selection.yield_, selection.wer
    (0.8, 0.0025)
    """

    min_confidence: float
    shots: int = 0
    kept: int = 0
    errors: int = 0

    def __add__(self, other: "PostSelection") -> "PostSelection":
        names = "shots", "kept", "errors"
        return replace(self, **{name: getattr(self, name) + getattr(other, name) for name in names})

    @property
    def yield_(self) -> float:
        """The share of the shots that were kept."""
        return self.kept / max(1, self.shots)

    @property
    def yield_interval(self) -> tuple[float, float]:
        return binomial_interval(self.kept, self.shots)

    @property
    def wer(self) -> float:
        """That of the kept shots, or NaN if there are none."""
        return self.errors / self.kept if self.kept else math.nan

    @property
    def wer_interval(self) -> tuple[float, float]:
        return binomial_interval(self.errors, self.kept)

    def to_json(self) -> dict[str, Any]:
        """The counts, rates and intervals. With no shot kept, `wer` is None."""
        return {
            **asdict(self),
            "yield": self.yield_,
            "yield_interval": list(self.yield_interval),
            "wer": self.wer if self.kept else None,
            "wer_interval": list(self.wer_interval),
        }

    def __repr__(self) -> str:
        share, wer = f"{self.yield_:.4g}", rate_text(self.errors, self.kept)
        return f"<PostSelection at {self.min_confidence!r}: yield {share}, WER {wer}>"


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
        post_selection: The counts at each threshold of confidence.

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
    post_selection: tuple[PostSelection, ...] = ()

    def __add__(self, other: "Tally") -> "Tally":
        names = *COUNTS, *ERROR_KINDS, "seconds"
        sums = {name: getattr(self, name) + getattr(other, name) for name in names}
        # A shot's number means nothing in another random stream.
        same = self.metadata.get("rng_seed") == other.metadata.get("rng_seed")
        failed = self.failed_shots + (other.failed_shots if same else ())
        levels = dict.fromkeys([*self._thresholds, *other._thresholds])
        selected = tuple(self._selection(level) + other._selection(level) for level in levels)
        return Tally(metadata=self.metadata, failed_shots=failed, post_selection=selected, **sums)

    @property
    def _thresholds(self) -> list[float]:
        return [each.min_confidence for each in self.post_selection]

    def _selection(self, threshold: float) -> PostSelection:
        known = (each for each in self.post_selection if each.min_confidence == threshold)
        return next(known, None) or PostSelection(min_confidence=threshold)

    def _at_thresholds(self, thresholds: Iterable[float]) -> "Tally":
        """With just these, and no shots at those that it lacks."""
        return replace(self, post_selection=tuple(map(self._selection, thresholds)))

    @property
    def p(self) -> float:
        """The error probability."""
        return float(self.metadata["p"])

    @property
    def decoder(self) -> str:
        """`turbo`, `siso`, `list` or `bp-osd`."""
        return decoder_of(self.metadata)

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
        fields, selected = asdict(self), [each.to_json() for each in self.post_selection]
        del fields["post_selection"]
        return {
            **fields.pop("metadata"),
            "decoder": self.decoder,
            **fields,
            "unclassified_errors": self.unclassified_errors,
            "failed_shots": list(self.failed_shots),
            "seconds": round(self.seconds, 3),
            "wer": self.wer,
            "wer_interval": list(self.wer_interval),
            "qer": self.qer,
            "qer_interval": list(self.qer_interval),
            **({} if (figure := self.random_code_wer) is None else {"random_code_wer": figure}),
            **({"post_selection": selected} if selected else {}),
        }

    def __str__(self) -> str:
        return rate_text(self.errors, self.shots)

    def __repr__(self) -> str:
        count = len(self.post_selection)
        selected = f", {count} threshold{'s' * (count > 1)} of confidence" * bool(count)
        return f"<Tally {point_text(self.metadata)}: WER {self}{selected}>"

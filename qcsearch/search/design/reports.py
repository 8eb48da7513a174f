"""What a design reports: its winner, whether that met its targets, and how to check it."""

import math
import shlex
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qcsearch.catalog.model import Catalog
from qcsearch.codes.options import noise_text
from qcsearch.codes.tail_biting import TailBitingCode
from qcsearch.codes.turbo import TurboCode
from qcsearch.error_rates.results.tally import Tally
from qcsearch.seeds.seed import Seed
from qcsearch.support.outputs import is_named_file
from qcsearch.support.textfiles import PathLike


def missed_targets(
    tallies: Sequence[Tally], limits: tuple[float, float], advice: tuple[str, str]
) -> tuple[str, ...]:
    """A sentence for the waterfall and the floor, where the WER is over its limit or unknown."""
    misses = []
    for part, tally, limit, remedy in zip(
        ("waterfall", "floor"), tallies, limits, advice, strict=True
    ):
        at = f"at {noise_text(tally.metadata)}"
        if not tally.shots:
            misses.append(f"The {part} was not measured {at}. Try a longer --time-limit.")
        elif tally.wer > limit:
            verb = "misses" if tally.wer_interval[0] > limit else "may miss"
            misses.append(f"The {part} {verb} its target of {limit:g} {at}: WER {tally}. {remedy}")
    return tuple(misses)


@dataclass(frozen=True, kw_only=True, repr=False)
class Report(ABC):
    catalog: Catalog
    tallies: tuple[Tally, ...]
    misses: tuple[str, ...] = ()
    construction: str = "turbo"
    exit_threshold: float
    counts: Mapping[str, int]
    rng_seed: int
    seconds: float

    @abstractmethod
    def _code_options(self, output: PathLike) -> dict[str, Any]:
        """The options of `simulate` that name the winner."""

    @property
    @abstractmethod
    def _winner(self) -> str: ...

    def __repr__(self) -> str:
        rates = (
            f"{each.errors:,} of {each.shots:,} at {noise_text(each.metadata)}"
            for each in self.tallies
        )
        misses = f"; misses: {len(self.misses)}" * bool(self.misses)
        return f"<{type(self).__name__} {self._winner}; lost {' and '.join(rates)}{misses}>"

    def check_command(self, output: PathLike) -> str:
        """The `simulate` line that measures the winner, as stored in `output`, on other shots.

        Args:
            output: The catalog file.
        """
        first = self.tallies[0].metadata
        erasures = (str(tally.metadata.get("erasure")) for tally in self.tallies)
        options = {
            **self._code_options(output),
            "p": ",".join(dict.fromkeys(str(tally.metadata["p"]) for tally in self.tallies)),
            **({"erasure": ",".join(dict.fromkeys(erasures))} if "erasure" in first else {}),
            **({} if first["channel"] == "depolarizing" else {"channel": first["channel"]}),
            **({} if first.get("tail_biting") else {"iterations": first["max_iterations"]}),
            "rng-seed": self.rng_seed + 1,
        }
        words = (f"--{name} {shlex.quote(str(value))}" for name, value in options.items())
        return f"qcsearch simulate {' '.join(words)}"

    def to_json(self, output: PathLike) -> dict[str, Any]:
        """The catalog, with the rest of the report in its field `run`.

        Args:
            output: The catalog file, which the `check` command names.
        """
        run = {
            "exit_threshold": None if math.isnan(self.exit_threshold) else self.exit_threshold,
            "construction": self.construction,
            "random_code_wer": [tally.random_code_wer for tally in self.tallies],
            "hashing_bound": self.tallies[0].metadata["hashing_bound"],
            "misses": list(self.misses),
            "check": self.check_command(output),
            "counts": dict(self.counts),
            "rng_seed": self.rng_seed,
            "seconds": round(self.seconds, 1),
        }
        return {**self.catalog.to_json(), "run": run}


@dataclass(frozen=True, kw_only=True, repr=False)
class DesignReport(Report):
    """The winning pair of a `design`.

    Attributes:
        catalog: Its entries, and the pair with its simulations.
        outer: The outer seed, under its name in the output.
        inner: The inner seed, likewise.
        tallies: Its rates at the waterfall and the floor, on shots that took no part in the choice.
        construction: `turbo`.
        exit_threshold: The threshold that its EXIT curves predict.
        counts: How many seeds were sampled, rejected and measured.
        rng_seed: The seed of the search.
        seconds: How long the run took.
        misses: A sentence, with what to try, for each target that those rates miss: a WER of 0.2
            at the waterfall, and 0.01 at the floor.
    """

    outer: Seed
    inner: Seed

    @property
    def _winner(self) -> str:
        return " and ".join(f"{seed.name[:40]!r} {seed.shape}" for seed in (self.outer, self.inner))

    def _code_options(self, output: PathLike) -> dict[str, Any]:
        seeds = {
            role: f"{output}:{seed.name}" if is_named_file(output) else seed.inline()
            for role, seed in (("outer", self.outer), ("inner", self.inner))
        }
        return {**seeds, "qubits": self.tallies[0].metadata["qubits"]}


@dataclass(frozen=True, kw_only=True, repr=False)
class CodeReport(Report):
    """The code that `design_code` made.

    Attributes:
        catalog: The code as it is stored, with its simulations.
        code: The code itself, under its name in the output.
        tallies: Its rates at the waterfall and the floor, on shots that took no part in the choice.
        misses: A sentence, with what to try, for each target that those rates miss.
        construction: `turbo` or `tail-biting`.
        exit_threshold: The threshold that its EXIT curves predict, or NaN for a tail-biting code.
            With erasures it is the sum of their probability and p, both scaled together.
        counts: How many seeds were `measured` in full and `bred`, or how many codes were `raced`.
        rng_seed: The seed of the search.
        seconds: How long the run took.
    """

    code: TurboCode | TailBitingCode

    @property
    def _winner(self) -> str:
        code = self.code
        return f"{code.name[:40]!r}: {self.construction} [[{code.length}, {code.qubits}]]"

    def _code_options(self, output: PathLike) -> dict[str, Any]:
        return {"code": f"{output if is_named_file(output) else 'CATALOG'}:{self.code.name}"}

"""What every design reports: whether it met its targets, and how to check it."""

import os
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from qcsearch.error_rates.results.tally import Tally
from qcsearch.support.textfiles import PathLike


def missed_targets(
    tallies: Sequence[Tally], limits: tuple[float, float], advice: tuple[str, str]
) -> tuple[str, ...]:
    """A sentence for the waterfall and the floor, where the WER is over its limit or unknown."""
    misses = []
    for part, tally, limit, remedy in zip(
        ("waterfall", "floor"), tallies, limits, advice, strict=True
    ):
        at = f"at p={tally.metadata['p']:g}"
        if not tally.shots:
            misses.append(f"The {part} was not measured {at}. Try a longer --time-limit.")
        elif tally.wer > limit:
            verb = "misses" if tally.wer_interval[0] > limit else "may miss"
            misses.append(f"The {part} {verb} its target of {limit:g} {at}: WER {tally}. {remedy}")
    return tuple(misses)


def is_file(output: PathLike) -> bool:
    """What went to standard output is in no file that a later command could name."""
    return str(output) == os.fspath(output)


def simulate_line(code: Mapping[str, Any], tallies: Sequence[Tally], rng_seed: int) -> str:
    """The command that measures a code, given as options, at the tallies' points on other shots."""
    channel = tallies[0].metadata["channel"]
    options = {
        **code,
        "p": ",".join(str(tally.metadata["p"]) for tally in tallies),
        **({} if channel == "depolarizing" else {"channel": channel}),
        "iterations": tallies[0].metadata["max_iterations"],
        "rng-seed": rng_seed + 1,
    }
    words = (f"--{name} {shlex.quote(str(value))}" for name, value in options.items())
    return f"qcsearch simulate {' '.join(words)}"


def run_fields(report: Any, output: PathLike) -> dict[str, Any]:
    """A report's catalog, with the rest of it in the field `run`."""
    run = {
        "exit_threshold": report.exit_threshold,
        "hashing_bound": report.tallies[0].metadata["hashing_bound"],
        "misses": list(report.misses),
        "check": report.check_command(output),
        "counts": dict(report.counts),
        "rng_seed": report.rng_seed,
        "seconds": round(report.seconds, 1),
    }
    return {**report.catalog.to_json(), "run": run}

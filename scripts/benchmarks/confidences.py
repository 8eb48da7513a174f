"""Counts the list decoder's failures beside those that its confidences predict.

usage: scripts/python -m benchmarks.confidences [--seconds S] [--rng-seed S] [--verbose] [RING ...]

Shots are binned by 1 - confidence. The tables are those of docs/guides/confidence.md. The exit
status is 1 if some bin has over twice the predicted failures, or some run under half or over 1.5
times, beyond chance.
"""

import argparse
import time
from typing import NamedTuple

import numpy as np
from scipy.stats import poisson

from qcsearch import Experiment, PauliChannel, TailBitingCode, load_code, load_seed
from qcsearch.codes.finite import Code
from qcsearch.error_rates.simulation.shots import ShotRange, run_shots
from qcsearch.support.compiling import Array

EDGES = np.array([0, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 0.5])
CHANCE = 1e-3


class Ring(NamedTuple):
    """A shipped code, or a seed with its logical qubits and extra checks. At `p` it fails often."""

    p: float
    seed: str = ""
    qubits: int = 0
    checks: int = 0

    def code(self, name: str) -> Code:
        if not self.seed:
            return load_code(name)
        return TailBitingCode(load_seed(self.seed), self.qubits, checks=self.checks)


RINGS = {
    "short-48-6": Ring(0.07),
    "short-72-12": Ring(0.07),
    "short-126-28": Ring(0.07),
    "light": Ring(0.03, "best-3-1-1", 16),
    "light-checks": Ring(0.04, "best-3-1-1", 16, 14),
    "degenerate": Ring(0.06, "best-4-1-2", 12, 8),
    "no-checks": Ring(0.05, "best-3-1-4-outer", 24),
    "long": Ring(0.035, "best-3-1-3-outer", 90, 10),
}


def channels(p: float) -> dict[str, PauliChannel]:
    return {
        "depolarizing": PauliChannel(p),
        "bias 10": PauliChannel.biased(1.2 * p, 10),
        "erasures": PauliChannel(p / 2, erasure=2 * p),
        "bursts": PauliChannel(p / 10, burst_p=0.5, burst_length=10, burst_gap=200),
    }


def binned(experiment: Experiment, seconds: float) -> Array:
    """Rows of the shots, the failures and the predicted failures, by bin."""
    run_shots(ShotRange(experiment, 0, 1))
    table, shots, began = np.zeros((3, len(EDGES))), 0, time.process_time()
    while time.process_time() - began < seconds:
        outcomes = run_shots(ShotRange(experiment, shots, 64 + shots // 8))
        doubts = 1 - outcomes.confidences
        bins = np.searchsorted(EDGES, doubts, side="right") - 1
        for row, weights in enumerate([None, outcomes.wrong_qubits > 0, doubts]):
            table[row] += np.bincount(bins, weights, len(EDGES))
        shots += len(doubts)
    return table


def is_calibrated(table: Array) -> bool:
    _, failed, predicted = table
    too_sure = poisson.sf(failed - 1, 2 * predicted) < CHANCE
    high = poisson.sf(failed.sum() - 1, 1.5 * predicted.sum())
    low = poisson.cdf(failed.sum(), 0.5 * predicted.sum())
    return not too_sure.any() and min(high, low) >= CHANCE


def print_bins(table: Array) -> None:
    for low, (shots, failed, predicted) in zip(EDGES, table.T, strict=True):
        print(f"    from {low:<6g} {shots:12,.0f} shots {failed:8,.0f} failed {predicted:10,.1f}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rings", nargs="*", metavar="RING", help=f"of {', '.join(RINGS)}")
    parser.add_argument("--seconds", type=float, default=5, help="for each ring and noise")
    parser.add_argument("--rng-seed", type=int, default=24)
    parser.add_argument("--verbose", action="store_true", help="show each run's bins")
    given = parser.parse_args()
    if unknown := set(given.rings) - set(RINGS):
        parser.error(f"no ring is named {', '.join(sorted(unknown))}")
    tables = []
    for name in given.rings or RINGS:
        code = RINGS[name].code(name)
        print(f"{name}: [[{code.length}, {code.qubits}]], p = {RINGS[name].p}")
        for noise, channel in channels(RINGS[name].p).items():
            point = Experiment.of(code, channel, rng_seed=given.rng_seed)
            tables.append(table := binned(point, given.seconds))
            shots, failed, predicted = table.sum(axis=1)
            counts = f"{failed:,.0f} of {shots:,.0f} failed, {predicted:,.0f} predicted"
            verdict = "" if is_calibrated(table) else ": NOT CALIBRATED"
            print(f"  {noise:13}{counts} ({failed / predicted:.2f}){verdict}", flush=True)
            if given.verbose or verdict:
                print_bins(table)
    print("all, by 1 - confidence:")
    print_bins(np.sum(tables, axis=0))
    return int(not all(map(is_calibrated, tables)))


if __name__ == "__main__":
    raise SystemExit(main())

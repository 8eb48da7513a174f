"""Measures how many failures go when the least confident shots are dropped.

usage: scripts/python -m benchmarks.post_selection [--errors E] [--rng-seed S] [CODE ...]

Each code is short, with a WER near 1e-3. The figures are those of docs/guides/simulation.md.
"""

import argparse

import numpy as np

from qcsearch import DecoderSettings, Experiment, PauliChannel, TurboCode, load_seed
from qcsearch.error_rates.results.tally import Tally, binomial_interval
from qcsearch.error_rates.simulation.shots import ShotRange, run_shots

BATCH = 4000
DROPPED = (0.002, 0.01, 0.05)


def cases() -> dict[str, tuple[TurboCode, float]]:
    """`floor` fails mostly by converging on a wrong word, and the others in the waterfall."""
    strong, weak = load_seed("pto-3-1-3"), load_seed("best-2-1-2")
    patient = DecoderSettings(iterations=32, patience=2)
    return {
        "checks": (TurboCode(strong, strong, 50, spread=6, checks=16, decoder=patient), 0.084),
        "pair": (TurboCode(strong, strong, 50), 0.078),
        "floor": (TurboCode(weak, weak, 100, decoder=patient), 0.052),
        "floor-checks": (TurboCode(weak, weak, 100, checks=16, decoder=patient), 0.058),
    }


def report(name: str, experiment: Experiment, errors: int) -> None:
    failed, confidences = np.zeros(0, np.bool_), np.zeros(0)
    while failed.sum() < errors:
        outcomes = run_shots(ShotRange(experiment, len(failed), BATCH))
        failed = np.append(failed, outcomes.wrong_qubits > 0)
        confidences = np.append(confidences, outcomes.confidences)
    tally = Tally(metadata={}, shots=len(failed), errors=int(failed.sum()))
    code = experiment.code
    print(f"{name}: [[{code.length}, {code.qubits}]], p = {experiment.channel.p}, WER {tally}")
    ranked = failed[np.argsort(confidences, kind="stable")]
    for share in DROPPED:
        gone = int(ranked[: int(share * len(ranked))].sum())
        low, high = binomial_interval(gone, tally.errors)
        print(
            f"  dropping {share:.1%} removes {gone} of {tally.errors} failures: "
            f"{gone / tally.errors:.1%} [{low:.1%}, {high:.1%}]"
        )


def main() -> None:
    known = cases()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("codes", nargs="*", metavar="CODE", help=f"of {', '.join(known)}")
    parser.add_argument("--errors", type=int, default=100, help="failures to collect a code")
    parser.add_argument("--rng-seed", type=int, default=1)
    given = parser.parse_args()
    if unknown := set(given.codes) - set(known):
        parser.error(f"no code is named {', '.join(sorted(unknown))}")
    for name in given.codes or known:
        code, p = known[name]
        report(name, Experiment.of(code, PauliChannel(p), rng_seed=given.rng_seed), given.errors)


if __name__ == "__main__":
    main()

"""Measures every error rate in the docs: `scripts/python -m shipped.experiments [PART ...]`.

Counts go to docs/data and are resumed from there, so delete a file to measure it again. Figures
go to docs/figures, and the docs' tables are printed.
"""

import sys
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

import qcsearch
from qcsearch.error_rates.results.tally import Tally

DOCS = Path(__file__).parents[2] / "docs"


def measure(
    file: str,
    code: str | tuple[str, str],
    qubits: int,
    levels: Iterable[float],
    shots: int,
    errors: int = 100,
    **decoder: Any,
) -> list[Tally]:
    """A curve, from the highest p down. It ends after a point with fewer than 4 errors."""
    outer, inner = map(qcsearch.load_seed, (code, code) if isinstance(code, str) else code)
    tallies: list[Tally] = []
    for p in sorted(levels, reverse=True):
        channel = qcsearch.PauliChannel(round(p, 4))
        point = qcsearch.Experiment(
            outer=outer, inner=inner, qubits=qubits, channel=channel, **decoder
        )
        output = DOCS / "data" / f"{file}.csv"
        tallies += qcsearch.simulate(point, max_shots=shots, max_errors=errors, output=output)
        if tallies[-1].errors < 4:
            break
    return tallies


def steps(first: float, last: float, step: float = 0.005) -> list[float]:
    return np.arange(first, last + step / 2, step).tolist()


def draw(name: str, tallies: list[Tally], title: str | None = None) -> None:
    qcsearch.save_figure(
        qcsearch.plot_results(tallies, title=title), DOCS / "figures" / f"{name}.png"
    )


def pair(rate: str) -> tuple[str, str]:
    return f"turbo-{rate}-outer", f"turbo-{rate}-inner"


def thresholds() -> None:
    ranges = {
        ("pto-3-1-3", "posterior"): (0.075, 0.11),
        ("pto-3-1-3", "extrinsic"): (0.105, 0.135),
        ("pto-3-1-4", "posterior"): (0.08, 0.115),
        ("pto-3-1-4", "extrinsic"): (0.1, 0.125),
        ("pto-2-1-4", "posterior"): (0.05, 0.08),
        ("pto-2-1-4", "extrinsic"): (0.06, 0.09),
    }
    for (name, messages), ends in ranges.items():
        work = 1_000_000 if name == "pto-3-1-4" else 2_000_000
        tallies = [
            tally
            for qubits in (50, 250, 1000, 4000)
            for tally in measure(
                "paper", name, qubits, steps(*ends), work // qubits, 200, messages=messages
            )
        ]
        draw(f"{name}-{messages}", tallies)
        print(name, messages, f"pseudo-threshold {qcsearch.pseudo_threshold(tallies):.3f}")
        for qubits in (250, 1000, 4000):
            two = [tally for tally in tallies if tally.metadata["qubits"] in (50, qubits)]
            print(f"  K = 50 crosses K = {qubits} at {qcsearch.pseudo_threshold(two):.3f}")


def low_wer() -> None:
    for qubits in (250, 1000):
        for tally in measure(
            "paper-low",
            "pto-2-1-4",
            qubits,
            [0.048],
            50_000_000 // qubits,
            40,
            messages="posterior",
        ):
            print(f"pto-2-1-4, posterior, K = {qubits}, p = 0.048: {tally}")


def memory() -> None:
    tallies = []
    for code in ((f"pto-3-1-{outer}", f"pto-3-1-{inner}") for outer in (3, 4) for inner in (3, 4)):
        curve = measure(
            "paper-memory", code, 100, steps(0.07, 0.11, 0.01), 40_000, messages="posterior"
        )
        print(*code, *(f"{t.metadata['p']}: {t}" for t in curve), sep=" | ")
        tallies += curve
    draw("memory", tallies, "K = 100, posterior messages (outer with inner)")


# For each rate: the noise levels, the most shots a point, and the paper's seeds.
RECORDS: dict[str, tuple[list[float], int, list[str]]] = {
    "1-9": ([0.1, *steps(0.11, 0.14)], 60_000, ["pto-3-1-3", "pto-3-1-4"]),
    "1-4": ([0.06, 0.07, *steps(0.08, 0.1)], 40_000, ["pto-2-1-4"]),
    "4-9": ([0.035, *steps(0.045, 0.06)], 30_000, []),
}


def records() -> None:
    for rate, (levels, shots, rivals) in RECORDS.items():
        codes: list[str | tuple[str, str]] = [pair(rate), *rivals]
        curves = [
            measure("records", code, 1000, levels, shots, 60, iterations=32) for code in codes
        ]
        title = f"Rate {rate.replace('-', '/')}, extrinsic messages, at most 32 iterations"
        draw(f"records-{rate}", [tally for curve in curves for tally in curve], title)
        print("| p |", " | ".join(map(str, codes)), "|")
        for index, p in enumerate(sorted(levels, reverse=True)):
            print(f"| {p:.3f} |", *(f"{c[index] if index < len(c) else ''} |" for c in curves))


def patience() -> None:
    for tally in measure(
        "patience", pair("1-4"), 1000, [0.08], 40_000, 60, iterations=32, patience=2
    ):
        print(f"patience 2: {tally}, {tally.iterations / tally.shots:.1f} iterations a shot")


def assisted() -> None:
    code = pair("1-9-assisted")
    print(f"EXIT threshold {qcsearch.exit_threshold(*map(qcsearch.load_seed, code)):.4f}")
    for tally in measure("assisted", code, 4000, steps(0.34, 0.355), 96, 96, iterations=32):
        print(f"| 4000 | {tally.metadata['p']} | {tally} |")
    for qubits in (25, 100, 400, 1600):
        (tally,) = measure("assisted", code, qubits, [0.26], 40_000, 60, iterations=32)
        print(f"| {qubits} | 0.26 | {tally} |")
    (tally,) = measure("assisted", code, 1600, [0.26], 40_000, 60, iterations=32, patience=2)
    print(f"patience 2: {tally}")


def exit_charts() -> None:
    for code in [
        *((name, name) for name in ("pto-3-1-3", "pto-3-1-4", "pto-2-1-4")),
        *map(pair, RECORDS),
    ]:
        outer, inner = map(qcsearch.load_seed, code)
        predicted = qcsearch.exit_threshold(outer, inner)
        levels = [round(predicted, 3) + offset for offset in (-0.005, -0.002, 0.002, 0.005)]
        curve = measure("waterfalls", code, 4000, levels, 96, 96, iterations=32)
        halfway = [
            np.interp(0.5, [low.wer, high.wer], [low.metadata["p"], high.metadata["p"]])
            for high, low in pairwise(curve)
            if low.wer < 0.5 <= high.wer
        ]
        print(*code, f"EXIT {predicted:.4f}, WER = 1/2 at", *np.round(halfway, 4))
    outer, inner = map(qcsearch.load_seed, pair("1-9"))
    chart = qcsearch.plot_exit(outer, inner, qcsearch.PauliChannel(0.135))
    qcsearch.save_figure(chart, DOCS / "figures" / "exit.png")


def yields() -> None:
    code, noise = qcsearch.load_code("short-72-12"), qcsearch.PauliChannel(0.08)
    (tally,) = qcsearch.simulate(
        qcsearch.Experiment.of(code, noise, rng_seed=4000),
        min_confidence=[0.5, 0.9, 0.99, 0.999, 0.9999, 0.99999, 0.999999],
        max_shots=400_000,
        failures=0,
        output=DOCS / "data" / "yields.csv",
    )
    print(tally, *tally.post_selection, sep="\n")
    figure = qcsearch.plot_results([tally], metric="yield")
    qcsearch.save_figure(figure, DOCS / "figures" / "yields.png")


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (thresholds, low_wer, memory, records, patience, assisted, exit_charts, yields)
    }
    if unknown := set(sys.argv[1:]) - set(parts):
        raise SystemExit(f"unknown part {min(unknown)!r}: choose from {', '.join(parts)}")
    for folder in ("data", "figures"):
        (DOCS / folder).mkdir(exist_ok=True)
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()

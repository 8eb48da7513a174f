"""Sets `estimate` against direct counts, on codes whose rates can be counted.

usage: scripts/python -m benchmarks.calibration [budgets [CASE ...]] [rings] [limits] [depth]

`budgets` and `rings` are the coverage of intervals from few shots. Their counts go on from
`docs/data/counted.csv`. `limits` gives `estimate` and `simulate` the same time, and `depth` gives
a ring a minute. The last two need a quiet machine.
"""

import statistics
import sys
import warnings
from collections.abc import Iterator
from dataclasses import replace

import qcsearch
from benchmarks.subprocesses import ROOT
from qcsearch import DecoderSettings, Estimate, TailBitingCode, Tally, TurboCode, load_seed
from qcsearch.codes.finite import Code
from qcsearch.error_rates.estimation.estimate import estimates_of
from qcsearch.error_rates.estimation.sampling import Sampler
from qcsearch.error_rates.estimation.suspects import UNSOUGHT, suspects_of
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import NEVER

COUNTS = ROOT / "docs" / "data" / "counted.csv"
ERRORS, SHOTS, RING_ERRORS, RING_SEEDS = 25, 400_000, 500, range(40)
BUDGETS, RNG_SEEDS = (200, 500, 1000, 2000, 5000, 10_000), range(5)


def cases() -> list[tuple[str, Code, float]]:
    small, paper = load_seed("best-2-1-2"), load_seed("pto-3-1-3")
    patient = DecoderSettings(iterations=32, patience=2)
    half = qcsearch.load_code("code-1-2-9k")
    assert isinstance(half, TurboCode)
    checked = replace(half, qubits=300, spread=9, checks=30, name="")
    return [
        ("`best-2-1-2` pair", TurboCode(small, small, 30), 0.012),
        (
            "`best-2-1-2` pair, 24 checks",
            TurboCode(small, small, 60, checks=24, decoder=patient),
            0.036,
        ),
        ("`pto-3-1-3` pair", TurboCode(paper, paper, 10), 0.034),
        ("`best-2-1-2` pair, patience 2", TurboCode(small, small, 100, decoder=patient), 0.025),
        ("mixtures, 30 checks", checked, 0.021),
        ("mixtures, no checks", replace(checked, checks=0), 0.009),
        ("mixtures, 30 checks", checked, 0.0175),
        ("mixtures, no checks", replace(checked, checks=0), 0.006),
        (
            "`best-2-1-2` pair, 48 checks",
            TurboCode(small, small, 120, checks=48, decoder=patient),
            0.0555,
        ),
        ("`best-2-1-2` pair, 60 checks", TurboCode(small, small, 100, checks=60), 0.0505),
        ("`pto-3-1-3` pair", TurboCode(paper, paper, 10), 0.04),
        ("short mixtures", qcsearch.load_code(ROOT / "tests/data/inputs/short-code.json"), 0.005),
        ("`best-2-1-2` pair", TurboCode(small, small, 1300), 0.03),
        ("tail-biting", TailBitingCode(load_seed("best-3-1-3-outer"), 4, checks=8), 0.02),
    ]


def counted(code: Code, p: float, errors: int = ERRORS, shots: int | None = SHOTS) -> Tally:
    point = qcsearch.Experiment.of(code, qcsearch.PauliChannel(p))
    return qcsearch.simulate(point, max_errors=errors, max_shots=shots, workers=1, output=COUNTS)[0]


def over_budgets(
    code: Code, p: float, budgets: tuple[int, ...], rng_seeds: range
) -> Iterator[Estimate]:
    """Each budget goes on from the one before, as a rerun does."""
    suspects = suspects_of(code, NEVER) or UNSOUGHT
    with open_pool(1) as pool:
        for rng_seed in rng_seeds:
            point = qcsearch.Experiment.of(code, qcsearch.PauliChannel(p), rng_seed=rng_seed)
            sampler = Sampler(point, (p,), suspects)
            for budget in budgets:
                while (left := budget - sampler.shots) and sampler.run_round(pool, left, NEVER):
                    pass
                yield from estimates_of(sampler)


def meets(found: Estimate, count: tuple[float, float]) -> bool:
    low, high = found.wer_interval or (found.wer, found.wer)
    return low <= count[1] and count[0] <= high


def far_off(found: Estimate, count: tuple[float, float], rate: float) -> bool:
    return not meets(found, count) and not 0.1 <= found.wer / rate <= 10


def row(*cells: object) -> None:
    print("", *cells, "", sep=" | ", flush=True)


def budgets(numbers: list[int]) -> None:
    row("case", "code", "size", "p", "counted", "meet the count", "far off", "upper limits")
    for number in numbers or range(1, len(cases()) + 1):
        title, code, p = cases()[number - 1]
        count, found = counted(code, p), list(over_budgets(code, p, BUDGETS, RNG_SEEDS))
        met = sum(meets(each, count.wer_interval) for each in found)
        off = sum(far_off(each, count.wer_interval, count.wer) for each in found)
        limits = sum(each.method == "upper limit" for each in found)
        row(number, title, f"[[{code.length}, {code.qubits}]]", p, count, met, off, limits)


def rings() -> None:
    row("ring", "p", "counted", "shots", "cover the count", "upper limits", "median high / low")
    for code, p, sizes in (
        (
            TailBitingCode(load_seed("best-3-1-3-outer"), 4, checks=8, name="[[36, 4]]"),
            0.04,
            (200, 1000),
        ),
        (qcsearch.load_code("short-48-6"), 0.05, (500, 3000)),
        (qcsearch.load_code("short-72-12"), 0.06, (500, 3000)),
    ):
        count, every = (
            counted(code, p, RING_ERRORS, None),
            list(over_budgets(code, p, sizes, RING_SEEDS)),
        )
        for index, size in enumerate(sizes):
            found = every[index :: len(sizes)]
            covering = sum(meets(each, (count.wer, count.wer)) for each in found)
            limits = sum(each.method == "upper limit" for each in found)
            ends = [each.wer_interval for each in found if each.wer_interval]
            width = statistics.median(high / max(low, 1e-300) for low, high in ends)
            row(count.metadata["code"], p, count, size, covering, limits, f"{width:.2g}")


def limits(seconds: float = 14) -> None:
    row("code", "p", "simulate", "estimate", "ratio of the upper ends")
    for name, p in (("short-126-28", 0.04), ("short-254-28", 0.05), ("code-1-2-9k", 0.04)):
        code = qcsearch.load_code(name)
        point = qcsearch.Experiment.of(code, qcsearch.PauliChannel(p))
        (count,) = qcsearch.simulate(point, time_limit=seconds, workers=1)
        with warnings.catch_warnings(action="ignore"):
            (found,) = qcsearch.estimate(code, [p], time_limit=seconds, workers=1)
        _, high = found.wer_interval or (0, found.wer)
        row(name, p, count, found, f"{high / count.wer_interval[1]:.2f}")


def depth() -> None:
    code = qcsearch.load_code("short-72-12")
    for found in qcsearch.estimate(code, [0.02, 0.01], time_limit=60, workers=1):
        row("short-72-12", found.p, found)


if __name__ == "__main__":
    asked = [word for word in sys.argv[1:] if not word.isdigit()]
    if "budgets" in asked or not asked:
        budgets([int(word) for word in sys.argv[1:] if word.isdigit()])
    for part in (rings, limits, depth):
        if part.__name__ in asked or not sys.argv[1:]:
            part()

"""Sets `estimate` against direct counts, on codes whose rates can be counted.

Arguments are `budgets` or `minute`, and the numbers of cases; by default, all. Each count goes on
from `docs/data/counted.csv`, until it has at least 25 word errors or 400,000 shots.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace

import qcsearch
from benchmarks.subprocesses import ROOT
from qcsearch import DecoderSettings, Estimate, TailBitingCode, Tally, TurboCode, load_seed
from qcsearch.codes.finite import Code
from qcsearch.error_rates.estimation.estimate import estimates_of
from qcsearch.error_rates.estimation.sampling import Sampler
from qcsearch.error_rates.estimation.suspects import NO_SUSPECTS, find_suspects
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import NEVER

COUNTS = ROOT / "docs" / "data" / "counted.csv"
SECONDS, ERRORS, SHOTS = 60, 25, 400_000
BUDGETS, RNG_SEEDS = (200, 500, 1000, 2000, 5000, 20_000), range(10)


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


def counted(code: Code, p: float) -> Tally:
    point = qcsearch.Experiment.of(code, qcsearch.PauliChannel(p))
    return qcsearch.simulate(point, max_errors=ERRORS, max_shots=SHOTS, workers=1, output=COUNTS)[0]


def over_budgets(
    code: Code, p: float, budgets: tuple[int, ...], rng_seeds: range
) -> Iterator[Estimate]:
    """Each budget goes on from the one before, as a rerun does."""
    suspects = find_suspects(code, NEVER) or NO_SUSPECTS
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


def budgets(code: Code, p: float, count: Tally) -> list[object]:
    found = list(over_budgets(code, p, BUDGETS, RNG_SEEDS))
    met = sum(meets(each, count.wer_interval) for each in found)
    off = sum(far_off(each, count.wer_interval, count.wer) for each in found)
    limits = sum(each.method == "upper limit" for each in found)
    return [f"{met} of {len(found)} meet", f"{off} far off", f"{limits} upper limits"]


def minute(code: Code, p: float, count: Tally) -> list[object]:
    (found,) = qcsearch.estimate(code, [p], time_limit=SECONDS, workers=1)
    return [found, found.dominant, f"{found.shots:,} shots"]


if __name__ == "__main__":
    numbers = [int(word) for word in sys.argv[1:] if word.isdigit()]
    parts = [part for part in (budgets, minute) if part.__name__ in sys.argv] or [budgets, minute]
    for number in numbers or range(1, len(cases()) + 1):
        title, code, p = cases()[number - 1]
        count = counted(code, p)
        cells = [cell for part in parts for cell in part(code, p, count)]
        size = f"[[{code.length}, {code.qubits}]]"
        print("", number, title, size, p, count, *cells, "", sep=" | ", flush=True)

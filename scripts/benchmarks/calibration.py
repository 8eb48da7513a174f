"""Sets `estimate` against direct counts, on short codes whose rates can be counted.

Arguments choose cases by number. Each estimate has 60 seconds of one core, and each count runs to
25 word errors. Counts go on from `docs/data/counted.csv`.
"""

import sys
from dataclasses import replace
from pathlib import Path

import qcsearch
from qcsearch import DecoderSettings, TurboCode, load_seed

COUNTS = Path(__file__).parents[2] / "docs" / "data" / "counted.csv"
SECONDS, ERRORS = 60, 25


def cases() -> list[tuple[str, TurboCode, float]]:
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
    ]


if __name__ == "__main__":
    for number, (title, code, p) in enumerate(cases(), start=1):
        if str(number) in sys.argv[1:] or not sys.argv[1:]:
            (found,) = qcsearch.estimate(code, [p], time_limit=SECONDS, workers=1)
            point = qcsearch.Experiment.of(code, qcsearch.PauliChannel(p))
            (tally,) = qcsearch.simulate(point, max_errors=ERRORS, output=COUNTS)
            cells = title, f"[[{code.length}, {code.qubits}]]", p, tally, found, found.dominant
            print("", number, *cells, f"{found.wer / tally.wer:.2f}", "", sep=" | ", flush=True)

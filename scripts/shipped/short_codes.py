"""Makes the shipped tail-biting codes, and counts their word errors.

Arguments are names of codes; by default, all. A code that is shipped already is not designed again.
"""

import sys
from typing import NamedTuple

import qcsearch
from shipped.codes import FRESH, ROOT, SCRATCH

CATALOG = ROOT / "catalogs" / "short.json"
ERRORS = 100


class Plan(NamedTuple):
    length: int
    qubits: int
    p: float
    samples: int

    @property
    def name(self) -> str:
        return f"short-{self.length}-{self.qubits}"


PLANS = [
    Plan(48, 6, 0.05, 30_000),
    Plan(72, 12, 0.05, 8000),
    Plan(126, 28, 0.06, 1000),
    Plan(144, 12, 0.1, 400),
    Plan(254, 28, 0.1, 200),
]


def design(plan: Plan) -> None:
    if CATALOG.exists() and plan.name in (c.name for c in qcsearch.load_catalog(CATALOG).codes):
        return
    report = qcsearch.design_code(
        plan.qubits / plan.length,
        plan.length,
        construction="tail-biting",
        p=plan.p,
        samples=plan.samples,
        rng_seed=0,
        name=plan.name,
    )
    report.catalog.codes[0].simulations = []
    qcsearch.save_catalog(report.catalog, CATALOG)
    print(plan.name, *report.tallies, f"{report.seconds:.0f} s", sep="; ", flush=True)


def count(plan: Plan) -> None:
    code = qcsearch.load_code(f"{CATALOG}:{plan.name}")
    point = qcsearch.Experiment.of(code, qcsearch.PauliChannel(plan.p), rng_seed=FRESH)
    (tally,) = qcsearch.simulate(point, max_errors=ERRORS, output=SCRATCH / "short.csv")
    qcsearch.save_code(code, CATALOG, tallies=[tally])
    print(plan.name, plan.p, tally, f"random code {tally.random_code_wer:.2g}", flush=True)


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - {plan.name for plan in PLANS}:
        raise SystemExit(f"{min(unknown)!r} is none of {', '.join(p.name for p in PLANS)}")
    SCRATCH.mkdir(exist_ok=True)
    for chosen in [plan for plan in PLANS if plan.name in sys.argv[1:]] or PLANS:
        design(chosen)
        count(chosen)

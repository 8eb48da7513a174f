"""Makes the shipped tail-biting codes, and counts their word errors.

Arguments are names of codes; by default, all. A code that is shipped already is not designed again.
"""

import sys
from typing import NamedTuple

import qcsearch
from qcsearch.search.design.rings.expurgation import expurgated
from shipped.codes import FRESH, ROOT

CATALOG = ROOT / "catalogs" / "short.json"
SCRATCH = ROOT / "build"


class Plan(NamedTuple):
    """The ring is of a given `seed`, or else the winner of a design with these `samples`.

    One of `version` 2 is the ring of version 1, with expurgated checks.
    """

    length: int
    qubits: int
    p: float
    errors: int
    seed: str = ""
    samples: int = 0
    rng_seed: int = FRESH
    """The stream of the count. It must have taken no part in choosing the code."""
    version: int = 1

    @property
    def name(self) -> str:
        return f"short-{self.length}-{self.qubits}" + f"-v{self.version}" * (self.version > 1)


# From `staggered_seed(2, 1, 7, random.Random(0), 1000)`.
STAGGERED = "2,1,4:495,16,410,2051,523,3721,1029,1053,3458,2691,144,3529"
# Up to 126 qubits, a race cannot tell good rings apart. These are good, and quick to decode.
PLANS = [
    Plan(48, 6, 0.05, 1000, STAGGERED),
    Plan(72, 12, 0.05, 200, "best-3-1-5-outer", rng_seed=3000),
    Plan(126, 28, 0.06, 50, "best-3-1-6-outer"),
    Plan(144, 12, 0.1, 100, samples=400),
    Plan(254, 28, 0.1, 100, samples=200),
    Plan(48, 6, 0.05, 1000, version=2),
]
# Noise so weak that only the lightest operators matter, and the work of removing them.
EXPURGATED_P, EXPURGATING_SECONDS = 0.001, 10


def design(plan: Plan) -> None:
    if CATALOG.exists() and plan.name in (c.name for c in qcsearch.load_catalog(CATALOG).codes):
        return
    if plan.version > 1:
        first = qcsearch.load_code(f"{CATALOG}:{plan._replace(version=1).name}")
        assert isinstance(first, qcsearch.TailBitingCode)
        noise = qcsearch.PauliChannel(EXPURGATED_P)
        qcsearch.save_code(expurgated(first, noise, EXPURGATING_SECONDS), CATALOG, name=plan.name)
        return
    if plan.seed:
        seed = qcsearch.load_seed(plan.seed)
        code = qcsearch.TailBitingCode(seed, plan.qubits, length=plan.length, name=plan.name)
        qcsearch.save_code(code, CATALOG)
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
    point = qcsearch.Experiment.of(code, qcsearch.PauliChannel(plan.p), rng_seed=plan.rng_seed)
    (tally,) = qcsearch.simulate(point, max_errors=plan.errors, output=SCRATCH / "short.csv")
    qcsearch.save_code(code, CATALOG, tallies=[tally])
    print(plan.name, plan.p, tally, f"random code {tally.random_code_wer:.2g}", flush=True)


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - {plan.name for plan in PLANS}:
        raise SystemExit(f"{min(unknown)!r} is none of {', '.join(p.name for p in PLANS)}")
    SCRATCH.mkdir(exist_ok=True)
    for chosen in [plan for plan in PLANS if plan.name in sys.argv[1:]] or PLANS:
        design(chosen)
        count(chosen)

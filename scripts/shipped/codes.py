"""Makes the shipped codes, measures them, and draws their figure.

Arguments are stages (design, screen, count, stim) and names of codes; by default, all. A code that
is shipped already is not designed again, and counts go on where they stopped.
"""

import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import qcsearch
from qcsearch.catalog.simulations import to_tally
from qcsearch.catalog.store import editing
from qcsearch.catalog.stored_codes import to_stored
from qcsearch.interchange.decoding.syndrome_files import observable_flips
from qcsearch.search.design.mixtures.finalists import MixtureFinalist, screen_interleavers
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import NEVER

ROOT = Path(__file__).parents[2]
CATALOG = ROOT / "catalogs" / "codes.json"
# Long counts are kept, so that any checkout can go on with them.
COUNTS = ROOT / "docs" / "data" / "codes.csv"
# No design draws its shots from this seed.
FRESH = 1000
INTERLEAVERS = 20


class Plan(NamedTuple):
    """`counted` has the most shots for each p, and a `screened` code tries more interleavers.

    For a code that is made for `erasures`, each p is the probability of an erasure.
    """

    rate: float
    length: int
    p: float
    floor_p: float
    samples: int
    counted: dict[float, int]
    screened: bool = False
    erasures: bool = False
    max_gates: int | None = None

    def channel(self, p: float) -> qcsearch.PauliChannel:
        return qcsearch.PauliChannel(0, erasure=p) if self.erasures else qcsearch.PauliChannel(p)


PLANS = {
    "code-1-2-9k": Plan(
        4612 / 9216, 9216, 0.057, 0.04, 1200,
        {0.065: 200, 0.062: 600, 0.059: 2000, 0.055: 8000, 0.05: 40_000},
        screened=True,
    ),
    "code-1-2-9k-lean": Plan(
        4612 / 9216, 9216, 0.057, 0.04, 1200,
        {0.065: 200, 0.062: 600, 0.059: 2000, 0.055: 20_000},
        max_gates=40_000,
    ),
    "code-1-4-16k": Plan(
        4142 / 16384, 16384, 0.109, 0.085, 600,
        {0.117: 200, 0.114: 500, 0.111: 1000, 0.108: 2000, 0.1: 40_000},
        screened=True,
    ),
    "code-1-9-9k": Plan(
        1 / 9, 9216, 0.139, 0.12, 600,
        {0.147: 200, 0.143: 500, 0.138: 2000, 0.12: 190_000},
    ),
    "code-1-2-9k-erasure": Plan(
        1 / 2, 9216, 0.222, 0.21, 1200,
        {0.23: 200, 0.225: 400, 0.22: 1000, 0.21: 8000},
        erasures=True,
    ),
    "code-2-3-35k": Plan(23032 / 34542, 34_542, 0.035, 0.032, 200, {0.036: 4000, 0.032: 4000}),
    "code-1-3-54k": Plan(1 / 3, 54_000, 0.0975, 0.0945, 600, {0.0945: 37_000}, screened=True),
    "code-1-2-90k": Plan(1 / 2, 90_000, 0.065, 0.0635, 1800, {0.0635: 37_000}),
    "code-1-3-312k": Plan(1 / 3, 312_000, 0.1, 0.097, 2400, {0.1: 192, 0.097: 192}),
    "code-1-2-524k": Plan(1 / 2, 524_288, 0.067, 0.064, 2400, {0.067: 192, 0.064: 192}),
}  # fmt: skip


def stored(name: str) -> qcsearch.StoredCode | None:
    codes = qcsearch.load_catalog(CATALOG).codes if CATALOG.exists() else []
    return next((code for code in codes if code.name == name), None)


def design(name: str, plan: Plan) -> None:
    if stored(name) is None:
        report = qcsearch.design_code(
            plan.rate,
            plan.length,
            max_gates=plan.max_gates,
            p=None if plan.erasures else plan.p,
            floor_p=None if plan.erasures else plan.floor_p,
            channel=plan.channel(plan.p),
            floor_weight=10 if plan.erasures else 1e4,
            samples=plan.samples,
            rng_seed=0,
            name=name,
        )
        report.catalog.codes[0].simulations = []
        qcsearch.save_catalog(report.catalog, CATALOG)
        print(name, f"threshold {report.exit_threshold:.4f}", *report.tallies, sep="; ")


def screen(name: str, plan: Plan) -> None:
    """Try more interleavers, before a code is measured."""
    kept, code = stored(name), qcsearch.load_code(f"{CATALOG}:{name}")
    if kept is None or kept.simulations or not plan.screened:
        return
    assert isinstance(code, qcsearch.TurboCode)
    best, channel = MixtureFinalist(code, plan.p, plan.p), qcsearch.PauliChannel(plan.floor_p)
    with open_pool() as pool:
        for _ in screen_interleavers([best], range(INTERLEAVERS), channel, pool, NEVER):
            print(name, f"interleaver {best.code.interleaver_seed}: union bound {best.union:.1e}")
    with editing(CATALOG) as catalog:
        chosen = to_stored(best.code, found=kept.found | {"interleavers": INTERLEAVERS})
        catalog.codes = [chosen if each.name == name else each for each in catalog.codes]


def count(name: str, plan: Plan) -> None:
    code = qcsearch.load_code(f"{CATALOG}:{name}")
    for p, shots in plan.counted.items():
        point = qcsearch.Experiment.of(code, plan.channel(p), rng_seed=FRESH)
        (tally,) = qcsearch.simulate(point, max_shots=shots, output=COUNTS)
        qcsearch.save_code(code, CATALOG, tallies=[tally])
        print(name, p, tally, f"{tally.iterations / tally.shots:.1f} iterations")


def stim(name: str, plan: Plan) -> None:
    """Stim's own shots, high on the waterfall, where there are errors to compare."""
    if plan.length > 20_000:
        return
    code, level = qcsearch.load_code(f"{CATALOG}:{name}"), max(plan.counted)
    channel = plan.channel(level)
    sampler = qcsearch.stim_experiment(code, channel).compile_detector_sampler(seed=FRESH)
    syndromes, flips = sampler.sample(plan.counted[level], separate_observables=True)
    wrong = np.any(observable_flips(code.decode(syndromes, channel).estimates) != flips, axis=1)
    print(name, level, qcsearch.Tally(metadata={}, shots=len(wrong), errors=int(wrong.sum())))


def draw() -> None:
    """The counts of the codes of up to 20,000 qubits."""
    tallies = []
    plain = (name for name, plan in PLANS.items() if not (plan.erasures or plan.max_gates))
    for name in (name for name in plain if PLANS[name].length <= 20_000):
        code, kept = qcsearch.load_code(f"{CATALOG}:{name}"), stored(name)
        for each in kept.simulations if kept else ():
            point = qcsearch.Experiment.of(code, qcsearch.PauliChannel(each.p), rng_seed=FRESH)
            tallies.append(replace(to_tally(each), metadata=point.metadata()))
    figure = qcsearch.plot_results(tallies)
    qcsearch.save_figure(figure, ROOT / "docs" / "figures" / "codes.png")


if __name__ == "__main__":
    stages = {stage.__name__: stage for stage in (design, screen, count, stim)}
    if unknown := set(sys.argv[1:]) - set(stages) - set(PLANS):
        raise SystemExit(f"{min(unknown)!r} is none of {', '.join([*stages, *PLANS])}")
    for stage in [word for word in sys.argv[1:] if word in stages] or stages:
        for chosen in [word for word in sys.argv[1:] if word in PLANS] or PLANS:
            stages[stage](chosen, PLANS[chosen])
    draw()

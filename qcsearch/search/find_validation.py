"""The last stage of `find`: each entry with itself, beside its shipped rivals."""

from dataclasses import replace
from typing import NamedTuple

from qcsearch.catalog.model import Catalog
from qcsearch.error_rates.results.tally import Tally
from qcsearch.error_rates.simulation.monte_carlo import Stop
from qcsearch.search import validation
from qcsearch.search.find_advice import shipped_pairs
from qcsearch.search.find_request import FindRequest
from qcsearch.search.runs import Run
from qcsearch.seeds.seed import Seed
from qcsearch.support.parallel.workers import Deadline


class Validation(NamedTuple):
    """`standings` are of seeds with themselves."""

    standings: tuple[validation.Standing, ...] = ()
    shipped_pairs: tuple[validation.Standing, ...] = ()
    notes: tuple[str, ...] = ()


def validate_finds(catalog: Catalog, request: FindRequest, run: Run, end: Deadline) -> Validation:
    if request.validate and not request.validates:
        note = "Not validated: this shape is too slow to decode for a short validation."
        return Validation(notes=(note,))
    if not (request.validate and catalog.entries):
        return Validation()
    seeds, channel = [entry.seed for entry in catalog.entries], request.target.channel
    (alone,) = validation.plan_trials(
        seeds, [request.qubits], [channel.p], channel, rng_seed=request.rng_seed
    )
    pairs = {
        name: validation.Trial(
            replace(outer.seed, name=name),
            replace(alone[0].experiment, outer=outer.seed, inner=inner.seed),
            published=False,
        )
        for name, outer, inner in shipped_pairs(request)
    }

    def keep(seed: Seed, tally: Tally) -> None:
        if seed.name not in pairs:
            validation.store_tally(catalog, seed, tally)

    groups = [alone, list(pairs.values())]
    stop = Stop(min(2000, max(64, 2**23 >> request.shape.edge_bits)), 40, end, end)
    try:
        measured = validation.run_trials(groups, stop, run.pool, keep, run.progress)
    finally:
        run.checkpoints.finish(catalog)
    standings = tuple(each for each in measured if each.name not in pairs)
    skipped = len(alone) - len(standings)
    notes = (f"Time ran out before {skipped} of the seeds could be validated.",) if skipped else ()
    return Validation(standings, tuple(measured[len(standings) :]), notes)

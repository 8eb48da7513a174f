"""Checks a claim that a seed is the best of its shape, by trying the codes again."""

import random
from collections.abc import Iterator
from contextlib import closing

from qcsearch.catalog.model import Entry
from qcsearch.catalog.optima import lightest, optimum_of
from qcsearch.search.exhaustive.profiles import require_within_reach
from qcsearch.search.exhaustive.units import Best, Task, Unit, run_unit, units_of
from qcsearch.seeds.generators.encoders import least_encoder
from qcsearch.support.errors import InputError
from qcsearch.support.parallel.workers import Pool, Progress
from qcsearch.verification.simulations import Remark

# About a second of one core.
_SAMPLED_CODES = 8_000_000


def _sample(units: list[Unit], label: str) -> list[Unit]:
    """Units at random, but first those of the longest generators, where better codes would be."""
    order = random.Random(label).sample(units, len(units))
    order.sort(key=lambda unit: -sum(unit.profile.degrees))
    chosen, work = list[Unit](), 0.0
    for unit in order:
        if work < _SAMPLED_CODES:
            chosen, work = [*chosen, unit], work + unit.work
    return chosen


def check_optimum(
    entry: Entry, others: list[Entry], pool: Pool, full: bool, progress: Progress
) -> Iterator[Remark]:
    claim, own = entry.optimal, lightest(entry)
    if claim is None or not (claim.free_distance or claim.paths):
        return
    try:
        require_within_reach(entry.shape, claim.among)
        if own is None:
            raise InputError("it has no exact free distance, or no spectrum")
    except InputError as error:
        yield Remark(entry.name, f"it is called optimal, but {error}", True)
        return
    bar = Best(own[0], own[1] if claim.paths else 0)

    def refuted(better: tuple[int, int], name: str) -> Remark:
        return Remark(
            entry.name, "it is called optimal, but {} has {} (x{})".format(name, *better), True
        )

    for rival in filter(None, [optimum_of(entry), *others]) if claim.among == "general" else ():
        if (
            rival.shape == entry.shape
            and (known := lightest(rival))
            and Best(*known).rank < bar.rank
        ):
            yield refuted(known, rival.name)
            return
    units = units_of(entry.shape, claim.among)
    chosen = units if full else _sample(units, entry.inline)
    with closing(pool.run(run_unit, (Task(unit, entry.m, bar) for unit in chosen))) as results:
        for done, (best, _, _) in enumerate(results):
            progress(f"trying the codes of {entry.shape} again", done / len(chosen))
            if best.rank < bar.rank:
                yield refuted(best[:2], least_encoder(list(best.codes[0]), entry.n).inline())
                return
    if len(chosen) < len(units):
        text = f"ran {len(chosen)} of the {len(units):,} units of its search again: --full runs all"
        yield Remark(entry.name, text, False)

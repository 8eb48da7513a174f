"""Checks a claim that a seed is the best of its shape, by trying the codes again."""

import random
from collections.abc import Iterator
from contextlib import closing

from qcsearch.catalog.model import Entry, Optimum
from qcsearch.catalog.optima import Lightest, beats, claim_of, lightest, refutation
from qcsearch.search.exhaustive.profiles import require_within_reach
from qcsearch.search.exhaustive.units import Best, Task, Unit, run_unit, units_of
from qcsearch.seeds.generators.encoders import least_encoder
from qcsearch.seeds.shape import Shape
from qcsearch.support.errors import InputError
from qcsearch.support.parallel.workers import NEVER, Deadline, Pool, Progress
from qcsearch.verification.simulations import Remark

_SAMPLE_SECONDS = 1.0
# More kinds of qubit than these take a sample's whole time just to list.
_SAMPLED_SPACES = 200_000


def _sample(units: list[Unit], label: str) -> list[Unit]:
    """Units at random, but first those of the longest generators, where better codes would be."""
    order = random.Random(label).sample(units, len(units))
    order.sort(key=lambda unit: (-sum(unit.profile.degrees), max(unit.profile.degrees)))
    return [unit for unit in order if unit.profile.spaces <= _SAMPLED_SPACES]


def _searched_again(
    entry: Entry, claim: Optimum, own: Lightest, pool: Pool, full: bool, progress: Progress
) -> tuple[str, bool] | None:
    """What speaks against the claim, and whether that refutes it."""
    units = chosen = units_of(entry.shape, claim.among)
    bar, deadline, done = Best(own[0], own[1] if claim.paths else 0), NEVER, 0
    if not full:
        # Compiling is no part of the sample's time.
        list(pool.run(run_unit, [Task(units_of(Shape(2, 1, 0), "general")[0], 0, Best(2))]))
        chosen, deadline = _sample(units, entry.inline), Deadline.after(_SAMPLE_SECONDS)
    tasks = (Task(unit, entry.m, bar, deadline) for unit in chosen)
    with closing(pool.run(run_unit, tasks, deadline.later(0.2))) as results:
        for best, _, whole in results:
            progress(f"trying the codes of {entry.shape} again", done / len(chosen))
            if best.rank < bar.rank:
                rival = least_encoder(list(best.codes[0]), entry.n).inline()
                return f"{rival} has {best.distance} (x{best.paths})", beats(best[:2], own, claim)
            if not whole:
                break
            done += 1
    if done == len(units):
        return None
    return f"{done:,} of the {len(units):,} units of its search ran again. --full runs all", False


def check_optima(
    entries: list[Entry], pool: Pool, full: bool, progress: Progress
) -> Iterator[Remark]:
    """A remark for each claim that is false, and for each that was not checked to the end."""
    # Entries that tie make one claim.
    searched = set()
    for entry in entries:
        if (claim := claim_of(entry)) is None:
            continue
        own, cause = lightest(entry), refutation(entry, entries)
        try:
            if not cause:
                require_within_reach(entry.shape, claim.among)
        except InputError as error:
            cause = str(error)
        outcome = (cause, True) if cause else None
        key = entry.shape, own, claim.among, claim.free_distance, claim.paths
        if own and not cause and key not in searched:
            searched.add(key)
            outcome = _searched_again(entry, claim, own, pool, full, progress)
        if outcome:
            text, failed = outcome
            opening = "it is called optimal, but" if failed else "its optimality is not checked:"
            yield Remark(entry.name, f"{opening} {text}", failed)

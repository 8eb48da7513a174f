"""Checks a stored simulation by running its shots again."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from qcsearch.catalog import simulations
from qcsearch.catalog.model import Simulation, StoredCode
from qcsearch.catalog.stored_codes import to_code, was_run_on
from qcsearch.codes.finite import Code
from qcsearch.codes.options import noise_text
from qcsearch.error_rates.results.tally import COUNTS, ERROR_KINDS, Tally
from qcsearch.error_rates.simulation.monte_carlo import Stop, measure
from qcsearch.support.errors import InputError
from qcsearch.support.parallel.workers import Pool
from qcsearch.verification.code_distances import Effort, distance_remarks

_REPLAY_SECONDS = 1.0
# The decoder takes 16 shots at the cost of one. Past this, even those wait for a full replay.
_LONGEST_SECONDS = 4.0
_FALSE_ALARM = 1e-6


class Remark(NamedTuple):
    """A claim that is wrong, or else one that could be checked only in part."""

    name: str
    text: str
    failed: bool


def _consistent(count: int, shots: int, again: int, replayed: int) -> bool:
    """Whether what was counted `again` on a replay of the first shots fits a count on them all.

    A CPU without fused multiply-add rounds differently, which can tip an odd shot.
    """
    from scipy.stats import hypergeom

    slack, law = 1 + math.isqrt(again) // 2, hypergeom(shots, count, replayed)
    return bool(min(law.cdf(again + slack), law.sf(again - slack - 1)) > _FALSE_ALARM)


def _selection_remarks(name: str, stated: Tally, again: Tally) -> Iterator[Remark]:
    for each, replay in zip(stated.post_selection, again.post_selection, strict=True):
        at, dropped = f"at confidence {each.min_confidence!r}", each.shots - each.kept
        if replay.shots > each.shots:
            yield Remark(name, f"{at}, not replayed, for it holds only the first shots", False)
        elif not (
            _consistent(dropped, each.shots, replay.shots - replay.kept, replay.shots)
            and _consistent(each.errors, each.shots, replay.errors, replay.shots)
        ):
            kept = (
                f"{x.errors:,} errors in {x.kept:,} kept of {x.shots:,}" for x in (each, replay)
            )
            yield Remark(name, "{} it has {}, but a replay gives {}".format(at, *kept), True)


def check_simulation(
    name: str,
    simulation: Simulation,
    seeds: list[str] | Code,
    pool: Pool,
    full: bool,
) -> Iterator[Remark]:
    """`seeds` is, inline, the two seeds of a pair or the one of an entry; or else a stored code."""
    code = seeds if isinstance(seeds, Code) else None
    name = f"{name}, simulation at K={simulation.qubits}, {noise_text(vars(simulation))}"
    clustered = (
        simulation.errors <= simulation.qubit_errors <= simulation.errors * simulation.qubits
    )
    stated = simulations.to_tally(simulation)
    selected = all(x.errors <= x.kept <= x.shots for x in stated.post_selection)
    if simulation.errors > simulation.shots or not (clustered and selected and stated._kinds_fit):
        yield Remark(name, "the counts contradict each other", True)
    elif simulation.checksum not in (None, simulations.checksum(simulation)):
        yield Remark(name, "the counts or settings do not match their checksum", True)
    elif (
        experiment := simulations.to_experiment(simulation, code)
    ) is None or not simulation.shots:
        yield Remark(name, "not replayed, for its settings are not all recorded", False)
    elif code is None and seeds not in (
        [simulation.outer_seed],
        [simulation.inner_seed],
        [simulation.outer_seed, simulation.inner_seed],
    ):
        yield Remark(name, "it was run on other seeds", True)
    else:
        cost = experiment.code._seconds * max(1, simulation.iterations / simulation.shots)
        shots = (
            simulation.shots
            if full
            else min(simulation.shots, max(16, int(_REPLAY_SECONDS / cost)))
        )
        if code and not full and 16 * cost > _LONGEST_SECONDS:
            took = f"16 shots take about {16 * cost:.0f} s"
            yield Remark(name, f"not replayed, for {took}: --full replays them all", False)
            return
        again = measure(experiment, Stop(shots), pool, thresholds=stated._thresholds)
        yield from _selection_remarks(name, stated, again)
        if not _consistent(stated.errors, stated.shots, again.errors, again.shots):
            yield Remark(name, f"the WER is {stated}, but a replay gives {again}", True)
        elif shots < simulation.shots:
            yield Remark(name, f"replayed the first {shots:,} of {simulation.shots:,} shots", False)
        elif any(getattr(stated, count) != getattr(again, count) for count in COUNTS):
            yield Remark(name, "a replay agrees within rounding, but not exactly", False)
        elif any(getattr(stated, kind) > getattr(again, kind) for kind in ERROR_KINDS):
            yield Remark(name, "a replay gives the same errors, but not the same kinds", False)


def check_code(stored: StoredCode, effort: Effort, full: bool) -> Iterator[Remark]:
    """Build a stored code, which must match its checksum, and check its distance and its shots."""
    name = stored.name
    try:
        code = to_code(stored)
        if stored.checksum is None:
            yield Remark(name, "it has no checksum", False)
        if stored.physical_qubits not in (None, code.length):
            text = f"physical_qubits is {stored.physical_qubits}, but the code has {code.length}"
            yield Remark(name, text, True)
        if stored.distance:
            yield from (
                Remark(name, *each) for each in distance_remarks(code, stored.distance, effort)
            )
        for simulation in stored.simulations:
            if was_run_on(simulation, code):
                yield from check_simulation(name, simulation, code, effort.pool, full)
            else:
                yield Remark(
                    name, f"the simulation at p={simulation.p:g} was run on another code", True
                )
    except InputError as error:
        yield Remark(name, str(error), True)

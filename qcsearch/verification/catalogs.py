"""Recomputes the claims of a catalog."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from qcsearch.catalog.entries import FLAGS
from qcsearch.catalog.labels import best_for
from qcsearch.catalog.model import Catalog, Entry, Pair, StoredBound
from qcsearch.distance.bounds import SOLVERS, prove_lower
from qcsearch.distance.bracket import Bracket
from qcsearch.distance.solvers.backend import Budget
from qcsearch.distance.spectrum import require_countable
from qcsearch.distance.trellis import engine as trellis
from qcsearch.distance.trellis.weight_two import weight_two
from qcsearch.distance.witness import physical_weight, read_witness, steered_impulse
from qcsearch.seeds.classification import classify
from qcsearch.seeds.diagram import fits_trellis
from qcsearch.seeds.galois_criteria import galois_verdict
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import (
    EngineDisagreement,
    InputError,
    reporting_reached,
    require_positive,
)
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import NEVER, Deadline, Progress, no_progress
from qcsearch.support.reprs import brief
from qcsearch.verification.circuits import check_code_circuits, entry_circuit_faults
from qcsearch.verification.code_distances import PUT_OFF, Effort
from qcsearch.verification.optima import check_optima
from qcsearch.verification.simulations import Remark, check_code, check_simulation

_MOST_NAMED = 5


@brief
@dataclass(frozen=True)
class Verification:
    """What `verify` found.

    Attributes:
        failures: A line for each claim that does not hold.
        notes: A line for each that was checked only in part.
        unchecked: The entries whose claim to be optimal was only sampled, and the block codes whose
            lower bound was not proved again. Those claims may be false.
    """

    failures: tuple[str, ...]
    notes: tuple[str, ...]
    unchecked: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return not self.failures


def _check_bound(
    kernel: KernelGraph, claim: StoredBound, one: bool, seconds: float
) -> Iterator[str]:
    if claim.infinite:
        if path := steered_impulse(kernel, weight_one=one):
            yield f"it is called infinite, but a path has weight {physical_weight(path)}"
        return
    witness, shape = read_witness(kernel, claim.witness, weight_one=one), kernel.seed.shape
    if (weight := physical_weight(witness)) != claim.upper:
        yield f"the upper bound is {claim.upper}, but the witness has weight {weight}"
    elif not 1 <= claim.lower <= claim.upper or claim.timed_out != (claim.lower < claim.upper):
        yield f"bounds {claim.lower} and {claim.upper} do not fit timed_out={claim.timed_out}"
    elif claim.method not in SOLVERS or (claim.method == "trellis" and not trellis.takes(shape)):
        yield f"the method {claim.method!r} cannot have given these bounds"
    else:
        bracket, deadline = Bracket(kernel, one, witness, "trellis"), NEVER
        if trellis.takes(shape):
            trellis.prepare(shape)
            deadline = NEVER if fits_trellis(shape) else Deadline.after(seconds)
            trellis.narrow(bracket, deadline, goal=claim.lower)
        stated = replace(bracket.bound(), lower=claim.lower, method=claim.method)
        budget = Budget(Deadline.after(min(seconds, deadline.remaining)))
        if bracket.upper < claim.lower:
            yield f"the lower bound is {claim.lower}, but the distance is {bracket.upper}"
        elif bracket.lower < claim.lower and not prove_lower(
            kernel.seed, "sat", stated, one, budget
        ):
            yield f"the lower bound {claim.lower} was not proved again within {seconds:g} s"


def _check_counts(
    kernel: KernelGraph, counts: list[int], one: bool, seconds: float
) -> Iterator[str]:
    shape = kernel.seed.shape
    require_countable(shape, len(counts) - 1)
    deadline = NEVER if fits_trellis(shape) else Deadline.after(seconds)
    actual = trellis.path_counts(kernel, len(counts) - 1, one, deadline)
    for weight, (stated, count) in enumerate(zip(counts, actual, strict=False)):
        if stated != count:
            yield f"[{weight}] is {stated}, but the count is {count}"
            return
    if len(actual) < len(counts):
        yield f"[{len(actual)}] was not counted again within {seconds:g} s and the memory limit"


def _check_paths(entry: Entry, kernel: KernelGraph, seconds: float) -> Iterator[str]:
    shape = kernel.seed.shape
    for field, counts_field, one in (
        ("free_distance", "spectrum", False),
        ("d1", "spectrum_one", True),
    ):
        claim, counts = getattr(entry, field), getattr(entry, counts_field)
        if (claim is None) != kernel.catastrophic:
            yield f"{field} must be null if and only if the seed is catastrophic"
        elif claim is not None:
            try:
                yield from (
                    f"{field}: {fault}" for fault in _check_bound(kernel, claim, one, seconds)
                )
            except (InputError, EngineDisagreement) as error:
                yield f"{field}: {error}"
        if counts and (kernel.catastrophic or not trellis.takes(shape)):
            yield f"{counts_field} must be null for this seed"
        elif counts:
            yield from (
                counts_field + fault for fault in _check_counts(kernel, counts, one, seconds)
            )
        elif fits_trellis(shape) and not kernel.catastrophic:
            yield f"{counts_field} must be given for this seed"


def _check_weight_two(entry: Entry, kernel: KernelGraph, recursive: bool) -> Iterator[str]:
    actual = weight_two(kernel) if recursive and not kernel.catastrophic else {}
    for field in ("d2", "d2_paths") if entry.ebits else ():
        if getattr(entry, field) not in (None, actual.get(field)):
            yield f"{field} is {getattr(entry, field)}, but should be {actual.get(field, 'null')}"


def _check_entry(task: tuple[Entry, float]) -> list[str]:
    entry, seconds = task
    try:
        seed = Seed(entry.n, entry.k, entry.m, tuple(entry.rows), ebits=entry.ebits)
        verdict = classify(seed)
        faults = [
            f"{flag} is {getattr(entry, flag)}, but should be {getattr(verdict, flag)}"
            for flag in FLAGS
            if getattr(entry, flag) not in (None, getattr(verdict, flag))
        ]
        if galois_verdict(seed) != (verdict.catastrophic, verdict.kernel_states):
            faults.append("the two kernel-graph engines disagree")
        faults += entry_circuit_faults(entry, seconds)
        kernel = KernelGraph(seed)
        faults += _check_weight_two(entry, kernel, verdict.recursive)
        return faults + list(_check_paths(entry, kernel, seconds))
    except InputError as error:
        return [str(error)]


@normalized
def verify(
    catalog: Catalog,
    *,
    full: bool = False,
    time_limit: float = 120.0,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> Verification:
    """Recompute every claim and check every witness.

    Args:
        catalog: The catalog to check.
        full: Replay every shot of long simulations too, and not only their first, and every
            unit of an exhaustive search, and not only a second's worth.
            Prove every block code's lower bound too, and not only a few seconds' worth.
        time_limit: Seconds to prove each lower bound again, of a finite code or of a seed past
            the table of all states.
        workers: Threads to use, by default one a core.
        progress: Called with a line of text, and the share of the current stage that is done.

    >>> import qcsearch
    >>> verify(qcsearch.import_seeds("2,1,1:34,5,32,17,42,4")).passed
    True
    """
    require_positive(time_limit=time_limit)
    remarks: list[Remark] = []
    labels = best_for(catalog.entries)
    inline = {entry.name: entry.inline for entry in catalog.entries}
    done: list[str] = []

    def reached() -> list[str]:
        failures = [f"FAILED: {each.name}: {each.text}" for each in remarks if each.failed]
        counts = f"{done.count('entry')} of {len(catalog.entries)} entries"
        return [f"{counts} and {done.count('simulation')} simulations had been checked.", *failures]

    with reporting_reached(reached), open_pool(workers) as pool:
        checked = pool.run(_check_entry, ((entry, time_limit) for entry in catalog.entries))
        for index, (entry, faults) in enumerate(zip(catalog.entries, checked, strict=True)):
            progress("verifying entries", index / len(catalog.entries))
            unearned = set(entry.best_for) - set(labels[entry.name])
            faults += [f"it is not the catalog's best for {label}" for label in sorted(unearned)]
            remarks += (Remark(entry.name, fault, True) for fault in faults)
            done.append("entry")
        optima = list(check_optima(catalog.entries, pool, full, progress))
        remarks += optima
        owners: list[tuple[Entry | Pair, list[str]]]
        owners = [(entry, [entry.name]) for entry in catalog.entries]
        owners += [(pair, [pair.outer, pair.inner]) for pair in catalog.pairs]
        for index, (owner, members) in enumerate(owners):
            progress("replaying simulations", index / len(owners))
            for simulation in owner.simulations:
                try:
                    seeds = [inline[member] for member in members]
                    remarks += check_simulation(owner.name, simulation, seeds, pool, full)
                except InputError as error:
                    remarks.append(Remark(owner.name, f"simulation: {error}", True))
                done.append("simulation")
        effort = Effort.shared(pool, time_limit, full, catalog.codes)
        for index, code in enumerate(catalog.codes):
            progress("verifying codes", index / len(catalog.codes))
            remarks += check_code(code, effort, full)
            remarks += check_code_circuits(code, full)
    put_off = [each.name for each in remarks if each.text.startswith(PUT_OFF)]
    if len(put_off) > _MOST_NAMED:
        remarks = [each for each in remarks if not each.text.startswith(PUT_OFF)]
        text = f"for each, {PUT_OFF}: --full proves the lower bounds"
        remarks.append(Remark(f"{len(put_off)} block codes", text, False))
    failures, notes = (
        tuple(f"{r.name}: {r.text}" for r in remarks if r.failed == kind) for kind in (True, False)
    )
    return Verification(failures, notes, (*(r.name for r in optima if not r.failed), *put_off))

"""Checks each seed that a search keeps with engines other than the sieve."""

from typing import Any, NamedTuple

from qcsearch.catalog.entries import build_entry, with_circuits
from qcsearch.catalog.model import Entry
from qcsearch.circuits.moves import MoveCircuit
from qcsearch.circuits.of_seeds import short_circuit
from qcsearch.distance.bounds import prove_lower
from qcsearch.distance.solvers.backend import Budget
from qcsearch.distance.trellis.engine import trellis_distances
from qcsearch.distance.trellis.half_paths import MAX_COUNT
from qcsearch.distance.witness import Bound
from qcsearch.search.sieve.leaders import Candidate, spectrum_rank
from qcsearch.search.sieve.packed_paths import RECURSIVE, TERMS
from qcsearch.seeds.galois_criteria import galois_verdict
from qcsearch.seeds.seed import Seed
from qcsearch.support.errors import EngineDisagreement
from qcsearch.support.parallel.workers import NEVER, Deadline

# Some seconds of work: ample for m <= 5, and too little for the best seeds of large memory.
_EFFORT = 150_000
_CIRCUIT_EFFORT = 0.3


class Claim(NamedTuple):
    """A seed to catalog. `sieved` is what the sieve said of it, if it came from there."""

    seed: Seed
    found: dict[str, Any]
    sieved: Candidate | None = None
    solver: str = "trellis"
    deadline: Deadline = NEVER
    described: Entry | None = None
    """Its entry, if `describe` has been run on it already."""


def _check_recursion(entry: Entry, sieved: Candidate) -> None:
    standing = RECURSIVE + (entry.d2 or 0)
    if sieved.d1 != standing if entry.recursive else sieved.d1 >= RECURSIVE:
        raise EngineDisagreement(
            f"the sieve and the trellis disagree on the recursion or the d2 of seed {entry.inline}"
        )


def describe(claim: Claim) -> Entry:
    """The entry of a claim, with the circuit that its seed was found as, if any."""
    entry = _by_the_trellis(claim)
    if claim.seed.circuit:
        entry.gates, entry.circuit = short_circuit(claim.seed).gates, claim.seed.circuit
    return entry


def cost(entry: Entry) -> Entry:
    """The entry with its gates. Any circuit that it has stays, unless a shorter one is found."""
    known = MoveCircuit.read(entry.circuit) if entry.circuit else None
    return with_circuits(entry.model_copy(update={"circuit": None}), known, _CIRCUIT_EFFORT)


def _by_the_trellis(claim: Claim) -> Entry:
    """A spectrum that time cuts off is the sieve's."""
    seed, sieved = claim.seed, claim.sieved
    if sieved and sieved.bounds:
        return build_entry(seed, sieved.bounds, claim.found, deadline=claim.deadline)
    exact = trellis_distances(seed)
    entry = build_entry(seed, exact, claim.found, deadline=claim.deadline if sieved else NEVER)
    if sieved:
        _check_recursion(entry, sieved)
    for field, bound, rank in (
        ("spectrum", exact.free_distance, sieved and sieved.outer),
        ("spectrum_one", exact.d1, sieved and sieved.inner),
    ):
        if bound.infinite:
            continue
        if rank and len(getattr(entry, field) or ()) < bound.upper + TERMS:
            setattr(
                entry, field, [0] * -rank[0] + [paths for paths in rank[1:] if paths < MAX_COUNT]
            )
        counted = spectrum_rank(getattr(entry, field), TERMS)
        if -counted[0] != bound.upper:
            raise EngineDisagreement(
                f"the spectra of seed {seed.inline()} contradict its distances"
            )
        if rank and rank != counted and max(rank) < MAX_COUNT:
            raise EngineDisagreement(
                f"the sieve ranks the {field} of seed {seed.inline()} as {rank}, but the trellis "
                f"as {counted}"
            )
    return entry


def prove(claim: Claim, entry: Entry, weight_one: bool) -> Entry:
    """The entry, with one exact distance credited to the claim's solver if proved in time."""
    entry = entry.model_copy(deep=True)
    stored = entry.d1 if weight_one else entry.free_distance
    if stored is None or stored.timed_out or stored.infinite:
        return entry
    if claim.solver not in ("trellis", stored.method):
        bound = Bound(**stored.model_dump(include={"lower", "upper", "method", "witness"}))
        budget = Budget(claim.deadline, _EFFORT)
        if prove_lower(claim.seed, claim.solver, bound, weight_one, budget):
            stored.method = claim.solver
    return entry


def certify(claim: Claim) -> Entry:
    catastrophic, kernel_states = galois_verdict(claim.seed)
    entry = None if catastrophic else claim.described or describe(claim)
    # Without ebits, every recursive seed is catastrophic.
    if (
        entry is None
        or (entry.recursive and not entry.ebits)
        or entry.kernel_states != kernel_states
    ):
        raise EngineDisagreement(f"the kernel-graph engines disagree on seed {claim.seed.inline()}")
    return prove(claim, prove(claim, entry, False), True)

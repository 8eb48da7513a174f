"""Builds the entry that describes a seed."""

from typing import Any

from qcsearch.catalog.model import Entry, stored_bound
from qcsearch.circuits import of_seeds
from qcsearch.circuits.lower_bound import least_gates
from qcsearch.circuits.moves import MoveCircuit
from qcsearch.distance.bounds import distances
from qcsearch.distance.spectrum import require_countable
from qcsearch.distance.trellis import engine as trellis
from qcsearch.distance.trellis.weight_two import weight_two
from qcsearch.distance.witness import Bound, Distances
from qcsearch.seeds.classification import classify
from qcsearch.seeds.diagram import fits_trellis
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import reporting_reached, require_positive
from qcsearch.support.parallel.workers import NEVER, Deadline

# A solver seldom closes a seed that the trellis refuses, so it is asked only for a first look.
_SOLVER_SECONDS = 1.0
_CONFLICTS_FOR_GATES = 1000

FLAGS = (
    "catastrophic",
    "completely_non_catastrophic",
    "recursive",
    "quasi_recursive",
    "kernel_states",
)


def _spectrum(
    kernel: KernelGraph, bound: Bound, one: bool, max_weight: int | None, deadline: Deadline
) -> list[int] | None:
    """The terms that could be counted, or None if they stop short of the distance."""
    shape = kernel.seed.shape
    if not (bound.exact and trellis.takes(shape)):
        return None
    # By default three terms, and within the table as far as the paper's tables go.
    first = 0 if bound.infinite else bound.upper
    usual = max(first + 2, (20 if one else 12) if fits_trellis(shape) else 0)
    last = usual if max_weight is None else max_weight
    counts = trellis.path_counts(kernel, last, one, deadline)
    return list(counts) if len(counts) > min(last, first) else None


def _costs(seed: Seed) -> dict[str, Any]:
    """The fields of a seed that carries both its circuits."""
    return {
        "gates": of_seeds.short_circuit(seed).gates,
        "lean_gates": of_seeds.lean_circuit(seed).circuit.gates,
        "circuit": seed.circuit,
        "lean_circuit": seed.lean_circuit,
    }


def with_circuits(entry: Entry, known: MoveCircuit | None = None, effort: float = 1) -> Entry:
    """The entry with its gates and their circuits. `known` is kept unless a shorter is found."""
    return entry.model_copy(update=_costs(of_seeds.with_circuits(entry.seed, known, effort)))


def build_entry(
    seed: Seed,
    known: Distances | None,
    found: dict[str, Any],
    max_weight: int | None = None,
    deadline: Deadline = NEVER,
) -> Entry:
    verdict, kernel = classify(seed), KernelGraph(seed)
    spectrum = spectrum_one = None
    assisted: dict[str, Any] = {"ebits": seed.ebits} if seed.ebits else {}
    if known is not None and known.d1.infinite:
        assisted |= weight_two(kernel)
    if known is not None:
        spectrum = _spectrum(kernel, known.free_distance, False, max_weight, deadline.share(0.5))
        spectrum_one = _spectrum(kernel, known.d1, True, max_weight, deadline)
    return Entry(
        name=seed.name,
        n=seed.n,
        k=seed.k,
        m=seed.m,
        rows=list(seed.rows),
        **{flag: getattr(verdict, flag) for flag in FLAGS},
        free_distance=stored_bound(known.free_distance) if known else None,
        d1=stored_bound(known.d1) if known else None,
        spectrum=spectrum,
        spectrum_one=spectrum_one,
        found=found,
        **assisted,
        simulations=[],
    )


def described(seed: Seed, max_weight: int | None = None, time_limit: float = 20.0) -> Entry:
    """The entry, but for its gates."""
    if max_weight is not None:
        require_countable(seed.shape, max_weight)
    if KernelGraph(seed).catastrophic:
        return build_entry(seed, None, {})
    if not trellis.takes(seed.shape):
        seconds = min(time_limit, _SOLVER_SECONDS)
        return build_entry(seed, distances(seed, solver="sat", time_limit=seconds), {})
    trellis.prepare(seed.shape)
    allowed = None if fits_trellis(seed.shape) else time_limit
    deadline, known = Deadline.after(allowed), distances(seed, solver="trellis", time_limit=allowed)
    with reporting_reached(lambda: [f"free distance {known.free_distance}, d1 {known.d1}"]):
        return build_entry(seed, known, {}, max_weight, deadline)


@normalized
def inspect_seed(
    seed: Seed,
    *,
    max_weight: int | None = None,
    time_limit: float = 20.0,
    prove_gates: bool = False,
) -> Entry:
    """Classify a seed, and give its distances, its spectra and its two-qubit gates.

    Past the table of all states (m > 10 or 2m+n+k > 24), distances may come as bounds, and a
    spectrum may be cut short or left out, if time or memory runs out.

    Args:
        seed: Any seed. A catastrophic one has no distances or spectra.
        max_weight: The last weight of both spectra. By default each has three terms from its
            distance on, and within the table F goes to 12 at least and F1 to 20.
        time_limit: Seconds for a seed past the table.
        prove_gates: Spend up to as long again on raising `gates_lower` by SAT, and not a moment.

    >>> import qcsearch
    >>> entry = inspect_seed(qcsearch.load_seed("pto-3-1-3"), max_weight=6)
    >>> str(entry.free_distance), entry.spectrum
    ('4', [0, 0, 0, 0, 1, 11, 47])
    """
    require_positive(time_limit=time_limit)
    entry = described(seed, max_weight, time_limit)
    entry = entry.model_copy(update=_costs(of_seeds.with_circuits(seed)))
    budget: dict[str, Any] = {"conflicts": _CONFLICTS_FOR_GATES}
    if prove_gates:
        budget = {"deadline": Deadline.after(time_limit)}
    entry.gates_lower = least_gates(seed.rows, entry.gates or 0, **budget)
    return entry

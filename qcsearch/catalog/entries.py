"""Builds the entry that describes a seed."""

from typing import Any

from qcsearch.analysis.classification import classify
from qcsearch.analysis.diagram import diagram_tables, fits_trellis
from qcsearch.analysis.kernel import KernelGraph
from qcsearch.analysis.spectrum import count_paths, require_countable
from qcsearch.analysis.witness import Distances
from qcsearch.catalog.model import Entry, stored_bound
from qcsearch.errors import require_positive
from qcsearch.seeds.seed import Seed
from qcsearch.solvers.bounds import distances

FLAGS = (
    "catastrophic",
    "completely_non_catastrophic",
    "recursive",
    "quasi_recursive",
    "kernel_states",
)


def build_entry(
    seed: Seed, known: Distances | None, found: dict[str, Any], max_weight: int | None = None
) -> Entry:
    verdict = classify(seed)
    spectrum = spectrum_one = None
    if known is not None and fits_trellis(seed.shape):
        tables = diagram_tables(KernelGraph(seed))
        # By default, as far as the paper's tables go, and at least three terms.
        weights = max(12, known.free_distance.upper + 2), max(20, known.d1.upper + 2)
        spectrum, spectrum_one = (
            list(count_paths(tables, usual if max_weight is None else max_weight, weight_one=one))
            for usual, one in zip(weights, (False, True), strict=True)
        )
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
        simulations=[],
    )


def inspect_seed(seed: Seed, *, max_weight: int | None = None, time_limit: float = 1.0) -> Entry:
    """Classify a seed, and give its distances and spectra.

    Past the trellis limit there are no spectra, and SAT bounds the distances within `time_limit`.
    """
    require_positive(time_limit=time_limit)
    if max_weight is not None:
        require_countable(seed.shape, max_weight)
    known = None
    if not KernelGraph(seed).catastrophic:
        solver = "trellis" if fits_trellis(seed.shape) else "sat"
        known = distances(seed, solver=solver, time_limit=time_limit)
    return build_entry(seed, known, {}, max_weight)

"""`design --outer --inner`: the pair of seeds with the lowest word error rate."""

from qcsearch.codes.channel import PauliChannel
from qcsearch.search.design.pairs.construction import Pairs
from qcsearch.search.design.reports import DesignReport
from qcsearch.search.design.stages import DesignRequest, run_design
from qcsearch.search.runs import given_or_fresh
from qcsearch.seeds.shape import as_shape
from qcsearch.support.arguments import normalized
from qcsearch.support.parallel.workers import Progress, no_progress
from qcsearch.support.textfiles import PathLike


@normalized
def design(
    outer: tuple[int, ...],
    inner: tuple[int, ...],
    *,
    qubits: int = 1000,
    p: float | None = None,
    floor_p: float | None = None,
    floor_weight: float = 200.0,
    channel: PauliChannel | None = None,
    iterations: int = 32,
    family: str | None = None,
    samples: int | None = None,
    time_limit: float | None = None,
    name: str | None = None,
    output: PathLike | None = None,
    rng_seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> DesignReport | None:
    """Search for the pair of these shapes with the least WER(p) + floor_weight * WER(floor_p).

    Returns None if no valid pair was met.

    Args:
        outer: The outer seed's shape (n, k, m), or (n, k, m, ebits).
        inner: The inner seed's.
        qubits: The logical qubits of the block.
        p: Where the waterfall is judged. By default it suits the rate.
        floor_p: Where the floor is judged, by default about 0.8 p.
        floor_weight: How much more a word lost on the floor counts.
        channel: The kind of noise, depolarizing by default. Its own p is not used.
        iterations: The most turbo iterations a shot.
        family: `general`, `linear`, `css` or `repeated`, to search that family alone.
        samples: The seeds to measure. With no time limit, this and `rng_seed` fix the result.
        time_limit: Seconds for the whole run: 300 if `samples` is not given either.
        name: The pair's name. Its seeds are then NAME-outer and NAME-inner.
        output: A catalog file to merge into, during the search and at its end.
        rng_seed: Seeds the search. By default a fresh one is drawn, and recorded.
        workers: Threads to use, by default one a core.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with a line of text, and the share of the current stage that is done.

    >>> design((2, 1, 1), (2, 1, 1), qubits=10, samples=8, rng_seed=0).outer.shape
    Shape(n=2, k=1, m=1)
    """
    request = DesignRequest(
        p=p,
        floor_p=floor_p,
        floor_weight=floor_weight,
        channel=channel,
        iterations=iterations,
        name=name,
        samples=samples,
        time_limit=time_limit,
        output=output,
        rng_seed=given_or_fresh(rng_seed),
        workers=workers,
        scheduler=scheduler,
        progress=progress,
    )
    pairs = Pairs(request, (as_shape(outer), as_shape(inner)), qubits, family)
    return run_design(request, pairs, DesignReport)

"""`design --rate`: a whole code of a given rate and length."""

from qcsearch.codes.channel import PauliChannel
from qcsearch.search.design.mixtures.construction import Mixtures
from qcsearch.search.design.reports import CodeReport
from qcsearch.search.design.stages import DesignRequest, run_design
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, require_positive
from qcsearch.support.parallel.workers import Progress, no_progress
from qcsearch.support.textfiles import PathLike


def _require_reachable(noise: PauliChannel, rate: float, **levels: float | None) -> None:
    bound = noise.hashing_bound(rate)
    for name, level in levels.items():
        if level is not None and not 0 < level < bound:
            raise InputError(
                f"{name.replace('_', ' ')} must be above 0 and below the hashing bound, which is "
                f"{bound:.5f} at rate {rate:g}, but it is {level:g}"
            )


@normalized
def design_code(
    rate: float,
    length: int,
    *,
    p: float | None = None,
    floor_p: float | None = None,
    floor_weight: float = 200.0,
    channel: PauliChannel | None = None,
    iterations: int = 200,
    samples: int | None = None,
    time_limit: float | None = None,
    name: str | None = None,
    output: PathLike | None = None,
    rng_seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> CodeReport:
    """Design a code from mixtures of seeds, for the least WER(p) + floor_weight * WER(floor_p).

    Args:
        rate: The least true rate, up to 0.8.
        length: The most physical qubits, up to a million.
        p: Where the waterfall is judged, and where the target is a WER of 0.02. By default it lies
            just below the threshold that the search reaches.
        floor_p: Where the floor is judged, and where the target is 0.001. By default 0.85 p.
        floor_weight: How much more a word lost on the floor counts.
        channel: The kind of noise, depolarizing by default. Its own p is not used.
        iterations: The most turbo iterations a shot.
        samples: The new seeds to breed, which also sets the shots. With no time limit, this and
            `rng_seed` fix the result.
        time_limit: Seconds for the whole run: 300 if `samples` is not given either.
        name: The code's name.
        output: A catalog file to merge into, during the search and at its end.
        rng_seed: Seeds the search. By default a fresh one is drawn, and recorded.
        workers: Threads to use, by default one a core.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with a line of text, and the share of the current stage that is done.

    >>> code = design_code(0.5, 200, samples=1).code
    >>> code.length <= 200 and code.rate >= 0.5
    True
    """
    request = DesignRequest.of(locals())
    require_positive(length=length)
    construction = Mixtures(request, rate, length)
    _require_reachable(request.noise, rate, p=p, floor_p=floor_p)
    if (report := run_design(request, construction, CodeReport)) is None:
        raise InputError(f"no mixture of rate {rate:g} fits {length:,} qubits: try a larger length")
    return report

"""`design --rate`: a whole code of a given rate and length."""

from qcsearch.codes.channel import PauliChannel
from qcsearch.search.design.contest import RINGS_ALONE_UP_TO, Contest
from qcsearch.search.design.mixtures.construction import Mixtures
from qcsearch.search.design.mixtures.sizing import LEAST_ANCILLAS
from qcsearch.search.design.reports import CodeReport
from qcsearch.search.design.rings.construction import Rings
from qcsearch.search.design.sizes import qubits_for
from qcsearch.search.design.stages import Construction, DesignRequest, run_design
from qcsearch.search.runs import given_or_fresh
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, require_choice
from qcsearch.support.parallel.workers import Progress, no_progress
from qcsearch.support.textfiles import PathLike

CONSTRUCTIONS = ("turbo", "tail-biting")
# Up to this length either construction may be the better, and both are tried.
_RINGS_UP_TO = 2000
# A longer ring takes seconds to count, and far more gates than a turbo code.
_COUNTED_RINGS_UP_TO = 600
_USUAL_ITERATIONS = 200


def _require_reachable(request: DesignRequest, rate: float) -> None:
    noise = request.noise
    if noise.erasure and noise.hashing_rate() <= rate:
        raise InputError(
            f"the erasure probability must be below the hashing bound, which is "
            f"{noise.erasure_bound(rate):.5f} at rate {rate:g} and p={noise.p:g}, but it is "
            f"{noise.erasure:g}"
        )
    bound = noise.hashing_bound(rate)
    for name, level in (("p", request.p), ("floor p", request.floor_p)):
        if level is not None and not (0 < level < bound or (noise.erasure and level == 0)):
            raise InputError(
                f"{name} must be above 0 and below the hashing bound, which is "
                f"{bound:.5f} at rate {rate:g}, but it is {level:g}"
            )


def _construction(
    request: DesignRequest, rate: float, length: int, name: str | None
) -> Construction:
    too_short = length - qubits_for(rate, length) < LEAST_ANCILLAS
    iterates = request.iterations != _USUAL_ITERATIONS
    uncounted = bool(request.max_gates) and length > _COUNTED_RINGS_UP_TO
    if name is not None:
        require_choice("construction", name, CONSTRUCTIONS)
    elif length > _RINGS_UP_TO or uncounted or (iterates and not too_short):
        name = "turbo"
    elif too_short or (length <= RINGS_ALONE_UP_TO and not request.max_gates):
        name = "tail-biting"
    if name == "tail-biting" and iterates:
        raise InputError("a tail-biting code is decoded by a list: it takes no --iterations")
    if name == "tail-biting" and uncounted:
        raise InputError(
            f"a tail-biting code takes --max-gates up to {_COUNTED_RINGS_UP_TO} qubits"
        )
    if name is not None:
        return (Mixtures if name == "turbo" else Rings)(request, rate, length)
    return Contest(request, Mixtures(request, rate, length), Rings(request, rate, length))


@normalized
def design_code(
    rate: float,
    length: int,
    *,
    construction: str | None = None,
    max_gates: int | None = None,
    p: float | None = None,
    floor_p: float | None = None,
    floor_weight: float = 200.0,
    channel: PauliChannel | None = None,
    iterations: int = _USUAL_ITERATIONS,
    samples: int | None = None,
    time_limit: float | None = None,
    name: str | None = None,
    output: PathLike | None = None,
    rng_seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> CodeReport:
    """Design a code of a rate and a length, for the least WER(p) + floor_weight * WER(floor_p).

    Args:
        rate: The least true rate, up to 0.8.
        length: The most physical qubits, up to a million.
        construction: `turbo`, for two mixtures of seeds, or `tail-biting`. By default the better:
            tail-biting up to 200 qubits, turbo past 2,000, and between them the winner of a race.
        max_gates: The most two-qubit gates in the code's plain export. A turbo code then has lean
            seeds, lean extra checks or none, and blocks that are encoded side by side.
        p: Where the waterfall is judged, and where the target is a WER of 0.02. By default it lies
            just below the threshold that the search reaches or, for a tail-biting code,
            where a random code loses 1 word in 200. With erasures it is 0 by default.
        floor_p: Where the floor is judged, and where the target is 0.001. By default 0.85 of the
            noise, or less for a tail-biting code.
        floor_weight: How much more a word lost on the floor counts.
        channel: The kind of noise, depolarizing by default. Its own p is not used. It may
            have erasures.
        iterations: The most turbo iterations a shot. To change it is to ask for a turbo code.
        samples: The new seeds to breed, which also sets the codes raced and the shots.
            With no time limit, this and `rng_seed` fix the result.
        time_limit: Seconds for the whole run: 300 if `samples` is not given either.
        name: The code's name.
        output: A catalog file to merge into, during the search and at its end.
        rng_seed: Seeds the search. By default a fresh one is drawn, and recorded.
        workers: Threads to use, by default one a core.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with a line of text, and the share of the current stage that is done.

    >>> report = design_code(1 / 4, 40, samples=1)
    >>> report.construction, report.code.length, report.code.qubits
    ('tail-biting', 40, 10)
    """
    request = DesignRequest(
        p=p,
        floor_p=floor_p,
        floor_weight=floor_weight,
        channel=channel,
        iterations=iterations,
        name=name,
        max_gates=max_gates,
        samples=samples,
        time_limit=time_limit,
        output=output,
        rng_seed=given_or_fresh(rng_seed),
        workers=workers,
        scheduler=scheduler,
        progress=progress,
    )
    chosen = _construction(request, rate, length, construction)
    _require_reachable(request, rate)
    if (report := run_design(request, chosen, CodeReport)) is None:
        if max_gates:
            raise InputError(
                f"no code of rate {rate:g} and length {length:,} was found within {max_gates:,} "
                f"gates: {chosen.shortfall() or 'try more gates, or a larger length'}"
            )
        raise InputError(f"no code of rate {rate:g} fits {length:,} qubits: try a larger length")
    return report

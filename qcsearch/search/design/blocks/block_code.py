"""`design --distance`: a block code of a given length and distance."""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from qcsearch.catalog.model import Catalog, StoredCode
from qcsearch.catalog.stored_codes import to_stored
from qcsearch.codes.block import BlockCode
from qcsearch.distance.finite.best_known import best_known
from qcsearch.distance.finite.bounds import prepare
from qcsearch.distance.finite.bracket import Bracket, Means
from qcsearch.distance.finite.exact.search import duration
from qcsearch.distance.finite.result import CodeDistance
from qcsearch.search.design.blocks.construction import (
    Builder,
    Built,
    Outline,
    headroom,
    likely_qubits,
)
from qcsearch.search.runs import Request, given_or_fresh
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, require_positive
from qcsearch.support.parallel.workers import Deadline, Progress, no_progress
from qcsearch.support.reprs import brief
from qcsearch.support.textfiles import PathLike

MAX_LENGTH = 1000
# The forecast is of a fast core that has nothing else to do.
_SLOWER = 2.0
_ATTEMPTS, _TINY_ATTEMPTS, _MOST_ATTEMPTS = 3, 20, 300
_TINY_LENGTH, _CHEAP_SECONDS = 20, 0.1
_MOST_GIVEN_UP = 3


@brief
@dataclass(frozen=True, kw_only=True)
class BlockReport:
    """The code that `design_block_code` made.

    Attributes:
        code: The code itself, under its name in the output.
        distance: Its distance, whose lower bound was proved twice.
        catalog: The code as it is stored. Its `found` has the size of each proof.
        rng_seed: The seed of the search.
        seconds: How long the run took.
    """

    code: BlockCode
    distance: CodeDistance
    catalog: Catalog
    rng_seed: int
    seconds: float

    def to_json(self) -> dict[str, Any]:
        """The catalog, with the rest of the report in its field `run`."""
        run = {
            "construction": "block",
            "best_known": best_known(self.code.length, self.code.qubits),
            "rng_seed": self.rng_seed,
            "seconds": round(self.seconds, 1),
        }
        return {**self.catalog.to_json(), "run": run}


class _BlockRequest(Request):
    command: ClassVar = "design"
    usual_seconds: ClassVar = 300.0


def _require_possible(length: int, distance: int, qubits: int | None) -> None:
    require_positive(length=length, qubits=qubits)
    if distance < 2:
        raise InputError(f"the distance must be 2 or more, not {distance}")
    if length > MAX_LENGTH:
        raise InputError(
            f"{length:,} qubits is past the limit of {MAX_LENGTH:,} for a block design"
        )
    if (qubits or 1) > length - 2 * (distance - 1):
        raise InputError(
            f"no [[{length}, {qubits or 1}, {distance}]] code exists: the Singleton bound needs "
            "N - K to be at least 2 (D - 1)"
        )


def _affordable(length: int, distance: int, qubits: int | None, seconds: float) -> Outline:
    """Fewer logical qubits leave room for a longer staircase, and so for a cheaper proof."""
    likely = max(1, likely_qubits(length, distance))
    choices = [qubits] if qubits else range(likely, max(0, likely - _MOST_GIVEN_UP - 1), -1)
    for choice in choices:
        outline = Outline.of(length, choice, distance)
        if outline.fits_memory and outline.seconds * (1 if qubits else _SLOWER) <= seconds:
            return outline
    if headroom(length, outline.qubits, distance) < 0.1:
        reach = f"about K = {likely}" if likely > 1 else "no such code"
        raise InputError(f"{outline} is out of reach: at this length and distance, expect {reach}")
    if not outline.fits_memory:
        raise InputError(f"the proof of {outline} is out of reach: ask for a smaller distance")
    raise InputError(
        f"the proofs of {outline} would take about {duration(_SLOWER * outline.seconds)} of one "
        "core: give a longer --time-limit, or more workers"
    )


def _best_built(builder: Builder, outline: Outline, *, climbing: bool) -> Built | None:
    """The most logical qubits reached. While codes are cheap, `climbing` tries for one more."""
    best, failures, number = None, 0, 0
    while True:
        usual = _TINY_ATTEMPTS if outline.length <= _TINY_LENGTH else _ATTEMPTS
        allowed = usual if climbing and best else _MOST_ATTEMPTS
        if failures >= allowed or builder.deadline.remaining <= 2 * builder.listing_seconds:
            return best
        built, number, failures = builder.attempt(outline, number), number + 1, failures + 1
        if built and (best is None or built.qubits > best.qubits):
            best = built
        if best and best.qubits >= outline.qubits:
            higher = outline.length, best.qubits + 1, outline.distance
            if not (climbing and outline.seconds < _CHEAP_SECONDS and headroom(*higher) > 0.6):
                return best
            outline, failures = Outline.of(*higher), 0


def _distance(code: BlockCode, built: Built, distance: int, means: Means) -> CodeDistance:
    """Find a witness. A small code may be better than was asked, and then that is proved."""
    bracket = Bracket(code, means)
    bracket.lower, bracket.method = distance, "enumeration"
    bracket.pure_below = distance if built.pure else 1
    bracket.lightest_stabilizer = None if built.pure else distance - 1
    bracket.encode_last_qubit()
    bracket.search(means.deadline.at_least(1.0), math.inf)
    bracket.enumerate(means.deadline, counting=False)
    return bracket.result()


@normalized
def design_block_code(
    length: int,
    distance: int,
    *,
    qubits: int | None = None,
    time_limit: float | None = None,
    name: str | None = None,
    output: PathLike | None = None,
    rng_seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> BlockReport:
    """Design a block code of a length and a distance, and prove that distance twice.

    Args:
        length: The physical qubits N, up to 1,000.
        distance: The least distance D.
        qubits: The logical qubits K. By default as many as can be reached and proved in the time.
        time_limit: Seconds for the whole run, 300 by default.
        name: The code's name, by default `block-N-K-D`.
        output: A catalog file to merge into.
        rng_seed: Seeds the search. By default a fresh one is drawn, and recorded.
        workers: Threads to use, by default one a core.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with a line of text, and the share of the current stage that is done.

    >>> report = design_block_code(30, 5, qubits=12, rng_seed=1)
    >>> report.code.name, report.distance.exact
    ('block-30-12-5', True)
    """
    _require_possible(length, distance, qubits)
    request = _BlockRequest(
        samples=None,
        time_limit=time_limit,
        output=output,
        rng_seed=given_or_fresh(rng_seed),
        workers=workers,
        scheduler=scheduler,
        progress=progress,
    )
    unproved: list[StoredCode] = []
    with request.running(lambda: Catalog.of([], codes=unproved)) as run:
        prepare(BlockCode(["XX"]))
        deadline = Deadline.after(request.time_limit)
        outline = _affordable(length, distance, qubits, deadline.remaining * run.pool.size)
        builder = Builder(run.pool, deadline, progress, request.rng_seed)
        best = _best_built(builder, outline, climbing=qubits is None)
        if best is None or best.qubits < (qubits or 1):
            reached = f": the most logical qubits reached were {best.qubits}" if best else ""
            raise InputError(f"no {outline} code was found in {request.seconds:.0f} s{reached}")
        best = builder.padded(best, qubits or best.qubits)
        code, asked = BlockCode(best.stabilizers), {"distance": distance, "qubits": qubits}
        unproved.append(to_stored(code, name=name, found=request.provenance(**asked)))
        with run.checkpoints.saving_on_interrupt():
            if (built := builder.proved_again(best, distance)) is None:
                raise InputError(
                    "the time ran out in the second proof: `qcsearch distance` can make it"
                )
        found = _distance(code, built, distance, Means(run.pool, deadline, progress))
        code = replace(code, name=name or f"block-{length}-{code.qubits}-{found.lower}")
        origin = request.provenance(**asked, proofs=built.proofs)
        stored = to_stored(code, found=origin, distance=found)
        catalog = Catalog.of([], codes=[stored])
        stored.name = run.checkpoints.finish(catalog).codes.get(stored.name, stored.name)
    return BlockReport(
        code=replace(code, name=stored.name),
        distance=found,
        catalog=catalog,
        rng_seed=request.rng_seed,
        seconds=request.seconds,
    )

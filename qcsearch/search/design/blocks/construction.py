"""Builds the stabilizers of a code of a given distance, and proves that distance twice.

The first proof is the construction: every operator lighter than the distance is listed for all but
the last few checks, and those are chosen so that each operator fails one. The second searches the
finished code, with the qubits mirrored and another hash.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from qcsearch.algebra.packed import derive_seed
from qcsearch.codes.paths.words import Words
from qcsearch.distance.finite.exact.checks import Checks
from qcsearch.distance.finite.exact.search import Listing, Search
from qcsearch.search.design.blocks.expurgation import capacity, expurgating_check
from qcsearch.search.design.blocks.staircase import Staircase, errors_up_to, with_random_check
from qcsearch.support.compiling import Array
from qcsearch.support.errors import EngineDisagreement
from qcsearch.support.parallel.workers import Deadline, Pool, Progress, interruptibly

_CHOSEN_CHECKS, _MANY_QUBITS, _MOST_LISTED = 6, 200, 200_000
# The staircase may add light operators up to this share of what expurgation can remove.
_FILLED = 0.95
# Where the proofs take less than a long walk would, it adds fewer.
_EASILY_FILLED, _WALK_SECONDS = 0.85, 1.5
_LEAST_EXCESS, _MOST_EXCESS = 1.15, 8.0
# Past the likely K there is next to no staircase, and longer walks have to make up the rest.
_BARE_EXCESS = 1.04
_EFFORTS, _LONG_EFFORTS, _NEAR_MISS = (1, 2, 5, 15), (50, 150, 400, 400, 400), 0.2


@dataclass(frozen=True)
class Outline:
    """A code to try for: its staircase, and how many checks are drawn and not chosen."""

    length: int
    qubits: int
    distance: int
    drawn: int
    staircase: Staircase

    @classmethod
    def of(cls, length: int, qubits: int, distance: int) -> "Outline":
        drawn = length - qubits - _chosen_checks(length, qubits)
        for filled in (_EASILY_FILLED, 1):
            room = filled * headroom(length, qubits, distance)
            excess = min(max(room, _BARE_EXCESS), _MOST_EXCESS)
            staircase = Staircase.costing(length, distance - 1, drawn, excess)
            if (outline := cls(length, qubits, distance, drawn, staircase)).seconds < _WALK_SECONDS:
                break
        return outline

    def __str__(self) -> str:
        return f"[[{self.length}, {self.qubits}, {self.distance}]]"

    @property
    def fits_memory(self) -> bool:
        listed = errors_up_to(self.length, self.distance - 1) >> self.drawn
        return listed < _MOST_LISTED / 2 / self.staircase.excess and self.seconds < math.inf

    @cached_property
    def seconds(self) -> float:
        """The forecast for both proofs, on one core."""
        return sum(map(self.staircase.seconds, (self.drawn, self.length - self.qubits)))


def _chosen_checks(length: int, qubits: int) -> int:
    """Each doubles the list, which is long anyway where there are many logical qubits."""
    return min(_CHOSEN_CHECKS - (qubits // _MANY_QUBITS).bit_length(), length - qubits)


def headroom(length: int, qubits: int, distance: int) -> float:
    """What expurgation can remove, as a multiple of a random code's light operators."""
    chosen = _chosen_checks(length, qubits)
    light = math.log2(errors_up_to(length, distance - 1)) - (length - qubits - chosen)
    return _FILLED * capacity(qubits, chosen) * 2 ** min(-light, 100.0)


def likely_qubits(length: int, distance: int) -> int:
    """The largest K that the method is expected to reach, or 0 if there is none."""
    most = length - 2 * (distance - 1)
    reached = (k for k in range(most, 0, -1) if headroom(length, k, distance) >= _LEAST_EXCESS)
    return next(reached, 0)


class Draft(NamedTuple):
    rows: Array
    left: int


@dataclass(frozen=True)
class Built:
    """Stabilizers and their proofs. They are `pure` if no product is lighter than the distance."""

    stabilizers: Array
    proofs: list[dict[str, Any]]
    pure: bool = False

    @property
    def qubits(self) -> int:
        return int(self.stabilizers.shape[1] - len(self.stabilizers))


@dataclass
class Builder:
    """`listing_seconds` is how long the last listing took. A second proof takes a little less."""

    pool: Pool
    deadline: Deadline
    progress: Progress
    rng_seed: int
    listing_seconds: float = 0.0

    def __post_init__(self) -> None:
        self._used = self.deadline.meter()

    def _listed(self, rows: Array, weight: int, seed: int, stage: str) -> Listing | None:
        search = Search.up_to(Checks.of_stabilizers(rows), weight, seed)
        for found in search.run(self.pool, _MOST_LISTED, self.deadline):
            self.progress(stage + search.forecast(found, self.pool.size), self._used())
            if found.tasks == len(search.tasks):
                return found
        return None

    def _expurgated(self, rows: Array, operators: Words, effort: int, seed: int) -> Iterator[Draft]:
        """After each further check, the stabilizers and the light operators that are left."""
        until = self.deadline.later(-self.listing_seconds * (effort > 1))
        yield Draft(rows, len(operators))
        while len(operators) and len(rows) < rows.shape[1] - 1 and not until.passed:
            settings: dict[str, Any] = {
                "effort": effort,
                "seed": derive_seed(seed, len(rows)),
                "deadline": until,
            }
            check, operators = interruptibly(
                partial(expurgating_check, rows, operators, **settings)
            )
            yield Draft(rows := np.vstack([rows, check]), len(operators))

    def attempt(self, outline: Outline, number: int) -> Built | None:
        """From one draw, the fewest checks found to reach the distance, with their first proof."""
        wanted, seed = outline.length - outline.qubits, derive_seed(self.rng_seed, number)
        drawn = outline.staircase.draw(outline.drawn, np.random.default_rng(seed))
        listing = self._listed(drawn, outline.distance - 1, 0, f"{outline}: listing operators")
        if listing is None or len(listing.operators) < listing.harmful.sum():
            return None
        finished, self.listing_seconds = [], listing.seconds
        # A walk is not worth much more than a fresh draw costs.
        efforts = *_EFFORTS, *(each for each in _LONG_EFFORTS if each < 30 * outline.seconds)
        for turn, effort in enumerate(efforts):
            self.progress(f"{outline}: expurgating {len(listing.operators):,}", self._used())
            drafts = list(self._expurgated(drawn, listing.operators, effort, seed + turn))
            finished += [draft.rows for draft in drafts if not draft.left]
            # A longer walk can mend only a near miss.
            left = drafts[: wanted - outline.drawn + 1][-1].left
            if not 0 < left <= _NEAR_MISS * (outline.qubits + 10) / (turn + 1):
                break
        proof = {"checks": outline.drawn, "operators": len(listing.operators)}
        rows = min(finished, key=len, default=None)
        return None if rows is None else Built(rows, [proof | {"halves": listing.halves}])

    def padded(self, built: Built, qubits: int) -> Built:
        """With random checks to leave this many qubits. They cannot lower the distance."""
        rows, rng = built.stabilizers, np.random.default_rng(derive_seed(self.rng_seed, "spare"))
        while len(rows) < rows.shape[1] - qubits:
            rows = with_random_check(rows, rng)
        return Built(rows, built.proofs)

    def proved_again(self, built: Built, distance: int) -> Built | None:
        rows = built.stabilizers
        name = f"[[{rows.shape[1]}, {built.qubits}, {distance}]]"
        second = self._listed(rows[:, ::-1], distance - 1, 1, f"{name}: proving it again")
        if second is None:
            return None
        if second.harmful.any():
            raise EngineDisagreement(
                f"the second proof of {name} found an operator of weight "
                f"{second.operators.weights.min()}, which the first had missed"
            )
        proof = {"checks": len(rows), "operators": 0, "halves": second.halves, "mirrored": True}
        return Built(rows, [*built.proofs, proof], pure=not second.harmless.any())

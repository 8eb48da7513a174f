"""Builds the stabilizers of a code of a given distance, and proves that distance twice.

The first proof is the construction: every operator lighter than the distance is listed for all but
the last few checks, and those are chosen so that each operator fails one. The second searches the
finished code, with the qubits mirrored and another hash.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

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

_CHOSEN_CHECKS, _MOST_LISTED = 6, 200_000
# The staircase may add light operators up to this share of what expurgation can remove.
_FILLED = 0.95
_LEAST_EXCESS, _MOST_EXCESS = 1.15, 8.0
_EFFORTS = 1, 1, 3, 10, 30


@dataclass(frozen=True)
class Outline:
    """A code to try for: its staircase, and how many checks are drawn before the rest are chosen."""

    length: int
    qubits: int
    distance: int
    drawn: int
    staircase: Staircase

    @classmethod
    def of(cls, length: int, qubits: int, distance: int) -> "Outline":
        drawn = max(0, length - qubits - _CHOSEN_CHECKS)
        excess = min(headroom(length, qubits, distance), _MOST_EXCESS)
        staircase = Staircase.costing(length, distance - 1, drawn, excess)
        return cls(length, qubits, distance, drawn, staircase)

    @property
    def seconds(self) -> float:
        """The forecast for both proofs, on one core."""
        return sum(map(self.staircase.seconds, (self.drawn, self.length - self.qubits)))


def headroom(length: int, qubits: int, distance: int) -> float:
    """What expurgation can remove, as a multiple of a random code's operators that are too light."""
    chosen = min(_CHOSEN_CHECKS, length - qubits)
    light = math.log2(errors_up_to(length, distance - 1)) - (length - qubits - chosen)
    return _FILLED * capacity(qubits, chosen) * 2 ** min(-light, 100.0)


def likely_qubits(length: int, distance: int) -> int:
    """The largest K that the method is expected to reach, or -1 if there is none."""
    most = length - 2 * (distance - 1)
    reached = (k for k in range(most, -1, -1) if headroom(length, k, distance) >= _LEAST_EXCESS)
    return next(reached, -1)


@dataclass(frozen=True)
class Built:
    """Stabilizers, whether none of their products is lighter than the distance, and the proofs."""

    stabilizers: Array
    pure: bool
    proofs: list[dict[str, Any]]


@dataclass(frozen=True)
class Builder:
    pool: Pool
    deadline: Deadline
    progress: Progress
    rng_seed: int

    def _listed(self, rows: Array, weight: int, seed: int, stage: str) -> Listing | None:
        search = Search.up_to(Checks.of_stabilizers(rows), weight, seed)
        for found in search.run(self.pool, _MOST_LISTED, self.deadline):
            self.progress(f"{stage}{search.forecast(found)}", search.share_done(found.tasks))
            if found.tasks == len(search.tasks):
                return found
        return None

    def _expurgated(self, rows: Array, operators: Words, effort: int, seed: int) -> Array | None:
        while len(operators):
            if self.deadline.passed or len(rows) == rows.shape[1]:
                return None
            check, operators = interruptibly(
                lambda rows=rows, operators=operators: expurgating_check(  # type: ignore[misc]
                    rows, operators, effort=effort, seed=derive_seed(seed, len(rows))
                )
            )
            rows = np.vstack([rows, check])
        return rows

    def candidates(self, outline: Outline) -> Iterator[tuple[Array, Listing]]:
        """For each fresh draw, the fewest checks found to reach the distance, and the first proof.

        It ends when the time does.
        """
        wanted, weight = outline.length - outline.qubits, outline.distance - 1
        name = f"[[{outline.length}, {outline.qubits}, {outline.distance}]]"
        for attempt in count():
            seed = derive_seed("block", self.rng_seed, attempt)
            drawn = outline.staircase.draw(outline.drawn, np.random.default_rng(seed))
            listing = self._listed(drawn, weight, 0, f"{name}: listing light operators")
            if listing is None or len(listing.operators) < listing.harmful.sum():
                return
            tried = []
            for turn, effort in enumerate(_EFFORTS):
                self.progress(f"{name}: expurgating {len(listing.operators):,}", turn / 5)
                rows = self._expurgated(drawn, listing.operators, effort, seed + turn)
                tried += [] if rows is None else [rows]
                if rows is not None and len(rows) <= wanted:
                    break
            yield min(tried, key=len, default=drawn[:0]), listing

    def proved(self, rows: Array, first: Listing, outline: Outline, qubits: int) -> Built | None:
        """Add random checks to leave this many qubits, and make the second proof."""
        rng = np.random.default_rng(derive_seed("spare", self.rng_seed))
        while len(rows) < outline.length - qubits:
            rows = with_random_check(rows, rng)
        name = f"[[{outline.length}, {qubits}, {outline.distance}]]"
        second = self._listed(rows[:, ::-1], outline.distance - 1, 1, f"{name}: proving it again")
        if second is None:
            return None
        if second.harmful.any():
            raise EngineDisagreement(
                f"the second proof of {name} found an operator of weight "
                f"{second.operators.weights.min()}, which the first had missed"
            )
        proofs = [
            {"checks": outline.drawn, "operators": len(first.operators), "halves": first.halves},
            {"checks": len(rows), "operators": 0, "halves": second.halves, "mirrored": True},
        ]
        return Built(rows, not second.harmless.any(), proofs)

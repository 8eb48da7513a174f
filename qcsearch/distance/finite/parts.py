"""The distance of a block code or a ring. A CSS code has two parts, for X and for Z."""

import time
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import BaseModel, PositiveInt, ValidationError

from qcsearch.algebra.subspace import Subspace
from qcsearch.codes.finite import Code
from qcsearch.distance.finite import witness
from qcsearch.distance.finite.bracket import Bracket, Means
from qcsearch.distance.finite.code_checks import ANY, X, Z, css_matrices
from qcsearch.distance.finite.enumeration import Stopped
from qcsearch.distance.finite.result import CodeDistance
from qcsearch.support.errors import InputError
from qcsearch.support.parallel.workers import Deadline

CHECKPOINT_SECONDS = 15.0
_FIRST_SEARCH_SECONDS, _LAST_SEARCH_SECONDS = 1.0, 20.0
# A run that can be resumed begins a weight that needs up to this many such runs.
_RESUMED_REACH = 1000.0


class _Reached(BaseModel):
    lower: PositiveInt
    method: str
    witness: str
    found_by: str
    operators: PositiveInt | None
    pure_below: PositiveInt
    lightest_stabilizer: PositiveInt | None
    stopped: Stopped | None


class _Unfinished(BaseModel):
    checksum: str
    parts: list[_Reached]


class Parts:
    def __init__(
        self, code: Code, means: Means, checkpoint: Callable[[CodeDistance], object] | None = None
    ) -> None:
        self.code, self.means, self._checkpoint = code, means, checkpoint
        self._css, self._saved_at = css_matrices(code), time.monotonic()
        # With no logical qubit, a Pauli that no stabilizer has gives no distance.
        paulis = [each for each in (X, Z) if self._css and (code.qubits or self._css[each].nnz)]
        self.brackets = [Bracket(code, means, pauli) for pauli in paulis or [ANY]]
        for bracket in self.brackets:
            bracket.after_task = self._save_if_due
            bracket.encode_last_qubit()

    def _save_if_due(self) -> None:
        if self._checkpoint and time.monotonic() - self._saved_at > CHECKPOINT_SECONDS:
            self._checkpoint(self.result())
            self._saved_at = time.monotonic()

    def resume(self, unfinished: Mapping[str, Any] | None) -> None:
        if unfinished is None:
            return
        try:
            earlier = _Unfinished.model_validate(unfinished)
        except ValidationError as error:
            place = ".".join(map(str, error.errors()[0]["loc"]))
            raise InputError(f"the unfinished search is damaged: see {place or 'it'}") from None
        if earlier.checksum != self.code._checksum or len(earlier.parts) != len(self.brackets):
            raise InputError("the unfinished search is of another code")
        for bracket, part in zip(self.brackets, earlier.parts, strict=True):
            bracket.offer(witness.read_witness(self.code, part.witness), part.found_by)
            if part.lower > bracket.upper:
                raise InputError("the unfinished search is damaged: its bounds cross")
            bracket.lower, bracket.method = part.lower, part.method
            bracket.operators, bracket.pure_below = part.operators, part.pure_below
            bracket.lightest_stabilizer = part.lightest_stabilizer
            bracket.enumeration.stopped = part.stopped

    def _unfinished(self) -> dict[str, Any] | None:
        if not any(each.enumeration.stopped for each in self.brackets):
            return None
        parts = [
            _Reached(
                lower=each.lower,
                method=each.method,
                witness=witness.spell(each.kept.lightest(), 0),
                found_by=each.found_by,
                operators=each.operators,
                pure_below=each.pure_below,
                lightest_stabilizer=each.lightest_stabilizer,
                stopped=each.enumeration.stopped,
            )
            for each in self.brackets
        ]
        return _Unfinished(checksum=self.code._checksum, parts=parts).model_dump()

    def _in_turn(self, deadline: Deadline, work: Callable[[Bracket, Deadline], None]) -> None:
        """Each part gets its share of the time."""
        for index, bracket in enumerate(self.brackets):
            work(bracket, deadline.share(1 / (len(self.brackets) - index)))

    def settle(self, solver: str | None) -> None:
        """First both bounds, then the count, and then a longer search if the bounds are apart."""
        deadline, reach = self.means.deadline, _RESUMED_REACH if self._checkpoint else 1.0
        first = min(_FIRST_SEARCH_SECONDS, deadline.remaining / 10) / len(self.brackets)
        self._in_turn(deadline.share(0.9), lambda each, until: each.search(until, first))
        self._in_turn(deadline, lambda each, until: each.prove(solver, until, counting=True))
        if solver == "trellis":
            return
        last = min(_LAST_SEARCH_SECONDS, deadline.remaining / 4) / len(self.brackets)
        self._in_turn(deadline, lambda each, until: each.search(until, last))
        for counting in (False, True):
            for bracket in self.brackets:
                bracket.enumerate(deadline, counting=counting, reach=reach)

    def _operators(self, distance: int) -> int | None:
        """A lightest operator of one Pauli may take on any of the other that lies within it."""
        lightest = [each for each in self.brackets if each.lower == distance]
        if self._css is None or any(each.all_lightest is None for each in lightest):
            return lightest[0].operators if self._css is None else None
        total, supports = 0, list[set[bytes]]()
        for each in lightest:
            assert each.all_lightest is not None
            columns = self._css[each.pauli].T.tocsr()
            by_qubit = np.split(columns.indices, columns.indptr[1:-1])
            words = [sum(1 << row for row in rows.tolist()) for rows in by_qubit]
            qubits = each.all_lightest.letters.reshape(-1, distance) >> 2
            for support in qubits.tolist():
                total += 2 ** (distance - Subspace(words[qubit] for qubit in support).dimension)
            supports.append(set(map(bytes, qubits)))
        # An operator whose X and Z parts are both logical has been counted twice.
        return total - (len(supports[0] & supports[1]) if len(supports) == 2 else 0)

    def result(self) -> CodeDistance:
        results = [each.result() for each in self.brackets]
        if not self.brackets[0].pauli:
            return replace(results[0], unfinished=self._unfinished())
        best = min(results, key=lambda each: each.upper)
        weakest = min(results, key=lambda each: each.lower)
        exact = weakest.lower == best.upper
        purities = {each.pure_up_to(best.upper) for each in self.brackets}
        left = [each.seconds_left for each in results if each.lower < best.upper]
        counts = sum((Counter(each.counts) for each in results), Counter[int]())
        by_pauli = {each.pauli: result for each, result in zip(self.brackets, results, strict=True)}
        return replace(
            best,
            lower=weakest.lower,
            method=weakest.method,
            counts=dict(sorted(counts.items())[: len(best.counts)]),
            operators=self._operators(best.upper) if exact else None,
            pure=False not in purities if exact and purities - {True} != {None} else None,
            seconds_left=sum(filter(None, left)) if left and None not in left else None,
            distance_x=by_pauli.get(X),
            distance_z=by_pauli.get(Z),
            unfinished=self._unfinished(),
        )

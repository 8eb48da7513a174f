"""Reads a DRAT refutation, and checks it step by step."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, chain, islice
from typing import NamedTuple

import numpy as np

from qcsearch.support import textfiles
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike
from qcsearch.verification.unit_propagation import (
    DELETION,
    GIVEN,
    LEMMA,
    REFUTED,
    UNFOUNDED,
    new_checker,
    take_steps,
)

_STEPS_AT_ONCE = 500


class _Step(NamedTuple):
    kind: int
    literals: Sequence[int]
    line: int = 0


def read_refutation(path: PathLike) -> str:
    data = textfiles.read_bytes(path)
    if data[:1] in (b"a", b"d") and re.search(rb"\Aa|[\x01-\x08\x0e-\x19]", data[:4096]):
        raise InputError(
            "it is in the binary form of DRAT: have the solver write text, as with --no-binary"
        )
    return textfiles.decode(data, path)


def _steps(text: str, variables: int) -> Iterator[_Step]:
    """A step may go on over several lines."""
    kind, literals = LEMMA, list[int]()
    for number, line in enumerate(io.StringIO(text), start=1):
        for word in () if line.lstrip().startswith("c") else line.split():
            if word == "d" and kind == LEMMA and not literals:
                kind = DELETION
                continue
            try:
                literal = int(word)
            except ValueError:
                raise InputError(f"line {number} is not a step of a DRAT proof in text") from None
            if abs(literal) > variables:
                raise InputError(f"line {number} has a variable far past those of the formula")
            if literal:
                literals.append(literal)
            else:
                yield _Step(kind, literals, number)
                kind, literals = LEMMA, []


def require_refutation(
    clauses: Sequence[Sequence[int]], text: str, tick: Callable[[int], None] = lambda line: None
) -> None:
    """Refuse a text unless it shows that the clauses have no solution. `tick` may raise to stop."""
    variables = max(map(abs, chain.from_iterable(clauses)), default=0) + len(text)
    checker = new_checker(variables, sum(map(len, clauses)) + len(clauses) + len(text) // 2 + 1)
    given = (_Step(GIVEN, clause) for clause in clauses)
    for steps in (given, _steps(text, variables)):
        while some := list(islice(steps, _STEPS_AT_ONCE)):
            tick(some[0].line)
            kinds, lists, lines = zip(*some, strict=True)
            parts = kinds, accumulate(map(len, lists)), chain.from_iterable(lists)
            outcome, step = take_steps(checker, *(np.fromiter(part, np.int64) for part in parts))
            if outcome == REFUTED:
                return
            if outcome == UNFOUNDED:
                raise InputError(
                    f"line {lines[step]} does not follow from the lines before it by unit "
                    "propagation, which is the one rule that is accepted"
                )
    raise InputError("it ends before it reaches the empty clause")

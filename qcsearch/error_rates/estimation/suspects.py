"""The light logical operators around which a floor is sought.

Some are listed one by one. Many more are products: a light outer path, each of whose qubits enters
the inner stage by any of its own light paths. Those are too many to list, but a sum over them
factorises. So a *suspect* is a product of *slots*, and a slot is filled by one of its *pieces*. An
operator that is listed is a suspect of one slot with one piece.
"""

import hashlib
from typing import NamedTuple

import numpy as np

from qcsearch.codes.finite import Code
from qcsearch.codes.paths.block_paths import ANY_INPUTS
from qcsearch.codes.paths.stage_paths import stage_paths
from qcsearch.codes.paths.words import Words
from qcsearch.codes.turbo import TurboCode
from qcsearch.distance.finite.light_operators import light_operators
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.workers import Deadline

_MOST_LISTED, _LISTED_A_QUBIT, _EFFORT_A_LISTED = 20_000, 12, 2_000
_EFFORT_A_QUBIT, _LEAST_EFFORT = 8_000, 1e6
# Light paths for each interleaved qubit, which is more than usual where the code is short.
_OUTER_PATHS, _INNER_PATHS, _SHORT = 30, 24, 2_000


class Suspects(NamedTuple):
    """Three ragged lists. A letter is 4 times a physical qubit, plus a Pauli."""

    suspect_starts: Array
    slots: Array
    slot_starts: Array
    piece_starts: Array
    letters: Array

    @property
    def digest(self) -> str:
        return hashlib.sha256(b"".join(array.tobytes() for array in self)).hexdigest()[:16]


NO_SUSPECTS = Suspects(*map(np.zeros, (1, 0, 1, 1, 0), ("i8", "i4", "i8", "i8", "i4")))


class _Undivided(Deadline):
    """No step of a search is cut short for the sake of later ones."""

    def share(self, fraction: float) -> Deadline:
        return self


def _products(code: TurboCode, deadline: Deadline) -> tuple[Words, Array, Words]:
    """Outer paths as lists of slots, which are interleaved letters; each piece's slot; pieces."""
    outer, inner = code.stages
    more = min(8, max(1, _SHORT // outer.length))
    sent = stage_paths(outer, {ANY_INPUTS: more * _OUTER_PATHS}, deadline, as_outer=True)[1].all()
    inputs, outputs = stage_paths(inner, {1: more * _INNER_PATHS}, deadline, as_outer=False)
    return (
        Words(sent.starts, code.interleaver._letters()[sent.letters]),
        inputs.all().letters,
        outputs.all(),
    )


def find_suspects(code: Code, deadline: Deadline, most_effort: float = 1e8) -> Suspects | None:
    """The same suspects on every machine, or None if the deadline passes first."""
    whole = _Undivided(deadline.moment)
    effort = min(most_effort, max(_LEAST_EFFORT, _EFFORT_A_QUBIT * code.length))
    count = min(_MOST_LISTED, _LISTED_A_QUBIT * code.length, int(effort / _EFFORT_A_LISTED))
    pieces = light_operators(code, count=count, deadline=whole, effort=effort)
    filled = np.arange(len(pieces))
    suspects = Words.of_sizes(np.ones_like(filled), filled)
    if isinstance(code, TurboCode):
        paths, entries, completions = _products(code, whole)
        possible = np.logical_and.reduceat(np.isin(paths.letters, entries), paths.starts[:-1])
        paths = paths.take(np.flatnonzero(possible))
        suspects = Words.joined([suspects, Words(paths.starts, paths.letters + len(pieces))])
        filled = np.concatenate([filled, entries + len(pieces)])
        pieces = Words.joined([pieces, completions])
    pieces = pieces.take(np.argsort(filled, kind="stable"))
    slot_starts = np.concatenate([[0], np.cumsum(np.bincount(filled))])
    found = Suspects(suspects.starts, suspects.letters, slot_starts, pieces.starts, pieces.letters)
    return None if deadline.passed else found

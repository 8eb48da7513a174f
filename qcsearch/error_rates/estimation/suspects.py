"""The light logical operators around which a floor is sought.

Some are listed one by one. Many more are products: a light outer path, each of whose qubits enters
the inner stage by any of its own light paths. Those are too many to list, but a sum over them
factorises. So a *suspect* is a product of *slots*, and a slot is filled by one of its *pieces*. An
operator that is listed is a suspect of one slot with one piece.
"""

import hashlib
from typing import NamedTuple

import numpy as np

from qcdecoder.listing.decoder import USUAL_LIST_SIZE
from qcsearch.codes.block import BlockCode
from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.finite import Code
from qcsearch.codes.paths.block_paths import ANY_INPUTS
from qcsearch.codes.paths.stage_paths import stage_paths
from qcsearch.codes.paths.words import Words
from qcsearch.codes.tail_biting import TailBitingCode
from qcsearch.codes.turbo import TurboCode
from qcsearch.distance.finite.light_operators import light_operators
from qcsearch.distance.finite.listed import listed_operators
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.workers import Deadline

_MOST_LISTED, _LISTED_A_QUBIT, _EFFORT_A_LISTED = 20_000, 12, 2_000
_EFFORT_A_QUBIT, _LEAST_EFFORT = 8_000, 1e6
# Light paths for each interleaved qubit, which is more than usual where the code is short.
_OUTER_PATHS, _INNER_PATHS, _SHORT = 30, 24, 2_000
# For a list decoder: the nodes for each weight, and the operators after which none is begun.
_MOST_NODES, _ENOUGH_LISTED = 2**25, 600
# A rough time for a step of the search on a code with stages.
_SECONDS_AN_EFFORT = 1e-7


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


class Found(NamedTuple):
    """Every logical operator of weight up to `complete_to` is among the suspects."""

    suspects: Suspects
    complete_to: int = 0

    def order(self, channel: PauliChannel) -> int:
        """The fewest errors in a failure that no suspect explains.

        A lone error that fails is half of a suspect. The list decoder fails only where a rival is
        as likely as the error, which limits the weight of the rival, and so of their product.
        """
        prior = channel.priors(1)[0]
        costs = np.log(prior[0] / prior[1:][prior[1:] > 0])
        safe = self.complete_to / (1 + costs.max() / costs.min()) if costs.min() > 0 else 0
        return 1 + max(int(safe + 1e-9), len(self.suspects.slots) > 0)


UNSOUGHT = Found(NO_SUSPECTS)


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


def _as_suspects(pieces: Words, filled: Array, suspects: Words) -> Suspects:
    """Piece i fills slot `filled[i]`."""
    pieces = pieces.take(np.argsort(filled, kind="stable"))
    slot_starts = np.concatenate([[0], np.cumsum(np.bincount(filled))])
    return Suspects(suspects.starts, suspects.letters, slot_starts, pieces.starts, pieces.letters)


def _one_by_one(pieces: Words) -> tuple[Array, Words]:
    filled = np.arange(len(pieces))
    return filled, Words.of_sizes(np.ones_like(filled), filled)


def _listed(code: TailBitingCode | BlockCode, deadline: Deadline) -> Found:
    """Weight by weight, as far as time allows."""
    lists, trellis = list[Words](), code._list_decoder._trellis
    for _, words, whole in listed_operators(code, trellis, deadline, _MOST_NODES):
        if not whole or len(words) > _MOST_LISTED:
            break
        lists.append(words)
        if sum(map(len, lists)) > _ENOUGH_LISTED:
            break
    pieces = Words.joined(lists)
    # A short list may reach its cap on an error that has no likely rival.
    trusted = (code._recipe.decoder.list_size or USUAL_LIST_SIZE) >= USUAL_LIST_SIZE
    return Found(_as_suspects(pieces, *_one_by_one(pieces)), len(lists) * trusted)


def _effort(code: Code) -> float:
    return min(1e8, max(_LEAST_EFFORT, _EFFORT_A_QUBIT * code.length))


def search_seconds(code: Code) -> float:
    """About how long `suspects_of` needs before it has anything to show."""
    return _effort(code) * _SECONDS_AN_EFFORT if code.stages else 0.0


def suspects_of(code: Code, deadline: Deadline, most_effort: float = 1e8) -> Found | None:
    """For any code. At the deadline, a list ends at a lower weight, and a search gives None."""
    if isinstance(code, TailBitingCode | BlockCode):
        return _listed(code, deadline) if code._algorithm != "bp-osd" else UNSOUGHT
    suspects = find_suspects(code, deadline, most_effort)
    return suspects and Found(suspects)


def find_suspects(code: Code, deadline: Deadline, most_effort: float = 1e8) -> Suspects | None:
    """Of a code with stages: the same on every machine, or None if the deadline passes first."""
    whole, effort = _Undivided(deadline.moment), min(most_effort, _effort(code))
    count = min(_MOST_LISTED, _LISTED_A_QUBIT * code.length, int(effort / _EFFORT_A_LISTED))
    pieces = light_operators(code, count=count, deadline=whole, effort=effort)
    filled, suspects = _one_by_one(pieces)
    if isinstance(code, TurboCode):
        paths, entries, completions = _products(code, whole)
        possible = np.logical_and.reduceat(np.isin(paths.letters, entries), paths.starts[:-1])
        paths = paths.take(np.flatnonzero(possible))
        suspects = Words.joined([suspects, Words(paths.starts, paths.letters + len(pieces))])
        filled = np.concatenate([filled, entries + len(pieces)])
        pieces = Words.joined([pieces, completions])
    return None if deadline.passed else _as_suspects(pieces, filled, suspects)

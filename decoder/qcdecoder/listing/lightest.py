"""The lightest operators that pass all checks, from the decoder's own list."""

from collections.abc import Iterator

import numpy as np

from qcdecoder.block import Array
from qcdecoder.listing.paths import MAX_NODES, OVERFLOW, Paths, list_paths, scratch, trace
from qcdecoder.listing.trellis import LEAST_FOLD, Trellis, most_fold
from qcdecoder.listing.viterbi import NEVER, new_costs_to_go, run_viterbi

_SMALL_TABLE_BYTES, _QUICK_NODES = 16 << 20, 1 << 23


def _passing(paths: Paths, count: int, weight: int) -> Array:
    side = len(paths.firsts) - 1 & 1
    return np.flatnonzero((paths.spent[side, :count] == weight) & (paths.failed[side, :count] == 0))


def _spelled(paths: Paths, chosen: Array) -> Array:
    none = np.zeros(len(paths.firsts) - 1, np.uint8)
    found = np.empty((len(chosen), len(none)), np.uint8)
    for path, row in zip(chosen.tolist(), found, strict=True):
        trace(paths, path, none, row)
    return found


class Lister:
    """It lists in its thread's scratch memory, so nothing may be decoded there in between."""

    def __init__(self, trellis: Trellis) -> None:
        self._trellis, self._length = trellis, len(trellis.flips)
        self._paths, _, table = scratch(self._length)
        self._togo, self._fold, self.nodes = new_costs_to_go(table, self._length), -1, 0

    def _prepare(self) -> None:
        """Fold as many checks as the last list's length warrants."""
        trellis = self._trellis
        is_long = self.nodes > MAX_NODES // 64 or self._fold == most_fold(trellis)
        fold = most_fold(trellis) if is_long else most_fold(trellis, _SMALL_TABLE_BYTES)
        if fold != self._fold:
            self._togo.costs[:], self._fold = np.array([0, 1, 1, 1])[:, None], fold
            run_viterbi(trellis, fold, self._togo)
        self.nodes = 0

    def operators(self, weight: int) -> Iterator[Array]:
        """All with no syndrome and of just this weight, stabilizers too: by [operator, qubit].

        They come a share at a time, so that the caller can stop. A share fixes the Paulis of the
        first qubits, which leaves the costs to go as lower bounds, and is split if it overflows.
        """
        self._prepare()
        paths, costs, length = self._paths, self._togo.costs, self._length
        pending: list[tuple[int, ...]] = [()]
        while pending:
            start = pending.pop()
            costs[:, :, 0] = 0, 1, 1, 1
            costs[: len(start), :, 0] = NEVER
            costs[np.arange(len(start)), np.array(start, int), 0] = np.sign(start)
            count = list_paths(self._trellis, self._fold, self._togo, 0, weight, MAX_NODES, paths)
            if count == OVERFLOW:
                for skipped in range(length - len(start)):
                    pending += ((*start, *[0] * skipped, pauli) for pauli in (1, 2, 3))
                pending.append((*start, *[0] * (length - len(start))))
                count, self.nodes = 0, self.nodes + MAX_NODES
            self.nodes += paths.firsts[length]
            yield _spelled(paths, _passing(paths, count, weight))


def lightest_operators(trellis: Trellis, heaviest: int, most: int) -> Iterator[Array]:
    """For each weight from 1, all with no syndrome, stabilizers too: by [operator, qubit].

    It ends at the first weight whose list is long, or whose operators have over `most` Paulis.
    """
    length = len(trellis.flips)
    paths, _, table = scratch(length)
    togo = new_costs_to_go(table, length)
    fold = max(most_fold(trellis, _SMALL_TABLE_BYTES), min(LEAST_FOLD, trellis.hidden_bits))
    togo.costs[:] = np.array([0, 1, 1, 1])[:, None]
    run_viterbi(trellis, fold, togo)
    for weight in range(1, heaviest + 1):
        count = list_paths(trellis, fold, togo, 0, weight, _QUICK_NODES, paths)
        if count == OVERFLOW:
            return
        passing = _passing(paths, count, weight)
        if len(passing) * weight > most:
            return
        yield _spelled(paths, passing)

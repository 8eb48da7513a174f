"""Repairs an estimate that fails the extra checks.

A near miss is of two kinds. Either the wrong qubits are among the least reliable, and ordered
statistics find them by solving for the checks. Or the decoder has settled, confidently, on a light
logical operator of the code without its checks. That is the product of a few light paths of the
outer stage, which are looked up by the checks that they fail, with no regard to confidence.
"""

from typing import NamedTuple

import numpy as np

from qcdecoder.block import Array
from qcdecoder.turbo.extra_checks import Checks, PathTable
from qcjit import compiled_leaf

# A search may try 2**(checks - this) words, so it takes a wrong one about once in 2**this times.
_SPARE_CHECKS = 10
_DOUBTS_WITH_ONE_PATH, _DOUBTS_WITH_TWO_PATHS = 10, 4
_LIGHTEST_OF_THREE = 3000
# With more wrong qubits than this to be expected, the shot is lost, and no search is made.
_MOST_DOUBT = 40.0


class _Choices(NamedTuple):
    """What may be added to an estimate: choice i fails the checks `masks[i]`."""

    masks: Array
    doubts: Array | None = None
    """The choices are the subsets of these letters or, with None, the light paths."""


@compiled_leaf
def _meet(left: Array, right: Array, failed: int, table: PathTable) -> tuple[int, int, int]:
    """Places in `left`, in `right` and among the paths whose masks sum to `failed`, or -1."""
    slots, masks = table.slots, table.masks
    for i in range(left.size):
        for j in range(right.size):
            wanted = failed ^ left[i] ^ right[j]
            slot = wanted & slots.size - 1
            while slots[slot] >= 0:
                if masks[slots[slot]] == wanted:
                    return i, j, slots[slot]
                slot = slot + 1 & slots.size - 1
    return -1, -1, -1


def _by_ordered_statistics(
    masks: Array, doubts: Array, failed: int, most: int
) -> tuple[list[int], int]:
    """Letters that mend the checks, if any, and the number of independent ones that were free."""
    basis: list[tuple[int, set[int]]] = []
    changes: set[int] = set()
    for letter in doubts.tolist():
        mask, parts = int(masks[letter]), {letter}
        for pivot, of_pivot in basis:
            if mask ^ pivot < mask:
                mask, parts = mask ^ pivot, parts ^ of_pivot
        if mask and len(basis) < most:
            basis.append((mask, parts))
            if failed ^ mask < failed:
                failed, changes = failed ^ mask, changes ^ parts
        if not failed:
            return sorted(changes), len(basis)
    return [], len(basis)


def _subsets(masks: Array, doubts: Array) -> _Choices:
    sums = np.zeros(1, dtype=np.int64)
    for letter in doubts:
        sums = np.concatenate([sums, sums ^ masks[letter]])
    return _Choices(sums, doubts)


def _letters(choices: _Choices, index: int, table: PathTable) -> list[int]:
    if choices.doubts is None:
        return table.letters[table.starts[index] : table.starts[index + 1]].tolist()
    return choices.doubts[index >> np.arange(len(choices.doubts)) & 1 == 1].tolist()


def _by_light_paths(checks: Checks, doubts: Array, failed: int) -> tuple[list[int], float]:
    """Letters that mend the checks, if any, and the number of words tried."""
    masks, table = checks.masks.ravel(), checks.path_table
    none, paths = _subsets(masks, doubts[:0]), _Choices(table.masks)
    lightest = _Choices(table.masks[:_LIGHTEST_OF_THREE])
    searches = [
        (none, none),
        (none, _subsets(masks, doubts[:_DOUBTS_WITH_ONE_PATH])),
        (none, lightest),
        (none, paths),
        (_subsets(masks, doubts[:_DOUBTS_WITH_TWO_PATHS]), paths),
        (lightest, lightest),
    ]
    for left, right in searches:
        tried = float(len(left.masks) * len(right.masks) * len(table.masks))
        if tried <= 2.0 ** (checks.count - _SPARE_CHECKS):
            places = _meet(left.masks, right.masks, failed, table)
            if places[0] >= 0:
                found = zip((left, right, paths), places, strict=True)
                return [x for choices, at in found for x in _letters(choices, at, table)], tried
    return [], 0.0


def repair(checks: Checks, word: Array, beliefs: Array, failed: int) -> float:
    """Mend `word` in place, and return the risk of that, or 0 if no word that was tried passed.

    The risk is in units of `checks.pass_chance`: for dense checks, the number of words tried.
    """
    qubits, most = np.arange(len(word))[:, None], max(0, checks.count - _SPARE_CHECKS)
    rivals = beliefs[qubits, word[:, None] ^ np.arange(4)] * (np.arange(4) > 0)
    if rivals.sum() > _MOST_DOUBT:
        return 0.0
    # A letter is 4 times a qubit, plus the Pauli that would be added there.
    doubts = np.argsort(-rivals.ravel(), kind="stable")[: min(2 * most, 3 * len(word))]
    letters, free = _by_ordered_statistics(checks.masks.ravel(), doubts, failed, most)
    tried = 2.0**free
    if not letters or tried > 2.0 ** (checks.count - 2 * _SPARE_CHECKS):
        # Of two repairs, the one that took fewer tries is less likely to be chance.
        other, by_paths = _by_light_paths(checks, doubts, failed)
        if other and (not letters or by_paths < tried):
            letters, tried = other, by_paths
    for letter in letters:
        word[letter >> 2] ^= letter & 3
    return checks.repair_risk(tried) / checks.pass_chance if letters else 0.0

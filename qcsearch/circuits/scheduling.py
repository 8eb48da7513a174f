"""Puts moves into layers. Two that have the same Pauli on each wire that they share commute."""

import numpy as np

from qcsearch.algebra.packed import popcount
from qcsearch.support.compiling import Array, compiled_leaf

# How many layers a move may be brought forward past those that it commutes with.
_REACH = 61
_PAULI, _FLOOR, _TOP, _TAKEN = range(4)


@compiled_leaf
def _first_fits(moves: Array, overtaking: bool, wires: Array, layers: Array) -> None:
    """The first layer, from 0, that is free for each move in turn, after all that it must follow.

    A wire's latest moves share a Pauli. They lie from its floor to below its top, in the layers
    whose bits are taken.
    """
    for index in range(len(moves)):
        floor = both = 0
        for end in (0, 2):
            wire = wires[moves[index, end]]
            if wire[_PAULI] != moves[index, end + 1] or not overtaking:
                wire[_PAULI], wire[_FLOOR], wire[_TAKEN] = moves[index, end + 1], wire[_TOP], 0
            floor = max(floor, wire[_FLOOR])
        for end in (0, 2):
            wire = wires[moves[index, end]]
            both |= wire[_TAKEN] >> min(floor - wire[_FLOOR], 63)
        layers[index] = layer = floor + popcount(both & ~(both + 1))
        for end in (0, 2):
            wire = wires[moves[index, end]]
            past = max(0, layer - wire[_FLOOR] - _REACH)
            wire[_FLOOR], wire[_TOP] = wire[_FLOOR] + past, max(wire[_TOP], layer + 1)
            wire[_TAKEN] = wire[_TAKEN] >> min(past, 63) | 1 << layer - wire[_FLOOR]


def layers_of(moves: Array, wires: int, *, overtaking: bool = False) -> Array:
    """The first layer, from 0, in which each move can run."""
    moves, layers = np.ascontiguousarray(moves, np.int32), np.empty(len(moves), np.int64)
    _first_fits(moves, overtaking, np.zeros((wires, 4), np.int64), layers)
    return layers


def depth_of(moves: Array, wires: int) -> int:
    return int(layers_of(moves, wires).max(initial=-1)) + 1


def scheduled(moves: Array, wires: int, rounds: int = 0) -> Array:
    """The same moves, in an order of less depth. Each round packs them backwards, and forwards."""
    for turn in range(2 * rounds + 1):
        moves = moves[::-1] if turn else moves
        moves = moves.take(np.argsort(layers_of(moves, wires, overtaking=True), kind="stable"), 0)
    return moves

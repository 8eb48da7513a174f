"""Puts moves into layers. Two that have the same Pauli on each wire that they share commute."""

import numpy as np

from qcsearch.circuits.moves import listed
from qcsearch.support.compiling import Array

# How many layers a move may be brought forward past those that it commutes with.
_REACH = 512


def layers_of(moves: Array, wires: int) -> Array:
    """The first layer, from 1, in which each move can run if none overtakes another on a wire."""
    busy, layers = [0] * wires, np.empty(len(moves), np.int32)
    for index, (a, _, b, _) in enumerate(listed(moves)):
        layers[index] = busy[a] = busy[b] = max(busy[a], busy[b]) + 1
    return layers


def depth_of(moves: Array, wires: int) -> int:
    return int(layers_of(moves, wires).max(initial=0))


def _first_fits(moves: Array, wires: int) -> Array:
    """The first layer that is free for each move in turn, after all that it cannot overtake."""
    # A wire's latest moves share a Pauli. They began at `floors`, and took the layers in `taken`.
    paulis, floors, taken = [0] * wires, [0] * wires, [0] * wires
    layers = np.empty(len(moves), np.int32)
    for index, (a, p, b, q) in enumerate(listed(moves)):
        if paulis[a] != p:
            paulis[a], floors[a], taken[a] = p, floors[a] + taken[a].bit_length(), 0
        if paulis[b] != q:
            paulis[b], floors[b], taken[b] = q, floors[b] + taken[b].bit_length(), 0
        floor = max(floors[a], floors[b])
        both = taken[a] >> floor - floors[a] | taken[b] >> floor - floors[b]
        layers[index] = layer = floor + (~both & both + 1).bit_length() - 1
        for wire in (a, b):
            if (past := layer - floors[wire] - _REACH) > 0:
                floors[wire] += past
                taken[wire] >>= past
            taken[wire] |= 1 << layer - floors[wire]
    return layers


def scheduled(moves: Array, wires: int, rounds: int = 0) -> Array:
    """The same moves, in an order of less depth. Each round packs them backwards, and forwards."""
    for turn in range(2 * rounds + 1):
        moves = moves[::-1] if turn else moves
        moves = moves[np.argsort(_first_fits(moves, wires), kind="stable")]
    return moves

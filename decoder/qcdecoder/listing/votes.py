"""The vote of one shot's listed errors."""

import math
from typing import NamedTuple

import numpy as np

from qcdecoder.block import Array
from qcjit import compiled, compiled_leaf, signed

_SLOTS = 1 << 13
# The cells of `Votes.sums`. Masses are relative to the first error's, whose logarithm is FIRST.
# LEADER is the slot of the leading class, and CHOSEN the logarithm of the error that stands for it.
FIRST, TOTAL, BEST, CLASSES, LEADER, CHOSEN = range(6)
_MOST_NATS = 300.0


class Votes(NamedTuple):
    """A hash table of the logical classes' masses, with the slots that are `used`."""

    keys: Array
    masses: Array
    used: Array
    sums: Array
    logical: Array


def new_votes(qubits: int) -> Votes:
    keys, used = np.zeros(_SLOTS, np.int64), np.zeros(_SLOTS // 2, np.int64)
    return Votes(keys, np.zeros(_SLOTS), used, np.zeros(6), np.zeros(qubits, np.uint8))


@compiled_leaf
def transform(images: Array, word: Array, out: Array) -> None:
    """The start of a word's image, given those of Z and X on each qubit, by [qubit, 2, qubit]."""
    for index in range(out.size):
        out[index] = 0
    for qubit in range(word.size):
        for part in range(2):
            if word[qubit] >> part & 1:
                row = images[qubit, part]
                for index in range(out.size):
                    out[index] ^= row[index]


@compiled_leaf
def clear(votes: Votes) -> None:
    for index in range(int(votes.sums[CLASSES])):
        votes.masses[votes.used[index]] = 0
    for index in range(votes.sums.size):
        votes.sums[index] = 0


@compiled_leaf
def log_probability(
    tables: Array, chain: Array, steady: Array, order: Array, error: Array
) -> float:
    """`tables` is by [state, qubit, Pauli], and the chain runs along `order`."""
    gap, burst, scale = steady[0], steady[1], 0.0
    for qubit in order:
        gap *= tables[0, qubit, error[qubit]]
        burst *= tables[len(tables) - 1, qubit, error[qubit]]
        gap, burst = (
            gap * chain[0, 0] + burst * chain[1, 0],
            gap * chain[0, 1] + burst * chain[1, 1],
        )
        if gap + burst < 1e-150:
            gap, burst, scale = 1e150 * gap, 1e150 * burst, scale - math.log(1e150)
    return scale + math.log(gap + burst)


@compiled_leaf
def vote(votes: Votes, logarithm: float, estimate: Array, posteriors: Array) -> bool:
    """Count an error of the class `votes.logical`. The estimate follows the leading class.

    Returns whether this error is to stand for that class.
    """
    sums, key = votes.sums, 0
    if sums[TOTAL] == 0:
        sums[FIRST] = logarithm
    mass = math.exp(min(max(logarithm - sums[FIRST], -_MOST_NATS), _MOST_NATS))
    sums[TOTAL] += mass
    for qubit in range(votes.logical.size):
        key = (key + signed(votes.logical[qubit]) + 1) * 0x2545F4914F6CDD1D
        key ^= key >> 29
    for qubit in range(len(posteriors)):
        posteriors[qubit, votes.logical[qubit]] += mass
    slot = key & _SLOTS - 1
    while votes.masses[slot] > 0 and votes.keys[slot] != key:
        slot = slot + 1 & _SLOTS - 1
    if votes.masses[slot] > 0:
        mass = votes.masses[slot] = votes.masses[slot] + mass
    elif sums[CLASSES] < votes.used.size:
        votes.keys[slot], votes.masses[slot], votes.used[int(sums[CLASSES])] = key, mass, slot
        sums[CLASSES] += 1
    if mass <= sums[BEST]:
        return False
    is_chosen = sums[BEST] == 0 or slot != sums[LEADER] or logarithm > sums[CHOSEN]
    sums[BEST], sums[LEADER] = mass, slot
    if is_chosen:
        sums[CHOSEN] = logarithm
        for qubit in range(estimate.size):
            estimate[qubit] = votes.logical[qubit]
    return bool(is_chosen)


@compiled
def chance_past(tables: Array, chain: Array, steady: Array, costs: Array, limit: int) -> float:
    """The probability that an error costs more than the limit."""
    within, past = np.zeros((2, 2, limit + 1)), 0.0
    within[0, 0, 0], within[0, 1, 0] = steady[0], steady[1]
    for qubit in range(len(costs)):
        old, new = within[qubit & 1], within[~qubit & 1]
        new.fill(0.0)
        for state in range(len(tables)):
            for pauli in range(4):
                prior, cost = tables[state, qubit, pauli], signed(costs[qubit, pauli])
                for spent in range(max(0, limit + 1 - cost), limit + 1):
                    past += prior * old[state, spent]
                for onward in range(len(tables)):
                    chance = prior * chain[state, onward]
                    for spent in range(limit + 1 - cost):
                        new[onward, spent + cost] += chance * old[state, spent]
    return past

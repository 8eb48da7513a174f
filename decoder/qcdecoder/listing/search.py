"""Lengthens each shot's list, and folds checks as it grows, until the vote is safe."""

import math
from typing import NamedTuple

import numpy as np

from qcdecoder.block import Array
from qcdecoder.listing.paths import OVERFLOW, Paths, list_paths, trace
from qcdecoder.listing.trellis import Trellis
from qcdecoder.listing.viterbi import BYTE_LANES, NEVER, CostsToGo, run_viterbi
from qcdecoder.listing.votes import (
    BEST,
    CHOSEN,
    FIRST,
    TOTAL,
    Votes,
    chance_past,
    clear,
    log_probability,
    transform,
    vote,
)
from qcjit import compiled, signed

# A node takes about as long as this many bytes of a Viterbi pass.
BYTES_A_NODE = 96
# A list ends once a rough guess at the errors that it lacks is less than this, beside its own.
# Stored simulations depend on where lists end. Confidences do not rest on the guess.
_NEGLIGIBLE = 1e-4
_NODES_A_CALL = 1 << 24


class Plan(NamedTuple):
    """How a code is decoded. Level i folds `folds[i]` checks, and lists up to `budgets[i]` nodes.

    `images` and `inverse` are the encoder and its inverse, as `transform` takes them. After its
    first error, a list goes on only while it takes under `effort` nodes. One that is `whole` holds
    every error.
    """

    trellis: Trellis
    images: Array
    inverse: Array
    folds: Array
    budgets: Array
    effort: int
    whole: bool


class Shots(NamedTuple):
    """Syndromes, and their noise as `Noise.tables` gives it. Shots take its rows in turn.

    The chain of bursts runs along `order`. `costs` are the logarithms of the mean priors, in whole
    `units`. A list grows by `steps` of cost.
    """

    syndromes: Array
    tables: Array
    chain: Array
    steady: Array
    order: Array
    costs: Array
    units: Array
    steps: Array


class Answers(NamedTuple):
    """What each shot's list held. `posteriors` are among the listed errors alone.

    Every error that costs up to `limits` was listed, and `errors` has one of the estimate's class.
    `masses` holds three logarithms of probabilities: that error's, that of the listed errors of
    its class, and that of all that were listed. A list is `capped` if it ran out of room, or if no
    error fits.
    """

    estimates: Array
    posteriors: Array
    nodes: Array
    capped: Array
    errors: Array
    limits: Array
    masses: Array

    @classmethod
    def blank(cls, estimates: Array, posteriors: Array, length: int) -> "Answers":
        shots = len(estimates)
        nodes, limits = np.zeros((2, shots), np.int64)
        errors, masses = np.zeros((shots, length), np.uint8), np.full((shots, 3), -np.inf)
        return cls(estimates, posteriors, nodes, np.zeros(shots, np.bool_), errors, limits, masses)


class Room(NamedTuple):
    plain: CostsToGo
    folded: CostsToGo
    paths: Paths
    votes: Votes


@compiled
def _dearest(costs: Array) -> int:
    total = 0
    for qubit in range(len(costs)):
        most = 0
        for pauli in range(4):
            most = max(most, signed(costs[qubit, pauli]) * (costs[qubit, pauli] != NEVER))
        total += most
    return total


@compiled
def _decode_shot(
    plan: Plan, shots: Shots, shot: int, lane: int, shift: Array, room: Room, answers: Answers
) -> None:
    trellis, paths, votes, row = plan.trellis, room.paths, room.votes, shot % len(shots.tables)
    tables, costs, step = shots.tables[row], shots.costs[row], shots.steps[row]
    length, last, dearest = len(shift), len(plan.folds) - 1, _dearest(costs)
    error, togo, level, ready = np.empty(length, np.uint8), room.plain, 0, 0
    listed, limit, first_cost = -1, dearest * plan.whole, 0
    expected, before, work = 0.0, 0.0, 0
    clear(votes)
    while True:
        while level < last and expected > plan.budgets[level]:
            expected /= 1 << plan.folds[level + 1] - plan.folds[level]
            level += 1
        fold = plan.folds[level]
        if level != ready:
            for t in range(length):
                for pauli in range(4):
                    room.folded.costs[t, pauli].fill(costs[t, pauli ^ shift[t]])
            togo, lane, ready, before = room.folded, 0, level, 0.0
            run_viterbi(trellis, fold, togo)
            work += (trellis.starts[-1] << fold) // BYTES_A_NODE
        limit = min(max(limit, togo.table[lane] + togo.lifts[0, lane]), dearest)
        count = list_paths(trellis, fold, togo, lane, limit, plan.budgets[level], paths)
        if count == OVERFLOW:
            work, expected = work + plan.budgets[level], 2.0 * plan.budgets[level]
            if level < last:
                continue
            answers.capped[shot] = True
            break
        nodes, missed = paths.firsts[length], 0.0
        spent, failed = paths.spent[length & 1], paths.failed[length & 1]
        for path in range(count):
            if spent[path] > listed and failed[path]:
                missed += 1
            elif spent[path] > listed:
                trace(paths, path, shift, error)
                logarithm = log_probability(tables, shots.chain, shots.steady, shots.order, error)
                # Bursts may rule out an error that the mean priors allow.
                if logarithm == -math.inf:
                    continue
                transform(plan.inverse, error, votes.logical)
                first_cost = first_cost if votes.sums[TOTAL] else spent[path]
                if vote(votes, logarithm, answers.estimates[shot], answers.posteriors[shot]):
                    for t in range(length):
                        answers.errors[shot, t] = error[t]
        work, listed, limit = work + nodes, limit, limit + step
        expected, before = (
            nodes * min(max(nodes / before, 2.0), 12.0) if before else 6.0 * nodes,
            nodes,
        )
        if listed >= dearest:
            answers.capped[shot] = votes.sums[TOTAL] == 0
            break
        if votes.sums[TOTAL]:
            # Near misses, each of which has neighbours that may pass the hidden checks.
            beyond = shots.units[row] * (listed - step // 2 - first_cost)
            unlisted = missed * 0.5 ** (trellis.hidden_bits - fold + 1) * math.exp(-beyond)
            # Errors far from all that were listed have this syndrome by chance alone.
            chance = math.exp(min(-shots.syndromes.shape[1] * math.log(2) - votes.sums[FIRST], 200))
            if chance > 1e-3 * _NEGLIGIBLE:
                chance *= chance_past(tables, shots.chain, shots.steady, costs, listed)
            unlisted = max(unlisted, chance)
            # Rounded costs may put a likelier error a little further down the list.
            past_rounding = listed >= first_cost + step // 2
            if past_rounding and (
                unlisted < _NEGLIGIBLE * votes.sums[TOTAL] or expected > plan.effort
            ):
                break
    answers.nodes[shot], answers.limits[shot] = work, listed
    if votes.sums[TOTAL]:
        masses, posteriors = answers.masses[shot], answers.posteriors[shot]
        masses[0] = votes.sums[CHOSEN]
        masses[1] = votes.sums[FIRST] + math.log(votes.sums[BEST])
        masses[2] = votes.sums[FIRST] + math.log(votes.sums[TOTAL])
        for qubit in range(len(posteriors)):
            for pauli in range(4):
                posteriors[qubit, pauli] /= votes.sums[TOTAL]


@compiled
def decode_some(plan: Plan, shots: Shots, first: int, room: Room, answers: Answers) -> int:
    """Answer the shots from `first` on for a fraction of a second, and return the next."""
    length, qubits, work = len(plan.images), room.votes.logical.size, 0
    shifts, flips = np.zeros((BYTE_LANES, length), np.uint8), np.zeros(length, np.uint8)
    while first < len(shots.syndromes):
        count = min(BYTE_LANES, len(shots.syndromes) - first)
        for lane in range(count):
            for bit in range(length - qubits):
                flips[qubits + bit] = 2 * shots.syndromes[first + lane, bit]
            # What remains of the error, after one with its syndrome, has none.
            transform(plan.images, flips, shifts[lane])
            costs = shots.costs[(first + lane) % len(shots.costs)]
            for t in range(length):
                for pauli in range(4):
                    room.plain.costs[t, pauli, lane] = costs[t, pauli ^ shifts[lane, t]]
        run_viterbi(plan.trellis, 0, room.plain)
        for lane in range(count):
            _decode_shot(plan, shots, first, lane, shifts[lane], room, answers)
            work += answers.nodes[first] + plan.trellis.starts[-1] // BYTES_A_NODE
            first += 1
            if work > _NODES_A_CALL:
                return first
    return first

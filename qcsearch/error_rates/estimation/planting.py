"""Errors with half of a light operator planted in them, and how much likelier that makes them.

On an operator L's qubits, each Pauli e is drawn in proportion to sqrt(P(e) P(e + L)): midway
between the truth and its rival. L itself is drawn in proportion to its Bhattacharyya weight, the
product of those sums, whose total over the suspects is the union bound Z. The density of a planted
error is then the channel's times S / Z, where S sums sqrt(P(e + L) / P(e)) over the suspects.
"""

from typing import NamedTuple

import numpy as np

from qcsearch.algebra.packed import random_unit
from qcsearch.codes.channel import PauliChannel
from qcsearch.error_rates.estimation.suspects import Suspects
from qcsearch.error_rates.simulation.drawing import draw_error, start_shot
from qcsearch.support.compiling import Array, compiled, compiled_leaf


class Odds(NamedTuple):
    """One channel's tables. The last two are running sums of Bhattacharyya weights."""

    ratios: Array
    """By [e, L], the root of P(e + L) / P(e)."""
    overlaps: Array
    """By L, the sum over e of the root of P(e) P(e + L)."""
    midway: Array
    """By [L, e], the cumulative law of a planted Pauli."""
    pieces: Array
    suspects: Array

    @property
    def union(self) -> float:
        return float(self.suspects[-1]) if len(self.suspects) else 0.0


@compiled_leaf
def _running_sums(family: Suspects, of_letter: Array, pieces: Array, suspects: Array) -> None:
    """The pieces' products of `of_letter`, summed within each slot, and the suspects' over all."""
    _, slots, slot_starts, piece_starts, letters = family
    for slot in range(slot_starts.size - 1):
        total = 0.0
        for piece in range(slot_starts[slot], slot_starts[slot + 1]):
            product = 1.0
            for at in range(piece_starts[piece], piece_starts[piece + 1]):
                product *= of_letter[letters[at]]
            total += product
            pieces[piece] = total
    total = 0.0
    for suspect in range(suspects.size):
        product = 1.0
        for at in range(family.suspect_starts[suspect], family.suspect_starts[suspect + 1]):
            product *= pieces[slot_starts[slots[at] + 1] - 1]
        total += product
        suspects[suspect] = total


def _sums(family: Suspects, of_letter: Array) -> tuple[Array, Array]:
    sums = np.zeros(len(family.piece_starts) - 1), np.zeros(len(family.suspect_starts) - 1)
    _running_sums(family, of_letter.ravel(), *sums)
    return sums


def odds_of(family: Suspects, channel: PauliChannel, length: int) -> Odds:
    prior = channel.priors(1)[0]
    rival = prior[np.arange(4)[:, None] ^ np.arange(4)]
    means = np.sqrt(rival * prior)
    # An erased qubit tells no Pauli from another. Only a design's union bound meets one.
    overlaps = channel.erasure + (1 - channel.erasure) * means.sum(axis=1)
    ratios = np.sqrt(rival / np.maximum(prior, 1e-300)[:, None])
    midway = means.cumsum(axis=1) / np.maximum(overlaps, 1e-300)[:, None]
    return Odds(ratios, overlaps, midway, *_sums(family, np.tile(overlaps, length)))


def suspicion(family: Suspects, odds: Odds, error: Array) -> float:
    """S: about 1 or more where some suspect explains the syndrome as well as the truth does."""
    return float(_sums(family, odds.ratios[error])[1][-1:].sum())


@compiled
def _pick(running: Array, first: int, last: int, stream: Array) -> int:
    drawn = random_unit(stream) * running[last - 1]
    return min(last - 1, first + int(np.searchsorted(running[first:last], drawn, side="right")))


@compiled
def plant(family: Suspects, odds: Odds, cumulative: Array, start: int, errors: Array) -> Array:
    """Fill each row of the errors, and return the factor that each one's weight needs.

    The factor is 1 unless pieces overlap, where the product that S takes is not quite the truth.
    """
    stream, factors = np.zeros(1, dtype=np.uint64), np.ones(len(errors))
    operator = np.zeros(errors.shape[1], dtype=np.uint8)
    for shot, error in enumerate(errors):
        start_shot(stream, start + shot)
        draw_error(cumulative, stream, error)
        suspect, letters = _pick(odds.suspects, 0, odds.suspects.size, stream), []
        for at in range(family.suspect_starts[suspect], family.suspect_starts[suspect + 1]):
            slot = family.slots[at]
            piece = _pick(
                odds.pieces, family.slot_starts[slot], family.slot_starts[slot + 1], stream
            )
            for place in range(family.piece_starts[piece], family.piece_starts[piece + 1]):
                letters.append(family.letters[place])
                operator[letters[-1] >> 2] ^= letters[-1] & 3
        for letter in letters:
            qubit, pauli = letter >> 2, operator[letter >> 2]
            if pauli != 0:
                error[qubit], operator[qubit] = _pick(odds.midway[pauli], 0, 4, stream), 0
                factors[shot] *= odds.overlaps[pauli] / odds.ratios[error[qubit], pauli]
        for letter in letters:
            factors[shot] *= odds.ratios[error[letter >> 2], letter & 3] / odds.overlaps[letter & 3]
    return factors

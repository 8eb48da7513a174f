"""Chooses a ring's last extra checks so that its light operators fail them (arXiv:2611.08744)."""

from dataclasses import replace

import numpy as np

from qcdecoder.listing.lightest import Lister
from qcdecoder.listing.trellis import build_trellis
from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.paths.words import Words
from qcsearch.codes.tail_biting import TailBitingCode
from qcsearch.search.design.blocks.expurgation import capacity, expurgating_check
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.workers import NEVER, Deadline

_MOST_CHOSEN, _MOST_OPERATORS, _MOST_EFFORT = 8, 200_000, 30
# A list takes about this many times the nodes of that one weight lighter.
_GROWTH, _NODES_A_SECOND = 4, 1e8
# Each check aims at this share of the operators that those still to come could remove.
_AIMS = (0.3, 0.5, 0.8, 1.2)


def _light_operators(code: TailBitingCode, dropped: int, seconds: float, end: Deadline) -> Words:
    """The lightest logical operators without the last checks, until there are plenty."""
    lister = Lister(build_trellis(code._stabilizer_rows[:-dropped], code._encoder.local))
    wanted, nodes, parts = 2 * capacity(code.qubits, dropped), seconds * _NODES_A_SECOND, []
    for weight in range(1, code.length + 1):
        for rows in lister.operators(weight):
            effects = code._sample(rows[:_MOST_OPERATORS])
            harmful = effects.truths.any(axis=1) | effects.syndromes.any(axis=1)
            parts.append(Words.of_rows(rows[:_MOST_OPERATORS][harmful]))
            if lister.nodes > nodes or end.passed:
                break
        if sum(map(len, parts)) >= wanted or _GROWTH * lister.nodes > nodes or end.passed:
            break
    return Words.joined(parts)


def _harms(operators: Words, channel: PauliChannel, length: int) -> Array:
    """The Bhattacharyya bound on the chance that each operator misleads the decoder."""
    roots, paulis = np.sqrt(channel.priors(length)), np.arange(4)
    overlaps = (roots[:, None] * roots[:, paulis[:, None] ^ paulis]).sum(axis=2)
    by_letter = channel.erasure + (1 - channel.erasure) * overlaps.ravel()
    return np.multiply.reduceat(by_letter[operators.letters], operators.starts[:-1])


def _passing(operators: Words, checks: Array) -> Array:
    failed = (checks[:, :, None] != 0) & (checks[:, :, None] != np.arange(4)) & (np.arange(4) > 0)
    return operators.images((1 << np.arange(len(checks))) @ failed.reshape(len(checks), -1)) == 0


def _chosen_checks(
    rows: Array, operators: Words, count: int, aim: float, effort: float, end: Deadline
) -> Array:
    """`operators` come with the most harmful first. Fewer checks are given if they remove all."""
    first, qubits = len(rows), rows.shape[1] - len(rows) - count
    for left in range(count, 0, -1):
        if not len(operators) or (end.passed and left < count):
            break
        aimed = np.arange(
            min(len(operators), max(int(aim * capacity(qubits, left)), 2 * (qubits + left)))
        )
        check, _ = expurgating_check(rows, operators.take(aimed), effort=effort, seed=left)
        rows = np.vstack([rows, check])
        operators = operators.take(np.flatnonzero(_passing(operators, check[None])))
    return rows[first:]


def expurgated(
    code: TailBitingCode, channel: PauliChannel, seconds: float, end: Deadline = NEVER
) -> TailBitingCode:
    """The same ring with checks that its light operators harm less under this noise, or itself.

    `seconds` sets the work and is not timed, so that the code is the same on any machine.
    """
    count = min(code.checks, _MOST_CHOSEN)
    if not count:
        return code
    kept, drawn = np.split(code._stabilizer_rows, [code.syndrome_bits - count])
    operators = _light_operators(code, count, seconds / 2, end.share(0.5))
    if not len(operators):
        return code
    harms = _harms(operators, channel, code.length)
    order = np.argsort(-harms, kind="stable")[: np.count_nonzero(harms)]
    operators, harms = operators.take(order), harms[order]
    best, least, ring = code, harms @ _passing(operators, drawn), code._encoder.ring
    for aim in _AIMS:
        if end.passed:
            break
        chosen = _chosen_checks(kept, operators, count, aim, min(2 * seconds, _MOST_EFFORT), end)
        if (harm := harms @ _passing(operators, chosen)) < least:
            best, least = replace(code, stabilizers=np.vstack([kept[ring:], chosen])), harm
    return best

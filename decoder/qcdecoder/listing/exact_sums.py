"""Sum-product passes over every error with a syndrome, and over every error of one class.

The first are one error times the operators that commute with the stabilizers. The second are that
error times the stabilizers, which are the operators that commute with the logical ones too.
"""

import math
from typing import NamedTuple

import numpy as np

from qcdecoder.block import Array
from qcdecoder.listing.search import Answers, Shots
from qcdecoder.listing.trellis import (
    LEAST_FOLD,
    MAX_TABLE_BYTES,
    Trellis,
    build_trellis,
    opened,
    section_of,
)
from qcjit import compiled

# Sums are exact up to this many states a qubit, or this many times those of the list's trellis.
_STATES_A_QUBIT, _GROWTH = 1024, 2
_LANES, _STATES_A_CALL = 32, 1 << 27


def _minimal_span(rows: Array) -> Array:
    """A basis of the same Paulis in which no two rows start, and no two end, on the same bit."""
    length = rows.shape[1]
    bits = np.packbits(np.stack([rows & 1, rows >> 1], axis=2).reshape(-1, 2 * length), axis=1)
    by_start, by_end = dict[int, int](), dict[int, int]()
    for row in bits:
        word = int.from_bytes(row.tobytes())
        while other := by_start.get(word.bit_length()):
            word ^= other
        by_start[word.bit_length()] = word
    for _, word in sorted(by_start.items()):
        while other := by_end.get((word & -word).bit_length()):
            word ^= other
        by_end[(word & -word).bit_length()] = word
    packed = b"".join(word.to_bytes(bits.shape[1]) for word in by_end.values())
    unpacked = np.unpackbits(np.frombuffer(packed, np.uint8).reshape(bits.shape), 1, 2 * length)
    return unpacked[:, ::2] | unpacked[:, 1::2] << 1


def _states(checks: Array) -> float:
    acts, cuts = checks > 0, checks.shape[1] + 1
    firsts, ends = acts.argmax(axis=1) + 1, cuts - 1 - acts[:, ::-1].argmax(axis=1)
    widths = np.cumsum(np.bincount(firsts, minlength=cuts) - np.bincount(ends, minlength=cuts))
    return float(np.exp2(widths.clip(max=60)).sum())


@compiled
def _sum_paths(trellis: Trellis, priors: Array, chain: Array, steady: Array, out: Array) -> None:
    """The logarithm of the mass of all paths. `priors` is by [qubit, burst state, Pauli, lane]."""
    kinds, lanes = priors.shape[1], out.size
    old = np.ones((kinds, trellis.sizes.max() + 1, lanes))
    new, sums, scales = np.ones(old.shape), np.ones(lanes), np.empty((4, lanes))
    never = old.shape[1] - 1
    for kind in range(kinds):
        for lane in range(lanes):
            old[kind, never, lane] = new[kind, never, lane] = 0
    for t in range(len(priors) - 1, -1, -1):
        section = section_of(trellis, t, 0, 0)
        (_, of_z, of_x, of_y), targets = section.flips, section.targets
        for lane in range(lanes):
            out[lane] += math.log(sums[lane])
            scales[0, lane], sums[lane] = 1 / sums[lane], 0
        for kind in range(kinds):
            prior, onward = priors[t, kind], old[kind]
            for state in range(trellis.sizes[t]):
                base, cell = opened(section, state), new[kind, state]
                i = onward[base if base < targets else never]
                z = onward[base ^ of_z if base ^ of_z < targets else never]
                x = onward[base ^ of_x if base ^ of_x < targets else never]
                y = onward[base ^ of_y if base ^ of_y < targets else never]
                for lane in range(lanes):
                    mass = prior[0, lane] * i[lane] + prior[1, lane] * z[lane]
                    mass += prior[2, lane] * x[lane] + prior[3, lane] * y[lane]
                    cell[lane] = mass = mass * scales[0, lane]
                    sums[lane] += mass
        for state in range(trellis.sizes[t] if kinds > 1 and t else 0):
            gap, burst = new[0, state], new[1, state]
            for lane in range(lanes):
                gap[lane], burst[lane] = (
                    chain[0, 0] * gap[lane] + chain[0, 1] * burst[lane],
                    chain[1, 0] * gap[lane] + chain[1, 1] * burst[lane],
                )
        old, new = new, old
    for lane in range(lanes):
        out[lane] += math.log(steady[0] * old[0, 0, lane] + steady[1] * old[kinds - 1, 0, lane])


class ExactSums(NamedTuple):
    of_class: Trellis
    of_syndrome: Trellis
    shots_at_once: int

    def masses(self, shots: Shots, answers: Answers, chosen: Array) -> tuple[Array, Array]:
        """The logarithms of the probabilities of some shots' estimates, and of their syndromes."""
        right, total = np.zeros((2, len(chosen)))
        for first in range(0, len(chosen), _LANES):
            some = slice(first, first + _LANES)
            paulis = answers.errors[chosen[some], None, :, None] ^ np.arange(4)
            tables = np.take_along_axis(shots.tables[chosen[some] % len(shots.tables)], paulis, 3)
            priors = np.ascontiguousarray(tables.transpose(2, 1, 3, 0), np.float64)
            _sum_paths(self.of_class, priors, shots.chain, shots.steady, right[some])
            _sum_paths(self.of_syndrome, priors, shots.chain, shots.steady, total[some])
        return right, total


def exact_sums_of(listed: Trellis, images: Array, qubits: int) -> ExactSums | None:
    """None if the trellis of all the checks is too large. The other trellis is the same size."""
    stabilizers = _minimal_span(images[qubits:, 0])
    most = max(_STATES_A_QUBIT * len(images), _GROWTH * int(listed.starts[-1]))
    if (states := _states(stabilizers)) > min(most, MAX_TABLE_BYTES >> LEAST_FOLD):
        return None
    normalizer = _minimal_span(np.vstack([stabilizers, *images[:qubits].swapaxes(0, 1)]))
    of_class, of_syndrome = (build_trellis(rows, len(rows)) for rows in (normalizer, stabilizers))
    return ExactSums(of_class, of_syndrome, int(_STATES_A_CALL / states))

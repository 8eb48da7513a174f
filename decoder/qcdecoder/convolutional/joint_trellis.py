"""The exact marginals of a convolutional code under bursts, on the product of the two trellises.

A state is the code's, with the state of the channel at the next qubit.
"""

import numpy as np

from qcdecoder.block import Array, Block
from qcdecoder.convolutional.scalar import (
    Trellis,
    edge_of,
    joint,
    marginalise,
    read_syndrome,
    trellis_of,
)
from qcdecoder.noise import Noise
from qcdecoder.streams import flips
from qcjit import compiled


@compiled
def _crossings(tables: Array, chain: Array, first: int, count: int) -> Array:
    """By [word, a, b]: the chance of some qubits' word and of state b after them, from state a."""
    moves = np.zeros((4**count, 2, 2))
    for word in range(len(moves)):
        for start in range(2):
            gap, burst = 1.0 - start, float(start)
            for qubit in range(count):
                pauli = word >> 2 * (count - 1 - qubit) & 3
                gap *= tables[0, first + qubit, pauli]
                burst *= tables[1, first + qubit, pauli]
                gap, burst = (
                    gap * chain[0, 0] + burst * chain[1, 0],
                    gap * chain[0, 1] + burst * chain[1, 1],
                )
            moves[word, start, 0], moves[word, start, 1] = gap, burst
    return moves


@compiled
def _marginals(trellis: Trellis, known: Array, tables: Array, noise: Noise) -> Array:
    n, k, m, steps, qubits, states, inputs, _, free = trellis
    start, offsets, slots = read_syndrome(trellis, known, np.full((qubits, 4), 0.25))
    betas, alpha = np.zeros((steps + 1, states.size, 2)), np.zeros((states.size, 2))
    tail = _crossings(tables, noise.chain, steps * n, m)
    for state in range(states.size):
        for a in range(2):
            betas[steps, state, a] = tail[state, a, 0] + tail[state, a, 1]
            alpha[state, a] = start[state] * noise.steady[a]
    for step in range(steps - 1, -1, -1):
        of_l, beta = joint(slots[step * k : step * k + k]), betas[step + 1]
        moves, scale = _crossings(tables, noise.chain, step * n, n), 1 / (beta.sum() + 1e-300)
        for state in range(states.size):
            for edge in range(inputs.size):
                image = states[state] ^ offsets[step] ^ inputs[edge]
                word, target, output = edge_of(image, edge, n, free)
                for a in range(2):
                    onward = moves[output, a, 0] * beta[target, 0]
                    onward += moves[output, a, 1] * beta[target, 1]
                    betas[step, state, a] += scale * of_l[word] * onward
    out = np.empty(slots.shape)
    for step in range(steps):
        priors, beta = slots[step * k : step * k + k], betas[step + 1]
        of_l, moves = joint(priors), _crossings(tables, noise.chain, step * n, n)
        following, evidence = np.zeros(alpha.shape), np.zeros(of_l.size)
        scale = 1 / (alpha.sum() + 1e-300)
        for state in range(states.size):
            for edge in range(inputs.size):
                image = states[state] ^ offsets[step] ^ inputs[edge]
                word, target, output = edge_of(image, edge, n, free)
                for b in range(2):
                    here = alpha[state, 0] * moves[output, 0, b]
                    here = scale * (here + alpha[state, 1] * moves[output, 1, b])
                    following[target, b] += here * of_l[word]
                    evidence[word] += here * beta[target, b]
        marginalise(evidence, priors, True, out[step * k : step * k + k])
        alpha = following
    return out[:qubits]


def burst_marginals(block: Block, syndromes: Array, noise: Noise) -> Array:
    """The logical qubits' probabilities, by [shot, qubit, Pauli]."""
    out = np.empty((len(syndromes), block.qubits, 4), np.float32)
    for shot, syndrome in enumerate(syndromes):
        known, (tables,) = flips(block.circuit, syndrome), noise.tables(shot, shot + 1)
        out[shot] = _marginals(trellis_of(block), known, tables, noise)
    return out

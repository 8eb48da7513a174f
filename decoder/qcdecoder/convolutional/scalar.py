"""Algorithms 1 to 4 of arXiv:0712.2888 and the turbo loop, as plain float64 loops.

This is the readable twin of the vector path: one shot at a time, on the trellis of its syndrome.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from qcdecoder.block import Array, Block, Stage
from qcdecoder.noise import Noise
from qcdecoder.streams import CLIFFORDS, flips
from qcdecoder.turbo.extra_checks import pack_bits, syndrome_word
from qcdecoder.turbo.lanes import Answers, TurboJob
from qcdecoder.vectorized.ports import MESSAGE_FLOOR
from qcjit import compiled


class Trellis(NamedTuple):
    """The images of states and of logical words with Z on ancillas, and the ancillas' rows."""

    n: int
    k: int
    m: int
    steps: int
    qubits: int
    states: Array
    inputs: Array
    ancilla_rows: Array
    free_ancillas: int


def _images(rows: tuple[int, ...]) -> Array:
    images = [0]
    for row in reversed(rows):
        images += [image ^ row for image in images]
    return np.array(images)


@functools.lru_cache(maxsize=16)
def trellis_of(block: Block) -> Trellis:
    n, k, rows = block.n, block.k, block.rows
    inputs = rows[: 2 * k] + rows[2 * k + 1 : 2 * (n - block.ebits) : 2]
    tables = _images(rows[2 * n :]), _images(inputs), np.array(rows[2 * k : 2 * n], dtype=np.int64)
    return Trellis(n, k, block.m, block.steps, block.qubits, *tables, n - k - block.ebits)


@compiled
def joint(priors: Array) -> Array:
    """The probability of each word of independent qubits."""
    count = len(priors)
    weights = np.ones(4**count)
    for word in range(weights.size):
        for qubit in range(count):
            weights[word] *= priors[qubit, word >> 2 * (count - 1 - qubit) & 3]
    return weights


@compiled
def marginalise(evidence: Array, priors: Array, posterior: bool, out: Array) -> None:
    """Each qubit's message, from the evidence for whole words, which leaves out their priors."""
    count = len(priors)
    for qubit in range(count):
        message = np.zeros(4)
        for word in range(evidence.size):
            term = evidence[word]
            for other in range(count):
                if posterior or other != qubit:
                    term *= priors[other, word >> 2 * (count - 1 - other) & 3]
            message[word >> 2 * (count - 1 - qubit) & 3] += term
        for pauli in range(4):
            out[qubit, pauli] = max(message[pauli] / (message.sum() + 1e-300), MESSAGE_FLOOR)


@compiled
def read_syndrome(trellis: Trellis, known: Array, logical: Array) -> tuple[Array, Array, Array]:
    """The first memory's distribution, each step's image of `known`, and the slots' priors."""
    n, k, m = trellis.n, trellis.k, trellis.m
    start = np.zeros((m, 4))
    for qubit in range(m):
        start[qubit, known[qubit] : known[qubit] + 2] = 0.5
    offsets, slots = np.zeros(trellis.steps, dtype=np.int64), np.zeros((trellis.steps * k, 4))
    at = m
    for step in range(trellis.steps):
        for slot in range(step * k, step * k + k):
            if slot < trellis.qubits:
                for pauli in range(4):
                    slots[slot, pauli] = logical[slot, pauli]
            else:
                slots[slot, known[at] : known[at] + 2] = 0.5
                at += 1
        for ancilla in range(n - k):
            offsets[step] ^= trellis.ancilla_rows[2 * ancilla] * (known[at] >> 1)
            offsets[step] ^= trellis.ancilla_rows[2 * ancilla + 1] * (known[at] & 1)
            at += 1
    return joint(start), offsets, slots


@compiled
def edge_of(image: int, choice: int, n: int, free: int) -> tuple[Any, Any, Any]:
    """An edge's logical word, target and output. Unsigned indices skip the test for negatives."""
    output = image & (1 << 2 * n) - 1
    return np.uint64(choice >> free), np.uint64(image >> 2 * n), np.uint64(output)


@compiled
def _siso(
    trellis: Trellis, known: Array, logical: Array, physical: Array, posterior: bool
) -> tuple[Array, Array]:
    """The logical and the physical messages of one shot."""
    n, k, _, steps, qubits, states, inputs, _, free = trellis
    alpha, offsets, slots = read_syndrome(trellis, known, logical)

    betas = np.zeros((steps + 1, states.size))
    betas[steps] += joint(physical[steps * n :])
    for step in range(steps - 1, -1, -1):
        of_l, of_p = joint(slots[step * k : step * k + k]), joint(physical[step * n :][:n])
        beta = betas[step + 1]
        for state in range(states.size):
            total, base = 0.0, states[state] ^ offsets[step]
            for edge in range(inputs.size):
                word, target, output = edge_of(base ^ inputs[edge], edge, n, free)
                total += of_l[word] * of_p[output] * beta[target]
            betas[step, state] = total
        betas[step] /= betas[step].sum() + 1e-300

    logical_out, physical_out = np.empty(slots.shape), np.empty(physical.shape)
    for step in range(steps):
        l_priors, p_priors = slots[step * k : step * k + k], physical[step * n : step * n + n]
        of_l, of_p, beta = joint(l_priors), joint(p_priors), betas[step + 1]
        following = np.zeros(states.size)
        for_l, for_p = np.zeros(of_l.size), np.zeros(of_p.size)
        for state in range(states.size):
            here, base = alpha[state], states[state] ^ offsets[step]
            for edge in range(inputs.size):
                word, target, output = edge_of(base ^ inputs[edge], edge, n, free)
                both = here * beta[target]
                following[target] += here * of_l[word] * of_p[output]
                for_l[word] += both * of_p[output]
                for_p[output] += both * of_l[word]
        marginalise(for_l, l_priors, posterior, logical_out[step * k : step * k + k])
        marginalise(for_p, p_priors, posterior, physical_out[step * n : step * n + n])
        alpha = following / (following.sum() + 1e-300)
    marginalise(alpha, physical[steps * n :], posterior, physical_out[steps * n :])
    return logical_out[:qubits], physical_out


def scalar_stage(
    stage: Stage, syndrome: Array, logical: Array, physical: Array, posterior: bool
) -> tuple[Array, Array]:
    """The logical and the physical messages of one shot, a block after another."""
    known, messages = flips(stage.circuit, syndrome), []
    for block, first, start in stage.placed():
        priors = logical[first : first + block.qubits], physical[start : start + block.length]
        of_logical, of_physical = (np.array(part, dtype=np.float64) for part in priors)
        trellis = trellis_of(block)
        messages.append(_siso(trellis, known[start - first :], of_logical, of_physical, posterior))
    logical_out, physical_out = map(np.concatenate, zip(*messages, strict=True))
    return logical_out, physical_out


def _burst_priors(noise: Noise, tables: Array, evidence: Array) -> Array:
    """Each qubit's prior, given all others' evidence. `tables` is by [state, qubit, Pauli]."""
    order = noise.order if len(noise.order) else np.arange(len(evidence))
    likelihoods = (tables * evidence).sum(axis=2).T[order]
    before, after = [noise.steady], [np.ones(2)]
    for first, last in zip(likelihoods[:-1], likelihoods[:0:-1], strict=True):
        before.append((before[-1] * first) @ noise.chain / (before[-1] @ first))
        after.append(noise.chain @ (after[-1] * last) / (after[-1] @ last))
    states = (np.array(before) * after[::-1])[np.argsort(order)]
    return np.einsum("qs,sqp->qp", states / states.sum(axis=1, keepdims=True), tables)


def scalar_turbo(job: TurboJob, outer: Stage, inner: Stage, answers: Answers, shot: int) -> Array:
    """Answer one shot, and return its last beliefs."""
    syndrome, posterior = job.syndromes[shot], job.posterior_messages
    of_inner, of_checks = np.split(syndrome[outer.syndrome_bits :], [inner.syndrome_bits])
    permutation = job.permutations[shot % len(job.permutations)]
    images = CLIFFORDS[job.cliffords[shot % len(job.cliffords)]]
    uniform, repeats = np.full((outer.qubits, 4), 0.25), 0
    to_inner, to_outer = np.full((inner.qubits, 4), 0.25), np.empty((inner.qubits, 4))
    (tables,) = job.noise.tables(shot, shot + 1)
    priors = np.tensordot(job.noise.steady[: len(tables)], tables, 1)
    for iteration in range(1, job.max_iterations + 1):
        from_inner, evidence = scalar_stage(inner, of_inner, to_inner, priors, posterior)
        if len(tables) > 1:
            priors = _burst_priors(job.noise, tables, evidence)
        to_outer[permutation] = np.take_along_axis(from_inner, images, axis=1)
        beliefs, from_outer = scalar_stage(outer, syndrome, uniform, to_outer, posterior)
        np.put_along_axis(to_inner, images, from_outer[permutation], axis=1)
        estimate = beliefs.argmax(axis=1).astype(np.uint8)
        repeated = iteration > 1 and np.array_equal(estimate, answers.estimates[shot])
        repeats = repeats + 1 if repeated else 0
        failures = pack_bits(of_checks) ^ syndrome_word(job.masks, estimate)
        answers.estimates[shot] = estimate
        settled = repeats >= job.patience or (of_checks.size > 0 and not failures)
        if job.early_stop and settled:
            break
    answers.keep(shot, beliefs, iteration, settled, failures)
    return beliefs

"""The turbo loop, on batches of shots in the lanes of the vector kernel.

Each shot's priors are shifted by the error that has its syndrome and no logical part. What
remains has zero syndrome and the same logical part, so all shots share one trellis.
"""

from typing import Any, NamedTuple

import numpy as np

from qcdecoder.block import Array, Circuit, Stage
from qcdecoder.noise import Noise
from qcdecoder.streams import (
    CLIFFORDS,
    INVERSE_CLIFFORD,
    encode,
    flips,
    interleave,
    syndrome_size,
)
from qcdecoder.turbo.bursts import BurstLanes, update_priors
from qcdecoder.turbo.extra_checks import pack_bits
from qcdecoder.vectorized.ports import Ports, routes_of
from qcdecoder.vectorized.program import AS_INNER, AS_OUTER, EVERYTHING
from qcdecoder.vectorized.sweep import sweep
from qcdecoder.vectorized.vectors import (
    LANES,
    QUBIT_BYTES,
    VECTOR_BYTES,
    load,
    prefetch,
    store_by_lane,
)
from qcdecoder.vectorized.workspace import Workspace, message_array
from qcjit import compiled, compiled_leaf

IDLE = -1


class TurboJob(NamedTuple):
    """A batch and its stopping rule. Shots take the interleavers in turn, cyclically.

    `masks` are those of the extra checks, whose bits end each syndrome, or else empty.
    """

    outer: Circuit
    inner: Circuit
    masks: Array
    noise: Noise
    syndromes: Array
    permutations: Array
    cliffords: Array
    max_iterations: int
    patience: int
    early_stop: bool
    posterior_messages: bool


class Answers(NamedTuple):
    """A row a shot, on the outer stage's logical qubits. `iterations` is 0 until a shot has ended.

    `doubts` is the expected number of wrong qubits, and `failed_checks` a word of the extra checks
    that the estimate fails. `posteriors` may have no columns.
    """

    estimates: Array
    posteriors: Array
    iterations: Array
    converged: Array
    doubts: Array
    failed_checks: Array

    @classmethod
    def blank(cls, shots: int, qubits: int, *, posteriors: bool) -> "Answers":
        return cls(
            np.zeros((shots, qubits), np.uint8),
            np.zeros((shots, qubits * posteriors, 4), np.float32),
            *(np.zeros(shots, kind) for kind in (np.int64, np.bool_, np.float64, np.int64)),
        )

    def keep(self, shot: int, beliefs: Array, iterations: int, settled: bool, failed: int) -> None:
        """End a shot whose estimate is in place, given its beliefs by [qubit, Pauli]."""
        wrong = np.arange(4) != self.estimates[shot, :, None]
        self.posteriors[shot] = beliefs[: self.posteriors.shape[1]]
        self.doubts[shot] = (beliefs * wrong).sum(dtype=np.float64)
        self.iterations[shot], self.converged[shot] = iterations, settled
        self.failed_checks[shot] = failed


class Lanes(NamedTuple):
    """The shots under way. `admitted[0]` counts those begun, and `ended` marks those just ended.

    The stages take turns at `messages`, which is in the inner stage's order. Where lanes have
    interleavers of their own, it passes through `by_lane`, each lane by its own `routes`.
    `priors` has no rows where all shots share theirs.
    """

    shots: Array
    iterations: Array
    repeats: Array
    ended: Array
    admitted: Array
    shifts: Array
    messages: Array
    by_lane: Array
    routes: Array
    beliefs: Array
    estimates: Array
    priors: Array
    bursts: BurstLanes


class Sweep(NamedTuple):
    parts: Array
    programs: Array
    ports: Ports


@compiled
def shift_of(job: TurboJob, shot: int) -> Array:
    """The error that has a shot's syndrome, and no logical part."""
    permutation = job.permutations[shot % len(job.permutations)]
    cliffords = job.cliffords[shot % len(job.cliffords)]
    syndrome, split = job.syndromes[shot], syndrome_size(job.outer)
    no_logical = np.zeros(job.outer.logical_positions.size, dtype=np.uint8)
    middle = encode(job.outer, no_logical, flips(job.outer, syndrome))
    mixed = interleave(middle, permutation, cliffords)
    return encode(job.inner, mixed, flips(job.inner, syndrome[split:]))


@compiled_leaf
def _admit_priors(noise: Noise, shot: int, shift: Array, lane: int, lanes: Lanes) -> None:
    row, heralded, bursts = shot % len(noise.priors), len(noise.erased) > 0, lanes.bursts
    for qubit in range(len(lanes.priors)):
        erased = heralded and noise.erased[shot, qubit]
        for pauli in range(4):
            prior = np.float32(0.25) if erased else noise.priors[row, qubit, pauli ^ shift[qubit]]
            if len(noise.bursts):
                burst = np.float32(0.25) if erased else noise.bursts[qubit, pauli ^ shift[qubit]]
                bursts.in_gap[qubit, pauli, lane] = prior
                bursts.in_burst[qubit, pauli, lane] = burst
                prior = np.float32(noise.steady[0] * prior + noise.steady[1] * burst)
            lanes.priors[qubit, pauli, lane] = prior


@compiled
def _admit(job: TurboJob, shot: int, lane: int, lanes: Lanes) -> None:
    """Give a lane a shot's shift and, if need be, each message's route: 8 * source + Clifford."""
    permutation = job.permutations[shot % len(job.permutations)]
    cliffords = job.cliffords[shot % len(job.cliffords)]
    shifts, messages, routes, shift = (
        lanes.shifts,
        lanes.messages,
        lanes.routes,
        shift_of(job, shot),
    )
    for qubit in range(shift.size):
        shifts[qubit, lane] = shift[qubit]
    _admit_priors(job.noise, shot, shift, lane, lanes)
    for index in range(len(messages)):
        for pauli in range(4):
            messages[index, pauli, lane] = 0.25
    for index in range(routes.shape[2]):
        source = permutation[index]
        routes[0, lane, source] = 8 * index + cliffords[index]
        routes[1, lane, index] = 8 * source + INVERSE_CLIFFORD[cliffords[index]]
    lanes.shots[lane], lanes.iterations[lane] = shot, 0


@compiled_leaf
def _pass_by_lane(messages: Array, by_lane: Array, routes: Array) -> None:
    """Carry messages through each lane's own interleaver. Transposing first spares cache misses."""
    source, address, size = messages.ctypes.data, by_lane.ctypes.data, routes.shape[1]
    for offset in range(0, size * QUBIT_BYTES, QUBIT_BYTES):
        at = np.int64(source) + offset
        first, second = load(at), load(at + VECTOR_BYTES)
        third, fourth = load(at + 2 * VECTOR_BYTES), load(at + 3 * VECTOR_BYTES)
        store_by_lane(np.int64(address) + offset, (first, second, third, fourth))
    for qubit in range(size):
        for lane in range(LANES):
            coming = routes[lane, min(qubit + 4, size - 1)]
            prefetch(np.int64(address) + ((coming >> 3) * LANES + lane) * 16)
            route = routes[lane, qubit]
            start = ((route >> 3) * LANES + lane) * 4
            for pauli in range(4):
                cell: Any = np.uint64(start + CLIFFORDS[np.uint64(route & 7), pauli])
                messages[qubit, pauli, lane] = by_lane[cell]


@compiled_leaf
def _update_estimates(beliefs: Array, estimates: Array, changes: Array) -> None:
    for qubit in range(len(estimates)):
        for lane in range(changes.size):
            i, z = beliefs[qubit, 0, lane], beliefs[qubit, 1, lane]
            x, y = beliefs[qubit, 2, lane], beliefs[qubit, 3, lane]
            best = np.int32(z > i) if max(i, z) >= max(x, y) else np.int32(2 + (y > x))
            changes[lane] |= best ^ estimates[qubit, lane]
            estimates[qubit, lane] = best


@compiled_leaf
def _update_failures(masks: Array, estimates: Array, failures: Array) -> None:
    for qubit in range(len(masks)):
        of_z, of_x = masks[qubit, 1], masks[qubit, 2]
        for lane in range(failures.size):
            pauli = np.int64(estimates[qubit, lane])
            failures[lane] ^= of_z & -(pauli & 1) ^ of_x & -(pauli >> 1)


@compiled_leaf
def _answer(lanes: Lanes, lane: int, answers: Answers) -> None:
    shot, beliefs, estimates, doubt = lanes.shots[lane], lanes.beliefs, lanes.estimates, 0.0
    for qubit in range(len(estimates)):
        answers.estimates[shot, qubit] = best = estimates[qubit, lane]
        for other in range(1, 4):
            doubt += beliefs[qubit, best ^ other, lane]
    for qubit in range(answers.posteriors.shape[1]):
        for pauli in range(4):
            answers.posteriors[shot, qubit, pauli] = beliefs[qubit, pauli, lane]
    answers.iterations[shot], answers.doubts[shot] = lanes.iterations[lane], doubt


@compiled
def advance(
    job: TurboJob, answers: Answers, lanes: Lanes, outer: Sweep, inner: Sweep, iterations: int
) -> bool:
    """Run at most this many iterations, and say whether shots remain.

    A lane takes the next shot as soon as its own has ended. The call returns early when a shot
    ends that fails its extra checks, so that the caller can repair it from the lane's beliefs.
    """
    changes, failures = np.zeros(LANES, dtype=np.int32), np.zeros(LANES, dtype=np.int64)
    checks_start, checked = syndrome_size(job.outer) + syndrome_size(job.inner), len(job.masks) > 0
    for _ in range(iterations):
        busy = unrepaired = False
        for lane in range(LANES):
            if lanes.ended[lane]:
                lanes.shots[lane], lanes.ended[lane] = IDLE, False
            if lanes.shots[lane] == IDLE and lanes.admitted[0] < len(job.syndromes):
                _admit(job, lanes.admitted[0], lane, lanes)
                lanes.admitted[0] += 1
            changes[lane] = failures[lane] = 0
            if lanes.shots[lane] != IDLE:
                busy, failures[lane] = (
                    True,
                    pack_bits(job.syndromes[lanes.shots[lane], checks_start:]),
                )
        if not busy:
            return False
        sweep(inner.parts, inner.programs, inner.ports)
        update_priors(job.noise, lanes.bursts, lanes.priors)
        _pass_by_lane(lanes.messages, lanes.by_lane, lanes.routes[0])
        sweep(outer.parts, outer.programs, outer.ports)
        _pass_by_lane(lanes.messages, lanes.by_lane, lanes.routes[1])
        _update_estimates(lanes.beliefs, lanes.estimates, changes)
        _update_failures(job.masks, lanes.estimates, failures)
        for lane in range(LANES):
            shot, failed = lanes.shots[lane], failures[lane]
            if shot == IDLE:
                continue
            lanes.iterations[lane] += 1
            lanes.repeats[lane] += 1
            if changes[lane] != 0 or lanes.iterations[lane] == 1:
                lanes.repeats[lane] = 0
            settled = (lanes.repeats[lane] >= job.patience) | (checked & (failed == 0))
            if (settled & job.early_stop) | (lanes.iterations[lane] == job.max_iterations):
                _answer(lanes, lane, answers)
                answers.converged[shot], answers.failed_checks[shot] = settled, failed
                lanes.ended[lane] = True
                unrepaired |= failed != 0
        if unrepaired:
            break
    return True


class VectorTurbo:
    """The memory of the turbo loop, which one batch after another may use."""

    def __init__(self, outer: Stage, inner: Stage, *, bursts: bool) -> None:
        self._outer = Workspace(outer, AS_OUTER)
        self._inner = Workspace(inner, EVERYTHING if bursts else AS_INNER)
        self._bursts = BurstLanes.blank(inner.length * bursts)
        self._messages, self._beliefs = message_array(outer.length), message_array(outer.qubits)
        self._shifts = np.zeros((inner.length, LANES), dtype=np.uint8)

    def begin(self, job: TurboJob) -> tuple[Lanes, Sweep, Sweep]:
        """The last arguments of `advance`, which hold until the next batch begins."""
        shared = len(job.permutations) == len(job.cliffords) == 1
        own = 0 if shared else len(self._messages)
        self._routes = routes_of(job.permutations[0], job.cliffords[0]) if shared else None
        lanes = Lanes(
            np.full(LANES, IDLE),
            np.zeros(LANES, np.int64),
            np.zeros(LANES, np.int64),
            np.zeros(LANES, np.bool_),
            np.zeros(1, np.int64),
            self._shifts,
            self._messages,
            message_array(own).reshape(-1),
            np.zeros((2, LANES, own), np.int32),
            self._beliefs,
            np.zeros((len(self._beliefs), LANES), np.int32),
            message_array(0 if job.noise.is_shared else len(self._shifts)),
            self._bursts,
        )
        messages, posterior = self._messages.ctypes.data, job.posterior_messages
        of_outer = Ports(
            logical_out=self._beliefs.ctypes.data,
            physical_in=messages,
            physical_out=messages,
            routes=0 if self._routes is None else self._routes.ctypes.data,
            posterior=posterior,
        )
        of_inner = Ports(
            logical_in=messages,
            logical_out=messages,
            physical_in=lanes.priors.ctypes.data if len(lanes.priors) else 0,
            physical_out=self._bursts.evidence.ctypes.data if len(job.noise.bursts) else 0,
            channel=job.noise.priors.ctypes.data if job.noise.is_shared else 0,
            shifts=self._shifts.ctypes.data,
            posterior=posterior,
        )
        return (
            lanes,
            Sweep(self._outer.parts, self._outer.programs, of_outer),
            Sweep(self._inner.parts, self._inner.programs, of_inner),
        )

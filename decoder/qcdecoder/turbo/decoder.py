"""The turbo decoder: syndromes in, estimates and posteriors out."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from qcdecoder.arguments import checked_interleavers, checked_syndromes
from qcdecoder.block import Array, Block, DecoderError, Stage
from qcdecoder.convolutional.scalar import scalar_turbo
from qcdecoder.decoded import Decoded, never
from qcdecoder.noise import Noise
from qcdecoder.turbo.extra_checks import NO_MASKS, Checks
from qcdecoder.turbo.lanes import Answers, TurboJob, VectorTurbo, advance
from qcdecoder.turbo.repair import repair
from qcdecoder.turbo.windows import borrowed_windows, shots_worth_cutting
from qcdecoder.vectorized.probe import stages_cost
from qcdecoder.vectorized.workspace import require_room

MESSAGES = ("extrinsic", "posterior")

# The multiply-adds between two calls of `stop`: about a tenth of a second.
_COST_OF_A_SLICE = 2e8


class TurboDecoder:
    """Iterative decoding of a serial concatenation. Each thread needs a decoder of its own.

    Args:
        outer: The outer block, or a list of blocks side by side: a mixture.
        inner: Likewise. Its logical qubits are the outer stage's physical ones.
        iterations: The most iterations a shot.
        messages: `extrinsic`, or `posterior` as in arXiv:0712.2888.
        early_stop: End a shot once its estimate passes the extra checks, or has settled.
        patience: The repeats in a row after which an estimate has settled.
        scalar: Use the slow float64 twin.
        checks: Extra checks on the outer stage's logical qubits, as a code of qcsearch has them.

    >>> rows = (34, 5, 32, 17, 42, 4)
    >>> outer = Block(2, 1, 1, rows, qubits=2, padding=1)
    >>> inner = Block(2, 1, 1, rows, qubits=outer.length, padding=1)
    >>> syndrome = [0] * (outer.syndrome_bits + inner.syndrome_bits)
    >>> decoder = TurboDecoder(outer, inner)
    >>> decoder.decode(syndrome, [0.97, 0.01, 0.01, 0.01], range(7), [0] * 7).estimates
    array([[0, 0]], dtype=uint8)
    """

    def __init__(
        self,
        outer: Block | Sequence[Block] | Stage,
        inner: Block | Sequence[Block] | Stage,
        *,
        iterations: int = 8,
        messages: str = "extrinsic",
        early_stop: bool = True,
        patience: int = 1,
        scalar: bool = False,
        checks: Checks | None = None,
    ) -> None:
        self._outer, self._inner = outer, inner = Stage.of(outer), Stage.of(inner)
        if inner.qubits != outer.length:
            raise DecoderError(
                f"the inner code takes {inner.qubits} qubits, but the outer gives {outer.length}"
            )
        if checks is not None and len(checks.masks) != outer.qubits:
            raise DecoderError(
                f"the checks cover {len(checks.masks)} qubits, not the outer code's {outer.qubits}"
            )
        if messages not in MESSAGES:
            raise DecoderError(f"messages must be extrinsic or posterior, not {messages!r}")
        if int(iterations) < 1 or int(patience) < 1:
            raise DecoderError("iterations and patience must be 1 or more")
        require_room(*outer.blocks, *inner.blocks)
        self._rule = int(iterations), int(patience), bool(early_stop), messages == "posterior"
        self._masks: Array = checks.masks if checks else NO_MASKS
        self._checks = checks.count if checks else 0
        self._extra_checks = checks
        self._scalar, self._vectors = scalar, dict[bool, VectorTurbo]()
        self._slice = max(1, int(_COST_OF_A_SLICE / stages_cost(outer, inner)))

    def _job(self, syndromes: Any, priors: Any, permutations: Any, cliffords: Any) -> TurboJob:
        outer, inner = self._outer, self._inner
        size = outer.syndrome_bits + inner.syndrome_bits + self._checks
        bits = checked_syndromes(syndromes, size)
        permutations, cliffords = checked_interleavers(
            permutations, cliffords, outer.length, len(bits)
        )
        iterations, patience, early_stop, posterior = self._rule
        noise = Noise.of(priors, inner.length, len(bits))
        if posterior and len(noise.bursts):
            raise DecoderError("bursts are found from extrinsic messages, not from posterior ones")
        return TurboJob(
            outer.circuit,
            inner.circuit,
            self._masks,
            noise,
            bits,
            permutations,
            cliffords,
            iterations,
            patience,
            early_stop,
            posterior,
        )

    def _repair(self, answers: Answers, shot: int, beliefs: Array) -> None:
        if self._extra_checks is not None and (failed := int(answers.failed_checks[shot])):
            tried = repair(self._extra_checks, answers.estimates[shot], beliefs, failed)
            if tried:
                answers.failed_checks[shot], answers.converged[shot] = 0, True
                answers.doubts[shot] = tried

    def _run(self, job: TurboJob, answers: Answers, iterations: int) -> Iterator[Array | None]:
        """Decode, and pause now and then to yield the beliefs, by [qubit, Pauli, lane]."""
        if self._scalar:
            for shot in range(len(job.syndromes)):
                beliefs = scalar_turbo(job, self._outer, self._inner, answers, shot)
                self._repair(answers, shot, beliefs)
                yield None
            return
        if (bursts := len(job.noise.bursts) > 0) not in self._vectors:
            self._vectors[bursts] = VectorTurbo(self._outer, self._inner, bursts=bursts)
        lanes, outer, inner = self._vectors[bursts].begin(job)
        while advance(job, answers, lanes, outer, inner, iterations):
            for lane in np.flatnonzero(lanes.ended):
                self._repair(answers, lanes.shots[lane], lanes.beliefs[:, :, lane])
            yield lanes.beliefs

    def _run_in_windows(self, job: TurboJob, answers: Answers) -> Iterator[None]:
        with borrowed_windows(self._outer, self._inner) as windows:
            for shot in range(len(job.syndromes)):
                yield from windows.run(job, answers, shot)
                if answers.failed_checks[shot]:
                    self._repair(answers, shot, windows.beliefs)

    def decode(
        self,
        syndromes: Any,
        priors: Any,
        permutations: Any,
        cliffords: Any,
        *,
        posteriors: bool = True,
        stop: Callable[[], bool] = never,
        windows: bool = False,
    ) -> Decoded:
        """Decode a batch.

        Args:
            syndromes: One syndrome, or one a row: the outer stage's bits, the inner stage's, and
                then those of any extra checks.
            priors: The channel: one distribution over I, Z, X and Y, one a physical qubit, or one
                a shot and qubit.
            permutations: The inner stage's logical qubit i is the outer stage's physical qubit
                `permutations[i]`. Give one interleaver, or one a shot.
            cliffords: That qubit is turned by `CLIFFORDS[cliffords[i]]`.
            posteriors: Whether to return the posteriors, which take 16 bytes a shot and qubit.
            stop: Asked between iterations. Once it returns True, the answer holds only the shots
                before the first that had not ended.
            windows: Decode a small batch of a long code one shot at a time, with windows of that
                shot in the lanes. It is quicker, but a shot's answer may then depend on its batch.
        """
        job = self._job(syndromes, priors, permutations, cliffords)
        answers = Answers.blank(len(job.syndromes), self._outer.qubits, posteriors=posteriors)
        windows = windows and not self._scalar and not len(job.noise.bursts)
        alone = windows and 0 < len(job.syndromes) <= shots_worth_cutting(self._outer, self._inner)
        pauses = (
            self._run_in_windows(job, answers) if alone else self._run(job, answers, self._slice)
        )
        for _ in pauses:
            if stop():
                break
        ended = int(np.argmin(np.append(answers.iterations, 0) > 0))
        answers = Answers(*(array[:ended] for array in answers))
        checks, flagged = self._extra_checks, answers.failed_checks != 0
        estimates = checks.data(answers.estimates) if checks else answers.estimates
        passing = checks.pass_chance if checks else 1
        doubts = np.where(flagged, answers.doubts + 1, answers.doubts * passing)
        return Decoded(
            estimates,
            answers.posteriors,
            answers.iterations,
            answers.converged,
            flagged,
            -np.log(doubts),
        )

    def _history(self, syndrome: Any, priors: Any, permutation: Any, cliffords: Any) -> list[Array]:
        """One shot's estimate on the outer stage's logical qubits, after each iteration."""
        job = self._job(syndrome, priors, permutation, cliffords)
        answers = Answers.blank(1, self._outer.qubits, posteriors=False)
        steps = self._run(job, answers, 1)
        return [beliefs[:, :, 0].argmax(axis=1) for beliefs in steps if beliefs is not None]

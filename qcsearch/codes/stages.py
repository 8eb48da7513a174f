"""Codes of terminated blocks, on which every operation is linear in the length."""

import functools
import json
from collections.abc import Iterator

import numpy as np

from qcdecoder import Block, streams
from qcdecoder.block import Circuit, Stage
from qcdecoder.turbo.extra_checks import NO_MASKS, Checks, syndrome_word
from qcdecoder.vectorized.probe import stages_cost
from qcsearch.codes.finite import Code, Mixing, Sample, decoder_faults
from qcsearch.codes.mixture import Mixture, apportion
from qcsearch.seeds.seed import Seed
from qcsearch.support.compiling import Array, compiled
from qcsearch.support.errors import InputError, require_non_negative, require_positive

MAX_LENGTH = 10_000_000


def block_of(seed: Seed, qubits: int, padding: int) -> Block:
    require_positive(qubits=qubits)
    require_non_negative(padding=padding)
    with decoder_faults():
        return Block(seed.n, seed.k, seed.m, seed.rows, qubits, padding, seed.ebits)


@functools.lru_cache(maxsize=16)
def stage_of(mixture: Mixture, qubits: int, padding: int, *, as_outer: bool) -> Stage:
    counts = zip(mixture.seeds, apportion(mixture, qubits, as_outer=as_outer), strict=True)
    stage = Stage(tuple(block_of(seed, count, padding) for seed, count in counts))
    if stage.length > MAX_LENGTH:
        raise InputError(f"{stage.length:,} physical qubits is past the limit of {MAX_LENGTH:,}")
    return stage


@compiled
def _measure(errors: Array, outer: Circuit, inner: Circuit, masks: Array, sample: Sample) -> None:
    """Where `sample` has no interleavers, the outer code stands alone.

    The truths are on all of the outer stage's logical qubits, those of the extra checks too.
    """
    checks = sample.syndromes.shape[1] - streams.syndrome_size(outer)
    checks -= streams.syndrome_size(inner) if len(sample.permutations) else 0
    for shot in range(len(errors)):
        error, syndrome = errors[shot], sample.syndromes[shot]
        if len(sample.permutations):
            which = shot % len(sample.permutations)
            mixed, ancillas = streams.unencode(inner, error)
            streams.measure(inner, ancillas, syndrome[streams.syndrome_size(outer) :])
            error = streams.deinterleave(mixed, sample.permutations[which], sample.cliffords[which])
        logical, ancillas = streams.unencode(outer, error)
        streams.measure(outer, ancillas, syndrome)
        failed = syndrome_word(masks, logical)
        for check in range(checks):
            syndrome[syndrome.size - checks + check] = failed >> check & 1
        for index, pauli in enumerate(logical):
            sample.truths[shot, index] = pauli


class StagedCode(Code):
    @property
    def length(self) -> int:
        """The number of physical qubits."""
        return self.stages[-1].length

    @property
    def _cost(self) -> float:
        return stages_cost(*self.stages)

    @property
    def _extra_checks(self) -> Checks | None:
        return None

    def _contents(self) -> Iterator[bytes]:
        stages = [
            [[b.n, b.k, b.m, b.ebits, b.qubits, b.padding, *b.rows] for b in stage.blocks]
            for stage in self.stages
        ]
        yield json.dumps(stages, default=int).encode()

    def _measured(self, errors: Array, mixing: Mixing) -> Sample:
        checks = self._extra_checks
        sample = Sample(
            np.empty((len(errors), self.syndrome_bits), np.uint8),
            np.empty((len(errors), self.stages[0].qubits), np.uint8),
            *mixing,
        )
        masks = checks.masks if checks else NO_MASKS
        _measure(errors, self.stages[0].circuit, self.stages[-1].circuit, masks, sample)
        return sample._replace(truths=checks.data(sample.truths)) if checks else sample

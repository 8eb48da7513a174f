"""Finite convolutional and turbo codes. Paulis are arrays of 0, 1, 2, 3 for I, Z, X, Y."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import KW_ONLY, asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from qcdecoder import Block, Decoded, DecoderError, TurboDecoder, siso, streams
from qcdecoder.block import Stage
from qcdecoder.extra_checks import MAX_CHECKS, ExtraChecks
from qcdecoder.turbo import never
from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.decoder_settings import DecoderSettings
from qcsearch.codes.interleaver import Interleaver, require_spread
from qcsearch.codes.mixture import Mixture, apportion, as_mixture, nominal_ebit_rate, nominal_rate
from qcsearch.codes.random_checks import random_checks
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError, require_non_negative, require_positive
from qcsearch.support.parallel.workers import NEVER, interruptibly

MAX_LENGTH = 10_000_000


@contextmanager
def decoder_faults() -> Iterator[None]:
    try:
        yield
    except DecoderError as error:
        raise InputError(str(error)) from None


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


def _checked_paulis(what: str, paulis: Any, size: int) -> Array:
    array = np.asarray(paulis)
    if array.shape != (size,) or not np.isin(array, range(4)).all():
        raise InputError(f"{what} must be {size} Paulis, each 0, 1, 2 or 3 for I, Z, X or Y")
    return array.astype(np.uint8)


class Code(ABC):
    """A stabilizer code, given by its encoder. Every operation is linear in its length."""

    qubits: int

    @property
    @abstractmethod
    def stages(self) -> tuple[Stage, ...]:
        """The stages, outermost first, as `qcdecoder` takes them."""

    @property
    @abstractmethod
    def nominal_rate(self) -> float:
        """The rate that the code's seeds give as its length grows."""

    @property
    @abstractmethod
    def nominal_ebit_rate(self) -> float:
        """The ebits consumed for each physical qubit, as the code's length grows."""

    @abstractmethod
    def _encode(self, logical: Array, ancillas: Array) -> Array: ...

    @abstractmethod
    def _unencode(self, physical: Array) -> tuple[Array, Array]: ...

    @abstractmethod
    def _decode(
        self, syndromes: Any, priors: Array, settings: dict[str, Any], stop: Callable[[], bool]
    ) -> Decoded: ...

    @property
    def blocks(self) -> tuple[Block, ...]:
        """The constituent codes, outermost first, as `qcdecoder` takes them."""
        return tuple(block for stage in self.stages for block in stage.blocks)

    @property
    def length(self) -> int:
        """The number of physical qubits."""
        return self.stages[-1].length

    @property
    def ebits(self) -> int:
        """The number of Bell pairs that a word consumes."""
        return sum(block.steps * block.ebits for block in self.blocks)

    @property
    def syndrome_bits(self) -> int:
        return self.length - self.qubits + self.ebits

    @property
    def rate(self) -> float:
        """The true rate, with memory, padding and extra checks counted."""
        return self.qubits / self.length

    def encode(self, logical: Any, ancillas: Any = None) -> Array:
        """The physical Pauli that some inputs become.

        Args:
            logical: A Pauli for each logical qubit.
            ancillas: One for each other input, or None for the identity.
        """
        count = self.length - self.qubits
        ancillas = np.zeros(count) if ancillas is None else ancillas
        return self._encode(
            _checked_paulis("the logical input", logical, self.qubits),
            _checked_paulis("the ancilla input", ancillas, count),
        )

    def unencode(self, physical: Any) -> tuple[Array, Array]:
        """The inverse of `encode`.

        Args:
            physical: A Pauli for each physical qubit.
        """
        return self._unencode(_checked_paulis("the physical error", physical, self.length))

    def syndrome(self, physical: Any) -> Array:
        """The X part of each ancilla's error. After a stage's come the Z parts of its ebits.

        Args:
            physical: A Pauli for each physical qubit.
        """
        ancillas, reads_z = self._syndrome_sources
        paulis = self.unencode(physical)[1][ancillas]
        return np.where(reads_z, paulis & 1, paulis >> 1)

    @cached_property
    def _syndrome_sources(self) -> tuple[Array, Array]:
        """For each syndrome bit, its ancilla, and whether it is the Z part of an ebit's error."""
        parts, first = [], 0
        for stage in self.stages:
            count = stage.length - stage.qubits
            parts += [first + np.arange(count), first + stage.circuit.ebits]
            first += count
        parts.append(np.arange(first, self.length - self.qubits))
        reads_z = np.repeat(np.arange(len(parts)) % 2 == 1, list(map(len, parts)))
        return np.concatenate(parts), reads_z

    @normalized
    def decode(
        self,
        syndromes: Any,
        channel: PauliChannel,
        *,
        iterations: int | None = None,
        messages: str | None = None,
        early_stop: bool | None = None,
        patience: int | None = None,
        stop: Callable[[], bool] = never,
    ) -> Decoded:
        """Decode a batch. A convolutional code takes one pass, whatever the settings.

        Args:
            syndromes: One syndrome, or one a row.
            channel: The noise to assume.
            iterations: As in `DecoderSettings`. Each setting is by default the code's own.
            messages: Likewise.
            early_stop: Likewise.
            patience: Likewise.
            stop: Asked between iterations. Once it returns True, only the first shots are answered.
        """
        settings = {
            "iterations": iterations,
            "messages": messages,
            "early_stop": early_stop,
            "patience": patience,
        }
        priors = channel.priors(self.length)
        with decoder_faults():
            return interruptibly(
                lambda: self._decode(syndromes, priors, settings, lambda: stop() or NEVER.passed)
            )


@normalized
@dataclass(frozen=True)
class ConvolutionalCode(Code):
    """A terminated code. Logical slots left over in the last data step become ancillas.

    Args:
        seed: The seed that each step applies.
        qubits: The number of logical qubits.
        padding: The steps that follow the data.

    >>> code = ConvolutionalCode(Seed(2, 1, 1, (34, 5, 32, 17, 42, 4)), qubits=10)
    >>> code.length, code.syndrome_bits
    (29, 19)
    """

    seed: Seed
    qubits: int
    padding: int = 4

    def __post_init__(self) -> None:
        require_positive(qubits=self.qubits)
        _ = self.stages

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        return (stage_of(as_mixture(self.seed), self.qubits, self.padding, as_outer=True),)

    @property
    def nominal_rate(self) -> float:
        return self.seed.k / self.seed.n

    @property
    def nominal_ebit_rate(self) -> float:
        return self.seed.ebits / self.seed.n

    def _encode(self, logical: Array, ancillas: Array) -> Array:
        return streams.encode(self.stages[0].circuit, logical, ancillas)

    def _unencode(self, physical: Array) -> tuple[Array, Array]:
        return streams.unencode(self.stages[0].circuit, physical)

    def _decode(
        self, syndromes: Any, priors: Array, settings: dict[str, Any], stop: Callable[[], bool]
    ) -> Decoded:
        beliefs = siso(self.stages[0], syndromes, priors).logical
        doubts = np.sort(beliefs, axis=2)[:, :, :3].sum(axis=(1, 2), dtype=np.float64)
        done = np.ones(len(beliefs), dtype=np.bool_)
        estimates = beliefs.argmax(axis=2).astype(np.uint8)
        return Decoded(estimates, beliefs, done.astype(int), done, ~done, -np.log(doubts))


@normalized
@dataclass(frozen=True)
class TurboCode(Code):
    """An outer stage, an interleaver and an inner stage.

    The ancillas are the outer stage's, the inner stage's, and then the qubits of the extra checks.

    Args:
        outer: A seed, or a mixture of seeds.
        inner: Likewise.
        qubits: The number of logical qubits that carry data.
        padding: The steps that follow the data in each block.
        interleaver_seed: Names the interleaver and the extra checks.
        spread: That of the interleaver, as in `Interleaver.random`.
        checks: The number of extra checks, up to 62. They are dense random stabilizers on the outer
            stage's logical qubits, by which the decoder stops, repairs, and flags its failures.
        decoder: The settings that suit the code.
        name: A label, which plays no part in equality.

    >>> seed = Seed(2, 1, 1, (34, 5, 32, 17, 42, 4))
    >>> code = TurboCode(seed, seed, qubits=10)
    >>> syndrome = code.syndrome([0] * code.length)
    >>> code.length, bool(code.decode(syndrome, PauliChannel(0.01)).estimates.any())
    (67, False)
    """

    outer: Seed | Mixture
    inner: Seed | Mixture
    qubits: int
    padding: int = 4
    interleaver_seed: int = 0
    _: KW_ONLY
    spread: int = 0
    checks: int = 0
    decoder: DecoderSettings = field(default_factory=DecoderSettings)
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        require_positive(qubits=self.qubits)
        require_non_negative(checks=self.checks, interleaver_seed=self.interleaver_seed)
        if self.checks > MAX_CHECKS:
            raise InputError(f"{self.checks} extra checks is past the limit of {MAX_CHECKS}")
        require_spread(self.stages[0].length, self.spread)

    @property
    def mixtures(self) -> tuple[Mixture, Mixture]:
        """The outer and the inner stage, of which a lone seed is a mixture of one."""
        return as_mixture(self.outer), as_mixture(self.inner)

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        first, second = self.mixtures
        outer = stage_of(first, self.qubits + self.checks, self.padding, as_outer=True)
        return outer, stage_of(second, outer.length, self.padding, as_outer=False)

    @property
    def nominal_rate(self) -> float:
        outer, inner = self.mixtures
        return nominal_rate(outer, as_outer=True) * nominal_rate(inner, as_outer=False)

    @property
    def nominal_ebit_rate(self) -> float:
        return nominal_ebit_rate(*self.mixtures)

    @cached_property
    def interleaver(self) -> Interleaver:
        return Interleaver.random(self.stages[0].length, self.interleaver_seed, spread=self.spread)

    @property
    def _extra_checks(self) -> ExtraChecks | None:
        if not self.checks:
            return None
        return random_checks(self.stages[0], self.checks, self.interleaver_seed)

    @property
    def _mixing(self) -> tuple[Array, Array]:
        return self.interleaver.permutation, self.interleaver.cliffords

    def _encode(self, logical: Array, ancillas: Array) -> Array:
        outer, inner = self.stages
        ends = outer.length - outer.qubits, inner.length - outer.qubits
        of_outer, of_inner, of_checks = np.split(ancillas, ends)
        if checks := self._extra_checks:
            logical = checks.encode(logical, of_checks)
        mixed = streams.interleave(streams.encode(outer.circuit, logical, of_outer), *self._mixing)
        return streams.encode(inner.circuit, mixed, of_inner)

    def _unencode(self, physical: Array) -> tuple[Array, Array]:
        outer, inner = self.stages
        mixed, of_inner = streams.unencode(inner.circuit, physical)
        middle = streams.deinterleave(mixed, *self._mixing)
        logical, of_outer = streams.unencode(outer.circuit, middle)
        checks = self._extra_checks
        logical, of_checks = checks.unencode(logical) if checks else (logical, logical[:0])
        return logical, np.concatenate([of_outer, of_inner, of_checks])

    def _new_decoder(self, *, scalar: bool = False, **changes: Any) -> TurboDecoder:
        settings, (outer, inner) = asdict(self.decoder._but(**changes)), self.stages
        return TurboDecoder(outer, inner, scalar=scalar, checks=self._extra_checks, **settings)

    def _decode(
        self, syndromes: Any, priors: Array, settings: dict[str, Any], stop: Callable[[], bool]
    ) -> Decoded:
        return self._new_decoder(**settings).decode(syndromes, priors, *self._mixing, stop=stop)

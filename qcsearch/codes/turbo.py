"""A serial turbo code."""

from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property
from typing import Any, Self

import numpy as np

from qcdecoder import Decoded, TurboDecoder, streams
from qcdecoder.block import Stage
from qcdecoder.noise import Noise
from qcdecoder.turbo.extra_checks import MAX_CHECKS, Checks
from qcsearch.codes.decoder_settings import DecoderSettings
from qcsearch.codes.extra_checks import draw_checks, gates_of_checks, require_pairs
from qcsearch.codes.finite import Mixing, Sample
from qcsearch.codes.gates import Part, Placed, clifford_gates
from qcsearch.codes.interleaver import Interleaver, require_spread
from qcsearch.codes.mixture import Mixture, as_mixture, nominal_ebit_rate, nominal_rate
from qcsearch.codes.padding import USUAL, padding_of
from qcsearch.codes.recipe import Recipe
from qcsearch.codes.stages import StagedCode, stage_of
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError, require_non_negative, require_positive
from qcsearch.support.reprs import brief

_OPTIONS = "spread", "checks", "lean_checks", "interleaver"


@normalized
@brief
@dataclass(frozen=True, init=False)
class TurboCode(StagedCode):
    """An outer stage, an interleaver and an inner stage.

    The ancillas are the outer stage's, the inner stage's, and then the qubits of the extra checks.

    Args:
        outer: A seed, or a mixture of seeds.
        inner: Likewise.
        qubits: The number of logical qubits that carry data.
        padding: The steps that follow the data in each block: 4, or 0 for seeds with no memory.
        interleaver_seed: Names the interleaver and the extra checks.
        spread: That of the interleaver, as in `Interleaver.random`.
        checks: The number of extra checks, up to 62. They are dense random stabilizers on the outer
            stage's logical qubits, by which the decoder stops, repairs, and flags its failures.
        lean_checks: Let a register accumulate those checks, in two gates a data qubit.
        decoder: The settings that suit the code.
        name: A label, which plays no part in equality.
        interleaver: Your own, of the outer stage's physical qubits, in place of a drawn one.
        _given: How `dataclasses.replace` tells your own interleaver from a drawn one.

    >>> from qcsearch import PauliChannel
    >>> seed = Seed(2, 1, 1, (34, 5, 32, 17, 42, 4))
    >>> code = TurboCode(seed, seed, qubits=10)
    >>> syndrome = code.syndrome([0] * code.length)
    >>> code.length, bool(code.decode(syndrome, PauliChannel(0.01)).estimates.any())
    (67, False)
    """

    outer: Seed | Mixture
    inner: Seed | Mixture
    qubits: int
    padding: int = USUAL
    interleaver_seed: int = 0
    _: KW_ONLY
    spread: int = 0
    checks: int = 0
    lean_checks: bool = False
    decoder: DecoderSettings = field(default_factory=DecoderSettings)
    name: str = field(default="", compare=False)
    _given: Interleaver | None = field(default=None, repr=False)

    def __init__(
        self,
        outer: Seed | Mixture,
        inner: Seed | Mixture,
        qubits: int,
        padding: int = USUAL,
        interleaver_seed: int = 0,
        *,
        spread: int = 0,
        checks: int = 0,
        lean_checks: bool = False,
        decoder: DecoderSettings | None = None,
        name: str = "",
        interleaver: Interleaver | None = None,
        _given: Interleaver | None = None,
    ) -> None:
        if not isinstance(interleaver, Interleaver | None):
            interleaver = Interleaver(interleaver)
        padding = padding_of(padding, outer, inner)
        vars(self).update(outer=outer, inner=inner, qubits=qubits, padding=padding, name=name)
        vars(self).update(interleaver_seed=interleaver_seed, spread=spread, checks=checks)
        vars(self).update(decoder=decoder or DecoderSettings(), _given=interleaver or _given)
        vars(self).update(lean_checks=lean_checks)
        require_positive(qubits=self.qubits)
        require_non_negative(checks=self.checks, interleaver_seed=self.interleaver_seed)
        if self.checks > MAX_CHECKS:
            raise InputError(f"{self.checks} extra checks is past the limit of {MAX_CHECKS}")
        if lean_checks:
            require_pairs(checks)
        require_spread(self.stages[0].length, self.spread)
        self._recipe.require_only("a turbo code", *_OPTIONS)
        if self._given and self.spread:
            raise InputError("an interleaver that is given cannot be spread: leave --spread out")
        if self._given and (size := len(self._given.permutation)) != self._interleaved:
            raise InputError(
                f"the interleaver has {size:,} qubits, "
                f"but the outer stage sends {self._interleaved:,}"
            )

    @classmethod
    def _takes(cls, recipe: Recipe) -> bool:
        return recipe.inner is not None

    @classmethod
    def _build(cls, recipe: Recipe) -> Self:
        recipe.require_only("a turbo code", *_OPTIONS)
        names = (each.name.replace("_given", "interleaver") for each in fields(cls))
        return cls(**{name: getattr(recipe, name) for name in names})

    @property
    def _recipe(self) -> Recipe:
        return Recipe.of(self, interleaver=self._given, length=0)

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
        return self._given or Interleaver.random(
            self.stages[0].length, self.interleaver_seed, spread=self.spread
        )

    @property
    def _extra_checks(self) -> Checks | None:
        if not self.checks:
            return None
        return draw_checks(self.stages[0], self.checks, self.interleaver_seed, self.lean_checks)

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

    def _contents(self) -> Iterator[bytes]:
        yield from super()._contents()
        arrays = [*self._mixing]
        if checks := self._extra_checks:
            arrays += checks.arrays
        yield from (np.asarray(array, "<i8").tobytes() for array in arrays)

    @property
    def _decoder_fields(self) -> dict[str, Any]:
        return self.decoder._written()

    def _new_decoder(self, *, scalar: bool = False) -> TurboDecoder:
        outer, inner = self.stages
        settings = self._decoder_fields
        return TurboDecoder(outer, inner, scalar=scalar, checks=self._extra_checks, **settings)

    def _decode(self, syndromes: Array, noise: Noise, stop: Callable[[], bool]) -> Decoded:
        return self._new_decoder().decode(syndromes, noise, *self._mixing, stop=stop, windows=True)

    @property
    def _interleaved(self) -> int:
        return self.stages[0].length

    def _sample(self, errors: Array, mixing: Mixing | None = None) -> Sample:
        mixing = mixing or (self.interleaver.permutation[None], self.interleaver.cliffords[None])
        return self._measured(errors, mixing)

    def _decode_sample(
        self, sample: Sample, noise: Noise, stop: Callable[[], bool], *, scalar: bool = False
    ) -> Decoded:
        mixing, decoder = (sample.permutations, sample.cliffords), self._new_decoder(scalar=scalar)
        return decoder.decode(sample.syndromes, noise, *mixing, posteriors=False, stop=stop)

    def _wrong_by_iteration(self, error: Array, shot: Sample, noise: Noise) -> list[Array]:
        (outer, inner), mixing = self.stages, (shot.permutations[0], shot.cliffords[0])
        middle = streams.deinterleave(streams.unencode(inner.circuit, error)[0], *mixing)
        truth = streams.unencode(outer.circuit, middle)[0]
        history = self._new_decoder()._history(shot.syndromes, noise, *mixing)
        return [np.flatnonzero(estimate != truth) for estimate in history]

    @property
    def _outer_wires(self) -> Array:
        """The outer code runs where the inner code wants its outputs, so no qubit is swapped."""
        return self.stages[1].circuit.logical_positions[np.argsort(self.interleaver.permutation)]

    @property
    def _input_places(self) -> tuple[Array, Array]:
        (outer, inner), wires = (stage.circuit for stage in self.stages), self._outer_wires
        data, checks = np.split(wires[outer.logical_positions], [self.qubits])
        ancillas = wires[outer.syndrome_positions], inner.syndrome_positions, checks
        return data, np.concatenate(ancillas)

    def _gates(self) -> Iterator[Part]:
        (outer, inner), wires = self.stages, self._outer_wires
        if checks := self._extra_checks:
            yield from gates_of_checks(checks, wires[outer.circuit.logical_positions])
        yield Placed(outer, wires)
        yield from clifford_gates(self.interleaver.cliffords, inner.circuit.logical_positions)
        yield Placed(inner, np.arange(self.length))

    def _sparse_stabilizers(self) -> Any:
        from qcsearch.codes.sparse_stabilizers import of_two_stages

        ancillas = np.eye(self.checks, self.length - self.qubits, dtype=np.uint8)[::-1, ::-1]
        checks = (self.encode(np.zeros(self.qubits), row) for row in ancillas)
        return of_two_stages(self.stages, self.mixtures[1].seeds, self.interleaver, checks)

"""A terminated convolutional code."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, cast

import numpy as np

from qcdecoder import Decoded, siso, streams
from qcdecoder.block import Stage
from qcdecoder.convolutional.joint_trellis import burst_marginals
from qcdecoder.noise import Noise
from qcsearch.codes.finite import NO_INTERLEAVERS, Mixing, Sample
from qcsearch.codes.gates import Part, Placed
from qcsearch.codes.mixture import Mixture, as_mixture
from qcsearch.codes.padding import USUAL, padding_of
from qcsearch.codes.recipe import Recipe
from qcsearch.codes.stages import StagedCode, stage_of
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError, require_positive
from qcsearch.support.reprs import brief


@normalized
@brief
@dataclass(frozen=True)
class ConvolutionalCode(StagedCode):
    """A terminated code. Logical slots left over in the last data step become ancillas.

    Args:
        seed: The seed that each step applies.
        qubits: The number of logical qubits.
        padding: The steps that follow the data: 4, or 0 for seeds with no memory.

    >>> code = ConvolutionalCode(Seed(2, 1, 1, (34, 5, 32, 17, 42, 4)), qubits=10)
    >>> code.length, code.syndrome_bits
    (29, 19)
    """

    seed: Seed
    qubits: int
    padding: int = USUAL

    def __post_init__(self) -> None:
        if isinstance(self.seed, Mixture):
            raise InputError("a mixture needs an inner code too")
        require_positive(qubits=self.qubits)
        vars(self).update(padding=padding_of(self.padding, self.seed))
        _ = self.stages

    @classmethod
    def _takes(cls, recipe: Recipe) -> bool:
        return recipe.inner is None

    @classmethod
    def _build(cls, recipe: Recipe) -> Self:
        recipe.require_only("a convolutional code")
        return cls(cast(Seed, recipe.outer), recipe.qubits, recipe.padding)

    @property
    def _recipe(self) -> Recipe:
        return Recipe(outer=self.seed, qubits=self.qubits, padding=self.padding)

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

    def _decode(self, syndromes: Array, noise: Noise, stop: Callable[[], bool]) -> Decoded:
        # Scattered bursts do not run along the code's trellis.
        noise = noise.averaged() if len(noise.order) else noise
        if len(noise.bursts):
            beliefs = burst_marginals(self.blocks[0], syndromes, noise)
        else:
            beliefs = siso(self.stages[0], syndromes, noise.tables(0, len(syndromes))[:, 0]).logical
        doubts = np.sort(beliefs, axis=2)[:, :, :3].sum(axis=(1, 2), dtype=np.float64)
        done = np.ones(len(beliefs), dtype=np.bool_)
        estimates = beliefs.argmax(axis=2).astype(np.uint8)
        return Decoded(estimates, beliefs, done.astype(int), done, ~done, -np.log(doubts))

    def _sample(self, errors: Array, mixing: Mixing | None = None) -> Sample:
        return self._measured(errors, NO_INTERLEAVERS)

    @property
    def _input_places(self) -> tuple[Array, Array]:
        circuit = self.stages[0].circuit
        return circuit.logical_positions, circuit.syndrome_positions

    def _gates(self) -> Iterator[Part]:
        yield Placed(self.stages[0], np.arange(self.length))

    def _sparse_stabilizers(self) -> Any:
        from qcsearch.codes.sparse_stabilizers import of_one_stage

        return of_one_stage(self.stages[0])

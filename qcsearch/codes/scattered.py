"""A code whose physical qubits are sent in a pseudo-random order, so that bursts are broken up."""

import functools
import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from qcdecoder import Block, Decoded
from qcdecoder.noise import Noise
from qcsearch.codes.finite import Code, Mixing, Sample
from qcsearch.codes.gates import Part, Placed
from qcsearch.codes.recipe import Recipe
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError
from qcsearch.support.reprs import brief


@functools.lru_cache(maxsize=4)
def sending_order(length: int) -> Array:
    """The qubit that is sent at each place: the same on every machine and in every release."""
    keys = np.frombuffer(hashlib.shake_128(f"scatter {length}".encode()).digest(8 * length), "<u8")
    return np.argsort(keys, kind="stable")


def passed_on(name: str) -> Any:
    return property(lambda self: getattr(self.code, name), doc="That of the code within.")


@normalized
@brief
@dataclass(frozen=True)
class ScatteredCode(Code):
    """A code behind a channel interleaver. Physical qubits are numbered as they are sent.

    Args:
        code: Any finite code. Its syndrome and its logical qubits stay as they are.

    >>> import qcsearch
    >>> code = ScatteredCode(qcsearch.load_code("short-48-6"))
    >>> code.length, sorted(code.order.tolist()) == list(range(48))
    (48, True)
    """

    code: Code

    def __post_init__(self) -> None:
        if not isinstance(self.code, Code) or isinstance(self.code, ScatteredCode):
            raise InputError("only a finite code can be scattered, and only once")

    qubits, length = passed_on("qubits"), passed_on("length")
    nominal_rate, nominal_ebit_rate = passed_on("nominal_rate"), passed_on("nominal_ebit_rate")
    _cost, _interleaved = passed_on("_cost"), passed_on("_interleaved")
    _decoder_fields, _algorithm = passed_on("_decoder_fields"), passed_on("_algorithm")
    _syndrome_sources = passed_on("_syndrome_sources")

    @property
    def blocks(self) -> tuple[Block, ...]:
        """The constituent codes, outermost first, as `qcdecoder` takes them."""
        return self.code.blocks

    @property
    def order(self) -> Array:
        """Physical qubit j is qubit `order[j]` of the code within."""
        return sending_order(self.length)

    @functools.cached_property
    def _places(self) -> Array:
        return np.argsort(self.order)

    @property
    def _recipe(self) -> Recipe:
        return replace(self.code._recipe, scatter=True)

    @property
    def _unscattered(self) -> Code:
        return self.code

    def _with_decoder(self, **changes: Any) -> Self:
        return replace(self, code=self.code._with_decoder(**changes))

    def _require_decoder(self) -> None:
        self.code._require_decoder()

    def _contents(self) -> Iterator[bytes]:
        yield from self.code._contents()
        yield self.order.astype("<i8").tobytes()

    def _encode(self, logical: Array, ancillas: Array) -> Array:
        return self.code._encode(logical, ancillas)[self.order]

    def _unencode(self, physical: Array) -> tuple[Array, Array]:
        return self.code._unencode(physical[self._places])

    def _sample(self, errors: Array, mixing: Mixing | None = None) -> Sample:
        return self.code._sample(errors.take(self._places, axis=1), mixing)

    def _decode(self, syndromes: Array, noise: Noise, stop: Callable[[], bool]) -> Decoded:
        return self.code._decode(syndromes, noise.gathered(self.order), stop)

    def _decode_sample(
        self, sample: Sample, noise: Noise, stop: Callable[[], bool], *, scalar: bool = False
    ) -> Decoded:
        return self.code._decode_sample(sample, noise.gathered(self.order), stop, scalar=scalar)

    def _wrong_by_iteration(self, error: Array, shot: Sample, noise: Noise) -> list[Array]:
        return self.code._wrong_by_iteration(error[self._places], shot, noise.gathered(self.order))

    @property
    def _input_places(self) -> tuple[Array, Array]:
        logical, ancillas = self.code._input_places
        return self._places[logical], self._places[ancillas]

    def _gates(self) -> Iterator[Part]:
        """The inputs start on other wires, so the order costs no gate."""
        for part in self.code._gates():
            if isinstance(part, Placed):
                yield part._replace(wires=self._places[part.wires])
            else:
                yield part._replace(targets=self._places[part.targets])

    def _sparse_stabilizers(self) -> Any:
        columns = np.concatenate([self.order, self.length + self.order])
        return self.code._sparse_stabilizers()[:, columns].sorted_indices()

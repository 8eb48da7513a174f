"""What every finite code can do. Paulis are arrays of 0, 1, 2, 3 for I, Z, X, Y."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from qcdecoder import Block, Decoded as Decoded, DecoderError
from qcdecoder.arguments import checked_syndromes
from qcdecoder.block import Stage
from qcdecoder.decoded import never
from qcdecoder.listing.trellis import Trellis
from qcdecoder.noise import Noise
from qcdecoder.vectorized.workspace import require_room
from qcsearch.circuits.moves import MoveCircuit
from qcsearch.circuits.renaming import in_place
from qcsearch.circuits.signed import SignedCircuit
from qcsearch.circuits.synthesis import known_or_exact, unit_rows
from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.gates import Part, Synthesized, assembled
from qcsearch.codes.mixture import as_mixture
from qcsearch.codes.prior_mistakes import question_priors
from qcsearch.codes.recipe import Recipe
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError
from qcsearch.support.parallel.workers import NEVER, interruptibly

Mixing = tuple[Array, Array]
"""Interleavers, one a row: their permutations and their Cliffords."""

NO_INTERLEAVERS: Mixing = np.zeros((0, 0), np.int32), np.zeros((0, 0), np.uint8)
# One shot's share of a vector multiply-add, on a recent core.
_SECONDS_A_COST = 3e-11


class Sample(NamedTuple):
    """Shots, one a row. `truths` is the logical part of each error.

    `erased` has rows only under a channel with erasures.
    """

    syndromes: Array
    truths: Array
    permutations: Array
    cliffords: Array
    erased: Array = np.zeros((0, 0), np.bool_)

    def noise(self, channel: PauliChannel, length: int) -> Noise:
        """What the decoder is told of these shots."""
        return channel._noise(length, len(self.syndromes), self.erased if channel.erasure else None)


@contextmanager
def decoder_faults() -> Iterator[None]:
    try:
        yield
    except DecoderError as error:
        raise InputError(str(error)) from None


def _checked_paulis(what: str, paulis: Any, size: int) -> Array:
    array = np.asarray(paulis)
    if array.shape != (size,) or not np.isin(array, range(4)).all():
        raise InputError(f"{what} must be {size} Paulis, each 0, 1, 2 or 3 for I, Z, X or Y")
    return array.astype(np.uint8)


class Code(ABC):
    """Any finite code: a stabilizer code, given by its encoder.

    A kind of code is one subclass. The private members are all that recipes, experiments, catalogs
    and exports ask of it, and those that are not abstract follow from the encoder alone.
    """

    qubits: int
    _named_by: ClassVar = "load_code"
    # What a catalog gave it: the texts of a short code's plain and lean circuits, and their costs.
    _carried = ("", "")
    _stored_costs: Mapping[str, int] = MappingProxyType({})

    @classmethod
    def _takes(cls, recipe: Recipe) -> bool:
        """Whether a recipe is of this kind."""
        return False

    @classmethod
    def _build(cls, recipe: Recipe) -> Self:
        raise InputError(f"no recipe names a {cls.__name__}")

    @property
    @abstractmethod
    def _recipe(self) -> Recipe: ...

    @property
    @abstractmethod
    def length(self) -> int:
        """The number of physical qubits."""

    @property
    @abstractmethod
    def nominal_rate(self) -> float:
        """The rate that the code's seeds give as its length grows."""

    @property
    @abstractmethod
    def _cost(self) -> float:
        """About how many multiply-adds one iteration of one shot takes."""

    @abstractmethod
    def _encode(self, logical: Array, ancillas: Array) -> Array: ...

    @abstractmethod
    def _unencode(self, physical: Array) -> tuple[Array, Array]: ...

    @abstractmethod
    def _decode(self, syndromes: Array, noise: Noise, stop: Callable[[], bool]) -> Decoded: ...

    @abstractmethod
    def _contents(self) -> Iterator[bytes]:
        """All that the recipe built, for its checksum. Stored codes depend on these bytes."""

    @property
    def stages(self) -> tuple[Stage, ...]:
        """The stages of terminated blocks, if any, outermost first, as `qcdecoder` takes them."""
        return ()

    @property
    def _list_trellis(self) -> Trellis | None:
        """For a code without stages, the trellis on which its light operators are listed."""
        return None

    @property
    def nominal_ebit_rate(self) -> float:
        """The ebits consumed for each physical qubit, as the code's length grows."""
        return self.ebits / self.length

    @property
    def blocks(self) -> tuple[Block, ...]:
        """The constituent codes, outermost first, as `qcdecoder` takes them."""
        return tuple(block for stage in self.stages for block in stage.blocks)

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
        channel: PauliChannel | None = None,
        *,
        erased: Any = None,
        priors: Any = None,
        iterations: int | None = None,
        messages: str | None = None,
        early_stop: bool | None = None,
        patience: int | None = None,
        list_size: int | None = None,
        algorithm: str | None = None,
        stop: Callable[[], bool] = never,
    ) -> Decoded:
        """Decode a batch. A convolutional code takes one pass, whatever the settings.

        A small batch of a long turbo code is decoded in windows, which is quicker. A marginal shot
        may then get another answer than in a large batch.

        Args:
            syndromes: One syndrome, or one a row.
            channel: The noise to assume. If it has erasures, give `erased`, or else end each
                syndrome with a herald a qubit, as an experiment's detectors do.
            erased: By [shot, physical qubit], true where the qubit was erased.
            priors: In place of a channel: by [shot, physical qubit, Pauli], the probabilities of
                I, Z, X and Y, in that order.
            iterations: As in `DecoderSettings`. Each setting is by default the code's own.
            messages: Likewise.
            early_stop: Likewise.
            patience: Likewise.
            list_size: Likewise.
            algorithm: Likewise.
            stop: Asked between iterations. Once it returns True, only the first shots are answered.
        """
        code = self._with_decoder(
            iterations=iterations,
            messages=messages,
            early_stop=early_stop,
            patience=patience,
            list_size=list_size,
            algorithm=algorithm,
        )
        if (channel is None) == (priors is None):
            raise InputError("give the decoder a channel or priors, and not both")
        if not isinstance(channel, PauliChannel | None):
            raise InputError("the channel must be a PauliChannel: give an array as priors=")
        with decoder_faults():
            if channel is not None and channel.erasure and erased is None:
                syndromes, erased = self._with_heralds(syndromes)
            bits = checked_syndromes(syndromes, self.syndrome_bits)
            sizes = self.length, len(bits), erased
            noise = Noise.of(priors, *sizes) if channel is None else channel._noise(*sizes)
            if not isinstance(priors, Noise | None):
                question_priors(priors)
            return interruptibly(lambda: code._decode(bits, noise, lambda: stop() or NEVER.passed))

    def _detectors(self, channel: PauliChannel | None) -> int:
        """The bits of an experiment's shot: the syndrome, and then any heralds."""
        return self.syndrome_bits + self.length * bool(channel and channel.erasure)

    def _with_heralds(self, detectors: Any) -> list[Array]:
        if np.shape(detectors)[-1:] == (self.syndrome_bits,):
            raise InputError(
                "the channel has erasures, so say which qubits were erased: give erased=, or "
                f"{self.length} heralds after each syndrome"
            )
        bits = checked_syndromes(detectors, self.syndrome_bits + self.length)
        return np.split(bits, [self.syndrome_bits], axis=1)

    @property
    def _unscattered(self) -> "Code":
        """The code with its qubits in their own order. Its distance and its checks are the same."""
        return self

    @property
    def _algorithm(self) -> str:
        """The decoder's name, for a kind of code that has a choice of them."""
        return ""

    def _require_decoder(self) -> None:
        """Refuse a code that no decoder here can do justice to."""
        with decoder_faults():
            require_room(*self.blocks)

    @property
    def _decoder_fields(self) -> dict[str, Any]:
        """The decoder's settings that this kind of code heeds, as a catalog stores them."""
        return {}

    def _with_decoder(self, **changes: Any) -> Self:
        """The same code, with each setting of its decoder that is not None in place of its own."""
        recipe = self._recipe
        decoder = recipe.decoder._but(**changes)
        return self if decoder == recipe.decoder else self._build(replace(recipe, decoder=decoder))

    @cached_property
    def _checksum(self) -> str:
        return hashlib.sha256(b"".join(self._contents())).hexdigest()[:16]

    @property
    def _seconds(self) -> float:
        """A rough time for one shot's iteration. It sizes batches, and is not measured."""
        return self._cost * _SECONDS_A_COST

    @property
    def _interleaved(self) -> int:
        """The size of the interleaver that each shot of an experiment may draw, or 0."""
        return 0

    def _sample(self, errors: Array, mixing: Mixing | None = None) -> Sample:
        """The shots that errors make, under these interleavers or else the code's own."""
        syndromes = np.array([self.syndrome(error) for error in errors], np.uint8)
        truths = np.array([self._unencode(error)[0] for error in errors], np.uint8)
        return Sample(syndromes, truths, *NO_INTERLEAVERS)

    def _decode_sample(
        self, sample: Sample, noise: Noise, stop: Callable[[], bool], *, scalar: bool = False
    ) -> Decoded:
        """As a simulation decodes: no answer depends on the batch, and no posteriors are needed."""
        return self._decode(sample.syndromes, noise, stop)

    def _wrong_by_iteration(self, error: Array, shot: Sample, noise: Noise) -> list[Array]:
        """The wrong logical qubits after each iteration of one shot."""
        estimate = self._decode_sample(shot, noise, never).estimates[0]
        return [np.flatnonzero(estimate != shot.truths[0])]

    @property
    def _input_places(self) -> tuple[Array, Array]:
        """The qubits on which the logical inputs enter `_gates`, and those of the ancillas."""
        return np.arange(self.qubits), np.arange(self.qubits, self.length)

    def _gates(self) -> Iterator[Part]:
        """The parts of the encoding circuit. Qubit j ends as physical qubit j."""
        # Programs rely on a ring's inputs being on its first wires.
        circuit = in_place(self._circuit) if self._seeds else self._circuit
        yield Synthesized(SignedCircuit.positive(circuit), np.arange(self.length))

    def _images(self, inputs: slice, pauli: int) -> Array:
        """What one Pauli on each of some inputs becomes, counting the logical qubits first."""
        words = pauli * unit_rows(inputs, self.length)
        return np.array([self._encode(*np.split(word, [self.qubits])) for word in words])

    @cached_property
    def _circuit(self) -> MoveCircuit:
        return known_or_exact(self._carried[0], self._images, self.length)

    @property
    def _seeds(self) -> list[Seed]:
        stages = filter(None, (self._recipe.outer, self._recipe.inner))
        return [seed for stage in stages for seed in as_mixture(stage).seeds]

    @cached_property
    def _encoding(self) -> SignedCircuit:
        """The circuit that is exported."""
        return assembled(self._gates(), self.length, self._seeds if self.blocks else ())

    @property
    def _input_wires(self) -> tuple[Array, Array]:
        """`_input_places`, after the parts have renamed their wires."""
        logical, ancillas = self._input_places
        return self._encoding.wires[logical], self._encoding.wires[ancillas]

    def _sparse_stabilizers(self) -> Any:
        """Rows of [X|Z] that generate the stabilizers, as light as the construction allows."""
        raise InputError("this kind of code has no sparse form")

"""Any stabilizer code, given by its checks."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from qcdecoder import Decoded, ListDecoder, bp_osd
from qcdecoder.listing.decoder import USUAL_LIST_SIZE
from qcdecoder.noise import Noise
from qcsearch.algebra.standard_form import StandardForm
from qcsearch.codes.block_trellis import BlockTrellis
from qcsearch.codes.decoder_settings import DecoderSettings
from qcsearch.codes.finite import NO_INTERLEAVERS, Code, Mixing, Sample, decoder_faults
from qcsearch.codes.recipe import Recipe
from qcsearch.codes.stabilizers import Stabilizers
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError
from qcsearch.support.reprs import brief

# The list decoder is quick and all but exact up to the first of each pair. Past the second, too
# many of its lists reach their cap.
_LIST_BITS, _LIST_LENGTH = (16, 34), (100, 512)
# Belief propagation needs checks whose mean weight is at most this, and this share of the qubits.
_SPARSE_WEIGHT, _SPARSE_SHARE = 20, 0.25
# In the multiply-adds by which other decoders are costed.
_COST_OF_AN_EDGE = 10_000


@functools.lru_cache(maxsize=4)
def _standard_form(stabilizers: Stabilizers) -> StandardForm:
    if clash := stabilizers.clash():
        raise InputError(f"rows {clash[0] + 1} and {clash[1] + 1} do not commute, counting from 1")
    return StandardForm(stabilizers.paulis)


@brief
@dataclass(frozen=True)
class BlockCode(Code):
    """A stabilizer code of up to 20,000 qubits.

    Rows that follow from earlier ones are kept, for they help belief propagation. The syndrome has
    a bit for each of the others, in their order. Signs are dropped.

    Args:
        stabilizers: Rows that commute: text such as `XZZXI` or `X0 Z1 Z2 X3`, or a dense or sparse
            matrix of 0, 1, 2, 3 for I, Z, X, Y.
        decoder: Of its settings, `algorithm` and `list_size` apply.
        name: A label, which plays no part in equality.

    >>> from qcsearch import PauliChannel
    >>> code = BlockCode(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])
    >>> error = [0, 0, 3, 0, 0]
    >>> decoded = code.decode(code.syndrome(error), PauliChannel(0.01))
    >>> code.length, code.qubits, bool(decoded.estimates[0] == code.unencode(error)[0])
    (5, 1, True)
    """

    stabilizers: Any
    _: KW_ONLY
    decoder: DecoderSettings = field(default_factory=DecoderSettings)
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "stabilizers", Stabilizers.of(self.stabilizers))
        object.__setattr__(self, "qubits", len(self._form.data))
        if self.decoder._but(algorithm="", list_size=0) != DecoderSettings():
            raise InputError("the decoder of a block code takes only --algorithm and --list-size")
        if self.decoder.list_size and self._algorithm == "bp-osd":
            raise InputError("this code is decoded by BP-OSD: --list-size needs --algorithm list")

    @classmethod
    def from_matrix(cls, matrix: Any, *, name: str = "") -> Self:
        """The code of a binary check matrix.

        Args:
            matrix: Rows of [X|Z], dense or sparse, as `stabilizer_matrix` gives them.
            name: A label.
        """
        return cls(Stabilizers.from_bits(matrix), name=name)

    @classmethod
    def from_css(cls, hx: Any, hz: Any, *, name: str = "") -> Self:
        """A CSS code. The bits of Hx come first in its syndrome.

        Args:
            hx: The X checks, dense or sparse.
            hz: The Z checks.
            name: A label.

        >>> BlockCode.from_css([[1, 1, 1, 1]], [[1, 1, 1, 1]]).qubits
        2
        """
        stabilizers = Stabilizers.from_css(hx, hz)
        if clash := stabilizers.clash():
            of_z = clash[1] - np.shape(hx)[0] if np.ndim(hx) > 1 else clash[1] - 1
            raise InputError(
                f"row {clash[0] + 1} of Hx and row {of_z + 1} of Hz do not commute, counting from 1"
            )
        return cls(stabilizers, name=name)

    @classmethod
    def _takes(cls, recipe: Recipe) -> bool:
        return recipe.outer is None

    @classmethod
    def _build(cls, recipe: Recipe) -> Self:
        if recipe.stabilizers is None or recipe.inner is not None:
            raise InputError("a code needs an outer seed, or else its stabilizers alone")
        recipe.require_only("a block code", "stabilizers", "length", "algorithm", "list_size")
        code = cls(recipe.stabilizers, decoder=recipe.decoder, name=recipe.name)
        if (recipe.length or code.length, recipe.qubits) != (code.length, code.qubits):
            raise InputError(
                f"its stabilizers make [[{code.length}, {code.qubits}]], "
                f"and not [[{recipe.length or code.length}, {recipe.qubits}]]"
            )
        return code

    @property
    def _recipe(self) -> Recipe:
        named = "stabilizers", "qubits", "length", "decoder", "name"
        return Recipe(**{name: getattr(self, name) for name in named})

    @cached_property
    def _form(self) -> StandardForm:
        return _standard_form(self.stabilizers)

    @property
    def length(self) -> int:
        """The number of physical qubits."""
        return self.stabilizers.length

    @property
    def nominal_rate(self) -> float:
        """The true rate, for a block code belongs to no family."""
        return self.rate

    def _contents(self) -> Iterator[bytes]:
        yield f"block {self.stabilizers._digest}".encode()

    def _encode(self, logical: Array, ancillas: Array) -> Array:
        return self._form.encode(logical[None], ancillas[None])[0]

    def _unencode(self, physical: Array) -> tuple[Array, Array]:
        logical, ancillas = self._form.unencode(physical[None])
        return logical[0], ancillas[0]

    def _sample(self, errors: Array, mixing: Mixing | None = None) -> Sample:
        logical, ancillas = self._form.unencode(errors)
        return Sample(ancillas >> 1, logical, *NO_INTERLEAVERS)

    def _sparse_stabilizers(self) -> Any:
        return self.stabilizers.bits[self._form.kept]

    @cached_property
    def _trellis(self) -> BlockTrellis:
        return BlockTrellis(self._form, self.stabilizers.paulis[self._form.kept].toarray())

    def _lists(self, level: int) -> bool:
        return self.length <= _LIST_LENGTH[level] and self._trellis.bits <= _LIST_BITS[level]

    @property
    def _mean_weight(self) -> float:
        return self.stabilizers.paulis.nnz / max(1, len(self.stabilizers))

    @cached_property
    def _algorithm(self) -> str:
        """The decoder that was asked for or that suits the code, or nothing if none does."""
        if self.decoder.algorithm or self._lists(0):
            return self.decoder.algorithm or "list"
        if self._mean_weight <= min(_SPARSE_WEIGHT, _SPARSE_SHARE * self.length):
            return "bp-osd"
        return "list" if self._lists(1) else ""

    def _require_decoder(self) -> None:
        about = f"this [[{self.length}, {self.qubits}]] code"
        if not self.qubits:
            raise InputError(f"{about} has no logical qubit to decode")
        if not self._algorithm:
            raise InputError(
                f"no decoder here does justice to {about}, so a WER would not be the code's own: "
                f"its checks, of mean weight {self._mean_weight:.0f}, are too dense for BP-OSD, "
                "and its trellis is too large for the list decoder. Its distance needs no decoder"
            )
        if self._algorithm == "list" and not self._lists(1):
            raise InputError(f"the trellis of {about} is too large for the list decoder")
        if self._algorithm == "bp-osd":
            if self._mean_weight > _SPARSE_WEIGHT:
                raise InputError(
                    f"BP-OSD needs sparse checks, of mean weight {_SPARSE_WEIGHT} or less, but "
                    f"that of {about} is {self._mean_weight:.0f}"
                )
            with decoder_faults():
                bp_osd.require_ldpc()

    @cached_property
    def _list_decoder(self) -> ListDecoder:
        with decoder_faults():
            return self._trellis.decoder(self.decoder.list_size or USUAL_LIST_SIZE)

    @property
    def _decoder_fields(self) -> dict[str, Any]:
        chosen = {name: getattr(self.decoder, name) for name in ("algorithm", "list_size")}
        return {name: value for name, value in chosen.items() if value}

    @property
    def _cost(self) -> float:
        if self._algorithm == "list" and self.qubits and self._lists(1):
            return self._list_decoder._cost
        return _COST_OF_AN_EDGE * max(1, self.stabilizers.paulis.nnz)

    def _decode(self, syndromes: Array, noise: Noise, stop: Callable[[], bool]) -> Decoded:
        return self._answers(syndromes, noise, stop, posteriors=True)

    def _decode_sample(
        self, sample: Sample, noise: Noise, stop: Callable[[], bool], *, scalar: bool = False
    ) -> Decoded:
        return self._answers(sample.syndromes, noise, stop, posteriors=False)

    def _answers(
        self, syndromes: Array, noise: Noise, stop: Callable[[], bool], *, posteriors: bool
    ) -> Decoded:
        self._require_decoder()
        if self._algorithm == "list":
            outcomes = self._trellis.syndromes(syndromes)
            return self._list_decoder.decode(outcomes, noise, posteriors=posteriors, stop=stop)
        checks, rank = self.stabilizers.failed_by, self.syndrome_bits
        errors, iterations = bp_osd.corrections(
            checks, rank, self._every_row(syndromes), noise, stop
        )
        shots = self._sample(errors)
        fits = (shots.syndromes == syndromes[: len(errors)]).all(axis=1)
        unknown = np.zeros((len(errors), 0, 4), np.float32)
        return Decoded(shots.truths, unknown, iterations, fits, ~fits, np.zeros(len(errors)))

    @cached_property
    def _factors(self) -> Any:
        """By [row, syndrome bit], the independent rows that each row is the product of."""
        from scipy import sparse

        rows, kept = self.stabilizers.paulis, self._form.kept
        spare = np.setdiff1d(np.arange(rows.shape[0]), kept)
        parts = [sparse.eye_array(len(kept), dtype=np.uint8)]
        for some in np.array_split(spare, 1 + len(spare) // 256):
            parts.append(sparse.csr_array(self._form.unencode(rows[some].toarray())[1]))
        return sparse.vstack(parts, format="csr")[np.argsort(np.concatenate([kept, spare]))]

    def _every_row(self, syndromes: Array) -> Array:
        return np.ascontiguousarray(syndromes @ self._factors.T & 1)

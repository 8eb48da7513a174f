"""A short code: a seed's stabilizers wrapped around a ring, and a few dense checks."""

import functools
import hashlib
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass, field
from itertools import count
from typing import Any, NamedTuple, Self, cast

import numpy as np

from qcdecoder import Decoded, ListDecoder
from qcdecoder.listing.decoder import USUAL_LIST_SIZE
from qcdecoder.listing.trellis import Trellis
from qcdecoder.listing.votes import transform
from qcdecoder.noise import Noise
from qcsearch.algebra.tableau import Tableau
from qcsearch.codes.decoder_settings import DecoderSettings
from qcsearch.codes.finite import NO_INTERLEAVERS, Code, Mixing, Sample, decoder_faults
from qcsearch.codes.recipe import Recipe
from qcsearch.codes.stabilizers import Stabilizers
from qcsearch.seeds.closed_paths import minimal_basis
from qcsearch.seeds.generators.streams import frames_of
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array, compiled_leaf
from qcsearch.support.errors import InputError, require_non_negative, require_positive
from qcsearch.support.reprs import brief

MAX_LENGTH = 4096


class _Encoder(NamedTuple):
    """The first `ring` checks are the seed's, and of those the first `local` do not wrap."""

    images: Array
    local: int
    ring: int


def _wrapped(seed: Seed, length: int) -> tuple[list[Array], list[Array]]:
    """The shifts of the generators that lie within the ring's frames, and those that wrap."""
    n, frames, inside, across = seed.n, length // seed.n, list[Array](), list[Array]()
    generators = [
        (np.array(frames_of(stream, 2 * n))[:, None] >> 2 * np.arange(n)[::-1] & 3).ravel()
        for stream in minimal_basis(seed)
    ]
    for start in range(0, frames * n, n):
        for paulis in generators:
            row = np.zeros(length, np.uint8)
            places = (start + np.arange(len(paulis))) % (frames * n)
            np.bitwise_xor.at(row, places, paulis.astype(np.uint8))
            (inside if start + len(paulis) <= frames * n else across).append(row)
    return inside, across


def _add_given(tableau: Tableau, given: Stabilizers, ring: list[Array], qubits: int) -> None:
    rows, room = given.paulis.toarray(), tableau.qubits - qubits
    if len(rows) > room:
        raise InputError(f"the ring has room for {room} extra checks, not for {len(rows)}")
    if clash := Stabilizers(np.vstack([rows, *ring])).clash():
        other = f"check {clash[1] + 1}" if clash[1] < len(rows) else "the seed's stabilizers"
        raise InputError(f"extra check {clash[0] + 1} does not commute with {other}")
    for number, row in enumerate(rows, start=1):
        if not tableau.add(row):
            raise InputError(f"extra check {number} follows from the ring and the checks before it")


@functools.lru_cache(maxsize=32)
def _encoder(
    seed: Seed, qubits: int, length: int, rng_seed: int, given: Stabilizers | None
) -> _Encoder:
    """The same on every machine and in every release."""
    tableau, (inside, across) = Tableau(length), _wrapped(seed, length)
    local = sum(map(tableau.add, inside))
    ring = local + sum(map(tableau.add, across))
    if given:
        _add_given(tableau, given, inside + across, qubits)
    for draw in count():
        if tableau.qubits <= qubits:
            break
        stream = hashlib.shake_128(f"tail-biting {rng_seed} {draw}".encode())
        chosen = np.frombuffer(stream.digest(2 * tableau.qubits), np.uint8) & 1
        tableau.add(tableau.logical_operator(chosen))
    return _Encoder(tableau.images(), local, ring)


@compiled_leaf
def _transform_all(images: Array, words: Array, out: Array) -> None:
    for row in range(len(words)):
        transform(images, words[row], out[row])


def _transformed(images: Array, words: Array) -> Array:
    out = np.empty(words.shape, np.uint8)
    _transform_all(images, np.ascontiguousarray(words, np.uint8), out)
    return out


def logical_slots(length: int, n: int, k: int) -> int:
    """The room for logical qubits and extra checks together, on a ring of (n, k) frames."""
    return length // n * k + length % n


def _usual_length(seed: Seed, slots: int) -> int:
    """Whole frames, and then a bare qubit for each logical slot that is left over."""
    return slots // seed.k * seed.n + slots % seed.k


@normalized
@brief
@dataclass(frozen=True)
class TailBitingCode(Code):
    """A seed's generators wrapped around a ring (quant-ph/0511016), with extra checks.

    The ring loses no rate to its ends. Qubits past its last whole frame are covered by the extra
    checks alone, so any N and K can be had. A list decoder sums over each logical class.

    Args:
        seed: A seed without ebits. Only its stabilizers matter.
        qubits: The number of logical qubits.
        checks: The number of extra checks: random logical operators of the ring, which commute.
            Where the wrapped generators are dependent, more are added to make up for them.
        length: The number of physical qubits, up to 4,096. Give this or `checks`, and the other
            follows.
        interleaver_seed: Names the extra checks, as for a turbo code.
        stabilizers: Extra checks of your own, as `BlockCode` takes rows. They come first, and any
            others are drawn. `design` puts those that it chose here.
        decoder: Of its settings, only `list_size` applies.
        name: A label, which plays no part in equality.

    >>> import qcsearch
    >>> code = TailBitingCode(qcsearch.load_seed("best-3-1-4-outer"), qubits=6, checks=10)
    >>> decoded = code.decode(code.syndrome([2] + [0] * 47), qcsearch.PauliChannel(0.05))
    >>> code.length, bool(decoded.confidences[0] > 0.999)
    (48, True)
    """

    seed: Seed
    qubits: int
    _: KW_ONLY
    checks: int = 0
    length: int = 0
    interleaver_seed: int = 0
    stabilizers: Any = None
    decoder: DecoderSettings = field(default_factory=DecoderSettings)
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        seed, qubits = self.seed, self.qubits
        if not isinstance(seed, Seed) or seed.ebits:
            raise InputError("a tail-biting code takes one seed, without ebits")
        require_positive(qubits=qubits)
        require_non_negative(
            checks=self.checks, length=self.length, interleaver_seed=self.interleaver_seed
        )
        if self.decoder != DecoderSettings(list_size=self.decoder.list_size):
            raise InputError(
                "a tail-biting code is decoded by a list, and not by iterations: "
                "its one setting is --list-size"
            )
        length = self.length or _usual_length(seed, qubits + self.checks)
        if length > MAX_LENGTH:
            raise InputError(
                f"{length:,} physical qubits is past a tail-biting code's limit of {MAX_LENGTH:,}"
            )
        slots = logical_slots(length, seed.n, seed.k)
        if slots < qubits or self.checks not in (0, slots - qubits):
            raise InputError(
                f"in {length} qubits, a {seed.shape} seed has room for {slots} logical qubits and "
                f"extra checks together, not for {qubits} and {self.checks}"
            )
        if self.stabilizers is not None:
            object.__setattr__(self, "stabilizers", given := Stabilizers.of(self.stabilizers))
            if given.length != length:
                raise InputError(f"the extra checks have {given.length} qubits, not {length}")
        object.__setattr__(self, "length", length)
        object.__setattr__(self, "checks", slots - qubits)
        _ = self._list_decoder

    @classmethod
    def _takes(cls, recipe: Recipe) -> bool:
        return recipe.tail_biting

    @classmethod
    def _build(cls, recipe: Recipe) -> Self:
        if recipe.inner is not None or recipe.padding != Recipe.padding:
            raise InputError(
                "a tail-biting code is one seed on a ring: it takes no --inner or --padding"
            )
        shaping = ("checks", "length", "stabilizers")
        recipe.require_only("a tail-biting code", "tail_biting", "list_size", *shaping)
        named = ("qubits", *shaping, "interleaver_seed", "decoder", "name")
        given: dict[str, Any] = {name: getattr(recipe, name) for name in named}
        return cls(cast(Seed, recipe.outer), **given)

    @property
    def _recipe(self) -> Recipe:
        usual = self.length == _usual_length(self.seed, self.qubits + self.checks)
        usual &= self.stabilizers is None
        given = {"outer": self.seed, "inner": None, "padding": Recipe.padding, "spread": 0}
        return Recipe.of(self, **given, tail_biting=True, length=0 if usual else self.length)

    @property
    def _encoder(self) -> _Encoder:
        return _encoder(
            self.seed, self.qubits, self.length, self.interleaver_seed, self.stabilizers
        )

    @property
    def _stabilizer_rows(self) -> Array:
        return self._encoder.images[self.qubits :, 0]

    @functools.cached_property
    def _list_decoder(self) -> ListDecoder:
        (images, local, _), size = self._encoder, self.decoder.list_size or USUAL_LIST_SIZE
        with decoder_faults():
            return ListDecoder(images, self.qubits, local, list_size=size)

    @property
    def _list_trellis(self) -> Trellis:
        return self._list_decoder._trellis

    @property
    def nominal_rate(self) -> float:
        """The true rate, for the extra checks take too large a share to leave out."""
        return self.rate

    @property
    def _cost(self) -> float:
        return self._list_decoder._cost

    @property
    def _decoder_fields(self) -> dict[str, Any]:
        return {"list_size": self.decoder.list_size} if self.decoder.list_size else {}

    def _contents(self) -> Iterator[bytes]:
        yield f"tail-biting {self.qubits} {self.length}".encode()
        yield self._list_decoder._images.tobytes()

    def _encode(self, logical: Array, ancillas: Array) -> Array:
        inputs = np.concatenate([logical, ancillas])
        return _transformed(self._list_decoder._images, inputs[None])[0]

    def _unencode(self, physical: Array) -> tuple[Array, Array]:
        (inputs,) = _transformed(self._list_decoder._inverse, physical[None])
        return inputs[: self.qubits], inputs[self.qubits :]

    def _sample(self, errors: Array, mixing: Mixing | None = None) -> Sample:
        inputs = _transformed(self._list_decoder._inverse, errors)
        return Sample(inputs[:, self.qubits :] >> 1, inputs[:, : self.qubits], *NO_INTERLEAVERS)

    def _decode(self, syndromes: Array, noise: Noise, stop: Callable[[], bool]) -> Decoded:
        return self._list_decoder.decode(syndromes, noise, stop=stop)

    def _decode_sample(
        self, sample: Sample, noise: Noise, stop: Callable[[], bool], *, scalar: bool = False
    ) -> Decoded:
        return self._list_decoder.decode(sample.syndromes, noise, posteriors=False, stop=stop)

    def _sparse_stabilizers(self) -> Any:
        from qcsearch.codes.sparse_stabilizers import of_rows

        return of_rows(self._stabilizer_rows, self.checks)

"""Codes that are cheaper to encode, and the circuits that a code carries.

A code of stages is made lean by equivalent seeds. A short code, which is a ring or a block code,
keeps its stabilizer group, and takes whatever generators and logical basis its circuit gives.
"""

import functools
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from qcdecoder import Decoded
from qcdecoder.noise import Noise
from qcsearch.circuits import of_seeds
from qcsearch.circuits.moves import MoveCircuit, X, Z, probes
from qcsearch.circuits.periodic import around_ring, periodic_moves
from qcsearch.circuits.signed import SignedCircuit
from qcsearch.circuits.synthesis import free_circuit, slices
from qcsearch.codes.constructions import build_code, recipe_of
from qcsearch.codes.finite import NO_INTERLEAVERS, Code, Mixing, Sample
from qcsearch.codes.gates import Gate, Part, Synthesized
from qcsearch.codes.mixture import Mixture
from qcsearch.codes.scattered import ScatteredCode, passed_on
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError


@normalized
@dataclass(frozen=True, repr=False)
class LeanCode(Code):
    """A short code in the basis of a circuit: its syndrome and logical qubits are that circuit's.

    The recipe, the checksum and the decoder are those of the code within.

    Args:
        code: A ring or a block code.
        circuit: An encoder of its stabilizer group, as `lean_code` finds one.

    >>> lean_code("short-48-6").code.name
    'short-48-6'
    """

    code: Code
    circuit: MoveCircuit

    def __post_init__(self) -> None:
        if self.circuit.wires == self.length:
            inputs = probes(self.length) & (np.arange(self.length) >= self.qubits)
            shots = self.code._sample(self.circuit.applied(inputs))
            if not (shots.syndromes.any() or shots.truths.any()):
                return
        raise InputError("the lean circuit does not encode this code")

    def __repr__(self) -> str:
        return f"<lean [[{self.length}, {self.qubits}]] code of {self.circuit.gates:,} gates>"

    qubits, length = passed_on("qubits"), passed_on("length")
    nominal_rate, _cost = passed_on("nominal_rate"), passed_on("_cost")
    _decoder_fields, _algorithm = passed_on("_decoder_fields"), passed_on("_algorithm")
    _recipe = passed_on("_recipe")

    def _with_decoder(self, **changes: Any) -> Self:
        code = self.code._with_decoder(**changes)
        return self if code is self.code else replace(self, code=code)

    def _require_decoder(self) -> None:
        self.code._require_decoder()

    def _contents(self) -> Iterator[bytes]:
        return self.code._contents()

    def _sparse_stabilizers(self) -> Any:
        return self.code._sparse_stabilizers()

    def _encode(self, logical: Array, ancillas: Array) -> Array:
        return self.circuit.applied(np.concatenate([logical, ancillas])[None])[0]

    def _unencode(self, physical: Array) -> tuple[Array, Array]:
        (inputs,) = self.circuit.undone(physical[None])
        return inputs[: self.qubits], inputs[self.qubits :]

    def _sample(self, errors: Array, mixing: Mixing | None = None) -> Sample:
        inputs = self.circuit.undone(errors)
        return Sample(inputs[:, self.qubits :] >> 1, inputs[:, : self.qubits], *NO_INTERLEAVERS)

    def _decode(self, syndromes: Array, noise: Noise, stop: Callable[[], bool]) -> Decoded:
        """The code within decodes an error that has this syndrome, and no logical part here."""
        errors = self.circuit.applied(np.pad(X * syndromes, ((0, 0), (self.qubits, 0))))
        shots = self.code._sample(errors)
        decoded = self.code._decode_sample(shots, noise, stop)
        count, nothing = len(decoded.estimates), np.zeros(self.syndrome_bits, np.uint8)
        for shot, logical in enumerate(decoded.estimates ^ shots.truths[:count]):
            errors[shot] = self.code._encode(logical, nothing)
        estimates = self.circuit.undone(errors[:count])[:, : self.qubits]
        # A qubit's posterior in one basis says little of any qubit in another.
        return replace(decoded, estimates=estimates, posteriors=np.zeros((count, 0, 4), np.float32))

    def _gates(self) -> Iterator[Part]:
        """The last gates give each stabilizer of the code within its positive sign."""
        circuit, nothing = SignedCircuit.of(self.circuit), np.zeros(self.qubits, np.uint8)
        checks = (self.code._images(inputs, Z) for inputs in slices(self.qubits, self.length))
        flips = self.code._encode(nothing, X * circuit.negative(checks))
        yield Synthesized(circuit, np.arange(self.length))
        yield Gate("X", np.flatnonzero(flips >> 1))
        yield Gate("Z", np.flatnonzero(flips & 1))


def is_short(code: Code) -> bool:
    return not code.blocks


def own_basis(code: Code) -> MoveCircuit | None:
    """The circuit that fixes a lean short code's basis, which its recipe does not hold."""
    inner = code._unscattered
    return inner.circuit if isinstance(inner, LeanCode) else None


def in_basis(code: Code, circuit: MoveCircuit) -> Code:
    if not is_short(code):
        raise InputError("only a ring or a block code takes its basis from a circuit")
    lean = LeanCode(code._unscattered, circuit)
    return ScatteredCode(lean) if isinstance(code, ScatteredCode) else lean


def with_seeds(code: Code, seeds: Sequence[Seed], **changes: Any) -> Code:
    """The same recipe with these in place of its seeds, in their order."""
    recipe, waiting = replace(code._recipe, **changes), iter(seeds)

    def changed(stage: Seed | Mixture | None) -> Seed | Mixture | None:
        if isinstance(stage, Mixture):
            return Mixture([(next(waiting), share) for _, share in stage.parts])
        return stage and next(waiting)

    return build_code(replace(recipe, outer=changed(recipe.outer), inner=changed(recipe.inner)))


@functools.lru_cache(maxsize=8)
def _searched(code: Code, effort: float) -> MoveCircuit:
    openings = [
        around_ring(periodic_moves(seed, effort), seed.n, code.length // seed.n)
        for seed in code._seeds
    ]
    return free_circuit(code._images, code.length, code.qubits, effort, openings)


@normalized
def lean_code(code: Code, *, effort: float = 1) -> Code:
    """A code that protects as this one does, and takes fewer gates to encode.

    A ring or a block code keeps its stabilizer group, with other generators and another logical
    basis, and its decoder gives no posteriors. Any other code has its seeds replaced by equivalent
    ones. Export, sample and decode the result, and not the code that it came from.

    Args:
        code: A finite code.
        effort: Up to 100. It scales the search, where the code carries no lean circuit.

    >>> import qcsearch
    >>> code = qcsearch.ConvolutionalCode(qcsearch.load_seed("pto-3-1-4"), qubits=6)
    >>> [qcsearch.inspect_code(each)["gates"] for each in (code, lean_code(code))]
    [120, 80]
    """
    recipe, inner = recipe_of(code), code._unscattered
    of_seeds.require_effort(effort)
    if not is_short(code):
        seeds = [of_seeds.lean_seed(seed, effort=effort) for seed in code._seeds]
        name = recipe.name if seeds == code._seeds else recipe.name and f"{recipe.name}-lean-seeds"
        return with_seeds(code, seeds, name=name)
    if isinstance(inner, LeanCode):
        return code
    with suppress(InputError):
        return in_basis(code, MoveCircuit.read(inner._carried[1]))
    return in_basis(code, _searched(inner, effort))


def carrying(code: Code, circuits: Sequence[str], lean_circuits: Sequence[str]) -> Code:
    """The code with known circuits: those of its seeds in turn, or a short code's own one."""
    if not (circuits or lean_circuits):
        return code
    count = 1 if is_short(code) else len(code._seeds)
    plain, lean = (
        texts if len(texts) == count else [""] * count for texts in (circuits, lean_circuits)
    )
    if is_short(code):
        code = build_code(code._recipe)
        vars(code._unscattered)["_carried"] = plain[0], lean[0]
        return code
    rows = zip(code._seeds, plain, lean, strict=True)
    return with_seeds(code, [replace(s, circuit=own, lean_circuit=other) for s, own, other in rows])


def carried(code: Code) -> tuple[list[str], list[str]]:
    """What `carrying` takes. A circuit that is not known is empty."""
    if not is_short(code):
        return [s.circuit for s in code._seeds], [s.lean_circuit for s in code._seeds]
    plain, lean = code._unscattered._carried
    return [plain], [str(own_basis(code) or lean)]

"""Mixtures: several seeds that share one stage of a turbo code."""

import hashlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from qcsearch.seeds.inline import parse_inline
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError
from qcsearch.support.reprs import brief_text

MAX_PARTS = 32


@normalized
def _named(seed: Seed) -> Seed:
    return seed


@dataclass(frozen=True, init=False)
class Mixture:
    """Terminated blocks side by side, each of its own seed. One interleaver joins them all.

    The stage's EXIT curve is the share-weighted mean of its seeds' curves. A catastrophic seed is a
    valid part of an inner mixture, so long as a weak one starts the decoder.

    Args:
        parts: Each seed, or its name, with its share of the interleaved qubits, as pairs or as a
            mapping. Only the proportions of the shares matter. A seed that is in several pairs
            has as many blocks.

    >>> wire, seed = Seed(1, 1, 0, (2, 1)), Seed(2, 1, 1, (34, 5, 32, 17, 42, 4))
    >>> Mixture({seed: 0.9, wire: 0.1}).inline()
    '0.9*2,1,1:34,5,32,17,42,4 + 0.1*1,1,0:2,1'
    """

    parts: tuple[tuple[Seed, float], ...]

    def __init__(self, parts: Mapping[Seed, float] | Iterable[tuple[Seed, float]]) -> None:
        try:
            pairs = parts.items() if isinstance(parts, Mapping) else parts
            checked = tuple((seed, float(share)) for seed, share in pairs)
        except (TypeError, ValueError):
            checked = ()
        checked = tuple((_named(seed), share) for seed, share in checked)
        if not checked or not all(isinstance(seed, Seed) for seed, _ in checked):
            raise InputError("a mixture needs one or more seeds, each with its share")
        if len(checked) > MAX_PARTS:
            raise InputError(f"{len(checked)} parts is past a mixture's limit of {MAX_PARTS}")
        for seed, share in checked:
            if not 0 < share < 1e15:
                raise InputError(
                    f"the share of {seed.name} must be above 0 and finite, not {share}"
                )
        object.__setattr__(self, "parts", checked)

    def __repr__(self) -> str:
        shares = ((seed.name[:40], float(f"{share:.4g}")) for seed, share in self.parts)
        return brief_text("Mixture", shares)

    @property
    def seeds(self) -> tuple[Seed, ...]:
        return tuple(seed for seed, _ in self.parts)

    @property
    def shares(self) -> tuple[float, ...]:
        """The shares, scaled to sum to 1."""
        total = math.fsum(share for _, share in self.parts)
        return tuple(share / total for _, share in self.parts)

    @property
    def name(self) -> str:
        if len(self.parts) == 1:
            return self.seeds[0].name
        return "mixture-" + hashlib.sha256(self.inline().encode()).hexdigest()[:8]

    def inline(self) -> str:
        """The form `SHARE*SEED + SHARE*SEED ...`, or a lone seed's own."""
        if len(self.parts) == 1:
            return self.seeds[0].inline()
        return " + ".join(f"{share!r}*{seed.inline()}" for seed, share in self.parts)


def as_mixture(stage: Seed | Mixture) -> Mixture:
    if not isinstance(stage, Seed | Mixture):
        raise InputError(f"a stage must be a Seed or a Mixture, not {type(stage).__name__}")
    return stage if isinstance(stage, Mixture) else Mixture({stage: 1})


def parse_stage(text: str) -> Seed | Mixture:
    """The inverse of `inline`."""
    if "*" not in text:
        return parse_inline(text)
    parts = (part.partition("*") for part in text.split(" + "))
    try:
        return Mixture([(parse_inline(seed), float(share)) for share, _, seed in parts])
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{text!r} is not a mixture: write SHARE*SEED + SHARE*SEED") from None


def per_interleaved(mixture: Mixture, *, as_outer: bool) -> tuple[list[float], list[float]]:
    """The logical and the physical qubits that each part has, for each qubit of the interleaver."""
    steps = [
        share / (seed.n if as_outer else seed.k)
        for seed, share in zip(mixture.seeds, mixture.shares, strict=True)
    ]
    return (
        [count * seed.k for count, seed in zip(steps, mixture.seeds, strict=True)],
        [count * seed.n for count, seed in zip(steps, mixture.seeds, strict=True)],
    )


def nominal_rate(mixture: Mixture, *, as_outer: bool) -> float:
    """The stage's rate, without its padding and memory."""
    if len(mixture.parts) == 1:
        return mixture.seeds[0].k / mixture.seeds[0].n
    logical, physical = per_interleaved(mixture, as_outer=as_outer)
    return math.fsum(logical) / math.fsum(physical)


def nominal_ebit_rate(outer: Mixture, inner: Mixture) -> float:
    """The ebits that both stages consume for each physical qubit, without padding and memory."""
    stages = per_interleaved(outer, as_outer=True)[1], per_interleaved(inner, as_outer=False)[1]
    ebits = (
        physical * seed.ebits / seed.n
        for mixture, parts in zip((outer, inner), stages, strict=True)
        for seed, physical in zip(mixture.seeds, parts, strict=True)
    )
    return math.fsum(ebits) / math.fsum(stages[1])


def apportion(mixture: Mixture, qubits: int, *, as_outer: bool) -> list[int]:
    """How many of a stage's logical qubits each part takes: whole steps, and the largest the rest.

    Stored codes depend on this rule, so it cannot change.
    """
    weights, _ = per_interleaved(mixture, as_outer=as_outer)
    total, largest = math.fsum(weights), weights.index(max(weights))
    counts = [
        seed.k * max(1, round(qubits * weight / total / seed.k))
        for seed, weight in zip(mixture.seeds, weights, strict=True)
    ]
    counts[largest] += qubits - sum(counts)
    if counts[largest] < 1:
        raise InputError(f"{qubits} qubits are too few for a mixture of {len(counts)} seeds")
    return counts

"""The few plain values from which a finite code is built again, under their names in files."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from qcsearch.codes.decoder_settings import DecoderSettings
from qcsearch.codes.finite import Code, ConvolutionalCode, TurboCode
from qcsearch.codes.mixture import Mixture, parse_stage
from qcsearch.codes.options import OPTIONS, options_of
from qcsearch.seeds.seed import Seed
from qcsearch.support.errors import InputError

_KINDS: dict[str, Any] = {
    "outer_seed": str,
    "inner_seed": str | None,
    "qubits": int,
    "padding": int,
    "interleaver_seed": int,
}
FIELDS = (*_KINDS, *OPTIONS)


def stages_of(code: Code) -> tuple[Seed | Mixture, Seed | Mixture | None]:
    if isinstance(code, TurboCode):
        return code.outer, code.inner
    if isinstance(code, ConvolutionalCode):
        return code.seed, None
    raise InputError(f"expected a TurboCode or a ConvolutionalCode, not {type(code).__name__}")


def recipe_of(code: Code) -> dict[str, Any]:
    outer, inner = stages_of(code)
    sizes = (int(getattr(code, name, 0)) for name in ("qubits", "padding", "interleaver_seed"))
    values = outer.inline(), inner and inner.inline(), *sizes
    return dict(zip(_KINDS, values, strict=True)) | options_of(code)


def build_code(
    outer: Seed | Mixture,
    inner: Seed | Mixture | None,
    qubits: int,
    padding: int,
    interleaver_seed: int,
    **keywords: Any,
) -> Code:
    """`keywords` are those of TurboCode. Without an inner stage, only its options matter."""
    if inner is not None:
        return TurboCode(outer, inner, qubits, padding, interleaver_seed, **keywords)
    if isinstance(outer, Mixture) or any(keywords.get(name) for name in OPTIONS):
        raise InputError("a mixture, a spread or extra checks need an inner code too")
    return ConvolutionalCode(outer, qubits, padding)


def _require_kinds(values: Mapping[str, Any], kinds: Mapping[str, Any]) -> None:
    for name, kind in kinds.items():
        value = values.get(name, ...)
        if not isinstance(value, kind) or isinstance(value, bool) != (kind is bool):
            raise InputError(f"it has no valid {name}")


def decoder_from(values: Mapping[str, Any]) -> DecoderSettings:
    """Settings that are not given keep their defaults."""
    kinds = {each.name: each.type for each in fields(DecoderSettings)}
    settings = asdict(DecoderSettings()) | {name: values[name] for name in kinds if name in values}
    _require_kinds(settings, kinds)
    return DecoderSettings(**settings)


def from_recipe(recipe: Mapping[str, Any], **keywords: Any) -> Code:
    """The inverse of `recipe_of`. Other fields are passed over."""
    options = {name: recipe.get(name, 0) for name in OPTIONS}
    _require_kinds({**recipe, **options}, _KINDS | dict.fromkeys(OPTIONS, int))
    outer, inner, qubits, padding, seed = (recipe[name] for name in _KINDS)
    first, second = parse_stage(outer), parse_stage(inner) if inner else None
    return build_code(first, second, qubits, padding, seed, **options, **keywords)


def checksum_of(code: Code) -> str:
    """A hash of what the recipe builds: the blocks, the interleaver and the extra checks."""
    stages = [
        [[b.n, b.k, b.m, b.ebits, b.qubits, b.padding, *b.rows] for b in stage.blocks]
        for stage in code.stages
    ]
    digest = hashlib.sha256(json.dumps(stages, default=int).encode())
    if isinstance(code, TurboCode):
        arrays = [*code._mixing]
        if checks := code._extra_checks:
            arrays += checks.x_parts, checks.z_parts, checks.couplings
        for array in arrays:
            digest.update(np.asarray(array, "<i8").tobytes())
    return digest.hexdigest()[:16]


def require_checksum(code: Code, stated: object) -> None:
    if stated is not None and stated != checksum_of(code):
        raise InputError(
            "its recipe does not build the code that its checksum describes. "
            "If you changed the recipe on purpose, delete the checksum"
        )

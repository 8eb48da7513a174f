"""The few plain values from which a finite code is built, and their names in files."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from qcsearch.codes.decoder_settings import DecoderSettings
from qcsearch.codes.mixture import Mixture, parse_stage
from qcsearch.codes.options import CODE_OPTIONS, options_of
from qcsearch.seeds.seed import Seed
from qcsearch.support.errors import InputError, require_kinds

_SIZES = ("qubits", "padding", "interleaver_seed")
FIELDS = ("outer_seed", "inner_seed", *_SIZES, *CODE_OPTIONS)


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """Experiments, catalogs, exports and commands all name a code by these fields."""

    outer: Seed | Mixture
    inner: Seed | Mixture | None = None
    qubits: int
    padding: int = 4
    interleaver_seed: int = 0
    spread: int = 0
    checks: int = 0
    tail_biting: bool = False
    length: int = 0
    decoder: DecoderSettings = field(default_factory=DecoderSettings)
    name: str = ""

    @classmethod
    def of(cls, holder: object, **given: Any) -> "Recipe":
        """From the attributes that have a recipe's names, but for the fields that are given."""
        names = (each.name for each in fields(cls) if each.name not in given)
        return cls(**{name: getattr(holder, name) for name in names}, **given)

    @property
    def shaping(self) -> dict[str, Any]:
        """The sizes, and the options that are in use."""
        return {name: int(getattr(self, name)) for name in _SIZES} | options_of(self, CODE_OPTIONS)

    def written(self) -> dict[str, Any]:
        """What fixes the code, as result files and exports write it."""
        inner = self.inner and self.inner.inline()
        return {"outer_seed": self.outer.inline(), "inner_seed": inner, **self.shaping}

    @classmethod
    def read(cls, values: Mapping[str, Any], **given: Any) -> "Recipe":
        """The inverse of `written`. Other fields are passed over."""
        kinds: dict[str, type] = dict.fromkeys(_SIZES, int)
        kinds |= {name: each.kind for name, each in CODE_OPTIONS.items() if name in values}
        require_kinds(values, {"outer_seed": str, "inner_seed": str | None, **kinds})
        inner = parse_stage(values["inner_seed"]) if values["inner_seed"] else None
        shaping = {name: values[name] for name in kinds}
        return cls(outer=parse_stage(values["outer_seed"]), inner=inner, **shaping, **given)

    def require_only(self, kind: str, *taken: str) -> None:
        """Refuse any option that a kind of code has no use for."""
        for name in options_of(self) | options_of(self.decoder):
            if name not in taken:
                needs = "an inner code" if name in ("spread", "checks") else "--tail-biting"
                raise InputError(f"{kind} takes no --{name.replace('_', '-')}, which needs {needs}")

"""The few plain values from which a finite code is built, and their names in files."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from qcsearch.codes.decoder_settings import DecoderSettings
from qcsearch.codes.interleaver import Interleaver
from qcsearch.codes.mixture import Mixture, parse_stage
from qcsearch.codes.options import CODE_OPTIONS, LISTED_OPTIONS, OPTIONS, options_of
from qcsearch.codes.stabilizers import Stabilizers
from qcsearch.seeds.seed import Seed
from qcsearch.support.errors import InputError, require_kinds

_SIZES = ("qubits", "padding", "interleaver_seed")
FIELDS = ("outer_seed", "inner_seed", *_SIZES, *CODE_OPTIONS, *LISTED_OPTIONS)


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """Experiments, catalogs, exports and commands all name a code by these fields.

    A block code has `stabilizers` in place of seeds.
    """

    outer: Seed | Mixture | None = None
    inner: Seed | Mixture | None = None
    qubits: int
    padding: int = 4
    interleaver_seed: int = 0
    spread: int = 0
    checks: int = 0
    lean_checks: bool = False
    tail_biting: bool = False
    length: int = 0
    scatter: bool = False
    stabilizers: Stabilizers | None = None
    interleaver: Interleaver | None = None
    decoder: DecoderSettings = field(default_factory=DecoderSettings)
    name: str = ""

    @classmethod
    def of(cls, holder: object, **given: Any) -> "Recipe":
        """From any attributes that have a recipe's names, but for the fields that are given."""
        names = (each.name for each in fields(cls) if hasattr(holder, each.name))
        return cls(**{name: getattr(holder, name) for name in names if name not in given}, **given)

    @property
    def shaping(self) -> dict[str, Any]:
        """The sizes, and the options that are in use."""
        return {name: int(getattr(self, name)) for name in _SIZES} | options_of(self, CODE_OPTIONS)

    @property
    def listed(self) -> dict[str, Any]:
        """The checks and the interleaver in full, where they were given."""
        rows = {"stabilizers": self.stabilizers.written()} if self.stabilizers else {}
        return rows | ({"interleaver": self.interleaver._written()} if self.interleaver else {})

    def settings(self) -> dict[str, Any]:
        """What tells the code from any other, as result files write it."""
        outer, inner = (stage and stage.inline() for stage in (self.outer, self.inner))
        digests = options_of(self, LISTED_OPTIONS)
        return {"outer_seed": outer, "inner_seed": inner, **self.shaping, **digests}

    def written(self) -> dict[str, Any]:
        """What the code can be built from, as exports write it."""
        return self.settings() | self.listed

    @classmethod
    def read(cls, values: Mapping[str, Any], **given: Any) -> "Recipe":
        """The inverse of `written`. Other fields are passed over."""
        kinds: dict[str, type] = dict.fromkeys(_SIZES, int)
        kinds |= {name: each.kind for name, each in CODE_OPTIONS.items() if name in values}
        require_kinds(values, {"outer_seed": str | None, "inner_seed": str | None, **kinds})
        stages: dict[str, Any] = {
            role: parse_stage(text)
            for role in ("outer", "inner")
            if (text := values[f"{role}_seed"])
        }
        shaping = {name: values[name] for name in kinds}
        return cls(**stages, **shaping, **read_listed(values), **given)

    def require_only(self, kind: str, *taken: str) -> None:
        """Refuse any option that a kind of code has no use for."""
        for name in options_of(self) | options_of(self.decoder):
            if name not in taken:
                flag = f"--{name.replace('_', '-')}"
                raise InputError(f"{kind} takes no {flag}, which needs {OPTIONS[name].needs}")


def read_listed(values: Mapping[str, Any]) -> dict[str, Any]:
    """The inverse of `Recipe.listed`."""
    rows, mixing = values.get("stabilizers"), values.get("interleaver")
    require_kinds({"stabilizers": rows}, {"stabilizers": list | None})
    return {
        "stabilizers": None if rows is None else Stabilizers.read(rows, values.get("length", 0)),
        "interleaver": None if mixing is None else Interleaver._read(mixing),
    }

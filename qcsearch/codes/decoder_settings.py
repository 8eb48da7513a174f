"""How a finite code is decoded."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from qcdecoder.turbo.decoder import MESSAGES
from qcsearch.codes.options import DECODER_OPTIONS
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import (
    InputError,
    require_choice,
    require_kinds,
    require_non_negative,
    require_positive,
)
from qcsearch.support.reprs import brief

MAX_ITERATIONS = 100_000


@normalized
@brief
@dataclass(frozen=True, kw_only=True)
class DecoderSettings:
    """The decoder's settings, which a stored code carries with it.

    Args:
        iterations: The most iterations a shot.
        messages: `extrinsic`, or `posterior` as in arXiv:0712.2888.
        early_stop: End a shot once its estimate passes the extra checks, or has settled.
        patience: The repeats in a row after which an estimate has settled.
        list_size: The cap on the list decoder, or 0 for the usual one. That decoder takes none of
            the settings above, and no other decoder takes this.
        algorithm: For a block code, `list` or `bp-osd`. By default, the one that suits it.

    >>> DecoderSettings(iterations=100).patience
    1
    """

    iterations: int = 8
    messages: str = "extrinsic"
    early_stop: bool = True
    patience: int = 1
    list_size: int = 0
    algorithm: str = ""

    def __post_init__(self) -> None:
        require_positive(iterations=self.iterations, patience=self.patience)
        require_non_negative(list_size=self.list_size)
        if max(self.iterations, self.patience) > MAX_ITERATIONS:
            raise InputError(f"iterations and patience have a limit of {MAX_ITERATIONS:,}")
        require_choice("messages", self.messages, MESSAGES)
        if self.algorithm:
            require_choice("algorithm", self.algorithm, DECODER_OPTIONS["algorithm"].choices)
        for name, kind in (("iterations", int), ("patience", int), ("early_stop", bool)):
            object.__setattr__(self, name, kind(getattr(self, name)))

    def _but(self, **changes: Any) -> "DecoderSettings":
        """These settings, with each change that is not None."""
        return replace(
            self, **{name: value for name, value in changes.items() if value is not None}
        )

    def _written(self) -> dict[str, Any]:
        """The settings as files hold them, without the options that are not in use."""
        values = asdict(self).items()
        return {name: value for name, value in values if value or name not in DECODER_OPTIONS}

    @classmethod
    def _read(cls, values: Mapping[str, Any]) -> "DecoderSettings":
        """Settings that are not given keep their defaults. Other fields are passed over."""
        kinds = {each.name: each.type for each in fields(cls) if each.name in values}
        require_kinds(values, kinds)
        return cls(**{name: values[name] for name in kinds})

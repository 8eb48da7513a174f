"""How a turbo code is decoded."""

from dataclasses import dataclass, replace
from typing import Any

from qcdecoder.turbo import MESSAGES
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, require_choice, require_positive

MAX_ITERATIONS = 100_000


@normalized
@dataclass(frozen=True, kw_only=True)
class DecoderSettings:
    """The decoder's settings, which a stored code carries with it.

    Args:
        iterations: The most iterations a shot.
        messages: `extrinsic`, or `posterior` as in arXiv:0712.2888.
        early_stop: End a shot once its estimate passes the extra checks, or has settled.
        patience: The repeats in a row after which an estimate has settled.

    >>> DecoderSettings(iterations=100).patience
    1
    """

    iterations: int = 8
    messages: str = "extrinsic"
    early_stop: bool = True
    patience: int = 1

    def __post_init__(self) -> None:
        require_positive(iterations=self.iterations, patience=self.patience)
        if max(self.iterations, self.patience) > MAX_ITERATIONS:
            raise InputError(f"iterations and patience have a limit of {MAX_ITERATIONS:,}")
        require_choice("messages", self.messages, MESSAGES)
        for name, kind in (("iterations", int), ("patience", int), ("early_stop", bool)):
            object.__setattr__(self, name, kind(getattr(self, name)))

    def _but(self, **changes: Any) -> "DecoderSettings":
        """These settings, with each change that is not None."""
        return replace(
            self, **{name: value for name, value in changes.items() if value is not None}
        )

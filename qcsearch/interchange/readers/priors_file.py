"""Each shot's own priors, from a NumPy file that may be larger than memory."""

from tokenize import TokenError

import numpy as np

from qcdecoder import DecoderError
from qcdecoder.arguments import checked_priors
from qcsearch.codes.prior_mistakes import question_priors
from qcsearch.support import textfiles
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike


class PriorsFile:
    """An array by [shot, qubit, Pauli], or by [qubit, Pauli] for all shots."""

    def __init__(self, path: PathLike, length: int) -> None:
        self._path, self._length = path, length
        with textfiles.naming_faults("read", path):
            try:
                self._array = np.lib.format.open_memmap(path, mode="r")
            except (ValueError, EOFError, SyntaxError, TokenError):
                raise InputError(
                    f"{path} is no whole .npy array of numbers: write it with numpy.save"
                ) from None
        if self._array.ndim > 3 or self._array.shape[-2:] != (length, 4):
            raise InputError(
                f"{path} has shape {self._array.shape}, but this code's priors have shape "
                f"(shots, {length}, 4), for I, Z, X and Y"
            )

    def require_used(self, shots: int) -> None:
        if self._array.ndim == 3 and len(self._array) != shots:
            count = "more" if shots > len(self._array) else f"{shots:,}"
            raise InputError(
                f"{self._path} has priors for {len(self._array):,} shots, but there are {count} "
                "syndromes"
            )

    def question(self) -> bool:
        """Warn if the first shots' priors are not likely to be meant, and say whether it did."""
        return question_priors(
            self._array[:16] if self._array.ndim == 3 else self._array, str(self._path)
        )

    def of_shots(self, first: int, count: int) -> Array:
        priors = self._array[first : first + count] if self._array.ndim == 3 else self._array
        if self._array.ndim == 3 and len(priors) < count:
            self.require_used(first + count)
        try:
            return checked_priors(priors, self._length, count, first)
        except DecoderError as error:
            raise InputError(f"{self._path}: {error}") from None

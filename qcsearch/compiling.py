"""The compiler decorator and its cache, which the toolkit shares with the decoder."""

from typing import Any

from numpy.typing import NDArray

from qcdecoder.jit import cache_folder, compiled, compiled_leaf

__all__ = ["Array", "cache_folder", "compiled", "compiled_leaf"]

Array = NDArray[Any]

"""What every compiled module imports."""

from typing import Any

from numpy.typing import NDArray

from qcjit import caching_in, compiled, compiled_leaf, is_cached

__all__ = ["Array", "caching_in", "compiled", "compiled_leaf", "is_cached"]

Array = NDArray[Any]

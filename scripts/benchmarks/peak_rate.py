"""A loop that runs at the core's peak rate of vector multiply-adds."""

from typing import Any

import numba
import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic

from qcdecoder.vectorized.vectors import IR_VECTOR, LANES, call_llvm, load, store, vector

CHAINS = 12


@intrinsic
def _chains(context: Any, rounds: Any, value: Any) -> Any:
    """Independent chains of fused multiply-adds that touch no memory."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value, total = arguments[1], arguments[1]
        cells = [
            cgutils.alloca_once_value(builder, total := builder.fadd(total, value))
            for _ in range(CHAINS)
        ]
        with cgutils.for_range(builder, arguments[0]):
            for cell in cells:
                factors = builder.load(cell), value, value
                builder.store(
                    call_llvm(builder, f"llvm.fmuladd.v{LANES}f32", IR_VECTOR, *factors), cell
                )
        for cell in cells:
            total = builder.fadd(total, builder.load(cell))
        return total

    return vector(numba.int64, vector), generate


@numba.njit
def multiply_adds(rounds: int) -> Any:
    values = np.linspace(0.25, 0.5, LANES).astype(np.float32)
    address = np.int64(values.ctypes.data)
    store(address, _chains(rounds, load(address)))
    return values

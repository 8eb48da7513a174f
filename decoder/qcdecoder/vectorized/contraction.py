"""The kernel that does nearly all of the decoder's arithmetic. `tiling` describes its input."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from qcdecoder.vectorized import tiling
from qcdecoder.vectorized.program import NEW_STATES, REGION_BITS
from qcdecoder.vectorized.vectors import IR_VECTOR, LANES, call_llvm, peek, splat, vector
from qcjit import compiled_leaf

# Every sum starts here, so no state is ever impossible and no normalisation divides by zero.
SUM_FLOOR = 1e-24

# Sixteen sums and their factors fit in registers only where there are 32 of them.
_COLUMNS_AT_ONCE = 4 if LANES == 16 else 2
_TILE_KINDS = (44, 42, 41, 22, 21, 11)
_I64 = ir.IntType(64)
_BYTES = ir.IntType(8).as_pointer()


class _Emitter:
    """Writes the LLVM code for tiles of one size. With a `scale`, outputs are scaled and summed."""

    def __init__(self, builder: Any, arguments: Any, kind: int, scale: Any) -> None:
        self.builder, self.scale = builder, scale
        self.rows, self.columns = divmod(kind, 10)
        layout, self.out, self.a, self.b = (builder.inttoptr(x, _BYTES) for x in arguments)
        self.layout = builder.bitcast(layout, _I64.as_pointer())
        self.floor = ir.Constant(IR_VECTOR, [SUM_FLOOR] * LANES)
        self.total = cgutils.alloca_once_value(builder, self.floor)
        self.header = [self.word(_I64(index)) for index in range(tiling.HEADER)]
        # A tile's first row and column lie at offset 0, which saves registers.
        for start in (tiling.ROW_OUT, tiling.ROW_A, tiling.COLUMN_OUT, tiling.COLUMN_B):
            self.header[start] = _I64(0)

    def word(self, index: Any, plus: int = 0) -> Any:
        return self.builder.load(
            self.builder.gep(self.layout, [self.builder.add(index, _I64(plus))])
        )

    def cell(self, base: Any, offset: Any, header_index: int) -> Any:
        moved = self.builder.xor(offset, self.header[header_index])
        return self.builder.bitcast(self.builder.gep(base, [moved]), IR_VECTOR.as_pointer())

    def tile(self, start: Any, columns: range) -> None:
        builder = self.builder
        out_at, a_at, b_at = (self.word(start, tiling.HEADER + part) for part in range(3))
        sums = {
            (row, column): cgutils.alloca_once_value(builder, self.floor)
            for row in range(self.rows)
            for column in columns
        }
        first_term = builder.mul(self.header[tiling.TILE_COUNT], _I64(3))
        with cgutils.for_range(builder, self.header[tiling.TERM_COUNT]) as loop:
            term = builder.add(first_term, builder.shl(loop.index, _I64(1)))
            i = builder.xor(a_at, self.word(term, tiling.HEADER))
            j = builder.xor(b_at, self.word(term, tiling.HEADER + 1))
            left = [builder.load(self.cell(self.a, i, tiling.ROW_A + r)) for r in range(self.rows)]
            right = {c: builder.load(self.cell(self.b, j, tiling.COLUMN_B + c)) for c in columns}
            for (row, column), total in sums.items():
                factors = left[row], right[column], builder.load(total)
                name = f"llvm.fmuladd.v{LANES}f32"
                builder.store(call_llvm(builder, name, IR_VECTOR, *factors), total)
        values = [builder.load(total) for total in sums.values()]
        if self.scale is not None:
            values = [builder.fmul(value, self.scale) for value in values]
        for (row, column), value in zip(sums, values, strict=True):
            row_at = builder.xor(out_at, self.header[tiling.ROW_OUT + row])
            builder.store(value, self.cell(self.out, row_at, tiling.COLUMN_OUT + column))
        if self.scale is not None:
            values.append(builder.load(self.total))
            while len(values) > 1:
                values = [*values[2:], builder.fadd(*values[:2])]
            builder.store(values[0], self.total)

    def all_tiles(self) -> Any:
        with cgutils.for_range(self.builder, self.header[tiling.TILE_COUNT]) as loop:
            for first in range(0, self.columns, _COLUMNS_AT_ONCE):
                last = min(first + _COLUMNS_AT_ONCE, self.columns)
                self.tile(self.builder.mul(loop.index, _I64(3)), range(first, last))
        return self.builder.load(self.total)


@intrinsic
def _contract(context: Any, addresses: Any, scale: Any) -> Any:
    """Contract, given the addresses of the layout, out, a and b, and a scale or None."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        unpacked = cgutils.unpack_tuple(builder, arguments[0])
        result, end = cgutils.alloca_once(builder, IR_VECTOR), builder.append_basic_block()
        kind = builder.load(builder.inttoptr(unpacked[0], _I64.as_pointer()))
        switch = builder.switch(kind, end)
        for case in _TILE_KINDS:
            block = builder.append_basic_block()
            switch.add_case(_I64(case), block)
            builder.position_at_end(block)
            emitter = _Emitter(builder, unpacked, case, arguments[1] if scale == vector else None)
            builder.store(emitter.all_tiles(), result)
            builder.branch(end)
        builder.position_at_end(end)
        return builder.load(result)

    return vector(types.UniTuple(types.int64, 4), scale), generate


@compiled_leaf
def _address(bases: int, place: int) -> int:
    region = place & (1 << REGION_BITS) - 1
    return peek(bases + 8 * region) + place - region


@compiled_leaf
def run_rows(rows: int, count: int, layouts: int, bases: int, scale: Any) -> Any:
    """Run some rows of a program, and return the sum of the new states, which are scaled."""
    total = splat(1.0)
    for row in range(rows, rows + 32 * count, 32):
        out, a, b = peek(row + 8), peek(row + 16), peek(row + 24)
        addresses = (
            layouts + peek(row),
            _address(bases, out),
            _address(bases, a),
            _address(bases, b),
        )
        if out == NEW_STATES:
            total = _contract(addresses, scale)
        else:
            _contract(addresses, None)
    return total

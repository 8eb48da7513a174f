"""The ways of writing a seed as integers. docs/reference/seeds.md has the table."""

from collections.abc import Sequence

from qcsearch.seeds.shape import Shape
from qcsearch.support.errors import require_choice

LAYOUTS = ("pto", "circuit", "zx", "xz")


def qubit_orders(shape: Shape, layout: str) -> tuple[list[int], list[int]]:
    """For each input and each output qubit of a layout, its number in `pto`."""
    require_choice("layout", layout, LAYOUTS)
    n, _, m = shape
    in_order = list(range(n + m))
    inputs = in_order if layout == "pto" else in_order[n:] + in_order[:n]
    outputs = in_order[m:] + in_order[:m] if layout == "circuit" else in_order
    return inputs, outputs


def _places(shape: Shape, layout: str) -> tuple[list[int], list[int]]:
    """For each row and each column of a layout, its index in `pto`."""
    inputs, outputs = qubit_orders(shape, layout)

    def bits(qubits: list[int]) -> list[int]:
        if layout in ("zx", "xz"):
            return [2 * qubit + (letter == "z") for letter in layout for qubit in qubits]
        return [2 * qubit + part for qubit in qubits for part in (0, 1)]

    return bits(inputs), bits(outputs)


def _permute(rows: Sequence[int], row_from: list[int], column_from: list[int]) -> tuple[int, ...]:
    top = len(rows) - 1
    return tuple(
        sum((rows[row] >> top - old & 1) << top - new for new, old in enumerate(column_from))
        for row in row_from
    )


def from_pto(shape: Shape, rows: Sequence[int], layout: str) -> tuple[int, ...]:
    return _permute(rows, *_places(shape, layout))


def to_pto(shape: Shape, rows: Sequence[int], layout: str) -> tuple[int, ...]:
    row_places, column_places = _places(shape, layout)
    indices = range(len(rows))
    return _permute(
        rows, [row_places.index(i) for i in indices], [column_places.index(i) for i in indices]
    )


def ancilla_qubits(n: int, k: int, m: int, layout: str) -> range:
    """Where a layout's inputs have their ancillas."""
    return range(k, n) if layout == "pto" else range(m + k, m + n)


def row_number(shape: Shape, pto_index: int, layout: str) -> int:
    """Where a row of `pto` stands in a layout, counted from 1."""
    return _places(shape, layout)[0].index(pto_index) + 1

"""Shots from Stim's `01` and `b8` formats and from `.npy`, a batch at a time."""

import io
import re
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from qcsearch.codes.block import BlockCode
from qcsearch.codes.finite import Code
from qcsearch.interchange.readers import heralds
from qcsearch.interchange.readers.array_files import array_faults, read_npy_header
from qcsearch.support import textfiles
from qcsearch.support.compiling import Array
from qcsearch.support.delimited import COMMENT, counts_up, loose_cells
from qcsearch.support.errors import InputError

_ONE_BIT = re.compile(r"[01](\.0*)?(e\+0+)?|true|false", re.IGNORECASE)
# Dependent rows that agree by chance with the others in this many cases are no chance.
_AGREEMENTS = 20


class ShotForm:
    """The bits that a shot may have: the syndrome, and under erasures the heralds.

    A block code's syndrome may have a bit for every row, and not only for the independent ones.
    """

    def __init__(self, code: Code, erasure: float) -> None:
        self.code, self.erasure, own = code, erasure, code._unscattered
        self._block = own if isinstance(own, BlockCode) else None
        self._heralds = code.length * bool(erasure)
        self.bits = code.syndrome_bits + self._heralds
        rows = len(self._block.stabilizers) if self._block else code.syndrome_bits
        self.most_bits = rows + self._heralds

    def hint(self, found: int) -> str:
        """What a shot of this many bits lacks, or has too much."""
        if found + self._heralds in (self.bits, self.most_bits):
            return ". The heralds seem to be missing: without them, leave --erasure out"
        if not self.erasure and found - self.code.length in (self.bits, self.most_bits):
            return ". Heralds seem to be present: give --erasure"
        return ""

    def require_width(self, what: str, found: int) -> None:
        if found not in (self.bits, self.most_bits):
            other = f", or {self.most_bits} with dependent rows" * (self.most_bits > self.bits)
            raise InputError(
                f"{what} has {found} bits, but a syndrome has {self.bits}{other}{self.hint(found)}"
            )

    def contradictions(self, shots: Array) -> Array:
        """By shot and row, where a dependent row's bit is not that of the rows it follows from."""
        assert self._block is not None
        rows = shots[:, : len(self._block.stabilizers)]
        return self._block._every_row(rows[:, self._block._form.kept]) != rows

    def reduced(self, shots: Array, first: int) -> Array:
        """Without the bits of dependent rows. `first` shots came before these."""
        if shots.shape[1] == self.bits or self._block is None:
            return shots
        for shot, row in np.argwhere(self.contradictions(shots))[:1]:
            raise InputError(
                f"no error has the syndrome of shot {first + shot + 1}: the bit of row {row + 1} "
                "does not follow from those before it, counting from 1"
            )
        count = len(self._block.stabilizers)
        return np.hstack([shots[:, self._block._form.kept], shots[:, count:]])


def _unpacked(data: bytes, bits: int, *, whole: bool = True) -> Array | None:
    """The shots in some bytes, or None if they are no such shots. Only the last may be cut."""
    count, rest = divmod(len(data), size := -(-bits // 8))
    packed = np.frombuffer(data, np.uint8, count * size).reshape(count, size)
    shots = np.unpackbits(packed, 1, bitorder="little")
    return None if (rest and whole) or shots[:, bits:].any() else shots[:, :bits]


def _b8_width(form: ShotForm, start: bytes, whole: bool) -> int:
    """Whether shots have a bit for every row is told from the first ones."""
    if (
        form.most_bits == form.bits
        or (longer := _unpacked(start, form.most_bits, whole=whole)) is None
    ):
        return form.bits
    if _unpacked(start, form.bits, whole=whole) is None:
        return form.most_bits
    if form.contradictions(longer).any():
        return form.bits
    if longer.any(axis=1).sum() * (form.most_bits - form.bits) >= _AGREEMENTS:
        return form.most_bits
    if start:
        warnings.warn(
            f"shots were taken to have {form.bits} bits, but could have {form.most_bits}, with "
            "those of dependent rows: the formats 01 and npy leave no doubt",
            stacklevel=1,
        )
    return form.bits


def _question_heralds(form: ShotForm, bits: int, start: bytes, whole: bool) -> str:
    """Warn if the first shots are of the other form. Gives a hint for any error in reading them."""
    length = form.code.length
    other = bits - length if form.erasure else bits + length
    if _unpacked(start, other, whole=whole) is None:
        return ""
    if (shots := _unpacked(start, bits, whole=whole)) is None:
        return form.hint(other)
    if form.erasure and heralds.seem_missing(shots, other, form.erasure):
        warnings.warn(
            f"the heralds seem to be missing, for they do not fit --erasure {form.erasure:g}: "
            f"{shots[:, other:].mean():.1%} are set. If shots have none, leave --erasure out",
            stacklevel=1,
        )
    elif not form.erasure and heralds.seem_present(shots, length):
        warnings.warn(
            f"the bits keep to the pattern of longer shots{form.hint(other)}", stacklevel=1
        )
    return ""


def read_b8(file: BinaryIO, form: ShotForm, batch: int) -> Iterator[Array]:
    data = file.read(asked := batch * -(-form.bits // 8))
    bits = _b8_width(form, data, len(data) < asked)
    hint, size = _question_heralds(form, bits, data, len(data) < asked), -(-bits // 8)
    data += file.read(size * batch - len(data))
    while data:
        if len(data) % size:
            raise InputError(
                f"the input ends within a shot: in b8, {bits} bits take {size} bytes{hint}"
            )
        if (shots := _unpacked(data, bits)) is None:
            raise InputError(
                f"bits are set past the {bits} of a syndrome{hint or ': is this b8 for this code?'}"
            )
        yield shots
        data = file.read(size * batch)


def read_npy(file: BinaryIO, form: ShotForm, batch: int) -> Iterator[Array]:
    """A row a shot, of bits or of the bytes that Stim packs them into."""
    with array_faults():
        shape, by_columns, kind = read_npy_header(file)
    if len(shape) not in (1, 2) or kind.kind not in "biuf":
        raise InputError(f"shots are a matrix of bits, and not an array {shape} of {kind}")
    count, width = (1, *shape)[-2:]
    step = max(1, count) if by_columns else batch
    sizes = {-(-each // 8) for each in (form.bits, form.most_bits)}
    is_packed = kind == np.uint8 and width in sizes - {form.bits, form.most_bits}
    if not is_packed:
        form.require_width("each row of the array", width)
    bits = 0
    for first in range(0, count, step):
        rows = min(step, count - first)
        with array_faults():
            entries = np.frombuffer(file.read(rows * width * kind.itemsize), kind)
            shots: Any = entries.reshape((rows, width), order="F" if by_columns else "C")
        if is_packed:
            fitting = [each for each in (form.bits, form.most_bits) if -(-each // 8) == width]
            bits = bits or (_b8_width(form, shots.tobytes(), True) if fitting[1:] else fitting[0])
            if (shots := _unpacked(shots.tobytes(), bits)) is None:
                raise InputError(f"bits are set past the {bits} of a syndrome, in packed rows")
        for shot, bit in np.argwhere((shots != 0) & (shots != 1))[:1]:
            raise InputError(f"shot {first + shot + 1} has {shots[shot, bit]}, which is no bit")
        yield from (shots[at : at + batch].astype(np.uint8) for at in range(0, rows, batch))


def _bits_of(line: str, number: int, *, indexed: bool) -> str:
    """The bits of a line, whether it has them side by side, in groups, or one to a cell."""
    if not line.strip("01"):
        return line
    cells = [cell for cell in loose_cells(line.strip("[]")) if cell][indexed:]
    if all(_ONE_BIT.fullmatch(cell) for cell in cells):
        return "".join("1" if cell[0] in "1Tt" else "0" for cell in cells)
    joined = "".join(line.strip('"').split())
    if stray := joined.strip("01"):
        wrong = [cell for cell in cells if not _ONE_BIT.fullmatch(cell)]
        shown = wrong[0][:20] if 2 * len(wrong) < len(cells) else stray[0]
        raise InputError(f"line {number} has {shown!r}, but the 01 format has only 0 and 1")
    return joined


def read_01(file: Any, form: ShotForm, batch: int) -> Iterator[Array]:
    encoding = textfiles.detect_encoding(file.peek(256))
    text = io.TextIOWrapper(file, encoding, errors="replace")
    shots, at_start, indexed, bits = [], True, False, 0
    widths, longest = (form.bits, form.most_bits), 32 * (form.most_bits + form.code.length) + 4096
    try:
        # The cap on a line keeps memory bounded whatever the file is. savetxt takes 25 to a bit.
        for number, raw in enumerate(iter(partial(text.readline, longest), ""), start=1):
            line = raw.strip("\ufeff\x1a\xa0 \t\n")
            if not line.strip(",;") or COMMENT.match(line):
                continue
            if at_start:
                at_start, names = False, loose_cells(raw.strip("\ufeff\n"))
                indexed = names[:1] == [""] and len(names) - 1 in widths
                if len(names) - indexed in widths and len(names) > 2 and counts_up(names[indexed:]):
                    continue
                indexed = False
            line = _bits_of(line, number, indexed=indexed)
            if len(line) != bits:
                form.require_width(f"line {number}", len(line))
                if bits:
                    raise InputError(f"line {number} has {len(line)} bits, and those above {bits}")
                bits = len(line)
            shots.append(np.frombuffer(line.encode(), np.uint8) - ord("0"))
            if len(shots) == batch:
                yield np.array(shots)
                shots = []
        if shots:
            yield np.array(shots)
    finally:
        text.detach()

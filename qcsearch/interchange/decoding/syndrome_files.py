"""Decodes files of syndromes in Stim's `01` and `b8` formats, a batch at a time."""

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, nullcontext
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.finite import Code
from qcsearch.interchange.readers.priors_file import PriorsFile
from qcsearch.support import outputs, textfiles
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.delimited import COMMENT, counts_up, loose_cells
from qcsearch.support.errors import InputError, reporting_reached, require_choice
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.textfiles import PathLike

IN_FORMATS = ("01", "b8")
OUT_FORMATS = ("01", "b8", "pauli")
_BATCH_QUBITS = 1_000_000
_ONE_BIT = re.compile(r"[01](\.0*)?(e\+0+)?|true|false", re.IGNORECASE)


def observable_flips(estimates: Array) -> Array:
    """Bits 2i and 2i+1 are the X part and the Z part of logical qubit i."""
    return np.stack([estimates >> 1, estimates & 1], axis=2).reshape(len(estimates), -1)


def _read_b8(file: BinaryIO, bits: int, batch: int) -> Iterator[Array]:
    size = -(-bits // 8)
    while data := file.read(size * batch):
        if len(data) % size:
            raise InputError(f"the input ends within a shot: in b8, {bits} bits take {size} bytes")
        shots = np.unpackbits(np.frombuffer(data, np.uint8).reshape(-1, size), 1, bitorder="little")
        if shots[:, bits:].any():
            raise InputError(
                f"bits are set past the {bits} of a syndrome: is this b8 for this code?"
            )
        yield shots[:, :bits]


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


def _read_01(file: Any, bits: int, batch: int) -> Iterator[Array]:
    encoding = textfiles.detect_encoding(file.peek(256))
    text = io.TextIOWrapper(file, encoding, errors="replace")
    shots, at_start, indexed = [], True, False
    try:
        # The cap on a line keeps memory bounded whatever the file is. savetxt takes 25 to a bit.
        for number, raw in enumerate(iter(partial(text.readline, 32 * bits + 4096), ""), start=1):
            line = raw.strip("\ufeff\x1a\xa0 \t\n")
            if not line.strip(",;") or COMMENT.match(line):
                continue
            if at_start:
                at_start, names = False, loose_cells(raw.strip("\ufeff\n"))
                indexed = names[:1] == [""] and len(names) == bits + 1
                if len(names) == bits + indexed > 2 and counts_up(names[indexed:]):
                    continue
                indexed = False
            line = _bits_of(line, number, indexed=indexed)
            if len(line) != bits:
                raise InputError(f"line {number} has {len(line)} bits, but a syndrome has {bits}")
            shots.append(np.frombuffer(line.encode(), np.uint8) - ord("0"))
            if len(shots) == batch:
                yield np.array(shots)
                shots = []
        if shots:
            yield np.array(shots)
    finally:
        text.detach()


def _encoded(estimates: Array, form: str) -> bytes:
    if form == "b8":
        return np.packbits(observable_flips(estimates), axis=1, bitorder="little").tobytes()
    letters = (
        np.frombuffer(b"IZXY", np.uint8)[estimates]
        if form == "pauli"
        else observable_flips(estimates) + ord("0")
    )
    return np.pad(letters, ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes()


def _by_suffix(path: PathLike) -> str:
    return "b8" if str(path).lower().endswith(".b8") else "01"


def _destination(path: PathLike) -> str:
    return "-" if outputs.is_standard_output(path) else os.path.realpath(path)


def _opened(path: PathLike) -> AbstractContextManager[BinaryIO]:
    if str(path) == "-":
        return nullcontext(sys.stdin.buffer)
    with textfiles.naming_faults("read", path):
        return open(path, "rb")


@normalized
def decode_file(
    code: Code,
    channel: PauliChannel | None,
    source: PathLike,
    output: PathLike,
    *,
    in_format: str | None = None,
    out_format: str | None = None,
    confidences: PathLike | None = None,
    priors: PathLike | None = None,
    workers: int | None = None,
    force: bool = False,
    **settings: Any,
) -> int:
    """Write the logical correction of each syndrome, and return the number of shots.

    Args:
        code: The code whose syndromes these are.
        channel: The noise to assume. If it has erasures, each syndrome is followed by a herald a
            qubit. With `priors` it says only that, and may be None.
        source: The file of syndromes, or `-` for standard input.
        output: The file of corrections, which appears only once it is whole, or `-` for standard
            output.
        in_format: `01` or `b8`: by default b8 for a `.b8` file, and else 01.
        out_format: Likewise, or `pauli` for a letter a logical qubit.
        confidences: A text file for each shot's confidence, one a line, as `qcdecoder.Decoded`
            defines it. The least confident shots are the likeliest to be wrong.
        priors: A `.npy` file with the probabilities of I, Z, X and Y, by [shot, qubit, Pauli].
        workers: Threads to use, by default one a core.
        force: Replace the output even if it is a catalog or a result file.
        settings: Those of the code's `decode`, such as `iterations`.

    >>> import pathlib, qcsearch
    >>> code = qcsearch.ConvolutionalCode(qcsearch.load_seed("pto-3-1-3"), qubits=2, padding=1)
    >>> _ = pathlib.Path("syndromes.01").write_text("0000000000")
    >>> decode_file(code, PauliChannel(0.05), "syndromes.01", "found.txt", out_format="pauli")
    1
    >>> pathlib.Path("found.txt").read_text().split()
    ['II']
    """
    in_format, out_format = in_format or _by_suffix(source), out_format or _by_suffix(output)
    require_choice("input format", in_format, IN_FORMATS)
    require_choice("output format", out_format, OUT_FORMATS)
    for path in (output,) if confidences is None else (output, confidences):
        outputs.require_distinct(path, source, priors)
        outputs.require_replaceable(path, force=force)
    if confidences is not None and _destination(confidences) == _destination(output):
        raise InputError("the corrections and the confidences need a file each")
    if not code.syndrome_bits:
        raise InputError("this code has no syndrome bits to decode")
    bits, own = (
        code._detectors(channel),
        None if priors is None else PriorsFile(priors, code.length),
    )
    batch, shots = max(16, _BATCH_QUBITS // code.length // 16 * 16), 0
    read = _read_b8 if in_format == "b8" else _read_01

    def decode(numbered: tuple[int, Array]) -> tuple[Array, Array]:
        number, detectors = numbered
        syndromes, heralds = np.split(detectors, [code.syndrome_bits], axis=1)
        noise: dict[str, Any] = {
            "erased": heralds if heralds.shape[1] else None,
            "channel": channel,
        }
        if own is not None:
            noise |= {"channel": None, "priors": own.of_shots(number * batch, len(detectors))}
        decoded = code.decode(syndromes, **noise, **settings)
        return decoded.estimates, decoded.confidences

    decode((0, np.zeros((0, bits), np.uint8)))

    def reached() -> list[str]:
        fate = "" if outputs.is_stream(output) else f", and {output} is left as it was"
        return [f"{shots:,} shots had been decoded{fate}."] * bool(shots)

    with (
        reporting_reached(reached),
        _opened(source) as incoming,
        outputs.replacing(output, force=force) as outgoing,
        nullcontext()
        if confidences is None
        else outputs.replacing(confidences, force=force) as beside,
        open_pool(workers) as pool,
        closing(pool.run(decode, enumerate(read(incoming, bits, batch)))) as results,
    ):
        for estimates, sureness in results:
            outgoing.write(_encoded(estimates, out_format))
            if beside is not None:
                beside.write("".join(f"{value:.9g}\n" for value in sureness).encode())
            shots += len(estimates)
        if own is not None:
            own.require_used(shots)
    return shots

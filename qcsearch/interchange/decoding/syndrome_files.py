"""Decodes files of syndromes, a batch at a time."""

import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from typing import Any, BinaryIO, cast

import numpy as np

from qcdecoder.noise import Noise
from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.finite import Code
from qcsearch.interchange.decoding.misfits import misfit
from qcsearch.interchange.readers import shot_files
from qcsearch.interchange.readers.priors_file import PriorsFile
from qcsearch.support import outputs, textfiles
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError, reporting_reached, require_choice
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.textfiles import PathLike

_READERS = {"01": shot_files.read_01, "b8": shot_files.read_b8, "npy": shot_files.read_npy}
IN_FORMATS = tuple(_READERS)
OUT_FORMATS = (*IN_FORMATS, "pauli")
_BATCH_QUBITS = 1_000_000


def observable_flips(estimates: Array) -> Array:
    """Bits 2i and 2i+1 are the X part and the Z part of logical qubit i."""
    return np.stack([estimates >> 1, estimates & 1], axis=2).reshape(len(estimates), -1)


def _physical(code: Code, estimates: Array, syndromes: Array) -> Array:
    """Errors of these syndromes and logical classes."""
    sources, reads_z = code._syndrome_sources
    ancillas = np.zeros((len(syndromes), code.length - code.qubits), np.uint8)
    ancillas[:, sources[~reads_z]] = 2 * syndromes[:, ~reads_z]
    ancillas[:, sources[reads_z]] |= syndromes[:, reads_z]
    return np.array([code._encode(*shot) for shot in zip(estimates, ancillas, strict=True)])


def _encoded(paulis: Array, form: str) -> bytes:
    if form == "b8":
        return np.packbits(observable_flips(paulis), axis=1, bitorder="little").tobytes()
    if form == "npy":
        return observable_flips(paulis).astype(np.uint8).tobytes()
    letters = (
        np.frombuffer(b"IZXY", np.uint8)[paulis]
        if form == "pauli"
        else observable_flips(paulis) + ord("0")
    )
    return np.pad(letters, ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes()


def _by_suffix(path: PathLike) -> str:
    suffix = str(path).lower().rpartition(".")[2]
    return suffix if suffix in IN_FORMATS else "01"


@contextmanager
def _writing(path: PathLike, force: bool, row: "np.dtype[Any] | None") -> Iterator[BinaryIO]:
    """With the type of a `row`, the bytes become a `.npy` array, whose header needs their count."""
    with outputs.replacing(path, force=force) as file:
        yield (held := file if row is None else io.BytesIO())
        if row is not None:
            array = np.frombuffer(cast(io.BytesIO, held).getvalue(), row.base)
            np.save(saved := io.BytesIO(), array.reshape(-1, *row.shape))
            file.write(saved.getbuffer())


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
    physical: bool = False,
    confidences: PathLike | None = None,
    priors: PathLike | None = None,
    workers: int | None = None,
    force: bool = False,
    **settings: Any,
) -> int:
    """Write the logical correction of each syndrome, and return the number of shots.

    A warning names what the first shots show to be amiss: heralds that are missing or not
    expected, syndromes that the noise cannot make, or priors in another order.

    Args:
        code: The code whose syndromes these are.
        channel: The noise to assume. If it has erasures, each syndrome is followed by a herald a
            qubit. With `priors` it says only that, and may be None.
        source: The file of syndromes, or `-` for standard input.
        output: The file of corrections, which appears only once it is whole, or `-` for standard
            output.
        in_format: `01`, `b8` or `npy`: by default the file's suffix, and else 01.
        out_format: Likewise, or `pauli` for a letter a qubit.
        physical: Write a correction of the physical qubits, with the shot's syndrome and the
            likeliest logical class. It is not the lightest such.
        confidences: A text or `.npy` file for each shot's confidence, as `qcdecoder.Decoded`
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
    form = shot_files.ShotForm(code, channel.erasure if channel else 0)
    own = None if priors is None else PriorsFile(priors, code.length)
    batch, shots = max(16, _BATCH_QUBITS // code.length // 16 * 16), 0
    if channel is None and own is None:
        raise InputError("give the decoder a channel or priors")

    def with_noise(detectors: Array, first: int) -> tuple[Array, Noise]:
        syndromes, heralds = np.split(form.reduced(detectors, first), [code.syndrome_bits], axis=1)
        sizes = code.length, len(syndromes), heralds if heralds.shape[1] else None
        if own is not None:
            return syndromes, Noise.of(own.of_shots(first, len(syndromes)), *sizes)
        return syndromes, cast(PauliChannel, channel)._noise(*sizes)

    def batches(file: Any) -> Iterator[tuple[Array, Noise]]:
        is_array = hasattr(file, "peek") and file.peek(6).startswith(b"\x93NUMPY")
        read = shot_files.read_npy if is_array else _READERS[in_format]
        for number, detectors in enumerate(read(file, form, batch)):
            syndromes, noise = with_noise(detectors, number * batch)
            is_sound = not number and not (own and own.question())
            if is_sound and (doubt := misfit(code, syndromes, noise, own_priors=bool(own))):
                warnings.warn(doubt, stacklevel=1)
            yield syndromes, noise

    def decode(shots: tuple[Array, Noise]) -> tuple[Array, Array]:
        decoded = code.decode(shots[0], priors=shots[1], **settings)
        paulis = _physical(code, decoded.estimates, shots[0]) if physical else decoded.estimates
        return paulis, decoded.confidences

    decode(with_noise(np.zeros((0, form.bits), np.uint8), 0))
    row = np.dtype((np.uint8, 2 * (code.length if physical else code.qubits)))
    as_array = _by_suffix(confidences or "") == "npy"

    def reached() -> list[str]:
        fate = "" if outputs.is_stream(output) else f", and {output} is left as it was"
        return [f"{shots:,} shots had been decoded{fate}."] * bool(shots)

    with (
        reporting_reached(reached),
        _opened(source) as incoming,
        _writing(output, force, row if out_format == "npy" else None) as outgoing,
        nullcontext()
        if confidences is None
        else _writing(confidences, force, np.dtype(float) if as_array else None) as beside,
        open_pool(workers) as pool,
        closing(pool.run(decode, batches(incoming))) as results,
    ):
        for estimates, sureness in results:
            outgoing.write(_encoded(estimates, out_format))
            if beside is not None:
                lines = (f"{value:.9g}\n".encode() for value in sureness)
                beside.write(sureness.astype(float).tobytes() if as_array else b"".join(lines))
            shots += len(estimates)
        if own is not None:
            own.require_used(shots)
    return shots

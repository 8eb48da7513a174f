"""The one place where files are decoded, locked and replaced."""

import codecs
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from qcsearch.errors import InputError

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def detect_encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    sample = start[:256]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if sample[offset::2].count(0) > len(sample) / 4:
            return encoding
    return "utf-8"


@contextmanager
def naming_faults(action: str, path: PathLike) -> Iterator[None]:
    """Turn the system's refusal into an error that names the file."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot {action} {path}: {error.strerror or error}") from None


def read_bytes(path: PathLike) -> bytes:
    with naming_faults("read", path):
        return Path(path).read_bytes()


def decode(data: bytes, path: PathLike) -> str:
    """Text without its byte-order mark, and with every line ending in a line feed."""
    try:
        text = data.decode(detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path} is not UTF-8 or UTF-16 text (line {line}, byte {data[error.start]:#04x}): "
            "save it as UTF-8"
        ) from None
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: PathLike) -> str:
    return decode(read_bytes(path), path)


def require_writable(path: PathLike) -> None:
    target = Path(path).resolve()
    with naming_faults("write", path):
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        if target.exists():
            target.open("ab").close()
        tempfile.TemporaryFile(dir=target.parent).close()


def require_distinct(output: PathLike, *inputs: PathLike) -> None:
    if any(Path(output).resolve() == Path(source).resolve() for source in inputs):
        raise InputError(f"the output {output} is also an input: choose another file")


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is whole, and not before."""
    require_writable(path)
    target = Path(path).resolve()
    draft = target.with_name(f".qcsearch-{secrets.token_hex(6)}.tmp")
    with naming_faults("write", path):
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def write_bytes(path: PathLike, contents: bytes) -> None:
    with replacing(path) as file:
        file.write(contents)


def write_text(path: PathLike, text: str) -> None:
    write_bytes(path, text.encode("utf-8", "backslashreplace"))


@contextmanager
def locked(path: PathLike) -> Iterator[None]:
    """Keep other runs out of a file. The system frees the lock if this process dies."""
    from filelock import FileLock

    target = Path(path).resolve()
    lock = FileLock(target.with_name(f".{target.name}.lock"))
    with naming_faults("lock", path):
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def printable(text: str) -> str:
    """Text with its control characters spelled out, so it cannot steer a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)

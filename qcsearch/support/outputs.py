"""The one place where output files are checked, locked and replaced."""

import os
import re
import secrets
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike, detect_encoding, naming_faults

_SNIFFED_BYTES = 1 << 20
# What marks a file as the fruit of a search or a simulation, which no export can make again.
_KEPT_WORK = {
    "a catalog": re.compile(r'"format"\s*:\s*"qcsearch-catalog"'),
    "a file of estimates": re.compile(r'"format"\s*:\s*"qcsearch-estimates"'),
    "a result file": re.compile(r"strong_id.*json_metadata|qcsearch_format", re.IGNORECASE),
}


def is_standard_output(path: PathLike) -> bool:
    return os.fspath(path) in ("-", "/dev/stdout")


def is_named_file(output: PathLike) -> bool:
    """What went to standard output is in no file that a later command could name."""
    return str(output) == os.fspath(output)


def require_writable(path: PathLike) -> None:
    with naming_faults("write", path):
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        if target.exists():
            target.open("ab").close()
        tempfile.TemporaryFile(dir=target.parent).close()


def _file_status(path: PathLike | None, stream: Any) -> os.stat_result | None:
    """That of a regular file, or of the one to which the stream that `-` names is redirected."""
    with suppress(OSError, ValueError, AttributeError, TypeError):
        status = os.fstat(stream.fileno()) if str(path) == "-" else os.stat(path or "")
        return status if stat.S_ISREG(status.st_mode) else None
    return None


def require_distinct(output: PathLike | None, *inputs: PathLike | None) -> None:
    written = _file_status(output, sys.stdout)
    for read in (_file_status(each, sys.stdin) for each in inputs):
        if written and read and os.path.samestat(written, read):
            raise InputError(f"the output {output} is also an input: choose another file")


def kept_work(path: PathLike) -> str | None:
    with naming_faults("read", path), open(path, "rb") as file:
        start = file.read(_SNIFFED_BYTES)
        # A tool that sorts keys puts a catalog's "format" after its entries.
        is_json = b"{" in start[:64]
        text = (start + file.read() if is_json else start).decode(detect_encoding(start), "ignore")
    return next((kind for kind, mark in _KEPT_WORK.items() if mark.search(text)), None)


def is_stream(path: PathLike) -> bool:
    """Standard output, a pipe or a device: written as it comes, and never replaced."""
    special = os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    return is_standard_output(path) or special


def require_replaceable(path: PathLike, *, force: bool = False) -> None:
    """Refuse, before any work is done, an output that `replacing` would refuse."""
    if is_stream(path):
        return
    require_writable(path)
    if not force and os.path.isfile(path) and (kind := kept_work(path)):
        raise InputError(f"{path} is {kind}: choose another output, or give --force to replace it")


@contextmanager
def replacing(path: PathLike, *, force: bool = False) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is whole, and not before.

    A catalog or a result file is replaced only with `force`. `-` is standard output.
    """
    require_replaceable(path, force=force)
    with naming_faults("write", path):
        if is_standard_output(path):
            sys.stdout.flush()
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
            return
        if is_stream(path):
            with open(path, "wb") as stream:
                yield stream
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".qcsearch-{secrets.token_hex(6)}.tmp")
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                # Another run may have made a catalog here in the meantime.
                require_replaceable(path, force=force)
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def write_bytes(path: PathLike, contents: bytes, *, force: bool = False) -> None:
    with replacing(path, force=force) as file:
        file.write(contents)


def write_text(path: PathLike, text: str, *, force: bool = False) -> None:
    write_bytes(path, text.encode("utf-8", "backslashreplace"), force=force)


def _is_at(file: BinaryIO, path: Path) -> bool:
    with suppress(FileNotFoundError):
        return os.path.samestat(os.fstat(file.fileno()), path.stat())
    return False


@contextmanager
def _holding(lock: Path) -> Iterator[None]:
    """The holder removes the file, so a run that waited checks that it locked the present one."""
    if sys.platform == "win32":
        from filelock import FileLock

        with FileLock(lock):
            yield
        return
    import fcntl

    while True:
        with lock.open("ab") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX)
                if _is_at(file, lock):
                    yield
                    return
            finally:
                # A run that was stopped while it waited leaves the file to its holder.
                with suppress(OSError):
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    if _is_at(file, lock):
                        lock.unlink()


@contextmanager
def locked(path: PathLike) -> Iterator[None]:
    """Keep other runs out of a file. The system frees the lock if this process dies."""
    target = Path(os.path.realpath(path))
    with ExitStack() as stack:
        with naming_faults("lock", path):
            stack.enter_context(_holding(target.with_name(f".{target.name}.lock")))
        yield

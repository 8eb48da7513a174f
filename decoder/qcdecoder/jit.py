"""Compilation with a cache that survives read-only installs and never goes stale."""

import functools
import getpass
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def _preferred_folders() -> Iterator[Path]:
    if os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(os.environ["NUMBA_CACHE_DIR"]) / "qcsearch"
    yield Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "qcsearch"
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    yield Path(tempfile.gettempdir()) / f"qcsearch-cache-{user}"


def _is_usable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        # Cached code is executed, so a folder that another user planted is not trusted.
        return not hasattr(os, "getuid") or folder.lstat().st_uid == os.getuid()
    except OSError:
        return False


@functools.cache
def cache_folder() -> Path:
    """The first folder in which this user can keep compiled code."""
    for folder in _preferred_folders():
        if folder.is_absolute() and _is_usable(folder):
            return folder
    return Path(tempfile.mkdtemp(prefix="qcsearch-cache-"))


@functools.cache
def _kernel_digest(package: str) -> str:
    """A digest of a package's kernels: numba misses edits to a callee in another file."""
    digest = hashlib.sha256()
    for path in sorted(Path(sys.modules[package].__path__[0]).rglob("*.py")):
        source = path.read_bytes()
        if b"@compiled" in source or b"@intrinsic" in source:
            digest.update(source)
    return digest.hexdigest()[:16]


def compiled(function: Function, *, allocates: bool = True) -> Function:
    """Compile on first call, cache on disk, and run without the interpreter lock."""
    package = function.__module__.partition(".")[0]
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder() / f"{package}-{_kernel_digest(package)}")
    try:
        compiler = numba.njit(cache=True, nogil=True, error_model="numpy", _nrt=allocates)
        return cast(Function, compiler(function))
    finally:
        numba.config.CACHE_DIR = previous


def compiled_leaf(function: Function) -> Function:
    """As `compiled`, for code that makes no arrays, and so need not count references to any."""
    return compiled(function, allocates=False)

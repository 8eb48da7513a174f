"""Compilation with a cache that survives read-only installs and never goes stale.

The decoder and the toolkit both compile through this package, which is private to them.
"""

import functools
import getpass
import hashlib
import inspect
import os
import pickle
import secrets
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import dispatcher, serialize

Function = TypeVar("Function", bound=Callable[..., Any])
_PACKAGES = ("qcdecoder", "qcsearch")
_SEAL_BYTES = hashlib.sha256().digest_size
_configuring = threading.RLock()

signed = cast(Callable[[Any], int], np.int64)
"""In a kernel, `int` leaves an unsigned number unsigned, which mixes badly with signed ones."""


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


def _defines_kernels(module: ModuleType) -> bool:
    source = Path(module.__file__ or "").read_bytes()
    return b"@compiled" in source or b"@intrinsic" in source


@functools.cache
def _kernel_digest(name: str) -> str:
    """A digest of a module and of all that it imports which a kernel could have frozen in.

    numba itself misses an edit to a callee or a constant in another file.
    """
    module = sys.modules[name]
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
    for key, value in list(vars(module).items()):
        is_module = isinstance(value, ModuleType)
        home = value.__name__ if is_module else getattr(value, "__module__", None)
        if isinstance(value, int | float | np.ndarray):
            digest.update(repr((key, np.asarray(value).tolist())).encode())
        elif isinstance(home, str) and home != name and home.partition(".")[0] in _PACKAGES:
            digest.update(repr(getattr(value, "_fields", None)).encode())
            if is_module or _defines_kernels(sys.modules[home]):
                digest.update(_kernel_digest(home).encode())
    return digest.hexdigest()[:16]


class _SealedFiles:
    """A file for each compiled form of a function, which opens with a hash of the rest.

    numba's own files have none, and machine code that is damaged but still unpickles would run.
    """

    def __init__(self, stem: Path, source: bytes) -> None:
        self._stem, self._source = stem, source

    def _path(self, key: Any) -> Path:
        about = repr((key, numba.__version__, np.__version__)).encode()
        return Path(f"{self._stem}.{hashlib.sha256(self._source + about).hexdigest()[:16]}.nbc")

    def load(self, key: Any) -> Any:
        contents = self._path(key).read_bytes()
        seal, body = contents[:_SEAL_BYTES], contents[_SEAL_BYTES:]
        if seal != hashlib.sha256(body).digest():
            return None
        stored_key, data = pickle.loads(body)
        return data if stored_key == key else None

    def save(self, key: Any, data: Any) -> None:
        body = serialize.dumps((key, data))
        draft = Path(f"{self._stem}.{secrets.token_hex(8)}.tmp")
        try:
            draft.write_bytes(hashlib.sha256(body).digest() + body)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)

    def paths(self) -> Iterator[Path]:
        return self._stem.parent.glob(f"{self._stem.name}.*.nbc")

    def flush(self) -> None:
        for path in self.paths():
            path.unlink(missing_ok=True)


class _ExpendableCache(dispatcher.FunctionCache):
    """A cache only saves time, so a damaged file or a full disk is no reason to fail.

    Files are named by their source and not by its place, so copies of a checkout share them.
    """

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stem = Path(numba.config.CACHE_DIR, self._impl.filename_base)
        self._cache_file = _SealedFiles(stem, Path(inspect.getfile(function)).read_bytes())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(OSError, ImportError, AttributeError):
            return super().load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


@contextmanager
def caching_in(subfolder: str) -> Iterator[None]:
    """Kernels that are defined within are cached here. numba's settings are then put back."""
    with _configuring:
        previous = numba.config.CACHE_DIR, dispatcher.FunctionCache
        numba.config.CACHE_DIR = str(cache_folder() / subfolder)
        dispatcher.FunctionCache = _ExpendableCache
        try:
            yield
        finally:
            numba.config.CACHE_DIR, dispatcher.FunctionCache = previous


def compiled(function: Function, *, allocates: bool = True) -> Function:
    """Compile on first call, cache on disk, and run without the interpreter lock."""
    with caching_in(f"{function.__module__}-{_kernel_digest(function.__module__)}"):
        compiler = numba.njit(
            cache=True, nogil=True, error_model="numpy", _nrt=allocates, no_cfunc_wrapper=True
        )
        return cast(Function, compiler(function))


def compiled_leaf(function: Function) -> Function:
    """As `compiled`, for code that makes no arrays, and so need not count references to any."""
    return compiled(function, allocates=False)


def is_cached(kernel: Any) -> bool:
    """Whether a kernel is compiled already, in this process or on disk."""
    return bool(kernel.signatures) or any(kernel._cache._cache_file.paths())

"""The same work units on a Dask cluster. Dask runs a dead worker's units again elsewhere."""

import asyncio
import pkgutil
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

from qcsearch.support.errors import InputError
from qcsearch.support.parallel.workers import Deadline, Pool, Result, Task
from qcsearch.version import __version__

CONNECT_SECONDS = 5.0
NO_WORKER_SECONDS = 600.0


def _run_remote(unit: Callable[[Task], Result], task: Task, version: str) -> Result:
    if version != __version__:
        raise InputError(f"a Dask worker has qcsearch {__version__}, but this run has {version}")
    return unit(task)


def _security(address: str) -> Any:
    """The TLS settings in Dask's configuration, found as a client finds them."""
    from dask import config
    from distributed import Security

    loader = config.get("distributed.client.security-loader", None)
    found = loader and pkgutil.resolve_name(loader)({"address": address})
    return Security(**found) if isinstance(found, dict) else found or Security()


def _lacking(machine: str) -> InputError:
    return InputError(
        f"qcsearch is not installed on {machine}: install version {__version__} there"
    )


def _require_installed(client: Any, address: str) -> None:
    """A scheduler unpacks each unit too, and would answer with pages of traceback."""
    version = partial(pkgutil.resolve_name, "qcsearch.version:__version__")
    try:
        client.run_on_scheduler(version)
    except ImportError:
        raise _lacking(f"the Dask scheduler at {address}") from None
    for worker, answer in client.run(version, on_error="return").items():
        if isinstance(answer, ImportError):
            raise _lacking(f"the Dask worker at {worker}")


async def _greet(address: str, security: Any) -> None:
    """Shake hands first: a client waits for ever on a silent port, or on a malformed address."""
    from distributed import comm

    try:
        async with asyncio.timeout(CONNECT_SECONDS + 1):
            link = await comm.connect(
                address, timeout=CONNECT_SECONDS, **security.get_connection_args("client")
            )
    except TimeoutError:
        raise OSError(f"no answer within {CONNECT_SECONDS:g} s") from None
    link.abort()


@contextmanager
def connect(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: add the extra, as in pip install '.[cluster]'"
        ) from None
    try:
        security = _security(address)
        # In a thread, for a notebook's own event loop may be running in this one.
        helper = ThreadPoolExecutor(1, thread_name_prefix="qcsearch")
        greeting = helper.submit(asyncio.run, _greet(address, security))
        helper.shutdown(wait=False)
        greeting.result()
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False, security=security)
    # Dask answers with TypeError or RuntimeError when the address and the TLS settings disagree.
    except (OSError, ValueError, OverflowError, TypeError, RuntimeError, ImportError) as error:
        cause = str(error) or type(error).__name__
        raise InputError(f"cannot reach the Dask scheduler at {address}: {cause}") from None
    try:
        _require_installed(client, address)
        yield client
    finally:
        client.close()


class ClusterPool(Pool):
    """Keeps every thread of the cluster busy, or `most` threads if that is given."""

    def __init__(self, executor: ThreadPoolExecutor, client: Any, most: int | None) -> None:
        super().__init__(executor, 1)
        self._client, self._most = client, most
        self._threads, self._counted_at = 0, -float("inf")

    def _count_threads(self) -> int:
        if time.monotonic() - self._counted_at > 2:
            with self._naming_faults():
                self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
        return self._threads

    @property
    def size(self) -> int:
        return self._most or max(1, self._count_threads())

    @contextmanager
    def _naming_faults(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker:
            raise InputError(
                "one unit of work killed several Dask workers: check their memory"
            ) from None
        except InputError:
            raise
        except Exception as error:
            if isinstance(error, ImportError) and "qcsearch" in str(error):
                raise _lacking("a Dask worker") from None
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise InputError(
                f"lost the Dask scheduler: {str(error) or type(error).__name__}"
            ) from None

    def _submit(self, unit: Callable[[Task], Result], task: Task, stop: threading.Event) -> Any:
        # Dask looks inside tuples for keys of its own, so the task travels within the function.
        with self._naming_faults():
            return self._client.submit(partial(_run_remote, unit, task, __version__), pure=False)

    def _wait(self, future: Any, cutoff: Deadline) -> list[Any]:
        idle_since, warned = time.monotonic(), False
        with self._naming_faults():
            while True:
                try:
                    return [future.result(timeout=0.25)]
                except TimeoutError:
                    if not cutoff.remaining:
                        return []
                    if self._count_threads():
                        idle_since = time.monotonic()
                idle = time.monotonic() - idle_since
                if idle > NO_WORKER_SECONDS:
                    raise InputError(f"the Dask scheduler has had no workers for {idle:.0f} s")
                if idle > 5 and not warned:
                    warnings.warn(
                        "the Dask scheduler has no workers: waiting for one", stacklevel=1
                    )
                    warned = True

"""The pool of a Dask cluster.

Each Dask thread hands its design to a child process, as the local pool does. So a design that crashes
cannot take the cluster's workers down one after another, and threads do not queue for gmsh.
"""

from __future__ import annotations

import queue
import secrets
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from typing import Any

from shaftfe.errors import InputError, MissingComponentError, ShaftfeError, SolveError
from shaftfe.study.pool import Key, Notify
from shaftfe.study.worker import Crash, Parcel, Worker
from shaftfe.version import __version__

CONNECT_SECONDS = 10
_POLL_SECONDS = 2
_JOBS_A_THREAD = 3

_children: dict[str, tuple[list[Worker], queue.LifoQueue[Worker]]] = {}
"""In a Dask worker: for each study, all its child processes and the idle ones."""


def _solve_on_worker(study: str, version: str, parcel: Parcel, argument: Any) -> Any:
    if version != __version__:
        raise MissingComponentError(
            f"A Dask worker has shaftfe {__version__}, but this is {version}. Install the same on all."
        )
    everyone, idle = _children.setdefault(study, ([], queue.LifoQueue()))
    try:
        child = idle.get_nowait()
    except queue.Empty:
        everyone.append(child := Worker())
    try:
        return child.call(parcel, argument)
    finally:
        idle.put(child)


def _end_children(study: str) -> None:
    if study in _children:
        for child in _children.pop(study)[0]:
            child.close()


class ClusterPool:
    """The workers of a Dask scheduler, reached by its address or through the caller's own client."""

    def __init__(self, address: str | None, client: Any, notify: Notify) -> None:
        try:
            import distributed
        except ImportError as error:
            raise MissingComponentError(
                'A cluster needs Dask, which is not installed. Install it: pip install "dask[distributed]"'
            ) from error
        if client is not None and not isinstance(client, distributed.Client):
            raise InputError(f"client must be a dask.distributed.Client, not {type(client).__name__}.")
        self._owns_client = client is None
        self._client = _connect(str(address)) if client is None else client
        self._notify = notify
        self._study = secrets.token_hex(8)
        self._parcels: dict[str, Any] = {}
        self._flying: dict[Any, tuple[Any, Any, bool]] = {}
        self._threads, self._counted_at = 0, -float("inf")
        self._said_waiting = False

    def map(self, parcel: Parcel, jobs: Iterable[tuple[Key, Any]]) -> Iterator[tuple[Key, Any]]:
        from distributed import KilledWorker

        jobs = iter(jobs)
        while True:
            room = _JOBS_A_THREAD * max(self._thread_count(), 1) - len(self._flying)
            for key, argument in islice(jobs, max(room, 0)):
                self._submit(parcel, key, argument, again=False)
            if not self._flying:
                return
            for future in self._finished():
                key, argument, again = self._flying.pop(future)
                try:
                    result = self._result(future)
                except KilledWorker:
                    # Dask blames every task that a dying worker held, so one verdict proves nothing.
                    if not again:
                        self._submit(parcel, key, argument, again=True)
                        continue
                    result = Crash("The Dask workers that were given it died, again and again.")
                yield key, result

    def close(self) -> None:
        with suppress(Exception):  # The scheduler may be gone, and with it all that there is to tidy.
            if self._client.status == "running":
                self._client.cancel([*self._flying, *self._parcels.values()])
                self._client.run(_end_children, self._study, on_error="ignore", callback_timeout=5)
        if self._owns_client:
            with suppress(Exception):
                self._client.close(timeout=2)

    def _submit(self, parcel: Parcel, key: Any, argument: Any, again: bool) -> None:
        try:
            if parcel.name not in self._parcels:
                # A task, unlike scattered data, is made again if the workers that hold it die.
                self._parcels[parcel.name] = self._client.submit(
                    Parcel, parcel.content, parcel.name, pure=False
                )
            future = self._client.submit(
                _solve_on_worker, self._study, __version__, self._parcels[parcel.name], argument, pure=False
            )
        except Exception as error:
            raise _lost(error) from error
        self._flying[future] = key, argument, again

    def _finished(self) -> list[Any]:
        from distributed import wait

        with suppress(TimeoutError, CancelledError):
            wait(list(self._flying), timeout=_POLL_SECONDS, return_when="FIRST_COMPLETED")
        return [future for future in self._flying if future.done()]

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            return future.result()
        except (ShaftfeError, KilledWorker):
            raise
        except (Exception, CancelledError) as error:
            raise _lost(error) from error
        finally:
            future.release()

    def _thread_count(self) -> int:
        """The cluster's threads, counted again now and then: workers come and go."""
        if time.monotonic() - self._counted_at > _POLL_SECONDS:
            try:
                threads = sum(self._client.nthreads().values())
                if threads > self._threads:
                    self._check_installations()
            except ShaftfeError:
                raise
            except Exception as error:
                raise _lost(error) from error
            if not threads and not self._said_waiting:
                self._notify("The scheduler has no workers. Waiting for one to join; Ctrl-C stops.")
            self._threads, self._counted_at, self._said_waiting = threads, time.monotonic(), not threads
        return self._threads

    def _check_installations(self) -> None:
        from importlib.metadata import PackageNotFoundError, version

        for address, found in self._client.run(version, "shaftfe", on_error="return").items():
            if isinstance(found, PackageNotFoundError):
                raise MissingComponentError(
                    f"The Dask worker at {address} has no shaftfe. Install shaftfe {__version__} there."
                )


def _connect(address: str) -> Any:
    from distributed import Client

    if not address.strip():  # Dask would start a cluster of its own.
        raise InputError("The scheduler's address is empty. Give one such as tcp://127.0.0.1:8786.")
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError, AssertionError) as error:
        raise InputError(f"{address} is not a scheduler's address, such as tcp://127.0.0.1:8786.") from error
    except OSError as error:
        raise MissingComponentError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, or check the address."
        ) from error


def _lost(error: BaseException) -> SolveError:
    return SolveError(
        f"The Dask cluster failed ({type(error).__name__}: {error}). Check that its scheduler runs, and that "
        f"the scheduler and the workers have shaftfe {__version__}."
    )

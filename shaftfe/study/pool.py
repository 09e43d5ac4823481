"""Where designs are solved: the contract of a pool, and the pool of this machine's cores."""

from __future__ import annotations

import math
import os
import queue
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from numbers import Integral
from pathlib import Path
from typing import Any, Protocol, TypeVar

from shaftfe.errors import InputError
from shaftfe.study.worker import Parcel, Worker

Key = TypeVar("Key")
Notify = Callable[[str], None]


class Pool(Protocol):
    def map(self, parcel: Parcel, jobs: Iterable[tuple[Key, Any]]) -> Iterator[tuple[Key, Any]]:
        """Each job's key and result (or `Crash`) as it finishes. Jobs are drawn only as they are needed."""

    def close(self) -> None:
        """Gives up what is unfinished, and ends the processes."""


class LocalPool:
    """Worker processes on this machine, each minded by a thread."""

    def __init__(self, size: int) -> None:
        self._workers = [Worker() for _ in range(size)]
        self._threads = ThreadPoolExecutor(size, "shaftfe-study")
        # Last in, first out: a few jobs go to the workers that are warm, and the others never start.
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)

    def map(self, parcel: Parcel, jobs: Iterable[tuple[Key, Any]]) -> Iterator[tuple[Key, Any]]:
        jobs = iter(jobs)
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        flying = 0
        while True:
            for job in islice(jobs, 2 * len(self._workers) - flying):
                self._threads.submit(self._run, parcel, *job).add_done_callback(finished.put)
                flying += 1
            if not flying:
                return
            yield finished.get().result()
            flying -= 1

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()
        self._threads.shutdown()

    def _run(self, parcel: Parcel, key: Key, argument: Any) -> tuple[Key, Any]:
        worker = self._idle.get()
        try:
            return key, worker.call(parcel, argument)
        finally:
            self._idle.put(worker)


def usable_cores() -> int:
    """The cores that this process may use, within its affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


@dataclass(frozen=True)
class Place:
    """Where to solve: on so many local workers, at a scheduler's address, or through a Dask client."""

    workers: int | None = None
    scheduler: str | None = None
    client: Any = None

    def __post_init__(self) -> None:
        if sum(choice is not None for choice in (self.workers, self.scheduler, self.client)) > 1:
            raise InputError("Give only one of workers, scheduler and client: a cluster has its own workers.")
        if self.workers is not None and (not isinstance(self.workers, Integral) or self.workers < 1):
            raise InputError(f"The number of workers must be a whole number from 1, not {self.workers!r}.")

    @contextmanager
    def pool(self, notify: Notify) -> Iterator[Pool]:
        pool: Pool
        if self.scheduler is None and self.client is None:
            # Far more processes than cores would only fill the memory.
            pool = LocalPool(min(self.workers or usable_cores(), 4 * (os.cpu_count() or 1)))
        else:
            from shaftfe.study.cluster import ClusterPool

            pool = ClusterPool(self.scheduler, self.client, notify)
        try:
            yield pool
        finally:
            pool.close()

"""What `sweep` and `optimize` share: where to solve, and how to show progress."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from shaftfe.cli import common

_SECONDS_BETWEEN_LOG_LINES = 10

WorkersOption = Annotated[
    int | None, typer.Option("--workers", metavar="N", help="Local processes to use. Default: all cores.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Solve on the Dask cluster at this address instead.")
]

Show = Callable[[str], None]


@contextmanager
def voices() -> Iterator[tuple[Show, Show]]:
    """One function for passing progress, and one for notices that stay. A log gets progress now and then."""
    with common.progress() as passing:
        logged_at = -float("inf")

        def progress(message: str) -> None:
            nonlocal logged_at
            passing(message)
            if not sys.stderr.isatty() and time.monotonic() - logged_at >= _SECONDS_BETWEEN_LOG_LINES:
                logged_at = time.monotonic()
                common.tell(message)

        def notify(message: str) -> None:
            passing("")
            common.tell(message)

        yield progress, notify

"""Finds the modules of `verification.problems` and runs them."""

from __future__ import annotations

import importlib
import inspect
import pkgutil
import time
import traceback
from dataclasses import dataclass

from verification import problems
from verification.rows import Row


@dataclass(frozen=True)
class Outcome:
    """The rows of one module. A module that raises, or has no rows, has an `error` and fails."""

    name: str
    title: str
    description: str
    rows: tuple[Row, ...]
    seconds: float
    error: str = ""

    @property
    def misses(self) -> tuple[Row, ...]:
        return tuple(row for row in self.rows if not row.passed)

    @property
    def passed(self) -> bool:
        return not self.error and not self.misses


def module_names() -> list[str]:
    return sorted(found.name for found in pkgutil.iter_modules(problems.__path__) if found.name[0] != "_")


def peer_of(name: str) -> str | None:
    """The other program that a module runs, if any."""
    return getattr(importlib.import_module(f"{problems.__name__}.{name}"), "PEER", None)


def run_module(name: str) -> Outcome:
    start, text, rows = time.perf_counter(), name, []
    try:
        module = importlib.import_module(f"{problems.__name__}.{name}")
        text = inspect.getdoc(module) or name
        for row in module.rows():
            rows.append(row)  # The rows before an error are still reported.
        error = "" if rows else "The module has no rows."
    except Exception:
        error = traceback.format_exc()
    title, _, description = text.partition("\n")
    return Outcome(
        name, title.rstrip("."), description.strip(), tuple(rows), time.perf_counter() - start, error
    )

"""One run of a case: which analyses exist, and each one's result, computed once."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Hashable
from types import ModuleType
from typing import Any, TypeVar

from shaftfe.case import Case

ANALYSES = ("static", "buckling", "modal", "joint", "rotor", "spin", "runup", "fatigue")
"""Each is a module of `shaftfe.analysis` with `missing(case) -> str | None` and `analyse(job)`."""

Progress = Callable[[str], None]
T = TypeVar("T")


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"shaftfe.analysis.{name}")


class Job:
    """Lets one analysis use another's result, or its model, without solving it twice."""

    def __init__(self, case: Case, progress: Progress | None = None) -> None:
        self.case = case
        self.progress: Progress = progress or (lambda message: None)
        self._shared: dict[Hashable, Any] = {}

    def missing(self, name: str) -> str | None:
        """Why the analysis cannot run on this case and which input would enable it, or None if it can."""
        return _module(name).missing(self.case)

    def result(self, name: str) -> Any:
        """The result of an analysis that is not `missing` anything."""

        def analyse() -> Any:
            self.progress(f"Solving: {name}")
            return _module(name).analyse(self)

        return self.shared(name, analyse)

    def shared(self, key: Hashable, build: Callable[[], T]) -> T:
        """What `build` returns, built once in this run."""
        if key not in self._shared:
            self._shared[key] = build()
        return self._shared[key]

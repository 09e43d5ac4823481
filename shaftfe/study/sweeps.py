"""Running a sweep: every design solved once, stored as it comes, and written in a fixed order."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shaftfe.case import Case, dumps_case, with_values
from shaftfe.errors import CaseError, Fault, InputError
from shaftfe.files import PathLike, atomic_path, check_writable, write_bytes
from shaftfe.output.csv_file import csv_line
from shaftfe.output.plot_style import png
from shaftfe.output.units import Units
from shaftfe.study.design_table import DesignTable
from shaftfe.study.luggage import Luggage
from shaftfe.study.pool import Notify, Place
from shaftfe.study.progress import Meter
from shaftfe.study.rows import RowSolver, checked_analyses, column_order, failed_row
from shaftfe.study.space import Space, Vary, design_space
from shaftfe.study.store import Row, Store, fingerprint_of, kept
from shaftfe.study.sweep_figure import has_plot, sweep_figure
from shaftfe.study.variables import designed, layup_cells
from shaftfe.study.worker import Crash, Parcel

_DESIGNS_TRIED_FIRST = 500


@dataclass(frozen=True)
class Sweep:
    """A checked study: all that decides its rows."""

    case: Case
    space: Space
    solver: RowSolver
    fingerprint: str

    @classmethod
    def of(
        cls, case: Case, vary: Vary | None, table: DesignTable | None, only: Iterable[str] | None
    ) -> Sweep:
        """Refuses at once what could never give a useful row."""
        case = with_values(case, {"optimize": None})
        space = design_space(case, vary, table)
        next(_valid_designs(case, space), None)
        analyses = checked_analyses(_valid_designs(case, space), only)
        files = Luggage.of_study(case, space.variables)
        fingerprint = fingerprint_of(dumps_case(case), space, analyses, files.checksums)
        return cls(case, space, RowSolver(analyses, files), fingerprint)

    def fill(self, store: Store, place: Place, progress: Notify, notify: Notify) -> None:
        """Solves the designs that the store lacks."""
        meter = Meter(self.space.size, store.finished, progress)

        def keep(index: int, row: Row) -> None:
            store.add(index, row)
            meter.advance()

        def jobs() -> Iterator[tuple[tuple[int, Row], Case]]:
            for index in (index for index in range(self.space.size) if index not in store):
                values, cells = self.space.values(index), self.space.cells(index)
                try:
                    design = designed(self.case, values)
                except CaseError as error:
                    keep(index, cells | failed_row(error))
                else:
                    yield (index, cells | layup_cells(design, values)), design

        with place.pool(notify) as pool:
            for (index, cells), result in pool.map(Parcel.of(self.solver), jobs()):
                keep(index, cells | (failed_row(result) if isinstance(result, Crash) else result))

    def store(self, table: PathLike | None, notify: Notify) -> AbstractContextManager[Store]:
        beside = None if table is None or is_stream(Path(table)) else Path(table)
        return kept(beside, self.fingerprint, self.space.size, notify)


def is_stream(table: Path) -> bool:
    """A pipe or a device has no place beside it for the store or the plot."""
    return (table.exists() and not table.is_file()) or table.absolute().parent in (
        Path("/dev"),
        Path("/dev/fd"),
    )


@dataclass(frozen=True)
class Tally:
    """How a sweep's designs ended."""

    statuses: Counter[str]
    passed: int
    judged: int
    warned: int
    first_warning: Row | None
    first_failure: Row | None

    @classmethod
    def of(cls, rows: Iterable[Row]) -> Tally:
        counts: Counter[str] = Counter()
        statuses: Counter[str] = Counter()
        first: dict[str, Row] = {}
        for row in rows:
            statuses[row["status"]] += 1
            counts["judged"] += row.get("passed") is not None
            for column in (column for column in ("passed", "warnings", "reason") if row.get(column)):
                counts[column] += 1
                first.setdefault(column, row)
        found = counts["passed"], counts["judged"], counts["warnings"]
        return cls(statuses, *found, first.get("warnings"), first.get("reason"))


@dataclass(frozen=True)
class Outputs:
    """The files that a sweep is to write."""

    table: PathLike | None
    plot: PathLike | None

    def check(self, sweep: Sweep, inputs: Iterable[Any]) -> None:
        """Refuses, before any work, what could not be written or would replace one of the inputs."""
        given = (*inputs, sweep.case.source, *sweep.solver.luggage.files)
        taken = {Path(path).resolve() for path in given if isinstance(path, str | os.PathLike)}
        for path in (path for path in (self.table, self.plot) if path is not None):
            check_writable(path)
            if Path(path).resolve() in taken:
                raise InputError(f"The sweep already uses {path}. Write to another file.")
            taken.add(Path(path).resolve())
        if self.plot is not None and Path(self.plot).suffix.lower() != ".png":
            raise InputError(f"A plot is a PNG file, but {self.plot} does not end in .png.")
        if self.plot is not None and not has_plot(sweep.space):
            raise InputError("Only a sweep over one or two variables has a plot. Do not ask for one.")

    def write_table(self, store: Store) -> list[str]:
        """Streams the rows from the store, so that memory holds one at a time. Returns the columns."""
        columns = column_order({name: None for row in store.rows() for name in row})
        if self.table is not None:
            with (
                atomic_path(self.table) as temporary,
                temporary.open("w", encoding="utf-8", newline="") as file,
            ):
                file.write(csv_line(columns))
                file.writelines(csv_line(map(row.get, columns)) for row in store.rows())
        return columns

    def write_plot(self, sweep: Sweep, store: Store, units: str = "metric") -> bool:
        """False if no plot was asked for, or if no design has results."""
        if self.plot is None:
            return False
        figure = sweep_figure(sweep.case, sweep.space, store.rows(), Units(units))
        if figure is not None:
            write_bytes(self.plot, png(figure))
        return figure is not None


def _valid_designs(case: Case, space: Space) -> Iterator[Case]:
    """The valid ones among some designs spread over the space. If a small sweep has none, it is refused."""
    errors = []
    tried = min(space.size, _DESIGNS_TRIED_FIRST)
    for number in range(tried):
        try:
            yield designed(case, space.values(number * (space.size - 1) // max(tried - 1, 1)))
        except CaseError as error:
            errors.append(error)
    if len(errors) == space.size:
        heading = Fault("", "No design of the sweep is valid. The first has this fault:")
        raise CaseError(heading, *errors[0].faults, source=case.source)

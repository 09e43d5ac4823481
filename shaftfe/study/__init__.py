"""Design studies: sweeps and optimisation, on this machine's cores or on a Dask cluster.

Every worker process imports this package, so it imports nothing slow itself.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shaftfe.case import Case
    from shaftfe.files import PathLike
    from shaftfe.study.optimizing.optimum import Optimum
    from shaftfe.study.sweeping.design_table import DesignTable
    from shaftfe.study.sweeping.space import Vary

__all__ = ["optimize", "sweep"]


def sweep(
    case: Case | PathLike,
    vary: Vary | None = None,
    *,
    designs: DesignTable | None = None,
    only: Iterable[str] | None = None,
    out: PathLike | None = None,
    plot: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    client: Any = None,
    progress: Callable[[str], None] | None = None,
) -> list[dict[str, Any]]:
    """Solve every combination of some values of a case, and return one record a design.

    `vary` maps dotted keys to SI values, or to text such as "80:120:10 mm". A tuple of keys moves together,
    and "-key" takes the negatives. `designs` is a CSV file, or records, with one design a row.
    `out` names a CSV file to write, and lets an interrupted sweep resume. `plot` names a PNG file.
    The work goes to `workers` local processes (default: all cores), or to Dask's `scheduler` or `client`.
    """
    from shaftfe.case import as_case
    from shaftfe.study.pool import Place
    from shaftfe.study.sweeping.outputs import Outputs
    from shaftfe.study.sweeping.sweep import Sweep

    show = progress or _silence
    place = Place(workers, scheduler, client)
    study = Sweep.of(as_case(case), vary, designs, only)
    outputs = Outputs(out, plot)
    outputs.check(study, [case, designs])
    with study.store(out, show) as store:
        study.fill(store, place, show, show)
        columns = outputs.write_table(store)
        outputs.write_plot(study, store)
        return [{name: row.get(name) for name in columns} for row in store.rows()]


def optimize(
    case: Case | PathLike,
    *,
    out: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    client: Any = None,
    progress: Callable[[str], None] | None = None,
) -> Optimum:
    """Search for the best design that meets the case's requirements, as its `[optimize]` table asks.

    Check `feasible` in the result: where no design passes, it holds the nearest one.
    `out` names a folder to write the design and its report to, and lets an interrupted search resume.
    The work goes to `workers` local processes (default: all cores), or to Dask's `scheduler` or `client`.
    """
    from shaftfe.case import as_case
    from shaftfe.study.optimizing.optimum import check_destination
    from shaftfe.study.optimizing.problem import Problem
    from shaftfe.study.pool import Place

    show = progress or _silence
    place, problem = Place(workers, scheduler, client), Problem.of(as_case(case))
    if out is not None:
        check_destination(out)
    with problem.store(out, show) as store:
        optimum = problem.solve(store, place, show, show)
        if out is not None:
            optimum.write(out)
    return optimum


def _silence(message: str) -> None:
    pass

"""`runup`: the whirl while the speed passes through the critical speeds, on the beam."""

from __future__ import annotations

from shaftfe.analysis.job import Job
from shaftfe.analysis.rotor import no_rotor
from shaftfe.analysis.rotor_results import RunupResult
from shaftfe.case import Case


def missing(case: Case) -> str | None:
    """Why the analysis cannot run, and which input would enable it."""
    if case.runup is None:
        return "there is no run-up: give runup.acceleration"
    given = case.loads.eccentricity
    eccentric = any(point.eccentricity for point in given) if isinstance(given, tuple) else given
    if not eccentric and not any(unbalance.magnitude for unbalance in case.unbalances):
        return "nothing drives the whirl: give loads.eccentricity or an [[unbalance]]"
    return no_rotor(case)


def analyse(job: Job) -> RunupResult:
    from shaftfe.analysis.whirl.runup import solve_runup

    return solve_runup(job)

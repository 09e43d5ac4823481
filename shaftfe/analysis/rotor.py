"""`rotor`: whirl against speed, critical speeds, unbalance response and stability, on the beam."""

from __future__ import annotations

from shaftfe.analysis.job import Job
from shaftfe.analysis.rotor_results import RotorResult
from shaftfe.case import Case
from shaftfe.models.beam.supports import unsupported


def missing(case: Case) -> str | None:
    """Why the analysis cannot run, and which input would enable it."""
    if case.loads.speed is None:
        return "there is no operating speed: give loads.speed"
    return no_rotor(case)


def no_rotor(case: Case) -> str | None:
    """Why no speed would make the case a rotor."""
    if case.mesh.file:
        return "no beam describes the shape in mesh.file: leave it out to run the plain tube as a rotor"
    return unsupported(case)


def analyse(job: Job) -> RotorResult:
    from shaftfe.analysis.whirl.rotor import solve_rotor

    return solve_rotor(job)

"""Fatigue life under a duty, from the S-N curves that the case gives."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from shaftfe.analysis.fatigue_results import FatigueResult
    from shaftfe.analysis.job import Job
    from shaftfe.case import Case


def missing(case: Case) -> str | None:
    from shaftfe.case.fatigue import materials_in_use

    has_curves = any(case.materials[name].sn for name in materials_in_use(case))
    if case.fatigue is None:
        return "The case has no duty. Add [[fatigue.duty]]" + ("." if has_curves else " and S-N curves.")
    if case.fatigue.torque_life:
        return None
    if not has_curves:
        return "No S-N data means no life. Give a material an sn curve, or add [fatigue.torque_life]."
    if case.mesh.file:
        return "S-N curves are judged on the [tube], not on a mesh file. Leave out mesh.file."
    return None


def analyse(job: Job) -> FatigueResult:
    from shaftfe.analysis.fatigue_life import assess

    return assess(job)

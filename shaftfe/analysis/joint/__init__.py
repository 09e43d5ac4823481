"""The joint study: the stresses, stiffness and strength of each bonded joint, from a solid model."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from shaftfe.analysis.job import Job
    from shaftfe.analysis.joint.results import JointResult
    from shaftfe.case import Case


def missing(case: Case) -> str | None:
    return None if case.joint else "there is no joint: add a [joint] table"


def analyse(job: Job) -> JointResult:
    from shaftfe.analysis.joint.ends import study_ends

    return study_ends(job)

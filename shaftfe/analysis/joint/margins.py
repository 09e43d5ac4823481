"""The reserve factors of the joints' bonds, tubes and sleeves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from shaftfe.analysis.job import Job
from shaftfe.analysis.joint.advice import MESH_ERROR_LIMIT, NEEDED_STRENGTHS
from shaftfe.analysis.joint.refinement import Solved, finer_meshes, solved_meshes
from shaftfe.analysis.joint.results import JOINT_PARTS, Limit
from shaftfe.analysis.joint.strength import averaging_range, first_failure
from shaftfe.analysis.local_moments import LocalMoments, split_loads
from shaftfe.analysis.margin import Margin
from shaftfe.analysis.tube_jobs import TubeJob, tube_jobs
from shaftfe.case.load_state import LoadState
from shaftfe.message import Text, warning

_SETTLED = 0.02
"""The change of a reserve factor between two meshes that needs no finer one."""

_Split = tuple[LoadState, LoadState]
"""The loads that grow, and those that are held."""


def joint_margins(job: Job, states: Sequence[LoadState], moments: LocalMoments) -> list[Margin]:
    """Each part of each tube, at its weaker end."""
    return [
        replace(margin, tube=tube.number)
        for tube in tube_jobs(job, bonded=True)
        for margin in _of_tube(tube, states, moments)
    ]


def _of_tube(tube: TubeJob, states: Sequence[LoadState], moments: LocalMoments) -> list[Margin]:
    if tube.misfit:
        return [Margin(part, None, reason=tube.misfit) for part in JOINT_PARTS]
    job, seen = tube.job, set()
    margins: dict[str, list[Margin]] = {part: [] for part in JOINT_PARTS}
    for end in job.case.joints:
        growing, held = (float(f"{moment:.9g}") for moment in moments.in_joint(tube.segments, end))
        whole = replace(states[0], bending_moment=states[0].bending_moment + growing + held)
        fine = solved_meshes(job, end, whole)[-1]
        if (key := (fine.solid, round(growing, 6), round(held, 6))) in seen:
            continue
        seen.add(key)
        tried = tuple(pair for state in states for pair in split_loads(state, growing, held))
        for part in JOINT_PARTS:
            evaluate = partial(_refined, job, end, part, whole, tried)
            margins[part].append(job.shared((_margin, end, part, tried), evaluate))
    return [min(own, key=lambda m: -1.0 if m.factor is None else m.factor) for own in margins.values() if own]


def _refined(job: Job, end: str, part: str, loads: LoadState, states: Sequence[_Split]) -> Margin:
    """The meshes are refined for the bond's stresses. A factor that has not settled on them takes a finer."""
    for coarse, fine in finer_meshes(job, end, loads):
        margin = _margin(job, end, part, coarse, fine, states)
        if (margin.mesh_error or 0.0) <= max(_SETTLED, job.case.mesh.tolerance):
            break
    return margin


def _margin(job: Job, end: str, part: str, coarse: Solved, fine: Solved, states: Sequence[_Split]) -> Margin:
    def limit(solved: Solved, loads: _Split) -> Limit | None:
        return first_failure(job.case, solved, part, *loads)

    limits = [(found, loads) for loads in states if (found := limit(fine, loads))]
    if not limits:
        return Margin(part, None, reason=f"it needs {NEEDED_STRENGTHS[part]}")
    found, loads = min(limits, key=lambda pair: pair[0].torque_Nm)
    if (factor := found.torque_Nm) == math.inf:
        return Margin(part, factor)
    before = limit(coarse, loads)
    error = abs(before.torque_Nm / factor - 1) if before and factor else None
    values = {"end": end, "ply": f"ply {found.ply}, " * bool(found.ply), "s": found.from_tube_end_m}
    place = Text("{end} end, {ply}{s:length.3} from the tube's end: {mode}", mode=found.mode, **values)
    text = (
        "The reserve factor of the joint's {part} changed by {error:.1%} on the last mesh. "
        "Raise joint.refinement, to 1.3 for example."
    )
    coarse_mesh = (error or 0.0) > MESH_ERROR_LIMIT
    warnings = (
        (warning("joint_mesh_error", text, part=part.partition("_")[0], error=error),) if coarse_mesh else ()
    )
    spread = averaging_range(job.case, fine, part, [loads])
    return Margin(part, factor, place, mesh_error=error, warnings=warnings, averaging=spread)

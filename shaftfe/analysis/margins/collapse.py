"""The reserve factor on the collapse of the imperfect shaft."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from shaftfe.analysis.buckling_margins import cardan_helix
from shaftfe.analysis.collapse import named_loading, shell_warnings
from shaftfe.analysis.collapse.results import LIMITS
from shaftfe.analysis.job import Job
from shaftfe.analysis.linear_margin import held_by_tension
from shaftfe.analysis.local_moments import LocalMoments
from shaftfe.analysis.margin import Margin
from shaftfe.analysis.margins.ply import ply_margins
from shaftfe.case.load_state import MECHANICAL, LoadState
from shaftfe.message import joined


def collapse_margins(job: Job, states: Sequence[LoadState], moments: LocalMoments) -> list[Margin]:
    """The states' bending moment holds the greatest of the local moments already."""
    margins = [_margin(job, state) for state in states]
    if job.case.loads.cardan_angle and (helix := cardan_helix(job.case, states[0])):
        margins.append(replace(helix, mode="collapse"))
    return [min(margins, key=lambda margin: -1.0 if margin.factor is None else margin.factor)]


def _margin(job: Job, loads: LoadState) -> Margin:
    from shaftfe.analysis.collapse.solving import Loading, solve_path

    growing, held = loads.only(*MECHANICAL), loads.without(*MECHANICAL)
    if not loads.only("torque", "bending_moment") and loads.axial_force >= 0:
        return _without_buckling(job, loads, "")
    mesh = job.source.shell(symmetry=False if loads.bending_moment else None)
    if reason := held_by_tension(job, [loads.without("speed")], mesh):
        return _without_buckling(job, loads, reason)
    loading, size = Loading("the combined loads", growing, held), 1.0
    if len(growing.names) == 1:  # It is one of the paths of `collapse`, which the run may have already.
        (size,) = growing.sizes().values()
        names = {"torque": "positive" if size > 0 else "negative", "axial_force": "compression"}
        loading = Loading(*named_loading(names.get(growing.names[0], "bending"), held)[:2], held)
    path, warnings, *_ = solve_path(job, loading)
    warnings = (*shell_warnings(job), *warnings)
    if path.load is None or path.limited_by is None:
        return Margin("collapse", None, reason="its path stopped converging", warnings=warnings)
    location = joined([LIMITS[path.limited_by], path.location], ", ")
    return Margin("collapse", path.load / abs(size), location, mesh_error=path.mesh_error, warnings=warnings)


def _without_buckling(job: Job, loads: LoadState, reason: str) -> Margin:
    """No buckle grows, so only the plies limit the loads."""
    (ply,) = ply_margins(job, [loads], LocalMoments.none(job.case))
    if ply.factor is None:
        return Margin("collapse", math.inf, reason=reason, warnings=shell_warnings(job))
    return replace(ply, mode="collapse", location=joined([LIMITS["ply_failure"], ply.location], ", "))

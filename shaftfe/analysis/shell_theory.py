"""Whether shell theory is within 2% of three-dimensional elasticity on a shaft's walls.

An infinitely long tube gives an estimate in milliseconds. Buckling also depends on the ends, so a doubtful
estimate of it is settled by the solid on its first mesh: on the shaft itself, or on a plain tube of each
doubtful wall if the shaft is no solid of revolution.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from shaftfe.analysis.buckling_search import BucklingProblem, Compression, Torque
from shaftfe.analysis.job import Job
from shaftfe.analysis.refinement import converge
from shaftfe.case import Case, MeshOptions, Supports, Tube
from shaftfe.case.load_state import NO_LOADS
from shaftfe.laminate import Laminate
from shaftfe.message import Text
from shaftfe.models.restraint import lateral_freedoms
from shaftfe.models.short_waves import WallSize
from shaftfe.models.sources.base import MeshSource

THEORY_ERROR = 0.02
"""How far shell theory may be off. At the ends a shell is too stiff, which adds about the wall's thickness
over the length to its error on an infinitely long tube, and twice that with a free end."""

_BEYOND_DOUBT = 0.05
"""A buckling load with a larger estimate of its error is not worth measuring."""

_STIFFENS, _SOFTENS, _FREE_END = 2.0, 0.5, 3.0
"""The ends may raise, or lower, the shell's buckling load by so many times their zone's share of the length.
A free end counts more, since the buckle peaks there. All three were found on random walls: see solid.md."""

_FREE_EDGE = 0.3
"""A bent tube may buckle at a free edge. That adds about this many times its zone over the radius."""

_MEASURED_ERROR = 0.018
"""It leaves room for the mesh error of the solid that measures."""

_TORQUE, _FORCE = "buckling torque", "buckling force"


def stiffness_doubt(source: MeshSource) -> Text | None:
    return _estimated(source, ["natural frequencies", "torsional stiffness"])


def force_doubt(source: MeshSource) -> Text | None:
    """For a shaft that nothing compresses, whose buckling force has no part in the choice of model."""
    if _is_compressed(source.case) or not _suspects(source, _FORCE):
        return None
    return _estimated(source, [_FORCE]) or Text("the wall is thick for so short a shell")


def buckling_doubt(job: Job, *, has_solid: bool) -> Text | None:
    """The force counts only if a load compresses the shaft."""
    source, results = job.source, [_TORQUE, *[_FORCE] * _is_compressed(job.case)]
    if doubt := _estimated(source, results, _BEYOND_DOUBT):
        return doubt
    itself = has_solid and not any(lateral_freedoms(job.case))
    for result in results:
        for wall in _suspects(source, result):
            if (error := abs(_measured(job, None if itself else wall, result))) > _MEASURED_ERROR:
                return Text("the shell is {error:.1%} off in the {result}", error=error, result=result)
    return None


def bending_error(source: MeshSource) -> float:
    """About how far off the shell's buckling moment is. Of the ends, only a free one adds to it."""
    edge = _FREE_EDGE * ("free" in source.case.ends)
    errors = (
        abs(own.under_bending) + edge * _end_zone(wall.laminate) / min(wall.radii)
        for wall, own in source.shell_errors
    )
    return max(errors, default=0.0)


def _estimated(source: MeshSource, results: Sequence[str], limit: float = THEORY_ERROR) -> Text | None:
    length = source.case.longest_tube / (2 if "free" in source.case.ends else 1)
    errors = [
        (max(high + wall.laminate.thickness / length, -low), result, wall.name)
        for wall, own in source.shell_errors
        for result in results
        for low, high in [own[result]]
    ]
    error, result, name = max(errors, default=(0.0, "", ""))
    if error <= limit:
        return None
    text = "shell theory may be {error:.1%} off in the {result} with {wall}"
    return Text(text, error=error, result=result, wall=f"the wall of {name}" if name else "this wall")


def _suspects(source: MeshSource, result: str) -> list[WallSize]:
    """The walls on which the ends may take the error beyond its limit."""
    weight, walls = (_FREE_END if "free" in source.case.ends else 1) / source.case.longest_tube, []
    for wall, errors in source.shell_errors:
        ends, (low, high) = weight * _end_zone(wall.laminate), errors[result]
        thick = (wall.laminate.thickness / min(wall.radii)) ** 2  # The order of the terms that a shell drops.
        if max(_STIFFENS * ends + thick + high, _SOFTENS * ends - low) > THEORY_ERROR:
            walls.append(wall)
    return walls


def _end_zone(laminate: Laminate) -> float:
    """Stresses that a shell cannot represent die out over about t sqrt(E / G) / 2 (Horgan, 1972)."""
    return max(math.sqrt(3 * laminate.ABD(0.5)[3, 3] / laminate.shear(0.5)[0, 0]), laminate.thickness)


def _plain_tube(case: Case, wall: WallSize) -> Case:
    """One wall alone, as long as the shaft. If the shaft has a free end, it is a cantilever."""
    tube = Tube(length=case.longest_tube, mean_diameter=2 * min(wall.radii), plies=wall.laminate.plies)
    ends: Any = ("clamped", "free") if "free" in case.ends else case.ends
    return Case.model_construct(None, materials=case.materials, tube=(tube,), supports=Supports(ends=ends))


def _measured(job: Job, wall: WallSize | None, result: str) -> float:
    """The shell's load over the solid's, less one, with no other load, and on the default meshes."""

    def measure() -> float:
        case, default = _plain_tube(job.case, wall) if wall else job.case, MeshOptions()
        own = (
            job
            if case is job.case and case.mesh == default
            else Job(case.model_copy(update={"mesh": default}))
        )
        kind = Torque if result == _TORQUE else Compression
        problem: BucklingProblem = kind(own.source.short_waves, NO_LOADS)
        shell, solid = converge(problem, own.source.shell(), default.tolerance), own.solid(grouped=True)
        solid = solid.resolving(problem.waves(shell.answer)) or solid
        exact = problem.values(problem.solve(solid.model))
        return max((shell.values[name] / load - 1 for name, load in exact.items()), key=abs)

    return job.shared((_measured, wall, result), measure)


def _is_compressed(case: Case) -> bool:
    forces = [case.loads.axial_force, *(own.axial_force for own in case.load_cases)]
    return any((force or 0.0) < 0 for force in forces)

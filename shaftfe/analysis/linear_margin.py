"""The factor on all the loads together at which a perfect shaft buckles."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from shaftfe.analysis.buckling import BUCKLING
from shaftfe.analysis.buckling_search import FACTOR, Modes, Together
from shaftfe.analysis.job import Job
from shaftfe.analysis.margin import Margin
from shaftfe.analysis.model_choice import choose_model, model_name, solid_instead
from shaftfe.analysis.refinement import Converged, converge
from shaftfe.analysis.shell_theory import bending_error
from shaftfe.analysis.slight_bending import slightly_bent
from shaftfe.analytical.shaft import BeamShaft
from shaftfe.case import Case
from shaftfe.case.load_state import MECHANICAL, LoadState
from shaftfe.message import Message, note, warning
from shaftfe.models.discretisation import Discretisation
from shaftfe.models.model import Model

_ALL_AROUND = ", with the bending's peak stress taken all around"
_THICK_WHEN_BENT = (
    "The reserve factor on buckling may be about {error:.1%} off, because the bending buckles the wall in "
    "waves that are too short for shell theory."
)
_SUSPECT = 0.015
"""The estimate of the shell's error from which a bent wall is solved as a solid."""
_STRAIN_LIMIT = 0.05
"""If tension keeps the wall stable up to this axial strain, its buckling load is taken to have no bound."""


def linear_margin(
    job: Job, states: Sequence[LoadState], straight: float | None = None, column: bool = False
) -> Margin:
    """`straight` is the factor without the bending. As a `column`, it is the beam that buckles."""
    loads = states[0]
    if not loads.only(*MECHANICAL) or (not loads.only("torque", "bending_moment") and loads.axial_force > 0):
        return Margin("buckling", math.inf)
    mesh, warnings = (
        (job.beam(), ()) if column else choose_model(job, buckling=True, whole=bool(loads.bending_moment))
    )
    solved = not column and loads == job.loads.only(*BUCKLING.loads)
    if solved and loads.without("temperature_change").names == ("torque",):
        result = job.result(BUCKLING)
        sides = [result.positive if state.torque > 0 else result.negative for state in states]
        mode = min(sides, key=lambda side: side.load)
        return Margin(
            "buckling", mode.load / abs(loads.torque), _location(mode.waves), mesh_error=mode.mesh_error
        )
    found = _on_one_sector(job, states, straight) if loads.bending_moment else None
    if found:
        return _margin(found, warnings)
    if reason := held_by_tension(job, states, mesh):
        return Margin("buckling", math.inf, reason=reason)
    return _solved(job, states, mesh, straight, warnings)


def _solved(
    job: Job,
    states: Sequence[LoadState],
    mesh: Discretisation[Model],
    straight: float | None,
    warnings: tuple[Message, ...],
) -> Margin:
    """Where the bending governs, the solid takes over from a shell that is inaccurate in its short waves."""
    problem = Together(job.source.short_waves, states, straight, tension_ceiling(job, states[0]))
    found = converge(problem, mesh, job.case.mesh.tolerance)
    margin, moment, kind = _margin(found, warnings), states[0].bending_moment, found.model.buckling_when_bent
    if not (moment and kind):
        return margin
    if kind == "coupled harmonics" and not problem.is_coupled:
        return replace(margin, location=margin.location + _ALL_AROUND, at_least=True)
    mode = found.answer[FACTOR]
    loss = 1 - mode.load / (straight or math.inf)
    if loss > 0.1:
        margin = replace(margin, location="the wall, on the side that the bending compresses")
    if (mode.waves or 0) <= 1:
        margin = replace(margin, notes=_tipping(job.case, mode.load * moment, loss))
    if kind != "whole mesh" or warnings:
        return margin
    if (error := min(2 * loss, 1) * bending_error(job.source)) <= _SUSPECT:
        return margin
    if solid_instead(job):
        exact = _solved(job, states, job.solid(grouped=True), straight, ())
        if not exact.at_least:
            return exact
    doubt = warning("thick_wall", _THICK_WHEN_BENT, error=error)
    return replace(margin, warnings=(*margin.warnings, doubt))


def _tipping(case: Case, moment: float, loss: float) -> tuple[Message, ...]:
    """Linear buckling takes a bent shaft as straight, and so lets it tip over sideways as a deep beam does.

    It would at pi sqrt(EI GJ) / L between pins. A round shaft does not, because it bends as much either way.
    """
    shaft = BeamShaft.of(case)
    turn, twist = (
        moment * float(shaft.width @ (1 / own)) for own in (shaft.section.EI, shaft.section.rod[:, 1, 1])
    )
    if min(loss, turn * twist / math.pi**2) <= _SUSPECT:
        return ()
    text = (
        "At a reserve factor on buckling, the bending would turn the shaft's ends by {turn:angle.2} against "
        "each other. Linear theory leaves that deflection out, and so the factor may be too low."
    )
    return (note("large_bending", text, turn=math.degrees(turn)),)


def _margin(found: Converged[Model, Modes], warnings: tuple[Message, ...]) -> Margin:
    mode, error = found.answer[FACTOR], found.errors.get(FACTOR)
    return Margin(
        "buckling", mode.load, _location(mode.waves), mesh_error=error, warnings=(*warnings, *found.warnings)
    )


def _on_one_sector(
    job: Job, states: Sequence[LoadState], guess: float | None
) -> Converged[Model, Modes] | None:
    """The factor on loads with a bending moment, if that is too slight to need the whole shell."""
    waves, tolerance, mesh = (
        job.source.short_waves,
        job.case.mesh.tolerance,
        choose_model(job, buckling=True)[0],
    )
    if model_name(job, buckling=True) != "shell" or not (states[0].torque or states[0].axial_force < 0):
        return None
    straight = [state.without("bending_moment") for state in states]
    if not mesh.model.separates_waves or held_by_tension(job, straight, mesh):
        return None
    found = converge(Together(waves, straight, guess, tension_ceiling(job, states[0])), mesh, tolerance)
    return slightly_bent(Together(waves, states), found, tolerance)


def held_by_tension(job: Job, states: Sequence[LoadState], mesh: Discretisation[Model]) -> str | None:
    """Why no multiple of the loads buckles the shaft, if their tension sees to that."""
    limit = _strain_limit(job, states[0])
    if not (limit and Together(job.source.short_waves, states).is_stable(mesh.model, limit)):
        return None
    return f"the tension keeps the shaft from buckling, up to a strain of {_STRAIN_LIMIT:.0%}"


def _strain_limit(job: Job, loads: LoadState) -> float | None:
    """The factor on the loads at which their tension reaches the limit of strain, if they have any."""
    stiffness = min(2 * math.pi * min(wall.radii) * wall.laminate.ABD()[0, 0] for wall in job.source.walls)
    return _STRAIN_LIMIT * stiffness / loads.axial_force if loads.axial_force > 0 else None


def tension_ceiling(job: Job, loads: LoadState) -> float | None:
    """The shaft is known to buckle below the limit of strain. This leaves room for another mesh."""
    limit = _strain_limit(job, loads)
    return limit and 2 * limit


def _location(waves: int | None) -> str:
    if waves == 1:
        return "the whole shaft, as a column"
    return f"the wall, with {waves} circumferential waves" if waves else "the wall, in short rings"

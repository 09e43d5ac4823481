"""The reserve factors on linear buckling, and on the flattening of a bent tube.

Spin puts the wall in hoop tension, which only raises a buckling load. So the shaft is worst at rest.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from shaftfe.analysis.buckling import BUCKLING
from shaftfe.analysis.buckling_search import FACTOR, Modes, Together
from shaftfe.analysis.job import Job
from shaftfe.analysis.knock_down import load_ratio, range_warnings
from shaftfe.analysis.local_moments import LocalMoments
from shaftfe.analysis.margin import Margin
from shaftfe.analysis.model_choice import choose_model, model_name, solid_instead
from shaftfe.analysis.refinement import Converged, converge
from shaftfe.analysis.shell_theory import bending_error
from shaftfe.analysis.slight_bending import slightly_bent
from shaftfe.analysis.tube_jobs import tube_jobs
from shaftfe.analytical.column_buckling import cardan_torque
from shaftfe.analytical.flattening import flattening_moment
from shaftfe.analytical.knock_down import nasa_factor
from shaftfe.analytical.shaft import BeamShaft
from shaftfe.case import Case
from shaftfe.case.load_state import MECHANICAL, LoadName, LoadState
from shaftfe.message import Message, warning
from shaftfe.models.discretisation import Discretisation
from shaftfe.models.model import Model
from shaftfe.models.short_waves import Dispersion
from shaftfe.models.solid.infinite import InfiniteSolid

_BY_NASA = "the wall, with the knock-down factors of NASA SP-8007"
_ALL_AROUND = ", with the bending's peak stress taken all around"
_THICK_WHEN_BENT = (
    "The reserve factor on buckling may be about {error:.1%} off, because the bending buckles the wall in "
    "waves that are too short for shell theory."
)
_SUSPECT = 0.015
"""The estimate of the shell's error from which a bent wall is solved as a solid."""
_STRAIN_LIMIT = 0.05
"""If tension keeps the wall stable up to this axial strain, its buckling load is taken to have no bound."""


def flattens(job: Job, loads: LoadState) -> bool:
    return bool(loads.bending_moment) and model_name(job, buckling=True) != "beam"


def buckling_margins(job: Job, states: Sequence[LoadState], moments: LocalMoments) -> list[Margin]:
    """Each tube's, and those of a line that buckles as a whole."""
    margins = []
    for tube in tube_jobs(job):
        own = _of_tube(tube.job, tuple(states), *moments.in_segments(tube.segments))
        if "cardan_moment" in moments.causes and (helix := cardan_helix(tube.job.case, states[0])):
            own[0] = min(own[0], _own_factor(job, helix), key=lambda margin: margin.factor or 0.0)
        margins += [replace(margin, tube=tube.number) for margin in own]
    if job.case.cuts:
        straight = [state.without("speed", "bending_moment") for state in states]
        margins.append(_own_factor(job, _linear(job, straight, column=True)))
    return margins


def _of_tube(job: Job, states: tuple[LoadState, ...], growing: float, held: float) -> list[Margin]:
    """A moment that varies along the tube adds its load ratio, which is on the safe side."""

    def linear(left_out: tuple[LoadName, ...], straight: float | None = None) -> tuple[Margin, Margin]:
        """Of the perfect tube, and with the knock-down."""
        own = tuple(state.without(*left_out) for state in states)
        perfect = job.shared((_linear, own), lambda: _linear(job, own, straight))
        return perfect, _knocked_down(job, own, perfect)

    perfect, straight = linear(("speed", "bending_moment"))
    if model_name(job, buckling=True) == "beam":  # A round beam does not buckle under a bending moment.
        return [straight]
    if not flattens(job, states[0]):
        return [_with_moments(job, straight, growing, held)]
    bent = linear(("speed",), perfect.factor)[1] if straight.factor else straight
    flattening = flattening_margin(job, states[0], straight)
    return [_with_moments(job, margin, growing, held) for margin in (bent, flattening)]


def _with_moments(job: Job, margin: Margin, growing: float, held: float) -> Margin:
    if not (margin.factor and (growing or held)):
        return margin
    limit, name = _flattening_limit(job)
    ratio = 1 / margin.factor + growing / limit
    factor = 0.0 if held >= limit else (1 - held / limit) / ratio if ratio else math.inf
    if factor < math.inf == margin.factor:
        return Margin(margin.mode, factor, f"{name}, which the bending flattens")
    return replace(margin, factor=factor)


def cardan_helix(case: Case, loads: LoadState) -> Margin | None:
    """A Cardan joint's torque buckles a slender tube sooner than that of the models' own ends."""
    if not loads.torque:
        return None
    shaft = BeamShaft.of(case)
    alone = cardan_torque(shaft, math.inf, 0.0) / abs(loads.torque)
    euler = math.pi**2 / (shaft.length * float(shaft.width @ (1 / shaft.section.EI)))
    # The factor f solves f = alone sqrt(1 + f force / euler).
    half = alone**2 * min(loads.axial_force, 0.0) / euler / 2
    return Margin(
        "buckling", half + math.hypot(half, alone), "a helix between Cardan joints, by a closed form"
    )


def _linear(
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
    margin, kind = _margin(found, warnings), states[0].bending_moment and found.model.buckling_when_bent
    if kind == "coupled harmonics" and not problem.is_coupled:
        return replace(margin, location=margin.location + _ALL_AROUND, at_least=True)
    loss = 1 - found.values[FACTOR] / (straight or math.inf) if kind else 0.0
    if loss > 0.1:
        margin = replace(margin, location="the wall, on the side that the bending compresses")
    if (
        kind != "whole mesh"
        or warnings
        or (error := min(2 * loss, 1) * bending_error(job.source)) <= _SUSPECT
    ):
        return margin
    if (
        solid_instead(job)
        and not (exact := _solved(job, states, job.solid(grouped=True), straight, ())).at_least
    ):
        return exact
    doubt = warning("thick_wall", _THICK_WHEN_BENT, error=error)
    return replace(margin, warnings=(*margin.warnings, doubt))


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


def _own_factor(job: Job, linear: Margin) -> Margin:
    chosen = job.case.buckling.knock_down
    return (
        replace(linear, factor=chosen * linear.factor)
        if isinstance(chosen, float) and linear.factor
        else linear
    )


def _knocked_down(job: Job, states: Sequence[LoadState], linear: Margin) -> Margin:
    """With the knock-down that the case chooses."""
    chosen, loads = job.case.buckling.knock_down, states[0]
    if chosen != "nasa" or not (linear.factor and loads.only(*MECHANICAL)):
        return _own_factor(job, linear)
    unloaded = job.result(BUCKLING, loads.only("temperature_change"))
    ratio = max(load_ratio(job, state, unloaded) for state in states)
    if not ratio or ratio * linear.factor <= 1 + 1e-9:
        return linear
    warnings = [*range_warnings(unloaded.nasa["positive"].outside * bool(loads.torque), "torsion")]
    warnings += range_warnings(unloaded.nasa["compression"].outside * (loads.axial_force < 0), "compression")
    return replace(
        linear, factor=1 / ratio, location=_BY_NASA, reason="", warnings=(*linear.warnings, *warnings)
    )


def _location(waves: int | None) -> str:
    if waves == 1:
        return "the whole shaft, as a column"
    return f"the wall, with {waves} circumferential waves" if waves else "the wall, in short rings"


def flattening_margin(job: Job, loads: LoadState, straight: Margin) -> Margin:
    """The load ratios of the bending and of the other loads are added, as NASA SP-8007 advises."""
    moment, name = _flattening_limit(job)
    factor = straight.factor and 1 / (loads.bending_moment / moment + 1 / straight.factor)
    return Margin("flattening", factor, name)


def _flattening_limit(job: Job) -> tuple[float, str]:
    """The least bending moment that flattens or buckles a wall, and that wall's name."""
    return job.shared(_flattening_limit, lambda: _least_moment(job))


def _least_moment(job: Job) -> tuple[float, str]:
    case, moments, chosen = job.case, [], job.case.buckling.knock_down
    length = case.longest_tube if set(case.ends) <= {"pinned", "clamped"} else math.inf
    for wall in job.source.walls:
        radius = min(wall.radii)
        for fraction in (0.0, 0.5, 1.0) if wall.laminate.steered else (0.5,):
            kind = InfiniteSolid if wall.laminate.soft_layers else Dispersion
            local = kind(wall.laminate, fraction, radius, case.longest_tube).wall_moment()
            if chosen == "nasa":
                local *= nasa_factor("bending", wall.laminate, fraction, radius, case.longest_tube).value
            moments.append((flattening_moment(wall.laminate, fraction, radius, length, local), wall.name))
    moment, name = min(moments)
    return moment * (chosen if isinstance(chosen, float) else 1.0), name or "the tube"

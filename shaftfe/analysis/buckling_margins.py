"""The reserve factors on linear buckling, and on the flattening of a bent tube.

Spin puts the wall in hoop tension, which only raises a buckling load. So the shaft is worst at rest.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from shaftfe.analysis.buckling import BUCKLING
from shaftfe.analysis.job import Job
from shaftfe.analysis.knock_down import load_ratio, range_warnings
from shaftfe.analysis.linear_margin import linear_margin
from shaftfe.analysis.local_moments import LocalMoments
from shaftfe.analysis.margin import Margin
from shaftfe.analysis.model_choice import model_name
from shaftfe.analysis.tube_jobs import tube_jobs
from shaftfe.analytical.column_buckling import cardan_torque
from shaftfe.analytical.flattening import flattening_moment
from shaftfe.analytical.knock_down import nasa_factor
from shaftfe.analytical.shaft import BeamShaft
from shaftfe.case import Case
from shaftfe.case.load_state import MECHANICAL, LoadName, LoadState
from shaftfe.models.short_waves import Dispersion
from shaftfe.models.solid.infinite import InfiniteSolid

_BY_NASA = "the wall, with the knock-down factors of NASA SP-8007"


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
        margins.append(_own_factor(job, linear_margin(job, straight, column=True)))
    return margins


def _of_tube(job: Job, states: tuple[LoadState, ...], growing: float, held: float) -> list[Margin]:
    """A moment that varies along the tube adds its load ratio, which is on the safe side."""

    def linear(left_out: tuple[LoadName, ...], straight: float | None = None) -> tuple[Margin, Margin]:
        """Of the perfect tube, and with the knock-down."""
        own = tuple(state.without(*left_out) for state in states)
        perfect = job.shared((linear_margin, own), lambda: linear_margin(job, own, straight))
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

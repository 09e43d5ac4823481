"""Stiffness, twist, ply stresses and first-ply failure under all the loads."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from shaftfe.analysis.checks.evaluate import leaving_out
from shaftfe.analysis.checks.static import static_checks
from shaftfe.analysis.job import Analysis, Job
from shaftfe.analysis.model_choice import choose_model, model_notes, no_solid, solid_instead
from shaftfe.analysis.ply_stresses import TubeStresses
from shaftfe.analysis.refinement import Problem, Values, converge
from shaftfe.analysis.service_bending import service_bending
from shaftfe.analysis.shaft_results import Failure, StaticResult
from shaftfe.analytical.strength import failure_torques
from shaftfe.analytical.walls import Walls
from shaftfe.case.load_state import LOAD_NAMES, UNIT_TORQUE, LoadState
from shaftfe.message import Message, note, warning
from shaftfe.models.beam.model import section_stress_points
from shaftfe.models.discretisation import Discretisation
from shaftfe.models.model import Model, StressPoints
from shaftfe.models.restraint import anchor_end

_STIFFNESS = "torsional_stiffness_Nm_per_rad"

SHELL_ACCURACY = 0.018
"""The shell has the strains through a wall only roughly. Its strength may be this far from that of an
infinitely long tube in elasticity, which leaves room for the ends within 2%."""
_OVERSTATED = "Three-dimensional elasticity puts this wall's failure torque {excess:.1%} below the shell's, "
_UNDERSTATED = (
    "The failure torque is on the safe side. In three-dimensional elasticity, and away from its ends, this "
    'wall carries {spare:.1%} more. To solve the shaft so, set mesh.model = "solid".'
)


def missing(job: Job) -> str | None:
    if anchor_end(job.case) is None:
        return (
            'no end is supported to react the loads: set supports.ends, for example to ["pinned", "pinned"]'
        )
    return None


def _solve(job: Job, loads: LoadState) -> StaticResult:
    walls = Walls.of(job.case)
    infinite = failure_torques(walls, loads.axial_force)
    result = _on_right_model(job, loads, local=True)
    checks = leaving_out(static_checks(walls, loads, infinite, result), loads, "static.failure")
    sag = bending.sag_m if (bending := service_bending(job)) else None
    return replace(result, sag_m=sag, checks=checks, warnings=(*result.warnings, *_overloads(result)))


STATIC = Analysis("static", LOAD_NAMES, _solve, missing)


def free_length_strength(job: Job, loads: LoadState) -> StaticResult:
    """The analysis' result, which may lack the local strength, the sag and the cross-checks."""
    taken = job.taken(STATIC, loads)
    return job.known(STATIC, loads) or job.shared(
        (free_length_strength, taken), lambda: _on_right_model(job, taken, local=False)
    )


def _on_right_model(job: Job, loads: LoadState, *, local: bool) -> StaticResult:
    mesh, warnings = choose_model(job)
    result = solve_static(job, mesh, loads, local=local)
    result = replace(result, warnings=(*warnings, *result.warnings), notes=(*model_notes(job), *result.notes))
    excesses = _excesses(job, result, loads.without("torque", "speed")) if result.model == "shell" else []
    if (excess := max(excesses, default=0.0)) > SHELL_ACCURACY:
        if not solid_instead(job):
            too_high = warning("shell_strength", _OVERSTATED + "and it is not corrected.", excess=excess)
            return replace(result, warnings=(*result.warnings, too_high))
        result = solve_static(job, job.solid(), loads, local=local)
        why = note("solid_instead", _OVERSTATED + "so the solid is used.", excess=excess)
        return replace(result, notes=(why, *result.notes))
    if (spare := -min(excesses, default=0.0)) > SHELL_ACCURACY and not no_solid(job.source):
        return replace(result, notes=(*result.notes, note("shell_strength_low", _UNDERSTATED, spare=spare)))
    return result


def exact_stresses(job: Job, model: Model) -> list[StressPoints]:
    """A shell's free length with the stresses of 3D elasticity, where its sections are known."""
    if model.name != "shell" or job.source.not_dimensioned:
        return []

    def points() -> list[StressPoints]:
        own = model.stress_points()[0]
        spans = {p.segment: np.concatenate([q.x for q in own if q.segment == p.segment]) for p in own}
        return list(section_stress_points(job.case, spans))

    return job.shared((exact_stresses, model), points)


def solve_static(
    job: Job, mesh: Discretisation[Model], loads: LoadState, *, local: bool = True
) -> StaticResult:
    """The result of one model, refined from the given mesh, without cross-checks."""
    criterion = job.case.static.criterion
    found = converge(_Static(loads, job.case.loads.has_torque), mesh, job.case.mesh.tolerance)
    points = found.model.stress_points(local=True)[0] if local and found.answer.positive else []
    positive, negative = TubeStresses(points, criterion).failure_torques(loads.without("torque", "speed"))
    return replace(
        found.answer,
        local_positive=positive,
        local_negative=negative,
        mesh_error=max(found.errors.values(), default=None),
        warnings=found.warnings,
        convergence=found.levels,
    )


class _Static(Problem[Model, StaticResult]):
    subject = "the stiffness and strength"
    order = 2  # that of the stresses

    def __init__(self, loads: LoadState, torque_given: bool) -> None:
        self._loads, self._torque_given = loads, torque_given

    def solve(self, model: Model) -> StaticResult:
        loads, criterion = self._loads, model.case.static.criterion
        end_loads, shown = (
            loads.only("torque", "axial_force"),
            loads if loads.without("speed") else UNIT_TORQUE,
        )
        points, notes = model.stress_points()
        stresses = TubeStresses(points, criterion)
        positive, negative = stresses.failure_torques(loads.without("torque", "speed"))
        if stresses.without_strengths:
            text = (
                "There is no failure torque, because no strengths are given for {materials}: "
                "a ply needs Xt, Xc, Yt, Yc and S, and a metal yield_strength."
            )
            notes = (note("no_strengths", text, materials=" and ".join(stresses.without_strengths)), *notes)
        return StaticResult(
            model=model.name,
            torsional_stiffness_Nm_per_rad=1 / model.twist(UNIT_TORQUE),
            mesh_error=None,
            torque_Nm=loads.torque if self._torque_given else None,
            twist_deg=math.degrees(model.twist(end_loads)) if self._torque_given or end_loads else None,
            criterion=criterion,
            positive=positive,
            negative=negative,
            ply_stresses=stresses.by_ply(shown),
            field=model.static_field(shown),
            notes=notes,
        )

    def values(self, answer: StaticResult) -> Values:
        return _headlines(answer.torsional_stiffness_Nm_per_rad, answer.positive, answer.negative)

    def repeat(self, answer: StaticResult, model: Model) -> Values:
        stresses = TubeStresses(model.stress_points()[0], answer.criterion)
        failures = stresses.failure_torques(self._loads.without("torque", "speed"))
        return _headlines(1 / model.twist(UNIT_TORQUE), *failures)


def _headlines(stiffness: float, positive: Failure | None, negative: Failure | None) -> Values:
    failures = {"positive": positive, "negative": negative}
    torques = {f"{side}_failure_torque_Nm": f.torque_Nm for side, f in failures.items() if f}
    return {_STIFFNESS: stiffness, **torques}


def _excesses(job: Job, result: StaticResult, preload: LoadState) -> list[float]:
    """By how much of itself each of the shell's failure torques is above that of elasticity."""
    if not (result.positive and result.negative and result.field and isinstance(result.field.model, Model)):
        return []
    exact = TubeStresses(exact_stresses(job, result.field.model), result.criterion).failure_torques(preload)
    pairs = zip((result.positive, result.negative), exact, strict=True)
    return [1 - own.torque_Nm / shell.torque_Nm for shell, own in pairs if own and shell.torque_Nm]


def _overloads(result: StaticResult) -> tuple[Message, ...]:
    """A load beyond a failure that no requirement would show."""
    torque = result.torque_Nm or 0.0
    free, local = (
        (result.negative, result.local_negative) if torque < 0 else (result.positive, result.local_positive)
    )
    if free and free.torque_Nm == 0:
        text = "The other loads alone break ply {ply}, so the tube can carry no torque."
        return (warning("preload_breaks", text, ply=free.ply),)
    if free and local and local.torque_Nm <= abs(torque) < free.torque_Nm:
        text = (
            "The free length carries the loads, but the local stress at x = {x:length} breaks ply {ply} "
            "at {torque:torque}."
        )
        return (warning("local_failure", text, x=local.position_m, ply=local.ply, torque=local.torque_Nm),)
    return ()

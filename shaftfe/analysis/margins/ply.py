"""The reserve factor on first-ply failure, or first yield, in the tube's free length."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from shaftfe.analysis.job import Job
from shaftfe.analysis.local_moments import LocalMoments, split_loads
from shaftfe.analysis.margin import Margin
from shaftfe.analysis.model_choice import choose_model, no_solid, solid_instead
from shaftfe.analysis.ply_stresses import TubeStresses
from shaftfe.analysis.refinement import Problem, Values, converge
from shaftfe.analysis.shaft_results import Failure
from shaftfe.analysis.static import SHELL_ACCURACY, STATIC, exact_stresses
from shaftfe.analysis.tube_jobs import TubeJob, tube_jobs
from shaftfe.case.load_state import LoadState
from shaftfe.message import Message, Text, note
from shaftfe.models.model import Model, StressPoints

_UNDERSTATED = (
    "A reserve factor of the plies is on the safe side. In three-dimensional elasticity, and away from its "
    'ends, this wall carries {spare:.1%} more. To solve the shaft so, set mesh.model = "solid".'
)


class _PlyReserve(Problem[Model, Failure | None]):
    subject = "the plies' reserve factor"
    order = 2

    def __init__(self, states: Sequence[LoadState], moments: LocalMoments, tube: TubeJob) -> None:
        self._states, self._moments, self._tube = states, moments, tube

    def solve(self, model: Model) -> Failure | None:
        return self.weakest(model.stress_points()[0])

    def weakest(self, points: Iterable[StressPoints]) -> Failure | None:
        """Its `torque_Nm` is the reserve factor."""
        failures = []
        for own in _in_tube(points, self._tube):
            stresses = TubeStresses([own], self._tube.job.case.static.criterion)
            added = (
                self._moments.in_segments(range(own.segment, own.segment + 1)) if self._moments else (0, 0)
            )
            for state in self._states:
                failures += [stresses.first_failure(*loads) for loads in split_loads(state, *added)]
        return (
            None if None in failures else min(filter(None, failures), key=lambda f: f.torque_Nm, default=None)
        )

    def values(self, answer: Failure | None) -> Values:
        return {"reserve_factor": min(answer.torque_Nm, 1e300) if answer else 0.0}


def ply_margins(job: Job, states: Sequence[LoadState], moments: LocalMoments) -> list[Margin]:
    return [replace(_margin(job, states, moments, tube), tube=tube.number) for tube in tube_jobs(job)]


def _in_tube(points: Iterable[StressPoints], tube: TubeJob) -> list[StressPoints]:
    return [own for own in points if tube.number is None or own.segment in tube.segments]


def _margin(job: Job, states: Sequence[LoadState], moments: LocalMoments, tube: TubeJob) -> Margin:
    mesh, warnings = choose_model(job)
    points = _in_tube(mesh.model.stress_points()[0], tube)
    if lacking := TubeStresses(points, job.case.static.criterion).without_strengths:
        return Margin("ply", None, reason=f"no strengths are given for {' and '.join(lacking)}")
    notes: tuple[Message, ...] = ()
    if states[0].names == ("torque",) and not (moments or tube.number):
        result = job.result(STATIC, states[0])
        sides = [result.positive if state.torque > 0 else result.negative for state in states]
        failure = min(filter(None, sides), key=lambda side: side.torque_Nm, default=None)
        scale, error, coarse = 1 / abs(states[0].torque), result.mesh_error, result.warnings
        notes = tuple(own for own in result.notes if own.code == "shell_strength_low")
    else:
        problem = _PlyReserve(states, moments, tube)
        found = converge(problem, mesh, job.case.mesh.tolerance)
        failure, scale, error, coarse = found.answer, 1.0, found.errors.get("reserve_factor"), found.warnings
        exact = problem.weakest(exact_stresses(job, found.model))
        spare = exact.torque_Nm / failure.torque_Nm - 1 if exact and failure and failure.torque_Nm else 0.0
        if spare > SHELL_ACCURACY and not no_solid(job.source):
            notes = (note("shell_reserve_low", _UNDERSTATED, spare=spare),)
        if spare < -SHELL_ACCURACY:
            failure = exact
            if solid_instead(job):
                found = converge(problem, job.solid(), job.case.mesh.tolerance)
                failure, error, coarse = found.answer, found.errors.get("reserve_factor"), found.warnings
    if failure is None:
        return Margin("ply", None, reason="the joints leave the tube no free length")
    place = "" if failure.torque_Nm == math.inf else _location(job, failure)
    return Margin(
        "ply", scale * failure.torque_Nm, place, mesh_error=error, warnings=(*warnings, *coarse), notes=notes
    )


def _location(job: Job, failure: Failure) -> Text:
    several = len(job.source.walls) > 1
    wall = f'"{failure.group}", ' if failure.group else f"segment {failure.segment}, " * several
    values = {"wall": wall, "ply": failure.ply, "mode": failure.mode, "x": failure.position_m}
    return Text("{wall}ply {ply} at x = {x:length}: {mode}", **values)

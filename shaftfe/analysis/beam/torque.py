"""The beam under torque and axial force: stiffness, strength and buckling of thick and solid shafts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from shaftfe.analysis.beam.modal import beam_warnings
from shaftfe.analysis.beam.solver import Discretised, mesh_levels, mesh_warnings, refine
from shaftfe.analysis.job import Job
from shaftfe.analysis.shaft_results import (
    BucklingMode,
    BucklingResult,
    Failure,
    PlyStress,
    StaticResult,
    strength_notes,
)
from shaftfe.arrays import Array
from shaftfe.case import Case
from shaftfe.errors import CaseError, Fault
from shaftfe.fem.eigen import lowest_root
from shaftfe.fem.factor import cholesky, factorize
from shaftfe.laminate import Laminate, failure
from shaftfe.laminate.section import exact_ply_stresses

_STEERED_STATIONS = 91


@dataclass(frozen=True, eq=False)
class _Wall:
    """A segment's ply stresses (stations, plies, 2 faces, 3) in its free length, for 1 N and for 1 N m."""

    number: int
    laminate: Laminate
    x: Array
    angles: Array
    per_force: Array
    per_torque: Array


def beam_static(job: Job) -> StaticResult:
    """The twist from the beam, and ply stresses from the three-dimensional solution of each section."""
    case = job.case
    found = refine(job, _end_twists, lambda first, second: (1 / first[1:], 1 / second[1:]))
    force, torque = case.loads.axial_force or 0.0, case.loads.torque
    walls = _walls(case)
    lacking = sorted({name for wall in walls for name in failure.without_strengths(wall.laminate)})
    positive, negative = (None if lacking else _first_failure(case, walls, sign) for sign in (1, -1))
    loaded = bool(force or torque)
    notes = [
        "Stresses are those of three-dimensional elasticity far from ends, steps and joints. The beam "
        "does not see the local peaks there.",
        *strength_notes(lacking),
    ]
    return StaticResult(
        model="beam",
        torsional_stiffness_Nm_per_rad=float(found.values[0]),
        mesh_error=float(found.errors[0]),
        torque_Nm=torque,
        twist_deg=float(np.degrees(found.answer @ [force, torque or 0.0]))
        if force or torque is not None
        else None,
        criterion=case.static.criterion,
        positive=positive,
        negative=negative,
        ply_stresses=tuple(
            stress
            for wall in walls
            for stress in _ply_stresses(case, wall, force, (torque or 0.0) if loaded else 1.0)
        ),
        notes=tuple(notes),
        warnings=mesh_warnings(case, found.errors),
        convergence=mesh_levels(found, ["torsional_stiffness_Nm_per_rad"]),
    )


def beam_buckling(job: Job) -> BucklingResult:
    """The corkscrew torque in each direction, with any axial force held, and the force of Euler's column."""
    case = job.case
    force = case.loads.axial_force or 0.0

    def solve(beam: Discretised) -> Array:
        model = beam.model
        K, tension, held = model.with_supports(model.geometric_stiffness(1.0, 0.0))
        torque = model.with_supports(model.geometric_stiffness(0.0, 1.0))[1]
        free = beam.free(held, K.shape[0])
        K, tension, torque = (matrix[free][:, free].astype(torque.dtype) for matrix in (K, tension, torque))
        column, loaded = lowest_root(K, tension).value, K + force * tension
        if cholesky(loaded) is None:
            problem = f"This alone buckles the shaft, which bears {column:.4g} N in compression."
            raise CaseError(Fault("loads.axial_force", problem, "Give a smaller one."), source=case.source)
        return np.array([*(lowest_root(loaded, sign * torque).value for sign in (-1, 1)), column])

    found = refine(job, solve, lambda first, second: (first, second))
    modes = [BucklingMode(float(v), 1, float(e)) for v, e in zip(found.values, found.errors, strict=True)]
    return BucklingResult(
        model="beam",
        positive=modes[0],
        negative=modes[1],
        compression=modes[2],
        torque_Nm=case.loads.torque,
        axial_force_N=force,
        warnings=(*mesh_warnings(case, found.errors), *beam_warnings(case)),
        notes=("A beam buckles only as a whole, with one wave. It does not see the wall buckle or yield.",),
        convergence=mesh_levels(found, ["positive_Nm", "negative_Nm", "compression_N"]),
    )


def _end_twists(beam: Discretised) -> Array:
    """The twist of the second end against the first, for 1 N of tension and for 1 N m."""
    model = beam.model
    first, second = model.basis.nodal_dofs[:, model.mesh.ends].T
    free = beam.free(first)
    loads = np.zeros((model.size, 2))
    loads[second, [0, 1]] = 1.0
    return loads[free, 1] @ factorize(model.axial_stiffness[free][:, free])(loads[free])


def exact_failure(case: Case, sign: int) -> Failure | None:
    """First failure between the joints by three-dimensional elasticity, under a torque of this sign."""
    return _first_failure(case, _walls(case), sign)


def _walls(case: Case) -> list[_Wall]:
    return [wall for number in range(len(case.segments)) if (wall := _wall(case, number))]


def _wall(case: Case, segment: int) -> _Wall | None:
    tube, joints = case.segments[segment], case.joints
    start = sum(before.length for before in case.segments[:segment])
    reach = {end: joint.reach(case.segment_at(end)) for end, joint in joints.items()}
    low, high = (
        max(start, reach.get("first", 0.0)),
        min(start + tube.length, case.length - reach.get("second", 0.0)),
    )
    if high <= low:
        return None
    laminate = Laminate.of(case.materials, tube.stack)
    x = np.linspace(low, high, _STEERED_STATIONS) if laminate.steered else np.array([(low + high) / 2])
    fractions = (x - start) / tube.length
    stresses = exact_ply_stresses(laminate, tube.mean_radius, fractions)
    return _Wall(segment + 1, laminate, x, laminate.angles(fractions), *stresses)


def _first_failure(case: Case, walls: list[_Wall], sign: int) -> Failure | None:
    failures = []
    for wall in walls:
        held = (case.loads.axial_force or 0.0) * wall.per_force
        factors, modes = failure.ply_factors(
            wall.laminate, sign * wall.per_torque, held, case.static.criterion
        )
        where = station, ply, _ = np.unravel_index(np.argmin(factors), factors.shape)
        material, mode = wall.laminate.plies[ply].material, failure.MODES[modes[where]]
        failures.append(
            Failure(float(factors[where]), wall.number, int(ply) + 1, material, mode, float(wall.x[station]))
        )
    return min(failures, key=lambda found: found.torque_Nm, default=None)


def _ply_stresses(case: Case, wall: _Wall, force: float, torque: float) -> list[PlyStress]:
    stresses = force * wall.per_force + torque * wall.per_torque
    factors = failure.ply_factors(wall.laminate, stresses, None, case.static.criterion)[0].min(axis=2)
    found = []
    for index, ply in enumerate(wall.laminate.plies):
        own = stresses[:, index].reshape(-1, 3)
        fibre, transverse, shear = map(float, own[np.abs(own).argmax(axis=0), [0, 1, 2]])
        worst = int(factors[:, index].argmin())
        judged = failure.strengths(wall.laminate.materials[index]) is not None
        index_of_failure = float(1 / factors[worst, index]) if judged else None
        angle = float(wall.angles[worst, index])
        found.append(
            PlyStress(wall.number, index + 1, ply.material, angle, fibre, transverse, shear, index_of_failure)
        )
    return found

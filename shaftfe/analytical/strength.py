"""The torque at first-ply failure, by membrane theory."""

from __future__ import annotations

import numpy as np

from shaftfe.analytical.estimate import Estimate
from shaftfe.analytical.walls import Walls
from shaftfe.arrays import Array
from shaftfe.laminate import Laminate
from shaftfe.laminate.failure import ply_factors, without_strengths


def membrane_failure_torque(
    laminate: Laminate, r: float, fraction: Array, axial_force: float = 0.0, criterion: str = "tsai_wu"
) -> Array:
    """The (positive, negative) failure torque (2, points), N m, of a thin tube of mean radius r.

    Nxy = T / (2 pi r^2) and Nx = F / (2 pi r). The strains follow from A alone, because a closed tube
    cannot curl as a free plate does.
    """
    a = np.linalg.inv(laminate.ABD(fraction)[..., :3, :3])
    strains = np.zeros((2, len(fraction), 6))
    strains[0, :, :3] = a[..., 2] / (2 * np.pi * r**2)
    strains[1, :, :3] = a[..., 0] * axial_force / (2 * np.pi * r)
    per_torque, held = laminate.ply_stresses(strains, fraction)[..., :1, :]
    return ply_factors(laminate, np.array([per_torque, -per_torque]), held, criterion)[0].min(axis=(-1, -2))


def failure_torques(walls: Walls) -> tuple[Estimate, Estimate] | None:
    """The least `membrane_failure_torque` in the free length, each way; None if a strength is missing."""
    case = walls.case
    first = case.joints["first"].overlap if "first" in case.joints else 0.0
    force, start, found = case.loads.axial_force or 0.0, -first, []
    edge = float(walls.edge_length.max())
    for tube in case.segments:
        low, high = max(start, 0.0), min(start + tube.length, walls.length)
        laminate = Laminate.of(case.materials, tube.stack)
        if high > low:
            if without_strengths(laminate):
                return None
            inset = min(6 * edge, (high - low) / 2)
            inner = np.linspace(low + inset, high - inset, 17)
            x = np.array([low, high, *inner] if laminate.steered else [low])
            fraction, r = (x - start) / tube.length, tube.mean_radius
            torques = membrane_failure_torque(laminate, r, fraction, force, case.static.criterion)
            unloaded = (
                membrane_failure_torque(laminate, r, fraction, 0.0, case.static.criterion)
                if force
                else torques
            )
            found.append([torques.min(axis=1), torques[:, -17:].min(axis=1), unloaded.min(axis=1)])
        start += tube.length
    positive, negative = (_estimate(walls, *side) for side in np.min(found, axis=0).T)
    return positive, negative


def _estimate(walls: Walls, torque: float, away_from_ends: float, unloaded: float) -> Estimate:
    used = 1 - torque / unloaded
    shortest = min(walls.length, *(tube.length for tube in walls.case.segments))
    failed = walls.not_a_round_tube() + walls.not_thin()
    if used > 0.7:
        failed += ("the axial force alone uses most of the strength",)
    if shortest < 10 * walls.edge_length.max():
        failed += ("the bending from the ends or steps reaches all through this short wall",)
    steering = away_from_ends / torque - 1 if torque else 0.0
    return Estimate(
        value=float(torque),
        method="Membrane theory",
        source="Badie et al., Eqs. 7 to 10, with the case's failure criterion",
        expected_error=(0.01 + 1.0 / walls.slenderness) / (1 - min(max(used, 0), 0.7)) + steering,
        failed=failed,
    )

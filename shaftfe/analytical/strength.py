"""The torque at first-ply failure, by membrane theory."""

from __future__ import annotations

import numpy as np

from shaftfe.analytical.estimate import Estimate, broken
from shaftfe.analytical.walls import Walls
from shaftfe.arrays import Array
from shaftfe.laminate import Laminate
from shaftfe.laminate.failure import ply_factors, without_strengths

_DECAYS = 8
"""The disturbance from an edge is spent after this many of `Walls.edge_length`."""


def membrane_failure_torque(
    laminate: Laminate, r: float, fraction: Array, axial_force: float = 0.0, criterion: str = "tsai_wu"
) -> Array:
    """The (positive, negative) failure torque (2, points), N m, of a thin tube of mean radius r.

    Nxy = T / (2 pi r^2) and Nx = F / (2 pi r). The strains follow from A alone, because a closed tube
    cannot curl as a free plate does.
    """
    return _variants(laminate, r, fraction, axial_force, criterion)[0]


def failure_torques(walls: Walls) -> tuple[Estimate, Estimate] | None:
    """The least `membrane_failure_torque` in the free length, each way; None if a strength is missing."""
    case, found = walls.case, []
    start = -case.joints["first"].overlap if "first" in case.joints else 0.0
    for tube in case.segments:
        low, high = max(start, 0.0), min(start + tube.length, walls.length)
        if high > low:
            laminate = Laminate.of(case.materials, tube.stack)
            if without_strengths(laminate):
                return None
            inset = min(_DECAYS * float(walls.edge_length.max()), (high - low) / 2)
            x = [low, high, *np.linspace(low + inset, high - inset, 13)] if laminate.steered else [low]
            fraction, force = (np.array(x) - start) / tube.length, case.loads.axial_force or 0.0
            torques = _variants(laminate, tube.mean_radius, fraction, force, case.static.criterion)
            found.append([*torques.min(axis=-1), torques[0, :, -13:].min(axis=-1)])
        start += tube.length
    positive, negative = (_estimate(walls, *side) for side in np.min(found, axis=0).T)
    return positive, negative


def _variants(laminate: Laminate, r: float, fraction: Array, axial_force: float, criterion: str) -> Array:
    """Failure torques (3, 2 directions, points): by membrane theory; with the shear strain growing as
    the radius, as it really does; and with no axial force.
    """
    spread = np.zeros((2, 6, 3))
    spread[:, :3] = np.eye(3)
    spread[1, 5, 2] = 1 / r
    # The ply's lever and its area grow with the radius too.
    loads = spread.swapaxes(1, 2).copy()
    loads[1, 2, 5] = 2 / r
    flexibility = spread[:, None] @ np.linalg.inv(loads[:, None] @ laminate.ABD(fraction) @ spread[:, None])
    strains = np.array([flexibility[..., 2] / r, flexibility[..., 0] * axial_force]) / (2 * np.pi * r)
    per_torque, held = laminate.ply_stresses(strains, fraction)[:, [0, 1, 0], None]
    held[2] = 0
    both_ways = np.concatenate([per_torque, -per_torque], axis=1)
    return ply_factors(laminate, both_ways, held, criterion)[0].min(axis=(-1, -2))


def _estimate(walls: Walls, torque: float, thick: float, unloaded: float, away_from_ends: float) -> Estimate:
    used = min(abs(1 - torque / unloaded), 1.0)
    shortest = min(walls.length, *(tube.length for tube in walls.case.segments))
    left_out = abs(torque / thick - 1) if thick else 0.0
    steering = away_from_ends / torque - 1 if torque else 0.0
    error = (0.015 + 0.2 / walls.slenderness) * (1 + 3 * used) + 1.6 * left_out + steering
    varying = "towards the end of a steered ply" if steering > left_out else "through the wall"
    return Estimate(
        value=float(torque),
        method="Membrane theory",
        source="Badie et al., Eqs. 7 to 10, with the case's failure criterion",
        expected_error=error,
        failed=walls.not_a_round_tube()
        + walls.not_thin()
        + broken(
            (error > 0.3, f"the stress changes too steeply {varying}"),
            (used > 0.7, "the axial force, not the torque, decides the strength"),
            (
                shortest < 2 * _DECAYS * walls.edge_length.max(),
                "the bending from the ends or steps reaches all through this short wall",
            ),
        ),
    )

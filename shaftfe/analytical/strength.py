"""The torque at first-ply failure of an infinitely long tube: as a membrane, a shell and a solid."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from shaftfe.analytical.estimate import Estimate, Method, at_most, excluded
from shaftfe.analytical.walls import Walls
from shaftfe.arrays import Array
from shaftfe.laminate import Laminate
from shaftfe.laminate.failure import ply_factors, without_strengths
from shaftfe.laminate.section import exact_ply_stresses

MEMBRANE = Method("Membrane theory", "Badie et al., Eqs. 7 to 10, with the case's failure criterion", 0.1)

_DECAYS = 8
"""The disturbance from an edge is spent after this many of `Walls.edge_length`."""

_STATIONS = 13
"""The places at which a steered wall is evaluated, apart from its two ends."""


class FailureTorques(NamedTuple):
    """The least failure torque in the free length by each theory, N m, in one direction."""

    membrane: float
    unloaded: float
    """By membrane theory with no axial force."""
    clear_of_ends: float
    """By membrane theory, where the shell reads its stresses. The next two are for the same places."""
    shell: float
    elasticity: float


def membrane_failure_torque(
    laminate: Laminate, r: float, fraction: Array, axial_force: float = 0.0, criterion: str = "tsai_wu"
) -> Array:
    """The (positive, negative) failure torque (2, points), N m, of a thin tube of mean radius r.

    Nxy = T / (2 pi r^2) and Nx = F / (2 pi r). The strains follow from A alone, because a closed tube
    cannot curl as a free plate does.
    """
    return _torques(laminate, _shell_stresses(laminate, r, fraction, 0.0), axial_force, criterion)


def failure_torques(walls: Walls, force: float) -> tuple[FailureTorques, ...]:
    """Under positive and negative torque, with an axial force (N). Empty if strengths are missing.

    A cone is taken as the cylinder of its smaller end.
    """
    case, found = walls.case, []
    criterion = case.static.criterion
    start = -walls.start
    for tube in case.segments:
        low, high = max(start, 0.0), min(start + tube.length, walls.length)
        if high > low:
            laminate, r = Laminate.of(case.materials, tube.stack), min(map(tube.mean_radius_at, (0, 1)))
            if without_strengths(laminate):
                return ()
            inset = min(_DECAYS * float(walls.edge_length.max()), (high - low) / 2)
            x = [low, high, *np.linspace(low + inset, high - inset, _STATIONS)] if laminate.steered else [low]
            fraction = (np.array(x) - start) / tube.length
            stresses, clear = _shell_stresses(laminate, r, fraction, 0.0), fraction[-_STATIONS:]
            membrane = _torques(laminate, stresses, force, criterion)
            by_theory = (
                membrane,
                _torques(laminate, stresses, 0.0, criterion),
                membrane[:, -_STATIONS:],
                _torques(laminate, _shell_stresses(laminate, r, clear, 1 / r), force, criterion),
                _torques(laminate, exact_ply_stresses(laminate, r, clear), force, criterion),
            )
            found.append([torques.min(axis=-1) for torques in by_theory])
        start += tube.length
    return tuple(FailureTorques(*side) for side in np.min(found, axis=0).T.tolist())


def membrane_estimate(walls: Walls, torques: FailureTorques) -> Estimate:
    """`membrane_failure_torque` at the weakest wall, N m: Badie et al., Eqs. 7 to 10.

    It is valid for a thin wall whose stresses vary little through its thickness, far from the ends and steps.
    """
    torque, clear = torques.membrane, torques.clear_of_ends
    shortest = min(walls.length, *(tube.length for tube in walls.case.segments))
    through = max(abs(clear / other - 1) if other else 0.0 for other in (torques.shell, torques.elasticity))
    steering = clear / torque - 1 if torque else 0.0
    laminates = (Laminate.of(walls.case.materials, tube.stack) for tube in walls.case.segments)
    steered_core = any(own.steered and own.soft_layers for own in laminates)
    failed = (
        walls.plain_shape()
        + walls.thin()
        + at_most(0.06, through, "The stress varies through the wall, which changes the torque by {}")
        + at_most(0.03, steering, "A steered ply is {} stronger away from its end")
        + excluded(steered_core, "A soft layer takes the ends' effect far along the steered plies.")
        + at_most(0.7, abs(1 - torque / torques.unloaded), "The axial force changes the torque by {}")
        + walls.short_edge_zones(shortest)
    )
    return Estimate(MEMBRANE, torque, failed)


def _shell_stresses(laminate: Laminate, r: float, fraction: Array, curvature: float) -> Array:
    """Ply stresses (2, points, plies, 2 faces, 3) for 1 N and for 1 N m. With no curvature, a membrane's.

    Of the curvatures of Sanders and Koiter only the twist is left, at 1.5 times the shear strain over r.
    Through the wall the shear strain grows with the radius, and the hoop strain falls.
    """
    stored = np.vstack([np.eye(3), np.diag([0, 0, 1.5 * curvature])])
    through_wall = np.vstack([np.eye(3), np.diag([0, -curvature, curvature])])
    flexibility = through_wall @ np.linalg.inv(stored.T @ laminate.ABD(fraction) @ stored)
    strains = np.array([flexibility[..., 0], flexibility[..., 2] / r]) / (2 * np.pi * r)
    return laminate.ply_stresses(strains, fraction)


def _torques(laminate: Laminate, stresses: Array, axial_force: float, criterion: str) -> Array:
    """(2 directions, points), from the stresses for 1 N and for 1 N m."""
    per_force, per_torque = stresses
    factors, _ = ply_factors(
        laminate, np.array([per_torque, -per_torque]), axial_force * per_force, criterion
    )
    return factors.min(axis=(-1, -2))

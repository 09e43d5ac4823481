"""The ply stresses of a closed tube in plane stress. In bending, all strains grow with the radius."""

import numpy as np

from shaftfe.analytical.closed_tube import RADIAL, ring_moments, section_stiffness
from shaftfe.arrays import Array
from shaftfe.laminate import Laminate
from shaftfe.laminate.ply import expansion, strain_rotation


def unit_ply_stresses(laminate: Laminate, mean_radius: float, fractions: Array) -> Array:
    """(4, fractions, plies, 2 faces, 3) in ply axes, Pa: for 1 N m of torque, 1 N, 1 K and 1 N m of bending.

    Bending is given on the stretched side. A material without expansion coefficients does not expand.
    """
    radii = np.maximum(mean_radius + laminate.z, 0)
    faces = np.column_stack([radii[:-1], radii[1:]])[..., None]
    Qbar, rotation = laminate.Qbar(fractions), strain_rotation(laminate.angles(fractions))
    blocked = np.einsum("pij,pj->pi", laminate.Q, [expansion(material) for material in laminate.materials])
    thermal = np.einsum("fpji,pj,pi->fi", rotation, blocked, ring_moments(radii, RADIAL[None])[:, 0])
    flexibility = np.linalg.inv(section_stiffness(Qbar, radii))
    uniform = np.stack([flexibility[..., 2], flexibility[..., 0], (flexibility @ thermal[..., None])[..., 0]])
    bending = np.linalg.inv(np.sum(Qbar * ring_moments(radii, np.full((1, 1), 2)) / 2, axis=-3))[..., 0]
    strains = np.concatenate(
        [uniform[:, :, None, None] * faces**RADIAL, bending[None, :, None, None] * faces]
    )
    stresses = strains @ (laminate.Q @ rotation).swapaxes(-1, -2)
    stresses[2] -= blocked[:, None]
    return stresses

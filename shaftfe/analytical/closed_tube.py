"""A laminated tube far from its ends, where its sections stay plane and its wall cannot curl.

The plies are in plane stress. They share one axial strain and one hoop strain, and their shear strain grows
with the radius; under a bending moment all three grow with it. That is exact for an isotropic tube of any
thickness, and within about t / r for a laminate.
"""

from __future__ import annotations

import numpy as np

from shaftfe.arrays import Array
from shaftfe.laminate import Laminate
from shaftfe.laminate.ply import expansion, strain_rotation

_RADIAL = np.array([0, 0, 1])
"""The power of the radius in each strain."""


def section_stiffness(Qbar: Array, radii: Array) -> Array:
    """(..., 3, 3), from axial strain, hoop strain and rate of twist to axial force, hoop load and torque.

    `Qbar` (..., plies, 3, 3) is each ply's stiffness in Pa, and `radii` (..., plies + 1) their faces in m.
    """
    return np.sum(Qbar * _ring_moments(radii, np.add.outer(_RADIAL, _RADIAL)), axis=-3)


def unit_ply_stresses(laminate: Laminate, mean_radius: float, fractions: Array) -> Array:
    """(4, fractions, plies, 2 faces, 3) in ply axes, Pa: for 1 N m of torque, 1 N, 1 K and 1 N m of bending.

    Bending is given on the stretched side. A material without expansion coefficients does not expand.
    """
    radii = np.maximum(mean_radius + laminate.z, 0)
    faces = np.column_stack([radii[:-1], radii[1:]])[..., None]
    Qbar, rotation = laminate.Qbar(fractions), strain_rotation(laminate.angles(fractions))
    blocked = np.einsum("pij,pj->pi", laminate.Q, [expansion(material) for material in laminate.materials])
    thermal = np.einsum("fpji,pj,pi->fi", rotation, blocked, _ring_moments(radii, _RADIAL[None])[:, 0])
    flexibility = np.linalg.inv(section_stiffness(Qbar, radii))
    uniform = np.stack([flexibility[..., 2], flexibility[..., 0], (flexibility @ thermal[..., None])[..., 0]])
    bending = np.linalg.inv(np.sum(Qbar * _ring_moments(radii, np.full((1, 1), 2)) / 2, axis=-3))[..., 0]
    strains = np.concatenate(
        [uniform[:, :, None, None] * faces**_RADIAL, bending[None, :, None, None] * faces]
    )
    stresses = strains @ (laminate.Q @ rotation).swapaxes(-1, -2)
    stresses[2] -= blocked[:, None]
    return stresses


def _ring_moments(radii: Array, powers: Array) -> Array:
    """The integrals of r^powers over each ply's section, (..., plies, *powers.shape)."""
    return 2 * np.pi * np.diff(radii[..., None, None] ** (powers + 2), axis=-3) / (powers + 2)

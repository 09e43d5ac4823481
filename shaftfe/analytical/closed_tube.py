"""A laminated tube far from its ends, where its sections stay plane and its wall cannot curl.

The plies are in plane stress. They share one axial strain and one hoop strain, and their shear strain grows
with the radius. That is exact for an isotropic tube of any thickness, and within about t / r for a laminate.
"""

from __future__ import annotations

import numpy as np

from shaftfe.arrays import Array

RADIAL = np.array([0, 0, 1])
"""The power of the radius in each strain."""


def section_stiffness(Qbar: Array, radii: Array) -> Array:
    """(..., 3, 3), from axial strain, hoop strain and rate of twist to axial force, hoop load and torque.

    `Qbar` (..., plies, 3, 3) is each ply's stiffness in Pa, and `radii` (..., plies + 1) their faces in m.
    """
    return np.sum(Qbar * ring_moments(radii, np.add.outer(RADIAL, RADIAL)), axis=-3)


def ring_moments(radii: Array, powers: Array) -> Array:
    """The integrals of r^powers over each ply's section, (..., plies, *powers.shape)."""
    return 2 * np.pi * np.diff(radii[..., None, None] ** (powers + 2), axis=-3) / (powers + 2)

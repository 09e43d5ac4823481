"""The three-dimensional stiffness of a ply, for solid elements."""

from __future__ import annotations

import numpy as np

from shaftfe.arrays import Array
from shaftfe.laminate.ply import Material, strain_rotation


def stiffness_3d(material: Material, angle: Array | float = 0.0) -> Array:
    """Hooke's law (..., 6, 6), Pa, for a ply turned by `angle` degrees from x towards y about z.

    The order is (xx, yy, zz, yz, xz, xy) with engineering shear strains; x runs along the shaft, y
    around it and z through the wall. At angle 0 that is the ply's own (11, 22, 33, 23, 13, 12).
    """
    e = material.elastic
    compliance = np.diag(1 / np.array([e.E1, e.E2, e.E3, e.G23, e.G13, e.G12]))
    for (i, j), value in {(0, 1): e.nu12 / e.E1, (0, 2): e.nu13 / e.E1, (1, 2): e.nu23 / e.E2}.items():
        compliance[i, j] = compliance[j, i] = -value
    T = strain_rotation_3d(angle)
    return T.swapaxes(-1, -2) @ np.linalg.inv(compliance) @ T


def strain_rotation_3d(angle: Array | float) -> Array:
    """T (..., 6, 6) that takes strains from wall axes to ply axes, in the order of `stiffness_3d`."""
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    T = np.zeros((*np.shape(angle), 6, 6))
    in_plane = np.array([0, 1, 5])
    T[..., in_plane[:, None], in_plane] = strain_rotation(angle)
    T[..., 2, 2] = 1
    T[..., 3, 3], T[..., 3, 4] = c, -s
    T[..., 4, 3], T[..., 4, 4] = s, c
    return T

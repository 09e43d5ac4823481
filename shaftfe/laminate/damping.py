"""The damping of a laminate from that of its plies, by the strain-energy method.

The damping ratio of a deformation is the mean of the plies' three ratios (along the fibres, across them
and in shear), weighted by the strain energy that each component stores (Ni and Adams, Journal of
Composite Materials 18, 1984; as used by Montagnier and Hochard 2004, section 2.4).
"""

from __future__ import annotations

import numpy as np

from shaftfe.arrays import Array
from shaftfe.case import IsotropicMaterial
from shaftfe.laminate.ply import Material
from shaftfe.laminate.wall import Laminate


def component_ratios(material: Material) -> Array:
    """The damping ratios of the strains (11, 22, 33, 23, 13, 12); zeros if the material gives none."""
    ratio = material.damping_ratio
    if ratio is None:
        return np.zeros(6)
    if isinstance(material, IsotropicMaterial):
        return np.full(6, ratio)
    return np.repeat([ratio.longitudinal, ratio.transverse, ratio.shear], [1, 2, 3])


def strain_energy_ratio(laminate: Laminate, strains: Array, fraction: float = 0.5) -> float:
    """The damping ratio of a flat wall under the strains (ex, ey, gxy, kx, ky, kxy)."""
    stresses = laminate.ply_stresses(strains, fraction)
    own_strains = np.linalg.solve(laminate.Q, stresses.swapaxes(-1, -2)).swapaxes(-1, -2)
    # Both are linear through a ply, so this is the exact integral of their product.
    products = np.einsum("fg,pfi,pgi->pi", np.array([[2, 1], [1, 2]]) / 6, stresses, own_strains)
    energies = products * np.diff(laminate.z)[:, None]
    ratios = np.array([component_ratios(material)[[0, 1, 5]] for material in laminate.materials])
    return float(np.sum(ratios * energies) / np.sum(energies))


def bending_ratio(laminate: Laminate, fraction: float = 0.5) -> float:
    """The damping ratio of a thin tube in pure bending: its wall is under axial stress and cannot curl."""
    membrane = np.linalg.inv(laminate.ABD(fraction)[:3, :3])[:, 0]
    return strain_energy_ratio(laminate, np.concatenate([membrane, np.zeros(3)]), fraction)

"""The shell's stiffness, mass and geometric stiffness. Section data broadcast over (cells, points)."""

from __future__ import annotations

from typing import Any

import numpy as np

from shaftfe.arrays import Array
from shaftfe.fem.forms import BatchedForm
from shaftfe.fem.shell_basis import ShellBasis


def section_matrix(ABD: Array, shear: Array) -> Array:
    """The 8 x 8 law from ABD (..., 6, 6) and the transverse shear stiffness (..., 2, 2) for (13, 23)."""
    ABD, shear = np.asarray(ABD), np.asarray(shear)
    section = np.zeros((*np.broadcast_shapes(ABD.shape[:-2], shear.shape[:-2]), 8, 8))
    section[..., :6, :6], section[..., 6:, 6:] = ABD, shear
    return section


def inertia_law(inertia: Array, tensor: Array) -> Array:
    """The 6 x 6 law on (u, beta) that integrates rho (u + z beta) . tensor (u + z beta) through the wall."""
    moments = np.asarray(inertia, dtype=float)[..., [[0, 1], [1, 2]]]
    return (moments[..., :, None, :, None] * tensor[:, None, :]).reshape(*moments.shape[:-2], 6, 6)


@BatchedForm
def shell_stiffness(basis: ShellBasis, w: Any) -> tuple[Array, Array]:
    """K, for `section` from `section_matrix`."""
    return basis.operators.strain, w.section


@BatchedForm
def shell_mass(basis: ShellBasis, w: Any) -> tuple[Array, Array]:
    """M, for `inertia`: the integrals of rho, rho z and rho z^2 through the wall.

    An optional 3 x 3 `tensor` stands between the two motions, as for Coriolis and centrifugal terms.
    """
    return basis.operators.motion, inertia_law(w.inertia, w.get("tensor", np.eye(3)))


@BatchedForm
def shell_geometric_stiffness(basis: ShellBasis, w: Any) -> tuple[Array, Array]:
    """Kg, for the membrane `forces` (N11, N22, N12), positive in tension.

    It takes N_ij u,i . u,j over all three components of u. Donnell's form keeps only the normal one,
    and is 15% too high for a long tube in torsion.
    """
    forces = np.asarray(w.forces, dtype=float)[..., [[0, 2], [2, 1]]]
    law = np.zeros((*forces.shape[:-2], 6, 6))
    for start in (0, 2, 4):
        law[..., start : start + 2, start : start + 2] = forces
    gradient = basis.operators.smooth_gradient
    return gradient.reshape(*gradient.shape[:2], 6, -1), law

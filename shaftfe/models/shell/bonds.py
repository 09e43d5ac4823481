"""The adhesive in the whole-shaft shell: a layer of springs between two walls' facing surfaces."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from shaftfe.arrays import Array, Indices
from shaftfe.case import Case
from shaftfe.dofs import DOFS_PER_NODE
from shaftfe.fem.forms import BatchedForm, summed
from shaftfe.fem.shell_basis import ShellBasis
from shaftfe.fem.shell_forms import shell_mass
from shaftfe.mesh.joint.shape import JointShape
from shaftfe.mesh.shell_mesh import Bond, ShellMesh


@BatchedForm
def _springs(basis: ShellBasis, w: Any) -> tuple[Array, Array]:
    """On each cell's DOFs of the gap between the walls, and then on those of their mean motion."""
    gap = basis.operators.axes @ basis.operators.motion[:, :, :3] / w.thickness[..., None, None]
    shear = np.zeros_like(gap)
    shear[:, :, :2] = basis.operators.strain[:, :, 6:]
    return np.concatenate([gap, shear], axis=-1), w.thickness[..., None, None] * np.diag(w.moduli)


def offset_link(
    followers: Indices, leaders: Indices, offsets: Array, shape: tuple[int, int]
) -> sparse.csr_matrix:
    """The DOFs of points that ride on the normals of `leaders`, at the given distances."""
    to, source = np.array([0, 1, 2, 3, 4, 0, 1]), np.array([0, 1, 2, 3, 4, 3, 4])
    values = np.column_stack([np.ones((len(leaders), DOFS_PER_NODE)), offsets, offsets])
    rows, columns = DOFS_PER_NODE * followers[:, None] + to, DOFS_PER_NODE * leaders[:, None] + source
    return sparse.csr_matrix((values.ravel(), (rows.ravel(), columns.ravel())), shape=shape)


class BondLayer:
    """Both walls' motions are carried along their normals to the middle of the bond, and compared there.

    A rigid motion therefore strains nothing. A sheared wall's normal tilts against the bond's, so the bond's
    shear strain is the gap over its thickness plus that of the walls. The layer is thin, so it cannot
    contract sideways in peel.
    """

    def __init__(self, case: Case, mesh: ShellMesh, bond: Bond) -> None:
        shape = JointShape.of(case, bond.end)
        self._adhesive = case.materials[shape.joint.adhesive].elastic
        normals = mesh.normals[bond.inner]
        tube = mesh.points[bond.outer if bond.part == "inner_bond" else bond.inner]
        low, high = shape.faces(bond.part, shape.x(tube[:, 0]))
        middle = tube + (low + high)[:, None] / 2 * normals
        self.basis = ShellBasis(middle, bond.cells, normals, left_handed=True)
        low, high = shape.faces(bond.part, shape.x(self.basis.mapping.F(self.basis.X)[0]))
        self.thickness = high - low
        pairs, size = np.arange(len(middle)), (DOFS_PER_NODE * len(middle), DOFS_PER_NODE * len(mesh.points))
        walls = np.array([bond.inner, bond.outer])
        self.offsets = np.sum((middle - mesh.points[walls]) * normals, axis=-1)
        """From the inner and from the outer wall's nodes to the middle of the bond."""
        self._inner, self._outer = (
            offset_link(pairs, *own, size) for own in zip(walls, self.offsets, strict=True)
        )
        E, nu = self._adhesive.E1, self._adhesive.nu12
        self.shear, self.peel = self._adhesive.G12, E * (1 - nu) / ((1 + nu) * (1 - 2 * nu))

    def stiffness(self) -> sparse.csr_matrix:
        basis, moduli = self.basis, (self.shear, self.shear, self.peel)
        both = sparse.vstack([self._outer - self._inner, (self._outer + self._inner) / 2], format="csr")
        dofs = np.hstack([basis.element_dofs.T, basis.N + basis.element_dofs.T])
        matrices = _springs.local(basis, moduli=moduli, thickness=self.thickness)
        return both.T @ summed(matrices, dofs, 2 * basis.N) @ both

    def inertia(self, tensor: Array) -> sparse.csr_matrix:
        mean = (self._outer + self._inner) / 2
        inertia = self._adhesive.density * self.thickness[..., None] * (1, 0, 0)
        return mean.T @ shell_mass.assemble(self.basis, inertia=inertia, tensor=tensor) @ mean

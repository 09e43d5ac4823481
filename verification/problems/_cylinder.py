"""Part or all of a cylinder about the x axis, meshed by gmsh and solved through the public `shaftfe.fem`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from shaftfe import fem
from shaftfe.arrays import Array, Indices
from shaftfe.mesh.session import gmsh_model

AXIAL, HOOP, RADIAL, AXIAL_TURN, HOOP_TURN = range(5)


@dataclass(frozen=True)
class Panel:
    """The surface from x = 0 to `length`, and from the angle 0 to `arc`, which runs from +y towards +z."""

    basis: fem.ShellBasis
    x: Array
    angle: Array

    @classmethod
    def of(cls, radius: float, length: float, arc: float, along: int, around: int) -> Panel:
        """Nine-node cells on the unrolled rectangle, rolled up. An arc of 2 pi closes the tube."""
        with gmsh_model() as gmsh:
            geo = gmsh.model.geo
            line = geo.extrude([(0, geo.addPoint(0, 0, 0))], 1, 0, 0, [along])[1]
            geo.extrude([line], 0, 1, 0, [around], recombine=True)
            geo.synchronize()
            gmsh.model.mesh.generate(2)
            gmsh.model.mesh.setOrder(2)
            tags, coordinates, _ = gmsh.model.mesh.getNodes()
            nodes = gmsh.model.mesh.getElementsByType(10)[1]
        grid = np.round(coordinates.reshape(-1, 3)[np.argsort(tags), :2] * [2 * along, 2 * around])
        if np.isclose(arc, 2 * np.pi):
            grid[:, 1] %= 2 * around
        grid, merged = np.unique(grid, axis=0, return_inverse=True)
        cells = merged.ravel()[np.searchsorted(np.sort(tags), nodes)].reshape(-1, 9)
        x, angle = (grid * [length / (2 * along), arc / (2 * around)]).T
        normals = np.column_stack([np.zeros_like(x), np.cos(angle), np.sin(angle)])
        points = radius * normals + np.outer(x, [1, 0, 0])
        return cls(fem.ShellBasis(points, cells, normals, left_handed=True), x, angle)

    def at(self, x: float | None = None, angle: float | None = None) -> Array:
        """A mask of the points on a ring, on a generator, or where the two meet."""
        on_ring = True if x is None else np.isclose(self.x, x)
        return on_ring & (True if angle is None else np.isclose(self.angle, angle))

    def free(self, *held: tuple[Array, list[int]]) -> Indices:
        """The unknowns that remain when the given components of the given points are held."""
        gone = np.concatenate([self.basis.node_dofs(points, components) for points, components in held])
        return np.setdiff1d(np.arange(self.basis.N), gone)


def isotropic_section(E: float, nu: float, t: float) -> Array:
    Q = E / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
    return fem.section_matrix(np.kron(np.diag([t, t**3 / 12]), Q), 5 / 6 * Q[2, 2] * t * np.eye(2))

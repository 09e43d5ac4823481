"""The shell's cells of one type, with their walls."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shaftfe.arrays import Array
from shaftfe.case import Case
from shaftfe.fem.forms import ElementSum
from shaftfe.fem.shell_basis import ShellBasis
from shaftfe.fem.shell_forms import shell_stiffness
from shaftfe.laminate import Laminate
from shaftfe.laminate.thermal import WallExpansion
from shaftfe.mesh.shell_mesh import ShellMesh
from shaftfe.models.shell.walls import PatchWall


@dataclass(frozen=True, eq=False)
class ElementBlock:
    """All the cells of one type, on one basis. Its walls follow each other in the order of its cells."""

    basis: ShellBasis
    walls: tuple[PatchWall, ...]

    @classmethod
    def of(cls, case: Case, laminates: tuple[Laminate, ...], mesh: ShellMesh, cell_type: str) -> ElementBlock:
        patches = [patch for patch in mesh.patches if patch.cell_type == cell_type]
        cells = np.concatenate([patch.cells for patch in patches])
        basis = ShellBasis(mesh.points, cells, mesh.normals, left_handed=True)
        positions = np.split(basis.mapping.F(basis.X)[0], np.cumsum([len(p.cells) for p in patches])[:-1])
        walls = (PatchWall.of(case, laminates, patch, x) for patch, x in zip(patches, positions, strict=True))
        return cls(basis, tuple(walls))

    @cached_property
    def section(self) -> Array:
        return np.concatenate([wall.section() for wall in self.walls])

    @cached_property
    def stiffness(self) -> ElementSum:
        return shell_stiffness.unassembled(self.basis, section=self.section)

    @cached_property
    def inertia(self) -> Array:
        parts = self.by_wall(self.basis.operators.curvature)
        return np.concatenate([wall.inertia(curvature) for wall, curvature in parts])

    @cached_property
    def expansions(self) -> list[WallExpansion]:
        return [wall.expansion(curvature) for wall, curvature in self.by_wall(self.basis.operators.curvature)]

    def resultants(self, state: Array, temperature_change: float = 0.0) -> Array:
        """The forces, moments and transverse shears (cells, points, 8) in a sector vector."""
        found = (self.section @ self.basis.strains(state)[..., None])[..., 0]
        if temperature_change:
            found[..., :6] -= temperature_change * np.concatenate([own.resultants for own in self.expansions])
        return found

    def by_wall(self, values: Array) -> Iterator[tuple[PatchWall, Array]]:
        """Split an array that runs over the cells."""
        stops = np.cumsum([len(wall.patch.cells) for wall in self.walls])
        return zip(self.walls, np.split(values, stops[:-1]), strict=True)

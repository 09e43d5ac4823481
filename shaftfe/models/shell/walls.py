"""The laminate at each integration point of a patch."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from shaftfe.arrays import Array
from shaftfe.case import Case, Ply
from shaftfe.fem.shell_forms import section_matrix
from shaftfe.laminate import Laminate
from shaftfe.laminate.thermal import WallExpansion, wall_expansion
from shaftfe.mesh.geometry import joint_shapes, segment_edges
from shaftfe.mesh.shell_mesh import Patch


def segment_laminates(case: Case) -> tuple[Laminate, ...]:
    return tuple(Laminate.of(case.materials, segment.stack) for segment in case.segments)


def sleeve_laminate(case: Case, end: str, spare: float = 0.0) -> Laminate:
    """It may have a `spare` thickness on each face, for a wall that is then cut from it."""
    joint = case.joints[end]
    ply = Ply(material=joint.fitting, angle=0.0, thickness=joint.fitting_thickness + 2 * spare)
    return Laminate.of(case.materials, [ply])


def group_laminate(case: Case, name: str) -> Laminate:
    return Laminate.of(case.materials, case.mesh.group_walls[name].stack)


@dataclass(frozen=True, eq=False)
class PatchWall:
    """A patch's wall. Arrays run over (cells, integration points)."""

    patch: Patch
    laminate: Laminate
    x: Array
    fraction: Array
    """The position along the segment, for steered plies."""
    z_range: tuple[Array, Array] | None
    """What a scarf or a taper leaves of the wall."""
    shift: float = 0.0
    """The distance from the meshed surface out to the middle of the wall."""

    @classmethod
    def of(cls, case: Case, laminates: tuple[Laminate, ...], patch: Patch, x: Array) -> PatchWall:
        if patch.group:
            name, (start, stop) = patch.group.name, patch.group.span
            fraction = np.clip((x - start) / ((stop - start) or 1.0), 0, 1)
            return cls(
                patch, group_laminate(case, name), x, fraction, None, case.mesh.group_walls[name].offset
            )
        start, stop = segment_edges(case)[patch.segment : patch.segment + 2]
        fraction = np.clip(np.round((x - start) / (stop - start), 12), 0, 1)
        laminate, z_range = laminates[patch.segment], None
        for end, shape in joint_shapes(case).items():
            own = patch.sleeve[0] == end if patch.sleeve else shape.tube is case.segments[patch.segment]
            taper = shape.taper if patch.sleeve else 0.0
            if own and patch.sleeve:  # A conical sleeve lies beside its meshed cylinder.
                laminate = sleeve_laminate(case, end, abs(taper))
            if own and (shape.scarf or taper):
                low, high = shape.faces(patch.sleeve[1] if patch.sleeve else "tube", shape.x(x))
                before = z_range or (-np.inf, np.inf)
                z_range = (
                    np.maximum(low - patch.offset, before[0]),
                    np.minimum(high - patch.offset, before[1]),
                )
        return cls(patch, laminate, x, fraction, z_range)

    def section(self) -> Array:
        where = (self.fraction, self.z_range)
        ABD = self.laminate.ABD(*where)
        if self.shift:
            ABD = self._to_middle.T @ ABD @ self._to_middle
        return section_matrix(ABD, self.laminate.shear(*where))

    def inertia(self, curvature: Array) -> Array:
        """The moments of the density, counting that a curved wall holds more material outside than in."""
        flat = np.broadcast_to(self.laminate.inertia(self.z_range), (*self.x.shape, 3))
        z = self.shift
        own = flat + curvature[..., None] * (z * flat + flat[..., [1, 2, 2]] * (1, 1, 0))
        return own @ np.array([[1, z, z * z], [0, 1, 2 * z], [0, 0, 1]]) if z else own

    def expansion(self, curvature: Array) -> WallExpansion:
        """For 1 K. The resultants are about the meshed surface."""
        own = wall_expansion(self.laminate, self.fraction, self.z_range, curvature)
        return replace(own, resultants=own.resultants @ self._to_middle)

    def ply_stresses(self, strains: Array) -> Array:
        """(cells, points, plies, 2 faces, 3), in each ply's own axes."""
        strains = strains[..., :6] @ self._to_middle.T if self.shift else strains[..., :6]
        return self.laminate.ply_stresses(strains, self.fraction, self.z_range)

    @property
    def _to_middle(self) -> Array:
        """From the strains of the meshed surface to those at the middle of the wall."""
        return np.eye(6) + self.shift * np.eye(6, k=3)

"""The laminate at each integration point of a patch."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from shaftfe.arrays import Array
from shaftfe.case import Case, Ply
from shaftfe.fem.shell_forms import section_matrix
from shaftfe.laminate import Laminate
from shaftfe.mesh.shell import joint_shapes, segment_edges
from shaftfe.mesh.shell_mesh import Patch


def segment_laminates(case: Case) -> tuple[Laminate, ...]:
    return tuple(Laminate.of(case.materials, segment.stack) for segment in case.segments)


def sleeve_laminate(case: Case, end: str) -> Laminate:
    joint = case.joints[end]
    return Laminate.of(
        case.materials, [Ply(material=joint.fitting, angle=0.0, thickness=joint.fitting_thickness)]
    )


@dataclass(frozen=True, eq=False)
class Wall:
    """A patch's wall. Arrays run over (cells, integration points)."""

    patch: Patch
    laminate: Laminate
    x: Array
    fraction: Array
    """The position along the segment, for steered plies."""
    z_range: tuple[Array, Array] | None
    """What a scarf leaves of the wall."""

    @classmethod
    def of(cls, case: Case, laminates: tuple[Laminate, ...], patch: Patch, x: Array) -> Wall:
        start, stop = segment_edges(case)[patch.segment : patch.segment + 2]
        fraction = np.clip(np.round((x - start) / (stop - start), 12), 0, 1)
        laminate = (
            laminates[patch.segment] if patch.sleeve is None else sleeve_laminate(case, patch.sleeve[0])
        )
        z_range = None
        for end, shape in joint_shapes(case).items():
            own = patch.sleeve[0] == end if patch.sleeve else shape.tube is case.segments[patch.segment]
            if own and shape.scarf:
                low, high = shape.faces(patch.sleeve[1] if patch.sleeve else "tube", shape.x(x))
                before = z_range or (-np.inf, np.inf)
                z_range = (
                    np.maximum(low - patch.offset, before[0]),
                    np.minimum(high - patch.offset, before[1]),
                )
        return cls(patch, laminate, x, fraction, z_range)

    def section(self) -> Array:
        where = (self.fraction, self.z_range)
        return section_matrix(self.laminate.ABD(*where), self.laminate.shear(*where))

    def inertia(self, curvature: Array) -> Array:
        """The moments of the density, counting that a curved wall holds more material outside than in."""
        flat = np.broadcast_to(self.laminate.inertia(self.z_range), (*self.x.shape, 3))
        return flat + curvature[..., None] * flat[..., [1, 2, 2]] * (1, 1, 0)

    def ply_stresses(self, strains: Array) -> Array:
        """(cells, points, plies, 2 faces, 3), in each ply's own axes."""
        return self.laminate.ply_stresses(strains[..., :6], self.fraction, self.z_range)

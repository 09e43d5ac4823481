"""The solid model that suits a joint's section."""

from __future__ import annotations

from shaftfe.case import Case
from shaftfe.mesh.joint.detail import DetailedShape
from shaftfe.mesh.joint.grid import joint_grid
from shaftfe.mesh.joint.mesh import joint_mesh
from shaftfe.mesh.joint.section import section_mesh
from shaftfe.models.footprint import joint_demand
from shaftfe.models.joint.layers import LayerMaterials, Layers
from shaftfe.models.joint.revolved import RoundSolid, solve_section
from shaftfe.models.joint.solid import Report, ShapedSolid, solve_sector

JointSolid = RoundSolid | ShapedSolid


def solve_joint(
    case: Case,
    shape: DetailedShape,
    fineness: float,
    *,
    bending: bool = False,
    unlike: float | None = None,
    report: Report = lambda _: None,
) -> JointSolid:
    """A round joint is solved on its section, and a shaped one on a sector of bricks.

    `unlike` is as in `joint_grid`, for a round joint.
    """
    if shape.sectors:
        bricks = joint_mesh(shape, fineness)
        joint_demand(shape, bricks.grid, bending).check()
        return solve_sector(Layers(case, bricks), bending=bending, report=report)
    section = section_mesh(shape, fineness, joint_grid(shape, fineness, unlike))
    joint_demand(shape, section.grid, bending).check()
    return solve_section(LayerMaterials(case, section), bending=bending)

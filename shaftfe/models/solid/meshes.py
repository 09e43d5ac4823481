"""The solid's meshes, from coarse to fine."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from shaftfe.case import Case
from shaftfe.memory import Demand
from shaftfe.mesh.geometry import wall_surfaces
from shaftfe.mesh.section import SectionPlan, section_mesh
from shaftfe.models.discretisation import Comparison, Discretisation, Waves
from shaftfe.models.footprint import FOR_STATICS, Workspace, solid_demand
from shaftfe.models.shell.walls import segment_laminates, sleeve_laminate
from shaftfe.models.short_waves import ShortWaves, WallSize
from shaftfe.models.solid.assembly import SolidAssembly
from shaftfe.models.solid.infinite import InfiniteSolid
from shaftfe.models.solid.layers import ply_groups
from shaftfe.models.solid.model import SolidModel

DEGREE = 5
"""Along the shaft. Through each layer it is 2."""
_GROUPS = 6
_MOST_WORK = 3e7
"""A mesh's DOFs times those of one cross-section. Beyond this it takes minutes, and gigabytes."""


class SolidMeshes:
    """The solid models of one run."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.section = cache(lambda plan: section_mesh(case, plan))
        self.built: dict[SolidMesh, SolidModel] = {}

    def first(self, *, grouped: bool) -> SolidMesh:
        """Stresses need every ply. Eigenvalues hardly do, and their cost grows as the layers cubed."""
        many = grouped and max(len(tube.stack) for tube in self.case.segments) > _GROUPS
        return SolidMesh(self, SectionPlan(self.case.longest_tube / 3), DEGREE, _GROUPS if many else None)

    @cached_property
    def _short_waves(self) -> ShortWaves:
        case, laminates = self.case, segment_laminates(self.case)
        walls = {
            (wall.radii, own.plies): WallSize("", own, wall.radii)
            for wall in wall_surfaces(case)
            for own in [sleeve_laminate(case, wall.sleeve[0]) if wall.sleeve else laminates[wall.segment]]
        }
        return ShortWaves(case, walls.values(), InfiniteSolid)

    def model(self, mesh: SolidMesh) -> SolidModel:
        if mesh not in self.built:
            if demand := mesh.demand(FOR_STATICS):
                demand.check()
            solid = SolidAssembly(self.case, self.section(mesh.plan), mesh.degree, mesh.groups)
            self.built[mesh] = SolidModel(solid, self._short_waves)
        return self.built[mesh]


@dataclass(frozen=True)
class SolidMesh(Discretisation[SolidModel]):
    """Its error is the change from one degree less along, and from fewer layers where it chose them."""

    meshes: SolidMeshes
    plan: SectionPlan
    degree: int
    groups: int | None

    hint = "A finer solid would take long. Merge neighbouring plies of one angle, or shorten the shaft."

    @property
    def model(self) -> SolidModel:
        return self.meshes.model(self)

    @property
    def description(self) -> str:
        layers = f", in about {self.groups} layers" if self.groups else ""
        return f"{len(self.meshes.section(self.plan).cells)} solid rings of degree {self.degree}{layers}"

    def demand(self, work: Workspace) -> Demand | None:
        if self in self.meshes.built:
            return None
        section, walls = self.meshes.section(self.plan), segment_laminates(self.meshes.case)
        runs = [list(ply_groups(wall, self.groups or len(wall.plies))) for wall in walls]
        sharing = [next((len(run) for run in runs[b.segment] if b.ply in run), 1) for b in section.bands]
        elements = float(np.sum(1 / np.array(sharing)[section.band_of]))
        return solid_demand(len(section.cells), elements, self.degree, work)

    def comparison(self, order: int) -> Comparison[SolidModel]:
        groups = self.groups and self.groups // 2
        plan = replace(self.plan, layering=2 / 3)
        coarser = replace(self, plan=plan, degree=self.degree - 1, groups=groups)
        # The error of a smooth wrinkle falls at least threefold in this step. That at a corner may not.
        return Comparison(coarser, scale=0.5 if math.isfinite(self.plan.through) else 1.0)

    def finer(self, waves: Waves) -> SolidMesh | None:
        groups = self.groups and 2 * self.groups
        if groups and groups >= max(len(tube.stack) for tube in self.meshes.case.segments):
            groups = None
        return replace(
            self, plan=replace(self.plan, level=2 * self.plan.level), groups=groups
        )._if_affordable()

    def resolving(self, waves: Waves) -> SolidMesh | None:
        needed = self._needed(waves)
        return None if needed == self.plan else replace(self, plan=needed)._if_affordable()

    def wave_hint(self, waves: Waves) -> str | None:
        return (
            None if self._needed(waves) == self.plan else "Model a shorter length of the shaft to see them."
        )

    def _needed(self, waves: Waves) -> SectionPlan:
        """An element may span 1.5 half waves along, and a third of one through the wall."""
        plan, radius = self.plan, min(tube.mean_radius for tube in self.meshes.case.segments)
        along = plan.level * 1.5 * waves.half_length
        through = plan.level * min(waves.half_length, math.pi * radius / max(waves.around, 1)) / 3
        if along < 0.8 * plan.along:
            plan = replace(plan, along=along)
        thickest = max(ply.thickness for tube in self.meshes.case.segments for ply in tube.stack)
        return (
            replace(plan, through=through)
            if through < 0.8 * min(plan.through, plan.level * thickest)
            else plan
        )

    def _if_affordable(self) -> SolidMesh | None:
        case, plan = self.meshes.case, self.plan
        columns = plan.level * (case.length / plan.along + 8 * len(case.segments))
        layers = max(
            min(len(tube.stack), self.groups or math.inf)
            + plan.layers(tube.outer_radius - tube.wall_thickness, tube.outer_radius)[0]
            for tube in case.segments
        )
        return self if plan.level <= 8 and DEGREE * columns * (6 * layers) ** 2 < _MOST_WORK else None

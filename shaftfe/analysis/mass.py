"""The shaft's mass, from its dimensions alone."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from shaftfe.case import Case
from shaftfe.mesh import imported
from shaftfe.mesh.joint.shape import JointShape


def mass_by_material(case: Case) -> dict[str, float]:
    """The mass in kg of each material in the tube, the sleeves and the bonds."""
    if case.mesh.file is not None:
        return imported.mass_by_material(case)
    volumes: dict[str, float] = defaultdict(float)
    for segment in case.segments:
        radius = segment.inner_radius
        for ply in segment.stack:
            volumes[ply.material] += math.pi * ply.thickness * (2 * radius + ply.thickness) * segment.length
            radius += ply.thickness
    for end in case.joints:
        shape = JointShape.of(case, end)
        for part in shape.parts:
            volumes[part.material] += shape.volume(part)
        for material, volume in _cut_by_scarf(shape):
            volumes[material] -= volume
    return {name: volume * case.materials[name].density for name, volume in volumes.items()}


def shaft_mass(case: Case) -> float:
    """Tube, sleeves, bonds and flanges, in kg. Discs and the supports' masses are not the shaft's own."""
    return sum(mass_by_material(case).values()) + sum(joint.flange_mass for joint in case.joints.values())


def outer_diameter(case: Case) -> float:
    """The diameter of the smallest cylinder that holds the tube and its sleeves."""
    if case.mesh.file is not None:
        return imported.outer_diameter(case)
    radii = [segment.outer_radius for segment in case.segments]
    for end in case.joints:
        shape = JointShape.of(case, end)
        points, normals = shape.surface(0.0, np.linspace(0, np.pi, 361))
        names = [part.name for part in shape.parts]
        offset = max(float(np.max(shape.faces(part, shape.breaks)[1])) for part in ["tube", *names])
        radii.append(float(np.linalg.norm((points + offset * normals)[:, 1:], axis=1).max()))
    return 2 * max(radii)


def _cut_by_scarf(shape: JointShape) -> list[tuple[str, float]]:
    """The volume that a scarf on the tube takes from each ply."""
    if shape.scarf is None:
        return []
    tube, (start, stop) = shape.tube, shape.scarf
    low, high = shape.faces("tube", start + (stop - start) * (np.arange(200) + 0.5) / 200)
    faces = np.cumsum([0.0, *(ply.thickness for ply in tube.stack)]) - tube.wall_thickness / 2
    left = np.clip(faces, low[:, None], high[:, None])
    areas = np.pi * (
        np.diff((tube.mean_radius + faces) ** 2) - np.diff((tube.mean_radius + left) ** 2).mean(axis=0)
    )
    return [(ply.material, float(area) * (stop - start)) for ply, area in zip(tube.stack, areas, strict=True)]

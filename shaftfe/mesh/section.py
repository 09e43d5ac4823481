"""The shaft's (x, r) section, which gmsh builds and meshes ply by ply, for the solid of revolution."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from typing import Any

import numpy as np

from shaftfe.arrays import Array, Indices
from shaftfe.case import Case, Tube
from shaftfe.mesh.geometry import axial_breaks, joint_shapes, segment_edges
from shaftfe.mesh.joint.shape import JointShape
from shaftfe.mesh.session import gmsh_model

_QUAD4 = 3
_PINHOLE = 1e-3
"""A solid shaft keeps a bore of this fraction of its radius."""
_GROWTH = 3.5
"""From one element to the next, away from an edge, on the first mesh."""


@dataclass(frozen=True, eq=False)
class Band:
    """A ply, a bond or a sleeve: the part of the section between two lines."""

    name: str
    """Of its physical group."""
    material: str
    segment: int
    """The index of its segment, or of the one that it is bonded to. Each segment has nodes of its own."""
    ply: int | None
    span: tuple[float, float]
    radii: Callable[[float], tuple[float, float]]
    """From x to its inner and its outer radius."""


@dataclass(frozen=True)
class SectionPlan:
    along: float
    """The longest element, in m."""
    through: float = math.inf
    """The depth of the elements on a layer's faces, in m. A wrinkle dies out within such a skin."""
    level: int = 1
    """How many times finer than these sizes the mesh is."""
    layering: float = 1.0
    """The factor on the number of elements through each layer, which is then rounded down."""

    def layers(self, inner: float, outer: float) -> tuple[int, float]:
        """The number of elements between two radii, and the ratio of those at the faces to the middle one."""
        ratio = min(4 * self.through / ((outer - inner) * (_GROWTH - 1)), 1.0)
        graded = 2 * math.log(4 / ratio, _GROWTH) * (outer - inner > 1.5 * self.through)
        count = math.ceil(self.level * max(graded, (outer - inner) / (0.15 * outer)) - 1e-9)
        return max(int(self.layering * count + 1e-9), 1), ratio


@dataclass(frozen=True, eq=False)
class ShaftSection:
    points: Array
    """(points, 2): x and r."""
    cells: Indices
    """Four corners: the inner line from its lower x to its higher, and back along the outer line."""
    bands: tuple[Band, ...]
    band_of: Indices
    """Each cell's index among `bands`."""

    def in_columns(self, chosen: Array) -> Indices:
        """The cells of a mask, as (columns along the shaft, cells from the inside out)."""
        x, r = self.points[self.cells[chosen, 0]].T
        return np.flatnonzero(chosen)[np.lexsort((r, x))].reshape(len(np.unique(x)), -1)


def section_mesh(case: Case, plan: SectionPlan) -> ShaftSection:
    bands, pieces = tuple(_bands(case)), list(_pieces(case, plan))
    with gmsh_model({"Geometry.AutoCoherence": 0}) as gmsh:
        _build(gmsh.model.geo, bands, pieces, plan)
        gmsh.model.mesh.generate(2)
        tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
        groups = (gmsh.model.getEntitiesForPhysicalGroup(2, number) for number in range(1, len(bands) + 1))
        cells = [
            np.concatenate([gmsh.model.mesh.getElementsByType(_QUAD4, s)[1] for s in own]) for own in groups
        ]
    order = np.argsort(tags)
    points, corners = (
        coordinates.reshape(-1, 3)[order, :2],
        np.searchsorted(tags[order], np.concatenate(cells)),
    )
    corners = corners.reshape(-1, 4)
    points[:, 0] = _in_columns(points[:, 0], 0.3 * np.ptp(points[corners, 0], axis=1).min())
    sides = np.take_along_axis(corners, np.argsort(points[corners, 0], axis=1), axis=1).reshape(-1, 2, 2)
    sides = np.take_along_axis(sides, np.argsort(points[sides, 1], axis=2), axis=2)
    band_of = np.repeat(np.arange(len(bands)), [len(own) // 4 for own in cells])
    return ShaftSection(points, sides[:, [0, 1, 1, 0], [0, 0, 1, 1]], bands, band_of)


def _in_columns(x: Array, tolerance: float) -> Array:
    """gmsh divides each line by a numerical integral, so the nodes of one station differ a little in x."""
    order = np.argsort(x)
    first = np.append(True, np.diff(x[order]) > tolerance)
    return x[order][first][np.cumsum(first) - 1][np.argsort(order)]


def _bands(case: Case) -> Iterator[Band]:
    edges, shapes, last = segment_edges(case), joint_shapes(case), len(case.segments) - 1
    for index, tube in enumerate(case.segments):
        own = [shape for end, shape in shapes.items() if index == (0 if end == "first" else last)]
        depths = np.cumsum([0.0, *(ply.thickness for ply in tube.stack)]) / tube.wall_thickness
        for number, ply in enumerate(tube.stack):
            name = f"{f'tube_{index + 1}_' * bool(last)}ply_{number + 1:02d}"
            radii = partial(_ply_radii, tube, edges[index], own, depths[number : number + 2])
            yield Band(name, ply.material, index, number, (edges[index], edges[index + 1]), radii)
        for shape in own:
            for part in shape.parts:
                start, stop = sorted(shape.x([part.start, part.stop]).tolist())
                radii = partial(_part_radii, shape, part.name)
                yield Band(f"{part.name}_{shape.end}", part.material, index, None, (start, stop), radii)


def _ply_radii(
    tube: Tube, start: float, joints: list[JointShape], depths: Array, x: float
) -> tuple[float, float]:
    """Under a scarf the lines draw together. The model finds the plies that are left by their radius."""
    fraction = (x - start) / tube.length
    inner, outer = tube.inner_radius_at(fraction), tube.outer_radius_at(fraction)
    for shape in joints:
        low, high = _part_radii(shape, "tube", x)
        inner, outer = max(inner, low), min(outer, high)
    low, high = np.maximum(inner + depths * (outer - inner), _PINHOLE * outer).tolist()
    return low, high


def _part_radii(shape: JointShape, part: str, x: float) -> tuple[float, float]:
    low, high = (shape.tube.mean_radius + float(z) for z in shape.faces(part, shape.x(x)))
    return max(low, _PINHOLE * high), high


def _pieces(case: Case, plan: SectionPlan) -> Iterator[tuple[float, float, int, float]]:
    """Stretches along x, each with its number of elements and their ratio. They are small at every edge."""
    growth, largest = _GROWTH ** (1 / plan.level), plan.along / plan.level
    inside = np.array(segment_edges(case)[1:-1])
    for start, stop in pairwise(axial_breaks(case)):
        tube = case.segments[int(np.searchsorted(inside, (start + stop) / 2))]
        wall = tube.wall_thickness
        size = min(2 * wall, (tube.mean_radius * wall) ** 0.5, plan.along / 6) / plan.level
        count, graded = 0, 0.0
        while size < largest and graded + size < 0.4 * (stop - start):
            count, graded, size = count + 1, graded + size, size * growth
        middle = max(math.ceil((stop - start - 2 * graded) / largest - 1e-9), plan.level)
        yield from [(start, start + graded, count, growth)] * bool(count)
        yield start + graded, stop - graded, middle, 1.0
        yield from [(stop - graded, stop, count, 1 / growth)] * bool(count)


def _build(
    geometry: Any, bands: tuple[Band, ...], pieces: list[tuple[float, float, int, float]], plan: SectionPlan
) -> None:
    """Each band is a physical group of four-sided surfaces. Those of one segment share their lines."""
    points: dict[tuple[int, float], list[tuple[float, int]]] = {}

    def point(segment: int, x: float, r: float) -> int:
        here = points.setdefault((segment, x), [])
        if (
            tag := next((tag for radius, tag in here if math.isclose(radius, r, rel_tol=1e-9)), None)
        ) is None:
            here.append((r, tag := geometry.addPoint(x, r, 0)))
        return tag

    @cache
    def line(start: int, stop: int, count: int, ratio: float, law: str = "Progression") -> int:
        tag = geometry.addLine(start, stop)
        geometry.mesh.setTransfiniteCurve(tag, count + 1, law if ratio != 1 else "Progression", ratio)
        return tag

    for number, band in enumerate(bands, 1):
        inner, outer = max(map(band.radii, band.span), key=lambda radii: radii[1] - radii[0])
        through, surfaces = plan.layers(inner, outer), []
        for start, stop, count, ratio in pieces:
            if band.span[0] < (start + stop) / 2 < band.span[1]:
                (a, d), (b, c) = ([point(band.segment, x, r) for r in band.radii(x)] for x in (start, stop))
                sides = (
                    line(a, b, count, ratio),
                    line(b, c, *through, "Bump"),
                    -line(d, c, count, ratio),
                    -line(a, d, *through, "Bump"),
                )
                surfaces.append(geometry.addPlaneSurface([geometry.addCurveLoop(sides)]))
                geometry.mesh.setTransfiniteSurface(surfaces[-1])
                geometry.mesh.setRecombine(2, surfaces[-1])
        geometry.addPhysicalGroup(2, surfaces, number, band.name)
    geometry.synchronize()

"""The shaft's shell mesh. gmsh builds one sector of each wall at its true size, and meshes it.

All walls are divided at the same stations and angles, so that the nodes of a tube and its sleeves face
each other.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from shaftfe.arrays import Array, Indices
from shaftfe.case import Case
from shaftfe.mesh.blocks import halved
from shaftfe.mesh.geometry import (
    WallSurface,
    hub_names,
    joint_shapes,
    natural_sectors,
    ring_positions,
    wall_surfaces,
)
from shaftfe.mesh.grading import share_out
from shaftfe.mesh.session import gmsh_model
from shaftfe.mesh.shaped_walls import mesh_shaped_walls, shaped_ends
from shaftfe.mesh.shell_mesh import Bond, Patch, Ring, ShellMesh

_QUAD4 = 3
"""gmsh's number for the four-node quadrilateral."""

_LEAST_FOLD = 1e-4
"""Two walls whose slopes differ by less than this join smoothly."""

_OUTWARD = [0, 2, 8, 6, 1, 5, 7, 3, 4]
"""A cell's nodes, from row by row to meshio's order. Side 0 to 1 runs around, so the cell faces outward."""


def shell_mesh(case: Case, stations: Array, around: int, sectors: int) -> ShellMesh:
    """One of `sectors` sectors, or the whole shaft if that is 1, with element edges at `stations`."""
    if sectors == 1:
        return shell_mesh(case, stations, around, natural_sectors(case) or around).whole()
    walls, angles = wall_surfaces(case), _angles(case, around)[: around // sectors + 1]
    if natural_sectors(case):
        by_tag, lattices = mesh_shaped_walls(case, walls, [_own(stations, wall) for wall in walls], angles)
    else:
        with gmsh_model({"Geometry.ExtrudeReturnLateralEntities": 0}) as gmsh:
            _build(gmsh.model, walls, stations, angles)
            gmsh.model.mesh.generate(2)
            by_tag, lattices = _read(gmsh.model, len(walls), angles)
    points, sheets = _numbered(by_tag, lattices, walls, stations)
    normals = _normals(points, sheets)
    for shape, sheet in product(shaped_ends(case), sheets):
        s = shape.x(points[sheet.nodes[:, 0], 0])  # the map from s to x is its own inverse
        near = s < shape.reach
        normals[sheet.nodes[near]] = shape.surface(s[near, None], halved(angles))[1]

    def ring(own: list[_Sheet], position: float) -> Ring:
        return _ring(points, np.array([sheet.between(position, position)[0] for sheet in own]))

    rings, tubes = {}, [sheet for sheet in sheets if not sheet.wall.sleeve]
    for end, side in (("first", 0), ("second", -1)):
        sleeves = [sheet for sheet in sheets if sheet.wall.sleeve and sheet.wall.sleeve[0] == end]
        rings[f"end_{end}"] = ring(sleeves or [tubes[side]], stations[side])
    for cut in case.cuts:
        for name, sheet in zip(hub_names(cut), tubes[cut.segment - 1 : cut.segment + 1], strict=True):
            rings[name] = ring([sheet], cut.coupling.position)
    for name, position in ring_positions(case).items():
        rings[name] = ring([next(sheet for sheet in sheets if sheet.covers(position))], position)
    ties, folds = ([np.empty((0, 2), dtype=int)] for _ in range(2))
    for one, other in pairwise(tubes):
        if one.nodes[-1, 0] != other.nodes[0, 0] and one.wall.tube == other.wall.tube:
            (folds if other.wall.continues else ties).append(np.column_stack([one.nodes[-1], other.nodes[0]]))
    lattice = np.arange(len(points)).reshape(-1, 2 * len(angles) - 1)
    return ShellMesh(
        points=points,
        normals=normals,
        patches=tuple(sheet.patch for sheet in sheets),
        rings=rings,
        rows=np.repeat(np.arange(len(lattice)), lattice.shape[1]),
        around=around,
        ties=np.concatenate(ties),
        folds=np.concatenate(folds),
        bonds=tuple(_bonds(sheets)),
        sectors=sectors,
        seam=lattice[:, [0, -1]],
    )


def _angles(case: Case, around: int) -> Array:
    """Element edges around the whole shaft. A hexagon's corners get as many elements as its flats."""
    corners = next((s.angular_breaks for s in joint_shapes(case).values() if s.angular_breaks), None)
    if corners is None:
        return np.linspace(0, 2 * np.pi, around + 1)
    half_flat, half_corner = share_out(np.ones(2), around // 12)
    knots = np.cumsum([0, half_flat, 2 * half_corner, half_flat])
    sector = np.interp(np.arange(around // 6), knots, [0, *corners, np.pi / 3])
    return np.append((np.arange(6)[:, None] * np.pi / 3 + sector).ravel(), 2 * np.pi)


@dataclass(frozen=True, eq=False)
class _Sheet:
    """One wall's mesh."""

    wall: WallSurface
    stations: Array
    """Of the whole shaft."""
    nodes: Indices
    """(rows along, columns around)."""
    cells: Indices

    @property
    def patch(self) -> Patch:
        wall = self.wall
        return Patch(wall.name, "quad9", self.cells, wall.segment, wall.sleeve, wall.offset)

    def covers(self, position: float) -> bool:
        return 0 <= self._row(position) < len(self.nodes)

    def between(self, start: float, stop: float) -> Indices:
        """The rows of nodes from the station nearest to one position to that nearest to another."""
        return self.nodes[self._row(start) : self._row(stop) + 1]

    def _row(self, position: float) -> int:
        return 2 * (_nearest(self.stations, position) - _nearest(self.stations, self.wall.span[0]))


def _nearest(stations: Array, position: float) -> int:
    return int(np.argmin(np.abs(stations - position)))


def _own(stations: Array, wall: WallSurface) -> Array:
    return stations[_nearest(stations, wall.span[0]) : _nearest(stations, wall.span[1]) + 1]


def _layers(edges: Array) -> tuple[list[int], list[float]]:
    """Two steps between each two edges, as gmsh's extrusions take it.

    Each element is read from two by two of gmsh's cells. In a mesh of second order, gmsh would move the
    mid-side nodes along the normal, which on a cone takes them off their rings.
    """
    return [2] * (len(edges) - 1), ((edges[1:] - edges[0]) / (edges[-1] - edges[0])).tolist()


def _build(model: Any, walls: list[WallSurface], stations: Array, angles: Array) -> None:
    """Draws each wall's meridian in the x-y plane and revolves it. Each wall is a physical group."""
    lines, point = [], (0, 0)
    for wall in walls:
        edges = _own(stations, wall)
        if not wall.continues:
            point = (0, model.occ.addPoint(edges[0], wall.radii[0], 0))
        length = edges[-1] - edges[0]
        point, line = model.occ.extrude([point], length, wall.slope * length, 0, *_layers(edges))
        lines.append(line)
    revolved = model.occ.revolve(lines, 0, 0, 0, 1, 0, 0, angles[-1], *_layers(angles), recombine=True)
    model.occ.synchronize()
    surfaces = [tag for dimension, tag in revolved if dimension == 2]
    for number, (wall, surface) in enumerate(zip(walls, surfaces, strict=True), 1):
        model.addPhysicalGroup(2, [surface], number, wall.name)


def _read(model: Any, walls: int, angles: Array) -> tuple[Array, list[Indices]]:
    """gmsh's nodes by their tags, and each wall's tags (rows along, columns around)."""
    tags, coordinates, _ = model.mesh.getNodes(returnParametricCoord=False)
    by_tag = np.empty((int(tags.max()) + 1, 3))
    by_tag[tags] = coordinates.reshape(-1, 3)
    lattices = []
    for group in range(1, walls + 1):
        surfaces = model.getEntitiesForPhysicalGroup(2, group)
        own = np.unique(np.concatenate([model.mesh.getElementsByType(_QUAD4, tag)[1] for tag in surfaces]))
        own = own[np.argsort(by_tag[own, 0])].reshape(-1, 2 * len(angles) - 1).astype(int)
        lattices.append(np.take_along_axis(own, np.argsort(-by_tag[own, 1], axis=1), axis=1))
    return by_tag, lattices


def _numbered(
    by_tag: Array, lattices: list[Indices], walls: list[WallSurface], stations: Array
) -> tuple[Array, list[_Sheet]]:
    """The nodes and cells, numbered wall by wall and row by row. A fold has two rows of nodes."""
    numbers, order, sheets = np.full(len(by_tag), -1), np.empty(0, dtype=int), list[_Sheet]()
    for wall, own in zip(walls, lattices, strict=True):
        smooth = wall.continues and abs(wall.slope - sheets[-1].wall.slope) < _LEAST_FOLD
        if smooth:
            numbers[own[0]] = sheets[-1].nodes[-1]
        new = own[int(smooth) :].ravel()
        numbers[new], order = len(order) + np.arange(len(new)), np.append(order, new)
        cells = sliding_window_view(numbers[own], (3, 3))[::2, ::2].reshape(-1, 9)
        sheets.append(_Sheet(wall, stations, numbers[own], cells[:, _OUTWARD]))
    return by_tag[order], sheets


def _normals(points: Array, sheets: list[_Sheet]) -> Array:
    """At a step in radius the normals lie in the shoulder, on a cone too, so that the two sides match."""
    slopes = np.zeros(len(points))
    for sheet in sheets:
        slopes[sheet.nodes] = sheet.wall.slope
    for one, other in pairwise(sheet for sheet in sheets if not sheet.wall.sleeve):
        if not other.wall.continues and one.wall.tube == other.wall.tube:
            slopes[one.nodes[-1]] = slopes[other.nodes[0]] = 0.0
    radial = points[:, 1:] / np.linalg.norm(points[:, 1:], axis=1, keepdims=True)
    return np.column_stack([-slopes, radial]) / np.hypot(1, slopes)[:, None]


def _bonds(sheets: list[_Sheet]) -> Iterator[Bond]:
    """Each sleeve is bonded to its segment wherever the two overlap."""
    for sleeve in sheets:
        if sleeve.wall.sleeve:
            (end, name), tube = sleeve.wall.sleeve, sheets[sleeve.wall.segment]
            overlap = max(tube.wall.span[0], sleeve.wall.span[0]), min(tube.wall.span[1], sleeve.wall.span[1])
            on_tube, on_sleeve = tube.between(*overlap).ravel(), sleeve.between(*overlap).ravel()
            cells = sleeve.cells[np.isin(sleeve.cells[:, 8], on_sleeve)] - on_sleeve[0]
            inner, outer = (on_tube, on_sleeve) if sleeve.wall.offset > 0 else (on_sleeve, on_tube)
            part = name.replace("sleeve", "bond")
            yield Bond(f"{part}_{end}", end, part, inner, outer, cells)


def _ring(points: Array, nodes: Indices) -> Ring:
    """From rows of nodes. The weights are Simpson's, from each side's length through its three nodes."""
    chords = np.linalg.norm(np.diff(points[nodes], axis=1), axis=-1)
    lengths = chords[:, ::2] + chords[:, 1::2]
    weights = np.zeros(nodes.shape)
    weights[:, :-1:2] += lengths / 6
    weights[:, 1::2] += lengths * 4 / 6
    weights[:, 2::2] += lengths / 6
    return Ring(nodes.ravel(), weights.ravel())

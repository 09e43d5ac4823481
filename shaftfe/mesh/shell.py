"""The shaft's shell mesh: gmsh meshes the unrolled surface, which is then laid on each wall.

Rolling a flat mesh puts every second-order node exactly on the surface, round or shaped, and makes the
nodes of a tube and its sleeves face each other.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np

from shaftfe.arrays import Array, Indices
from shaftfe.case import Case
from shaftfe.mesh.grading import share_out
from shaftfe.mesh.joint.shape import JointShape
from shaftfe.mesh.session import gmsh_model
from shaftfe.mesh.shell_mesh import Bond, Patch, Ring, ShellMesh

_QUAD9 = 10
"""gmsh's number for the nine-node quadrilateral."""


def joint_shapes(case: Case) -> dict[str, JointShape]:
    return {end: JointShape.of(case, end) for end in case.joints}


def segment_edges(case: Case) -> list[float]:
    return [0.0, *itertools.accumulate(segment.length for segment in case.segments)]


def ring_positions(case: Case) -> dict[str, float]:
    """Where the discs and bearings sit, by the names of their rings."""
    return {
        f"{kind}_{number}": item.position
        for kind, items in (("disc", case.discs), ("bearing", case.bearings))
        for number, item in enumerate(items, 1)
    }


def axial_breaks(case: Case) -> tuple[float, ...]:
    """The positions that must be element edges. One very near another shares its edge, to avoid a sliver."""
    breaks = segment_edges(case)
    joints = [float(x) for shape in joint_shapes(case).values() for x in shape.x(shape.breaks)]
    near = min(1e-4 * case.length, *(0.1 * segment.wall_thickness for segment in case.segments))
    for position in [*joints, *ring_positions(case).values()]:
        if all(abs(position - other) > near for other in breaks):
            breaks.append(position)
    return tuple(sorted(breaks))


def natural_sectors(case: Case) -> int | None:
    """How often the shaft's shape repeats around its axis; None if it is round."""
    counts = [shape.sectors for shape in joint_shapes(case).values() if shape.sectors]
    return math.gcd(*counts) if counts else None


def around_step(case: Case) -> int:
    """The number of elements around must be a multiple of this."""
    shapes = [shape for shape in joint_shapes(case).values() if shape.sectors]
    return math.lcm(1, *(24 if shape.angular_breaks else 4 for shape in shapes))


def shell_mesh(case: Case, stations: Array, around: int, sectors: int) -> ShellMesh:
    """One of `sectors` sectors, or the whole shaft if that is 1, with element edges at `stations`."""
    if sectors == 1:
        repeat = natural_sectors(case) or around
        return shell_mesh(case, stations, around, repeat).whole()
    grid = _Grid.of(stations, _angles(case, around)[: around // sectors + 1])
    return _Builder(case, grid).mesh(around, sectors)


def _angles(case: Case, around: int) -> Array:
    """Element edges around the whole shaft. A hexagon's corners get as many elements as its flats."""
    corners = next((s.angular_breaks for s in joint_shapes(case).values() if s.angular_breaks), None)
    if corners is None:
        return np.linspace(0, 2 * np.pi, around + 1)
    half_flat, half_corner = share_out(np.ones(2), around // 12)
    knots = np.cumsum([0, half_flat, 2 * half_corner, half_flat])
    sector = np.interp(np.arange(around // 6), knots, [0, *corners, np.pi / 3])
    return np.append((np.arange(6)[:, None] * np.pi / 3 + sector).ravel(), 2 * np.pi)


@dataclass(frozen=True)
class _Grid:
    """Second-order quadrilaterals in (x, theta). Node (row, column) is number row * len(theta) + column."""

    x: Array
    theta: Array
    cells: Indices

    @classmethod
    def of(cls, stations: Array, angles: Array) -> _Grid:
        def layers(edges: Array) -> dict[str, list[float]]:
            heights = (edges[1:] - edges[0]) / (edges[-1] - edges[0])
            return {"numElements": [1] * len(heights), "heights": heights.tolist()}

        with gmsh_model({"Mesh.ElementOrder": 2, "Mesh.SecondOrderLinear": 1}) as gmsh:
            geometry = gmsh.model.geo
            edge = geometry.extrude([(0, geometry.addPoint(0, 0, 0))], 0, 1, 0, **layers(angles))[1]
            geometry.extrude([edge], 1, 0, 0, **layers(stations), recombine=True)
            geometry.synchronize()
            gmsh.model.mesh.generate(2)
            tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
            cell_tags = gmsh.model.mesh.getElementsByType(_QUAD9)[1]
        flat = coordinates.reshape(-1, 3)
        (x, row), (theta, column) = _node_lines(stations, flat[:, 0]), _node_lines(angles, flat[:, 1])
        number = np.empty(int(tags.max()) + 1, dtype=int)
        number[tags] = row * len(theta) + column
        cells = number[cell_tags].reshape(-1, 9)
        # Edge 0 to 1 runs around and edge 0 to 3 along, which makes the cells face outward.
        return cls(x, theta, cells[np.argsort(cells[:, 8])])

    def row(self, position: float) -> int:
        """The element edge nearest a position."""
        return 2 * int(np.argmin(np.abs(self.x[::2] - position)))

    def cells_between(self, first: int, last: int) -> Indices:
        """The cells between two rows, with nodes counted from the first of them."""
        centre = self.cells[:, 8] // len(self.theta)
        return self.cells[(first < centre) & (centre < last)] - first * len(self.theta)


def _node_lines(edges: Array, fractions: Array) -> tuple[Array, Indices]:
    """The edges with their midpoints, and which of those each node lies on."""
    lines = np.interp(np.arange(2 * len(edges) - 1) / 2, np.arange(len(edges)), edges)
    between = ((lines[1:] + lines[:-1]) / 2 - edges[0]) / (edges[-1] - edges[0])
    return lines, np.searchsorted(between, fractions)


@dataclass(frozen=True)
class _Sheet:
    """A wall's nodes, as (rows, columns), from the grid's row `first` on."""

    first: int
    nodes: Indices

    @property
    def last(self) -> int:
        return self.first + len(self.nodes) - 1

    def between(self, first: int, last: int) -> Indices:
        return self.nodes[first - self.first : last - self.first + 1].ravel()


class _Builder:
    def __init__(self, case: Case, grid: _Grid) -> None:
        self.case, self.grid, self.shapes = case, grid, joint_shapes(case)
        self.points: list[Array] = []
        self.normals: list[Array] = []
        self.patches: list[Patch] = []
        self.ties: list[Indices] = [np.empty((0, 2), dtype=int)]
        self.tubes: list[_Sheet] = []
        self.sleeves: dict[str, list[_Sheet]] = {}
        self.bonds: list[Bond] = []

    def mesh(self, around: int, sectors: int) -> ShellMesh:
        self._add_tubes()
        for shape in self.shapes.values():
            self._add_joint(shape)
        points = np.concatenate(self.points).reshape(-1, 3)
        numbers = np.arange(len(points)).reshape(-1, len(self.grid.theta))
        ends = {"first": (self.tubes[0], 0), "second": (self.tubes[-1], len(self.grid.x) - 1)}
        rings = {
            f"end_{end}": self._ring(self.sleeves.get(end, [tube]), row) for end, (tube, row) in ends.items()
        }
        for name, position in ring_positions(self.case).items():
            row = self.grid.row(position)
            sheets = [*self.tubes, *itertools.chain(*self.sleeves.values())]
            rings[name] = self._ring([next(s for s in sheets if s.first <= row <= s.last)], row)
        return ShellMesh(
            points=points,
            normals=np.concatenate(self.normals).reshape(-1, 3),
            patches=tuple(self.patches),
            rings=rings,
            rows=np.repeat(np.arange(len(numbers)), numbers.shape[1]),
            around=around,
            ties=np.concatenate(self.ties),
            bonds=tuple(self.bonds),
            sectors=sectors,
            seam=numbers[:, [0, -1]],
        )

    def _add_tubes(self) -> None:
        segments = self.case.segments
        edges = [self.grid.row(x) for x in segment_edges(self.case)]
        for index, segment in enumerate(segments):
            first, last = edges[index], edges[index + 1]
            step = index > 0 and not math.isclose(
                segment.mean_radius, segments[index - 1].mean_radius, rel_tol=1e-9
            )
            shared = index > 0 and not step
            nodes = self._add_nodes(index, first + shared, last, 0.0)
            if shared:
                nodes = np.vstack([self.tubes[-1].nodes[-1:], nodes])
            if step:
                self.ties.append(np.column_stack([self.tubes[-1].nodes[-1], nodes[0]]))
            self.tubes.append(_Sheet(first, nodes))
            name = "tube" if len(segments) == 1 else f"tube_{index + 1}"
            self.patches.append(
                Patch(name, "quad9", nodes.ravel()[self.grid.cells_between(first, last)], index)
            )

    def _add_joint(self, shape: JointShape) -> None:
        index = 0 if shape.end == "first" else len(self.tubes) - 1
        joint = shape.joint
        for sleeve in shape.sleeves:
            side = 1 if sleeve.side == "outer" else -1
            offset = side * (
                shape.tube.wall_thickness / 2 + joint.bond_thickness + joint.fitting_thickness / 2
            )
            first, last = sorted(self.grid.row(float(shape.x(s))) for s in (sleeve.start, sleeve.stop))
            sheet = _Sheet(first, self._add_nodes(index, first, last, offset))
            self.sleeves.setdefault(shape.end, []).append(sheet)
            cells = sheet.nodes.ravel()[self.grid.cells_between(first, last)]
            self.patches.append(
                Patch(f"{sleeve.name}_{shape.end}", "quad9", cells, index, (shape.end, sleeve.name), offset)
            )
            first, last = sorted(self.grid.row(float(shape.x(s))) for s in (0.0, joint.overlap))
            inner, outer = (self.tubes[index].between(first, last), sheet.between(first, last))[::side]
            part = f"{sleeve.side}_bond"
            self.bonds.append(
                Bond(
                    f"{part}_{shape.end}", shape.end, part, inner, outer, self.grid.cells_between(first, last)
                )
            )

    def _add_nodes(self, segment: int, first: int, last: int, offset: float) -> Indices:
        """Nodes on the grid's rows, at an offset from a segment's middle surface."""
        x, theta = np.meshgrid(self.grid.x[first : last + 1], self.grid.theta, indexing="ij")
        normals = np.stack([np.zeros_like(x), np.cos(theta), np.sin(theta)], axis=-1)
        points = self.case.segments[segment].mean_radius * normals
        points[..., 0] = x
        for shape in self.shapes.values():
            s = shape.x(x)  # the map from s to x is its own inverse
            shaped = s < shape.reach
            if shape.sectors and shaped.any():
                points[shaped], normals[shaped] = shape.surface(s[shaped], theta[shaped])
        start = sum(block.size // 3 for block in self.points)
        self.points.append(points + offset * normals)
        self.normals.append(normals)
        return start + np.arange(x.size).reshape(x.shape)

    def _ring(self, sheets: list[_Sheet], row: int) -> Ring:
        """Simpson's weights, from each edge's length along the curve through its three nodes."""
        points = np.concatenate(self.points).reshape(-1, 3)
        nodes = np.array([sheet.between(row, row) for sheet in sheets])
        chords = np.linalg.norm(np.diff(points[nodes], axis=1), axis=-1)
        lengths = chords[:, ::2] + chords[:, 1::2]
        weights = np.zeros(nodes.shape)
        weights[:, :-1:2] += lengths / 6
        weights[:, 1::2] += lengths * 4 / 6
        weights[:, 2::2] += lengths / 6
        return Ring(nodes.ravel(), weights.ravel())

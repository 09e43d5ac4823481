"""A shaded picture of a deformed surface, drawn by matplotlib alone. Importing this imports matplotlib."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from shaftfe.arrays import Array, Indices
from shaftfe.output.datasets import Grid
from shaftfe.output.plot_style import BLUE, GREY, MAGNITUDE_MAP

# Each cell type as flat triangles, by its nodes.
_TRIANGLES = {
    "triangle": [(0, 1, 2)],
    "triangle6": [(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)],
    "quad": [(0, 1, 2), (0, 2, 3)],
    "quad8": [(0, 4, 7), (4, 1, 5), (5, 2, 6), (6, 3, 7), (4, 5, 6), (4, 6, 7)],
    "quad9": [(0, 4, 8), (0, 8, 7), (4, 1, 5), (4, 5, 8), (8, 5, 2), (8, 2, 6), (7, 8, 6), (7, 6, 3)],
}
_TURN = np.radians(22.0)
_VIEW = np.array([[np.cos(_TURN), 0, -np.sin(_TURN)], [0, 1, 0], [np.sin(_TURN), 0, np.cos(_TURN)]])
"""Rows: right, up, and towards the eye."""
_LIGHT = np.array([0.0, 0.45, 0.893])


class _Triangles(Artist):
    """Smoothly coloured triangles, each drawn over those before it."""

    def __init__(self, corners: Array, colours: Array) -> None:
        super().__init__()
        self._corners, self._colours = corners, colours

    def draw(self, renderer: Any) -> None:
        context = renderer.new_gc()
        renderer.draw_gouraud_triangles(context, self._corners, self._colours, self.get_transform().frozen())
        context.restore()


def draw_surface(axes: Axes, grid: Grid, motion: Array) -> None:
    """The shaft from the side, moved by `motion` and coloured by its size, with the largest motion up."""
    triangles = _triangles(grid)
    size = np.linalg.norm(motion, axis=1)
    seen = (grid.points + motion) @ _upright(motion).T @ _VIEW.T
    colours = colormaps[MAGNITUDE_MAP](size / (size.max() or 1))
    colours[:, :3] *= (0.5 + 0.5 * np.abs(_normals(seen, triangles) @ _LIGHT))[:, None]
    triangles = triangles[np.argsort(seen[triangles, 2].sum(axis=1))]
    axes.add_artist(_Triangles(seen[triangles, :2], colours[triangles]))
    _frame(axes, seen[:, :2], margin=0.01)


def draw_cross_section(axes: Axes, grid: Grid, motion: Array) -> None:
    """The ring of nodes through the largest motion, before and after it, where the mesh has such a ring."""
    points = grid.points @ _upright(motion).T
    moved = points + motion @ _upright(motion).T
    peak = np.argmax(np.linalg.norm(motion, axis=1))
    radii = np.hypot(points[:, 1], points[:, 2])
    on_ring = np.isclose(points[:, 0], points[peak, 0], rtol=0, atol=1e-6 * radii.max())
    ring = np.flatnonzero(on_ring & np.isclose(radii, radii[peak], rtol=1e-5))
    axes.set_axis_off()
    if len(ring) < 8:
        return
    ring = ring[np.argsort(np.arctan2(points[ring, 2], points[ring, 1]))]
    ring = np.append(ring, ring[0])
    axes.plot(points[ring, 2], points[ring, 1], color=GREY, linewidth=0.7)
    axes.plot(moved[ring, 2], moved[ring, 1], color=BLUE, linewidth=1.3)
    _frame(axes, np.concatenate([points[ring], moved[ring]])[:, [2, 1]], margin=0.08)


def _triangles(grid: Grid) -> Indices:
    return np.concatenate([cells[:, _TRIANGLES[cell_type]].reshape(-1, 3) for cell_type, cells in grid.cells])


def _upright(motion: Array) -> Array:
    """The rotation about the shaft's axis that turns the largest sideways motion upward."""
    _, y, z = motion[np.argmax(np.hypot(motion[:, 1], motion[:, 2]))]
    angle = np.arctan2(z, y)
    return np.array([[1, 0, 0], [0, np.cos(angle), np.sin(angle)], [0, -np.sin(angle), np.cos(angle)]])


def _normals(points: Array, triangles: Indices) -> Array:
    corners = points[triangles]
    faces = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    faces /= np.maximum(np.linalg.norm(faces, axis=1, keepdims=True), 1e-300)
    sums = np.column_stack(
        [np.bincount(triangles.ravel(), np.repeat(faces[:, axis], 3), len(points)) for axis in range(3)]
    )
    return sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-300)


def _frame(axes: Axes, points: Array, margin: float) -> None:
    low, high = points.min(axis=0), points.max(axis=0)
    room = margin * (high - low).max()
    axes.set(xlim=(low[0] - room, high[0] + room), ylim=(low[1] - room, high[1] + room), aspect="equal")
    axes.set_axis_off()

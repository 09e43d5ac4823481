"""A figure of several modes, one under the other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from shaftfe.arrays import Array
from shaftfe.output.datasets import MODE_SHAPE, Shape
from shaftfe.output.document import Figure
from shaftfe.output.text import one_line
from shaftfe.output.warp import unit_peak, visible_scale

if TYPE_CHECKING:
    import matplotlib.figure

_ROW_HEIGHT = 0.95
_LEGEND = (
    "Motions are exaggerated, and coloured from dark (at rest) to yellow (largest). "
    "On the right is the cross-section that moves most."
)


def mode_figure(name: str, caption: str, shapes: Sequence[Shape]) -> Figure:
    """Shaded pictures of modes whose grids are surfaces."""

    def draw(figure: matplotlib.figure.Figure) -> None:
        from shaftfe.output.surface_picture import draw_cross_section, draw_surface

        figure.set_layout_engine("none")
        row = 1 / len(shapes)
        for index, shape in enumerate(shapes):
            grid = shape.grid()
            motion = np.real(unit_peak(grid.point_data[MODE_SHAPE]))
            motion = motion * min(visible_scale(grid, motion), _scale_that_fits(grid.points, motion))
            top = 1 - index * row
            figure.text(0.01, top - 0.04 * row, one_line(shape.label), va="top")
            draw_surface(figure.add_axes((0.0, top - row, 0.87, 0.82 * row)), grid, motion)
            draw_cross_section(figure.add_axes((0.88, top - row, 0.12, 0.82 * row)), grid, motion)

    return Figure(name, f"{caption} {_LEGEND}", draw, height=_ROW_HEIGHT * len(shapes))


def _scale_that_fits(points: Array, motion: Array) -> float:
    """The exaggeration at which a slender shaft still spans the whole width of its row."""
    radius, sideways = (np.hypot(vectors[:, 1], vectors[:, 2]).max() for vectors in (points, motion))
    room = max(0.05 * np.ptp(points[:, 0]) - radius, 0.4 * radius)
    return float(room / sideways) if sideways else np.inf

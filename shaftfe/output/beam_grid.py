"""A beam's shape on the shaft's outer surface, so that twist and tilt show."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from shaftfe.output.datasets import MODE_SHAPE, Grid

if TYPE_CHECKING:
    from shaftfe.case import Case
    from shaftfe.models.beam.fields import BeamShape


def beam_grid(shape: BeamShape, case: Case | None = None) -> Grid:
    """Quadrilaterals with outward normals. The shape knows its radii, so the case is not needed."""
    points, displacements = shape.surface()
    numbers = np.arange(points.size // 3).reshape(points.shape[:2])
    following = np.roll(numbers, -1, axis=1)
    cells = np.stack([numbers[:-1], following[:-1], following[1:], numbers[1:]], axis=-1).reshape(-1, 4)
    return Grid(points.reshape(-1, 3), [("quad", cells)], {MODE_SHAPE: displacements.reshape(-1, 3)})

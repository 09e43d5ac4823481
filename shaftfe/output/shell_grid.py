"""The shell model's fields and modes as grids of the whole shaft."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from shaftfe.arrays import Array
from shaftfe.output.datasets import DISPLACEMENT, MODE_SHAPE, Grid

if TYPE_CHECKING:
    from shaftfe.case import Case
    from shaftfe.mesh.shell_mesh import ShellMesh
    from shaftfe.models.shell.fields import StaticField


def static_grid(field: StaticField) -> Grid:
    return _grid(field.whole_mesh(), {DISPLACEMENT: field.displacement()}, field.cell_data())


def mode_grid(shape: Any, case: Case) -> Grid:
    """A mode of the shell or of the beam."""
    if not hasattr(shape, "whole_mesh"):
        from shaftfe.output.beam_grid import beam_grid

        return beam_grid(shape, case)
    return _grid(shape.whole_mesh(), {MODE_SHAPE: shape.displacement()}, {})


def _grid(mesh: ShellMesh, point_data: dict[str, Array], cell_data: dict[str, Array]) -> Grid:
    names = list(dict.fromkeys(patch.name for patch in mesh.patches))
    part = np.concatenate([np.full(len(patch.cells), names.index(patch.name) + 1) for patch in mesh.patches])
    cells = [(patch.cell_type, patch.cells) for patch in mesh.patches]
    return Grid(mesh.points, cells, point_data, {"part": part.astype(np.int32), **cell_data})

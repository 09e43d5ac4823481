"""The only place that writes with meshio, and that knows its quirks."""

from __future__ import annotations

import contextlib
import io
from collections.abc import Mapping
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from shaftfe.arrays import Array
from shaftfe.errors import InputError
from shaftfe.files import PathLike, atomic_path
from shaftfe.output.datasets import Grid


def write_grid(path: PathLike, grid: Grid, file_format: str) -> None:
    """Writes a grid atomically in one of meshio's formats. Let gmsh write `.msh`: meshio's is unsound."""
    with atomic_path(path) as temporary:
        _write(temporary, grid, file_format)


def write_vtu(path: Path, grid: Grid, values: Mapping[str, float], vectors: str | None = None) -> None:
    """Writes a grid as VTU, with `values` as field data and `vectors` as the array that ParaView warps by.

    meshio writes neither, so they are put into its file afterwards.
    """
    _write(path, grid, "vtu")
    content = path.read_bytes()
    arrays = "".join(
        f'<DataArray type="Float64" Name={quoteattr(name)} NumberOfTuples="1" format="ascii">'
        f"{float(value)!r}</DataArray>\n"
        for name, value in values.items()
    )
    if arrays:
        content = content.replace(b"<Piece", f"<FieldData>\n{arrays}</FieldData>\n<Piece".encode(), 1)
    if vectors:
        content = content.replace(b"<PointData>", f"<PointData Vectors={quoteattr(vectors)}>".encode(), 1)
    path.write_bytes(content)


def _write(path: Path, grid: Grid, file_format: str) -> None:
    import meshio

    block_ends = np.cumsum([len(cells) for _, cells in grid.cells])[:-1]
    mesh = meshio.Mesh(
        np.asarray(grid.points),
        [(cell_type, np.asarray(cells, dtype=np.int32)) for cell_type, cells in grid.cells],
        point_data={name: _storable(array) for name, array in grid.point_data.items()},
        cell_data={name: np.split(_storable(array), block_ends) for name, array in grid.cell_data.items()},
    )
    try:
        # meshio prints advice of its own, and some of its writers exit instead of raising.
        with contextlib.redirect_stderr(io.StringIO()), contextlib.redirect_stdout(io.StringIO()):
            meshio.write(path, mesh, file_format=file_format)
    except (meshio.WriteError, KeyError, SystemExit) as error:
        raise InputError(f"The {file_format} format cannot hold this mesh ({error}). Try .vtu.") from error


def _storable(array: Array) -> Array:
    array = np.asarray(array)
    return array.astype(np.uint8) if array.dtype == bool else array

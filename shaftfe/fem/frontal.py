"""Cholesky factorisation of a solid's stiffness by nested dissection, with dense LAPACK on each front.

SciPy's sparse LU takes minutes on a ply-by-ply solid, since it keeps both triangles and works on narrow
panels. Here nearly all the work is in large symmetric blocks (George 1973; Duff and Reid 1983).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import get_blas_funcs, get_lapack_funcs

from shaftfe.arrays import Array, Indices
from shaftfe.errors import SolveError

_LEAF_NODES = 60


@dataclass(frozen=True)
class _Front:
    """Nodes `start` to `stop` of the new order, which are eliminated together."""

    start: int
    stop: int
    border: Indices
    """The later nodes that they touch, ascending."""
    children: int


class Dissection:
    """An elimination order for nodes on a structured grid, good for every matrix on their graph.

    `grid` (nodes, axes) holds whole numbers, even on the faces of elements. It only guides the cuts: the
    separators come from the graph, so ties, periodic faces and collapsed elements need no care.
    """

    def __init__(self, graph: sparse.csr_array, grid: Indices) -> None:
        self._graph, self._grid = sparse.csr_array(graph), grid
        self._groups: list[tuple[Indices, int]] = []
        self._marks = np.zeros(len(grid), dtype=bool)
        self._split(np.arange(len(grid)))
        self.order = np.concatenate([nodes for nodes, _ in self._groups])
        self.fronts = self._find_borders()

    def _split(self, nodes: Indices) -> None:
        cuts = self._cuts(nodes) if len(nodes) > _LEAF_NODES else []
        if not cuts:
            self._groups.append((nodes, 0))
            return
        separator, *sides = min(cuts, key=lambda cut: len(cut[0]) / (len(cut[1]) * len(cut[2])))
        for side in sides:
            self._split(side)
        self._groups.append((separator, len(sides)))

    def _cuts(self, nodes: Indices) -> list[tuple[Indices, Indices, Indices]]:
        """For each axis that can be halved: a separator and the two sides."""
        rows, cuts = self._graph[nodes], []
        for place in self._grid[nodes].T:
            beyond = place > 2 * (np.partition(place, len(place) // 2)[len(place) // 2] // 2)
            self._marks[nodes[beyond]] = True
            touches = np.logical_or.reduceat(self._marks[rows.indices], rows.indptr[:-1])
            self._marks[nodes] = False
            cut = nodes[~beyond & touches], nodes[~beyond & ~touches], nodes[beyond]
            if all(len(part) for part in cut):
                cuts.append(cut)
        return cuts

    def _find_borders(self) -> list[_Front]:
        graph = self._graph[self.order]
        neighbours = np.argsort(self.order)[graph.indices]
        fronts: list[_Front] = []
        waiting: list[Indices] = []
        start = 0
        for nodes, children in self._groups:
            stop = start + len(nodes)
            own = neighbours[graph.indptr[start] : graph.indptr[stop]]
            touched = np.concatenate([own, *(waiting.pop() for _ in range(children))])
            waiting.append(np.unique(touched[touched >= stop]))
            fronts.append(_Front(start, stop, waiting[-1], children))
            start = stop
        return fronts


class FrontalCholesky:
    """L L^H of a real symmetric or complex Hermitian positive definite matrix, node by node."""

    def __init__(
        self,
        matrix: sparse.csr_array,
        dissection: Dissection,
        report: Callable[[float], None] = lambda share_done: None,
    ) -> None:
        self._width = matrix.shape[0] // len(dissection.order)
        self._order = self._unknowns(dissection.order)
        self._blocks: list[tuple[slice, Indices, Array, Array]] = []
        self._trsm = get_blas_funcs("trsm", dtype=matrix.dtype)
        matrix, place = sparse.csr_array(matrix), np.argsort(self._order)
        work = np.cumsum(
            [(f.stop - f.start) * (f.stop - f.start + len(f.border)) ** 2 for f in dissection.fronts]
        )
        updates: list[tuple[Indices, Array]] = []
        for front, done in zip(dissection.fronts, work / work[-1], strict=True):
            own = slice(self._width * front.start, self._width * front.stop)
            border = self._unknowns(front.border)
            blocks = _gather(matrix, self._order[own], place, own, border)
            for _ in range(front.children):
                _add_update(blocks, own, border, *updates.pop())
            updates.append((border, self._eliminate(own, border, *blocks)))
            report(float(done))

    def solve(self, loads: Array) -> Array:
        """The solutions for `loads` (unknowns, cases)."""
        if np.iscomplexobj(loads) and self._trsm.typecode == "d":
            real, imaginary = np.hsplit(self.solve(np.hstack([loads.real, loads.imag])), 2)
            return real + 1j * imaginary
        x = loads[self._order].astype(self._trsm.dtype)
        for own, border, pivot, below in self._blocks:
            x[own] = self._trsm(1.0, pivot, x[own], lower=1)
            x[border] -= below @ x[own]
        for own, border, pivot, below in reversed(self._blocks):
            known = (below.T @ x[border].conj()).conj()
            x[own] = self._trsm(1.0, pivot, x[own] - known, lower=1, trans_a=2)
        solution = np.empty_like(x)
        solution[self._order] = x
        return solution

    def _unknowns(self, nodes: Indices) -> Indices:
        return (self._width * nodes[:, None] + np.arange(self._width)).ravel()

    def _eliminate(self, own: slice, border: Indices, pivot: Array, below: Array, rest: Array) -> Array:
        """Factorise one front in place, and return what it leaves on its border (the lower triangle)."""
        pivot, failed = get_lapack_funcs("potrf", (pivot,))(pivot, lower=1, overwrite_a=1, clean=0)
        if failed:
            raise SolveError(
                "The solid's stiffness is not positive definite. Check the materials' constants."
            )
        if len(border):
            below = self._trsm(1.0, pivot, below, side=1, lower=1, trans_a=2, overwrite_b=1)
            update = get_blas_funcs("herk" if np.iscomplexobj(pivot) else "syrk", (pivot,))
            rest = update(-1.0, below, beta=1.0, c=rest, lower=1, overwrite_c=1)
        self._blocks.append((own, border, pivot, below))
        return rest


def _gather(
    matrix: sparse.csr_array, rows: Indices, place: Indices, own: slice, border: Indices
) -> tuple[Array, Array, Array]:
    """The three blocks of a front's lower triangle, holding the matrix's entries in the front's own rows."""
    size = len(rows)
    pivot, below, rest = (
        np.zeros(shape, dtype=matrix.dtype, order="F")
        for shape in ((size, size), (len(border), size), (len(border), len(border)))
    )
    counts = matrix.indptr[rows + 1] - matrix.indptr[rows]
    entries = np.repeat(matrix.indptr[rows] - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
    row, column = np.repeat(np.arange(size), counts), place[matrix.indices[entries]]
    values = matrix.data[entries].conj()
    later = column >= own.stop
    within = (column >= own.start) & ~later
    pivot[column[within] - own.start, row[within]] = values[within]
    below[np.searchsorted(border, column[later]), row[later]] = values[later]
    return pivot, below, rest


def _add_update(
    blocks: tuple[Array, Array, Array], own: slice, border: Indices, unknowns: Indices, update: Array
) -> None:
    """Add a child's lower triangle to the front, in runs of neighbours: slices are faster than indices."""
    pivot, below, rest = blocks
    split = int(np.searchsorted(unknowns, own.stop))
    near = _runs(unknowns[:split] - own.start, 0)
    far = _runs(np.searchsorted(border, unknowns[split:]), split)
    for target, rows, columns in ((pivot, near, near), (below, far, near), (rest, far, far)):
        for index, (from_columns, to_columns) in enumerate(columns):
            for from_rows, to_rows in rows[index:] if rows is columns else rows:
                target[to_rows, to_columns] += update[from_rows, from_columns]


def _runs(places: Indices, offset: int) -> list[tuple[slice, slice]]:
    """Pairs of a slice of `places`, shifted by `offset`, and the consecutive values that it holds."""
    if not len(places):
        return []
    edges = [0, *(np.flatnonzero(np.diff(places) != 1) + 1).tolist(), len(places)]
    firsts = places[edges[:-1]].tolist()
    return [
        (slice(offset + start, offset + stop), slice(first, first + stop - start))
        for start, stop, first in zip(edges, edges[1:], firsts, strict=False)
    ]

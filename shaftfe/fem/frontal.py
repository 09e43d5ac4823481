"""Multifrontal factorisation of wide Hermitian matrices (Duff and Reid 1983), with LAPACK on each front.

SciPy's sparse LU keeps both triangles and works on narrow panels. On a large shell or a ply-by-ply solid it
takes several times the time and the memory.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import get_blas_funcs, get_lapack_funcs

from shaftfe.arrays import Array, Indices
from shaftfe.errors import SolveError
from shaftfe.fem.dissection import Dissection, Front, Runs, spans

_Blocks = tuple[Array, Array, Array]
"""A front's lower triangle: its own unknowns, the border against them, and the border against itself."""


@dataclass(frozen=True, eq=False)
class Dissected:
    """A sparse Hermitian matrix that knows a good order in which to be factorised."""

    entries: sparse.csr_matrix
    dissection: Dissection
    __array_ufunc__ = None  # so that a numpy scalar times a Dissected is a Dissected

    @property
    def shape(self) -> tuple[int, int]:
        return self.entries.shape

    @property
    def dtype(self) -> Any:
        return self.entries.dtype

    def __add__(self, other: Dissected) -> Dissected:
        return Dissected(self.entries + other.entries, self.dissection)

    def __sub__(self, other: Dissected) -> Dissected:
        return Dissected(self.entries - other.entries, self.dissection)

    def __rmul__(self, factor: float) -> Dissected:
        entries = self.entries
        scaled = sparse.csr_matrix((factor * entries.data, entries.indices, entries.indptr), entries.shape)
        return Dissected(scaled, self.dissection)

    def __matmul__(self, vectors: Array) -> Array:
        return self.entries @ vectors

    def tocsc(self) -> sparse.csc_matrix:
        return self.entries.tocsc()


class FrontalCholesky:
    """L L^H, front by front."""

    def __init__(self, matrix: Dissected) -> None:
        self._order = matrix.dissection.order
        self._blocks: list[tuple[slice, Indices, Array, Array]] = []
        self._trsm, self._trsv = get_blas_funcs(("trsm", "trsv"), dtype=matrix.dtype)

    @classmethod
    def of(cls, matrix: Dissected, report: Callable[[float], None] | None = None) -> FrontalCholesky | None:
        """The factor, or None if the matrix is not positive definite. `report` hears the share done."""
        factor = cls(matrix)

        def eliminate(front: Front, blocks: _Blocks) -> Array | None:
            done = _definite_step(*blocks)
            if done is None:
                return None
            factor._blocks.append((front.own, front.border, done[0], done[1]))
            return done[2]

        return factor if _sweep(matrix, eliminate, report) else None

    def solve(self, loads: Array) -> Array:
        """The solution for one load, or for columns of them."""
        if np.iscomplexobj(loads) and self._trsm.typecode == "d":
            return self.solve(loads.real) + 1j * self.solve(loads.imag)
        x = loads[self._order].astype(self._trsm.dtype)
        for own, border, pivot, below in self._blocks:
            x[own] = known = self._substitute(pivot, x[own], 0)
            x[border] -= below @ known
        for own, border, pivot, below in reversed(self._blocks):
            x[own] = self._substitute(pivot, x[own] - (below.T @ x[border].conj()).conj(), 2)
        solution = np.empty_like(x)
        solution[self._order] = x
        return solution

    def _substitute(self, pivot: Array, load: Array, adjoint: int) -> Array:
        if load.ndim == 1 and len(load):
            return self._trsv(pivot, load, lower=1, trans=adjoint)
        return self._trsm(1.0, pivot, load, lower=1, trans_a=adjoint) if len(load) else load


def frontal_count(matrix: Dissected, *, most: float = np.inf) -> int:
    """The number of negative eigenvalues, counted until it passes `most`. No factor is kept."""
    negatives = 0

    def eliminate(front: Front, blocks: _Blocks) -> Array | None:
        nonlocal negatives
        pivot, below, rest = blocks
        if done := _definite_step(pivot.copy(order="F"), below, rest):
            return done[2]
        values, vectors = np.linalg.eigh(pivot)
        if not np.all(np.abs(values) > 0):
            raise SolveError("The roots could not be counted, because a pivot was exactly zero.")
        negatives += int(np.count_nonzero(values < 0))
        turned = below @ vectors
        return None if negatives > most else rest - (turned / values) @ turned.conj().T

    _sweep(matrix, eliminate, None)
    return negatives


def _sweep(
    matrix: Dissected,
    eliminate: Callable[[Front, _Blocks], Array | None],
    report: Callable[[float], None] | None,
) -> bool:
    """Build each front from the matrix and from what its children left. False if `eliminate` gives up."""
    dissection = matrix.dissection
    own = np.array([front.own.stop - front.own.start for front in dissection.fronts], dtype=float)
    work = np.cumsum(own * (own + [len(front.border) for front in dissection.fronts]) ** 2)
    updates: list[Array] = []
    scratch = np.full(len(dissection.order), len(dissection.order))
    for front, done in zip(dissection.fronts, work / work[-1], strict=True):
        blocks = _gather(matrix, front, scratch)
        for near, far in front.children:
            _add_update(blocks, near, far, updates.pop())
        update = eliminate(front, blocks)
        if update is None:
            return False
        updates.append(update)
        if report:
            report(float(done))
    return True


def _definite_step(pivot: Array, below: Array, rest: Array) -> _Blocks | None:
    """One front's Cholesky step, in place. If it fails, only `pivot` is spoilt."""
    if not len(pivot):
        return pivot, below, rest
    pivot, failed = get_lapack_funcs("potrf", dtype=pivot.dtype)(pivot, lower=1, overwrite_a=1, clean=0)
    if failed:
        return None
    if len(rest):
        trsm, rank_update = get_blas_funcs(
            ("trsm", "herk" if pivot.dtype.kind == "c" else "syrk"), dtype=pivot.dtype
        )
        below = trsm(1.0, pivot, below, side=1, lower=1, trans_a=2, overwrite_b=1)
        rest = rank_update(-1.0, below, beta=1.0, c=rest, lower=1, overwrite_c=1)
    return pivot, below, rest


def _gather(matrix: Dissected, front: Front, local: Indices) -> _Blocks:
    """A front with the matrix's entries in its own rows. `local` is room for the unknowns' places in it."""
    entries, own, border = matrix.entries, front.own, front.border
    size, rows = own.stop - own.start, matrix.dissection.order[own]
    counts = entries.indptr[rows + 1] - entries.indptr[rows]
    chosen = spans(entries.indptr[rows], counts)
    column = matrix.dissection.place[entries.indices[chosen]]
    later = np.flatnonzero(column >= own.start)
    local[own], local[border] = np.arange(size), np.arange(size, size + len(border))
    panel = np.zeros((size, size + len(border)), dtype=entries.dtype)
    panel[np.repeat(np.arange(size), counts)[later], local[column[later]]] = entries.data[
        chosen[later]
    ].conj()
    local[border] = len(local)  # an entry that the dissection's graph lacks then fails, and is not misplaced
    rest = np.zeros((len(border),) * 2, dtype=entries.dtype, order="F")
    return panel[:, :size].T.copy(order="F"), panel[:, size:].T.copy(order="F"), rest


def _add_update(blocks: _Blocks, near: Runs, far: Runs, update: Array) -> None:
    """Add a child's lower triangle to the front, in runs of neighbours: slices are faster than indices."""
    pivot, below, rest = blocks
    for target, rows, columns in ((pivot, near, near), (below, far, near), (rest, far, far)):
        for index, (from_columns, to_columns) in enumerate(columns):
            for from_rows, to_rows in rows[index:] if rows is columns else rows:
                target[to_rows, to_columns] += update[from_rows, from_columns]

"""Constraints and cyclic symmetry: one small problem for each harmonic of a repeating mesh.

A mesh that repeats N times around an axis splits exactly. In harmonic n, each sector moves as the one
before it times exp(2 pi i n / N), in frames that turn with it. Only n = 0 to N / 2 need solving, since
N - n is the complex conjugate of n. A whole mesh is the case N = 1.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from shaftfe.arrays import Array, Indices
from shaftfe.fem.banded import Banded, Matrix
from shaftfe.fem.factor import band_pays


@dataclass(frozen=True, eq=False)
class Motion:
    """One unknown that moves several of the mesh's unknowns, as a rigid disc moves its ring."""

    dofs: Indices
    values: Array
    only: int | None = None
    """The one harmonic in which it exists."""
    never: int | None = None
    """A harmonic in which it is held."""


class Reduction:
    """The map from a harmonic's independent unknowns to a sector's, u = (T0 + phase T1) q.

    `seam` pairs unknowns on the sector's near edge with those on its far edge. `replaced` unknowns move
    only through `motions`, so one that is in no motion is held. `links`, a square matrix, then adds to
    some replaced unknowns a combination of unlinked ones. `position` orders the unknowns so that the
    matrices are narrow: a coordinate along the structure serves.
    """

    def __init__(
        self,
        position: Array,
        *,
        sectors: int = 1,
        seam: tuple[Indices, Indices] | None = None,
        replaced: Indices | None = None,
        motions: tuple[Motion, ...] = (),
        links: sparse.spmatrix | None = None,
    ) -> None:
        self.sectors = sectors
        total = len(position)
        near, far = seam if seam is not None else (np.empty(0, int), np.empty(0, int))
        own = np.ones(total, dtype=bool)
        own[far] = False
        kept = own.copy()
        if replaced is not None:
            kept[replaced] = False
        plain = np.flatnonzero(kept)
        # A motion of many unknowns stands beside the innermost of them, where it widens the band least.
        inwardness = -np.abs(position - np.median(position))
        innermost = np.array([m.dofs[np.argmax(inwardness[m.dofs])] for m in motions], dtype=int)
        places = position[np.concatenate([plain, innermost])]
        column = np.argsort(np.argsort(places, kind="stable"))
        self.size = len(column)
        self._conditional = [(column[len(plain) + i], motion) for i, motion in enumerate(motions)]

        rows = np.concatenate([plain, *(motion.dofs for motion in motions)])
        columns = np.repeat(column, [1] * len(plain) + [len(motion.dofs) for motion in motions])
        values = np.concatenate([np.ones(len(plain)), *(motion.values for motion in motions)])
        used = own[rows] & (values != 0)
        T = sparse.csr_matrix((values[used], (rows[used], columns[used])), shape=(total, self.size))
        if links is not None:
            T = T + sparse.diags(own.astype(float)) @ links @ T
        if len(far):
            across = sparse.csr_matrix((np.ones(len(far)), (far, near)), shape=(total, total))
            T = sparse.hstack([T, across @ T], format="csr")
        self._both = T
        self._adjoint = T.conj().T.tocsr()
        self._width: int | None = None
        self._banded = False
        self._masks: dict[bytes, Array] = {}

    @property
    def harmonics(self) -> range:
        return range(self.sectors // 2 + 1)

    def is_real(self, harmonic: int) -> bool:
        """A real harmonic's modes stand alone; the others come in pairs, a quarter wave apart."""
        return 2 * harmonic % self.sectors == 0

    def phase(self, harmonic: int) -> complex:
        angle = 2 * np.pi * harmonic / self.sectors
        return float(np.cos(angle)) if self.is_real(harmonic) else complex(np.cos(angle), np.sin(angle))

    def held(self, harmonic: int) -> Indices:
        """The unknowns that do not exist in a harmonic. They keep their place, cut off from the rest."""
        absent = [
            column
            for column, motion in self._conditional
            if motion.never == harmonic or motion.only not in (None, harmonic)
        ]
        return np.array(absent, dtype=int)

    def expand(self, harmonic: int, reduced: Array) -> Array:
        """The sector's unknowns, for a vector or for columns."""
        if self._both.shape[1] > self.size:
            reduced = np.concatenate([reduced, self.phase(harmonic) * reduced])
        full = self._both @ reduced
        return full.real if self.is_real(harmonic) and reduced.dtype.kind != "c" else full

    def restrict(self, harmonic: int, load: Array) -> Array:
        """The loads on a harmonic's unknowns, for a vector or for columns."""
        reduced = self._adjoint @ load
        if len(reduced) > self.size:
            reduced = reduced[: self.size] + np.conj(self.phase(harmonic)) * reduced[self.size :]
        reduced[self.held(harmonic)] = 0
        return reduced.real if self.is_real(harmonic) and load.dtype.kind != "c" else reduced

    def transformation(self, harmonic: int = 0) -> sparse.csr_matrix:
        """T as a sparse matrix, without the columns of held unknowns."""
        T = self._both[:, : self.size]
        if self._both.shape[1] > self.size:
            T = T + self.phase(harmonic) * self._both[:, self.size :]
        return T[:, np.setdiff1d(np.arange(self.size), self.held(harmonic))]

    def project(self, matrix: sparse.spmatrix) -> CyclicMatrix:
        """T^H A T for all harmonics at once.

        The first matrix sets the storage for all that follow, so it must be the fullest.
        """
        product = (self._adjoint @ matrix @ self._both).tocoo()
        rows, columns = product.row % self.size, product.col % self.size
        turn = product.col // self.size - product.row // self.size
        reach = int(np.max(rows - columns, initial=0))
        if self._width is None:
            self._width = reach
            self._banded = band_pays(self.size, self._width)
        turns = (0, 1, -1) if self.sectors > 1 else (0,)
        if not self._banded:
            chosen = [turn == t for t in turns]
            shape = (self.size, self.size)
            parts = [sparse.csr_matrix((product.data[c], (rows[c], columns[c])), shape=shape) for c in chosen]
            return CyclicMatrix(self, tuple(parts))
        if reach > self._width:
            raise ValueError("Project the matrix with the widest band first.")
        lower = rows >= columns
        slots = self.size * (self._width + 1)
        index = ((turn % 3) * slots + columns * self._width + rows)[lower]
        storage = np.zeros(len(turns) * slots, dtype=product.dtype)
        np.add.at(storage, index, product.data[lower])
        return CyclicMatrix(
            self, tuple(Banded(part.T) for part in storage.reshape(len(turns), self.size, -1))
        )

    def cut_off(self, harmonic: int, matrix: Matrix, diagonal: float) -> Matrix:
        """Empty the rows and columns of the held unknowns, but for `diagonal`. A `Banded` changes in place."""
        held = self.held(harmonic)
        if not len(held):
            return matrix
        if not isinstance(matrix, Banded):
            free = np.ones(self.size)
            free[held] = 0
            return (
                sparse.diags(free) @ matrix @ sparse.diags(free) + sparse.diags(diagonal * (1 - free))
            ).tocsr()
        key = held.tobytes()
        if key not in self._masks:
            offsets = np.arange(matrix.width + 1)
            in_row = (held[:, None] - offsets) * (matrix.width + 1) + offsets
            in_column = held[:, None] * (matrix.width + 1) + offsets
            self._masks[key] = np.concatenate([in_row[in_row >= 0], in_column.ravel()])
        matrix.bands.T.ravel()[self._masks[key]] = 0
        matrix.bands[0, held] = diagonal
        return matrix


@dataclass(frozen=True, eq=False)
class CyclicMatrix:
    """A sector's matrix for every harmonic: parts[0] + phase parts[1] + conj(phase) parts[2]."""

    reduction: Reduction
    parts: tuple[Matrix, ...]

    def at(self, harmonic: int, *, diagonal: float = 0.0, plus: sparse.spmatrix | None = None) -> Matrix:
        """One harmonic's matrix. `plus` is added to it, and held unknowns get `diagonal`: 1 for a stiffness."""
        reduction = self.reduction
        phase = reduction.phase(harmonic)
        banded = isinstance(self.parts[0], Banded)
        parts = [part.bands if banded else part for part in self.parts]
        total = parts[0].copy(order="F") if banded and len(parts) == 1 else parts[0]
        if len(parts) > 1:
            total = total + phase * parts[1] + np.conj(phase) * parts[2]
        if plus is not None and banded:
            extra = plus.tocoo()
            total = (
                total
                + Banded.from_entries(extra.row, extra.col, extra.data, reduction.size, len(total) - 1).bands
            )
        elif plus is not None:
            total = total + plus
        if reduction.is_real(harmonic):
            total = total.real
        return reduction.cut_off(harmonic, Banded(np.asfortranarray(total)) if banded else total, diagonal)

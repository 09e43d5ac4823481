"""A reduction that takes element matrices straight to a factorisation's storage.

Summing them into a sparse matrix, reducing that, and sorting it again would take as long as factorising it.
"""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from shaftfe.arrays import Array, Indices
from shaftfe.fem.banded import Matrix
from shaftfe.fem.cyclic import CyclicMatrix, Reduction
from shaftfe.fem.dissected import Dissected
from shaftfe.fem.dissection import spans
from shaftfe.fem.forms import Elements, ElementSum


class ElementReduction(Reduction):
    """Its matrices are each an `ElementSum`."""

    def project(self, matrix: ElementSum) -> CyclicMatrix:
        pairs = [(self._columns(group.dofs), group.matrices) for group in matrix.groups]
        rest = None if matrix.rest is None else self._adjoint @ matrix.rest @ self._both
        if not self._has_storage:
            self._choose_storage(rest, [own for columns, _ in pairs for own in columns.groups])
        if self._dissection is None:
            return CyclicMatrix(self, self._element_bands(pairs, rest))
        if self.sectors > 1:  # Its phases differ from harmonic to harmonic.
            return super().project(matrix.tocsr())
        groups = (group for columns, matrices in pairs for group in columns.reduced(matrices))
        return CyclicMatrix(self, (Dissected(ElementSum(self.size, tuple(groups), rest), self._dissection),))

    def finished(self, harmonic: int, total: Any, plus: sparse.spmatrix | None, diagonal: float) -> Matrix:
        if not isinstance(total, Dissected):
            return super().finished(harmonic, total, plus, diagonal)
        if diagonal and len(constrained := self.constrained(harmonic)):
            total += Dissected(ElementSum.diagonal(self.size, constrained, diagonal), total.dissection)
        return total if plus is None else total + Dissected(plus.tocsr(), total.dissection)

    def _element_bands(self, pairs: list[tuple[_Columns, Array]], rest: sparse.csr_matrix | None) -> Array:
        shape = (3 if self.sectors > 1 else 1, self.size, self._width + 1)
        dtype = np.result_type(self._both.dtype, *(matrices for _, matrices in pairs))
        storage = np.zeros(shape, dtype) if rest is None else self._bands(rest).astype(dtype)
        for columns, matrices in pairs:
            for group, (entries, slots) in zip(
                columns.reduced(matrices), columns.in_bands(shape), strict=True
            ):
                np.add.at(storage.ravel(), slots, group.matrices.take(entries).astype(dtype, copy=False))
        return storage

    def _columns(self, dofs: Indices) -> _Columns:
        """Several matrices have their elements on the same DOFs."""
        key = dofs.shape, dofs.tobytes()
        if key not in self._known_columns:
            self._known_columns[key] = _Columns(dofs, self._both, self._plain_columns)
        return self._known_columns[key]

    @cached_property
    def _known_columns(self) -> dict[tuple[tuple[int, ...], bytes], _Columns]:
        return {}

    @cached_property
    def _plain_columns(self) -> Indices:
        """For each DOF the column of T that it equals, or else `_FIXED` or `_TIED`."""
        T, terms = self._both, np.diff(self._both.indptr)
        columns, single = np.where(terms, _TIED, _FIXED), np.flatnonzero(terms == 1)
        plain = single[T.data[T.indptr[single]] == 1]
        columns[plain] = T.indices[T.indptr[plain]]
        return columns


class FourierReduction(ElementReduction):
    """A whole section, whose harmonics differ in their matrices and in the rigid motions of their ends."""

    def is_real(self, harmonic: int) -> bool:
        return harmonic == 0

    def phase(self, harmonic: int) -> complex:
        return 1.0

    def prepare(self, dofs: Sequence[Indices]) -> None:
        """Chooses the storage, for matrices whose elements lie on these DOFs."""
        self._choose_storage(None, [own for group in dofs for own in self._columns(group).groups])
        self._alike: dict[bytes, FourierReduction] = {}

    def matrix(
        self, harmonic: int, elements: ElementSum, plus: sparse.spmatrix | None, diagonal: float
    ) -> Matrix:
        """One harmonic's matrix, as `CyclicMatrix.at` gives it."""
        (total,) = self._without(self.constrained(harmonic)).project(elements).parts
        return self.finished(harmonic, total.T if self._dissection is None else total, plus, diagonal)

    def _without(self, constrained: Indices) -> FourierReduction:
        """This reduction, with some columns of T left empty."""
        if (key := constrained.tobytes()) not in self._alike:
            other, T = copy(self), self._both.copy()
            T.data[np.isin(T.indices, constrained)] = 0
            T.eliminate_zeros()
            other._both, other._known_columns, other._alike = T if T.data.imag.any() else T.real, {}, {}
            del other._plain_columns
            self._alike[key] = other
        return self._alike[key]


_FIXED, _TIED = -1, -2


class _Columns:
    """Elements on the columns of T. Most keep their matrices. Those with a tied DOF are transformed."""

    def __init__(self, dofs: Indices, T: sparse.csr_matrix, plain_columns: Indices) -> None:
        plain = plain_columns[dofs]
        tied = np.flatnonzero((plain == _TIED).any(axis=1))
        plain[tied] = _FIXED
        self.groups = [plain]
        """The columns (elements, functions) of all the plain elements, and of the tied ones of each size."""
        self._tied: list[tuple[Indices, Array]] = []
        self._in_bands: list[tuple[Indices, Indices]] = []

        rows = dofs[tied].ravel()
        terms = T.indptr[rows + 1] - T.indptr[rows]
        entries = spans(T.indptr[rows], terms)
        element, function = np.divmod(np.repeat(np.arange(len(rows)), terms), dofs.shape[1])
        keys, index = np.unique(element * T.shape[1] + T.indices[entries], return_inverse=True)
        owner, column = np.divmod(keys, T.shape[1])
        sizes, place = np.bincount(owner), index - np.searchsorted(owner, element)
        for size in set(sizes.tolist()):
            alike, own = np.flatnonzero(sizes == size), sizes[element] == size
            local = np.zeros((len(alike), dofs.shape[1], size), dtype=T.dtype)
            local[np.searchsorted(alike, element[own]), function[own], place[own]] = T.data[entries[own]]
            self.groups.append(column[sizes[owner] == size].reshape(-1, size))
            self._tied.append((tied[alike], local))

    def reduced(self, matrices: Array) -> list[Elements]:
        tied = (T.conj().swapaxes(1, 2) @ matrices[elements] @ T for elements, T in self._tied)
        return [Elements(*pair) for pair in zip(self.groups, (matrices, *tied), strict=True)]

    def in_bands(self, shape: tuple[int, int, int]) -> list[tuple[Indices, Indices]]:
        """For each group, the entries of its lower triangles, and their slots in the bands of the parts."""
        _, size, depth = shape
        for columns in self.groups[len(self._in_bands) :]:
            turn, index = np.divmod(columns, size)
            rows, absent = np.where(columns < 0, -1, index), np.where(columns < 0, size, index)
            entries = np.flatnonzero(rows[:, :, None] >= absent[:, None])
            # A negative slot counts from the end, where the last part lies.
            part = turn * size * depth
            slots = (index - part)[:, :, None] + (part + index * (depth - 1))[:, None]
            self._in_bands.append((entries, slots.take(entries)))
        return self._in_bands

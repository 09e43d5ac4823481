"""Hermitian matrices in LAPACK's band storage."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import blas

from shaftfe.arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class Banded:
    """A Hermitian matrix A held as `bands[k, j] = A[j + k, j]`, in Fortran order."""

    bands: Array
    __array_ufunc__ = None  # so that a numpy scalar times a Banded is a Banded

    @classmethod
    def from_entries(cls, rows: Indices, columns: Indices, values: Array, size: int, width: int) -> Banded:
        """From entries that do not repeat. Those above the diagonal are passed over."""
        lower = rows >= columns
        rows, columns = rows[lower], columns[lower]
        storage = np.zeros((size, width + 1), dtype=values.dtype)
        storage[columns, rows - columns] = values[lower]
        return cls(storage.T)

    @property
    def shape(self) -> tuple[int, int]:
        return (self.bands.shape[1],) * 2

    @property
    def dtype(self) -> Any:
        return self.bands.dtype

    @property
    def width(self) -> int:
        return self.bands.shape[0] - 1

    def __add__(self, other: Banded) -> Banded:
        return Banded(self.bands + other.bands)

    def __sub__(self, other: Banded) -> Banded:
        return Banded(self.bands - other.bands)

    def __rmul__(self, factor: float) -> Banded:
        return Banded(factor * self.bands)

    def __matmul__(self, vectors: Array) -> Array:
        if vectors.ndim == 2:
            return np.column_stack([self @ vector for vector in vectors.T])
        multiply = blas.zhbmv if "c" in (self.dtype.kind, vectors.dtype.kind) else blas.dsbmv
        return multiply(self.width, 1.0, self.bands, vectors, lower=1)

    def diagonal(self) -> Array:
        return self.bands[0]

    def tocsc(self) -> sparse.csc_matrix:
        size, width = self.shape[0], self.width
        # Column j in full, from row j - width to row j + width.
        columns = np.zeros((size, 2 * width + 1), dtype=self.dtype)
        columns[:, width:] = self.bands.T
        for offset in range(1, min(width, size - 1) + 1):
            columns[offset:, width - offset] = self.bands[offset, : size - offset].conj()
        rows = np.arange(size, dtype=np.int32)[:, None] + np.arange(-width, width + 1, dtype=np.int32)
        kept = (columns != 0) & (rows < size)
        starts = np.concatenate([[0], np.cumsum(kept.sum(axis=1))])
        return sparse.csc_matrix((columns[kept], rows[kept], starts), shape=self.shape)


Matrix = Any
"""A Hermitian matrix: a `Banded`, a `Dissected` or a SciPy sparse matrix."""

"""The Lanczos process for Hermitian pencils.

SciPy's ARPACK has no complex Hermitian mode, cannot go on from where it stopped, and spends longer
on its own bookkeeping than on a sector's small banded solves. Hence these few lines.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from shaftfe.arrays import Array
from shaftfe.errors import SolveError
from shaftfe.fem.banded import Matrix
from shaftfe.fem.factor import Solve


class Lanczos:
    """A growing Krylov basis of A^-1 B, orthonormal in the positive definite A that `solve` inverts.

    `load` is A times the start vector. `known` holds rows (V, A V) of eigenvectors to stay clear of.
    """

    def __init__(
        self, solve: Solve, B: Matrix, load: Array, known: tuple[Array, Array] | None = None
    ) -> None:
        self._solve, self._B = solve, B
        self._first = 0 if known is None else len(known[0])
        self._vectors = np.empty((self._first + 32, len(load)), dtype=load.dtype)
        self._loads = np.empty_like(self._vectors)
        if known is not None:
            self._vectors[: self._first], self._loads[: self._first] = known
        self._size = self._first
        self._diagonal: list[float] = []
        self._beside: list[float] = []
        self.exhausted = self._append(load) == 0
        """Whether the basis spans an invariant subspace, and so cannot grow."""

    @property
    def steps(self) -> int:
        return len(self._diagonal)

    def extend(self, steps: int) -> None:
        for _ in range(steps):
            if self.exhausted:
                return
            newest = self._size - 1
            load = self._B @ self._vectors[newest]
            self._diagonal.append(np.vdot(self._vectors[newest], load).real)
            load -= self._diagonal[-1] * self._loads[newest]
            if self._beside:
                load -= self._beside[-1] * self._loads[newest - 1]
            self._beside.append(self._append(load))
            self.exhausted = self._beside[-1] <= 1e-14 * abs(self._diagonal[0])

    def ritz(self) -> tuple[Array, Array, Array]:
        """Ritz values from the largest down, their residual norms, and their coordinates as rows."""
        values, coordinates, failed = lapack.dstev(self._diagonal, self._beside[:-1] or [0.0])
        if failed:
            raise SolveError("The eigen-solver met a number that is not finite.")
        coordinates = coordinates.T[::-1]
        return values[::-1], np.abs(self._beside[-1] * coordinates[:, -1]), coordinates

    def combine(self, coordinates: Array) -> tuple[Array, Array]:
        """The vectors with these coordinates, and A times them."""
        span = slice(self._first, self._first + self.steps)
        return coordinates @ self._vectors[span], coordinates @ self._loads[span]

    def _append(self, load: Array) -> float:
        size = self._size
        if size == len(load):
            return 0.0
        for _ in range(2 if size == self._first else 1):
            load = load - (self._vectors[:size] @ load.conj()).conj() @ self._loads[:size]
        vector = self._solve(load)
        square = np.vdot(vector, load).real
        if not square > 0:
            return 0.0
        if size == len(self._vectors):
            self._vectors, self._loads = (
                np.vstack([a, np.empty_like(a)]) for a in (self._vectors, self._loads)
            )
        norm = square**0.5
        np.multiply(vector, 1 / norm, out=self._vectors[size])
        np.multiply(load, 1 / norm, out=self._loads[size])
        self._size += 1
        return norm

"""Factorisations of Hermitian matrices, which also count the negative eigenvalues.

By Sylvester's law of inertia, K - s M has as many negative eigenvalues as K x = lambda M x has roots
below s. That count is the proof that an eigen-solver missed nothing.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from shaftfe.arrays import Array
from shaftfe.errors import SolveError
from shaftfe.fem.banded import Banded, Matrix

Solve = Callable[[Array], Array]
"""Applies a matrix's inverse to one vector, or to columns."""


def band_pays(size: int, width: int) -> bool:
    """Whether LAPACK's banded Cholesky beats a general sparse factorisation, in bounded memory."""
    return width <= 700 and size * width <= 3e7


def cholesky(matrix: Matrix) -> Solve | None:
    """A solver for the matrix if it is positive definite, and None if it is not."""
    if isinstance(matrix, Banded):
        return _banded_cholesky(matrix)
    matrix = sparse.csr_matrix(matrix)
    order = reverse_cuthill_mckee(matrix, symmetric_mode=True)
    place = np.argsort(order).astype(np.int32)
    rows, columns = np.repeat(place, np.diff(matrix.indptr)), place[matrix.indices]
    width = int(np.max(rows - columns, initial=0))
    if not band_pays(len(order), width):
        del rows, columns
        solve, negatives = _sparse_factor(matrix, "MMD_AT_PLUS_A")
        return solve if negatives == 0 else None
    ordered = _banded_cholesky(Banded.from_entries(rows, columns, matrix.data, len(order), width))
    return None if ordered is None else lambda load: ordered(load[order])[place]


def factorize(matrix: Matrix) -> Solve:
    """A solver for a stiffness matrix, which must be positive definite."""
    solve = cholesky(matrix)
    if solve is None:
        raise SolveError(
            "The stiffness matrix is not positive definite: the model can move without straining."
        )
    return solve


def count_negative(matrix: Matrix) -> int:
    """The number of negative eigenvalues."""
    if isinstance(matrix, Banded) and _banded_cholesky(matrix):
        return 0
    narrow = isinstance(matrix, Banded) and matrix.width < 100
    negatives = _sparse_factor(matrix, "NATURAL" if narrow else "MMD_AT_PLUS_A")[1]
    if negatives is None:
        raise SolveError("The roots could not be counted, because a pivot was exactly zero.")
    return negatives


def _banded_cholesky(matrix: Banded) -> Solve | None:
    real = matrix.dtype.kind != "c"
    factor, failed = (lapack.dpbtrf if real else lapack.zpbtrf)(matrix.bands, lower=1)
    if failed:
        return None
    substitute = lapack.dpbtrs if real else lapack.zpbtrs
    return _for_any_load(lambda load: substitute(factor, load, lower=1)[0], real)


def _sparse_factor(matrix: Matrix, ordering: str) -> tuple[Solve | None, int | None]:
    """Without pivoting, LU is L D L^H, and the signs of U's diagonal are the inertia."""
    try:
        factor: Any = splu(
            matrix.tocsc(), permc_spec=ordering, diag_pivot_thresh=0.0, options={"SymmetricMode": True}
        )
    except RuntimeError:
        return None, None
    if not np.array_equal(factor.perm_r, factor.perm_c):
        return None, None
    negatives = int(np.count_nonzero(factor.U.diagonal().real < 0))
    return _for_any_load(factor.solve, matrix.dtype.kind != "c"), negatives


def _for_any_load(solve: Solve, real: bool) -> Solve:
    """Let a real factor take a complex load."""
    if not real:
        return solve
    return lambda load: solve(load.real) + 1j * solve(load.imag) if load.dtype.kind == "c" else solve(load)

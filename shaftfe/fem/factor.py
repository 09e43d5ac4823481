"""Factorisations of Hermitian matrices, which also count the negative eigenvalues.

By Sylvester's law of inertia, K - s M has as many negative eigenvalues as K x = lambda M x has roots
below s. That count is the proof that an eigen-solver missed nothing.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs, lapack
from scipy.sparse.linalg import splu

from shaftfe.arrays import Array
from shaftfe.errors import SolveError
from shaftfe.fem.banded import Banded, Matrix
from shaftfe.fem.dissected import Dissected
from shaftfe.fem.frontal import ZERO_PIVOT, FrontalCholesky, frontal_count

Solve = Callable[[Array], Array]
"""Applies a matrix's inverse to one vector, or to columns."""


def cholesky(matrix: Matrix) -> Solve | None:
    """A solver for the matrix if it is positive definite, and None if it is not."""
    if isinstance(matrix, Banded):
        return _banded_cholesky(matrix)
    if isinstance(matrix, Dissected):
        factor = FrontalCholesky.of(matrix)
        return None if factor is None else factor.solve
    if cholmod := _cholmod():
        try:
            solve = cholmod.cholesky(matrix.tocsc(), mode="supernodal")
        except cholmod.CholmodNotPositiveDefiniteError:
            return None
        return _for_any_load(solve, matrix.dtype.kind != "c")
    solve, negatives = _sparse_factor(matrix)
    return solve if negatives == 0 else None


def is_definite(matrix: Matrix, *, overwrite: bool = False) -> bool:
    """Whether the matrix is positive definite. This takes less memory than `cholesky`."""
    if isinstance(matrix, Banded):
        return _banded_cholesky(matrix, overwrite) is not None
    if isinstance(matrix, Dissected):
        return frontal_count(matrix, most=0) == 0
    return cholesky(matrix) is not None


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
    if isinstance(matrix, Banded):
        return _banded_count(matrix)
    if isinstance(matrix, Dissected):
        return frontal_count(matrix)
    negatives = _sparse_factor(matrix)[1]
    if negatives is None:
        raise SolveError(ZERO_PIVOT)
    return negatives


@cache
def _cholmod() -> Any:
    """CHOLMOD, if scikit-sparse 0.4 is installed. It is faster than SuperLU, though not than `Dissected`."""
    try:
        from sksparse import cholmod
    except ImportError:
        return None
    return cholmod if hasattr(cholmod, "analyze") else None


def _banded_cholesky(matrix: Banded, overwrite: bool = False) -> Solve | None:
    real = matrix.dtype.kind != "c"
    factor, failed = (lapack.dpbtrf if real else lapack.zpbtrf)(matrix.bands, lower=1, overwrite_ab=overwrite)
    if failed:
        return None
    substitute = lapack.dpbtrs if real else lapack.zpbtrs
    return _for_any_load(lambda load: substitute(factor, load, lower=1)[0], real)


def _banded_count(matrix: Banded) -> int:
    """LAPACK's Cholesky, taken up again past each pivot that stops it. Those are eliminated here."""
    rest, width, negatives = Banded(matrix.bands.copy(order="F")), matrix.width, 0
    pbtrf, trsm = get_lapack_funcs("pbtrf", dtype=rest.dtype), get_blas_funcs("trsm", dtype=rest.dtype)
    while rest.shape[0] and (failed := pbtrf(rest.bands, lower=1)[1]):
        while failed:  # LAPACK promises nothing of a factor that failed, so the sound part is done again
            pivot = failed - 1
            factor, failed = pbtrf(rest.bands[:, :pivot], lower=1) if pivot else (rest.bands, 0)
        first, stop = max(pivot - width, 0), min(pivot + width + 1, rest.shape[0])
        window, done = rest.window(first, stop), pivot - first
        ahead = window[done:, done:]
        if done:
            behind = Banded(factor).window(first, pivot)
            below = trsm(1.0, behind, window[done:, :done], side=1, lower=1, trans_a=2)
            ahead = ahead - below @ below.conj().T
        if not abs(value := ahead[0, 0].real) > 0:
            raise SolveError(ZERO_PIVOT)
        negatives += int(value < 0)
        rest = Banded(rest.bands[:, pivot + 1 :])
        rest.set_corner(ahead[1:, 1:] - np.outer(ahead[1:, 0] / value, ahead[1:, 0].conj()))
    return negatives


def _sparse_factor(matrix: Matrix) -> tuple[Solve | None, int | None]:
    """Without pivoting, LU is L D L^H, and the signs of U's diagonal are the inertia."""
    try:
        factor: Any = splu(
            matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True}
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

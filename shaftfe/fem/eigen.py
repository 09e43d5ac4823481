"""Verified eigenvalues: each has its residual checked, and a root count shows that none lies lower."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from shaftfe.arrays import Array
from shaftfe.errors import SolveError
from shaftfe.fem.banded import Banded, Matrix
from shaftfe.fem.factor import Solve, cholesky, count_negative, factorize
from shaftfe.fem.lanczos import Lanczos

GAP = 1e-4
"""No root lies more than this fraction below a reported lowest one. It leaves room for round-off."""

RESIDUAL_LIMIT = 1e-3
"""The largest relative residual accepted. It bounds the root's error, which is nearer its square."""

_CONVERGED = 1e-6
_ATTEMPTS = 60


@dataclass(frozen=True, eq=False)
class Root:
    """An eigenvalue, its vector, and the relative residual in the energy norm."""

    value: float
    vector: Array
    residual: float


def clear_below(K: Matrix, B: Matrix, value: float) -> bool:
    """Whether K x = lambda B x, with K positive definite, has no root from 0 to just below `value`."""
    return cholesky(K - value * (1 - GAP) * B) is not None


def lowest_root(K: Matrix, B: Matrix, *, guess: float | None = None, solve: Solve | None = None) -> Root:
    """The lowest positive root of K x = lambda B x, for positive definite K and any Hermitian B.

    For buckling, B is minus the geometric stiffness of a reference load, and the root is the load factor.
    `guess` only saves time, as does `solve`, a solver for K.
    """
    random = np.random.default_rng(0)
    shift, solve = _shift_below(K, B, 0.0, guess) if guess else (0.0, solve or factorize(K))
    load = _random_load(K, B, random)
    # A new shift costs a factorisation, so the dearer that is, the longer one shift is kept.
    patience = 16 if isinstance(K, Banded) and K.width < 100 else 60 if K.shape[0] < 50_000 else 160
    for _ in range(_ATTEMPTS):
        lanczos = Lanczos(solve, B, load)
        if lanczos.exhausted:
            break
        converged = False
        while not converged and lanczos.steps < patience:
            lanczos.extend(4)
            values, errors, coordinates = lanczos.ritz()
            converged = lanczos.exhausted or errors[0] <= _CONVERGED * values[0]
        if values[0] <= 0:
            break
        value = shift + 1 / values[0]
        vector, load = lanczos.combine(coordinates[0])
        if converged and clear_below(K, B, value):
            return _verified(K, B, solve, shift, value, vector)
        if converged:
            load = _random_load(K, B, random)
        shift, solve = _shift_below(K, B, shift, value)
    raise SolveError(
        "No lowest positive eigenvalue could be found and verified. Does the load cause compression?"
    )


def roots_below(K: Matrix, M: Matrix, limit: float) -> list[Root]:
    """Every root of K x = lambda M x below `limit`, ascending. K may be singular, as a free body's is."""
    count = count_negative(K - limit * M)
    if count == 0:
        return []
    shift = -0.01 * limit
    return _lowest(K, M, count, shift, limit * (1 + GAP))


def lowest_roots(K: Matrix, M: Matrix, count: int, *, scale: float = 0.0) -> list[Root]:
    """The lowest `count` roots of K x = lambda M x, ascending, with repeated roots repeated.

    Where K is singular, give `scale`: a rough size of the roots that are sought.
    """
    roots = _lowest(K, M, count, -0.01 * scale, np.inf)
    top = roots[-1].value + GAP * (abs(roots[-1].value) + 0.01 * scale)
    found = count_negative(K - top * M)
    if found < count:
        raise SolveError(f"The eigen-solver found {count} roots where the root count shows only {found}.")
    return roots if found == count else _lowest(K, M, found, -0.01 * scale, top * (1 + GAP))[:count]


def _lowest(K: Matrix, M: Matrix, count: int, shift: float, limit: float) -> list[Root]:
    """`count` roots below `limit`. One Lanczos run sees a repeated root once, so run until all are in."""
    random = np.random.default_rng(0)
    solve = factorize(K - shift * M)
    floor = 1 / (limit - shift)
    roots: list[Root] = []
    known: tuple[Array, Array] | None = None
    for _ in range(_ATTEMPTS):
        wanted = count - len(roots)
        lanczos = Lanczos(solve, M, _random_load(K, M, random), known)
        if lanczos.exhausted:
            break
        lanczos.extend(wanted + 2)
        while True:
            lanczos.extend(4 + lanczos.steps // 6)
            values, errors, coordinates = lanczos.ritz()
            good = (errors <= _CONVERGED * values) | lanczos.exhausted
            settled = len(good) if good.all() else int(np.argmin(good))
            if settled >= wanted or lanczos.exhausted or (settled and values[settled - 1] < floor):
                break
            if lanczos.steps > 20 * wanted + 400:
                raise SolveError("The eigen-solver did not converge.")
        kept = min(wanted, int(np.count_nonzero(values[:settled] > floor)))
        if kept == 0:
            break
        vectors, loads = lanczos.combine(coordinates[:kept])
        roots += [_verified(K, M, solve, shift, shift + 1 / values[i], vectors[i]) for i in range(kept)]
        if len(roots) == count:
            return sorted(roots, key=lambda root: root.value)
        known = (
            (vectors, loads)
            if known is None
            else (np.vstack([known[0], vectors]), np.vstack([known[1], loads]))
        )
    raise SolveError(f"The eigen-solver found {len(roots)} of the {count} roots that should be there.")


def _shift_below(K: Matrix, B: Matrix, safe: float, target: float) -> tuple[float, Solve]:
    """A shift near `target` that is still below the lowest root, as `safe` is, and its solver."""
    for fraction in (0.95, 0.7, 0.3, 0.0):
        shift = safe + fraction * (target - safe)
        if solve := cholesky(K - shift * B):
            return shift, solve
    return safe, factorize(K - safe * B)


def _random_load(K: Matrix, B: Matrix, random: np.random.Generator) -> Array:
    return (B @ random.standard_normal(K.shape[0])).astype(np.result_type(K.dtype, B.dtype))


def _verified(K: Matrix, B: Matrix, solve: Solve, shift: float, value: float, vector: Array) -> Root:
    """Check the pair against the matrices themselves, in the norm of the inverse of K - shift B."""
    stiff, loaded = K @ vector, B @ vector
    unbalanced = stiff - value * loaded
    energy = np.vdot(vector, stiff - shift * loaded).real
    residual = abs(np.vdot(unbalanced, solve(unbalanced)).real / energy) ** 0.5
    if shift > 0:
        residual *= (value - shift) / value
    if not residual <= RESIDUAL_LIMIT:
        raise SolveError(
            f"An eigenvalue failed its residual check ({residual:.1e}): the model is too ill-conditioned to trust."
        )
    return Root(float(value), vector, float(residual))

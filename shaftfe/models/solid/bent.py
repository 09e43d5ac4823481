"""Buckling of the solid under a bending moment, with its harmonics coupled."""

from __future__ import annotations

from functools import partial

import numpy as np

from shaftfe.arrays import Array
from shaftfe.case.load_state import NO_LOADS, LoadState
from shaftfe.fem.coupled_harmonics import Harmonic, lowest_coupled
from shaftfe.fem.factor import factorise
from shaftfe.fem.forms import ElementSum
from shaftfe.models.model import Model
from shaftfe.models.solid.assembly import SolidAssembly
from shaftfe.models.solid.fields import BentShape

_MOST_DOFS = 80_000
"""Of all harmonics together. More are needed only by short wrinkles, for which the bound is nearly exact."""
_BEYOND = 3
"""A mode dies out within about this many wave numbers of the last that could buckle on its own."""


def bent_buckling(
    model: Model, solid: SolidAssembly, unit: LoadState, preload: LoadState, lower: float, waves: int
) -> tuple[float, int, BentShape] | None:
    """`lower` is the factor with the peak compression all the way around, and `waves` its wave number."""
    ceiling = 1.3 * lower
    for _ in range(3):
        count = _last_unstable(model, unit, preload, ceiling, waves) + _BEYOND + 1
        affordable = count * model.dofs <= _MOST_DOFS
        if not (found := affordable and _solve(model, solid, unit, preload, lower, count)):
            return None
        if (factor := found[0]) <= ceiling:
            vectors = np.array(found[1]).reshape(count, -1, 3)
            vectors[1:] *= 2  # Each stands for its conjugate too.
            waves = int(np.linalg.norm(vectors[..., 2], axis=1).argmax())
            shape = BentShape(solid.scalar.positions, solid.scalar.nodes, count - 1, vectors)
            return float(max(factor, lower)), waves, shape
        ceiling = factor
    return None


def _last_unstable(model: Model, unit: LoadState, preload: LoadState, factor: float, waves: int) -> int:
    """With the peak compression all the way around."""
    loads = NO_LOADS.plus(factor, unit)
    stiffness = model.tangent_stiffness(preload.plus(factor, unit))
    for harmonic in (n for n in reversed(model.harmonics) if n > waves):
        may_buckle = model.buckling_bound(harmonic, loads, preload) <= 1
        if may_buckle and not factorise(stiffness(harmonic), overwrite=True).is_definite():
            return harmonic
    return waves


def _solve(
    model: Model, solid: SolidAssembly, unit: LoadState, preload: LoadState, lower: float, count: int
) -> tuple[float, list[Array]] | None:
    straight = model.tangent_stiffness(preload.without("bending_moment"))
    near, reduction = model.tangent_stiffness(preload.plus(0.95 * lower, unit)), solid.reduction
    harmonics = []
    for n in range(count):
        if not (solve := factorise(near(n), overwrite=True).cholesky):
            return None
        G = model.geometric_stiffness(n, unit.without("bending_moment"))
        maps = partial(reduction.expand, n), partial(reduction.restrict, n)
        harmonics.append(Harmonic(straight(n), G, solve, *maps))
    # Only stresses that balance within the wall have terms in n, so the mean wave number serves.
    between = [ElementSum(solid.basis.N, (solid.bending_prestress.at(n + 0.5),)) for n in range(count - 1)]

    def coupling(n: int, vectors: Array) -> Array:
        return between[n] @ vectors / 2

    return lowest_coupled(harmonics, coupling, abs(preload.bending_moment), abs(unit.bending_moment))

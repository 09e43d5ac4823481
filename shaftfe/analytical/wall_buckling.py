"""Buckling of the wall, with two or more waves around the tube: the handbook formula and Flügge's."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from shaftfe.analytical import flugge
from shaftfe.analytical.estimate import Estimate, broken
from shaftfe.analytical.walls import Walls
from shaftfe.arrays import Array

_P = np.geomspace(0.003, 60, 120)
_BOTH_WAYS = np.concatenate([-_P, _P])
_CENTRES = np.linspace(-1, 1, 61)
_WAVES = np.array([0.0, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 19, 24, 30])
_FLUGGE = "Flügge's shell equations with the full ABD, after Montagnier and Hochard (2004)"


@dataclass(frozen=True)
class WallBuckling:
    """The closed forms for one shaft. Pairs are for (positive, negative) torque."""

    handbook: Estimate
    long_tube: tuple[Estimate, Estimate]
    finite_tube: tuple[Estimate, Estimate]
    compression: Estimate


def wall_buckling(walls: Walls) -> WallBuckling:
    force = walls.case.loads.axial_force or 0.0
    compression = compression_force(walls)
    long, finite, n, p = _search(walls, force)
    used = max(-force, 0.0) / compression.value if compression.value else 0.0
    shared = _not_a_held_shell(walls) + broken(
        (used > 0.5, "the compressive force is near the wall's own buckling force")
    )
    finites = [_finite(walls, finite[:, i], long[:, i], n[:, i], p[:, i], used, shared) for i in (0, 1)]
    longs = [_long(walls, long[:, i], finites[i]) for i in (0, 1)]
    handbook = _handbook(walls, min(longs, key=lambda estimate: estimate.value or 0.0), finites)
    return WallBuckling(handbook, (longs[0], longs[1]), (finites[0], finites[1]), compression)


def handbook_torque(Ex: Array, Ey: Array, r: Array, t: Array) -> Array:
    """T = 2 pi r^2 t 0.272 (Ex Ey^3)^(1/4) (t/r)^1.5, N m: Badie et al., Eq. 4.

    Ex and Ey are the wall's axial and hoop moduli, r its mean radius and t its thickness.
    """
    return 2 * np.pi * r**2 * t * 0.272 * (Ex * Ey**3) ** 0.25 * (t / r) ** 1.5


def long_tube_torques(ABD: Array, radius: Array | float) -> Array:
    """The (positive, negative) buckling torque (walls, 2), N m, of endless tubes with two waves around."""
    n = np.array([2.0])
    flow = flugge.shear_flow(flugge.coefficients(ABD, radius, n), n, _BOTH_WAYS).reshape(len(ABD), 2, -1)
    return 2 * np.pi * np.reshape(radius, (-1, 1)) ** 2 * flugge.parabolic_minimum(flow)[0]


def compression_force(walls: Walls) -> Estimate:
    """The compressive force, N, that buckles the wall, in any number of waves but Euler's one.

    Two waves fit the buckle to the free length, as for a torque. A thin isotropic tube gives the classical
    2 pi E t^2 / sqrt(3 (1 - nu^2)), or down to 3/5 of it if it is long.
    """
    r, count = walls.radius, len(walls.radius)
    n = _WAVES[: 3 + np.searchsorted(_WAVES, 2 * math.sqrt(float(np.max(r / walls.thickness))))]
    half_wave = np.pi * float(r.min()) / walls.length
    half_step = half_wave * (1.0, 1.43, 2.0)[walls.edges.count("disc")]
    reach = np.arcsinh(max(5 * float(np.max(r / walls.edge_length)) / half_wave, 4))
    centres = half_wave * np.sinh(reach * _CENTRES)
    p = np.concatenate([centres - half_step, centres + half_step])
    roots = flugge.lowest_root(flugge.stiffness(flugge.coefficients(walls.ABD, r, n), p))
    forces = 2 * np.pi * r[:, None, None] * roots / np.maximum(p**2, 1e-12)
    levels, index = flugge.level_pair(forces[..., : len(centres)], forces[..., len(centres) :])
    wall, wave = np.unravel_index(levels.argmin(), levels.shape)
    least = float(levels[wall, wave])
    wavenumber = abs(centres[index[wall, wave]]) + half_step
    shear = walls.shear_share(n[wave], wavenumber)
    ends = max(least / float(forces[..., np.abs(p) >= half_wave].min()) - 1, 0.0)
    ends += 0.5 * ("disc" in walls.edges) * half_step / wavenumber
    return Estimate(
        value=least,
        method="Flügge, compression",
        source=_FLUGGE,
        expected_error=0.1 + ends + shear + walls.offset_effect + walls.sleeved,
        failed=_not_a_held_shell(walls)
        + _sheared(shear)
        + broken(
            (ends > 0.25, "the buckle is about as long as the tube, so much depends on its ends"),
            (count > 1, "the wall changes along the shaft, and the formula takes the weakest"),
        ),
    )


def _search(walls: Walls, force: float) -> tuple[Array, Array, Array, Array]:
    """The long tube's torque (walls, 2 directions), the finite tube's (walls, 2, n), and its n and |p|.

    The whole shaft buckles with one n, whichever each of its walls would choose alone.
    """
    r, count = walls.radius, len(walls.radius)
    donnell = (
        3.1
        * np.sqrt(r / walls.length)
        * (r**2 / (walls.compliance[:, 0, 0] * walls.flexure[:, 1, 1])) ** 0.125
    )
    n = np.unique(np.round(np.linspace(2, 3 + 1.6 * donnell.max(), 12)))
    table = flugge.coefficients(walls.ABD, r, n)
    flow = flugge.shear_flow(table, n, _BOTH_WAYS, force / (2 * np.pi * r)).reshape(count, len(n), 2, -1)
    torque = 2 * np.pi * r[:, None, None, None] ** 2 * flow.swapaxes(1, 2)
    long = flugge.parabolic_minimum(torque)[0].min(axis=-1)
    place = np.interp(np.log(_P + 2 * np.pi * r[:, None] / walls.length), np.log(_P), np.arange(len(_P)))
    below = np.minimum(place.astype(int), len(_P) - 2)[:, None, None, :]
    low, high = (np.take_along_axis(torque, below + step, axis=-1) for step in (0, 1))
    levels, index = flugge.level_pair(torque, low + (place[:, None, None, :] - below) * (high - low))
    best = np.broadcast_to(walls.blend(levels).argmin(axis=-1), (count, 2))
    p = _P[np.take_along_axis(index, best[..., None], axis=-1)[..., 0]] + np.pi * r[:, None] / walls.length
    return long, levels, n[best], p


def _finite(
    walls: Walls, torques: Array, endless: Array, n: Array, p: Array, used: float, shared: tuple[str, ...]
) -> Estimate:
    """Two waves whose p differ by 2 pi r / L, so that the buckle vanishes at both ends."""
    value, shear = float(walls.blend(torques).min()), walls.shear_share(n, p)
    uneven = value / float(torques.min()) - 1 if value else 0.0
    fit = float(np.max(np.pi * walls.radius / walls.length / p))
    thickness = 0.02 + 0.2 / walls.slenderness + 1.2 * shear + walls.offset_effect
    # A diaphragm lets the edge warp, and so gives back part of what the ends add: more on a coupled wall.
    added, a = 1 - float(walls.blend(endless)) / value if value else 0.0, walls.compliance
    coupling = float(np.max(np.abs(a[:, 0, 2]) / np.sqrt(a[:, 0, 0] * a[:, 2, 2])))
    warping = walls.edges.count("diaphragm") * (0.17 * fit + 0.07 * (1 + coupling) * added)
    ends = 0.3 * fit**2 + warping + 0.2 * walls.sleeved
    return Estimate(
        value=value,
        method="Flügge, finite tube",
        source=_FLUGGE,
        expected_error=thickness + ends + uneven + 0.2 * used,
        failed=shared
        + _sheared(shear)
        + broken(
            (ends > 0.3, "the buckle is about as long as the tube, so much depends on how its ends warp"),
            (uneven > 0.25, "the wall is so uneven along the shaft that its weakest part buckles alone"),
        ),
    )


def _long(walls: Walls, torques: Array, finite: Estimate) -> Estimate:
    """The least torque of an endless tube. It holds while the ends add less than 10%."""
    value = float(torques.min())
    gain = (finite.value or 0.0) / value - 1 if value else 0.0
    return Estimate(
        value=value,
        method="Flügge, long tube",
        source=_FLUGGE,
        expected_error=gain + finite.expected_error,
        failed=finite.failed
        or broken(
            (not value, "an endless tube would buckle under the compressive force alone"),
            (gain > 0.1, f"{_not_long(walls)}, which adds about {gain:.0%}: the formula is on the safe side"),
        ),
    )


def _handbook(walls: Walls, long: Estimate, finites: list[Estimate]) -> Estimate:
    """The formula at the weakest wall, and the steps from it to Flügge's finite tube."""
    a, r, t = walls.compliance, walls.radius, walls.thickness
    torques = handbook_torque(1 / (t * a[:, 0, 0]), 1 / (t * a[:, 1, 1]), r, t)
    i, force = int(torques.argmin()), walls.case.loads.axial_force
    smeared, stacked, coupled = long_tube_torques(_simplified(walls.ABD[i], a[i], t[i]), r[i])
    finite = min(estimate.value or 0.0 for estimate in finites)
    lower = smeared.mean() < torques[i]
    steps = {
        "Donnell's 0.272 being too high" if lower else "Flügge's equations in its place": smeared.mean(),
        "the stacking order": stacked.mean(),
        "the coupling of an unsymmetric or unbalanced wall": coupled.mean(),
        "the weaker direction": coupled.min(),
        "the axial force" if force else "the weakest wall": long.value or 0.0,
        "the finite length": finite,
    }
    values = np.array([torques[i], *steps.values()])
    changes = np.divide(values[1:], values[:-1], out=np.ones(len(steps)), where=values[:-1] > 0) - 1
    sized = ", ".join(
        f"{change:+.0%} for {name}"
        for name, change in zip(steps, changes, strict=True)
        if abs(change) > 0.005
    )
    layered = np.abs(changes[1:4]).sum() > 0.05
    error = abs(torques[i] / finite - 1) + 1.2 * max(f.expected_error for f in finites) if finite else 0.0
    own = broken(
        (layered, "the formula takes the wall as homogeneous, and is blind to stacking and direction"),
        (changes[5] > 0.1, _not_long(walls)),
        (force and abs(changes[4]) > 0.03, "the formula leaves out the axial force"),
    )
    doubt = (
        f"its coefficient, the wall's Poisson coupling and the ends leave the formula {error:.0%} in doubt"
    )
    return Estimate(
        value=float(torques[i]),
        method="Handbook formula",
        source="Badie et al., Eq. 4",
        expected_error=error,
        failed=finites[0].failed or finites[1].failed or own or broken((error > 0.3, doubt)),
        note=f"Its corrections, in turn: {sized}. Together they give {finite:.0f} N m." if finite else "",
    )


def _simplified(ABD: Array, compliance: Array, t: float) -> Array:
    """The wall as the handbook sees it (homogeneous, orthotropic); with its own D; and as it is."""
    orthotropic = np.array([[1, 1, 0], [1, 1, 0], [0, 0, 1]])
    variants = np.zeros((3, 6, 6))
    variants[:2, :3, :3] = np.linalg.inv(compliance * orthotropic)
    variants[0, 3:, 3:] = variants[0, :3, :3] * t**2 / 12
    variants[1, 3:, 3:] = variants[0, 3:, 3:] + (ABD[3:, 3:] - ABD[:3, :3] * t**2 / 12) * orthotropic
    if np.linalg.eigvalsh(variants[1, 3:, 3:])[0] <= 0:
        variants[1, 3:, 3:] = ABD[3:, 3:] * orthotropic
    variants[2] = ABD
    return variants


def _not_long(walls: Walls) -> str:
    if len(walls.radius) > 1:
        return "the tube is neither endless nor its weakest wall throughout"
    return (
        f"the tube is not long (L/D = {walls.length / (2 * walls.radius[0]):.3g}), so its ends hold the wall"
    )


def _not_a_held_shell(walls: Walls) -> tuple[str, ...]:
    free = broken(
        ("free" in walls.edges, "nothing holds the free end round, so the wall buckles there first")
    )
    return walls.not_a_round_tube() + walls.not_thin() + (walls.loose_sleeve() or free)


def _sheared(share: float) -> tuple[str, ...]:
    return broken((share > 0.15, "the wall shears through its thickness, which thin-shell theory leaves out"))

"""How far shell theory is from three-dimensional elasticity on one wall.

Both theories solve an infinitely long tube for the few waves exp(i (p x + n theta)) that govern a tube of the
given length. That takes milliseconds.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from shaftfe.arrays import Array
from shaftfe.case import ModalOptions
from shaftfe.case.load_state import NO_LOADS, UNIT_TORQUE, LoadState
from shaftfe.laminate import Laminate
from shaftfe.models.short_waves import Dispersion
from shaftfe.models.solid.infinite import InfiniteSolid

_LONGEST = 0.03
"""The least p R of a wave with n below 2. Round-off swamps a longer one, so its load is scaled from this."""
_ENDS = 1.25
"""The ends raise a long wave's torque by up to about this factor, as in `short_waves`."""


class ShellErrors:
    """For each kind of result, the shell's value over that of elasticity, less one.

    Each is found when it is asked for. `rough` is the wall's dispersion relation, which picks the waves.
    """

    def __init__(
        self, laminate: Laminate, fraction: float, rough: Dispersion, length: float, modal: ModalOptions
    ) -> None:
        self._wall, self._rough, self._length = (laminate, fraction, rough.radius), rough, length
        self._modal, self._longest = modal, np.pi / length
        self._beam = max(self._longest, _LONGEST / rough.radius)

    def __getitem__(self, result: str) -> tuple[float, float]:
        """The least and the greatest, over the waves that may govern."""
        ratios = self._buckling if result.startswith("buckling") else self._vibration
        return float(np.min(ratios[result]) - 1), float(np.max(ratios[result]) - 1)

    @cached_property
    def _buckling(self) -> dict[str, Array]:
        longest, beam = self._longest, self._beam
        twisted = self._rough.factors(UNIT_TORQUE, NO_LOADS)
        crushed = self._rough.factors(LoadState(axial_force=-1.0), NO_LOADS)
        # Ends that are held shorten a wave, and add a shorter one. With n = 1 the shaft is a beam.
        twist, short, crush = (
            self._weakest(twisted, 1.5),
            self._weakest(twisted, 6),
            self._weakest(crushed, 1.5),
        )
        waves = [short, twist, (2 * beam, 1), (twist[0] + longest, twist[1]), (3 * beam, 1), crush, (beam, 1)]
        solid, shell = self._theories(waves)
        scale = np.where(solid.n == 1, beam / longest, 1.0)
        shares = solid.torque_shares, shell.torque_shares
        forces = [(scale**2 * own.compression_shares)[:, 5:].max() for own in (solid, shell)]
        # A long buckle of the wall is a mix of two waves, and so is a helix. A short one is a single wave.
        # The ends raise each by its own factor, so any that comes near may govern.
        exact, own = ((scale * each)[:, [[1, 3], [2, 4], [0, 0]]] for each in shares)
        ratios, nearest = (exact / own).mean(axis=2), own.mean(axis=2)
        may_govern = _ENDS * nearest >= nearest.max(axis=1, keepdims=True)
        return {"buckling torque": ratios[may_govern], "buckling force": forces[0] / forces[1]}

    @cached_property
    def under_bending(self) -> float:
        """Of the buckling moment. The compressed side buckles in short waves, or in rings."""
        rough = self._rough
        crushed = np.where(rough.is_short, rough.factors(LoadState(axial_force=-1.0), NO_LOADS), np.inf)
        waves = [self._weakest(own, 1.0) for own in (crushed, np.where(rough.n == 0, crushed, np.inf))]
        solid, shell = (own.compression_shares.max(axis=0) for own in self._theories(waves))
        return float(max((solid / shell - 1)[_ENDS * shell >= shell.max()], key=abs))

    @cached_property
    def _vibration(self) -> dict[str, Array]:
        beam, rings = self._beam, _listed_rings(self._rough, self._longest, self._modal)
        valley = _valley(self._rough, *rings[0])
        solid, shell = self._theories([*valley, (beam, 1), *rings, (3 * beam, 1), (beam, 0)])
        ratios = np.sqrt((shell.frequencies**2).mean(axis=0) / (solid.frequencies**2).mean(axis=0))
        lowest = shell.frequencies[:, : len(valley)].min() / solid.frequencies[:, : len(valley)].min()
        return {
            "natural frequencies": np.append(ratios[len(valley) :], lowest),
            "torsional stiffness": solid.torsional_compliances[0, -1] / shell.torsional_compliances[0, -1],
        }

    def _weakest(self, loads: Array, half_waves: float) -> tuple[float, float]:
        """The p and n of the least load, among waves of which the tube holds so many halves or more."""
        rough = self._rough
        allowed = np.abs(rough.p) >= min(half_waves * self._longest, rough.p.max())
        row, column = np.unravel_index(np.argmin(np.where(allowed, loads, np.inf)), loads.shape)
        return abs(rough.p[row, 0]), rough.n[0, column]

    def _theories(self, waves: list[tuple[float, float]]) -> tuple[InfiniteSolid, _InfiniteShell]:
        """Both, for each wave (p, n) with either hand of helix."""
        p, n = np.array(waves).T
        p = np.stack([p, -p])
        return InfiniteSolid(*self._wall, self._length, (p, n)), _InfiniteShell(*self._wall, p, n)


def _listed_rings(rough: Dispersion, longest: float, modal: ModalOptions) -> list[tuple[float, float]]:
    """The p and n of the first ring mode and of the last few that `modal` may list."""
    rows = np.unique(np.abs(rough.p - longest * np.arange(1.5, 40)).argmin(axis=0))
    table = rough.frequency()[rows]
    count = max(modal.modes - 2, int((table < (modal.up_to or 0.0)).sum()), 1)
    lowest = np.argsort(table, axis=None)[: min(count, int(np.isfinite(table).sum()))]
    row, column = np.unravel_index(np.append(lowest[0], lowest[1:][-5:]), table.shape)
    return list(zip(rough.p[rows[row], 0], rough.n[0, column], strict=True))


def _valley(rough: Dispersion, p: float, n: float) -> list[tuple[float, float]]:
    """From a ring mode's wave to the shortest of nearly its frequency. Any of them may be the lowest."""
    along, own = rough.p[:, 0], rough.frequency()[:, rough.n[0] == n][:, 0]
    near = own <= 1.05 * own[np.abs(along - p).argmin()]
    return [(each, n) for each in np.linspace(p, max(np.abs(along[near]).max(), p), 4)]


class _InfiniteShell:
    """What `InfiniteSolid` gives, by the theory of `fem.shell`."""

    def __init__(self, laminate: Laminate, fraction: float, radius: float, p: Array, n: Array) -> None:
        along, around = (1j * own[..., None] for own in np.broadcast_arrays(p, n / radius))
        u, v, w, tilt, roll = np.eye(5)
        x_slopes = np.stack([along * u, along * v, along * w], axis=-2)
        y_slopes = np.stack([around * u, around * v + w / radius, around * w - v / radius], axis=-2)
        shear = along * v + around * u
        twisting = around * tilt + along * roll + (along * v - shear / 2) / radius
        strains = [along * u, y_slopes[..., 1, :], shear, along * tilt, around * roll, twisting]
        B = np.stack([*strains, tilt + along * w, roll + y_slopes[..., 2, :]], axis=-2)
        section = np.zeros((8, 8))
        section[:6, :6], section[6:, 6:] = laminate.ABD(fraction), laminate.shear(fraction)
        self._whitening = np.linalg.inv(np.linalg.cholesky(_adjoint(B) @ section @ B))
        self._laminate, self._radius, self._x_slopes, self._y_slopes = laminate, radius, x_slopes, y_slopes

    @property
    def torsional_compliances(self) -> Array:
        return np.sum(np.abs(self._whitening[..., 1]) ** 2, axis=-1) / self._radius**3

    @property
    def torque_shares(self) -> Array:
        cross = _adjoint(self._x_slopes) @ self._y_slopes
        return self._largest(cross + _adjoint(cross)) / (2 * np.pi * self._radius**2)

    @property
    def compression_shares(self) -> Array:
        return self._largest(_adjoint(self._x_slopes) @ self._x_slopes) / (2 * np.pi * self._radius)

    @property
    def frequencies(self) -> Array:
        plain, first, second = self._laminate.inertia()
        mass = np.diag([plain + first / self._radius] * 3 + [second] * 2)
        mass[[0, 1, 3, 4], [3, 4, 0, 1]] = first + second / self._radius
        return self._largest(mass) ** -0.5 / (2 * np.pi)

    def _largest(self, matrix: Array) -> Array:
        whitened = self._whitening @ matrix @ _adjoint(self._whitening)
        return np.abs(np.linalg.eigvalsh(whitened)).max(axis=-1)


def _adjoint(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)

"""Which waves a mesh must resolve.

Two meshes can agree with each other and both be too coarse to show a short-wave mode at all. So each
answer is set against the dispersion relation of an infinitely long shallow shell, which is most accurate
for just those short waves. It sizes the mesh and never gives a result.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from shaftfe.arrays import Array
from shaftfe.case import Case
from shaftfe.case.load_state import NO_LOADS, LoadState
from shaftfe.laminate import Laminate
from shaftfe.models.discretisation import Waves

_MARGIN = 1.25
"""A wall's weakest wave must be resolved if it is critical within this factor of the answer."""

_CLOSE = 1.05
"""Within this factor, about the relation's own error, every circumferential wave number is resolved."""

_FREE_EDGE = 0.35
"""A free edge buckles at this share of an infinitely long wall's load: 0.37 to 0.5 by Hoff (1965)."""


@dataclass(frozen=True, eq=False)
class WallSize:
    """A wall's laminate, and the range of its radius."""

    name: str
    """For messages. It is empty if the tube has only this wall."""
    laminate: Laminate
    radii: tuple[float, float]


class Dispersion:
    """The stiffness of one wall against w = cos(p x + q y), over a grid of p and of wave numbers n = q R."""

    def __init__(self, laminate: Laminate, fraction: float, radius: float, length: float) -> None:
        self.radius, self.mass = radius, float(laminate.inertia()[0])
        shortest = max(np.pi / length, 1.5 / laminate.thickness)
        along = np.geomspace(np.pi / length, shortest, 40)
        most = 3 * np.sqrt(radius / laminate.thickness) + 6
        self.p = p = np.concatenate([-along, along])[:, None]
        self.n = np.unique(np.round(np.concatenate([[0], np.geomspace(2, most, 22)])))[None, :]
        q = self.n / radius
        ABD, shear = laminate.ABD(fraction), laminate.shear(fraction)
        a = np.linalg.inv(ABD[:3, :3])
        b = a @ ABD[:3, 3:]
        force = np.stack(np.broadcast_arrays(q * q, p * p, -p * q), axis=-1)
        curvature = force[..., [1, 0, 2]] * (1, 1, -2)
        bending = np.sum(curvature @ (ABD[3:, 3:] - ABD[3:, :3] @ b) * curvature, axis=-1)
        # A shallow shell leaves out the hoop motion that goes with few waves. This puts Flügge's terms back.
        self._hoop = self.n**2 / ((p * radius) ** 2 + self.n**2) ** 2
        bending *= (1 - self._hoop) ** 2
        sheared = 1 / (
            1 / bending + 1 / (shear[0, 0] * p * p + 2 * shear[0, 1] * p * q + shear[1, 1] * q * q)
        )
        coupling = np.sum(force @ b * curvature, axis=-1)
        self.stiffness = sheared + (p * p / radius + coupling) ** 2 / np.sum(force @ a * force, axis=-1)

    def factors(self, unit: LoadState, preload: LoadState) -> Array:
        """The multiple of `unit` at which each wave buckles, on the side that bending compresses most.

        A torque may have either direction.
        """
        work = self._work(unit)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(work > 0, (self.stiffness - self._work(preload)) / work, np.inf)

    @property
    def is_short(self) -> Array:
        """Which waves are no longer than they are wide."""
        return np.abs(self.p) * self.radius >= np.maximum(self.n, 1)

    def wall_moment(self) -> float:
        """The bending moment at which the compressed side buckles in short waves."""
        moments = self.factors(LoadState(bending_moment=1.0), NO_LOADS)
        return float(np.min(moments, where=self.is_short, initial=np.inf))

    def _work(self, loads: LoadState) -> Array:
        compression = (2 * loads.bending_moment / self.radius - loads.axial_force) / (2 * np.pi * self.radius)
        shear = abs(loads.torque) / (np.pi * self.radius**3)
        return compression * self.p**2 * (1 + self._hoop) + shear * np.abs(self.p * self.n) * (1 - self._hoop)

    def frequency(self) -> Array:
        """In Hz. The shallow shell knows only radial motion, so waves that stretch the hoop are left out."""
        squared = self.stiffness / (self.mass * (1 + self._hoop))
        return np.where(self.n > 0, np.sqrt(squared) / (2 * np.pi), np.inf)

    def waves(self, chosen: Array) -> Waves:
        if not chosen.any():
            return Waves()
        return Waves(float(np.pi / np.max(np.abs(self.p) * chosen)), int(np.max(self.n * chosen)))


class ShortWaves:
    """The dispersion relations of all a shaft's walls, and of its `plain_sleeves`."""

    def __init__(
        self,
        case: Case,
        walls: Iterable[WallSize],
        kind: Callable[..., Dispersion] = Dispersion,
        sleeves: Iterable[WallSize] = (),
    ) -> None:
        self._free = "free" in case.ends
        self._sleeves = [kind(wall.laminate, 0.5, wall.radii[0], case.longest_tube) for wall in sleeves]
        self.walls = [
            kind(wall.laminate, fraction, radius, case.longest_tube)
            for wall in walls
            for radius in set(wall.radii)
            for fraction in ((0.0, 0.25, 0.5, 0.75, 1.0) if wall.laminate.steered else (0.5,))
        ]

    def buckling(self, loads: Callable[[Dispersion], Array], found: float) -> Waves:
        """The waves that could undercut a buckling load that was found.

        The weakest wave of all counts, and so does the weakest among those short enough not to
        feel the ends: a long wave that the ends stiffen must not hide a short one that they do not.
        In compression many quite different waves buckle at nearly one load, and any of them may be lowest.
        A tube in its sleeve cannot buckle in a wave that the sleeve would withstand alone.
        """
        waves = Waves()
        for wall in self.walls:
            critical = loads(wall)
            short = np.where(np.abs(wall.p) >= 6 * np.min(np.abs(wall.p)), critical, np.inf)
            waves |= wall.waves((short == short.min(axis=0)) & (short < _CLOSE * found))
            if self._free and _FREE_EDGE * short.min() < found:  # the grading resolves it along the shaft
                waves |= Waves(around=wall.waves(short == short.min()).around)
            for among in (critical, short):
                if among.min() < _MARGIN * found:
                    near = among <= among.min() + 0.002 * abs(among.min())
                    longest = np.min(np.where(near, np.abs(wall.p), np.inf))
                    waves |= wall.waves(near & (np.abs(wall.p) == longest))
        sleeved = (wall.waves(loads(wall) < _MARGIN * found).half_length for wall in self._sleeves)
        return replace(waves, sleeved=min(sleeved, default=0.0))

    def vibration(self, limit: float) -> Waves:
        """The shortest waves of the modes below a frequency in Hz."""
        waves = Waves()
        for wall in self.walls:
            waves |= wall.waves(wall.frequency() < limit)
        return waves

    def lowest_ring_frequency(self) -> float:
        return float(min(wall.frequency().min() for wall in self.walls))

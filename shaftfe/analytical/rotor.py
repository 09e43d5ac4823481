"""The closed forms of `analytical.whirl` applied to a case, each with its validity and expected error.

Montagnier and Hochard's formulas get Timoshenko's W_n in place of Euler and Bernoulli's. Near a resonance
their answers hang on small differences, so an expected error is found by trial: the formula is evaluated
again with each uncertain input moved by its own error, and the changes are summed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from shaftfe.analytical.estimate import Estimate, broken
from shaftfe.analytical.shaft import Shaft
from shaftfe.analytical.walls import Walls
from shaftfe.analytical.whirl import MountedShaft, SpinningBeam, internal_damping, tondl_limit
from shaftfe.arrays import Array
from shaftfe.case import Case
from shaftfe.laminate import Laminate
from shaftfe.laminate.damping import membrane_ratios

_RPM = 30 / np.pi
_MODES = 9
_PAPER = "Montagnier and Hochard (2004)"
_TRUSTED = 0.25
"""A formula whose expected error is larger checks nothing."""


class RotorForms:
    """Values are in the units of the results: Hz, rpm and m."""

    def __init__(self, case: Case) -> None:
        self.case, self.shaft = case, Shaft.of(case)
        self.speed = case.loads.speed or 0.0
        self.on_springs = case.supports.stiffness is not None

    def whirl(self, forward: bool) -> Estimate:
        """The first mode's frequency at the operating speed, on rigid pins."""
        value = None if self._unlike() else self._beam.whirl(1, self.speed)[forward] / (2 * np.pi)
        return self._timoshenko(value)

    def first_critical(self) -> Estimate:
        """The first forward critical speed on rigid pins."""
        return self._timoshenko(None if self._unlike() else self._beam.critical_speed(1) * _RPM)

    def mounted_critical(self, upper: bool) -> tuple[Estimate, int]:
        """A root of Eq. 18 for n = 1, and how many forward critical speeds lie below it."""
        method, source = "Montagnier-Hochard", f"{_PAPER}, Eq. 18"
        if failed := self._unlike():
            return Estimate(value=None, method=method, source=source, expected_error=0.0, failed=failed), 0
        speed = self._mounted.critical_speeds(1)[upper]
        others = [*self._mounted.critical_speeds(2), self._mounted.critical_speeds(3)[1]]
        error = self._spread(lambda shaft: shaft.critical_speeds(1)[upper], 1, speed)
        found = self._estimate(
            speed * _RPM, method, source, 0.002 + error + self._mount_ratio**2, 1, speed, True
        )
        crowded = broken(
            (min(abs(other / speed - 1) for other in others) < 2 * found.expected_error, _CROWDED)
        )
        return replace(found, failed=found.failed + crowded), upper + sum(other < speed for other in others)

    def threshold(self, exact: bool) -> Estimate:
        """The onset on springs, as the least over n: from the quartic, or from its light-damping form."""
        method = "Exact quartic" if exact else "Montagnier-Hochard"
        source = f"{_PAPER}, {'Eq. 25' if exact else 'Eqs. 27 and 28'}, least over the modes"
        if failed := self._unlike() + self._not_viscous:
            return Estimate(value=None, method=method, source=source, expected_error=0.0, failed=failed)

        def onsets(shaft: MountedShaft) -> list[float]:
            formula = shaft.exact_threshold if exact else shaft.threshold
            return [formula(n, self._internal(n)) for n in range(1, _MODES - 1)]

        found = onsets(self._mounted)
        n = int(np.argmin(found)) + 1
        whirl = min(
            self._mounted.critical_speeds(n), key=lambda g: abs(g / self._mounted.frequencies[n - 1] - 1)
        )
        error = 0.005 + self._spread(lambda shaft: min(onsets(shaft)), n, whirl, min(found))
        error += self._ratio_error(n) * (1 - self._mounted.critical_speeds(n)[0] / min(found))
        error += 0.0 if exact else 10 * self._mount_ratio**2
        return self._estimate(min(found) * _RPM, method, source, error, n, whirl, not exact)

    def tondl(self) -> Estimate:
        """Tondl's limit: the least over the modes on rigid pins, with any dampers between them."""
        method, source = "Tondl", f"Tondl's limit, as in {_PAPER}, Eq. 19"
        if failed := self._unlike(dampers=not self.on_springs) + self._not_viscous:
            return Estimate(value=None, method=method, source=source, expected_error=0.0, failed=failed)
        if self.on_springs:
            value = tondl_limit(
                self._mounted.frequencies[0], self._mounted.support_mode(1)[1], self._internal(1)
            )
            moving = "it takes the dampers to act on the shaft's own deflection, but they sit at the mounts"
            return Estimate(
                value=value * _RPM, method=method, source=source, expected_error=0.0, failed=(moving,)
            )
        frequencies, modes = self._mounted.frequencies, range(1, _MODES + 1)
        external = [
            sum(
                b.damping[0] * np.sin(n * np.pi * b.position / self.case.length) ** 2
                for b in self.case.bearings
            )
            / (self._mounted.shaft_mass / 2)
            for n in modes
        ]
        onsets = [tondl_limit(frequencies[n - 1], external[n - 1], self._internal(n)) for n in modes]
        n, onset = int(np.argmin(onsets)) + 1, min(onsets)
        damped, ratio = 1 - frequencies[n - 1] / onset, external[0] / (2 * frequencies[0])
        stiffening = self._beam.whirl(n, onset)[1] / frequencies[n - 1] - 1
        error = (
            self._frequency_error(n)
            + stiffening
            + damped * (self._ratio_error(n) + self._misfit**0.5 + ratio)
        )
        return self._estimate(onset * _RPM, method, source, error, n, frequencies[n - 1], True)

    def amplitude(self, on_the_way: bool) -> Estimate:
        """The largest steady whirl along the shaft: at the operating speed, or at any speed up to it."""
        method, source = "Montagnier-Hochard", f"{_PAPER}, Eqs. 10 to 13"
        if failed := self._unlike():
            return Estimate(value=None, method=method, source=source, expected_error=0.0, failed=failed)

        def highest(shaft: MountedShaft) -> tuple[float, float]:
            speeds = np.array([self.speed, *(self._near_resonances(shaft) if on_the_way else ())])
            amplitudes = self._whirl_along(shaft, speeds)
            return float(amplitudes.max()), float(speeds[amplitudes.argmax()])

        value, speed = highest(self._mounted)
        n = 1 + int(np.abs(self._mounted.response(speed, *self._integrals)[2]).argmax())
        error = 0.02 + self._misfit**0.5 + self._spread(lambda shaft: highest(shaft)[0], n, speed)
        error += self._beam.shear_share(1) * bool(self.case.unbalances)
        return replace(self._estimate(value, method, source, error, n, speed, False), unsafe_when="low")

    def _unlike(self, dampers: bool = False) -> tuple[str, ...]:
        """How the shaft is not a bare tube on two pins at all. `dampers` lets round ones through."""
        case, options = self.case, self.case.rotor
        bearings = [b for b in case.bearings if not dampers or any(b.stiffness) or len(set(b.damping)) > 1]
        parts = {"discs": case.discs, "bearings": bearings, "joints": case.joints}
        extras = " or ".join(name for name, present in parts.items() if present)
        complete = options.shear_deformation and options.rotary_inertia and options.gyroscopic
        return broken(
            (extras, f"the formula is for a bare tube, without {extras}"),
            (self.shaft.ends != ("pinned", "pinned"), "the formula is for two pinned ends"),
            (not complete or options.section_law != "exact", "the [rotor] table changes the beam's theory"),
            (self._load_share > 0.3, "the loads, not the bending stiffness alone, set the frequencies"),
        )

    @cached_property
    def _weights(self) -> Array:
        return np.sin(np.pi * self.shaft.x / self.shaft.length) ** 2

    @cached_property
    def _beam(self) -> SpinningBeam:
        """The uniform beam with the same first mode's energies."""
        shaft, section, bending = self.shaft, self.shaft.section, self._weights
        return SpinningBeam(
            length=shaft.length,
            EI=1 / shaft.mean(1 / section.EI, bending),
            GA=1 / shaft.mean(1 / section.GA, 1 - bending),
            line_mass=shaft.mean(section.mass, bending),
            inertia=shaft.mean(section.polar / 2, 1 - bending),
            tension=self.case.loads.axial_force or 0.0,
        )

    @cached_property
    def _mounted(self) -> MountedShaft:
        """Rigid pins are springs far stiffer than the shaft."""
        beam, supports = self._beam, self.case.supports
        mass, stiffness = beam.line_mass * beam.length, supports.stiffness or 1e12 * beam.EI / beam.length**3
        bounce = 2 * (supports.damping_ratio or 0.0) * np.sqrt(stiffness * (supports.mass + mass / 2))
        frequencies = [beam.critical_speed(n) for n in range(1, _MODES + 1)]
        return MountedShaft(
            beam.length, mass, supports.mass, stiffness, supports.damping or bounce, frequencies
        )

    @cached_property
    def _load_share(self) -> float:
        """The share of the first mode's stiffness that the loads give or take, roughly."""
        loads, EI, L = self.case.loads, self._beam.EI, self._beam.length
        return (
            abs(loads.axial_force or 0.0) * L**2 / (np.pi**2 * EI)
            + ((loads.torque or 0.0) * L / (4 * EI)) ** 2
        )

    @cached_property
    def _misfit(self) -> float:
        return self.shaft.unevenness(self.shaft.section.EI) + self.shaft.unevenness(self.shaft.section.mass)

    @cached_property
    def _walls(self) -> Walls:
        return Walls.of(self.case)

    def _frequency_error(self, n: int) -> float:
        """Of W_n: from the thin-wall section, its shear factor, an uneven shaft and the torque."""
        walls, a = self._walls, self._walls.compliance
        coupling = float(np.max(a[:, 0, 2] ** 2 / (a[:, 0, 0] * a[:, 2, 2])))
        twisted = abs(self.case.loads.torque or 0.0) * self._beam.length / (4 * self._beam.EI)
        section = 0.002 + min(0.15 / walls.slenderness, 0.1) * any(
            len(s.stack) > 1 for s in self.case.segments
        )
        shear = self._beam.shear_share(n) * (
            0.1 + coupling + self.shaft.unevenness(self.shaft.section.GA) ** 0.5
        )
        return section + shear + self._misfit * min(n, 2) + twisted * (twisted + coupling**0.5)

    def _ratio_error(self, n: int) -> float:
        """Of the damping of mode n: from the thin wall, the simple share of shear, and an uneven shaft."""
        spread = np.ptp(self._wall_ratios[:, 0]) / self._ratios[0] * (n > 1)
        return (
            0.01 + 1 / max(self._walls.slenderness, 4) + self._beam.shear_share(n) + spread + self._load_share
        )

    @cached_property
    def _wall_ratios(self) -> Array:
        """(cells, 2): the damping ratios under axial and under shear stress."""
        edges = np.cumsum([0.0, *(tube.length for tube in self.case.segments)])
        found = []
        for tube, start, stop in zip(self.case.segments, edges, edges[1:], strict=False):
            x = self.shaft.x[(self.shaft.x > start) & (self.shaft.x < stop)]
            found.append(
                membrane_ratios(Laminate.of(self.case.materials, tube.stack), (x - start) / tube.length)
            )
        return np.concatenate(found)

    @cached_property
    def _ratios(self) -> list[float]:
        """Of each mode on rigid pins."""
        shaft, section = self.shaft, self.shaft.section
        bending = shaft.mean(self._wall_ratios[:, 0], self._weights / section.EI)
        shear = shaft.mean(self._wall_ratios[:, 1], (1 - self._weights) / section.GA)
        return [bending + (shear - bending) * self._beam.shear_share(n) for n in range(1, _MODES + 1)]

    @property
    def _not_viscous(self) -> tuple[str, ...]:
        if self.case.rotor.damping_law == "hysteretic":
            return ("the formula is for viscous damping",)
        return (
            () if self.case.joints or min(self._ratios) > 0 else ("the formula needs damping in every mode",)
        )

    def _internal(self, n: int) -> float:
        return internal_damping(self.case.rotor.damping_law, self._ratios, self._mounted.frequencies, n)

    @property
    def _mount_ratio(self) -> float:
        """The damping ratio of the rocking mode, which is the higher of the two."""
        support, external, _ = self._mounted.support_mode(2)
        return external / (2 * np.sqrt(support))

    def _neglected_mass(self, n: int, frequency: float) -> float:
        """The share that the other modes of its symmetry add to the mass that moves on the mounts."""
        shaft = self._mounted
        others = (j for j in range(2 - n % 2, _MODES + 1, 2) if j != n)
        return sum(
            shaft.coupling(j) * frequency**2 / (shaft.frequencies[j - 1] ** 2 - frequency**2) for j in others
        )

    def _spread(
        self, formula: Callable[[MountedShaft], float], n: int, whirl: float, speed: float = 0.0
    ) -> float:
        """The summed changes of a formula under the errors of its inputs, for mode n whirling at `whirl`."""
        shaft, beam = self._mounted, self._beam
        errors = np.array([self._frequency_error(j) for j in range(1, _MODES + 1)])
        errors[n - 1] += abs(beam.whirl(n, speed or whirl)[1] / shaft.frequencies[n - 1] - 1)
        # The formula's rocking mode has neither the sections' inertia nor the tension's stiffness.
        rocking = (
            4
            * beam.inertia
            / (beam.length * shaft.shaft_mass)
            * max(speed / whirl, 1)
            * shaft.support_mode(2)[2]
        )
        rocking += 2 * abs(beam.tension) / (beam.length * shaft.stiffness)
        support = min(1.2 * abs(self._neglected_mass(n, whirl)) + rocking + self._misfit**0.5, 0.9)
        variants: Iterable[list[MountedShaft]] = (
            [replace(shaft, frequencies=list(shaft.frequencies * (1 + errors) ** side)) for side in (1, -1)],
            [replace(shaft, stiffness=shaft.stiffness * (1 + side * support)) for side in (1, -1)],
            [replace(shaft, end_mass=shaft.end_mass + support * (shaft.end_mass + shaft.shaft_mass / 2))],
        )
        value = formula(shaft) or 1.0
        changes = [max(abs(formula(variant) / value - 1) for variant in pair) for pair in variants]
        return changes[0] + max(changes[1:])

    def _estimate(
        self, value: float, method: str, source: str, error: float, n: int, whirl: float, lightly_damped: bool
    ) -> Estimate:
        failed = broken(
            (self._misfit > 0.1, "the stiffness or the mass is too uneven for a uniform beam's modes"),
            (self._beam.shear_share(n) > 0.4, "shear, not bending, sets the mode"),
            (
                whirl > self._mounted.frequencies[_MODES - 4],
                "the speed is beyond the modes that the formula sums",
            ),
            (self.on_springs and abs(self._neglected_mass(n, whirl)) > 0.25, _COUPLED),
            (lightly_damped and self._mount_ratio > 0.2, "the mounts are heavily damped"),
        )
        sensitive = f"the answer hangs on its inputs so finely that it is good only to {min(error, 9.99):.0%}"
        failed = failed or broken((not error <= _TRUSTED, sensitive))
        return Estimate(value=value, method=method, source=source, expected_error=error, failed=failed)

    def _timoshenko(self, value: float | None) -> Estimate:
        method, source = "Spinning Timoshenko", "The frequency equation of a spinning Timoshenko beam on pins"
        if value is None:
            return Estimate(
                value=None, method=method, source=source, expected_error=0.0, failed=self._unlike()
            )
        return self._estimate(value, method, source, self._frequency_error(1), 1, 0.0, False)

    @cached_property
    def _integrals(self) -> tuple[list[complex], list[complex]]:
        """J and J0 of `MountedShaft.response`. A point unbalance is a short stretch of eccentricity."""
        given, L = self.case.loads.eccentricity, self.case.length
        x = (np.arange(2000) + 0.5) * L / 2000
        offsets = np.full(len(x), 0.0 if isinstance(given, tuple) else given or 0.0)
        if isinstance(given, tuple):
            values = [point.eccentricity * np.exp(1j * np.radians(point.phase)) for point in given]
            offsets = np.interp(x, [point.position for point in given], values, 0.0, 0.0)
        points = self.case.unbalances
        lumps = [
            point.magnitude * np.exp(1j * np.radians(point.phase)) / self._beam.line_mass for point in points
        ]
        areas, x = np.append(offsets * L / len(x), lumps), np.append(x, [point.position for point in points])
        sines = np.sin(np.outer(np.arange(1, _MODES + 1), np.pi * x / L))
        return list(sines @ areas), [areas.sum(), areas @ (1 - 2 * x / L)]

    def _whirl_along(self, shaft: MountedShaft, speeds: Array) -> Array:
        bounce, rocking, modes = shaft.response(speeds, *self._integrals)
        xi = np.linspace(0, 1, 61)
        sines = np.sin(np.pi * np.outer(xi, np.arange(1, _MODES + 1)))
        return np.abs(bounce + np.outer(0.5 - xi, shaft.length * rocking) + sines @ modes).max(axis=0)

    def _near_resonances(self, shaft: MountedShaft) -> Array:
        roots = np.concatenate([shaft.roots(n, 0.0, 0.0) for n in range(1, _MODES + 1)])
        roots = roots[(roots.real > 0) & (roots.real < 2 * self.speed)]
        speeds = (roots.real + np.outer(np.tan(np.linspace(-1.3, 1.3, 27)), roots.imag)).ravel()
        return speeds[(speeds > 0) & (speeds < self.speed)]


_CROWDED = "another critical speed lies too close to tell the two apart"
_COUPLED = "the mounts couple the shaft's modes, which the formula solves one at a time"

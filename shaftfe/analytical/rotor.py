"""The closed forms of `analytical.whirl` applied to a case, each with its validity and expected error."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from shaftfe.analytical.estimate import Estimate, broken, no_value
from shaftfe.analytical.uniform_rotor import MODES, UniformRotor
from shaftfe.analytical.whirl import MountedShaft, tondl_limit
from shaftfe.arrays import Array
from shaftfe.case import Case

_RPM = 30 / np.pi
_PAPER = "Montagnier and Hochard (2004)"
_TRUSTED = 0.25
"""A formula whose expected error is larger checks nothing."""
_CROWDED = "another critical speed lies too close to tell the two apart"
_COUPLED = "the mounts couple the shaft's modes, which the formula solves one at a time"


class RotorForms:
    """Values are in the units of the results: Hz, rpm and m."""

    def __init__(self, case: Case) -> None:
        self.case, self.rotor = case, UniformRotor(case)
        self.speed = case.loads.speed or 0.0
        self.on_springs = case.supports.stiffness is not None

    def whirl(self, forward: bool) -> Estimate:
        """The first mode's frequency at the operating speed, on rigid pins."""
        value = None if self._unlike() else self.rotor.beam.whirl(1, self.speed)[forward] / (2 * np.pi)
        return self._timoshenko(value)

    def first_critical(self) -> Estimate:
        """The first forward critical speed on rigid pins."""
        return self._timoshenko(None if self._unlike() else self.rotor.beam.critical_speed(1) * _RPM)

    def mounted_critical(self, upper: bool) -> tuple[Estimate, int]:
        """A root of Eq. 18 for n = 1, and how many forward critical speeds lie below it."""
        method, source = "Montagnier-Hochard", f"{_PAPER}, Eq. 18"
        if failed := self._unlike():
            return no_value(method, source, failed), 0
        speed = self.rotor.mounted.critical_speeds(1)[upper]
        others = [*self.rotor.mounted.critical_speeds(2), self.rotor.mounted.critical_speeds(3)[1]]
        error = self.rotor.spread(lambda shaft: shaft.critical_speeds(1)[upper], 1, speed)
        found = self._estimate(
            speed * _RPM, method, source, 0.002 + error + self.rotor.mount_ratio**2, 1, speed, True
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
            return no_value(method, source, failed)

        def onsets(shaft: MountedShaft) -> list[float]:
            formula = shaft.exact_threshold if exact else shaft.threshold
            return [formula(n, self.rotor.internal(n)) for n in range(1, MODES - 1)]

        found = onsets(self.rotor.mounted)
        n = int(np.argmin(found)) + 1
        whirl = min(
            self.rotor.mounted.critical_speeds(n),
            key=lambda g: abs(g / self.rotor.mounted.frequencies[n - 1] - 1),
        )
        error = 0.005 + self.rotor.spread(lambda shaft: min(onsets(shaft)), n, whirl, min(found))
        error += self.rotor.ratio_error(n) * (1 - self.rotor.mounted.critical_speeds(n)[0] / min(found))
        error += 0.0 if exact else 10 * self.rotor.mount_ratio**2
        error += 0.0 if exact else 10 * (self.rotor.internal(n) / whirl) ** 2
        return self._estimate(min(found) * _RPM, method, source, error, n, whirl, not exact)

    def tondl(self) -> Estimate:
        """Tondl's limit: the least over the modes on rigid pins, with any dampers between them."""
        method, source = "Tondl", f"Tondl's limit, as in {_PAPER}, Eq. 19"
        if failed := self._unlike(dampers=not self.on_springs) + self._not_viscous:
            return no_value(method, source, failed)
        if self.on_springs:
            value = tondl_limit(
                self.rotor.mounted.frequencies[0],
                self.rotor.mounted.support_mode(1)[1],
                self.rotor.internal(1),
            )
            moving = "it takes the dampers to act on the shaft's own deflection, but they sit at the mounts"
            return Estimate(
                value=value * _RPM, method=method, source=source, expected_error=0.0, failed=(moving,)
            )
        frequencies, modes = self.rotor.mounted.frequencies, range(1, MODES + 1)
        external = [
            sum(
                b.damping[0] * np.sin(n * np.pi * b.position / self.case.length) ** 2
                for b in self.case.bearings
            )
            / (self.rotor.mounted.shaft_mass / 2)
            for n in modes
        ]
        onsets = [tondl_limit(frequencies[n - 1], external[n - 1], self.rotor.internal(n)) for n in modes]
        n, onset = int(np.argmin(onsets)) + 1, min(onsets)
        damped, ratio = 1 - frequencies[n - 1] / onset, external[0] / (2 * frequencies[0])
        stiffening = self.rotor.beam.whirl(n, onset)[1] / frequencies[n - 1] - 1
        error = (
            self.rotor.frequency_error(n)
            + stiffening
            + damped * (self.rotor.ratio_error(n) + self.rotor.misfit**0.5 + ratio)
        )
        return self._estimate(onset * _RPM, method, source, error, n, frequencies[n - 1], True)

    def amplitude(self, on_the_way: bool) -> Estimate:
        """The largest steady whirl along the shaft: at the operating speed, or at any speed up to it."""
        method, source = "Montagnier-Hochard", f"{_PAPER}, Eqs. 10 to 13"
        if failed := self._unlike():
            return no_value(method, source, failed)

        J, J0 = self.rotor.integrals

        def highest(shaft: MountedShaft, J: Any = J) -> tuple[float, float]:
            speeds = np.array([self.speed, *(self._near_resonances(shaft) if on_the_way else ())])
            amplitudes = _whirl_along(shaft, speeds, J, J0)
            return float(amplitudes.max()), float(speeds[amplitudes.argmax()])

        value, speed = highest(self.rotor.mounted)
        n = 1 + int(np.abs(self.rotor.mounted.response(speed, J, J0)[2]).argmax())
        error = 0.02 + self.rotor.misfit**0.5 + self.rotor.spread(lambda shaft: highest(shaft)[0], n, speed)
        error += self.rotor.beam.shear_share(n) * bool(self.case.unbalances)
        error += abs(self.rotor.neglected_mass(n, speed))
        shaken = self.rotor.mounted.shaken_integrals(speed, J, J0)
        error += abs(
            float(_whirl_along(self.rotor.mounted, np.array([speed]), shaken, J0)[0]) / (value or 1.0) - 1
        )
        leaks = (highest(self.rotor.mounted, other)[0] for other in self.rotor.leaked_integrals())
        error += max((abs(other / (value or 1.0) - 1) for other in leaks), default=0.0)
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
            (self.rotor.shaft.ends != ("pinned", "pinned"), "the formula is for two pinned ends"),
            (not complete or options.section_law != "exact", "the [rotor] table changes the beam's theory"),
            (self.rotor.load_share > 0.3, "the loads, not the bending stiffness alone, set the frequencies"),
        )

    @property
    def _not_viscous(self) -> tuple[str, ...]:
        if self.case.rotor.damping_law == "hysteretic":
            return ("the formula is for viscous damping",)
        # `ratios` is for a bare tube, and `_unlike` has already turned away one with joints.
        undamped = not self.case.joints and min(self.rotor.ratios) <= 0
        return broken((undamped, "the formula needs damping in every mode"))

    def _estimate(
        self, value: float, method: str, source: str, error: float, n: int, whirl: float, lightly_damped: bool
    ) -> Estimate:
        failed = broken(
            (self.rotor.misfit > 0.1, "the stiffness or the mass is too uneven for a uniform beam's modes"),
            (self.rotor.beam.shear_share(n) > 0.4, "shear, not bending, sets the mode"),
            (
                whirl > self.rotor.mounted.frequencies[MODES - 4],
                "the speed is beyond the modes that the formula sums",
            ),
            (self.on_springs and abs(self.rotor.neglected_mass(n, whirl)) > 0.25, _COUPLED),
            (lightly_damped and self.rotor.mount_ratio > 0.2, "the mounts are heavily damped"),
        )
        sensitive = f"the answer hangs on its inputs so finely that it is good only to {min(error, 9.99):.0%}"
        failed = failed or broken((not error <= _TRUSTED, sensitive))
        return Estimate(value=value, method=method, source=source, expected_error=error, failed=failed)

    def _timoshenko(self, value: float | None) -> Estimate:
        method, source = "Spinning Timoshenko", "The frequency equation of a spinning Timoshenko beam on pins"
        if value is None:
            return no_value(method, source, self._unlike())
        return self._estimate(value, method, source, self.rotor.frequency_error(1), 1, 0.0, False)

    def _near_resonances(self, shaft: MountedShaft) -> Array:
        roots = np.concatenate([shaft.roots(n, 0.0, 0.0) for n in range(1, MODES + 1)])
        roots = roots[(roots.real > 0) & (roots.real < 2 * self.speed)]
        speeds = (roots.real + np.outer(np.tan(np.linspace(-1.3, 1.3, 27)), roots.imag)).ravel()
        return speeds[(speeds > 0) & (speeds < self.speed)]


def _whirl_along(shaft: MountedShaft, speeds: Array, J: Sequence[complex], J0: Sequence[complex]) -> Array:
    """The largest amplitude along the shaft at each speed."""
    bounce, rocking, modes = shaft.response(speeds, J, J0)
    xi = np.linspace(0, 1, 61)
    sines = np.sin(np.pi * np.outer(xi, np.arange(1, MODES + 1)))
    return np.abs(bounce + np.outer(0.5 - xi, shaft.length * rocking) + sines @ modes).max(axis=0)

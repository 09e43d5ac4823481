"""Load cases as combinations of unit solutions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from shaftfe.arrays import Array

TORQUE, AXIAL, THERMAL, BENDING_Y, BENDING_Z = range(5)
"""The unit cases: 1 N m, 1 N, 1 K, and the moments of 1 N m that stretch the +y side and the +z side."""

MOMENT_DIRECTIONS = 36
"""A shaft turns under its bending moment, so the moment is tried in this many directions."""


@dataclass(frozen=True, kw_only=True)
class Load:
    """What the tube carries, in N m, N and K."""

    torque: float = 0.0
    axial_force: float = 0.0
    bending_moment: float = 0.0
    temperature_change: float = 0.0

    def weights(self, direction: Array | float = 0.0) -> Array:
        """Of the unit cases, (..., 5), when the moment stretches the side at theta = `direction`."""
        moment = self.bending_moment * np.exp(1j * np.asarray(direction))
        steady = np.broadcast_to((self.torque, self.axial_force, self.temperature_change), (*moment.shape, 3))
        return np.concatenate([steady, moment.real[..., None], moment.imag[..., None]], axis=-1)

    def combine(self, unit: Array) -> Array:
        """The response (directions, ...) from the unit responses (cases, ...).

        Without a bending moment there is one direction. With one, all directions over one sector also
        cover every other sector.
        """
        count = MOMENT_DIRECTIONS if self.bending_moment else 1
        if self.bending_moment and len(unit) <= BENDING_Y:
            raise ValueError("The model was solved without bending.")
        weights = self.weights(2 * np.pi * np.arange(count) / count)
        return np.tensordot(weights[:, : len(unit)], unit, axes=1)

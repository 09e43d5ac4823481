"""The thin spinning ring: its hoop stress, and the travelling waves of its ring modes."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from shaftfe.analytical.estimate import Estimate, broken
from shaftfe.analytical.ring import ring_frequency
from shaftfe.analytical.walls import Walls


def hoop_stress(walls: Walls, speed: float) -> Estimate:
    """The mean hoop stress m r^2 W^2 / t, Pa, for mass per area m, radius r, wall t and speed W in rad/s.

    It holds for a thin wall, away from anything that restrains its growth.
    """
    short = float(np.max(walls.edge_length)) / walls.length
    return Estimate(
        value=float(np.max(walls.areal_mass * (walls.radius * speed) ** 2 / walls.thickness)),
        method="Spinning ring",
        source="Equilibrium of a thin ring",
        expected_error=0.01 + 0.5 / walls.slenderness,
        failed=walls.not_thin()
        + broken((short > 0.05, "the tube is so short that its ends restrain the wall")),
        unsafe_when="low",
    )


def wave_frequencies(at_rest: float, waves: int, speed: float) -> tuple[float, float]:
    """The forward and the backward wave of an inextensible ring, in rad/s, as a gauge on the ring reads them.

    With n waves, frequency w0 at rest and speed W, they are
    sqrt(w0^2 + (n (n^2 - 1) W / (n^2 + 1))^2) -/+ 2 n W / (n^2 + 1).
    The root holds the stiffening by the hoop force, and the last term is the Coriolis split of Bryan (1890).
    """
    stiffened = math.hypot(at_rest, waves * (waves**2 - 1) / (waves**2 + 1) * speed)
    split = 2 * waves / (waves**2 + 1) * speed
    return stiffened - split, stiffened + split


def ring_waves(
    walls: Walls, speed: float, torque: float, axial_force: float
) -> tuple[Estimate, Estimate, int]:
    """The first ring mode's forward and backward wave in Hz, on the wall, and its number of waves."""
    at_rest, waves = ring_frequency(walls, axial_force)
    breathing = float(np.min((walls.compliance[:, 1, 1] * walls.areal_mass) ** -0.5 / walls.radius))
    warping = (2 * np.pi * float(np.max(walls.radius)) / (walls.length * waves)) ** 2
    failed = at_rest.failed + broken(
        (torque, "a torque acts, which lowers the frequency"),
        (speed > 0.1 * breathing, "the speed is so high that the ring stretches as it bends"),
    )
    rest = 2 * math.pi * (at_rest.value or 0.0)
    forward, backward = (
        replace(
            at_rest,
            value=frequency / (2 * math.pi),
            method="Spinning ring",
            source="Bryan (1890), on the Flügge ring mode",
            expected_error=(at_rest.expected_error * rest + (0.02 + warping) * speed)
            / max(frequency, 1e-300),
            failed=failed,
        )
        for frequency in wave_frequencies(rest, waves, speed)
    )
    return forward, backward, waves

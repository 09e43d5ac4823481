"""A Cardan (Hooke's) joint: its uneven speed, and the secondary moments with which it bends its two shafts.

All follows from the rigid cross, which can only pass a moment that is normal to both of its pins. There is no
friction and no inertia. The working `angle` between the shafts is in radians, below a right angle. `turn` is
the rotation of the driving shaft in radians, from where its yoke's pin lies in the plane of the two shafts.
"""

from __future__ import annotations

import math

import numpy as np

from shaftfe.arrays import Array


def speed_ratio(angle: float, turn: Array | float) -> Array:
    """The driven shaft's speed over the driving shaft's: cos(angle) / (1 - sin^2(angle) cos^2(turn))."""
    return np.asarray(math.cos(angle) / (1 - (math.sin(angle) * np.cos(turn)) ** 2))


def speed_ripple(angle: float) -> float:
    """The driven shaft's greatest less its least speed, over the mean: sin(angle) tan(angle).

    >>> round(speed_ripple(math.radians(10)), 5)
    0.03062
    """
    return math.sin(angle) * math.tan(angle)


def angle_ripple(angle: float, order: int = 2) -> float:
    """The amplitude in radians by which the driven shaft leads and lags, `order` times in a revolution.

    The lead is the sum of tan^2k(angle / 2) sin(2 k turn) / k over k = 1, 2, ... So only even orders occur,
    and the amplitude of the speed in an order is that order times this amplitude times the mean speed.
    """
    return 0.0 if order % 2 else math.tan(angle / 2) ** order * 2 / order


def secondary_moment(torque: float, angle: float) -> float:
    """The greatest bending moment in N m: |torque| tan(angle), on the driving shaft.

    On the driven shaft it is |torque| sin(angle), for angles up to 45 degrees. Each acts about the normal to
    the plane of its own yoke, and so reverses once in a revolution.

    >>> round(secondary_moment(1000.0, math.radians(6)), 1)
    105.1
    """
    return abs(torque) * math.tan(angle)

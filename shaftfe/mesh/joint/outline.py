"""The outlines of shaped joints, traced by arc length.

Each outline has the perimeter of the unit circle, so a tube formed to it keeps its wall thickness and
its fibre angles. `theta` is the arc length from the +y axis towards +z. Points are complex: y + i z.
"""

from __future__ import annotations

import numpy as np

from shaftfe.arrays import Array

_SIXTH = np.pi / 3


def circle(theta: Array) -> tuple[Array, Array]:
    """Points and unit tangents of the unit circle."""
    points = np.exp(1j * theta)
    return points, 1j * points


def hexagon_flat(corner: float) -> float:
    """The width of one flat of the hexagon whose corners have the radius `corner`."""
    return _SIXTH * (1 - corner)


def hexagon(theta: Array, corner: float) -> tuple[Array, Array]:
    """Points and unit tangents of a hexagon with rounded corners. The +y axis meets the middle of a flat."""
    half_flat = hexagon_flat(corner) / 2
    side = np.round(theta / _SIXTH)
    along = theta - side * _SIXTH
    on_flat = np.clip(along, -half_flat, half_flat)
    outward = np.exp(1j * (along - on_flat) / corner)
    points = np.sqrt(3) * half_flat + 1j * on_flat + corner * outward
    turn = np.exp(1j * side * _SIXTH)
    return points * turn, 1j * outward * turn


def ellipse(theta: Array, ratio: float) -> tuple[Array, Array]:
    """Points and unit tangents of an ellipse whose minor axis, along z, is `ratio` times its major axis."""

    def velocity(t: Array) -> Array:
        return -np.sin(t) + 1j * ratio * np.cos(t)

    # The speed along the ellipse is a quickly converging cosine series, which integrates to the arc length.
    samples = 128
    series = np.fft.rfft(np.abs(velocity(np.pi * np.arange(samples) / samples))).real / samples
    orders = 2 * np.arange(1, len(series) - 1)
    weights = 2 * series[1:-1] / (series[0] * orders)
    wanted, where = np.unique(theta, return_inverse=True)
    t = wanted
    for _ in range(12):
        arc = t + np.sin(t[:, None] * orders) @ weights
        t = t - np.clip((arc - wanted) * series[0] / np.abs(velocity(t)), -0.5, 0.5)
    t = t[where].reshape(np.shape(theta))
    return (np.cos(t) + 1j * ratio * np.sin(t)) / series[0], velocity(t) / np.abs(velocity(t))

"""The first mode of a uniform Euler-Bernoulli beam, for each pair of ends."""

from __future__ import annotations

import numpy as np

from shaftfe.arrays import Array

ROOTS = {
    ("pinned", "pinned"): np.pi,
    ("clamped", "clamped"): 4.730040745,
    ("free", "free"): 4.730040745,
    ("clamped", "pinned"): 3.926602312,
    ("free", "pinned"): 3.926602312,
    ("clamped", "free"): 1.875104069,
}
"""beta L, by the ends in alphabetical order. omega = (beta L)^2 sqrt(EI / (m L^4))."""


def first_mode(ends: tuple[str, str], xi: Array) -> Array:
    """The shape and its first three derivatives (4, points) at xi = x / L."""
    first, second = sorted(ends)
    root = ROOTS[first, second]
    flipped = ends[0] != first
    u = root * (1 - xi if flipped else xi)
    circular = np.array([np.cos(u), -np.sin(u), -np.cos(u), np.sin(u), np.cos(u)])
    if first == "pinned":
        shape = circular[[3, 0, 1, 2]]
    else:
        sign = -1 if first == "clamped" else 1
        far = -sign if second == "free" else sign
        ratio = (np.cosh(root) + far * np.cos(root)) / (np.sinh(root) + far * np.sin(root))
        hyperbolic = np.array([np.cosh(u) - ratio * np.sinh(u), np.sinh(u) - ratio * np.cosh(u)] * 2)
        shape = hyperbolic + sign * (circular[:4] - ratio * circular[[3, 0, 1, 2]])
    return shape * ((-root if flipped else root) ** np.arange(4))[:, None]

"""Speeds that are solved for: the critical speeds, and the onset of instability."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from shaftfe.analysis.whirl.system import RESONANT_BELOW, RotorSystem
from shaftfe.arrays import Array

_PRECISION = 1e-8
_SCAN = 24
"""Even steps in the search for instability, besides the critical speeds and the operating speed."""


def third_forward_critical(system: RotorSystem) -> float:
    """Without damping. Where bearings differ, a mode may whirl neither way, so six are reached as well."""
    speeds, shares = system.undamped_critical_speeds()
    third = speeds[shares > 0.499][:3][-1:]
    return float(np.max([*third, speeds[: 1 if system.rotor.isotropic else 6][-1]]))


def critical_roots(system: RotorSystem, top: float) -> list[tuple[float, complex]]:
    """Each speed up to `top` that equals a damped whirl frequency, and that root; ascending.

    `system` has no internal damping, since forward synchronous whirl does not flex the shaft. In ascending
    order, the k-th frequency is a continuous function of speed whichever modes cross, so every change of
    its side of the speed is a root to solve for.
    """
    undamped, shares = system.undamped_critical_speeds()
    if system.conservative:
        signs = np.where((shares > 0.5) | (not system.rotor.isotropic), 1j, -1j)
        return [(float(w), complex(sign * w)) for w, sign in zip(undamped, signs, strict=True) if w <= top]
    frequencies = cache(system.frequencies)
    grid = [0.0, *map(float, undamped[undamped < top]), top]
    moving = np.abs(frequencies(0.0)) > 100 * system.noise
    found = []
    for low, high in pairwise(grid):
        before, after = (np.abs(frequencies(speed)) > speed for speed in (low, high))
        for k in np.flatnonzero((before != after) & (moving | (low > 0))):
            speed = brentq(lambda w, k=k: abs(frequencies(w)[k]) - w, low, high, xtol=1e-300, rtol=_PRECISION)
            roots = system.roots(speed)
            if roots.damping_ratios[k] < RESONANT_BELOW:
                found.append((speed, complex(roots.values[k])))
    return sorted(found, key=lambda critical: critical[0])


def instability_onset(
    system: RotorSystem, top: float, criticals: Iterable[float], more: Array
) -> float | None:
    """The lowest speed up to `top` at which any mode grows, or None.

    The scan looks just above the `criticals`, where hysteresis switches on, and at the speeds `more`.
    A band of instability that lies wholly between two of its steps is not seen.
    """
    growth = cache(system.growth)
    beside = [1.002 * speed for speed in criticals][: None if system.hysteretic else _SCAN // 2]
    speeds = np.unique([*np.linspace(0, top, _SCAN + 1), *beside, *more])
    # The shaft must overtake a mode to drive it, so nothing grows well below the first critical speed.
    start = 0.5 * min(beside, default=0.0)
    stable = 0.0
    for speed in map(float, speeds[(speeds > start) & (speeds <= top)]):
        if growth(speed) > 0:
            onset = brentq(growth, stable, speed, xtol=1e-300, rtol=1e-6 if system.hysteretic else _PRECISION)
            return float(onset)
        stable = speed
    return None

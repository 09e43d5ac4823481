"""The first ring mode: the section ovalises, with two or more waves around it."""

from __future__ import annotations

import numpy as np

from shaftfe.analytical import flugge
from shaftfe.analytical.estimate import Estimate, broken
from shaftfe.analytical.walls import Walls
from shaftfe.arrays import Array

_BEAMS = {
    ("diaphragm", "diaphragm"): (np.pi, np.pi**2),
    ("diaphragm", "disc"): (3.9266, 23.27),
    ("disc", "disc"): (4.7300, 49.48),
    ("disc", "free"): (1.8751, 4.648),
    ("diaphragm", "free"): (0.0, 0.0),
    ("free", "free"): (0.0, 0.0),
}
"""For each pair of edges, the matching beam's beta L, and its shear energy over its bending energy."""

_CENTRES = np.linspace(-1, 1, 21)


def ring_frequency(walls: Walls, axial_force: float = 0.0) -> tuple[Estimate, int]:
    """The lowest ring frequency, Hz, and its number of waves n.

    A long tube gives the ring's w^2 = D22 n^2 (n^2 - 1)^2 / (m r^4 (n^2 + 1)), with m the mass per area.
    The ends add to that. Along the tube the mode is a beam's, since a disc stops the edge from warping
    as a clamp stops a beam from turning; so Flügge's equations are solved for two waves whose p differ
    by 2 (beta L) r / L. Shear of the wall in its own plane takes beta L back towards a pinned beam's.
    """
    r, a, L = walls.radius, walls.compliance, walls.length
    first, second = sorted(walls.edges)
    root, shear_weight = _BEAMS[first, second]
    guess = np.sqrt(max(root, 1) * r / L) * (r**2 / (a[:, 0, 0] * walls.flexure[:, 1, 1])) ** 0.125
    n = np.unique(np.round(np.linspace(max(2, 0.5 * guess.min()), 3 + 1.2 * guess.max(), 10)))
    shear = (r**2 * a[:, 2, 2] / (a[:, 0, 0] * L**2))[:, None] / n**2
    target = root**4 / (1 + shear_weight * shear)
    half_step = np.sqrt((target * shear + np.sqrt((target * shear) ** 2 + 4 * target)) / 2) * r[:, None] / L
    squares = _two_waves(walls, n, half_step, axial_force)
    blended = walls.weight @ squares / walls.weight.sum()
    best = int(blended.argmin())
    frequency = float(np.sqrt(blended[best]) / (2 * np.pi))
    through = walls.shear_share(np.full(len(r), n[best]), half_step[:, best])
    ring = walls.flexure[:, 1, 1] * (n[best] ** 2 - 1) ** 2 / (walls.areal_mass * r**4 * (1 + n[best] ** -2))
    ends = float(np.clip(1 - walls.weight @ ring / blended[best], 0, 1)) if frequency else 0.0
    spread = float(np.sqrt(squares[:, best].max() / squares[:, best].min())) - 1 if squares.min() > 0 else 0.0
    short = float(np.max(walls.edge_length)) / L
    estimate = Estimate(
        value=frequency,
        method="Flügge ring mode",
        source="Flügge's shell equations, with a beam's mode along the tube",
        expected_error=0.01 + 0.1 / walls.slenderness + 1.0 * through + 0.1 * ends + 0.5 * spread + 3 * short,
        failed=walls.not_a_round_tube()
        + walls.not_thin()
        + broken(
            (not frequency, "the axial force buckles the wall"),
            (through > 0.15, "the wall shears through its thickness, which thin-shell theory leaves out"),
            (spread > 0.25, f"the wall's own ring frequency changes by {spread:.0%} along the shaft"),
            (short > 0.05, "the tube is so short that its ends hold the wall from bending"),
        ),
    )
    return estimate, int(n[best])


def _two_waves(walls: Walls, n: Array, half_step: Array, axial_force: float) -> Array:
    """w^2 (walls, n) at which two waves, 2 `half_step` apart in p, have one frequency."""
    r = walls.radius
    table = flugge.coefficients(walls.ABD, r, n)
    p = half_step[..., None] * np.concatenate([_CENTRES - 1, _CENTRES + 1])
    roots = flugge.lowest_root(flugge.stiffness(table, p, axial_force / (2 * np.pi * r)))
    level = flugge.level_pair(roots[..., : len(_CENTRES)], roots[..., len(_CENTRES) :])[0]
    return level / (walls.areal_mass * r**2)[:, None]

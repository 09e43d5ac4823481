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

_CENTRES = np.sinh(np.linspace(-4.5, 4.5, 61)) / np.sinh(4.5)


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
    quartic = root**4 / (1 + shear_weight * shear)
    half_step = (
        np.sqrt((quartic * shear + np.sqrt((quartic * shear) ** 2 + 4 * quartic)) / 2) * r[:, None] / L
    )
    square, endless, centre = _two_waves(walls, n, half_step, axial_force)
    blended = np.maximum(walls.weight @ square, 1e-300)
    best = int(np.argmin(blended))
    stretching = quartic * (r**2 / (a[:, 0, 0] * walls.areal_mass))[:, None] / (L * n) ** 4
    shares = (walls.weight @ part / blended for part in (stretching, square - endless))
    doubts = _doubt_of_ends(walls, half_step, centre, *shares)
    # Fewer waves feel the ends more, so a mode that the formula puts a little higher may be the first.
    ends = float(np.max((1 + doubts) * np.sqrt(blended[best] / blended))) - 1
    own = (values[:, best] for values in (half_step + centre, square, endless))
    return _estimate(walls, n[best], ends, *own), int(n[best])


def _doubt_of_ends(walls: Walls, half_step: Array, centre: Array, stretched: Array, added: Array) -> Array:
    """For each n. Of w^2, the ends give the share `added`, and the beam's mode gets `stretched` right."""
    helical = np.max(np.minimum(centre / np.maximum(half_step, 1e-9), 1), axis=0)
    doubts = (0.1 + 0.5 * helical + walls.sleeved) * np.maximum(stretched, added)
    return doubts + 0.6 * ("disc" in walls.edges) * np.abs(added - stretched)


def _estimate(walls: Walls, n: float, ends: float, p: Array, square: Array, endless: Array) -> Estimate:
    """Arrays have a value for each wall."""
    blended = float(walls.weight @ square)
    through = walls.shear_share(n, p)
    spread = _spread(square)
    if sorted(walls.edges) == ["disc", "free"]:
        # The root stretches and the tip ovalises, so each part counts.
        spread = max(spread, min(_spread(endless), _spread(square - endless)))
    short = float(np.max(walls.edge_length)) / walls.length
    curling = _curling(walls) if "free" in walls.edges else 0.0
    wall = 0.01 + 0.1 / walls.slenderness + walls.offset_effect + through
    return Estimate(
        value=blended**0.5 / (2 * np.pi),
        method="Flügge ring mode",
        source="Flügge's shell equations, with a beam's mode along the tube",
        expected_error=wall + ends + 0.7 * spread + 3 * short + curling,
        failed=walls.not_a_round_tube()
        + walls.not_thin()
        + walls.loose_sleeve()
        + broken(
            (not blended, "the axial force buckles the wall"),
            (through > 0.15, "the wall shears through its thickness, which thin-shell theory leaves out"),
            (spread > 0.25, f"the wall's own ring frequency changes by {spread:.0%} along the shaft"),
            (walls.sleeved > 0.3, "the fittings are long beside the free length, and ovalise with it"),
            (ends > 0.3, "the ends set the frequency, and a beam's mode fits this wall to them poorly"),
            (short > 0.05, "the tube is so short that its ends hold the wall from bending"),
            (curling > 0.2, "this wall curls as it bends, so the free edge has a lower mode of its own"),
        ),
    )


def _spread(squares: Array) -> float:
    """By how much the highest of some frequencies exceeds the lowest, from their squares."""
    return float(np.sqrt(squares.max() / squares.min())) - 1 if squares.min() > 0 else 0.0


def _curling(walls: Walls) -> float:
    """How far a ring's frequency falls when it is free to curl, twist and lengthen, as near a free edge."""
    in_a_tube = np.linalg.inv(walls.ABD[:, [[1], [2], [4]], [1, 2, 4]])[:, 2, 2]
    return float(np.sqrt(np.max(np.linalg.inv(walls.flexure)[:, 1, 1] / in_a_tube))) - 1


def _two_waves(walls: Walls, n: Array, half_step: Array, axial_force: float) -> Array:
    """Three arrays (walls, n): the w^2 that two waves share, 2 `half_step` apart in p; the least w^2 of
    any one wave; and the pair's mean |p|, which is zero unless coupling twists the mode into a helix.
    """
    r, half = walls.radius, half_step[..., None]
    reach = half_step + 0.5 * n
    centres = reach[..., None] * _CENTRES
    p = np.concatenate([centres - half, centres + half], axis=-1)
    K = flugge.stiffness(flugge.coefficients(walls.ABD, r, n), p, axial_force / (2 * np.pi * r))
    roots = flugge.lowest_root(K)
    level, index = flugge.level_pair(roots[..., : len(_CENTRES)], roots[..., len(_CENTRES) :])
    inertia = (walls.areal_mass * r**2)[:, None]
    return np.array([level / inertia, roots.min(axis=-1) / inertia, np.abs(reach * _CENTRES[index])])

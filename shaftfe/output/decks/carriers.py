"""Bricks without stiffness that carry a shell's edge in CalculiX.

CalculiX silently drops a shell node's rotations from an equation, which would leave the edge hinged. A tie
to a solid's face does hold the wall's whole thickness. So an edge is tied to a face whose motion is
prescribed by equations: a rigid one at an end, and one with straight radial lines at a step.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from shaftfe.arrays import Array, Indices
from shaftfe.mesh.joint_mesh import BRICK
from shaftfe.output.decks.deck import Deck, Equation, Hub
from shaftfe.output.decks.hubs import following


@dataclass(frozen=True, eq=False)
class Carrier:
    """Its points are counted on from `start`. The edge's nodes lie on face 1 of its bricks."""

    name: str
    start: int
    points: Array
    cells: Indices
    equations: tuple[Equation, ...]
    edge: Indices


def carriers(deck: Deck, start: int, wall: float) -> list[Carrier]:
    """Those of a deck whose thickest wall is `wall`, with points counted on from `start`."""
    found: list[Carrier] = []

    def following_on() -> int:
        return start + sum(len(carrier.points) for carrier in found)

    for hub in (hub for hub in deck.hubs if hub.rigid):
        found.append(_disc(deck, hub, following_on(), wall))
    places = np.round(deck.points[deck.links[:, 0], 0], 9)
    for number, place in enumerate(np.unique(places), 1):
        found.append(_washer(deck, f"step_{number}", deck.links[places == place], following_on(), wall))
    return found


def _disc(deck: Deck, hub: Hub, start: int, wall: float) -> Carrier:
    """One eight-node brick that covers the end, and moves rigidly with the hub."""
    centre = deck.points[hub.node]
    half = 1.3 * np.linalg.norm(deck.points[hub.ring] - centre, axis=1).max() + wall
    square = [(-half, -half), (half, -half), (half, half), (-half, half)]
    # The nodes of face 1 run anticlockwise as seen from the brick, which lies beyond the shaft's end.
    outward = 1 if hub.name == "end_second" else -1
    points = centre + np.array([(outward * x, y, z) for x in (0.0, wall) for y, z in square[::outward]])
    nodes = start + np.arange(8)
    equations = tuple(following(points, nodes, hub.node, centre, range(3), range(6)))
    return Carrier(f"{hub.name}_disc", start, points, nodes[None], equations, hub.ring)


def _washer(deck: Deck, name: str, pairs: Indices, start: int, wall: float) -> Carrier:
    """A ring of bricks across a step. Its face may warp and ovalise, but its radial lines stay straight."""
    corners = np.concatenate([group.cells[:, :4].ravel() for group in deck.shells])
    _, y, z = deck.points[pairs[:, 0]].T
    pairs = pairs[np.argsort(np.arctan2(z, y))]
    pairs = pairs if pairs[0, 0] in corners else np.roll(pairs, 1, axis=0)
    radii = np.linalg.norm(deck.points[pairs][..., 1:], axis=-1)
    outward = deck.points[pairs[:, 0]] * (0, 1, 1) / radii[:, :1]
    low, high = max(radii.min() - 2 * wall, radii.min() / 2), radii.max() + 2 * wall
    depths = deck.points[pairs[0, 0], 0] + np.linspace(0, wall, 3)
    grid = [[outward * radius + (x, 0, 0) for radius in np.linspace(low, high, 3)] for x in depths]
    number = np.arange(9 * len(pairs)).reshape(3, 3, len(pairs))
    around = 2 * np.arange(len(pairs) // 2)[:, None]
    cells = number[BRICK[:, 2], BRICK[:, 0], (around + BRICK[:, 1]) % len(pairs)]
    used, cells = np.unique(cells, return_inverse=True)
    node = start + np.searchsorted(used, number)
    equations = tuple(
        ((int(middle), direction, 1.0), (int(inner), direction, -0.5), (int(outer), direction, -0.5))
        for inner, middle, outer in node[0, :, ::2].T
        for direction in range(3)
    )
    points = np.reshape(grid, (-1, 3))[used]
    return Carrier(name, start, points, start + cells.reshape(-1, 20), equations, pairs.ravel())

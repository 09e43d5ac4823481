"""What holds a beam sideways: its ends and its bearings."""

from __future__ import annotations

import math
from dataclasses import dataclass

from shaftfe.case import Case

_APART = 2e-6
"""Supports closer than this fraction of the length are one, and cannot stop a tilt."""


@dataclass(frozen=True)
class Support:
    """Springs and dampers in (y, z). A rigid support has infinite stiffness."""

    name: str
    position: float
    stiffness: tuple[float, float]
    damping: tuple[float, float]
    clamped: bool = False

    @property
    def rigid(self) -> bool:
        return math.isinf(self.stiffness[0])


def supported_ends(case: Case) -> list[int]:
    """0 for the first end and 1 for the second. The first of these holds the sliding and the twist."""
    return [index for index, end in enumerate(case.supports.ends) if end != "free"]


def supports_of(case: Case, mass: float = 0.0) -> tuple[Support, ...]:
    """The ends that are not free, then the bearings.

    `mass` is all that bounces on the end springs. It turns `supports.damping_ratio` into a coefficient:
    2 ratio sqrt(k mass / n) at each of n ends.
    """
    given, ends = case.supports, supported_ends(case)
    damping = given.damping or 0.0
    if given.damping_ratio and given.stiffness:
        damping = 2 * given.damping_ratio * math.sqrt(given.stiffness * mass / len(ends))
    stiffness = given.stiffness or math.inf
    reach = {end: joint.fitting_extension for end, joint in case.joints.items()}
    faces = (
        ("first end", 0.0 - reach.get("first", 0.0)),
        ("second end", case.length + reach.get("second", 0.0)),
    )
    return (
        *(
            Support(*faces[i], (stiffness, stiffness), (damping, damping), given.ends[i] == "clamped")
            for i in ends
        ),
        *(
            Support(f"bearing {n}", b.position, b.stiffness, b.damping)
            for n, b in enumerate(case.bearings, 1)
        ),
    )


def free_motions(case: Case, supports: list[Support]) -> int:
    """How many rigid motions in one plane, of translation and tilt, these supports leave: 0, 1 or 2."""
    if not supports:
        return 2
    positions = [support.position for support in supports]
    spread = max(positions) - min(positions) > _APART * case.length
    return 0 if spread or any(support.clamped for support in supports) else 1


def free_in_planes(case: Case) -> list[int]:
    """`free_motions` in y and in z."""
    supports = supports_of(case)
    return [free_motions(case, [s for s in supports if s.stiffness[plane] > 0]) for plane in (0, 1)]


def unsupported(case: Case) -> str | None:
    """Why the shaft cannot run as a rotor, and the mend; None if it is held."""
    loose = [plane for plane, count in zip("yz", free_in_planes(case), strict=True) if count]
    if not loose:
        return None
    return (
        f"the rotor is not supported: it can move or tilt freely in {' and '.join(loose)}. Hold it at two "
        "places, with supports.ends or [[bearing]] tables that have stiffness, or clamp one end"
    )

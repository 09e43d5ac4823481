"""The geometry of one bonded joint, shared by the shell, the beam, the solid and the solver decks.

`s` runs from the tube's end into the tube, so the fitting's outer face lies at s = -fitting_extension.
`z` is the offset from the tube's mid-surface along its outward normal. `theta` runs from +y towards +z;
on a shaped section it is the arc length of the mid-surface over the tube's mean radius.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from shaftfe.arrays import GAUSS_PAIR, Array
from shaftfe.mesh.joint import outline

if TYPE_CHECKING:
    from shaftfe.case import Case, Joint, Tube

Side = Literal["inner", "outer"]


@dataclass(frozen=True)
class Part:
    """A sleeve or a bond, which reaches from s = `start` to s = `stop`."""

    kind: Literal["sleeve", "bond"]
    side: Side
    material: str
    density: float
    start: float
    stop: float

    @property
    def name(self) -> str:
        """One of inner_sleeve, inner_bond, outer_bond and outer_sleeve."""
        return f"{self.side}_{self.kind}"


@dataclass(frozen=True)
class JointShape:
    """The joint at one end of a shaft, on the tube segment that ends there."""

    end: str
    joint: Joint
    tube: Tube
    shaft_length: float
    parts: tuple[Part, ...]
    """From the inside out."""

    @classmethod
    def of(cls, case: Case, end: str) -> Self:
        joint = case.joints[end]
        fitting, adhesive = case.materials[joint.fitting], case.materials[joint.adhesive]
        sleeve = Part(
            "sleeve", "inner", joint.fitting, fitting.density, -joint.fitting_extension, joint.overlap
        )
        bond = Part("bond", "inner", joint.adhesive, adhesive.density, 0.0, joint.overlap)
        every = (sleeve, bond, replace(bond, side="outer"), replace(sleeve, side="outer"))
        parts = tuple(part for part in every if part.side in joint.sides)
        return cls(end, joint, case.segment_at(end), case.length, parts)

    @property
    def sleeves(self) -> tuple[Part, ...]:
        return tuple(part for part in self.parts if part.kind == "sleeve")

    @property
    def bonds(self) -> tuple[Part, ...]:
        return tuple(part for part in self.parts if part.kind == "bond")

    @property
    def sectors(self) -> int | None:
        """How often the section repeats around the axis; None if it is round."""
        return {"round": None, "hexagonal": 6, "elliptical": 2}[self.joint.section]

    @property
    def reach(self) -> float:
        """The s beyond which the tube is bare and round."""
        return self.joint.reach(self.tube)

    @property
    def scarf(self) -> tuple[float, float] | None:
        """The s range of the scarf."""
        length, overlap = self.joint.scarf_span, self.joint.overlap
        if not length:
            return None
        return (0.0, length) if self.joint.scarf_on == "tube" else (overlap - length, overlap)

    @property
    def taper(self) -> float:
        """How much thicker the bond is at the sleeve's tip than at the tube's end."""
        return self.joint.bond_thicknesses[1] - self.joint.bond_thickness

    @property
    def breaks(self) -> tuple[float, ...]:
        """The s values where the geometry changes, ascending from the fitting's outer face to `reach`."""
        overlap = self.joint.overlap
        inside = [s for s in self.scarf or () if 1e-6 < s / overlap < 1 - 1e-6]
        return tuple(sorted({0.0, -self.joint.fitting_extension, *inside, overlap, self.reach}))

    @property
    def angular_breaks(self) -> tuple[float, ...]:
        """The theta values in the first sector where the outline's curvature jumps."""
        if self.joint.section != "hexagonal":
            return ()
        half_flat = outline.hexagon_flat(self._corner) / 2
        return (half_flat, np.pi / 3 - half_flat)

    def volume(self, part: Part) -> float:
        """In m^3. A band beside a closed curve has the area of a ring beside a circle of that perimeter."""
        edges = np.array([s for s in self.breaks if part.start <= s <= part.stop])
        lengths = np.diff(edges)
        low, high = self.faces(part, edges[:-1] + GAUSS_PAIR[:, None] * lengths)
        area = np.pi * (high - low) * (2 * self.tube.mean_radius + high + low)
        return float(area.mean(axis=0) @ lengths)

    def x(self, s: ArrayLike) -> Array:
        """The position along the shaft."""
        s = np.asarray(s, dtype=float)
        return s if self.end == "first" else self.shaft_length - s

    def faces(self, part: Part | str, s: ArrayLike) -> tuple[Array, Array]:
        """The z of a part's inner and outer face, in the shape of `s`. The part may be "tube".

        A scarf is cut from an adherend's free face. In a double lap the tube has none: it is cut from
        both faces alike, and adhesive fills the room.
        """
        name = part if isinstance(part, str) else part.name
        s = np.asarray(s, dtype=float)
        joint, half_wall = self.joint, self.tube.wall_thickness / 2
        cut = self._cut("tube", s)
        if len(joint.sides) == 2:
            low, high = cut / 2 - half_wall, half_wall - cut / 2
        else:
            inner = joint.sides == ("inner",)
            low, high = cut * (not inner) - half_wall, half_wall - cut * inner
        seat = half_wall + np.interp(s, (0, joint.overlap), joint.bond_thicknesses)
        back = seat + joint.fitting_thickness - self._cut("sleeve", s)
        return {
            "inner_sleeve": (-back, -seat),
            "inner_bond": (-seat, low),
            "tube": (low, high),
            "outer_bond": (high, seat),
            "outer_sleeve": (seat, back),
        }[name]

    def samples_along(self, start: float, stop: float) -> Array:
        """Values of s between two breaks, close enough for a spline to follow the surface."""
        return np.linspace(start, stop, 9 if self.joint.overlap < (start + stop) / 2 < self.reach else 2)

    def samples_around(self, start: float, stop: float) -> Array:
        """Likewise, values of theta."""
        step = np.pi / (64 if self.joint.section == "elliptical" else 32)
        return np.linspace(start, stop, max(11, round((stop - start) / step) + 1))

    def surface(self, s: ArrayLike, theta: ArrayLike) -> tuple[Array, Array]:
        """Points and outward unit normals of the tube's mid-surface in shaft coordinates, each (..., 3)."""
        points, frames = self.frames(s, theta)
        return points, frames[..., 2, :]

    def frames(self, s: ArrayLike, theta: ArrayLike) -> tuple[Array, Array]:
        """Points (..., 3) of the mid-surface, and the axes (..., 3, 3) in which its plies are laid.

        The rows are the meridian (towards +x), the hoop direction (towards +theta) and the outward normal.
        """
        s, theta = np.broadcast_arrays(np.asarray(s, dtype=float), np.asarray(theta, dtype=float))
        radius = self.tube.mean_radius
        (circle, circle_tangent), (shaped, shaped_tangent) = outline.circle(theta), self._outline(theta)
        share, rate = self._blend(s)
        slope = radius * rate * (shaped - circle) * (1 if self.end == "first" else -1)
        meridian = _vectors(np.ones(s.shape), slope)
        around = _vectors(np.zeros(s.shape), circle_tangent + share * (shaped_tangent - circle_tangent))
        meridian, normal = _unit(meridian), _unit(np.cross(around, meridian))
        axes = np.stack([meridian, np.cross(meridian, normal), normal], axis=-2)
        return _vectors(self.x(s), radius * (circle + share * (shaped - circle))), axes

    @property
    def _corner(self) -> float:
        return self.joint.corner(self.tube) / self.tube.mean_radius

    def _outline(self, theta: Array) -> tuple[Array, Array]:
        if self.joint.section == "hexagonal":
            return outline.hexagon(theta, self._corner)
        if self.joint.section == "elliptical":
            return outline.ellipse(theta, self.joint.axis_ratio)
        return outline.circle(theta)

    def _blend(self, s: Array) -> tuple[Array, Array]:
        """The share of the shaped outline, which falls as a cubic with level ends, and its rate along s."""
        if self.sectors is None:
            return np.zeros(s.shape), np.zeros(s.shape)
        length = self.reach - self.joint.overlap
        t = np.clip((s - self.joint.overlap) / length, 0, 1)
        return 1 - t * t * (3 - 2 * t), -6 * t * (1 - t) / length

    def _cut(self, adherend: str, s: Array) -> Array:
        """The thickness that the scarf takes from the tube or from a sleeve."""
        if self.scarf is None or self.joint.scarf_on != adherend:
            return np.zeros(s.shape)
        depth = self.joint.scarf_depth(self.tube)
        return np.asarray(np.interp(s, self.scarf, (depth, 0) if adherend == "tube" else (0, depth)))


def _vectors(x: Array, across: Array) -> Array:
    return np.stack([x, across.real, across.imag], axis=-1)


def _unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)

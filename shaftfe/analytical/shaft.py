"""A case as the beam formulas see it: a row of short uniform cells, with lumps at points."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from itertools import pairwise

import numpy as np

from shaftfe.arrays import Array
from shaftfe.case import Case, Joint, Tube
from shaftfe.laminate import Laminate

CELLS = 24
"""About this many cells make up the shaft, and more a cone. The midpoint rule on them is good to 0.1%."""

_ROD_B = np.array([[1, 1, 2], [1, 1, 2], [2, 2, 3]])
_ROD_D = np.array([[0, 0, 1], [0, 0, 1], [1, 1, 3]])
"""The weights of B/r and D/r^2 in a rod, where only the shear strain grows with the radius."""


@dataclass(frozen=True)
class CellSections:
    """A beam's properties, one value for each cell. The wall's hoop stress is free to relax."""

    EI: Array
    EI_flat: Array
    """Ex I, as handbooks have it: blind to which plies lie further from the axis."""
    GA: Array
    """With the shear factor."""
    rod: Array
    """The stiffness (cells, 2, 2) from (extension, twist) per length to (force, torque)."""
    mass: Array
    polar: Array
    """Mass and polar inertia per length."""

    @classmethod
    def of(cls, laminate: Laminate, r: Array, fraction: Array, cosine: float = 1.0) -> CellSections:
        """With q = 1 + z/r, a ply's area grows as q, and so do its strains in bending and in twist.

        So the wall's stiffness in bending is A + 3B/r + 3D/r^2. This is exact for a homogeneous section,
        hollow or solid. The shear factor is Cowper's for nu = 0: 1/2 for a thin tube and 6/7 for a solid.
        In a cone, the wall is 1 / `cosine` times as long as the axis, and its meridian carries 1 / `cosine`
        times the axial force.
        """
        ABD, t = laminate.ABD(fraction), laminate.thickness
        A, b, d = ABD[:, :3, :3], ABD[:, :3, 3:] / r[:, None, None], ABD[:, 3:, 3:] / r[:, None, None] ** 2
        flat, bent, twisted = np.linalg.inv([A, A + 3 * b + 3 * d, A + _ROD_B * b + _ROD_D * d])
        growth = 1 + (t / r) ** 2 / 4
        bore = ((r - t / 2) / (r + t / 2)) ** 2
        shear_factor = 6 / (7 + 20 * bore / (1 + bore) ** 2)
        radii, arms = r[:, None] + laminate.z, np.column_stack([np.full(len(r), cosine), r])
        wall = np.linalg.inv(twisted[:, ::2, ::2]) * arms[:, :, None] * arms[:, None, :]
        return cls(
            EI=np.pi * (r * cosine) ** 3 / bent[:, 0, 0],
            EI_flat=np.pi * (r * cosine) ** 3 * growth / flat[:, 0, 0],
            GA=shear_factor * 2 * np.pi * r / flat[:, 2, 2],
            rod=2 * np.pi * cosine * r[:, None, None] * wall,
            mass=np.pi * np.diff(radii**2) @ laminate.densities / cosine,
            polar=np.pi / 2 * np.diff(radii**4) @ laminate.densities / cosine,
        )

    def __add__(self, other: CellSections) -> CellSections:
        return CellSections(
            *(getattr(self, field.name) + getattr(other, field.name) for field in fields(self))
        )


@dataclass(frozen=True)
class Lump:
    """An end mass, a flange or a disc, or the spring of a bearing in its softer direction."""

    x: float
    mass: float = 0.0
    polar: float = 0.0
    diametral: float = 0.0
    stiffness: float = 0.0


@dataclass(frozen=True)
class BeamShaft:
    """x runs from the first end, which is the fitting's outer face where there is a joint."""

    case: Case
    x: Array
    width: Array
    section: CellSections
    lumps: tuple[Lump, ...]

    @classmethod
    def of(cls, case: Case) -> BeamShaft:
        pieces = list(_pieces(case))
        sections = [section for _, section in pieces]
        width = np.concatenate([np.full(len(s.EI), length / len(s.EI)) for length, s in pieces])
        section = CellSections(
            *(np.concatenate([getattr(s, f.name) for s in sections]) for f in fields(CellSections))
        )
        return cls(case, np.cumsum(width) - width / 2, width, section, tuple(_lumps(case, width.sum())))

    @property
    def length(self) -> float:
        return float(self.width.sum())

    @property
    def ends(self) -> tuple[str, str]:
        """To a beam, a diaphragm is a pin."""
        first, second = ("pinned" if end == "diaphragm" else end for end in self.case.ends)
        return first, second

    def mean(self, values: Array, weight: Array | float = 1.0) -> float:
        """The weighted mean of a value of each cell."""
        weights = self.width * weight
        return float(weights @ values / weights.sum())

    def unevenness(self, values: Array, weight: Array | float = 1.0) -> float:
        """The weighted standard deviation of a value over its mean: zero on a uniform shaft."""
        return self.mean((values / self.mean(values, weight) - 1) ** 2, weight) ** 0.5


def _lumps(case: Case, length: float) -> Iterator[Lump]:
    start = case.joints["first"].fitting_extension if "first" in case.joints else 0.0
    for name, end, x in zip(("first", "second"), case.ends, (0.0, length), strict=True):
        if end != "free" and case.supports.mass:
            yield Lump(x, case.supports.mass)
        if joint := case.joints.get(name):
            yield Lump(x, joint.flange_mass, joint.flange_polar_inertia, joint.flange_diametral_inertia)
    for disc in case.discs:
        yield Lump(start + disc.position, disc.mass, disc.polar_inertia, disc.diametral_inertia)
    for bearing in case.bearings:
        yield Lump(start + bearing.position, bearing.static_mass, stiffness=min(bearing.static_stiffness))


def _pieces(case: Case) -> Iterator[tuple[float, CellSections]]:
    """The length and the cells of each stretch between a change of section, from the first end."""
    first, second = case.joints.get("first"), case.joints.get("second")
    bare = (first.overlap if first else 0.0, case.length - (second.overlap if second else 0.0))
    if first and first.fitting_extension:
        yield first.fitting_extension, _sleeves(case, first, case.segments[0])
    start = 0.0
    for tube in case.segments:
        laminate = Laminate.of(case.materials, tube.stack)
        varies, radii = laminate.steered or tube.is_conical, tube.mean_radius_at(np.array([0.0, 1.0]))
        cells = CELLS * min(radii.max() / radii.min(), 4)
        cuts = [cut - start for cut in bare if 1e-9 < (cut - start) / tube.length < 1 - 1e-9]
        for low, high in pairwise([0.0, *cuts, tube.length]):
            count = math.ceil(cells * (high - low) / (tube.length if varies else case.length))
            fraction = (low + (high - low) * (np.arange(count) + 0.5) / count) / tube.length
            section = CellSections.of(
                laminate, tube.mean_radius_at(fraction), fraction, math.cos(tube.half_angle)
            )
            middle = start + (low + high) / 2
            joint = first if middle < bare[0] else second if middle > bare[1] else None
            yield high - low, _overlap(case, joint, tube, section) if joint else section
        start += tube.length
    if second and second.fitting_extension:
        yield second.fitting_extension, _sleeves(case, second, case.segments[-1])


def _ring(case: Case, material: str, r: float, thickness: float) -> CellSections:
    wall = Tube.model_construct(material=material, thickness=thickness)
    return CellSections.of(Laminate.of(case.materials, wall.stack), np.array([r]), np.array([0.5]))


def _signs(joint: Joint) -> list[int]:
    return [-1 if side == "inner" else 1 for side in joint.sides]


def _sleeves(case: Case, joint: Joint, tube: Tube, cut: float = 0.0) -> CellSections:
    """With the thickness `cut` taken from their free faces."""
    thickness = joint.fitting_thickness - cut
    offset = tube.wall_thickness / 2 + joint.bond_thickness + thickness / 2
    rings = [
        _ring(case, joint.fitting, tube.mean_radius + sign * offset, thickness) for sign in _signs(joint)
    ]
    return sum(rings[1:], rings[0])


def _overlap(case: Case, joint: Joint, tube: Tube, own: CellSections) -> CellSections:
    """Tube and sleeves side by side, less the slip of the bond, spread evenly over the overlap.

    So are a scarf on the sleeves and a taper of the bond.
    """
    cut = (
        joint.scarf_depth(tube) * joint.scarf_span / joint.overlap / 2 if joint.scarf_on == "sleeve" else 0.0
    )
    bond, adhesive = sum(joint.bond_thicknesses) / 2, case.materials[joint.adhesive].elastic
    sleeves = _sleeves(case, joint.model_copy(update={"bond_thickness": bond}), tube, cut)
    a = tube.mean_radius + np.array(_signs(joint)) * (tube.wall_thickness + bond) / 2
    along = 2 * np.pi * a * adhesive.G12 / bond
    both, length = own + sleeves, joint.overlap
    bending = _slip(own.EI, sleeves.EI, along @ a**2 / 2, length)
    rod = _slip(
        own.rod[:, [0, 1], [0, 1]], sleeves.rod[:, [0, 1], [0, 1]], [along.sum(), along @ a**2], length
    )
    bond_mass = 2 * np.pi * a * bond * adhesive.density
    return replace(
        both,
        EI=both.EI * bending,
        EI_flat=both.EI_flat * bending,
        rod=both.rod * np.sqrt(rod[:, :, None] * rod[:, None, :]),
        mass=both.mass + bond_mass.sum(),
        polar=both.polar + bond_mass @ a**2,
    )


def _slip(first: Array, second: Array, bond: Array | list[float], length: float) -> Array:
    """The share of first + second that a lap keeps, by shear lag. `bond` is a stiffness per length."""
    lag = length * np.sqrt(np.asarray(bond) * (1 / first + 1 / second))
    decay = np.exp(-lag)
    extra = ((first / second + second / first) * (1 + decay**2) + 4 * decay) / (lag * (1 - decay**2))
    return 1 / (1 + extra)

"""The shear-lag estimates for a case's joint, each with its range of validity."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Protocol

import numpy as np

from shaftfe.analytical.closed_tube import section_stiffness
from shaftfe.analytical.estimate import Estimate, Method, Reasons, at_least, at_most, excluded
from shaftfe.analytical.shear_lag import Lap, ductile_torque, plastic_torque
from shaftfe.arrays import Array
from shaftfe.case import Case, IsotropicMaterial, Joint, Tube
from shaftfe.laminate import Laminate

Loading = Literal["torsion", "tension"]

_SOURCE = "Volkersen (1938); Adams and Peppiatt (1977)"
PEAK = {loading: Method(f"Shear lag in {loading}", _SOURCE, 0.1) for loading in ("torsion", "tension")}
STIFFNESS = Method("Shear lag in torsion", _SOURCE, 0.05)
UNIFORM = Method("Uniform shear", "Equilibrium", 0.02)
_SLABS = 100


class Geometry(Protocol):
    """What the formulas need of `mesh.joint.shape.JointShape`."""

    @property
    def end(self) -> str: ...
    @property
    def joint(self) -> Joint: ...
    @property
    def tube(self) -> Tube: ...
    def faces(self, part: Any, s: Any) -> tuple[Array, Array]: ...


@dataclass(frozen=True, eq=False)
class LapJoint:
    """A joint as a round lap. A shaped one is taken as the round one of the same perimeter."""

    case: Case
    shape: Geometry
    _shears: dict[tuple[Loading, bool], Array] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def s(self) -> Array:
        """Stations along the overlap, crowded towards both ends."""
        return self.shape.joint.overlap * (1 - np.cos(np.linspace(0, np.pi, _SLABS + 1))) / 2

    def shear(self, loading: Loading, *, soft_adherends: bool = False) -> Array:
        """The bonds' shear stress at `s` for 1 N m or 1 N, (stations, bonds), in Pa.

        `soft_adherends` adds each adherend's own shear, t / 3G, to the adhesive's e / Ga. That gives the rate
        at which the stress decays better, but its peak far too low.
        """
        if (key := (loading, soft_adherends)) not in self._shears:
            slips = self._lap(loading, self.s, soft_adherends).slips()
            radius, compliance = self._bonds(loading, self.s, soft_adherends)
            self._shears[key] = slips * (radius if loading == "torsion" else 1) / compliance
        return self._shears[key]

    @cached_property
    def useful_overlap(self) -> float:
        """The overlap, m, beyond which a plain lap's peak shear in torsion falls by less than 1%."""
        joint = self.shape.joint
        unscarfed = joint.overlap if joint.scarf_on == "tube" else 0.0
        return self._lap("torsion", np.array([unscarfed, unscarfed]), True).useful_overlap()

    @cached_property
    def elastic_limit(self) -> float | None:
        """The torque, N m, at which the peak shear reaches the adhesive's shear strength."""
        strength = self.adhesive.shear_strength
        return strength and strength / float(self.shear("torsion").max())

    @cached_property
    def plastic_bound(self) -> float | None:
        strength = self.adhesive.shear_strength
        return strength and strength / self.mean_shear

    def ductile_limit(self, loaded_capacity: float | None = None) -> float | None:
        """`ductile_torque`, N m, which is for torque alone.

        `loaded_capacity` is the bond's elastic limit under the other loads, N m. There is no value if they
        take it over 10% below the limit that the formula starts from.
        """
        strength, strain = self.adhesive.shear_strength, self.adhesive.failure_shear_strain
        if not (strength and strain and self.elastic_limit and self.plastic_bound):
            return None
        if loaded_capacity is not None and loaded_capacity < 0.9 * self.elastic_limit:
            return None
        return ductile_torque(self.elastic_limit, self.plastic_bound, strength / self.adhesive.G, strain)

    @property
    def mean_shear(self) -> float:
        """The uniform shear, Pa, that carries 1 N m."""
        squares = self._bonds("torsion", self.s, False)[0] ** 2
        overlap = self.shape.joint.overlap
        return 1 / plastic_torque(1.0, np.sqrt(np.trapezoid(squares, self.s, axis=0) / overlap), overlap)

    def peak_shear(self, loading: Loading, load: float) -> Estimate:
        """The greatest shear, Pa, under a torque (N m) or an axial force (N) alone.

        `shear_lag` has the theory. It is valid while the adherends shear much less than the adhesive. In
        tension the walls must not bend, so it is for double laps with little Poisson contraction.
        """
        value, failed = (
            abs(load) * float(self.shear(loading).max()),
            self.shear_lag_range(loading, 0.2 if loading == "torsion" else 0.1),
        )
        if loading == "tension":
            failed = failed or self._thin_bond(0.25)
            a = np.linalg.inv(self._tube_section(self.s[-1:])[0])
            poisson = abs(a[0, 1]) / (a[0, 0] * a[1, 1]) ** 0.5
            failed += at_most(0.35, poisson, "The tube's Poisson coupling of {} bends its wall")
        return Estimate(PEAK[loading], value, failed, unsafe_when="low")

    def elastic_torque(self, strength: float) -> Estimate:
        """The torque, N m, at which `peak_shear` reaches a shear strength (Pa)."""
        peak = self.peak_shear("torsion", 1.0)
        return replace(peak, value=strength / peak.value, unsafe_when="high")

    def plastic_torque(self, strength: float) -> Estimate:
        """The torque, N m, of a uniform shear stress (Pa). It is valid for any round lap."""
        return Estimate(UNIFORM, strength / self.mean_shear, self._lap_range, unsafe_when="never")

    def stiffness(self) -> Estimate:
        """From the fitting's outer face to the sleeve's tip, N m/rad, with the adherends' own shear."""
        twist = float(self._lap("torsion", self.s, True).motions()[-1, 0])
        return Estimate(STIFFNESS, 1 / twist, self.shear_lag_range("torsion", 2))

    def transfer_length(self) -> Estimate:
        """`transfer_length` of the shear in torsion, m, which sets the useful overlap. Two bonds add up."""
        shear = self.shear("torsion", soft_adherends=True)
        value = transfer_length(self.s, shear.sum(axis=1))
        return Estimate(PEAK["torsion"], value, self.shear_lag_range("torsion", 1), unsafe_when="never")

    def uniform_torsion(self) -> tuple[float, float, float, list[float]]:
        """At the tip: the rigidities of the tube and of all sleeves, the bonds' spring, and their radii."""
        lap, radii = self._lap("torsion", self.s[-2:], False), self._bonds("torsion", self.s[-1:], False)[0]
        return float(lap.tube[0]), float(lap.sleeves.sum()), float(lap.springs.sum()), radii[0].tolist()

    def softness(self, loading: Loading) -> float:
        """The adherends' shear compliance over the adhesive's. The theory takes it as zero."""
        soft, stiff = (self._bonds(loading, self.s, flag)[1] for flag in (True, False))
        return float((soft / stiff).max() - 1)

    @property
    def adhesive(self) -> IsotropicMaterial:
        adhesive = self.case.materials[self.shape.joint.adhesive]
        assert isinstance(adhesive, IsotropicMaterial)
        return adhesive

    @cached_property
    def _laminate(self) -> Laminate:
        return Laminate.of(self.case.materials, self.shape.tube.stack)

    @property
    def _lap_range(self) -> Reasons:
        joint = self.shape.joint
        is_round = joint.section == "round" or (joint.section == "elliptical" and joint.axis_ratio == 1)
        thicker = max(self.shape.tube.wall_thickness, joint.fitting_thickness)
        return (
            excluded(not is_round, f"The section is {joint.section}, but the formula is for a round one.")
            + excluded(
                bool(joint.details), f"The formula leaves out joint.{' and joint.'.join(joint.details)}."
            )
            + self._thin_bond(0.5)
            + at_least(3, joint.overlap / thicker, "The overlap is {} times an adherend's thickness")
        )

    def _thin_bond(self, limit: float) -> Reasons:
        bond = self._bonds("torsion", self.s, False)[1].max() * self.adhesive.G
        thinner = min(
            self.shape.tube.wall_thickness / len(self.shape.joint.sides), self.shape.joint.fitting_thickness
        )
        return at_most(limit, bond / thinner, "The bond's thickness is {} of that of the wall which it loads")

    def shear_lag_range(self, loading: Loading, softness: float) -> Reasons:
        section = self._tube_section(self.s[-1:])[0]
        coupling = 1 - 1 / (section[2, 2] * np.linalg.inv(section)[2, 2])
        return (
            self._lap_range
            + at_most(softness, self.softness(loading), "The adherends shear {} as much as the adhesive")
            + at_most(0.05, coupling, "The lay-up is unbalanced: stretching gives {} of the tube's twist")
        )

    def _fraction(self, s: Array) -> Array:
        share = s / self.shape.tube.length
        return share if self.shape.end == "first" else 1 - share

    def _ply_radii(self, s: Array) -> Array:
        """(stations, plies + 1), as the scarf leaves them."""
        low, high = self.shape.faces("tube", s)
        return self.shape.tube.mean_radius + np.clip(self._laminate.z, low[:, None], high[:, None])

    def _tube_section(self, s: Array) -> Array:
        """The tube's stiffness (stations, 3, 3) for axial strain, hoop strain and rate of twist."""
        return section_stiffness(self._laminate.Qbar(self._fraction(s)), self._ply_radii(s))

    def _bonds(self, loading: Loading, s: Array, soft_adherends: bool) -> tuple[Array, Array]:
        """Each bond's mean radius, and its slip for a unit shear stress, (stations, bonds)."""
        joint, tube = self.shape.joint, self.shape.tube
        low, high = np.stack([self.shape.faces(f"{side}_bond", s) for side in joint.sides], axis=-1)
        compliance = (high - low) / self.adhesive.G
        if soft_adherends:
            G13, G23 = np.array([(m.elastic.G13, m.elastic.G23) for m in self._laminate.materials]).T
            along_fibres = np.sin(np.radians(self._laminate.angles(self._fraction(s)))) ** 2
            along_fibres = along_fibres if loading == "torsion" else 1 - along_fibres
            wall = np.sum(
                np.diff(self._ply_radii(s)) * (along_fibres / G13 + (1 - along_fibres) / G23), axis=1
            )
            sleeve = np.diff(self.shape.faces(f"{joint.sides[0]}_sleeve", s), axis=0)[0]
            own = wall / len(joint.sides) + sleeve / self.case.materials[joint.fitting].elastic.G12
            compliance = compliance + own[:, None] / 3
        return tube.mean_radius + (low + high) / 2, compliance

    def _lap(self, loading: Loading, edges: Array, soft_adherends: bool) -> Lap:
        joint, s = self.shape.joint, (edges[1:] + edges[:-1]) / 2
        metal = self.case.materials[joint.fitting].elastic
        faces = np.stack([self.shape.faces(f"{side}_sleeve", s) for side in joint.sides], axis=-1)
        inner, outer = self.shape.tube.mean_radius + faces
        flexibility = np.linalg.inv(self._tube_section(s))
        radius, compliance = self._bonds(loading, s, soft_adherends)
        springs = 2 * np.pi * radius / compliance
        if loading == "torsion":
            sleeves = metal.G12 * np.pi / 2 * (outer**4 - inner**4)
            return Lap(edges, 1 / flexibility[:, 2, 2], sleeves, springs * radius**2, joint.fitting_extension)
        sleeves = metal.E1 * np.pi * (outer**2 - inner**2)
        return Lap(edges, 1 / flexibility[:, 0, 0], sleeves, springs, joint.fitting_extension)


def transfer_length(s: Array, shear: Array) -> float:
    """The distance from a bond's more stressed end in which 90% of that end's load crosses the bond, m.

    An end's load is what crosses between it and the bond's middle.
    """
    if abs(shear[-1]) > abs(shear[0]):
        s, shear = s[-1] - s[::-1], shear[::-1]
    crossed = np.append(0, np.cumsum(np.diff(s) * np.abs(shear[1:] + shear[:-1]) / 2))
    return float(np.interp(0.9 * np.interp(s[-1] / 2, s, crossed), crossed, s))

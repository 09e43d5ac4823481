"""A case as the shell formulas see it: the walls of its free length, and how their edges are held."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from shaftfe.analytical.estimate import broken
from shaftfe.arrays import Array
from shaftfe.case import Case
from shaftfe.laminate import Laminate

ENDS = ("first", "second")
THIN = 8
"""The least R/t at which a thin-shell formula is trusted."""


@dataclass(frozen=True)
class Walls:
    """One wall for each segment, or three along a steered one. Arrays have a value for each wall."""

    case: Case
    length: float
    """Between the overlaps of any joints."""
    ABD: Array
    shear: Array
    squeeze: Array
    """The energy of the stress through the wall, as a matrix (walls, 3, 3) on the membrane strains."""
    radius: Array
    thickness: Array
    areal_mass: Array
    weight: Array
    """The wall's share of one half-wave over the free length."""

    @classmethod
    def of(cls, case: Case) -> Walls:
        first, second = (case.joints[end].overlap if end in case.joints else 0.0 for end in ENDS)
        length, start, rows = case.length - first - second, -first, []
        for tube in case.segments:
            low, high = max(start, 0.0), min(start + tube.length, length)
            if high > low:
                laminate = Laminate.of(case.materials, tube.stack)
                cuts = np.linspace(low, high, 4 if laminate.steered else 2)
                fraction = ((cuts[:-1] + cuts[1:]) / 2 - start) / tube.length
                weight = np.diff(cuts / length - np.sin(2 * np.pi * cuts / length) / (2 * np.pi))
                sizes = (tube.mean_radius, laminate.thickness, laminate.inertia()[0])
                constants = (np.full(len(weight), size) for size in sizes)
                squeeze = _squeeze(laminate, fraction, tube.mean_radius)
                rows.append((laminate.ABD(fraction), laminate.shear(fraction), squeeze, *constants, weight))
            start += tube.length
        return cls(case, length, *(np.concatenate(column) for column in zip(*rows, strict=True)))

    @property
    def edges(self) -> tuple[str, str]:
        """How each end holds the wall: as a "disc", as a "diaphragm", or not at all ("free")."""
        first, second = (end if end in ("diaphragm", "free") else "disc" for end in self.case.supports.ends)
        return first, second

    @property
    def sleeved(self) -> float:
        """The length of the fittings over the free length. The wall's formulas take a fitting as rigid."""
        return (
            sum(joint.overlap + joint.fitting_extension for joint in self.case.joints.values()) / self.length
        )

    def loose_sleeve(self) -> tuple[str, ...]:
        loose = any(
            end in self.case.joints and edge != "disc" for end, edge in zip(ENDS, self.edges, strict=True)
        )
        return broken((loose, "a fitting with no disc on its end neither holds the wall nor leaves it free"))

    @cached_property
    def compliance(self) -> Array:
        """The inverse of A."""
        return np.linalg.inv(self.ABD[:, :3, :3])

    @cached_property
    def flexure(self) -> Array:
        """D - B A^-1 B: the bending stiffness about the neutral surface."""
        B = self.ABD[:, :3, 3:]
        return self.ABD[:, 3:, 3:] - B @ self.compliance @ B

    @cached_property
    def edge_length(self) -> Array:
        """The length over which the disturbance from an end falls by a factor e."""
        return (4 * self.flexure[:, 0, 0] * self.compliance[:, 1, 1] * self.radius**2) ** 0.25

    @property
    def slenderness(self) -> float:
        """The least R/t."""
        return float((self.radius / self.thickness).min())

    def blend(self, values: Array) -> Array:
        """One value for the free length from a load for each wall (walls, ...): their harmonic mean."""
        with np.errstate(divide="ignore"):
            return self.weight.sum() / np.tensordot(self.weight, 1 / values, axes=1)

    def shear_share(self, n: Array | float, p: Array | float) -> float:
        """Transverse shear energy over bending energy in the wave (n, p or -p), in the worst wall."""
        p, n, _ = np.broadcast_arrays(np.array([[1.0], [-1.0]]) * p, n, self.radius)
        curvature = np.array([p * p, n * n, 2 * p * n])
        moment = np.einsum("wij,jsw->isw", self.flexure, curvature)
        force = p * moment[[0, 2]] + n * moment[[2, 1]]
        energy = np.einsum("isw,wij,jsw->sw", force, self._shear_compliance, force)
        return float(np.max(energy / (curvature * moment).sum(axis=0) / self.radius**2))

    @cached_property
    def _shear_compliance(self) -> Array:
        return np.linalg.inv(self.shear)

    def thickness_effect(self, component: int) -> float:
        """A bound on how thickness changes a coupled wall's axial (0) or shear (2) compliance.

        A membrane relaxes by straining the other ways. How those strains vary through the wall matters
        to first order in t/r where the wall is unsymmetric, and to second order everywhere. Plies with
        opposite hoop stresses also squeeze the wall between them, which shell theory leaves out.
        """
        strain, r = self.compliance[:, component], self.radius
        moment = np.einsum("wij,wj->wi", self.ABD[:, :3, 3:], strain) / r[:, None]
        shifts = np.abs(strain * moment)
        first = shifts.sum(axis=1) - shifts[:, component]
        second = np.einsum("wi,wij,wj->w", moment, self.compliance, moment)
        locked = (self.ABD[:, component, component] * strain[:, component] - 1) * (self.thickness / r) ** 2
        squeeze = np.einsum("wi,wij,wj->w", strain, self.squeeze, strain)
        return float(np.max((1.5 * first + 4 * second + squeeze) / strain[:, component] + 0.25 * locked))

    @property
    def offset_effect(self) -> float:
        """The doubt in Flügge's equations for a wall that bends about a surface e off its middle.

        They stop at z^2. The next terms are e/r of D, which may be several times the wall's `flexure`.
        """
        offset = np.abs(self.ABD[:, 1, 4]) / (self.ABD[:, 1, 1] * self.radius)
        return 1.5 * float(np.max(offset * self.ABD[:, 4, 4] / self.flexure[:, 1, 1]))

    def edge_effect(self, component: int) -> float:
        """A bound on how much the ends and steps change the axial (0) or the shear (2) compliance.

        Within `edge_length` of each, the wall may be unable to change its radius, or may be free to curl.
        """
        a, i = self.compliance, component
        blocked = a[:, i, 1] ** 2 / (a[:, 1, 1] * a[:, i, i])
        curling = np.linalg.inv(self.ABD[:, :4, :4])[:, i, i] / a[:, i, i] - 1
        return (
            float(np.max((blocked + curling) * self.edge_length)) * 2 * len(self.case.segments) / self.length
        )

    def not_a_round_tube(self) -> tuple[str, ...]:
        """The assumptions that every formula makes of the shape, where this shaft breaks them."""
        case = self.case
        shaped = [joint.section for joint in case.joint if joint.section != "round"]
        steps = [
            abs(after.mean_radius - before.mean_radius) / max(before.wall_thickness, after.wall_thickness)
            for before, after in pairwise(case.segments)
        ]
        return broken(
            (case.mesh.file, "the shape comes from a mesh file, and the formula sees only the plain tube"),
            (shaped, f"the formula takes the {shaped[0] if shaped else ''} joint as round"),
            (
                max(steps, default=0) > 1 and self.slenderness > THIN,
                "the radius steps by more than the wall, which bends the wall locally",
            ),
        )

    def not_thin(self) -> tuple[str, ...]:
        return broken((self.slenderness < THIN, f"the wall is thick (R/t = {self.slenderness:.3g})"))


def _squeeze(laminate: Laminate, fraction: Array, r: float) -> Array:
    """The stress through the wall is the hoop stress integrated from the bore, over r."""
    thickness = np.diff(laminate.z)
    gained = laminate.Qbar(fraction)[..., 1, :] * thickness[:, None] / r
    middle = np.cumsum(gained, axis=1) - gained / 2
    compliance = thickness / np.array([material.elastic.E3 for material in laminate.materials])
    return (middle.swapaxes(1, 2) * compliance) @ middle + (gained.swapaxes(1, 2) * compliance) @ gained / 12

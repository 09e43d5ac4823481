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
    radius: Array
    thickness: Array
    areal_mass: Array
    weight: Array
    """The wall's share of one half-wave over the free length."""

    @classmethod
    def of(cls, case: Case) -> Walls:
        first, second = (
            case.joints[end].overlap if end in case.joints else 0.0 for end in ("first", "second")
        )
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
                rows.append((laminate.ABD(fraction), laminate.shear(fraction), *constants, weight))
            start += tube.length
        return cls(case, length, *(np.concatenate(column) for column in zip(*rows, strict=True)))

    @property
    def edges(self) -> tuple[str, str]:
        """Each end of the free length is a "disc", which a sleeve counts as, a "diaphragm" or "free"."""
        first, second = (
            end if end in ("diaphragm", "free") and name not in self.case.joints else "disc"
            for name, end in zip(("first", "second"), self.case.supports.ends, strict=True)
        )
        return first, second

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

    def shear_share(self, n: Array, p: Array) -> float:
        """Transverse shear energy over bending energy in the wave (n, p) of each wall, at its largest."""
        along, around = self.flexure[:, 0, 0] * p**2, self.flexure[:, 1, 1] * n**2
        twisting = (self.flexure[:, 0, 1] + 2 * self.flexure[:, 2, 2]) * np.array([n**2, p**2])
        x, y = p * (along + twisting[0]), n * (around + twisting[1])
        energy = x**2 / self.shear[:, 0, 0] + y**2 / self.shear[:, 1, 1]
        return float(np.max(energy / (np.abs(p * x) + np.abs(n * y)) / self.radius**2))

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

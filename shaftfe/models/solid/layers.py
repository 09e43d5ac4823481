"""The material at each integration point of the section, and the plies that share an element."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from shaftfe.arrays import Array, Indices
from shaftfe.case import Case, IsotropicMaterial
from shaftfe.fem.revolved import VOLUME, RevolvedBasis
from shaftfe.fem.solid import strain_transformation
from shaftfe.laminate import Laminate
from shaftfe.laminate.ply import stiffness_3d
from shaftfe.laminate.thermal import free_strains
from shaftfe.mesh.geometry import segment_edges
from shaftfe.mesh.section import ShaftSection

_INCOMPRESSIBLE = 0.45
"""From this Poisson's ratio up, the change of volume is taken one degree lower, so that it cannot lock."""
_ALIKE = 3.0
"""Neighbouring plies may share an element if their shear moduli through the wall are within this ratio."""


@dataclass(frozen=True, eq=False)
class SectionMaterials:
    """Arrays over (cells, points). A ply's axes are those along its fibres, across them, and through it."""

    index: Indices
    """Among the case's materials."""
    rotation: Array
    """From strains in (x, theta, r) to those in the material's axes."""
    own_hooke: Array
    free_strains: Array
    density: Array
    rubbery: Array

    @classmethod
    def of(cls, case: Case, mesh: ShaftSection, basis: RevolvedBasis) -> SectionMaterials:
        names = list(case.materials)
        material = np.array([names.index(band.material) for band in mesh.bands])[mesh.band_of]
        material = np.repeat(material[:, None], basis.x.shape[1], axis=1)
        angle, slope = np.zeros((2, *basis.x.shape))
        for index, (tube, start) in enumerate(zip(case.segments, segment_edges(case), strict=False)):
            own = np.array([band.segment == index and band.ply is not None for band in mesh.bands])[
                mesh.band_of
            ]
            laminate, fraction = Laminate.of(case.materials, tube.stack), (basis.x[own] - start) / tube.length
            z = (basis.r[own] - tube.mean_radius_at(fraction)) * np.cos(tube.half_angle)
            ply = np.searchsorted(laminate.z[1:-1], z)
            material[own] = np.array([names.index(each.material) for each in tube.stack])[ply]
            angle[own] = np.radians(
                np.take_along_axis(laminate.angles(fraction), ply[..., None], axis=-1)[..., 0]
            )
            slope[own] = tube.half_angle
        meridian = np.stack([np.cos(slope), 0 * slope, np.sin(slope)], axis=-1)
        hoop, cos, sin = np.array([0.0, 1, 0]), np.cos(angle)[..., None], np.sin(angle)[..., None]
        axes = np.stack(
            [cos * meridian + sin * hoop, cos * hoop - sin * meridian, np.cross(meridian, hoop)], axis=-2
        )
        every = case.materials.values()
        rubbery = [isinstance(own, IsotropicMaterial) and own.elastic.nu12 > _INCOMPRESSIBLE for own in every]
        _lower_the_volume_change(basis, np.flatnonzero(np.array(rubbery)[material].all(axis=1)))
        return cls(
            material,
            strain_transformation(axes),
            np.array([stiffness_3d(own) for own in every])[material],
            np.array([free_strains(own) for own in every])[material],
            np.array([own.density for own in every])[material],
            np.array(rubbery)[material],
        )

    def hooke(self) -> Array:
        """In the axes (x, theta, r)."""
        return self.rotation.swapaxes(-1, -2) @ self.own_hooke @ self.rotation

    def pressure_moduli(self, stresses: Array) -> Array:
        """What rubber's tangent gains from its mean stress, so that a pressure acts in it as in a fluid.

        With constant moduli, a pressure above the shear modulus would make the material itself unstable.
        """
        mean = self.rubbery * (stresses @ VOLUME) / 3
        return mean[..., None, None] * (np.outer(VOLUME, VOLUME) - np.diag(1 + VOLUME))

    def own_stresses(self, strains: Array, temperature_change: float = 0.0) -> Array:
        """In the materials' axes, from strains in (x, theta, r)."""
        elastic = self.rotation @ strains[..., None] - temperature_change * self.free_strains[..., None]
        return (self.own_hooke @ elastic)[..., 0]

    def stresses(self, strains: Array, temperature_change: float = 0.0) -> Array:
        """In the axes (x, theta, r)."""
        return (self.own_stresses(strains, temperature_change)[..., None, :] @ self.rotation)[..., 0, :]


def _lower_the_volume_change(basis: RevolvedBasis, cells: Indices) -> None:
    """It is taken one degree lower each way."""
    degrees = [len(line) - 2 for line in basis.scalar.elem.lines]
    along, across = 2 * basis.scalar.X - 1
    basis.lower_volume_change(cells, np.polynomial.legendre.legvander2d(along, across, degrees))


def ply_groups(laminate: Laminate, most: int) -> Iterator[range]:
    """Runs of thin and alike plies, about `most` in all. Each deforms as one quadratic through the wall."""
    moduli, start = [material.elastic.G23 for material in laminate.materials], 0
    for stop in range(1, len(moduli) + 1):
        run = moduli[start : stop + 1]
        thick = laminate.z[min(stop + 1, len(moduli))] - laminate.z[start] > 1.001 * laminate.thickness / most
        if stop == len(moduli) or len(moduli) <= most or thick or max(run) > _ALIKE * min(run):
            yield range(start, stop)
            start = stop

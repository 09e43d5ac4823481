"""The solid of revolution as a `Model`. Each harmonic is one circumferential wave number."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property, lru_cache, partial

import numpy as np
from scipy import sparse

from shaftfe.arrays import Array, Indices
from shaftfe.case.load_state import LoadName, LoadState
from shaftfe.fem.banded import Matrix
from shaftfe.fem.beam import in_planes
from shaftfe.fem.forms import ElementSum
from shaftfe.fem.revolved import Quadratic
from shaftfe.fem.tensor_quad import gauss_points, lagrange
from shaftfe.mesh.geometry import segment_edges
from shaftfe.message import Message
from shaftfe.models.beam.model import section_stress_points
from shaftfe.models.model import ElasticKind, Model, StressPoints
from shaftfe.models.restraint import (
    anchor_end,
    attachments,
    lateral_freedoms,
    loaded_end,
    loaded_end_compliance,
)
from shaftfe.models.shell.plan import edges
from shaftfe.models.shell.sampling import free_length, short_wall_note
from shaftfe.models.short_waves import ShortWaves
from shaftfe.models.solid.assembly import Laws, SolidAssembly
from shaftfe.models.solid.bent import bent_buckling
from shaftfe.models.solid.fields import SolidField, SolidShape, solid_shape

_ALWAYS_SOLVED = 3
"""Up to this wave number the ends, the supports and the bearings matter too much for an infinite tube."""
_TWISTED, _BENT_AT_ENDS, _WEAK_EDGE = 0.87, 0.7, 0.35
"""The least share of the infinite tube's load at which a harmonic buckles: under torque alone, under loads
that also bend the wall at a supported end, and with a free edge, a step, a cone or a joint."""


class SolidModel(Model):
    name = "solid"
    buckling_when_bent = "coupled harmonics"
    short_waves: ShortWaves

    def __init__(self, solid: SolidAssembly, short_waves: ShortWaves) -> None:
        self.solid, self.case, self.short_waves = solid, solid.case, short_waves
        self._geometric = lru_cache(2)(partial(self._loaded, None, {}))
        self._uneven = {
            name: own.springs for name, own in attachments(self.case).items() if len(set(own.springs)) > 1
        }

    def __reduce__(self) -> tuple[type, tuple[SolidAssembly, ShortWaves]]:
        return type(self), (self.solid, self.short_waves)

    @property
    def dofs(self) -> int:
        return self.solid.reduction.size

    @property
    def harmonics(self) -> list[int]:
        """Every wave number up to 14. Above that the loads change so slowly that steps of 10% suffice."""
        return sorted({1, *(int(n) for wall in self.short_waves.walls for n in wall.n[0])})

    def harmonics_below(self, frequency_Hz: float) -> range:
        walls = self.short_waves.walls
        return range(
            2
            + max(
                _ALWAYS_SOLVED, *(wall.waves(0.7 * wall.frequency() < frequency_Hz).around for wall in walls)
            )
        )

    def buckling_bound(self, harmonic: int, unit: LoadState, preload: LoadState) -> float:
        if harmonic == 1 and unit.names == ("bending_moment",):  # It does not buckle a column.
            return np.inf
        if harmonic <= _ALWAYS_SOLVED:
            return 0.0
        case, least = self.case, np.inf
        for wall in self.short_waves.walls:
            nearest = np.abs(wall.n[0] - harmonic).argmin()
            least = min(least, wall.factors(unit, preload)[:, nearest].min())
        plain = len(case.segments) == 1 and not case.segments[0].is_conical and "free" not in case.ends
        if not plain or case.joints:
            return float(least) * _WEAK_EDGE
        return float(least) * (_BENT_AT_ENDS if unit.without("torque") or preload else _TWISTED)

    def coupled_buckling(
        self, unit: LoadState, preload: LoadState, lower: float, waves: int
    ) -> tuple[float, int, SolidShape] | None:
        bent = (unit.bending_moment or preload.bending_moment) and not self._uneven
        return bent_buckling(self, self.solid, unit, preload, lower, waves) if bent else None

    def kinking_share(self, loads: LoadState) -> float:
        solid = self.solid
        along = sum(size * solid.unit_stresses(name)[..., 0] for name, size in loads.sizes().items())
        return float(np.max(-along / solid.materials.own_hooke[..., [4, 5], [4, 5]].min(axis=-1)))

    def stiffness(self, harmonic: int) -> Matrix:
        return self._supported(self.solid.bare_stiffness, self.solid.springs, harmonic)

    def mass(self, harmonic: int) -> Matrix:
        return self._in_planes(
            harmonic, self.solid.matrix(self.solid.wall_mass, harmonic, self.solid.inertias)
        )

    def geometric_stiffness(self, harmonic: int, loads: LoadState) -> Matrix:
        terms, laws = self._geometric(self._axisymmetric(loads, harmonic))
        return self._in_planes(harmonic, self.solid.matrix(terms.at(harmonic), harmonic, laws))

    def tangent_stiffness(self, loads: LoadState) -> Callable[[int], Matrix]:
        loaded = cache(lambda own: self._loaded(self.solid.bare_stiffness, self.solid.springs, own))
        return lambda harmonic: self._supported(*loaded(self._axisymmetric(loads, harmonic)), harmonic)

    def elastic_forces(self, harmonic: int, vector: Array) -> Array:
        """By way of the strains, which keep the digits that a slender shaft's matrix loses."""
        if harmonic == 1 and self._uneven:
            return super().elastic_forces(harmonic, vector)
        solid, springs = self.solid, self.solid.on_faces(harmonic, self.solid.springs)
        forces = solid.reduction.restrict(
            harmonic, solid.nodal_forces(harmonic, self._section(harmonic, vector))
        )
        return forces if springs is None else forces + (springs @ vector).astype(forces.dtype)

    def twist(self, loads: LoadState) -> float:
        end, sign = loaded_end(self.case)
        torque = sign * self.solid.face_loads(end, 0)[:, 1]
        shaft = sum(size * torque @ self.solid.unit_state(name) for name, size in loads.sizes().items())
        return float(shaft) + loads.torque * loaded_end_compliance(self.case)

    def stress_points(self, *, local: bool = False) -> tuple[list[StressPoints], tuple[Message, ...]]:
        """It has no local peaks, since the stress at a rigid end or at a step has no limit."""
        return ([], ()) if local else self._free_points

    def static_field(self, loads: LoadState) -> SolidField:
        return SolidField(self.solid, loads, self.case.static.criterion)

    def rigid_modes(self, harmonic: int) -> int:
        if harmonic == 1:
            return sum(lateral_freedoms(self.case)[: 2 if self._uneven else 1])
        return 2 * (harmonic == 0 and anchor_end(self.case) is None)

    def multiplicity(self, harmonic: int) -> int:
        return 1 if harmonic == 0 or (harmonic == 1 and self._uneven) else 2

    def mode_shape(self, harmonic: int, vector: Array) -> tuple[int, SolidShape]:
        return harmonic, solid_shape(self.solid, harmonic, self._section(harmonic, vector))

    def axisymmetric_kind(self, harmonic: int, vector: Array) -> ElasticKind:
        solid, section = self.solid, self._section(0, vector)
        energies = (
            (section * (ElementSum(len(section), (solid.wall_mass,)) @ section)).reshape(-1, 3).sum(axis=0)
        )
        for name, law in solid.inertias.items():
            energies[:2] += law[0] * (section @ solid.face_loads(name, 0)) ** 2
        kinds: tuple[ElasticKind, ...] = ("axial", "torsion", "ring")
        return kinds[int(energies.argmax())]

    def _axisymmetric(self, loads: LoadState, harmonic: int) -> LoadState:
        """Bending is taken as its peak compression all the way around, but for the shaft as a column.

        That is nearly exact for wrinkles, and otherwise the lower bound from which `coupled_buckling` starts.
        """
        radius = min(tube.mean_radius_at(side) for tube in self.case.segments for side in (0.0, 1.0))
        compression = LoadState(axial_force=-2 * loads.bending_moment / radius * (harmonic != 1))
        return loads.without("bending_moment").plus(1.0, compression)

    def _loaded(self, total: Quadratic | None, laws: Laws, loads: LoadState) -> tuple[Quadratic, Laws]:
        K = self.solid.bare_stiffness
        total = total or Quadratic(K.dofs, np.zeros(K.terms.shape))
        for name, size in loads.sizes().items():
            unit, discs = self.solid.prestress(name)
            total = total.plus(size, unit)
            laws = {**laws, **{face: laws.get(face, 0.0) + size * law for face, law in discs.items()}}
        return total, laws

    def _supported(self, terms: Quadratic, laws: Laws, harmonic: int) -> Matrix:
        """A bearing that is stiffer one way adds the difference on that plane alone."""
        K = self._in_planes(harmonic, self.solid.matrix(terms.at(harmonic), harmonic, laws, stiffness=True))
        for name, springs in self._uneven.items() if harmonic == 1 else ():
            sway = self.solid.reduction.restrict(1, self.solid.face_loads(name, 1)[:, 0]).conj()
            along_y, along_z = np.concatenate([sway.real, -sway.imag]), np.concatenate([sway.imag, sway.real])
            row = sparse.csr_matrix(along_y if springs[0] > springs[1] else along_z)
            K = K + 2 * abs(springs[0] - springs[1]) * (row.T @ row)
        return K

    def _in_planes(self, harmonic: int, matrix: Matrix) -> Matrix:
        """Where a bearing differs in y and z, harmonic 1 is real and twice the size."""
        return in_planes(matrix.tocsc()) if harmonic == 1 and self._uneven else matrix

    def _section(self, harmonic: int, vector: Array) -> Array:
        if harmonic == 1 and self._uneven:
            vector = (1, 1j) @ vector.reshape(2, -1)
        return self.solid.reduction.expand(harmonic, vector)

    @cached_property
    def _free_points(self) -> tuple[list[StressPoints], tuple[Message, ...]]:
        """A cone's nominal stress is highest at its narrow end, so its sections count too."""
        case, every = self.case, edges(self.case, self.solid.laminates)
        points = [own for own in section_stress_points(case) if case.segments[own.segment].is_conical]
        notes = []
        for index in range(len(case.segments)):
            start, stop, short = free_length(case, every, index)
            points.append(self._points(index, np.linspace(start, stop, 25 if start < stop else 1)))
            notes += [short_wall_note(f"Segment {index + 1}")] * short
        return points, tuple(notes)

    def _points(self, segment: int, x: Array) -> StressPoints:
        """The stresses on each ply's faces, from the polynomial through those at the integration points."""
        solid, start = self.solid, segment_edges(self.case)[segment]
        plies = list(self._ply_cells(segment, x))
        ends = solid.mesh.points[solid.mesh.cells[plies[0][:, 0], :2], 0]
        along = lagrange(gauss_points(solid.degree + 1)[0], (x - ends[:, 0]) / np.ptp(ends, axis=1))
        through = lagrange(gauss_points(3)[0], np.array([0.0, 1.0]))

        @cache
        def unit(name: LoadName) -> Array:
            stresses = solid.unit_stresses(name)[np.array(plies)][..., [0, 1, 5]]
            stresses = stresses.reshape(*stresses.shape[:3], -1, 3, 3)
            return np.einsum("kxfijc,ix,jf->xkfc", stresses, along, through)

        fraction = (x - start) / self.case.segments[segment].length
        return StressPoints(solid.laminates[segment], segment, x, fraction, unit)

    def _ply_cells(self, segment: int, x: Sequence[float] | Array) -> Iterator[Indices]:
        """For each ply, its innermost and its outermost cell at each x, (x, 2)."""
        mesh = self.solid.mesh
        for number, band in enumerate(mesh.bands):
            if band.segment == segment and band.ply is not None:
                columns = mesh.in_columns(mesh.band_of == number)
                yield columns[np.searchsorted(mesh.points[mesh.cells[columns[1:, 0], 0], 0], x)][:, [0, -1]]

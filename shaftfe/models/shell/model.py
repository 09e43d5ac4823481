"""The shell as a `Model`."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial, reduce
from operator import add

import numpy as np

from shaftfe.arrays import Array
from shaftfe.case.load_state import LoadName, LoadState
from shaftfe.dofs import DOFS_PER_NODE
from shaftfe.fem.banded import Matrix
from shaftfe.fem.factor import Solve
from shaftfe.mesh.geometry import natural_sectors
from shaftfe.message import Message
from shaftfe.models.model import ElasticKind, Model, StressPoints
from shaftfe.models.restraint import anchor_end, loaded_end, loaded_end_compliance
from shaftfe.models.shell import naming
from shaftfe.models.shell.assembly import ShellAssembly
from shaftfe.models.shell.fields import ShellShape, StaticField
from shaftfe.models.shell.plan import ELEMENTS_PER_WAVE_AROUND
from shaftfe.models.shell.reference_nodes import TWIST
from shaftfe.models.shell.sampling import Sample, StructuredSamples
from shaftfe.models.shell.slit import SlitShell
from shaftfe.models.shell.unstructured_sampling import UnstructuredSamples

_BALANCED = 1e-8
"""The share of a load that a static solution may leave unbalanced."""


class ShellModel(ShellAssembly, Model):
    name = "shell"
    buckling_when_bent = "whole mesh"

    @property
    def separates_waves(self) -> bool:  # type: ignore[override]
        return self.mesh.sectors == self.mesh.around

    @property
    def is_round(self) -> bool:  # type: ignore[override]
        alike = all(len(set(bearing.static_stiffness)) == 1 for bearing in self.case.bearings)
        return self.mesh.structured and alike and not natural_sectors(self.case)

    @property
    def pair_tolerance(self) -> float:  # type: ignore[override]
        """A mesh without symmetry splits every pair a little."""
        return 1e-6 if self.mesh.structured else 1e-3

    @property
    def harmonics(self) -> range:
        return self.reduction.harmonics

    def geometric_stiffness(self, harmonic: int, loads: LoadState) -> Matrix:
        (size, first), *others = self.prestresses(loads)
        first_term = size * first.at(harmonic, plus=self.torque_on_couplings(harmonic, loads.torque / size))
        return reduce(add, (size * unit.at(harmonic) for size, unit in others), first_term)

    def tangent_stiffness(self, loads: LoadState) -> Callable[[int], Matrix]:
        total = self.bare_stiffness
        for size, unit in self.prestresses(loads):
            total = total.plus(size, unit)
        return partial(self.on_springs, total, torque=loads.torque)

    def is_surely_stable(self, harmonic: int, loads: LoadState) -> bool:
        applies = harmonic > 1 and self.separates_waves and not loads.bending_moment
        return applies and self._slit.is_stable(harmonic, loads)

    def harmonics_below(self, frequency_Hz: float) -> Sequence[int]:
        if self.mesh.bonds or not self.separates_waves:
            return self.harmonics
        squared = (2 * np.pi * frequency_Hz) ** 2
        return [n for n in self.harmonics if n < 2 or not self._slit.has_no_mode_below(n, squared)]

    @cached_property
    def _slit(self) -> SlitShell:
        return SlitShell(weakref.proxy(self))  # A cycle would keep the matrices in memory after a run.

    def known_solver(self, harmonic: int) -> Solve | None:
        return (lambda load: self.solver(load)) if self.mesh.sectors == 1 else None  # made when first used

    @cached_property
    def sector(self) -> ShellModel | None:
        mesh = self.mesh.sector
        return ShellModel(self.case, mesh, self.laminates) if mesh and self.is_round else None

    def from_sector(self, harmonic: int, vector: Array) -> Array:
        assert self.sector
        return self._repeated(harmonic, self.sector.reduction.expand(harmonic, vector))

    def _repeated(self, harmonic: int, sector_vector: Array) -> Array:
        """This whole mesh's DOFs, where each sector moves as the first with a harmonic's phase."""
        assert self.mesh.sector
        by_node = self.mesh.sector.repeated(sector_vector.reshape(-1, DOFS_PER_NODE), harmonic)
        return self.reduction.nearest(by_node.real.ravel())

    def unit_state(self, name: LoadName) -> Array:
        """A mesh that is whole only for the sake of a bending moment takes its sector's."""
        if self.case.mesh.symmetry == "off" or not (self.sector and self.mesh.sector):
            return super().unit_state(name)
        bent, by_node = name == "bending_moment", self.sector.unit_state(name).reshape(-1, DOFS_PER_NODE)
        state = self.mesh.sector.repeated(by_node, int(bent)).ravel()
        return state if bent else state.real

    def _end_deflection(self, loads: Array) -> Array:
        """The sector's, if that is in equilibrium on the whole mesh. It saves factorising K."""
        if self.sector:
            found = np.column_stack([self._repeated(0, own) for own in self.sector._under_end_loads.T])
            reduced = self.reduction.restrict(0, loads)
            residuals = np.linalg.norm(self.stiffness(0) @ found - reduced, axis=0)
            if np.all(residuals <= _BALANCED * np.linalg.norm(reduced, axis=0)):
                return self.reduction.expand(0, found)
        return self.deflection(loads)

    def twist(self, loads: LoadState) -> float:
        name, sign = loaded_end(self.case)
        shaft = float(sign * self.reference_motion(name, 0, self.state(loads))[TWIST].real)
        return shaft + loads.torque * loaded_end_compliance(self.case)

    def stress_points(self, *, local: bool = False) -> tuple[list[StressPoints], tuple[Message, ...]]:
        if local not in self._stress_points:
            samples = self.samples(local)
            self._stress_points[local] = [self._points(sample) for sample in samples], samples.notes()
        return self._stress_points[local]

    @cached_property
    def _stress_points(self) -> dict[bool, tuple[list[StressPoints], tuple[Message, ...]]]:
        return {}

    def mean_hoop_stress(self, loads: LoadState) -> float:
        """The greatest hoop force in the free length, over the wall's thickness."""
        state, peaks = self.state(loads), []
        for sample in self.samples(False):
            wall = sample.wall
            hoop = wall.laminate.ABD(wall.fraction, wall.z_range)[..., 1, :] * sample.strains(state)
            peaks.append(hoop.sum(axis=-1).max() / wall.laminate.thickness)
        return float(max(peaks))

    def static_field(self, loads: LoadState) -> StaticField:
        return StaticField(self, loads, self.case.static.criterion)

    def rigid_modes(self, harmonic: int) -> int:
        sectors, lateral = self.mesh.sectors, self.lateral_freedoms
        along = 2 if anchor_end(self.case) is None and harmonic == 0 else 0
        if sectors <= 2:
            return along + (sum(lateral) if harmonic == sectors - 1 else 0)
        return along + (lateral[0] if harmonic == 1 else 0)

    def multiplicity(self, harmonic: int) -> int:
        return 1 if self.reduction.is_real(harmonic) else 2

    def mode_shape(self, harmonic: int, vector: Array) -> tuple[int, ShellShape]:
        sector = self.reduction.expand(harmonic, vector)
        waves = harmonic if self.separates_waves else naming.wave_number(self, harmonic, sector)
        return waves, ShellShape(self.mesh, self.frames, harmonic, sector)

    def axisymmetric_kind(self, harmonic: int, vector: Array) -> ElasticKind:
        kinds: tuple[ElasticKind, ...] = ("axial", "torsion", "ring")
        energies = naming.kinetic_energies(self, harmonic, self.reduction.expand(harmonic, vector))
        return kinds[int(np.argmax(energies))]

    def harmonic_of(self, waves: int) -> int:
        return min(waves % self.mesh.sectors, -waves % self.mesh.sectors)

    def overstatement(self, harmonic: int) -> float:
        """With four elements to a wave the load is up to 3% too high, and with two 12%."""
        if not self.separates_waves or ELEMENTS_PER_WAVE_AROUND * harmonic <= self.mesh.around:
            return 0.0
        return 1.03 if 4 * harmonic <= self.mesh.around else 1.15

    def samples(self, local: bool) -> StructuredSamples | UnstructuredSamples:
        return (StructuredSamples if self.mesh.structured else UnstructuredSamples)(self, local)

    def _points(self, sample: Sample) -> StressPoints:
        wall, group = sample.wall, sample.wall.patch.group
        return StressPoints(
            wall.laminate,
            wall.patch.segment,
            wall.x,
            wall.fraction,
            cache(lambda name: sample.ply_stresses(self.unit_state(name), name == "temperature_change")),
            group.name if group else None,
        )

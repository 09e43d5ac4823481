"""What every model of the whole shaft offers to the analyses.

A model's equations split into harmonics around the axis, each with its own degrees of freedom. Harmonic 0
holds extension and twist, and harmonic 1 holds bending. A mesh without symmetry has harmonic 0 alone.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from shaftfe.arrays import Array
from shaftfe.case import Case
from shaftfe.case.load_state import LoadName, LoadState
from shaftfe.fem.banded import Matrix
from shaftfe.fem.factor import Solve
from shaftfe.laminate import Laminate
from shaftfe.message import Message
from shaftfe.models.short_waves import ShortWaves

ModelName = Literal["shell", "solid", "beam"]
ElasticKind = Literal["bending", "torsion", "axial", "ring"]

_DIRECTIONS = 12


@dataclass(frozen=True, eq=False)
class StressPoints:
    """Points of one wall at which the ply stresses are read."""

    laminate: Laminate
    segment: int
    """The index of the wall."""
    x: Array
    fraction: Array
    """The position along the wall, from 0 to 1."""
    unit: Callable[[LoadName], Array]
    """The stresses under one unit load, in Pa, as (points, plies, 2 faces, 3): along the fibres, across
    them, and shear. Under bending they are a complex amplitude, whose phase is the moment's direction."""
    group: str | None = None
    """The wall's name in `[mesh.walls]`."""

    def stresses(self, loads: LoadState) -> Array:
        """(directions, points, plies, 2, 3). Only a bending moment has more than one direction."""
        total = np.zeros((1, len(self.x), len(self.laminate.plies), 2, 3))
        for name, size in loads.sizes().items():
            total = total + size * (self._turning if name == "bending_moment" else self.unit(name))
        return total

    @cached_property
    def _turning(self) -> Array:
        """Each point's directions start from the one that stresses it most, so that its peak is exact."""
        amplitude = self.unit("bending_moment")
        phase = -np.angle(np.sum(amplitude**2, axis=(1, 2, 3), keepdims=True)) / 2
        turns = 2 * np.pi * np.arange(_DIRECTIONS).reshape(-1, 1, 1, 1, 1) / _DIRECTIONS
        return (amplitude * np.exp(1j * (phase + turns))).real


class Model(ABC):
    """The shaft on its supports, on one mesh."""

    name: ModelName
    case: Case
    separates_waves = True
    """Whether each harmonic holds one circumferential wave number only."""
    short_waves: ShortWaves | None = None
    """Its own waves of an infinitely long tube, if those of the shell do not describe it."""
    is_round = True
    """Whether a bending moment does the same in every direction."""
    buckling_when_bent: Literal["whole mesh", "coupled harmonics"] | None = None
    """How it buckles under a bending moment, which couples the harmonics. A round beam does not."""
    pair_tolerance = 1e-6
    """Two frequencies that differ by less than this fraction belong to one repeated mode."""

    @property
    @abstractmethod
    def dofs(self) -> int:
        """The number of degrees of freedom that are solved for together."""

    @property
    @abstractmethod
    def harmonics(self) -> Sequence[int]: ...

    @abstractmethod
    def stiffness(self, harmonic: int) -> Matrix:
        """K."""

    @abstractmethod
    def mass(self, harmonic: int) -> Matrix:
        """M."""

    @abstractmethod
    def geometric_stiffness(self, harmonic: int, loads: LoadState) -> Matrix:
        """Kg of the stresses under the loads. Bending couples the harmonics, so it needs a whole mesh."""

    @abstractmethod
    def twist(self, loads: LoadState) -> float:
        """The rotation of the second end against the first, in radians."""

    @abstractmethod
    def stress_points(self, *, local: bool = False) -> tuple[list[StressPoints], tuple[Message, ...]]:
        """Points in the free length or, if `local`, near ends, steps and joints; and notes on them."""

    @abstractmethod
    def rigid_modes(self, harmonic: int) -> int:
        """How many of a harmonic's eigenvalues are zero, because the supports leave a rigid motion."""

    @abstractmethod
    def multiplicity(self, harmonic: int) -> int:
        """2 if each eigenvector of the harmonic stands for a pair of modes, and otherwise 1."""

    @abstractmethod
    def mode_shape(self, harmonic: int, vector: Array) -> tuple[int, Any]:
        """An eigenvector's circumferential wave number, and its shape for plots."""

    @abstractmethod
    def axisymmetric_kind(self, harmonic: int, vector: Array) -> ElasticKind:
        """The kind of a mode that has no waves: the motion that holds most of its kinetic energy."""

    def static_field(self, loads: LoadState) -> Any:
        """The displacements and stresses all over the model, for plots. None if it has no such field."""
        return None

    def tangent_stiffness(self, loads: LoadState) -> Callable[[int], Matrix]:
        """From a harmonic to a new matrix K + Kg."""
        return lambda harmonic: self.stiffness(harmonic) + self.geometric_stiffness(harmonic, loads)

    def elastic_forces(self, harmonic: int, vector: Array) -> Array:
        """K times a vector. A model may do this with less round-off than the matrix has."""
        return self.stiffness(harmonic) @ vector

    def known_solver(self, harmonic: int) -> Solve | None:
        """A solver for K, where the model keeps one."""
        return None

    @property
    def sector(self) -> Model | None:
        """For a whole mesh of a round shaft, the model on one sector. It finds start vectors quickly."""
        return None

    def from_sector(self, harmonic: int, vector: Array) -> Array:
        """A start vector from an eigenvector of one of `sector`'s harmonics."""
        raise NotImplementedError

    def harmonic_of(self, waves: int) -> int:
        """The harmonic that holds a circumferential wave number."""
        return waves

    def overstatement(self, harmonic: int) -> float:
        """The factor by which the mesh may overstate a harmonic's buckling load; 0 if it is resolved."""
        return 0.0

    def harmonics_below(self, frequency_Hz: float) -> Sequence[int]:
        """The harmonics that may have a natural mode below a frequency."""
        return self.harmonics

    def is_surely_stable(self, harmonic: int, loads: LoadState) -> bool:
        """Whether a quick test proves that the harmonic does not buckle. It saves a factorisation."""
        return False

    def kinking_share(self, loads: LoadState) -> float:
        """The highest compression along a material's first axis over its shear modulus, if it can kink."""
        return 0.0

    def coupled_buckling(
        self, unit: LoadState, preload: LoadState, lower: float, waves: int
    ) -> tuple[float, int, Any] | None:
        """The factor, wave number and shape, if its harmonics on their own gave only a `lower` bound."""
        return None

    def buckling_bound(self, harmonic: int, unit: LoadState, preload: LoadState) -> float:
        """A multiple of `unit` below which the harmonic is known to be stable. It saves a factorisation."""
        return 0.0

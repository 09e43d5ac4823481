"""Ply stresses and first failure in the shell's tube, with the free length kept apart from the edges."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from shaftfe.analysis.shaft_results import Failure, PlyStress
from shaftfe.arrays import Array
from shaftfe.fem.shell import ShellOperators
from shaftfe.laminate import Laminate
from shaftfe.laminate.failure import MODES, ply_factors, without_strengths
from shaftfe.mesh.shell import joint_shapes
from shaftfe.models.shell.fields import largest
from shaftfe.models.shell.model import ShellModel
from shaftfe.models.shell.plan import edges
from shaftfe.models.shell.walls import Wall

_DECAYS = 5.0
"""The free length starts this many decay lengths from an edge, where under 1% of its disturbance is left."""


@dataclass(frozen=True, eq=False)
class _Samples:
    """Chosen points of one patch."""

    wall: Wall
    operator: Array
    """From the unknowns of each point's cell to its six strains."""
    dofs: Array

    def stresses(self, state: Array) -> Array:
        """(points, plies, 2, 3)."""
        return self.wall.ply_stresses((self.operator @ state[self.dofs][..., None])[..., 0])


class TubeStresses:
    """The tube's stresses in its free length or, if `local`, near its ends, steps and joints.

    The free length is sampled at the integration points. The rest is sampled at the nodes, since it
    peaks on the edge itself.
    """

    def __init__(self, model: ShellModel, laminates: tuple[Laminate, ...], *, local: bool = False) -> None:
        self._model, self._laminates, self._local = model, laminates, local
        self._criterion = model.case.static.criterion
        self._edges = edges(model.case, laminates)
        self.notes: tuple[str, ...] = ()
        self._samples = list(self._sample())

    def first_failures(self, per_torque: Array, held: Array) -> tuple[Failure | None, Failure | None]:
        """Under positive and under negative torque, on top of a held state."""
        if not self._samples or any(without_strengths(laminate) for laminate in self._laminates):
            return None, None
        found: dict[int, list[Failure]] = {1: [], -1: []}
        for samples in self._samples:
            wall, unit = samples.wall, samples.stresses(per_torque)
            steady = samples.stresses(held) if held.any() else None
            for sign, failures in found.items():
                factors, modes = ply_factors(wall.laminate, sign * unit, steady, self._criterion)
                # Of equals, such as the points of a uniform tube, name the first, not the one that round-off picks.
                point, ply, face = np.unravel_index(
                    np.argmax(factors <= factors.min() * (1 + 1e-9)), factors.shape
                )
                failures.append(
                    Failure(
                        torque_Nm=float(factors.min()),
                        segment=wall.patch.segment + 1,
                        ply=int(ply) + 1,
                        material=wall.laminate.plies[ply].material,
                        mode=MODES[modes[point, ply, face]],
                        position_m=float(wall.x[point]),
                    )
                )
        positive, negative = (min(failures, key=lambda f: f.torque_Nm) for failures in found.values())
        return positive, negative

    def by_ply(self, state: Array) -> tuple[PlyStress, ...]:
        found = []
        for segment in dict.fromkeys(samples.wall.patch.segment for samples in self._samples):
            own = [samples for samples in self._samples if samples.wall.patch.segment == segment]
            laminate = own[0].wall.laminate
            stresses = np.concatenate([samples.stresses(state) for samples in own])
            fractions = np.concatenate([samples.wall.fraction for samples in own])
            with np.errstate(divide="ignore"):
                indices = (1 / ply_factors(laminate, stresses, criterion=self._criterion)[0]).max(axis=2)
            worst = np.where(
                indices.any(axis=0),
                indices.argmax(axis=0),
                np.abs(stresses[..., 0]).max(axis=2).argmax(axis=0),
            )
            unjudged = without_strengths(laminate)
            for number, (ply, peak) in enumerate(
                zip(laminate.plies, largest(stresses, axis=(0, 2)), strict=True)
            ):
                index = None if ply.material in unjudged else float(indices[:, number].max())
                angle = float(ply.angle_at(float(fractions[worst[number]])))
                found.append(
                    PlyStress(segment + 1, number + 1, ply.material, angle, *map(float, peak), index)
                )
        return tuple(found)

    def mean_hoop_stress(self, state: Array) -> float:
        """The greatest hoop force over the wall's thickness."""
        peaks = []
        for samples in self._samples:
            wall = samples.wall
            strains = samples.operator @ state[samples.dofs][..., None]
            forces = wall.laminate.ABD(wall.fraction, wall.z_range)[..., 1:2, :] @ strains
            peaks.append(forces.max() / wall.laminate.thickness)
        return float(max(peaks))

    def _sample(self) -> Iterator[_Samples]:
        model = self._model
        if model.mesh.imported:
            from shaftfe.analysis.imported_stresses import ImportedSamples

            samples = ImportedSamples(model, self._laminates, self._local)
            yield from (_Samples(*parts) for parts in samples)
            self.notes = samples.notes()
            return
        for block in model.blocks:
            basis = block.basis
            X = basis.elem.lagrange.doflocs.T if self._local else basis.X
            operators = ShellOperators(basis.elem, basis.mapping, X, None) if self._local else basis.operators
            arrays = (basis.mapping.F(X)[0], operators.strain, basis.element_dofs.T)
            for (wall, x), (_, strain), (_, dofs) in zip(*map(block.by_wall, arrays), strict=True):
                cell, point = np.nonzero(self._chosen(x, wall.patch.segment) & (wall.patch.sleeve is None))
                if len(cell):
                    own = Wall.of(model.case, self._laminates, wall.patch, x[cell, point])
                    yield _Samples(own, strain[cell, point, :6], dofs[cell])

    def _chosen(self, x: Array, segment: int) -> Array:
        clearance = np.min([np.abs(x - position) / decay for position, decay in self._edges], axis=0)
        for shape in joint_shapes(self._model.case).values():
            clearance[shape.x(x) < shape.reach] = -1.0
        if self._local:
            return clearance < _DECAYS
        if 0 <= clearance.max() < _DECAYS:
            self.notes = (
                f"Segment {segment + 1} is so short that its edges stress all of it: its middle stands for the "
                "free length.",
            )
            return clearance >= 0.999 * clearance.max()
        return clearance >= _DECAYS

"""Where the stresses of a mesh from a file are sampled."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from shaftfe.arrays import Array
from shaftfe.fem.shell import ShellOperators
from shaftfe.laminate import Laminate
from shaftfe.mesh.imported import patch_radii
from shaftfe.models.shell.model import Block, ShellModel
from shaftfe.models.shell.plan import decay_length
from shaftfe.models.shell.sampling import BARLOW, DECAYS, Sample
from shaftfe.models.shell.walls import Wall

_INSIDE = {9: BARLOW, 6: np.array([[1, 4, 1], [1, 1, 4]]) / 6}
"""By a cell's number of nodes, the points at which its strains are most accurate."""


class ImportedSamples:
    """The free length or, if `local`, the wall near the ends and near changes that go all the way round.

    An opening is a real feature, and no artefact of a rigid end. So its rim counts as free length wherever
    it lies, and governs the failure torque.
    """

    def __init__(self, model: ShellModel, laminates: tuple[Laminate, ...], local: bool) -> None:
        assert model.mesh.imported is not None
        self._model, self._laminates, self._local = model, laminates, local
        self._features = model.mesh.imported
        self._clearest: dict[int, float] = defaultdict(float)
        for block in model.blocks:
            for wall, clearance in self._clearances(block, _INSIDE[block.basis.cells.shape[1]]):
                segment = wall.patch.segment
                self._clearest[segment] = max(self._clearest[segment], clearance.max())

    def __iter__(self) -> Iterator[Sample]:
        for block in self._model.blocks:
            basis = block.basis
            nodes, inside = basis.elem.lagrange.doflocs.T, _INSIDE[basis.cells.shape[1]]
            if self._local:
                near = [clearance < DECAYS for _, clearance in self._clearances(block, nodes)]
                yield from self._at(block, nodes, np.concatenate(near))
                continue
            free = [
                clearance >= min(DECAYS, 0.9 * self._clearest[wall.patch.segment])
                for wall, clearance in self._clearances(block, inside)
            ]
            yield from self._at(block, inside, np.concatenate(free))
            yield from self._at(block, nodes, np.isin(basis.cells, self._features.openings))

    def notes(self) -> tuple[str, ...]:
        if self._local:
            return ()
        names = {patch.segment: patch.name for patch in self._model.mesh.patches}
        notes = [
            f'"{names[segment]}" is so short that its edges stress all of it: '
            "its middle stands for the free length."
            for segment, clearance in self._clearest.items()
            if clearance < DECAYS / 2
        ]
        if len(self._features.openings):
            peak, x = rim_concentration(self._model)
            notes.append(
                "Under torque, the largest principal stress on the mid-surface at an opening, at x = "
                f"{x * 1e3:.4g} mm, is {peak:.3g} times the nominal shear. The failure torque and the ply "
                "stresses include the rim, but not the stresses between plies there."
            )
        return tuple(notes)

    def _clearances(self, block: Block, X: Array) -> Iterator[tuple[Wall, Array]]:
        """Each point's distance from the nearest break, in decay lengths of its wall."""
        for wall, x in block.by_wall(block.basis.mapping.F(X)[0]):
            radius = patch_radii(self._model.mesh, wall.patch)[1]
            distance = np.abs(x[..., None] - np.array(self._features.breaks)).min(axis=-1)
            yield wall, distance / decay_length(wall.laminate, radius, 0.5)

    def _at(self, block: Block, X: Array, chosen: Array) -> Iterator[Sample]:
        """`chosen` marks, for each of the block's cells, which of the reference points X count."""
        basis = block.basis
        for wall, rows in block.by_wall(np.arange(len(chosen))):
            rows = rows[chosen[rows].any(axis=1)]
            if len(rows):
                cell, point = np.nonzero(chosen[rows])
                strain = ShellOperators(basis.elem, basis.mapping, X, rows).through_wall
                x = basis.mapping.F(X, rows)[0][cell, point]
                own = Wall.of(self._model.case, self._laminates, wall.patch, x)
                yield own, strain[cell, point], basis.element_dofs.T[rows[cell]]


def rim_concentration(model: ShellModel) -> tuple[float, float]:
    """Under torque, the largest principal membrane force on a rim over T / (2 pi r^2) there, and its x."""
    assert model.mesh.imported is not None
    state = model.unit_states[0]
    peaks: list[tuple[float, float]] = []
    for block in model.blocks:
        basis = block.basis
        rim = np.isin(basis.cells, model.mesh.imported.openings)
        rows = np.flatnonzero(rim.any(axis=1))
        if len(rows):
            strain = ShellOperators(basis.elem, basis.mapping, basis.elem.lagrange.doflocs.T, rows).strain
            law = block.section[rows].mean(axis=1)[:, None, :3]
            forces = (law @ strain @ state[basis.element_dofs.T[rows]][:, None, :, None])[rim[rows], :, 0]
            (along, around, shear), (x, y, z) = forces.T, basis.points[basis.cells[rim]].T
            principal = np.abs(along + around) / 2 + np.hypot((along - around) / 2, shear)
            peaks += zip((principal * 2 * np.pi * (y * y + z * z)).tolist(), x.tolist(), strict=True)
    return max(peaks)

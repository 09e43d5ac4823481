"""Where the stresses of an unstructured mesh are read."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from shaftfe.arrays import Array
from shaftfe.case.load_state import UNIT_TORQUE
from shaftfe.fem.shell import ShellOperators
from shaftfe.mesh.imported.walls import patch_radii
from shaftfe.message import Message, note
from shaftfe.models.shell.assembly import ShellAssembly
from shaftfe.models.shell.block import ElementBlock
from shaftfe.models.shell.plan import decay_length
from shaftfe.models.shell.sampling import BARLOW, DECAYS, Sample, sample, short_wall_note
from shaftfe.models.shell.walls import PatchWall

_GRID = 8


def _inside(block: ElementBlock) -> Array:
    """The points of a cell at which its strains are most accurate."""
    return BARLOW if block.basis.cells.shape[1] == 9 else np.array([[1, 4, 1], [1, 1, 4]]) / 6


def _throughout(block: ElementBlock) -> Array:
    """A close grid of points over a cell, its edges included."""
    grid = np.mgrid[: _GRID + 1, : _GRID + 1].reshape(2, -1) / _GRID
    return grid if block.basis.cells.shape[1] == 9 else grid[:, grid.sum(axis=0) <= 1]


class UnstructuredSamples:
    """The free length or, if `local`, the wall near the ends and near changes that go all the way round.

    An opening is a real feature, and no artefact of a rigid end. So its rim counts as free length wherever
    it lies, and governs the failure torque. So does the nominal stress where the shaft narrows towards
    an edge, as at the small end of a taper.
    """

    def __init__(self, model: ShellAssembly, local: bool) -> None:
        self._model, self._local = model, local
        self._clearest: dict[int, float] = defaultdict(float)
        for block in model.blocks:
            for wall, clearance in self._clearances(block, _inside(block)):
                segment = wall.patch.segment
                self._clearest[segment] = max(self._clearest[segment], clearance.max())

    def __iter__(self) -> Iterator[Sample]:
        narrowest = self._narrowest()
        for block in self._model.blocks:
            basis = block.basis
            nodes = basis.elem.lagrange.doflocs.T
            if self._local:
                near = [clearance < DECAYS for _, clearance in self._clearances(block, nodes)]
                yield from sample(self._model, block, nodes, np.concatenate(near))
                continue
            yield from sample(self._model, block, _inside(block), self._free(block, _inside(block)))
            if any(wall.laminate.steered for wall in block.walls):
                yield from sample(self._model, block, _throughout(block), self._steered_border(block))
            yield from sample(self._model, block, nodes, np.isin(basis.cells, self._model.mesh.openings))
            radii = block.by_wall(np.linalg.norm(basis.points[basis.cells, 1:], axis=-1))
            narrower = [own < 0.995 * narrowest[wall.patch.segment] for wall, own in radii]
            yield from sample(self._model, block, nodes, np.concatenate(narrower), nominal=True)

    def notes(self) -> tuple[Message, ...]:
        if self._local:
            return ()
        names = {patch.segment: patch.name for patch in self._model.mesh.patches}
        notes = [
            short_wall_note(f'"{names[segment]}"')
            for segment, clearance in self._clearest.items()
            if clearance < DECAYS / 2
        ]
        if len(self._model.mesh.openings):
            peak, x = rim_concentration(self._model)
            text = (
                "Under torque, the largest principal stress on the mid-surface at an opening, at x = "
                "{x:length}, is {factor:.3g} times the nominal shear. The failure torque and the ply "
                "stresses include the rim, but not the stresses between plies there."
            )
            notes.append(note("opening", text, x=x, factor=peak))
        return tuple(notes)

    def _clearances(self, block: ElementBlock, X: Array) -> Iterator[tuple[PatchWall, Array]]:
        """Each point's distance from the nearest break, in the decay lengths that its wall has there."""
        breaks = np.array(self._model.mesh.breaks)
        for wall, x in block.by_wall(block.basis.mapping.F(X)[0]):
            radius = patch_radii(self._model.mesh, wall.patch)[1]
            fractions = self._model.wall(wall.patch, breaks).fraction
            decays = [decay_length(wall.laminate, radius, place) for place in fractions]
            yield wall, (np.abs(x[..., None] - breaks) / decays).min(axis=-1)

    def _free(self, block: ElementBlock, X: Array) -> Array:
        """Which of each cell's points X lie in the free length, or stand for it in a short wall."""
        return np.concatenate(
            [
                clearance >= min(DECAYS, 0.9 * self._clearest[wall.patch.segment])
                for wall, clearance in self._clearances(block, X)
            ]
        )

    def _steered_border(self, block: ElementBlock) -> Array:
        """The free points of the cells in which a steered wall's free length ends, often its worst place."""
        free = block.by_wall(self._free(block, _throughout(block)))
        return np.concatenate(
            [own & ~own.all(axis=1, keepdims=True) & wall.laminate.steered for wall, own in free]
        )

    def _narrowest(self) -> dict[int, float]:
        """The least radius of each wall's free length."""
        least: dict[int, float] = defaultdict(lambda: np.inf)
        for block in self._model.blocks:
            X = _inside(block)
            radii = np.where(self._free(block, X), np.hypot(*block.basis.mapping.F(X)[1:]), np.inf)
            for wall, own in block.by_wall(radii):
                least[wall.patch.segment] = min(least[wall.patch.segment], own.min())
        return least


def rim_concentration(model: ShellAssembly) -> tuple[float, float]:
    """Under torque, the largest principal membrane force on a rim over T / (2 pi r^2) there, and its x."""
    state = model.state(UNIT_TORQUE)
    peaks: list[tuple[float, float]] = []
    for block in model.blocks:
        basis = block.basis
        rim = np.isin(basis.cells, model.mesh.openings)
        rows = np.flatnonzero(rim.any(axis=1))
        if len(rows):
            strain = ShellOperators(basis.elem, basis.mapping, basis.elem.lagrange.doflocs.T, rows).strain
            law = block.section[rows].mean(axis=1)[:, None, :3]
            forces = (law @ strain @ state[basis.element_dofs.T[rows]][:, None, :, None])[rim[rows], :, 0]
            (along, around, shear), (x, y, z) = forces.T, basis.points[basis.cells[rim]].T
            principal = np.abs(along + around) / 2 + np.hypot((along - around) / 2, shear)
            peaks += zip((principal * 2 * np.pi * (y * y + z * z)).tolist(), x.tolist(), strict=True)
    return max(peaks)

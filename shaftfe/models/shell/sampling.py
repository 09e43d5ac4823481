"""Where the tube's stresses are read: in its free length, or near the edges that disturb it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from shaftfe.arrays import GAUSS_PAIR, Array, Indices
from shaftfe.fem.shell import ShellOperators
from shaftfe.laminate import Laminate
from shaftfe.mesh.shell import joint_shapes, segment_edges
from shaftfe.models.shell.model import ShellModel
from shaftfe.models.shell.plan import edges
from shaftfe.models.shell.walls import Wall

DECAYS = 8.0
"""The free length starts this many decay lengths from an edge, where 0.03% of its disturbance is left."""

BARLOW = np.array([np.tile(GAUSS_PAIR, 2), np.repeat(GAUSS_PAIR, 2)])
"""The four points of a nine-node cell at which its strains are an order more accurate."""

Sample = tuple[Wall, Array, Indices]
"""The wall at some points, the operators from their cells' unknowns to six strains, and those unknowns."""


class TubeSamples:
    """Points of the free length or, if `local`, the nodes outside it, since peaks lie on the edges."""

    def __init__(self, model: ShellModel, laminates: tuple[Laminate, ...], local: bool) -> None:
        self._model, self._laminates, self._local = model, laminates, local
        self._block = model.blocks[0]
        self._edges = edges(model.case, laminates)
        self._short: list[int] = []

    def __iter__(self) -> Iterator[Sample]:
        basis = self._block.basis
        for wall, cells in self._block.by_wall(np.arange(basis.nelems)):
            if wall.patch.sleeve:
                continue
            start, stop = self._free_length(wall.patch.segment)
            first, last = basis.points[basis.cells[cells][:, [0, 3]], 0].T
            if self._local:
                X = basis.elem.lagrange.doflocs.T
                yield from self._at(wall, X, cells[(first < start) | (last > stop)], start, stop)
                continue
            inside = list(self._at(wall, BARLOW, cells[(last > start) & (first < stop)], start, stop))
            yield from inside
            # The worst place of a steered wall is often the very end of its free length.
            for x in {start, stop} if wall.laminate.steered or not inside else ():
                holds = (first <= x) & (x < last)
                fraction = ((x - first) / (last - first))[holds][0]
                yield from self._at(
                    wall, np.array([GAUSS_PAIR, [fraction] * 2]), cells[holds], -np.inf, np.inf
                )

    def notes(self) -> tuple[str, ...]:
        return tuple(
            f"Segment {segment + 1} is so short that its edges stress all of it: "
            "its middle stands for the free length."
            for segment in self._short
        )

    def _at(self, wall: Wall, X: Array, cells: Indices, start: float, stop: float) -> Iterator[Sample]:
        basis = self._block.basis
        x = basis.mapping.F(X, cells)[0]
        cell, point = np.nonzero(((start <= x) & (x <= stop)) != self._local)
        if len(cell):
            strain = ShellOperators(basis.elem, basis.mapping, X, cells).through_wall
            own = Wall.of(self._model.case, self._laminates, wall.patch, x[cell, point])
            yield own, strain[cell, point], basis.element_dofs.T[cells[cell]]

    def _free_length(self, segment: int) -> tuple[float, float]:
        """From where to where a segment is clear of every edge; its middle, if nowhere."""
        case = self._model.case
        low, high = segment_edges(case)[segment : segment + 2]
        for end, shape in joint_shapes(case).items():
            inner = float(shape.x(shape.reach))
            low, high = (max(low, inner), high) if end == "first" else (low, min(high, inner))
        middle = (low + high) / 2
        start = max([low, *(x + DECAYS * decay for x, decay in self._edges if x < middle)])
        stop = min([high, *(x - DECAYS * decay for x, decay in self._edges if x > middle)])
        if start < stop:
            return start, stop - 1e-9 * case.length
        if not self._local and any(abs(x - middle) < DECAYS / 2 * decay for x, decay in self._edges):
            self._short.append(segment)
        return middle, middle

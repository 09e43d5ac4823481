"""Where the tube's stresses are read: in its free length, or near the edges that disturb it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from shaftfe.arrays import GAUSS_PAIR, Array, Indices
from shaftfe.case import Case
from shaftfe.fem.shell import ShellOperators
from shaftfe.fem.shell_basis import ShellBasis
from shaftfe.mesh.geometry import joint_shapes, segment_edges
from shaftfe.message import Message, note
from shaftfe.models.shell.assembly import ShellAssembly
from shaftfe.models.shell.block import ElementBlock
from shaftfe.models.shell.plan import edges
from shaftfe.models.shell.walls import PatchWall

DECAYS = 8.0
"""The free length starts this many decay lengths from an edge, where 0.03% of its disturbance is left."""

BARLOW = np.array([np.tile(GAUSS_PAIR, 2), np.repeat(GAUSS_PAIR, 2)])
"""The four points of a nine-node cell at which its strains are an order more accurate."""


@dataclass(frozen=True, eq=False)
class Sample:
    """Chosen points of one wall."""

    wall: PatchWall
    operator: Array
    """From the degrees of freedom of each point's cell to its six strains."""
    dofs: Indices
    curvature: Array
    nominal: Array | None
    """For nominal strains, those that a unit hoop force gives, which the operator leaves out."""
    where: tuple[ShellBasis, Array, Indices, tuple[Indices, ...]]
    """The basis, the reference points, the cells, and which of those cells' points are chosen."""

    def ply_stresses(self, state: Array, heated: bool) -> Array:
        """(points, plies, 2 faces, 3) in a sector vector, which is that for 1 K if `heated`."""
        strains = self.strains(state)
        if not heated:
            return self.wall.ply_stresses(strains)
        expansion = self.wall.expansion(self.curvature)
        if self.nominal is not None:
            strains[:, :3] += self.nominal * expansion.resultants[:, 1:2]
            strains[:, 4] -= self.curvature * strains[:, 1]
        return self.wall.ply_stresses(strains) + expansion.stresses

    def strains(self, state: Array) -> Array:
        return (self.operator @ state[self.dofs][..., None])[..., 0]


def sample(
    model: ShellAssembly, block: ElementBlock, X: Array, chosen: Array, *, nominal: bool = False
) -> Iterator[Sample]:
    """`chosen` marks, for each of the block's cells, which of the reference points X count.

    The `nominal` strains are those under the axial force and the shear flow alone, which no edge disturbs.
    """
    basis = block.basis
    for wall, rows in block.by_wall(np.arange(len(chosen))):
        rows = rows[chosen[rows].any(axis=1)]
        if not len(rows):
            continue
        at = np.nonzero(chosen[rows])
        operators = ShellOperators(basis.elem, basis.mapping, X, rows)
        own = model.wall(wall.patch, basis.mapping.F(X, rows)[0][at])
        curvature, per_hoop_force = operators.curvature[at], None
        if nominal:
            law = np.broadcast_to(own.section(), (len(own.x), 8, 8))
            forces = law[:, :3] @ operators.strain[at]
            # On a face normal to the axis, neither of the section's axes is the hoop direction.
            sideways = np.abs(operators.axes[at][:, 2, 0]) < 0.99
            forces[sideways, 1] = 0
            per_hoop_force = np.linalg.inv(law[:, :3, :3])[:, 1] * sideways[:, None]
            membrane = np.linalg.solve(law[:, :3, :3], forces)
            slopes = np.zeros_like(membrane)
            outward = basis.mapping.F(X, rows)[1:].transpose(1, 2, 0)[at]
            curvature = np.sum(operators.axes[at][:, 2, 1:] * outward, axis=1) / np.sum(outward**2, axis=1)
            slopes[:, 2] = curvature[:, None] * membrane[:, 2]
            strains = np.concatenate([membrane - own.shift * slopes, slopes], axis=1)
        else:
            strains = operators.through_wall[at]
        yield Sample(
            own, strains, basis.element_dofs.T[rows[at[0]]], curvature, per_hoop_force, (basis, X, rows, at)
        )


def short_wall_note(name: str) -> Message:
    text = "{name} is so short that its edges stress all of it: its middle stands for the free length."
    return note("no_free_length", text, name=name)


class StructuredSamples:
    """Points of the free length or, if `local`, the nodes outside it, since peaks lie on the edges.

    A cone's nominal stress is highest at its narrow end, so that counts as free length too.
    """

    def __init__(self, model: ShellAssembly, local: bool) -> None:
        self._model, self._local = model, local
        self._edges = edges(model.case, model.laminates)
        self._short: list[int] = []

    def __iter__(self) -> Iterator[Sample]:
        basis = self._model.blocks[0].basis
        nodes = basis.elem.lagrange.doflocs.T
        first, last = basis.points[basis.cells[:, [0, 3]], 0].T[..., None]
        for wall, cells in self._model.blocks[0].by_wall(np.arange(basis.nelems)):
            if wall.patch.sleeve:
                continue
            at = partial(self._at, np.isin(np.arange(basis.nelems), cells)[:, None])
            start, stop, short = free_length(self._model.case, self._edges, wall.patch.segment)
            self._short += [wall.patch.segment] * (short and not self._local)
            x = first + nodes[1] * (last - first)
            if self._local:
                yield from at(nodes, (x < start) | (x > stop))
                continue
            slope = self._model.case.segments[wall.patch.segment].half_angle
            gauss = first + BARLOW[1] * (last - first)
            inside = list(at(BARLOW, (start <= gauss) & (gauss <= stop)))
            yield from inside
            # The worst place of a wall that changes is often the very end of its free length.
            for end in {start, stop} if wall.laminate.steered or slope or not inside else ():
                holds = (first <= end) & (end < last)
                fraction = ((end - first) / (last - first))[cells][holds[cells]][0]
                yield from at(np.array([GAUSS_PAIR, [fraction] * 2]), np.repeat(holds, 2, axis=1))
            if slope:
                yield from at(nodes, x < start if slope > 0 else x > stop, nominal=True)

    def notes(self) -> tuple[Message, ...]:
        return tuple(short_wall_note(f"Segment {segment + 1}") for segment in self._short)

    def _at(self, own: Array, X: Array, chosen: Array, nominal: bool = False) -> Iterator[Sample]:
        return sample(self._model, self._model.blocks[0], X, own & chosen, nominal=nominal)


def free_length(case: Case, every: list[tuple[float, float]], segment: int) -> tuple[float, float, bool]:
    """Where a segment is clear of `every` edge, or else its middle; and whether edges stress all of it."""
    low, high = segment_edges(case)[segment : segment + 2]
    for end, shape in joint_shapes(case).items():
        inner = float(shape.x(shape.reach))
        low, high = (max(low, inner), high) if end == "first" else (low, min(high, inner))
    middle = (low + high) / 2
    start = max([low, *(x + DECAYS * decay for x, decay in every if x < middle)])
    stop = min([high, *(x - DECAYS * decay for x, decay in every if x > middle)])
    if start < stop:
        return start, stop - 1e-9 * case.length, False
    return middle, middle, any(abs(x - middle) < DECAYS / 2 * decay for x, decay in every)

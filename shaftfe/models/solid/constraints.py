"""The solid's cross-sections, its boundary conditions, and the ties between its segments and plies."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from shaftfe.arrays import Array, Indices
from shaftfe.case import Case, Coupling
from shaftfe.fem.cyclic import MasterDof
from shaftfe.fem.element_reduction import FourierReduction
from shaftfe.fem.revolved import MergedCells, rigid_motions
from shaftfe.fem.tensor_quad import TensorBasis, lagrange
from shaftfe.mesh.geometry import hub_names, ring_positions, segment_edges
from shaftfe.mesh.section import ShaftSection
from shaftfe.models.restraint import anchor_end, end_faces, end_spring, end_types

Link = tuple[Indices, Indices, Array]
"""Terms of constraints: the following DOF of each, its leading DOF, and the share that is taken."""


@dataclass(frozen=True, eq=False)
class Face:
    """The nodes of one cross-section. Springs, masses and loads act on the rigid motion that fits it best."""

    sides: Indices
    """(cells, 3), from the inside out."""
    nodes: Indices
    r: Array
    weights: Array
    """Each node's share of the stiffness, so that a soft core takes almost none of a load."""

    @property
    def dofs(self) -> Indices:
        return 3 * self.nodes[:, None] + np.arange(3)

    def fit(self, harmonic: int) -> Array:
        """The matrix from its DOFs to the amounts of the harmonic's two `rigid_motions`."""
        return self.fitted(rigid_motions(harmonic, self.r).reshape(-1, 2), np.repeat(self.weights, 3))

    @staticmethod
    def fitted(shapes: Array, weights: Array) -> Array:
        weighted = shapes.conj().T * weights
        return np.linalg.solve(weighted @ shapes, weighted)


class Faces:
    def __init__(self, case: Case, mesh: ShaftSection, basis: TensorBasis, moduli: Array) -> None:
        self._case, self._mesh, self._basis, self._moduli = case, mesh, basis, moduli
        self._segment = np.array([band.segment for band in mesh.bands])[mesh.band_of]
        self._ply = np.array([-1 if band.ply is None else band.ply for band in mesh.bands])[mesh.band_of]
        self._sleeve = np.array(["sleeve" in band.name for band in mesh.bands])[mesh.band_of]

    def named(self) -> dict[str, Face]:
        """The ends, the couplings' hubs, the discs and the bearings, by the names of their rings."""
        case, tube = self._case, self._ply >= 0
        found = {
            f"end_{end}": self.at(x, self._sleeve if end in case.joints else tube)
            for end, x in end_faces(case).items()
        }
        for cut in case.cuts:
            found |= dict(zip(hub_names(cut), self._meeting(cut.segment), strict=True))
        for name, x in ring_positions(case).items():
            segment = np.searchsorted(segment_edges(case)[1:-1], x)
            found[name] = self.at(
                x, tube & (self._segment == segment) if 0 <= x <= case.length else self._sleeve
            )
        return found

    def steps(self) -> Iterator[tuple[Face, Face]]:
        """The two faces wherever one segment meets the next, with no coupling between them."""
        return (self._meeting(index) for own in self._case.tube_segments for index in own[1:])

    def _meeting(self, segment: int) -> tuple[Face, Face]:
        """The last face of the segment before, and the first face of this one."""
        x = segment_edges(self._case)[segment]
        before, after = (
            self.at(x, (self._segment == own) & (self._ply >= 0)) for own in (segment - 1, segment)
        )
        return before, after

    def at(self, x: float, chosen: Array) -> Face:
        """The side of the chosen cells that is nearest to x."""
        positions, sides = self._basis.positions, self._basis.nodes[chosen][:, [0, -1]]
        distance = np.abs(positions[sides[..., 0], 0] - x)
        near = distance <= distance.min() + 1e-10 * self._case.length
        moduli, sides = np.broadcast_to(self._moduli[chosen, None], near.shape)[near], sides[near]
        once = np.unique(positions[sides[:, 1], 1].round(12), return_index=True)[1]
        sides, r = sides[once], positions[sides[once], 1]
        nodes, index = np.unique(sides, return_inverse=True)
        shares = (moduli[once] * np.ptp(r, axis=1))[:, None] * r * (1, 4, 1)
        return Face(sides, nodes, positions[nodes, 1], np.bincount(index.ravel(), shares.ravel()))

    def grouping(self, segment: int, plies: range) -> tuple[MergedCells, Link]:
        """At each station, the nodes of several plies follow the quadratic through three of them."""
        cells = self._mesh.in_columns((self._segment == segment) & np.isin(self._ply, plies))
        own = self._basis.nodes[cells].swapaxes(1, 2)
        columns, stations, layers, _ = own.shape
        nodes = np.concatenate([own[..., :2].reshape(columns, stations, -1), own[:, :, -1, 2:]], axis=-1)
        radii = self._basis.positions[nodes, 1]
        depths = (radii - radii[..., :1]) / np.ptp(radii, axis=-1, keepdims=True)
        leaders = [0, int(np.abs(depths[0, 0] - 0.5).argmin()), 2 * layers]
        shapes = _quadratics(depths, depths[..., leaders[1:2]])
        by_cell = shapes.take(2 * np.arange(layers)[:, None] + np.arange(3), axis=2)
        by_cell = np.einsum("eikab,ij->ekiajb", by_cell, np.eye(stations)).reshape(
            *cells.shape, 3 * stations, -1
        )
        merged = MergedCells(cells, nodes[..., leaders].reshape(columns, -1), by_cell)
        once = np.unique(nodes[..., 0], return_index=True)[1]  # Neighbouring columns share a station.
        nodes, shapes = np.concatenate(nodes)[once], np.concatenate(shapes)[once]
        followers, shares = (np.delete(each, leaders, axis=1) for each in (nodes, shapes))
        return merged, _alike(followers, nodes[:, leaders], shares)


def _quadratics(s: Array, middle: Array) -> Array:
    """The three that are 1 at s = 0, at `middle` and at s = 1, along a new last axis."""
    first, second = (s - middle) * (s - 1) / middle, s * (s - 1) / (middle * (middle - 1))
    return np.stack([first, second, 1 - first - second], axis=-1)


def _link(followers: Indices, leaders: Indices, shares: Array) -> Link:
    """From matrices (..., followers, leaders)."""
    rows, columns, values = np.broadcast_arrays(followers[..., None], leaders[..., None, :], shares)
    return rows.ravel(), columns.ravel(), values.ravel()


def _alike(followers: Indices, leaders: Indices, shapes: Array) -> Link:
    """The same interpolation between nodes for all three displacements."""
    to, source = (np.add.outer(np.arange(3), 3 * nodes) for nodes in (followers, leaders))
    return _link(to, source, shapes)


def touches(before: Face, after: Face) -> bool:
    """Whether the two walls at a step overlap by at least half of the thinner one."""
    overlap = min(before.r.max(), after.r.max()) - max(before.r.min(), after.r.min())
    return bool(overlap >= (0.5 - 1e-9) * min(np.ptp(before.r), np.ptp(after.r)))


def _within(before: Face, after: Face) -> Array:
    return (after.r >= before.r.min() * (1 - 1e-9)) & (after.r <= before.r.max() * (1 + 1e-9))


def straight_fit(face: Face) -> tuple[float, Array]:
    """The face's centre, and the matrix from nodal values to the value and the slope of their best line."""
    centre = float(np.average(face.r, weights=face.weights))
    return centre, Face.fitted(np.column_stack([np.ones(len(face.r)), face.r - centre]), face.weights)


def step_links(before: Face, after: Face, positions: Array) -> Iterator[Link]:
    """Walls that touch are tied where they do. Others are joined by a shoulder that tilts with the first."""
    if touches(before, after):
        if np.ptp(after.r) > 1.001 * np.ptp(before.r):  # The thicker wall may have no node on the thinner.
            before, after = after, before
        if _within(after, before).sum() > _within(before, after).sum():
            before, after = after, before  # The side with more nodes follows, or the tie would leave gaps.
        sides, inside = positions[before.sides, 1], _within(before, after)
        for node, r in zip(after.nodes[inside], after.r[inside], strict=True):
            side = min(int(np.searchsorted(sides[:, 2], r)), len(sides) - 1)
            shapes = lagrange(np.array([0, 0.5, 1]), np.array([(r - sides[side, 0]) / np.ptp(sides[side])]))
            yield _alike(np.array([node]), before.sides[side], shapes.T)
        return
    centre, (value, slope) = straight_fit(before)
    for component in range(3):
        arms = (after.r - centre) * (component < 2)
        yield _link(after.dofs[:, component], before.dofs[:, component], value + np.outer(arms, slope))


def coupling_springs(coupling: Coupling | None) -> Array:
    """Its stiffness in the two `rigid_motions` of harmonic 0, and of harmonic 1. It is NaN where rigid."""
    if coupling is None:
        return np.full((2, 2), np.nan)
    along = coupling.axial_stiffness, coupling.torsional_stiffness
    return np.array([along, (coupling.radial_stiffness, coupling.angular_stiffness)], dtype=float)


def make_reduction(
    case: Case, positions: Array, faces: dict[str, Face], links: Sequence[Link]
) -> FourierReduction:
    size = 3 * len(positions)
    linked, tied = np.zeros(size, dtype=bool), sparse.csr_matrix((size, size))
    entries: list[Array] = []
    for followers, leaders, shares in links:
        entries.append(np.array([shares, followers, leaders])[:, ~linked[followers]])
        linked[followers] = True
    if entries:
        values, *places = np.concatenate(entries, axis=1)
        term = tied = once = sparse.csr_matrix((values, np.array(places, dtype=int)), shape=(size, size))
        while (term := term @ once).nnz:  # A leader may itself follow others.
            tied = tied + term
    replaced, motions = [np.flatnonzero(linked)], []
    for end, kind in end_types(case).items():
        if kind == "free":
            continue
        face, loaded = faces[f"end_{end}"], end != anchor_end(case)
        held = ~linked[face.dofs] & (np.array([kind != "diaphragm", True, True]))
        replaced.append(face.dofs[held])
        sprung = ~np.isnan(coupling_springs(case.end_couplings.get(end))[0])
        allowed = [loaded | sprung, (end_spring(case, end) is not None, kind == "pinned")]
        for harmonic, which in zip(*np.nonzero(np.array(allowed)), strict=True):
            if (shape := rigid_motions(harmonic, face.r)[held][:, which]).any():
                motions.append(MasterDof(face.dofs[held], shape, only=int(harmonic)))
    coupled = [face.dofs.ravel() for face in faces.values()]
    for cut in case.cuts:
        # Both hubs move together, and the second also moves by itself where there is a spring or a hinge.
        before, after = (faces[name] for name in hub_names(cut))
        dofs, r = np.vstack([before.dofs, after.dofs]), np.append(before.r, after.r)
        held, second = ~linked[dofs], np.isin(dofs, after.dofs)
        replaced.append(dofs[held])
        coupled.append(dofs.ravel())
        for (harmonic, which), spring in np.ndenumerate(coupling_springs(cut.coupling)):
            for moved in (held,) if np.isnan(spring) else (held, held & second):
                motions.append(
                    MasterDof(dofs[moved], rigid_motions(harmonic, r)[moved][:, which], only=harmonic)
                )
    order = np.argsort(np.lexsort((positions[:, 1], (positions[:, 0] / case.length).round(10))))
    return FourierReduction(
        np.repeat(order, 3),
        replaced=np.concatenate(replaced),
        motions=tuple(motions),
        links=tied,
        coupled=tuple(coupled),
        places=np.repeat(_lattice(positions, case.length), 3, axis=0),
    )


def _lattice(positions: Array, length: float) -> Array:
    """Places by rank, since the cells are so long and thin that true distances would mislead a dissection."""
    columns = np.unique((positions[:, 0] / length).round(10), return_inverse=True)[1]
    order, rows = np.lexsort((positions[:, 1], columns)), np.empty(len(columns))
    rows[order] = np.arange(len(order)) - np.searchsorted(columns[order], columns[order])
    return np.column_stack([columns, rows])

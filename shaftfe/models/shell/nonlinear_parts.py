"""The shaft's walls, bonds, shoulders and rigid rings, for finite rotations."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from shaftfe.arrays import Array, Indices
from shaftfe.dofs import DOFS_PER_NODE
from shaftfe.fem.finite_rotations import PARAMETERS, MovedNodes, RigidArms, ShellNodes
from shaftfe.fem.green_strains import ElasticPart, ElasticShell, GreenStrains
from shaftfe.fem.nonlinear_shell import ShellStructure
from shaftfe.fem.surface import cross, shape_functions
from shaftfe.mesh.shell_mesh import Bond
from shaftfe.models.restraint import end_types
from shaftfe.models.shell.assembly import ShellAssembly
from shaftfe.models.shell.bonds import BondLayer
from shaftfe.models.shell.shoulders import FAR_EDGE, shoulder_springs

_TWIST = np.diag([1.0, 0.0, 0.0])


def shaft_structure(model: ShellAssembly, heat: float) -> tuple[ShellStructure, sparse.csr_matrix]:
    """The structure, whose preload is the temperature change, and the map from a sector vector to it.

    A node of the wall bends first and then twists with the shaft. A rigid end twists about its own axis and
    then tilts, as a constant-velocity joint does, so its tilt keeps its direction in space.
    """
    mesh, frames = model.mesh, model.frames
    last, arms = np.tile(_TWIST, (len(frames), 1, 1)), np.zeros((len(frames), 3))
    swings, growth = np.ones(len(frames), dtype=bool), np.zeros(len(frames))
    drills: dict[int, tuple[Indices, Array]] = {}
    leaders, followers = mesh.ties.T
    arms[followers] = mesh.points[followers] - mesh.points[leaders]
    for leader in np.unique(mesh.folds[:, 0]):
        own = np.append(leader, mesh.folds[mesh.folds[:, 0] == leader, 1])
        rotation = np.linalg.pinv(cross(frames[own, 2:], frames[own, :2]).reshape(-1, 3))
        dofs = (DOFS_PER_NODE * own[:, None] + (3, 4)).ravel()
        drills |= {node: (dofs, frames[node, 2] @ rotation) for node in own}
    for end, kind in end_types(model.case).items():
        if kind == "free":
            continue
        reference = model.reference_nodes[f"end_{end}"]
        own = reference.ring.nodes
        arms[own] = np.einsum("pi,pij->pj", reference.arms, frames[own])
        growth[own] = heat * model.free_hoop_strain[own] if heat else 0.0
        if kind == "diaphragm":
            swings[own] = False
            twists = frames[own, 2, 0] / reference.rigid[:, 4, 3]
            drills |= {n: (d, t) for n, d, t in zip(own, reference.dofs[:, 4:], twists[:, None], strict=True)}
        else:
            last[own] = np.eye(3) - _TWIST
            few = np.unique(np.linspace(0, len(own) - 1, 4).astype(int))
            rotation = np.linalg.pinv(reference.rigid[few].reshape(-1, 6))[3:]
            drills |= {node: (reference.dofs[few].ravel(), frames[node, 2] @ rotation) for node in own}
    own = np.union1d(followers, np.array(list(drills), dtype=int))
    nodes = ShellNodes(frames, last, RigidArms(own, arms[own], swings[own], growth[own]))
    structure = ShellStructure(nodes, _parts(model, heat))
    rows = np.concatenate([np.full(len(dofs), PARAMETERS * node + 5) for node, (dofs, _) in drills.items()])
    columns, values = (np.concatenate(part) for part in zip(*drills.values(), strict=True))
    return structure, structure.from_dofs + sparse.csr_matrix(
        (values, (rows, columns)), structure.from_dofs.shape
    )


def _parts(model: ShellAssembly, heat: float) -> list[ElasticPart]:
    parts: list[ElasticPart] = []
    for block in model.blocks:
        areas = block.basis.dx[..., None]
        restrained = block.resultants(np.zeros(block.basis.N), heat) * areas if heat else 0.0
        parts.append(ElasticShell(GreenStrains(block.basis), block.section * areas[..., None], restrained))
    if len(model.mesh.ties):
        basis = model.blocks[0].basis
        cells, springs = shoulder_springs(model.mesh, basis, model.blocks[0].section[:, 0, 2, 2])
        law = springs[..., None, None] * np.diag(np.eye(8)[7])
        parts.append(ElasticShell(GreenStrains(basis, FAR_EDGE, cells), law))
    return parts + [_TurningBond(*pair) for pair in zip(model.mesh.bonds, model.bonds, strict=True)]


class _TurningBond:
    """The springs of a `BondLayer`, whose direction of peel is the inner wall's director.

    It leaves out the walls' own shear, which makes a double lap up to 2% softer against ring modes.

    With the gap g and that director d, the energy per area is (shear g . g + (peel - shear) (g . d)^2) / 2 t.
    """

    def __init__(self, bond: Bond, layer: BondLayer) -> None:
        basis, cells = layer.basis, bond.cells
        self.nodes = np.hstack([bond.inner[cells], bond.outer[cells]])
        values = shape_functions(basis.elem.lagrange, basis.X)[0]
        inner, outer = layer.offsets[:, cells]
        ones, zeros = np.ones_like(inner), np.zeros_like(inner)
        factors = np.stack(
            [np.hstack([-ones, ones, -inner, outer]), np.hstack([zeros, zeros, ones, zeros])], 1
        )
        self.weights = factors[:, None] * np.tile(values, 4)[:, None]
        """From the nodes' positions and directors to g and d, (cells, points, 2, slots)."""
        self.rest = np.stack([0 * basis.operators.axes[:, :, 2], values @ basis.frames[cells, 2]], axis=2)
        areas = (basis.dx / layer.thickness)[..., None]
        self.shear, self.extra = layer.shear * areas, (layer.peel - layer.shear) * areas

    def respond(self, moved: MovedNodes, preload: float) -> _BondResponse:
        return _BondResponse(self, moved)


class _BondResponse:
    def __init__(self, bond: _TurningBond, moved: MovedNodes) -> None:
        self._bond, self._moved = bond, moved
        fields = bond.rest + bond.weights @ np.concatenate(moved.change[:, bond.nodes], axis=1)[:, None]
        gap = fields[:, :, 0]
        self._peel = np.sum(gap * fields[:, :, 1], axis=-1, keepdims=True)
        self._slope = fields[:, :, ::-1]
        """The derivative of g . d by g and by d."""
        self.energy = float(np.sum(bond.shear * gap**2) + np.sum(bond.extra * self._peel**2)) / 2
        forces = (bond.extra * self._peel)[..., None] * self._slope
        forces[:, :, 0] += bond.shear * gap
        self.forces = np.sum(bond.weights.swapaxes(2, 3) @ forces, axis=1)

    def matrices(self) -> Array:
        bond, (cells, count) = self._bond, self._bond.nodes.shape
        slots = (np.arange(count)[:, None] + count * (np.arange(DOFS_PER_NODE) > 2)).ravel()
        along = self._moved.directions[bond.nodes].reshape(cells, -1, 3).swapaxes(1, 2).copy()
        weights = bond.weights.take(slots, axis=3)
        peel = np.sum(weights * (self._slope @ along[:, None]), axis=2)
        gap, director, pull = weights[:, :, 0], weights[:, :, 1], bond.extra * self._peel
        left = np.concatenate([gap, director], axis=1).swapaxes(1, 2)
        matrices = left @ np.concatenate([bond.shear * gap + pull * director, pull * gap], axis=1)
        matrices *= along.swapaxes(1, 2).copy() @ along
        matrices += peel.swapaxes(1, 2) @ (bond.extra * peel)
        return matrices

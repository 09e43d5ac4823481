"""A case and a shell mesh, as matrices."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, reduce
from operator import add

import numpy as np
from scipy import sparse

from shaftfe.arrays import Array
from shaftfe.case import Case
from shaftfe.case.load_state import LoadName, LoadState
from shaftfe.dofs import DOFS_PER_NODE
from shaftfe.fem.banded import Matrix
from shaftfe.fem.cyclic import CyclicMatrix
from shaftfe.fem.factor import Solve, stiffness_solver
from shaftfe.fem.forms import ElementSum
from shaftfe.fem.shell_forms import shell_geometric_stiffness, shell_mass
from shaftfe.fem.surface import shape_functions
from shaftfe.laminate import Laminate
from shaftfe.mesh.shell_mesh import Patch, ShellMesh
from shaftfe.models.restraint import anchor_end, lateral_freedoms, loaded_end, on_two_pins
from shaftfe.models.shell.block import ElementBlock
from shaftfe.models.shell.bonds import BondLayer
from shaftfe.models.shell.reference_nodes import (
    SLIDE,
    TILT,
    TWIST,
    ReferenceNode,
    RelativeNode,
    reference_directions,
)
from shaftfe.models.shell.shoulders import shoulder_stiffness
from shaftfe.models.shell.supports import (
    disc_prestress,
    make_reduction,
    make_reference_nodes,
    make_relative_nodes,
    rigid_rings,
)
from shaftfe.models.shell.walls import PatchWall, segment_laminates

ACROSS = np.diag([0.0, 1.0, 1.0])
"""Projects a vector on the plane normal to the axis."""


class ShellAssembly:
    """The shell's matrices, for each harmonic of the mesh's symmetry.

    A *sector vector* has five DOFs for each of the mesh's nodes, as `ShellBasis` numbers them, in the
    left-handed frame (x, hoop, outward). `reduction` maps a harmonic's own DOFs to it.
    """

    def __init__(self, case: Case, mesh: ShellMesh, laminates: tuple[Laminate, ...] | None = None) -> None:
        self.case, self.mesh, self.lateral_freedoms = case, mesh, lateral_freedoms(case)
        self.laminates = laminates or segment_laminates(case)
        cell_types = dict.fromkeys(patch.cell_type for patch in mesh.patches)
        self.blocks = tuple(ElementBlock.of(case, self.laminates, mesh, own) for own in cell_types)
        self.frames = self.blocks[0].basis.frames
        self.reference_nodes = make_reference_nodes(case, mesh, self.frames)
        self.relative_nodes = make_relative_nodes(case, self.reference_nodes)
        self.reduction = make_reduction(case, mesh, self.reference_nodes, self.frames)
        self.bonds = [BondLayer(case, mesh, bond) for bond in mesh.bonds]
        stiffness = [block.stiffness for block in self.blocks]
        self._joining = [bond.stiffness() for bond in self.bonds]
        if len(mesh.ties):
            block = self.blocks[0]
            self._joining.append(shoulder_stiffness(mesh, block.basis, block.section[:, 0, 2, 2]))
        self.bare_stiffness = self.reduction.project(self._sum(stiffness, self._joining))
        """K without the springs of the supports."""
        self._kept: dict[tuple[str, int], Matrix] = {}
        self._reaches: dict[tuple[ReferenceNode | RelativeNode, int], sparse.csr_matrix] = {}
        self._stress_stiffnesses: dict[LoadState, ElementSum] = {}
        self._prestresses: dict[LoadState, CyclicMatrix] = {}

    def __reduce__(self) -> tuple[type, tuple[Case, ShellMesh]]:
        """Factorisations do not pickle, and the matrices are quicker to build than to send."""
        return type(self), (self.case, self.mesh)

    @property
    def dofs(self) -> int:
        """In one harmonic."""
        return self.reduction.size

    def stiffness(self, harmonic: int) -> Matrix:
        return self._keep("K", harmonic, lambda: self.on_springs(self.bare_stiffness, harmonic))

    def on_springs(self, stiffness: CyclicMatrix, harmonic: int, torque: float = 0.0) -> Matrix:
        """One harmonic of `bare_stiffness`, or of that with loads on it, with the springs added."""
        if harmonic > 1:  # No reference node moves.
            return stiffness.at(harmonic, diagonal=1.0)
        parts = self.on_reference_nodes(harmonic, self.springs()), self.torque_on_couplings(harmonic, torque)
        given = [part for part in parts if part is not None]
        return stiffness.at(harmonic, diagonal=1.0, plus=reduce(add, given) if given else None)

    def elastic_forces(self, harmonic: int, reduced: Array) -> Array:
        """`stiffness(harmonic) @ reduced`, by way of the strains.

        A tube thousands of radii long bends so easily that this drowns in the round-off of the matrix's
        entries, but not in that of the strains.
        """
        forces = self.nodal_forces(self.reduction.expand(harmonic, reduced))
        springs = self.on_reference_nodes(harmonic, self.springs())
        return self.reduction.restrict(harmonic, forces) + (0 if springs is None else springs @ reduced)

    def springs(self) -> dict[str, Array]:
        """The 6 x 6 stiffness of each reference node, and of each coupling, that has one."""
        nodes = (self.reference_nodes | self.relative_nodes).items()
        return {name: np.diag(node.stiffness) for name, node in nodes if node.stiffness.any()}

    def torque_on_couplings(self, harmonic: int, torque: float) -> sparse.csr_matrix | None:
        """Kg of the couplings between tubes. Each passes the torque about the bisector of its hubs' axes."""
        if harmonic > 1 or not (torque and self.case.cuts):
            return None
        directions, law = reference_directions(self.mesh.sectors, harmonic), np.zeros((6, 6))
        law[TILT, TILT[::-1]] = torque / 2, -torque / 2
        share = sparse.csr_matrix(directions.conj().T @ law @ directions / self.mesh.sectors)
        nodes = self.relative_nodes.values()
        half = reduce(
            add, (self._reach(n, harmonic) @ share @ self._reach(n.before, harmonic).conj().T for n in nodes)
        )
        return half + half.conj().T

    def masses(self) -> dict[str, Array]:
        """Each reference node's 6 x 6 inertia."""
        return {name: np.diag(node.inertia) for name, node in self.reference_nodes.items()}

    def mass(self, harmonic: int) -> Matrix:
        return self._keep(
            "M", harmonic, lambda: self._M.at(harmonic, plus=self.on_reference_nodes(harmonic, self.masses()))
        )

    @cached_property
    def nodal_area(self) -> Array:
        """The area that each node stands for."""
        area = np.zeros(len(self.mesh.points))
        for block in self.blocks:
            basis = block.basis
            np.add.at(area, basis.cells, np.abs(basis.dx @ shape_functions(basis.elem.lagrange, basis.X)[0]))
        return area

    def wall_inertia(self, tensor: Array) -> ElementSum:
        """The integral of rho u . tensor u over walls and bonds, as a matrix on sector vectors."""
        walls = [
            shell_mass.unassembled(block.basis, inertia=block.inertia, tensor=tensor) for block in self.blocks
        ]
        return self._sum(walls, [bond.inertia(tensor) for bond in self.bonds])

    @cached_property
    def wall_mass(self) -> ElementSum:
        return self.wall_inertia(np.eye(3))

    def reference_motion(self, name: str, harmonic: int, vectors: Array) -> Array:
        """A reference node's six components in a sector vector, or in columns of them."""
        node, directions = self.reference_nodes[name], reference_directions(self.mesh.sectors, harmonic)
        return directions @ node.fit(directions) @ vectors[node.dofs[:, :3].ravel()]

    def reference_energy(self, harmonic: int, vectors: Array, laws: Mapping[str, Array]) -> Array:
        """One sector's share of q^H law q over the reference nodes, between columns of sector vectors."""
        energy = np.zeros((vectors.shape[1],) * 2, dtype=complex)
        for name, law in laws.items():
            if harmonic < 2 and law.any():
                motion = self.reference_motion(name, harmonic, vectors)
                energy += motion.conj().T @ law @ motion / self.mesh.sectors
        return energy

    def state(self, loads: LoadState) -> Array:
        """The sector vector under static loads, with any bending moment in its `bending_direction`."""
        state = np.zeros(self.blocks[0].basis.N)
        for name, size in loads.sizes().items():
            turn = np.exp(-1j * loads.bending_direction) if name == "bending_moment" else 1.0
            state += size * (turn * self.unit_state(name)).real
        return state

    def unit_state(self, name: LoadName) -> Array:
        """The sector vector under one unit load."""
        if name in ("torque", "axial_force"):
            return self._under_end_loads[:, int(name == "axial_force")]
        if name == "bending_moment":
            return self._under_bending
        return self._under_spin if name == "speed" else self._under_temperature

    @cached_property
    def _under_bending(self) -> Array:
        """Under equal and opposite end moments. The real part stretches +y, and the imaginary part +z."""
        if (pinned := on_two_pins(self.case)) is not self.case:
            return ShellAssembly(pinned, self.mesh, self.laminates)._under_bending
        harmonic = int(self.mesh.sectors > 1)
        directions = reference_directions(self.mesh.sectors, harmonic)
        moment = directions.conj().T @ (0, 0, 0, 0, 1j, -1) / self.mesh.sectors
        loads = np.zeros(self.blocks[0].basis.N, dtype=complex)
        for end, sign in (("first", -1), ("second", 1)):
            node = self.reference_nodes[f"end_{end}"]
            loads[node.dofs[:, :3].ravel()] = sign * node.fit(directions).conj().T @ moment
        solve = stiffness_solver(self.stiffness(1)) if harmonic else self.solver
        return self.reduction.expand(harmonic, solve(self.reduction.restrict(harmonic, loads)))

    @cached_property
    def free_hoop_strain(self) -> Array:
        """Of the wall at each node, for 1 K."""
        hoop = np.zeros(len(self.mesh.points))
        for block in self.blocks:
            hoop[block.basis.cells] = np.concatenate([own.free[..., 1] for own in block.expansions]).mean(
                axis=1
            )[:, None]
        return hoop

    @cached_property
    def _under_temperature(self) -> Array:
        """For 1 K. A rigid end expands with the wall that it holds."""
        hoop, swelling = self.free_hoop_strain, np.zeros(self.blocks[0].basis.N)
        for name in ("end_first", "end_second", *rigid_rings(self.case)):
            node = self.reference_nodes[name]
            swelling[node.dofs[:, :3]] = hoop[node.ring.nodes, None] * node.arms
        return swelling - self._balanced(self.nodal_forces(swelling, 1.0))

    @cached_property
    def _under_end_loads(self) -> Array:
        """As columns: under a torque of 1 N m, and under a tension of 1 N."""
        name, sign = loaded_end(self.case)
        node, directions = self.reference_nodes[name], reference_directions(self.mesh.sectors, 0)
        loads = np.zeros((self.blocks[0].basis.N, 2))
        shares = (directions @ node.fit(directions))[[*TWIST, *SLIDE]].T
        loads[node.dofs[:, :3].ravel()] = sign * shares / self.mesh.sectors
        return self._end_deflection(loads)

    def _end_deflection(self, loads: Array) -> Array:
        return self.deflection(loads)

    @cached_property
    def lateral_inertia(self) -> ElementSum:
        """`wall_inertia` of the motion across the axis."""
        return self.wall_inertia(ACROSS)

    @cached_property
    def _under_spin(self) -> Array:
        """At 1 rad/s."""
        position = np.zeros((len(self.mesh.points), DOFS_PER_NODE))
        position[:, :3] = np.einsum("pij,pj->pi", self.frames, self.mesh.points @ ACROSS)
        return self._balanced(self.lateral_inertia @ position.ravel())

    def _balanced(self, load: Array) -> Array:
        """The response to loads that need no reactions, which a shaft with free ends can take too."""
        if anchor_end(self.case):
            return self.deflection(load)
        # The load is in balance, so a spring of 1 Hz stops a free shaft's drift and carries almost nothing.
        solve = stiffness_solver(self.stiffness(0) + 40.0 * self.mass(0))
        return self.reduction.expand(0, solve(self.reduction.restrict(0, load)))

    def deflection(self, loads: Array) -> Array:
        """The response to loads that are the same in every sector."""
        return self.reduction.expand(0, self.solver(self.reduction.restrict(0, loads)))

    def stress_stiffness(self, loads: LoadState) -> ElementSum:
        """Kg of the stresses under the loads, on sector vectors. The walls' elements come first."""
        if loads not in self._stress_stiffnesses:
            self._stress_stiffnesses[loads] = self._stress_stiffness(loads)
        return self._stress_stiffnesses[loads]

    def _stress_stiffness(self, loads: LoadState) -> ElementSum:
        state, heat = self.state(loads), loads.temperature_change
        walls = [
            shell_geometric_stiffness.unassembled(block.basis, forces=block.resultants(state, heat)[..., :3])
            for block in self.blocks
        ]
        discs = disc_prestress(self.case, self.reference_nodes, self.nodal_forces(state, heat))
        return reduce(add, walls) + ElementSum.diagonal(len(state), *discs)

    @cached_property
    def bending_envelope(self) -> CyclicMatrix:
        """Kg of half the largest membrane forces under 1 N m of bending, as tensions all the way around."""
        state, walls = self.unit_state("bending_moment"), []
        for block in self.blocks:
            along, around, shear = np.moveaxis(np.abs(block.resultants(state)[..., :3]), -1, 0)
            forces = np.stack([along + shear, around + shear, 0 * shear], axis=-1)
            walls.append(shell_geometric_stiffness.unassembled(block.basis, forces=forces))
        dofs, discs = disc_prestress(self.case, self.reference_nodes, self.nodal_forces(state))
        total = reduce(add, walls) + ElementSum.diagonal(len(state), dofs, np.abs(discs))
        return self.reduction.project(0.5 * total)

    def unit_loads(self, loads: LoadState) -> list[tuple[float, LoadState]]:
        """The size of each load, and a unit load of its kind."""
        terms = [
            (size, LoadState(**{name: 1.0})) for name, size in loads.without("bending_moment").sizes().items()
        ]
        if loads.bending_moment:
            assert self.mesh.sectors == 1, "A bending moment needs the whole mesh."
            moment = loads.bending_moment * np.exp(1j * loads.bending_direction)
            for size, direction in ((moment.real, 0.0), (moment.imag, np.pi / 2)):
                terms += [(size, LoadState(bending_moment=1.0, bending_direction=direction))] * bool(size)
        return terms

    def prestresses(self, loads: LoadState) -> Iterator[tuple[float, CyclicMatrix]]:
        """The terms of Kg: the size of each load, and Kg of a unit load of its kind."""
        for size, unit in self.unit_loads(loads):
            if unit not in self._prestresses:
                self._prestresses[unit] = self.reduction.project(self.stress_stiffness(unit))
            yield size, self._prestresses[unit]

    @cached_property
    def _M(self) -> CyclicMatrix:
        return self.reduction.project(self.wall_mass)

    @cached_property
    def solver(self) -> Solve:
        """The inverse of the stiffness in harmonic 0."""
        if self.mesh.sectors > 1 or not any(self.lateral_freedoms):
            return stiffness_solver(self.stiffness(0))
        # The loads are in balance, so a spring that stops the whole mesh from swinging carries nothing.
        springs, radius = self.springs(), self.case.segments[0].mean_radius
        anchor = springs.setdefault(f"end_{anchor_end(self.case)}", np.zeros((6, 6)))
        anchor[TILT, TILT] = self.blocks[0].section[0, 0, 0, 0] * radius**2
        return stiffness_solver(
            self.bare_stiffness.at(0, diagonal=1.0, plus=self.on_reference_nodes(0, springs))
        )

    def wall(self, patch: Patch, x: Array) -> PatchWall:
        """A patch's wall at the positions x."""
        return PatchWall.of(self.case, self.laminates, patch, x)

    def nodal_forces(self, vector: Array, temperature_change: float = 0.0) -> Array:
        forces = sum((matrix @ vector for matrix in self._joining), np.zeros_like(vector))
        for block in self.blocks:
            basis = block.basis
            resultants = block.resultants(vector, temperature_change) * basis.dx[..., None]
            strain = basis.operators.strain.reshape(basis.nelems, -1, basis.Nbfun)
            shares = resultants.reshape(basis.nelems, 1, -1) @ strain
            np.add.at(forces, basis.element_dofs.T.ravel(), shares.ravel())
        return forces

    def _sum(self, walls: list[ElementSum], others: list[sparse.csr_matrix]) -> ElementSum:
        return reduce(add, walls + [ElementSum(other.shape[0], rest=other) for other in others])

    def _keep(self, name: str, harmonic: int, build: Callable[[], Matrix]) -> Matrix:
        """Keep a harmonic's matrix for reuse, unless there are so many that they would fill the memory."""
        if (name, harmonic) in self._kept:
            return self._kept[name, harmonic]
        matrix = build()
        if len(self.reduction.harmonics) <= 4 or self.dofs * len(self.reduction.harmonics) < 30_000:
            self._kept[name, harmonic] = matrix
        return matrix

    def on_reference_nodes(self, harmonic: int, laws: Mapping[str, Array]) -> sparse.csr_matrix | None:
        """6 x 6 laws at the reference nodes, as one sector's share on a harmonic's DOFs."""
        total = None
        for name, law in laws.items():
            if harmonic > 1 or not law.any():
                continue
            directions = reference_directions(self.mesh.sectors, harmonic)
            share = directions.conj().T @ law @ directions / self.mesh.sectors
            if share.any():
                reach = self._reach(self.relative_nodes.get(name) or self.reference_nodes[name], harmonic)
                part = reach @ sparse.csr_matrix(share) @ reach.conj().T
                total = part if total is None else total + part
        return total

    def _reach(self, node: ReferenceNode | RelativeNode, harmonic: int) -> sparse.csr_matrix:
        """The loads on a harmonic's DOFs, as columns, of a unit load in each of a node's directions."""
        if (node, harmonic) not in self._reaches:
            directions = reference_directions(self.mesh.sectors, harmonic)
            spread = np.zeros((self.blocks[0].basis.N, directions.shape[1]), dtype=directions.dtype)
            spread[node.dofs[:, :3].ravel()] = node.fit(directions).conj().T
            self._reaches[node, harmonic] = sparse.csr_matrix(self.reduction.restrict(harmonic, spread))
        return self._reaches[node, harmonic]

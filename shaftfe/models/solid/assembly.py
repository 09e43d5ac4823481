"""A case and its section mesh, as the matrices and the static solutions of a solid of revolution."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, cached_property

import numpy as np
from scipy import sparse

from shaftfe.arrays import Array
from shaftfe.case import Case
from shaftfe.case.load_state import LoadName
from shaftfe.fem.banded import Matrix
from shaftfe.fem.factor import Solve, stiffness_solver
from shaftfe.fem.forms import Elements, ElementSum
from shaftfe.fem.revolved import Quadratic, RevolvedBasis
from shaftfe.fem.tensor_quad import TensorBasis
from shaftfe.laminate.thermal import wall_expansion
from shaftfe.mesh.geometry import hub_names
from shaftfe.mesh.section import ShaftSection
from shaftfe.models.restraint import ENDS, anchor_end, attachments, end_types, loaded_end, on_two_pins
from shaftfe.models.shell.walls import segment_laminates, sleeve_laminate
from shaftfe.models.solid.constraints import (
    Face,
    Faces,
    coupling_springs,
    make_reduction,
    step_links,
    straight_fit,
    touches,
)
from shaftfe.models.solid.layers import SectionMaterials, ply_groups

_RIGID = 1e4
"""How many times stiffer than the wall a spring is that stands for a constraint."""

Laws = Mapping[str, Array]
"""For each face, a value for each of the two rigid motions of harmonic 0, and of harmonic 1: (2, 2)."""


class SolidAssembly:
    """A *section vector* has u_x, u_theta and u_r at each node. `reduction` maps a harmonic's DOFs to it.

    `groups` is about the most layers that a wall is given; None keeps every ply.
    """

    def __init__(self, case: Case, mesh: ShaftSection, degree: int, groups: int | None) -> None:
        self.case, self.mesh, self.degree, self.groups = case, mesh, degree, groups
        self.laminates = segment_laminates(case)
        self.scalar = TensorBasis(mesh.points, mesh.cells, degree, 2)
        self.basis = RevolvedBasis(self.scalar)
        self.materials = SectionMaterials.of(case, mesh, self.basis)
        hooke = self.materials.hooke()
        self._moduli = (hooke[..., 0, 0] + hooke[..., 1, 1] + hooke[..., 5, 5]).mean(axis=1)
        finder = Faces(case, mesh, self.scalar, self._moduli)
        self.faces, steps = finder.named(), list(finder.steps())
        runs = [
            (i, run)
            for i, own in enumerate(self.laminates)
            for run in ply_groups(own, groups or len(own.plies))
        ]
        groupings = [finder.grouping(index, run) for index, run in runs if len(run) > 1]
        self.basis.merge([merged for merged, _ in groupings])
        links = [link for _, link in groupings]
        links += [link for pair in steps for link in step_links(*pair, self.scalar.positions)]
        self.reduction = make_reduction(case, self.scalar.positions, self.faces, links)
        self._shoulders = [self._shoulder(*pair) for pair in steps if not touches(*pair)]
        self.bare_stiffness = self.basis.stiffness(hooke)
        self.reduction.prepare([own.dofs for own in (self.bare_stiffness, *self._shoulders)])
        self.unit_state = cache(self._unit_state)
        self.unit_stresses = cache(self._unit_stresses)
        self.prestress = cache(self._prestress)

    def __reduce__(self) -> tuple[type, tuple[Case, ShaftSection, int, int | None]]:
        """Factorisations do not pickle, and the matrices are quicker to build than to send."""
        return type(self), (self.case, self.mesh, self.degree, self.groups)

    def matrix(self, elements: Elements, harmonic: int, laws: Laws, *, stiffness: bool = False) -> Matrix:
        """On a harmonic's DOFs. A `stiffness` includes the shoulders, and is 1 on constrained DOFs."""
        total = ElementSum(self.basis.N, (elements, *(self._shoulders_at(harmonic) if stiffness else ())))
        return self.reduction.matrix(harmonic, total, self.on_faces(harmonic, laws), float(stiffness))

    def stiffness(self, harmonic: int) -> Matrix:
        return self.matrix(self.bare_stiffness.at(harmonic), harmonic, self.springs, stiffness=True)

    def _shoulders_at(self, harmonic: int) -> tuple[Elements, ...]:
        return tuple(own.at(harmonic) for own in self._shoulders)

    def on_faces(self, harmonic: int, laws: Laws) -> sparse.csr_matrix | None:
        """Springs or inertias on the faces' rigid motions, as a matrix on a harmonic's DOFs."""
        parts = []
        for name, law in laws.items():
            if harmonic < 2 and law[harmonic].any():
                reach = sparse.csr_matrix(self.reduction.restrict(harmonic, self.face_loads(name, harmonic)))
                parts.append(reach @ sparse.diags(law[harmonic]) @ reach.conj().T)
        return sum(parts[1:], parts[0]) if parts else None

    def face_loads(self, name: str, harmonic: int) -> Array:
        """As columns, the section vectors of a unit load on each of a face's two rigid motions."""
        if name in self._pairs:
            before, after, share = self._pairs[name]
            return self.face_loads(after, harmonic) + share * self.face_loads(before, harmonic)
        face, fit = self.faces[name], self.faces[name].fit(harmonic)
        loads = np.zeros((self.basis.N, 2), dtype=fit.dtype)
        loads[face.dofs.ravel()] = fit.conj().T
        return loads

    @cached_property
    def _pairs(self) -> dict[str, tuple[str, str, complex]]:
        """Motions of a coupling's second hub plus a share of its first's, on which `Laws` may act too."""
        shares: dict[str, complex] = {"": -1, "_ahead": -1j, "_behind": 1j}
        return {
            f"coupling_{cut.number}{suffix}": (*hub_names(cut), share)
            for cut in self.case.cuts
            for suffix, share in shares.items()
        }

    @cached_property
    def springs(self) -> dict[str, Array]:
        """The lesser side of each. It counts twice in harmonic 1, which moves along y and z at once."""
        laws = {
            name: np.array([[0, 0], [2 * min(own.springs), 2 * own.angular_spring]], dtype=float)
            for name, own in attachments(self.case).items()
        }
        for cut in self.case.cuts:
            laws[f"coupling_{cut.number}"] = np.nan_to_num(coupling_springs(cut.coupling)) * [[1], [2]]
        for (
            end,
            coupling,
        ) in self.case.end_couplings.items():  # The end that takes the loads can slide and twist.
            laws[f"end_{end}"] += np.nan_to_num(coupling_springs(coupling)) * [
                [end == anchor_end(self.case)],
                [2],
            ]
        if (anchor := anchor_end(self.case)) and end_types(self.case)[anchor] == "diaphragm":
            laws[f"end_{anchor}"][0, 0] = (
                _RIGID * self.faces[f"end_{anchor}"].weights.sum() / self.case.length
            )
        return laws

    @cached_property
    def inertias(self) -> dict[str, Array]:
        return {
            name: np.array([[own.mass, own.polar], [2 * own.mass, 2 * own.diametral]])
            for name, own in attachments(self.case).items()
        }

    @cached_property
    def wall_mass(self) -> Elements:
        return self.basis.mass(self.materials.density)

    def nodal_forces(self, harmonic: int, vector: Array, temperature_change: float = 0.0) -> Array:
        stresses = self.materials.stresses(self.basis.strains(harmonic, vector), temperature_change)
        forces = self.basis.forces(harmonic, stresses)
        return forces + ElementSum(len(vector), self._shoulders_at(harmonic)) @ vector

    @cached_property
    def _solver(self) -> Solve:
        """Of harmonic 0. A spring of 1 Hz stops a free shaft's drift under loads that are in balance."""
        K = self.stiffness(0)
        return stiffness_solver(K if anchor_end(self.case) else K + 40.0 * self.matrix(self.wall_mass, 0, {}))

    def _deflection(self, loads: Array) -> Array:
        return self.reduction.expand(0, self._solver(self.reduction.restrict(0, loads)))

    def _unit_state(self, name: LoadName) -> Array:
        """The section vector under a unit load. That of bending is in harmonic 1, and the others in 0."""
        if name == "bending_moment":
            if (pinned := on_two_pins(self.case)) is not self.case:
                return SolidAssembly(pinned, self.mesh, self.degree, self.groups).unit_state(name)
            loads = 2j * (self.face_loads("end_second", 1) - self.face_loads("end_first", 1))[:, 1]
            solve = stiffness_solver(self.stiffness(1))
            return self.reduction.expand(1, solve(self.reduction.restrict(1, loads)))
        if name == "speed":
            pull = (self.materials.density * self.basis.r)[..., None] * (0, 0, 1)
            return self._deflection(self.basis.body_forces(pull))
        if name == "temperature_change":
            swelling = self._swelling()
            return swelling - self._deflection(self.nodal_forces(0, swelling, 1.0))
        end, sign = loaded_end(self.case)
        return self._deflection(sign * self.face_loads(end, 0)[:, int(name == "torque")])

    def _swelling(self) -> Array:
        """A rigid end or hub expands with the wall that it holds, through its thickness too."""
        case, swelling = self.case, np.zeros(self.basis.N)
        walls = {
            f"end_{end}": (sleeve_laminate(case, end) if end in case.joints else self.laminates[-side], side)
            for side, end in enumerate(ENDS)
        }
        for cut in case.cuts:
            for side, hub in zip((1, 0), hub_names(cut), strict=True):
                walls[hub] = self.laminates[cut.segment - side], side
        for name, (wall, side) in walls.items():
            face, own = self.faces[name], wall_expansion(wall, np.array(side), None, np.array(0))
            beyond = np.append(own.outward[:, 0], own.outward[-1, 1]) - own.free[1] * wall.z
            z = wall.z[0] + wall.thickness * (face.r - face.r.min()) / np.ptp(face.r)
            swelling[face.dofs[:, 2]] = own.free[1] * face.r + np.interp(z, wall.z, beyond)
        return swelling

    def _unit_stresses(self, name: LoadName) -> Array:
        """(cells, integration points, 6) in the materials' axes. Those of bending are complex amplitudes."""
        strains = self.basis.strains(int(name == "bending_moment"), self.unit_state(name))
        return self.materials.own_stresses(strains, float(name == "temperature_change"))

    def _prestress(self, name: LoadName) -> tuple[Quadratic, Laws]:
        """Kg of a unit load in harmonic 0, and that of the rigid discs, which hold the wall from swelling."""
        state, heat = self.unit_state(name), float(name == "temperature_change")
        stresses = self.materials.stresses(self.basis.strains(0, state), heat)
        forces, discs = self.nodal_forces(0, state, heat), dict[str, Array]()
        kinds = {f"end_{end}": kind for end, kind in end_types(self.case).items()}
        for cut in self.case.cuts:
            kinds |= dict.fromkeys(hub_names(cut), "pinned")
            # The torque passes about the bisector of the hubs' axes: a product of tilts, as two squares.
            square = np.array([[0, 0], [0, 0.5 * (name == "torque")]])
            discs |= {f"coupling_{cut.number}_ahead": square, f"coupling_{cut.number}_behind": -square}
        for ring, kind in kinds.items():
            face = self.faces[ring]
            turning = [[0, kind != "free"], [0, kind in ("pinned", "clamped")]]
            discs[ring] = -(forces[face.dofs[:, 2]] @ face.r) * np.array(turning, dtype=float)
        return self._geometric(stresses), discs

    @cached_property
    def bending_prestress(self) -> Quadratic:
        """Kg on the section, of the stresses that 1 N m of bending puts on the stretched side."""
        strains = self.basis.strains(1, self.unit_state("bending_moment"))
        return self._geometric(self.materials.stresses(strains, 0.0).real)

    def _geometric(self, stresses: Array) -> Quadratic:
        Kg = self.basis.geometric_stiffness(stresses)
        if self.materials.rubbery.any():
            return Kg.plus(1.0, self.basis.stiffness(self.materials.pressure_moduli(stresses)))
        return Kg

    def _shoulder(self, before: Face, after: Face) -> Quadratic:
        """What keeps a shoulder between two walls that do not touch from shearing in its own plane."""
        centre, (value, slope) = straight_fit(before)
        steady, turning = np.append(slope - value / centre, 0 * value), np.append(0 * value, value / centre)
        stiffness = 0.01 * _RIGID * before.weights.sum() * abs(after.r.mean() - centre)
        cross = np.outer(steady, turning)
        terms = np.outer(steady, steady), cross - cross.T, np.outer(turning, turning)
        return Quadratic(before.dofs[:, 1:].T.reshape(1, -1), stiffness * np.array(terms)[:, None])

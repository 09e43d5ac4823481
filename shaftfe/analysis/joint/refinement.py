"""The solid model of each joint, solved on two meshes or more. `joint` and `fatigue` both read it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shaftfe.analysis.job import Job
from shaftfe.case import Case
from shaftfe.mesh.joint.grid import joint_grid
from shaftfe.mesh.joint.mesh import joint_mesh
from shaftfe.mesh.joint.shape import JointShape
from shaftfe.models.joint.adherends import LayerStress, adherend_stresses
from shaftfe.models.joint.bond_line import PEEL, BondLine, bond_line
from shaftfe.models.joint.layers import Layers
from shaftfe.models.joint.loads import Load
from shaftfe.models.joint.solid import JointSolid, solve_joint

ROUND_MESHES = (1.0, 1.5, 2.2, 3.2)
SHAPED_MESHES = (0.7, 1.0)
"""The fineness of each mesh. A round joint stops at the first that meets the tolerance."""


@dataclass(frozen=True, eq=False)
class Solved:
    """One mesh's solution, with its stresses for the unit loads."""

    solid: JointSolid
    load: Load

    @cached_property
    def bonds(self) -> tuple[BondLine, ...]:
        return tuple(bond_line(self.solid, part) for part in self.solid.mesh.shape.bonds)

    @cached_property
    def adherends(self) -> tuple[LayerStress, ...]:
        return adherend_stresses(self.solid)

    @cached_property
    def headlines(self) -> dict[str, float]:
        stresses = np.concatenate([self.load.combine(line.unit).reshape(-1, 3) for line in self.bonds])
        return {
            "peak_shear_Pa": float(np.hypot(*stresses[:, 1:].T).max()),
            "peak_peel_Pa": max(0.0, float(stresses[:, PEEL].max())),
            "torsional_stiffness_Nm_per_rad": self.solid.torsional_stiffness,
        }

    def changes(self, coarser: Solved) -> dict[str, float]:
        """Of the headline values since a coarser mesh, as fractions.

        A peel that is slight beside the shear, and the round-off that is left where all parts expand alike,
        are not judged by their own size.
        """
        noise = 1e3 * abs(self.load.temperature_change)
        floors = {"peak_peel_Pa": self.headlines["peak_shear_Pa"] / 20}
        return {
            name: abs(value - coarser.headlines[name])
            / max(value, floors.get(name, 0.0), noise * name.endswith("Pa"))
            for name, value in self.headlines.items()
        }


def service_load(case: Case) -> Load:
    """The case's loads; 1 N m if it has none."""
    loads = case.loads
    load = Load(
        torque=loads.torque or 0.0,
        axial_force=loads.axial_force or 0.0,
        bending_moment=abs(loads.bending_moment or 0.0),
        temperature_change=loads.temperature_change or 0.0,
    )
    return Load(torque=1.0) if load == Load() else load


def _twin_of(case: Case, end: str) -> str:
    """The end whose solution serves this one: the first, where the two ends are alike."""
    if len(case.joints) < 2:
        return end
    first, second = (
        (
            joint.model_dump(
                exclude={"end", "flange_mass", "flange_polar_inertia", "flange_diametral_inertia"}
            ),
            tube.stack,
            tube.mean_radius,
        )
        for joint, tube in zip(case.joints.values(), (case.segments[0], case.segments[-1]), strict=True)
    )
    return "first" if first == second and not any(ply.is_steered for ply in first[1]) else end


def distinct_ends(case: Case) -> list[str]:
    """The ends that need a solution of their own."""
    return [end for end in case.joints if _twin_of(case, end) == end]


def solved_meshes(job: Job, end: str) -> tuple[Solved, ...]:
    """From coarse to fine. The last is the answer, and its change from the one before is the mesh error."""
    twin = _twin_of(job.case, end)
    return job.shared(("joint meshes", twin), lambda: _refine(job, twin))


def _refine(job: Job, end: str) -> tuple[Solved, ...]:
    case = job.case
    shape, load = JointShape.of(case, end), service_load(case)
    duty = case.fatigue.duty if case.fatigue else ()
    bending = bool(load.bending_moment or any(block.bending_amplitude for block in duty))
    # The finest round mesh costs as much as all the others, so it waits until a tolerance asks for it.
    meshes = SHAPED_MESHES if shape.sectors else ROUND_MESHES[: 4 if "tolerance" in case.mesh.given() else 3]
    joint_grid(shape, meshes[1] * shape.joint.refinement)  # Refuses too large a mesh before any work is done.
    found: list[Solved] = []
    for number, fineness in enumerate(meshes, 1):

        def report(text: str, number: int = number) -> None:
            if shape.sectors:
                job.progress(f"Joint at the {end} end, mesh {number} of {len(meshes)}: {text}")

        layers = Layers(case, joint_mesh(shape, fineness * shape.joint.refinement))
        found.append(Solved(solve_joint(layers, bending=bending, report=report), load))
        if number > 1 and _is_settled(found[-1].changes(found[-2]), case.mesh.tolerance):
            break
    return tuple(found)


def _is_settled(changes: dict[str, float], tolerance: float) -> bool:
    """Peel peaks within a bond's thickness of its end and settles slowly, so it is allowed ten times more."""
    return all(change <= tolerance * (10 if "peel" in name else 1) for name, change in changes.items())

"""The solid model of each joint, solved on two meshes or more. `joint` and `fatigue` both read it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from weakref import WeakKeyDictionary

import numpy as np

from shaftfe.analysis.job import Job
from shaftfe.analysis.refinement import Problem, Values, converge
from shaftfe.analysis.rotor import has_unbalance
from shaftfe.analysis.service_bending import bending_causes
from shaftfe.case import Case
from shaftfe.case.load_state import UNIT_TORQUE, LoadState
from shaftfe.mesh.fitting import detailed_shape
from shaftfe.mesh.joint.grid import joint_grid
from shaftfe.models.discretisation import Comparison, Discretisation, Waves
from shaftfe.models.footprint import joint_demand
from shaftfe.models.joint.adherends import LayerStress, LayerTrace, adherend_traces
from shaftfe.models.joint.bond_line import PEEL, BondLine, shaped_bond_line
from shaftfe.models.joint.loads import combine
from shaftfe.models.joint.revolved import RoundSolid
from shaftfe.models.joint.round_bond import round_bond_line
from shaftfe.models.joint.solving import JointSolid, solve_joint

ROUND_MESHES = (1.0, 1.5, 2.2, 3.2)
SHAPED_MESHES = (0.7, 1.0)
"""The fineness of each mesh. A round joint stops at the first that meets the tolerance."""

# The stresses under the unit loads serve every load case, for as long as their solid is in use.
_BONDS: WeakKeyDictionary[JointSolid, tuple[BondLine, ...]] = WeakKeyDictionary()
_TRACES: WeakKeyDictionary[JointSolid, tuple[LayerTrace, ...]] = WeakKeyDictionary()
_MEANS: WeakKeyDictionary[JointSolid, dict[float, tuple[LayerStress, ...]]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Solved:
    """One mesh's solution, with its stresses for the unit loads."""

    solid: JointSolid
    load: LoadState
    stretch: float = 1.0
    """Multiplies the joint's averaging length."""

    @property
    def bonds(self) -> tuple[BondLine, ...]:
        if (solid := self.solid) not in _BONDS:
            _BONDS[solid] = tuple(
                round_bond_line(solid, part)
                if isinstance(solid, RoundSolid)
                else shaped_bond_line(solid, part)
                for part in solid.mesh.shape.bonds
            )
        return _BONDS[solid]

    @property
    def adherends(self) -> tuple[LayerStress, ...]:
        if self.solid not in _TRACES:
            _TRACES[self.solid], _MEANS[self.solid] = adherend_traces(self.solid), {}
        means, length = _MEANS[self.solid], self.stretch * self.solid.mesh.shape.joint.averaging
        if length not in means:
            means[length] = tuple(trace.averaged(length) for trace in _TRACES[self.solid])
        return means[length]

    @cached_property
    def headlines(self) -> dict[str, float]:
        stresses = np.concatenate([combine(self.load, line.unit).reshape(-1, 3) for line in self.bonds])
        return {
            "peak_shear_Pa": float(np.hypot(*stresses[:, 1:].T).max()),
            "peak_peel_Pa": max(0.0, float(stresses[:, PEEL].max())),
            "torsional_stiffness_Nm_per_rad": self.solid.torsional_stiffness,
        }


@dataclass(frozen=True)
class _JointMesh(Discretisation[JointSolid]):
    """One of a joint's meshes. Its error is the change from the one before."""

    solid: Callable[[int], JointSolid]
    index: int
    count: int

    hint = "Raise joint.refinement."

    @property
    def model(self) -> JointSolid:
        return [self.solid(index) for index in range(self.index + 1)][-1]

    @property
    def description(self) -> str:
        return self.model.mesh.description

    def comparison(self, order: int) -> Comparison[JointSolid]:
        return Comparison(replace(self, index=self.index - 1))

    def finer(self, waves: Waves) -> _JointMesh | None:
        return replace(self, index=self.index + 1) if self.index + 1 < self.count else None


class _Peaks(Problem[JointSolid, Solved]):
    subject = "the joint's stresses"

    def __init__(self, load: LoadState) -> None:
        self._load = load
        self.solved: dict[JointSolid, Solved] = {}

    def solve(self, model: JointSolid) -> Solved:
        return self.solved.setdefault(model, Solved(model, self._load))

    def values(self, answer: Solved) -> Values:
        return answer.headlines

    def changes(self, coarse: Values, fine: Values) -> Values:
        return relative_changes(coarse, fine, self._load)

    def is_converged(self, errors: Values, tolerance: float) -> bool:
        """Peel peaks very near the bond's end and converges slowly, so it is allowed ten times more."""
        return all(error <= tolerance * (10 if "peel" in name else 1) for name, error in errors.items())


def relative_changes(coarse: Values, fine: Values, load: LoadState) -> dict[str, float]:
    """The relative change of each headline value from one mesh to the next.

    A peel that is slight beside the shear, and the round-off that is left where all parts expand alike,
    are not measured against their own size.
    """
    noise = 1e3 * abs(load.temperature_change)
    floors = {"peak_peel_Pa": fine["peak_shear_Pa"] / 20}
    return {
        name: abs(value - coarse[name]) / max(value, floors.get(name, 0.0), noise * name.endswith("Pa"))
        for name, value in fine.items()
    }


def twin_of(case: Case, end: str) -> str:
    """The end whose solution serves this one: the first, where the two ends are alike."""
    if len(case.joints) < 2:
        return end
    ignored = {"end", "flange_mass", "flange_polar_inertia", "flange_diametral_inertia"}
    first, second = (
        (
            {key: value for key, value in joint if key not in ignored},
            case.segment_at(side).stack,
            case.segment_at(side).mean_radius,
        )
        for side, joint in case.joints.items()
    )
    return "first" if first == second and not any(ply.is_steered for ply in first[1]) else end


def distinct_ends(case: Case) -> list[str]:
    """The ends that need a solution of their own."""
    return [end for end in case.joints if twin_of(case, end) == end]


def solved_meshes(job: Job, end: str, loads: LoadState) -> tuple[Solved, ...]:
    """From coarse to fine. The last is the answer. Without any load, it is for a torque of 1 N m."""
    case, twin, load = job.case, twin_of(job.case, end), loads.without("speed") or UNIT_TORQUE

    def refine() -> tuple[Solved, ...]:
        first, problem = _shared_mesh(job, end, load), _Peaks(load)
        converge(problem, first, case.mesh.tolerance)
        return tuple(problem.solved[first.solid(index)] for index in range(len(problem.solved)))

    return job.shared((Solved, twin, load), refine)


def finer_meshes(job: Job, end: str, loads: LoadState) -> Iterator[tuple[Solved, Solved]]:
    """The last two of `solved_meshes`, and then each finer pair that there is."""
    solved = solved_meshes(job, end, loads)
    (coarse, fine), first = solved[-2:], _shared_mesh(job, end, solved[-1].load)
    yield coarse, fine
    for index in range(len(solved), len(SHAPED_MESHES if fine.solid.mesh.shape.sectors else ROUND_MESHES)):
        coarse, fine = fine, Solved(first.solid(index), fine.load)
        yield coarse, fine


def _shared_mesh(job: Job, end: str, loads: LoadState) -> _JointMesh:
    twin, bending = twin_of(job.case, end), _is_bent(job, loads)
    return job.shared((_JointMesh, twin, bending), lambda: _first_mesh(job, twin, bending))


def check_size(job: Job, end: str, loads: LoadState) -> None:
    """Rejects a joint whose second mesh is too large, before any long work is done."""
    joint = job.case.joints[end]
    if joint.section != "round" or joint.refinement > 1:
        shape = detailed_shape(job.case, end)
        grid = joint_grid(shape, (SHAPED_MESHES if shape.sectors else ROUND_MESHES)[1] * joint.refinement)
        joint_demand(shape, grid, _is_bent(job, loads)).check()


def _is_bent(job: Job, loads: LoadState) -> bool:
    """Whether anything in the run needs the joint's solution under a bending moment."""
    case = job.case
    duty = case.fatigue.duty if case.fatigue else ()
    states = [loads, job.loads, *map(case.load_state, case.load_cases)]
    return (
        bool(bending_causes(case))
        or any(block.bending_amplitude for block in duty)
        or any(state.bending_moment or (state.speed and has_unbalance(case)) for state in states)
    )


def _first_mesh(job: Job, end: str, bending: bool) -> _JointMesh:
    case, shape = job.case, detailed_shape(job.case, end)
    meshes = SHAPED_MESHES if shape.sectors else ROUND_MESHES
    # The finest round mesh costs as much as all the others, so it waits until something asks for it.
    count = min(len(meshes), 4 if "tolerance" in case.mesh.given() else 3)

    @cache
    def solid(index: int) -> JointSolid:
        def report(text: str) -> None:
            job.progress(f"Joint at the {end} end, mesh {index + 1} of {max(count, index + 1)}: {text}")

        fineness, second = (meshes[own] * shape.joint.refinement for own in (index, 1))
        unlike = None if index else second  # The first mesh serves only the mesh error.
        return solve_joint(case, shape, fineness, bending=bending, unlike=unlike, report=report)

    return _JointMesh(solid, 1, count)

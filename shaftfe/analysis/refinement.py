"""Refining the shell until an answer's estimated mesh error is within the tolerance."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, TypeVar

from shaftfe.analysis.job import Job
from shaftfe.analysis.result import MeshLevel
from shaftfe.models.shell.model import ShellModel
from shaftfe.models.shell.plan import MeshPlan, automatic_plan, fixed_plan, sector_step
from shaftfe.models.shell.short_waves import ShortWaves, Waves
from shaftfe.models.shell.walls import segment_laminates
from shaftfe.unknowns import PER_NODE

Answer = TypeVar("Answer")
Values = Mapping[str, float]

_MANY_UNKNOWNS = 20_000


class Shells:
    """The shell models of one run. The analyses share them, and mostly ask for the same two."""

    def __init__(self, job: Job) -> None:
        self.case, self._progress = job.case, job.progress
        self.laminates = segment_laminates(job.case)
        self._models: dict[MeshPlan, ShellModel] = {}

    @classmethod
    def of(cls, job: Job) -> Shells:
        return job.shared("shells", lambda: cls(job))

    @cached_property
    def short_waves(self) -> ShortWaves:
        if self.case.mesh.file is not None:
            from shaftfe.analysis.imported_refinement import ImportedWaves

            return ImportedWaves(self.case, self.laminates)
        return ShortWaves(self.case, self.laminates)

    @cached_property
    def symmetric_plan(self) -> MeshPlan:
        """The first mesh of a refinement that uses all the symmetry there is."""
        return automatic_plan(self.case, self.laminates)

    @cached_property
    def first_plan(self) -> MeshPlan:
        if self.case.mesh.symmetry == "off":
            return automatic_plan(self.case, self.laminates, symmetry=False)
        return self.symmetric_plan

    def model(self, plan: MeshPlan) -> ShellModel:
        if plan not in self._models:
            mesh = plan.mesh(self.case)
            if (unknowns := PER_NODE * len(mesh.points)) > _MANY_UNKNOWNS:
                self._progress(f"Shell of {plan.describe()}, {unknowns:,} unknowns")
            self._models[plan] = ShellModel(self.case, mesh, self.laminates)
        return self._models[plan]


class Problem(ABC, Generic[Answer]):
    """Something to solve on a shell, whose answer is a few named numbers."""

    subject: str
    """What is solved for, in words that fit "The mesh error of ... is"."""
    order = 3
    """The power of the element size that the error is taken to fall with. In the limit it is 4."""

    @abstractmethod
    def solve(self, model: ShellModel) -> Answer:
        """The answer, verified on this mesh."""

    @abstractmethod
    def values(self, answer: Answer) -> Values:
        """The numbers whose mesh error counts."""

    def repeat(self, answer: Answer, model: ShellModel) -> Values:
        """The same numbers on another mesh. Knowing the answer may save work."""
        return self.values(self.solve(model))

    def waves(self, answer: Answer) -> Waves:
        """The shortest waves that a mesh must resolve before this answer can be believed."""
        return Waves()

    def headlines(self, answer: Answer, values: Values) -> Values:
        """The values to show in the record of convergence."""
        return values


@dataclass(frozen=True)
class Converged(Generic[Answer]):
    """An answer, the mesh that gave it, and each value's estimated relative error."""

    answer: Answer
    plan: MeshPlan | None
    """None for a mesh from the user's file."""
    model: ShellModel
    errors: Values
    """Empty where no second mesh could be afforded."""
    levels: tuple[MeshLevel, ...]
    warnings: tuple[str, ...] = ()


def converge(job: Job, problem: Problem[Answer], *, symmetric: bool = False) -> Converged[Answer]:
    """Solve on the user's mesh if the case fixes one, and otherwise on one that is fine enough.

    `symmetric` overrides `[mesh] symmetry`.
    """
    if job.case.mesh.file is not None:
        from shaftfe.analysis.imported_refinement import on_imported_mesh

        return on_imported_mesh(job, problem)
    shells = Shells.of(job)
    first = shells.symmetric_plan if symmetric else shells.first_plan
    fixed = fixed_plan(job.case, first)
    found = _refine(shells, problem, first) if fixed is None else _on_fixed_mesh(shells, problem, fixed)
    worst, tolerance = max(found.errors.values(), default=0.0), job.case.mesh.tolerance
    if worst <= tolerance or found.plan is None:
        return found
    mend = (
        "Raise mesh.along and mesh.around, or leave them out."
        if fixed
        else "A finer mesh would take long: to have one all the same, set mesh.along and mesh.around."
    )
    warning = (
        f"The mesh error of {problem.subject} is about {worst:.2%} on {found.plan.describe()}, "
        f"above the tolerance of {tolerance:.2%}. {mend}"
    )
    return replace(found, warnings=(*found.warnings, warning))


def _refine(shells: Shells, problem: Problem[Answer], plan: MeshPlan) -> Converged[Answer]:
    case, levels = shells.case, {}
    while True:
        model = shells.model(plan)
        answer = problem.solve(model)
        waves = problem.waves(answer)
        needed = plan.resolving(waves, sector_step(case))
        if needed != plan and needed.affordable():
            plan = needed
            continue
        values, coarse = problem.values(answer), plan.coarser()
        before = problem.repeat(answer, shells.model(coarse))
        errors = {
            name: _change(before.get(name), value) / (2**problem.order - 1) for name, value in values.items()
        }
        for mesh, found in ((coarse, before), (plan, values)):
            levels[mesh] = _level(mesh, shells.model(mesh), problem.headlines(answer, found))
        # More elements around are more harmonics to clear, so a round shaft gets only what its waves need.
        enough = 6 * max(waves.around, 2) / case.mesh.tolerance**0.25 if plan.sectors is None else math.inf
        if max(errors.values(), default=0.0) <= case.mesh.tolerance or not plan.finer(enough).affordable():
            warnings = () if needed == plan else (_unresolved(problem, plan, needed),)
            return Converged(answer, plan, model, errors, tuple(levels.values()), warnings)
        plan = plan.finer(enough)


def _unresolved(problem: Problem[Answer], plan: MeshPlan, needed: MeshPlan) -> str:
    return (
        f"The mesh of {plan.describe()} is too coarse for short waves that may govern {problem.subject}, "
        f"which could then be too high. It would take {needed.describe()}: set mesh.along and mesh.around."
    )


def _on_fixed_mesh(shells: Shells, problem: Problem[Answer], plan: MeshPlan) -> Converged[Answer]:
    """The error is the distance to a converged answer, from a finer mesh where one is affordable."""
    model = shells.model(plan)
    answer = problem.solve(model)
    start = shells.symmetric_plan
    while sum(start.counts) < 1.5 * sum(plan.counts) and start.finer(0).affordable():
        start = start.finer(0)
    while start.around < 1.5 * plan.around and replace(start, around=2 * start.around).affordable():
        start = replace(start, around=2 * start.around)
    reference = _refine(shells, problem, start)
    values, best = problem.values(answer), problem.values(reference.answer)
    if not values.keys() <= best.keys():
        best = {**problem.repeat(answer, reference.model), **best}
    errors = {
        name: _change(value, best.get(name)) + reference.errors.get(name, 0.0)
        for name, value in values.items()
    }
    levels = (
        _level(plan, model, problem.headlines(answer, values)),
        replace(reference.levels[-1], values=dict(problem.headlines(answer, best))),
    )
    return Converged(answer, plan, model, errors, levels, reference.warnings)


def _change(value: float | None, reference: float | None) -> float:
    """The relative difference. A value that one mesh lacks is wholly in doubt."""
    if value is not None and value == reference:
        return 0.0
    return abs(value / reference - 1) if value is not None and reference else 1.0


def _level(plan: MeshPlan, model: ShellModel, values: Values) -> MeshLevel:
    return MeshLevel(plan.describe(), model.unknowns, dict(values), (sum(plan.counts), plan.around))

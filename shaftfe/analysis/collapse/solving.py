"""One path, from the perfect shaft's mode to a capacity with its mesh error and its warnings."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from shaftfe.analysis.buckling_search import FACTOR, Growing
from shaftfe.analysis.collapse.problem import Collapse, Loading
from shaftfe.analysis.collapse.results import CollapsePath
from shaftfe.analysis.collapse.shapes import ImperfectionShape
from shaftfe.analysis.job import Job
from shaftfe.analysis.linear_margin import tension_ceiling
from shaftfe.analysis.refinement import Converged, converge
from shaftfe.analysis.result import MeshLevel
from shaftfe.analysis.shaft_results import BucklingMode
from shaftfe.message import Message, warning
from shaftfe.models.discretisation import Comparison, Discretisation, Waves
from shaftfe.models.restraint import on_two_pins
from shaftfe.models.shell.model import ShellModel

TOLERANCE = 0.01
"""On the capacity, unless the case gives `mesh.tolerance`."""

_MOST_ELEMENTS = 3000
"""In the sector that is solved. No larger mesh is taken unasked."""


class SolvedPath(NamedTuple):
    path: CollapsePath
    warnings: tuple[Message, ...] = ()
    levels: tuple[MeshLevel, ...] = ()
    model: ShellModel | None = None
    """Of the perfect shaft, on the mesh that gave the path."""


def solve_path(job: Job, loading: Loading) -> SolvedPath:
    """Solved once in a run."""
    return job.shared(("collapse", loading.growing, loading.held), lambda: _solve(job, loading))


def capacity_at(job: Job, loading: Loading, amplitude: float) -> CollapsePath:
    """With another amplitude, on the mesh that serves the case's own."""
    solved, (own, linear, _) = solve_path(job, loading), _linear(job, loading)
    if solved.model is None:
        return solved.path
    problem = Collapse(own, loading, ImperfectionShape(job.case, amplitude), linear, False)
    return replace(problem.solve(solved.model), shapes=None)


def _solve(job: Job, loading: Loading) -> SolvedPath:
    own, linear, mesh = _linear(job, loading)
    if not linear.load:
        text = "The loads that are held buckle the shaft by themselves, so it has no capacity under {name}."
        path = CollapsePath(load=0.0, linear_load=0.0, limited_by="bifurcation", motion=0.0)
        return SolvedPath(path, (warning("preload_buckles", text, name=loading.name),))
    shape, options = ImperfectionShape(job.case), job.case.mesh
    problem = Collapse(own, loading, shape, linear, True)
    tolerance = options.tolerance if "tolerance" in options.given() else TOLERANCE
    found = converge(problem, _Affordable(mesh, problem.sectors(mesh.model)), tolerance)
    path = replace(found.answer, mesh_error=found.errors.get("capacity"))
    warnings = [*_warnings(path, loading, shape), *found.warnings * (path.load is not None)]
    if own is not job and (linear.waves == 1 or job.case.supports.stiffness):
        text = (
            "A bending moment is uniform only between two pins, so the collapse under {name} is that without "
            "the clamps, springs and bearings. It may be far too low."
        )
        warnings.append(warning("collapse_on_pins", text, name=loading.name))
    return SolvedPath(path, (*_buckled(own, loading).warnings, *warnings), found.levels, found.model)


def _buckled(job: Job, loading: Loading) -> Converged[ShellModel, dict[str, BucklingMode]]:
    held = loading.held.without("speed")
    problem = Growing(job.source.short_waves, loading.growing, held, tension_ceiling(job, loading.growing))
    first = job.source.shell(symmetry=False if loading.bends else None)
    return job.shared(
        (Growing, loading.growing, held), lambda: converge(problem, first, job.case.mesh.tolerance)
    )


def _linear(job: Job, loading: Loading) -> tuple[Job, BucklingMode, Discretisation[ShellModel]]:
    """The job whose supports serve, the perfect shaft's mode, and the first mesh for the imperfect one."""
    if loading.bends and (pinned := on_two_pins(job.case)) is not job.case:
        job = job.shared("on two pins", lambda: Job(pinned, job.progress))
    found = _buckled(job, loading)
    mode, mesh = found.answer[FACTOR], found.mesh
    waves, shape = mode.waves or 0, ImperfectionShape(job.case)
    repeats = (shape.repeats(waves) or 1) if mesh.model.separates_waves else 1
    needed = Waves(around=math.ceil(4 * waves / 3), repeats=repeats)  # eight elements to a wave
    return job, mode, mesh.resolving(needed) or mesh


def _warnings(path: CollapsePath, loading: Loading, shape: ImperfectionShape) -> list[Message]:
    warnings, share = [], max(path.loads, default=0.0) / (path.linear_load or 1)
    if path.load is None:
        text = (
            "The path under {name} stopped converging, after it had reached {share:.0%} of the linear "
            "buckling load. That is no failure load, and the capacity is not known. Try another mesh."
        )
        warnings.append(warning("path_not_converged", text, name=loading.name, share=share))
    elif not path.converged:
        text = (
            "The path under {name} could not be followed beyond {twist:.3g}° of twist. Its capacity lies "
            "before that, and holds."
        )
        warnings.append(warning("path_incomplete", text, name=loading.name, twist=max(path.motions)))
    if shape.measured and shape.measured.waves < (path.waves or 0):
        text = (
            "The measured rings have too few points to show the {waves} waves in which the tube buckles "
            "under {name}, so the capacity may be too high. Measure {points} points or more on each ring."
        )
        waves = path.waves or 0
        warnings.append(
            warning("few_measured_points", text, name=loading.name, waves=waves, points=4 * waves)
        )
    return warnings


@dataclass(frozen=True)
class _Affordable(Discretisation[ShellModel]):
    """A mesh of the perfect shaft, without the neighbours whose imperfect sector would take too long."""

    mesh: Discretisation[ShellModel]
    sectors: int

    @property
    def model(self) -> ShellModel:
        return self.mesh.model

    @property
    def dofs(self) -> int:
        return self.model.dofs * self.model.mesh.sectors // math.gcd(self.sectors, self.model.mesh.sectors)

    @property
    def description(self) -> str:
        return self.mesh.description

    @property
    def hint(self) -> str:
        return self.mesh.hint

    @property
    def elements(self) -> tuple[int, int] | None:
        return self.mesh.elements

    def comparison(self, order: int) -> Comparison[ShellModel] | None:
        second = self.mesh.comparison(order)
        if second is None or (second.is_finer and not self._fits(second.mesh)):
            return None
        return replace(second, mesh=replace(self, mesh=second.mesh))

    def finer(self, waves: Waves) -> _Affordable | None:
        """A growing buckle has harmonics of its own waves, so the elements around are doubled too."""
        finer = self.mesh.finer(Waves(around=self.model.mesh.around))
        return replace(self, mesh=finer) if finer and self._fits(finer) else None

    def _fits(self, mesh: Discretisation[ShellModel]) -> bool:
        size = math.prod(mesh.elements) if mesh.elements else mesh.model.mesh.size
        return size <= _MOST_ELEMENTS * self.sectors

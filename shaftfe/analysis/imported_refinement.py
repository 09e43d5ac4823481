"""An answer on the user's own mesh, with its error from a second mesh."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from shaftfe.analysis.job import Job
from shaftfe.analysis.refinement import Answer, Converged, Problem, Shells, Values
from shaftfe.analysis.result import MeshLevel
from shaftfe.case import Case
from shaftfe.laminate import Laminate
from shaftfe.mesh.imported import imported_mesh, imported_shaft, patch_radii
from shaftfe.mesh.imported.shaft import Shaft
from shaftfe.mesh.shell_mesh import ShellMesh
from shaftfe.models.shell.model import ShellModel
from shaftfe.models.shell.short_waves import Dispersion, ShortWaves, Waves
from shaftfe.models.shell.walls import group_laminate
from shaftfe.unknowns import PER_NODE

SUBDIVIDED_UNKNOWNS = 200_000
"""The most unknowns that a mesh is subdivided to."""

_SCRIPT_UNKNOWNS = 100_000
"""The same for a script, which can be meshed more coarsely instead."""


class ImportedWaves(ShortWaves):
    """The dispersion relations of the walls of a mesh file, each at its least and its greatest radius."""

    def _dispersions(self, case: Case, laminates: tuple[Laminate, ...]) -> list[Dispersion]:
        mesh, walls = imported_mesh(case), []
        for patch in mesh.patches:
            laminate = group_laminate(case, patch.group.name) if patch.group else laminates[patch.segment]
            walls += [
                Dispersion(laminate, fraction, radius, case.length)
                for radius in patch_radii(mesh, patch)
                for fraction in ((0.0, 0.5, 1.0) if laminate.steered else (0.5,))
            ]
        return walls


def on_imported_mesh(job: Job, problem: Problem[Answer]) -> Converged[Answer]:
    shaft = job.shared(Shaft, lambda: imported_shaft(job.case))
    model = _model(job, shaft.mesh)
    answer = problem.solve(model)
    values, errors = problem.values(answer), {}
    found = [(model, values)]
    if (second := _second_mesh(shaft)) is not None:
        other = _model(job, second)
        found.append((other, problem.repeat(answer, other)))
        errors = _errors(values, found[1][1], len(second.points) / len(shaft.mesh.points))
    levels = tuple(
        MeshLevel(_describe(own.mesh, shaft), own.unknowns, dict(problem.headlines(answer, numbers)))
        for own, numbers in sorted(found, key=lambda level: level[0].unknowns)
    )
    warnings = (
        *_error_warnings(job.case, problem.subject, errors, model.unknowns),
        *_wave_warnings(shaft.mesh, problem.subject, problem.waves(answer)),
    )
    return Converged(answer, None, model, errors, levels, warnings)


def _model(job: Job, mesh: ShellMesh) -> ShellModel:
    def build() -> ShellModel:
        job.progress(f"Shell of {_count(mesh):,} elements, {PER_NODE * len(mesh.points):,} unknowns")
        return ShellModel(job.case, mesh, Shells.of(job).laminates)

    return job.shared(mesh, build)


def _second_mesh(shaft: Shaft) -> ShellMesh | None:
    subdivided = 4 * PER_NODE * len(shaft.mesh.points)
    if subdivided > _SCRIPT_UNKNOWNS and shaft.coarser is not None:
        return shaft.coarser
    return shaft.finer if subdivided <= SUBDIVIDED_UNKNOWNS else None


def _errors(values: Values, others: Values, growth: float) -> dict[str, float]:
    """The error is taken to fall as the square of the element size, so as the number of nodes grows.

    Stresses converge at that rate. Stiffness, buckling loads and frequencies converge faster.
    """
    factor = growth / abs(growth - 1)
    errors = dict.fromkeys(values, 1.0)
    for name in values.keys() & others.keys():
        finer = others[name] if growth > 1 else values[name]
        errors[name] = min(1.0, factor * abs(values[name] - others[name]) / max(abs(finer), 1e-300))
    return errors


def _count(mesh: ShellMesh) -> int:
    return sum(len(patch.cells) for patch in mesh.patches)


def _describe(mesh: ShellMesh, shaft: Shaft) -> str:
    kind = (
        "as given" if mesh is shaft.mesh else "subdivided" if _count(mesh) > _count(shaft.mesh) else "coarser"
    )
    return f"{_count(mesh)} elements, {kind}"


def _error_warnings(case: Case, subject: str, errors: Values, unknowns: int) -> Iterator[str]:
    if not errors:
        yield (
            f"The mesh error is not known: mesh.file has {unknowns:,} unknowns, too many to subdivide, and "
            "cannot be meshed more coarsely. Run a mesh with elements of twice the size, and compare."
        )
    elif (worst := max(errors.values())) > case.mesh.tolerance:
        # With so large a change, the second mesh is far from converged too.
        size = f"{worst:.0%} or more" if worst > 0.1 else f"about {worst:.2%}"
        yield (
            f"The mesh error of {subject} is {size} on mesh.file, above the tolerance of "
            f"{case.mesh.tolerance:.2%}. Use smaller elements there."
        )


def _wave_warnings(mesh: ShellMesh, subject: str, waves: Waves) -> Iterator[str]:
    """Two meshes can agree and both miss a short wave. It takes one element to a half wave to show it."""
    lengths = np.concatenate([np.ptp(mesh.points[patch.cells, 0], axis=1) for patch in mesh.patches])
    if np.average(lengths, weights=lengths) > waves.half_length or mesh.around < 2 * waves.around:
        longest_mm = 1e3 * waves.half_length / 2
        along = f", each at most {float(f'{longest_mm:.2g}'):g} mm long" if np.isfinite(longest_mm) else ""
        yield (
            f"mesh.file is too coarse for short waves that may govern {subject}, which could then be too "
            f"high. Use at least {max(4 * waves.around, mesh.around)} elements around{along}."
        )

"""A run's main values beside those of the solid of revolution.

A coarse solid screens each value of the shell. One that differs by over 1% is then solved on the fine solid.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

from shaftfe import Results
from shaftfe.analysis.buckling import torque_modes
from shaftfe.analysis.buckling_search import FORCE, Compression
from shaftfe.analysis.job import Job
from shaftfe.analysis.joint.results import JOINT_PARTS
from shaftfe.analysis.margin import Margin
from shaftfe.analysis.margins import METHODS, margins_of
from shaftfe.analysis.model_choice import model_name, no_solid
from shaftfe.analysis.refinement import converge
from shaftfe.analysis.shaft_results import Mode, StaticResult
from shaftfe.analysis.static import free_length_strength
from shaftfe.analysis.threads import one_thread
from shaftfe.analysis.tube_jobs import tube_jobs
from shaftfe.analysis.vibration import listed_modes, solid_modes
from shaftfe.case.load_state import NO_LOADS
from shaftfe.message import Message
from shaftfe.models.solid import meshes

COARSE, FINE = (4, 3), (7, 8)
"""The degree along the shaft, and the layers that plies share in eigenproblems. The default has 5 and 6."""
SCREEN = 0.01
_CAUSES = {"thick_wall", "thick_sleeve", "mesh_error", "short_waves", "fibres_kink", "beam_instead"}
_CAUSES |= {"shell_force", "shell_strength", "shell_strength_low", "shell_reserve_low", "large_bending"}
_CAUSES |= {"joint_mesh_error"}

Values = dict[str, float]


class Found(NamedTuple):
    values: Values
    causes: list[str]
    """The codes of the messages that say why the values may be off."""


class Compared(NamedTuple):
    model: str
    """That of the default run."""
    fine: bool
    """Whether the fine solid gave the reference."""
    errors: Values
    """The default's value over the solid's, less one. A mode that the default lacks has 1."""
    causes: list[str]


def compare(results: Results, *, thorough: bool) -> dict[str, Compared]:
    """If `thorough`, it adds the buckling force and the joints, and checks the default's own solid."""
    case, compared = results.case, {}
    if no_solid(Job(case).source):
        return {}
    jobs = {size: Job(case.replace(mesh=case.mesh.replace(model="solid"))) for size in (COARSE, FINE)}
    for name, model, ours, solve in _subjects(results, thorough):
        for size in {"shell": (COARSE, FINE), "solid": (FINE,) * thorough}.get(model, ()):
            with _solid_of(*size):
                exact = solve(jobs[size])
            if {"short_waves", "large_bending"} & {*exact.causes} - {*ours.causes}:  # It is no reference.
                break
            errors = _errors(ours.values, exact.values)
            compared[name] = Compared(model, size == FINE, errors, ours.causes)
            if ours.causes or max(map(abs, errors.values()), default=0.0) <= SCREEN:
                break
    return compared | (compare_joints(results) if thorough else {})


def compare_joints(results: Results) -> dict[str, Compared]:
    """The joints' reserve factors, beside those on meshes that are twice as fine."""
    case = results.case
    ours = [own for own in results.load_cases[0].margins if own.mode in JOINT_PARTS and own.reserve_factor]
    if not ours:
        return {}
    finer = case.replace(joint=[joint.replace(refinement=2.0) for joint in case.joint])
    with one_thread():
        exact = {
            own.mode: own.reserve_factor
            for own in margins_of(Job(finer), METHODS[2], results.load_cases[0].loads)
        }
    return {
        f"{own.mode.replace('_', ' ')} reserve factor": Compared(
            "joint", True, _errors({"factor": own.factor}, {"factor": exact[own.mode]}), _causes(own.warnings)
        )
        for own in ours
    }


@contextmanager
def _solid_of(degree: int, layers: int) -> Iterator[None]:
    """Every solid has this size, and no second mesh. It is still refined for the waves that it must show."""
    with (
        one_thread(),
        patch.multiple(meshes, DEGREE=degree, _GROUPS=layers),
        patch.object(meshes.SolidMesh, "comparison", lambda *_: None),
    ):
        yield


def _subjects(results: Results, thorough: bool) -> Iterator[tuple[str, str, Found, Callable[[Job], Found]]]:
    """Each subject's name, the default's model and values, and how to find them on another model."""
    if "static" in results.analyses:
        static = results.static
        yield "stiffness", static.model, _stiffness(static), lambda job: _stiffness(_static(job))
        yield "strength", static.model, _strength(static), lambda job: _strength(_static(job))
    modal = results.modal
    ours = _frequencies(modal.solid or modal.shell or (), modal.warnings)
    yield "frequencies", modal.model, ours, _solid_frequencies
    if "buckling" in results.analyses:
        own = results.buckling
        torques = {"positive": own.positive.load, "negative": own.negative.load}
        yield "buckling torque", own.model, Found(torques, _causes(own.warnings)), _torques
        if thorough:
            force = Found({"force": own.compression.load}, _causes([*own.warnings, *own.notes]))
            yield "buckling force", own.model, force, _force
    job = Job(results.case)
    for index, mode in enumerate(("ply", "buckling")):
        margin = next(own for own in results.load_cases[0].margins if own.mode == mode)
        if margin.reserve_factor:
            served = job if mode == "ply" else tube_jobs(job)[(margin.tube or 1) - 1].job
            model = model_name(served, buckling=mode == "buckling")
            yield f"{mode} reserve factor", model, _reserve(margin), partial(_solid_reserve, index=index)


def _errors(ours: Values, exact: Values) -> Values:
    """A mode that only the solid has counts if it lies clearly below the highest that the default lists."""
    errors = {name: ours[name] / value - 1 for name, value in exact.items() if name in ours and value}
    top = max(ours.values(), default=0.0) / (1 + 2 * SCREEN)
    return errors | {name: 1.0 for name, value in exact.items() if name not in ours and 0 < value < top}


def _causes(messages: Iterable[Message]) -> list[str]:
    return sorted({own.code for own in messages} & _CAUSES)


def _static(job: Job) -> StaticResult:
    return free_length_strength(job, job.loads)


def _stiffness(result: StaticResult) -> Found:
    return Found({"stiffness": result.torsional_stiffness_Nm_per_rad}, _causes(result.warnings))


def _strength(result: StaticResult) -> Found:
    sides = {side: own.torque_Nm for side in ("positive", "negative") if (own := getattr(result, side))}
    return Found(sides, _causes([*result.warnings, *result.notes]))


def _frequencies(modes: Iterable[Mode], warnings: Iterable[Message]) -> Found:
    """Each is named by its wave number, and by its place among the modes with that number."""
    values: Values = {}
    for mode in (own for own in modes if own.kind != "rigid"):
        place = 1 + sum(name.startswith(f"{mode.waves} waves") for name in values)
        values[f"{mode.waves} waves, mode {place}"] = mode.frequency_Hz
    return Found(values, _causes(warnings))


def _solid_frequencies(job: Job) -> Found:
    found = solid_modes(job)
    return _frequencies(listed_modes(found), found.warnings)


def _torques(job: Job) -> Found:
    positive, negative = torque_modes(job, job.loads)
    return Found({"positive": positive.load, "negative": negative.load}, [])


def _force(job: Job) -> Found:
    found = converge(Compression(job.source.short_waves, NO_LOADS), job.solid(grouped=True), 1.0)
    return Found({"force": found.values[FORCE]}, _causes(found.warnings))


def _reserve(margin: Margin) -> Found:
    """A lower bound says that it is one. It is no reference, just as a solid that misses short waves."""
    bound = ["short_waves"] * margin.at_least
    return Found({"factor": margin.reserve_factor or 0.0}, _causes(margin.warnings + margin.notes) + bound)


def _solid_reserve(job: Job, index: int) -> Found:
    case = job.case
    return _reserve(margins_of(job, METHODS[index], case.load_state(case.load_cases[0]))[0])

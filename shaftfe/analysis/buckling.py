"""Linear buckling under torque in each direction, and under compression."""

from __future__ import annotations

from dataclasses import replace

from shaftfe.analysis import static
from shaftfe.analysis.buckling_search import FORCE, NEGATIVE, POSITIVE, Compression, Modes, Torque
from shaftfe.analysis.checks.buckling import buckling_checks, cardan_warnings
from shaftfe.analysis.checks.evaluate import leaving_out
from shaftfe.analysis.job import Analysis, Job
from shaftfe.analysis.knock_down import with_knock_down
from shaftfe.analysis.model_choice import choose_model, model_notes
from shaftfe.analysis.refinement import Converged, converge
from shaftfe.analysis.shaft_results import BucklingMode, BucklingResult
from shaftfe.analysis.slight_bending import slightly_bent
from shaftfe.analysis.tube_jobs import tube_jobs
from shaftfe.case.load_state import MECHANICAL, LoadState
from shaftfe.message import note, warning
from shaftfe.models.discretisation import Discretisation
from shaftfe.models.model import Model
from shaftfe.models.restraint import lateral_freedoms

IMPERFECTION = note(
    "perfect_tube",
    "These are linear buckling loads of a perfect tube. A real, imperfect tube buckles somewhat below the "
    "linear torque, and can buckle far below the linear force where its wall buckles in compression.",
)
_COLUMN_ONLY = note(
    "beam_buckling",
    "A beam buckles only as a whole, with one wave. It does not see the wall buckle or yield.",
)


def missing(job: Job) -> str | None:
    if reason := static.missing(job):
        return reason
    if any(lateral_freedoms(job.case)):
        return (
            "the shaft can swing about its one supported end, so any load topples it: "
            "clamp that end in supports.ends, support the other, or add a [[bearing]]"
        )
    return None


def _solve(job: Job, loads: LoadState) -> BucklingResult:
    mesh, warnings = choose_model(job, buckling=True)
    result = solve_buckling(job, mesh, loads)
    cardan = [text for tube in tube_jobs(job) for text in cardan_warnings(tube.job.case, loads, result)]
    result = replace(
        result,
        checks=leaving_out(buckling_checks(job.case, loads, result), loads, "buckling"),
        warnings=(*warnings, *result.warnings, *dict.fromkeys(cardan)),
        notes=(*model_notes(job, buckling=True), *[_COLUMN_ONLY] * (result.model == "beam"), IMPERFECTION),
    )
    weakened = loads.axial_force < 0 or loads.bending_moment
    unloaded = job.result(BUCKLING, loads.only("temperature_change")) if weakened else None
    return with_knock_down(job, result, loads, unloaded)


BUCKLING: Analysis[BucklingResult] = Analysis(
    "buckling", (*MECHANICAL, "temperature_change"), _solve, missing
)


def solve_buckling(job: Job, mesh: Discretisation[Model], loads: LoadState) -> BucklingResult:
    """The result of one model, refined from the given mesh, without cross-checks."""
    short_waves, tolerance = job.source.short_waves, job.case.mesh.tolerance
    force = converge(Compression(short_waves, loads.only("temperature_change")), mesh, tolerance)
    compression = replace(force.answer[FORCE], mesh_error=force.errors.get(FORCE))
    warnings, levels = force.warnings, force.levels
    if -loads.axial_force >= 0.999 * compression.load:
        positive = negative = replace(compression, load=0.0)
        text = (
            "loads.axial_force alone buckles the shaft, which carries {force:force} of compression, so it "
            "can carry no torque."
        )
        warnings += (warning("preload_buckles", text, force=compression.load),)
    else:
        torque = _under_torque(job, mesh, loads)
        positive, negative = _sides(torque)
        warnings, levels = (*torque.warnings, *warnings), (*torque.levels, *levels)
    return BucklingResult(
        model=force.model.name,
        positive=positive,
        negative=negative,
        compression=compression,
        torque_Nm=loads.torque if job.case.loads.has_torque else None,
        axial_force_N=loads.axial_force,
        warnings=warnings,
        convergence=levels,
    )


def torque_modes(job: Job, loads: LoadState) -> tuple[BucklingMode, BucklingMode]:
    """The analysis' two torques with the case's knock-down, without the work that only the rest needs."""
    taken = job.taken(BUCKLING, loads)
    # Compression and temperature may buckle the shaft on their own, which the whole analysis finds out.
    may_buckle = taken.axial_force < 0 or taken.temperature_change
    if may_buckle or job.case.buckling.knock_down or job.known(BUCKLING, loads):
        result = job.result(BUCKLING, loads)
        positive, negative = (
            replace(getattr(result, side), load=result.evaluated(side)) for side in ("positive", "negative")
        )
        return positive, negative
    mesh = choose_model(job, buckling=True)[0]
    return job.shared((torque_modes, taken), lambda: _sides(_under_torque(job, mesh, taken)))


def _under_torque(job: Job, mesh: Discretisation[Model], loads: LoadState) -> Converged[Model, Modes]:
    short_waves, tolerance = job.source.short_waves, job.case.mesh.tolerance
    if mesh.model.buckling_when_bent == "coupled harmonics":
        return converge(Torque(short_waves, loads.without("torque")), mesh, tolerance)
    straight = converge(Torque(short_waves, loads.without("torque", "bending_moment")), mesh, tolerance)
    if not (loads.bending_moment and straight.model.buckling_when_bent):
        return straight
    bent = Torque(short_waves, loads.without("torque"), straight.answer)
    whole = choose_model(job, buckling=True, whole=True)[0]
    return slightly_bent(bent, straight, tolerance) or converge(bent, whole, tolerance)


def _sides(torque: Converged[Model, Modes]) -> tuple[BucklingMode, BucklingMode]:
    positive, negative = (
        replace(torque.answer[name], mesh_error=torque.errors.get(name)) for name in (POSITIVE, NEGATIVE)
    )
    return positive, negative

"""The spinning shell: travelling waves, hoop stress, and what the loads do to the frequencies."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from shaftfe.analysis import thickness
from shaftfe.analysis.checks.spin import spin_checks
from shaftfe.analysis.job import Job
from shaftfe.analysis.refinement import Converged, Shells
from shaftfe.analysis.shell_modes import Spectrum, rigid_roots, shell_modes
from shaftfe.analysis.shell_stresses import TubeStresses
from shaftfe.analysis.spin_results import SpinResult, TravellingMode
from shaftfe.arrays import Array
from shaftfe.case import Case
from shaftfe.fem.banded import Matrix
from shaftfe.fem.eigen import lowest_roots
from shaftfe.fem.factor import is_definite
from shaftfe.mesh.shell import natural_sectors
from shaftfe.models.shell.model import ShellModel
from shaftfe.models.shell.spinning import SpinningShell, SpinningWaves


def missing(case: Case) -> str | None:
    if case.loads.speed is None:
        return 'give loads.speed ("0 rpm" shows the effect of the loads alone)'
    if not thickness.shell_serves(case):
        return "the wall is too thick for the shell; `rotor` has the whirl frequencies"
    if case.mesh.file is not None or natural_sectors(case):
        return "it needs a round shaft meshed by shaftfe, without mesh.file or a shaped joint.section"
    if any(len(set(bearing.stiffness)) > 1 for bearing in case.bearings):
        return "it needs each bearing.stiffness to be the same in y and z; `rotor` has no such limit"
    return None


@dataclass(frozen=True)
class _Loads:
    """The loads that act on the frequencies, and what is known of the buckling that they approach."""

    torque: float = 0.0
    force: float = 0.0
    buckling_waves: int = 1
    buckling_error: float = 0.0
    warnings: tuple[str, ...] = ()

    def stiffness(self, model: ShellModel, harmonic: int) -> Matrix:
        K = model.stiffness(harmonic)
        if self.torque:
            K = K + self.torque * model.per_torque.at(harmonic)
        return K + self.force * model.per_tension.at(harmonic) if self.force else K


def analyse(job: Job) -> SpinResult:
    case, speed = job.case, job.case.loads.speed or 0.0
    found = shell_modes(job, symmetric=True)
    model, shell, loads = found.model, SpinningShell(found.model), _loads(job, found.model)
    modes: list[TravellingMode] = []
    reduced: list[tuple[SpinningWaves, range]] = []
    warnings = [*thickness.thick_wall_warnings(case), *found.warnings, *loads.warnings]
    for harmonic, rest in _chosen(found, loads.buckling_waves).items():
        rigid = rigid_roots(model, harmonic)
        span, scale = range(rigid, rigid + len(rest)), (2 * math.pi * rest[-1][0]) ** 2
        waves, roots = shell.solve(harmonic, loads.stiffness(model, harmonic), span, speed, scale)
        reduced.append((waves, span))
        for mode, (frequency, error), pair in zip(span, rest, roots, strict=True):
            modes.append(_travelling(waves, mode, pair, speed, frequency, error, loads.buckling_error))
        if np.any(np.abs(roots.imag) > 1e-3 * waves.at_rest[span, None]):
            warnings.append(
                f"At this speed and load a mode with {harmonic} waves around grows even without damping."
            )
    order = np.argsort([mode.rest_Hz for mode in modes])
    stresses = TubeStresses(model, Shells.of(job).laminates)
    state = spun = speed**2 * shell.centrifugal_state
    if loads.torque or loads.force:
        state = spun + loads.torque * model.unit_states[0] + loads.force * model.unit_states[1]
    indices = [ply.failure_index for ply in stresses.by_ply(state)]
    index = None if None in indices else max(filter(None, indices), default=0.0)
    if index and index >= 1:
        warnings.append(f"The spin and the loads together break a ply: its failure index is {index:.3g}.")
    result = SpinResult(
        speed=speed,
        torque_Nm=loads.torque,
        axial_force_N=loads.force,
        hoop_stress_Pa=stresses.mean_hoop_stress(spun),
        failure_index=index,
        modes=tuple(modes[i] for i in order),
        branches=partial(_branches, reduced, order),
        warnings=tuple(warnings),
    )
    return replace(result, checks=spin_checks(case, result))


def _branches(reduced: list[tuple[SpinningWaves, range]], order: Array, spin: float) -> Array:
    return np.vstack([waves.from_ground(spin, waves.roots(spin, span)[0]) for waves, span in reduced])[order]


def _loads(job: Job, model: ShellModel) -> _Loads:
    torque, force = job.case.loads.torque or 0.0, job.case.loads.axial_force or 0.0
    if not torque and not force:
        return _Loads()
    without = "so the frequencies at speed are given without the torque and the axial force."
    if job.missing("buckling"):
        return _Loads(warnings=(f"The supports cannot react the loads, {without}",))
    buckling = job.result("buckling")
    critical = buckling.compression if not torque else buckling.positive if torque > 0 else buckling.negative
    loads = _Loads(torque, force, max(critical.waves, 1), critical.mesh_error)
    if (abs(torque) if torque else -force) >= critical.load or not all(
        is_definite(loads.stiffness(model, harmonic)) for harmonic in model.reduction.harmonics
    ):
        return _Loads(warnings=(f"The loads buckle the shaft, {without}",))
    return loads


def _chosen(found: Converged[Spectrum], buckling_waves: int) -> dict[int, list[tuple[float, float]]]:
    """By harmonic, the frequency at rest and the mesh error of the modes to follow.

    They are the lowest ones, the first bending and ring modes, and the first with the buckling mode's waves.
    """
    model = found.model
    chosen: dict[int, list[tuple[float, float]]] = {}
    seen: Counter[str] = Counter()
    for name, mode in found.answer.modes.items():
        if not mode.waves:
            continue
        wanted = seen.total() < model.case.modal.modes or not seen[mode.kind]
        if wanted or (mode.waves == buckling_waves and buckling_waves not in chosen):
            chosen.setdefault(mode.waves, []).append((mode.frequency_Hz, found.errors[name]))
        seen[mode.kind] += 1
    if buckling_waves not in chosen and 2 * buckling_waves < model.mesh.sectors:
        root = lowest_roots(model.stiffness(buckling_waves), model.mass(buckling_waves), 1)[0]
        chosen[buckling_waves] = [(math.sqrt(root.value) / (2 * math.pi), max(found.errors.values()))]
    return {waves: rest for waves, rest in chosen.items() if not model.reduction.is_real(waves)}


def _travelling(
    waves: SpinningWaves, index: int, roots: Array, speed: float, rest: float, error: float, load_error: float
) -> TravellingMode:
    loaded = float(waves.at_rest[index]) / (2 * math.pi)
    forward, backward = waves.from_ground(speed, roots).tolist()
    in_wall = waves.from_ground(0.0, roots).tolist()
    return TravellingMode(
        kind="bending" if waves.waves == 1 else "ring",
        waves=waves.waves,
        rest_Hz=rest,
        loaded_Hz=loaded,
        forward_Hz=forward,
        backward_Hz=backward,
        forward_in_wall_Hz=in_wall[0],
        backward_in_wall_Hz=in_wall[1],
        # What the loads take from the squared frequency is as uncertain as the buckling load.
        mesh_error=min(1.0, error + load_error * abs((rest / loaded) ** 2 - 1)),
    )

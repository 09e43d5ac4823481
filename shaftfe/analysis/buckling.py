"""Linear buckling under torque in each direction, and under compression."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

from shaftfe.analysis import thickness
from shaftfe.analysis.checks.buckling import buckling_checks, cardan_warnings
from shaftfe.analysis.job import Job
from shaftfe.analysis.refinement import Converged, Problem, Shells, Values, converge
from shaftfe.analysis.shaft_results import BucklingMode, BucklingResult
from shaftfe.arrays import Array
from shaftfe.case import Case
from shaftfe.fem.banded import Matrix
from shaftfe.fem.eigen import GAP, clear_below, lowest_root
from shaftfe.fem.factor import is_definite
from shaftfe.models.restraint import anchor_end, lateral_freedoms
from shaftfe.models.shell.fields import ShellShape
from shaftfe.models.shell.model import ShellModel
from shaftfe.models.shell.naming import harmonic_of, waves_around
from shaftfe.models.shell.short_waves import Dispersion, ShortWaves, Waves

IMPERFECTION = (
    "These are linear buckling loads of a perfect tube. A real, imperfect tube buckles somewhat below the "
    "linear torque, and can buckle far below the linear force where its wall buckles in compression."
)

_SIGNS = {"positive_torque_Nm": 1, "negative_torque_Nm": -1}
_FORCE = "compression_N"


def missing(case: Case) -> str | None:
    if anchor_end(case) is None:
        return (
            'no end is supported to react the loads: set supports.ends, for example to ["pinned", "pinned"]'
        )
    if any(lateral_freedoms(case)):
        return (
            "the shaft can swing about its one supported end, so any load topples it: "
            "clamp that end in supports.ends, support the other, or add a [[bearing]]"
        )
    return None


def analyse(job: Job) -> BucklingResult:
    case = job.case
    if thickness.shell_buckles(case):
        result = _on_shell(job)
    else:
        from shaftfe.analysis.beam import beam_buckling

        result = beam_buckling(job)
        result = replace(result, warnings=(*thickness.beam_instead(case), *result.warnings))
    return replace(
        result,
        checks=buckling_checks(case, result),
        warnings=(*result.warnings, *_overload_warnings(result), *cardan_warnings(case, result)),
        notes=(*result.notes, IMPERFECTION),
    )


@dataclass(frozen=True)
class _Critical:
    load: float
    waves: int
    shape: ShellShape | None


_Loads = dict[str, _Critical]
_Pencil = Callable[[int], tuple[Matrix, Matrix]]


def _on_shell(job: Job) -> BucklingResult:
    case, short_waves = job.case, Shells.of(job).short_waves
    held = case.loads.axial_force or 0.0
    force = converge(job, _Compression(short_waves))
    compression = _mode(force, _FORCE)
    warnings, levels = force.warnings, force.levels
    if -held >= compression.load * (1 - 10 * GAP):
        positive = negative = replace(compression, load=0.0)
    else:
        torque = converge(job, _Torque(short_waves, held))
        positive, negative = (_mode(torque, name) for name in _SIGNS)
        warnings, levels = (*torque.warnings, *warnings), (*torque.levels, *levels)
    return BucklingResult(
        model="shell",
        positive=positive,
        negative=negative,
        compression=compression,
        torque_Nm=case.loads.torque,
        axial_force_N=held,
        warnings=(*thickness.thick_wall_warnings(case), *warnings),
        convergence=levels,
    )


def _mode(found: Converged[_Loads], name: str) -> BucklingMode:
    critical = found.answer[name]
    return BucklingMode(critical.load, critical.waves, found.errors.get(name), critical.shape)


def _overload_warnings(result: BucklingResult) -> tuple[str, ...]:
    if result.compression and result.weaker_torque_Nm == 0:
        return (
            f"loads.axial_force alone buckles the shaft, which bears {result.compression.load:.4g} N of "
            "compression, so it can carry no torque.",
        )
    return ()


class _Buckling(Problem[_Loads]):
    """The lowest root over every harmonic, for each of some kinds of load."""

    likely_waves: int
    """Where the search starts."""

    def __init__(self, short_waves: ShortWaves, held: float = 0.0) -> None:
        self._short_waves, self._held = short_waves, held
        self._latest: _Loads = {}

    @abstractmethod
    def pencils(self, model: ShellModel) -> dict[str, _Pencil]:
        """For each kind of load, each harmonic's K and B in K x = load B x."""

    @abstractmethod
    def short_wave_loads(self, wall: Dispersion) -> Array:
        """The load at which each wave buckles in an endless wall."""

    def solve(self, model: ShellModel) -> _Loads:
        found: _Loads = {}
        for name, pencil in self.pencils(model).items():
            hint = self._latest.get(name) or next(iter(found.values()), None)
            first = harmonic_of(model, hint.waves if hint else self.likely_waves)
            others = sorted(model.reduction.harmonics, key=lambda harmonic: abs(harmonic - first))
            found[name] = _lowest(model, pencil, self._held, others, hint.load if hint else None)
        self._latest = found
        return found

    def repeat(self, answer: _Loads, model: ShellModel) -> Values:
        return {
            name: _lowest(
                model, pencil, self._held, [harmonic_of(model, answer[name].waves)], answer[name].load
            ).load
            for name, pencil in self.pencils(model).items()
        }

    def values(self, answer: _Loads) -> Values:
        return {name: critical.load for name, critical in answer.items()}

    def waves(self, answer: _Loads) -> Waves:
        rivals = self._short_waves.buckling(self.short_wave_loads, max(self.values(answer).values()))
        return rivals | Waves(around=max(critical.waves for critical in answer.values()))


class _Compression(_Buckling):
    subject = "the buckling force"
    likely_waves = 1

    def pencils(self, model: ShellModel) -> dict[str, _Pencil]:
        return {_FORCE: lambda harmonic: (model.stiffness(harmonic), model.per_tension.at(harmonic))}

    def short_wave_loads(self, wall: Dispersion) -> Array:
        return wall.compression()


class _Torque(_Buckling):
    subject = "the buckling torque"
    likely_waves = 2

    def pencils(self, model: ShellModel) -> dict[str, _Pencil]:
        def pencil(sign: int, harmonic: int) -> tuple[Matrix, Matrix]:
            K = model.stiffness(harmonic)
            if self._held:
                K = K + self._held * model.per_tension.at(harmonic)
            return K, -sign * model.per_torque.at(harmonic)

        return {name: partial(pencil, sign) for name, sign in _SIGNS.items()}

    def short_wave_loads(self, wall: Dispersion) -> Array:
        return wall.torque(self._held)


def _lowest(
    model: ShellModel, pencil: _Pencil, held: float, harmonics: Iterable[int], guess: float | None
) -> _Critical:
    """Solve the first harmonic. One factorisation then clears each of the others, unless it lies lower."""
    best = None
    for harmonic in harmonics:
        K, B = pencil(harmonic)
        if best and clear_below(K, B, best[1].value):
            continue
        if held < 0 and not is_definite(K):  # on this mesh the held force alone is too much
            return _Critical(0.0, harmonic, None)
        solve = model.solver if not held and model.mesh.sectors == 1 else None
        product = partial(_forces, model, harmonic, held)
        root = lowest_root(K, B, guess=best[1].value if best else guess, solve=solve, product=product)
        if best is None or root.value < best[1].value:
            best = harmonic, root
    assert best is not None
    harmonic, root = best
    vector = model.reduction.expand(harmonic, root.vector)
    shape = ShellShape(model.mesh, model.frames, harmonic, vector)
    return _Critical(root.value, waves_around(model, harmonic, vector), shape)


def _forces(model: ShellModel, harmonic: int, held: float, vector: Array) -> Array:
    forces = model.elastic_forces(harmonic, vector)
    return forces + held * (model.per_tension.at(harmonic) @ vector) if held else forces

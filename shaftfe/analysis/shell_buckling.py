"""The shell's lowest buckling load over every wave number."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from types import MappingProxyType

from shaftfe.analysis.refinement import Problem, Values
from shaftfe.analysis.shaft_results import BucklingMode
from shaftfe.arrays import Array
from shaftfe.fem.cyclic import CyclicMatrix
from shaftfe.fem.eigen import GAP, Pencil, Root
from shaftfe.fem.factor import is_definite
from shaftfe.models.shell.fields import ShellShape
from shaftfe.models.shell.model import ShellModel
from shaftfe.models.shell.naming import harmonic_of, waves_around
from shaftfe.models.shell.plan import ELEMENTS_PER_WAVE_AROUND
from shaftfe.models.shell.short_waves import Dispersion, ShortWaves, Waves

POSITIVE, NEGATIVE, FORCE = "positive_torque_Nm", "negative_torque_Nm", "compression_N"

Modes = dict[str, BucklingMode]


class _Buckling(Problem[Modes]):
    """K x = load B x, with the axial force `held` in K. `columns` replace a round shaft's one-wave loads."""

    signs: Mapping[str, int]
    """Each load's name, and the sign that makes B of the geometric stiffness."""
    likely_waves: int
    """Where the search starts."""

    def __init__(self, short_waves: ShortWaves, columns: Values, held: float = 0.0) -> None:
        self._short_waves, self._columns, self._held = short_waves, columns, held
        self._latest: Modes = {}
        self._rival_waves = 0

    @abstractmethod
    def geometric(self, model: ShellModel) -> CyclicMatrix:
        """Kg of a unit load."""

    @abstractmethod
    def short_wave_loads(self, wall: Dispersion) -> Array:
        """The load at which each wave buckles in an endless wall."""

    def solve(self, model: ShellModel) -> Modes:
        hints = self._latest.values()
        first = 1 if self._columns else next((mode.waves for mode in hints), None) or self.likely_waves
        harmonics = sorted(model.reduction.harmonics, key=lambda n: abs(n - harmonic_of(model, first)))
        self._latest, self._rival_waves = self._search(
            model, self.signs, harmonics, self.values(self._latest)
        )
        return self._latest

    def repeat(self, answer: Modes, model: ShellModel) -> Values:
        found: Modes = {}
        harmonics = {name: harmonic_of(model, mode.waves or 0) for name, mode in answer.items()}
        for harmonic in dict.fromkeys(harmonics.values()):
            names = [name for name in harmonics if harmonics[name] == harmonic]
            found |= self._search(model, names, [harmonic], self.values(answer))[0]
        return self.values(found)

    def values(self, answer: Modes) -> Values:
        return {name: mode.load for name, mode in answer.items()}

    def waves(self, answer: Modes) -> Waves:
        rivals = self._short_waves.buckling(self.short_wave_loads, max(self.values(answer).values()))
        return rivals | Waves(around=max(self._rival_waves, *(mode.waves or 0 for mode in answer.values())))

    def _search(
        self, model: ShellModel, names: Collection[str], harmonics: list[int], guesses: Values
    ) -> tuple[Modes, int]:
        """Solve the first harmonic. One factorisation then clears each other one, unless it is lower.

        Also the most waves around that this mesh clears only by less than it may overstate their load.
        """
        loaded = _Loaded(model, self.geometric(model), self._held)
        best: dict[str, tuple[int, Root]] = {}
        close: list[tuple[int, str]] = []

        def is_clear(name: str, harmonic: int, factor: float = 1 - GAP) -> bool:
            return loaded.stands(-self.signs[name] * factor * best[name][1].value, harmonic)

        for harmonic in harmonics:
            doubted = list(names)
            if factor := _overstatement(model, harmonic):
                doubted = [name for name in names if name not in best or not is_clear(name, harmonic, factor)]
                close += [(harmonic, name) for name in doubted]
            lower = [name for name in doubted if name not in best or not is_clear(name, harmonic)]
            if not lower:
                continue
            if (pencil := self._pencil(model, harmonic)) is None:
                return dict.fromkeys(names, BucklingMode(0.0, harmonic, None)), 0
            for name in lower:
                root = pencil.lowest(
                    self.signs[name], best[name][1].value if name in best else guesses.get(name)
                )
                if harmonic == 1 and name in self._columns and model.mesh.sectors == model.mesh.around:
                    root = replace(root, value=self._columns[name])
                if name not in best or root.value < best[name][1].value:
                    best[name] = harmonic, root
        # The lowest load may have fallen since a harmonic was found to be close.
        rivals = (
            n for n, name in sorted(close, reverse=True) if not is_clear(name, n, _overstatement(model, n))
        )
        return {name: _mode(model, *found) for name, found in best.items()}, next(rivals, 0)

    def _pencil(self, model: ShellModel, harmonic: int) -> Pencil | None:
        """One harmonic's problem. There is none if, on this mesh, the held force alone is too much."""
        K = model.stiffness(harmonic)
        if self._held:
            K = K + self._held * model.per_tension.at(harmonic)
        if self._held < 0 and not is_definite(K):
            return None
        solve = model.solver if not self._held and model.mesh.sectors == 1 else None
        return Pencil(K, self.geometric(model).at(harmonic), solve, partial(self._forces, model, harmonic))

    def _forces(self, model: ShellModel, harmonic: int, vector: Array) -> Array:
        forces = model.elastic_forces(harmonic, vector)
        return forces + self._held * (model.per_tension.at(harmonic) @ vector) if self._held else forces


class Compression(_Buckling):
    subject = "the buckling force"
    signs = MappingProxyType({FORCE: 1})
    likely_waves = 1

    def geometric(self, model: ShellModel) -> CyclicMatrix:
        return model.per_tension

    def short_wave_loads(self, wall: Dispersion) -> Array:
        return wall.compression()


class Torque(_Buckling):
    subject = "the buckling torque"
    signs = MappingProxyType({POSITIVE: -1, NEGATIVE: 1})
    likely_waves = 2

    def geometric(self, model: ShellModel) -> CyclicMatrix:
        return model.per_torque

    def short_wave_loads(self, wall: Dispersion) -> Array:
        return wall.torque(self._held)


class _Loaded:
    """The stiffness of every harmonic under a multiple of the load whose Kg is given."""

    def __init__(self, model: ShellModel, Kg: CyclicMatrix, held: float) -> None:
        self._model, self._Kg = model, Kg
        self._K = model.bare_stiffness.plus(held, model.per_tension) if held else model.bare_stiffness
        self._latest: dict[bool, tuple[float, CyclicMatrix]] = {}

    def stands(self, load: float, harmonic: int) -> bool:
        """Whether the harmonic is stable. Many are tried at one load, so the latest of each sign is kept."""
        latest = self._latest.get(load > 0)
        if latest is None or latest[0] != load:
            latest = self._latest[load > 0] = load, self._K.plus(load, self._Kg)
        return is_definite(self._model.on_springs(latest[1], harmonic), overwrite=True)


def _overstatement(model: ShellModel, harmonic: int) -> float:
    """The factor by which a round mesh may overstate the load of waves that it does not resolve; else 0.

    With four elements to a wave the load is up to 3% too high, and with two 12%.
    """
    around = model.mesh.around
    if model.mesh.sectors != around or ELEMENTS_PER_WAVE_AROUND * harmonic <= around:
        return 0.0
    return 1.03 if 4 * harmonic <= around else 1.15


def _mode(model: ShellModel, harmonic: int, root: Root) -> BucklingMode:
    vector = model.reduction.expand(harmonic, root.vector)
    shape = ShellShape(model.mesh, model.frames, harmonic, vector)
    return BucklingMode(root.value, waves_around(model, harmonic, vector), None, shape)

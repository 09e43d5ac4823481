"""The shell's lowest buckling load over every wave number."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Mapping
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
        search = self._search(model, self.signs)
        self._latest = search.lowest(harmonics, self.values(self._latest))
        self._rival_waves = search.rival_waves()
        return self._latest

    def repeat(self, answer: Modes, model: ShellModel) -> Values:
        found: Modes = {}
        harmonics = {name: harmonic_of(model, mode.waves or 0) for name, mode in answer.items()}
        for harmonic in dict.fromkeys(harmonics.values()):
            names = [name for name in harmonics if harmonics[name] == harmonic]
            found |= self._search(model, names).lowest([harmonic], self.values(answer))
        return self.values(found)

    def values(self, answer: Modes) -> Values:
        return {name: mode.load for name, mode in answer.items()}

    def waves(self, answer: Modes) -> Waves:
        rivals = self._short_waves.buckling(self.short_wave_loads, max(self.values(answer).values()))
        return rivals | Waves(around=max(self._rival_waves, *(mode.waves or 0 for mode in answer.values())))

    def _search(self, model: ShellModel, names: Iterable[str]) -> _Search:
        loaded = _Loaded(model, self.geometric(model), self._held)
        return _Search(loaded, {name: self.signs[name] for name in names}, self._columns)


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
    """Every harmonic under the axial force `held`, and a multiple of the load whose Kg is given."""

    def __init__(self, model: ShellModel, Kg: CyclicMatrix, held: float) -> None:
        self.model, self._Kg, self._held = model, Kg, held
        self._K = model.bare_stiffness.plus(held, model.per_tension) if held else model.bare_stiffness
        self._latest: dict[bool, tuple[float, CyclicMatrix]] = {}

    def stands(self, load: float, harmonic: int) -> bool:
        """Whether the harmonic is stable. Many are tried at one load, so the latest of each sign is kept."""
        latest = self._latest.get(load > 0)
        if latest is None or latest[0] != load:
            latest = self._latest[load > 0] = load, self._K.plus(load, self._Kg)
        return is_definite(self.model.on_springs(latest[1], harmonic), overwrite=True)

    def pencil(self, harmonic: int) -> Pencil | None:
        """One harmonic's problem. There is none if, on this mesh, the held force alone is too much."""
        model = self.model
        K = model.on_springs(self._K, harmonic) if self._held else model.stiffness(harmonic)
        if self._held < 0 and not is_definite(K):
            return None
        solve = model.solver if not self._held and model.mesh.sectors == 1 else None
        return Pencil(K, self._Kg.at(harmonic), solve, partial(self._forces, harmonic))

    def _forces(self, harmonic: int, vector: Array) -> Array:
        forces = self.model.elastic_forces(harmonic, vector)
        return forces + self._held * (self.model.per_tension.at(harmonic) @ vector) if self._held else forces


class _Search:
    """The hunt for the lowest loads of one mesh, among its harmonics."""

    def __init__(self, loaded: _Loaded, signs: Mapping[str, int], columns: Values) -> None:
        self._loaded, self._model, self._signs, self._columns = loaded, loaded.model, signs, columns
        self._best: dict[str, tuple[int, Root]] = {}
        self._close: list[tuple[int, str]] = []

    def lowest(self, harmonics: Iterable[int], guesses: Values) -> Modes:
        """Solve the first harmonic. One factorisation then clears each other one, unless it is lower."""
        for harmonic in harmonics:
            doubted = list(self._signs)
            if factor := _overstatement(self._model, harmonic):
                doubted = [name for name in doubted if not self._is_clear(name, harmonic, factor)]
                self._close += [(harmonic, name) for name in doubted]
            lower = [name for name in doubted if not self._is_clear(name, harmonic, 1 - GAP)]
            if not lower:
                continue
            if (pencil := self._loaded.pencil(harmonic)) is None:
                self._close.clear()
                return dict.fromkeys(self._signs, BucklingMode(0.0, harmonic, None))
            for name in lower:
                self._solve(name, harmonic, pencil, guesses.get(name))
        return {name: _mode(self._model, *found) for name, found in self._best.items()}

    def rival_waves(self) -> int:
        """The most waves around that the mesh cleared only by less than it may overstate their load."""
        # The lowest load may have fallen since a harmonic was found to be close.
        for harmonic, name in sorted(self._close, reverse=True):
            if not self._is_clear(name, harmonic, _overstatement(self._model, harmonic)):
                return harmonic
        return 0

    def _is_clear(self, name: str, harmonic: int, factor: float) -> bool:
        """Whether the harmonic stands `factor` times the lowest load so far."""
        if name not in self._best:
            return False
        return self._loaded.stands(-self._signs[name] * factor * self._best[name][1].value, harmonic)

    def _solve(self, name: str, harmonic: int, pencil: Pencil, guess: float | None) -> None:
        so_far, mesh = self._best[name][1].value if name in self._best else None, self._model.mesh
        root = pencil.lowest(self._signs[name], guess if so_far is None else so_far)
        if harmonic == 1 and name in self._columns and mesh.sectors == mesh.around:
            root = replace(root, value=self._columns[name])
        if so_far is None or root.value < so_far:
            self._best[name] = harmonic, root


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

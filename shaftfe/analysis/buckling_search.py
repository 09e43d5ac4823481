"""A model's lowest buckling load over every circumferential wave number."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType

import numpy as np

from shaftfe.analysis.refinement import M, Problem, Values
from shaftfe.analysis.shaft_results import BucklingMode
from shaftfe.arrays import Array
from shaftfe.case.load_state import MECHANICAL, NO_LOADS, UNIT_TENSION, UNIT_TORQUE, LoadState
from shaftfe.fem.banded import Matrix
from shaftfe.fem.eigen import GAP, Eigenpair, Pencil
from shaftfe.fem.factor import factorise
from shaftfe.message import Message, warning
from shaftfe.models.discretisation import Discretisation, Waves
from shaftfe.models.footprint import FOR_BUCKLING
from shaftfe.models.model import Model
from shaftfe.models.short_waves import ShortWaves

POSITIVE, NEGATIVE, FORCE = "positive_torque_Nm", "negative_torque_Nm", "compression_N"
FACTOR = "reserve_factor"

_DIRECTIONS = 8
_AMPLE = 1.15
"""Most harmonics buckle above this multiple of the lowest load. It only saves time."""
_KINKS = 0.9
"""A ply is unstable where its compression reaches its shear modulus, and on a free face a little sooner."""

Modes = dict[str, BucklingMode]


class BucklingProblem(Problem[Model, Modes]):
    """(K + Kg(preload) + factor Kg(unit)) x = 0."""

    units: Sequence[LoadState]
    """The least factor on any of them is sought."""
    signs: Mapping[str, int]
    """Each buckling load's name, and the sign of its factor."""
    likely_waves = 2
    """Where the search starts."""
    ceiling: float | None = None
    """A factor that the answer is below. Under tension, some harmonics do not buckle at any factor."""
    workspace = FOR_BUCKLING

    def __init__(self, short_waves: ShortWaves, preload: LoadState, guess: Modes | None = None) -> None:
        self._short_waves, self.preload = short_waves, preload
        self._latest: Modes = guess or {}
        self._unresolved_waves, self.is_coupled, self._had_sector = 0, False, False

    def solve(self, model: Model) -> Modes:
        self._short_waves = model.short_waves or self._short_waves
        search, self._had_sector = self._search(model, self.signs), self._sector(model) is not None
        apart = search.lowest(self._in_order(model), self.values(self._latest))
        self._unresolved_waves = search.unresolved_waves()
        self._latest = {name: self._coupled(model, name, mode) for name, mode in apart.items()}
        self.is_coupled = any(self._latest[name] is not mode for name, mode in apart.items())
        return self._latest

    def _coupled(self, model: Model, name: str, apart: BucklingMode) -> BucklingMode:
        """Bending couples the solid's harmonics. Apart, they give only a lower bound."""
        modes = []
        for unit in self.units:
            signed = NO_LOADS.plus(self.signs[name], unit)
            found = apart.load and model.coupled_buckling(signed, self.preload, apart.load, apart.waves or 0)
            if not found:
                return apart
            modes.append(BucklingMode(found[0], found[1], None, found[2]))
        return min(modes, key=lambda mode: mode.load)

    def repeated_on(self, mesh: Discretisation[M]) -> Discretisation[M]:
        return mesh.symmetric() if self._had_sector else mesh

    def repeat(self, answer: Modes, model: Model) -> Values:
        if self.is_coupled:
            return self.values(self.solve(model))
        if self._had_sector:  # As on a whole mesh, the lowest of all wave numbers counts.
            return self.values(
                self._search(model, self.signs).lowest(self._in_order(model), self.values(answer))
            )
        found: Modes = {}
        harmonics = {name: model.harmonic_of(mode.waves or 0) for name, mode in answer.items()}
        for harmonic in dict.fromkeys(harmonics.values()):
            names = [name for name in harmonics if harmonics[name] == harmonic]
            found |= self._search(model, names).lowest([harmonic], self.values(answer))
        return self.values(found)

    def values(self, answer: Modes) -> Values:
        return {name: mode.load for name, mode in answer.items()}

    def waves(self, answer: Modes) -> Waves:
        around = max(self._unresolved_waves, *(mode.waves or 0 for mode in answer.values()))
        highest = max(self.values(answer).values())
        short = self._short_waves.buckling(lambda wall: wall.factors(self._growing, self.preload), highest)
        return short | Waves(around=around)

    def warnings(self, answer: Modes, model: Model) -> tuple[Message, ...]:
        loads = [
            self.preload.plus(self.signs[name] * mode.load, unit).without("bending_moment")
            for name, mode in answer.items()
            for unit in self.units
        ]
        if (share := max(map(model.kinking_share, filter(None, loads)), default=0.0)) < _KINKS:
            return ()
        text = (
            "At {subject}, a ply's compressive stress is {share:.2g} times its shear modulus. Its fibres "
            "kink at about that modulus, in waves too short for any mesh, so the value is too high. A real "
            "ply breaks well before: size this shaft by its strength."
        )
        return (warning("fibres_kink", text, subject=self.subject, share=share),)

    @property
    def _growing(self) -> LoadState:
        return NO_LOADS.plus(max(self.signs.values()), self.units[0])

    def is_stable(self, model: Model, factor: float) -> bool:
        return all(loaded.is_stable(factor, n) for loaded in self._loadings(model) for n in model.harmonics)

    def _loadings(self, model: Model) -> list[LoadedModel]:
        """A shaft turns under its bending moment, so one that is not round is tried in several directions."""
        turns = (self.preload.bending_moment or self.units[0].bending_moment) and not model.is_round
        directions = 2 * math.pi * np.arange(_DIRECTIONS if turns else 1) / _DIRECTIONS
        return [
            LoadedModel(
                model, replace(unit, bending_direction=turn), replace(self.preload, bending_direction=turn)
            )
            for unit in self.units
            for turn in directions.tolist()
        ]

    def _search(self, model: Model, names: Iterable[str]) -> _Search:
        signs = {name: self.signs[name] for name in names}
        search = _Search(self._loadings(model), signs, self.ceiling)
        if sector := self._sector(model):
            quick = _Search(self._loadings(sector), signs, self.ceiling)
            quick.lowest(self._in_order(sector), self.values(self._latest))
            search.start_from(quick)
        return search

    def _sector(self, model: Model) -> Model | None:
        """A whole mesh's sector, if that has the same modes under these loads."""
        bent = self.preload.bending_moment or self.units[0].bending_moment
        return None if bent or len(self.units) > 1 else model.sector

    def _in_order(self, model: Model) -> list[int]:
        """The harmonics, with the most likely first."""
        waves = next((mode.waves for mode in self._latest.values()), None) or self.likely_waves
        first, growing = model.harmonic_of(waves), self._growing
        return sorted(
            model.harmonics,
            key=lambda n: (model.buckling_bound(n, growing, self.preload), abs(n - first)),
        )


class Compression(BucklingProblem):
    subject = "the buckling force"
    units, signs, likely_waves = (UNIT_TENSION,), MappingProxyType({FORCE: -1}), 1


class Torque(BucklingProblem):
    subject = "the buckling torque"
    units, signs = (UNIT_TORQUE,), MappingProxyType({POSITIVE: 1, NEGATIVE: -1})


class Together(BucklingProblem):
    """The factor on torque, axial force and bending together, with the temperature held."""

    subject = "the reserve factor on buckling"
    signs = MappingProxyType({FACTOR: 1})

    def __init__(
        self,
        short_waves: ShortWaves,
        states: Sequence[LoadState],
        guess: float | None = None,
        ceiling: float | None = None,
    ) -> None:
        self.ceiling = ceiling
        start = {FACTOR: BucklingMode(guess, None, None)} if guess and math.isfinite(guess) else None
        super().__init__(short_waves, states[0].only("temperature_change"), start)
        self.units = [state.only(*MECHANICAL) for state in states]


class Growing(BucklingProblem):
    """The factor on some loads, with others held."""

    subject = "the linear buckling load"
    signs = MappingProxyType({FACTOR: 1})

    def __init__(
        self, short_waves: ShortWaves, growing: LoadState, preload: LoadState, ceiling: float | None = None
    ) -> None:
        super().__init__(short_waves, preload)
        self.units, self.ceiling = [growing], ceiling


class LoadedModel:
    """Every harmonic under the preload and a multiple of the unit load."""

    def __init__(self, model: Model, unit: LoadState, preload: LoadState) -> None:
        self.model, self._unit, self._preload = model, unit, preload
        self._stiffness = model.tangent_stiffness(preload) if preload else model.stiffness
        self._latest: dict[bool, tuple[float, Callable[[int], Matrix]]] = {}

    def is_stable(self, factor: float, harmonic: int, ample: float | None = None) -> bool:
        """Many harmonics are tried at one factor, so the latest stiffness of each sign is kept.

        What is stable with no load and at a larger factor is stable between. So the model's quick test may
        be made at `ample`, which several factors share.
        """
        if self.model.buckling_bound(harmonic, NO_LOADS.plus(factor, self._unit), self._preload) > 1:
            return True
        tried = factor if ample is None or self._preload else ample
        if self.model.is_surely_stable(harmonic, self._preload.plus(tried, self._unit)):
            return True
        latest = self._latest.get(factor > 0)
        if latest is None or latest[0] != factor:
            stiffness = self.model.tangent_stiffness(self._preload.plus(factor, self._unit))
            latest = self._latest[factor > 0] = factor, stiffness
        return factorise(latest[1](harmonic), overwrite=True).is_definite()

    def pencil(self, harmonic: int) -> Pencil | None:
        """One harmonic's eigenproblem. There is none if, on this mesh, the preload alone buckles it."""
        model, preload, K = self.model, self._preload, self._stiffness(harmonic)
        # The temperature alone has been found safe on one sector before any bent shaft is solved.
        bent_shell = self._unit.bending_moment and model.buckling_when_bent == "whole mesh"
        unchecked = preload and (preload.only(*MECHANICAL) or not bent_shell)
        if unchecked and not factorise(K).is_definite():
            return None

        def forces(vector: Array) -> Array:
            elastic = model.elastic_forces(harmonic, vector)
            return elastic + model.geometric_stiffness(harmonic, preload) @ vector if preload else elastic

        solve = None if preload else model.known_solver(harmonic)
        return Pencil(K, model.geometric_stiffness(harmonic, self._unit), solve, forces)


class _Search:
    """The search for the lowest loads of one mesh, among its harmonics."""

    def __init__(self, loadings: list[LoadedModel], signs: Mapping[str, int], ceiling: float | None) -> None:
        self._ceiling = ceiling
        self._loadings, self._model, self._signs = loadings, loadings[0].model, signs
        self._best: dict[str, tuple[int, Eigenpair]] = {}
        self._close: list[tuple[int, str, LoadedModel]] = []
        self._starts: dict[str, tuple[float, Array]] = {}

    def start_from(self, sector: _Search) -> None:
        """Takes what was found on the model's `sector` as estimates, which the whole mesh must confirm."""
        for name, (harmonic, pair) in sector._best.items():
            self._starts[name] = pair.value, self._model.from_sector(harmonic, pair.vector)

    def lowest(self, harmonics: Iterable[int], guesses: Values) -> Modes:
        """Solves the first harmonic. One factorisation then clears each other one, unless it is lower."""
        for harmonic, loaded in itertools.product(harmonics, self._loadings):
            names = list(self._signs)
            if factor := self._model.overstatement(harmonic):
                names = [name for name in names if not self._is_clear(loaded, name, harmonic, factor)]
                self._close += [(harmonic, name, loaded) for name in names]
            lower = [name for name in names if not self._is_clear(loaded, name, harmonic, 1 - GAP)]
            if not lower:
                continue
            if (pencil := loaded.pencil(harmonic)) is None:
                self._close.clear()
                return dict.fromkeys(self._signs, BucklingMode(0.0, harmonic, None))
            for name in lower:
                self._solve(name, harmonic, pencil, guesses.get(name))
        return {name: self._mode(*found) for name, found in self._best.items()}

    def unresolved_waves(self) -> int:
        """The highest wave number that the mesh cleared by less than it may overstate its load."""
        # The lowest load may have fallen since a harmonic was found to be close.
        for harmonic, name, loaded in sorted(self._close, key=lambda close: -close[0]):
            if not self._is_clear(loaded, name, harmonic, self._model.overstatement(harmonic)):
                return harmonic
        return 0

    def _is_clear(self, loaded: LoadedModel, name: str, harmonic: int, factor: float) -> bool:
        """Whether the harmonic is stable at `factor` times the lowest load so far."""
        if name not in self._best:
            return self._ceiling is not None and loaded.is_stable(self._ceiling, harmonic)
        lowest = self._signs[name] * self._best[name][1].value
        return loaded.is_stable(factor * lowest, harmonic, max(factor, _AMPLE) * lowest)

    def _solve(self, name: str, harmonic: int, pencil: Pencil, guess: float | None) -> None:
        so_far = self._best[name][1].value if name in self._best else None
        sign, start = -self._signs[name], self._starts.get(name)
        confirmed = pencil.confirmed(sign, *start) if start else None
        pair = confirmed or pencil.lowest(sign, so_far or guess or self._ceiling)
        if so_far is None or pair.value < so_far:
            self._best[name] = harmonic, pair

    def _mode(self, harmonic: int, pair: Eigenpair) -> BucklingMode:
        waves, shape = self._model.mode_shape(harmonic, pair.vector)
        return BucklingMode(pair.value, waves, None, shape)

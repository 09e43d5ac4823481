"""An optimisation from start to end: check the problem, search, and prove the finalists on a finer mesh."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from shaftfe.analysis.mass import mass_by_material
from shaftfe.analysis.requirements import analyses_needed
from shaftfe.analysis.runner import chosen_analyses, solve
from shaftfe.case import Case, OptimizeOptions
from shaftfe.errors import CaseError, Fault, SolveError
from shaftfe.study.defaults import default_budget, default_options, table_text
from shaftfe.study.genome import Design, Genome
from shaftfe.study.judge import OBJECTIVES, Judge, Outcome, on_finer_mesh
from shaftfe.study.ledger import Goal, Ledger
from shaftfe.study.luggage import Luggage
from shaftfe.study.optimum import Finalist, Optimum, Search
from shaftfe.study.pool import Notify, Place, Pool
from shaftfe.study.progress import Meter
from shaftfe.study.rows import RowSolver, column_order
from shaftfe.study.search import descend, search
from shaftfe.study.worker import Parcel

_MOST_FINALISTS = 12
_MOST_DISAGREEMENTS = 4
_DESIGNS_TO_RECOVER = 24
"""Solved beyond the budget after a finalist has failed, in search of one near it that has more to spare."""
_MOST_ON_FRONT = 16


@dataclass(frozen=True)
class Problem:
    """A checked optimisation."""

    options: OptimizeOptions
    is_default: bool
    genome: Genome
    judge: Judge
    budget: int

    @classmethod
    def of(cls, case: Case) -> Problem:
        is_default = case.optimize is None or not (case.optimize.plies or case.optimize.vary)
        options = default_options(case) if is_default or case.optimize is None else case.optimize
        try:
            genome = Genome(case, options)
            if faults := list(_faults(case, options, genome)):
                raise CaseError(*faults)
        except CaseError as error:
            raise CaseError(*error.faults, source=case.source) from None
        wanted = [*analyses_needed(case), *(OBJECTIVES[name].analysis for name in options.objective)]
        only = chosen_analyses([name for name in wanted if name]) if any(wanted) else ()
        luggage = Luggage.of_study(case, [each for axis in genome.axes for each in axis.variables])
        judge = Judge(tuple(case.requirements.given()), options.objective, RowSolver(only, luggage))
        budget = options.max_designs or default_budget(len(genome.free), len(options.objective))
        return cls(options, is_default, genome, judge, budget)

    def solve(self, place: Place, progress: Notify, notify: Notify) -> Optimum:
        if self.is_default:
            notify(
                "The case names no variables, so this table is used. To change it, put it in the case.\n\n"
                + table_text(self.options)
                + "\n"
            )
        meter = Meter(self.budget, 0, progress, at_most=True)
        with place.pool(notify) as pool:
            ledger = Ledger(self.genome, self.judge, pool, self.budget, meter.advance)
            given = self._try_out(ledger)
            exhaustive = search(ledger, self.options.seed)
            if not ledger.ranked(Goal()):
                raise self._nothing_solved(ledger)
            progress("Solving the best designs again, in full and on a finer mesh")
            ledger.on_solved = lambda count: None
            finals = _Finals(ledger, np.random.default_rng(self.options.seed))
            front = finals.front() if len(self.options.objective) > 1 else []
            best = front[0] if front else finals.winner()
        rows = [
            {"design": n, **self.genome.cells(d.genes), **o.row}
            for n, (d, o) in enumerate(ledger.solved.items(), 1)
        ]
        columns = column_order(name for row in rows for name in row)
        return Optimum(
            Search(self.options, exhaustive, ledger.left <= 0, given, tuple(ledger.solved.values())),
            best,
            front,
            solve(best.case, progress=progress),
            [{name: row.get(name) for name in columns} for row in rows],
        )

    def _try_out(self, ledger: Ledger) -> Outcome:
        """Solves the case as it is given, and refuses one that lacks the data for what it asks."""
        start = self.genome.design(self.genome.start)
        cases = [self.genome.base, *([self.genome.case(start.genes)] if ledger.is_open(start) else [])]
        outcomes = _judged(ledger.pool, self.judge, cases)
        if all(outcome.unjudged for outcome in outcomes):
            reasons = outcomes[-1].row["reason"].split(" | ")
            raise CaseError(*(Fault("", reason) for reason in reasons), source=self.genome.base.source)
        return outcomes[0]

    def _nothing_solved(self, ledger: Ledger) -> Exception:
        if first := next(iter(ledger.solved.values()), None):
            return SolveError(f"No design could be solved. The first: {first.row['reason']}")
        problem = f"No valid design was found within these variables. The first: {ledger.first_fault}"
        return CaseError(Fault("optimize", problem), source=self.genome.base.source)


class _Finals:
    """A finalist must pass as `shaftfe run` solves it, with every analysis, and also on a finer mesh."""

    def __init__(self, ledger: Ledger, random: np.random.Generator) -> None:
        self._ledger, self._random = ledger, random
        self._in_full = replace(ledger.judge, solver=replace(ledger.judge.solver, only=None))

    def winner(self) -> Finalist:
        """The best design that stands up, or else the nearest."""
        ledger, tried = self._ledger, list[Finalist]()
        while len(tried) < _MOST_FINALISTS and (ranked := ledger.ranked(Goal())):
            passing = [design for design in ranked if ledger.solved[design].passed]
            if tried and not passing:
                break
            design = (passing or ranked)[0]
            tried += self._proved([design])
            disagreeing = [each for each in tried if each.feasible]
            if tried[-1].feasible and not tried[-1].in_full.disagrees:
                return tried[-1]
            if len(disagreeing) >= _MOST_DISAGREEMENTS or (not passing and tried[-1].in_full.scores):
                break
            self._learn_from(design, tried[-1])
        solved = [each for each in tried if each.in_full.scores]
        if not solved:
            raise SolveError(f"The best designs cannot be solved in full: {tried[0].in_full.row['reason']}")
        return next((each for each in tried if each.feasible), solved[0])

    def front(self) -> list[Finalist]:
        """The designs that no other beats in both objectives, from the best in the first objective."""
        ledger, proved = self._ledger, dict[Design, Finalist]()
        for _ in range(3):
            passing = [design for design in ledger.ranked(Goal()) if ledger.solved[design].passed]
            chosen = [passing[place] for place in _front_places(ledger.scores(passing)[:, -2:])]
            new = [design for design in chosen if design not in proved]
            proved |= zip(new, self._proved(new), strict=True)
            if not (fallen := {design for design in chosen if not proved[design].feasible}):
                break
            ledger.barred |= fallen
        return [proved[design] for design in chosen if proved[design].feasible]

    def _proved(self, designs: Sequence[Design]) -> list[Finalist]:
        ledger = self._ledger
        cases = [ledger.genome.case(design.genes) for design in designs]
        finer = [on_finer_mesh(case, ledger.solved[d]) for case, d in zip(cases, designs, strict=True)]
        outcomes = _judged(ledger.pool, self._in_full, cases), _judged(ledger.pool, ledger.judge, finer)
        cells = [ledger.genome.cells(design.genes) for design in designs]
        return [Finalist(*parts) for parts in zip(cases, cells, *outcomes, strict=True)]

    def _learn_from(self, design: Design, finalist: Finalist) -> None:
        """Bars the design. If the finer mesh failed it, the others must have that much more to spare."""
        ledger = self._ledger
        ledger.barred.add(design)
        if finalist.finer.scores is not None and not finalist.finer.passed:
            change = np.subtract(finalist.finer.scores, ledger.scores([design])[0])[: len(ledger.allowance)]
            ledger.allowance = np.maximum(ledger.allowance, 1.1 * change)
            ledger.budget = len(ledger.solved) + _DESIGNS_TO_RECOVER
            descend(ledger, Goal(), _DESIGNS_TO_RECOVER, self._random)


def _front_places(scores: np.ndarray) -> list[int]:
    """The rows that none beats in both columns, thinned to those nearest to even steps along the front."""
    places: list[int] = []
    for place in np.lexsort((scores[:, 1], scores[:, 0])):
        if not places or scores[place, 1] < scores[places[-1], 1] - 1e-9:
            places.append(int(place))
    if len(places) <= _MOST_ON_FRONT:
        return places
    along = np.abs((scores[places] - scores[places[0]]) / np.ptp(scores[places], axis=0)).sum(axis=1)
    nearest = np.abs(along[:, None] - np.linspace(0, along[-1], _MOST_ON_FRONT)).argmin(axis=0)
    return [places[index] for index in np.unique(nearest)]


def _judged(pool: Pool, judge: Judge, cases: Sequence[Case]) -> list[Outcome]:
    found = dict(pool.map(Parcel.of(judge), enumerate(cases)))
    return [Outcome.of(found[place]) for place in range(len(cases))]


def _faults(case: Case, options: OptimizeOptions, genome: Genome) -> Iterator[Fault]:
    if not genome.free:
        mend = (
            'Give [optimize.plies] some choice, such as angles = "-90:90:15", or add keys to [optimize.vary].'
        )
        yield Fault("optimize", "Nothing may change.", mend)
    if not case.requirements.given() and not any(OBJECTIVES[name].analysis for name in options.objective):
        yield Fault(
            "requirements",
            f"There are none, so the least {options.objective[0]} would be that of the thinnest wall.",
            "Say what the shaft must bear, such as buckling_factor = 1.5 and strength_factor = 2 "
            "under [requirements].",
        )
    if varied := [
        each.key
        for axis in genome.axes
        for each in axis.variables
        if each.key.lower().startswith("requirements")
    ]:
        yield Fault(
            f'optimize.vary."{varied[0]}"', "A requirement is no design variable.", "Sweep it instead."
        )
    if "cost" in options.objective:
        offered = (name for layup in options.plies for name in layup.materials or ())
        values = (each.values for axis in genome.axes for each in axis.variables)
        named = {str(value).casefold() for listed in values if isinstance(listed, tuple) for value in listed}
        used = [
            *mass_by_material(case),
            *offered,
            *(name for name in case.materials if name.casefold() in named),
        ]
        for name in (name for name in dict.fromkeys(used) if case.materials[name].cost is None):
            yield Fault(
                f"materials.{name}.cost", "The objective cost needs this.", "Give the price of a kilogram."
            )

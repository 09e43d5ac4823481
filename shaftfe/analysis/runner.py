"""From a case to its solution: run the analyses, gather the cross-checks, evaluate the requirements."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from shaftfe.analysis.bearings import static_spring_messages
from shaftfe.analysis.job import Job, Progress
from shaftfe.analysis.joint.results import JointResult
from shaftfe.analysis.load_cases import NOT_ASKED, LoadCaseResult, service_margins, solve_load_cases
from shaftfe.analysis.margin import Margin
from shaftfe.analysis.mass import shaft_mass
from shaftfe.analysis.memory_check import check_memory
from shaftfe.analysis.references import ReferenceResult, evaluate_references
from shaftfe.analysis.registry import ANALYSES, chosen_analyses
from shaftfe.analysis.requirements import RULES, Requirement, evaluate_requirements
from shaftfe.analysis.result import AnalysisResult, Check
from shaftfe.analysis.service_bending import ServiceBending, bending_unknown, service_bending
from shaftfe.analysis.threads import one_thread
from shaftfe.analysis.tubes import TubeResult, driveline_notes, tube_results
from shaftfe.analysis.whirl_moments import whirl_moments
from shaftfe.case import Case
from shaftfe.errors import CaseError, SolveError
from shaftfe.memory import release_earlier_runs
from shaftfe.mesh.session import one_gmsh_session
from shaftfe.message import Message, note, warning
from shaftfe.plain import plain
from shaftfe.version import __version__

Status = Literal["passes", "fails", "incomplete"]

FORMAT = 1
"""The version of the JSON results."""


@dataclass(frozen=True)
class Solution:
    """All that one run found."""

    case: Case
    mass_kg: float
    results: Mapping[str, AnalysisResult]
    skipped: Mapping[str, str]
    """For each analysis that the case has no data for, the reason and the input that would enable it."""
    checks: tuple[Check, ...]
    requirements: tuple[Requirement, ...]
    warnings: tuple[Message, ...]
    margins: tuple[Margin, ...] = ()
    """Those of `[loads]`, for the worse direction of the torque."""
    load_cases: tuple[LoadCaseResult, ...] = ()
    own_notes: tuple[Message, ...] = ()
    tubes: tuple[TubeResult, ...] = ()
    service_bending: ServiceBending | None = None

    @property
    def failures(self) -> tuple[Message, ...]:
        """The ways in which the shaft breaks, buckles or is unstable under its own loads."""
        found = (text for result in self.results.values() for text in result.failures())
        margins = (*self.margins, *_found_by_joint(self.results, self.case))
        return (*(_broken(margin) for margin in margins if margin.passed is False), *found)

    @property
    def status(self) -> Status | None:
        """None if nothing fails, and there is no requirement and no load case to evaluate."""
        verdicts = {item.passed for item in self.requirements} | {item.passed for item in self.load_cases}
        if False in verdicts or self.failures:
            return "fails"
        unbounded = any(getattr(margin.reason, "code", None) == "whirl_unbounded" for margin in self.margins)
        if None in verdicts or (verdicts and unbounded) or any(c.verdict == "disagrees" for c in self.checks):
            return "incomplete"
        return "passes" if verdicts else None

    @property
    def passed(self) -> bool:
        """Nothing fails, nothing that was asked for went unevaluated, and no cross-check disagrees."""
        unevaluated = _unevaluated(self.requirements, self.load_cases, [*self.results, *self.skipped])
        return not (
            self.status == "fails" or unevaluated or any(c.verdict == "disagrees" for c in self.checks)
        )

    @property
    def notes(self) -> tuple[Message, ...]:
        notes = (note for result in self.results.values() for note in result.notes)
        return tuple(dict.fromkeys([*notes, *self.own_notes]))

    @property
    def references(self) -> tuple[ReferenceResult, ...]:
        return tuple(evaluate_references(self.case, self.mass_kg, self.results, self.skipped))

    def to_dict(self) -> dict[str, Any]:
        """The JSON results. An analysis that did not run is null."""
        document = {
            "format": FORMAT,
            "version": __version__,
            "title": self.case.title,
            "status": self.status,
            "mass_kg": self.mass_kg,
            **{name: self.results[name].to_dict() if name in self.results else None for name in ANALYSES},
            "checks": [check.to_dict() for check in self.checks],
            "requirements": [requirement.to_dict() for requirement in self.requirements],
            "margins": [margin.to_dict() for margin in self.margins],
            "load_cases": [load_case.to_dict() for load_case in self.load_cases],
            "tubes": [tube.to_dict() for tube in self.tubes],
            "service_bending": self.service_bending and self.service_bending.to_dict(),
            "failures": self.failures,
            "references": [reference.to_dict() for reference in self.references],
            "warnings": self.warnings,
            "notes": self.notes,
            "messages": [message.to_dict() for message in (*self.warnings, *self.notes)],
            "skipped": self.skipped,
        }
        return plain(document)


def solve(case: Case, only: Iterable[str] | str | None = None, progress: Progress | None = None) -> Solution:
    """Run the named analyses, or all that the case has data for."""
    release_earlier_runs()
    job = Job(case, progress)
    results, skipped = {}, {}
    try:
        with one_thread(), one_gmsh_session():
            reasons = {name: job.missing(ANALYSES[name]) for name in chosen_analyses(only, case)}
            check_memory(job, [name for name, reason in reasons.items() if not reason])
            for name, reason in reasons.items():
                if reason:
                    skipped[name] = reason
                else:
                    results[name] = _with_model_messages(job, name, job.result(ANALYSES[name]))
            asked = [*results, *skipped]
            mass, margins = shaft_mass(case), service_margins(job, asked)
            load_cases = solve_load_cases(job, asked)
            requirements = evaluate_requirements(job, results, skipped, margins)
            every = [*margins, *(m for own in load_cases for m in own.margins)]
            tubes = tube_results(job, asked, every)
            bending = service_bending(job) if "static" in asked else None
            notes = (*_load_notes(job, margins), *driveline_notes(job, asked))
            notes += tuple({text.code: text for margin in every for text in margin.notes}.values())
    except CaseError as error:
        raise CaseError(*error.faults, source=error.source or case.source) from error
    except MemoryError as error:
        raise SolveError("The model does not fit in memory. Use a coarser mesh.") from error
    warnings = [*case.warnings, *(text for result in results.values() for text in result.warnings)]
    warnings += [text for margin in margins for text in margin.doubts("[loads]")]
    warnings += [text for own in load_cases for m in own.margins for text in m.doubts(f'"{own.name}"')]
    if reason := job.left_out(job.loads) or bending_unknown(job, bool(job.loads.torque)):
        warnings.append(warning("load_left_out", "No margin of [loads] is given: {why}.", why=reason))
    warnings += _unevaluated(requirements, load_cases, asked)
    checks = tuple(check for result in results.values() for check in result.checks)
    warned = tuple(dict.fromkeys(warnings))
    return Solution(
        case, mass, results, skipped, checks, requirements, warned, margins, load_cases, notes, tubes, bending
    )


def _found_by_joint(results: Mapping[str, AnalysisResult], case: Case) -> Iterator[Margin]:
    """The joint study finds the tube's own limits too. They count where their analyses did not run."""
    if isinstance(joint := results.get("joint"), JointResult) and (torque := case.loads.state.torque):
        for part, mode, analysis in (("tube", "ply", "static"), ("buckling", "buckling", "buckling")):
            if analysis not in results and (capacity := joint.ends[0].capacities.get(part)):
                yield Margin(mode, capacity.weaker.torque_Nm / abs(torque), "on the torque alone")


def _broken(margin: Margin) -> Message:
    text = "The shaft fails under its own loads: its {mode} reserve factor is {factor:.3g} ({place})."
    return warning(
        "fails_under_loads",
        text,
        mode=margin.mode.replace("_", "-"),
        factor=margin.factor,
        place=margin.location,
    )


def _load_notes(job: Job, margins: Iterable[Margin]) -> Iterator[Message]:
    """How the loads that the single results leave out enter the margins."""
    modes = {margin.mode: margin.loads for margin in margins}
    if job.loads.speed and modes:
        text = (
            "The failure and buckling torques and the joint's stresses are those at rest. Each reserve "
            "factor is the worse of rest and speed."
        )
        yield note("spin_in_margins", text)
    if any("whirl" in names for names in modes.values()) and (whirl := whirl_moments(job, job.loads)):
        text = (
            "The steady whirl bends the tube with up to {moment:torque.3}, at {speed:rpm.3}. The reserve "
            "factors on strength add that to the bending moment."
        )
        yield note("whirl_bending", text, moment=max(whirl.segments), speed=whirl.speed_rpm)


def _with_model_messages(job: Job, name: str, result: AnalysisResult) -> AnalysisResult:
    warnings, notes = job.source.messages()
    warnings = (*warnings, *static_spring_messages(job.case, name))
    return replace(result, notes=(*notes, *result.notes), warnings=(*warnings, *result.warnings))


def _unevaluated(
    requirements: Iterable[Requirement], load_cases: Iterable[LoadCaseResult], asked: list[str]
) -> list[Message]:
    """A warning for each requirement and margin that was asked for, but has no value."""
    reasons: dict[str, str] = {
        f"requirements.{r.name}": r.reason
        for r in requirements
        if r.actual is None and RULES[r.name].analysis in asked
    }
    names: dict[tuple[str, str], list[str]] = {}
    for load_case in load_cases:
        for margin in load_case.margins:
            if margin.passed is None and not margin.reason.endswith(NOT_ASKED):
                names.setdefault((margin.mode, margin.reason), []).append(f'"{load_case.name}"')
    reasons |= {f"The {mode} margin of {', '.join(own)}": why for (mode, why), own in names.items()}
    text = "{name} could not be evaluated: {why}."
    return [warning("not_evaluated", text, name=name, why=why) for name, why in reasons.items()]

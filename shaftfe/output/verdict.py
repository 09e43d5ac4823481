"""The opening of every summary: the answer, what governs it, and the margins."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from shaftfe.output.document import Block, Column, Paragraph, Quantity, Table, Tone
from shaftfe.output.text import counted, listed, lowered
from shaftfe.output.units import Units, split_key

if TYPE_CHECKING:
    from shaftfe.analysis.requirements import Requirement
    from shaftfe.analysis.runner import Solution

_RESULTS = {True: Paragraph("passes", "good"), False: Paragraph("FAILS", "bad")}
_UNJUDGED = Paragraph("not judged", "caution")
_COUNT = "critical_speeds_below"


def blocks(solution: Solution, units: Units) -> list[Block]:
    return [
        *_judgement(solution),
        *_torque_limit(solution, units),
        _key_figures(solution, units),
        _requirements(solution, units),
        *_telling_checks(solution, units),
    ]


def _judgement(solution: Solution) -> Iterator[Paragraph]:
    requirements = solution.requirements
    judged = [requirement for requirement in requirements if requirement.passed is not None]
    failed = [requirement for requirement in judged if not requirement.passed]
    total = counted(len(requirements), "requirement")
    tone: Tone = "bad" if failed else "caution" if len(judged) < len(requirements) else "good"
    if failed:
        text = f"FAILS {len(failed)} of {total}."
    elif tone == "caution":
        text = f"INCOMPLETE: {len(requirements) - len(judged)} of {total} not judged."
    else:
        text = f"PASSES {len(judged)} of {total}."
    # A count that is just met has no margin to speak of.
    if ranked := [requirement for requirement in failed or judged if failed or requirement.name != _COUNT]:
        governing = min(ranked, key=lambda requirement: requirement.margin or 0.0)
        margin = Units().show(governing.margin, "change")
        text += f" Governing: {lowered(governing.label)}, margin {margin}."
    if tone == "good" and (doubts := _doubts(solution)):
        text, tone = f"{text} But see {doubts} below.", "caution"
    if requirements:
        yield Paragraph(text, tone)


def _doubts(solution: Solution) -> str:
    disagreeing = sum(check.verdict == "disagrees" for check in solution.checks)
    doubts = {"disagreeing cross-check": disagreeing, "warning": len(solution.warnings)}
    return listed([counted(count, name) for name, count in doubts.items() if count])


def _torque_limit(solution: Solution, units: Units) -> Iterator[Paragraph]:
    limits = _torque_limits(solution)
    known = [limit for limit in limits.values() if limit]
    if not known:
        return
    torque, event = min(known)
    applied = abs(solution.case.loads.torque or 0)
    text = f"Torque limit {units.show(torque, 'torque')}: {event}."
    if applied:
        relation = "BELOW" if torque < applied else f"{units.show(torque / applied, 'number', 3)} times"
        text += f" That is {relation} the {units.show(applied, 'torque')} applied."
    if unknown := [name for name, limit in limits.items() if not limit]:
        text += f" Not assessed: {listed(unknown)}."
    yield Paragraph(text, "bad" if torque < applied else "plain")


def _torque_limits(solution: Solution) -> dict[str, tuple[float, str] | None]:
    """For each way to fail under torque, the weaker direction's torque and what happens there, if known."""
    results: dict[str, Any] = dict(solution.results)
    limits: dict[str, tuple[float, str] | None] = {"buckling": None, "the tube's strength": None}
    if buckling := results.get("buckling"):
        torques = buckling.positive.load, buckling.negative.load
        limits["buckling"] = min(torques), f"the shaft buckles {_direction(*torques)}"
    static = results.get("static")
    if static and static.positive and static.negative:
        torques = static.positive.torque_Nm, static.negative.torque_Nm
        first = static.positive if torques[0] <= torques[1] else static.negative
        event = f"ply {first.ply} ({first.material}) fails {_direction(*torques)}"
        limits["the tube's strength"] = min(torques), event
    loads = solution.case.loads
    factors = results["joint"].measures() if "joint" in results and loads.torque else {}
    others = ", with all loads raised alike" if loads.axial_force or loads.bending_moment else ""
    for part, name in (("bond", "the bond's strength"), ("joint", "the strength of the joint's other parts")):
        factor = factors.get(f"{part}_strength_factor")
        if solution.case.joints:
            limits[name] = (
                None if factor is None else (factor * abs(loads.torque or 0), f"a {part} fails{others}")
            )
    return limits


def _direction(positive: float, negative: float) -> str:
    if abs(positive - negative) <= 5e-4 * positive:
        return "in either direction"
    return "under positive torque" if positive < negative else "under negative torque"


def _requirements(solution: Solution, units: Units) -> Table:
    columns = [Column("Requirement"), Column("Required"), Column("Actual"), Column("Margin"), Column("")]
    return Table(columns, [_requirement(requirement, units) for requirement in solution.requirements])


def _requirement(requirement: Requirement, units: Units) -> tuple[Any, ...]:
    kinds = {"max_whirl_amplitude": "amplitude", "min_separation_margin": "share"}
    kind = kinds.get(requirement.name) or split_key(requirement.unit)[1]
    return (
        requirement.label,
        f"{'≥' if requirement.minimum else '≤'}\N{NO-BREAK SPACE}{units.show(requirement.required, kind)}",
        Quantity(requirement.actual, kind),
        Quantity(requirement.margin, "change"),
        _UNJUDGED if requirement.passed is None else _RESULTS[requirement.passed],
    )


def _key_figures(solution: Solution, units: Units) -> Paragraph:
    results: dict[str, Any] = dict(solution.results)
    figures = [f"Mass {units.show(solution.mass_kg, 'mass')}."]
    if "modal" in results and (bending := results["modal"].first("bending")):
        figures.append(f"First bending frequency {units.show(bending.frequency_Hz, 'frequency')}.")
    rotor = results["rotor"].to_dict() if "rotor" in results else {}
    forward = [
        found["speed_rpm"] for found in rotor.get("critical_speeds", ()) if found["whirl"] == "forward"
    ]
    if forward:
        figures.append(f"First forward critical speed {units.show(min(forward), 'rpm')}.")
    onset, speed = rotor.get("instability_onset_rpm"), solution.case.loads.speed or 0.0
    unstable = onset is not None and onset <= units.convert(speed, "speed")
    if onset is not None:
        below = f", BELOW the operating {units.show(speed, 'speed')}" if unstable else ""
        figures.append(f"Unstable from {units.show(onset, 'rpm')}{below}.")
    return Paragraph(" ".join(figures), "bad" if unstable else "plain")


def _telling_checks(solution: Solution, units: Units) -> Iterator[Paragraph]:
    """The cross-checks that no reader may miss: formulas that pass a failing shaft, and disagreements."""
    for check in solution.checks:
        if check.false_pass or check.verdict == "disagrees":
            text = f"{check.method} ({lowered(check.label)}). {units.restate(check.reason)}"
            yield Paragraph(text, "caution")

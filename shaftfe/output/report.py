"""The report: all of a run in one document, for a reviewer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from string import ascii_uppercase

from shaftfe.analysis.registry import ANALYSES
from shaftfe.analysis.runner import Solution
from shaftfe.case import PlyMaterial, TitleBlock
from shaftfe.display import Units
from shaftfe.laminate.criteria import CRITERION_NAMES
from shaftfe.message import render
from shaftfe.output import description, evidence, html, inputs, margins, references, summary, verdict
from shaftfe.output.document import Facts, PageSection, Paragraph
from shaftfe.output.figures.layup import layup_figures
from shaftfe.output.figures.shaft import shaft_figure
from shaftfe.output.figures.style import png
from shaftfe.output.text import sentence
from shaftfe.version import __version__

_NO_VERDICT = Paragraph("None is given, because the case has no load case and no requirement.")
_GENERAL_LIMITS = (
    "Materials are linear and elastic, and strength is the first failure of a ply or the first yield of a "
    "metal{ultimate}. Displacements are small, and the shaft has exactly its nominal shape{collapse}. No "
    "safety factor or knock-down is applied beyond those that the case gives. Impact, creep, swelling and "
    "flaws of manufacture are not modelled. The results are no better than the material data. Confirm a "
    "design by test."
)
_EXCEPTIONS = {"ultimate": ", except in the ultimate strength", "collapse": ", except in the collapse"}


def sections(solution: Solution, units: Units) -> list[PageSection]:
    """First what a reviewer needs, which fits two printed pages for most shafts, and then the appendices."""
    case = solution.case
    review = [
        PageSection(
            "Verdict", [*[_NO_VERDICT] * (solution.status is None), *verdict.blocks(solution, units)]
        ),
        summary.own_warnings(solution, units),
        margins.loads_section(solution, units),
        references.full(solution.references, units),
        _basis(solution, units),
        PageSection("The shaft", details=[description.facts(case, units), shaft_figure(case, units)]),
    ]
    listing = inputs.section(case, units, solution.results)
    details = [
        margins.full_section(solution, units),
        replace(listing, details=[*listing.details, *layup_figures(case, units)]),
        *summary.analyses(solution, units),
        evidence.full_checks(solution.checks, units),
        evidence.convergence(solution, units),
        _assumptions(solution, units),
    ]
    lettered = zip(ascii_uppercase, (section for section in details if section.blocks), strict=False)
    return review + [
        replace(section, title=f"Appendix {letter}. {section.title}", new_page=letter == "A")
        for letter, section in lettered
    ]


def page(
    solution: Solution, units: Units, paint: html.Painter = png, content: Sequence[PageSection] = ()
) -> str:
    """By default, its `content` is that of `sections`."""
    source = f"From {Path(solution.case.source).name}, by" if solution.case.source else "By"
    solved = ", ".join(solution.results) or "none"
    subtitle = f"{source} shaftfe {__version__}. Analyses: {solved}."
    title = summary.title(solution.case)
    given = solution.case.title_block or TitleBlock()
    entries = {name.capitalize(): getattr(given, name) or "" for name in TitleBlock.model_fields}
    return html.page(title, subtitle, content or sections(solution, units), units, paint, entries)


def _basis(solution: Solution, units: Units) -> PageSection:
    """How far the verdict can be trusted, and what it does not cover."""
    case, facts = solution.case, []
    if any(isinstance(m, PlyMaterial) and m.Xt for m in inputs.used_materials(case).values()):
        facts.append(("Ply criterion", sentence(CRITERION_NAMES[case.static.criterion])))
    if solution.checks:
        facts.append(("Cross-checks", sentence(evidence.tally(solution.checks))))
    every = (margin for found in margins.load_sets(solution) for margin in found.margins)
    if errors := [margin.mesh_error for margin in every if margin.mesh_error is not None]:
        facts.append(
            ("Mesh error", f"At most {units.show(max(*errors, 1e-4), 'percent')} on a reserve factor.")
        )
    absent = {
        "for want of data": list(solution.skipped),
        "not asked for": [name for name in ANALYSES if name not in (*solution.results, *solution.skipped)],
    }
    if texts := [f"{', '.join(names)} ({why})" for why, names in absent.items() if names]:
        facts.append(("Not analysed", f"{'; '.join(texts)}."))
    limits = _GENERAL_LIMITS.format(
        **{name: text * (name in solution.results) for name, text in _EXCEPTIONS.items()}
    )
    return PageSection("Basis and limits", details=[Facts(facts), Paragraph(limits)])


def _assumptions(solution: Solution, units: Units) -> PageSection:
    notes = {note: name for name, result in solution.results.items() for note in result.notes}
    notes |= dict.fromkeys(solution.own_notes, "margins")
    texts = [f"{name.capitalize()}: {render(note, units)}" for note, name in notes.items()]
    texts += [f"Skipped, {name}: {sentence(render(why, units))}" for name, why in solution.skipped.items()]
    return PageSection("Assumptions", details=[Paragraph(text, bullet=True) for text in texts])

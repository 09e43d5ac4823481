"""The manual's verification page, from the outcomes of the suite."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from verification.rows import Evidence, Row
from verification.suite import Outcome

INTRODUCTION = """\
# Verification

This page is written by the verification suite. From a checkout, with the project's environment active:

<!-- test: skip runs the whole suite and installs the peers -->
```sh
python -m verification                   # every row; rewrites this page; exits 1 on a miss
python -m verification --no-peers        # without the live runs of other programs
python -m verification reference_tubes   # one group of rows, printed
```

Each tolerance was fixed before our value was known. The deviation is ours / reference - 1. A tolerance
of "over 5%" marks a known error in a paper, which we must *not* reproduce: see
[where the papers are wrong](paper-errors.md). [Random shafts](random-shafts.md) tests the mesh error and
the cross-checks beyond these cases. Where a paper gives only an order, as for Kim's six joints, the
comparison is in [joint rankings](../verification/joint_rankings.md).
"""

MEANING = {
    Evidence.PAPER: "A printed number, recomputed with the paper's own conventions. This shows that we read "
    "the paper rightly, and not that the number is true.",
    Evidence.MODEL: "Elasticity, a closed form, another program, or a theoretical rate of convergence. This "
    "shows that the equations are solved rightly, and not that a real shaft obeys them.",
    Evidence.TEST: "Measurements. There are few, and their inputs were not all published, so they show "
    "plausibility and no more.",
}


def page(outcomes: Sequence[Outcome], left_out: Sequence[str] = ()) -> str:
    lines = [INTRODUCTION, "| Kind of evidence | Rows | Missed |", "|---|--:|--:|"]
    for evidence in Evidence:
        rows = [row for outcome in outcomes for row in outcome.rows if row.evidence is evidence]
        link = f"[{evidence.value}](#{evidence.value.lower().replace(' ', '-')})"
        lines.append(f"| {link} | {len(rows)} | {sum(not row.passed for row in rows)} |")
    if left_out:
        lines += ["", f"This run left out: {', '.join(f'`{name}`' for name in left_out)}."]
    for outcome in outcomes:
        if outcome.error:
            lines += ["", f"**`{outcome.name}` stopped with an error, so its rows are incomplete.**"]
    for evidence in Evidence:
        lines += ["", f"## {evidence.value}", "", MEANING[evidence]]
        for outcome in outcomes:
            lines += _group(outcome, [row for row in outcome.rows if row.evidence is evidence])
    return "\n".join(lines) + "\n"


def cells(row: Row) -> list[str]:
    """The reference, our value, the deviation, the tolerance and the result, as text."""
    if row.rule == "absolute":
        deviation, tolerance = f"{row.deviation:+.2g}", f"±{row.tolerance:g}"
    elif row.rule in ("at least", "at most"):
        deviation, tolerance = "", row.rule + (f", within {_percent(row.tolerance)}" if row.tolerance else "")
    else:
        deviation = f"{row.deviation:+.2%}".replace("-0.00%", "+0.00%")
        tolerance = "over " * (row.rule == "differs") + _percent(row.tolerance)
    return [
        _number(row.reference),
        _number(row.value),
        deviation,
        tolerance,
        "ok" if row.passed else "**MISS**",
    ]


def _percent(fraction: float) -> str:
    return f"{100 * fraction:g}%"


def _number(value: float) -> str:
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e7 else f"{value:.5g}"


def _group(outcome: Outcome, rows: list[Row]) -> Iterator[str]:
    if not rows:
        return
    yield from ("", f"### {outcome.title}", "")
    if outcome.description:
        yield from (outcome.description, "")
    remarks = list(dict.fromkeys(_remark(row) for row in rows))
    yield "| Problem | Source | Reference | Ours | Deviation | Tolerance | |"
    yield "|---|:-:|--:|--:|--:|--:|---|"
    for row in rows:
        problem = f"{row.problem}, {row.unit}" if row.unit else row.problem
        texts = [
            problem.replace("|", "\\|").replace("<", "&lt;"),
            str(remarks.index(_remark(row)) + 1),
            *cells(row),
        ]
        yield f"| {' | '.join(texts)} |"
    yield ""
    yield from (f"{number}. {remark}" for number, remark in enumerate(remarks, 1))


def _remark(row: Row) -> str:
    return f"{row.source.rstrip('.')}. {row.note}".strip()

"""What a run of random shafts shows, as Markdown, and whether that is good enough."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

Record = dict[str, Any]

HONEST_SHARE = 0.95
UNWARNED_LIMIT = 0.02


def honest(value: Record) -> bool:
    """The true mesh error is within twice the reported one, or below 0.1%."""
    return value["true"] <= max(2 * value["reported"], 0.001)


def faults(record: Record) -> Iterator[str]:
    yield from record["faults"]
    for value in record["values"]:
        if value["true"] > UNWARNED_LIMIT and not value["warned"]:
            yield f"{value['analysis']}, {value['name']}: a mesh error of {value['true']:.1%} and no warning"
    for check in record["checks"]:
        if check["verdict"] == "disagrees":
            yield f"{check['method']} disagrees on {check['quantity']}: {check['analytical']} against {check['fe']}"


def summary(records: Sequence[Record]) -> tuple[str, bool]:
    share = np.mean([all(map(honest, record["values"])) for record in records])
    found = [f"- Shaft {record['number']}: {fault}" for record in records for fault in faults(record)]
    lines = [
        f"{len(records)} shafts. Every mesh error is within twice the reported one, or below 0.1%, in {share:.1%}.",
        "",
        *_mesh_table(records),
        "",
        *_check_table(records),
        "",
        f"Faults: {len(found)}",
        *found,
    ]
    return "\n".join(lines), bool(share >= HONEST_SHARE and not found)


def _mesh_table(records: Sequence[Record]) -> Iterator[str]:
    yield "| Analysis | Values | Within twice the reported error, or 0.1% | Median true error | Largest | Largest with no warning |"
    yield "|---|--:|--:|--:|--:|--:|"
    for name in ("static", "buckling", "modal"):
        if values := [value for record in records for value in record["values"] if value["analysis"] == name]:
            errors = [value["true"] for value in values]
            unwarned = max((value["true"] for value in values if not value["warned"]), default=0.0)
            share = np.mean([honest(value) for value in values])
            yield f"| `{name}` | {len(values)} | {share:.1%} | {np.median(errors):.3%} | {max(errors):.2%} | {unwarned:.2%} |"


def _check_table(records: Sequence[Record]) -> Iterator[str]:
    groups = defaultdict(list)
    for check in (check for record in records for check in record["checks"]):
        kind = check["quantity"].split(".")[1].replace("_", " ") if check["method"] == "Beam model" else ""
        groups[f"{check['method']}, {kind}".rstrip(", ")].append(check)
    yield "| Method | Agrees | Outside validity | Disagrees | Median deviation | Largest | Median expected error |"
    yield "|---|--:|--:|--:|--:|--:|--:|"
    for method, checks in groups.items():
        counts = [
            sum(c["verdict"] == verdict for c in checks)
            for verdict in ("agrees", "outside validity", "disagrees")
        ]
        valid = [c for c in checks if c["verdict"] != "outside validity" and c["deviation"] is not None]
        sizes = ["", "", ""]
        if valid:
            deviations = np.abs([c["deviation"] for c in valid])
            expected = np.median([c["expected_error"] for c in valid])
            sizes = [f"{size:.1%}" for size in (np.median(deviations), deviations.max(), expected)]
        yield f"| {' | '.join([method, *map(str, counts), *sizes])} |"

"""Run the verification suite. The whole suite also rewrites the manual's verification page."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from shaftfe.files import write_text
from verification.page import cells, page
from verification.suite import Outcome, module_names, peer_of, run_module

PAGE = Path(__file__).resolve().parents[1] / "docs" / "verification.md"


def main(arguments: Sequence[str] | None = None) -> int:
    known = module_names()
    parser = argparse.ArgumentParser(prog="python -m verification", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"run only these: {', '.join(known)}")
    parser.add_argument("--no-peers", action="store_true", help="leave out the live runs of other programs")
    parser.add_argument("-o", "--output", type=Path, help="write the page here, even for part of the suite")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.groups if name not in known]:
        parser.error(f"there is no group {unknown[0]!r}. Choose from: {', '.join(known)}")
    names = [name for name in options.groups or known if not (options.no_peers and peer_of(name))]
    outcomes = []
    for name in names:
        outcomes.append(run_module(name))
        _report(outcomes[-1], every_row=bool(options.groups))
    if path := options.output or (PAGE if names == known else None):
        write_text(path, page(outcomes, [name for name in known if name not in names]))
        print(f"Wrote {path}")
    failed = [outcome.name for outcome in outcomes if not outcome.passed]
    rows = sum(len(outcome.rows) for outcome in outcomes)
    print(f"FAILED: {', '.join(failed)}" if failed else f"All {rows} rows are within their tolerances.")
    return int(bool(failed))


def _report(outcome: Outcome, every_row: bool) -> None:
    print(f"{outcome.name}: {len(outcome.rows)} rows, {len(outcome.misses)} missed, {outcome.seconds:.1f} s")
    for row in outcome.rows if every_row else outcome.misses:
        reference, ours, deviation, tolerance, result = cells(row)
        against = f"{ours} against {reference} {row.unit}".strip()
        print(f"  {result.strip('*'):4} {row.problem}: {against}, {deviation or 'a bound'} ({tolerance})")
    print(outcome.error, end="", flush=True)


if __name__ == "__main__":
    sys.exit(main())

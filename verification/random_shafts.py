"""Solve random shafts at default settings and on a much finer mesh, and look at every cross-check.

    python -m verification.random_shafts --seed 2 --count 500 --log shafts.jsonl
    python -m verification.random_shafts --seed 2 --show 17 > shaft.toml

Shafts that the log already holds are not solved again. The exit code is 1 if any shaft shows a fault.
"""

from __future__ import annotations

import argparse
import json
import math
import sys
import time
import traceback
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from shaftfe.analysis.job import Job
from shaftfe.analysis.refinement import Shells
from shaftfe.analysis.shaft_results import BucklingResult, StaticResult
from shaftfe.case import Case, dumps_case, with_values
from verification.random_cases import random_case
from verification.random_summary import Record, summary

LARGE = 1500
"""The fine mesh has three times the elements each way of the finest that the default run used, or twice
where that already had more than this many."""


def examine(case: Case, analyses: Sequence[str] = ("static", "buckling", "modal")) -> Record:
    """Each value with its reported and its true mesh error, the cross-checks, and any faults."""
    record: Record = {"values": [], "checks": [], "faults": [], "results": {}, "seconds": 0.0}
    for name in analyses:
        job, start = Job(case), time.process_time()
        if job.missing(name):
            continue
        try:
            result = job.result(name)
            record["seconds"] += time.process_time() - start
            record["results"][name] = result.to_dict()
            record["checks"] += [check.to_dict() for check in result.checks]
            json.dumps(record, allow_nan=False)
            fine = _finer(job).result(name)
        except Exception:
            record["faults"].append(f"crash or NaN in {name}: {traceback.format_exc(limit=-3)}")
            continue
        warned = any("mesh" in warning for warning in result.warnings)
        ours, best = dict(_values(result)), dict(_values(fine))
        for key in ours.keys() & best.keys():
            (value, reported), true = ours[key], best[key][0]
            error = abs(value - true) / true if true else float(value != 0)
            record["values"].append(
                {"analysis": name, "name": key, "reported": reported, "true": error, "warned": warned}
            )
        record["faults"] += _missed(ours, best) if name == "modal" else []
    return record


def _finer(job: Job) -> Job:
    """A job on the same case whose refinement starts, and stops, on the fine mesh."""
    plans = list(Shells.of(job)._models)
    plan = max(plans, key=lambda plan: sum(plan.counts))
    around = max(plan.around for plan in plans)
    factor = 2 if sum(plan.counts) * around > LARGE else 3
    fine = Job(with_values(job.case, {"mesh.tolerance": 0.2}))
    Shells.of(fine).first_plan = replace(
        plan,
        counts=tuple(factor * count for count in plan.counts),
        around=factor * around,
        level=factor * plan.level,
    )
    return fine


def _values(result: Any) -> Iterator[tuple[str, tuple[float, float]]]:
    """Each number that has a mesh error, under a name that identifies it on any mesh."""
    if isinstance(result, StaticResult):
        yield "stiffness", (result.torsional_stiffness_Nm_per_rad, result.mesh_error)
        for side in ("positive", "negative"):
            if failure := getattr(result, side):
                yield f"{side} failure", (failure.torque_Nm, result.mesh_error)
    elif isinstance(result, BucklingResult):
        for kind in ("positive", "negative", "compression"):
            yield kind, (getattr(result, kind).load, getattr(result, kind).mesh_error)
    else:
        before: Counter[int] = Counter()
        for mode in (mode for mode in result.shell if mode.kind != "rigid"):
            before[mode.waves] += 1
            yield f"mode {before[mode.waves]} with {mode.waves} waves", (mode.frequency_Hz, mode.mesh_error)


def _missed(ours: dict[str, tuple[float, float]], best: dict[str, tuple[float, float]]) -> list[str]:
    """Modes of the fine mesh that lie over 1% below the top of our list, and are not in it."""
    top = max((frequency for frequency, _ in ours.values()), default=math.inf)
    return [
        f"missed {name}"
        for name, (frequency, _) in best.items()
        if name not in ours and frequency < 0.99 * top
    ]


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m verification.random_shafts",
        description=__doc__,
        formatter_class=argparse.RawTextHelpFormatter,
    )
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--log", type=Path, help="a file of JSON lines, one for each shaft, to add to")
    parser.add_argument("--show", type=int, metavar="NUMBER", help="print one shaft as a case file")
    options = parser.parse_args(arguments)
    if options.show is not None:
        print(dumps_case(random_case(options.seed, options.show)), end="")
        return 0
    lines = options.log.read_text().splitlines() if options.log and options.log.exists() else []
    records = {r["number"]: r for r in map(json.loads, lines) if r["seed"] == options.seed}
    for number in (number for number in range(options.count) if number not in records):
        with threadpool_limits(1):
            records[number] = {
                "seed": options.seed,
                "number": number,
                **examine(random_case(options.seed, number)),
            }
        print(f"Shaft {number + 1} of {options.count}", end="\r", file=sys.stderr)
        if options.log:
            with options.log.open("a") as log:
                print(json.dumps(records[number]), file=log)
    text, passed = summary([records[number] for number in range(options.count)])
    print(text)
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())

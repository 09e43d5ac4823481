"""Random shafts in service, which mix the features that the other tests try one at a time.

    python -m verification.random_service --seed 8 --count 2000 --log service.jsonl
    python -m verification.random_service --seed 8 --show 17 > shaft.toml

Each is run whole, and its main values are set beside the solid of revolution's. Every twentieth also runs
`ultimate` and `collapse`. One in ten writes its files, one in ten has its loads doubled, and one in ten is
compared thoroughly. A fault is a crash, a NaN, a check that disagrees, a missed mode, a false pass, an
error of over 2% with no message on its cause, or a reserve factor that does not halve when its loads are
doubled. Shafts that the log already holds are not solved again.
"""

from __future__ import annotations

import argparse
import json
import math
import sys
import tempfile
import time
import traceback
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import shaftfe
from shaftfe import Bearing, Case, Coupling, IsotropicMaterial, LoadCase, Ply, Results, with_values
from shaftfe.analytical.shaft import BeamShaft
from verification.random_cases import Random, log_uniform, pick, random_case
from verification.service_reference import Compared, compare

_SOFT = {
    "foam": IsotropicMaterial(E=150e6, nu=0.3, density=100.0, yield_strength=3e6, alpha=35e-6),
    "rubber": IsotropicMaterial(E=30e6, nu=0.495, density=1100.0, yield_strength=8e6, alpha=150e-6),
}
_PLY = {"alpha1": 0.5e-6, "alpha2": 28e-6, "interlaminar_shear": 60e6, "interlaminar_tension": 35e6}
_ADHESIVE = {"alpha": 60e-6, "shear_strength": 30e6, "tensile_strength": 40e6, "GIc": 600.0, "GIIc": 2000.0}
NONLINEAR_EVERY, ACCURACY = 20, 0.02
_DOUBLED, _WRITES_FILES, _THOROUGH = 3, 5, 7
"""The last digit of the numbers of such shafts."""


def service_case(seed: int, number: int) -> Case:
    """A shaft of `random_case`, with other walls, joints and supports, and a load case."""
    random, case = np.random.default_rng([seed, number, 1]), random_case(seed, number)
    materials = {
        name: own.replace(**(_ADHESIVE if name == "epoxy" else {"alpha": 15e-6} if _is_metal(own) else _PLY))
        for name, own in case.materials.items()
    }
    case = case.replace(materials=materials, loads={})
    for change, odds in ((_other_wall, 0.35), (_joint_details, 0.6), (_driveline, 0.35)):
        case = change(random, case) if random.random() < odds else case
    case = _loaded(random, case, doubled=number % 10 == _DOUBLED)
    if number % NONLINEAR_EVERY:
        return case
    amplitude = case.segments[0].wall_thickness * log_uniform(random, 0.05, 1)
    imperfection = {"shape": pick(random, ("buckling_mode", "ovality"), (0.8, 0.2)), "amplitude": amplitude}
    modes = dict.fromkeys(("ply", "buckling"), 1.5)  # The slow paths run under [loads] alone.
    load_cases = [own.replace(modes=modes) for own in case.load_cases]
    return case.replace(ultimate={}, imperfection=imperfection, load_case=load_cases)


def _is_metal(material: object) -> bool:
    return isinstance(material, IsotropicMaterial)


def _other_wall(random: Random, case: Case) -> Case:
    tube, kind = case.segments[0], pick(random, ("thick", "cone", *_SOFT))
    plies, materials = list(tube.stack[:8]), dict(case.materials)
    if kind == "cone":
        diameters = 2 * tube.mean_radius * np.array([1, random.uniform(1.05, 1.3)])
        return case.replace(tube=tube.replace(mean_diameter=tuple(diameters.tolist())), joint=(), disc=())
    if kind in _SOFT:
        materials[kind], skin = _SOFT[kind], sum(ply.thickness for ply in plies[:3])
        core = Ply(material=kind, angle=0, thickness=skin * (2.0 if kind == "foam" else 0.2))
        plies = [*plies[:3], core, *plies[:3]]
    wall = tube.mean_radius / (
        log_uniform(random, 2.5, 10) if kind == "thick" else log_uniform(random, 10, 30)
    )
    scale = wall / sum(ply.thickness for ply in plies)
    first = tube.replace(plies=[ply.replace(thickness=scale * ply.thickness) for ply in plies])
    return case.replace(materials=materials, tube=(first, *case.segments[1:]))


def _joint_details(random: Random, case: Case) -> Case:
    if not case.joint:
        return case
    joint = case.joint[0]
    details = (
        {"fillet": 3 * joint.bond_thickness},
        {"disbond": [{"start": 0.3 * joint.overlap, "length": 0.2 * joint.overlap}]},
        {"scarf_on": "sleeve", "scarf_length": joint.overlap / 2},
        {"tip_bond_thickness": 2 * joint.bond_thickness},
    )
    return case.replace(joint=(joint.replace(**pick(random, details)),))


def _driveline(random: Random, case: Case) -> Case:
    shaft, position = BeamShaft.of(case), case.length * random.uniform(0.4, 0.6)
    bending = 1 / shaft.mean(1 / shaft.section.EI) / case.length
    stiffness = log_uniform(random, 10, 1000) * bending / case.length**2
    bearing = Bearing(position=position, stiffness=stiffness, damping=1e-4 * stiffness)
    coupling = Coupling(position=position, angular_stiffness=log_uniform(random, 0.01, 1) * bending, mass=0.2)
    return case.replace(bearing=(bearing,), coupling=(coupling,) * (random.random() < 0.7))


def _loaded(random: Random, case: Case, doubled: bool) -> Case:
    """Loads that stress the first segment to some tens of MPa."""
    tube = case.segments[0]
    force = 2 * math.pi * tube.mean_radius * tube.wall_thickness * 20e6

    def maybe(odds: float, size: float) -> float:
        return size * random.uniform(0.2, 1) * (random.random() < odds)

    growing = {
        "torque": pick(random, (1, -1)) * maybe(0.85, force * tube.mean_radius),
        "axial_force": pick(random, (1, -1)) * maybe(0.5, force * pick(random, (0.25, 2))),
        "bending_moment": maybe(0.25, force * tube.mean_radius / 4),
    }
    if not any(growing.values()):
        growing[pick(random, ("axial_force", "bending_moment"))] = force * tube.mean_radius / 4
    held = {"temperature_change": maybe(0.5, -80.0), "speed": maybe(0.4, 400.0)}
    load_cases = [
        LoadCase(name=name, factor=1.5, **{k: v for k, v in (_times(scale, growing) | held).items() if v})
        for name, scale in (("service", 1), ("doubled", 2))[: 1 + doubled]
    ]
    loads = {"gravity": bool(random.random() < 0.3), "speed": held["speed"] or None}
    return with_values(case.replace(load_case=load_cases), {"loads": loads})


def _times(scale: float, loads: dict[str, float]) -> dict[str, float]:
    return {name: scale * size for name, size in loads.items()}


def faults(results: Results, compared: dict[str, Compared]) -> Iterator[str]:
    json.dumps(results.to_dict(), allow_nan=False)
    if " nan" in results.summary():
        yield "the summary has a NaN"
    for check in results.checks:
        if check.verdict == "disagrees":
            yield f"{check.method} disagrees on {check.label}"
    for subject, own in compared.items():
        for name, error in own.errors.items():
            if abs(error) > ACCURACY and not own.causes:
                yield f"{subject} ({name}) is {error:+.1%} off the solid, with no message"
    factors = [{m.mode: m.reserve_factor for m in own.margins} for own in results.load_cases]
    if results.status == "passes" and any(f < 1.5 for own in factors for f in own.values() if f is not None):
        yield "it passes with a reserve factor below 1.5"
    service, *others = factors
    for doubled, (mode, factor) in product(others, service.items()):
        if (
            mode != "stability"
            and factor
            and not math.isclose(factor, 2 * (doubled[mode] or 0), rel_tol=0.02)
        ):
            yield f"{mode} is {factor:.4g}, and {doubled[mode]} under twice the loads"


def examine(seed: int, number: int, with_solid: bool = True) -> dict[str, Any]:
    record: dict[str, Any] = {"seed": seed, "number": number, "faults": [], "paths": [], "compared": {}}
    start = time.process_time()
    try:
        results = shaftfe.run(service_case(seed, number))
        record |= {"status": str(results.status), "run_seconds": round(time.process_time() - start, 1)}
        compared = compare(results, thorough=number % 10 == _THOROUGH) if with_solid else {}
        record["faults"] = list(faults(results, compared))
        record["warnings"] = sorted({own.code for own in results.warnings})
        record["compared"] = {
            subject: [own.model, own.fine, round(max(own.errors.values(), key=abs), 5), own.causes]
            for subject, own in compared.items()
            if own.errors
        }
        record["paths"] = [
            results.to_dict()[name][side]["torque_Nm"] is not None
            for name in sorted({"ultimate", "collapse"} & set(results.analyses))
            for side in ("positive", "negative")
        ]
        if number % 10 == _WRITES_FILES or number % 200 == 100:  # A collapse writes eight more paths.
            with tempfile.TemporaryDirectory() as folder:
                results.write(folder)
    except shaftfe.CaseError as error:
        record |= {"status": "rejected", "why": f"{error.errors[0].key}: {error.errors[0].problem}"}
    except Exception:
        record |= {"status": "crashed", "faults": [traceback.format_exc(limit=-4)]}
    return record | {"seconds": round(time.process_time() - start, 1)}


def summary(records: Sequence[dict[str, Any]]) -> str:
    """Its table has the values with no message on their accuracy, and counts the others."""
    lines = [f"Shaft {own['number']}: {fault}" for own in records for fault in own["faults"]]
    lines += [
        "| Value | Model | Shafts | Median error | Largest error | With a message |",
        "|---|---|--:|--:|--:|--:|",
    ]
    rows = defaultdict(list)
    for own in records:
        for subject, (model, _, error, causes) in own["compared"].items():
            rows[subject, model].append(None if causes else abs(error))
    for (subject, model), own in sorted(rows.items()):
        errors = [error for error in own if error is not None]
        figures = f"{np.median(errors):.2%} | {max(errors):.2%}" if errors else " | "
        lines.append(f"| {subject.capitalize()} | {model} | {len(errors)} | {figures} | {own.count(None)} |")
    paths = [reached for own in records for reached in own["paths"]]
    lines += [
        ", ".join(f"{count} {name}" for name, count in Counter(own["status"] for own in records).items()),
        f"{sum(paths)} of {len(paths)} nonlinear paths reach a result.",
        f"{sum(bool(own['faults']) for own in records)} of {len(records)} shafts have a fault.",
    ]
    return "\n".join(lines)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--log", type=Path, help="a file that gets one line of JSON for each shaft")
    parser.add_argument("--no-solid", action="store_true", help="leave out the comparison with the solid")
    parser.add_argument("--show", type=int, help="print this shaft as a case file")
    options = parser.parse_args()
    if options.show is not None:
        print(shaftfe.dumps_case(service_case(options.seed, options.show)))
        return 0
    known = options.log.read_text().splitlines() if options.log and options.log.exists() else []
    records = {own["number"]: own for own in map(json.loads, known) if own["seed"] == options.seed}
    for number in (number for number in range(options.count) if number not in records):
        records[number] = examine(options.seed, number, not options.no_solid)
        if options.log:
            with options.log.open("a") as log:
                print(json.dumps(records[number]), file=log)
    print(summary(list(records.values())))
    return int(any(own["faults"] for own in records.values()))


if __name__ == "__main__":
    sys.exit(main())

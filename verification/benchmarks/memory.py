"""Each model's estimate of its memory, against the measured peak. It needs Linux."""

from __future__ import annotations

import re
import subprocess
import sys
from pathlib import Path
from typing import Any
from unittest.mock import patch

import shaftfe
from shaftfe.memory import Demand

WHOLE = {"mesh.symmetry": "off", "mesh.along": 60, "mesh.around": 40}
BENT = {"loads.bending_moment": "100 N*m"}
SOLID = {"mesh.model": "solid", "tube.layup": "[30/-30]30", "tube.ply_thickness": "0.05 mm", "joint": None}
IMPERFECT = {"mesh.along": 40, "mesh.around": 40, "imperfection.amplitude": "0.5 mm"}
RUNS: dict[str, tuple[str, dict[str, Any], str]] = {
    "Whole shell, static": ("hybrid", WHOLE, "static"),
    "Whole shell, buckling": ("hybrid", WHOLE, "buckling"),
    "Whole shell, modes": ("hybrid", WHOLE, "modal"),
    "One sector with sleeves, static": ("bonded", {"mesh.along": 400}, "static"),
    "A sixth of a shell, buckling": ("joint_hexagonal", {"mesh.along": 60, "mesh.around": 48}, "buckling"),
    "Solid of 60 plies, static": ("bonded", SOLID, "static"),
    "Solid of 60 plies, buckling": ("bonded", SOLID, "buckling"),
    "Solid of 60 plies, modes": ("bonded", SOLID, "modal"),
    "Round joint": ("bonded", {"joint.refinement": 3}, "joint"),
    "Round joint with bending": ("bonded", {"joint.refinement": 3} | BENT, "joint"),
    "Hexagonal joint": ("joint_hexagonal", {"joint.refinement": 0.7}, "joint"),
    "Breaking joint": ("joint_single_lap", {"ultimate.refinement": 2}, "ultimate"),
    "Nonlinear shell": ("hybrid", IMPERFECT, "collapse"),
    "Beam": ("supercritical", {"rotor.elements": 1000}, "rotor"),
}


def _megabytes(name: str) -> float:
    return int(re.findall(rf"{name}:\s+(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e6


def measure(label: str) -> None:
    """The estimate is the most that any check expected the process to hold."""
    example, changes, analysis = RUNS[label]
    case, expected = shaftfe.with_values(shaftfe.load_example(example), changes), []
    with patch.object(Demand, "check", lambda own: expected.append(_megabytes("VmRSS") + own.size / 1e6)):
        shaftfe.run(case, only=[analysis])
    estimate, peak = max(expected), _megabytes("VmHWM")
    print(f"{label}: estimated {estimate:.0f} MB, measured {peak:.0f} MB: {estimate / peak:.2f}", flush=True)


def main(argv: list[str]) -> None:
    if argv:
        return measure(argv[0])
    for label in RUNS:
        subprocess.run([sys.executable, "-m", __spec__.name, label], check=True)


if __name__ == "__main__":
    main(sys.argv[1:])

"""ROSS, the open rotordynamics library, and a case in the terms of its script."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from shaftfe.case import Case
from verification.peers.environments import Peer

ROSS = Peer("ross", ("ross-rotordynamics==2.3.0", "plotly<6"))


def ask_ross(*questions: dict[str, Any], environment: Mapping[str, str] | None = None) -> list[Any]:
    return ROSS.ask(Path(__file__).with_name("ross_rotor.py"), questions, environment)


def described(case: Case, elements: int) -> dict[str, Any]:
    """A rotor of one metal in each segment, on bearings or on pinned, undamped springs without mass."""
    bearings = [(bearing.position, bearing.stiffness, bearing.damping) for bearing in case.bearings]
    if spring := case.supports.stiffness:
        bearings += [(position, (spring, spring), (0.0, 0.0)) for position in (0.0, case.length)]
    metals = [case.materials[tube.stack[0].material].elastic for tube in case.segments]
    return {
        "length": case.length,
        "elements": elements,
        "speed": case.loads.speed,
        "segments": [
            {"length": tube.length, "inner": 2 * tube.inner_radius, "outer": 2 * tube.outer_radius}
            | {"E": metal.E1, "G": metal.G12, "density": metal.density}
            for tube, metal in zip(case.segments, metals, strict=True)
        ],
        "discs": [
            {
                "position": d.position,
                "mass": d.mass,
                "polar": d.polar_inertia,
                "diametral": d.diametral_inertia,
            }
            for d in case.discs
        ],
        "bearings": bearings,
        "unbalances": [(u.position, u.magnitude, np.radians(u.phase)) for u in case.unbalances],
    }

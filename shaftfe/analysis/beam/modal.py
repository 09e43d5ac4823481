"""The natural modes of the beam at rest, without loads."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from shaftfe.analysis.beam.solver import Discretised, Refined, natural_modes, refine
from shaftfe.analysis.job import Job
from shaftfe.analysis.shaft_results import Kind, Mode
from shaftfe.arrays import Array
from shaftfe.case import Case
from shaftfe.errors import CaseError, Fault
from shaftfe.models.beam.fields import Stations
from shaftfe.models.beam.model import BeamModel
from shaftfe.models.restraint import anchor_end, lateral_freedoms

MOST_MODES = 600
"""Of one family."""


@dataclass(frozen=True, eq=False)
class Family:
    """The lowest lateral modes, or the lowest axial and torsional ones: rad/s, and vectors as columns."""

    frequencies: Array
    vectors: Array
    rigid: int


def beam_modes(job: Job) -> tuple[Mode, ...]:
    """At least `modal.modes` modes, ascending: all up to `modal.up_to`, and the first of bending and torsion.

    The first supported end holds the sliding and the twist. The rigid motions are one entry.
    """
    options = job.case.modal
    counts = {"lateral": options.modes, "axial": max(4, options.modes // 3)}
    while True:
        lateral, axial = lateral_family(job, counts["lateral"]), axial_family(job, counts["axial"], True)
        bending, rest = _lateral_modes(lateral), axial_modes(axial)
        modes = sorted([*bending, *rest], key=lambda mode: mode.frequency_Hz)
        torsion = next((mode for mode in rest if mode.kind == "torsion"), None)
        needed = (modes[: options.modes][-1], bending[0], torsion or rest[-1])
        top = max(options.up_to or 0.0, *(mode.frequency_Hz for mode in needed))
        complete = {
            "lateral": bending[-1].frequency_Hz >= top,
            "axial": torsion and rest[-1].frequency_Hz >= top,
        }
        found = {"lateral": len(bending), "axial": len(rest)}
        if options.up_to and _too_many(options.up_to, bending, rest):
            problem = f"The beam has more than {MOST_MODES} modes of one kind below this."
            raise CaseError(Fault("modal.up_to", problem, "Give a lower frequency."))
        short = [
            name for name, count in counts.items() if not complete[name] and found[name] == count < MOST_MODES
        ]
        if not short:
            break
        counts |= {name: min(2 * counts[name], MOST_MODES) for name in short}
    rigid = lateral.answer.rigid + axial.answer.rigid
    return (*([Mode(0.0, "rigid", rigid)] if rigid else []), *(m for m in modes if m.frequency_Hz <= top))


def beam_warnings(case: Case) -> tuple[str, ...]:
    """What the beam cannot represent in this case."""
    if all(joint.section != "elliptical" for joint in case.joints.values()):
        return ()
    return (
        "The beam takes an elliptical joint as round, with the mean stiffness of its two planes. It does not "
        "see the split of the bending frequencies, nor the narrow band of unstable speeds between them.",
    )


def lateral_family(job: Job, count: int) -> Refined[Family]:
    """The lowest bending modes. They are those of the two planes together where the springs differ."""
    rigid = lateral_freedoms(job.case)

    def solve(beam: Discretised) -> Family:
        K, M, held = beam.model.with_supports(beam.model.lateral_mass)
        zeros = sum(rigid[: K.shape[0] // beam.model.size])
        return Family(*natural_modes(K, M, beam.free(held, K.shape[0]), count, zeros), sum(rigid))

    return job.shared(("beam lateral", count), lambda: refine(job, solve, _common, count))


def axial_family(job: Job, count: int, twist_held: bool) -> Refined[Family]:
    """The lowest axial and torsional modes. An unbalanced wall couples the two."""
    rigid = 2 if anchor_end(job.case) is None else 0 if twist_held else 1

    def solve(beam: Discretised) -> Family:
        model, free = beam.model, beam.free(beam.model.axial_held(twist_held))
        return Family(*natural_modes(model.axial_stiffness, model.axial_mass, free, count, rigid), rigid)

    return job.shared(("beam axial", count, twist_held), lambda: refine(job, solve, _common, count))


def axial_modes(family: Refined[Family]) -> list[Mode]:
    """Each is torsion if twist holds more of its kinetic energy than sliding does."""
    model, vectors = family.model, family.answer.vectors
    twist = np.unique(model.basis.element_dofs[1::2])
    shares = np.sum((vectors * (model.axial_mass @ vectors))[twist], axis=0)
    stations = Stations(model)
    kinds: list[Kind] = ["torsion" if share > 0.5 else "axial" for share in shares]
    return [
        Mode(_hertz(family, i), kind, 1, None, float(family.errors[i]), stations.axial_shape(vectors[:, i]))
        for i, kind in enumerate(kinds[: len(family.values)])
    ]


def _too_many(up_to: float, bending: list[Mode], axial: list[Mode]) -> bool:
    """At most, bending frequencies rise with the square of their number, and a bar's in proportion to it."""
    return any(
        len(modes) * (up_to / modes[-1].frequency_Hz) ** power > MOST_MODES
        for modes, power in ((bending, 0.5), (axial, 1.0))
        if len(modes) >= 10
    )


def _lateral_modes(family: Refined[Family]) -> list[Mode]:
    stations, modes = Stations(family.model), []
    for i, vector in enumerate(family.answer.vectors.T[: len(family.values)]):
        both_planes = len(vector) > family.model.size
        y, z = np.split(vector, 2) if both_planes else _mostly_in_y(family.model, vector)
        error, shape = float(family.errors[i]), stations.lateral_shape(y, z)
        modes.append(Mode(_hertz(family, i), "bending", 1 if both_planes else 2, None, error, shape))
    return modes


def _mostly_in_y(model: BeamModel, vector: Array) -> tuple[Array, Array]:
    """A round shaft's mode may lie in any plane. This turns it about the axis into x-y, as far as it goes."""
    turned = vector * np.exp(-0.5j * np.angle(vector @ (model.lateral_mass @ vector)))
    return turned.real, turned.imag


def _hertz(family: Refined[Family], index: int) -> float:
    return float(family.values[index] / (2 * np.pi))


def _common(first: Family, second: Family) -> tuple[Array, Array]:
    count = min(len(first.frequencies), len(second.frequencies))
    return first.frequencies[:count], second.frequencies[:count]

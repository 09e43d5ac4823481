"""Miner's sum at every point of a site."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from shaftfe.analysis.fatigue_results import BlockDamage, Curve, Place
from shaftfe.analysis.fatigue_sites import Site
from shaftfe.analytical.sn_curve import LONGEST, combined_log_life, equivalent_amplitude
from shaftfe.arrays import Array
from shaftfe.case import Case
from shaftfe.case.fatigue import DutyBlock, static_strengths
from shaftfe.models.joint.loads import Load

Curves = Mapping[tuple[str | None, str], Curve]
"""By material and stress."""

_UNKNOWN = 1e300
"""Stands for a strength that is not given. The case's checks see to it that no correction needs it."""


@dataclass(frozen=True, eq=False)
class _Cycle:
    """One kind of stress in one block, at each point."""

    curve: Curve
    amplitude: Array
    mean: Array
    equivalent: Array
    overloaded: Array


def weakest_place(case: Case, site: Site, curves: Curves) -> Place | None:
    """The site's most damaged point; None if no curve judges the site."""
    assert case.fatigue is not None
    judged = [
        (curves[site.material, name], unit)
        for name, unit in site.stresses.items()
        if (site.material, name) in curves
    ]
    if not judged:
        return None
    duty = case.fatigue.duty
    damage = sum(
        block.cycles * 10 ** -_log_life([_cycle(case, block, *each) for each in judged]) for block in duty
    )
    point = int(np.argmax(damage))
    cycles = [[_cycle(case, block, curve, unit[:, [point]]) for curve, unit in judged] for block in duty]
    alone = [
        [block.cycles * 10 ** -cycle.curve.law.log_life(cycle.equivalent)[0] for cycle in each]
        for block, each in zip(duty, cycles, strict=True)
    ]
    leading = int(np.sum(alone, axis=0).argmax())
    return Place(
        part=site.part,
        description=site.description,
        curve=judged[leading][0],
        blocks=tuple(
            _block_damage(block, number, each, leading)
            for number, (block, each) in enumerate(zip(duty, cycles, strict=True), 1)
        ),
        end=site.end,
        segment=site.segment,
        ply=site.ply,
        position_m=None if site.positions is None else float(site.positions[point]),
    )


def _cycle(case: Case, block: DutyBlock, curve: Curve, unit: Array) -> _Cycle:
    """The alternating loads peak together, with whichever signs and direction of bending do most harm."""
    assert case.fatigue is not None
    swings = [
        Load(torque=block.torque_amplitude, axial_force=force, bending_moment=block.bending_amplitude)
        for force in {block.axial_force_amplitude, -block.axial_force_amplitude}
    ]
    amplitude = np.max([np.linalg.norm(swing.combine(unit), axis=-1).max(axis=0) for swing in swings], axis=0)
    steady = Load(
        torque=block.torque_mean,
        axial_force=block.mean_force(case),
        temperature_change=(case.loads.temperature_change or 0.0) if case.joint else 0.0,
    ).combine(unit)[0]
    mean = steady[:, 0] if steady.shape[-1] == 1 else np.linalg.norm(steady, axis=-1)
    tension, compression = (
        value or _UNKNOWN for value in static_strengths(case, curve.material, curve.stress)
    )
    equivalent = equivalent_amplitude(
        amplitude, mean, case.fatigue.mean_stress, curve.law.ratio, (tension, compression)
    )
    overloaded = (mean + amplitude >= tension) | (amplitude - mean >= compression)
    return _Cycle(curve, amplitude, mean, equivalent, overloaded)


def _log_life(cycles: list[_Cycle]) -> Array:
    """A cycle whose peak reaches the static strength fails at once, whatever the curve says."""
    first, *second = ((cycle.curve.law, cycle.equivalent) for cycle in cycles)
    life = combined_log_life(first, second[0]) if second else first[0].log_life(first[1])
    return np.where(np.any([cycle.overloaded for cycle in cycles], axis=0), 0.0, np.minimum(life, LONGEST))


def _block_damage(block: DutyBlock, number: int, cycles: list[_Cycle], leading: int) -> BlockDamage:
    cycle, life = cycles[leading], float(10 ** _log_life(cycles)[0])
    return BlockDamage(
        name=block.name or f"block {number}",
        cycles=block.cycles,
        amplitude=float(cycle.amplitude[0]),
        mean=float(cycle.mean[0]),
        equivalent_amplitude=float(cycle.equivalent[0]) if np.isfinite(cycle.equivalent[0]) else None,
        cycles_to_failure=life,
        extrapolated=cycle.curve.law.extrapolates(life),
        overloaded=any(each.overloaded[0] for each in cycles),
    )

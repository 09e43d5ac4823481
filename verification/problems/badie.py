"""Badie et al.: the hybrid glass and carbon shaft.

The paper gives no ply thicknesses or Poisson ratios. Those of the `hybrid` example are inferred.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from shaftfe.case import with_values
from verification.problems._tubes import badie_tube, wall_and_radius
from verification.problems.reference_tubes import headline_values
from verification.rows import Evidence, Row

STACKS = {
    "[45/-45/0/90]": ((0, 1, 2, 3), (1712, 1769), (1791, 1850), 90.4),
    "[90/0/-45/45]": ((3, 2, 1, 0), (2052, 2067), (2117, 2131), 92.0),
    "[45/-45/90/0]": ((0, 1, 3, 2), (1559, 1615), (1647, 1704), 92.7),
    "[0/90/-45/45]": ((2, 3, 1, 0), (1538, 1555), (1607, 1623), 89.7),
}
"""In the paper's order of buckling strength: the plies' order, then by a Ritz shell the torques on
diaphragms and clamped, and the first bending frequency."""

_printed = partial(Row, source="Badie et al., section 4", evidence=Evidence.PAPER)
_ritz = partial(
    Row, source="A Ritz model with Flügge's strains, computed by other code", evidence=Evidence.MODEL
)


def rows() -> Iterator[Row]:
    weaker, frequency = {}, {}
    for name, (order, on_diaphragms, clamped, bending) in STACKS.items():
        simple, built_in = (
            headline_values(badie_tube(order, "diaphragm")),
            headline_values(badie_tube(order, "clamped")),
        )
        weaker[name], frequency[name] = min(built_in[:2]), simple[2]
        for ends, references, values in (
            ("diaphragms", on_diaphragms, simple),
            ("clamped", clamped, built_in),
        ):
            for side, reference, value in zip("+-", references, values, strict=False):
                yield _ritz(
                    problem=f"{name}, {ends}, buckling {side}",
                    reference=reference,
                    value=value,
                    tolerance=0.03,
                    unit="N m",
                )
        yield _ritz(
            problem=f"{name}, first bending", reference=bending, value=simple[2], tolerance=0.01, unit="Hz"
        )
    yield from _stacking_rows(weaker)
    hoop = headline_values(with_values(badie_tube(), {"tube.plies.3.angle": 90}))[2]
    loss = 100 * (1 - hoop / frequency["[45/-45/0/90]"])
    problem = "Frequency lost with the carbon at 90 degrees"
    yield _printed(problem=problem, reference=44.5, value=loss, tolerance=0.1, unit="%", rule="differs")
    yield _ritz(problem=problem, reference=53.4, value=loss, tolerance=0.01, unit="%")


def _stacking_rows(weaker: dict[str, float]) -> Iterator[Row]:
    best, worst = "[45/-45/0/90]", "[0/90/-45/45]"
    for name, D22, torque in ((best, 58.8, 2303.1), (worst, 36.23, 1242)):
        wall, _ = wall_and_radius(badie_tube(STACKS[name][0]))
        note = "The paper seems to leave the factor 1/3 out of D."
        yield _printed(
            problem=f"{name}, three times D22",
            reference=D22,
            value=3 * wall.ABD()[4, 4],
            tolerance=0.02,
            unit="N m",
            note=note,
        )
        note = "The paper does not give its end conditions. Ours are clamped, in the weaker direction."
        yield _printed(
            problem=f"{name}, buckling",
            reference=torque,
            value=weaker[name],
            tolerance=0.1,
            unit="N m",
            rule="differs",
            note=note,
        )
    loss = 100 * (1 - min(weaker.values()) / max(weaker.values()))
    yield _printed(
        problem="Torque lost from the best stack to the worst",
        reference=46.07,
        value=loss,
        tolerance=0.1,
        unit="%",
        rule="differs",
    )
    ranked = sorted(weaker, key=weaker.__getitem__, reverse=True)
    for name, printed in (("[45/-45/90/0]", 3), (worst, 4)):
        yield _printed(
            problem=f"{name}, rank in buckling",
            source="Badie et al., Table 2",
            reference=printed,
            value=ranked.index(name) + 1,
            tolerance=0,
            rule="absolute",
        )
    note = "A stack and its reverse share D22, and differ through B: ranks 1 and 2 are swapped."
    yield _printed(
        problem=f"{best}, rank in buckling",
        source="Badie et al., Table 2",
        reference=1,
        value=ranked.index(best) + 1,
        tolerance=0.1,
        rule="differs",
        note=note,
    )

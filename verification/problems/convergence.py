"""Rates of convergence.

The rate is log2 of the ratio of two successive changes, over three meshes that halve their cells.
Quadratic elements give 4 in energies and eigenvalues. The mesh error that shaftfe reports assumes 3.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from shaftfe.case import with_values
from verification.problems._tubes import montagnier_tube
from verification.problems.reference_tubes import QUANTITIES, headline_values
from verification.problems.standard_shells import leissa_frequency
from verification.rows import Evidence, Row


def _rate(problem: str, values: Sequence[float], least: float) -> Row:
    coarse, middle, fine = values
    return Row(
        problem=problem,
        source="The theory of quadratic elements" if least > 3 else "The rate that the mesh error assumes",
        evidence=Evidence.MODEL,
        reference=least,
        value=math.log2(abs((coarse - middle) / (middle - fine))),
        tolerance=0.1 if least > 3 else 0.0,
        rule="at least",
    )


def rows() -> Iterator[Row]:
    for slenderness, waves in ((20, 2), (1000, 6)):
        values = [leissa_frequency(slenderness, 4, waves, cells) for cells in (2, 4, 8)]
        yield _rate(f"Frequency on diaphragms, R/t = {slenderness}, 2 to 8 cells a quarter wave", values, 4)
    levels = []
    for along, around in ((24, 12), (48, 24), (96, 48)):
        case = with_values(montagnier_tube(14), {"mesh.along": along, "mesh.around": around})
        levels.append(headline_values(case))
    for (name, _, _), values in zip(QUANTITIES[:4], zip(*levels, strict=True), strict=False):
        yield _rate(f"Tube 14, {name}, 24 x 12 to 96 x 48 elements", values, 3)

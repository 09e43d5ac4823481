"""Boukhalfa (2017): spinning shafts with straight and steered fibres.

The paper's tables are reproduced with its own element (ten trigonometric terms) and its own section law,
with a shear factor of 0.503. That law is too stiff, so shaftfe's default beam is set beside the shell
instead. Inferred: G13, the end-to-end steering, the clamp of C-S at the first end, and for Table 1 the
shear moduli, nu12, the density, all plies at +eta, and that its speeds are backward critical speeds.
Each row of Tables 2 and 3 shows the speed, of the eleven, that is furthest off.
"""

from __future__ import annotations

from collections.abc import Iterator

from shaftfe.analysis.runner import solve
from shaftfe.case import Case, PlyMaterial, RotorOptions, load_example, with_values
from verification.rows import Evidence, Row

PAPER = "Boukhalfa (2017)"
PUBLISHED = RotorOptions(discretisation="p", terms=10, section_law="boukhalfa", shear_factor=0.503, modes=6)
GRAPHITE = PlyMaterial(E1=139e9, E2=11e9, G12=6.05e9, G13=6.05e9, G23=3.78e9, nu12=0.313, density=1578)
TABLE_1 = {0: 6094, 15: 5359, 30: 4222, 45: 3129, 60: 2284, 75: 1890, 90: 1816}
"""The first critical speed in rpm, by ply angle."""

ENDS = {"S-S": ("pinned", "pinned"), "C-C": ("clamped", "clamped"), "C-S": ("clamped", "pinned")}
COLUMNS = [
    (ends, mode, whirl)
    for ends, mode in (("S-S", 1), ("C-C", 1), ("C-S", 1), ("S-S", 2), ("S-S", 3))
    for whirl in ("backward", "forward")
]
TABLES_2_AND_3 = {
    0: "65.6539 65.6539 145.1298 145.1298 102.6872 102.6872 252.9123 252.9123 537.8773 537.8773",
    100: "65.6046 65.7032 145.0773 145.1822 102.6320 102.7425 252.7413 253.0835 537.5647 538.1899",
    200: "65.5554 65.7525 145.0249 145.2347 102.5767 102.7978 252.5703 253.2547 537.2522 538.5026",
    300: "65.5062 65.8018 144.9725 145.2872 102.5215 102.8532 252.3993 253.4260 536.9397 538.8152",
    400: "65.4571 65.8512 145.3397 145.3397 102.4663 102.9085 252.2284 253.5974 536.6272 539.1279",
    500: "65.4080 65.9006 144.8676 145.3921 102.4111 102.9639 252.0577 253.7688 536.3147 539.4407",
    600: "65.3589 65.9501 144.8152 145.4446 102.3559 103.0193 251.8869 253.9403 536.0022 539.7534",
    700: "65.3098 65.9996 144.7628 145.4971 102.3008 103.0747 251.7163 254.1119 535.6898 540.0662",
    800: "65.2608 66.0491 144.7104 145.5497 102.2457 103.1301 251.5457 254.2835 535.3774 540.3790",
    900: "65.2118 66.0986 144.6580 145.6022 102.1906 103.1855 251.3752 254.4552 535.0651 540.6918",
    1000: "65.1629 66.1482 144.6056 145.6547 102.1355 103.2410 251.2048 254.6270 534.7528 541.0046",
}
"""Frequencies in Hz in the order of `COLUMNS`, by speed in rad/s."""
MISPRINT = (("C-C", 1, "backward"), 400)


def steered_shaft(ends: str = "S-S", speed: float = 0.0) -> Case:
    return with_values(
        load_example("curvilinear"), {"supports.ends": ENDS[ends], "loads.speed": float(speed)}
    )


def straight_shaft(angle: float) -> Case:
    case = steered_shaft()
    tube = case.segments[0].replace(material="graphite", layup=f"[{angle}]3")
    return case.replace(materials={"graphite": GRAPHITE}, tube=tube)


def rows() -> Iterator[Row]:
    yield from table_1()
    yield from tables_2_and_3()
    yield from beam_against_shell()


def table_1() -> Iterator[Row]:
    for angle, printed in TABLE_1.items():
        rotor = solve(straight_shaft(angle).replace(rotor=PUBLISHED), ["rotor"]).to_dict()["rotor"]
        yield Row(
            problem=f"Critical speed at {angle}°, published law",
            source=f"{PAPER}, Table 1",
            evidence=Evidence.PAPER,
            reference=printed,
            value=next(c["speed_rpm"] for c in rotor["critical_speeds"] if c["whirl"] == "backward"),
            tolerance=0.01,
            unit="rpm",
        )


def tables_2_and_3() -> Iterator[Row]:
    ours = {}
    for ends in ENDS:
        for speed in TABLES_2_AND_3:
            rotor = solve(steered_shaft(ends, speed).replace(rotor=PUBLISHED), ["rotor"]).to_dict()["rotor"]
            ours |= {
                ((ends, m["mode"], m["whirl"]), speed): m["frequency_Hz"] for m in rotor["whirl_at_speed"]
            }
    for index, column in enumerate(COLUMNS):
        ends, mode, whirl = column
        entries = [
            Row(
                problem=f"{ends} mode {mode}, {whirl}, at {speed} rad/s, published law",
                source=f"{PAPER}, Table {2 if mode == 1 else 3}",
                evidence=Evidence.PAPER,
                reference=float(line.split()[index]),
                value=ours[column, speed],
                tolerance=0.001,
                unit="Hz",
                rule="differs" if (column, speed) == MISPRINT else "relative",
                note="The paper repeats the forward value here." if (column, speed) == MISPRINT else "",
            )
            for speed, line in TABLES_2_AND_3.items()
        ]
        yield max((row for row in entries if row.rule == "relative"), key=lambda row: abs(row.deviation))
        yield from (row for row in entries if row.rule == "differs")


def beam_against_shell() -> Iterator[Row]:
    cases = {f"Steered shaft, {ends}": steered_shaft(ends) for ends in ENDS}
    for name, case in (
        cases | {f"All plies at {angle}°": straight_shaft(angle) for angle in TABLE_1}
    ).items():
        modal = solve(case, ["modal"]).to_dict()["modal"]
        shell, beam = (next(m for m in modal[model] if m["kind"] == "bending") for model in ("shell", "beam"))
        yield Row(
            problem=f"{name}: the default beam's first frequency",
            source="shaftfe's shell",
            evidence=Evidence.MODEL,
            reference=shell["frequency_Hz"],
            value=beam["frequency_Hz"],
            tolerance=0.01,
            unit="Hz",
        )

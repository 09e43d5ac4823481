"""Kim et al. (1993): the critical length against diameter and winding angle, and a steel tube to compare.

The paper gives no material data or walls: those of the `bonded` example are assumed. Its top speed of
720 rpm is taken for a misprint of 7200. Both walls are inferred from the tubes' printed masses.
"""

import math

import numpy as np
from plots import column, save, weaker

import shaftfe

SPEED = 7200 / 60  # Hz
ANGLES = (15, 30, 45)
DIAMETERS = np.array([0.04, 0.06, 0.08, 0.10])
STEEL_TUBE_KG = 3.87
FREQUENCY = "modal.first_bending_Hz"

tube = shaftfe.with_values(shaftfe.load_example("bonded"), {"joint": None})


def equation_1(angle):
    """The paper's critical length, with its modulus of a single ply at that angle (Eq. 2, corrected)."""
    ply = tube.materials["AS4"]
    c, s = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    modulus = 1 / (c**4 / ply.E1 + (1 / ply.G12 - 2 * ply.nu12 / ply.E1) * (s * c) ** 2 + s**4 / ply.E2)
    return np.sqrt(math.pi / (4 * math.sqrt(2)) * DIAMETERS / SPEED * math.sqrt(modulus / ply.density))


def critical_lengths():
    """The lengths whose first frequency is the speed. Frequency goes nearly as 1 / L², so three steps do."""
    lengths = np.ravel([equation_1(angle) for angle in ANGLES])
    walls = [{"tube.layup": f"[{a}/-{a}]7", "tube.mean_diameter": d} for a in ANGLES for d in DIAMETERS]
    for _ in range(3):
        designs = [wall | {"tube.length": length} for wall, length in zip(walls, lengths, strict=True)]
        records = shaftfe.sweep(tube, designs=designs, only=["modal"])
        lengths = lengths * np.sqrt(np.array(column(records, FREQUENCY)) / SPEED)
    return dict(zip(ANGLES, lengths.reshape(len(ANGLES), -1), strict=True))


lengths = critical_lengths()
wall = STEEL_TUBE_KG / (tube.materials["steel"].density * math.pi * 0.06 * tube.length)
designs = [{"name": "carbon"}, {"name": "steel", "tube.material": "steel", "tube.thickness": wall}]
carbon, steel = shaftfe.sweep(tube, designs=designs, only=["static", "buckling", "modal"])
ratios = {
    "Mass": carbon["mass_kg"] / steel["mass_kg"],
    "First bending\nfrequency": carbon[FREQUENCY] / steel[FREQUENCY],
    "Torsional\nstiffness": carbon[stiffness := "static.torsional_stiffness_Nm_per_rad"] / steel[stiffness],
    "Elastic buckling\ntorque": weaker(carbon) / weaker(steel),
}


def draw(figure):
    left, right = figure.subplots(1, 2)
    for number, angle in enumerate(ANGLES):
        left.plot(1e3 * DIAMETERS, lengths[angle], "o-", color=f"C{number}", label=f"±{angle}°")
        left.plot(1e3 * DIAMETERS, equation_1(angle), "--", color=f"C{number}")
    left.plot(60, tube.length, "*", color="black", markersize=9, label="prototype")
    left.set(title="Critical length at 7200 rpm (m). Dashed: Eq. 1", xlabel="Mean diameter (mm)")
    left.legend(ncols=2, columnspacing=1)
    left.set_ylim(top=2.2)
    right.bar_label(right.barh(list(ratios), list(ratios.values())), fmt="{:.2f}", padding=3)
    right.set(title="The carbon tube over the steel tube", xlim=(0, 1.4))
    right.invert_yaxis()


print(f"±30°, 60 mm: {lengths[30][1]:.3f} m, against {equation_1(30)[1]:.3f} m by Eq. 1")
print(", ".join(f"{' '.join(name.split())} {ratio:.3f}" for name, ratio in ratios.items()))
save("kim", draw)

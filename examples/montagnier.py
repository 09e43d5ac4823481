"""Montagnier and Hochard (2004): their two fibres, and the lightest sub- and supercritical shafts."""

from pathlib import Path

import numpy as np
from plots import column, save, weaker

import shaftfe

LAYUPS = (
    "[45/-45]3",
    "[30/-30]3",
    "[15/-15]3",
    "[45/15/-15/-45/-15/15]",
    "[0/0/45/-45/0/0]",
    "[0/90/45/-45/90/0]",
    "[45/-45/0/90/-45/45]",
)
FIBRES = ("T300", "K63712")

subcritical = shaftfe.load_case(Path(__file__).with_name("subcritical.toml"))
# On the paper's rubber mounts the shaft may pass critical speeds, if it whirls little and stays stable.
supercritical = shaftfe.with_values(
    subcritical,
    {
        "title": "Supercritical shaft",
        "supports": {"ends": "pinned", "stiffness": "4.8e5 N/m", "mass": "3 kg", "damping_ratio": 0.05},
        "requirements.critical_speeds_below": None,
        "requirements.stability_factor": 1.2,
        "requirements.max_whirl_amplitude": "3 mm",
        "optimize.vary": {**subcritical.optimize.vary, "supports.stiffness": "1e5:3e6 N/m"},
    },
)

tubes = shaftfe.sweep(
    subcritical, {"tube.material": FIBRES, "tube.layup": LAYUPS}, only=["static", "buckling", "modal"]
)


def draw_fibres(figure):
    panels = {
        "Buckling (N·m)": weaker,
        "First ply fails (N·m)": lambda record: weaker(record, "static.failure_torque_Nm.{}"),
        "First bending (Hz)": lambda record: record["modal.first_bending_Hz"],
    }
    for axes, (title, value) in zip(figure.subplots(1, 3, sharey=True), panels.items(), strict=True):
        for shift, fibre in zip((-0.2, 0.2), FIBRES, strict=True):
            values = [value(record) for record in tubes if record["tube.material"] == fibre]
            axes.barh(np.arange(len(LAYUPS)) + shift, values, 0.4, label=fibre)
        axes.set(title=title, yticks=range(len(LAYUPS)), yticklabels=LAYUPS, ylim=(len(LAYUPS) - 0.5, -0.5))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)


save("montagnier-fibres", draw_fibres)
optima = {"Subcritical": shaftfe.optimize(subcritical), "Supercritical": shaftfe.optimize(supercritical)}


def draw_optima(figure):
    for axes, (name, optimum) in zip(figure.subplots(1, 2, sharey=True), optima.items(), strict=True):
        for passed, label, colour in ((False, "fails a requirement", "0.75"), (True, "passes", "C0")):
            diameters = 1e3 * np.array(column(optimum.designs, "tube.outer_diameter_m", {"passed": passed}))
            masses = column(optimum.designs, "mass_kg", {"passed": passed})
            axes.plot(diameters, masses, "o", color=colour, markersize=3, label=label)
        mass, diameter = optimum.objectives["mass"], 1e3 * optimum.case.tube[0].outer_diameter
        axes.plot(diameter, mass, "*", color="C1", markersize=12, label="lightest")
        axes.set(title=f"{name}: {mass:.2f} kg", xlabel="Outer diameter (mm)", xlim=(46, 134))
    figure.axes[0].set(ylabel="Mass of the tube (kg)", ylim=(0, None))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)


for name, optimum in optima.items():
    print(f"\n{optimum}")
    if not optimum.feasible:
        raise SystemExit(f"{name}: no design was found.")
save("montagnier-optima", draw_optima)

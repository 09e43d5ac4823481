"""Badie et al.: what the ply angles and the stacking order do to the hybrid car shaft."""

from plots import column, save, weaker

import shaftfe

ANGLES = range(0, 91, 5)
LAYERS = {
    "the ± glass pair": ("tube.plies.1.angle", "-tube.plies.2.angle"),
    "the carbon ply": "tube.plies.3.angle",
    "the outer glass ply": "tube.plies.4.angle",
}
RANKED_IN_THE_PAPER = ("[45/-45/0/90]", "[90/0/-45/45]", "[45/-45/90/0]", "[0/90/-45/45]")

case = shaftfe.load_example("hybrid")
turned = {
    layer: shaftfe.sweep(case, {keys: ANGLES}, only=["buckling", "modal"]) for layer, keys in LAYERS.items()
}
orders = sorted(shaftfe.sweep(case, {"tube.plies": "orders"}, only=["buckling"]), key=weaker, reverse=True)


def draw_angles(figure):
    frequency, buckling = figure.subplots(1, 2)
    for layer, records in turned.items():
        frequency.plot(ANGLES, column(records, "modal.first_bending_Hz"), label=layer)
        buckling.plot(ANGLES, [weaker(record) for record in records])
    frequency.axhline(case.requirements.min_bending_frequency, color="0.4", linestyle=":", label="required")
    buckling.axhline(case.loads.torque, color="0.4", linestyle=":")
    frequency.set(title="First bending frequency (Hz)", xlabel="Angle (°)", xticks=range(0, 91, 15))
    buckling.set(title="Buckling torque, weaker direction (N·m)", xlabel="Angle (°)", xticks=range(0, 91, 15))
    figure.legend(loc="outside lower center", ncols=4)


def draw_orders(figure):
    axes = figure.add_subplot()
    layups = column(orders, "tube.plies.layup")
    ranks = [RANKED_IN_THE_PAPER.index(layup) + 1 if layup in RANKED_IN_THE_PAPER else "" for layup in layups]
    bars = axes.bar(layups, [weaker(record) for record in orders], color=["C1" if n else "C0" for n in ranks])
    axes.bar_label(bars, ranks, label_type="center", color="white")
    axes.axhline(case.loads.torque, color="0.4", linestyle=":")
    axes.set(title="Buckling torque, weaker direction (N·m). Numbers are the paper's ranks.")
    axes.set(xlabel="Plies from the inside out")
    axes.tick_params(axis="x", rotation=90)


along, *_, across = column(turned["the carbon ply"], "modal.first_bending_Hz")
print(f"Carbon from 0° to 90°: {along:.1f} to {across:.1f} Hz, a loss of {1 - across / along:.1%}")
for record in (orders[0], orders[-1]):
    print(f"{record['tube.plies.layup']}: {weaker(record):.0f} N m")
save("badie-angles", draw_angles)
save("badie-orders", draw_orders, 3.4)

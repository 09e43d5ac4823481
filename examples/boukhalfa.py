"""Boukhalfa (2017): fibre paths, lengths and end conditions of a shaft with steered fibres.

The paper lacks the inputs of its own plots, so the studies use the boron shaft of its tables.
"""

from plots import column, save

import shaftfe

SECOND_END = range(0, 91, 10)
LENGTHS = [1.0, 1.25, 1.5, 2.0, 2.47, 3.0]
ENDS = ("[pinned, pinned]", "[clamped, pinned]", "[clamped, clamped]")
FREQUENCY = "modal.first_bending_Hz"

case = shaftfe.load_example("curvilinear")
paths = {"tube.layup": [f"[<15|{angle}>]3" for angle in SECOND_END]}
shell = column(shaftfe.sweep(case, paths, only=["modal"]), FREQUENCY)
# At 1 rpm the whirl frequency is the natural frequency.
spinning = shaftfe.with_values(case, {"loads.speed": "1 rpm"})
beams = shaftfe.sweep(spinning, paths | {"rotor.section_law": ["exact", "boukhalfa"]}, only=["rotor"])
beam, published = (
    column(beams, "rotor.first_forward_whirl_Hz", {"rotor.section_law": law})
    for law in ("exact", "boukhalfa")
)
spans = shaftfe.sweep(case, {"supports.ends": ENDS, "tube.length": LENGTHS}, only=["modal"])


def draw(figure):
    left, right = figure.subplots(1, 2)
    left.plot(SECOND_END, shell, label="shell")
    left.plot(SECOND_END, beam, "o", color="C0", markerfacecolor="white", label="beam")
    left.plot(SECOND_END, published, "--", color="C1", label="the paper's beam")
    left.set(title="First bending frequency (Hz), path <15|T1>", xlabel="T1, the angle at the second end (°)")
    for ends in ENDS:
        right.plot(LENGTHS, column(spans, FREQUENCY, {"supports.ends": ends}), "o-", label=ends.strip("[]"))
    right.set(title="The same, <15|30>/<45|60>/<75|90>", xlabel="Length (m)", ylim=(0, None))
    left.legend()
    right.legend()


excess = [stiff / true - 1 for stiff, true in zip(published, shell, strict=True)]
print(f"The paper's section law is {min(excess):.0%} to {max(excess):.0%} above the shell")
print("At 2.47 m:", ", ".join(f"{f:.1f}" for f in column(spans, FREQUENCY, {"tube.length_m": 2.47})), "Hz")
save("boukhalfa", draw)

import numpy as np
import pytest

from shaftfe.analysis.runner import solve
from shaftfe.case import Disc


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("curvilinear", {}),
        ("supercritical", {"loads.torque": None}),
        (
            "bonded",
            {
                "loads.torque": None,
                "disc": (Disc(position=0.3, mass=1, polar_inertia=4e-3, diametral_inertia=2e-3),),
            },
        ),
    ],
)
def test_the_bending_branches_follow_the_beams(example, name, changes):
    changes = changes | ({"supports.damping_ratio": None} if name == "supercritical" else {})
    found = solve(example(name, changes), ["spin", "rotor"]).to_dict()
    shell = [mode for mode in found["spin"]["modes"] if mode["kind"] == "bending"][:2]
    beam = {
        way: [mode["frequency_Hz"] for mode in found["rotor"]["whirl_at_speed"] if mode["whirl"] == way]
        for way in ("forward", "backward")
    }
    for mode, forward, backward in zip(shell, beam["forward"], beam["backward"], strict=False):
        assert (mode["forward_Hz"], mode["backward_Hz"]) == pytest.approx((forward, backward), rel=0.015)
        assert mode["forward_Hz"] - mode["backward_Hz"] == pytest.approx(forward - backward, rel=0.05)


def test_a_free_tubes_ring_mode_splits_as_bryans_ring_does(steel_tube, result):
    speed = 1500.0
    found = result(steel_tube(1.0, 0.05, 0.0005, ("free", "free"), {"loads.speed": speed}), "spin")
    ring = next(mode for mode in found.modes if mode.waves == 2)
    stiffened = np.hypot(2 * np.pi * ring.rest_Hz, 1.2 * speed)
    assert 2 * np.pi * ring.forward_in_wall_Hz == pytest.approx(stiffened - 0.8 * speed, rel=3e-3)
    assert 2 * np.pi * ring.backward_in_wall_Hz == pytest.approx(stiffened + 0.8 * speed, rel=3e-3)
    assert 2 * np.pi * (ring.forward_Hz - ring.forward_in_wall_Hz) == pytest.approx(2 * speed)
    assert found.hoop_stress_Pa == pytest.approx(7800 * (0.05 * speed) ** 2, rel=2e-3)
    assert found.failure_index == pytest.approx(found.hoop_stress_Pa / 300e6, rel=0.01)
    assert {check.verdict for check in found.checks} == {"agrees"}


def test_torque_near_the_buckling_value_drives_a_frequency_towards_zero(example, result):
    critical = result(example("hybrid"), "buckling").positive.load
    ratios = []
    for share in (0.0, 0.5, 0.9, 0.999):
        found = result(
            example("hybrid", {"loads.speed": 0.0, "loads.torque": share * critical or 1e-6}), "spin"
        )
        ratios.append(min(mode.loaded_Hz / mode.rest_Hz for mode in found.modes))
    assert ratios == sorted(ratios, reverse=True)
    assert ratios[0] == pytest.approx(1)
    assert ratios[-1] < 0.07


def test_axial_force_moves_the_bending_frequency_as_eulers_load_says(steel_tube, result):
    euler = np.pi**3 * 200e9 * 0.02**3 * 0.001 / 3.0**2
    for share in (0.5, -0.5):
        changes = {"loads.speed": 0.0, "loads.axial_force": share * euler}
        first = result(steel_tube(3.0, 0.02, 0.001, changes=changes), "spin").modes[0]
        assert first.loaded_Hz / first.rest_Hz == pytest.approx(np.sqrt(1 + share), rel=2e-3)


def test_loads_beyond_buckling_are_left_out_with_a_warning(example, result):
    found = result(example("hybrid", {"loads.speed": "3000 rpm"}), "spin")
    assert found.torque_Nm == 0
    assert any("buckle the shaft" in warning for warning in found.warnings)

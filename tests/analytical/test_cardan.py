"""The Cardan joint's closed forms, against the vector statics and kinematics of its cross."""

import numpy as np
import pytest

from shaftfe.analytical import cardan

TURN = np.linspace(0, 2 * np.pi, 720, endpoint=False)


def cross_of(angle, turn):
    """The driven shaft's axis, and the two pins. The driving shaft lies along x."""
    axis = np.array([np.cos(angle), np.sin(angle), 0.0])
    driving = np.column_stack([0 * turn, np.cos(turn), np.sin(turn)])
    driven = np.cross(axis, driving)
    return axis, driving, driven / np.linalg.norm(driven, axis=1, keepdims=True)


@pytest.mark.parametrize("angle", np.radians([2, 12, 40]))
def test_the_speed_follows_the_pins_of_the_cross(angle):
    step = 1e-5
    before, after = (cross_of(angle, TURN + shift)[2] for shift in (-step, step))
    ratio = np.linalg.norm(after - before, axis=1) / (2 * step)
    assert cardan.speed_ratio(angle, TURN) == pytest.approx(ratio, rel=1e-8)
    assert cardan.speed_ripple(angle) == pytest.approx(np.ptp(ratio), rel=1e-6)
    amplitudes = 2 * np.abs(np.fft.rfft(ratio)) / len(TURN)
    assert [n * cardan.angle_ripple(angle, n) for n in range(1, 7)] == pytest.approx(
        amplitudes[1:7], abs=1e-9
    )


@pytest.mark.parametrize("angle", np.radians([2, 12, 40]))
def test_the_secondary_moments_are_normal_to_both_pins(angle):
    axis, driving, driven = cross_of(angle, TURN)
    moment = np.cross(driving, driven)
    moment *= 500.0 / moment[:, :1]
    bending = [np.linalg.norm(np.cross(moment, shaft), axis=1) for shaft in ((1, 0, 0), axis)]
    assert cardan.secondary_moment(-500.0, angle) == pytest.approx(np.max(bending))
    assert bending[1].max() == pytest.approx(500.0 * np.sin(angle))

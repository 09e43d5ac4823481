"""The failure criteria, against their definitions written out plainly."""

import numpy as np
import pytest

from shaftfe.case import IsotropicMaterial, Ply, PlyMaterial
from shaftfe.laminate import Laminate
from shaftfe.laminate.failure import MODES, load_factor, ply_factors, without_strengths

Xt, Xc, Yt, Yc, S = 1500e6, 900e6, 40e6, 200e6, 75e6
ELASTIC = {"E1": 130e9, "E2": 9e9, "G12": 4.6e9, "nu12": 0.3, "density": 1530}
CARBON = PlyMaterial(**ELASTIC, Xt=Xt, Xc=Xc, Yt=Yt, Yc=Yc, S=S)
STEEL = IsotropicMaterial(E=207e9, nu=0.3, density=7850, yield_strength=300e6)
CRITERIA = ("tsai_wu", "max_stress", "tsai_hill", "hashin")


def index(criterion, stress):
    s1, s2, t = np.moveaxis(stress, -1, 0)
    X, Y = np.where(s1 >= 0, Xt, Xc), np.where(s2 >= 0, Yt, Yc)
    return {
        "tsai_wu": s1 * (1 / Xt - 1 / Xc)
        + s2 * (1 / Yt - 1 / Yc)
        + s1**2 / (Xt * Xc)
        + s2**2 / (Yt * Yc)
        + (t / S) ** 2
        - s1 * s2 / np.sqrt(Xt * Xc * Yt * Yc),
        "max_stress": np.max(np.abs([s1 / X, s2 / Y, t / S]), axis=0),
        "tsai_hill": (s1**2 - s1 * s2) / X**2 + (s2 / Y) ** 2 + (t / S) ** 2,
        "hashin": np.maximum((s1 / X) ** 2 + (s1 >= 0) * (t / S) ** 2, (s2 / Y) ** 2 + (t / S) ** 2),
    }[criterion]


@pytest.mark.parametrize("criterion", CRITERIA)
def test_each_strength_alone_fails_in_its_own_mode(criterion):
    stress = np.array([[Xt, 0, 0], [-Xc, 0, 0], [0, Yt, 0], [0, -Yc, 0], [1e-6, 0, S], [0, 0, -S]]) / 4
    factor, mode = load_factor(CARBON, stress, criterion=criterion)
    assert factor == pytest.approx(4)
    assert [MODES[m] for m in mode] == [*MODES[:5], "in-plane shear"]


@pytest.mark.parametrize("criterion", CRITERIA)
def test_the_factor_is_the_first_to_fail_with_a_held_stress(criterion):
    random = np.random.default_rng(3)
    stress, held = random.uniform(-1, 1, (2, 500, 3)) * [Xc, Yt, S]
    factor = load_factor(CARBON, stress, held * 0.3, criterion)[0][:, None]
    assert index(criterion, 0.3 * held + factor * stress) == pytest.approx(1)
    on_the_way = 0.3 * held + np.linspace(0, 0.999, 50)[:, None, None] * factor * stress
    assert index(criterion, on_the_way).max() < 1


@pytest.mark.parametrize("criterion", CRITERIA)
def test_no_stress_never_fails_and_too_much_held_fails_at_once(criterion):
    assert load_factor(CARBON, np.zeros(3), criterion=criterion)[0] == np.inf
    factor, mode = load_factor(CARBON, np.array([0, -1e6, 0]), np.array([0, 2 * Yt, 0]), criterion)
    assert (factor, MODES[mode]) == (0, "matrix tension")


def test_a_metal_yields_by_von_mises():
    factor, mode = load_factor(STEEL, np.array([0, 0, 1e6]), np.array([180e6, 0, 0]), "hashin")
    assert factor == pytest.approx(240 / 3**0.5)
    assert MODES[mode] == "von Mises"


def test_each_ply_is_judged_by_its_own_material():
    materials = {"carbon": CARBON, "steel": STEEL, "unknown": PlyMaterial(**ELASTIC)}
    names = ["carbon", "steel", "unknown", "carbon"]
    laminate = Laminate.of(materials, [Ply(material=name, angle=0, thickness=1e-3) for name in names])
    factors, _ = ply_factors(laminate, np.broadcast_to([1e6, 0, 0], (3, 4, 2, 3)))
    assert factors[2, :, 1] == pytest.approx([1500, 300, np.inf, 1500])
    assert without_strengths(laminate) == ("unknown",)

"""Conical segments, against the membrane theory of cones, a user's mesh of one, and a stepped rotor."""

from pathlib import Path

import numpy as np
import pytest

import shaftfe
from shaftfe import Case, IsotropicMaterial, Supports, Tube, with_values
from verification.one_model import static_of_beam

E, NU, DENSITY, YIELD, WALL = 200e9, 0.3, 7800.0, 400e6, 0.5e-3
MESHES = Path(__file__).parents[2] / "meshes"


def steel(*segments, wall=WALL, ends=("clamped", "pinned"), **tables):
    return Case(
        materials={"steel": IsotropicMaterial(E=E, nu=NU, density=DENSITY, yield_strength=YIELD)},
        tube=[Tube(length=x, mean_diameter=d, material="steel", thickness=wall) for x, d in segments],
        supports=Supports(ends=ends),
        **tables,
    )


def thin_wall_stiffness(*segments):
    """The integral of ds / (2 pi r^3 G t) along each meridian, in closed form."""
    compliance = 0.0
    for length, diameters in segments:
        a, b = np.broadcast_to(diameters, 2) / 2
        compliance += np.hypot(length, b - a) * (a + b) / (2 * a * a * b * b)
    return 2 * np.pi * E / (2 + 2 * NU) * WALL / compliance


SHAPES = {
    "gentle": [(1.0, (0.08, 0.1))],
    "steep": [(0.08, (0.14, 0.06))],
    "between cylinders": [(0.3, 0.1), (0.04, (0.1, 0.06)), (0.3, 0.06)],
    "after a step": [(0.3, 0.102), (0.2, (0.1, 0.06))],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_stiffness_strength_and_mass_are_those_of_membrane_theory(shape):
    segments = SHAPES[shape]
    case = steel(*segments)
    results = shaftfe.run(case, "static")
    narrowest = min(np.min(diameters) for _, diameters in segments) / 2
    # The shear stress grows through the wall with the radius.
    first_yield = YIELD / 3**0.5 * 2 * np.pi * narrowest**2 * WALL / (1 + WALL / 2 / narrowest)
    for static in (results.static, static_of_beam(case)):
        assert static.torsional_stiffness_Nm_per_rad == pytest.approx(
            thin_wall_stiffness(*segments), rel=0.005
        )
        assert static.positive.torque_Nm == pytest.approx(first_yield, rel=0.005)
    area = sum(np.pi * np.mean(d) * np.hypot(length, np.ptp(d) / 2) for length, d in segments)
    assert results.mass_kg == pytest.approx(DENSITY * WALL * area)


@pytest.mark.slow
def test_a_cone_buckles_and_vibrates_as_the_users_mesh_of_it():
    meshed = shaftfe.load_case(MESHES / "taper.toml")
    cone = with_values(
        meshed.replace(mesh=shaftfe.MeshOptions()), {"tube.mean_diameter": ["100 mm", "60 mm"]}
    )
    ours, theirs = (shaftfe.run(case, "buckling,modal") for case in (cone, meshed))
    for side in ("positive", "negative"):
        assert getattr(ours.buckling, side).load == pytest.approx(
            getattr(theirs.buckling, side).load, rel=0.01
        )
    assert ours.modal.first("bending").frequency_Hz == pytest.approx(
        theirs.modal.first("bending").frequency_Hz, rel=0.002
    )


def test_a_conical_rotor_is_the_limit_of_a_stepped_one():
    loads = shaftfe.Loads(speed="3000 rpm")
    steps = [(0.02, diameter) for diameter in 0.06 + 0.04 * (np.arange(60) + 0.5) / 60]
    cone, stepped = (
        shaftfe.run(steel(*segments, wall=3e-3, loads=loads), "rotor").rotor
        for segments in ([(1.2, (0.06, 0.1))], steps)
    )
    assert [c.speed_rpm for c in cone.critical_speeds[:4]] == pytest.approx(
        [c.speed_rpm for c in stepped.critical_speeds[:4]], rel=0.002
    )
    assert cone.torsional[0].frequency_Hz == pytest.approx(stepped.torsional[0].frequency_Hz, rel=0.002)


def test_one_sector_of_a_folded_shaft_equals_the_whole():
    case = steel(*SHAPES["between cylinders"], wall=2e-3, mesh=shaftfe.MeshOptions(along=12, around=8))
    sector, whole = (
        shaftfe.run(with_values(case, {"mesh.symmetry": symmetry}), "buckling").buckling
        for symmetry in ("auto", "off")
    )
    assert whole.positive.load == pytest.approx(sector.positive.load, rel=1e-6)


def test_a_spinning_cone_has_the_hoop_stress_of_its_wide_end():
    case = steel((1.0, (0.08, 0.1)), loads=shaftfe.Loads(speed=1000.0))
    assert shaftfe.run(case, "spin").spin.hoop_stress_Pa == pytest.approx(
        DENSITY * (1000 * 0.05) ** 2, rel=0.02
    )


def test_the_beam_warns_of_a_steep_cone():
    steep, gentle = (shaftfe.run(steel(*SHAPES[name]), "modal").warnings for name in ("steep", "gentle"))
    assert "beam_steep_cone" in [warning.code for warning in steep]
    assert not gentle

"""The solid of revolution, against published elasticity, and against the shell where a shell is right."""

import math
from pathlib import Path

import numpy as np
import pytest

import shaftfe
from shaftfe import Bearing, Case, Disc, IsotropicMaterial, Loads, PlyMaterial, Supports, Tube, with_values
from shaftfe.errors import CaseError
from shaftfe.mesh.section import SectionPlan, section_mesh
from shaftfe.models.solid.assembly import SolidAssembly
from shaftfe.output.grids import mode_grid, static_grid
from verification.random_service import service_case

INPUTS = Path(__file__).parent / "inputs"
STEEL = IsotropicMaterial(E=200e9, nu=0.3, density=7800.0, yield_strength=400e6, alpha=12e-6)
CARBON = PlyMaterial(
    **{
        "E1": 135e9,
        "E2": 8.5e9,
        "G12": 4.5e9,
        "nu12": 0.3,
        "density": 1550.0,
        "alpha1": 0.0,
        "alpha2": 30e-6,
    },
    **{"Xt": 2100e6, "Xc": 1100e6, "Yt": 45e6, "Yc": 160e6, "S": 70e6},
)


def steel(length=0.5, diameter=0.08, thickness=1e-3):
    return Tube(length=length, mean_diameter=diameter, material="steel", thickness=thickness)


def shaft(tube, ends="pinned", **tables):
    return Case(
        materials={"steel": STEEL, "carbon": CARBON}, tube=tube, supports=Supports(ends=ends), **tables
    )


def by(model, case, only="static,buckling,modal"):
    return shaftfe.run(with_values(case, {"mesh.model": model}), only.split(","))


def headlines(results):
    buckling, modal = results.buckling, results.modal
    frequencies = [modal.first(kind).frequency_Hz for kind in ("bending", "torsion", "ring")]
    loads = [buckling.positive.load, buckling.negative.load, buckling.compression.load]
    return [results.static.torsional_stiffness_Nm_per_rad, *loads, *frequencies]


def test_a_cylinder_on_diaphragms_has_leissas_exact_frequencies():
    """NASA SP-288, three-dimensional elasticity: R/t = 20 and L/R = 4, with one half wave along."""
    modes = by("solid", shaft(steel(0.2, 0.1, 2.5e-3), "diaphragm"), "modal").modal.solid
    scale = 2 * math.pi * 0.05 * math.sqrt(7800 * (1 - 0.3**2) / 200e9)
    found = [scale * next(mode.frequency_Hz for mode in modes if mode.waves == n) for n in (2, 3)]
    assert found == pytest.approx([0.121249, 0.129881], rel=5e-4)


THIN_SHAFTS = {
    "cantilever": shaft(steel(), ("clamped", "free")),
    "cone": shaft(steel(diameter=(0.08, 0.11)), "clamped"),
    "step": shaft([steel(0.25), steel(0.25, thickness=1.5e-3)]),
    "shoulder": shaft([steel(0.25), steel(0.25, 0.086)]),
    "rotor": shaft(
        steel(0.9),
        disc=[Disc(position=0.3, mass=2.0, polar_inertia=4e-3, diametral_inertia=2e-3)],
        bearing=[Bearing(position=0.6, stiffness=(2e6, 6e6), angular_stiffness=2e5)],
    ),
    "cold": shaft(
        Tube(length=0.6, mean_diameter=0.1, material="carbon", layup="[30/-60/0]", ply_thickness=2.5e-4),
        loads=Loads(axial_force=-2e3, temperature_change=-80.0),
    ),
}


@pytest.mark.parametrize("name", THIN_SHAFTS)
def test_on_a_thin_wall_it_agrees_with_the_shell(name):
    solid, shell = (by(model, THIN_SHAFTS[name]) for model in ("solid", "shell"))
    assert solid.static.model == solid.buckling.model == solid.modal.model == "solid"
    assert headlines(solid) == pytest.approx(headlines(shell), rel=0.02)


def test_a_thick_ring_that_spins_has_lames_hoop_stress():
    inner, outer, speed = 0.03, 0.06, 1000.0
    case = shaft(steel(1.0, inner + outer, outer - inner), loads=Loads(torque=1e-3, speed=speed))
    ply = by("solid", case, "static").static.ply_stresses[0]
    ratio = (3 - 2 * 0.3) / (1 - 0.3) / 4, (1 - 2 * 0.3) / (1 - 0.3) / 4  # of a long cylinder
    assert ply.transverse_Pa == pytest.approx(7800 * speed**2 * np.dot(ratio, [outer**2, inner**2]), rel=0.01)


def test_its_stresses_under_all_loads_are_those_of_an_infinitely_long_tube():
    tube = Tube(length=0.8, mean_diameter=0.04, material="carbon", layup="[30/-60/0]", ply_thickness=1.5e-3)
    loads = Loads(
        torque=500.0, axial_force=-8e3, bending_moment=300.0, temperature_change=-60.0, speed=3000.0
    )
    solid, beam = (
        np.array([[p.fibre_Pa, p.transverse_Pa, p.shear_Pa] for p in results.static.ply_stresses])
        for results in (by(model, shaft(tube, loads=loads), "static") for model in ("solid", "beam"))
    )
    assert np.abs(solid - beam).max(axis=0) / np.abs(beam).max(axis=0) == pytest.approx(0, abs=0.02)


def test_an_incompressible_wall_does_not_lock():
    """A thin ring's frequency depends on Poisson's ratio only through the plate modulus."""

    def ring(nu):
        case = with_values(shaft(steel(2.0, 0.08, 4e-3), "diaphragm"), {"materials.steel.nu": nu})
        return by("solid", case, "modal").modal.first("ring").frequency_Hz * math.sqrt(1 - nu**2)

    assert ring(0.49999) == pytest.approx(ring(0.3), rel=5e-3)


def test_a_rigid_end_lets_a_rubber_layer_swell():
    """If it did not, the rubber would be under a pressure far above its shear modulus, and would buckle."""
    values = {"materials.st.alpha": 12e-6, "materials.rub.alpha": 200e-6, "loads.temperature_change": 80.0}
    results = shaftfe.run(
        with_values(shaftfe.load_case(INPUTS / "rubber_interlayer.toml"), values), "buckling"
    )
    assert results.buckling.positive.load == pytest.approx(8796, rel=0.01)


def test_a_rubber_interlayer_takes_the_solid_unasked():
    results = shaftfe.run(INPUTS / "rubber_interlayer.toml", ["buckling", "modal"])
    assert results.buckling.positive.load == pytest.approx(8796, rel=3e-3)
    assert results.modal.first("ring").frequency_Hz == pytest.approx(323, rel=3e-3)
    assert results.modal.shell and any("soft core or interlayer" in note for note in results.notes)
    assert not [check for check in results.checks if check.verdict == "disagrees"]


@pytest.mark.slow
def test_a_sandwich_wrinkles():
    results = shaftfe.run(INPUTS / "sandwich_wrinkling.toml", "buckling")
    assert results.buckling.weaker_torque_Nm == pytest.approx(7840, rel=0.02)
    assert 60 <= results.buckling.positive.waves <= 80
    assert results.status == "fails"


def test_a_very_slender_shaft_takes_the_beam():
    results = shaftfe.run(INPUTS / "slender.toml", ["buckling", "modal"])
    assert results.modal.model == "beam"
    assert "disagrees" not in {check.verdict for check in results.checks}
    exact = math.pi / (2 * 50.0**2) * math.sqrt(200e9 * (0.0255**2 + 0.0245**2) / 4 / 7850)
    assert results.modal.first("bending").frequency_Hz == pytest.approx(exact, rel=1e-3)


def test_a_shell_that_is_asked_for_names_the_cause_of_its_error():
    results = by("shell", shaftfe.load_case(INPUTS / "rubber_interlayer.toml"), "static")
    assert any("soft core or interlayer" in warning for warning in results.warnings)


def test_a_shaped_joint_has_no_solid():
    case = with_values(shaftfe.load_example("bonded"), {"joint.section": "hexagonal"})
    with pytest.raises(CaseError, match=r"mesh\.model.*not round"):
        by("solid", case, "static")


def test_results_revolve_to_bricks_that_fill_the_wall():
    results = by("solid", shaft(steel(thickness=8e-3), loads=Loads(torque=1000.0)), "static,buckling")
    grid = static_grid(results.static.field)
    corners = grid.points[grid.cells[0][1]]
    volumes = np.linalg.det(corners[:, [1, 3, 4]] - corners[:, :1])
    volumes = (volumes - np.linalg.det(corners[:, [2, 0, 7]] - corners[:, 3:4])) / 2
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(2 * math.pi * 0.04 * 8e-3 * 0.5, rel=0.01)
    shear = 1000 * 0.044 / (math.pi / 2 * (0.044**4 - 0.036**4))
    assert grid.cell_data["failure_index"].max() == pytest.approx(math.sqrt(3) * shear / 400e6, rel=1e-3)
    moved = np.linalg.norm(grid.point_data["displacement_m"], axis=1).max()
    assert moved == pytest.approx(0.044 * math.radians(results.static.twist_deg), rel=1e-6)
    assert np.isfinite(mode_grid(results.buckling.positive.shape).point_data["mode_shape"]).all()


@pytest.mark.parametrize("harmonic", [0, 1, 3])
def test_the_forces_of_the_stresses_are_those_of_the_stiffness(harmonic):
    """With rubber, whose change of volume is projected, and with plies that share their elements."""
    case = service_case(10, 4)
    solid = SolidAssembly(case, section_mesh(case, SectionPlan(case.length / 3)), 3, 2)
    assert solid.materials.rubbery.any() and len(solid.bare_stiffness.dofs) < len(solid.mesh.cells)
    reduction = solid.reduction
    vector = np.random.default_rng(0).standard_normal(reduction.size)
    vector[reduction.constrained(harmonic)] = 0
    forces = reduction.restrict(harmonic, solid.nodal_forces(harmonic, reduction.expand(harmonic, vector)))
    expected = solid.stiffness(harmonic) @ vector
    assert np.abs(forces - expected).max() < 1e-9 * np.abs(expected).max()

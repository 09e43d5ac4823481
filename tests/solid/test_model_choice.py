"""Where `auto` leaves the shell, and what the user is told."""

import pytest

import shaftfe
from shaftfe import Case, IsotropicMaterial, Loads, Supports, Tube, with_values
from shaftfe.analysis.job import Job
from shaftfe.analysis.model_choice import choose_model, model_name
from shaftfe.cli import main
from verification import random_walls
from verification.problems.solid_references import cylinder_rows
from verification.random_service import service_case

MATERIALS = {
    "steel": IsotropicMaterial(E=200e9, nu=0.3, density=7800.0),
}


def shaft(*tubes):
    return Case(materials=MATERIALS, tube=list(tubes), supports=Supports(ends="clamped"))


def steel(length, bore, thickness):
    return Tube(length=length, inner_diameter=bore, material="steel", thickness=thickness)


@pytest.mark.parametrize("name", shaftfe.example_names())
def test_no_example_takes_the_solid(name):
    job = Job(shaftfe.load_example(name))
    assert "solid" not in (model_name(job), model_name(job, buckling=True))


@pytest.mark.parametrize(("seed", "index"), [(4, 64), (1, 393), (5, 79), (5, 180)])
def test_a_wall_that_shell_theory_misses_takes_the_solid_and_says_why(seed, index):
    """The shell is 2.5 to 3.2% too high on these, where an infinitely long tube shows about 1%."""
    case = random_walls.random_wall(seed, index)[1]
    results = shaftfe.run(case, "buckling")
    assert results.buckling.model == "solid"
    assert any("off in the buckling torque" in note for note in results.notes)
    shell = shaftfe.run(with_values(case, {"mesh.model": "shell"}), "buckling")
    assert any("off in the buckling torque" in warning for warning in shell.warnings)


def test_a_doubtful_wall_keeps_the_shell_where_the_solid_confirms_it():
    case = random_walls.random_wall(1, 9)[1]
    shell, solid = (shaftfe.run(with_values(case, {"mesh.model": m}), "buckling") for m in ("auto", "solid"))
    assert shell.buckling.model == "shell" and not shell.warnings
    assert shell.buckling.positive.load == pytest.approx(solid.buckling.positive.load, rel=0.01)


def test_the_buckling_force_chooses_the_model_only_under_compression():
    case = random_walls.random_wall(1, 7)[1]
    assert any("buckling force may be" in note for note in shaftfe.run(case, "buckling").notes)
    assert model_name(Job(case.replace(loads=Loads(axial_force=-1e3))), buckling=True) == "solid"


def test_a_short_thick_tube_is_told_which_of_the_shells_results_are_rough():
    assert "shell_force" in {own.code for own in shaftfe.run(service_case(8, 8), "buckling").notes}


def test_a_shell_whose_plies_fail_early_says_so_of_its_reserve_factor_and_its_failure_torque():
    case = service_case(11, 159)
    assert "shell_reserve_low" in {own.code for own in shaftfe.run(case, "static").notes}
    shell = with_values(service_case(8, 8), {"mesh.model": "shell"})
    assert "shell_strength_low" in {own.code for own in shaftfe.run(shell, "static").notes}


def test_a_large_step_takes_the_solid():
    results = shaftfe.run(shaft(steel(0.1, 0.1, 4e-3), steel(0.1, 0.1, 1e-3)), "static")
    assert results.static.model == "solid"
    assert any("steps by 3 mm" in note for note in results.notes)


def test_a_step_is_as_stiff_from_either_side():
    tubes = steel(0.05, 0.104, 0.5e-3), steel(0.05, 0.1, 7e-3)
    one, other = (shaftfe.run(shaft(*own), "static").static for own in (tubes, tubes[::-1]))
    assert one.torsional_stiffness_Nm_per_rad == pytest.approx(other.torsional_stiffness_Nm_per_rad, rel=1e-6)


@pytest.mark.parametrize("model", ["shell", "solid"])
def test_walls_that_do_not_touch_have_a_warning(model):
    case = with_values(shaft(steel(0.2, 0.1, 3e-3), steel(0.2, 0.1065, 1e-3)), {"mesh.model": model})
    assert any("shoulder" in warning for warning in shaftfe.run(case, "static").warnings)


def test_a_torque_beyond_the_fibres_kinking_has_a_warning():
    found = random_walls.examine(random_walls.random_wall(2, 28)[1])
    assert found["errors"]["buckling torque"] > 0.02
    assert found["warnings"]["buckling torque"] == ["fibres_kink"]


@pytest.mark.slow
def test_the_solid_meets_the_published_cylinders():
    assert all(row.passed for row in cylinder_rows())


def test_a_users_surface_is_warned_where_a_tube_of_its_wall_would_take_the_solid(tmp_path):
    tube = service_case(11, 803).replace(load_case=(), loads=Loads())
    assert model_name(Job(tube), buckling=True) == "solid"
    (tmp_path / "tube.toml").write_text(shaftfe.dumps_case(tube), encoding="utf-8")
    with pytest.raises(SystemExit):
        main(["mesh", str(tmp_path / "tube.toml"), "--model", "shell", "-o", str(tmp_path / "tube.msh")])
    surface = with_values(tube, {"mesh.file": str(tmp_path / "tube.msh"), "mesh.unit": "m"})
    warnings = choose_model(Job(surface), buckling=True)[1]
    assert [own.code for own in warnings] == ["thick_wall"] and "off in the buckling torque" in warnings[0]

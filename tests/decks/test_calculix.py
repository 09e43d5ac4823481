"""The real CalculiX runs the decks."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from shaftfe.analysis.job import Job
from shaftfe.analysis.registry import ANALYSES
from shaftfe.calculix.compare import compare
from shaftfe.calculix.running import run_calculix
from shaftfe.case import load_case, load_example, with_values
from shaftfe.errors import SolveError
from shaftfe.output.decks.elements_around import stiffness_loss

pytestmark = pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
slow = pytest.mark.slow
ALL = ("static", "buckling", "modal")
MESHES = Path(__file__).parents[2] / "meshes"


def agreeing(case, *analyses):
    job = Job(case)
    checks = compare(case, {name: job.result(ANALYSES[name]) for name in analyses})
    assert {check.quantity.partition(".")[0] for check in checks} == set(analyses)
    assert {check.label: check.deviation for check in checks if not abs(check.deviation) < 0.03} == {}
    return {check.quantity: check for check in checks}


def test_an_unbalanced_tube_agrees_and_has_the_same_weaker_direction(unbalanced):
    checks = agreeing(unbalanced, *ALL)
    positive, negative = (checks[f"buckling.{side}.torque_Nm"] for side in ("positive", "negative"))
    assert positive.fe < 0.9 * negative.fe
    assert positive.analytical < 0.9 * negative.analytical
    assert "this direction the weaker too" in positive.reason


def test_a_cone_between_a_fold_and_a_step_agrees(unbalanced):
    tube = unbalanced.segments[0].replace(length=0.15, mean_diameter=0.08)
    segments = [tube, tube.replace(mean_diameter=(0.08, 0.05)), tube.replace(mean_diameter=0.051)]
    agreeing(with_values(unbalanced.replace(tube=segments), {"mesh.along": 24}), "static", "buckling")


@pytest.mark.slow
def test_a_bonded_shaft_agrees(bonded):
    agreeing(bonded, *ALL)


def test_springs_masses_bearings_and_discs_agree(rotor):
    agreeing(rotor, "static", "modal")


def test_a_preload_acts_when_the_second_end_is_the_anchor(unbalanced):
    cantilever = with_values(unbalanced, {"supports.ends": ["free", "clamped"]})
    alone = Job(cantilever).result(ANALYSES["buckling"])
    checks = agreeing(
        with_values(cantilever, {"loads.axial_force": -0.5 * alone.compression.load}), "buckling"
    )
    assert checks["buckling.positive.torque_Nm"].analytical < 0.95 * alone.positive.load


@pytest.mark.parametrize("end", ["diaphragm", pytest.param("pinned", marks=slow)])
def test_a_disc_and_a_bearing_at_a_supported_end_agree(unbalanced, end):
    disc = {"position": 0.6, "mass": 1.0, "polar_inertia": 0.004, "diametral_inertia": 0.0025}
    values = {"supports": {"ends": end, "stiffness": 4e5}, "bearing": {"position": 0, "stiffness": 1e6}}
    agreeing(with_values(unbalanced, values | {"disc": [disc, disc | {"position": 0}]}), "modal")


def stepped(case):
    first = case.tube[0].replace(length=0.3, inner_diameter=0.055)
    return with_values(
        case, {"tube": [first, first.replace(layup="[<45|20>/15/-15/-45/90]")], "mesh.along": 16}
    )


def test_a_step_in_radius_with_a_steered_ply_agrees(unbalanced):
    agreeing(stepped(unbalanced), "static", "modal")


def test_a_cone_agrees(unbalanced):
    cone = {"tube.outer_diameter": ["50 mm", "80 mm"], "mesh.around": 16}
    agreeing(with_values(unbalanced, cone), "static", "modal")


def test_a_shaft_that_can_swing_has_a_static_deck(unbalanced):
    agreeing(with_values(unbalanced, {"supports.ends": ["pinned", "free"]}), "static")


def test_a_wrong_answer_is_reported_as_a_disagreement(unbalanced):
    result = Job(unbalanced).result(ANALYSES["static"])
    wrong = replace(result, torsional_stiffness_Nm_per_rad=1.05 * result.torsional_stiffness_Nm_per_rad)
    assert [check.verdict for check in compare(unbalanced, {"static": wrong})] == ["disagrees"]


def test_stiff_fibres_get_more_elements_around():
    case = with_values(load_example("supercritical"), {"tube.layup": "[45/-15/15]", "mesh.along": 12})
    assert stiffness_loss(case, 24) > 0.02
    assert abs(agreeing(case, "static")["static.torsional_stiffness_Nm_per_rad"].deviation) < 0.015


def test_any_title_and_material_names_run(unbalanced):
    ply = unbalanced.materials["K63712"]
    materials = {"a,b\n*STEP": ply, "a b *step": ply.replace(density=1000), "炭素": ply}
    plies = [{"material": name, "angle": 30, "thickness": 8e-4} for name in materials]
    title = "*END STEP\n=1+1 <b>é</b>,"
    agreeing(with_values(unbalanced, {"materials": materials, "tube.plies": plies, "title": title}), "static")


def test_a_failed_run_is_an_error_with_the_solvers_words(unbalanced, deck_of):
    deck = deck_of(unbalanced, "static")
    with pytest.raises(SolveError, match=r"CalculiX failed .*\*ERROR"):
        run_calculix(
            replace(deck, references=(replace(deck.references[0], constrained=(40,)), *deck.references[1:]))
        )


def test_the_command_adds_calculix_to_the_cross_checks(command, unbalanced):
    code, out, _ = command("run", unbalanced, "--only", "static", "--compare", "calculix", "--json")
    assert code == 0
    assert [c["verdict"] for c in json.loads(out)["checks"] if c["method"] == "CalculiX"] == ["agrees"]


@slow
@pytest.mark.parametrize(
    "ends", [["diaphragm", "diaphragm"], ["clamped", "diaphragm"], ["clamped", "free"], ["free", "free"]]
)
def test_every_kind_of_end_agrees(unbalanced, ends):
    case = with_values(unbalanced, {"supports.ends": ends, "mesh.along": 16, "mesh.around": 16})
    agreeing(case, *(name for name in ALL if not Job(case).missing(ANALYSES[name])))


@slow
def test_attachments_and_steps_agree_in_buckling(rotor, unbalanced):
    for case in (rotor, stepped(unbalanced)):
        agreeing(with_values(case, {"mesh.along": 24, "mesh.around": 16}), "buckling")


@slow
@pytest.mark.parametrize(
    "joint",
    [
        {"type": "double_lap"},
        {"side": "outside", "fitting_extension": 0.0},
        {"scarf_length": 0.015, "scarf_on": "tube"},
        {"scarf_length": 0.015, "scarf_on": "sleeve"},
        {"type": "double_lap", "scarf_length": 0.015},
        {"end": "second", "flange_mass": 0.5, "flange_polar_inertia": 4e-4, "flange_diametral_inertia": 2e-4},
        {"section": "elliptical"},
    ],
    ids=lambda joint: "-".join(map(str, joint.values())),
)
def test_every_kind_of_joint_agrees(bonded, joint):
    values = {f"joint.{key}": value for key, value in joint.items()}
    analyses = ["static", "modal"] if "flange_mass" in joint else ["static"]
    agreeing(with_values(bonded, values | {"mesh.along": 28, "mesh.around": 16}), *analyses)


@slow
@pytest.mark.parametrize("name", ["taper", "bonded_end", "hole"])
def test_a_users_mesh_agrees(name):
    agreeing(load_case(MESHES / f"{name}.toml"), "static")


def triangles(tmp_path, size):
    script = (MESHES / "tube.geo").read_text().replace("RecombineAll = 1", "RecombineAll = 0")
    path = tmp_path / f"tube_{size}.geo"
    path.write_text(script.replace("size = 16", f"size = {size}"))
    return load_case(MESHES / "tube.toml", {"mesh.file": str(path)})


@slow
def test_a_metal_tube_of_triangles_agrees(tmp_path):
    steel = {"materials.steel.library": "steel", "tube.material": "steel", "tube.thickness": 0.002}
    agreeing(with_values(triangles(tmp_path, 20), steel), "static")


@slow
def test_a_laminate_of_coarse_triangles_is_too_soft_in_calculix_and_converges(tmp_path):
    """CalculiX misses 3% on these meshes, since it keeps the fibres straight in each element."""
    cases = [triangles(tmp_path, size) for size in (20, 14)]
    coarse, fine = (compare(case, {"static": Job(case).result(ANALYSES["static"])})[0] for case in cases)
    assert coarse.verdict == "disagrees"
    assert fine.deviation / coarse.deviation == pytest.approx((14 / 20) ** 2, abs=0.1)

"""Random shafts in service that showed a fault."""

import pytest

import shaftfe
from shaftfe import with_values
from verification.random_service import examine, service_case

_KNOWN = pytest.mark.xfail(strict=True, reason="The shell is 3% below the solid: see random-shafts.md.")


def alone(seed, number):
    return service_case(seed, number).replace(load_case=())


@pytest.mark.parametrize(
    ("seed", "number", "analysis"),
    [
        pytest.param(9, 6, "joint", id="steered plies at a joint"),
        pytest.param(9, 14, "static", id="rubber at a joint"),
        pytest.param(11, 90, "modal", id="a heavy sleeve with a scarf"),
        pytest.param(11, 456, "joint", id="a double lap on an unsymmetric wall"),
        pytest.param(11, 651, "joint", id="a scarf on a wall that is soft in shear", marks=pytest.mark.slow),
        pytest.param(11, 720, "static", id="steered plies on a soft layer"),
        pytest.param(11, 795, "joint", id="two thick bonds on one wall"),
        pytest.param(11, 931, "static", id="a thin wall that ends on a foam core"),
        pytest.param(11, 1098, "joint", id="two sleeves that pass load to each other"),
    ],
)
def test_no_check_disagrees(seed, number, analysis):
    verdicts = [check.verdict for check in shaftfe.run(alone(seed, number), analysis).checks]
    assert verdicts and "disagrees" not in verdicts


@pytest.mark.parametrize(
    ("seed", "number"),
    [pytest.param(10, 34, id="a conical sleeve"), pytest.param(11, 61, id="a double lap with a thick bond")],
)
def test_the_ring_mode_of_a_bonded_shell_is_that_of_the_solid(seed, number):
    shell, solid = (
        shaftfe.run(with_values(alone(seed, number), {"mesh.model": model}), "modal").modal.first("ring")
        for model in ("shell", "solid")
    )
    assert shell.frequency_Hz == pytest.approx(solid.frequency_Hz, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "number"),
    [
        pytest.param(11, 78, id="a helix that the ends favour"),
        pytest.param(11, 117, id="a wall that is stiffer in torsion than along its axis"),
        pytest.param(11, 189, id="a bent shaft that can swing"),
        pytest.param(11, 187, id="a thick wall that bending buckles"),
        pytest.param(11, 52, id="a free edge that bending buckles"),
        pytest.param(11, 255, id="a ring mode that is lowest in a short wave"),
        pytest.param(11, 399, id="a slender shaft that linear theory tips over"),
        pytest.param(11, 563, id="a joint's reserve factor that needs a third mesh"),
        pytest.param(11, 587, id="a strength that the ends take beyond 2%"),
        pytest.param(11, 601, id="waves that err on both sides"),
        pytest.param(11, 803, id="a wall at the limit of thickness"),
        pytest.param(11, 932, id="a short thick tube with a free end"),
        pytest.param(11, 953, id="a bond that is thicker than the walls"),
        pytest.param(11, 1062, id="a thin cone whose lines gmsh divides differently"),
        pytest.param(11, 472, id="a slender solid that linear theory tips over"),
        pytest.param(11, 639, id="a strength just beyond 2%"),
        pytest.param(11, 1276, id="a heavy disc on a very short shaft", marks=_KNOWN),
        pytest.param(11, 1306, id="torque with a strong tension", marks=_KNOWN),
    ],
)
def test_a_shaft_that_was_off_the_solid_has_no_fault(seed, number):
    assert examine(seed, number)["faults"] == []


@pytest.mark.slow
def test_the_many_plies_of_a_cone_share_their_elements():
    shell, solid = (
        shaftfe.run(with_values(alone(9, 18), {"mesh.model": model}), "buckling").buckling.positive.load
        for model in ("shell", "solid")
    )
    assert solid == pytest.approx(shell, rel=0.03)


@pytest.mark.slow
def test_a_shaft_runs_through_ultimate_and_collapse():
    record = examine(8, 0, with_solid=False)
    assert record["faults"] == [] and record["paths"] == [True] * 4

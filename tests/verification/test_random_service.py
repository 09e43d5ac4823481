"""Random shafts in service that once showed a fault."""

import pytest

import shaftfe
from shaftfe import with_values
from verification.random_service import examine, service_case


def alone(seed, number):
    return service_case(seed, number).replace(load_case=())


@pytest.mark.parametrize(
    ("number", "analysis"),
    [
        pytest.param(6, "joint", id="steered plies at a joint"),
        pytest.param(14, "static", id="rubber at a joint"),
    ],
)
def test_no_check_disagrees(number, analysis):
    verdicts = [check.verdict for check in shaftfe.run(alone(9, number), analysis).checks]
    assert verdicts and "disagrees" not in verdicts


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

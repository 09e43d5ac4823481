"""The quick part of the verification suite, and proof that the suite can fail."""

import math

import numpy as np
import pytest

from shaftfe.fem import shell_forms
from shaftfe.laminate import Laminate
from verification import suite
from verification.__main__ import main
from verification.problems import closed_forms
from verification.problems.reference_tubes import REFERENCES, tube_rows
from verification.rows import Evidence, Row

QUICK = ("closed_forms", "kim_prototype", "montagnier_static", "standard_shells")


def misses(rows):
    rows = list(rows)
    assert rows
    return [f"{row.problem}: {row.value:.6g} against {row.reference:.6g}" for row in rows if not row.passed]


@pytest.mark.parametrize("name", REFERENCES)
def test_each_tube_meets_elasticity_at_default_settings(name):
    assert misses(tube_rows(name)) == []


@pytest.mark.parametrize(
    "name",
    [*QUICK, *(pytest.param(name, marks=pytest.mark.slow) for name in ("badie", "convergence"))],
)
def test_a_group_is_within_its_tolerances(name):
    outcome = suite.run_module(name)
    assert (outcome.error, misses(outcome.rows)) == ("", [])


@pytest.fixture
def only_the_hybrid(monkeypatch):
    monkeypatch.setattr("verification.problems.reference_tubes.REFERENCES", {"hybrid": REFERENCES["hybrid"]})


def test_the_command_passes_and_writes_the_kinds_of_evidence_apart(only_the_hybrid, tmp_path):
    assert main(["reference_tubes", "montagnier_static", "-o", str(tmp_path / "page.md")]) == 0
    _, paper, model, _ = (tmp_path / "page.md").read_text().split("\n## ")
    assert "Tube 14, Tsai-Wu torque" in paper and "Hybrid" not in paper
    assert "| Hybrid, buckling +, N m | 1 | 1766 |" in model


def test_a_wrong_sign_in_B_fails_the_suite(only_the_hybrid, monkeypatch, capsys):
    right = Laminate.ABD
    signs = np.kron([[1, -1], [-1, 1]], np.ones((3, 3)))
    monkeypatch.setattr(Laminate, "ABD", lambda *args, **options: right(*args, **options) * signs)
    assert main(["reference_tubes"]) == 1
    assert "MISS Hybrid, buckling +" in capsys.readouterr().out


def test_a_dropped_geometric_stiffness_term_fails_the_suite(only_the_hybrid, monkeypatch, capsys):
    right = shell_forms.shell_geometric_stiffness._between_displacements

    def with_the_normal_displacement_alone(*arguments):
        normal = np.arange(27) % 3 == 2
        return right(*arguments) * np.outer(normal, normal)

    monkeypatch.setattr(
        shell_forms.shell_geometric_stiffness, "_between_displacements", with_the_normal_displacement_alone
    )
    assert main(["reference_tubes"]) == 1
    assert "MISS Hybrid, buckling +" in capsys.readouterr().out


@pytest.mark.parametrize("rows", [lambda: 1 / 0, lambda: []])
def test_a_group_that_raises_or_is_empty_fails(monkeypatch, rows):
    monkeypatch.setattr(closed_forms, "rows", rows)
    assert main(["closed_forms"]) == 1


@pytest.mark.parametrize(
    ("rule", "passing", "failing"),
    [
        ("relative", 2.19, 2.21),
        ("absolute", 1.91, 2.11),
        ("at least", 1.81, 1.79),
        ("at most", 2.19, 2.21),
        ("differs", 1.79, 1.81),
    ],
)
def test_each_rule_has_its_limit(rule, passing, failing):
    rows = [
        Row(
            problem="", source="", evidence=Evidence.MODEL, reference=2, value=value, tolerance=0.1, rule=rule
        )
        for value in (passing, failing, math.nan)
    ]
    assert [row.passed for row in rows] == [True, False, False]

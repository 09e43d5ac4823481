"""The joint's solid model against published values, closed forms and invariants."""

import numpy as np
import pytest
import skfem

from shaftfe.analysis.joint.strength import von_mises
from shaftfe.case.load_state import LoadState
from shaftfe.fem.forms import ElementSum
from shaftfe.fem.revolved import RevolvedBasis
from shaftfe.fem.solid import lattice
from shaftfe.fem.two_bands import solve_in_two_bands
from shaftfe.laminate import Laminate
from shaftfe.laminate.section import exact_ply_stresses
from shaftfe.models.joint import ties
from shaftfe.models.joint.bond_line import AXIAL_SHEAR, HOOP_SHEAR, PEEL
from shaftfe.models.joint.loads import AXIAL, BENDING_Y, THERMAL, TORQUE
from tests.joints.lamination_theory import unit_ply_stresses
from verification.problems._joints import EXPANSIONS, FOUR_PLIES, STEEL_TUBE, THICK_BORON, bonded, solved

MIXED = LoadState(torque=1000, axial_force=2e4, bending_moment=400, temperature_change=-80)
TWO_PLIES = {"tube.layup": "[30/-30]", "tube.ply_thickness": "1 mm"}
JOINTS = {
    "single lap": {},
    "sleeve outside, flush": {"side": "outside", "fitting_extension": 0},
    "double lap": {"type": "double_lap"},
    "scarfed tube": {"scarf_length": "40 mm"},
    "scarfed sleeve": {"scarf_length": "100 mm", "scarf_on": "sleeve"},
    "scarfed double lap": {"type": "double_lap", "scarf_length": "30 mm"},
}


@pytest.mark.parametrize("joint", JOINTS.values(), ids=JOINTS)
def test_the_bond_shear_integrates_to_the_applied_torque_and_force(joint):
    model = solved(bonded(FOUR_PLIES, **joint))
    assert sum(line.torque_share for line in model.bonds) == pytest.approx(1, abs=0.005)
    assert sum(line.force_share for line in model.bonds) == pytest.approx(1, abs=0.005)
    if joint.get("type") != "double_lap":
        (line,) = model.bonds
        radius = 0.03 + np.mean(model.solid.mesh.shape.faces(line.part, 0.0))
        torque = 2 * np.pi * radius**2 * np.trapezoid(line.unit[TORQUE, :, 0, HOOP_SHEAR], line.s)
        force = 2 * np.pi * radius * np.trapezoid(line.unit[AXIAL, :, 0, AXIAL_SHEAR], line.s)
        assert (torque, force) == pytest.approx((1, 1), abs=0.015)


def test_a_hexagonal_bond_passes_on_the_torque_by_shear_and_pressure():
    (line,) = solved(bonded(TWO_PLIES, section="hexagonal"), 0.7).bonds
    assert line.torque_share == pytest.approx(1, abs=0.005)
    assert line.unit[TORQUE, ..., PEEL].min() < -0.3 * line.unit[TORQUE, ..., HOOP_SHEAR].max()


def test_a_stiff_thin_bond_tends_to_the_one_piece_stepped_shaft():
    def polar(inner, outer):
        return np.pi / 2 * (outer**4 - inner**4)

    sleeve, both = polar(0.025, 0.029), polar(0.025, 0.031)
    stepped = 207e9 / 2.6 / (0.02 / sleeve + 0.1 / both)
    ratios = [
        solved(bonded(STEEL_TUBE, {"materials.epoxy.E": E}, bond_thickness=e)).solid.torsional_stiffness
        / stepped
        for E, e in ((2e9, 2e-4), (2e10, 5e-5), (2e11, 1e-5))
    ]
    assert ratios == sorted(ratios)
    assert ratios[0] < 0.95
    # Even in one piece, the torque needs about a wall's length to spread at each step.
    assert 0.975 < ratios[-1] < 1


def test_an_ellipse_with_equal_axes_gives_the_round_joint():
    round_, ellipse = (
        solved(bonded(TWO_PLIES, EXPANSIONS, **joint), 0.75, MIXED)
        for joint in ({}, {"section": "elliptical", "axis_ratio": 1})
    )
    for name in ("peak_shear_Pa", "peak_peel_Pa"):
        assert ellipse.headlines[name] == pytest.approx(round_.headlines[name], rel=0.015)
    assert (
        np.ptp(ellipse.bonds[0].unit[TORQUE, -1, :, HOOP_SHEAR]) < 0.005 * round_.bonds[0].unit[TORQUE].max()
    )
    grid = round_.solid.mesh.grid
    rate = np.diff([round_.solid.twist(grid.station(s)) for s in grid.gauges]) / np.diff(grid.gauges)
    with_blend = 1 / round_.solid.torsional_stiffness + 0.06 * rate[0]
    assert 1 / ellipse.solid.torsional_stiffness == pytest.approx(with_blend, rel=0.003)


@pytest.mark.parametrize("kind", ["single_lap", "double_lap"])
@pytest.mark.parametrize("adherend", ["tube", "sleeve"])
def test_a_vanishing_scarf_gives_the_plain_lap(kind, adherend):
    plain = solved(bonded(FOUR_PLIES, type=kind), 1.5).headlines
    full = {"tube": 2e-3, "sleeve": 4e-3}[adherend]
    for scarf in ({"scarf_length": 1e-5}, {"scarf_length": 0.03, "scarf_tip": 0.999 * full}):
        found = solved(bonded(FOUR_PLIES, type=kind, scarf_on=adherend, **scarf), 1.5).headlines
        for name, tolerance in (("peak_shear_Pa", 0.01), ("torsional_stiffness_Nm_per_rad", 0.001)):
            assert found[name] == pytest.approx(plain[name], rel=tolerance)


def test_a_scarf_relieves_the_end_at_which_it_lies():
    def ends(**scarf):
        return solved(bonded(STEEL_TUBE, **scarf)).bonds[0].unit[TORQUE, [0, -1], 0, HOOP_SHEAR]

    plain = ends()
    on_tube, on_sleeve = (ends(scarf_length=0.04, scarf_on=on) / plain for on in ("tube", "sleeve"))
    assert on_tube[0] < 0.6 and on_sleeve[1] < 0.7
    assert (on_tube[1], on_sleeve[0]) == pytest.approx((1, 1), abs=0.03)


@pytest.mark.parametrize("joint", [{"type": "double_lap", "scarf_length": 0.03}, {"section": "hexagonal"}])
def test_equal_expansion_coefficients_give_no_thermal_stress(joint):
    model = solved(bonded(TWO_PLIES, dict.fromkeys(EXPANSIONS, 2e-5), **joint), 0.7)
    blocked = 2.3e9 * 2e-5
    for found in (*model.bonds, *model.adherends):
        assert np.abs(found.unit[THERMAL]).max() < 1e-6 * blocked


def test_thermal_peel_in_a_long_overlap_is_that_of_two_rings():
    """Far from its ends the lap is two thin rings, which also share one axial strain."""
    values = {"materials.alloy": {"E": 70e9, "nu": 0.3, "density": 2700, "alpha": 23e-6}}
    tube = {"tube.material": "alloy", "tube.layup": "[0]", "tube.ply_thickness": 5e-4}
    case = bonded(values, EXPANSIONS, tube, fitting_thickness=5e-4, bond_thickness=2e-5)
    line = solved(case).bonds[0]
    hoop_force = (23e-6 - 12e-6) / (0.7 / (70e9 * 5e-4) + 0.7 / (207e9 * 5e-4))
    assert np.interp(0.05, line.s, line.unit[THERMAL, :, 0, PEEL]) == pytest.approx(
        hoop_force / 0.03, rel=0.02
    )


def test_the_peak_shear_settles_as_the_mesh_is_refined():
    peaks = [solved(bonded(FOUR_PLIES), f).headlines["peak_shear_Pa"] for f in (0.6, 1, 2.2, 3.2)]
    changes = np.abs(np.diff(peaks)) / peaks[-1]
    assert changes[0] > 3 * changes[1] > 3 * changes[2]
    assert changes[2] < 0.003


def test_averaged_stresses_settle_while_the_corner_stress_grows():
    means, corners = [], []
    for fineness in (0.8, 1.6, 3.2):
        model = solved(bonded(STEEL_TUBE), fineness)
        means.append(max(von_mises(layer.unit[AXIAL]).max() for layer in model.adherends if layer.ply))
        cells = model.solid.mesh.cells_in(model.solid.mesh.grid.layers("inner_bond"))
        corners.append(von_mises(model.solid.stresses(cells, lattice([0, 1], [0, 1], [0.5]))[AXIAL]).max())
    assert corners[2] > 1.15 * corners[1] > 1.3 * corners[0]
    assert means[1] == pytest.approx(means[2], rel=0.01)


def test_far_from_the_joint_the_plies_carry_the_stresses_of_lamination_theory():
    """An unbalanced wall, so that every sign and coupling shows."""
    case = bonded({"tube.layup": "[20/70/-40]", "tube.ply_thickness": "0.1 mm"}, EXPANSIONS)
    model = solved(case, 1.5, MIXED)
    theory = unit_ply_stresses(Laminate.of(case.materials, case.segments[0].stack), 0.03, np.array([0.5]))
    for ply in range(3):
        layer = next(layer for layer in model.adherends if layer.ply == ply + 1)
        for found, expected in zip(
            layer.unit[[TORQUE, AXIAL, THERMAL, BENDING_Y], -1, 0, 0][:, [0, 1, 5]], theory[:, 0], strict=True
        ):
            assert found == pytest.approx(expected[ply, 0], abs=0.03 * np.abs(expected).max())


def test_far_from_the_joint_a_thick_wall_carries_the_stresses_of_the_exact_section():
    """Here plane stress puts the transverse stress under torque too low, which a fatigue life magnifies."""
    case = bonded(THICK_BORON)
    outer = next(layer for layer in solved(case, 2).adherends if layer.ply == 2)
    found = outer.unit[:, -1, 0][[AXIAL, TORQUE]][..., [0, 1, 5]]
    place = (Laminate.of(case.materials, case.segments[0].stack), 0.03, np.array([0.5]))
    assert found == pytest.approx(exact_ply_stresses(*place)[:, 0, 1], rel=0.01)
    assert unit_ply_stresses(*place)[TORQUE, 0, 1, 0, 1] / found[1, 0, 1] < 0.9


def test_the_dofs_are_counted_once():
    solid = solved(bonded(TWO_PLIES), 0.5).solid
    assert solid.dofs == 3 * (len(solid.mesh.coordinates) - len(solid.mesh.flange))


def test_a_positive_torque_stretches_the_positive_plies():
    layers = solved(bonded(FOUR_PLIES), 0.7).adherends
    signs = {layer.ply: np.sign(layer.unit[TORQUE, -1, 0, 0, 0]) for layer in layers if layer.ply}
    assert signs == {1: 1, 2: -1, 3: 1, 4: -1}


def test_a_steered_tube_meets_each_joint_at_its_own_angle():
    def peak(layup, end):
        case = bonded({"tube.layup": layup, "tube.ply_thickness": "1 mm", "tube.length": "100 m"})
        return solved(case, 0.7, end=end).headlines["peak_shear_Pa"]

    steered = "[<15|45>/<-15|-45>]"
    assert peak(steered, "first") == pytest.approx(peak("[15/-15]", "first"), rel=0.003)
    assert peak(steered, "second") == pytest.approx(peak("[45/-45]", "first"), rel=0.003)


def test_a_solid_shaft_takes_a_sleeve_outside():
    case = bonded(STEEL_TUBE, {"tube.ply_thickness": "15 mm", "tube.outer_diameter": "30 mm"}, side="outside")
    model = solved(case)
    far = max(von_mises(layer.unit[TORQUE, -1]).max() for layer in model.adherends if layer.ply)
    assert far == pytest.approx(3**0.5 * 2 / (np.pi * 0.015**3), rel=0.005)


@pytest.mark.slow
def test_plies_that_move_in_groups_give_the_stresses_of_free_ones(monkeypatch):
    case = bonded(
        {"tube.layup": "[30/-30/0/90]10", "tube.ply_thickness": "0.1 mm"},
        section="hexagonal",
        scarf_length=0.03,
    )
    grouped = solved(case, 0.7)
    monkeypatch.setattr(ties, "FREE_LAYERS", 100)
    free = solved(case, 0.7)
    assert grouped.solid.dofs < 0.6 * free.solid.dofs
    assert grouped.headlines == pytest.approx(free.headlines, rel=0.01)
    fibre = [max(np.abs(layer.unit[TORQUE, ..., 0]).max() for layer in m.adherends) for m in (grouped, free)]
    assert fibre[0] == pytest.approx(fibre[1], rel=0.02)


@pytest.mark.parametrize("harmonic", [0, 1])
@pytest.mark.parametrize("laws", [1, 9])
def test_two_bands_of_the_quick_element_matrices_solve_the_form(harmonic, laws):
    mesh = skfem.MeshQuad1.init_tensor([0.0, 0.3, 1.0], [1.0, 1.2, 1.5])
    basis = RevolvedBasis(skfem.CellBasis(mesh, skfem.ElementQuadS2(), intorder=4))
    roots = np.random.default_rng(0).standard_normal((4, laws, 6, 6))
    hooke = roots @ roots.swapaxes(-1, -2)
    # Nodes are numbered along x, and the first five are constrained.
    along = np.argsort(np.argsort(np.repeat(basis.scalar.doflocs[0], 3), kind="stable"))
    dofs, kept = np.maximum(along[basis.element_dofs.T] - 15, -1), np.argsort(along)[15:]
    loads = np.random.default_rng(1).standard_normal((len(kept), 2)) * (1 + 1j if harmonic else 1)
    K = ElementSum(basis.N, (basis.stiffness(hooke).at(harmonic),)).tocsr()
    expected = np.linalg.solve(K.toarray()[np.ix_(kept, kept)], loads)
    matrices = basis.element_stiffness(harmonic, hooke)
    assert solve_in_two_bands(matrices, dofs, 2, loads) == pytest.approx(expected)
    assert solve_in_two_bands(-matrices, dofs, 2, loads) is None

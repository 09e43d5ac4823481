import math
from pathlib import Path

import meshio
import numpy as np
import pytest

from shaftfe.analysis.job import Job
from shaftfe.case import load_example, with_values
from shaftfe.mesh.session import gmsh_model

SHELL_GROUPS = {"tube", "inner_sleeve_first", "inner_bond_first", "end_first", "end_second"}


def measured(path):
    """Each physical group's length, area or volume, as gmsh finds it in the file."""
    sizes = {}
    with gmsh_model() as gmsh:
        gmsh.merge(str(path))
        for dimension, tag in gmsh.model.getPhysicalGroups():
            size = 0.0
            for entity in gmsh.model.getEntitiesForPhysicalGroup(dimension, tag):
                for kind in gmsh.model.mesh.getElementTypes(dimension, entity):
                    points, weights = gmsh.model.mesh.getIntegrationPoints(kind, "Gauss4")
                    determinants = gmsh.model.mesh.getJacobians(kind, points, entity)[1]
                    assert determinants.min() > 0
                    size += (determinants.reshape(-1, len(weights)) @ weights).sum()
            sizes[gmsh.model.getPhysicalName(dimension, tag).strip()] = size
    return sizes


@pytest.mark.parametrize(
    "arguments", [["a.msh"], ["a.msh", "--format", "msh22"], ["a.med"], ["a.unv"]], ids=" ".join
)
def test_gmsh_reads_the_shell_back_with_its_groups(command, bonded, arguments):
    assert command("mesh", bonded, "--model", "shell", "--unit", "mm", "-o", *arguments)[0] == 0
    sizes = measured(arguments[0])
    assert set(sizes) == SHELL_GROUPS
    assert sizes["tube"] == pytest.approx(math.pi * 60 * 400, rel=1e-3)
    assert sizes["inner_bond_first"] == pytest.approx(math.pi * (60 - 2 - 0.15) * 30, rel=1e-3)
    assert sizes["end_second"] == pytest.approx(math.pi * 60, rel=1e-3)


@pytest.mark.parametrize("name", ["a.msh", "a.vtu", "a.vtk"])
def test_meshio_reads_the_shell_back_with_its_groups(command, bonded, name):
    assert command("mesh", bonded, "-o", name)[0] == 0
    mesh = meshio.read(name, file_format="gmsh" if name == "a.msh" else None)
    assert {*mesh.cell_sets, *mesh.cell_data, *mesh.point_data} >= SHELL_GROUPS
    assert (mesh.points[:, 0].min(), mesh.points[:, 0].max()) == pytest.approx((-0.02, 0.4))


def test_the_joint_has_the_volume_of_each_part(command, bonded):
    assert command("mesh", bonded, "--model", "joint", "-o", "joint.msh")[0] == 0
    sizes = measured("joint.msh")
    sleeve = math.pi * (0.02885**2 - 0.02585**2)
    assert sizes["inner_sleeve_first"] == pytest.approx(sleeve * 0.05, rel=1e-3)
    assert sizes["inner_bond_first"] == pytest.approx(math.pi * (0.029**2 - 0.02885**2) * 0.03, rel=1e-3)
    assert sizes["flange_first"] == pytest.approx(sleeve, rel=1e-3)
    assert sizes["tube_cut_first"] == pytest.approx(math.pi * 0.06 * 0.002, rel=1e-3)
    assert {f"ply_{n:02d}_first" for n in range(1, 5)} < set(sizes)


@pytest.mark.parametrize("name", ["beam.msh", "beam.inp"])
def test_the_beam_keeps_the_places_of_its_discs(command, name):
    assert command("mesh", load_example("two_discs"), "--model", "beam", "-o", name)[0] == 0
    mesh = meshio.read(name, file_format="gmsh" if name == "beam.msh" else None)
    if name == "beam.msh":
        node = mesh.cells_dict["vertex"][mesh.cell_sets_dict["disc_2"]["vertex"]]
    else:
        node = mesh.point_sets["DISC_2"]
    assert mesh.points[np.ravel(node)] == pytest.approx(np.array([[1.0, 0, 0]]))


@pytest.mark.parametrize("name", ["tube.msh", "tube.inp"])
def test_a_written_mesh_serves_as_a_users_own(command, unbalanced, name):
    assert command("mesh", unbalanced, "-o", name, "--unit", "mm")[0] == 0
    ends = ["end_first", "end_second"]
    again = with_values(unbalanced, {"mesh": {"file": Path(name), "unit": "mm", "ends": ends}})
    stiffness = [Job(case).result("static").torsional_stiffness_Nm_per_rad for case in (unbalanced, again)]
    assert stiffness[1] == pytest.approx(stiffness[0], rel=2e-3)


@pytest.mark.parametrize(
    ("example", "arguments", "words"),
    [
        ("hybrid", ["--model", "joint", "-o", "a.msh"], "case.toml: joint: The case has no joint"),
        ("two_discs", ["--model", "shell", "-o", "a.msh"], "Use --model beam"),
        ("hybrid", ["-o", "a.stl"], "Use one of msh"),
        ("hybrid", ["-o", "a.msh", "--unit", "kg"], "--unit"),
        ("hybrid", ["-o", "a.msh", "--set", "mesh.along=5000", "--set", "mesh.around=720"], "limit"),
    ],
)
def test_a_mesh_that_cannot_be_written_is_refused(command, example, arguments, words):
    code, _, err = command("mesh", load_example(example), *arguments)
    assert code == 2
    assert words in err
    assert [path.name for path in Path().iterdir()] == ["case.toml"]

"""The ParaView files, read with VTK's own readers."""

from xml.etree import ElementTree

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLMultiBlockDataReader, vtkXMLUnstructuredGridReader

import shaftfe
from shaftfe.output.warp import unit_peak

LENGTH, RADIUS = 1.73, 0.0508


def read(path, kind=vtkXMLUnstructuredGridReader):
    reader = kind()
    reader.SetFileName(str(path))
    reader.Update()
    assert reader.GetOutput().GetNumberOfCells()
    return reader.GetOutput()


def steps(collection):
    entries = ElementTree.parse(collection).iter("DataSet")
    return {float(entry.get("timestep")): collection.parent / entry.get("file") for entry in entries}


def points(grid):
    return vtk_to_numpy(grid.GetPoints().GetData())


def array(grid, name):
    holders = (grid.GetPointData(), grid.GetCellData(), grid.GetFieldData())
    return next(vtk_to_numpy(holder.GetArray(name)) for holder in holders if holder.HasArray(name))


def test_the_static_field_is_the_whole_tube_with_its_twist(hybrid, hybrid_folder):
    grid = read(hybrid_folder / "paraview/static.vtu")
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    assert array(sizes.GetOutput(), "Area").sum() == pytest.approx(2 * np.pi * RADIUS * LENGTH, rel=2e-3)
    end = np.isclose(points(grid)[:, 0], LENGTH)
    turn = np.cross(points(grid)[end], array(grid, "displacement_m")[end])[:, 0] / RADIUS**2
    assert np.degrees(turn) == pytest.approx(hybrid.static.twist_deg, rel=1e-6)
    assert np.median(array(grid, "shear_flow_N_per_m")) == pytest.approx(
        2030 / (2 * np.pi * RADIUS**2), rel=0.02
    )


def test_a_positive_ply_runs_as_a_right_hand_helix(hybrid_folder):
    grid = read(hybrid_folder / "paraview/static.vtu")
    centres = points(grid)[vtk_to_numpy(grid.GetCells().GetConnectivityArray())[8::9]]
    fibre = array(grid, "ply_01_fibre_direction")
    hoop = np.cross(centres, fibre)[:, 0] / RADIUS
    assert np.degrees(np.arctan(hoop / fibre[:, 0])) == pytest.approx(45, abs=0.5)


def test_each_mode_is_a_time_step_with_its_frequency(hybrid, hybrid_folder):
    for model in ("shell", "beam"):
        grids = [read(file) for file in steps(hybrid_folder / f"paraview/modal_{model}.pvd").values()]
        listed = getattr(hybrid.modal, model)
        assert len(grids) >= 10
        for grid in grids:
            assert array(grid, "frequency_Hz")[0] == listed[int(array(grid, "mode")[0]) - 1].frequency_Hz
            assert np.linalg.norm(array(grid, "mode_shape"), axis=1).max() == pytest.approx(1)
            assert grid.GetPointData().GetVectors().GetName() == "display_warp_m"
        sideways = np.linalg.norm(array(grids[0], "mode_shape")[:, 1:], axis=1)
        assert sideways == pytest.approx(np.sin(np.pi * points(grids[0])[:, 0] / LENGTH), abs=0.03)


def test_the_buckling_mode_has_its_waves(hybrid, hybrid_folder):
    grid = read(steps(hybrid_folder / "paraview/buckling.pvd")[1])
    assert array(grid, "torque_Nm")[0] == hybrid.buckling.positive.load
    ring = np.isclose(points(grid)[:, 0], LENGTH / 2)
    where = points(grid)[ring, 1:]
    radial = np.sum(where * array(grid, "mode_shape")[ring, 1:], axis=1)
    spectrum = np.abs(np.fft.rfft(radial[np.argsort(np.arctan2(where[:, 1], where[:, 0]))]))
    assert np.argmax(spectrum) == 2


def test_one_file_opens_all_of_a_run(hybrid_folder):
    whole = read(hybrid_folder / "paraview/run.vtm", vtkXMLMultiBlockDataReader)
    names = [whole.GetMetaData(index).Get(whole.NAME()) for index in range(whole.GetNumberOfBlocks())]
    assert names == ["static", "buckling", "modal_shell", "modal_beam"]
    assert whole.GetNumberOfCells() == sum(read(f).GetNumberOfCells() for f in hybrid_folder.rglob("*.vtu"))
    compile((hybrid_folder / "paraview/view.py").read_text(), "view.py", "exec")


def test_whirl_frames_turn_the_way_the_mode_is_named(tmp_path):
    shaftfe.run(shaftfe.load_example("two_discs"), "rotor").write(tmp_path)
    seen = set()
    for collection in tmp_path.glob("paraview/*/*ward*.pvd"):
        first, second = (array(read(file), "mode_shape") for file in list(steps(collection).values())[:2])
        peak = np.argmax(np.linalg.norm(first[:, 1:], axis=1))
        seen.add(("forward" in collection.name.lower(), bool(np.cross(first[peak], second[peak])[0] > 0)))
    assert seen == {(True, True), (False, False)}


def test_of_a_long_list_only_the_lowest_modes_are_written_and_the_report_says_so(hybrid, tmp_path):
    results = shaftfe.run(shaftfe.with_values(hybrid.case, {"modal.modes": 25}), "modal")
    results.write(tmp_path)
    assert len(steps(tmp_path / "paraview/modal_shell.pvd")) == 12
    assert len((tmp_path / "tables/modal_shell.csv").read_text().splitlines()) == len(results.modal.shell) + 1
    assert "ParaView files hold the lowest 12" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_complex_mode_peaks_at_phase_zero():
    ellipse = np.array([[0, 3, 1j], [0, 1, 0]]) * np.exp(0.7j)
    assert np.abs(unit_peak(ellipse).real) == pytest.approx(np.array([[0, 1, 0], [0, 1 / 3, 0]]), abs=1e-12)

import builtins
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import gmsh
import pytest

from shaftfe.errors import MissingComponentError
from shaftfe.mesh.session import gmsh_model

HOSTILE = {
    "Mesh.ElementOrder": 3,
    "Mesh.SecondOrderIncomplete": 1,
    "Mesh.RecombineAll": 1,
    "Mesh.SubdivisionAlgorithm": 1,
    "Mesh.MeshSizeMax": 0.3,
    "Mesh.MeshOnlyEmpty": 1,
    "Mesh.Smoothing": 5,
    "Geometry.Tolerance": 0.05,
    "Geometry.ScalingFactor": 1000,
    "Geometry.ExtrudeReturnLateralEntities": 0,
}


def test_a_callers_session_is_left_as_found_and_does_not_change_the_answer(example, result):
    def answers():
        case = example("bonded")
        return result(case, "modal").to_dict(), result(case, "joint").to_dict()

    expected = answers()
    assert not gmsh.isInitialized()
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.model.add("mine")
        gmsh.model.occ.addDisk(0, 0, 0, 1, 1)
        gmsh.model.occ.synchronize()
        gmsh.model.mesh.generate(2)
        gmsh.model.occ.addPoint(5, 5, 5)  # not yet synchronised
        nodes, models = gmsh.model.mesh.getNodes()[1].tolist(), gmsh.model.list()
        for name, value in HOSTILE.items():
            gmsh.option.setNumber(name, value)
        assert answers() == expected
        assert (gmsh.model.getCurrent(), gmsh.model.list()) == ("mine", models)
        assert gmsh.model.mesh.getNodes()[1].tolist() == nodes
        assert {name: gmsh.option.getNumber(name) for name in HOSTILE} == HOSTILE
        assert len(gmsh.model.occ.getEntities(0)) == 2
    finally:
        gmsh.finalize()


def test_threads_get_the_answers_that_one_thread_gets(example, result):
    def stiffness(length):
        return result(example("hybrid", {"tube.length": length}), "static").torsional_stiffness_Nm_per_rad

    lengths = [1.0, 1.2, 1.4, 1.6]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(stiffness, lengths)) == [stiffness(length) for length in lengths]


def test_the_process_keeps_its_locale_and_survives_a_closed_pipe():
    script = """
import locale, os
from shaftfe.mesh.session import gmsh_model
before = locale.setlocale(locale.LC_ALL)
with gmsh_model():
    pass
assert locale.setlocale(locale.LC_ALL) == before
reader, writer = os.pipe()
os.close(reader)
try:
    os.write(writer, b"x")
except BrokenPipeError:
    print("survived")
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "survived\n"


def test_a_missing_system_library_names_the_packages(monkeypatch):
    def broken(name, *arguments, real=builtins.__import__):
        if name == "gmsh":
            raise OSError("libGLU.so.1: cannot open shared object file")
        return real(name, *arguments)

    monkeypatch.setattr(builtins, "__import__", broken)
    with pytest.raises(MissingComponentError, match="apt-get install libglu1-mesa"), gmsh_model():
        pass

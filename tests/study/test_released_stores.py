"""The stores in format_1/ are frozen: interrupted studies of release 0.1.0, as users hold them."""

import json
import shutil
from pathlib import Path

import pytest

import shaftfe
from shaftfe.study.sweeping.sweep import Sweep

FROZEN = Path(__file__).parent / "format_1"
VARY = [
    "tube.plies=orders",
    "tube.plies.1.angle,-tube.plies.2.angle=30:45:15; supports.ends=pinned,[clamped,pinned]",
]


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """Works in a copy of the frozen files, as a later version. Gives the records of a store by its name."""
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("shaftfe.study.store.__version__", "99.0")

    def rows(name):
        (path,) = FROZEN.glob(f"{name}.*.unfinished")
        return [json.loads(line)["row"] for line in path.read_text().splitlines()[1:]]

    return rows


def test_a_sweep_resumes(stored):
    said = []
    records = shaftfe.sweep(
        "tube.toml", VARY, designs="designs.csv", only=["static"], out="sweep.csv", progress=said.append
    )
    assert said[0] == "Resuming with 7 designs already solved."
    assert "Results of shaftfe 0.1.0 are kept" in said[1]
    assert records[:7] == [row | {"reason": None} for row in stored("sweep.csv")]
    assert (records[7]["design"], records[7]["status"]) == (8, "solved")
    assert not list(Path().glob("sweep.*.unfinished"))


def test_an_optimisation_resumes(stored):
    said = []
    optimum = shaftfe.optimize("tube.toml", out="optimum", workers=1, progress=said.append)
    assert said[0] == "Resuming with 5 designs already solved."
    for record, row in zip(optimum.designs[:5], stored("optimum"), strict=True):
        assert row["outcome"]["row"].items() <= record.items()
    assert optimum.feasible and len(optimum.designs) == 8


@pytest.mark.parametrize(
    ("name", "digits"),
    [
        ("bonded", "a7e59301f9fd"),
        ("curvilinear", "27e4ec6c0aa1"),
        ("hybrid", "9e638fc59ee7"),
        ("supercritical", "c844924a8aa5"),
        ("two_discs", "e87eec9537b7"),
    ],
)
def test_every_frozen_case_seeks_the_store_that_the_release_named(name, digits):
    case = shaftfe.load_case(FROZEN.parents[1] / "case" / "format_1" / f"{name}.toml")
    assert Sweep.of(case, "loads.torque=1,2 kN*m", None, None).fingerprint.startswith(digits)

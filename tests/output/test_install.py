"""Installing as users do: from a wheel and from a git URL, with no extras, away from the checkout."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from shaftfe import example_names

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.slow


def call(*command, cwd):
    ended = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=1200)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout


@pytest.fixture
def clone(tmp_path):
    """The committed files."""
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this is no git checkout")
    call("git", "clone", ROOT, "clone", cwd=tmp_path)
    return tmp_path / "clone"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_plain_install_runs_every_example(source, clone, tmp_path):
    call(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    pip, shaftfe = tmp_path / "env/bin/pip", tmp_path / "env/bin/shaftfe"
    if source == "wheel":
        call(pip, "wheel", "--no-deps", clone, cwd=tmp_path)
    call(pip, "install", next(tmp_path.glob("*.whl"), f"git+{clone.as_uri()}"), cwd=tmp_path)
    shutil.rmtree(clone)
    (tmp_path / "hybrid.toml").write_text(call(shaftfe, "example", "hybrid", cwd=tmp_path))
    results = json.loads(call(shaftfe, "run", "hybrid.toml", "--out", "out", "--json", cwd=tmp_path))
    assert results["buckling"]["positive"]["torque_Nm"] == pytest.approx(1766, rel=0.02)
    assert (tmp_path / "out/report.html").is_file()
    assert (tmp_path / "out/paraview/view.py").is_file()
    for name in example_names():
        (tmp_path / "case.toml").write_text(call(shaftfe, "example", name, cwd=tmp_path))
        assert json.loads(call(shaftfe, "run", "case.toml", "--json", cwd=tmp_path))["mass_kg"] > 0


def test_the_demo_works_from_a_fresh_clone(clone):
    assert "FAILS 1 of 2 requirements" in call(clone / "scripts/demo", cwd=clone.parent)
    assert (clone / "out/paraview/run.vtm").is_file()
    assert call("git", "status", "--porcelain", cwd=clone) == ""

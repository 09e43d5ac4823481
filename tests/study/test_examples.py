"""The papers' studies run, draw their plots, and give the figures of independent models."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"

pytestmark = pytest.mark.slow


def run(name, folder):
    printed = subprocess.check_output([sys.executable, EXAMPLES / f"{name}.py", folder], text=True)
    in_manual = {path.name for path in (EXAMPLES.parent / "docs" / "images").glob(f"{name}*.png")}
    assert {path.name for path in folder.iterdir()} == in_manual != set()
    return printed


def numbers(pattern, text):
    return [float(group) for group in re.search(pattern, text).groups()]


def test_badie(tmp_path):
    """A Ritz shell with Flügge's strains loses 53.4%."""
    assert numbers(r"loss of (\S+)%", run("badie", tmp_path)) == pytest.approx([53.4], abs=0.5)


def test_boukhalfa(tmp_path):
    """The same Ritz shell, for the three pairs of ends."""
    found = numbers(r"2.47 m: (\S+), (\S+), (\S+) Hz", run("boukhalfa", tmp_path))
    assert found == pytest.approx([56.34, 88.51, 124.65], rel=0.01)


def test_kim(tmp_path):
    """Eq. 1 gives 1.27 m with the laminate's modulus, and 1.07 m with a single ply's."""
    found = numbers(r"60 mm: (\S+) m, against (\S+) m", run("kim", tmp_path))
    assert found == pytest.approx([1.27, 1.07], rel=0.01)


def test_montagnier(tmp_path):
    printed = run("montagnier", tmp_path)
    assert printed.count("FOUND a design") == 2

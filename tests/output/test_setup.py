"""scripts/setup on a machine that lacks packages, played by stand-ins for dpkg, apt and sudo."""

import os
import shutil
import subprocess
from pathlib import Path

from shaftfe.mesh.session import SYSTEM_PACKAGES


def test_where_it_may_not_install_it_prints_the_line_to_run(tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "scripts", tmp_path / "scripts")
    for name in ("dpkg-query", "apt-get", "sudo"):
        (tmp_path / name).write_text("#!/bin/sh\nexit 1\n")
        (tmp_path / name).chmod(0o755)
    environment = {**os.environ, "PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    ended = subprocess.run([tmp_path / "scripts/test"], env=environment, capture_output=True, text=True)
    assert ended.returncode == 3
    assert f"sudo apt-get install {SYSTEM_PACKAGES}" in ended.stderr
    assert ended.stderr.strip().endswith("calculix-ccx")
    assert not (tmp_path / ".venv").exists()

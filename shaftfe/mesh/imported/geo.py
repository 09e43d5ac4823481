"""A gmsh script, run and meshed in a process of its own.

A script can change any of gmsh's options, call commands, or end the process that runs it. So it never
runs in the caller's.
"""

from __future__ import annotations

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from shaftfe.case.text import printable, refuse
from shaftfe.case.text_file import decode
from shaftfe.errors import MissingComponentError
from shaftfe.mesh.imported import limits
from shaftfe.mesh.imported.msh import read_msh
from shaftfe.mesh.imported.sources import INCLUDES, beside, read_bytes
from shaftfe.mesh.imported.surface import ONLY_SURFACES, Surface


def read_geo(path: Path, raw: bytes, size_factor: float = 1.0) -> Surface:
    """`size_factor` multiplies the element sizes that the script asks for."""
    if path.suffix.lower() != ".geo":
        raise ValueError("Only a file whose name ends in .geo is run.")
    with tempfile.TemporaryDirectory(prefix="shaftfe-") as name:
        folder = Path(name)
        (folder / "run.geo").write_text(_script(path, raw, folder), encoding="utf-8")
        code = _run(folder, [str(size_factor), str(limits.NODES), str(limits.SCRIPT_BYTES)])
        if not (folder / "outcome.json").exists():
            raise refuse(
                f"gmsh stopped (exit code {code}) before the mesh was made.",
                "Remove any Exit command, and check that gmsh itself can mesh the file.",
            )
        outcome = json.loads((folder / "outcome.json").read_text(encoding="utf-8"))
        if "missing" in outcome:
            raise MissingComponentError(outcome["missing"])
        if "error" in outcome:
            message = re.sub(r"'[^']*[/\\]([^'/\\]*)'", r"'\1'", outcome["error"]).replace(
                "copy.geo", path.name
            )
            raise refuse(
                f"gmsh says: {printable(message)[:300].rstrip('.')}.", "Open the file in gmsh to mend it."
            )
        if "solid" in outcome:
            raise refuse(
                "The script makes a solid, and does not pick surfaces from it.",
                f"{ONLY_SURFACES} Name it with Physical Surface, and have no Physical Volume.",
            )
        limits.check_nodes(outcome["nodes"])
        return read_msh(read_bytes(folder / "mesh.msh"))


def _script(path: Path, raw: bytes, folder: Path) -> str:
    """Opening a file would also run NAME.opt beside it, which nobody named. Including it does not."""
    text = decode(raw)
    if text.encode() != raw.replace(b"\r\n", b"\n") or not text.endswith("\n") or '"' in str(path):
        # gmsh reads only plain UTF-8, and drops a last line that has no end.
        def absolute(match: re.Match[str]) -> str:
            return match[0].replace(match[1] + '"', beside(path, match[1]).as_posix() + '"')

        text, path = INCLUDES[".geo"].sub(absolute, text), folder / "copy.geo"
        path.write_text(text + "\n", encoding="utf-8")
    return f'Include "{path.as_posix()}";\n'


def _run(folder: Path, arguments: list[str]) -> int:
    search = [str(Path(__file__).parents[3]), *filter(os.path.isabs, sys.path)]
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "shaftfe.mesh.geo_worker", str(folder), *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(search), "OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        return process.wait(limits.SCRIPT_SECONDS)
    except subprocess.TimeoutExpired:
        raise refuse(
            f"gmsh had not meshed it within the limit of {limits.SCRIPT_SECONDS:g} s.",
            "Check the element sizes, or mesh it in gmsh and give the .msh file.",
        ) from None
    finally:
        if process.poll() is None:
            with suppress(AttributeError, OSError):  # Windows has no process groups
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()

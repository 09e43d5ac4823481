"""Other programs that shaftfe is compared with, each in a virtual environment of its own.

Their pins clash with shaftfe's and with each other's, so each lives in `.peers/<name>`, made on first use.
A peer's script imports nothing of shaftfe: `Peer.ask` sends it JSON and reads JSON back.
"""

from __future__ import annotations

import fcntl
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HOME = Path(__file__).resolve().parents[2] / ".peers"


class PeerError(RuntimeError):
    """A peer could not be installed, or its script failed. The message ends with what it printed."""


def _run(command: list[str], doing: str, environment: Mapping[str, str] | None = None) -> str:
    clean = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "PYTHONHOME")}
    done = subprocess.run(
        command, capture_output=True, text=True, env=clean | dict(environment or {}), check=False
    )
    if done.returncode:
        raise PeerError(f"{doing} failed:\n{(done.stdout + done.stderr)[-4000:]}")
    return done.stdout


@dataclass(frozen=True)
class Peer:
    """For example `Peer("ross", ("ross-rotordynamics==2.3.0", "plotly<6"))`."""

    name: str
    requirements: tuple[str, ...]

    @property
    def _stamp(self) -> Path:
        return HOME / self.name / "installed.txt"

    @property
    def installed(self) -> bool:
        """Whether the environment is complete and was made from these requirements."""
        return self._stamp.is_file() and self._stamp.read_text() == "\n".join(self.requirements)

    def python(self) -> Path:
        """The environment's interpreter, installed first if need be."""
        folder = HOME / self.name
        python = folder / "bin" / "python"
        HOME.mkdir(exist_ok=True)
        with open(HOME / f"{self.name}.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not self.installed:
                print(f"Installing {' '.join(self.requirements)} in {folder}", file=sys.stderr)
                _run([sys.executable, "-m", "venv", "--clear", str(folder)], f"Creating {folder}")
                _run([str(python), "-m", "pip", "install", *self.requirements], f"Installing {self.name}")
                self._stamp.write_text("\n".join(self.requirements))
        return python

    def run(self, script: Path, *arguments: str | Path, environment: Mapping[str, str] | None = None) -> str:
        """Run a script in the environment, and return what it printed."""
        command = [str(self.python()), str(script), *map(str, arguments)]
        return _run(command, f"Running {script.name}", environment)

    def ask(self, script: Path, question: Any, environment: Mapping[str, str] | None = None) -> Any:
        """Run `script QUESTION.json ANSWER.json` and return the answer. Files, since peers chatter."""
        with tempfile.TemporaryDirectory() as folder:
            asked, answered = Path(folder, "question.json"), Path(folder, "answer.json")
            asked.write_text(json.dumps(question))
            self.run(script, asked, answered, environment=environment)
            return json.loads(answered.read_text())

"""The files that a case names, carried with it so that workers need no shared disk.

CSV tables are read into the case when it is loaded. Only a mesh stays a file.
"""

from __future__ import annotations

import hashlib
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from shaftfe.case import Case, with_values
from shaftfe.case.mesh import SUFFIXES
from shaftfe.mesh.imported.sources import named_files
from shaftfe.study.variables import Variable, blamed_on

_SUFFIXES = (*SUFFIXES, ".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class PackedFiles:
    """The contents of files, by their absolute paths on the machine that packed them."""

    files: dict[str, bytes]

    @classmethod
    def of_study(cls, case: Case, variables: Iterable[Variable]) -> PackedFiles:
        """The case's mesh, and the files among the variables' values. A missing one spoils its designs."""
        lists = (each.values for each in variables if isinstance(each.values, tuple))
        names = {str(value).strip() for values in lists for value in values if isinstance(value, str | Path)}
        paths = [Path(name).expanduser() for name in sorted(names) if name.lower().endswith(_SUFFIXES)]
        paths = [path.parent.resolve() / path.name for path in paths if path.is_file()]
        files: dict[str, bytes] = {}
        for path in paths + ([case.mesh.file] if case.mesh.file else []):
            with blamed_on(str(path)):
                files |= {str(name): content for name, content in named_files(path).items()}
        return cls(files)

    @property
    def checksums(self) -> dict[str, str]:
        return {path: hashlib.sha256(content).hexdigest() for path, content in sorted(self.files.items())}

    @contextmanager
    def unpacked(self, case: Case) -> Iterator[tuple[Case, Callable[[str], str]]]:
        """The case with its mesh in a temporary folder, and what puts the user's paths back in a message."""
        if case.mesh.file is None:
            yield case, str
            return
        with tempfile.TemporaryDirectory(prefix="shaftfe-") as folder:
            root = Path(folder).resolve()
            for path, content in self.files.items():
                _inside(root, path).parent.mkdir(parents=True, exist_ok=True)
                _inside(root, path).write_bytes(content)
            moved = with_values(case, {"mesh.file": _inside(root, str(case.mesh.file))})
            yield moved, lambda message: message.replace(str(root), "")


def _inside(root: Path, path: str) -> Path:
    return root.joinpath(*(part for part in Path(path).parts[1:] if part != ".."))

"""Writing a file so that it is either whole and new, or as it was before."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from shaftfe.errors import InputError

PathLike = str | os.PathLike[str]

_MENDS = {
    errno.ENOSPC: "Free some space, or write somewhere else.",
    errno.EDQUOT: "Free some space, or write somewhere else.",
    errno.EACCES: "Choose a place where you may write.",
    errno.EROFS: "Choose a place where you may write.",
    errno.ENOTDIR: "A part of that path is a file, not a folder.",
    errno.EEXIST: "A part of that path is a file, not a folder.",
}


@contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Turns a failure to write into an `InputError` that names the path."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        mend = _MENDS.get(error.errno or 0, "")
        raise InputError(f"Cannot write {path}: {error.strerror or error}. {mend}".strip()) from error


def check_writable(path: PathLike) -> None:
    """Refuses a path where no file could be written, so that a long job fails before it starts."""
    target = Path(path)
    with writing(path):
        if target.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder. Name a file.")
        if _is_stream(target):
            return
        nearest = next(parent for parent in target.resolve().parents if parent.exists())
        if not nearest.is_dir():
            raise NotADirectoryError(errno.ENOTDIR, os.strerror(errno.ENOTDIR))
        if not os.access(nearest, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """A temporary path with the same suffix, which becomes `path` if the block ends without an error.

    Missing folders are made. A link is followed, and a pipe or a device is written to, not replaced.
    """
    check_writable(path)
    with writing(path):
        if _is_stream(Path(path)):
            yield Path(path)
            return
        target = Path(path).resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary = target.with_name(f".shaftfe-{secrets.token_hex(4)}{Path(path).suffix}")
        try:
            yield temporary
            flush(temporary)
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            with suppress(OSError):
                temporary.unlink()


def write_bytes(path: PathLike, content: bytes) -> None:
    """Writes a file atomically."""
    with atomic_path(path) as temporary:
        temporary.write_bytes(content)


def write_text(path: PathLike, text: str) -> None:
    """Writes UTF-8 text atomically, with its line ends as they are."""
    write_bytes(path, text.encode("utf-8", "replace"))


def flush(path: Path) -> None:
    """Waits until the file is on the disk: some file systems only then report that they are full."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()

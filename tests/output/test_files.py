import errno
import os
import stat
import threading

import pytest

from shaftfe import files
from shaftfe.errors import InputError


def test_text_arrives_as_utf8_in_new_folders(tmp_path):
    files.write_text(tmp_path / "a" / "b" / "c.txt", "µ\n")
    assert (tmp_path / "a/b/c.txt").read_bytes() == b"\xc2\xb5\n"
    assert os.listdir(tmp_path / "a/b") == ["c.txt"]


@pytest.mark.parametrize(
    ("error", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space left"), InputError)],
)
def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, error, raised):
    target = tmp_path / "job.inp"
    target.write_text("old")
    with pytest.raises(raised), files.atomic_path(target) as temporary:
        assert temporary.suffix == ".inp"
        temporary.write_text("half")
        raise error
    assert target.read_text() == "old"
    assert os.listdir(tmp_path) == ["job.inp"]


def test_a_link_and_the_permissions_survive(tmp_path):
    real, link = tmp_path / "real.txt", tmp_path / "link.txt"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    files.write_text(link, "new")
    assert link.is_symlink()
    assert real.read_text() == "new"
    assert stat.S_IMODE(real.stat().st_mode) == 0o640


def test_a_pipe_is_written_to_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    writer = threading.Thread(target=files.write_text, args=(pipe, "through"))
    writer.start()
    assert pipe.read_text() == "through"
    writer.join()
    assert pipe.is_fifo()


def test_impossible_paths_are_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="is a folder"):
        files.check_writable(tmp_path)
    with pytest.raises(InputError, match=r"file.below\.csv.*not a folder"):
        files.check_writable(tmp_path / "file" / "below.csv")

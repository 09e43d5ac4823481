"""The files in the programs that people open them with: Chromium and ParaView."""

import json
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image

import shaftfe

pytestmark = pytest.mark.slow


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folders = {}

    def folder(example):
        if example not in folders:
            folders[example] = tmp_path_factory.mktemp(example)
            shaftfe.run(shaftfe.load_example(example)).write(folders[example])
        return folders[example]

    return folder


def chromium(page, scratch):
    """Prints a page. Returns its console messages and the addresses that it asked for. No name resolves."""
    options = [
        *("--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"),
        *("--host-resolver-rules=MAP * ~NOTFOUND", "--enable-logging=stderr", f"--user-data-dir={scratch}"),
        *(f"--log-net-log={scratch / 'net.json'}", f"--print-to-pdf={scratch / 'page.pdf'}"),
    ]
    ended = subprocess.run(
        [program("chromium"), *options, page.as_uri()], capture_output=True, text=True, timeout=300
    )
    assert (scratch / "page.pdf").read_bytes().startswith(b"%PDF")
    events = (event.get("params", {}) for event in json.loads((scratch / "net.json").read_text())["events"])
    # The browser's own housekeeping has no page behind it.
    asked = {
        event["url"]
        for event in events
        if "url" in event and "file://" in event.get("network_isolation_key", "")
    }
    return [line for line in ended.stderr.splitlines() if ":CONSOLE" in line], asked


def test_chromium_would_notice_an_error_and_a_request(tmp_path):
    page = tmp_path / "faulty.html"
    page.write_text('<img src="http://nowhere.invalid/a.png"><script>undefined.call()</script>')
    messages, asked = chromium(page, tmp_path)
    assert messages
    assert asked == {"http://nowhere.invalid/a.png"}


@pytest.mark.parametrize("example", shaftfe.example_names())
def test_the_report_opens_offline_without_errors(example, written, tmp_path):
    assert chromium(written(example) / "report.html", tmp_path) == ([], set())


def paraview(script, *arguments):
    # ParaView connects several times. Without -noreset, the server restarts in between and may refuse it.
    display = [program("xvfb-run"), "-a", "-s", "-screen 0 1280x1024x24 -noreset"]
    command = [*display, program("pvbatch"), script, *arguments]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert ended.returncode == 0, ended.stderr
    assert "ERR|" not in ended.stderr
    return ended.stdout


MOTION = """
import runpy, sys
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy
sys.argv = sys.argv[1:]
runpy.run_path(sys.argv[0])
shown = simple.GetActiveSource()
def places(source, time):
    source.UpdatePipeline(time)
    return vtk_to_numpy(servermanager.Fetch(source).GetPoints().GetData()).copy()
start = places(shown, 0.0)
print(abs(start - places(shown.Input, 0.0)).max(), abs(start - places(shown, 0.5)).max())
"""


@pytest.mark.parametrize(
    ("example", "dataset", "moves"),
    [
        ("hybrid", "buckling", True),
        ("bonded", "modal_shell", True),
        ("bonded", "joint", False),
        ("two_discs", "modal_beam", True),
        ("two_discs", "rotor", True),
    ],
)
def test_paraview_renders_a_warped_shape(example, dataset, moves, written, tmp_path):
    (tmp_path / "motion.py").write_text(MOTION)
    picture = tmp_path / "picture.png"
    printed = paraview(tmp_path / "motion.py", written(example) / "paraview" / "view.py", picture, dataset)
    warp, swing = map(float, printed.split()[-2:])
    assert warp > 1e-4
    assert swing == pytest.approx(2 * warp if moves else 0, rel=1e-3)
    above_the_legend = np.asarray(Image.open(picture).convert("RGB"), dtype=int)[:450]
    coloured = above_the_legend[np.ptp(above_the_legend, axis=2) > 30]
    assert len(coloured) > 10_000
    assert len(np.unique(coloured // 16, axis=0)) > 10

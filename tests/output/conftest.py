from dataclasses import dataclass

import pytest

import shaftfe
from shaftfe.case import example_text
from shaftfe.cli import main


@pytest.fixture(scope="session")
def hybrid():
    return shaftfe.run(shaftfe.load_example("hybrid"))


@pytest.fixture(scope="session")
def hybrid_folder(hybrid, tmp_path_factory):
    folder = tmp_path_factory.mktemp("hybrid")
    hybrid.write(folder)
    return folder


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def command(capfd, tmp_path, monkeypatch):
    """Runs `shaftfe` in this process, in an empty folder that holds hybrid.toml."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SHAFTFE_DEBUG", raising=False)
    (tmp_path / "hybrid.toml").write_text(example_text("hybrid"))

    def run(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(arguments)
        return Outcome(ending.value.code, *capfd.readouterr())

    return run

import pytest

from shaftfe.analysis import imported_refinement


@pytest.fixture
def one_mesh(monkeypatch):
    """Saves the time of the second mesh, where the mesh error is not under test."""
    monkeypatch.setattr(imported_refinement, "_second_mesh", lambda shaft: None)

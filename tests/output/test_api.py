import json
import pickle
from pathlib import Path

import pytest

import shaftfe


def test_every_public_name_exists_and_is_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
    for name in shaftfe.__all__:
        assert getattr(shaftfe, name) is not None
        assert f"`{name}" in manual
    assert not hasattr(shaftfe, "solve")


def test_results_agree_with_their_json(hybrid):
    document = json.loads(json.dumps(hybrid.to_dict(), allow_nan=False))
    assert hybrid.buckling.positive.load == document["buckling"]["positive"]["torque_Nm"]
    assert hybrid.mass_kg == document["mass_kg"]
    assert hybrid.analyses == ("static", "buckling", "modal")
    assert not hybrid.passed


def test_an_analysis_that_did_not_run_says_why(hybrid):
    with pytest.raises(AttributeError, match=r"no joint result.*\[joint\]"):
        _ = hybrid.joint


def test_results_show_themselves(hybrid):
    assert str(hybrid) == repr(hybrid) == hybrid.summary()
    assert "FAILS 1 of 2" in hybrid._repr_html_()
    assert "<html" not in hybrid._repr_html_()
    assert hybrid.plot()._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(shaftfe.InputError, match="buckling_modes"):
        hybrid.plot("campbell")


def test_plotting_leaves_matplotlib_as_it_was(hybrid):
    import matplotlib

    with matplotlib.rc_context({"font.size": 31, "text.usetex": True}):
        before = dict(matplotlib.rcParams.items())
        figure = hybrid.plot("shaft", units="imperial")
        assert dict(matplotlib.rcParams.items()) == before
    assert figure.axes[0].get_xlabel() == "x (in)"


def test_results_can_be_sent_between_processes(hybrid):
    assert pickle.loads(pickle.dumps(hybrid)).to_dict() == hybrid.to_dict()


def test_run_refuses_what_is_no_case():
    with pytest.raises(shaftfe.InputError, match="not a dict"):
        shaftfe.run({"tube": {}})
    with pytest.raises(shaftfe.InputError, match="calculix"):
        shaftfe.run(shaftfe.load_example("hybrid"), compare="ansys")


def keys_in(value):
    if isinstance(value, dict):
        return set(value).union(*map(keys_in, value.values()))
    return set().union(*map(keys_in, value)) if isinstance(value, list) else set()


def test_the_manual_names_every_key_of_the_json(hybrid):
    manual = (Path(__file__).parents[2] / "docs" / "results.md").read_text(encoding="utf-8")
    spinning = shaftfe.run(shaftfe.load_example("supercritical"), "static,spin")
    keys = keys_in([hybrid.to_dict(), spinning.to_dict()])
    assert {key for key in keys if f"`{key}`" not in manual} == set()

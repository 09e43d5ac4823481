"""A program written against 0.2.1 still sees what it saw then.

Numbers stay within 0.1%. Keys may be added, and none may be lost. The wording of a message may change, and
so may the set of cross-checks and their verdicts.
"""

import json
import re
import shutil

import pytest

from tests.release.program import HERE, STEPS, observe

TOLERANCE = 1e-3
WORDING = {"reason", "source", "method", "version", "warnings", "notes"}
"""Keys whose text may change."""
FRACTIONS = re.compile(r"(_error|margin)$")
"""Differences between two results, as fractions. They can move by as much as those results do."""
ROUND_OFF = {"_Pa": 100.0, "_Hz": 1e-2, "_deg": 1e-6, "log_decrement": 1e-8, "frames": 1e-12}
"""Values below these sizes are zeros with round-off."""
CORRECTED = {
    "beam": re.compile(r"/json/static/ply_stresses\[\d]/(fibre|transverse)_Pa: 0\.0 became"),
    "joint": re.compile(r"/json/static/local_failure/(positive|negative)/torque_Nm: "),
}
"""Results that were wrong in 0.2.1, by step. Its ply stresses left out the spin, and the bond in its shell
left out the walls' shear."""


def differences(recorded, found, path=""):
    """Each place where `found` breaks what `recorded` promised."""
    key = re.sub(r"\[\d+]", "", path).rpartition("/")[2]
    if key == "checks" and isinstance(recorded, list):
        for check in found if recorded else ():
            yield from (f"{path}: {lost} is lost" for lost in recorded[0].keys() - check.keys())
    elif (key in WORDING or "/skipped/" in path) and not isinstance(recorded, dict | bool):
        texts = found if isinstance(found, list) else [found]
        if isinstance(recorded, list) != isinstance(found, list) or not all(map(_is_text, texts)):
            yield f"{path}: {recorded!r} became {found!r}"
    elif isinstance(recorded, dict) and isinstance(found, dict):
        for name, value in recorded.items():
            if name in found:
                yield from differences(value, found[name], f"{path}/{name}")
            else:
                yield f"{path}/{name} is lost"
    elif isinstance(recorded, list) and isinstance(found, list) and len(recorded) == len(found):
        for index, pair in enumerate(zip(recorded, found, strict=True)):
            yield from differences(*pair, f"{path}[{index}]")
    elif not _same(key, recorded, found):
        yield f"{path}: {recorded!r:.200} became {found!r:.200}"


def _is_text(value):
    return isinstance(value, str | None)


def _same(key, recorded, found):
    if not (isinstance(recorded, float) and type(found) in (float, int)):
        return recorded == found and isinstance(recorded, bool) == isinstance(found, bool)
    if key == "phase_deg":
        return abs((found - recorded + 180) % 360 - 180) <= 360 * TOLERANCE
    if FRACTIONS.search(key):
        return abs(found - recorded) <= TOLERANCE * (1 + abs(recorded))
    zero = next((size for ending, size in ROUND_OFF.items() if key.endswith(ending)), 0.0)
    return abs(found - recorded) <= TOLERANCE * abs(recorded) or max(abs(found), abs(recorded)) < zero


@pytest.mark.parametrize("step", STEPS)
def test_the_program_sees_what_it_saw_in_the_release(step, tmp_path):
    if step == "compare_command" and not shutil.which("ccx"):
        pytest.skip("CalculiX is not installed")
    recorded = json.loads((HERE / "recorded" / f"{step}.json").read_text(encoding="utf-8"))
    found = list(differences(recorded, observe(step, tmp_path)))
    found = [line for line in found if not (step in CORRECTED and CORRECTED[step].match(line))]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("recorded", "found", "breaks"),
    [
        ({"a": 1.0}, {"a": 1.0009, "b": 2}, False),
        ({"a": 1.0}, {"a": 1.0011}, True),
        ({"a_m": 1e-9}, {"a_m": 2e-9}, True),
        ({"a": None}, {}, True),
        ({"a": 1.0}, {"a": None}, True),
        ({"a": [1, 2]}, {"a": [1]}, True),
        ({"kind": "ring"}, {"kind": "bending"}, True),
        ({"fibre_Pa": 1e-7}, {"fibre_Pa": -3e-6}, False),
        ({"warnings": ["Old."]}, {"warnings": ["New.", "More."]}, False),
        ({"warnings": ["Old."]}, {"warnings": "New."}, True),
        ({"checks": [{"fe": 1.0}]}, {"checks": [{"fe": 2.0}, {"fe": None}]}, False),
        ({"checks": [{"fe": 1.0}]}, {"checks": [{"value": 1.0}]}, True),
    ],
)
def test_the_comparison_finds_what_breaks_a_program(recorded, found, breaks):
    assert bool(list(differences(recorded, found))) == breaks

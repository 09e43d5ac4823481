import pytest

from shaftfe.analysis.runner import solve
from shaftfe.case import Case, IsotropicMaterial, Supports, Tube, load_example, with_values


@pytest.fixture(scope="session")
def example():
    """An example case, with dotted keys changed."""
    return lambda name, changes=None: with_values(load_example(name), changes or {})


@pytest.fixture(scope="session")
def result():
    """One analysis' result for a case."""
    return lambda case, name: solve(case, [name]).results[name]


@pytest.fixture(scope="session")
def steel_tube():
    def build(length, radius, thickness, ends=("pinned", "pinned"), changes=None):
        case = Case(
            materials={"steel": IsotropicMaterial(E=200e9, nu=0.3, density=7800.0, yield_strength=300e6)},
            tube=Tube(length=length, mean_diameter=2 * radius, material="steel", thickness=thickness),
            supports=Supports(ends=ends),
        )
        return with_values(case, changes or {})

    return build

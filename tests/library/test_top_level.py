"""The package's top level: light to import, and whole in the manual."""

import subprocess
import sys

import pytest

import mmirp_core
from tests.support import ROOT


def test_importing_it_loads_no_heavy_library():
    heavy = {"plotly", "streamlit", "pandas", "numba", "scipy", "openpyxl", "highspy"}
    code = f"import sys, mmirp_core; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("name", mmirp_core.__all__)
def test_each_name_exists_and_is_in_the_manual(name):
    assert getattr(mmirp_core, name).__name__ == name
    assert name in dir(mmirp_core)
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert f"`{name}`" in manual or f"`{name}(" in manual


def test_another_name_is_an_attribute_error():
    assert not hasattr(mmirp_core, "plot_everything")

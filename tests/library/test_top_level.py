"""The package's top level: light to import, and whole in the manual."""

import ast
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


def test_pages_and_commands_take_each_public_name_from_the_top_level():
    homes = {(getattr(mmirp_core, name).__module__, name) for name in mmirp_core.__all__}
    sources = [ROOT / "app.py", *ROOT.glob("pages/*.py"), *ROOT.glob("mmirp_app/**/*.py")]
    imported = {
        (node.module, each.name): source.name
        for source in sources
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom)
        for each in node.names
    }
    assert ("mmirp_core", "plot_routes") in imported
    assert {name: imported[name] for name in homes & imported.keys()} == {}

"""A fresh install gets the libraries that were tested, and hears of their deprecations."""

import subprocess
import sys
import tomllib

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from streamlit.testing.v1 import AppTest

from tests.support import ROOT

LINES = (ROOT / "constraints.txt").read_text().splitlines()
PINS = [Requirement(line) for line in LINES if not line.startswith("#")]


def applies(requirement, python):
    version = {"python_version": python, "python_full_version": f"{python}.0"}
    return not requirement.marker or requirement.marker.evaluate(version)


def test_each_library_has_one_version_within_its_range_on_each_python():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    groups = project["dependencies"], *project["optional-dependencies"].values()
    for python in ("3.11", "3.12", "3.13", "3.14", "3.15"):
        pins = [(pin.name, *pin.specifier) for pin in PINS if applies(pin, python)]
        for wanted in (Requirement(line) for group in groups for line in group):
            if applies(wanted, python):
                [pin] = [pin for name, pin in pins if name == canonicalize_name(wanted.name)]
                assert pin.operator == "==" and pin.version in wanted.specifier


def test_the_constraints_name_no_host_or_path():
    assert not [line for line in LINES if "/" in line or line.startswith("-")]


def test_a_deprecation_fails_in_a_child_process():
    code = "import warnings; warnings.warn('going', FutureWarning)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode


def test_a_deprecation_of_streamlit_fails():
    script = "from streamlit import deprecation_util"
    assert not AppTest.from_string(script).run().exception
    script += "; deprecation_util.show_deprecation_warning('going')"
    assert AppTest.from_string(script).run().exception

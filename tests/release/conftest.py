import shutil

import pytest

from mmirp_app.ui.common import answer, warmup
from tests.release.stored import FIRST
from tests.support import status


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """An empty data folder."""
    monkeypatch.setenv("MMIRP_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(warmup, "_compiler", lambda: None)
    monkeypatch.chdir(tmp_path)
    return tmp_path / "home"


@pytest.fixture
def figures_shown(monkeypatch):
    """Of the cases on a what-if page, before they are rounded."""
    found, real = [], answer.answer

    def noting(base, cases):
        outcomes = [case.outcome for case in getattr(cases, "cases", cases)]
        found[:] = [each.figures for each in outcomes if each.figures]
        return real(base, cases)

    monkeypatch.setattr(answer, "answer", noting)
    return lambda measure="total": [round(getattr(each, measure), 2) for each in found]


@pytest.fixture
def release():
    return FIRST


@pytest.fixture
def data_folder(home, release):
    return shutil.copytree(release / "data-folder", home)


@pytest.fixture(params=["folder", pytest.param("imported", marks=pytest.mark.slow)])
def stored_work(request, release):
    """The release's work, in the folder where it lay, or brought in by its workspace file."""
    if request.param == "folder":
        request.getfixturevalue("data_folder")
    else:
        assert status("workspace import", release / "workspace.zip") == 0

import pytest

from mmirp_app.ui.common import warmup
from mmirp_core.store.database import Store


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("MMIRP_HOME", str(tmp_path))
    monkeypatch.setattr(warmup, "_compiler", lambda: None)
    return Store(tmp_path)

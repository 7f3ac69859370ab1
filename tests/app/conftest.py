import pytest
import streamlit as st

from mmirp_app.ui.common import warmup
from mmirp_core.store.database import Store


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("MMIRP_HOME", str(tmp_path))
    monkeypatch.setattr(warmup, "_compiler", lambda: None)
    return Store(tmp_path)


@pytest.fixture(autouse=True)
def clicks_arrive_twice(monkeypatch):
    """As they do in a browser when a fragment's timer fires at the same moment."""
    draw = st.button

    def button(*label_and_key, on_click=None, **options):
        def twice(*args):
            on_click(*args)
            on_click(*args)

        return draw(*label_and_key, on_click=on_click and twice, **options)

    monkeypatch.setattr(st, "button", button)

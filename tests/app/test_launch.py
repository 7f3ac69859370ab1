import socket

import pytest
from streamlit.web import cli
from typer.testing import CliRunner

from mmirp_app.cli import commands
from mmirp_app.server import classroom
from mmirp_app.server import launch as launching
from mmirp_app.server.launch import launch
from mmirp_core import InputError


def test_a_busy_port_is_refused_by_number():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"port {port} is in use"):
            launch(port, "127.0.0.1", open_browser=False)


@pytest.mark.parametrize("host", [None, "127.0.0.1", "0.0.0.0"])
def test_any_host_means_a_class_and_a_warning(host, monkeypatch, capsys, tmp_path):
    alone, together = [], []
    monkeypatch.setenv("MMIRP_HOME", str(tmp_path))
    monkeypatch.setattr(launching, "_free_port", lambda *_: 8501)
    monkeypatch.setattr(launching, "_once_up", lambda *_: None)
    monkeypatch.setattr(launching.warmup, "is_compiled", lambda: True)
    monkeypatch.setattr(cli.main, "main", lambda arguments, **_: alone.extend(arguments))
    monkeypatch.setattr(classroom, "serve", lambda *arguments: together.extend(arguments))
    assert launch(None, host, open_browser=False) == 0
    assert ("no log-in" in capsys.readouterr().err) == bool(together) == bool(host) != bool(alone)
    if host:
        assert together[2]["server.address"] == host
    else:
        assert "--server.address=127.0.0.1" in alone


@pytest.mark.parametrize(
    ("host", "cap", "cause"),
    [(None, 5, "give --host"), ("127.0.0.1", 0, "from 1 to"), ("::1", float("nan"), "from 1 to")],
)
def test_a_cap_that_would_not_hold_is_refused(host, cap, cause):
    with pytest.raises(InputError, match=cause):
        launch(None, host, open_browser=False, time_cap=cap)


def test_the_help_says_what_names_the_data_folder():
    assert "MMIRP_HOME" in CliRunner().invoke(commands(["app"]), ["app", "--help"]).output

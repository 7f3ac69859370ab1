import socket

import pytest
from streamlit.web import cli

from mmirp_app import launch as launching
from mmirp_app.launch import launch
from mmirp_core import InputError


def test_a_busy_port_is_refused_by_number():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"port {port} is in use"):
            launch(port, "127.0.0.1", open_browser=False)


@pytest.mark.parametrize(("host", "warned"), [("127.0.0.1", False), ("0.0.0.0", True)])
def test_only_an_address_beyond_this_machine_is_warned_of(
    host, warned, monkeypatch, capsys, tmp_path
):
    served = []
    monkeypatch.setenv("MMIRP_HOME", str(tmp_path))
    monkeypatch.setattr(launching, "_free_port", lambda *_: 8501)
    monkeypatch.setattr(launching, "_announce", lambda *_: None)
    monkeypatch.setattr(cli.main, "main", lambda arguments, **_: served.extend(arguments))
    assert launch(None, host, open_browser=False) == 0
    assert f"--server.address={host}" in served
    assert ("no log-in" in capsys.readouterr().err) == warned

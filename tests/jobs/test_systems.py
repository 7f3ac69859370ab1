"""What other systems do, by injection, and who may connect to the dashboard."""

import errno
import os
import socket
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from mmirp_app.cli import main
from mmirp_app.server import launch
from mmirp_core import InputError, evaluate, read_plan, write_instance
from mmirp_core.io import files
from mmirp_core.processes.child import Child
from mmirp_core.solvers.exact import export
from tests.support import ROOT, mill


def refuse_replacing(monkeypatch, name, times):
    replace, refusals = Path.replace, iter(range(times))

    def busy(draft, target):
        if target.name == name and next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied", draft, None, target)
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", busy)
    monkeypatch.setattr(files, "RETRIES", (0, 0, 0))


def test_a_file_that_a_page_has_open_is_replaced_a_moment_later(tmp_path, monkeypatch):
    refuse_replacing(monkeypatch, "results.json", 3)
    files.write_atomically(tmp_path / "results.json", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


def test_a_plan_that_is_open_in_excel_does_not_lose_the_search(tmp_path, monkeypatch, capsys):
    write_instance(file := tmp_path / "mill.json", mill())
    (out := tmp_path / "plan.json").write_text("old")
    refuse_replacing(monkeypatch, out.name, 99)
    with pytest.raises(SystemExit) as ended:
        main(["solve", str(file), "--method", "constructive", "--out", str(out)])
    (kept,), said = tmp_path.glob("plan-*.json"), capsys.readouterr()
    assert (ended.value.code, out.read_text()) == (0, "old")
    assert evaluate(mill(), read_plan(kept)).valid
    assert "open in another program" in said.err and f"Wrote the plan to {kept}" in said.out


def test_a_reserved_port_is_passed_over(monkeypatch):
    def bind(self, address):
        if address[1] < 8503:
            raise PermissionError(errno.EACCES, "Forbidden")

    monkeypatch.setattr(socket.socket, "bind", bind)
    assert launch._free_port(socket.AF_INET, "127.0.0.1", None) == 8503
    with pytest.raises(InputError, match="8501 is reserved"):
        launch._free_port(socket.AF_INET, "127.0.0.1", 8501)


def test_on_windows_a_child_has_its_own_group_and_console(monkeypatch):
    def popen(command, creationflags, **_):
        raise OSError(hex(creationflags))

    with monkeypatch.context() as patch, pytest.raises(OSError, match="0x8000200"):
        patch.setattr(subprocess, "Popen", popen)
        patch.setattr(sys, "platform", "win32")
        Child()


def test_highs_is_given_no_path_beyond_ascii(tmp_path, monkeypatch):
    usual = export.model_file(mill(), "strong", "lp")
    (folder := tmp_path / "Jürgen").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(export, "quiet_highs", None)  # this process could only give the whole path
    assert export.model_file(mill(), "strong", "lp") == usual


@pytest.mark.parametrize(
    ("system", "machine", "kernel", "elkai", "numba"),
    [
        ("linux", "x86_64", "#1 SMP", True, "0.68.1"),
        ("linux", "aarch64", "#1 SMP", False, "0.68.1"),
        ("win32", "AMD64", "10.0.22631", True, "0.68.1"),
        ("win32", "ARM64", "10.0.22631", False, "0.68.1"),
        ("darwin", "arm64", "Darwin Kernel Version 23.1.0", True, "0.68.1"),
        ("darwin", "arm64", "Darwin Kernel Version 22.6.0", False, "0.68.1"),
        ("darwin", "x86_64", "Darwin Kernel Version 23.1.0", False, "0.62.1"),
    ],
)
def test_a_system_is_asked_only_for_wheels_that_it_has(system, machine, kernel, elkai, numba):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    listed = map(Requirement, project["dependencies"] + project["optional-dependencies"]["lkh"])
    there = {"sys_platform": system, "platform_machine": machine, "platform_version": kernel}
    there["python_version"] = "3.12"
    asked = {r.name: r.specifier for r in listed if not r.marker or r.marker.evaluate(there)}
    assert ("elkai" in asked, numba in asked["numba"]) == (elkai, True)


@pytest.mark.parametrize("mode", [[], ["--host", "127.0.0.1"]])
def test_only_known_names_get_a_websocket(tmp_path, mode):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]

    def accepts(name):
        with socket.create_connection(("127.0.0.1", port)) as line:
            address = f"ws://{name}:{port}/_stcore/stream"
            try:
                with connect(address, sock=line, origin=f"http://{name}:{port}"):
                    return True
            except InvalidStatus:
                return False

    command = [sys.executable, "-m", "mmirp_app.cli", "app", "--no-browser", "--port", str(port)]
    command += ["--allow-host", "proxy.test", *mode]
    home = os.environ | {"MMIRP_HOME": str(tmp_path)}
    with subprocess.Popen(command, cwd=ROOT, env=home, stdout=subprocess.PIPE) as server:
        try:
            assert any(b"is running" in line for line in server.stdout)
            names = "localhost", "127.0.0.1", "proxy.test", "rebound.test"
            assert [accepts(name) for name in names] == [True, True, True, False]
        finally:
            server.kill()


def test_only_a_server_that_is_open_to_its_network_takes_any_name():
    assert "*" not in launch._host_names(None, "127.0.0.1", [])
    assert launch._host_names("0.0.0.0", "0.0.0.0", []) == ["*"]
    assert "*" not in launch._host_names("0.0.0.0", "0.0.0.0", ["class.test"])
    with pytest.raises(InputError, match="takes a name"):
        launch._host_names(None, "127.0.0.1", ["https://class.test"])

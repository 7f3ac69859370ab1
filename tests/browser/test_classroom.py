import json
import re
import socket
import subprocess
import sys
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from mmirp_app.server.classroom import COOKIE
from mmirp_core import evaluate, generate
from mmirp_core.store.database import Store
from tests.browser.chromium import on_path
from tests.browser.steps import fill, loaded, press
from tests.jobs.helpers import ENDLESS, eventually, recorded
from tests.support import mill, mill_plan


class ClassServer:
    """It can be killed and started again, on the same port and data folder."""

    def __init__(self, home):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.home, self.url = home, f"http://127.0.0.1:{self.port}"
        self.log = home / "server.log"

    def start(self):
        options = f"--host=127.0.0.1 --port={self.port} --jobs=1 --time-cap=100 --no-browser"
        with self.log.open("w") as output:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "mmirp_app.cli", "app", *options.split()],
                cwd=self.home,
                stdout=output,
                stderr=output,
            )
        eventually(lambda: self.url in self.log.read_text() or self.process.poll() is not None)
        assert self.process.poll() is None, self.log.read_text()

    def kill(self):
        self.process.kill()
        self.process.wait()
        assert self.log.read_text().endswith("(Ctrl-C stops it)\n"), self.log.read_text()

    def workspaces(self):
        return {path.parent for path in self.home.rglob("runs.sqlite")}


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("MMIRP_HOME", str(tmp_path))
    server = ClassServer(tmp_path)
    try:
        server.start()
        yield server
    finally:
        server.kill()


@pytest.fixture
def arrive(browser, server):
    """A new browser on the home page, and the workspace that it was given."""
    contexts = []

    def arrive():
        contexts.append(browser.new_context())
        page, known = contexts[-1].new_page(), server.workspaces()
        page.set_default_timeout(60_000)
        page.goto(server.url)
        expect(page.get_by_text("100 s a job")).to_be_visible()
        (folder,) = server.workspaces() - known
        return page, Store(folder)

    yield arrive
    for context in contexts:
        context.close()


def run_in(page):
    page.wait_for_url(re.compile("run="))
    return parse_qs(urlsplit(page.url).query)["run"][0]


def test_two_visitors_are_kept_apart_and_survive_a_killed_server(server, arrive):
    (ann, anns), (bob, bobs) = arrive(), arrive()
    (cookie,) = (each for each in ann.context.cookies() if each["name"] == COOKIE)
    assert cookie["httpOnly"]
    old = recorded(anns, mill(name="Ann's mill"))
    instance = generate(8, 4)
    endless = anns.add_run(anns.add_instance(instance), ENDLESS)
    anns.end(endless, "cancelled", anns.run(old).outcome)

    ann.get_by_role("link", name="History").click()
    press(ann, "Try again")
    running = run_in(ann)
    eventually(lambda: anns.run(running).plan_revision)
    assert anns.run(running).settings["time_limit"] == 100
    assert cookie["value"] not in ann.url

    bob.goto(ann.url)
    expect(bob.get_by_text("a run that is not stored here")).to_be_visible()
    expect(bob.get_by_role("button", name="Stop")).to_have_count(0)
    bob.goto(f"{server.url}/instance?instance={anns.run(old).instance_id}")
    expect(bob.get_by_text("an instance that is not stored here")).to_be_visible()
    expect(loaded(bob)).not_to_contain_text("Ann's mill")
    bob.get_by_text("Generate one").click()
    bob.get_by_role("spinbutton", name="Customers").fill("1000")
    bob.get_by_role("spinbutton", name="Periods").fill("60")
    bob.get_by_test_id("stFormSubmitButton").get_by_role("button").click()
    expect(bob.get_by_text("above the limit of 50,000")).to_be_visible()
    bob.get_by_role("link", name="Solve").click()
    fill(bob, "Time limit (s)", 7)
    press(bob, "Solve")
    expect(bob.get_by_text("Number 1 in the queue")).to_be_visible()
    waiting = run_in(bob)
    assert [run.id for run in bobs.recent_runs()] == [waiting]

    server.kill()
    server.start()
    bob.reload()
    expect(bob.get_by_text("shut down before the search began")).to_be_visible()
    tab = ann.context.new_page()
    tab.goto(ann.url)
    expect(tab.get_by_text("The solve was interrupted. Its best plan is kept.")).to_be_visible()
    assert [run.status for run in anns.recent_runs()] == ["interrupted", "cancelled", "finished"]
    assert anns.plan(old) == mill_plan(20)
    assert evaluate(instance, anns.plan(running)).valid
    assert server.workspaces() == {anns.folder, bobs.folder}

    bobs.path.write_bytes(b"damaged" * 100)
    bob.get_by_role("link", name="History").click()
    expect(bob.get_by_text("cannot use the run database")).to_be_visible()
    expect(bob.locator("body")).not_to_contain_text(str(server.home))


def test_a_browser_that_blocks_cookies_is_told_so_and_gets_no_workspace(browser, server, tmp_path):
    profile, blocked = tmp_path / "profile", {"default_content_setting_values": {"cookies": 2}}
    (profile / "Default").mkdir(parents=True)
    (profile / "Default" / "Preferences").write_text(json.dumps({"profile": blocked}))
    launch = browser.browser_type.launch_persistent_context
    with launch(profile, executable_path=on_path(), channel="chromium") as context:
        page = context.new_page()
        page.goto(server.url)
        expect(page.get_by_text("Allow cookies for this site")).to_be_visible()
    assert not server.workspaces()

import json
import re
import socket
import subprocess
import sys
import threading
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from mmirp_app.server.classroom import COOKIE
from mmirp_core import evaluate, generate
from mmirp_core.io.json_files import instance_json
from mmirp_core.store.database import Store
from tests.browser.chromium import on_path
from tests.browser.proxy import LOG_IN, Proxy
from tests.browser.steps import drop, fill, loaded, press, saved, settle, visit_page
from tests.jobs.helpers import ENDLESS, eventually, recorded
from tests.support import members, mill, mill_plan

PUBLIC_NAME = "class.localhost"  # a browser takes it for loopback, and for as safe as https
REFUSED_NAME = "other.localhost"


class ClassServer:
    """It can be killed and started again, on the same port and data folder."""

    def __init__(self, home):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.home, self.url = home, f"http://127.0.0.1:{self.port}"
        self.log = home / "server.log"

    def start(self):
        options = f"--host=127.0.0.1 --port={self.port} --jobs=1 --time-cap=100 --no-browser"
        options += f" --allow-host={PUBLIC_NAME}"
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
        said = [line for line in self.log.read_text().splitlines() if REFUSED_NAME not in line]
        assert said[-1].endswith("(Ctrl-C stops it)"), said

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


@pytest.fixture
def proxy(server):
    with Proxy(server.port) as proxy:
        threading.Thread(target=proxy.serve_forever, args=(0.01,), daemon=True).start()
        yield proxy
        proxy.shutdown()


def test_behind_a_proxy_one_log_in_gives_each_browser_its_own_work(
    browser, server, proxy, tmp_path
):
    url = f"http://{PUBLIC_NAME}:{proxy.port}"
    (file := tmp_path / "mill.json").write_bytes(instance_json(mill(name="Ann's mill")))
    with browser.new_page(http_credentials=LOG_IN) as ann:
        ann.goto(f"{url}/instance")
        ann.get_by_text("Upload a file").click()
        drop(ann, file)
        expect(loaded(ann)).to_contain_text("Ann's mill")
        (cookie,) = (each for each in ann.context.cookies() if each["name"] == COOKIE)
        assert (cookie["secure"], cookie["domain"]) == (True, PUBLIC_NAME)
        address = ann.url
        visit_page(ann, "History")
        ann.get_by_text("Export unsolved too").click()
        settle(ann)
        assert (
            file.read_bytes()
            in members(saved(ann, "Export workspace", tmp_path).read_bytes()).values()
        )

    with browser.new_page(http_credentials=LOG_IN) as bob:
        bob.goto(address)
        expect(bob.get_by_text("an instance that is not stored here")).to_be_visible()
        with bob.expect_websocket() as opening:
            bob.goto(url.replace(PUBLIC_NAME, REFUSED_NAME))
        assert "403" in opening.value.wait_for_event("socketerror")
    assert len(server.workspaces()) == 2

import pytest
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from mmirp_core import generate, solve
from mmirp_core.store.plan_as_run import keep_plan
from tests.browser.steps import press, settle
from tests.jobs.helpers import BRIEF


class SlowLine:
    """Delivers a request of a page's timer once the server has begun another page."""

    def __init__(self, browser):
        self.delivered, self._late, self._page = False, None, None
        self._browser, self._server = browser, browser.connect_to_server()
        browser.on_message(self._up)
        self._server.on_message(self._down)

    def _up(self, message):
        if (rerun := BackMsg.FromString(message).rerun_script).is_auto_rerun:
            self._late, self._page = message, rerun.page_script_hash
        self._server.send(message)

    def _down(self, message):
        page = ForwardMsg.FromString(message).new_session.page_script_hash
        if self._late and page not in ("", self._page) and not self.delivered:
            self._server.send(self._late)
            self.delivered = True
        self._browser.send(message)


@pytest.mark.parametrize("server", ["mmirp"], indirect=True)  # its end also ends the searches
def test_a_late_timer_of_the_last_page_does_not_blank_the_next(page, server):
    base, lines = generate(7, 4, seed=26), []
    run = keep_plan(server.store, base, solve(base, "constructive").plan, BRIEF, [])
    page.route_web_socket("**/_stcore/stream", lambda socket: lines.append(SlowLine(socket)))
    page.goto(f"{server.url}/scenarios?run={run.id}")
    press(page, "Demand +20%")
    page.locator("[class*=st-key-plan_]:not(.st-key-plan_base) button:enabled").click()
    page.wait_for_url("**/plan?run=*")
    settle(page)
    settle(page)  # the late request would run after the page
    assert lines[-1].delivered
    expect(page.get_by_role("heading", name="Plan", level=1)).to_be_visible()
    assert "/plan?" in page.url

import json
import re

import pytest
from playwright.sync_api import expect

from mmirp_app.ui.solve.preload import LIVE_ELEMENTS
from mmirp_core import evaluate, read_plan
from mmirp_core.plotting.style import ACCENT
from tests.browser.steps import choose, drop, fill, loaded, metric, press, settle
from tests.support import CASES, document


def generation(page):
    expect(metric(page, "Generation")).to_have_text(re.compile(r"\d"))
    return int(metric(page, "Generation").inner_text().replace(",", ""))


def test_generate_solve_reload_stop_read_and_download(page, server):
    page.goto(server.url)
    page.get_by_role("link", name="Instance").click()
    page.get_by_text("Generate one").click()
    page.get_by_role("spinbutton", name="Customers").fill("12")
    page.get_by_test_id("stFormSubmitButton").get_by_role("button").click()
    expect(loaded(page)).to_contain_text("p2-n12-t5-v3-s1")

    page.get_by_role("link", name="Solve").click()
    choose(page, "Method", "MAGA")
    settle(page)
    choose(page, "Preset", "As published")
    settle(page)
    page.get_by_text("Advanced settings").click()
    expect(page.get_by_role("spinbutton", name="Patience")).to_have_value("50")
    fill(page, "Patience", 1_000_000)
    expect(page.get_by_role("combobox", name="Preset").last).to_have_value("")  # Custom
    page.get_by_text("Advanced settings").click()
    fill(page, "Time limit", 300)
    press(page, "Solve")

    # The curve grows inside one and the same drawing: a remounted chart would flicker.
    curve = page.locator(f'.st-key-live_fitness path[stroke="{ACCENT}"][fill="none"]').first
    expect(curve).to_have_attribute("d", re.compile("L.*L"))
    drawing = (
        page.locator(".st-key-live_fitness svg").filter(has=page.locator("text")).element_handle()
    )
    for _ in range(2):
        expect(curve).not_to_have_attribute("d", curve.get_attribute("d"))
    assert drawing.evaluate("svg => svg.isConnected")
    expect(page.locator(".st-key-live_ratio")).to_contain_text("Parents ÷ offspring")

    before = generation(page)
    page.reload()
    assert generation(page) >= before > 0
    expect(page.get_by_role("spinbutton", name="Time limit")).to_have_value("300")
    page.get_by_role("link", name="Home").click()
    press(page, "Watch the solve")
    press(page, "Stop")
    expect(page.get_by_text("because it was stopped")).to_be_visible()

    press(page, "See the plan")
    expect(page.locator(".st-key-routes")).to_be_in_viewport(ratio=0.9)
    press(page, "Play")
    expect(page.locator(".st-key-routes").get_by_text("Period 5")).to_be_visible()
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    choose(page, "Period", "Period 1")
    settle(page)
    expect(page.locator(".st-key-routes").get_by_text("C12", exact=True)).to_have_count(1)
    first_stop = page.locator(".st-key-routes .trace:has(.js-line) .point").nth(2)
    first_stop.hover(force=True)
    expect(page.locator(".st-key-routes .hovertext")).to_contain_text(re.compile("stop 1.*carries"))
    page.get_by_role("tab", name="Delivery matrix").click()
    expect(page.get_by_text("Delivered (weight)", exact=True)).to_be_visible()
    press(page, "Other formats")
    with page.expect_download() as download:
        press(page, "Plan as JSON")
    [run] = server.store.recent_runs(5)
    evaluation = evaluate(server.store.instance(run.instance_id), read_plan(download.value.path()))
    assert evaluation.valid
    expect(metric(page, "Total cost")).to_have_text(f"{evaluation.cost.total:,.2f}")
    assert page.url == f"{server.url}/plan?run={run.id}"


@pytest.mark.parametrize("server", ["streamlit"], indirect=True)
def test_a_deep_link_into_a_cold_server_then_bad_and_good_uploads(page, server):
    page.goto(f"{server.url}/instance?instance=teaching-example")
    expect(loaded(page)).to_contain_text("Teaching example")
    page.get_by_text("Upload a file").click()

    bad = json.dumps(document(customer={"storage": -5}, vehicle={"capacty": 3})).encode()
    drop(page, {"name": "bad.json", "mimeType": "application/json", "buffer": bad})
    expect(page.get_by_text("2 faults")).to_be_visible()
    expect(page.get_by_text(re.compile('"Mill".*storage.*-5'))).to_contain_text("capacty")
    expect(loaded(page)).to_contain_text("Teaching example")

    drop(page, CASES / "names-with-markup.json")
    expect(loaded(page)).to_contain_text("names-with-markup")
    page.reload()
    for name in ("<b>Café</b> & Söhne", "**[shop](x)** $5 :red[a]", "007", "NA"):
        expect(page.locator(".st-key-sites").get_by_text(name, exact=True)).to_be_visible()


def test_one_click_from_the_first_page_to_a_running_solve(page, server):
    page.goto(server.url)
    press(page, "Solve")
    expect(page.get_by_role("button", name="Stop")).to_be_visible()
    [run] = server.store.recent_runs(5)
    assert page.url == f"{server.url}/solve?run={run.id}"


def test_a_number_out_of_range_stops_the_button_that_would_use_it(page, server):
    page.goto(f"{server.url}/solve?instance=teaching-example")
    solve = page.locator(".stButton button", has_text="Solve")
    expect(solve).to_be_visible()
    settle(page)
    page.get_by_role("spinbutton", name="Time limit").fill("-5")
    solve.click(force=True)  # straight from the field, before it has shown its error
    expect(page.locator("[aria-invalid=true]")).to_be_visible()
    solve.press("Enter")
    settle(page)
    assert not server.store.recent_runs()
    page.get_by_role("spinbutton", name="Time limit").fill("0.5")
    solve.click(force=True)
    expect(page).to_have_url(re.compile("run="))
    assert [run.settings["time_limit"] for run in server.store.recent_runs()] == [0.5]


@pytest.mark.parametrize("address", ["", "solve"])
def test_the_live_panels_code_is_fetched_before_solve_is_pressed(page, server, address):
    page.goto(f"{server.url}/{address}")
    for element in LIVE_ELEMENTS:
        page.wait_for_function(
            """name => performance.getEntriesByType("resource")
                .some(file => file.name.includes(`/static/js/${name}.`))""",
            arg=element,
        )

import re

from playwright.sync_api import expect

from mmirp_core import generate, solve
from mmirp_core.store.records import RunEnding
from tests.browser.steps import figure, forbid_a_visit, press, stress_test, visit_page
from tests.jobs.helpers import BRIEF


def test_from_a_base_through_scenarios_to_a_stress_test(page, server):
    base, store = generate(6, 4, 3, 2), server.store
    run_id = store.add_run(store.add_instance(base), BRIEF)
    store.record(run_id, plan=solve(base, "constructive").plan)
    store.end(run_id, "finished", RunEnding())

    page.goto(f"{server.url}/scenarios?run={run_id}")
    press(page, "Search settings")
    page.get_by_label("Seconds a search").fill("0.5")
    page.get_by_label("Seconds a search").press("Enter")
    page.keyboard.press("Escape")
    rows = page.locator("[class*=st-key-case_]")
    for count, question in enumerate(("Demand +20%", "One truck fewer"), 2):
        page.get_by_role("button", name=question).click()
        expect(rows).to_have_count(count)
    page.reload()
    expect(rows.get_by_text(re.compile("Provisional|Settled|Same cost"))).to_have_count(2)
    expect(page.get_by_role("button", name="Stop")).to_be_hidden()
    own, more, fewer = (float(text) for text in rows.locator("strong").all_inner_texts())
    assert own < more
    assert own <= fewer

    visit_page(page, "Compare")
    expect(page.locator(".st-key-answer")).to_contain_text(re.compile(r"\+20%” costs \S+ \S+ more"))
    waterfall = page.locator(".st-key-waterfall_0")
    expect(waterfall).to_contain_text("Demand +20%")
    shown = float(waterfall.locator(".bartext").last.text_content())
    rounding = 1.005
    assert 0.95 * more < shown <= more * rounding  # a check in the background may have lowered it
    page.get_by_role("tab", name="Deliveries").click()
    expect(page.locator(".st-key-differences")).to_contain_text("Change (weight)")

    visit_page(page, "Scenarios")
    rows.nth(1).get_by_role("button", name="Open plan").click()
    expect(page.get_by_role("button", name="Excel workbook")).to_be_visible()
    assert 0.95 * more < figure(page, "Total cost") <= shown * rounding
    forbid_a_visit(page)
    stress_test(page)

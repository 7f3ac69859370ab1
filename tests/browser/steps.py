"""Steps that several browser tests take."""

import re
from contextlib import suppress

from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect

from mmirp_app.ui.common.frame import PAGES, entry_of


def press(page, name):
    page.get_by_role("button", name=name).click()


def settle(page):
    """Wait until the page has been drawn for the last step, which may replace its widgets."""
    page.wait_for_timeout(300)  # for the run to begin
    expect(page.locator("[data-test-script-state=notRunning]")).to_be_attached()


def choose(page, label, option):
    """The step before may still replace the box, which closes its list."""
    box = page.get_by_role("combobox", name=label)
    for _ in range(10):
        box.click()
        with suppress(BrowserTimeout):
            page.get_by_role("option", name=option).click(timeout=3000)
            break
        page.keyboard.press("Escape")
    expect(box).to_have_count(1)
    expect(box).to_have_value(re.compile(option))


def fill(page, label, value):
    field = page.get_by_role("spinbutton", name=label)
    field.fill(str(value))
    field.press("Enter")


def drop(page, files):
    """A used box lingers beside its empty successor until the page has been drawn."""
    box = page.locator("input[type=file]")
    expect(box).to_have_count(1)
    box.set_input_files(files)


def metric(page, label):
    labelled = page.get_by_test_id("stMetric").filter(has_text=label)
    return labelled.get_by_test_id("stMetricValue")


def loaded(page):
    return page.locator(".st-key-loaded")


def figure(page, label):
    """The number that a metric begins with."""
    expect(metric(page, label)).to_have_text(re.compile(r"\d"))
    text = metric(page, label).inner_text().replace(",", "").replace("−", "-")
    return float(re.search(r"-?[\d.]+", text)[0])


def visit_page(page, title):
    """By its entry in the sidebar and then, if it shares that, by the row of links."""
    entry = next(entry_of(each).title for each in PAGES if each.title == title)
    _follow(page, ".st-key-links", entry)
    if title != entry:
        _follow(page, ".st-key-views", title)
    expect(page.locator(".st-key-lit_entry")).to_contain_text(entry)


def _follow(page, links, title):
    page.locator(links).get_by_role("link", name=title).click()
    expect(page.get_by_role("heading", name=title, level=1)).to_be_visible()
    settle(page)  # or the next link may still carry the last address


def forbid_a_visit(page):
    """Forbids the last visit of the matrix, re-optimises and returns the price."""
    visit_page(page, "Overrule")
    matrix = page.locator(".st-key-matrix")
    cell = matrix.locator("button.visit:enabled").last
    place = cell.get_attribute("data-cell")
    cell.click()
    expect(page.locator(".st-key-overrules")).to_contain_text("Forbidden")
    press(page, "Re-optimise")
    expect(page.get_by_role("button", name="Open this plan")).to_be_visible()
    expect(matrix.locator(f'button[data-cell="{place}"]')).to_have_class("dropped forbid")
    price = figure(page, "Price")
    difference = figure(page, "With overrules") - figure(page, "Without them")
    assert price >= 0
    assert abs(price - difference) < 0.02
    return price


def stress_test(page):
    """Simulates the plan and returns its fill rate in percent."""
    visit_page(page, "Risk")
    press(page, "Stress test")
    fill_rate = figure(page, "Fill rate")
    assert 50 < fill_rate < 100
    expect(page.get_by_text("Most likely to run out")).to_be_visible()
    expect(page.get_by_text("A shortfall is lost")).to_be_visible()
    expect(page.locator(".st-key-risk_cells")).to_contain_text("Risk of running out (%)")
    return fill_rate


def saved(page, label, folder):
    with page.expect_download() as download:
        page.get_by_role("button", name=label).click()
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path

import io
import re

import openpyxl
import pytest
from PIL import Image
from playwright.sync_api import expect

from mmirp_app.present.exports import what_if_report
from mmirp_core import Instance, Plan, Route, Stop
from mmirp_core.store.records import RunEnding
from tests import given_cases as given
from tests.browser.steps import saved
from tests.jobs.helpers import BRIEF
from tests.support import case

TILES = "https://tile.openstreetmap.org/**"


def printed_pages(report):
    return len(re.findall(rb"/Type /Page\b", report.pdf()))


@pytest.fixture
def names(page, server):
    """Opens a plan of five one-stop trips, to names with markup on both sides of the date line."""
    data = case("names-with-markup").to_dict() | {"distance": "great_circle", "name": "<i>x</i>"}
    for site in (data["supplier"], *data["customers"]):
        site |= {"lon": (site.pop("x") / 5 + 359.5) % 360 - 180, "lat": site.pop("y") / 5 - 17}
    names = [customer["id"] for customer in data["customers"]]
    data["vehicles"] = [{"id": name, "capacity": 5} for name in names]
    run_id = server.store.add_run(server.store.add_instance(Instance.from_dict(data)), BRIEF)
    server.store.record(run_id, plan=Plan(tuple(Route(1, n, (Stop(n, {"A": 5}),)) for n in names)))
    server.store.end(run_id, "finished", RunEnding())
    page.goto(f"{server.url}/plan?run={run_id}")
    return names


def test_the_workbook_and_a_short_report_and_a_run_sheet_a_trip(page, names, tmp_path):
    stops = openpyxl.load_workbook(saved(page, "Excel workbook", tmp_path))["Stops"]
    assert [cell.value for cell in stops["D"][1:]] == names

    report = page.context.browser.new_page(offline=True)
    requests = []
    report.on("request", lambda request: requests.append(request.url))
    address = saved(page, "Printable report", tmp_path).as_uri()
    report.goto(address)
    expect(report.locator("h1")).to_have_text("<i>x</i>")
    expect(report.locator(".answer")).to_contain_text("25 by weight to 5 customers in 5 trips")
    assert printed_pages(report) == 1

    page.get_by_role("tab", name="Run sheets").click()
    sheets = saved(page, "5 run sheets to print", tmp_path).as_uri()
    report.goto(sheets)
    expect(report.locator(".sheet td b")).to_have_text(names)
    expect(report.locator("h2")).to_have_text([f"Period 1 · {name}" for name in names])
    assert printed_pages(report) == len(names)
    assert requests == [address, sheets]
    report.close()


def test_the_largest_what_if_reports_print_on_three_pages(browser):
    many = [given.case(f"{n} " + "long name " * 19, 4000 + 99 * n, "fleet=+1") for n in range(21)]
    totals = [None if n % 9 == 8 else 400_000 + 700 * n for n in range(150)]
    designs = ["demand=0:149:1%"], ["capacity=-60:30:10%", "demand=-20:50:5%"]
    report = browser.new_page(offline=True)
    for cases in (many, *(given.sweep(axes, totals) for axes in designs)):
        report.set_content(what_if_report(given.FIRM, cases).decode())
        expect(report.locator(".figures tr:has(td)")).to_have_count(21 if cases is many else 150)
        assert printed_pages(report) <= 3
    report.close()


def test_a_chart_saves_as_a_picture_with_its_title(page, names, tmp_path):
    chart = page.locator(".st-key-cost_split")
    expect(chart.locator(".gtitle")).to_have_text("What the cost is made of")
    chart.hover()
    with page.expect_download() as download:
        chart.get_by_role("button", name="Download plot").click()
    assert download.value.suggested_filename == "What-the-cost-is-made-of.png"
    strip = Image.open(download.value.path()).convert("L").crop((0, 0, 400, 44))
    assert strip.getextrema()[0] < 100 < strip.getextrema()[1]  # the title's ink

    page.get_by_role("link", name="Solve").click()
    live = page.locator(".st-key-live_matrix .stEChartsChart")
    expect(live).to_contain_text("Best delivery matrix")
    with page.expect_download() as download:
        live.click(position={"x": live.bounding_box()["width"] - 12, "y": 9})
    assert download.value.suggested_filename == "Best-delivery-matrix.svg"
    assert "Best delivery matrix" in download.value.path().read_text("utf-8")


def test_tiles_are_fetched_only_when_switched_on_and_the_map_needs_none(page, names):
    tile, asked = io.BytesIO(), []
    Image.new("RGB", (256, 256), "green").save(tile, "PNG")

    def mock(route):
        asked.append(route.request.url)
        route.fulfill(body=tile.getvalue(), headers={"Access-Control-Allow-Origin": "*"})

    page.route(TILES, mock)
    chart = page.locator(".st-key-routes")
    expect(chart.locator(".scatterlayer .js-line")).to_have_count(len(names))
    expect(chart.get_by_text("179.5°W")).to_be_visible()
    assert not asked

    with page.expect_response(TILES):
        page.get_by_text("Street map").click()
    expect(chart.locator("image").first).to_be_attached()
    expect(chart.locator(".scatterlayer .js-line")).to_have_count(len(names))
    expect(page.get_by_role("link", name="OpenStreetMap")).to_be_visible()
    assert 0 < len(set(asked)) <= 40

    page.get_by_text("Street map").click()
    expect(chart.locator("image")).to_have_count(0)

import json
import re
from collections import Counter

from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.browser.steps import choose, drop, fill, loaded, press, saved, settle, visit_page
from tests.io.sheets.helpers import workbook
from tests.support import ROOT

OIL = ROOT / "tests/data/oil-distributor.xlsx"

MESSY = """Tankstellen, Woche 12

 Name_ID ;LATITUDE;Longitude;Consumption per week;Befogad;Lower;Initial;Owner
007;52,1;4,3;1.200;5.000;100;900;Ann
;;;;;;;
NA;52,25;4,5;300,5;2000;0;50;Bo
=1+2;51,9;4,125;80;1000;10;0;Cy
Café <b>Süd</b>;52;4,7;410;1500;20;600;Di
""".encode("cp1252")


def type_into(page, row, text):
    """Into the row's second cell. The grid is a canvas, with a hidden table that mirrors it."""
    grid = page.get_by_test_id("data-grid-canvas")
    expect(grid.locator("th").nth(1)).to_have_text("Capacity")
    name, capacity = (page.get_by_test_id(f"glide-cell-{column}-{row - 1}") for column in (1, 2))
    grid.click(position={"x": 55, "y": 33 * row + 16}, force=True)  # a scroller covers it
    expect(name).to_have_attribute("aria-selected", "true")
    page.keyboard.press("ArrowRight")
    expect(capacity).to_have_attribute("aria-selected", "true")
    page.keyboard.press("Enter")
    page.locator(".gdg-input").fill(text)
    page.keyboard.press("Enter")
    expect(capacity).to_have_text(text)


def test_from_a_messy_sheet_to_a_downloaded_plan(page, server):
    page.goto(f"{server.url}/instance")
    page.get_by_text("Upload a file").click()
    file = {"name": "week 12.csv", "mimeType": "text/csv", "buffer": MESSY}
    page.locator("input[type=file]").set_input_files(file)

    expect(page.get_by_text("Still needed")).to_contain_text("supplier")
    expect(page.get_by_role("combobox", name="Column F")).to_have_value("Safety stock")
    choose(page, "Column E", "Storage")
    for label, value in {"Latitude": 52.05, "Longitude": 4.4, "Periods to plan": 3}.items():
        fill(page, label, value)
    fill(page, "Capacity", 3000)
    expect(page.get_by_text("5,971.5 units")).to_be_visible()
    press(page, "Add files")  # a mended file keeps the choices and answers
    drop(page, file | {"buffer": MESSY.replace(b";410;", b";411;")})
    expect(page.get_by_text("5,974.5 units")).to_be_visible()
    page.keyboard.press("Escape")
    press(page, "Load this instance")
    expect(loaded(page)).to_contain_text("week 12")

    # Edits in a row, a change of table and a reload: none may be lost.
    visit_page(page, "Edit")
    page.get_by_role("tab", name="Vehicles").click()
    type_into(page, 1, "2500")
    type_into(page, 2, "lots")
    expect(page.get_by_text(re.compile('row 2.*"Capacity".*must be a number'))).to_be_visible()
    page.reload()
    page.get_by_role("tab", name="Vehicles").click()
    expect(page.get_by_test_id("glide-cell-2-1")).to_have_text("lots")
    type_into(page, 2, "1800")
    page.get_by_role("tab", name="Products").click()
    expect(page.get_by_text("Your edits are valid")).to_be_visible()
    press(page, "Save edits")
    expect(loaded(page)).not_to_contain_text("Unsaved edits")

    page.get_by_role("link", name="Solve").click()
    choose(page, "Method", "MAGA")
    fill(page, "Time limit", 1)
    press(page, "Solve")
    expect(page.get_by_text("Finished")).to_be_visible()
    press(page, "See the plan")
    with page.expect_download() as download:
        press(page, "Excel workbook")

    [run] = server.store.recent_runs(5)
    instance = server.store.instance(run.instance_id)
    assert [vehicle.capacity for vehicle in instance.vehicles] == [2500, 1800]
    first = instance.customers[0]
    assert (first.storage, first.demand) == (5000, {"Product": (1200,) * 3})
    with download.value.path().open("rb") as content:
        cells = [cell for sheet in load_workbook(content) for row in sheet for cell in row]
    texts = {cell.value for cell in cells if cell.data_type == "s"}
    assert {"007", "NA", "=1+2", "Café <b>Süd</b>"} <= texts


def test_an_oil_distributors_workbook_gives_trips_that_can_be_driven(page, server, tmp_path):
    page.goto(f"{server.url}/spreadsheets")
    drop(page, OIL)
    expect(page.get_by_role("spinbutton", name="Reserve")).to_have_value("1")
    fill(page, "Least delivery", 300)
    settle(page)
    press(page, "Load this instance")
    expect(loaded(page)).to_contain_text("oil-distributor")
    visit_page(page, "Solve")
    fill(page, "Time limit", 4)
    press(page, "Solve")
    expect(page.get_by_text("Finished")).to_be_visible(timeout=180_000)  # it may have to compile
    press(page, "See the plan")
    press(page, "Other formats")
    routes = json.loads(saved(page, "Plan as JSON", tmp_path).read_bytes())["routes"]

    # The plan is held against the workbook itself, and not against what was read from it.
    book = load_workbook(OIL)
    tanks = {(row[1], row[5]): row[6:9] for row in list(book["Tanks"].values)[1:]}
    pots = {row[0]: [*map(int, row[2].split("/"))] for row in list(book["Trucks"].values)[1:]}
    brought = Counter()
    for route in routes:
        load = Counter()
        for stop in route["stops"]:
            assert sum(stop["deliver"].values()) >= 300
            load.update(stop["deliver"])
            for product, litres in stop["deliver"].items():
                brought[stop["customer"], product, route["period"]] += litres
        sizes = list(zip(route["compartments"], pots[route["vehicle"]], strict=True))
        for product, litres in load.items():
            assert litres <= sum(size for held, size in sizes if held == product)
    for tank, (size, level, use) in tanks.items():
        for day in range(1, 8):
            assert level + brought[(*tank, day)] <= size
            level += brought[(*tank, day)] - use
            assert level >= use


def test_the_questions_of_import_and_edit(page, server):
    rows = [
        ["Site", "Lat", "Lon", "Tank size (L)", "Stock (kg)", "Daily use (L)", "Puffer min"],
        ["Ash", 52.1, 4.1, 3000, 840, 300, 7],
        ["Elm", 52.2, 4.2, 2000, 420, 100, 9],
        ["Gone", 52.3, 4.3, 2000, 420, 100, 5],
    ]
    content = workbook(rows, lambda sheet: setattr(sheet.row_dimensions[4], "hidden", True))
    page.goto(f"{server.url}/spreadsheets")
    drop(page, {"name": "asks.xlsx", "mimeType": "application/zip", "buffer": content})
    expect(page.get_by_text("Still needed")).to_contain_text("a unit")
    for label in ("Leave them out", "Leave it out"):
        page.get_by_text(label, exact=True).click()
        settle(page)
    for label, value in {"Factor": 0.84, "Latitude": 52, "Longitude": 4, "Capacity": 9000}.items():
        fill(page, label, value)
        settle(page)
    choose(page, "What must be left", "As much as at the start")
    settle(page)
    press(page, "Load this instance")
    expect(loaded(page)).to_contain_text("asks")

    def shown():
        return server.store.instance(re.search(r"instance=(\w+)", page.url)[1]).customers

    assert {c.id: c.closing_stock["Product"] for c in shown()} == {"Ash": 1000, "Elm": 500}

    visit_page(page, "Edit")
    headings = page.get_by_test_id("data-grid-canvas").locator("th")
    expect(headings.filter(has_text="storage")).to_have_count(1)
    expect(headings.filter(has_text="window")).to_have_count(0)
    page.get_by_role("combobox", name="Add a rule").click()
    page.get_by_role("option", name="Window").click()
    page.keyboard.press("Escape")
    expect(headings.filter(has_text="window")).to_have_count(1)
    press(page, "Stock rules")
    choose(page, "What must be left", "Some periods of cover")
    fill(page, "Periods of cover", 12)
    settle(page)
    press(page, "Set for every customer")
    expect(page.get_by_text("Your edits are valid")).to_be_visible()
    page.keyboard.press("Escape")
    press(page, "Save edits")
    expect(loaded(page)).not_to_contain_text("Unsaved edits")
    assert [c.closing_stock["Product"] for c in shown()] == [2700, 1200]


def test_an_import_outlives_a_reload_and_gives_way_to_next_weeks(page, server):
    def week(number, level):
        rows = [
            ["Farm", "Lat", "Lon", "Storage", "Level", "Daily use"],
            ["Depot", 52, 4, None, 9000, None],
            ["Mill", 52, 4.1, 2000, level, 100],
            ["Mill", 52, 4.1, 1000, 200, 50],
        ]
        return {"name": f"farms {number}.xlsx", "mimeType": "text/plain", "buffer": workbook(rows)}

    def load():
        expect(page.get_by_text("Ready: 1 customer")).to_be_visible()
        press(page, "Load this instance")
        expect(page.get_by_role("heading", name="Instance", level=1)).to_be_visible()
        [site] = server.store.instance(page.url.partition("instance=")[2]).customers
        return site.initial_stock["Product"], site.storage

    page.goto(f"{server.url}/spreadsheets")
    drop(page, week(9, 900))
    choose(page, "repeated site", "Add them up")
    choose(page, "depot's stock", "Unlimited")
    fill(page, "Capacity", 3000)
    expect(page.get_by_text("Ready: 1 customer")).to_be_visible()
    page.reload()
    expect(page.get_by_role("spinbutton", name="Capacity")).to_have_value("3000")
    press(page, "Add files")
    drop(page, week(10, 700))
    expect(page.get_by_text("farms 10.xlsx, in place of farms 9.xlsx")).to_be_visible()
    page.keyboard.press("Escape")
    settle(page)
    assert load() == (900, 3000)

    visit_page(page, "Import")
    expect(page.get_by_text("Bring the sheet that you already have")).to_be_visible()
    drop(page, week(11, 400))
    assert load() == (600, 3000)

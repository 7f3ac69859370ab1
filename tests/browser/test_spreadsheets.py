import re

from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.browser.steps import choose, drop, fill, loaded, press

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
    expect(grid.locator("th").nth(1)).to_have_text("capacity")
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
    choose(page, "What must be left", "Nothing")  # MAGA has neither this rule nor the next
    fill(page, "Least delivery", 0)
    press(page, "Add files")  # a mended file keeps the choices and answers
    drop(page, file | {"buffer": MESSY.replace(b";410;", b";411;")})
    expect(page.get_by_text("5,974.5 units")).to_be_visible()
    page.keyboard.press("Escape")
    press(page, "Load this instance")
    expect(loaded(page)).to_contain_text("week 12")

    # Edits in a row, a change of table and a reload: none may be lost.
    page.get_by_role("link", name="Edit").click()
    page.get_by_role("tab", name="Vehicles").click()
    type_into(page, 1, "2500")
    type_into(page, 2, "lots")
    expect(page.get_by_text(re.compile('row 2.*"capacity".*must be a number'))).to_be_visible()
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

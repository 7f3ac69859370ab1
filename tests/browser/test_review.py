import re

from playwright.sync_api import expect

from mmirp_core import Instance, Plan, Route, Stop
from mmirp_core.store.plan_records import PlanRecords
from tests.browser.steps import (
    drop,
    figure,
    fill,
    loaded,
    metric,
    press,
    settle,
    stress_test,
    visit_page,
)
from tests.jobs.helpers import eventually
from tests.support import document

SHOPS = ("Mill", "<b>Café</b>")


def test_overrule_edit_upload_and_protect(page, server):
    shop = {"x": 3, "y": 4, "demand": {"A": [10, 10]}, "holding_cost": {"A": 0.1}}
    instance = Instance.from_dict(document(customers=[shop | {"id": name} for name in SHOPS]))
    plan = Plan((Route(1, "V1", tuple(Stop(name, {"A": 20}) for name in SHOPS)),))  # costs 12
    run_id = PlanRecords(server.store, server.store.add_instance(instance)).keep(
        instance, plan, "", "."
    )
    page.goto(f"{server.url}/overrule?run={run_id}")

    listed = page.locator(".st-key-overrules")
    for name in ("Mill, 1", "Mill, 2", "<b>Café</b>, 2"):  # as fast as the browser can
        page.get_by_role("button", name=name).click()
    expect(listed).to_contain_text("3 overrules")
    expect(page.get_by_text("No plan exists with these overrules")).to_be_visible()
    page.get_by_role("button", name="Mill, 1: visited, forbidden").click()
    expect(listed).to_contain_text("2 overrules")
    page.reload()
    expect(listed).to_contain_text("Required: <b>Café</b>, Period 2")
    fill(page, "Seconds a search", 0.2)
    press(page, "Re-optimise")
    expect(metric(page, "Price")).to_have_text("+8.00")
    press(page, "Open this plan")
    assert figure(page, "Total cost") == 20
    visit_page(page, "Overrule")
    expect(page.get_by_role("button", name="Mill, 2")).to_be_disabled()
    press(page, "Back to the original plan")
    expect(listed).to_contain_text("2 overrules")

    page.get_by_role("tab", name="Edit stops").click()
    grid = page.get_by_test_id("data-grid-canvas").first
    for units, cost, broken in (("15", "11.50", "1"), ("30", "14.00", "0")):
        grid.dblclick(position={"x": grid.bounding_box()["width"] - 30, "y": 50}, force=True)
        field = page.locator("#portal input")
        field.fill(units)
        field.press("Enter")
        expect(metric(page, "Edited cost")).to_have_text(cost)
        expect(metric(page, "Broken rules")).to_have_text(broken)
    press(page, "Keep as a plan")
    assert figure(page, "Total cost") == 14

    visit_page(page, "Overrule")
    page.get_by_role("tab", name="Your usual plan").click()
    # Against the best plan of any run, which costs 12, and not the open one.
    stops = "".join(f"{t},V1,{name},10\n" for t in (1, 2) for name in SHOPS)
    for rows, shown in (("1,V1,Mil,3", r"row 2.*column C"), (stops, r"Optimising saves 8\.00")):
        content = f"Period,Vehicle,Customer,A (units)\n{rows}".encode()
        file = {"name": "today.csv", "mimeType": "text/csv", "buffer": content}
        drop(page, file)
        expect(page.get_by_text(re.compile(shown))).to_be_visible()
    kept = server.store.recent_runs(1)[0].id
    (optimise := page.get_by_role("button", name="Optimise", exact=True)).click()
    eventually(lambda: (run := server.store.recent_runs(1)[0]).id != kept and not run.running)
    expect(optimise).to_be_enabled()
    expect(page.get_by_text("Optimising saves 8.00")).to_be_visible()
    press(page, "Open the optimised plan")
    expect(page.get_by_role("heading", name="Plan", exact=True)).to_be_visible()

    stress_test(page)
    press(page, "Protect to 95%")
    expect(page.get_by_text("Every customer reaches 95%")).to_be_visible()
    price = figure(page, "Cost of protection")
    press(page, "Open this plan")
    expect(loaded(page)).to_contain_text("protected to 95%")
    assert round(figure(page, "Total cost") - price, 2) == 12


def test_a_click_selects_a_customer_everywhere(page, server):
    shop = {"y": 4, "demand": {"A": [10, 10]}}
    sites = [shop | {"id": "Mill", "x": 3}, shop | {"id": SHOPS[1], "x": -3, "must_visit": [2]}]
    instance = Instance.from_dict(document(customers=sites))
    first = Route(1, "V1", (Stop("Mill", {"A": 20}), Stop(SHOPS[1], {"A": 10})))
    plan = Plan((first, Route(2, "V1", (Stop(SHOPS[1], {"A": 10}),))))
    records = PlanRecords(server.store, server.store.add_instance(instance))
    page.goto(f"{server.url}/plan?run={records.keep(instance, plan, '', '.')}")
    bar = page.locator(".st-key-selected")

    def click(place, across=0.5, down=0.5):
        settle(page)
        place.evaluate("each => each.scrollIntoView({block: 'center'})")
        box = place.bounding_box()
        page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"], steps=3)
        page.wait_for_timeout(200)  # Plotly clicks on what it has last pointed at
        page.mouse.down()
        page.mouse.up()

    page.locator(".st-key-day").get_by_role("cell", name="Mill").click()
    expect(bar).to_contain_text("V1 is out anyway, and the detour adds 6 in distance")
    page.get_by_role("tab", name="Delivery matrix").click()
    click(page.locator(".st-key-deliveries .nsewdrag"), 0.75, 0.75)
    expect(bar).to_contain_text("A rule requires a visit in period 2.")
    expect(page.locator(".st-key-deliveries .shapelayer path")).to_have_count(1)
    page.reload()
    page.get_by_role("tab", name="Stock").click()
    expect(page.get_by_role("combobox", name="Customer")).to_have_value(SHOPS[1])

    page.get_by_role("tab", name="Cost to serve").click()
    expect(page.locator(".st-key-answer")).to_contain_text("<b>Café</b> costs most to serve")
    click(page.locator(".st-key-dearest .bars .point").nth(1))
    expect(bar).to_contain_text("Mill")
    click(page.get_by_test_id("data-grid-canvas"), 0.3, 0.5)
    expect(bar).to_contain_text(SHOPS[1])
    click(page.locator(".st-key-serving_map .scatterlayer .point").first)
    expect(bar).to_contain_text("Mill")

    visit_page(page, "Overrule")
    expect(page.locator(".st-key-matrix th.selected")).to_have_text("Mill")
    page.get_by_role("rowheader", name=SHOPS[1]).click()
    expect(page.locator(".st-key-matrix th.selected")).to_have_text(SHOPS[1])
    press(page, "Deselect")
    expect(bar).to_have_count(0)
    assert "customer=" not in page.url

"""The map under a real mouse."""

import itertools
import re

import pytest
from playwright.sync_api import expect

from mmirp_core import Plan, Route, Stop, generate, solve
from mmirp_core.cases.scenarios.folder import ScenarioFolder
from mmirp_core.roads.matrices import with_detour
from mmirp_core.store.plan_as_run import keep_plan
from mmirp_core.store.plan_records import Edits, PlanRecords
from tests.browser.steps import figure, press, settle
from tests.jobs.helpers import BRIEF, eventually
from tests.roads.town import firm, position
from tests.support import mill

MARKUP = "<b>Inn</b> & $x$"


def shops():
    places = {"Mill": (2, 10), MARKUP: (18, 10), "Farm": (18, 18), "Dairy": (2, 0)}
    customers = [
        {"id": name, "x": x, "y": y, "demand": {"A": [10, 0]}} for name, (x, y) in places.items()
    ]
    vehicles = [{"id": name, "capacity": 100} for name in ("V1", "V2")]
    return mill(customers=customers, vehicles=vehicles, supplier={"id": "Depot", "x": 10, "y": 10})


def show(page, server, instance, address, plan=None):
    plan = plan or solve(instance, "constructive").plan
    run = keep_plan(server.store, instance, plan, BRIEF, [])
    page.goto(f"{server.url}/{address}?run={run.id}")
    return run


def ranges(page):
    layout = "document.querySelector('.map .js-plotly-plot').layout"
    return page.evaluate(f"[...{layout}.xaxis.range, ...{layout}.yaxis.range]")


def pixel(page, x, y):
    expect(page.locator(".map .textpoint").first).to_be_attached()
    box = page.evaluate("document.querySelector('.map .nsewdrag').getBoundingClientRect().toJSON()")
    left, right, bottom, top = ranges(page)
    across, down = (x - left) / (right - left), (top - y) / (top - bottom)
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def drag(page, start, end):
    page.mouse.move(*pixel(page, *start))
    page.mouse.down()
    page.mouse.move(*pixel(page, *end), steps=4)
    page.mouse.up()


def use(page, tool, hint):
    page.get_by_role("radio", name=tool, exact=True).click()
    expect(page.get_by_text(hint)).to_be_visible()
    settle(page)


def changes(page, server, run, count):
    expect(page.locator(".st-key-repair")).to_contain_text(f"{count} change")
    folder = ScenarioFolder(server.store.folder / "scenarios" / run.instance_id)
    [scenario] = folder.scenarios().values()
    return [change.to_dict() for change in scenario.changes]


def test_gestures_on_the_grid_make_a_scenario_and_the_plan_answers(page, server):
    run = show(page, server, shops(), "scenarios")
    press(page, "Change the map")
    expect(page.locator(".map").get_by_text(MARKUP, exact=True)).to_be_visible()
    settle(page)
    drag(page, (2, 0), (2.1, 3.9))
    moved = {"change": "move_customer", "customers": ["Dairy"], "position": {"x": 2, "y": 4}}
    assert changes(page, server, run, 1) == [moved]
    # The shortest round was 11.31 + 8 + 18.87 + 10 + 8, and is 8 + 8 + 17.89 + 6 + 10.
    assert figure(page, "Change in cost") == pytest.approx(-6.29)

    use(page, "Demand", "Drag a box")
    page.get_by_role("spinbutton", name="Change by %").fill("50")  # with no Enter
    drag(page, (15, 8), (19, 18.7))
    area = {"change": "demand", "percent": 50, "customers": [MARKUP, "Farm"]}
    assert changes(page, server, run, 2)[-1] == area
    use(page, "Add a customer", "Click where")
    page.mouse.click(*pixel(page, 5, 14))
    added = changes(page, server, run, 3)[-1]
    assert (added["like"], added["customer"]) == ("Mill", {"id": "New customer 1", "x": 5, "y": 14})
    use(page, "Remove", "Click a customer")
    page.mouse.click(*pixel(page, 18, 18))
    assert changes(page, server, run, 4)[-1] == {"change": "drop_customers", "customers": ["Farm"]}
    farm = page.locator(".map").get_by_text("Farm", exact=True)
    expect(farm).to_have_count(0)

    page.reload()
    press(page, "Undo")
    expect(farm).to_be_visible()
    assert len(changes(page, server, run, 3)) == 3
    press(page, "Done")
    expect(page.locator("[class*=st-key-case_]").last).to_contain_text("On the map")
    press(page, "Stop")


def test_a_depot_is_dragged_on_the_globe_and_keeps_its_detour_factor(page, server):
    instance = with_detour(firm((0, 0), West=(0, 12), East=(12, 12))).instance
    run = show(page, server, instance, "scenarios")
    press(page, "Change the map")
    expect(page.get_by_text("the plan is repaired")).to_be_visible()
    start, end = position(0, 0), position(6, 12)  # by the equator, Mercator's y is the latitude
    drag(page, (start["lon"], start["lat"]), (end["lon"], end["lat"]))
    [change] = changes(page, server, run, 1)
    assert change["position"] == pytest.approx(end, abs=2e-4)
    side = instance.arrays.distance[1, 2]
    assert figure(page, "Change in cost") == pytest.approx(-(2**0.5) * side, rel=0.02)


def test_a_stop_is_dragged_to_another_trip(page, server):
    trips = {"V1": ("Mill", "Dairy"), "V2": (MARKUP, "Farm")}
    routes = (Route(1, v, tuple(Stop(c, {"A": 10}) for c in calls)) for v, calls in trips.items())
    run = show(page, server, shops(), "overrule", Plan(tuple(routes)))
    page.get_by_role("tab", name="Edit stops").click()
    page.locator(".map .nsewdrag").scroll_into_view_if_needed()
    settle(page)
    drag(page, (2, 10), (18, 14))
    lines = eventually(lambda: PlanRecords(server.store, run.id).read(Edits)).lines
    assert [each.customer for each in lines if each.vehicle == "V2"] == [MARKUP, "Mill", "Farm"]
    change = page.get_by_test_id("stMetricValue").nth(1)
    expect(change).to_have_text(re.compile(r"\+20\.69"))
    expect(page.get_by_text("The edits change the cost by +20.69")).to_be_visible()
    assert page.locator(".map .nsewdrag").bounding_box()["width"] > 700
    press(page, "Undo the drag")
    expect(change).to_have_text("0.00")


def test_a_crowd_fills_the_map_with_no_labels_overlapping_and_the_zoom_stays(page, server):
    show(page, server, generate(120, 2, 6, 1), "plan")
    area = page.locator(".map .nsewdrag")
    area.scroll_into_view_if_needed()

    def assert_labels_are_apart():
        boxes = page.locator(".map .textpoint text").evaluate_all(
            "all => all.map(each => each.getBoundingClientRect().toJSON())"
        )
        assert len(boxes) >= 15
        for a, b in itertools.combinations(boxes, 2):
            beside = a["right"] <= b["left"] or b["right"] <= a["left"]
            assert beside or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]

    assert pixel(page, 20, 0)[0] - pixel(page, 0, 0)[0] > 0.75 * area.bounding_box()["width"]
    assert_labels_are_apart()
    whole = ranges(page)
    area.hover()
    page.get_by_role("button", name="Zoom in").click()
    zoomed = eventually(lambda: (now := ranges(page)) != whole and now)
    for tab in ("Vehicles", "Routes"):
        page.get_by_role("tab", name=tab).click()
        settle(page)
    expect(page.locator(".map .textpoint").first).to_be_attached()
    assert ranges(page) == pytest.approx(zoomed, abs=0.1)
    assert_labels_are_apart()
    area.hover()
    page.get_by_role("button", name="Show everything").click()
    eventually(lambda: ranges(page) == pytest.approx(whole, abs=0.1))

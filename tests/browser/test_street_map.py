"""The street map, with the tiles' server played by the test."""

import io
import re

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from mmirp_core import solve
from mmirp_core.plotting.mercator import TILE_ADDRESS
from mmirp_core.store.plan_as_run import keep_plan
from tests.browser.steps import settle
from tests.jobs.helpers import BRIEF, eventually
from tests.roads.town import firm

TILE = re.compile(re.sub(r"{.}", r"(\\d+)", TILE_ADDRESS))


def green_share(chart):
    pixels = np.array(Image.open(io.BytesIO(chart.screenshot())), int)
    return np.mean(pixels[..., 1] - pixels[..., 0] > 100)


def test_tiles_are_fetched_only_when_asked_for_and_lie_under_the_routes(page, server):
    instance, asked, green = firm(West=(14, 9.5), East=(17, 9.5)), [], io.BytesIO()
    Image.new("RGB", (256, 256), "lime").save(green, "png")

    def serve(route):
        asked.append(tuple(map(int, TILE.fullmatch(route.request.url).groups())))
        anyone = {"Access-Control-Allow-Origin": "*"}
        route.fulfill(body=green.getvalue(), content_type="image/png", headers=anyone)

    page.route(TILE, serve)
    run = keep_plan(server.store, instance, solve(instance, "constructive").plan, BRIEF, [])
    page.goto(f"{server.url}/plan?run={run.id}")
    chart = page.locator(".st-key-routes")
    expect(chart).to_contain_text("West")
    settle(page)
    assert not asked

    page.get_by_text("Street map").click()
    expect(page.get_by_text("Map © OpenStreetMap contributors")).to_be_visible()
    eventually(lambda: green_share(chart) > 0.5)
    expect(chart).to_contain_text("West")
    # The town is at 10° east, just north of the equator.
    zoom = asked[0][0]
    assert (zoom, int(190.003 / 360 * 2**zoom), int(179.9 / 360 * 2**zoom)) in asked

    page.reload()
    expect(chart).to_contain_text("West")
    expect(chart.locator("image")).to_have_count(0)

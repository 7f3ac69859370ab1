"""How soon the plan answers a gesture on the map: from the mouse's release to the redrawn routes.

    python benchmarks/gestures.py [--customers 50] [--rounds 2] [--pause 1]

The instance has 7 periods and 3 products. Each round moves a customer and the depot, adds a
customer, removes one, and changes an area's demand. A gesture follows `--pause` seconds after the
last answer, so it cuts that one's further search short. Chromium shares the server's cores.
The exit status is 1 if an answer takes longer than the target.
"""

import argparse
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page
from serving import browsing, serving

from mmirp_core import generate, solve
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.database import Store
from mmirp_core.store.plan_as_run import keep_plan

TARGET_SECONDS = 2.0
WATCH = "addEventListener('pointerup', () => { window.released = performance.now() }, true)"
# The cost is there, and the routes that the browser has drawn are the new ones, not the faint old.
ANSWERED = """count => {
  const [answer, map] = ['.st-key-repair', '.map'].map(each => document.querySelector(each));
  const text = answer?.innerText ?? '';
  const said = text.includes(`${count} change`) && /Change in cost|No plan/.test(text);
  const trips = [...map.querySelectorAll('.trace:has(.js-line)')];
  const drawn = trips.every(trip => trip.style.opacity == 1) && map.picture != window.picture;
  return said && drawn && performance.now() - released;
}"""
PIXEL = """number => {
  const map = document.querySelector('.map'), site = map.sites.at(number);
  const box = map.querySelector('.nsewdrag').getBoundingClientRect();
  const share = (value, [low, high]) => (value - low) / (high - low);
  const {xaxis, yaxis} = map.chart.layout;
  return [box.left + box.width * share(site.x, xaxis.range),
    box.bottom - box.height * share(site.y, yaxis.range)];
}"""


def answers(page: Page, rounds: int, pause: float) -> Iterator[tuple[str, float]]:
    count = 0
    for n in range(rounds):
        for name, tool, site, shift, by in (
            ("move a customer", "Move", n, 0, 40),
            ("move the depot", "Move", -1, 0, 30),
            ("add a customer", "Add a customer", -1, 50, 0),
            ("remove a customer", "Remove", n + 10, 0, 0),
            ("change demand", "Demand", -1, -120, 220),
        ):
            page.get_by_role("radio", name=tool, exact=True).click()
            page.wait_for_timeout(1000 * pause)
            x, y = (each + shift for each in page.evaluate(PIXEL, site))
            middle = page.evaluate(PIXEL, -1)
            dx, dy = (by if own <= mid else -by for own, mid in zip((x, y), middle, strict=True))
            page.evaluate("window.picture = document.querySelector('.map').picture")
            page.mouse.move(x, y)
            page.mouse.down()
            page.mouse.move(x + dx, y + dy, steps=3)
            page.mouse.up()
            count += 1
            yield name, page.wait_for_function(ANSWERED, arg=count, polling=50).json_value() / 1000


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--customers", type=int, default=50)
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--pause", type=float, default=1)
    options = parser.parse_args()
    instance = generate(options.customers, 7, max(options.customers // 10, 3), 3)
    plan = solve(instance, time_limit=2).plan
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder)) as port,
        browsing() as page,
    ):
        run = keep_plan(Store(Path(folder)), instance, plan, make_settings(), [])
        page.goto(f"http://127.0.0.1:{port}/scenarios?run={run.id}&map=new")
        page.get_by_text("the plan is repaired").wait_for(timeout=120_000)
        page.locator(".map .textpoint").first.wait_for(state="attached")
        page.evaluate(WATCH)
        times = []
        for name, seconds in answers(page, options.rounds, options.pause):
            print(f"{name}: {seconds:.2f} s", flush=True)
            times.append(seconds)
    print(f"Median {statistics.median(times):.2f} s, worst {max(times):.2f} s.")
    return int(max(times) > TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main())

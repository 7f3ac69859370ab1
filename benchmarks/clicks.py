"""How soon the dashboard answers a click: every page's link, then each of its tabs.

    python benchmarks/clicks.py [--customers 200 1000] [--screenshots FOLDER]

Each instance has 7 periods, 3 products, a plan, a scenario and a stress test. A click is answered
at the last change that it makes to the page, charts included. Chromium shares the server's cores.
A first round, on a small instance, loads the libraries. The exit status is 1 if a target is missed.
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Locator, Page
from serving import browsing, serving

from mmirp_app.ui.common.frame import ENTRIES, PAGES
from mmirp_core import generate
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.scenarios.common import common_scenarios
from mmirp_core.jobs import plan_jobs
from mmirp_core.jobs.scenario_jobs import ScenarioJobs
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.planning.risk.demand import Uncertainty
from mmirp_core.planning.risk.simulation import simulate
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.database import Store
from mmirp_core.store.plan_records import PlanRecords

TARGETS = {200: 1.0, 1000: 3.0}
WATCH = """() => {
  const timing = window.timing = {clicked: 0, changed: 0};
  addEventListener('click', () => { timing.clicked = timing.changed = performance.now() }, true);
  new MutationObserver(() => { timing.changed = performance.now() })
    .observe(document.body, {subtree: true, childList: true, characterData: true});
}"""
SETTLED = """() => performance.now() - timing.changed > 700
  && document.querySelector('[data-test-script-state=notRunning]')
  && !document.querySelector('[data-testid=stSkeleton], [data-stale=true]')"""


def prepare(store: Store, customers: int) -> str:
    """The id of a run that gives every page something to show."""
    instance = generate(customers, 7, max(customers // 20, 3), 3, mixed_fleet=True)
    supervisor, instance_id = Supervisor(store), store.add_instance(instance)
    run_id = supervisor.start(instance_id, make_settings(time_limit=2 + customers / 200))
    while supervisor.job_state(run_id).active:
        time.sleep(0.1)
    plan = store.plan(run_id)
    assert plan
    PlanRecords(store, run_id).write(simulate(instance, plan, Uncertainty(paths=500)))
    plan_jobs.store_baseline(store, instance_id)
    work = ScenarioJobs(supervisor, instance_id)
    work.stored.add(instance, common_scenarios(instance)[:1])
    work.solve(Effort.of(2), plan)
    while work.state().active:
        time.sleep(0.1)
    return run_id


def seconds_to_answer(page: Page, target: Locator) -> float:
    target.click()
    page.wait_for_function(SETTLED, polling=100)
    if page.get_by_test_id("stException").count():
        raise RuntimeError(f"{page.url} shows an error")
    return float(page.evaluate("timing.changed - timing.clicked")) / 1000


def tour(page: Page, url: str) -> Iterator[tuple[str, float]]:
    page.goto(url)
    page.evaluate(WATCH)
    page.wait_for_function(SETTLED, polling=100)
    for each in (*PAGES[1:], PAGES[0]):
        links = page.locator(".st-key-links" if each in ENTRIES else ".st-key-views")
        link = links.get_by_role("link", name=each.title)
        yield each.title, seconds_to_answer(page, link)
        for tab in page.get_by_role("tab").all()[1:]:
            yield f"{each.title}, {tab.inner_text()}", seconds_to_answer(page, tab)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--customers", type=int, nargs="+", default=list(TARGETS))
    parser.add_argument("--screenshots", type=Path, help="a folder for a picture of each answer")
    options, missed = parser.parse_args(), False
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder)) as port,
        browsing() as page,
    ):
        url = f"http://127.0.0.1:{port}"
        runs = {count: prepare(Store(Path(folder)), count) for count in (4, *options.customers)}
        list(tour(page, f"{url}/?run={runs[4]}"))
        for count in options.customers:
            times = {}
            for name, seconds in tour(page, f"{url}/?run={runs[count]}"):
                times[name] = seconds
                if options.screenshots:
                    page.screenshot(path=options.screenshots / f"{count} {name}.png")
            slowest = sorted(times, key=times.__getitem__, reverse=True)
            over = [
                name for name in slowest if times[name] > TARGETS.get(count, max(times.values()))
            ]
            missed |= bool(over)
            print(
                f"{count:,} customers: {len(times)} clicks, median "
                f"{statistics.median(times.values()):.2f} s, {len(over)} over the target. Slowest: "
                + "; ".join(f"{name} {times[name]:.2f} s" for name in over + slowest[len(over) : 5])
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

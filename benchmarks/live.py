"""What the Solve page shows of each sample, with the defaults.

A first plan has come when the fitness curve and the routes have been drawn with it.
Chromium shares the server's cores. The exit status is 1 if a target is missed.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page
from serving import browsing, serving

from mmirp_app.samples import sample_paths
from mmirp_core.store.database import Store

MOST_SECONDS, FEWEST_GENERATIONS = 2.0, 30
READING_MILLISECONDS = 2000  # between opening the page and the click
WATCH = "addEventListener('click', () => { window.clicked = performance.now() }, true)"
FIRST_PLAN = """() => {
  const text = selector => document.querySelector(selector)?.textContent ?? '';
  return text('.st-key-live_fitness').match(/\\d/)  // an empty chart has no figures
    && !text('body').includes('no valid plan yet')
    && document.querySelector('.st-key-live_routes :is(svg text, canvas)')
    && performance.now() - clicked;
}"""


def seconds_to_first_plan(page: Page, url: str) -> float:
    """Returns when the solve has ended."""
    page.goto(url)
    page.evaluate(WATCH)
    button = page.get_by_role("button", name="Solve")
    button.wait_for()
    page.wait_for_timeout(READING_MILLISECONDS)
    button.click()
    milliseconds = page.wait_for_function(FIRST_PLAN, polling=30).json_value()
    page.get_by_role("button", name="See the plan").wait_for()
    return float(milliseconds) / 1000


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", nargs="*", default=list(sample_paths()))
    parser.add_argument("--from-home", action="store_true", help="Press Home's Solve button.")
    options = parser.parse_args()
    missed, address = False, "" if options.from_home else "solve"
    print(f"{'sample':<20}first plan  generations  descent  crossover rate  mutation rate")
    with tempfile.TemporaryDirectory() as home, serving(Path(home)) as port, browsing() as page:
        store = Store(Path(home))
        for name in dict.fromkeys(options.samples):  # a second visit would show the first's plan
            url = f"http://127.0.0.1:{port}/{address}?instance={name}"
            seconds = seconds_to_first_plan(page, url)
            points = store.points(store.recent_runs(1)[0].id)
            costs = [point.best for point in points if point.best is not None]
            rates = [
                sorted({getattr(point, rate) for point in points})
                for rate in ("crossover_rate", "mutation_rate")
            ]
            generations = points[-1].generation
            still = any(len(values) == 1 for values in rates)
            miss = seconds > MOST_SECONDS or generations < FEWEST_GENERATIONS or still
            missed |= miss
            print(
                f"{name:<20}{seconds:8.2f} s{generations:13}{1 - costs[-1] / costs[0]:9.1%}",
                *(f"{values[0]:6.2f} to {values[-1]:.2f}" for values in rates),
                "missed" * miss,
                flush=True,
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

"""A review's long work: `python -m mmirp_core.jobs.plan_worker FOLDER RUN_ID TASK OPTIONS`.

TASK is price, stress or protect, and OPTIONS is a JSON object.
"""

import json
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from mmirp_core.analysis.effort import Effort
from mmirp_core.analysis.overrules.visits import price
from mmirp_core.analysis.pricing import SEARCHES, Searcher
from mmirp_core.analysis.risk.demand import Uncertainty
from mmirp_core.analysis.risk.protection import protect
from mmirp_core.analysis.risk.simulation import StoppedError, simulate
from mmirp_core.jobs import lifeline
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan
from mmirp_core.store.database import Store
from mmirp_core.store.plan_records import Activity, Overrules, PlanRecords, Price

REPORT_SECONDS = 0.5


class _Reporter:
    def __init__(self, review: PlanRecords, should_stop: Callable[[], bool]) -> None:
        self._review, self._should_stop = review, should_stop
        self._doing, self._at = "", 0.0

    def __call__(self, doing: str, share: float) -> None:
        if self._should_stop():
            raise StoppedError
        if doing != self._doing or time.monotonic() > self._at + REPORT_SECONDS:
            self._review.write(Activity(doing, share))
            self._doing, self._at = doing, time.monotonic()


def work(
    review: PlanRecords, task: str, options: dict[str, Any], should_stop: Callable[[], bool]
) -> None:
    """A stopped price keeps its best plans. A stopped simulation stores nothing."""
    run = review.store.run(review.id)
    instance = review.store.instance(run.instance_id) if run else None
    if instance is None or (plan := review.store.plan(review.id)) is None:
        raise InputError(f"there is no run {review.id} with a plan")
    report = _Reporter(review, should_stop)
    search = Searcher(Effort.of(**options.get("effort", {})), should_stop)
    uncertainty = Uncertainty.of(**options.get("uncertainty", {}))
    try:
        if task == "price":
            _price(review, instance, plan, search, report)
        elif task == "stress":
            review.write(simulate(instance, plan, uncertainty, report=report))
        else:
            review.write(protect(instance, plan, uncertainty, options["level"], search, report))
    except StoppedError:
        pass
    finally:
        review.discard(Activity)


def _price(
    review: PlanRecords, instance: Instance, plan: Plan, search: Searcher, report: _Reporter
) -> None:
    visits, known = (review.read(Overrules) or Overrules()).visits, [plan]
    with suppress(InputError):  # a damaged record is about to be replaced
        if (earlier := review.read(Price)) and earlier.plans:
            known = [earlier.plans.ruled, earlier.plans.free, plan]
    report("Searching with the overrules", 0)
    try:
        for pair in price(instance, visits, known, search):
            review.write(Price(visits, pair, search.count))
            report(
                "Searching with and without them, so the price may move", search.count / SEARCHES
            )
    except NoPlanError as error:
        if not search.should_stop():
            review.write(Price(visits, None, search.count, error.headline, error.causes))


def main(folder: str, run_id: str, task: str, options: str) -> None:
    work(PlanRecords(Store(Path(folder)), run_id), task, json.loads(options), lifeline.watch())


if __name__ == "__main__":
    main(*sys.argv[1:])

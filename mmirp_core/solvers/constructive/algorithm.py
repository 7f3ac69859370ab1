"""Our stand-in for the paper's CHMPIRP, which the paper does not describe."""

from mmirp_core.solvers.constructive.advance import Advance
from mmirp_core.solvers.constructive.latest import latest_schedule
from mmirp_core.solvers.search import Search

STAND_IN = "The constructive method is our own stand-in for the paper's CHMPIRP."


def run(search: Search) -> None:
    instance = search.instance
    search.notes.append(STAND_IN)
    schedule = latest_schedule(instance.arrays, search.interrupted)
    if schedule is None:
        return
    search.end("completed")
    if search.offer(schedule.plan(instance)).valid:
        search.report()
        Advance(instance.arrays, schedule).run(search.interrupted)
        search.offer(schedule.plan(instance))
    search.advice = "One pass can miss a plan that exists, so try the hybrid method."
    search.report()

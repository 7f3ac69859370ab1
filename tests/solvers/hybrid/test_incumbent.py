import dataclasses

import numpy as np
import pytest

from mmirp_core import generate, solve
from mmirp_core.solvers.hybrid import budget, incumbent, parts
from mmirp_core.solvers.search import Search
from mmirp_core.solvers.settings import make_settings
from tests.rule_cases import with_random_rules
from tests.solvers.hybrid.helpers import annealer_for, educated, evaluated, fresh, solvable


def with_idle_stops(problem, plan):
    """Each customer who has no visit in a period joins its first trip, and gets nothing."""
    trips, visited = [list(trip) for trip in plan.trips], plan.visited.copy()
    for trip, t in zip(trips, problem.slots["period"], strict=True):
        if trip:
            trip += np.flatnonzero(~visited[:, t]).tolist()
            visited[:, t] = True
    return dataclasses.replace(plan, trips=trips, visited=visited)


def test_a_tidied_plan_is_valid_and_no_dearer():
    shortened = 0
    for instance in solvable(range(350), with_random_rules, customers=5, periods=4, share=0.15):
        annealer = annealer_for(instance)
        plan = with_idle_stops(
            annealer.problem, educated(annealer, fresh(annealer), 100, whole=True)
        )
        if (before := evaluated(instance, plan)).valid:
            after = evaluated(instance, incumbent.tidied(annealer.problem, plan))
            assert after.violations == (), instance.name
            assert after.cost.total <= before.cost.total + 1e-9, instance.name
            shortened += after.visited.sum() < before.visited.sum()
    assert shortened > 10


def test_patience_lasts_while_a_better_plan_waits_to_be_written_out(monkeypatch):
    """Writing out a large plan takes as long as many generations do."""
    for share in ("MOST_SHARE", "STEEP_SHARE"):
        monkeypatch.setattr(incumbent, share, 0)
    monkeypatch.setattr(incumbent, "FREE_SECONDS", 0)
    monkeypatch.setattr(parts.Splitter, "pays", lambda *_: True)
    monkeypatch.setattr(budget, "SWEEPS", 10**6)
    generations = []
    result = solve(
        generate(80, 6, 4, 1),
        time_limit=60,
        workers=1,
        params={"patience": 2},
        on_progress=lambda progress: generations.append(progress.generation),
        should_stop=lambda: max(generations, default=0) >= 5,
    )
    assert result.stop_reason == "stopped"


@pytest.mark.parametrize(
    ("watcher", "free_seconds", "shown"),
    [(print, 1e9, True), (print, 0, False), (None, 1e9, False)],
)
def test_one_slow_offer_does_not_stall_a_watched_curve(monkeypatch, watcher, free_seconds, shown):
    monkeypatch.setattr(incumbent, "FREE_SECONDS", free_seconds)
    annealer = annealer_for(instance := generate(40, 6, 8, 1))
    search = Search(instance, make_settings("hybrid", time_limit=60), on_progress=watcher)
    offers = incumbent.Incumbent(search, annealer.problem, annealer)
    annealer.build(fresh(annealer), 1, annealer.scales.strict, whole=True)
    offers.note(annealer.individual(), "first population")
    offers.offer()
    first_cost, offers.seconds = search.best_cost, 1e6
    offers.note(educated(annealer, fresh(annealer), 5_000, whole=True), "annealing")
    offers.offer()
    assert first_cost < np.inf
    assert (search.best_cost < first_cost) == shown

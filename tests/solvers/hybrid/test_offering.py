import dataclasses

import numpy as np

from mmirp_core import generate, solve
from mmirp_core.solvers.hybrid import algorithm, budget, offering
from tests.rule_cases import with_random_rules
from tests.solvers.hybrid.helpers import bench_for, educated, evaluated, fresh, solvable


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
        bench = bench_for(instance)
        plan = with_idle_stops(bench.problem, educated(bench, fresh(bench), 100, whole=True))
        if (before := evaluated(instance, plan)).valid:
            after = evaluated(instance, offering.tidied(bench.problem, plan))
            assert after.violations == (), instance.name
            assert after.cost.total <= before.cost.total + 1e-9, instance.name
            shortened += after.visited.sum() < before.visited.sum()
    assert shortened > 10


def test_patience_lasts_while_a_better_plan_waits_to_be_written_out(monkeypatch):
    """Writing out a large plan takes as long as many generations do."""
    for share in ("MOST_SHARE", "STEEP_SHARE"):
        monkeypatch.setattr(offering, share, 0)
    monkeypatch.setattr(algorithm, "worth_splitting", lambda problem, plan: True)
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

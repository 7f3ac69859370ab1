import itertools
from dataclasses import replace

import numpy as np
import pytest

from mmirp_core import Instance, evaluate
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.solvers.hybrid.education import in_whole_units
from mmirp_core.solvers.hybrid.individual import Draft, indexed_trips
from mmirp_core.solvers.hybrid.operators import Operators
from mmirp_core.solvers.hybrid.polish import polish
from mmirp_core.solvers.hybrid.problem import common_step
from mmirp_core.solvers.plans import assemble_plan
from tests.rule_cases import going_on, with_random_hours, with_random_rules
from tests.solvers.hybrid.helpers import annealer_for, educated, evaluated, objective, solvable
from tests.support import random_instance

PRICED = {
    # Rules that the search may break for a penalty.
    *("max_distance", "break", "orders"),
    *("capacity", "max_hours", "production", "shift", "window", "vehicles", "missing_roads"),
    *("compartments", "volume_capacity", "min_delivery"),
}


def evaluation_of(instance, trips, units):
    indexed = [(*divmod(r, len(instance.vehicles)), trip) for r, trip in enumerate(trips) if trip]
    return evaluate(instance, assemble_plan(instance, indexed, units))


def polished(instance, annealer, individual):
    trips = indexed_trips(annealer.problem, individual.trips)
    units = polish(instance, trips, np.inf, lambda: False)
    return evaluate(instance, assemble_plan(instance, trips, units))


@pytest.mark.parametrize("make", [random_instance, with_random_rules, going_on, with_random_hours])
def test_the_running_cost_is_the_evaluators_after_every_operator(make):
    valid = 0
    # With 80 customers a period is searched through neighbour lists.
    for seed, instance in enumerate(
        solvable(range(150), make) + solvable(range(8), make, customers=80)
    ):
        annealer, whole = annealer_for(instance), seed % 3 == 0
        operators = Operators(annealer.problem, annealer.scales, np.random.default_rng(seed))
        first, second = (educated(annealer, operators.fresh(b), 300, whole) for b in (False, True))
        drafts = (
            operators.crossover(first, second),
            operators.mutate(first),
            operators.mutate(second),
        )
        for each in (
            first,
            second,
            *(
                educated(annealer, d, 0 if whole else 99, whole, parent=p)
                for d, p in zip(drafts, (first, first, second), strict=True)
            ),
        ):
            each = in_whole_units(annealer, each, 1)
            evaluation = evaluated(instance, each)
            broken = {violation.rule for violation in evaluation.violations}
            assert broken <= PRICED, instance.name
            assert bool(broken) == (each.breach > 0), instance.name
            # The search puts a late vehicle back in time, which changes the hours that are paid.
            late = "cost_per_hour" in instance.rules and broken & {"shift", "window", "break"}
            if not (late or broken & {"production", "missing_roads"}):
                total = objective(instance, each)
                assert total == pytest.approx(evaluation.objective, abs=1e-6), instance.name
            valid += not broken
    assert valid > 250


def one_product(seed, customers, periods, holding):
    """Small whole demands on tight vehicles, and no supplier limit."""
    rng = np.random.default_rng(seed)
    data = random_instance(seed, customers, periods, products=1).to_dict()
    data["products"], data["supplier"] = [{"id": "A"}], {"id": "S", "x": 10, "y": 10}
    if holding == "cheaper than the supplier":
        data["supplier"] |= {"production": {"A": [999] * periods}, "holding_cost": {"A": 0.2}}
    for customer in data["customers"]:
        customer["demand"] = {"A": rng.integers(0, 4, periods).tolist()}
        customer["storage"] = int(rng.integers(4, 8))
        for field in {"initial_stock", "safety_stock"} & set(customer):
            customer[field] = {"A": 1}
    for vehicle in data["vehicles"]:
        vehicle["capacity"] = 2 + int(rng.integers(1, 3) * customers // len(data["vehicles"]))
    return Instance.from_dict(data)


def brute_force(instance, trips, units):
    """The cheapest valid plan that differs only in customer 0's visits and quantities."""
    data, vehicles, best = instance.arrays, len(instance.vehicles), np.inf

    def with_customer(trip):
        tours = [[*trip[:place], 0, *trip[place:]] for place in range(len(trip) + 1)]
        sites = [np.array([-1, *tour, -1]) + 1 for tour in tours]
        return tours[np.argmin([data.distance[path[:-1], path[1:]].sum() for path in sites])]

    need = int(data.need[0, -1, 0])
    splits = [
        q for q in itertools.product(range(need + 1), repeat=instance.periods) if sum(q) == need
    ]
    for choice in itertools.product([None, *range(vehicles)], repeat=instance.periods):
        joined = {t * vehicles + k for t, k in enumerate(choice) if k is not None}
        routes = [with_customer(trip) if r in joined else trip for r, trip in enumerate(trips)]
        for split in splits:
            covered = (np.cumsum(split) >= data.need[0, :, 0]).all()
            if covered and not any(q and k is None for q, k in zip(split, choice, strict=True)):
                units[0, :, 0] = split
                evaluation = evaluation_of(instance, routes, units)
                best = min(best, evaluation.cost.total if evaluation.valid else np.inf)
    return best


def test_re_planning_one_customer_matches_brute_force():
    compared = shifted = 0
    for seed in range(170):
        instance = one_product(seed, 4, 3, "own")
        if infeasibility_causes(instance):
            continue
        annealer, strict = annealer_for(instance), np.full(4, 1e6)
        annealer.build(
            Draft([[] for _ in annealer.problem.slots], np.array([1, 2, 3])), 1, strict, True
        )
        others = annealer.individual()
        # Re-planning sees the others with their least quantities.
        until = [
            [next((u for u in range(t + 1, 3) if row[u]), 3) for t in range(3)]
            for row in others.visited
        ]
        least = np.take_along_axis(annealer.problem.need[:, :, 0], np.array(until), axis=1)
        units = np.diff(least, axis=1, prepend=0)[:, :, None] * others.visited[:, :, None]
        without = evaluation_of(instance, others.trips, units)
        if any(violation.rule in PRICED for violation in without.violations):
            continue
        data = instance.arrays
        base = without.cost.total - np.maximum(without.stock[0], 0).sum() * data.holding_cost[0, 0]
        base += without.stock[0].sum() * data.holding_cost[0, 0]
        best = brute_force(instance, others.trips, units)
        found = annealer.build(Draft(others.trips, np.array([0])), 1, strict, True)
        if best < np.inf:
            assert base + found == pytest.approx(best), seed
            compared += 1
            arrived = annealer.individual().arrived[0, :, 0]
            shifted += not np.isin(arrived, annealer.problem.need[0, :, 0]).all()
        else:
            assert found > 1000, seed
    assert compared > 50
    assert shifted > 3  # cases in which part of a period had to come early


@pytest.mark.parametrize("goes_on", [False, True])
@pytest.mark.parametrize("holding", ["own", "cheaper than the supplier"])
def test_for_one_product_the_flow_finds_the_best_quantities(holding, goes_on):
    compared = 0
    for seed in range(120):
        instance = replace(one_product(seed, 7, 5, holding), goes_on=goes_on)
        if infeasibility_causes(instance):
            continue
        annealer = annealer_for(instance)
        draft = Operators(annealer.problem, annealer.scales, np.random.default_rng(seed)).fresh(
            True
        )
        individual = educated(annealer, draft, 300)
        if individual.breach == 0:
            exact = polished(instance, annealer, individual).objective
            assert evaluated(instance, individual).objective == pytest.approx(exact), seed
            compared += 1
    assert compared > 20


def test_polishing_keeps_every_rule_and_sometimes_gains():
    gains = []
    with_rules = solvable(range(70), with_random_rules) + solvable(range(70), going_on)
    for instance in solvable(range(50), products=3) + with_rules:
        annealer = annealer_for(instance)
        draft = Operators(annealer.problem, annealer.scales, np.random.default_rng(0)).fresh(False)
        individual = in_whole_units(annealer, educated(annealer, draft, 200), 1)
        if individual.breach == 0 and individual.visited.any():
            evaluation = polished(instance, annealer, individual)
            assert evaluation.violations == (), instance.name
            gains.append(evaluated(instance, individual).objective - evaluation.objective)
    assert min(gains) > -1e-6
    assert max(gains) > 0.01


@pytest.mark.parametrize(
    ("grain", "step"), [([1, 2], 1), ([0.25, 1.5], 0.25), ([6, 9], 3), ([1, 0], 0), ([np.pi], 0)]
)
def test_common_step(grain, step):
    assert common_step(np.array(grain, dtype=float)) == step

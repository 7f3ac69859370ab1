"""Twelve weeks of a firm, planned again each working morning: what 1,000 units delivered cost.

    python benchmarks/season.py [FIRM ...] [--rule] [--days-ahead 7] [--seconds 2] [--jobs 2]
    python benchmarks/season.py FIRM ... --what-if

A FIRM is one of those invented here, or an instance whose demand is what really happens. The
planner knows each tank's mean use, keeps two days of it in reserve, and reads the tanks each
morning. With --rule, a dispatcher fills whoever is down to a quarter.

Targets: at most 2 dry tank-days, a full plan each morning, and tanks that end at least 45% full.

With --what-if, it sets the change in that cost which Scenarios reports for three changes beside the
change that living through the season shows. Target: within 4 points.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mmirp_core import (
    Effort,
    Instance,
    Plan,
    evaluate,
    parse_scenario,
    read_instance,
    solve,
    solve_scenarios,
    write_instance,
)
from mmirp_core.cases.effort import usual_seconds
from mmirp_core.model.instance import instance_of
from mmirp_core.model.stock import step
from mmirp_core.planning.advance import advance
from mmirp_core.planning.replan import replan
from mmirp_core.planning.stocktake import planned_deliveries
from mmirp_core.solvers.constructive.baseline import refill

DAYS, FIRST_DAY, RESERVE_DAYS, DAILY_SPREAD = 85, "2027-01-03", 2, 0.25  # from a Sunday
MOST_DRY, LEAST_FILL, MOST_POINTS = 2, 0.45, 4
CHANGES = "tanks=+50%", "demand=+30%", "fleet=-1"
# Seasons of minutes each, already lived through with `mmirp replan`: the base, then each change.
LIVED = {
    "homes": (13.96, 13.86, 13.93, 13.83),
    "rural": (17.85, 15.14, 19.24, 17.54),
    "stations": (7.445, 6.47, 8.18, 7.42),
}


class Kind(NamedTuple):
    customers: int
    side: float  # km
    towns: int
    tanks: tuple[int, ...]
    lasts: tuple[float, float]  # days, of a full tank
    service_hours: float
    trucks: tuple[int, ...]
    products: int = 1
    shared_storage: bool = False
    compartments: int = 0
    holding_cost: float = 0.0


KINDS = {
    "town": Kind(400, 25, 3, (500, 1_000, 1_500), (25, 70), 0.15, (9_000, 9_000)),
    "hills": Kind(90, 140, 0, (2_000, 4_000, 6_000), (20, 60), 0.3, (16_000, 16_000)),
    "busy": Kind(160, 60, 6, (1_500, 2_500, 4_000), (15, 40), 0.25, (14_000,)),
    "gases": Kind(50, 90, 4, (3_000, 6_000, 12_000), (7, 25), 0.5, (20_000, 20_000, 20_000)),
    "forecourts": Kind(
        30, 100, 0, (8_000, 15_000), (8, 30), 0.6, (36_000, 36_000, 24_000), 3, compartments=6
    ),
    "feed": Kind(
        80, 80, 0, (6_000, 12_000), (12, 35), 0.4, (24_000, 24_000, 12_000), 2, True, 0, 2e-4
    ),
}


def invented(name: str, kind: Kind | None = None) -> Instance:
    kind, rng = kind or KINDS[name], np.random.default_rng(list(name.encode()))
    places = rng.uniform(0, kind.side, (kind.customers, 2))
    if kind.towns:
        near = places[rng.integers(kind.towns, size=kind.customers)]
        in_town = rng.random((kind.customers, 1)) < 0.7
        places = np.where(in_town, rng.normal(near, kind.side / 20), places)
    products, customers = [f"P{p + 1}" for p in range(kind.products)], []
    for number, (x, y) in enumerate(places.round(1).tolist(), 1):
        tanks = rng.choice(kind.tanks, kind.products)
        use = tanks / rng.uniform(*kind.lasts, kind.products)
        demand = rng.normal(use, DAILY_SPREAD * use, (DAYS, kind.products)).clip(0).round().T
        stock = rng.uniform(np.minimum(5 * use, tanks), tanks).round()
        record: dict[str, Any] = {"id": f"C{number}", "x": x, "y": y}
        for field, values in {"demand": demand, "initial_stock": stock, "tanks": tanks}.items():
            record[field] = dict(zip(products, values.tolist(), strict=True))
        if kind.shared_storage:
            record["storage"] = sum(record.pop("tanks").values())
        record["holding_cost"] = dict.fromkeys(products, kind.holding_cost)
        record["shortage_cost"] = dict.fromkeys(products, 1)
        customers.append(record | {"service_hours": kind.service_hours})
    truck = {"cost_per_distance": 1.2, "speed": 45, "max_hours": 9, "max_trips": 2}
    truck |= {"shift_cost": 200, "reload_hours": 0.5}
    weekends = [day for day in range(1, DAYS + 1) if day % 7 < 2]
    vehicles = [
        truck
        | {"id": f"T{number}", "capacity": size, "unavailable": weekends}
        | {"compartments": [size / (kind.compartments or 1)] * kind.compartments}
        for number, size in enumerate(kind.trucks, 1)
    ]
    return instance_of(
        name=name,
        periods=DAYS,
        first_day=FIRST_DAY,
        storage_rule="on_delivery",
        products=[{"id": each, "weight": 1} for each in products],
        supplier={"id": "Depot", "x": 0.4 * kind.side, "y": 0.5 * kind.side},
        vehicles=vehicles,
        customers=customers,
    )


def as_known(firm: Instance, days: int) -> Instance:
    """What the planner knows on the first day."""
    data: dict[str, Any] = firm.to_dict() | {"periods": days, "goes_on": True}
    for record in data["customers"]:
        use = {product: round(np.mean(each)) for product, each in record["demand"].items()}
        reserve = {product: RESERVE_DAYS * each for product, each in use.items()}
        demand = {product: [each] * days for product, each in use.items()}
        record |= {"demand": demand, "safety_stock": reserve, "shortage_cost": {}}
    for record in data["vehicles"]:
        off = [day for day in record["unavailable"] if day <= days]
        record |= {"unavailable": off, "weekly_pattern": "unavailable Sat Sun"}
    return Instance.from_dict(data)


def live_through(firm: Instance, asked: argparse.Namespace) -> tuple[str, bool, float]:
    data, known, planned_on = firm.arrays, as_known(firm, asked.days_ahead), 0
    search = partial(replan, time_limit=asked.seconds, seed=asked.seed, workers=1)
    plan = Plan(()) if asked.rule else solve(known, time_limit=asked.seconds, workers=1).plan
    stock, routes, short_mornings = data.initial_stock, [], 0
    for t in range(firm.periods):
        today = []
        if data.available[:, t].any():
            levels = {
                (site.id, product.id): stock[i, p]
                for i, site in enumerate(firm.customers)
                for p, product in enumerate(firm.products)
            }
            made = planned_deliveries(plan, t - planned_on)
            known, plan, _ = advance(known, plan, t - planned_on, levels, delivered=made)
            if asked.rule:
                plan = Plan(refill(known, stock, 1))
            else:
                result = search(known, plan, allow_shortage=True)
                known, plan = result.instance, result.plan
            planned_on, short_mornings = t, short_mornings + bool(known.least_shortage)
            today = [replace(route, period=t + 1) for route in plan.routes if route.period == 1]
        routes += today
        stock = step(stock, data.units_of(today), data.demand[:, t], True).closing
    driven = evaluate(firm, Plan(tuple(routes)))
    if not driven.valid:
        raise ValueError(f"{firm.name}: {driven.violations[0]}")
    room = np.minimum(data.storage, data.tanks @ data.weight)
    drops = driven.delivered @ data.weight
    cost = 1_000 * (driven.cost.total - driven.cost.shortage) / drops.sum()
    dry, fill = int((driven.unmet > 0).sum()), (stock @ data.weight).sum() / room.sum()
    line = (
        f"{firm.name:<12}{cost:>8.2f}  drops {(drops / room[:, None])[driven.visited].mean():.0%}"
        f"  stops {driven.visited.sum():>5,}  shifts {len(driven.shifts):>3}  dry {dry}"
        f"  short mornings {short_mornings}  ends {fill:.0%} full"
    )
    return line, dry <= MOST_DRY and not short_mornings and fill >= LEAST_FILL, cost


def what_if(firm: Instance, asked: argparse.Namespace) -> tuple[str, bool, float]:
    """The planner's reserve is so many days of use, so it grows with demand."""
    changed = (parse_scenario(each, firm).applied_to(firm).instance for each in CHANGES)
    lived = LIVED.get(firm.name) or [live_through(each, asked)[2] for each in (firm, *changed)]
    known = as_known(firm, asked.days_ahead)
    texts = (each.replace("demand=+30%", "demand=+30%; safety_stock=+30%") for each in CHANGES)
    effort = Effort.of(usual_seconds(known), seeds=asked.repeats)
    cases = solve_scenarios(
        known, [parse_scenario(each, known) for each in texts], effort, workers=1
    )
    outcomes = [case.outcome for case in cases]
    costs = [1_000 * each.figures.unit_cost if each.figures else np.nan for each in outcomes]
    said, seen = (100 * (np.array(each) / each[0] - 1) for each in (costs, lived))
    lines = [
        f"{firm.name:<12}{name:<13}{costs[n]:>7.2f}  reported {said[n]:+5.1f}%"
        f"  lived {seen[n]:+5.1f}%  off by {said[n] - seen[n]:+.1f}  {outcomes[n].status}"
        for n, name in enumerate(("base", *CHANGES))
    ]
    return "\n".join(lines), bool((abs(said - seen) <= MOST_POINTS).all()), costs[0]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("firms", nargs="*", default=list(KINDS))
    parser.add_argument("--rule", action="store_true")
    parser.add_argument("--what-if", action="store_true")
    parser.add_argument("--repeats", type=int, default=1, help="of each scenario")
    parser.add_argument("--days-ahead", type=int, default=7)
    parser.add_argument("--seconds", type=float, default=2.0, help="each morning")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--write", type=Path, help="only write the invented firms to this folder")
    asked = parser.parse_args()
    if asked.write:
        for name in KINDS:
            write_instance(asked.write / f"{name}.json", invented(name))
        return 0
    firms = [invented(name) if name in KINDS else read_instance(name) for name in asked.firms]
    met, measure = [], what_if if asked.what_if else live_through
    with ProcessPoolExecutor(asked.jobs) as pool:
        for line, on_target, _ in pool.map(partial(measure, asked=asked), firms):
            print(line, flush=True)
            met.append(on_target)
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())

"""Instances with the stock and fleet rules: known cases, and random mixes."""

import csv
from dataclasses import replace

import numpy as np

from mmirp_core import Instance, read_instance
from tests.support import ROOT, random_instance

RULES = ROOT / "tests" / "data" / "rules"
with (RULES / "expected.csv").open(newline="") as file:
    RULE_OPTIMA = {  # None where there is no plan
        row["instance"]: None if row["optimum"] == "no plan" else float(row["optimum"])
        for row in csv.DictReader(file)
    }
HOURS_OPTIMA = {"hours-orders": 383, "hours-cost": 761.5, "hours-break": 549, "hours-all": 781.25}


def rule_case(name):
    return read_instance(RULES / f"{name}.json")


def with_random_rules(seed, customers=None, periods=None, products=None, share=0.3):
    """A random instance in which each newer rule has that chance. Some have no plan."""
    data = random_instance(seed, customers, periods, products).to_dict()
    rng = np.random.default_rng([seed, 1])
    for add in (_tanks, _floors, _visits, _shortage, _depots, _trips, _clock, _access, _loads):
        if rng.random() < share:
            add(data, rng)
    if rng.random() < share:
        _roads(data, rng)
    if rng.random() < share:
        _leases(data, rng)
    return Instance.from_dict(data)


def going_on(seed, *shape, **named):
    return replace(with_random_rules(seed, *shape, **named), goes_on=True)


def with_random_hours(seed, *shape, **named):
    """Also with hourly costs, breaks, several spans and orders, which the exact method refuses."""
    data = with_random_rules(seed, *shape, **named).to_dict()
    rng = np.random.default_rng([seed, 2])
    for vehicle in data["vehicles"]:
        vehicle.setdefault("speed", 10)
    for add in (_wages, _breaks, _lunch_closures, _orders):
        if rng.random() < 0.6:
            add(data, rng)
    return Instance.from_dict(data | {"goes_on": True} if seed % 4 == 0 else data)


def _wages(data, rng):
    for vehicle in _some(data["vehicles"], rng):
        vehicle["cost_per_hour"] = int(rng.integers(1, 12))


def _breaks(data, rng):
    for vehicle in _some(data["vehicles"], rng):
        vehicle |= {
            "shift": [8, 19],
            "break": {"hours": 0.5, "window": [10, 10 + 2 * rng.random()]},
        }


def _lunch_closures(data, rng):
    for site in _some(data["customers"], rng):
        site["window"] = (
            np.sort(rng.choice(np.arange(7, 18), 4, replace=False)).reshape(2, 2).tolist()
        )


def _orders(data, rng):
    for site in _some(data["customers"], rng):
        orders, first = [], int(rng.integers(1, 3))
        while first <= data["periods"] + 1:
            by = first + int(rng.integers(3))
            wanted = {
                p["id"]: int(rng.integers(1, 9)) for p in data["products"] if rng.random() < 0.7
            }
            orders.append({"deliver": wanted or {"A": 3}, "from": first, "by": by})
            first = by + int(rng.integers(1, 3))
        for name in set(site) - {"id", "x", "y", "closed", "window", "vehicles", "service_hours"}:
            del site[name]
        site["orders"] = orders


def _some(records, rng):
    return [record for record in records if rng.random() < 0.6]


def _tanks(data, rng):
    for site in _some(data["customers"], rng):
        site["tanks"] = {p: int(rng.integers(22, 45)) for p in _some(site["demand"], rng)}


def _floors(data, rng):
    for site in _some(data["customers"], rng):
        site["safety_stock"] = {"A": rng.integers(0, 6, data["periods"]).tolist()}
        site["closing_stock"] = {p: int(rng.integers(8)) for p in _some(site["demand"], rng)}


def _visits(data, rng):
    for site in _some(data["customers"], rng):
        site["min_delivery"] = int(rng.integers(2, 14))
    for site in _some(data["customers"], rng):
        site["visit_every"] = int(rng.integers(2, 4))


def _shortage(data, rng):
    for site in _some(data["customers"], rng):
        site["shortage_cost"] = {p: round(rng.uniform(0, 3), 1) for p in _some(site["demand"], rng)}
        site["low_stock_cost"] = {p: round(rng.uniform(0, 1), 1) for p in site["shortage_cost"]}


def _depots(data, rng):
    yard = {"id": "Yard", "x": int(rng.integers(20)), "y": int(rng.integers(20))}
    if rng.random() < 0.5:
        made = rng.integers(4, 14, data["periods"]) * len(data["customers"])
        yard |= {"production": {"A": made.tolist()}, "holding_cost": {"A": 0.1}}
    data["depots"], data["vehicles"][-1]["depot"] = [yard], "Yard"
    if "distance_matrix" in data:
        data["distance_matrix"] = _matrix(data, rng, 20)


def _trips(data, rng):
    for vehicle in _some(data["vehicles"], rng):
        vehicle["capacity"] = round(0.7 * vehicle["capacity"], 1)
        vehicle["max_trips"] = int(rng.integers(2, 4))
        vehicle |= {"reload_hours": 0.5, "shift_cost": int(rng.integers(15))}


def _clock(data, rng):
    for vehicle in data["vehicles"]:
        vehicle |= {"speed": 10} | ({"shift": [6, 18]} if rng.random() < 0.6 else {})
    for site in _some(data["customers"], rng):
        opens = int(rng.integers(7, 13))
        site["window"] = [opens, opens + int(rng.integers(1, 5))]
    if rng.random() < 0.4:
        data["duration_matrix"] = _matrix(data, rng, 2)


def _access(data, rng):
    ids = [vehicle["id"] for vehicle in data["vehicles"]]
    for site in _some(data["customers"], rng):
        site["vehicles"] = _some(ids, rng) or ids[:1]


def _loads(data, rng):
    for product in data["products"]:
        product["volume"] = round(product.get("weight", 1) * rng.uniform(0.3, 1.7), 2)
    for vehicle in data["vehicles"]:
        if rng.random() < 0.4:
            vehicle["volume_capacity"] = vehicle["capacity"]
        if rng.random() < 0.6:
            shares = rng.dirichlet([4] * int(rng.integers(2, 5)))
            vehicle["compartments"] = np.ceil(1.2 * vehicle["capacity"] * shares).tolist()


def _leases(data, rng):
    data["supplier"]["standing_cost"] = int(rng.integers(5))
    for vehicle in _some(data["vehicles"], rng):
        vehicle |= {
            "standing_cost": int(rng.integers(9)),
            "max_distance": int(rng.integers(35, 70)),
        }


def _roads(data, rng):
    rows = data.get("distance_matrix") or _matrix(data, rng, 20)
    data["distance"] = "matrix"
    data["distance_matrix"] = [[None if rng.random() < 0.15 else d for d in row] for row in rows]


def _matrix(data, rng, longest):
    sites = 1 + len(data["customers"]) + len(data.get("depots", ()))
    return rng.uniform(longest / 20, longest, (sites, sites)).round(1).tolist()

import numpy as np
import pytest

from mmirp_core import Instance, Plan, Route, Stop, evaluate
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.completion import completed
from tests.rule_cases import RULE_OPTIMA, rule_case, with_random_rules
from tests.support import mill, two_mills

TWO_PRODUCTS = {"products": [{"id": "A", "volume": 2}, {"id": "B"}]}
BOTH = {"demand": {"A": [10, 10], "B": [7, 7]}}
TWO_VEHICLES = [{"id": "V1", "capacity": 100}, {"id": "Van", "capacity": 15}]
YARD = {"id": "Yard", "x": 1, "y": 1, "production": {"A": [12, 3]}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {
                "customer": {"tanks": {"A": 8}, "demand": {"A": [9, 12]}},
                "storage_rule": "on_delivery",
            },
            "Mill must hold 12 of A in period 2, for that period's demand, and its tank holds 8",
        ),
        (
            {"customer": {"tanks": {"A": 8}, "closing_stock": {"A": 9}}},
            "closing stock of A is 9 in period 2, and its tank holds 8",
        ),
        (
            {"customer": {"tanks": {"A": 8}, "safety_stock": {"A": [9, 0]}}},
            "safety stock of A is 9 in period 1",
        ),
        (
            {"customer": {"tanks": {"A": 8}, "closed": [2]}},
            "as it is closed then. So it must hold 10 of A in period 1",
        ),
        (
            {
                "customer": {
                    "tanks": {"A": 8},
                    "initial_stock": {"A": 30},
                    "shortage_cost": {"A": 1},
                }
            },
            "opening stock of A alone is 20",
        ),
        (
            {"customer": {"min_delivery": 120}},
            "its least delivery is 120 and the largest vehicle carries 100",
        ),
        (
            {"customer": {"min_delivery": 30, "tanks": {"A": 15}}},
            "needs by period 1. Lower the least delivery to 25 or less",
        ),
        (
            {"customer": {"min_delivery": 20, "storage": 10, "visit_every": 1}},
            "needs by period 2. Lower the least delivery to 15 or less, require fewer visits",
        ),
        (
            {"customer": {"visit_every": 1, "closed": [2]}},
            "every period, but gets no visit in period 2, as it is closed then",
        ),
        (
            {"customer": {"window": [6, 7]}, "vehicle": {"speed": 2, "shift": [6, 18]}},
            "its window ends at 07:00, and V1, which comes closest, cannot be there before 08:30",
        ),
        (
            {"customer": {"window": [17, 19]}, "vehicle": {"speed": 2, "shift": [6, 18]}},
            "cannot be back before 19:30, and that shift ends at 18:00",
        ),
        (
            {"distance": "matrix", "distance_matrix": [[0, 5], [None, 0]]},
            "no road leads there and back from the supplier",
        ),
        (
            {"vehicles": TWO_VEHICLES, "customer": {"vehicles": ["Van"], "demand": {"A": [20, 0]}}},
            "the largest vehicle that it allows carries 15",
        ),
        (
            {"vehicles": TWO_VEHICLES, "customers": two_mills([10, 10], vehicles=["Van"])},
            "whom only Van can serve need 20 and Van can have carried 15",
        ),
        (
            {**TWO_PRODUCTS, "customer": BOTH, "vehicle": {"compartments": [30, 6]}},
            "needs 10 of A and 7 of B in one visit in period 1. A compartment holds one product",
        ),
        (
            {**TWO_PRODUCTS, "vehicle": {"volume_capacity": 15}},
            "a volume of 20, and no vehicle that can bring it holds more than 15",
        ),
        (
            {**TWO_PRODUCTS, "customers": two_mills([9, 9]), "vehicle": {"volume_capacity": 30}},
            "need a volume of 36 and the fleet can have carried 30",
        ),
        (
            {"depots": [YARD], "vehicle": {"depot": "Yard"}},
            "need 20 of A and Yard, where the vehicles load, has had 15",
        ),
        (
            {
                "depots": [YARD],
                "vehicles": [TWO_VEHICLES[0] | {"depot": "Yard"}, TWO_VEHICLES[1]],
                "customers": [two_mills([10, 10], vehicles=["V1"])[0], two_mills([1, 1])[1]],
            },
            "whom only Yard can supply need 20 of A and Yard has had 15",
        ),
        (
            {
                "customers": two_mills([10, 10]),
                "vehicle": {"capacity": 10, "max_trips": 3, "speed": 5, "max_hours": 3},
            },
            "can have carried 10 on all the trips that fit into the shifts",
        ),
        (
            {"customers": two_mills([60, 80])},
            "at least 20 more by then. Over the whole horizon, the shortfall is at least 80",
        ),
        (
            {"vehicle": {"capacity": 8}},
            "2 more opening stock. Over the whole horizon, the shortfall is at least 4",
        ),
    ],
)
def test_the_cause_is_named(changes, words):
    assert words in " ".join(infeasibility_causes(mill(**changes)))


@pytest.mark.parametrize("name", RULE_OPTIMA)
def test_a_known_case_has_a_cause_just_if_it_has_no_plan(name):
    assert bool(infeasibility_causes(rule_case(name))) == (RULE_OPTIMA[name] is None)


def test_what_may_run_out_is_never_needed():
    customer = {"shortage_cost": {"A": 1}, "closed": [1], "tanks": {"A": 1}, "min_delivery": 500}
    assert infeasibility_causes(mill(customer=customer | {"closing_stock": {"A": 9}})) == []


def random_plan(instance, rng):
    routes = []
    for t in range(1, instance.periods + 1):
        trips = [(each.id, []) for each in instance.vehicles for _ in range(each.max_trips)]
        for site in (each for each in instance.customers if rng.random() < 0.7):
            units = {each.id: int(rng.integers(15)) for each in instance.products}
            trips[rng.integers(len(trips))][1].append(Stop(site.id, units))
        routes += [Route(t, vehicle, tuple(stops)) for vehicle, stops in trips if stops]
    return Plan(tuple(routes))


def fit_customer(site, i, data, seen, rng):
    """Tighten each of its limits to what the plan does."""
    names, visited = [each["id"] for each in data["products"]], seen.visited[i]
    weight = np.array([each.get("weight", 1) for each in data["products"]])
    held = (seen.filled if data.get("storage_rule") == "on_delivery" else seen.stock)[i]
    calls = [(trip, c) for trip in seen.trips for c in trip.calls if c.customer.id == site["id"]]
    periods = np.flatnonzero(visited)
    limits = {
        "tanks": dict(zip(names, held.max(axis=0).tolist(), strict=True)),
        "storage": float((held @ weight).max()),
        "safety_stock": dict(zip(names, seen.stock[i].clip(0).T.tolist(), strict=True)),
        "closed": (np.flatnonzero(~visited) + 1).tolist(),
        "must_visit": (periods + 1).tolist(),
        "visit_every": int(np.diff([-1, *periods, data["periods"]]).max()),
    }
    if calls:
        starts = [call.starts for _, call in calls]
        limits["window"] = [min(starts), max(starts)]
        limits["min_delivery"] = float((seen.delivered[i, visited] @ weight).min())
        limits["vehicles"] = sorted({trip.route.vehicle for trip, _ in calls})
    site |= {name: value for name, value in limits.items() if rng.random() < 0.7}


def fit_vehicle(vehicle, data, seen, rng):
    shifts = [shift for shift in seen.shifts if shift.vehicle == vehicle["id"]]
    if trips := [trip for shift in shifts for trip in shift.trips]:
        vehicle["capacity"] = max(trip.load for trip in trips) or 1
        vehicle["volume_capacity"] = max(trip.volume for trip in trips) or 1
        vehicle["max_hours"] = max(shift.hours for shift in shifts) or 1
        vehicle["shift"] = [0, max(trip.returns for trip in trips)]
        if rng.random() < 0.6:
            loads = [
                sorted(trip.loading.get(p["id"], 0) * p.get("weight", 1) for p in data["products"])
                for trip in trips
            ]
            vehicle["compartments"] = [float(size) or 1 for size in np.max(loads, axis=0)]


def fitted_to_a_plan(seed):
    """A random plan, and an instance with newer rules whose limits that plan only just keeps."""
    rng, data = np.random.default_rng(seed), with_random_rules(seed, share=0.5).to_dict()
    kept = [
        "id",
        "x",
        "y",
        "demand",
        "service_hours",
        "shortage_cost",
        "depot",
        "max_trips",
        "reload_hours",
        "capacity",
    ]
    for part in ("customers", "vehicles"):
        data[part] = [{name: each[name] for name in kept if name in each} for each in data[part]]
    data["vehicles"] = [each | {"speed": 10} for each in data["vehicles"]]
    if "distance_matrix" in data:
        data["distance_matrix"] = [[far or 0 for far in row] for row in data["distance_matrix"]]
    loose = Instance.from_dict(data)
    plan, names = random_plan(loose, rng), [each.id for each in loose.products]
    lowest = evaluate(loose, plan).stock.min(axis=1)
    for site, low in zip(data["customers"], lowest, strict=True):
        site["initial_stock"] = dict(zip(names, (-low).clip(0).tolist(), strict=True))
    seen = evaluate(Instance.from_dict(data), plan)
    for i, site in enumerate(data["customers"]):
        fit_customer(site, i, data, seen, rng)
    for vehicle in data["vehicles"]:
        fit_vehicle(vehicle, data, seen, rng)
    for d, depot in enumerate([data["supplier"], *data.get("depots", ())]):
        depot |= {"initial_stock": {}, "production": {p: [0] * loose.periods for p in names}}
        for trip in seen.trips:
            if loose.arrays.depot[loose.arrays.vehicle_index[trip.route.vehicle]] == d:
                for product, units in trip.loading.items():
                    depot["production"][product][trip.route.period - 1] += units
    instance = Instance.from_dict(data)
    return instance, completed(instance, plan)


def test_no_cause_is_claimed_where_a_valid_plan_is_known():
    valid = 0
    for seed in range(120):
        instance, plan = fitted_to_a_plan(seed)
        if evaluate(instance, plan).valid:
            assert infeasibility_causes(instance) == [], seed
            valid += 1
    assert valid > 90


@pytest.mark.parametrize(("safety", "shortfall"), [(0, 4), (3, 7)])
def test_a_shortfall_says_when_it_counts_more_than_demand(safety, shortfall):
    instance = mill(vehicle={"capacity": 8}, customer={"safety_stock": {"A": safety}})
    causes = infeasibility_causes(instance)
    assert [f"the shortfall is at least {shortfall}." in each for each in causes] == [True, True]
    assert {"counts safety and closing stock" in each for each in causes} == {bool(safety)}

"""The questions that planners ask most."""

from mmirp_core.cases.scenarios.changes import Change
from mmirp_core.cases.scenarios.fleet_edits import usual_vehicle
from mmirp_core.cases.scenarios.scenario import Scenario
from mmirp_core.model.causes.locks import impossible_locks
from mmirp_core.model.instance import Instance


def common_scenarios(instance: Instance) -> list[Scenario]:
    """Those that would change something. Their names hold none of the user's text."""
    data, rules = instance.arrays, instance.rules
    stored = any(customer.storage for customer in instance.customers)
    last_depot, working = instance.all_depots[-1].id, data.available.any(axis=1).sum()
    candidates = [
        ("Demand +20%", Change("demand", percent=20), data.outflow.any()),
        ("Demand −20%", Change("demand", percent=-20), data.outflow.any()),
        ("5 degrees colder", Change("colder", by=5), instance.weather),
        ("One truck fewer", Change("fleet", by=-1, choose=True), working > 1),
        ("One truck more", Change("fleet", by=1, choose=True), working),
        ("Distance cost +25%", Change("distance_cost", percent=25), data.cost_per_distance.any()),
        ("Hourly cost +10%", Change("cost_per_hour", percent=10), data.cost_per_hour.any()),
        ("Storage +50%", Change("storage", percent=50), stored),
        ("Tanks +50%", Change("tanks", percent=50), "tanks" in rules and not stored),
        ("One more trip each", Change("max_trips", by=1), True),
        ("Shifts 1 h longer", Change("shift_hours", by=1), rules & {"max_hours", "shift"}),
        ("Windows 2 h wider", Change("window_hours", by=2), "window" in rules),
        ("One depot fewer", Change("close_depot", depot=last_depot), instance.depots),
        ("No least delivery", Change("min_delivery", to=0), data.min_delivery.any()),
        ("No closing stock", Change("closing_stock", to=0), data.closing_stock.any()),
        (
            "Shortage cost doubled",
            Change("shortage_cost", percent=100),
            data.shortage_cost.any() and not instance.least_shortage,
        ),
    ]
    return [Scenario(name, (change,)) for name, change, fits in candidates if fits]


def lifting_locks(instance: Instance) -> list[Change]:
    """For one with no plan: the locks that cannot be kept, or else all."""
    clashes = impossible_locks(instance)
    each = [Change("lift_locks", vehicles=(name,), periods=(period,)) for period, name in clashes]
    return each or [Change("lift_locks")]


def electric_swap(instance: Instance) -> Scenario:
    """To start a form from: only the user knows its size, range and costs."""
    vehicle = {"id": "Electric", "co2_per_distance": 0}
    change = Change("replace_vehicles", vehicles=(usual_vehicle(instance),), vehicle=vehicle)
    return Scenario("An electric truck", (change,))

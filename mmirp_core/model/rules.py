"""Which rules an instance uses, so that nothing answers for a rule that it has never heard of.

A rule has the name of its field. Each method, bound and proof lists the rules that it supports.
Those lists are written out, so that a new field is in none of them until someone has thought.
"""

from collections.abc import Iterable

from mmirp_core.model.fields import FIELDS, InstanceFields

Rules = frozenset[str]


def rule_set(names: str) -> Rules:
    return frozenset(names.split())


BASIC = rule_set(
    "weight divisible initial_stock holding_cost production storage safety_stock closed must_visit "
    "service_hours fixed_cost cost_per_distance unavailable max_hours speed distance storage_rule "
    "distance_matrix standing_cost"
)
STOCK = rule_set(
    "tanks safety_stock_by_period closing_stock min_delivery visit_every shortage_cost "
    "low_stock_cost"
)
FLEET = rule_set(
    "depots max_trips shift_cost shift window duration_matrix missing_roads vehicles compartments "
    "volume_capacity max_distance"
)
HOURS = rule_set("cost_per_hour break several_spans orders")
ALL = BASIC | STOCK | FLEET | HOURS | {"locked"}
# For a planner: what a rule is called, and what may help a plan that breaks it.
PLAIN_NAMES = {
    "locked": "locked trips",
    "safety_stock_by_period": "safety stock by period",
    "closing_stock": "closing stock",
    "min_delivery": "least deliveries",
    "visit_every": "regular visits",
    "shortage_cost": "shortage",
    "low_stock_cost": "shortage",
    "depots": "further depots",
    "max_trips": "several trips a period",
    "shift_cost": "shift costs",
    "shift": "shift times",
    "window": "delivery windows",
    "duration_matrix": "driving times",
    "missing_roads": "missing roads",
    "vehicles": "allowed vehicles",
    "volume_capacity": "volume limits",
    "max_distance": "ranges",
    "cost_per_hour": "hourly costs",
    "break": "breaks",
    "several_spans": "windows of several spans",
}
REMEDIES = {
    "locked": "lift a lock",
    "capacity": "add vehicles or capacity",
    "volume_capacity": "add vehicles with more volume",
    "compartments": "add vehicles with more compartments",
    "one_trip": "allow a second trip",
    "max_trips": "allow more trips",
    "max_hours": "lengthen the shifts",
    "shift": "lengthen the shifts",
    "reload_hours": "shorten the reloading",
    "window": "widen the delivery windows",
    "vehicles": "let more vehicles call at those sites",
    "missing_roads": "add the missing roads",
    "storage": "add storage",
    "tanks": "add larger tanks",
    "safety_stock": "add opening stock",
    "closing_stock": "ask for less stock at the end",
    "min_delivery": "lower the least delivery",
    "visit_every": "allow longer between visits",
    "production": "give the depot more stock",
    "max_distance": "add vehicles with a longer range",
    "break": "widen the window for the break",
    "orders": "allow more days for the orders",
}
_LABELS = {
    "locked": "locked trips",
    "safety_stock_by_period": "safety_stock by period",
    "missing_roads": "missing roads (null in distance_matrix)",
    "several_spans": "window of several spans",
}


def rules_of(instance: InstanceFields) -> Rules:
    """The optional fields that some record states, and three ways of stating one."""
    used = set()
    for part, table in FIELDS.items():
        stated = instance.all_depots if part == "supplier" else getattr(instance, part, [instance])
        for name, info in table.items():
            optional = info.rule and not info.required
            if optional and any(
                getattr(record, info.attribute) != info.default for record in stated
            ):
                used.add(name)
    floors = (floor for each in instance.customers for floor in each.safety_stock.values())
    if any(isinstance(floor, tuple) for floor in floors):
        used.add("safety_stock_by_period")
    if any(None in row[:a] + row[a + 1 :] for a, row in enumerate(instance.distance_matrix or ())):
        used.add("missing_roads")
    if any(each.spans[1:] for each in instance.customers):
        used.add("several_spans")
    if not used & {"max_hours", "shift", "window", "cost_per_hour", "break"}:
        used.discard("duration_matrix")  # it only sets the clock on the run sheets
    return frozenset(used)


def named(rules: Iterable[str]) -> str:
    """For a sentence: "max_trips, tanks and window"."""
    names = [_LABELS.get(rule, rule) for rule in sorted(rules)]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))

"""Which rules an instance uses, so that nothing answers for a rule that it has never heard of.

A rule has the name of its field. Each method, bound and proof lists the rules that it supports.
Those lists are made of families, and a new field is in none until its entry names one.
"""

from collections.abc import Iterable

from mmirp_core.model.fields import FIELDS, TIMED, InstanceFields, fields_where
from mmirp_core.model.wording import joined

Rules = frozenset[str]


def rule_set(names: str) -> Rules:
    return frozenset(names.split())


def _family(name: str) -> Rules:
    return frozenset(fields_where(lambda info: info.family == name))


BASIC = _family("basic")
STOCK = _family("stock") | {"safety_stock_by_period"}
FLEET = _family("fleet") | {"missing_roads"}
ALL = BASIC | STOCK | FLEET | _family("hours") | _family("locks") | {"several_spans"}
_FIELDS = [info for table in FIELDS.values() for info in table.values()]
PLAIN_NAMES = {
    **{info.name: info.called or info.label.lower() for info in _FIELDS if info.family},
    "safety_stock_by_period": "safety stock by period",
    "missing_roads": "missing roads",
    "several_spans": "windows of several spans",
}
REMEDIES = {
    **{info.name: info.remedy for info in _FIELDS if info.remedy},
    "one_trip": "allow a second trip",
    "missing_roads": "add the missing roads",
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
    if used.isdisjoint(TIMED):
        used.discard("duration_matrix")  # it only sets the clock on the run sheets
    return frozenset(used)


def named(rules: Iterable[str]) -> str:
    """For a sentence: "max_trips, tanks and window"."""
    return joined([_LABELS.get(rule, rule) for rule in sorted(rules)])

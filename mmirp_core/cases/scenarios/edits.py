"""Each kind of change, carried out on an instance's JSON form. An edit may return a note."""

from collections.abc import Callable
from functools import partial

from mmirp_core.cases.scenarios import fleet_edits, order_edits, site_edits, stock_edits
from mmirp_core.cases.scenarios.edit import Edit, refuse_unknown
from mmirp_core.model.fields import FIELDS


def _number(what: str, name: str, edit: Edit) -> None:
    records, info = edit.chosen(what), FIELDS[what][name]
    if info.default is None:
        records = edit.adjustable(what, (name,), info.label.lower())
    edit.refuse_scaling_nothing(record.get(name, info.default) for record in records)
    for record in records:
        record[name] = edit.change.adjusted(record.get(name, info.default or 0))


def _add_periods(what: str, name: str, edit: Edit) -> None:
    periods = edit.periods()
    for record in edit.chosen(what):
        record[name] = sorted({*record.get(name, ()), *periods})


def _lift_locks(edit: Edit) -> None:
    """It may name a vehicle that an earlier change took away."""
    names, periods = edit.change.vehicles, edit.periods()
    locked = [{"id": trip.vehicle} for trip in edit.before.locked]
    refuse_unknown(names, [*edit.data["vehicles"], *locked], "vehicle")
    edit.data["locked"] = [
        trip
        for trip in edit.data.get("locked", ())
        if trip["period"] not in periods or (names and trip["vehicle"] not in names)
    ]


# These alter the distances.
SITE_EDITS: dict[str, Callable[[Edit], str | None]] = {
    "add_customer": site_edits.add_customer,
    "add_order": order_edits.add_order,
    "move_customer": site_edits.move_customer,
    "drop_customers": site_edits.drop_customers,
    "add_depot": site_edits.add_depot,
    "move_depot": site_edits.move_depot,
    "close_depot": site_edits.close_depot,
}
EDITS: dict[str, Callable[[Edit], str | None]] = {
    **SITE_EDITS,
    **{
        n: partial(_number, part, n)
        for part in FIELDS
        for n, f in FIELDS[part].items()
        if f.what_if
    },
    "vehicle_depot": site_edits.vehicle_depot,
    "demand": stock_edits.demand,
    "colder": stock_edits.colder,
    "holding_cost": stock_edits.holding_cost,
    "storage": stock_edits.storage,
    "tanks": stock_edits.tanks,
    "shortage_cost": stock_edits.shortage_cost,
    "visit_every": stock_edits.visit_every,
    "window_hours": stock_edits.window_hours,
    "safety_stock": stock_edits.floor,
    "closing_stock": stock_edits.floor,
    "close_periods": partial(_add_periods, "customers", "closed"),
    "fleet": fleet_edits.fleet,
    "remove_vehicles": fleet_edits.remove_vehicles,
    "add_vehicle": fleet_edits.add_vehicle,
    "replace_vehicles": fleet_edits.replace_vehicles,
    "depot_cost": fleet_edits.depot_cost,
    "capacity": fleet_edits.capacity,
    "shift_hours": fleet_edits.shift_hours,
    "fixed_cost": fleet_edits.cost_by_period,
    "shift_cost": fleet_edits.cost_by_period,
    "off_road": partial(_add_periods, "vehicles", "unavailable"),
    "lift_locks": _lift_locks,
    "max_trips": partial(_number, "vehicles", "max_trips"),
    "distance_cost": partial(_number, "vehicles", "cost_per_distance"),
    "break_hours": fleet_edits.break_hours,
    "co2_rate": partial(_number, "vehicles", "co2_per_distance"),
}

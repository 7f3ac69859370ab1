"""Changes to the vehicles, and to what they and the depots cost to keep."""

import copy
import itertools

from mmirp_core.cases.scenarios.edit import Edit, Record, listed, refuse_unknown
from mmirp_core.model import schema
from mmirp_core.model.daily import usual_break_window
from mmirp_core.model.errors import InputError
from mmirp_core.model.fields import FIELDS, Vehicle
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import check_counts
from mmirp_core.model.wording import amount, quoted


def counted_vehicles(edit: Edit) -> list[Record]:
    data, chosen = edit.before.arrays, edit.chosen("vehicles")
    group = [each for each in chosen if data.available[data.vehicle_index[each["id"]]].any()]
    if not group:
        raise InputError("those vehicles are off the road throughout, so there is none to count")
    return group


def fleet(edit: Edit) -> str | None:
    vehicles, group = edit.data["vehicles"], counted_vehicles(edit)
    idle = [each for each in edit.chosen("vehicles") if each not in group]
    notes = [f"Not counted, as off the road throughout: {listed(idle)}."] * bool(idle)
    wanted = round(edit.change.adjusted(len(group)))
    if wanted < 0:
        raise InputError(f"it removes {len(group) - wanted:,}, and there are only {len(group):,}")
    if gone := group[wanted:]:
        return " ".join([f"Without {listed(gone)}.", *_remove(edit, gone), *notes])
    extra, model = wanted - len(group), group[-1]
    check_counts(vehicles=len(vehicles) + extra)
    for name in _free_names(edit, "Extra", extra):
        _add(edit, model, {"id": name})
    return " ".join([f"With {extra:,} more like {model['id']}."] * bool(extra) + notes)


def usual_vehicle(instance: Instance) -> str:
    """The first of those that are on the road most."""
    return instance.vehicles[instance.arrays.available.sum(axis=1).argmax()].id


def add_vehicle(edit: Edit) -> str:
    """It always has a model: a bare vehicle would drive at all hours, and on every day off."""
    like, vehicles = edit.change.like or usual_vehicle(edit.before), edit.data["vehicles"]
    refuse_unknown([like], vehicles, "vehicle")
    fields = {"id": _free_names(edit, "Extra", 1)[0], **(edit.change.vehicle or {})}
    _add(edit, vehicles[edit.before.arrays.vehicle_index[like]], fields)
    return f"It is like {like}{_own_numbers(fields)}."


def replace_vehicles(edit: Edit) -> str:
    """Each new one is like the one that it replaces, but for what the change states."""
    old, fields = edit.chosen("vehicles"), edit.change.vehicle or {}
    name = schema.build(Vehicle, old[0] | {"id": "New"} | fields, {}, []).id
    names = [name] if len(old) == 1 and "id" in fields else _free_names(edit, name, len(old))
    emitted = any(vehicle.co2_per_distance for vehicle in edit.before.vehicles)
    for model, new in zip(old, names, strict=True):
        _add(edit, model, fields | {"id": new})
    _remove(edit, old)
    note = f"{'Each' if old[1:] else 'It'} is like the old one{_own_numbers(fields)}."
    unknown = " No vehicle has a CO₂ per distance so far, so no saving of CO₂ can be shown."
    return note + unknown * ("co2_per_distance" in fields and not emitted)


def _own_numbers(fields: Record) -> str:
    stated = [
        f"{info.label} {amount(value) if isinstance(value, int | float) else quoted(value)}"
        for name, value in fields.items()
        if name != "id" and (info := FIELDS["vehicles"].get(name))
    ]
    return f", but for: {', '.join(stated)}" * bool(stated)


def _free_names(edit: Edit, stem: str, count: int) -> list[str]:
    names, taken = (f"{stem} {n}" for n in itertools.count(1)), edit.before.arrays.vehicle_index
    return list(itertools.islice((name for name in names if name not in taken), count))


def _add(edit: Edit, model: Record, fields: Record) -> None:
    """A vehicle like `model`, which may call wherever that one may."""
    schema.build(Vehicle, model | fields, {}, [])  # so that a bad value is named before it is used
    if fields["id"] in edit.before.arrays.vehicle_index:
        raise InputError(f"there is a vehicle {quoted(fields['id'])} already; give it another name")
    new = copy.deepcopy(model) | {"driver": ""}
    if "capacity" in fields:
        _resize(new, fields["capacity"])
    edit.data["vehicles"].append(new | copy.deepcopy(fields))
    for customer in edit.data["customers"]:
        if model["id"] in customer.get("vehicles", ()):
            customer["vehicles"].append(fields["id"])


def remove_vehicles(edit: Edit) -> str:
    return " ".join(_remove(edit, edit.chosen("vehicles")))


def _remove(edit: Edit, vehicles: list[Record]) -> list[str]:
    """A customer that loses its last allowed vehicle does not thereby allow all."""
    edit.remove("vehicles", vehicles)
    gone, stranded = {vehicle["id"] for vehicle in vehicles}, []
    for customer in edit.data["customers"]:
        if customer.get("vehicles"):
            customer["vehicles"] = [name for name in customer["vehicles"] if name not in gone]
            stranded += [customer] * (not customer["vehicles"])
    return [f"No vehicle that is left may call at {listed(stranded)}."] * bool(stranded)


def capacity(edit: Edit) -> str | None:
    divided = [_resize(v, edit.change.adjusted(v["capacity"])) for v in edit.chosen("vehicles")]
    return "Compartments and volume change in proportion." if any(divided) else None


def _resize(vehicle: Record, new: float) -> bool:
    """Returns whether it has compartments or a volume, which change in proportion."""
    old, vehicle["capacity"] = vehicle["capacity"], new
    if divided := new > 0 and ("compartments" in vehicle or "volume_capacity" in vehicle):
        sizes, volume = vehicle.get("compartments", ()), vehicle.get("volume_capacity")
        vehicle["compartments"] = [float(f"{size * new / old:.15g}") for size in sizes]
        vehicle["volume_capacity"] = volume and float(f"{volume * new / old:.15g}")
    return divided


def depot_cost(edit: Edit) -> None:
    depot = edit.depots()[edit.depot_number()]
    edit.refuse_scaling_nothing([depot.get("standing_cost")])
    depot["standing_cost"] = edit.change.adjusted(depot.get("standing_cost", 0))


def cost_by_period(edit: Edit) -> None:
    field = edit.change.change
    data, periods, vehicles = edit.before.arrays, edit.periods(), edit.chosen("vehicles")
    rows = [getattr(data, field)[data.vehicle_index[each["id"]]].tolist() for each in vehicles]
    edit.refuse_scaling_nothing(row[t - 1] for row in rows for t in periods)
    for vehicle, row in zip(vehicles, rows, strict=True):
        for t in periods:
            row[t - 1] = edit.change.adjusted(row[t - 1])
        vehicle[field] = row if len(set(row)) > 1 else row[0]


def break_hours(edit: Edit) -> None:
    for vehicle in edit.adjustable("vehicles", ("break",), "break"):
        old = vehicle.get("break") or {"window": usual_break_window(vehicle.get("shift"))}
        hours = edit.change.adjusted(old.get("hours", 0))
        vehicle["break"] = old | {"hours": hours} if hours > 0 else None


def shift_hours(edit: Edit) -> None:
    """Both limits move: the most hours, and the end of the shift."""
    change = edit.change
    for vehicle in edit.adjustable("vehicles", ("max_hours", "shift"), "limit on hours"):
        if "shift" in vehicle:
            starts, ends = vehicle["shift"]
            if (hours := change.adjusted(ends - starts)) < 0:
                raise InputError(f"the shift of {vehicle['id']} is only {amount(ends - starts)} h")
            if change.to is not None and "max_hours" in vehicle:
                hours = max(hours, ends - starts)  # it may still choose when to work them
            vehicle["shift"] = [starts, round(starts + hours, 9)]
        if "max_hours" in vehicle or "shift" not in vehicle:
            vehicle["max_hours"] = change.adjusted(vehicle.get("max_hours", 0))

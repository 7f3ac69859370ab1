"""Changes to the vehicles."""

import copy
import itertools

from mmirp_core.cases.scenarios.edit import Edit, Record, listed
from mmirp_core.model.errors import InputError
from mmirp_core.model.limits import check_counts
from mmirp_core.model.wording import amount


def fleet(edit: Edit) -> str | None:
    vehicles, data = edit.data["vehicles"], edit.before.arrays
    chosen = edit.chosen("vehicles")
    group = [each for each in chosen if data.available[data.vehicle_index[each["id"]]].any()]
    if not group:
        raise InputError("those vehicles are off the road throughout, so there is none to count")
    idle = [each for each in chosen if each not in group]
    notes = [f"Not counted, as off the road throughout: {listed(idle)}."] * bool(idle)
    wanted = round(edit.change.adjusted(len(group)))
    if wanted < 0:
        raise InputError(f"it removes {len(group) - wanted:,}, and there are only {len(group):,}")
    if gone := group[wanted:]:
        return " ".join([f"Without {listed(gone)}.", *_remove(edit, gone), *notes])
    extra, model = wanted - len(group), group[-1]
    check_counts(vehicles=len(vehicles) + extra)
    free = (name for n in itertools.count(1) if (name := f"Extra {n}") not in data.vehicle_index)
    names = list(itertools.islice(free, extra))
    vehicles += [copy.deepcopy(model) | {"id": name} for name in names]
    for customer in edit.data["customers"]:
        if model["id"] in customer.get("vehicles", ()):
            customer["vehicles"] += names
    return " ".join([f"With {extra:,} more like {model['id']}."] * bool(extra) + notes)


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
    note = None
    for vehicle in edit.chosen("vehicles"):
        old = vehicle["capacity"]
        vehicle["capacity"] = new = edit.change.adjusted(old)
        if new and ("compartments" in vehicle or "volume_capacity" in vehicle):
            note = "Compartments and volume change in proportion."
            sizes, volume = vehicle.get("compartments", ()), vehicle.get("volume_capacity")
            vehicle["compartments"] = [float(f"{size * new / old:.15g}") for size in sizes]
            vehicle["volume_capacity"] = volume and float(f"{volume * new / old:.15g}")
    return note


def cost_by_period(edit: Edit) -> None:
    field = edit.change.change
    data, periods, vehicles = edit.before.arrays, edit.periods(), edit.chosen("vehicles")
    rows = [getattr(data, field)[data.vehicle_index[each["id"]]].tolist() for each in vehicles]
    edit.refuse_scaling_nothing(row[t - 1] for row in rows for t in periods)
    for vehicle, row in zip(vehicles, rows, strict=True):
        for t in periods:
            row[t - 1] = edit.change.adjusted(row[t - 1])
        vehicle[field] = row if len(set(row)) > 1 else row[0]


def shift_hours(edit: Edit) -> None:
    """Both limits move: the most hours, and the end of the shift."""
    change = edit.change
    if change.to is None:
        vehicles = edit.having("vehicles", ("max_hours", "shift"), "limit on hours")
    else:
        vehicles = edit.chosen("vehicles")
    for vehicle in vehicles:
        if "shift" in vehicle:
            starts, ends = vehicle["shift"]
            if (hours := change.adjusted(ends - starts)) < 0:
                raise InputError(f"the shift of {vehicle['id']} is only {amount(ends - starts)} h")
            if change.to is not None and "max_hours" in vehicle:
                hours = max(hours, ends - starts)  # it may still choose when to work them
            vehicle["shift"] = [starts, round(starts + hours, 9)]
        if "max_hours" in vehicle or "shift" not in vehicle:
            vehicle["max_hours"] = change.adjusted(vehicle.get("max_hours", 0))

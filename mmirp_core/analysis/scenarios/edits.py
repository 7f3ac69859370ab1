"""Each kind of change, carried out on an instance's JSON form. An edit may return a note."""

import copy
import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mmirp_core.analysis.scenarios.changes import MOST_NAMED, Change
from mmirp_core.analysis.scenarios.rounding import whole_units
from mmirp_core.model.arrays import Floats
from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import size_faults
from mmirp_core.model.wording import amount, nearest, quoted

Record = dict[str, Any]


@dataclass(frozen=True)
class Edit:
    change: Change
    before: Instance
    data: Record  # `before` in its JSON form, to be changed in place

    def chosen(self, what: str) -> list[Record]:
        """The vehicles, customers or products that the change names, or else all."""
        names, records = getattr(self.change, what), self.data[what]
        _refuse_unknown(names, records, what[:-1])
        return [record for record in records if not names or record["id"] in names]

    def periods(self) -> list[int]:
        """Counted from 1."""
        last = self.before.periods
        if outside := [t for t in self.change.periods if not 1 <= t <= last]:
            raise InputError(f"period {outside[0]} is outside 1 to {last}")
        return sorted(set(self.change.periods)) or list(range(1, last + 1))

    def refuse_scaling_nothing(self, values: Iterable[float | None], state: str = "0") -> None:
        if self.change.percent is not None and not any(values):
            advice = "" if self.change.change == "demand" else "; set it to an amount instead"
            raise InputError(f"it is {state} there, so a percentage changes nothing{advice}")

    def scaled(self, product: str, units: Floats) -> tuple[Floats, bool]:
        """`units` after the change, and whether they had to be rounded."""
        data = self.before.arrays
        exact = np.vectorize(self.change.adjusted, otypes=[float])(units)
        if data.divisible[data.product_index[product]] or (units % 1).any():
            return exact, False
        return whole_units(exact), bool((exact % 1).any())

    def remove(self, what: str, records: list[Record]) -> None:
        gone = {record["id"] for record in records}
        if len(gone) == len(self.data[what]):
            raise InputError(f"it would leave no {what}")
        self.data[what] = [record for record in self.data[what] if record["id"] not in gone]


def _refuse_unknown(names: Iterable[str], records: list[Record], noun: str) -> None:
    known = dict.fromkeys(record["id"] for record in records)
    if unknown := [name for name in names if name not in known]:
        raise InputError(
            Fault(f"there is no {noun} {quoted(n)}; the nearest is {quoted(nearest(n, known))}")
            for n in unknown
        )


def _rounding_note(before: float, after: float) -> str:
    return f"Rounded to whole units, keeping totals: {amount(before)} becomes {amount(after)}."


def _demand(edit: Edit) -> str | None:
    customers, columns = edit.chosen("customers"), [t - 1 for t in edit.periods()]
    before, after, rounded = 0.0, 0.0, False
    for product in (record["id"] for record in edit.chosen("products")):
        if buyers := [customer for customer in customers if product in customer["demand"]]:
            table = np.array([customer["demand"][product] for customer in buyers], dtype=float)
            before += table[:, columns].sum()
            table[:, columns], inexact = edit.scaled(product, table[:, columns])
            after, rounded = after + table[:, columns].sum(), rounded or inexact
            for customer, row in zip(buyers, table.tolist(), strict=True):
                customer["demand"][product] = row
    edit.refuse_scaling_nothing([before])
    return _rounding_note(before, after) if rounded else None


def _safety_stock(edit: Edit) -> str | None:
    customers, before, after, rounded = edit.chosen("customers"), 0.0, 0.0, False
    for product in (record["id"] for record in edit.chosen("products")):
        # An amount for everyone does not give a customer a product that it never uses.
        holders = [
            c.setdefault("safety_stock", {})
            for c in customers
            if any(c["demand"].get(product, ())) or product in c.get("safety_stock", ())
        ]
        old = np.array([held.get(product, 0) for held in holders], dtype=float)[:, None]
        if edit.change.to is None:
            new, inexact = edit.scaled(product, old)
        else:
            new, inexact = np.full(old.shape, edit.change.to), False
        before, after, rounded = before + old.sum(), after + new.sum(), rounded or inexact
        for held, units in zip(holders, new[:, 0].tolist(), strict=True):
            held[product] = units
    edit.refuse_scaling_nothing([before])
    return _rounding_note(before, after) if rounded else None


def _holding_cost(edit: Edit) -> None:
    sites, products = edit.chosen("customers"), [p["id"] for p in edit.chosen("products")]
    if edit.change.percent is not None and not edit.change.customers:
        sites.append(edit.data["supplier"])
    costs = [site.setdefault("holding_cost", {}) for site in sites]
    edit.refuse_scaling_nothing(cost.get(product) for cost in costs for product in products)
    for cost, product in itertools.product(costs, products):
        if product in cost or edit.change.to:
            cost[product] = edit.change.adjusted(cost.get(product, 0))


def _storage(edit: Edit) -> None:
    customers = edit.chosen("customers")
    edit.refuse_scaling_nothing((c.get("storage") for c in customers), "unlimited or 0")
    for customer in customers:
        if "storage" in customer or edit.change.to is not None:
            customer["storage"] = edit.change.adjusted(customer.get("storage", 0))


def _vehicle_field(name: str, default: float) -> Callable[[Edit], None]:
    def change_it(edit: Edit) -> None:
        vehicles = edit.chosen("vehicles")
        edit.refuse_scaling_nothing(vehicle.get(name, default) for vehicle in vehicles)
        for vehicle in vehicles:
            vehicle[name] = edit.change.adjusted(vehicle.get(name, default))

    return change_it


def _fixed_cost(edit: Edit) -> None:
    data, periods, vehicles = edit.before.arrays, edit.periods(), edit.chosen("vehicles")
    rows = [data.fixed_cost[data.vehicle_index[vehicle["id"]]].tolist() for vehicle in vehicles]
    edit.refuse_scaling_nothing(row[t - 1] for row in rows for t in periods)
    for vehicle, row in zip(vehicles, rows, strict=True):
        for t in periods:
            row[t - 1] = edit.change.adjusted(row[t - 1])
        vehicle["fixed_cost"] = row if len(set(row)) > 1 else row[0]


def _fleet(edit: Edit) -> str | None:
    group, fleet = edit.chosen("vehicles"), edit.data["vehicles"]
    wanted = round(edit.change.adjusted(len(group)))
    if wanted < 0:
        raise InputError(f"it removes {len(group) - wanted:,}, and there are only {len(group):,}")
    if gone := group[wanted:]:
        edit.remove("vehicles", gone)
        more = f" and {len(gone) - MOST_NAMED:,} more" * (len(gone) > MOST_NAMED)
        return f"Without {', '.join(vehicle['id'] for vehicle in gone[:MOST_NAMED])}{more}."
    extra = wanted - len(group)
    if too_many := size_faults(0, 0, 0, len(fleet) + extra):
        raise InputError(too_many)
    taken = edit.before.arrays.vehicle_index
    free = (name for n in itertools.count(1) if (name := f"Extra {n}") not in taken)
    fleet += [copy.deepcopy(group[-1]) | {"id": name} for name in itertools.islice(free, extra)]
    return f"With {extra:,} more like {group[-1]['id']}." if extra else None


def _remove_vehicles(edit: Edit) -> None:
    edit.remove("vehicles", edit.chosen("vehicles"))


def _add_periods(what: str, name: str) -> Callable[[Edit], None]:
    def add_them(edit: Edit) -> None:
        periods = edit.periods()
        for record in edit.chosen(what):
            record[name] = sorted({*record.get(name, ()), *periods})

    return add_them


def _drop_customers(edit: Edit) -> None:
    edit.remove("customers", edit.chosen("customers"))
    if matrix := edit.data.get("distance_matrix"):
        index = edit.before.arrays.customer_index
        kept = [0, *(index[customer["id"]] + 1 for customer in edit.data["customers"])]
        edit.data["distance_matrix"] = np.array(matrix)[np.ix_(kept, kept)].tolist()


def _add_customer(edit: Edit) -> str | None:
    change, customers = edit.change, edit.data["customers"]
    index = edit.before.arrays.customer_index
    new = copy.deepcopy(change.customer or {})
    if change.like:
        _refuse_unknown([change.like], customers, "customer")
        model = customers[index[change.like]]
        new = {name: copy.deepcopy(value) for name, value in model.items() if name != "id"} | new
    sites, note = len(customers) + 1, None
    customers.append(new)
    out, back = list(change.distances_out), list(change.distances_in)
    if (matrix := edit.data.get("distance_matrix")) is None:
        if out or back:
            raise InputError("distances are for an instance with a matrix; give its coordinates")
        return None
    if not (out or back):
        if not change.like:
            raise InputError(
                'this instance has a distance matrix, so give "distances_out": to the supplier, '
                'then to each customer. Or give "like", a customer at the same place'
            )
        site = index[change.like] + 1
        out = edit.before.arrays.distance[site].tolist()
        back = edit.before.arrays.distance[:, site].tolist()
        note = f"It has the distances of {change.like}."
    for name, given in (("distances_out", out), ("distances_in", back)):
        if given and len(given) != sites:
            problem = (
                f"needs {sites} values (the supplier, then the customers) and has {len(given)}"
            )
            raise InputError([Fault(problem, name)])
    for row, distance in zip(matrix, back or out, strict=True):
        row.append(distance)
    matrix.append([*(out or back), 0])
    return note


EDITS: dict[str, Callable[[Edit], str | None]] = {
    "demand": _demand,
    "fleet": _fleet,
    "remove_vehicles": _remove_vehicles,
    "capacity": _vehicle_field("capacity", 0),
    "off_road": _add_periods("vehicles", "unavailable"),
    "fixed_cost": _fixed_cost,
    "distance_cost": _vehicle_field("cost_per_distance", 1),
    "holding_cost": _holding_cost,
    "storage": _storage,
    "safety_stock": _safety_stock,
    "add_customer": _add_customer,
    "drop_customers": _drop_customers,
    "close_periods": _add_periods("customers", "closed"),
    "co2_rate": _vehicle_field("co2_per_distance", 0),
}

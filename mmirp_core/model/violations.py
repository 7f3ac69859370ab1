"""The evaluator's checks: each rule that a plan breaks, where, and by how much."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mmirp_core.model.arrays import Flags, Floats, Ints
from mmirp_core.model.field_table import Unit
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.stock import StockStep
from mmirp_core.model.trips import Trip
from mmirp_core.model.wording import amount


@dataclass(frozen=True)
class Violation:
    rule: str  # the instance's field that is broken, such as "capacity" or "safety_stock"
    period: int
    message: str
    size: float = 1.0  # by how much, in `unit`; with no unit, how often
    unit: Unit = ""
    subject: str = ""  # the id of the customer, vehicle or depot

    def __str__(self) -> str:
        return f"period {self.period}: {self.message}"


def trip_violations(instance: Instance, trips: tuple[Trip, ...]) -> Iterator[Violation]:
    departures = Counter((trip.route.period, trip.route.vehicle) for trip in trips)
    for (period, name), count in departures.items():
        if count > 1:
            message = f"{name} makes {count} trips, and may make one"
            yield Violation("one_trip", period, message, count - 1, "", name)
    for trip in trips:
        period, name = trip.route.period, trip.route.vehicle
        vehicle = instance.vehicles[instance.arrays.vehicle_index[name]]
        if period in vehicle.unavailable:
            message = f"{name} makes a trip but is unavailable"
            yield Violation("unavailable", period, message, subject=name)
        if (over := trip.load - vehicle.capacity) > TOLERANCE:
            message = f"{name} carries {amount(trip.load)} and holds {amount(vehicle.capacity)}"
            yield Violation("capacity", period, message, over, "weight", name)
        hours, most = trip.hours or 0, vehicle.max_hours or np.inf
        if hours > most + TOLERANCE:
            message = f"{name} takes {amount(hours)} h of a {amount(most)} h shift"
            yield Violation("max_hours", period, message, hours - most, "hours", name)


def visit_violations(instance: Instance, visits: Ints, delivered: Floats) -> Iterator[Violation]:
    data, customers = instance.arrays, instance.customers
    for rule, broken, problem in (
        ("one_visit", visits > 1, "is visited more than once"),
        ("closed", data.closed & (visits > 0), "is visited while closed"),
        ("must_visit", data.must_visit & (visits == 0), "must be visited and is not"),
    ):
        for i, t in _cells(broken):
            yield Violation(rule, t + 1, f"{customers[i].id} {problem}", subject=customers[i].id)
    for i, t, p in _cells((abs(delivered - delivered.round()) > TOLERANCE) & ~data.divisible):
        units = f"{amount(delivered[i, t, p])} of {instance.products[p].id}"
        message = f"{customers[i].id} gets {units}, which comes in whole units"
        yield Violation("divisible", t + 1, message, subject=customers[i].id)


def stock_violations(
    instance: Instance, stock: StockStep, at_supplier: Floats
) -> Iterator[Violation]:
    data, customers, products = instance.arrays, instance.customers, instance.products
    for i, t, p in _cells(stock.closing < data.safety_stock[:, None] - TOLERANCE):
        name, floor = customers[i].id, data.safety_stock[i, p]
        short = float(floor - stock.closing[i, t, p])
        message = f"{name} is {amount(short)} short of {products[p].id}"
        message += f", counting its safety stock of {amount(floor)}" if floor else ""
        yield Violation("safety_stock", t + 1, message, short * products[p].weight, "weight", name)
    stored = stock.measured(data) @ data.weight
    for i, t in _cells(stored > data.storage[:, None] + TOLERANCE):
        name, over = customers[i].id, float(stored[i, t] - data.storage[i])
        message = f"{name} stores {amount(stored[i, t])} and has room for {amount(data.storage[i])}"
        yield Violation("storage", t + 1, message, over, "weight", name)
    for t, p in _cells(at_supplier < -TOLERANCE):
        name, short = instance.supplier.id, float(-at_supplier[t, p])
        message = f"the supplier is {amount(short)} short of {products[p].id}"
        yield Violation("production", t + 1, message, short * products[p].weight, "weight", name)


def _cells(broken: Flags) -> list[list[int]]:
    cells: list[list[int]] = np.argwhere(broken).tolist()
    return cells

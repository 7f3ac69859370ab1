"""The evaluator's checks: each rule that a plan breaks, where, and by how much."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mmirp_core.model.amounts import distance_text, units_text, volume_text, weight_text
from mmirp_core.model.arrays import Flags, Floats, Ints
from mmirp_core.model.field_table import Unit
from mmirp_core.model.fields import Vehicle
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.orders import met_orders, missed_orders, order_text, weight_of
from mmirp_core.model.periods import period_span
from mmirp_core.model.plan import Plan, Route, by_shift
from mmirp_core.model.stock import StockStep
from mmirp_core.model.trips import Shift, Trip
from mmirp_core.model.wording import amount, clock_time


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

    def worded(self, instance: Instance) -> str:
        """With the period as the instance names it."""
        return f"{period_span(instance, self.period - 1)}: {self.message}"


_Found = Iterator[tuple[str, str, float, Unit]]  # rule, message, size and its unit


def shift_violations(instance: Instance, shift: Shift) -> Iterator[Violation]:
    vehicle = instance.vehicles[instance.arrays.vehicle_index[shift.vehicle]]
    found = list(_shift_faults(instance, vehicle, shift))
    for trip in shift.trips:
        name = f"{vehicle.id}'s trip {trip.number}" if vehicle.max_trips > 1 else vehicle.id
        found += [*_load_faults(instance, vehicle, trip, name), *_road_faults(trip, name)]
    for rule, message, size, unit in found:
        yield Violation(rule, shift.period, message, size, unit, vehicle.id)


def _shift_faults(instance: Instance, vehicle: Vehicle, shift: Shift) -> _Found:
    name, count, most = vehicle.id, len(shift.trips), vehicle.max_trips
    if count > most:
        rule, allowed = ("one_trip", "one") if most == 1 else ("max_trips", str(most))
        yield rule, f"{name} makes {count} trips, and may make {allowed}", count - most, ""
    if shift.period in vehicle.unavailable:
        yield "unavailable", f"{name} makes a trip but is unavailable", 1, ""
    hours, longest = shift.hours or 0, vehicle.max_hours or np.inf
    if hours > longest + TOLERANCE:
        taken = np.ceil(100 * hours - TOLERANCE) / 100  # up, so that it stays above the limit
        message = f"{name} takes {amount(taken)} h of a {amount(longest)} h shift"
        yield "max_hours", message, hours - longest, "hours"
    driven, most_driven = sum(trip.distance for trip in shift.trips), vehicle.max_distance or np.inf
    if driven > most_driven + TOLERANCE:
        message = (
            f"{name} drives {distance_text(instance, driven)}, "
            f"and its range is {distance_text(instance, most_driven)}"
        )
        yield "max_distance", message, driven - most_driven, "distance"
    back = shift.trips[-1].returns or 0
    yield from _break_faults(vehicle, shift)
    if vehicle.shift and back > (ends := vehicle.shift[1]) + TOLERANCE:
        message = (
            f"{name} is back at {clock_time(back, up=True)}, "
            f"and its shift ends at {clock_time(ends)}"
        )
        yield "shift", message, back - ends, "hours"


def _break_faults(vehicle: Vehicle, shift: Shift) -> _Found:
    name, taken = vehicle.id, [call.rest for t in shift.trips for call in t.calls if call.rest]
    if not vehicle.break_:
        if any(stop.break_ for trip in shift.trips for stop in trip.route.stops):
            yield "break", f"{name} takes a break, and the instance gives it none", 1, ""
        return
    (first, last), back = vehicle.break_.window, shift.trips[-1].returns or 0
    if len(taken) > 1:
        yield "break", f"{name} takes {len(taken)} breaks, and may take one", len(taken) - 1, ""
    elif taken and (late := taken[0][0] - last) > TOLERANCE:
        message = (
            f"{name} starts its break at {clock_time(taken[0][0], up=True)}, "
            f"and must start it by {clock_time(last)}"
        )
        yield "break", message, late, "hours"
    elif not taken and shift.trips[0].departs < first - TOLERANCE and back > last + TOLERANCE:
        message = f"{name} works from before {clock_time(first)} to after {clock_time(last)}"
        yield "break", f"{message} with no break", vehicle.break_.hours, "hours"


def _load_faults(instance: Instance, vehicle: Vehicle, trip: Trip, name: str) -> _Found:
    if (over := trip.load - vehicle.capacity) > TOLERANCE:
        message = (
            f"{name} carries {weight_text(instance, trip.load)} and holds "
            f"{weight_text(instance, vehicle.capacity)}"
        )
        yield "capacity", message, over, "weight"
    if (over := trip.volume - (room := vehicle.volume_capacity or np.inf)) > TOLERANCE:
        message = (
            f"{name} carries a volume of {volume_text(instance, trip.volume)} and holds "
            f"{volume_text(instance, room)}"
        )
        yield "volume_capacity", message, over, "volume"
    sizes, held = vehicle.compartments, trip.route.compartments
    if sizes and len(held) != len(sizes):
        message = f"{name} must say what each of its {len(sizes)} compartments holds"
        yield "compartments", message, trip.load, "weight"
    elif sizes:
        for product in instance.products:
            load = trip.loading.get(product.id, 0) * product.weight
            room = sum(size for size, each in zip(sizes, held, strict=True) if each == product.id)
            if load > room + TOLERANCE:
                message = (
                    f"{name} carries {weight_text(instance, load)} of {product.id}, "
                    f"whose compartments hold {weight_text(instance, room)}"
                )
                yield "compartments", message, load - room, "weight"


def _road_faults(trip: Trip, name: str) -> _Found:
    if (early := trip.ready - trip.departs) > TOLERANCE:
        message = (
            f"{name} leaves at {clock_time(trip.departs)}, "
            f"and is not ready until {clock_time(trip.ready, up=True)}"
        )
        yield "shift" if trip.number == 1 else "reload_hours", message, early, "hours"
    for start, end in trip.missing_roads:
        yield "missing_roads", f"{name} drives from {start} to {end}, where there is no road", 1, ""
    for call in trip.calls:
        site, arrival = call.customer, call.arrival or 0
        if site.vehicles is not None and trip.route.vehicle not in site.vehicles:
            yield "vehicles", f"{trip.route.vehicle} may not call at {site.id}", 1, ""
        if site.spans and arrival > (closes := site.spans[-1][1]) + TOLERANCE:
            message = (
                f"{name} reaches {site.id} at {clock_time(arrival, up=True)}, "
                f"and its window ends at {clock_time(closes)}"
            )
            yield "window", message, arrival - closes, "hours"


def lock_violations(instance: Instance, plan: Plan) -> Iterator[Violation]:
    made = by_shift(plan.routes) if instance.locked else {}
    for (period, name), locked in by_shift(instance.locked).items():
        trips = made.get((period, name), ())
        if trips != locked and not (len(trips) == len(locked) and all(map(_keeps, trips, locked))):
            message = f"{name}'s locked trip is {'changed' if trips else 'not made'}"
            yield Violation("locked", period, message, subject=name)


def _keeps(trip: Route, locked: Route) -> bool:
    """Its times may differ."""
    return (
        [stop.customer for stop in trip.stops] == [stop.customer for stop in locked.stops]
        and locked.compartments in ((), trip.compartments)
        and all(
            abs(one.deliver.get(product, 0) - other.deliver.get(product, 0)) <= TOLERANCE
            for one, other in zip(trip.stops, locked.stops, strict=True)
            for product in one.deliver | other.deliver
        )
    )


def visit_violations(instance: Instance, visits: Ints, delivered: Floats) -> Iterator[Violation]:
    data, customers = instance.arrays, instance.customers
    for rule, broken, problem in (
        ("one_visit", visits > 1, "is visited more than once"),
        ("closed", data.closed & (visits > 0), "is visited while closed"),
        ("must_visit", data.must_visit & (visits == 0), "must be visited and is not"),
    ):
        for i, t in _cells(broken):
            yield Violation(rule, t + 1, f"{customers[i].id} {problem}", subject=customers[i].id)
    periods = np.arange(instance.periods)
    waited = periods - np.maximum.accumulate(np.where(visits > 0, periods, -1), axis=1)
    for i, t in _cells(waited == data.visit_every[:, None]):
        span = "this period" if waited[i, t] == 1 else f"{waited[i, t]} periods"
        message = f"{customers[i].id} has had no visit in {span}"
        yield Violation("visit_every", t + 1, message, subject=customers[i].id)
    lacking = data.min_delivery[:, None] - delivered @ data.weight
    for i, t in _cells((visits > 0) & (lacking > TOLERANCE)):
        name, least = customers[i].id, data.min_delivery[i]
        message = (
            f"{name} gets {weight_text(instance, least - lacking[i, t])}, "
            f"and its least delivery is {weight_text(instance, least)}"
        )
        yield Violation("min_delivery", t + 1, message, float(lacking[i, t]), "weight", name)
    for i, t, p in _cells((abs(delivered - delivered.round()) > TOLERANCE) & ~data.divisible):
        units = f"{units_text(instance, p, delivered[i, t, p])} of {instance.products[p].id}"
        message = f"{customers[i].id} gets {units}, which comes in whole units"
        yield Violation("divisible", t + 1, message, subject=customers[i].id)


def order_violations(instance: Instance, visits: Ints, delivered: Floats) -> Iterator[Violation]:
    data = instance.arrays
    for i in np.flatnonzero(data.will_call).tolist():
        name, missed = instance.customers[i].id, missed_orders(instance, i, delivered)
        with_an_order = {period for _, period in met_orders(instance, i, delivered)}
        for period in sorted({*(np.flatnonzero(visits[i]) + 1).tolist()} - with_an_order):
            yield Violation("orders", period, f"{name} gets what it did not order", subject=name)
        for order in () if data.may_run_out[i].any() else missed:
            message = f"{name} does not get its order of {order_text(instance, order)}"
            yield Violation("orders", order.by, message, weight_of(instance, order), "weight", name)


def stock_violations(
    instance: Instance, stock: StockStep, at_depots: Floats
) -> Iterator[Violation]:
    data, customers, products = instance.arrays, instance.customers, instance.products
    low = (stock.closing < data.floor - TOLERANCE) & ~data.may_run_out[:, None]
    for i, t, p in _cells(low):
        name, floor = customers[i].id, data.floor[i, t, p]
        rule = "closing_stock" if floor > data.safety_stock[i, t, p] else "safety_stock"
        short = float(floor - stock.closing[i, t, p])
        message = f"{name} is {units_text(instance, p, short)} short of {products[p].id}"
        message += (
            f", counting its {rule.replace('_', ' ')} of {units_text(instance, p, floor)}"
            if floor
            else ""
        )
        yield Violation(rule, t + 1, message, short * products[p].weight, "weight", name)
    for i, t, p in _cells(stock.measured(data) > data.tanks[:, None] + TOLERANCE):
        name, held, tank = customers[i].id, stock.measured(data)[i, t, p], data.tanks[i, p]
        message = (
            f"{name} has {units_text(instance, p, held)} of {products[p].id} in a tank of "
            f"{units_text(instance, p, tank)}"
        )
        yield Violation(
            "tanks", t + 1, message, float(held - tank) * products[p].weight, "weight", name
        )
    stored = stock.measured(data) @ data.weight
    for i, t in _cells(stored > data.storage[:, None] + TOLERANCE):
        name, over = customers[i].id, float(stored[i, t] - data.storage[i])
        message = (
            f"{name} stores {weight_text(instance, stored[i, t])} and has room for "
            f"{weight_text(instance, data.storage[i])}"
        )
        yield Violation("storage", t + 1, message, over, "weight", name)
    for d, t, p in _cells(at_depots < -TOLERANCE):
        name, short = instance.all_depots[d].id, float(-at_depots[d, t, p])
        who = name if instance.depots else "the supplier"
        message = f"{who} is {units_text(instance, p, short)} short of {products[p].id}"
        yield Violation("production", t + 1, message, short * products[p].weight, "weight", name)


def _cells(broken: Flags) -> list[list[int]]:
    cells: list[list[int]] = np.argwhere(broken).tolist()
    return cells

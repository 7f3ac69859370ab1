"""A plan as tables."""

from collections.abc import Callable

import numpy as np

from mmirp_core.formats.exports.rows import Rows, filled_columns
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.gap import verdict
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_labels, period_titles
from mmirp_core.model.schema import whole
from mmirp_core.model.trips import Call, Trip, TripKey


def plan_sheets(
    instance: Instance, evaluation: Evaluation, lower_bound: float | None = None
) -> dict[str, Rows]:
    tables = {
        "Trips": trip_rows,
        "Stops": stop_rows,
        "Loading": loading_rows,
        "Deliveries": delivery_rows,
        "Stock": stock_rows,
    }
    summary = {"Summary": summary_rows(instance, evaluation, lower_bound)}
    return summary | {name: rows(instance, evaluation) for name, rows in tables.items()}


def has_second_trips(evaluation: Evaluation) -> bool:
    return any(trip.number > 1 for trip in evaluation.trips)


def trip_names(evaluation: Evaluation) -> dict[TripKey, str]:
    """The vehicle, and the trip's number where it makes several in the period."""
    keys = {trip.key for trip in evaluation.trips}
    return {
        key: f"{key.vehicle}, trip {key.number}" if key._replace(number=2) in keys else key.vehicle
        for key in keys
    }


def distance_unit(instance: Instance) -> str:
    """To follow a heading. Other distances are in the user's own unit."""
    return " (km)" if instance.distance == "great_circle" else ""


def summary_rows(
    instance: Instance, evaluation: Evaluation, lower_bound: float | None = None
) -> Rows:
    cost, trips = evaluation.cost, evaluation.trips
    figures = {
        "Total cost": cost.total,
        "Fleet cost": cost.fixed,
        "Transport cost": cost.transport,
        "Holding cost": cost.holding,
        "Trips": len(trips),
        "Stops": sum(len(trip.route.stops) for trip in trips),
        "Delivered (weight)": sum(trip.load for trip in trips),
        f"Distance{distance_unit(instance)}": sum(trip.distance for trip in trips),
    }
    if co2 := sum(trip.co2 for trip in trips):
        figures["CO₂"] = co2
    titles = period_titles(instance)
    rows: Rows = [
        ["Plan for", instance.name],
        ["Status", "Valid" if evaluation.valid else "NOT valid"],
        ["From", titles[0]],
        ["To", titles[-1]],
        *([name, _measure(value)] for name, value in figures.items()),
    ]
    if lower_bound is not None:
        rows.append(["Lower bound on cost", _measure(lower_bound)])
        rows.append(["This plan is", verdict(lower_bound, cost.total)])
    return rows


def trip_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    def cells(trip: Trip) -> Rows:
        capacity = instance.vehicles[instance.arrays.vehicle_index[trip.route.vehicle]].capacity
        cost = trip.fixed_cost + trip.transport_cost
        measures = 100 * trip.load / capacity, trip.distance, trip.hours, trip.co2 or None, cost
        return [[len(trip.calls), _quantity(trip.load), *map(_measure, measures)]]

    heading = ["Stops", "Load (weight)", "Full (%)", f"Distance{distance_unit(instance)}"]
    return _by_trip(instance, evaluation, [*heading, "Hours", "CO₂", "Cost"], cells)


def stop_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    """Every stop in driving order."""
    products = [product.id for product in instance.products]

    def cells(call: Call) -> list[object]:
        amounts = *(call.deliver.get(p, 0) for p in products), call.weight, call.on_board
        site, measures = call.customer, map(_measure, (call.leg, call.arrival))
        return [call.number, site.id, *map(_quantity, amounts), *measures, site.lat, site.lon]

    heading = ["Stop", "Customer", *(f"{p} (units)" for p in products)]
    heading += ["Weight", "Left on board", f"Leg distance{distance_unit(instance)}"]
    heading += ["Arrival (h after leaving)", "Latitude", "Longitude"]
    return _by_trip(instance, evaluation, heading, lambda trip: list(map(cells, trip.calls)))


def loading_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    """What goes on the vehicle before each trip."""
    weight = {product.id: product.weight for product in instance.products}

    def cells(trip: Trip) -> Rows:
        return [[p, _quantity(q), _quantity(q * weight[p])] for p, q in trip.loading.items()]

    return _by_trip(instance, evaluation, ["Product", "Units", "Weight"], cells)


def delivery_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    """Units by customer, product and period. A cell is empty where there is no visit."""
    rows: Rows = [["Customer", "Product (units delivered)", *period_titles(instance), "Total"]]
    for i, p in _stocked(instance, evaluation):
        units, visits = evaluation.delivered[i, :, p], evaluation.visited[i]
        cells = [_quantity(q) if visit else None for q, visit in zip(units, visits, strict=True)]
        names = instance.customers[i].id, instance.products[p].id
        rows.append([*names, *cells, _quantity(units.sum())])
    return rows


def stock_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    """Units left at the end of each period."""
    data = instance.arrays
    heading = ["Customer", "Product (closing stock in units)", "Safety stock", "Opening stock"]
    rows: Rows = [[*heading, *period_titles(instance)]]
    for i, p in _stocked(instance, evaluation):
        levels = data.safety_stock[i, p], data.initial_stock[i, p], *evaluation.stock[i, :, p]
        rows.append([instance.customers[i].id, instance.products[p].id, *map(_quantity, levels)])
    return rows


def _stocked(instance: Instance, evaluation: Evaluation) -> list[list[int]]:
    """The pairs of customer and product that have anything to show."""
    shown = instance.arrays.demand.any(axis=1) | evaluation.stock.any(axis=1)
    pairs: list[list[int]] = np.argwhere(shown).tolist()
    return pairs


def _by_trip(
    instance: Instance, evaluation: Evaluation, heading: list[str], cells: Callable[[Trip], Rows]
) -> Rows:
    """Each trip's rows, after the columns that say which trip it is. Empty columns are left out."""
    periods = period_labels(instance) if instance.period_labels else range(1, instance.periods + 1)
    which = ["Period", "Vehicle", "Trip"] if has_second_trips(evaluation) else ["Period", "Vehicle"]
    heading, rows = which + heading, []
    for trip in evaluation.trips:
        key = [periods[trip.route.period - 1], trip.route.vehicle, trip.number][: len(which)]
        rows += [key + row for row in cells(trip)]
    return filled_columns([heading, *rows])


def _quantity(value: float) -> object:
    """Exact, but for float dust: someone will load this much."""
    return whole(round(float(value), 9))


def _measure(value: float | None) -> object:
    if value is None:
        return None
    return whole(round(float(value), 2) if value >= 1 else float(f"{value:.3g}"))

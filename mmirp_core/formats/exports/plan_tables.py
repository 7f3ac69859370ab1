"""A plan as tables, each a list of rows under a heading row. None is an empty cell."""

from collections.abc import Sequence

import numpy as np

from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.gap import verdict
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_labels, period_titles
from mmirp_core.model.schema import whole

Rows = list[list[object]]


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
    periods, data = _period_cells(instance), instance.arrays
    heading = ["Period", "Vehicle", "Stops", "Load (weight)", "Full (%)"]
    heading += [f"Distance{distance_unit(instance)}", "Hours", "CO₂", "Cost"]
    rows: Rows = [
        [
            periods[trip.route.period - 1],
            trip.route.vehicle,
            len(trip.route.stops),
            _quantity(trip.load),
            _measure(100 * trip.load / data.capacity[data.vehicle_index[trip.route.vehicle]]),
            _measure(trip.distance),
            _measure(trip.hours),
            _measure(trip.co2 or None),
            _measure(trip.fixed_cost + trip.transport_cost),
        ]
        for trip in evaluation.trips
    ]
    return _without_empty_columns(heading, rows)


def stop_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    """Every stop in driving order."""
    periods, products = _period_cells(instance), [product.id for product in instance.products]
    heading = ["Period", "Vehicle", "Stop", "Customer", *(f"{p} (units)" for p in products)]
    heading += ["Weight", "Left on board", f"Leg distance{distance_unit(instance)}"]
    heading += ["Arrival (h after leaving)", "Latitude", "Longitude"]
    rows: Rows = [
        [
            periods[trip.route.period - 1],
            trip.route.vehicle,
            call.number,
            call.customer.id,
            *(_quantity(call.deliver.get(p, 0)) for p in products),
            _quantity(call.weight),
            _quantity(call.on_board),
            _measure(call.leg),
            _measure(call.arrival),
            call.customer.lat,
            call.customer.lon,
        ]
        for trip in evaluation.trips
        for call in trip.calls
    ]
    return _without_empty_columns(heading, rows)


def loading_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    """What goes on the vehicle before each trip."""
    periods, data = _period_cells(instance), instance.arrays
    rows: Rows = [["Period", "Vehicle", "Product", "Units", "Weight"]]
    for trip in evaluation.trips:
        which = [periods[trip.route.period - 1], trip.route.vehicle]
        for product, units in trip.loading.items():
            weight = units * data.weight[data.product_index[product]]
            rows.append([*which, product, _quantity(units), _quantity(weight)])
    return rows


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


def _period_cells(instance: Instance) -> Sequence[object]:
    return period_labels(instance) if instance.period_labels else range(1, instance.periods + 1)


def _quantity(value: float) -> object:
    """Exact, but for float dust: someone will load this much."""
    return whole(round(float(value), 9))


def _measure(value: float | None) -> object:
    if value is None:
        return None
    return whole(round(float(value), 2) if value >= 1 else float(f"{value:.3g}"))


def _without_empty_columns(heading: list[str], rows: Rows) -> Rows:
    kept = [c for c in range(len(heading)) if not rows or any(row[c] is not None for row in rows)]
    return [[heading[c] for c in kept], *([row[c] for c in kept] for row in rows)]

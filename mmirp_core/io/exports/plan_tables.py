"""A plan as tables."""

from collections.abc import Callable

from mmirp_core.io.exports import stock_tables
from mmirp_core.io.exports.road_lines import kind_of_distances
from mmirp_core.io.exports.rows import Rows, exact, filled_columns, rounded
from mmirp_core.io.exports.trip_facts import (
    break_time,
    compartment_loads,
    departure,
    has_clock,
    hours_cost,
    opening_hours,
    vehicle_of,
    wait_before,
    waiting_hours,
)
from mmirp_core.io.labels import COST_PARTS
from mmirp_core.model.amounts import distance_name
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.fields import FIELDS, UNIT_NAMES
from mmirp_core.model.gap import verdict
from mmirp_core.model.given_up import given_up
from mmirp_core.model.instance import Instance
from mmirp_core.model.miles import is_in_km, shown_distance
from mmirp_core.model.periods import are_named, period_labels, period_titles
from mmirp_core.model.shortage import shown_cost
from mmirp_core.model.trips import Call, Trip, TripKey
from mmirp_core.model.wording import clock_time

EXACT_DEPARTURE = "Exact departure (h)"  # Depart is to the minute, which could miss a window
_ONLY_WHERE_USED = (
    *("Depot", "Depart", "Back", "Volume", "Waiting (h)", "Reloading before (h)", "Arrival"),
    *("Done at", "Window", "Driver", "Break", "Hours cost", EXACT_DEPARTURE),
)


def plan_sheets(
    instance: Instance, evaluation: Evaluation, lower_bound: float | None = None
) -> dict[str, Rows]:
    tables = {
        "Trips": trip_rows,
        "Stops": stop_rows,
        "Loading": loading_rows,
        **({"Compartments": compartment_rows} if "compartments" in instance.rules else {}),
        "Deliveries": stock_tables.delivery_rows,
        "Stock": stock_tables.stock_rows,
    }
    if "orders" in instance.rules:
        tables["Orders"] = stock_tables.order_rows
    if instance.depots and instance.arrays.depot_limited.any():
        tables["Depot stock"] = stock_tables.depot_stock_rows
    summary = {"Summary": summary_rows(instance, evaluation, lower_bound) + unit_rows(instance)}
    summary |= stock_tables.given_up_sheets(instance, evaluation)
    return summary | {name: rows(instance, evaluation) for name, rows in tables.items()}


def unit_rows(instance: Instance) -> Rows:
    """They stand apart, as programs find the columns by their headings."""
    names = {FIELDS["instance"][name].label: getattr(instance, name) for name in UNIT_NAMES}
    names["Unit of distance"] = instance.distance_unit and distance_name(instance)
    names["Unit of CO₂"] *= any(vehicle.co2_per_distance for vehicle in instance.vehicles)
    names |= {f"Unit of {product.id}": product.counted_in for product in instance.products}
    return [[label, name] for label, name in names.items() if name]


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
    """To follow a heading."""
    return f" ({distance_name(instance)})" if is_in_km(instance) else ""


def summary_rows(
    instance: Instance, evaluation: Evaluation, lower_bound: float | None = None
) -> Rows:
    cost, trips = shown_cost(instance, evaluation), evaluation.trips
    far = sum(trip.distance for trip in trips)
    figures = {
        "Total cost": cost.total,
        **{f"{COST_PARTS[part]} cost": value for part, value in cost.parts.items()},
        "Trips": len(trips),
        "Stops": sum(len(trip.route.stops) for trip in trips),
        "Delivered (weight)": sum(trip.load for trip in trips),
        f"Distance{distance_unit(instance)}": shown_distance(instance, far),
    }
    if (later := evaluation.with_later.later) is not None:
        figures["Added to later cost"] = later
    if co2 := sum(trip.co2 for trip in trips):
        figures["CO₂"] = co2
    short = given_up(instance, evaluation)
    lacking = {
        "Not met (weight)": short.unmet_weight if short.run_out or short.missed_orders else 0,
        "Orders not met": len(short.missed_orders),
        "Customers below safety stock": len(short.low),
        "Rules not kept": len(short.dropped),
    }
    figures |= {name: value for name, value in lacking.items() if value}
    titles = period_titles(instance)
    rows: Rows = [
        ["Plan for", instance.title],
        ["Status", short.status if evaluation.valid else "NOT valid"],
        ["From", titles[0]],
        ["To", titles[-1]],
        *([name, rounded(value)] for name, value in figures.items()),
    ]
    if kind := kind_of_distances(instance):
        rows.append(["Distances", kind])
    if lower_bound is not None and not instance.least_shortage:
        rows.append(["Lower bound on cost", rounded(lower_bound)])
        rows.append(["This plan is", verdict(lower_bound, cost.total, instance.goes_on)])
    return rows


def trip_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    data, clocked = instance.arrays, has_clock(instance, evaluation)

    def cells(trip: Trip) -> Rows:
        k = data.vehicle_index[trip.route.vehicle]
        measures = {
            "Full (%)": 100 * trip.load / data.payload[k],
            "Volume": trip.volume if "volume_capacity" in instance.rules else None,
            "Distance": shown_distance(instance, trip.distance),
            "Hours": trip.hours,
            "Waiting": waiting_hours(trip) or None,
            "Reloading": data.reload_hours[k] * (trip.number > 1) or None,
            "CO₂": trip.co2 or None,
            "Cost": trip.fixed_cost + trip.transport_cost,
            "Hours cost": hours_cost(instance, trip) or None,
        }
        when = _clock(departure(trip), clocked), _clock(trip.returns, clocked)
        who = instance.vehicles[k].driver or None, trip.depot if instance.depots else None
        figures = len(trip.calls), exact(trip.load), *map(rounded, measures.values())
        return [[*who, *when, break_time(trip.calls) or None, *figures]]

    heading = ["Driver", "Depot", "Depart", "Back", "Break", "Stops", "Load (weight)", "Full (%)"]
    heading += ["Volume", f"Distance{distance_unit(instance)}", "Hours", "Waiting (h)"]
    heading += ["Reloading before (h)", "CO₂", "Cost", "Hours cost"]
    return _by_trip(instance, evaluation, heading, cells)


def stop_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    """Every stop in driving order. A trip's first row has its departure and its compartments."""
    products, details = [product.id for product in instance.products], detail_titles(instance)
    clocked = has_clock(instance, evaluation)
    compartments = range(max(len(vehicle.compartments) for vehicle in instance.vehicles))

    def row(trip: Trip, call: Call) -> list[object]:
        site, first = call.customer, call.number == 1
        held = dict(enumerate(trip.route.compartments if first else ()))
        amounts = *(call.deliver.get(p, 0) for p in products), call.weight, call.on_board
        return [
            trip.depot if instance.depots else None,
            _clock(departure(trip), clocked and first),
            *(call.number, site.id, *map(exact, amounts)),
            rounded(shown_distance(instance, call.leg)),
            None if clocked else rounded(call.arrival),
            _clock(call.arrival, clocked),
            rounded(wait_before(call) or None),
            _clock(call.leaves, clocked),
            break_time([call]) or None,
            opening_hours(instance, site.window) or None,
            vehicle_of(instance, trip).driver or None,
            *map(held.get, compartments),
            *map(site.details.get, details),
            *(site.lat, site.lon, trip.route.depart if first else None),
        ]

    heading = ["Depot", "Depart", "Stop", "Customer", *(f"{p} (units)" for p in products)]
    heading += ["Weight", "Left on board", f"Leg distance{distance_unit(instance)}"]
    heading += ["Arrival (h after leaving)", "Arrival", "Waiting (h)", "Done at", "Break"]
    heading += ["Window", "Driver"]
    heading += [*(f"Compartment {n + 1}" for n in compartments), *details.values()]
    heading += ["Latitude", "Longitude", EXACT_DEPARTURE]
    return _by_trip(
        instance, evaluation, heading, lambda trip: [row(trip, call) for call in trip.calls]
    )


def marked_stop_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    """For a file that has no summary to say that the plan is short."""
    heading, *rows = stop_rows(instance, evaluation)
    if short := given_up(instance, evaluation):
        return [[*heading, "Plan status"], *([*row, short.status] for row in rows)]
    return [heading, *rows]


def detail_titles(instance: Instance) -> dict[str, str]:
    """A column for each heading of the customers' details, which no other column can be called."""
    return {name: f"Site: {name}" for each in instance.customers for name in each.details}


def loading_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    """What goes on the vehicle before each trip."""
    weight = {product.id: product.weight for product in instance.products}

    def cells(trip: Trip) -> Rows:
        return [[p, exact(q), exact(q * weight[p])] for p, q in trip.loading.items()]

    return _by_trip(instance, evaluation, ["Product", "Units", "Weight"], cells)


def compartment_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    def cells(trip: Trip) -> Rows:
        return [
            [each.number, exact(each.size), each.product, exact(each.units), exact(each.weight)]
            for each in compartment_loads(instance, trip)
        ]

    heading = ["Compartment", "Size (weight)", "Product", "Units", "Weight"]
    return _by_trip(instance, evaluation, heading, cells)


def _by_trip(
    instance: Instance, evaluation: Evaluation, heading: list[str], cells: Callable[[Trip], Rows]
) -> Rows:
    """Each trip's rows, after the columns that say which trip it is. Empty columns are left out."""
    periods = period_labels(instance) if are_named(instance) else range(1, instance.periods + 1)
    which = ["Period", "Vehicle", "Trip"] if has_second_trips(evaluation) else ["Period", "Vehicle"]
    heading, rows = which + heading, []
    for trip in evaluation.trips:
        key = [periods[trip.route.period - 1], trip.route.vehicle, trip.number][: len(which)]
        rows += [key + row for row in cells(trip)]
    return filled_columns([heading, *rows], but=() if rows else _ONLY_WHERE_USED)


def _clock(hours: float | None, shown: bool) -> str | None:
    return clock_time(hours) if shown and hours is not None else None

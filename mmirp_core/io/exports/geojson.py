"""A plan as GeoJSON (RFC 7946): a point for each site and a line for each trip."""

import itertools
import json
import math
from typing import Any

import numpy as np

from mmirp_core.io.exports.plan_tables import has_second_trips, trip_names
from mmirp_core.io.exports.road_lines import (
    CREDIT,
    CREDIT_URL,
    NO_ROADS,
    RoadLines,
    is_by_road,
)
from mmirp_core.io.exports.trip_facts import (
    break_time,
    compartment_loads,
    follows_roads,
    has_clock,
    opening_hours,
    trip_legs,
    vehicle_of,
    wait_before,
)
from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.fields import Site
from mmirp_core.model.given_up import given_up, lost_units
from mmirp_core.model.instance import Instance
from mmirp_core.model.miles import km_per_unit, shown_distance
from mmirp_core.model.periods import period_titles
from mmirp_core.model.trips import Call, Trip
from mmirp_core.model.wording import clock_time, quoted

Position = tuple[float, float]  # longitude, latitude
Feature = dict[str, Any]


def check_fits_geojson(instance: Instance) -> None:
    for site in instance.sites:
        _position(site)


def plan_geojson(instance: Instance, evaluation: Evaluation, roads: RoadLines = NO_ROADS) -> bytes:
    sites = [_point(instance.supplier, kind="supplier")]
    short, lost = given_up(instance, evaluation), lost_units(instance, evaluation)
    for i, customer in enumerate(instance.customers):
        weight = float(evaluation.delivered[i].sum(axis=0) @ instance.arrays.weight)
        visits = int(evaluation.visited[i].sum())
        facts: dict[str, object] = {"visits": visits, "delivered_weight": weight}
        if short.low:
            facts["below_safety_stock"] = customer.id in short.low
        if short.run_out or short.missed_orders:
            facts["unmet_weight"] = float(lost[i].sum(axis=0) @ instance.arrays.weight)
        if customer.window:
            facts["window"] = opening_hours(instance, customer.window)
        if customer.details:
            facts["details"] = customer.details
        sites.append(_point(customer, kind="customer", **facts))
    sites += [_point(depot, kind="depot") for depot in instance.depots]
    titles, names = period_titles(instance), trip_names(evaluation)
    numbered, clocked = has_second_trips(evaluation), has_clock(instance, evaluation)
    places, trips = np.array([_position(site) for site in instance.sites]), []
    for trip in evaluation.trips:
        legs = trip_legs(instance, trip.route, places, roads)
        lines = _cut_at_date_line(np.vstack([legs[0][0], *(leg[1:] for leg in legs)]).tolist())
        title = titles[trip.route.period - 1]
        about = _about(instance, trip, title, names[trip.key], numbered, clocked)
        if is_by_road(instance):  # on each trip too, as mapping programs drop the file's own notes
            about |= {"follows_roads": follows_roads(instance, trip.route, roads), "credit": CREDIT}
        if short:
            about["plan_status"] = short.status
        shape = ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
        trips.append(_feature(shape[0], shape[1], about))
    collection = {"type": "FeatureCollection", "name": instance.title, "features": sites + trips}
    if is_by_road(instance):
        collection["attribution"] = f"Roads {CREDIT}, {CREDIT_URL}"
    return (json.dumps(collection, ensure_ascii=False, allow_nan=False) + "\n").encode()


def _position(site: Site) -> Position:
    if site.lat is None or site.lon is None:
        raise InputError(
            f"GeoJSON needs latitude and longitude for every site; {quoted(site.id)} has none"
        )
    return site.lon, site.lat


def _feature(shape: str, coordinates: object, properties: dict[str, object]) -> Feature:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _point(site: Site, **properties: object) -> Feature:
    return _feature("Point", _position(site), {"name": site.id, **properties})


def _about(
    instance: Instance, trip: Trip, period: str, name: str, numbered: bool, clocked: bool
) -> dict[str, object]:
    properties: dict[str, object] = {
        "name": f"{period}, {name}",
        "kind": "trip",
        "period": trip.route.period,
        "period_label": period,
        "vehicle": trip.route.vehicle,
        **({"trip": trip.number} if numbered else {}),
        "load_weight": trip.load,
        "distance": shown_distance(instance, trip.distance),
        **({"distance_unit": "miles"} if km_per_unit(instance) != 1 else {}),
        "hours": trip.hours,
        "cost": trip.fixed_cost + trip.transport_cost,
        "load": trip.loading,
        "stops": [_stop(call, clocked) for call in trip.calls],
    }
    if instance.depots:
        properties["depot"] = trip.depot
    if clocked and trip.returns is not None:
        properties |= {"depart": clock_time(trip.departs), "back": clock_time(trip.returns)}
    if trip.number > 1:
        properties["reload_hours"] = vehicle_of(instance, trip).reload_hours
    if driver := vehicle_of(instance, trip).driver:
        properties["driver"] = driver
    if loads := compartment_loads(instance, trip):
        properties["compartments"] = [load._asdict() for load in loads]
    return properties


def _stop(call: Call, clocked: bool) -> dict[str, object]:
    stop: dict[str, object] = {"customer": call.customer.id, "deliver": call.deliver}
    if clocked and call.arrival is not None:
        stop |= {"arrival": clock_time(call.arrival), "waiting_hours": wait_before(call)}
    return stop | ({"break": break_time([call])} if call.rest else {})


def _cut_at_date_line(path: list[Position]) -> list[list[Position]]:
    """Uncut, a short hop across it would be drawn the long way round the world."""
    lines = [[path[0]]]
    for (lon, lat), (next_lon, next_lat) in itertools.pairwise(path):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            width = next_lon + 2 * edge - lon
            crossing = lat + (next_lat - lat) * ((edge - lon) / width if width else 0)
            lines[-1].append((edge, crossing))
            lines.append([(-edge, crossing)])
        lines[-1].append((next_lon, next_lat))
    return lines

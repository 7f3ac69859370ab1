"""A plan as GeoJSON (RFC 7946): a point for each site and a line for each trip."""

import itertools
import json
import math
from typing import Any

from mmirp_core.formats.exports.plan_tables import has_second_trips, trip_names
from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.fields import Site
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_titles
from mmirp_core.model.trips import Trip
from mmirp_core.model.wording import quoted

Position = tuple[float, float]  # longitude, latitude
Feature = dict[str, Any]


def check_fits_geojson(instance: Instance) -> None:
    for site in (instance.supplier, *instance.customers):
        _position(site)


def plan_geojson(instance: Instance, evaluation: Evaluation) -> bytes:
    sites = [_point(instance.supplier, kind="supplier")]
    for i, customer in enumerate(instance.customers):
        weight = float(evaluation.delivered[i].sum(axis=0) @ instance.arrays.weight)
        visits = int(evaluation.visited[i].sum())
        sites.append(_point(customer, kind="customer", visits=visits, delivered_weight=weight))
    titles, names = period_titles(instance), trip_names(evaluation)
    numbered = has_second_trips(evaluation)
    trips = [
        _trip(instance, trip, titles[trip.route.period - 1], names[trip.key], numbered)
        for trip in evaluation.trips
    ]
    collection = {"type": "FeatureCollection", "name": instance.name, "features": sites + trips}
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


def _trip(instance: Instance, trip: Trip, period: str, name: str, numbered: bool) -> Feature:
    stops = trip.calls
    path = [instance.supplier, *(call.customer for call in stops), instance.supplier]
    lines = _cut_at_date_line([_position(site) for site in path])
    properties: dict[str, object] = {
        "name": f"{period}, {name}",
        "kind": "trip",
        "period": trip.route.period,
        "period_label": period,
        "vehicle": trip.route.vehicle,
        **({"trip": trip.number} if numbered else {}),
        "load_weight": trip.load,
        "distance": trip.distance,
        "hours": trip.hours,
        "cost": trip.fixed_cost + trip.transport_cost,
        "load": trip.loading,
        "stops": [{"customer": call.customer.id, "deliver": call.deliver} for call in stops],
    }
    if len(lines) == 1:
        return _feature("LineString", lines[0], properties)
    return _feature("MultiLineString", lines, properties)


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

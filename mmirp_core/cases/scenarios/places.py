"""The one place where a new or moved site gets its distances and driving times."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmirp_core.cases.scenarios.changes import Change
from mmirp_core.cases.scenarios.edit import Record
from mmirp_core.model import schema
from mmirp_core.model.arrays import Floats
from mmirp_core.model.distances import distance_matrix
from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.fields import Site, Supplier
from mmirp_core.model.instance import Instance
from mmirp_core.model.miles import km_per_unit
from mmirp_core.roads.common import RoadError
from mmirp_core.roads.matrices import legs_for
from mmirp_core.roads.places import RoadSite
from mmirp_core.roads.sources import source_of

COORDINATES = "x", "y", "lat", "lon"
_MATRICES = "distance_matrix", "duration_matrix"
_ESTIMATED = "Its driving times are estimated, at the mean speed of the other roads."


class Legs(NamedTuple):
    """By the field of each matrix that the instance has: from the site, and to it.

    Each has shape 2 by the instance's sites, and is infinite where there is no road.
    """

    by_matrix: dict[str, Floats]
    note: str = ""


def legs_of(instance: Instance, site: Record, change: Change, twin: int | None) -> Legs:
    """`site` holds its coordinates. `twin` is a site of the instance to take distances from."""
    data, stated = instance.arrays, bool(change.distances_out or change.distances_in)
    if instance.distance != "matrix":
        if stated:
            raise InputError("distances are for an instance with a matrix; give its coordinates")
        if data.duration is None:
            return Legs({})
        distances = _straight(instance, site)
    elif stated:
        distances = _stated(instance, change)
    elif source_of(instance) and (twin is None or not _is_at(site, instance.sites[twin])):
        return _from_source(instance, site, is_depot="depot" in change.change)
    elif twin is None:
        there = '"like", a customer' if change.change == "add_customer" else '"at", a site'
        raise InputError(
            f'this instance has a distance matrix, so give "distances_out": {_order(instance)}. '
            f"Or give {there} at the same place"
        )
    else:
        distances = _both_ways(data.distance, twin)
    found, notes = {}, []
    if instance.distance == "matrix":
        found["distance_matrix"] = distances
        if twin is not None and not stated:
            notes.append(f"It has the distances of {instance.sites[twin].id}.")
    if data.duration is not None:
        if twin is not None and np.allclose(distances, _both_ways(data.distance, twin), 1e-9):
            found["duration_matrix"] = _both_ways(data.duration, twin)
        else:
            found["duration_matrix"] = _at_mean_speed(distances, data.distance, data.duration)
            notes.append(_ESTIMATED)
    return Legs(found, " ".join(notes))


def arrange_matrices(data: Record, order: Sequence[int], legs: Legs | None = None) -> None:
    """Keep the sites of `order`. The site of `legs` has the number after the last."""
    for field in _MATRICES:
        if rows := data.get(field):
            if legs:
                out, back = np.where(np.isinf(both := legs.by_matrix[field]), None, both).tolist()  # type: ignore[call-overload]
                rows = [*([*row, leg] for row, leg in zip(rows, back, strict=True)), [*out, 0]]
            data[field] = [[rows[a][b] for b in order] for a in order]


def _is_at(site: Record, other: Site) -> bool:
    return (site.get("lat"), site.get("lon")) == (other.lat, other.lon)


def _from_source(instance: Instance, site: Record, is_depot: bool) -> Legs:
    """From the map, the server or the detour factor that gave the instance its matrices."""
    if site.get("lat") is None or site.get("lon") is None:
        raise InputError("give its lat and lon, from which its distances are worked out")
    stated = {name: site[name] for name in ("id", "lat", "lon") if name in site}
    place, data = schema.build(RoadSite, stated | {"is_depot": is_depot}, {}, []), instance.arrays
    same = [n for n, other in enumerate(instance.sites) if _is_at(site, other)]
    if same:
        tables = [table for table in (data.distance, data.duration) if table is not None]
        return Legs(dict(zip(_MATRICES, (_both_ways(t, same[0]) for t in tables), strict=False)))
    try:
        legs, notes = legs_for(instance, place)
    except RoadError as error:
        raise InputError(f"{place} cannot get its distances: {error}") from None
    found = dict(zip(_MATRICES, legs, strict=False))
    if data.duration is not None and len(legs) == 1:
        found["duration_matrix"] = _at_mean_speed(legs[0], data.distance, data.duration)
        notes += (_ESTIMATED,)
    return Legs(found, " ".join(notes))


def _both_ways(matrix: Floats, site: int) -> Floats:
    return np.array([matrix[site], matrix[:, site]])


def _order(instance: Instance) -> str:
    return "the supplier, then the customers" + ", then the depots" * bool(instance.depots)


def _stated(instance: Instance, change: Change) -> Floats:
    out, back, sites = change.distances_out, change.distances_in, len(instance.sites)
    for name, given in (("distances_out", out), ("distances_in", back)):
        if given and len(given) != sites:
            problem = f"needs {sites} values ({_order(instance)}) and has {len(given)}"
            raise InputError([Fault(problem, name)])
    both = np.array([out or back, back or out], dtype=float) * km_per_unit(instance)
    return np.nan_to_num(both, nan=np.inf)


def _straight(instance: Instance, site: Record) -> Floats:
    names = COORDINATES[2:] if instance.distance == "great_circle" else COORDINATES[:2]
    if any(site.get(name) is None for name in names):
        raise InputError(f"give its {' and '.join(names)}")
    point = schema.build(Supplier, {"id": "New"} | {name: site[name] for name in names}, {}, [])
    larger = dataclasses.replace(instance, depots=(*instance.depots, point))
    return _both_ways(distance_matrix(larger), -1)[:, :-1]


def _at_mean_speed(distances: Floats, distance: Floats, duration: Floats) -> Floats:
    roads = np.isfinite(distance)
    hours = distances.copy()
    hours[np.isfinite(hours)] *= duration[roads].sum() / (distance[roads].sum() or 1)
    return hours.round(6)

"""An instance's distances and driving times: by road, by a detour factor, and after an edit."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from mmirp_core.model import schema
from mmirp_core.model.arrays import Floats
from mmirp_core.model.distances import great_circles
from mmirp_core.model.errors import InputError, faults_of
from mmirp_core.model.instance import Instance
from mmirp_core.model.miles import KM_IN_A_MILE, is_in_km, names_miles, rescaled
from mmirp_core.model.wording import quoted
from mmirp_core.processes.worker import Report, unreported
from mmirp_core.roads import places as on_road
from mmirp_core.roads.client import TIMEOUT
from mmirp_core.roads.common import RoadError
from mmirp_core.roads.own_legs import OwnLegs, note_measured, own_legs
from mmirp_core.roads.places import MOST_GAP_KM, RoadSite, places_of
from mmirp_core.roads.sources import (
    FACTORS,
    STRAIGHT,
    Source,
    connected,
    map_folder,
    obstacle,
    source_of,
)

TRUCK_FACTOR = 1.2  # a truck's driving time over a car's
DETOUR_FACTOR = 1.3  # a road's length over the straight line's


class RoadResult(NamedTuple):
    instance: Instance
    notes: tuple[str, ...] = ()  # for the user, who must see them; they hold sites' names


def with_roads(
    instance: Instance,
    source_name: str,
    truck_factor: float = TRUCK_FACTOR,
    report: Report = unreported,
    most_gap_km: float = MOST_GAP_KM,
    timeout: float = TIMEOUT,
    afresh: bool = False,
) -> RoadResult:
    """`source_name` is from `sources.register` or `sources.offered`.

    The legs that the planner forbade and the figures that they gave stay, unless `afresh`.
    """
    source = Source(source_name, checked_factor(truck_factor, "truck"))
    places = places_of(instance)
    legs = np.zeros((2, len(places), len(places)))
    own = None if afresh else _own_legs(instance, report)
    every, in_miles = range(len(places)), names_miles(instance.distance_unit)
    notes = _measure(source, places, every, legs, report, in_miles, most_gap_km, timeout, own)
    notes += _replaced(instance)
    if any(vehicle.speed for vehicle in instance.vehicles) and not instance.duration_matrix:
        notes.append("Driving times by road now take the place of the vehicles' speeds.")
    return RoadResult(Instance.from_dict(_bare(instance) | _fields(source, *legs)), tuple(notes))


def with_detour(
    instance: Instance, factor: float = DETOUR_FACTOR, afresh: bool = False
) -> RoadResult:
    """Straight lines on the globe, times `factor`. Own driving times stay if all are own."""
    source = Source(STRAIGHT, checked_factor(factor, "detour"))
    legs, notes = _straight(places_of(instance), source)[None], _replaced(instance)
    if not afresh:
        own = _own_legs(instance, unreported)
        if instance.duration_matrix and np.isnan(own.legs[1]).sum() == len(instance.sites):
            legs = np.array([legs[0], np.zeros_like(legs[0])])
        notes += own.laid_over(legs)
    if (earlier := source_of(instance)) and earlier.by_road:
        notes.append(f"The distances{' and driving times' * (len(legs) == 1)} by road are dropped.")
    return RoadResult(Instance.from_dict(_bare(instance) | _fields(source, *legs)), tuple(notes))


def _own_legs(instance: Instance, report: Report) -> OwnLegs:
    """Where nothing notes what a map gave, it is asked again. A server may have changed since."""
    own, source = own_legs(instance), source_of(instance)
    if own.certain or not source or not map_folder(source.name):
        return own
    places = places_of(instance)
    _measure(
        source, places, range(len(places)), np.zeros_like(own.legs), report, most_gap_km=math.inf
    )
    return own_legs(instance)


def _matrices_for(
    instance: Instance, places: Sequence[RoadSite], report: Report
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The instance's matrices for other sites, in the order of `places`, and notes.

    A new position gets its row and column from the instance's source, or RoadError says why not.
    All other figures stay, and with no new position the source is not needed.
    """
    if (source := source_of(instance)) is None:
        raise RoadError(
            "the distances were not worked out by mmirp, so it cannot add those of a new position"
        )
    before = places_of(instance)
    by_place = {place: i for i, place in enumerate(before)}
    by_point = {place.point: i for i, place in enumerate(before)}
    old = np.array([by_place.get(place, by_point.get(place.point, -1)) for place in places])
    new = np.flatnonzero(old < 0).tolist()
    tables = [instance.arrays.distance, instance.arrays.duration]
    legs = np.array([table[np.ix_(old, old)] for table in tables if table is not None])
    if new and source.by_road:
        both = np.array([legs[0], legs[-1]])  # the user may have removed the driving times
        notes = _measure(source, places, new, both, report, names_miles(instance.distance_unit))
        return _fields(source, *both[: len(legs)]), tuple(notes)
    if new and len(legs) > 1:
        raise RoadError(f"the driving times are your own, and {places[new[0]]} has none yet")
    if new:
        straight = _straight(places, source)
        legs[0, new], legs[0][:, new] = straight[new], straight[:, new]
    return _fields(source, *legs), ()


def legs_for(instance: Instance, place: RoadSite) -> tuple[Floats, tuple[str, ...]]:
    """From one more site to each of the instance's, and back, with notes. It needs a source.

    The shape is 1 or 2 (km, then hours if by road), 2 (out, back), sites. No road is infinite.
    """
    source, places = source_of(instance), (*places_of(instance), place)
    assert source
    if not source.by_road:
        straight = _straight(places, source)
        return np.array([[straight[-1, :-1], straight[:-1, -1]]]), ()
    if why := obstacle(source.name):
        raise RoadError(why)
    legs, notes = _legs_of_last(source, places, names_miles(instance.distance_unit))
    return np.where(np.isnan(legs), np.inf, legs), notes


@lru_cache(maxsize=64)  # a scenario is applied again and again
def _legs_of_last(
    source: Source, places: tuple[RoadSite, ...], in_miles: bool
) -> tuple[Floats, tuple[str, ...]]:
    legs, last = np.zeros((2, len(places), len(places))), len(places) - 1
    notes = _measure(source, places, [last], legs, unreported, in_miles)
    return np.stack([legs[:, -1, :-1], legs[:, :-1, -1]], axis=1), tuple(notes)


def refit(
    instance: Instance,
    edited: Mapping[str, Any],
    report: Report = unreported,
    unmeasured: Sequence[int] | None = None,
) -> RoadResult:
    """`edited` is the JSON form of `instance` with other sites.

    Its own matrices are ignored, or with `unmeasured` only those sites' rows and columns.
    """
    depots = edited.get("depots") or ()
    sites = [(edited.get("supplier") or {}, True)]
    sites += [(each, False) for each in edited.get("customers") or ()]
    places = []
    for site, is_depot in [*sites, *((each, True) for each in depots)]:
        stated = {name: site[name] for name in ("id", "lat", "lon") if site.get(name) is not None}
        with faults_of(f"site {quoted(site.get('id', ''))}"):
            places.append(schema.build(RoadSite, stated | {"is_depot": is_depot}, {}, []))
    fields, notes = _matrices_for(instance, places, report)
    if unmeasured is not None:
        for name in ("distance_matrix", "duration_matrix"):
            fields[name] = _mended(edited.get(name), fields.get(name), unmeasured)
    return RoadResult(Instance.from_dict({**edited, "duration_matrix": None, **fields}), notes)


def _mended(own: Any, measured: Any, sites: Sequence[int]) -> Any:
    """The user's own matrix, if there is one, with the rows and columns of `sites` as measured."""
    if not own:
        return None
    if not measured:
        raise RoadError("the driving times are your own, so a new position can get none")
    rows = [list(row) for row in own]
    for i in sites:
        for j in range(len(rows)):
            rows[i][j], rows[j][i] = measured[i][j], measured[j][i]
    return rows


def checked_factor(factor: float, kind: str) -> float:
    """As an instance will remember it."""
    least, most = 1 if kind == "detour" else FACTORS[0], FACTORS[1]
    if not least <= factor <= most:
        raise InputError(f"the {kind} factor must be from {least:g} to {most:g} (got {factor:g})")
    return round(factor, 4)


def _measure(
    source: Source,
    places: Sequence[RoadSite],
    asked: Sequence[int],
    legs: Floats,
    report: Report,
    in_miles: bool = False,
    most_gap_km: float = MOST_GAP_KM,
    timeout: float = TIMEOUT,
    own: OwnLegs | None = None,
) -> list[str]:
    """Fill the rows and columns of the `asked` sites in `legs`, km then hours. Returns notes."""
    rest = sorted(set(range(len(places))) - set(asked))
    limits = np.full(len(places), math.inf)
    limits[asked] = most_gap_km
    with connected(source.name, report, timeout) as client:
        found = on_road.locate(client, places, report)
        points = on_road.road_points(places, found, limits.tolist(), in_miles)
        for rows, columns in ((asked, range(len(places))), (rest, asked)):
            metres, seconds = client.table(
                [points[i] for i in rows],
                [points[j] for j in columns],
                lambda share: report("Measuring the roads", share),
            )
            block = np.array([(metres / 1000).round(3), (seconds / 3600 * source.factor).round(5)])
            legs[np.ix_(range(2), rows, columns)] = block
            note_measured(source, [places[i] for i in rows], [places[j] for j in columns], block)
    legs[:, asked, asked] = 0
    has_road, kept = np.isfinite(legs[0]), own.laid_over(legs) if own else []
    reach = on_road.reach_notes(places, has_road | np.isfinite(legs[0]), list(asked))
    gaps = (on_road.gap_note(places[i], found[i], in_miles) for i in asked)
    return [*reach, *filter(None, gaps), *kept]


def _straight(places: Sequence[RoadSite], source: Source) -> Floats:
    return (great_circles([(each.lat, each.lon) for each in places]) * source.factor).round(3)


def _replaced(instance: Instance) -> list[str]:
    if instance.distance == "great_circle" or source_of(instance):
        return []
    if names_miles(instance.distance_unit):
        return ["The earlier distances are replaced."]
    return ["The earlier distances are replaced. They are now in km: check the costs per distance."]


def _bare(instance: Instance) -> dict[str, Any]:
    """With no matrices, and with its vehicles in km."""
    bare = dataclasses.replace(instance, distance_matrix=None, duration_matrix=None)
    holds_miles = names_miles(instance.distance_unit) and not is_in_km(instance)
    return rescaled(bare, KM_IN_A_MILE if holds_miles else 1).to_dict()


def _fields(source: Source, *tables: Floats) -> dict[str, Any]:
    fields: dict[str, Any] = {"distance": "matrix", "road_source": str(source)}
    for name, table in zip(("distance_matrix", "duration_matrix"), tables, strict=False):
        cells = table.astype(object)
        cells[~np.isfinite(table)] = None
        fields[name] = cells.tolist()
    return fields

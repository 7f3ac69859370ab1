"""Putting sites on the road, and naming those for which that is doubtful."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Flags
from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.field_types import Latitude, Longitude
from mmirp_core.model.fields import Supplier
from mmirp_core.model.instance import Instance
from mmirp_core.model.miles import KM_IN_A_MILE
from mmirp_core.model.schema import Id
from mmirp_core.model.wording import quoted
from mmirp_core.processes.worker import Report
from mmirp_core.roads.client import Client, Snap
from mmirp_core.roads.common import Point

NEAR_KM = 0.25  # a site that is further from its road is named
MOST_GAP_KM = 2.0  # and beyond this it is refused
_SAME_KM = 0.03  # a road that is no more than this further off is as good as the nearest


@dataclass(frozen=True)
class RoadSite:
    id: Id
    lat: Latitude
    lon: Longitude
    is_depot: bool = False

    @property
    def point(self) -> Point:
        return self.lon, self.lat

    def __str__(self) -> str:
        return f"{'depot' if self.is_depot else 'customer'} {quoted(self.id)}"


class Access(NamedTuple):
    """Where a site's routes start and end."""

    snap: Snap | None  # None: the server finds no road
    passes_over: bool = False  # a nearer road, which is cut off from the rest


def places_of(instance: Instance) -> list[RoadSite]:
    """In the order of a matrix."""
    places = [
        RoadSite(site.id, site.lat, site.lon, isinstance(site, Supplier))
        for site in instance.sites
        if site.lat is not None and site.lon is not None
    ]
    if not places:
        raise InputError("road distances need lat and lon for every site, and no site has them")
    if lacking := [site for site in instance.sites if site.lat is None]:
        problem = "has no lat and lon, which road distances need"
        raise InputError(Fault(problem, f"site {quoted(site.id)}") for site in lacking)
    return places


def locate(client: Client, places: Sequence[RoadSite], report: Report) -> list[Access]:
    """OSRM moves a site from a small network that is cut off to the nearest large one.

    That is right for a yard behind a gate, and wrong for an island. The distance tells them apart.
    """
    report("Finding each site's road", 0)
    found: list[Access] = []
    for place, snap in zip(places, client.snaps([each.point for each in places]), strict=True):
        access = Access(snap)
        if snap and snap.km > _SAME_KM:
            report("Finding each site's road", len(found) / len(places))
            nearest = client.nearest(place.point)
            if nearest and nearest.km < snap.km - _SAME_KM:
                on_island = nearest.km <= NEAR_KM < snap.km and nearest.km < snap.km / 2
                access = Access(nearest) if on_island else Access(snap, passes_over=True)
        found.append(access)
    return found


def road_points(
    places: Sequence[RoadSite], found: Sequence[Access], limits: Sequence[float], in_miles: bool
) -> list[Point]:
    """Or InputError with every site that is further from a road than its limit, in km."""
    faults, points = [], []
    for place, (snap, _), limit in zip(places, found, limits, strict=True):
        if snap and snap.km <= limit:
            points.append(snap.point)
            continue
        gap = (
            f"is {_length(snap.km, in_miles)} from the nearest road"
            if snap
            else "has no road near it"
        )
        problem = (
            f"{gap}, so it seems to be off the map. Check its position (lat {place.lat:g}, "
            f"lon {place.lon:g}), or use a map that covers it. A road that the truck may not use "
            "does not count"
        )
        faults.append(Fault(problem, str(place)))
    if faults:
        raise InputError(faults)
    return points


def gap_note(place: RoadSite, access: Access, in_miles: bool) -> str:
    if access.snap and access.passes_over:
        return (
            f"The road nearest to {place} is cut off from the rest. Its distances are measured "
            f"from another, {_length(access.snap.km, in_miles)} away."
        )
    if access.snap and access.snap.km > NEAR_KM:
        return (
            f"The road nearest to {place} is {_length(access.snap.km, in_miles)} away. Its "
            "distances are measured from there."
        )
    return ""


def reach_notes(places: Sequence[RoadSite], has_road: Flags, asked: Sequence[int]) -> Iterator[str]:
    """Of the sites in `asked`, those that no trip can use; then any other legs with no road."""
    is_depot, stranded = np.array([place.is_depot for place in places]), []
    for i in asked:
        others, them = is_depot != is_depot[i], "any customer" if is_depot[i] else "a depot"
        there, back = has_road[others, i], has_road[i, others]
        if not (there & back).any():
            stranded.append(i)
            way = f"from {places[i]} to {them}" if there.any() else f"to {places[i]} from {them}"
            yield f"No road leads {way}, so no trip can use it. Those legs are null."
    missing = np.zeros_like(has_road)
    missing[asked], missing[:, asked] = ~has_road[asked], ~has_road[:, asked]
    missing[stranded] = missing[:, stranded] = False
    if missing.any():
        tail, head = np.argwhere(missing)[0]
        more = f", nor on {missing.sum() - 1:,} more legs" * bool(missing.sum() - 1)
        yield f"There is no road from {places[tail]} to {places[head]}{more}."


def _length(km: float, in_miles: bool) -> str:
    if in_miles:
        return f"{km / KM_IN_A_MILE:,.2f} miles"
    return f"{km * 1000:.0f} m" if km < 1 else f"{km:,.1f} km"

"""What a user has done on a map, and the change or the overrule that it stands for."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, FiniteFloat

from mmirp_core.cases.overrules.edits import Line
from mmirp_core.cases.scenarios.changes import Change
from mmirp_core.model.arrays import Floats
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Route, Stop
from mmirp_core.model.wording import quoted
from mmirp_core.plotting.geometry import SiteMap, drawn_legs
from mmirp_core.plotting.mercator import latitude
from mmirp_core.roads.sources import source_of

Point = tuple[FiniteFloat, FiniteFloat]
NEAR_A_TRIP = 30  # pixels
MOST_SNAPPED = 50  # pixels between whole numbers: in a closer view, a site may lie between them


@dataclass(frozen=True)
class Gesture:
    """In the coordinates of a map that has north up."""

    kind: Literal["click", "drag", "area"]
    at: Point  # where it ended
    step: Annotated[FiniteFloat, Field(gt=0)]  # the length of a pixel
    site: str | None = None  # the id of the site on which it began
    depot: bool = False  # whether that is a depot
    start: Point = (0, 0)  # an area's other corner
    serial: int = 0

    @property
    def customer(self) -> str | None:
        return None if self.depot else self.site


def moving(instance: Instance, sites: SiteMap, gesture: Gesture) -> Change | None:
    if gesture.site is None:
        return None
    position = _position(instance, sites, gesture, gesture.site)
    if gesture.depot:
        return _change("move_depot", depot=gesture.site, position=position)
    return _change("move_customer", customers=[gesture.site], position=position)


def adding_customer(
    instance: Instance, sites: SiteMap, gesture: Gesture, like: str | None = None
) -> Change:
    """By default it is like the nearest customer."""
    away = np.hypot(*(sites.points[1 : len(instance.customers) + 1] - gesture.at).T)
    name = _new_name(instance, "New customer")
    customer = {"id": name, **_position(instance, sites, gesture, name)}
    return _change(
        "add_customer", customer=customer, like=like or instance.customers[away.argmin()].id
    )


def adding_depot(
    instance: Instance, sites: SiteMap, gesture: Gesture, vehicles: Sequence[str]
) -> Change:
    if not vehicles:
        raise InputError("choose the vehicles that will be based there")
    fields = {"depot": (name := _new_name(instance, "New depot")), "vehicles": list(vehicles)}
    if gesture.site:
        return _change("add_depot", at=gesture.site, **fields)
    return _change("add_depot", position=_position(instance, sites, gesture, name), **fields)


def removing(gesture: Gesture) -> Change | None:
    if gesture.site is None:
        return None
    if gesture.depot:
        return _change("close_depot", depot=gesture.site)
    return _change("drop_customers", customers=[gesture.site])


def scaling_demand(instance: Instance, sites: SiteMap, gesture: Gesture, percent: float) -> Change:
    """Of the customers in an area, or of the one that was clicked."""
    low, high = np.sort([gesture.start, gesture.at], axis=0)
    inside = ((low <= sites.points) & (sites.points <= high)).all(axis=1)[1:]
    names = [each.id for each in itertools.compress(instance.customers, inside)]
    if gesture.kind == "click":
        names = [gesture.customer] if gesture.customer else []
    if not names:  # a change that names nobody is for all
        raise InputError("there is no customer there; drag a box round those that you mean")
    return _change("demand", percent=percent, customers=names)


def with_stop_moved(
    instance: Instance, sites: SiteMap, lines: Sequence[Line], period: int, gesture: Gesture
) -> list[Line]:
    """The dragged stop keeps its delivery, and goes into the leg on which it was dropped."""
    today = [line for line in lines if line.period == period and line.vehicle and line.customer]
    if not (stop := next((line for line in today if line.customer == gesture.customer), None)):
        raise InputError("that is no stop of this period")
    legs = []
    for vehicle, trip in dict.fromkeys((line.vehicle, line.trip) for line in today):
        calls = [line for line in today if (line.vehicle, line.trip) == (vehicle, trip)]
        route = Route(period, str(vehicle), tuple(Stop(str(each.customer), {}) for each in calls))
        ends = itertools.pairwise([None, *calls, None])
        for (tail, head), leg in zip(ends, drawn_legs(instance, sites, route), strict=True):
            if stop is not tail and stop is not head:
                legs.append((_away_from(leg, gesture.at), head or tail, head is None))
    away, neighbour, behind = min(legs, key=lambda leg: leg[0], default=(math.inf, None, False))
    if neighbour is None or away > NEAR_A_TRIP * gesture.step:
        raise InputError("drop it on the line of a trip, where it is to call")
    others = [line for line in lines if line is not stop]
    moved = replace(stop, vehicle=neighbour.vehicle, trip=neighbour.trip)
    others.insert(others.index(neighbour) + behind, moved)
    return others


def _away_from(line: Floats, point: Point) -> float:
    along, to_point = np.diff(line, axis=0), point - line[:-1]
    share = (along * to_point).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-300)
    return float(np.hypot(*(to_point - share.clip(0, 1)[:, None] * along).T).min())


def _position(instance: Instance, sites: SiteMap, gesture: Gesture, name: str) -> dict[str, float]:
    """With no more digits than a pixel tells. On a grid of whole numbers, it is whole too."""
    if instance.distance == "matrix" and not source_of(instance):
        raise InputError(
            f"{quoted(name)} can get no distances there, as this instance has its own table of "
            "them. State them in the form, or work out road distances on the Instance page"
        )
    (x, y), digits = gesture.at, math.ceil(-math.log10(2 * gesture.step))
    if sites.kind == "globe":
        lon = (x + 180) % 360 - 180
        return {"lat": round(latitude(y), digits + 1), "lon": round(lon, digits + 1)}
    if not (sites.places % 1).any() and gesture.step * MOST_SNAPPED > 1:
        digits = min(digits, 0)
    return {"x": round(x, digits) + 0.0, "y": round(y, digits) + 0.0}


def _new_name(instance: Instance, stem: str) -> str:
    taken = {site.id for site in instance.sites}
    return next(name for n in itertools.count(1) if (name := f"{stem} {n}") not in taken)


def _change(kind: str, **fields: Any) -> Change:
    return Change.from_dict({"change": kind, **fields})

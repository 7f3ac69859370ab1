"""A fleet with too little room, or too few hours, for all its customers together."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mmirp_core.model.amounts import volume_text, weight_text
from mmirp_core.model.arrays import Arrays, Flags, Floats
from mmirp_core.model.causes.needs import Needs, early_note, hours, listed, whole_horizon
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.periods import during, period_span
from mmirp_core.model.wording import amount


class _Measure(NamedTuple):
    """Weight or volume."""

    per_unit: Floats  # P
    per_trip: Floats  # K
    reach: Floats  # N, T + 1
    words: str
    text: Callable[[Instance, float], str]


def too_little_room(needs: Needs, distorted: bool) -> Iterator[str]:
    """The whole fleet first, and then the vehicles to which some customers are limited."""
    data = needs.data
    measures = [_Measure(data.weight, data.payload, needs.reach, "", weight_text)]
    if "volume_capacity" in needs.instance.rules:
        room = np.minimum(data.volume_capacity, data.payload * (data.volume / data.weight).max())
        reach = np.minimum(needs.units_reach, data.need[:, -1:]) @ data.volume
        measures.append(_Measure(data.volume, room, reach, "a volume of ", volume_text))
    for customers, vehicles in needs.groups:
        for measure in measures:
            if cause := _overload(needs, measure, customers, vehicles, distorted):
                yield cause if measure.words else needs.by_weight(cause)
                return


def most_trips(data: Arrays) -> Floats:
    """K: no more trips with a stop fit into one period."""
    shortest = np.where(data.can_call, data.least_hours, np.inf).min(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        turns = (data.longest_shift + data.reload_hours) / (shortest + data.reload_hours)
    return np.asarray(np.fmin(data.max_trips, np.floor(turns + 1e-4).clip(1)))


def _overload(
    needs: Needs, measure: _Measure, customers: Flags, vehicles: Flags, distorted: bool
) -> str:
    instance, data = needs.instance, needs.data
    used = data.need[customers] @ measure.per_unit
    due = used if distorted else needs.due[customers] @ measure.per_unit
    trips = most_trips(data) * vehicles
    fleet = (measure.per_trip * trips) @ data.available * ~needs.no_call[customers].all(axis=0)
    slack = TOLERANCE * (len(due) + trips.sum() * instance.periods)
    found = None
    lacking = np.zeros(instance.periods + 1)  # before each period, over spans that do not overlap
    for first in range(1 if distorted else instance.periods):
        needed = np.maximum(due[:, first:] - measure.reach[customers, first, None], 0).sum(axis=0)
        carried = fleet[first:].cumsum()
        over = needed - carried
        lacking[first + 1 :] = np.maximum(lacking[first + 1 :], lacking[first] + over.clip(0))
        if (over > slack).any():
            last = int((over > slack).argmax())
            if found is None or first + last < found[1]:
                found = first, first + last, needed[last], carried[last]
    if found is None:
        return ""
    first, t, weight, most = found
    who, fleet_name = "the customers", "the fleet"
    if not vehicles.all():
        fleet_name = listed([instance.vehicles[k].id for k in np.flatnonzero(vehicles)])
        who += f" whom only {fleet_name} can serve"
    need = (
        f"{who} need "
        f"{measure.words}{measure.text(instance, weight)}{early_note(due[:, t], used[:, t])}"
    )
    carry = measure.text(instance, most)
    span = during(instance, first, t)
    sums = (
        f"{span[0].upper()}{span[1:]} {need}, even if stocked as far as they can be "
        f"before, and {fleet_name} can carry {carry}"
        if first
        else f"By {period_span(instance, t)} {need} and {fleet_name} can have carried {carry}"
    )
    if (data.max_trips[vehicles] > 1).any():
        limited = (trips < data.max_trips)[vehicles].any()
        sums += f" on all the trips that {'fit into the shifts' if limited else 'are allowed'}"
        remedy = "Add vehicles or capacity"
    else:  # which a sheet that says nothing of trips gets too
        sums += " with one trip a period"
        remedy = "Raise Most trips, or add vehicles or capacity,"
    return (
        f"{sums}. {remedy} to carry at least "
        f"{measure.text(instance, weight - most)} more by then. "
        + whole_horizon(measure.text(instance, lacking.max()), data.floor[customers])
    )


def too_few_hours(needs: Needs, distorted: bool) -> Iterator[str]:
    """Each customer in need takes one stop, and one drive from its nearest other site."""
    instance, data = needs.instance, needs.data
    if distorted or np.isinf(data.longest_shift).any():
        return
    due = np.flatnonzero(needs.due.any(axis=(1, 2)))
    legs, speed = (data.distance, data.speed.max()) if data.duration is None else (data.duration, 1)
    nearest = np.partition(legs[:, due + 1], 1, axis=0)[1]  # the nearest site of all is itself
    per_visit = data.service_hours[due] + nearest / speed
    needed = np.where(needs.due[due].any(axis=2), per_visit[:, None], 0).sum(axis=0)
    shifts = (data.longest_shift @ data.available).cumsum()
    for t in np.flatnonzero(needed > shifts + TOLERANCE * data.available.size)[:1]:
        yield (
            f"By {period_span(instance, t)}, calling once on each customer in need takes at least "
            f"{hours(needed[t])}, and the fleet's shifts add up to {amount(shifts[t])} h. "
            "Lengthen the shifts, add vehicles or shorten the stops. Over the whole horizon, the "
            f"shortfall is at least {hours((needed - shifts).max())}."
        )

"""Proofs that an instance has no plan, in the planner's terms and with what would fix it.

Each check is a necessary condition, so a cause is certain; finding none proves nothing.
"""

from collections.abc import Iterator

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.periods import period_span
from mmirp_core.model.rules import BASIC
from mmirp_core.model.wording import amount

SUPPORTED = BASIC  # with any other rule these proofs might be false, so they stand aside


def infeasibility_causes(instance: Instance) -> list[str]:
    """Reasons why no plan can exist. An empty list does not promise that one does."""
    if not instance.rules <= SUPPORTED:
        return []
    reach = _most_deliverable(instance)
    of_customers = list(_customer_causes(instance, reach))
    # A customer that cannot be served also distorts the sums over all of them.
    distorted = bool(of_customers)
    weighed = [*of_customers, *_fleet_causes(instance, reach, distorted)]
    if (instance.arrays.weight != 1).any():
        weighed = [f"{cause} Amounts are by weight." for cause in weighed]
    return [
        *_required_visits(instance),
        *_heavy_units(instance),
        *weighed,
        *([] if distorted else _hours_causes(instance)),
        *_supplier_causes(instance, distorted),
    ]


def _most_deliverable(instance: Instance) -> Floats:
    """N, T + 1: the most weight that can have arrived before each period, given the whole fleet."""
    data = instance.arrays
    reach = np.zeros((len(instance.customers), instance.periods + 1))
    for t in range(instance.periods):
        reach[:, t + 1] = np.minimum(
            reach[:, t] + data.largest_delivery[:, t], data.most_weight[:, t]
        )
    return reach


def _brought_forward(instance: Instance, cumulative: Floats) -> Floats:
    """A need by customer and period, each due at the last call that can come before it."""
    due = cumulative.copy()
    for t in reversed(range(1, instance.periods)):
        no_call = instance.arrays.largest_delivery[:, t] == 0
        due[no_call, t - 1] = due[no_call, t]
    return due


def _hours(hours: float) -> str:
    return f"{amount(np.ceil(hours * 100 - TOLERANCE) / 100)} h"


def _required_visits(instance: Instance) -> Iterator[str]:
    data = instance.arrays
    for i, t in np.argwhere(data.must_visit & (data.largest_delivery == 0)):
        obstacle, fix = _why_no_visit(instance, i, t, t)
        yield (
            f"{instance.customers[i].id} must be visited in {period_span(instance, t)}, but "
            f"{obstacle}. Drop the required visit, or {fix}."
        )


def _heavy_units(instance: Instance) -> Iterator[str]:
    data = instance.arrays
    largest, wanted = data.capacity.max(), data.need[:, -1].any(axis=0)
    for p in np.flatnonzero(wanted & ~data.divisible & (data.weight > largest + TOLERANCE)):
        yield (
            f"One unit of {instance.products[p].id} weighs {amount(data.weight[p])} and the "
            f"largest vehicle carries {amount(largest)}. Add a larger vehicle, or make the "
            "product divisible."
        )


def _why_no_visit(instance: Instance, i: int, first: int, last: int) -> tuple[str, str]:
    """What keeps every vehicle from a customer throughout these periods, and the remedy."""
    data = instance.arrays
    open_periods = [t for t in range(first, last + 1) if not data.closed[i, t]]
    if not open_periods:
        return "it is closed then", "open it for a delivery"
    free = data.available[:, open_periods].any(axis=1)
    if not free.any():
        when = "then" if len(open_periods) > last - first else "while it is open"
        return f"no vehicle is available {when}", "make a vehicle available"
    k = np.argmin(np.where(free, data.least_hours[i] - data.max_hours, np.inf))
    return (
        f"the round trip takes at least {_hours(data.least_hours[i, k])}, and the shift of "
        f"{instance.vehicles[k].id}, which comes closest, is {amount(data.max_hours[k])} h",
        "lengthen that shift",
    )


def _customer_causes(instance: Instance, reach: Floats) -> Iterator[str]:
    data = instance.arrays
    short = data.least_weight > reach[:, 1:] + TOLERANCE
    for i in np.flatnonzero(short.any(axis=1)).tolist():
        t = int(short[i].argmax())
        if data.least_weight[i, t] > data.most_weight[i, t] + TOLERANCE:
            yield _storage_cause(instance, i, t, t)
            continue
        # The remedy must last through the whole of a closed weekend, not just its first day.
        while t + 1 < instance.periods and not data.largest_delivery[i, t : t + 2].any():
            t += 1
        yield _delivery_cause(instance, reach, i, t)


def _storage_cause(instance: Instance, i: int, filled: int, t: int) -> str:
    """The stock that must be there in period `filled`, to last through `t`, does not fit."""
    data, name = instance.arrays, instance.customers[i].id
    held = amount(data.storage[i] + data.least_weight[i, t] - data.most_weight[i, filled])
    sizes = f"{held} in {period_span(instance, filled)} and has room for {amount(data.storage[i])}"
    fix = f"Raise its storage to at least {held}"
    if data.least_weight[i, t] == 0:
        return f"{name}'s opening stock alone takes {sizes}. {fix}, or lower that stock."
    if filled == t:
        return f"{name} must store {sizes}. {fix}."
    obstacle, other_fix = _why_no_visit(instance, i, filled + 1, t)
    return (
        f"{name} gets no delivery in {period_span(instance, filled + 1, t)}, as {obstacle}. "
        f"So it must store {sizes}. {fix}, or {other_fix}."
    )


def _delivery_cause(instance: Instance, reach: Floats, i: int, t: int) -> str:
    data, name = instance.arrays, instance.customers[i].id
    full = np.flatnonzero(reach[i, 1 : t + 1] >= data.most_weight[i, :t])
    first = int(full[-1]) + 1 if len(full) else 0
    lacking = data.least_weight[i, t] - reach[i, t + 1]
    cramped = not first and lacking > data.most_weight[i, 0]
    more = "storage" if first else "opening stock" + ", and the room for it" * bool(cramped)
    loads = data.largest_delivery[i, first : t + 1]
    needed = amount(data.least_weight[i, t] - reach[i, first])
    needs = f"{name} needs {needed} in {period_span(instance, first, t)}"
    if not loads.any():
        if first:
            return _storage_cause(instance, i, first - 1, t)
        obstacle, fix = _why_no_visit(instance, i, first, t)
        return f"{needs}, but {obstacle}. {fix.capitalize()}, or give it that much more {more}."
    if first:
        needs += ", even if its storage is full before,"
    on_the_road = data.capacity[data.available[:, first : t + 1].any(axis=1)]
    vehicle = "the largest vehicle"
    if loads.max() < on_the_road.max():
        vehicle += " that can reach it within a shift"
    elif loads.max() < data.capacity.max():
        vehicle += " available then"
    carries = f"{vehicle} carries {amount(loads.max())}"
    if np.count_nonzero(loads) > 1:
        carries += f", or {amount(loads.sum())} over the periods in which it can call"
    elif first < t:
        carries += ", and can call only once"
    return (
        f"{needs} and {carries}. A customer gets one visit a period, so add a larger vehicle, or "
        f"give {name} at least {amount(lacking)} more {more}."
    )


def _fleet_causes(instance: Instance, reach: Floats, distorted: bool) -> Iterator[str]:
    data = instance.arrays
    due = data.least_weight if distorted else _brought_forward(instance, data.least_weight)
    fleet = (data.capacity @ data.available) * (data.largest_delivery > 0).any(axis=0)
    slack = TOLERANCE * (len(instance.customers) + len(instance.vehicles) * instance.periods)
    for first in range(1 if distorted else instance.periods):
        needed = np.maximum(due[:, first:] - reach[:, first, None], 0).sum(axis=0)
        carried = fleet[first:].cumsum()
        for offset in np.flatnonzero(needed > carried + slack)[:1]:
            t = first + offset
            need = amount(needed[offset]) + _early_note(due[:, t], data.least_weight[:, t])
            most = amount(carried[offset])
            sums = (
                f"In {period_span(instance, first, t)} the customers need {need}, even if stocked "
                f"as far as they can be before, and the fleet can carry {most}"
                if first
                else f"By {period_span(instance, t)} the customers need {need} and the fleet can "
                f"have carried {most}"
            )
            missing = amount(needed[offset] - carried[offset])
            yield f"{sums}. Add vehicles or capacity to carry at least {missing} more by then."
            return


def _early_note(due: Floats, used: Floats) -> str:
    return " (some to last through periods with no delivery)" if (due > used).any() else ""


def _hours_causes(instance: Instance) -> Iterator[str]:
    """Each customer in need takes one stop, and one drive from its nearest other site."""
    data = instance.arrays
    if np.isinf(data.max_hours).any():
        return
    nearest = np.partition(data.distance[:, 1:], 1, axis=0)[1]  # the nearest of all is itself
    per_visit = data.service_hours + nearest / data.speed.max()
    in_need = _brought_forward(instance, data.least_weight) > TOLERANCE
    needed = per_visit @ in_need
    shifts = (data.max_hours @ data.available).cumsum()
    for t in np.flatnonzero(needed > shifts + TOLERANCE * data.available.size)[:1]:
        yield (
            f"By {period_span(instance, t)}, calling once on each customer in need takes at least "
            f"{_hours(needed[t])}, and the fleet's shifts add up to {amount(shifts[t])} h. "
            "Lengthen the shifts, add vehicles or shorten the stops."
        )


def _supplier_causes(instance: Instance, distorted: bool) -> Iterator[str]:
    data = instance.arrays
    due = data.need if distorted else _brought_forward(instance, data.need)
    needed = due.sum(axis=0)
    lacking = needed - data.supply
    for p in np.flatnonzero((lacking > TOLERANCE).any(axis=0)):
        t = (lacking[:, p] > TOLERANCE).argmax()
        yield (
            f"By {period_span(instance, t)} the customers need {amount(needed[t, p])} of "
            f"{instance.products[p].id}{_early_note(due[:, t, p], data.need[:, t, p])} and the "
            f"supplier has had {amount(data.supply[t, p])}. To last through every period, add "
            f"{amount(lacking[:, p].max())} to its opening stock, or produce that in time."
        )

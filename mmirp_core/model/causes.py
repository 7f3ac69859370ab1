"""Proofs that an instance has no plan, in the planner's terms and with what would fix it.

Each check is a necessary condition, so a cause is certain; finding none proves nothing.
"""

from collections.abc import Iterator

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.wording import amount


def infeasibility_causes(instance: Instance) -> list[str]:
    """Reasons why no plan can exist. An empty list does not promise that one does."""
    reach = _most_deliverable(instance)
    of_customers = [*_required_visits(instance), *_customer_causes(instance, reach)]
    # A customer that cannot be served also distorts the fleet's sums over later periods.
    of_fleet = _fleet_causes(instance, reach, from_start_only=bool(of_customers))
    return [*of_customers, *of_fleet, *_supplier_causes(instance)]


def _most_deliverable(instance: Instance) -> Floats:
    """N, T + 1: the most weight that can have arrived before each period, given the whole fleet."""
    data = instance.arrays
    reach = np.zeros((len(instance.customers), instance.periods + 1))
    for t in range(instance.periods):
        reach[:, t + 1] = np.minimum(
            reach[:, t] + data.largest_delivery[:, t], data.most_weight[:, t]
        )
    return reach


def _span(first: int, last: int) -> str:
    return f"period {last + 1}" if first == last else f"periods {first + 1} to {last + 1}"


def _required_visits(instance: Instance) -> Iterator[str]:
    data = instance.arrays
    for i, t in np.argwhere(data.must_visit & (data.largest_delivery == 0)):
        obstacle, fix = _why_no_visit(instance, i, t)
        yield (
            f"{instance.customers[i].id} must be visited in period {t + 1}, but {obstacle}. "
            f"Drop the required visit, or {fix}."
        )


def _why_no_visit(instance: Instance, i: int, t: int) -> tuple[str, str]:
    """What keeps every vehicle from a customer in a period, and the remedy."""
    data = instance.arrays
    if data.closed[i, t]:
        return f"it is closed in period {t + 1}", "open it"
    if not data.available[:, t].any():
        return f"no vehicle is available in period {t + 1}", "make a vehicle available"
    k = np.argmin(np.where(data.available[:, t], data.least_hours[i] - data.max_hours, np.inf))
    hours = np.ceil(data.least_hours[i, k] * 100) / 100
    return (
        f"the round trip takes at least {amount(hours)} h, and the shift of "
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
        else:
            yield _delivery_cause(instance, reach, i, t)


def _storage_cause(instance: Instance, i: int, filled: int, t: int) -> str:
    """The stock that must be there in period `filled`, to last through `t`, does not fit."""
    data, name = instance.arrays, instance.customers[i].id
    held = amount(data.storage[i] + data.least_weight[i, t] - data.most_weight[i, filled])
    sizes = f"{held} in period {filled + 1} and has room for {amount(data.storage[i])}"
    if data.least_weight[i, t] == 0:
        return (
            f"{name}'s opening stock alone takes {sizes}. Raise its storage, or lower that stock."
        )
    if filled == t:
        return f"{name} must store {sizes}. Raise its storage to {held}."
    obstacle, fix = _why_no_visit(instance, i, t)
    return (
        f"{name} gets no delivery in {_span(filled + 1, t)}, as {obstacle}. So it must store "
        f"{sizes}. Raise its storage to {held}, or {fix}."
    )


def _delivery_cause(instance: Instance, reach: Floats, i: int, t: int) -> str:
    data, name = instance.arrays, instance.customers[i].id
    full = np.flatnonzero(reach[i, 1 : t + 1] >= data.most_weight[i, :t])
    first = int(full[-1]) + 1 if len(full) else 0
    loads = data.largest_delivery[i, first : t + 1]
    needs = f"{name} needs {amount(data.least_weight[i, t] - reach[i, first])} in {_span(first, t)}"
    if not loads.any():
        if first:
            return _storage_cause(instance, i, first - 1, t)
        obstacle, fix = _why_no_visit(instance, i, t)
        return f"{needs}, but {obstacle}. Give it that much more opening stock, or {fix}."
    if first:
        needs += ", even if its storage is full before,"
    on_the_road = data.capacity[data.available[:, first : t + 1].any(axis=1)]
    vehicle = "the largest vehicle"
    if loads.max() < on_the_road.max():
        vehicle += " that can reach it within a shift"
    carries = f"{vehicle} carries {amount(loads.max())}"
    if first < t:
        carries += f", or {amount(loads.sum())} over the periods in which it can call"
    return (
        f"{needs} and {carries}. A customer gets one visit a period, so add a larger vehicle, or "
        f"give it {amount(data.least_weight[i, t] - reach[i, t + 1])} more "
        f"{'storage' if first else 'opening stock'}."
    )


def _fleet_causes(instance: Instance, reach: Floats, from_start_only: bool) -> Iterator[str]:
    data = instance.arrays
    fleet = (data.capacity @ data.available) * (data.largest_delivery > 0).any(axis=0)
    slack = TOLERANCE * (len(instance.customers) + len(instance.vehicles) * instance.periods)
    for first in range(1 if from_start_only else instance.periods):
        needed = np.maximum(data.least_weight[:, first:] - reach[:, first, None], 0).sum(axis=0)
        carried = fleet[first:].cumsum()
        for offset in np.flatnonzero(needed > carried + slack)[:1]:
            need, most = amount(needed[offset]), amount(carried[offset])
            sums = (
                f"In {_span(first, first + offset)} the customers need {need}, even if stocked as "
                f"far as they can be before, and the fleet can carry {most}"
                if first
                else f"By period {offset + 1} the customers need {need} and the fleet can have "
                f"carried {most}"
            )
            missing = amount(needed[offset] - carried[offset])
            yield f"{sums}. Add vehicles or capacity for at least {missing} more."
            return


def _supplier_causes(instance: Instance) -> Iterator[str]:
    data = instance.arrays
    needed = data.need.sum(axis=0)
    short = needed > data.supply + TOLERANCE
    for p in np.flatnonzero(short.any(axis=0)):
        t = short[:, p].argmax()
        yield (
            f"By period {t + 1} the customers need {amount(needed[t, p])} of "
            f"{instance.products[p].id} and the supplier has had {amount(data.supply[t, p])}. "
            f"Add {amount(needed[t, p] - data.supply[t, p])} to its opening stock or production."
        )

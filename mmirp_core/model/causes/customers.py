"""A customer who needs more weight than can be stored or brought."""

from collections.abc import Iterator

import numpy as np

from mmirp_core.model.amounts import weight_text
from mmirp_core.model.causes.needs import Needs, whole_horizon
from mmirp_core.model.causes.tanks import OR_LATER
from mmirp_core.model.causes.visits import why_no_visit
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.periods import during


def beyond_reach(needs: Needs) -> Iterator[tuple[int, str]]:
    """Where a tank is too small by itself, `tanks` has the better words."""
    data = needs.data
    short = data.least_weight > needs.reach[:, 1:] + TOLERANCE
    for i in np.flatnonzero(short.any(axis=1)).tolist():
        t = int(short[i].argmax())
        if data.least_weight[i, t] > needs.storage_ceiling[i, t] + TOLERANCE:
            yield i, needs.by_weight(_storage_cause(needs, i, t, t))
            continue
        # The remedy must last through the whole of a closed weekend, not just its first day.
        while t + 1 < needs.instance.periods and needs.no_call[i, t : t + 2].all():
            t += 1
        in_all = whole_horizon(weight_text(needs.instance, _shortfall(needs, i)), data.floor[i])
        cause = f"{_delivery_cause(needs, i, t)} {in_all}"
        yield i, needs.by_weight(cause)


def _shortfall(needs: Needs, i: int) -> float:
    """What is lacking in all, if every call brings as much as it can."""
    arrived = lacking = 0.0
    for t, least in enumerate(needs.data.least_weight[i]):
        room = max(needs.ceiling[i, t] - arrived, 0)
        arrived += min(needs.data.largest_delivery[i, t], room)
        lacking, arrived = lacking + max(least - arrived, 0), max(arrived, least)
    return lacking


def _storage_cause(needs: Needs, i: int, filled: int, t: int) -> str:
    """The stock that must be there in period `filled`, to last through `t`, does not fit."""
    instance, data, name = needs.instance, needs.data, needs.instance.customers[i].id
    weights = data.storage[i] + data.least_weight[i] - needs.storage_ceiling[i]
    held = data.storage[i] + data.least_weight[i, t] - needs.storage_ceiling[i, filled]
    when = during(instance, filled)
    sizes = (
        f"{weight_text(instance, held)} {when} and has room for "
        f"{weight_text(instance, data.storage[i])}"
    )
    fix = f"Raise its storage to at least {weight_text(instance, held)}"
    if weights.max() > held + TOLERANCE:
        fix += f" ({weight_text(instance, weights.max())} for the whole horizon)"
    if data.least_weight[i, t] == 0:
        return f"{name}'s opening stock alone takes {sizes}. {fix}, or lower that stock."
    if filled == t:
        return f"{name} must store {sizes}. {fix}{OR_LATER * bool(data.on_delivery)}."
    obstacle, other_fix = why_no_visit(instance, i, filled + 1, t)
    return (
        f"{name} gets no delivery {during(instance, filled + 1, t)}, as {obstacle}. "
        f"So it must store {sizes}. {fix}, or {other_fix}."
    )


def _delivery_cause(needs: Needs, i: int, t: int) -> str:
    instance, data, name = needs.instance, needs.data, needs.instance.customers[i].id
    reach, ceiling = needs.reach[i], needs.ceiling[i]
    full = np.flatnonzero((reach[1 : t + 1] >= ceiling[:t]) & ~needs.no_call[i, :t])
    first = int(full[-1]) + 1 if len(full) else 0
    lacking = data.least_weight[i, t] - reach[t + 1]
    cramped = not first and lacking > data.most_weight[i, 0]
    more = "storage" if first else "opening stock" + ", and the room for it" * bool(cramped)
    loads = data.largest_delivery[i, first : t + 1]
    needed = weight_text(instance, data.least_weight[i, t] - reach[first])
    wants = f"{name} needs {needed} {during(instance, first, t)}"
    if not loads.any() and first and ceiling[first - 1] == needs.storage_ceiling[i, first - 1]:
        return _storage_cause(needs, i, first - 1, t)
    if first:
        wants += ", even if its storage is full before"
    if not loads.any():
        obstacle, fix = why_no_visit(instance, i, first, t)
        return f"{wants}, but {obstacle}. {fix.capitalize()}, or give it that much more {more}."
    carries = f"{_largest_vehicle(needs, i, first, t)} carries {weight_text(instance, loads.max())}"
    if np.count_nonzero(loads) > 1:
        carries += (
            f", or {weight_text(instance, loads.sum())} over the periods in which it can call"
        )
    elif first < t:
        carries += ", and can call only once"
    return (
        f"{wants}{',' * bool(first)} and {carries}. A customer gets one visit a period, so add a "
        f"larger vehicle, or give {name} at least {weight_text(instance, lacking)} more {more}."
    )


def _largest_vehicle(needs: Needs, i: int, first: int, last: int) -> str:
    data = needs.data
    largest = data.largest_delivery[i, first : last + 1].max()
    larger = data.payload > largest
    at_work = larger & data.available[:, first : last + 1].any(axis=1)
    if (at_work & data.allowed[i] & ~data.in_time[i]).any():
        return "the largest vehicle that can reach it within a shift"
    if (at_work & data.allowed[i] & ~data.in_reach[i]).any():
        return "the largest vehicle that has the range"
    if (at_work & ~data.allowed[i]).any():
        return "the largest vehicle that it allows"
    return "the largest vehicle" + " available then" * bool(larger.any())

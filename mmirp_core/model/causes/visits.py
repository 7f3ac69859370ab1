"""Why no vehicle can call at a customer, and the required visits that this prevents."""

from collections.abc import Iterator

import numpy as np

from mmirp_core.model.amounts import distance_text, weight_text
from mmirp_core.model.arrays import Flags
from mmirp_core.model.causes.needs import Needs, hours
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.periods import during
from mmirp_core.model.wording import amount, clock_time


def impossible(needs: Needs) -> Iterator[str]:
    instance, data = needs.instance, needs.data
    for i, t in np.argwhere(data.must_visit & needs.no_call):
        obstacle, fix = why_no_visit(instance, i, t, t)
        yield (
            f"{instance.customers[i].id} must be visited {during(instance, t)}, but "
            f"{obstacle}. Drop the required visit, or {fix}."
        )
    for i in np.flatnonzero(data.visit_every <= instance.periods).tolist():
        calls = np.array([-1, *np.flatnonzero(~needs.no_call[i]), instance.periods])
        longest, every = int(np.diff(calls).argmax()), int(data.visit_every[i])
        first, last = calls[longest] + 1, calls[longest + 1] - 1
        if last - first + 1 >= every:
            obstacle, fix = why_no_visit(instance, i, first, last)
            often = "every period" if every == 1 else f"every {every} periods"
            rarer = f"Ask for a visit only every {last - first + 2} periods"
            if needs.no_call[i].all():
                rarer = "Drop that rule"
            yield (
                f"{instance.customers[i].id} must be visited {often}, but gets no visit "
                f"{during(instance, first, last)}, as {obstacle}. {rarer}, or {fix}."
            )


def why_no_visit(instance: Instance, i: int, first: int, last: int) -> tuple[str, str]:
    """What keeps every vehicle from a customer throughout these periods, and the remedy."""
    data = instance.arrays
    open_periods = [t for t in range(first, last + 1) if not data.closed[i, t]]
    if not open_periods:
        return "it is closed then", "open it for a delivery"
    if not data.allowed[i].any():
        return "it allows no vehicle", "allow one"
    vehicle = "vehicle" if data.allowed[i].all() else "vehicle that it allows"
    free = data.available[:, open_periods].any(axis=1) & data.allowed[i]
    if not free.any():
        when = "then" if len(open_periods) > last - first else "while it is open"
        return f"no {vehicle} is available {when}", "make a vehicle available"
    if (timely := free & data.in_reach[i]).any():
        which = "" if timely.all() else " that can call"
        return (
            f"its least delivery is {weight_text(instance, data.min_delivery[i])} and the largest "
            f"vehicle{which} carries {weight_text(instance, data.payload[timely].max())}",
            "lower its least delivery",
        )
    if not (by_road := free & np.isfinite(data.least_hours[i])).any():
        depot = "the depot of an available " + vehicle if instance.depots else "the supplier"
        return f"no road leads there and back from {depot}", "add the missing road"
    if (punctual := by_road & data.in_time[i]).any():
        k = int(np.where(punctual, data.least_distance[i] - data.max_distance, np.inf).argmin())
        return (
            f"the round trip is at least {distance_text(instance, data.least_distance[i, k])}, and "
            f"the range of {instance.vehicles[k].id}, which comes closest, is "
            f"{distance_text(instance, data.max_distance[k])}",
            "add a vehicle with a longer range",
        )
    return _why_not_in_time(instance, i, by_road)


def _why_not_in_time(instance: Instance, i: int, vehicles: Flags) -> tuple[str, str]:
    data, ks = instance.arrays, np.flatnonzero(vehicles)
    out, back = (each[i, ks] for each in data.hours_out_and_back)
    arrives = data.shift[ks, 0] + out
    missed = (arrives[:, None] > data.spans[i, :-1, 1] + TOLERANCE).sum(axis=1)
    opens, closes = data.spans[i, missed].T  # for each vehicle, the span that it could still make
    returns = np.maximum(arrives, opens) + data.service_hours[i] + back
    too_long = data.least_hours[i, ks] - data.max_hours[ks]
    best = np.max([too_long, arrives - closes, returns - data.shift[ks, 1]], axis=0).argmin()
    k = ks[best]
    closest = f"{instance.vehicles[k].id}, which comes closest,"
    if too_long[best] > TOLERANCE:
        return (
            f"the round trip takes at least {hours(data.least_hours[i, k])}, and the shift of "
            f"{closest} is {amount(data.max_hours[k])} h",
            "lengthen that shift",
        )
    opens, closes = opens[best], closes[best]
    if arrives[best] > closes + TOLERANCE:
        return (
            f"its window ends at {clock_time(closes)}, and {closest} cannot be there before "
            f"{clock_time(arrives[best], up=True)}",
            "widen the window or start that shift earlier",
        )
    waits = arrives[best] < opens
    return (
        f"its window opens at {clock_time(opens)}, so "
        * bool(waits)
        + f"{closest} cannot be back before {clock_time(returns[best], up=True)}, and that shift "
        f"ends at {clock_time(data.shift[k, 1])}",
        "open the window earlier or end that shift later" if waits else "lengthen that shift",
    )

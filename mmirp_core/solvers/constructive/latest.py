"""The first stage: from the last period back, deliver everything as late as the fleet allows."""

from collections.abc import Callable

import numpy as np

from mmirp_core.model.arrays import Arrays, Flags, Floats
from mmirp_core.solvers.constructive.routing import route, shortened
from mmirp_core.solvers.constructive.schedule import Schedule, portion
from mmirp_core.solvers.constructive.trips import SLACK, Trips

MOST_TRIES = 4


def latest_schedule(data: Arrays, give_up: Callable[[], bool]) -> Schedule | None:
    """It may leave something undelivered, and so not be valid. None if `give_up` came first."""
    spared = np.zeros(data.closed.shape, dtype=bool)
    for _ in range(MOST_TRIES):
        overrun = np.zeros_like(spared)
        schedule = _backwards(data, _ceiling(data, spared), overrun, give_up)
        if schedule is None or not (overrun & ~spared)[:, :-1].any():
            break
        spared |= overrun
    return schedule


def _backwards(
    data: Arrays, ceiling: Floats, overrun: Flags, give_up: Callable[[], bool]
) -> Schedule | None:
    """Marks in `overrun` the urgent customers of each period that could not serve them all."""
    units, trips = np.zeros(data.demand.shape), []
    owed = data.need[:, -1].copy()  # N, P: what this period and the earlier ones must bring
    for t in reversed(range(len(data.supply))):
        if give_up():
            return None
        wanted = np.maximum(owed - data.need[:, t - 1], 0) if t else owed.copy()
        wanted[data.closed[:, t]] = 0
        wanted[wanted < SLACK / 100] = 0
        visited = wanted.any(axis=1) | data.must_visit[:, t]
        of_period = route(data, t, visited, wanted @ data.weight)
        if len(of_period.customers()) == visited.sum():
            units[:, t] = wanted
        else:
            urgent = _urgent(data, t, owed, wanted, ceiling[:, t])
            units[:, t] = urgent
            of_period = _ration(data, t, units[:, t], wanted)
            overrun[:, t] = urgent.any(axis=1) & (units[:, t] < urgent - SLACK).any()
        owed -= units[:, t]
        trips.append(shortened(of_period))
    return Schedule(trips[::-1], units)


def _ceiling(data: Arrays, spared: Flags) -> Floats:
    """N, T: the most weight that storage and one vehicle a period let arrive before each period.

    Where `spared`, a period is not counted on to bring anything for later ones.
    """
    ceiling = np.zeros(data.closed.shape)
    for t in range(len(data.supply) - 1):
        brought = ceiling[:, t] + data.largest_delivery[:, t]
        own = np.maximum(ceiling[:, t], data.least_weight[:, t])
        brought = np.where(spared[:, t], np.minimum(brought, own), brought)
        ceiling[:, t + 1] = np.minimum(brought, data.most_weight[:, t])
    return ceiling


def _urgent(data: Arrays, t: int, owed: Floats, wanted: Floats, ceiling: Floats) -> Floats:
    """N, P: the part of `wanted` that cannot come earlier, for lack of supply or of room."""
    unmade = np.maximum(owed.sum(axis=0) - data.supply[t - 1], 0) if t else 0
    urgent: Floats = wanted * np.minimum(unmade / np.maximum(wanted.sum(axis=0), SLACK), 1)
    urgent = np.where(data.divisible, urgent, np.ceil(urgent - SLACK).clip(0))
    excess = (owed - urgent) @ data.weight - ceiling
    for i in np.flatnonzero(excess > SLACK).tolist():
        urgent[i] += portion(data, i, wanted[i] - urgent[i], excess[i], at_least=True)
    return urgent


def _ration(data: Arrays, t: int, units: Floats, wanted: Floats) -> Trips:
    """Route the urgent `units`, and raise them in place towards `wanted` where there is room."""
    trips = route(data, t, units.any(axis=1) | data.must_visit[:, t], units @ data.weight)
    weights = wanted @ data.weight
    # Those with a visit first, and then the heaviest, while there is still a choice of vehicle.
    for i in sorted(
        np.flatnonzero(weights).tolist(), key=lambda i: (not trips.visits(i), -weights[i])
    ):
        if not trips.visits(i):
            units[i] = 0
            place = trips.cheapest_place(i, weights[i]) or trips.place_by_room(i, 0, most=True)
            if place is None:
                continue
            trips.insert(i, place.node, 0)
        more = portion(data, i, wanted[i] - units[i], trips.room_at(i), at_least=False)
        units[i] += more
        trips.add_weight(i, more @ data.weight)
        if not units[i].any() and not data.must_visit[i, t]:
            trips.remove(i)
    return trips

"""What closing stock leaves to be paid later, for a firm that goes on after its last period.

Each unit in a tank puts off the next visit, so it is worth its share of what a visit costs in the
long run. The last units are worth more, as a tank that is nearly due cannot wait for a truck that
passes anyway. docs/method.md has the reasoning.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mmirp_core.model.distances import shortest_from
from mmirp_core.model.limits import TOLERANCE

if TYPE_CHECKING:
    from mmirp_core.model.arrays import Arrays

Floats = NDArray[np.float64]

STEPS = np.array([0, 1 / 8, 1 / 4, 1 / 2, 1])  # of a cycle; between two, units have one worth
# One visit fewer saves less than a mean visit's cost, as its neighbours still need the trip. But
# a fleet that is busier than AT_EASE cannot catch up later, so its units are worth ever more.
AT_EASE, SHARE_AT_EASE, SHARE_WHEN_FULL = 0.6, 0.8, 1.2
URGENCY, URGENCY_POWER = 1.0, 4  # a tank that is due adds so many stops, by a power of its room
SHORTER = 0.8 ** np.arange(16)  # the shares of the longest cycle that are tried
NEIGHBOUR = 6  # the next stop is about as far as this neighbour, as the nearer ones are not due
TINY = 1e-12


class Worth(NamedTuple):
    """N, P, 5: each unit by which a product ends below a level leaves that price to be paid."""

    levels: Floats  # rising, in units
    prices: Floats
    tanks: Floats  # N, P: as stated, or a share of the storage; 0 if not used, or of no stated size

    def later(self, stock: Floats) -> Floats:
        """N: for these closing stocks, beyond what full tanks would leave."""
        short = np.maximum(self.levels - stock[..., None], 0)
        return np.asarray((short * self.prices).sum(axis=(1, 2)))


class _Costs(NamedTuple):
    """N each, in the long run."""

    visit: Floats  # that one visit fewer saves
    stop: Floats  # the part of a visit that no load causes
    carriage: Floats  # that a unit of weight fewer saves, on full vehicles
    saved: float  # the share of their mean costs that `visit` and `carriage` are


def worth_of(data: "Arrays") -> Worth:
    use, floor = data.demand.mean(axis=1), data.safety_stock[:, -1]
    tanks, flow = _tanks(data, use, floor), (use @ data.weight).clip(TINY)
    kept, use = tanks > 0, use.clip(TINY)
    top = np.maximum(tanks - data.demand[:, -1] * data.on_delivery, floor)
    cover = np.where(kept, (top - floor) / use, np.inf).min(axis=1)  # in periods
    holding = (data.holding_cost - data.supplier_holding_cost * data.limited).clip(0)

    trips, payload = _UsualTrips(data), np.where(data.can_call, data.payload, 0).max(axis=1)
    cycle = np.minimum.reduce([cover + 1, payload / flow, data.visit_every]).clip(1)
    cycle = np.where(kept.any(axis=1), cycle, data.demand.shape[1])
    if holding.any():
        cycle = _economic(trips, flow, cycle, (holding * use).sum(axis=1))
    waiting = data.open_order[:, -1] - data.outflow[:, -1] * data.will_call[:, None]
    flow = np.where(data.will_call, ((data.used[:, -1] @ data.weight) / cycle).clip(TINY), flow)
    costs = trips.costs(flow, cycle)

    periods = np.minimum(cover, cycle)[:, None, None] * STEPS * kept[..., None]
    levels = np.dstack([floor[..., None] + use[..., None] * periods[..., 1:], top])
    levels = np.where(data.divisible[:, None], levels, np.floor(levels + TOLERANCE / 2))

    each = (costs.visit / (flow * cycle))[:, None] * data.weight
    urgent = (URGENCY * costs.stop / (cycle * kept.sum(axis=1).clip(1)))[:, None] / use
    falling = -np.diff((1 - STEPS) ** URGENCY_POWER) / np.diff(STEPS)
    above_mean = (periods[..., 1:] + periods[..., :-1] - cycle[:, None, None]) / 2
    worth = each[..., None] + urgent[..., None] * falling - holding[..., None] * above_mean
    # More than a cycle's use puts off no visit, and saves only its room on a later truck.
    beyond = costs.carriage[:, None] * data.weight - holding * (top - floor) / use / 2
    most = np.where(data.may_run_out, data.shortage_cost, np.inf)
    worth = np.dstack([worth, beyond]).clip(0, np.where(kept, most, 0)[..., None])
    # An order that waits leaves its whole visit to be paid.
    levels[data.will_call] = waiting[data.will_call, :, None]
    of_order = (costs.visit / (waiting @ data.weight).clip(TINY))[:, None] * data.weight
    worth[data.will_call] = (of_order * (waiting > 0))[data.will_call, :, None]
    return Worth(levels, -np.diff(np.minimum.accumulate(worth, axis=2), axis=2, append=0), tanks)


def visit_costs(data: "Arrays", drop: Floats) -> Floats:
    """N: what a visit that brings this weight usually adds to the trips."""
    flow = (data.demand.mean(axis=1) @ data.weight).clip(TINY)
    costs = _UsualTrips(data).costs(flow, (drop / flow).clip(1))
    return costs.visit / costs.saved


def _economic(trips: "_UsualTrips", flow: Floats, longest: Floats, holding: Floats) -> Floats:
    """N: where holding is dear, a shorter cycle pays. `holding` is that of a period's use."""
    cycles = (longest * SHORTER[:, None]).clip(1)
    by_period = [trips.costs(flow, each).visit / each + holding * each / 2 for each in cycles]
    return np.where(holding > 0, cycles[np.argmin(by_period, axis=0), range(len(flow))], longest)


def _tanks(data: "Arrays", use: Floats, floor: Floats) -> Floats:
    """Shared storage is split so that all products last equally long."""
    lasts = ((data.storage - floor @ data.weight).clip(0) / (use @ data.weight).clip(TINY))[:, None]
    share = np.where(np.isinf(lasts), np.inf, floor + use * np.nan_to_num(lasts, posinf=0))
    return np.nan_to_num(np.minimum(data.tanks, share), posinf=0) * (use > 0)


class _UsualTrips:
    """The usual estimate of a route, for each customer and vehicle: a haul, and short hops."""

    def __init__(self, data: "Arrays") -> None:
        self.data, sites = data, slice(1, len(data.storage) + 1)
        self.haul = np.zeros(data.allowed.shape)  # out and back
        for depot in set(data.home.tolist()):
            both_ways = _way(data.distance, depot) + _way(data.distance.T, depot)
            self.haul[:, data.home == depot] = both_ways[sites, None]
        self.able = data.can_call & np.isfinite(self.haul)
        self.haul[~self.able] = 0
        self.haul_hours = np.where(self.able, sum(data.hours_out_and_back), 0)
        rank = min(NEIGHBOUR, len(data.storage) - 1)
        near = np.array([np.partition(row, rank)[rank] for row in data.distance[sites, sites]])
        self.hop = np.minimum(near[:, None], self.haul / 2)

    def costs(self, flow: Floats, cycle: Floats) -> _Costs:
        """For customers who use so much weight a period, and are visited so many periods apart."""
        data, drop = self.data, (flow * cycle)[:, None]
        service, longest = data.service_hours[:, None], data.longest_shift.clip(TINY)
        hop_hours = self.hop * self.haul_hours / self.haul.clip(TINY)
        by_load = drop / np.minimum(data.payload, drop.sum()).clip(TINY)
        by_hours = (service + hop_hours) / (longest - self.haul_hours).clip(TINY)
        of_trip = np.maximum(by_load, by_hours).clip(max=1)

        haul_of_shift = (self.haul_hours + data.reload_hours) / (longest + data.reload_hours)
        of_shift = of_trip * haul_of_shift + (service + (1 - of_trip) * hop_hours) / longest
        of_shift = np.maximum(of_shift, of_trip / data.max_trips).clip(max=1)

        trip = data.fixed_cost.mean(axis=1) + self.haul * data.cost_per_distance
        trip += self.haul_hours * data.cost_per_hour
        shift = data.shift_cost.mean(axis=1)
        hop = self.hop * data.cost_per_distance + hop_hours * data.cost_per_hour
        visit = of_trip * trip + (1 - of_trip) * hop + of_shift * shift
        visit += service * data.cost_per_hour
        full_trip = trip + shift * np.maximum(haul_of_shift, 1 / data.max_trips)
        carriage = full_trip / data.payload.clip(TINY)
        by_vehicle = visit, (visit - drop * carriage).clip(0), carriage

        shares, busy = self._fleet(visit / cycle[:, None], of_shift / cycle[:, None])
        visit, stop, carriage = ((each * shares).sum(axis=1) for each in by_vehicle)
        saved = np.interp(busy, (AT_EASE, 1), (SHARE_AT_EASE, SHARE_WHEN_FULL))
        return _Costs(saved * visit, stop, saved * carriage, float(saved))

    def _fleet(self, cost: Floats, shifts: Floats) -> tuple[Floats, float]:
        """Each vehicle's share of a customer's visits, the cheapest first, and how busy all are."""
        reach = self.able.mean(axis=0).clip(TINY)
        all_work = ((shifts * self.able).sum(axis=0) / reach).clip(TINY)  # in shifts a period
        can_do = self.data.available.mean(axis=1) / all_work * self.able.any(axis=0)
        order, does = np.argsort((cost * self.able).sum(axis=0) / reach), np.zeros(len(reach))
        does[order] = np.diff((AT_EASE * can_do[order]).cumsum().clip(max=1), prepend=0)
        shares = (does + TOLERANCE) * self.able
        return shares / shares.sum(axis=1, keepdims=True).clip(TINY), 1 / max(can_do.sum(), TINY)


def _way(distance: Floats, site: int) -> Floats:
    return shortest_from(distance, site) if np.isinf(distance[site]).any() else distance[site]

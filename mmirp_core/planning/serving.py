"""Cost to serve: a plan's cost shared among its customers, and what larger tanks would save.

A customer has few visits in a run, and each is cheap or dear by the luck of who shared its trip.
So it is charged for its use, and not for the visits that happened to fall in the run, at rates
that lean on those of customers like it. docs/method.md has the reasoning.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from mmirp_core.model.arrays import Arrays, Floats, Ints
from mmirp_core.model.distances import shortest_from
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.shortage import shown_cost
from mmirp_core.planning.stop_costs import shares, stop_costs

LARGER = 50.0  # percent: the larger tank that is tried, unless another is asked for
NEIGHBOURS, TINY = 6, 1e-12


class Serving(NamedTuple):
    """By customer, over so many `periods`: a week of the long run, or else the plan's own."""

    periods: float
    long_run: bool
    quantity: Floats  # by weight
    visits: Floats
    carrying: Floats
    stopping: Floats
    stock: Floats  # holding, and shortage where that has a price
    standing: Floats  # with the holding at depots

    @property
    def cost(self) -> Floats:
        return self.carrying + self.stopping + self.stock + self.standing


def shared(instance: Instance, driven: Evaluation, week: int = 0, weekly: float = 0) -> Serving:
    """If `driven` is a long run, a `week` has so many periods and costs `weekly`."""
    data, cost, count = instance.arrays, shown_cost(instance, driven), len(instance.customers)
    rows = [stop for shift in driven.shifts for stop in stop_costs(data, shift)]
    visited, weights, carrying, stopping = np.reshape(rows, (-1, 4)).T
    who = visited.astype(np.int64)
    quantity = np.bincount(who, weights, count).astype(np.float64)
    visits = np.bincount(who, minlength=count).astype(np.float64)
    if week:
        used = ((data.demand - driven.unmet) @ data.weight).sum(axis=1)
        quantity = np.where(used > 0, used, quantity)
        flow = quantity * ~data.will_call / instance.periods  # orders say how often they come
        visits = _usual_visits(data, flow, who, weights, visits)

    place, loaded = _places(data), weights > 0
    per_unit = carrying[loaded] / weights[loaded]
    parts = np.array(
        [
            quantity * _steadied(who[loaded], per_unit, place),
            visits * _steadied(who, stopping, place),
        ]
    )
    stock = (driven.stock.clip(0).sum(axis=1) * data.holding_cost).sum(axis=1)
    if cost.shortage:
        low = (data.floor - driven.stock).clip(0).sum(axis=1) * data.low_stock_cost
        stock += (driven.unmet.sum(axis=1) * data.shortage_cost + low).sum(axis=1)
    overhead = round(cost.total - carrying.sum() - stopping.sum() - stock.sum(), 6)
    whole, periods = (
        (weekly * instance.periods / week, week) if week else (cost.total, instance.periods)
    )
    parts *= (whole - overhead - stock.sum()) / (parts.sum() or np.inf)
    standing = overhead * shares(parts.sum(axis=0))
    columns = np.array([quantity, visits, *parts, stock, standing]) * periods / instance.periods
    return Serving(periods, bool(week), *columns)


def tank_saving(instance: Instance, serving: Serving, percent: float) -> Floats:
    """Over the same periods, if that customer alone had so much more room, in tanks and storage.

    It needs fewer stops and holds more, and its load must still be carried.
    """
    data, visits, periods = instance.arrays, serving.visits, serving.periods
    flow, each = serving.quantity / periods, serving.stopping / visits.clip(TINY)
    cycle, now = (flow > 0) * periods / visits.clip(TINY), _longest_cycle(data, flow)
    holding = (data.holding_cost - data.supplier_holding_cost * data.limited).clip(0)
    holding = (holding * data.demand.mean(axis=1)).sum(axis=1) * periods / 2  # of a longer cycle
    economic = np.sqrt(each * periods / holding.clip(TINY))
    least = data.must_visit.mean(axis=1) * periods

    def saving(longest: Floats) -> Floats:
        if serving.long_run:  # drops stay the same part of what would fit
            longest = longest * (cycle / now).clip(max=1)
        fewer = np.maximum(periods / np.minimum(longest, economic).clip(TINY), least)
        fewer = np.minimum(fewer if serving.long_run else np.ceil(fewer - TOLERANCE), visits)
        more_stock = holding * cycle * (visits / fewer.clip(TINY) - 1)
        return np.asarray(
            ((visits - fewer) * each - more_stock).clip(0) * (visits > 0) * (flow > 0)
        )

    return (saving(_longest_cycle(data, flow, 1 + percent / 100)) - saving(now)).clip(0)


def _longest_cycle(data: Arrays, flow: Floats, larger: float = 1) -> Floats:
    """The most periods between visits that the tanks, the vehicles and the rules allow."""
    use, floor = data.demand.mean(axis=1), data.safety_stock.mean(axis=1)
    by_tank = np.where(use > 0, (larger * data.tanks - floor) / use.clip(TINY), np.inf).min(axis=1)
    by_storage = (larger * data.storage - floor @ data.weight) / (use @ data.weight).clip(TINY)
    by_room = np.minimum(by_tank, by_storage) + (not data.on_delivery)
    by_vehicle = np.where(data.can_call, data.payload, 0).max(axis=1) / flow.clip(TINY)
    return np.asarray(np.minimum.reduce([by_room, by_vehicle, data.visit_every]).clip(1))


def _usual_visits(data: Arrays, flow: Floats, who: Ints, weights: Floats, seen: Floats) -> Floats:
    """Its use over its usual drop. One that uses nothing keeps the visits that it had."""
    fits, using = flow * _longest_cycle(data, flow), flow[who] > 0
    drop = _steadied(who[using], weights[using], np.column_stack([fits * 0 + 1, fits, flow]))
    visits = (flow / drop.clip(TINY)).clip(data.must_visit.mean(axis=1), 1) * data.demand.shape[1]
    return np.where((flow > 0) & (drop > 0), visits, seen)


def _places(data: Arrays) -> Floats:
    """What makes customers alike: the round trip from a depot, the way to neighbours, and time."""
    sites = slice(1, len(data.storage) + 1)
    both_ways = {
        home: (shortest_from(data.distance, home) + shortest_from(data.distance.T, home))[sites]
        for home in set(data.home.tolist())
    }
    by_vehicle = np.column_stack([both_ways[home] for home in data.home.tolist()])
    haul = np.nan_to_num(np.where(data.can_call, by_vehicle, np.inf).min(axis=1), posinf=0)
    near = np.sort(data.distance[sites], axis=1)[:, 1 : NEIGHBOURS + 1]
    hop = np.minimum(near, haul[:, None]).mean(axis=1)
    return np.column_stack([np.ones(len(haul)), haul, hop, data.service_hours])


def _steadied(who: Ints, values: Floats, traits: Floats) -> Floats:
    """Each customer's usual value, from those at the stops of `who`, by Bühlmann's credibility.

    A fit to the `traits` of all says what to expect. A customer's own mean counts for more the
    more stops it has, and the more customers differ beyond what luck explains.
    """
    if not values.any():
        return np.zeros(len(traits))
    expected = (traits @ nnls(traits[who], values)[0]).clip(values.mean() / 100)
    ratios, count = values / expected[who], np.bincount(who, minlength=len(traits))
    own, seen = np.bincount(who, ratios, len(traits)) / count.clip(1), count > 0
    luck = ((ratios - own[who]) ** 2).sum() / max(len(who) - seen.sum(), 1)
    real = max(np.mean((own[seen] - 1) ** 2 - luck / count[seen]), TINY)
    trust = count * real / (count * real + luck + ~seen)
    return np.asarray(expected * (1 + trust * (own - 1)))

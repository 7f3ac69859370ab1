"""What a planner orders in one period: a refill for whoever would run low, as full as fits."""

from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Arrays, Flags, Floats, Ints
from mmirp_core.model.plan import Route
from mmirp_core.solvers.constructive.trips import SLACK

REORDER_AT = 0.25  # of a tank, where the firm goes on


class Morning(NamedTuple):
    """How things stand before a period's deliveries."""

    t: int  # the period, from 0
    stock: Floats  # N, P
    shipped: Floats  # D, P: so far
    last_visit: Ints  # N: its period, or -1

    @classmethod
    def first(cls, data: Arrays, t: int, stock: Floats) -> "Morning":
        return cls(t, stock, np.zeros(data.depot_limited.shape), np.full(len(stock), -1))

    def after(self, data: Arrays, routes: tuple[Route, ...], stock: Floats) -> "Morning":
        """The next one, when these routes have been driven and `stock` is left."""
        shipped, last_visit = self.shipped.copy(), self.last_visit.copy()
        for route in routes:
            shipped[data.depot[data.vehicle_index[route.vehicle]]] += data.units_of([route]).sum(0)
            last_visit[data.customers_on(route)] = self.t
        return Morning(self.t + 1, stock, shipped, last_visit)


class Orders(NamedTuple):
    needed: Floats  # N, P: to keep the floors until a vehicle can call again
    full: (
        Floats  # N, P: that, and as much more as fits; on a closed horizon, only what will be used
    )
    low: Floats  # N, P: as `needed`, but also of what may run out
    room: Floats  # N, P: in the tanks
    shared_room: Floats  # N: in storage, by weight
    required: Flags  # N: a visit is due, whatever the stock
    can_take: Flags  # N: a vehicle can call, and there is room for the least delivery


def orders_for(data: Arrays, floor: Floats, now: Morning) -> Orders:
    """`floor` is N, T, P: the instance's own, raised where a delivery is to come early."""
    t, everyone = now.t, np.arange(len(now.stock))
    # These have a column for each period from this one on.
    used = data.outflow[:, t:].cumsum(axis=1) - now.stock[:, None]
    wanted = np.maximum.accumulate(used + floor[:, t:], axis=1).clip(0)
    wanted = np.where(data.divisible, wanted, np.ceil(wanted - SLACK)) * (wanted > SLACK)
    used -= data.demand[:, t:] * data.on_delivery
    shared_room = data.storage[:, None] + used @ data.weight
    room = whole_units(data, data.tanks + used[:, 0])

    can_call = data.largest_delivery[:, t:] > 0
    gap = np.c_[can_call[:, 1:], np.ones(len(everyone))].argmax(axis=1)  # periods with no call
    required = data.must_visit[:, t] | (t + gap - now.last_visit >= data.visit_every)
    required &= can_call[:, 0]
    low = wanted[everyone, gap] * can_call[:, :1]
    needed = np.minimum(low * ~data.may_run_out, room)
    chosen = required | low.any(axis=1)
    if data.goes_on:
        tanks, in_use = data.worth.tanks, data.worth.tanks > 0
        chosen |= (in_use & (now.stock <= REORDER_AT * tanks)).any(axis=1) & can_call[:, 0]
        filling = np.where(in_use, whole_units(data, tanks + used[:, 0]), 0)
        wanted = np.concatenate([wanted, np.maximum(wanted[:, -1], filling)[:, None]], axis=1)

    most = np.minimum(data.largest_delivery[:, t], _leaving_room(data, t, used))
    supply = data.depot_supply[:, t:] - now.shipped[:, None]
    full = needed.copy()
    for u in range(wanted.shape[1]):  # a period's cover at a time, so that products last alike
        more = (np.minimum(wanted[:, u], room) - full).clip(0) * chosen[:, None]
        committed = np.maximum(wanted[:, :u], full[:, None]) if u else full[:, None]
        free = (shared_room[:, : max(u, 1)] - committed @ data.weight).min(axis=1)
        more *= _share(np.minimum(free, most - full @ data.weight), more @ data.weight)[:, None]
        spare = supply[np.unique(data.depot), : max(u, 1)].sum(axis=0) - committed.sum(axis=0)
        full += whole_units(data, more * _share(spare.min(axis=0), more.sum(axis=0)))
    needed[data.will_call] = full[data.will_call] = low[data.will_call]  # on its last possible day
    stocked = (data.demand + floor).sum(axis=1) > 0
    room, shared = np.where(stocked, room, 0), shared_room[:, 0].clip(0)
    can_take = can_call[:, 0] & (
        np.minimum(room @ data.weight, shared) >= data.min_delivery - SLACK
    )
    return Orders(needed, full, np.minimum(low, full), room, shared, required, can_take)


def _leaving_room(data: Arrays, t: int, used: Floats) -> Floats:
    """N: the most weight that leaves room for the least delivery of each visit that must follow."""
    ahead = np.arange(used.shape[1])
    visits = data.must_visit[:, t:].cumsum(axis=1) - data.must_visit[:, t, None]
    visits = np.maximum(visits, np.floor(ahead / data.visit_every[:, None]))
    stocked = data.demand.sum(axis=1, keepdims=True) > 0
    in_tanks = np.where(stocked, data.tanks[:, None] + used, 0) @ data.weight
    room = np.minimum(in_tanks, data.storage[:, None] + used @ data.weight)
    return np.asarray((room - visits * data.min_delivery[:, None]).min(axis=1))


def _share(room: Floats, asked: Floats) -> Floats:
    return np.asarray(np.clip(room / np.maximum(asked, SLACK), 0, 1))


def whole_units(data: Arrays, units: Floats) -> Floats:
    return np.where(data.divisible, units, np.floor(units + SLACK)).clip(0)

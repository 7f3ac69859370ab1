"""What both formulations share: stocks and deliveries, flows, and plans to and from columns.

Names in a model count customers (c), periods (t), products (p) and vehicles (v) from 1. Where a
name has two bare numbers they are sites, from and to, and site 0 is the vehicle's depot.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Arrays, Flags, Floats, Ints
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.exact.corridor import Corridor
from mmirp_core.solvers.exact.model import Model
from mmirp_core.solvers.exact.stocks import Stocks
from mmirp_core.solvers.plans import IndexedTrip, assemble_plan


class Fleet(NamedTuple):
    """Vehicles that share their columns in one period."""

    period: int
    vehicles: Sequence[int]  # the cheapest first
    arcs: Ints  # N + 1, N + 1: the column of each arc; the diagonal means nothing


def counted_visits(data: Arrays) -> Flags:
    """N, T: where a rule may ask for a visit that brings nothing."""
    return data.must_visit | (np.isfinite(data.visit_every)[:, None] & ~data.closed)


class Formulation:
    # Whether the two directions of a road share a column, which then counts half for each.
    undirected = False

    def __init__(self, instance: Instance) -> None:
        self.instance, self.data = instance, instance.arrays
        self.corridor = Corridor(self.data)
        self.model = Model()
        self.fleets: list[Fleet] = []
        self.sites = np.arange(len(instance.customers) + 1)
        self.tails, self.heads = np.nonzero(self.sites[:, None] != self.sites)
        # Labels that broadcast to N, T, P.
        self.c, self.t, self.p = np.ix_(*(np.arange(1, n + 1) for n in self.data.demand.shape))
        self.stocks = Stocks(self.model, self.corridor)
        self.delivered = self.stocks.delivered
        if self.data.standing_cost:
            self.model.columns("standing_{}", [0], lower=1, upper=1, cost=self.data.standing_cost)
        if len(self.data.depot_site) == 1:
            self.stocks.ship(0, slice(None), self.delivered)

    @property
    def share(self) -> float:
        return 0.5 if self.undirected else 1.0

    def driven(self, fleet: Fleet) -> Ints:
        """The fleet's column for each arc of `tails` and `heads`."""
        return fleet.arcs[self.tails, self.heads]

    def add_flow(
        self, name: str, label: Sequence[int], fleets: Sequence[Fleet], room: Sequence[float]
    ) -> Ints:
        """Something that each trip takes from its depot, up to its fleet's `room`.

        Returns a row for each customer, in which the caller puts what is used up there.
        """
        model, inward = self.model, self.heads > 0
        tails, heads = self.tails[inward], self.heads[inward]
        most = max(room) * self.share * (1 + self.undirected * (tails == 0))
        flow = model.columns(f"{name}_{{}}_{{}}", *label, tails, heads, upper=most)
        fits = model.rows(f"limit_{name}_{{}}_{{}}", *label, tails, heads, upper=0)
        model.put(fits, flow)
        for fleet, each in zip(fleets, room, strict=True):
            model.put(fits, fleet.arcs[tails, heads], -each * self.share)
        used = model.equations(f"use_{name}_c{{}}", *label, self.sites[1:])
        model.put(used[heads - 1], flow, -1)
        model.put(used[tails[tails > 0] - 1], flow[tails > 0])
        return used

    def connect_required_visits(self) -> None:
        """A loop that misses the depot carries nothing, but could pass for a required visit."""
        for t, required in enumerate(counted_visits(self.data).T):
            fleets = self.fleets_in(t)
            if fleets and required.any():
                room = [float(required.sum())] * len(fleets)
                used = self.add_flow("calls_t{}", [t + 1], fleets, room)
                arriving = np.append(False, required)[self.heads]
                for fleet in fleets:
                    columns = self.driven(fleet)[arriving]
                    self.model.put(used[self.heads[arriving] - 1], columns, self.share)

    def drop_on_visits(self, visited: Ints) -> None:
        """For a relaxation that may not follow the drops by period."""
        on_visit = self.model.rows("on_visit_c{}_t{}", self.c[..., 0], self.t[..., 0], upper=0)
        self.model.put(on_visit[..., None], self.delivered, self.data.weight)
        self.model.put(on_visit, visited, -self.corridor.largest_drop)

    def share_among_depots(self) -> None:
        """For a relaxation: a delivery may come from any depot's stock, whoever carries it."""
        if len(self.data.depot_site) == 1 or not self.data.depot_limited.any():
            return
        model, cell = self.model, (self.t[0], self.p[0])
        shipped = model.equations("shipped_t{}_p{}", *cell)
        model.put(shipped, self.delivered, -1)
        for d in np.unique(self.data.depot).tolist():
            most = self.corridor.most_units.sum(axis=0)
            units = model.columns("ship_d{}_t{}_p{}", d, *cell, upper=most)
            model.put(shipped, units)
            self.stocks.ship(d, slice(None), units)

    def fleets_in(self, t: int) -> list[Fleet]:
        return [fleet for fleet in self.fleets if fleet.period == t]

    def plan_of(self, values: Floats) -> Plan:
        units = np.maximum(values[self.delivered], 0).cumsum(axis=1)
        units = np.where(self.data.divisible, units, units.round())
        trips = [trip for f in range(len(self.fleets)) for trip in self.trips_of(f, values)]
        return assemble_plan(self.instance, trips, np.diff(units, axis=1, prepend=0))

    def routes_of(self, plan: Plan) -> tuple[Ints, Floats]:
        """Every arc's column, and its value in a valid plan."""
        data, values = self.data, np.zeros(len(self.model.cost))
        fleet_of = {(fleet.period, k): fleet for fleet in self.fleets for k in fleet.vehicles}
        for route in plan.routes:
            if sites := [data.customer_index[stop.customer] + 1 for stop in route.stops]:
                fleet = fleet_of[route.period - 1, data.vehicle_index[route.vehicle]]
                np.add.at(values, fleet.arcs[[0, *sites], [*sites, 0]], 1)
        columns = np.unique(np.array([self.driven(fleet) for fleet in self.fleets], dtype=int))
        return columns, values[columns]

    def deliveries_of(self, plan: Plan) -> tuple[Ints, Floats]:
        """Every delivery's column, and its value in the plan less what can only add cost."""
        delivered = evaluate(self.instance, plan).delivered
        return self.delivered.ravel(), self.corridor.trimmed(delivered).ravel()

    def trips_of(self, f: int, values: Floats) -> list[IndexedTrip]:
        """The trips of the fleet with that place in `fleets`."""
        fleet = self.fleets[f]
        tours = zip(fleet.vehicles, self.tours(fleet, values), strict=False)
        return [(fleet.period, k, customers) for k, customers in tours]

    def tours(self, fleet: Fleet, values: Floats) -> Iterator[list[int]]:
        """Loops that miss the depot are left out: they deliver nothing."""
        left = values[fleet.arcs].round()
        np.fill_diagonal(left, 0)
        here, customers = 0, []
        while left[here].max() > 0:
            there = int(left[here].argmax())
            left[here, there] -= 1
            left[there, here] -= self.undirected
            if here := there:
                customers.append(here - 1)
            else:
                yield customers
                customers = []

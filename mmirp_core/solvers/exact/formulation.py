"""What both formulations share: stocks and deliveries, flows, and plans to and from columns.

Names in a model count customers (c), periods (t), products (p) and vehicles (v) from 1. Where a
name has two bare numbers they are sites, from and to, and site 0 is the supplier.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Floats, Ints
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.exact.corridor import Corridor
from mmirp_core.solvers.exact.model import Model
from mmirp_core.solvers.plans import IndexedTrip, assemble_plan


class Fleet(NamedTuple):
    """Vehicles that share their columns in one period."""

    period: int
    vehicles: Sequence[int]  # the cheapest first
    arcs: Ints  # N + 1, N + 1: the column of each arc; the diagonal means nothing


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
        self._add_stocks()
        self._add_supplier()

    @property
    def share(self) -> float:
        return 0.5 if self.undirected else 1.0

    def driven(self, fleet: Fleet) -> Ints:
        """The fleet's column for each arc of `tails` and `heads`."""
        return fleet.arcs[self.tails, self.heads]

    def add_flow(
        self, name: str, label: Sequence[int], fleets: Sequence[Fleet], room: Sequence[float]
    ) -> Ints:
        """Something that each trip takes from the supplier, up to its fleet's `room`.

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
        """A loop that misses the supplier carries nothing, but could pass for a required visit."""
        for t, required in enumerate(self.data.must_visit.T):
            fleets = self.fleets_in(t)
            if fleets and required.any():
                room = [float(required.sum())] * len(fleets)
                used = self.add_flow("calls_t{}", [t + 1], fleets, room)
                arriving = np.append(False, required)[self.heads]
                for fleet in fleets:
                    columns = self.driven(fleet)[arriving]
                    self.model.put(used[self.heads[arriving] - 1], columns, self.share)

    def fleets_in(self, t: int) -> list[Fleet]:
        return [fleet for fleet in self.fleets if fleet.period == t]

    def plan_of(self, values: Floats) -> Plan:
        units = np.maximum(values[self.delivered], 0).cumsum(axis=1)
        units = np.where(self.data.divisible, units, units.round())
        trips = [trip for fleet in self.fleets for trip in self._trips(fleet, values)]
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
        arrived = evaluate(self.instance, plan).delivered.cumsum(axis=1)
        arrived = np.minimum(arrived, self.corridor.most_units[:, None])
        return self.delivered.ravel(), np.diff(arrived, axis=1, prepend=0).ravel()

    def _trips(self, fleet: Fleet, values: Floats) -> Iterator[IndexedTrip]:
        """Loops that miss the supplier are left out: they deliver nothing."""
        left = values[fleet.arcs].round()
        np.fill_diagonal(left, 0)
        for k in fleet.vehicles:
            here, customers = 0, []
            while left[here].max() > 0:
                there = int(left[here].argmax())
                left[here, there] -= 1
                left[there, here] -= self.undirected
                if not (here := there):
                    break
                customers.append(here - 1)
            if customers:
                yield fleet.period, k, customers

    def _add_stocks(self) -> None:
        data, model, cell = self.data, self.model, (self.c, self.t, self.p)
        most = self.corridor.most_units[:, None]
        # N, T, P: the stock if nothing were delivered, and if only the need were.
        self.bare_stock = data.initial_stock[:, None] - data.demand.cumsum(axis=1)
        self.least_stock = self.bare_stock + data.need
        self.delivered = model.columns(
            "deliver_c{}_t{}_p{}",
            *cell,
            upper=np.where(data.divisible, most, np.floor(most + TOLERANCE)),
            integer=~data.divisible,
        )
        self.stock = model.columns(
            "stock_c{}_t{}_p{}",
            *cell,
            lower=self.least_stock,
            upper=self.bare_stock + most,
            cost=data.holding_cost[:, None],
        )
        change = -data.demand
        change[:, 0] += data.initial_stock
        balance = model.equations("balance_c{}_t{}_p{}", *cell, value=change)
        model.put(balance, self.stock)
        model.put(balance[:, 1:], self.stock[:, :-1], -1)
        model.put(balance, self.delivered, -1)

        room = data.storage[:, None] - data.on_delivery * (data.demand @ data.weight)
        i, t = np.nonzero(np.isfinite(room))
        storage = model.rows("storage_c{}_t{}", i + 1, t + 1, upper=room[i, t])
        model.put(storage[:, None], self.stock[i, t], data.weight)

    def _add_supplier(self) -> None:
        """Its stock has columns of its own, so that the objective needs no constant."""
        data, model, limited = self.data, self.model, self.data.limited
        cell, supply = (self.t[0], self.p[0][:, limited]), data.supply[:, limited]
        cost = data.supplier_holding_cost[limited]
        stock = model.columns("supplier_stock_t{}_p{}", *cell, upper=supply, cost=cost)
        made = np.diff(supply, axis=0, prepend=0)
        balance = model.equations("supplier_balance_t{}_p{}", *cell, value=made)
        model.put(balance, stock)
        model.put(balance[1:], stock[:-1], -1)
        model.put(balance, self.delivered[:, :, limited])

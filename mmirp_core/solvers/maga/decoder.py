"""From any matrix to a valid, costed plan: the paper's feasibility conditions, with repair."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.maga.chromosome import Chromosome, RowRules, quantities
from mmirp_core.solvers.maga.routing import Router, Routing
from mmirp_core.solvers.plans import assemble_plan

REPAIR_ROUNDS = 20  # plus two a period; after that the chromosome is dismissed


@dataclass(frozen=True, eq=False)
class Decoded:
    chromosome: Chromosome
    fitness: float  # fleet, transport and holding cost
    routings: list[Routing]  # by period


class Decoder:
    def __init__(self, instance: Instance, interrupted: Callable[[], bool] = lambda: False) -> None:
        self.instance = instance
        self.data = data = instance.arrays
        self.rows = RowRules(data)
        self.router = Router(data)
        self._interrupted = interrupted
        self._fleet_capacity = data.capacity @ data.available
        # Holding cost is linear in deliveries: the cost with none, plus a price on each unit.
        periods_held = np.arange(instance.periods, 0, -1)[:, None]
        self._unit_price = periods_held * (data.holding_cost - data.supplier_holding_cost)[:, None]
        undelivered = data.initial_stock[:, None] - data.demand.cumsum(axis=1)
        unshipped = np.where(data.limited, data.supply, 0) @ data.supplier_holding_cost
        self._base_cost = (undelivered.sum(axis=1) * data.holding_cost).sum() + unshipped.sum()
        self._base_cost += data.standing_cost

    def decode(self, chromosome: Chromosome, rng: np.random.Generator) -> Decoded | None:
        """The repaired chromosome with its routes, or None if it is dismissed."""
        for _ in range(REPAIR_ROUNDS + 2 * self.instance.periods):
            chromosome = self.rows.repair(chromosome)
            units = quantities(self.data, chromosome)
            loads = units @ self.data.weight
            if self._ease_supplier(chromosome, units, rng) or self._ease_fleet(
                chromosome, loads, rng
            ):
                continue
            routings = []
            for t in range(self.instance.periods):
                if self._interrupted():
                    return None
                routing = self.router.route(t, chromosome[:, t], loads[:, t])
                if routing is None:
                    self._lighten(chromosome, loads, t, 0.03 * loads[:, t].sum(), rng)
                    break
                routings.append(routing)
            else:
                holding = self._base_cost + np.vdot(units, self._unit_price)
                fitness = max(float(holding) + sum(routing.cost for routing in routings), 0)
                return Decoded(chromosome, fitness, routings)
        return None

    def plan(self, individual: Decoded) -> Plan:
        trips = [
            (t, k, tour)
            for t, routing in enumerate(individual.routings)
            for k, tour in routing.trips
        ]
        return assemble_plan(self.instance, trips, quantities(self.data, individual.chromosome))

    def _ease_supplier(
        self, chromosome: Chromosome, units: Floats, rng: np.random.Generator
    ) -> bool:
        """Where the supplier runs short, add a visit for customers who were stocked ahead."""
        if not self.data.limited.any():
            return False
        arrived = units.cumsum(axis=1)
        excess = arrived.sum(axis=0) - self.data.supply
        for t, p in np.argwhere(excess[:-1] > TOLERANCE / 2)[:1]:
            ahead = arrived[:, t, p] - self.data.need[:, t, p]
            order = rng.permutation(np.flatnonzero(ahead > 0))
            chosen = order[: np.searchsorted(ahead[order].cumsum(), excess[t, p]) + 1]  # enough
            # One who cannot be visited next period gets a smaller load by a visit in this one.
            chromosome[chosen, np.where(self.rows.viable[chosen, t + 1], t + 1, t)] = True
            return True
        return False

    def _ease_fleet(self, chromosome: Chromosome, loads: Floats, rng: np.random.Generator) -> bool:
        excess = loads.sum(axis=0) - self._fleet_capacity
        for t in np.flatnonzero(excess > TOLERANCE * len(self.data.capacity))[:1]:
            self._lighten(chromosome, loads, t, excess[t], rng)
            return True
        return False

    def _lighten(
        self, chromosome: Chromosome, loads: Floats, t: int, excess: float, rng: np.random.Generator
    ) -> None:
        """Move about `excess` weight out of period t: to a new later visit, or an earlier one."""
        least = self.data.least_weight
        for i in rng.permutation(np.flatnonzero(chromosome[:, t])):
            ahead = loads[i, t] - (least[i, t] - (least[i, t - 1] if t else 0))
            later = t + 1 + np.flatnonzero(self.rows.viable[i, t + 1 : -1])
            earlier = np.flatnonzero(self.rows.viable[i, :t] & (self.rows.next_due[i, :t] > t))
            if ahead > TOLERANCE and len(later) and not chromosome[i, later[0]]:
                chromosome[i, later[0]] = True
                excess -= ahead
            elif len(earlier) and not self.data.must_visit[i, t]:
                chromosome[i, t], chromosome[i, rng.choice(earlier)] = False, True
                excess -= loads[i, t]
            else:
                continue
            if excess <= 0:
                return

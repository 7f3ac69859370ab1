"""One period's trips, in a form that prices every place for a stop at once."""

import copy
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.model.limits import TOLERANCE

SLACK = TOLERANCE / 10  # for float dust, well inside what the evaluator allows
UNVISITED = -1


class Place(NamedTuple):
    cost: float
    node: int  # the stop would follow this one


class Trips:
    """Each trip is a ring of nodes. Node i is customer i, and node N + k is vehicle k's start."""

    def __init__(self, data: Arrays, period: int) -> None:
        self.data, self.period = data, period
        self.first_start = customers = len(data.storage)
        fleet = len(data.capacity)
        self.site = np.append(np.arange(1, customers + 1), np.zeros(fleet, dtype=int))
        self.capacity = np.where(data.available[:, period], data.capacity, -np.inf)  # K
        self.timed = bool(np.isfinite(data.max_hours).any())
        # By node:
        self.vehicle = np.append(np.full(customers, UNVISITED), np.arange(fleet))
        self.after, self.before = np.arange(customers + fleet), np.arange(customers + fleet)
        self.leg = np.zeros(customers + fleet)  # the distance to the next node
        self.weight = np.zeros(customers + fleet)
        # By vehicle:
        self.load, self.length, self.service = np.zeros((3, fleet))
        self.stops = np.zeros(fleet, dtype=int)

    def copy(self) -> Self:
        twin = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                setattr(twin, name, value.copy())
        return twin

    @property
    def cost(self) -> float:
        fixed = self.data.fixed_cost[:, self.period] @ (self.stops > 0)
        return float(fixed + self.length @ self.data.cost_per_distance)

    @property
    def in_time(self) -> bool:
        """Where a detour can be shorter than the direct way, losing a stop can break a shift."""
        return not self.timed or bool((self._spare_hours() >= 0).all())

    def visits(self, customer: int) -> bool:
        return bool(self.vehicle[customer] != UNVISITED)

    def customers(self) -> list[int]:
        visited: list[int] = np.flatnonzero(self.vehicle[: self.first_start] >= 0).tolist()
        return visited

    def tour(self, k: int) -> list[int]:
        order, node = [], int(self.after[self.first_start + k])
        while node < self.first_start:
            order.append(node)
            node = int(self.after[node])
        return order

    def tours(self) -> dict[int, list[int]]:
        return {k: self.tour(k) for k in np.flatnonzero(self.stops).tolist()}

    def room_at(self, customer: int) -> float:
        """The spare capacity of the trip that visits it."""
        k = self.vehicle[customer]
        return float(self.capacity[k] - self.load[k])

    def cheapest_place(self, customer: int, weight: float) -> Place | None:
        costs = self.insertion_costs(customer, weight)
        node = int(costs.argmin())
        return Place(float(costs[node]), node) if costs[node] < np.inf else None

    def place_by_room(self, customer: int, weight: float, most: bool) -> Place | None:
        """The cheapest place on the vehicle with the most, or the least, room that can take it."""
        costs = self.insertion_costs(customer, weight)
        nodes = np.flatnonzero(costs < np.inf)
        if not nodes.size:
            return None
        room = (self.capacity - self.load)[self.vehicle[nodes]]
        node = int(nodes[np.lexsort((costs[nodes], -room if most else room))[0]])
        return Place(float(costs[node]), node)

    def insertion_costs(self, customer: int, weight: float) -> Floats:
        """By node: the cost of a stop after it, and infinity where a rule forbids one."""
        data, k, site = self.data, self.vehicle, customer + 1
        detour = data.distance[self.site, site] + data.distance[site, self.site[self.after]]
        detour -= self.leg
        allowed = (self.load + weight <= self.capacity + SLACK)[k] & (k != UNVISITED)
        if self.timed:
            hours = detour / data.speed[k] + data.service_hours[customer]
            allowed &= hours <= self._spare_hours()[k]
        opening = data.fixed_cost[:, self.period] * (self.stops == 0)
        return np.where(allowed, detour * data.cost_per_distance[k] + opening[k], np.inf)

    def insert(self, customer: int, node: int, weight: float) -> None:
        k, following = self.vehicle[node], self.after[node]
        self.vehicle[customer], self.weight[customer], self.leg[customer] = k, 0, 0
        self._link(node, customer)
        self._link(customer, following)
        self.stops[k] += 1
        self.service[k] += self.data.service_hours[customer]
        self.add_weight(customer, weight)

    def remove(self, customer: int) -> None:
        k = self.vehicle[customer]
        self.add_weight(customer, -self.weight[customer])
        self.stops[k] -= 1
        self.service[k] -= self.data.service_hours[customer]
        self.length[k] -= self.leg[customer]
        self._link(self.before[customer], self.after[customer])
        self.vehicle[customer] = UNVISITED

    def add_weight(self, customer: int, weight: float) -> None:
        self.weight[customer] += weight
        self.load[self.vehicle[customer]] += weight

    def set_tour(self, k: int, order: Sequence[int], weights: Floats) -> None:
        """`weights` is by customer."""
        for customer in self.tour(k):
            self.remove(customer)
        for customer in reversed(order):
            self.insert(customer, self.first_start + k, weights[customer])

    def _link(self, node: int, following: int) -> None:
        leg = self.data.distance[self.site[node], self.site[following]] * (node != following)
        self.length[self.vehicle[node]] += leg - self.leg[node]
        self.after[node], self.before[following], self.leg[node] = following, node, leg

    def _spare_hours(self) -> Floats:
        spare: Floats = self.data.max_hours + SLACK - self.length / self.data.speed - self.service
        return spare

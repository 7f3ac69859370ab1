"""An instance as dense arrays, and the quantities that follow from them.

Shapes use N customers, T periods, P products and K vehicles, all counted from 0.
Only `distance` has the supplier, as site 0: customer i is site i + 1 there.
"""

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mmirp_core.model.distances import distance_matrix, shortest_from_supplier
from mmirp_core.model.fields import InstanceFields
from mmirp_core.model.limits import TOLERANCE

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


class Arrays:
    def __init__(self, instance: InstanceFields) -> None:
        self._instance = instance
        customers, vehicles, supplier = instance.customers, instance.vehicles, instance.supplier
        self.customer_index = {customer.id: i for i, customer in enumerate(customers)}
        self.vehicle_index = {vehicle.id: k for k, vehicle in enumerate(vehicles)}
        self.product_index = {product.id: p for p, product in enumerate(instance.products)}
        self.on_delivery = instance.storage_rule == "on_delivery"

        self.demand = np.array([self._series(c.demand) for c in customers])  # N, T, P
        self.initial_stock = self._by_product(c.initial_stock for c in customers)  # N, P
        self.safety_stock = self._by_product(c.safety_stock for c in customers)  # N, P
        self.holding_cost = self._by_product(c.holding_cost for c in customers)  # N, P
        self.storage = _or_unlimited(c.storage for c in customers)  # N
        self.service_hours = np.array([c.service_hours for c in customers])  # N
        self.closed = self._by_period(c.closed for c in customers)  # N, T
        self.must_visit = self._by_period(c.must_visit for c in customers)  # N, T

        self.weight = np.array([product.weight for product in instance.products])  # P
        self.divisible = self._divisible()  # P
        self.limited = np.array([name in supplier.production for name in self.product_index])  # P
        self.supplier_holding_cost = self._by_product([supplier.holding_cost])[0]  # P
        made = self._series(supplier.production).cumsum(axis=0)
        made += self._by_product([supplier.initial_stock])
        self.supply = np.where(self.limited, made, np.inf)  # T, P: most shipped by then

        self.capacity = np.array([v.capacity for v in vehicles])  # K
        self.fixed_cost = np.array([np.full(instance.periods, v.fixed_cost) for v in vehicles])
        self.cost_per_distance = np.array([v.cost_per_distance for v in vehicles])  # K
        self.available = ~self._by_period(v.unavailable for v in vehicles)  # K, T, as fixed_cost
        self.max_hours = _or_unlimited(v.max_hours for v in vehicles)  # K
        self.speed = _or_unlimited(v.speed for v in vehicles)  # K

    @cached_property
    def distance(self) -> Floats:
        """N + 1, N + 1: row = from."""
        return distance_matrix(self._instance)

    def driving_hours(self, k: int, tails: ArrayLike, heads: ArrayLike) -> Floats:
        """Vehicle k's time from each site of `tails` to its site of `heads`; 0 with no speed."""
        return self.distance[np.asarray(tails), np.asarray(heads)] / self.speed[k]

    @cached_property
    def need(self) -> Floats:
        """N, T, P: the fewest units that must have arrived by the end of each period."""
        short = self.demand.cumsum(axis=1) + (self.safety_stock - self.initial_stock)[:, None]
        short = np.where(self.divisible, short, np.ceil(short - TOLERANCE / 2))
        return np.where(short > TOLERANCE / 100, short, 0.0)

    @cached_property
    def least_weight(self) -> Floats:
        """N, T: the least weight that must have arrived by each period."""
        return self.need @ self.weight

    @cached_property
    def most_weight(self) -> Floats:
        """N, T: the most weight that storage lets have arrived by each period."""
        used = self.demand @ self.weight
        gone = used.cumsum(axis=1) - (used if self.on_delivery else 0)
        return (self.storage - self.initial_stock @ self.weight)[:, None] + gone

    @cached_property
    def least_hours(self) -> Floats:
        """N, K: no trip of that vehicle that visits the customer is shorter."""
        if np.isinf(self.max_hours).all():
            return np.zeros((len(self.storage), len(self.capacity)))
        out, back = self.distance[0], self.distance[:, 0]
        if self._instance.distance in ("matrix", "euclidean_rounded"):  # a detour may be shorter
            out, back = (
                shortest_from_supplier(self.distance),
                shortest_from_supplier(self.distance.T),
            )
        return (out + back)[1:, None] / self.speed + self.service_hours[:, None]

    @cached_property
    def largest_delivery(self) -> Floats:
        """N, T: the capacity of the largest vehicle that can call; 0 where none can."""
        reaching = np.where(self.least_hours <= self.max_hours + TOLERANCE, self.capacity, 0.0)
        by_period = [reaching[:, free].max(axis=1, initial=0) for free in self.available.T]
        return np.where(self.closed, 0.0, np.transpose(by_period))

    def _series(self, by_product: Mapping[str, tuple[float, ...]]) -> Floats:
        table = np.zeros((self._instance.periods, len(self.product_index)))
        for product, values in by_product.items():
            table[:, self.product_index[product]] = values
        return table

    def _by_product(self, rows: Iterable[Mapping[str, float]]) -> Floats:
        return np.array([[row.get(name, 0.0) for name in self.product_index] for row in rows])

    def _by_period(self, rows: Iterable[tuple[int, ...]]) -> Flags:
        listed = list(rows)
        flags = np.zeros((len(listed), self._instance.periods), dtype=bool)
        for row, periods in zip(flags, listed, strict=True):
            row[[period - 1 for period in periods]] = True
        return flags

    def _divisible(self) -> Flags:
        fractional = (self.demand % 1 != 0).any(axis=(0, 1))
        fractional |= ((self.initial_stock % 1 != 0) | (self.safety_stock % 1 != 0)).any(axis=0)
        stated = [product.divisible for product in self._instance.products]
        return np.array([fractional[p] if said is None else said for p, said in enumerate(stated)])


def _or_unlimited(values: Iterable[float | None]) -> Floats:
    return np.array([np.inf if value is None else value for value in values], dtype=float)

"""The one evaluator: what a plan costs, and every rule that it breaks."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from mmirp_core.model.arrays import Flags, Floats
from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.model.stock import run_stock
from mmirp_core.model.trips import Trip, measure_trips
from mmirp_core.model.violations import (
    Violation,
    stock_violations,
    trip_violations,
    visit_violations,
)
from mmirp_core.model.wording import quoted


@dataclass(frozen=True)
class Cost:
    fixed: float
    transport: float
    holding: float

    @property
    def total(self) -> float:
        return self.fixed + self.transport + self.holding

    def to_dict(self) -> dict[str, float]:
        return {**vars(self), "total": self.total}


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Arrays are indexed by customer, period (from 0) and product, in the instance's order."""

    cost: Cost
    violations: tuple[Violation, ...]
    trips: tuple[Trip, ...] = field(repr=False)
    visited: Flags = field(repr=False)
    delivered: Floats = field(repr=False)
    stock: Floats = field(repr=False)  # at the end of the period
    filled: Floats = field(repr=False)  # the stock after the period's delivery, before its demand

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def opening(self) -> Floats:
        """The stock before each period's delivery."""
        return self.filled - self.delivered


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    """Raises InputError if the plan names what the instance does not have."""
    if unknown := list(_unknown_names(instance, plan)):
        raise InputError(unknown)
    data = instance.arrays
    trips = tuple(measure_trips(instance, plan))
    visits = np.zeros(data.closed.shape, dtype=np.int64)
    delivered = np.zeros(data.demand.shape)
    for trip in trips:
        for stop in trip.route.stops:
            cell = data.customer_index[stop.customer], trip.route.period - 1
            visits[cell] += 1
            for product, units in stop.deliver.items():
                delivered[(*cell, data.product_index[product])] += units
    stock = run_stock(data, delivered)
    at_supplier = np.where(data.limited, data.supply - delivered.sum(axis=0).cumsum(axis=0), 0)

    # A shortfall is a broken rule, not a credit on holding cost.
    holding = (np.maximum(stock.closing, 0).sum(axis=1) * data.holding_cost).sum()
    holding += np.maximum(at_supplier, 0).sum(axis=0) @ data.supplier_holding_cost
    cost = Cost(
        fixed=float(sum(trip.fixed_cost for trip in trips)),
        transport=float(sum(trip.transport_cost for trip in trips)),
        holding=float(holding),
    )
    violations = [
        *trip_violations(instance, trips),
        *visit_violations(instance, visits, delivered),
        *stock_violations(instance, stock, at_supplier),
    ]
    violations.sort(key=lambda violation: violation.period)
    return Evaluation(
        cost, tuple(violations), trips, visits > 0, delivered, stock.closing, stock.filled
    )


def _unknown_names(instance: Instance, plan: Plan) -> Iterator[Fault]:
    data = instance.arrays
    for number, route in enumerate(plan.routes, 1):
        where = f"route {number}"
        if not 1 <= route.period <= instance.periods:
            yield Fault(f"period {route.period} is outside 1 to {instance.periods}", where)
        if route.vehicle not in data.vehicle_index:
            yield Fault(f"the instance has no vehicle {quoted(route.vehicle)}", where)
        for stop in route.stops:
            if stop.customer not in data.customer_index:
                yield Fault(f"the instance has no customer {quoted(stop.customer)}", where)
            for product, units in stop.deliver.items():
                if product not in data.product_index:
                    yield Fault(f"the instance has no product {quoted(product)}", where)
                if not 0 <= units < np.inf:
                    yield Fault(f"{stop.customer} cannot be given {units} of {product}", where)

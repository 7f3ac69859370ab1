"""The one evaluator: what a plan costs, and every rule that it breaks."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from mmirp_core.model.arrays import Arrays, Flags, Floats, Ints
from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.model.stock import run_stock
from mmirp_core.model.trips import Shift, Trip, measure_shifts
from mmirp_core.model.violations import (
    Violation,
    lock_violations,
    order_violations,
    shift_violations,
    stock_violations,
    visit_violations,
)
from mmirp_core.model.wording import quoted


@dataclass(frozen=True)
class Cost:
    fixed: float
    transport: float
    holding: float
    shortage: float = 0.0  # lost demand and low stock
    prices_shortage: bool = field(default=False, repr=False, compare=False)
    later: float | None = field(default=None, repr=False)  # only in `Evaluation.with_later`

    @property
    def total(self) -> float:
        return self.fixed + self.transport + self.holding + self.shortage + (self.later or 0)

    @property
    def parts(self) -> dict[str, float]:
        """Shortage is one only where the instance puts a price on it."""
        parts = {"fixed": self.fixed, "transport": self.transport, "holding": self.holding}
        parts |= {"shortage": self.shortage} if self.prices_shortage else {}
        return parts | ({} if self.later is None else {"later": self.later})

    def to_dict(self) -> dict[str, float]:
        return self.parts | {"total": self.total}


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
    unmet: Floats = field(repr=False)  # demand that is lost, where there is a shortage cost
    depot_stock: Floats = field(repr=False)  # by depot, the supplier first; 0 where unlimited
    shifts: tuple[Shift, ...] = field(repr=False)
    # Where the firm goes on: what the closing stock leaves to be paid later, and the opening stock.
    later: float = 0.0
    inherited: float | None = None

    @property
    def objective(self) -> float:
        """What the default method minimises."""
        return self.cost.total + self.later

    @property
    def with_later(self) -> Cost:
        """For comparing plans: one that runs the tanks down is charged for that."""
        added = None if self.inherited is None else self.later - self.inherited
        return replace(self.cost, later=added)

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def opening(self) -> Floats:
        """The stock before each period's delivery."""
        return self.filled - self.delivered


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    """Raises InputError if the plan names what the instance does not have."""
    if unknown := list(unknown_names(instance, plan)):
        raise InputError(unknown)
    data = instance.arrays
    shifts = tuple(measure_shifts(instance, plan))
    trips = tuple(trip for shift in shifts for trip in shift.trips)
    visits, delivered = _deliveries(data, trips)
    stock = run_stock(data, delivered)
    at_depots = _depot_stock(data, trips)

    # A shortfall is a broken rule, not a credit on holding cost.
    holding = (np.maximum(stock.closing, 0).sum(axis=1) * data.holding_cost).sum()
    holding += (np.maximum(at_depots, 0).sum(axis=1) * data.depot_holding_cost).sum()
    low = np.maximum(data.floor - stock.closing, 0).sum(axis=1)
    cost = Cost(
        fixed=float(sum(trip.fixed_cost for trip in trips)) + data.standing_cost,
        transport=float(sum(trip.transport_cost for trip in trips)),
        holding=float(holding),
        shortage=float(
            (stock.unmet.sum(axis=1) * data.shortage_cost + low * data.low_stock_cost).sum()
        ),
        prices_shortage=bool(data.may_run_out.any()),
    )
    later = data.later(stock.closing[:, -1])
    for units in stock:  # what a will-call customer has is not known, and no rule
        units[data.will_call] = 0
    violations = [
        *lock_violations(instance, plan),
        *order_violations(instance, visits, delivered),
        *(violation for shift in shifts for violation in shift_violations(instance, shift)),
        *visit_violations(instance, visits, delivered),
        *stock_violations(instance, stock, at_depots),
    ]
    violations.sort(key=lambda violation: violation.period)
    stock.filled[data.will_call] = delivered[data.will_call]
    return Evaluation(
        cost=cost,
        violations=tuple(violations),
        trips=trips,
        visited=visits > 0,
        delivered=delivered,
        stock=stock.closing,
        filled=stock.filled,
        unmet=stock.unmet,
        depot_stock=at_depots,
        shifts=shifts,
        later=later,
        inherited=data.later(data.initial_stock) if data.goes_on else None,
    )


def _deliveries(data: Arrays, trips: tuple[Trip, ...]) -> tuple[Ints, Floats]:
    """The number of visits by customer and period, and the units by product too."""
    visits = np.zeros(data.closed.shape, dtype=np.int64)
    delivered = np.zeros(data.demand.shape)
    for trip in trips:
        for stop in trip.route.stops:
            i, t = data.customer_index[stop.customer], trip.route.period - 1
            visits[i, t] += 1
            for product, units in stop.deliver.items():
                delivered[i, t, data.product_index[product]] += units
    return visits, delivered


def _depot_stock(data: Arrays, trips: tuple[Trip, ...]) -> Floats:
    shipped = np.zeros(data.depot_supply.shape)
    for trip in trips if data.depot_limited.any() else ():
        depot = data.depot[data.vehicle_index[trip.route.vehicle]]
        for product, units in trip.loading.items():
            shipped[depot, trip.route.period - 1, data.product_index[product]] += units
    return np.where(data.depot_limited[:, None], data.depot_supply - shipped.cumsum(axis=1), 0)


def unknown_names(instance: Instance, plan: Plan) -> Iterator[Fault]:
    data = instance.arrays
    for number, route in enumerate(plan.routes, 1):
        where = f"route {number}"
        if not 1 <= route.period <= instance.periods:
            yield Fault(f"period {route.period} is outside 1 to {instance.periods}", where)
        if route.vehicle not in data.vehicle_index:
            yield Fault(f"the instance has no vehicle {quoted(route.vehicle)}", where)
        if route.depart is not None and not 0 <= route.depart < np.inf:
            yield Fault(f"it cannot leave at {route.depart}", where)
        for held in route.compartments:
            if held is not None and held not in data.product_index:
                yield Fault(f"the instance has no product {quoted(held)}", where)
        for stop in route.stops:
            if stop.customer not in data.customer_index:
                yield Fault(f"the instance has no customer {quoted(stop.customer)}", where)
            for product, units in stop.deliver.items():
                if product not in data.product_index:
                    yield Fault(f"the instance has no product {quoted(product)}", where)
                if not 0 <= units < np.inf:
                    yield Fault(f"{stop.customer} cannot be given {units} of {product}", where)

"""A plan as DataFrames. Unlike the exports they have fixed columns and numbers in full."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from mmirp_core.io.exports.trip_facts import departure
from mmirp_core.model.arguments import evaluated
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.instance import Instance
from mmirp_core.model.miles import shown_distance
from mmirp_core.model.orders import order_book
from mmirp_core.model.plan import Plan

_TRIP = {"period": "int64", "vehicle": "str", "trip": "int64"}


def trips_frame(instance: Instance, plan: Plan | Evaluation) -> pd.DataFrame:
    """A row for each trip. Times are hours from the period's start, and NaN with no speed."""
    rows = [
        (
            *(*trip.key, trip.depot, len(trip.calls), trip.load),
            *(shown_distance(instance, trip.distance), departure(trip), trip.returns),
            *(trip.co2, trip.fixed_cost, trip.transport_cost),
        )
        for trip in evaluated(instance, plan).trips
    ]
    numbers = "load", "distance", "departs", "returns", "co2", "fixed_cost", "transport_cost"
    types = _TRIP | {"depot": "str", "stops": "int64"} | dict.fromkeys(numbers, "float64")
    return _frame(instance, rows, types)


def stops_frame(instance: Instance, plan: Plan | Evaluation) -> pd.DataFrame:
    """A row for each stop, in driving order, with the units of product P in `deliver_P`."""
    products = [product.id for product in instance.products]
    rows = [
        (
            *(*trip.key, call.number, call.customer.id),
            *(call.deliver.get(product, 0) for product in products),
            *(call.weight, call.on_board, shown_distance(instance, call.leg)),
            *(call.arrival, call.starts, call.leaves),
            *(call.rest or (None, None) if "break" in instance.rules else ()),
        )
        for trip in evaluated(instance, plan).trips
        for call in trip.calls
    ]
    numbers = [f"deliver_{product}" for product in products]
    numbers += ["weight", "on_board", "leg_distance", "arrives", "starts", "leaves"]
    numbers += ["break_starts", "break_ends"] * ("break" in instance.rules)
    types = _TRIP | {"stop": "int64", "customer": "str"} | dict.fromkeys(numbers, "float64")
    return _frame(instance, rows, types)


def stock_frame(instance: Instance, plan: Plan | Evaluation) -> pd.DataFrame:
    """A row for each customer, period and product, in units. `floor` is the least to be left."""
    evaluation, data = evaluated(instance, plan), instance.arrays
    i, t, p = np.indices(data.demand.shape).reshape(3, -1)
    levels = {
        "opening": evaluation.opening,
        "delivered": evaluation.delivered,
        "demand": data.demand + evaluation.delivered * data.will_call[:, None, None],
        "unmet": evaluation.unmet,
        "closing": evaluation.stock,
        "floor": data.floor,
    }
    columns = {
        "period": t + 1,
        "customer": pd.Index(data.customer_index)[i],
        "product": pd.Index(data.product_index)[p],
        **{name: units.ravel().round(9) + 0.0 for name, units in levels.items()},  # no float dust
    }
    return _dated(instance, pd.DataFrame(columns))


def orders_frame(instance: Instance, plan: Plan | Evaluation) -> pd.DataFrame:
    """A row for each order and product. `status` is delivered (in `period`), waiting or missed."""
    rows = [
        (customer, product, units, order.from_, order.by, status, period)
        for customer, order, status, period in order_book(
            instance, evaluated(instance, plan).delivered
        )
        for product, units in order.deliver.items()
    ]
    types = {"customer": "str", "product": "str", "quantity": "float64", "from": "int64"}
    types |= {"by": "int64", "status": "str", "period": "Int64"}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def _frame(instance: Instance, rows: list[Any], types: Mapping[str, str]) -> pd.DataFrame:
    return _dated(instance, pd.DataFrame(rows, columns=list(types)).astype(types))


def _dated(instance: Instance, frame: pd.DataFrame) -> pd.DataFrame:
    if days := instance.calendar.dates:
        frame.insert(1, "date", pd.DatetimeIndex(days)[frame["period"] - 1])
    return frame

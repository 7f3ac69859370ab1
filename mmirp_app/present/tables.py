"""Instances and plans as tables: data in, DataFrame out."""

import numpy as np
import pandas as pd

from mmirp_core.formats.exports.plan_tables import stop_rows, trip_rows
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_labels


def customer_table(instance: Instance) -> pd.DataFrame:
    data = instance.arrays
    table = {
        "Customer": [customer.id for customer in instance.customers],
        "Total demand (weight)": data.demand.sum(axis=1) @ data.weight,
        "Storage (weight)": [customer.storage for customer in instance.customers],
        "Opening stock (weight)": data.initial_stock @ data.weight,
        "Safety stock (weight)": data.safety_stock @ data.weight,
        "Service (h)": data.service_hours,
        "Closed in": _listed_periods(instance, data.closed),
        "Must be visited in": _listed_periods(instance, data.must_visit),
    }
    return _without_unused_columns(table)


def fleet_table(instance: Instance) -> pd.DataFrame:
    data, vehicles = instance.arrays, instance.vehicles
    varies = bool(np.ptp(data.fixed_cost, axis=1).any())
    table = {
        "Vehicle": [vehicle.id for vehicle in vehicles],
        "Capacity (weight)": data.capacity,
        "Mean cost per trip" if varies else "Cost per trip": data.fixed_cost.mean(axis=1),
        "Cost per distance": data.cost_per_distance,
        "Shift (h)": [vehicle.max_hours for vehicle in vehicles],
        "Speed": [vehicle.speed for vehicle in vehicles],
        "CO₂ per distance": [vehicle.co2_per_distance for vehicle in vehicles],
        "Unavailable in": _listed_periods(instance, ~data.available),
    }
    return _without_unused_columns(table)


def trip_table(instance: Instance, evaluation: Evaluation) -> pd.DataFrame:
    heading, *rows = trip_rows(instance, evaluation)
    return pd.DataFrame(rows, columns=heading)


def stop_table(instance: Instance, evaluation: Evaluation) -> pd.DataFrame:
    heading, *rows = stop_rows(instance, evaluation)
    return pd.DataFrame(rows, columns=heading)


def _listed_periods(instance: Instance, flags: np.ndarray) -> list[str]:
    labels = period_labels(instance)
    return [", ".join(labels[t] for t in np.flatnonzero(row)) for row in flags]


def _without_unused_columns(table: dict) -> pd.DataFrame:
    return pd.DataFrame({title: column for title, column in table.items() if any(column)})

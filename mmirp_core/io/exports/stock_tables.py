"""A plan's deliveries, stock and shortage, by site and product."""

import numpy as np

from mmirp_core.io.exports.rows import Rows, exact
from mmirp_core.model.arrays import Floats
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.periods import period_titles
from mmirp_core.model.wording import amount


def is_short(evaluation: Evaluation) -> bool:
    """Whether any demand is lost."""
    return bool((evaluation.unmet > TOLERANCE).any())


def unmet_weight(instance: Instance, evaluation: Evaluation) -> float:
    return float((evaluation.unmet @ instance.arrays.weight).sum())


def shortage_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    """Who runs out of what, when and by how much. The earliest comes first."""
    titles, data = period_titles(instance), instance.arrays
    rows: Rows = [["Period", "Customer", "Product", "Not met (units)", "Demand (units)"]]
    for t, i, p in np.argwhere(evaluation.unmet.transpose(1, 0, 2) > TOLERANCE):
        names = titles[t], instance.customers[i].id, instance.products[p].id
        rows.append([*names, exact(evaluation.unmet[i, t, p]), exact(data.demand[i, t, p])])
    return rows


def delivery_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    """Units by customer, product and period. A cell is empty where there is no visit."""
    rows: Rows = [["Customer", "Product (units delivered)", *period_titles(instance), "Total"]]
    for i, p in _stocked(instance, evaluation):
        units, visits = evaluation.delivered[i, :, p], evaluation.visited[i]
        cells = [exact(q) if visit else None for q, visit in zip(units, visits, strict=True)]
        names = instance.customers[i].id, instance.products[p].id
        rows.append([*names, *cells, exact(units.sum())])
    return rows


def stock_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    """Units left at the end of each period."""
    data = instance.arrays
    stated = {"tanks": ("Tank", data.tanks), "closing_stock": ("To be left", data.closing_stock)}
    limits = dict(column for rule, column in stated.items() if rule in instance.rules)
    heading = ["Customer", "Product (closing stock in units)", "Safety stock", *limits]
    rows: Rows = [[*heading, "Opening stock", *period_titles(instance)]]
    for i, p in _stocked(instance, evaluation):
        levels = [limit[i, p] for limit in (*limits.values(), data.initial_stock)]
        cells = [
            exact(q) if np.isfinite(q) else None for q in (*levels, *evaluation.stock[i, :, p])
        ]
        names = instance.customers[i].id, instance.products[p].id
        rows.append([*names, _one_or_each(data.safety_stock[i, :, p]), *cells])
    return rows


def depot_stock_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    """Units left at the end of each period, of the products that a depot can run out of."""
    rows: Rows = [["Depot", "Product (closing stock in units)", *period_titles(instance)]]
    for d, p in np.argwhere(instance.arrays.depot_limited):
        names = instance.all_depots[d].id, instance.products[p].id
        rows.append([*names, *map(exact, evaluation.depot_stock[d, :, p])])
    return rows


def _one_or_each(by_period: Floats) -> object:
    return " / ".join(map(amount, by_period)) if np.ptp(by_period) else exact(by_period[0])


def _stocked(instance: Instance, evaluation: Evaluation) -> list[list[int]]:
    """The pairs of customer and product that have anything to show."""
    shown = instance.arrays.demand.any(axis=1) | evaluation.stock.any(axis=1)
    pairs: list[list[int]] = np.argwhere(shown).tolist()
    return pairs

"""A plan's deliveries, stock and shortage, by site and product."""

from functools import cache, partial

import numpy as np

from mmirp_core.io.exports.rows import Rows, exact
from mmirp_core.model.arrays import Floats
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.given_up import below_floor, given_up
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.orders import order_book
from mmirp_core.model.periods import period_title, period_titles
from mmirp_core.model.wording import amount

_MISSED = "Missed"


def given_up_sheets(instance: Instance, evaluation: Evaluation) -> dict[str, Rows]:
    """Those that have something to show. The earliest comes first in each."""
    data, low = instance.arrays, below_floor(instance, evaluation)
    missed = [
        row[:-1] for row in order_rows(instance, evaluation) if row[-1] in ("Status", _MISSED)
    ]
    sheets: dict[str, Rows] = {
        "Shortage": _lacking(instance, {"Not met": evaluation.unmet, "Demand": data.demand}),
        "Orders not met": missed,
        "Low stock": _lacking(instance, {"Lacking": low, "Safety or closing stock": data.floor}),
        "Rules not kept": [["Rule"], *([line] for line in given_up(instance, evaluation).dropped)],
    }
    return {name: rows for name, rows in sheets.items() if rows[1:]}


def order_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    """A row for each order and product, the first due first."""
    title = cache(partial(period_title, instance))
    rows: Rows = [["Customer", "Product", "Ordered (units)", "Earliest", "Due", "Status"]]
    for customer, order, status, period in order_book(instance, evaluation.delivered):
        said = f"Planned: {title(period)}" if period else status.capitalize()
        days = title(order.from_), title(order.by)
        rows += [[customer, p, exact(n), *days, said] for p, n in order.deliver.items() if n]
    return rows


def _lacking(instance: Instance, columns: dict[str, Floats]) -> Rows:
    titles, (lacking, wanted) = period_titles(instance), columns.values()
    rows: Rows = [["Period", "Customer", "Product", *(f"{name} (units)" for name in columns)]]
    for t, i, p in np.argwhere(lacking.transpose(1, 0, 2) > TOLERANCE):
        names = titles[t], instance.customers[i].id, instance.products[p].id
        rows.append([*names, exact(lacking[i, t, p]), exact(wanted[i, t, p])])
    return rows


def delivery_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    """Units by customer, product and period. A cell is empty where there is no visit."""
    rows: Rows = [["Customer", "Product (units delivered)", *period_titles(instance), "Total"]]
    for i, p in _stocked(instance, evaluation.filled):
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
    for i, p in _stocked(instance, evaluation.stock):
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


def _stocked(instance: Instance, held: Floats) -> list[list[int]]:
    """The pairs of customer and product that have anything to show."""
    shown = instance.arrays.demand.any(axis=1) | held.any(axis=1)
    pairs: list[list[int]] = np.argwhere(shown).tolist()
    return pairs

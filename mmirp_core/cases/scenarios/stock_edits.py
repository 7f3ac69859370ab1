"""Changes to what customers use, hold and ask of a visit."""

import itertools

import numpy as np

from mmirp_core.cases.scenarios.edit import Edit, Record, listed, whole_units
from mmirp_core.cases.scenarios.order_edits import scaled_orders
from mmirp_core.model.daily import DAY, Daily, days_later, spans_of, window_of
from mmirp_core.model.errors import InputError
from mmirp_core.model.wording import amount
from mmirp_core.planning.forecast import has_history, use_of


def _rounding_note(before: float, after: float) -> str:
    return f"Rounded to whole units, keeping totals: {amount(before)} becomes {amount(after)}."


def demand(edit: Edit) -> str | None:
    customers, columns = edit.chosen("customers"), [t - 1 for t in edit.periods()]
    before, after, rounded = 0.0, 0.0, False
    for product in (record["id"] for record in edit.chosen("products")):
        was, now, inexact = scaled_orders(edit, product)
        before, after, rounded = before + was, after + now, rounded or inexact
        if buyers := [each for each in customers if product in each.get("demand", ())]:
            table = np.array([customer["demand"][product] for customer in buyers], dtype=float)
            before += table[:, columns].sum()
            table[:, columns], inexact = edit.scaled(product, table[:, columns])
            after, rounded = after + table[:, columns].sum(), rounded or inexact
            for customer, row in zip(buyers, table.tolist(), strict=True):
                customer["demand"][product] = row
    edit.refuse_scaling_nothing([before])
    notes = [_rounding_note(before, after)] * rounded
    if any(customer.get("closing_stock") for customer in customers):
        notes.append("Safety and closing stocks stay as they are.")
    return " ".join(notes)


def colder(edit: Edit) -> str:
    """The further use comes on top of the demand as stated, which may be the planner's own."""
    before, data = edit.before, edit.before.arrays
    pairs, use = use_of(before) if before.weather and has_history(before) else ([], None)
    if not (use and use.heating and use.heating.follows.any()):
        raise InputError("no forecast follows the weather; add a sheet of it on the Forecast tab")
    more, (i, p) = np.zeros(data.demand.shape), np.transpose(pairs)
    more[i, :, p] = use.heating.colder(edit.change.by or 0)
    chosen = [data.customer_index[each["id"]] for each in edit.chosen("customers")]
    within = np.zeros(more.shape, dtype=bool)
    within[np.ix_(np.array(chosen), np.subtract(edit.periods(), 1))] = True
    changed = np.maximum(data.demand + more * within, 0).round(3)
    for product, p in data.product_index.items():
        table = changed[..., p] if data.divisible[p] else whole_units(changed[..., p])
        for i in np.flatnonzero((more * within)[..., p].any(axis=1)):
            edit.data["customers"][i]["demand"][product] = table[i].tolist()
    if not data.demand.any():
        return ""
    return f"Demand changes by {changed.sum() / data.demand.sum() - 1:+.0%} in all."


def _users(edit: Edit, field: str, product: str) -> list[Record]:
    """An amount for everyone does not give a customer a product that it never uses."""
    return [
        customer
        for customer in edit.chosen("customers")
        if any(customer["demand"].get(product, ())) or product in customer.get(field, ())
    ]


def floor(edit: Edit) -> str | None:
    """Safety stock, which may go by period, or closing stock."""
    field = edit.change.change
    before, after, rounded = 0.0, 0.0, False
    products = [record["id"] for record in edit.chosen("products")]
    for product, by_period in itertools.product(products, (False, True)):
        users = (customer.setdefault(field, {}) for customer in _users(edit, field, product))
        dated = bool(edit.change.periods)
        stocks = [s for s in users if by_period == (dated or isinstance(s.get(product), list))]
        if not stocks:
            continue
        width = edit.before.periods if by_period else 1
        columns = [t - 1 for t in edit.periods()] if by_period else [0]
        table = np.array([np.full(width, held.get(product, 0), float) for held in stocks])
        before += table[:, columns].sum()
        if edit.change.to is None:
            table[:, columns], inexact = edit.scaled(product, table[:, columns])
        else:
            table[:, columns], inexact = edit.change.to, False
        after, rounded = after + table[:, columns].sum(), rounded or inexact
        for held, row in zip(stocks, table.tolist(), strict=True):
            held[product] = row if len(set(row)) > 1 else row[0]
    edit.refuse_scaling_nothing([before])
    return _rounding_note(before, after) if rounded else None


def holding_cost(edit: Edit) -> None:
    sites, products = edit.chosen("customers"), [p["id"] for p in edit.chosen("products")]
    if edit.change.percent is not None and not edit.change.customers:
        sites += edit.depots()
    costs = [site.setdefault("holding_cost", {}) for site in sites]
    edit.refuse_scaling_nothing(cost.get(product) for cost in costs for product in products)
    for cost, product in itertools.product(costs, products):
        if product in cost or edit.change.to:
            cost[product] = edit.change.adjusted(cost.get(product, 0))


def storage(edit: Edit) -> str | None:
    customers, change = edit.chosen("customers"), edit.change
    tanked = [customer["tanks"] for customer in customers if "tanks" in customer]
    sizes = [size for each in tanked for size in each.values()]
    edit.refuse_scaling_nothing([*(c.get("storage") for c in customers), *sizes], "unlimited or 0")
    for customer in customers:
        if "storage" in customer or change.to is not None:
            customer["storage"] = change.adjusted(customer.get("storage", 0))
    if change.to is not None:
        return "The tanks stay as they are, and still apply." if tanked else None
    for each in tanked:
        each.update({product: change.adjusted(size) for product, size in each.items()})
    return "The tanks change by as much." if tanked else None


def _by_product(edit: Edit, field: str, state: str) -> list[Record]:
    """Returns the customers that had no such amount for some product, and now have."""
    old, newcomers = [], {}
    for product in (record["id"] for record in edit.chosen("products")):
        for customer in _users(edit, field, product):
            amounts = customer.setdefault(field, {})
            old.append(amounts.get(product))
            if product not in amounts and edit.change.to is not None:
                newcomers[customer["id"]] = customer
            if product in amounts or edit.change.to is not None:
                amounts[product] = edit.change.adjusted(amounts.get(product, 0))
    edit.refuse_scaling_nothing(old, state)
    return list(newcomers.values())


def tanks(edit: Edit) -> str | None:
    _by_product(edit, "tanks", "unlimited or 0")
    shared = [c for c in edit.chosen("customers") if "storage" in c and c.get("tanks")]
    return f"The storage of {listed(shared)} stays as it is, and still applies." if shared else None


def shortage_cost(edit: Edit) -> str | None:
    if edit.before.least_shortage:
        raise InputError("this instance ranks plans by least shortage; change its original instead")
    if newcomers := _by_product(edit, "shortage_cost", "0 or not stated"):
        return f"{listed(newcomers)} may now run out, and fall below safety or closing stock."
    return None


def visit_every(edit: Edit) -> None:
    for customer in edit.adjustable("customers", ("visit_every",), "visit interval"):
        customer["visit_every"] = round(edit.change.adjusted(customer.get("visit_every", 0)))


def window_hours(edit: Edit) -> None:
    """A daily span grows back past midnight only where a shift is out that late."""
    latest = max((each.shift[1] for each in edit.before.vehicles if each.shift), default=0)
    for customer in edit.having("customers", ("window",), "window"):
        window, spans = customer["window"], []
        for opens, closes in spans_of(window):
            if (width := edit.change.adjusted(closes - opens)) < 0:
                raise InputError(
                    f"the window of {customer['id']} is only {amount(closes - opens)} h"
                )
            more = (width - (closes - opens)) / 2
            opens, closes = days_later([round(opens - more, 9), round(closes + more, 9)], 0)
            wraps = isinstance(window, Daily) and opens + DAY < latest
            spans.append([opens if wraps else max(opens, 0), closes])
        customer["window"] = type(window)(window_of(spans))

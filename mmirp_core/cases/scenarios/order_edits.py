"""Changes to what will-call customers have ordered."""

import numpy as np

from mmirp_core.cases.scenarios.edit import Edit
from mmirp_core.cases.scenarios.places import arrange_matrices, legs_of
from mmirp_core.model.consistency import without_stock
from mmirp_core.model.errors import InputError
from mmirp_core.model.order import OF_THE_ORDER
from mmirp_core.model.schema import Record

_NEEDS = {"history", "safety_stock", "closing_stock", "must_visit", "visit_every"}


def add_order(edit: Edit) -> str:
    """It may come from the first to the last of the periods."""
    (customer, *others), (product, *more) = edit.chosen("customers"), edit.chosen("products")
    if others or more:
        raise InputError("an order is of one customer and one product; name them")
    periods = edit.periods()
    order = {"deliver": {product["id"]: edit.change.to}, "from": periods[0], "by": periods[-1]}
    if not edit.change.to:
        return ""
    orders = ordering(edit, customer)["orders"]
    orders.append(order)
    return "" if "orders" in customer else on_top(customer["id"])


def ordering(edit: Edit, customer: Record) -> Record:
    """One that needs nothing becomes will-call. Any other orders as a second one, at its place."""
    if "orders" in customer:
        return customer
    if not (any(map(any, customer["demand"].values())) or customer.keys() & _NEEDS):
        for name in customer.keys() - without_stock(customer).keys():
            del customer[name]
        customer["orders"] = []
        return customer
    customers, name = edit.data["customers"], customer["id"] + OF_THE_ORDER
    if twin := next((c for c in customers if c["id"] == name and "orders" in c), None):
        return twin
    customers.append(twin := without_stock(customer) | {"id": name, "orders": []})
    legs = legs_of(
        edit.before, twin, edit.change, edit.before.arrays.customer_index[customer["id"]] + 1
    )
    sites = list(range(len(edit.before.sites)))
    sites.insert(len(customers), len(sites))
    arrange_matrices(edit.data, sites, legs)
    return twin


def on_top(name: str) -> str:
    return f"{name}'s order comes on top of what its stock needs, as {name}{OF_THE_ORDER}."


def scaled_orders(edit: Edit, product: str) -> tuple[float, float, bool]:
    """Those that may come in the change's periods: units before and after, and whether rounded."""
    sites, periods = [c for c in edit.chosen("customers") if "orders" in c], edit.change.periods
    asked = [
        order["deliver"]
        for site in sites
        for order in site["orders"]
        if product in order["deliver"]
        and (not periods or any(order.get("from", 1) <= t <= order["by"] for t in periods))
    ]
    if not asked:
        return 0, 0, False
    before = np.array([[each[product]] for each in asked], dtype=float)
    after, rounded = edit.scaled(product, before)
    for each, [units] in zip(asked, after.tolist(), strict=True):
        each[product] = units
    for site in sites:
        site["orders"] = [order for order in site["orders"] if any(order["deliver"].values())]
    return before.sum(), after.sum(), rounded

"""An instance with some values replaced, unchecked: for values that mmirp has worked out."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from mmirp_core.model.instance import Instance


def with_customers(instance: Instance, **fields: Iterable[Any]) -> Instance:
    """Each of `fields` has a new value for every customer."""
    rows = zip(instance.customers, *fields.values(), strict=True)
    customers = (replace(each, **dict(zip(fields, row, strict=True))) for each, *row in rows)
    return replace(instance, customers=tuple(customers))


def stating_divisible(instance: Instance) -> Instance:
    """Where a product does not say, its numbers do, and new numbers must not flip that."""
    pairs = zip(instance.products, instance.arrays.divisible.tolist(), strict=True)
    return replace(instance, products=tuple(replace(each, divisible=flag) for each, flag in pairs))


def as_divisible_as(before: Instance, after: Instance) -> Instance:
    """As `stating_divisible`, but only for a product whose new numbers would flip it."""
    products = list(after.products)
    for p in (before.arrays.divisible != after.arrays.divisible).nonzero()[0]:
        products[p] = replace(products[p], divisible=bool(before.arrays.divisible[p]))
    return after if tuple(products) == after.products else replace(after, products=tuple(products))

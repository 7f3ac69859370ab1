"""An instance's parts as tables, with a column for each field that they use."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mmirp_app.present.field_words import column_title
from mmirp_core import Instance
from mmirp_core.io.exports.trip_facts import opening_hours
from mmirp_core.io.labels import quantity, with_unit
from mmirp_core.io.sheets.layout import COORDINATES
from mmirp_core.io.sheets.values.kinds import cell_of
from mmirp_core.model import schema
from mmirp_core.model.daily import Daily
from mmirp_core.model.field_table import FieldInfo
from mmirp_core.model.field_types import Break
from mmirp_core.model.fields import FIELDS, Product
from mmirp_core.model.miles import LENGTHS, as_shown
from mmirp_core.model.orders import order_text
from mmirp_core.model.periods import period_labels, period_title

_SELDOM_STATED = ("priority", "max_trips", "weight")  # shown only if one differs from the usual
_TITLES = {"weight": "Room that one unit takes"}
_Columns = dict[str, list[Any]]


def part_tables(instance: Instance, part: str) -> list[pd.DataFrame]:
    """`part` is "customers", "vehicles", "products" or "depots", of which the supplier is one.

    With several products, what goes by product is a second table, as it cannot be added up.
    """
    instance = as_shown(instance, with_matrix=False)
    records: Any = instance.all_depots if part == "depots" else getattr(instance, part)
    if part == "products":
        records = [replace(each, counted_in=instance.unit_of(each)) for each in records]
    fields = FIELDS["supplier" if part == "depots" else part]
    used = [
        info
        for name, info in fields.items()
        if any(values := [getattr(record, info.attribute, None) for record in records])
        and not (name in _SELDOM_STATED and set(values) == {info.default})
        and not (name in COORDINATES and part != "depots")
    ]
    stocks = [info for info in used if info.by_product]
    if len(instance.products) == 1 or not stocks:
        return [
            pd.DataFrame(_columns(instance, used, [(r, instance.products[0]) for r in records]))
        ]
    pairs = [
        (record, product)
        for record in records
        for product in instance.products
        if any(product.id in getattr(record, info.name) for info in stocks)
    ]
    by_product = {"Name": [r.id for r, _ in pairs], "Product": [p.id for _, p in pairs]}
    if len({instance.unit_of(product) for product in instance.products}) > 1:
        by_product["Unit"] = [instance.unit_of(product) for _, product in pairs]
    by_product |= _columns(instance, stocks, pairs)
    own = [info for info in used if not info.by_product]
    sites = _columns(instance, own, [(record, instance.products[0]) for record in records])
    return [pd.DataFrame(sites), pd.DataFrame(by_product)]


def _columns(
    instance: Instance, fields: list[FieldInfo], rows: list[tuple[Any, Product]]
) -> _Columns:
    table: _Columns = {}
    for info in fields:
        values = [getattr(record, info.attribute) for record, _ in rows]
        if info.by_product:
            values = [each.get(p.id) for each, (_, p) in zip(values, rows, strict=True)]
        if info.kind == "notes":
            for heading in dict.fromkeys(heading for each in values for heading in each):
                title = f"{heading} (note)" if heading in table else heading
                table[title] = [each.get(heading) for each in values]
        elif info.name == "ledger":
            sizes = [[tank.size for own in each.values() for tank in own.tanks] for each in values]
            if any(sizes):
                table["Separate tanks"] = [" / ".join(map(quantity, each)) for each in sizes]
        elif info.name == "depot":
            table[info.label] = [value or instance.supplier.id for value in values]
        elif info.name in LENGTHS or info.unit == "money/hour":
            table[column_title(info.name, instance)] = values
        else:
            table[with_unit(_title(info, values), instance)] = [
                _shown(instance, info, value) for value in values
            ]
    return table


def _title(info: FieldInfo, values: list[Any]) -> str:
    if info.kind == "past":
        return f"{info.label} (periods)"
    varies = info.kind == "number_or_series" and tuple in map(type, values)
    note = ", total" if info.kind == "series" else ", mean" if varies else ""
    unit = f" ({info.unit})" * (info.unit in ("units", "weight"))
    return _TITLES.get(info.name, info.label) + note + unit


def _shown(instance: Instance, info: FieldInfo, value: Any) -> Any:
    if info.kind == "past":
        return len(value or ())
    if info.kind == "periods":
        return ", ".join(period_labels(instance)[t - 1] for t in sorted(set(value)))
    if info.name == "orders":
        due = (f"{order_text(instance, o)} by {period_title(instance, o.by)}" for o in value or ())
        return None if value is None else "; ".join(due) or "None now"
    if info.kind == "ids":
        return "Any" if value is None else ", ".join(value) or "None"
    if info.kind == "spans":
        return opening_hours(instance, value) or None
    if isinstance(value, Break):
        return cell_of(info.name, {"hours": value.hours, "window": Daily(value.window)})
    if info.kind == "sizes":
        return " / ".join(map(quantity, value))
    if isinstance(value, tuple) and "series" in info.kind:
        return sum(value) if info.kind == "series" else float(np.mean(value))
    return cell_of(info.name, schema.plain(value)) if isinstance(value, tuple) else value

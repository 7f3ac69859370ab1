"""An instance's parts as tables, with a column for each field that they use."""

from typing import Any

import numpy as np
import pandas as pd

from mmirp_app.present.field_words import column_title
from mmirp_app.present.labels import quantity, with_unit
from mmirp_core.formats.spreadsheets.kinds import cell_of
from mmirp_core.formats.spreadsheets.layout import COORDINATES
from mmirp_core.model import schema
from mmirp_core.model.field_table import FieldInfo
from mmirp_core.model.fields import FIELDS
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_labels

_UNITS = {"units": " (weight)", "weight": " (weight)"}


def part_table(instance: Instance, part: str) -> pd.DataFrame:
    """`part` is "customers", "vehicles", "products" or "depots", of which the supplier is one."""
    records = instance.all_depots if part == "depots" else getattr(instance, part)
    table: dict[str, list[Any]] = {}
    for name, info in FIELDS["supplier" if part == "depots" else part].items():
        values = [getattr(record, name) for record in records]
        usual = name in ("priority", "max_trips") and set(values) == {info.default}
        if usual or not any(values) or (name in COORDINATES and part != "depots"):
            continue
        if info.kind == "notes":
            for heading in dict.fromkeys(heading for each in values for heading in each):
                title = f"{heading} (note)" if heading in table else heading
                table[title] = [each.get(heading) for each in values]
        elif name == "depot":
            table[info.label] = [value or instance.supplier.id for value in values]
        elif name in ("speed", "cost_per_distance"):
            table[column_title(name, instance)] = values
        else:
            table[with_unit(_title(info, values), instance)] = [
                _shown(instance, info, value) for value in values
            ]
    return pd.DataFrame(table)


def _title(info: FieldInfo, values: list[Any]) -> str:
    if info.name == "tanks":
        return "Tanks"
    if info.kind == "past":
        return f"{info.label} (periods)"
    each = [v for value in values for v in (value.values() if info.by_product else [value])]
    varies = info.kind == "number_or_series" and tuple in map(type, each)
    note = ", total" if info.kind == "series" else ", mean" if varies else ""
    return info.label + note + _UNITS.get(info.unit, "") * (info.name != "weight")


def _shown(instance: Instance, info: FieldInfo, value: Any) -> Any:
    if info.kind == "past":
        return max(map(len, value.values()), default=0)
    if info.name == "tanks":
        return ", ".join(f"{product}: {quantity(size)}" for product, size in value.items())
    if isinstance(value, dict) and info.unit == "units":
        return sum(p.weight * _shown(instance, info, value.get(p.id, 0)) for p in instance.products)
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_shown(instance, info, each)}" for key, each in value.items())
    if info.kind == "periods":
        return ", ".join(period_labels(instance)[t - 1] for t in sorted(set(value)))
    if info.kind == "ids":
        return "Any" if value is None else ", ".join(value) or "None"
    if info.kind == "sizes":
        return " / ".join(map(quantity, value))
    if isinstance(value, tuple) and "series" in info.kind:
        return sum(value) if info.kind == "series" else float(np.mean(value))
    return cell_of(info.name, schema.plain(value)) if isinstance(value, tuple) else value

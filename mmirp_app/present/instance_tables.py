"""An instance's customers and vehicles as tables, with a column for each field that they use."""

from typing import Any

import numpy as np
import pandas as pd

from mmirp_core.formats.spreadsheets.kinds import cell_of
from mmirp_core.formats.spreadsheets.layout import COORDINATES
from mmirp_core.model import schema
from mmirp_core.model.field_table import FieldInfo
from mmirp_core.model.fields import FIELDS
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_labels

_UNITS = {"units": " (weight)", "weight": " (weight)"}


def part_table(instance: Instance, part: str) -> pd.DataFrame:
    """`part` is "customers" or "vehicles"."""
    table = {}
    for name, info in FIELDS[part].items():
        values = [getattr(record, name) for record in getattr(instance, part)]
        if name not in COORDINATES and any(values):
            varies = info.kind == "number_or_series" and tuple in map(type, values)
            note = ", total" if info.kind == "series" else ", mean" if varies else ""
            title = info.label + note + _UNITS.get(info.unit, "")
            table[title] = [_shown(instance, info, value) for value in values]
    return pd.DataFrame(table)


def _shown(instance: Instance, info: FieldInfo, value: Any) -> Any:
    if isinstance(value, dict) and info.unit == "units":
        return sum(p.weight * _shown(instance, info, value.get(p.id, 0)) for p in instance.products)
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_shown(instance, info, each)}" for key, each in value.items())
    if info.kind == "periods":
        return ", ".join(period_labels(instance)[t - 1] for t in sorted(set(value)))
    if isinstance(value, tuple) and "series" in info.kind:
        return sum(value) if info.kind == "series" else float(np.mean(value))
    return cell_of(info.name, schema.plain(value)) if isinstance(value, tuple) else value

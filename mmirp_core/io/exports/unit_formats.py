"""A workbook's numbers shown as 12,400 L or €5.00. They stay numbers, under the same headings."""

import math
from collections.abc import Mapping

from mmirp_core.io.exports.rows import Rows
from mmirp_core.io.table_files import Formatted
from mmirp_core.model.amounts import in_currency
from mmirp_core.model.instance import Instance

MONEY = (" cost", "Cost", "Change", "Range of repeats", "Above the cheapest")  # a heading's end
CO2 = ("CO₂", "CO₂ emitted")
_WEIGHTS = ("(weight)", "Weight", "Left on board")
_UNROUNDED = ("Change (%)", "Above the cheapest (%)", "Distance", "Load (% of capacity)")


def with_units(instance: Instance, sheets: Mapping[str, Rows]) -> dict[str, Rows]:
    units = {product.id: instance.unit_of(product) for product in instance.products}
    columns = {f"{product} (units)": unit for product, unit in units.items()}
    columns |= dict.fromkeys(CO2, instance.co2_unit)
    money = '"{}"#,##0.00"{}"'.format(*in_currency(0, instance.currency).split("0.00", 1))

    def cell(value: object, heading: str, own_unit: str) -> object:
        if not isinstance(value, int | float) or not math.isfinite(value):
            return value
        if heading.endswith(MONEY) and instance.currency and not own_unit:
            small = "0.00##" if 0 < abs(value) < 0.1 else "0.00"
            return Formatted(value, money.replace('""', "").replace("0.00", small, 1))
        unit = own_unit or columns.get(heading, instance.weight_unit * heading.endswith(_WEIGHTS))
        digits = "#,##0" if float(value).is_integer() else "#,##0.0##"
        if unit:
            return Formatted(value, f'{digits}" {unit}"')
        return Formatted(value, "#,##0.00") if heading in _UNROUNDED and abs(value) >= 1 else value

    def shown(titles: list[str], row: list[object]) -> list[object]:
        at = next((n for n, title in enumerate(titles) if _names_products(title)), None)
        unit = "" if at is None else units.get(str(row[at]), "")
        throughout = at is not None and titles[at] != "Product"
        return [
            cell(value, title, unit * (throughout or title.endswith(("Units", "(units)"))))
            for value, title in zip(row, titles, strict=True)
        ]

    return {
        name: [[label, cell(value, label, "")] for label, value in rows]
        if name in ("Summary", "About")
        else [rows[0], *(shown(rows[0], row) for row in rows[1:])]
        for name, rows in sheets.items()
    }


def _names_products(title: str) -> bool:
    return title in ("Product", "Product (units delivered)", "Product (closing stock in units)")

"""An instance as tables, from which the reader gets the same instance back."""

import io
import zipfile
from collections.abc import Mapping
from typing import Any

from mmirp_core.formats.sheets import csv_bytes, workbook_bytes
from mmirp_core.formats.spreadsheets import archives, layout
from mmirp_core.formats.spreadsheets.layout import COLUMNS, spelled
from mmirp_core.model.instance import Instance

Rows = list[list[Any]]  # the header first


def instance_tables(instance: Instance) -> dict[str, Rows]:
    data, periods = instance.to_dict(), range(1, instance.periods + 1)
    tables: dict[str, Rows] = {role: [list(columns)] for role, columns in COLUMNS.items()}
    for role in ("customers", "products", "vehicles", "supplier"):
        records = [data[role]] if role == "supplier" else data[role]
        tables[role] += [[_cell(f, record.get(f)) for f in COLUMNS[role]] for record in records]
    for role, sites in (("demand", data["customers"]), ("production", [data["supplier"]])):
        tables[role][0] += periods
        for site in sites:
            for product in instance.products:
                tables[role] += _flow_row(role, site, product.id)
    if instance.distance_matrix:
        ids = [spelled(site.id) for site in (instance.supplier, *instance.customers)]
        tables["distances"][0] += ids
        tables["distances"] += [
            [i, *row] for i, row in zip(ids, data["distance_matrix"], strict=True)
        ]
    labels = [spelled(label) for label in instance.period_labels] or [""] * instance.periods
    tables["periods"] += [[t, label or None] for t, label in zip(periods, labels, strict=True)]
    for name, meaning in layout.SETTINGS.items():
        value = layout.VERSION if name == "version" else getattr(instance, name)
        tables["settings"].append([name, _cell(name, value), meaning])
    return tables


def instance_workbook(instance: Instance) -> bytes:
    content = workbook_bytes(instance_tables(instance))
    with archives.opened(content, "the workbook"):  # refuses what could not be read back
        return content


def instance_csv_files(instance: Instance) -> dict[str, bytes]:
    return {f"{role}.csv": csv_bytes(rows) for role, rows in instance_tables(instance).items()}


def instance_zip(instance: Instance) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, table in instance_csv_files(instance).items():
            archive.writestr(name, table)
    with archives.opened(content.getvalue(), "the zip file"):
        return content.getvalue()


def _flow_row(role: str, site: Mapping[str, Any], product: str) -> Rows:
    """One row, or none if the site says nothing of the product."""
    names = {"customer": spelled(site["id"]), "product": spelled(product)}
    cells = [names.get(field) or site.get(field, {}).get(product) for field in COLUMNS[role]]
    series = site.get(role, {}).get(product, [])
    stocked = any(product in site.get(field, {}) for field in layout.STOCKS)
    return [cells + series] if series or stocked else []


def _cell(field: str, value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):  # a semicolon keeps a list of one cost apart from a plain cost
        return "; ".join(map(_unmistakable, value)) + ";" * (
            field == "fixed_cost" and not value[1:]
        )
    return spelled(value) or None if isinstance(value, str) else value


def _unmistakable(number: float) -> str:
    """1.234 as 1.2340: in a text cell, three decimals could be thousands."""
    text = str(number)
    return text + "0" * (text[-4:-3] == "." and "e" not in text)

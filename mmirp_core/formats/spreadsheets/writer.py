"""An instance as tables, from which the reader gets the same instance back."""

import io
import zipfile
from collections.abc import Mapping
from typing import Any

from mmirp_core.formats.sheets import csv_bytes, workbook_bytes
from mmirp_core.formats.spreadsheets import archives, layout
from mmirp_core.formats.spreadsheets.kinds import cell_of, meaning
from mmirp_core.formats.spreadsheets.layout import COLUMNS, spelled
from mmirp_core.model.fields import PARTS
from mmirp_core.model.instance import Instance

Rows = list[list[Any]]  # the header first


def instance_tables(instance: Instance) -> dict[str, Rows]:
    data, periods = instance.to_dict(), range(1, instance.periods + 1)
    tables: dict[str, Rows] = {role: [list(columns)] for role, columns in COLUMNS.items()}
    for role in PARTS:
        records = [data[role]] if role == "supplier" else data.get(role, [])
        tables[role] += [[cell_of(f, record.get(f)) for f in COLUMNS[role]] for record in records]
    for role, sites in (("demand", data["customers"]), ("production", [data["supplier"]])):
        tables[role][0] += periods
        rows = (_flow_row(role, site, each.id) for site in sites for each in instance.products)
        tables[role] += filter(None, rows)
    ids = [spelled(site.id) for site in (instance.supplier, *instance.customers)]
    for role, field in layout.MATRICES.items():
        if field in data:
            tables[role][0] += ids
            tables[role] += [[name, *row] for name, row in zip(ids, data[field], strict=True)]
    labels = [spelled(label) for label in instance.period_labels] or [""] * instance.periods
    tables["periods"] += [[t, label or None] for t, label in zip(periods, labels, strict=True)]
    for name in layout.SETTINGS:
        value = layout.VERSION if name == "version" else getattr(instance, name)
        tables["settings"].append([name, cell_of(name, value), meaning(name)])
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


def _flow_row(role: str, site: Mapping[str, Any], product: str) -> list[Any]:
    """Empty if the site says nothing of the product."""
    names = {"customer": spelled(site["id"]), "product": spelled(product)}
    stocks = [cell_of(f, site.get(f, {}).get(product)) for f in COLUMNS[role] if f not in names]
    cells = stocks + site.get(role, {}).get(product, [])
    stated = any(cell is not None for cell in cells)
    return [names[f] for f in COLUMNS[role] if f in names] + cells if stated else []

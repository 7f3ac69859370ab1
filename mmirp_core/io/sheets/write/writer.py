"""An instance as tables, from which the reader gets the same instance back."""

import io
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from mmirp_core.io.exports.rows import Rows
from mmirp_core.io.files import PathLike, attempt_to, format_suffix, write_together
from mmirp_core.io.json_files import instance_json
from mmirp_core.io.sheets import layout
from mmirp_core.io.sheets.layout import (
    COLUMNS,
    DETAILS,
    FURTHER_TABLES,
    NO_ROAD,
    ORDERS,
    detail_heading,
    spelled,
)
from mmirp_core.io.sheets.read import archives
from mmirp_core.io.sheets.values.kinds import cell_of, meaning
from mmirp_core.io.table_files import csv_bytes, workbook_bytes
from mmirp_core.model.daily import mark_daily
from mmirp_core.model.fields import PARTS
from mmirp_core.model.instance import Instance
from mmirp_core.model.miles import as_shown, km_per_unit


def instance_tables(instance: Instance) -> dict[str, Rows]:
    """Without the further tables and columns that it does not use."""
    tables = {}
    for role, rows in whole_tables(instance).items():
        further = [rows[0].index(name) for name in layout.FURTHER[role]]
        unused = {c for c in further if all(row[c] is None for row in rows[1:])}
        if rows[1:] or role not in layout.FURTHER_TABLES:
            tables[role] = [[v for c, v in enumerate(row) if c not in unused] for row in rows]
    unset = layout.FURTHER_SETTINGS - instance.to_dict().keys()
    tables["settings"] = [row for row in tables["settings"] if row[0] not in unset]
    return tables


def whole_tables(instance: Instance) -> dict[str, Rows]:
    data, periods = as_shown(instance).to_dict(), range(1, instance.periods + 1)
    mark_daily(data)
    differs = km_per_unit(instance) != 1 or instance.rules & {"window", "shift"}
    version = layout.VERSION if differs else 1
    tables: dict[str, Rows] = {role: [list(columns)] for role, columns in COLUMNS.items()}
    for role in (*PARTS, "depots"):
        records = [data[role]] if role == "supplier" else data.get(role, [])
        tables[role] += [
            [None if f == DETAILS else cell_of(f, record.get(f)) for f in COLUMNS[role]]
            for record in records
        ]
    details = list(dict.fromkeys(name for each in instance.customers for name in each.details))
    tables["customers"][0] += map(detail_heading, details)
    for row, customer in zip(tables["customers"][1:], instance.customers, strict=True):
        row += [spelled(customer.details.get(name, "")) or None for name in details]
    depots = [data["supplier"], *({**d, "depot": d["id"]} for d in data.get("depots", ()))]
    for role, sites in (("demand", data["customers"]), ("production", depots)):
        tables[role][0] += periods
        rows = (_flow_row(role, site, each.id) for site in sites for each in instance.products)
        tables[role] += filter(None, rows)
    for site in (site for site in data["customers"] if ORDERS in site):
        asked: Rows = [
            [
                spelled(product),
                units,
                _day(instance, order.get("from", 1)),
                _day(instance, order["by"]),
            ]
            for order in site[ORDERS]
            for product, units in order["deliver"].items()
            if units
        ]
        tables[ORDERS] += [[spelled(site["id"]), *row] for row in asked or [[None] * 4]]
    ids = [spelled(site.id) for site in instance.sites]
    for role, field in layout.MATRICES.items():
        if field in data:
            tables[role][0] += ids
            tables[role] += [
                [name, *(NO_ROAD if leg is None else leg for leg in row)]
                for name, row in zip(ids, data[field], strict=True)
            ]
    labels = [spelled(label) for label in instance.period_labels] or [""] * instance.periods
    tables["periods"] += [[t, label or None] for t, label in zip(periods, labels, strict=True)]
    for name in layout.SETTINGS:
        value = version if name == "version" else getattr(instance, name)
        tables["settings"].append(
            [name, cell_of(name, None if value == () else value), meaning(name)]
        )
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


def _day(instance: Instance, period: int) -> int | str:
    """Past the last period, a date says more than a number."""
    later = instance.calendar.dates and period > instance.periods
    return instance.calendar.part(period - 1, 1).dates[0].isoformat() if later else period


def _flow_row(role: str, site: Mapping[str, Any], product: str) -> list[Any]:
    """Empty if the site says nothing of the product."""
    names = {"customer": spelled(site["id"]), "product": spelled(product)}
    names["depot"] = cell_of("depot", site.get("depot"))
    stocks = [cell_of(f, site.get(f, {}).get(product)) for f in COLUMNS[role] if f not in names]
    cells = stocks + site.get(role, {}).get(product, [])
    stated = any(cell is not None for cell in cells)
    return [names[f] for f in COLUMNS[role] if f in names] + cells if stated else []


WRITERS = {".json": instance_json, ".xlsx": instance_workbook, ".zip": instance_zip}


def instance_writer(path: PathLike) -> Callable[[Instance], bytes]:
    """A workbook for .xlsx, CSV tables for .zip, and JSON unless the name promises otherwise."""
    return WRITERS[format_suffix(path, WRITERS)]


def write_csv_folder(folder: Path, instance: Instance) -> None:
    """Empty tables are written too, so that none stays behind from an earlier instance."""
    files = instance_csv_files(instance)
    with attempt_to(f"make the folder {folder}"):
        folder.mkdir(exist_ok=True)
    stale = [f"{role}.csv" for role in FURTHER_TABLES if (folder / f"{role}.csv").exists()]
    files = {name: csv_bytes([COLUMNS[name.removesuffix(".csv")]]) for name in stale} | files
    # Without its customers, a folder that a kill has left incomplete is no instance.
    names = sorted(files, key=lambda name: name != "customers.csv")
    write_together({folder / name: files[name] for name in names})

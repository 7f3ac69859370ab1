"""The files that an instance can become."""

from collections.abc import Callable
from pathlib import Path

from mmirp_core.io.files import PathLike, attempt_to, format_suffix, write_together
from mmirp_core.io.json_files import instance_json
from mmirp_core.io.sheets.layout import COLUMNS, FURTHER_TABLES
from mmirp_core.io.sheets.write import writer
from mmirp_core.io.table_files import csv_bytes
from mmirp_core.model.instance import Instance

WRITERS = {".json": instance_json, ".xlsx": writer.instance_workbook, ".zip": writer.instance_zip}


def instance_writer(path: PathLike) -> Callable[[Instance], bytes]:
    """A workbook for .xlsx, CSV tables for .zip, and JSON unless the name promises otherwise."""
    return WRITERS[format_suffix(path, WRITERS)]


def write_csv_folder(folder: Path, instance: Instance) -> None:
    """Empty tables are written too, so that none stays behind from an earlier instance."""
    files = writer.instance_csv_files(instance)
    with attempt_to(f"make the folder {folder}"):
        folder.mkdir(exist_ok=True)
    stale = [f"{role}.csv" for role in FURTHER_TABLES if (folder / f"{role}.csv").exists()]
    files = {name: csv_bytes([COLUMNS[name.removesuffix(".csv")]]) for name in stale} | files
    # Without its customers, a folder that a kill has left incomplete is no instance.
    names = sorted(files, key=lambda name: name != "customers.csv")
    write_together({folder / name: files[name] for name in names})

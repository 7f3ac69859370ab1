"""One door for files of every supported format."""

import logging
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from mmirp_core.io.answers import PYTHON, Answers
from mmirp_core.io.dat_files import parse_dat
from mmirp_core.io.exports.plan_formats import PLAN_FORMATS
from mmirp_core.io.files import (
    PathLike,
    attempt_to,
    check_size,
    format_suffix,
    read_bytes,
    write_atomically,
)
from mmirp_core.io.filling import filled_instance
from mmirp_core.io.json_files import parse_json, plan_json
from mmirp_core.io.keywords import answers_from
from mmirp_core.io.sheets.apply.column_checks import guesses
from mmirp_core.io.sheets.apply.reader import read_tables
from mmirp_core.io.sheets.apply.weather import weather_from
from mmirp_core.io.sheets.grid import Sheet
from mmirp_core.io.sheets.layout import WEATHER
from mmirp_core.io.sheets.propose.headings import as_table
from mmirp_core.io.sheets.propose.roles import propose
from mmirp_core.io.sheets.read.loading import (
    WORKBOOK_SUFFIXES,
    File,
    holds_tables,
    is_table_file,
    load_sheets,
)
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.io.sheets.write.writer import instance_writer
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.miles import km_per_unit
from mmirp_core.model.plan import Plan
from mmirp_core.model.weather import NEEDS_DATES, Weather

_BEFORE_JSON = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"  # byte-order marks and white space


def read_instance(
    path: PathLike | Sequence[PathLike | File],
    *,
    notes: list[str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    weather: PathLike | File | None = None,
    **answers: Any,
) -> Instance:
    """From JSON, .dat, a workbook, several CSV tables, or a folder or zip file of them.

    A file in the list may be in memory, as (name, bytes). Raises InputError with every fault.
    What it assumed is added to `notes`, or else logged. The other keywords say what a file leaves
    open, and are the options of `mmirp convert`: such as periods=7, supplier="Depot",
    vehicles="3x1200", first_day="2027-03-01" or columns={"Tank": "storage"}.
    """
    answers |= {"encoding": encoding, "decimal": decimal, "date_order": date_order}
    given = answers_from(answers)
    if not (sources := [path] if isinstance(path, str | os.PathLike) else path):
        raise InputError("the list of files is empty")
    files: list[File] = []
    for file in (file for source in sources for file in files_in(source)):
        files.append(file)
        check_size(sum(len(content) for _, content in files), file[0])
    first = sources[0]
    is_folder = not isinstance(first, tuple) and Path(first).is_dir()
    name = Path(str(first)).resolve().name if is_folder else Path(files[0][0]).stem
    with noting(notes) as assumed:
        return parse_files(files, name, given, assumed, [*files_in(weather)] if weather else ())


@contextmanager
def noting(notes: list[str] | None) -> Iterator[list[str]]:
    """What is assumed goes into the caller's list, or else into the log."""
    yield (assumed := [] if notes is None else notes)
    for note in assumed if notes is None else ():
        logging.getLogger("mmirp").warning(PYTHON.say(note))


def parse_files(
    files: Sequence[File],
    name: str,
    answers: Answers,
    notes: list[str],
    weather: Sequence[File] = (),
) -> Instance:
    """`name` is for an instance that states none."""
    others = [file for file in files if not holds_tables(*file)]
    if not others:
        days = load_sheets(weather, answers.encoding, notes) if weather else ()
        return parse_sheets(load_sheets(files, answers.encoding, notes), name, answers, notes, days)
    file_name, content = others[0]
    if weather:
        raise InputError(f"{file_name} is a whole instance; give the weather to its forecast")
    if len(files) > 1:
        raise InputError(f"{file_name} is a whole instance, and cannot be joined with other files")
    if file_name.lower().endswith(".dat"):
        data = parse_dat(content, file_name)
    elif file_name.lower().endswith(".json") or content.lstrip(_BEFORE_JSON).startswith(b"{"):
        data = parse_json(content, file_name, answers.encoding, notes)
    else:
        raise InputError(f"{file_name} is not a .xlsx, .xls, .ods, .csv, .zip, .json or .dat file")
    if isinstance(data, dict):
        if data.get("name") in (None, ""):
            data["name"] = name
        if answers.storage_rule:
            data["storage_rule"] = answers.storage_rule
        if answers.distance_unit:
            data.setdefault("distance_unit", answers.distance_unit)
        answers = replace(answers, speed=answers.speed and answers.speed * km_per_unit(data))
    return filled_instance(data, answers, notes)


def parse_sheets(
    sheets: Sequence[Sheet],
    name: str,
    answers: Answers,
    notes: list[str],
    weather: Sequence[Sheet] = (),
) -> Instance:
    tables = propose(sheets, answers) + [as_table(sheet, WEATHER) for sheet in weather]
    notes += guesses(tables)
    return read_tables(tables, name, answers, notes)


def write_instance(path: PathLike, instance: Instance) -> None:
    write_atomically(path, instance_writer(path)(instance))


def read_plan(path: PathLike) -> Plan:
    return Plan.from_dict(parse_json(read_bytes(path), Path(path).name))


def write_plan(
    path: PathLike, instance: Instance, plan: Plan, *, lower_bound: float | None = None
) -> None:
    """In the format that the extension names. Only JSON takes a plan that breaks a rule."""
    if (suffix := format_suffix(path, PLAN_FORMATS)) == ".json":
        write_atomically(path, plan_json(instance, plan, lower_bound))
    else:
        write_atomically(path, PLAN_FORMATS[suffix].content(instance, plan, 0, lower_bound))


def files_in(source: PathLike | File) -> Iterable[File]:
    if isinstance(source, tuple):
        return [source]
    paths = [Path(source)]
    if (folder := paths[0]).is_dir():
        with attempt_to(f"read {folder}"):
            paths = [p for p in sorted(folder.iterdir()) if is_table_file(p.name) and p.is_file()]
        if not (paths := [path for path in paths if path.suffix.lower() not in WORKBOOK_SUFFIXES]):
            raise InputError(f"the folder {folder} holds no .csv file")
    return ((path.name, read_bytes(path)) for path in paths)


def read_weather(
    path: PathLike | File, instance: Instance, *, notes: list[str] | None = None, **answers: Any
) -> Weather:
    """The instance's weather, with the days of a sheet added or corrected.

    The sheet may be in memory, as (name, bytes). `degrees` ("C", "F" or "degree-days"), `decimal`,
    `date_order` and `encoding` say what it leaves open. Assumptions go to `notes`, or are logged.
    """
    if not instance.calendar.dates:
        raise InputError(NEEDS_DATES)
    with noting(notes) as said:
        cells = Cells([], answers_from(answers), said)
        sheets = load_sheets(files_in(path), cells.answers.encoding, said)
        if not (weather := weather_from(sheets, cells, instance.weather)):
            raise InputError(cells.faults)
        return weather

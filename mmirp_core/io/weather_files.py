"""A file of weather, for an instance that exists already."""

from pathlib import Path
from typing import Any

from mmirp_core.io.by_format import log_notes
from mmirp_core.io.files import PathLike, read_bytes
from mmirp_core.io.keywords import answers_from
from mmirp_core.io.sheets.apply.weather import weather_from
from mmirp_core.io.sheets.read.loading import File, load_sheets
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.weather import NEEDS_DATES, Weather


def read_weather(
    path: PathLike | File, instance: Instance, *, notes: list[str] | None = None, **answers: Any
) -> Weather:
    """The instance's weather, with the days of a sheet added or corrected.

    The sheet may be in memory, as (name, bytes). `degrees` ("C", "F" or "degree-days"), `decimal`,
    `date_order` and `encoding` say what it leaves open. Assumptions go to `notes`, or are logged.
    """
    if not instance.calendar.dates:
        raise InputError(NEEDS_DATES)
    file = path if isinstance(path, tuple) else (Path(path).name, read_bytes(path))
    cells = Cells([], answers_from(answers), [] if notes is None else notes)
    sheets = load_sheets([file], cells.answers.encoding, cells.notes)
    if not (weather := weather_from(sheets, cells, instance.weather)):
        raise InputError(cells.faults)
    if notes is None:
        log_notes(cells.notes)
    return weather

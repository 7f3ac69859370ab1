"""`mmirp convert` and `template`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from mmirp_app.cli.instances import Degrees, WeatherSheet, load_files, refuse_overwriting, summary
from mmirp_app.cli.terminal import complain, say
from mmirp_app.present.understood import understood_lines
from mmirp_core import InputError, write_instance
from mmirp_core.io.files import write_atomically
from mmirp_core.io.sheets.read.loading import TABLE_SUFFIXES
from mmirp_core.io.sheets.write.template import template_workbook
from mmirp_core.io.sheets.write.writer import WRITERS, write_csv_folder
from mmirp_core.model.wording import quoted


def convert(
    context: typer.Context,
    files: Annotated[
        list[Path], typer.Argument(metavar="IN...", help="An instance, or several CSV tables.")
    ],
    out: Annotated[Path, typer.Argument(help="A .json, .xlsx or .zip file, or a folder for CSV.")],
    encoding: Annotated[
        str | None, typer.Option(help="The code page of text that is not Unicode, such as cp1250.")
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="point|comma", help="The decimal mark, for 1,234.")
    ] = None,
    date_order: Annotated[
        str | None, typer.Option(metavar="dmy|mdy", help="Day or month first, for 03/04.")
    ] = None,
    sheet: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=TABLE", help="Which table a sheet or file is, or NAME=ignore."),
    ] = None,
    header_row: Annotated[
        list[str] | None, typer.Option(metavar="NAME=ROW", help="Where a sheet's headings stand.")
    ] = None,
    hidden: Annotated[
        str | None, typer.Option(metavar="read|skip", help="Hidden sheets, rows and columns.")
    ] = None,
    repeats: Annotated[
        str | None,
        typer.Option(metavar="add|keep", help="A site in two rows: add them up, or keep both."),
    ] = None,
    unit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=UNIT", help='A column\'s unit, Stock=kg, or such as "L=0.84 kg".'
        ),
    ] = None,
    first_day: Annotated[
        str | None, typer.Option(metavar="DATE", help="Of period 1, such as 2027-03-01.")
    ] = None,
    storage_rule: Annotated[
        str | None,
        typer.Option(metavar="RULE", help="When stock must fit: on_delivery or end_of_period."),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADING=FIELD", help="What a column means, or HEADING=ignore."),
    ] = None,
    leave_out: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADING=VALUE", help="Rows that do not count, such as Status=Void."),
    ] = None,
    unknown_use: Annotated[
        str | None,
        typer.Option(metavar="typical|none", help="For a customer whose tickets show no rate."),
    ] = None,
    no_levels: Annotated[
        str | None, typer.Option(metavar="empty", help="The sheet has none, and tanks open empty.")
    ] = None,
    fill_limit: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="How far a tank may be filled.")
    ] = None,
    periods: Annotated[
        int | None, typer.Option(min=1, help="The horizon, for rates or forecasts.")
    ] = None,
    past: Annotated[
        str | None,
        typer.Option(
            metavar="sales|deliveries|none",
            help="The table by period is the past, to forecast from.",
        ),
    ] = None,
    weather: WeatherSheet = None,
    degrees: Degrees = None,
    rate_periods: Annotated[
        int, typer.Option(min=1, help="Periods that a rate covers: 7 plans days from weekly use.")
    ] = 1,
    supplier: Annotated[
        str | None,
        typer.Option(metavar="LAT,LON|X,Y|NAME", help="Its position, or its row's id."),
    ] = None,
    days_off: Annotated[
        str | None, typer.Option(metavar="weekly|once", help="A vehicle is off on Tue, say.")
    ] = None,
    depot_stock: Annotated[
        str | None,
        typer.Option(
            metavar="unlimited|limited|refilled",
            help="A stock in a depot's row, with no production.",
        ),
    ] = None,
    vehicles: Annotated[
        list[str] | None,
        typer.Option(metavar="COUNTxCAPACITY", help="Such as 3x1200; may be repeated."),
    ] = None,
    trip_cost: Annotated[float | None, typer.Option(min=0, help="For those --vehicles.")] = None,
    cost_per_distance: Annotated[
        float | None, typer.Option(min=0, help="For those --vehicles.")
    ] = None,
    goes_on: Annotated[
        bool | None,
        typer.Option(
            help="Whether the firm goes on after the last period, as a firm's sheet does."
        ),
    ] = None,
    closing_cover: Annotated[
        str | None,
        typer.Option(
            metavar="PERIODS|start", help="Stock to leave: periods of use, or as at first."
        ),
    ] = None,
    reserve: Annotated[
        float | None, typer.Option(metavar="PERIODS", help="Safety stock, in periods of use.")
    ] = None,
    min_delivery: Annotated[
        float | None, typer.Option(metavar="WEIGHT", help="The least that a visit brings.")
    ] = None,
    distance_unit: Annotated[
        str | None,
        typer.Option(metavar="km|miles", help="What the firm counts in, if the file does not say."),
    ] = None,
    speed: Annotated[
        float | None,
        typer.Option(metavar="N", help="The distance driven in an hour, in the firm's unit."),
    ] = None,
    service_hours: Annotated[
        float | None, typer.Option(metavar="H", help="The length of a visit.")
    ] = None,
    reload_hours: Annotated[
        float | None, typer.Option(metavar="H", help="A vehicle's time between two trips.")
    ] = None,
) -> None:
    """Convert an instance. The options say what spreadsheets leave open."""
    as_folder = out.is_dir() or not out.suffix
    if not as_folder and out.suffix.lower() not in WRITERS:
        raise InputError(f"{out} must end in {', '.join(WRITERS)}, or be a folder for CSV tables")
    for file in filter(None, [*files, weather]):
        refuse_overwriting(file, out)
        if as_folder and file.suffix.lower() == ".csv":
            refuse_overwriting(file, out / file.name.lower())
    rows = _pairs(header_row, "--header-row takes NAME=ROW, such as Sites=3", r"\d{1,7}")
    unwanted: dict[str, list[str]] = {}
    for text in leave_out or ():
        usage = "--leave-out takes HEADING=VALUE, such as Status=Void"
        [(heading, value)] = _pairs([text], usage, ".*").items()
        unwanted.setdefault(heading, []).append(value)
    answers = context.params | {
        "leave_out": unwanted,
        "columns": _pairs(column, "--column takes HEADING=FIELD, such as Tank=storage"),
        "sheets": _pairs(sheet, "--sheet takes NAME=TABLE, such as Sheet2=vehicles"),
        "header_rows": rows,
        "units": _pairs(unit, "--unit takes NAME=UNIT, such as Stock=kg"),
    }
    for name in ("files", "out", "column", "sheet", "header_row", "unit"):
        del answers[name]  # each other option has its answer's name
    instance = load_files(files, **answers)
    (write_csv_folder if as_folder else write_instance)(out, instance)
    if files[0].suffix.lower() in (*TABLE_SUFFIXES, ".zip"):
        for line in understood_lines(instance):
            complain(line)
    say(f"Wrote {summary(instance)} to {out}")


def template(out: Annotated[Path, typer.Argument(help="A new .xlsx file.")]) -> None:
    """Write a filled-in workbook to start your own from."""
    if out.suffix.lower() != ".xlsx" or out.exists():
        raise InputError(f"{out} must be a new file whose name ends in .xlsx")
    write_atomically(out, template_workbook())
    say(f"Wrote the template to {out}")


def _pairs(texts: list[str] | None, usage: str, value_form: str = ".+") -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.rpartition("="))
        if not equals or not re.fullmatch(value_form, value):
            raise InputError(f"{usage} (got {quoted(text)})")
        pairs[name] = value
    return pairs

"""A table of readings or tickets, column by column. Each different cell is read only once."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, date, datetime
from typing import Any

import numpy as np

from mmirp_core.io.sheets.clues import AGE, FAULTY, OTHER_DATES, READ_ON, TANKS, TICKETS
from mmirp_core.io.sheets.grid import Broken, Measured, Row, Table, text_of
from mmirp_core.io.sheets.layout import DETAILS, IGNORE, folded, says, spaced
from mmirp_core.io.sheets.values import clocks, dates, units
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.io.sheets.values.gauges import gauge_share
from mmirp_core.io.sheets.values.units import wording
from mmirp_core.model.arrays import Flags, Floats, Ints
from mmirp_core.model.wording import listed

_AGO = re.compile(r"(\d+(?:\.\d+)?) ?([a-z]*)( ago)?")
_CLOCK = re.compile(r"(?i)[T ,]+(\d\d?):(\d\d)(?::[\d.]+)? ?([ap](?=\.?m))?.*")


def coded(table: Table, *columns: int | None) -> tuple[Ints, list[Row]]:
    """A number for each row, the same where these columns are, and the first row with each."""
    codes = np.zeros(len(table.rows), dtype=np.int64)
    for column in (column for column in columns if column is not None):
        cells = table.cells(column)
        if not table.sheet.delimiter:  # 45 is not 45%
            cells = [(c, c.unit, c.divisor) if type(c) is Measured else c for c in cells]
        numbers = {cell: n for n, cell in enumerate(dict.fromkeys(cells))}
        own = np.fromiter(map(numbers.__getitem__, cells), np.int64, len(cells))
        codes = (
            np.unique(codes * len(numbers) + own, return_inverse=True)[1] if codes.any() else own
        )
    firsts = np.full(codes.max(initial=-1) + 1, len(codes))
    np.minimum.at(firsts, codes, np.arange(len(codes)))
    return codes, [table.rows[n] for n in firsts.tolist()]


def spare_columns(table: Table) -> list[int]:
    """Those that have no field, and that the user has not said to ignore."""
    return sorted({*table.columns(IGNORE, DETAILS)} - table.chosen)


def names_a_tank(heading: str) -> bool:
    """Tank, or Tank no. Its numbers might be sizes, but are never relied on as such."""
    return bool(TANKS & set(units.tokens(heading))) and wording(heading).ideas <= {"tank", "code"}


def tank_columns(table: Table) -> list[int]:
    return [c for c in sorted(table.columns(IGNORE, DETAILS)) if names_a_tank(table.headings[c])]


def tank_name(row: Row, columns: Iterable[int]) -> str:
    return " ".join(filter(None, map(row.text, columns)))


def same_tank(name: str, other: str) -> bool:
    """Tank 2, T2, #02 and 2 are one tank."""
    one, two = (re.sub(r"^(tank|silo|t|no|nr)*0*(?=.)", "", folded(text)) for text in (name, other))
    return one == two


def is_no_reading(cell: Any) -> bool:
    """What a monitor says when it has no number, in any language. "Low" may be a level."""
    if type(cell) is not str:
        return cell is None or (isinstance(cell, Broken) and "#N/A" in cell)
    level = gauge_share(cell) is not None or folded(cell) in ("low", "dry", "out", "high")
    return not (level or re.match(r"\W*\d", cell))


def with_faults_shown(table: Table, undated: bool = False) -> Table:
    """Beside "Sensor fault", a level of 0 is no reading. Nor is an `undated` one of any size."""
    for column in spare_columns(table) if table.has("initial_stock") else ():
        said = {c for c in table.distinct(column) if type(c) is str and not c[-1].isdigit()}
        if faults := {c for c in said if says(c, FAULTY)}:
            rows, level = list(table.rows), table.fields.index("initial_stock")
            for n, row in enumerate(rows):
                if row.at(column) in faults and (undated or not row.text(level).strip("0.,% ")):
                    rows[n] = row.with_cell(level, "offline")
            table = replace(table, rows=rows)
    return table


def date_column(table: Table, near: date | None = None, of_sites: bool = False) -> int | None:
    """When each row was observed. A list of sites has other dates, so there more must speak."""
    if table.has("period") and any(
        map(dates.possible_dates, table.sample(table.fields.index("period")))
    ):
        return table.column("period")
    found, level = [], table.column("initial_stock")
    for column in spare_columns(table):
        said, cells = spaced(table.headings[column]), table.sample(column)
        named = re.search(READ_ON, said) or wording(said).ideas & {"reading", "stock"}
        plain = re.fullmatch(r"dat\w+|fecha|day|time", said)
        sure, aged = bool(plain) or "date" in said, _ages(table, column)
        if level is not None and aged and (named or not of_sites):
            found.append((True, True, column))
        if sum(_is_day(cell, sure, near if named else None) for cell in cells) * 2 <= len(cells):
            continue
        other = level is not None and re.search(OTHER_DATES, said)
        lately = sum(_is_recent(cell, near or date.today()) for cell in cells) >= 0.8 * len(cells)
        if not other and (named or plain or lately or not of_sites or column - 1 == level):
            found.append((not named, not plain, column))
    return min(found)[2] if found else None


def _is_day(cell: Any, sure: bool, near: date | None) -> bool:
    """A spreadsheet's number for a day may be a level or a ticket, unless it is `near`."""
    found = dates.possible_dates(day := _day_and_hour(cell)[0]).values()
    close = near is not None and any(abs(each - near).days < 30 for each in found)
    return bool(found) and (sure or close or (dates.is_date(day) and not text_of(cell).isdecimal()))


def _is_recent(cell: Any, near: date) -> bool:
    days = dates.possible_dates(_day_and_hour(cell)[0]).values()
    return any(0 <= near.toordinal() - dates.ordinal(day, near) < 30 for day in days)


def _ages(table: Table, column: int) -> dict[Any, float]:
    """In days, by cell: "3 days ago", or 3 under "Age (days)". Empty if most are anything else."""
    heading = table.headings[column]
    stated = wording(heading).units if says(heading, AGE) else ()

    def age(cell: Any) -> float | None:
        if not (said := _AGO.fullmatch(text := text_of(cell).casefold())):
            return {"today": 0, "yesterday": 1}.get(text)
        unit = next(iter(wording(said[2]).units if said[3] or stated else ()), None)
        unit = unit or next(iter(stated), None)
        return float(said[1]) * unit.size / units.DAY if unit and unit.measure == "time" else None

    cells = table.sample(column)
    if sum(age(cell) is not None for cell in cells) * 2 <= len(cells):
        return {}
    return {cell: days for cell in table.distinct(column) if (days := age(cell)) is not None}


def moments_of(cells: Cells, table: Table, column: int, near: date | None = None) -> Floats:
    """Days as `toordinal` counts them, with the hour as a fraction. NaN if a row has none.

    A date without its year is the one closest to `near`, and an age counts back from that.
    """
    if ages := _ages(table, column):
        today = (near or date.today()).toordinal()
        return np.array([today - ages.get(cell, np.nan) for cell in table.cells(column)])
    codes, rows = coded(table, column)
    parts = [_day_and_hour(row.at(column)) for row in rows]
    spots = {day: (row, column) for (day, _), row in zip(parts[::-1], rows[::-1], strict=True)}
    spots = {day: spot for day, spot in spots.items() if not is_blank(day)}
    days = _all_near(spots, near, cells.answers.date_order) or cells.dates(table, spots)
    numbers = {cell: dates.ordinal(day, near) for cell, day in days.items()}
    moments = np.array([numbers.get(day, np.nan) + hour / 24 for day, hour in parts])[codes]
    for beside in sorted({column - 1, column + 1} & {*spare_columns(table)}, reverse=True):
        if not (moments % 1 > 0).any() and all(map(clocks.is_clock, table.sample(beside))):
            codes, rows = coded(table, beside)
            moments += np.array([(clocks.hour_of(r.at(beside)) or 0) / 24 for r in rows])[codes]
    return moments


def is_blank(cell: Any) -> bool:
    return not re.search(r"\d", text_of(cell))


def _all_near(spots: Iterable[Any], near: date | None, order: str | None) -> dict[Any, date]:
    """Around 1 March, 3/1 is not in January. Empty unless that settles the order."""
    found = {cell: dates.possible_dates(cell) for cell in spots} if near and not order else {}
    ways = [{cell: each.get(o, date.min) for cell, each in found.items()} for o in ("dmy", "mdy")]
    off = [max((abs(day - (near or day)).days for day in way.values()), default=0) for way in ways]
    return ways[off[1] < off[0]] if min(off) <= 14 < max(off) - 7 else {}


def _day_and_hour(cell: Any) -> tuple[Any, float]:
    if isinstance(cell, datetime):
        return cell.date(), cell.hour + cell.minute / 60
    if unix := re.fullmatch(r"(1[5-9]\d{8}|2[01]\d{8})(\d{3})?", text_of(cell)):
        return _day_and_hour(datetime.fromtimestamp(int(unix[1]), UTC))
    if serial := re.fullmatch(r"([3-6]\d{4})[.,](\d+)", text_of(cell)):
        return serial[1], 24 * float(f"0.{serial[2]}")
    if type(cell) is not str or not (clock := _CLOCK.search(cell)):
        return cell, 0
    hour = int(clock[1]) % 12 + 12 * (clock[3] in "pP") if clock[3] else int(clock[1])
    return cell[: clock.start()], hour + int(clock[2]) / 60


def repeated(table: Table, *alike: Ints) -> Flags:
    """Tickets that are `alike`, and have an earlier one's number, or else all its cells."""
    spare = spare_columns(table)
    numbered = [c for c in spare if re.search(TICKETS, table.headings[c].casefold())]
    numbered = numbered or [c for c in spare if _numbers_tickets(table, c, alike)]
    columns = [*numbered, *tank_columns(table)] if numbered else range(len(table.fields))
    keys = np.stack([coded(table, *columns)[0], *alike], axis=1)
    again = np.ones(len(keys), dtype=bool)
    again[np.unique(keys, axis=0, return_index=True)[1]] = False
    return again


def _numbers_tickets(table: Table, column: int, alike: tuple[Ints, ...]) -> bool:
    """Under any heading: each value is one ticket's, and is no line's number and no money."""
    codes, rows = coded(table, column)
    coded_like = all(re.fullmatch(r"[\w/-]*\d{3}[\w/-]*", row.text(column)) for row in rows[:50])
    tickets = len(np.unique(np.stack([codes, *alike], axis=1), axis=0))
    money = wording(table.headings[column]).ideas & {"money", "cost", "quantity", "total"}
    return coded_like and not money and tickets == len(rows) < len(codes)


def note_set_aside(notes: list[str], table: Table, rows: Iterable[int], cause: str) -> None:
    """`rows` count from 0 within the table."""
    if found := [table.rows[n] for n in sorted(set(rows))]:
        named = listed([f"row {row.number} ({row.text(table.key_column)})" for row in found], 20)
        notes.append(f"{table.place()}: set aside {cause}: {named}.")

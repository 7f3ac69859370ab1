"""A table with a row for each past sale, ticket or reading, sorted by tank."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from mmirp_core.io.answers import Answers
from mmirp_core.io.sheets.apply import observed
from mmirp_core.io.sheets.apply.conversions import Relative
from mmirp_core.io.sheets.apply.left_out import marked_void, undelivered
from mmirp_core.io.sheets.apply.observed import coded
from mmirp_core.io.sheets.clues import CREDITS, FILLED, PARTLY
from mmirp_core.io.sheets.grid import Row, Table
from mmirp_core.io.sheets.layout import (
    DASHES,
    IGNORE,
    LEVEL,
    OF_CUSTOMERS,
    ROOMS,
    SERIES,
    STOCKS,
    folded,
)
from mmirp_core.io.sheets.propose.evidence import numbers_in
from mmirp_core.io.sheets.propose.past_tables import looks_past
from mmirp_core.io.sheets.propose.product_columns import by_product
from mmirp_core.io.sheets.values import dates
from mmirp_core.io.sheets.values.cells import Cells, Names, loosely
from mmirp_core.io.sheets.values.kinds import TRUTHS
from mmirp_core.io.sheets.values.units import wording
from mmirp_core.model import past_use
from mmirp_core.model.arrays import Flags, Floats, Ints
from mmirp_core.model.ledger import OVERFULL, Key
from mmirp_core.model.schema import Record
from mmirp_core.model.wording import listed, quoted


def with_levels_apart(
    tables: Sequence[Table], answers: Answers, notes: list[str]
) -> tuple[list[Table], Table | None]:
    """The tables without a log of levels, and that log. What else it says stays in its place."""
    tables = [observed.with_faults_shown(_by_rows(table, answers)) for table in tables]
    tables = [_without_non_readings(table, notes) for table in tables]
    for table in tables:
        if table.role not in OF_CUSTOMERS or not table.has(LEVEL) or table.has(SERIES):
            continue
        if (dated := observed.date_column(table)) is None or not table.sheet.imported:
            continue
        rooms, flows = [*map(table.column, ROOMS)], table.has("demand") and table.has("period")
        names = table.key_column, table.column("product")
        tank = (*names, *rooms, *observed.tank_columns(table))
        varying = table.column(LEVEL) if flows else dated
        codes, firsts = coded(table, *tank)
        pairs = zip(codes.tolist(), table.cells(varying or 0), strict=True)
        seen: dict[int, object] = {}
        if all(cell is None or seen.setdefault(code, cell) == cell for code, cell in pairs):
            continue
        if flows and not looks_past(table, answers.first_day):
            continue
        gone = {*table.columns(LEVEL), *[dated] * (not flows)}
        rest = replace(table.with_fields(dict.fromkeys(gone, IGNORE)), chosen=table.chosen | gone)
        if not flows:
            rows = firsts if table.has(*ROOMS) else coded(table, *names)[1]
            role = "stock" if table.role == "demand" and not table.has("demand") else table.role
            spelt = {tuple(loosely(r.text(c)) for c in tank): r for r in sorted(rows, reverse=True)}
            rest = replace(rest, role=role, rows=sorted(spelt.values()))
        return [rest if each is table else each for each in tables], table
    return list(tables), None


def _by_rows(table: Table, answers: Answers) -> Table:
    """Levels in a column for each past date fall on most days, which no sales do."""
    days = [c for c in table.columns(SERIES) if dates.is_date(table.header.at(c))]
    if table.role != "demand" or len(days) < 5 or answers.past or table.has(*STOCKS):
        return table
    steps = np.diff([numbers_in(table, column) for column in days], axis=0)
    titled = wording(table.sheet.title).ideas & {"stock", "reading"}
    if (steps < 0).mean() < (0.5 if titled else 0.75) or not (titled or (steps > 0).any()):
        return table
    if not looks_past(table, answers.first_day):
        return table
    kept = [column for column, field in enumerate(table.fields) if field != SERIES]
    rows = [
        Row(row.number, [*map(row.at, kept), table.header.at(day), row.at(day)])
        for row in table.rows
        for day in days
    ]
    header = Row(table.header.number, [*map(table.header.at, kept), "Date", "Level"])
    fields = (*(table.fields[column] for column in kept), "period", LEVEL)
    return Table(table.sheet, table.role, header, rows, fields)


def _without_non_readings(table: Table, notes: list[str]) -> Table:
    """In a firm's list of sites, "offline" is as a blank."""
    foreign = table.role == "customers" and table.sheet.imported and not table.has("period")
    for column in table.columns(LEVEL) if foreign and LEVEL not in table.headings else ():
        words = {c for c in table.distinct(column) if observed.is_blank(c)} - {*DASHES}
        if none := {cell for cell in words if type(cell) is str and observed.is_no_reading(cell)}:
            names = [quoted(r.text(table.key_column)) for r in table.rows if r.at(column) in none]
            notes.append(f"{table.place(None, column)} has no reading for {listed(names, 20)}.")
            table = table.with_cells(column, dict.fromkeys(none))
    return table


def room_of(site: Record, product: str, weight: float = 1) -> float:
    room = site.get("tanks", {}).get(product) or (site.get("storage") or np.inf) / (weight or 1)
    return np.inf if isinstance(site.get("storage"), Relative) else float(room)


class Log:
    def __init__(self, cells: Cells, table: Table, field: str) -> None:
        self.cells, self.table, self._field = cells, table, field
        self.set_aside: dict[str, list[int]] = defaultdict(list)  # rows, by cause

    @cached_property
    def moments(self) -> Floats:
        """As `observed.moments_of` gives them."""
        if (column := observed.date_column(self.table)) is None:
            return np.full(len(self.table.rows), np.nan)
        return observed.moments_of(self.cells, self.table, column, self.cells.answers.first_day)

    def first_rows(self) -> list[Row]:
        """One for each different thing that the rows say besides their dates and quantities."""
        fields = enumerate(self.table.fields)
        columns = (c for c, field in fields if field not in (IGNORE, "period", self._field))
        rows = sorted(coded(self.table, *columns)[1])
        for column in self.table.columns(self._field):
            rows = [row.with_cell(column, 1.0) for row in rows]
        return rows

    def by_tank(
        self, sites: dict[str, Record], products: Names, apart: bool
    ) -> Iterator[tuple[Key, str, Ints, Floats]]:
        """Each tank with its rows and their units, which are NaN where a row gives none."""
        table, names, columns = self.table, Names(sites), self.table.columns(self._field)
        tanks = observed.tank_columns(table) if apart else []
        sizes = [c for c in map(table.column, ROOMS) if c is not None and self._field == LEVEL]
        codes, firsts = coded(table, table.key_column, table.column("product"), *tanks, *sizes)
        groups = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1])
        headed = {c: name for name, own in by_product(table).items() for c in own}
        for column in columns:
            numbers, shares = self._numbers(column)
            heading = headed.get(column) or table.headings[column] * (len(columns) > 1)
            found: dict[tuple[Key, str], list[tuple[Ints, Floats]]] = defaultdict(list)
            for row, rows in zip(firsts, groups, strict=True):
                site = sites.get(names.find(row.text(table.key_column)) or "")
                if not site or (len(columns) > 1 and not np.nan_to_num(numbers[rows]).any()):
                    continue
                said = row.text(table.column("product")) or heading
                own = {*site["demand"], *site.get("tanks", ())} or products.ids
                if not (product := products.find(said) or (min(own) if len(own) == 1 else "")):
                    self.cells.fault(table, row, column, "does not say which product it is")
                    continue
                tank, units = observed.tank_name(row, tanks), numbers[rows]
                size = self.cells.value(table, row, sizes[0], "storage") if len(sizes) == 1 else 0
                if shares[rows].any():
                    whole = size or self._size(site, product, tank)
                    if whole == np.inf:
                        self.cells.fault(
                            table, row, column, "is a share, and needs the tank's size"
                        )
                    units = np.where(shares[rows], units * np.nan_to_num(whole), units)
                found[(site["id"], product), tank or f"{size or ''}"].append((rows, units))
            for (key, tank), parts in found.items():
                rows, units = map(np.concatenate, zip(*parts, strict=True))
                yield key, tank, rows, units

    def _size(self, site: Record, product: str, tank: str) -> float:
        known = site.get("ledger", {}).get(product, {}).get("tanks", ())
        own = (each["size"] for each in known if observed.same_tank(each["name"], tank))
        return next(own, room_of(site, product))

    def _numbers(self, column: int) -> tuple[Floats, Flags]:
        """For each row, and whether it is a share of the tank."""
        codes, rows = coded(self.table, column, self.table.column("unit"))
        numbers, shares = np.full(len(rows), np.nan), np.zeros(len(rows), dtype=bool)
        for n, row in enumerate(rows):
            cell = row.at(column)
            if cell in (None, *DASHES) or (self._field == LEVEL and observed.is_no_reading(cell)):
                continue
            numbers[n] = number = self.cells.quantity(self.table, row, column, signed=True)
            if isinstance(number, Relative):
                numbers[n], shares[n] = number * number.unit.size, True
                if number.unit.measure != "share":
                    self.cells.fault(self.table, None, column, "must be amounts or percentages")
        return numbers[codes], shares[codes]

    def levels(self, rows: Ints, times: Floats, units: Floats, room: float) -> Ints:
        """Which of a tank's readings count, oldest first."""
        odd = (units < 0) | (units > OVERFULL * room)
        self.set_aside["as below 0 or more than the tank holds"] += rows[odd].tolist()
        self.set_aside["as no reading"] += rows[np.isnan(units + times)].tolist()
        order = np.argsort(self.moments[rows], kind="stable")
        order = order[(~odd & (units >= 0) & (times < 1))[order]]
        order = order[np.diff(times[order], append=np.inf) > 0]  # of several, the latest
        stray = past_use.strays(times[order], units[order], room)
        self.set_aside["as far from the readings beside it"] += rows[order[stray]].tolist()
        return order[~stray]

    def tickets(self, rows: Ints, times: Floats, units: Floats, room: float) -> Floats:
        """A tank's units, with 0 for a ticket that does not count, and NaN for a wrong one."""
        units = np.nan_to_num(np.where(self._credits[rows], -abs(units), units))

        def drop(which: Flags | list[int], cause: str) -> None:
            self.set_aside[cause] += rows[which].tolist()
            units[which] = 0

        drop(self._repeated[rows] & (units != 0), "as repeats")
        drop(self._undelivered[rows], "as not delivered")
        for n in np.flatnonzero(units < 0).tolist():
            undone = np.flatnonzero((units == -units[n]) & (times <= times[n]))
            larger = np.flatnonzero((units > -units[n]) & (times == times[n]))
            if len(undone):
                drop([n, int(undone[times[undone].argmax()])], "as a ticket and its reversal")
            elif len(larger):
                units[larger[0]], units[n] = units[larger[0]] + units[n], 0
            else:
                drop([n], "as below 0")
        large = units > OVERFULL * room
        drop(large, "as more than the tank holds")
        units[large & ~np.isin(times, times[units > 0])] = np.nan  # perhaps a fill, mistyped
        return units

    @cached_property
    def _repeated(self) -> Flags:
        read = (c for c, f in enumerate(self.table.fields) if f in ("demand", "product", "period"))
        return observed.repeated(self.table, coded(self.table, self.table.key_column, *read)[0])

    @cached_property
    def _undelivered(self) -> Flags:
        found = np.zeros(len(self.table.rows), dtype=bool)
        for column, _, _ in self._marks:
            found |= marked_void(self.table, column, undelivered(self.table, column))
        return found

    @cached_property
    def _credits(self) -> Flags:
        """By row. A bare "Credit" may be how it was paid, unless others are invoices."""
        found = np.zeros(len(self.table.rows), dtype=bool)
        for column, codes, rows in self._marks:
            said = [folded(row.text(column)) for row in rows]
            found |= np.isin(said, [*CREDITS, *["credit"] * ("invoice" in said)])[codes]
        return found

    @cached_property
    def partial(self) -> Flags:
        """By row: a column says that the tank was not filled."""
        found = np.zeros(len(self.table.rows), dtype=bool)
        for column, codes, rows in self._marks:
            heading, said = folded(self.table.headings[column]), []
            for text in (folded(row.text(column)) for row in rows):
                if re.search(PARTLY, heading):
                    said.append(bool(TRUTHS.get(text) or re.match(PARTLY, text)))
                else:
                    no = text == "p" or (text != "f" and TRUTHS.get(text) is False)
                    said.append(bool(re.match(PARTLY, text) or (no and re.search(FILLED, heading))))
            found |= np.array(said)[codes] & (not all(said))
        return found

    def void(self, tanks: Sequence[tuple[Ints, Floats, Floats]]) -> Flags:
        """By row: it has a rare mark, in any words, whose tickets come on top of the use."""
        found = np.zeros(len(self.table.rows), dtype=bool)
        for column, codes, rows in self._marks:
            counts = np.bincount(codes)
            for code in np.flatnonzero(counts < counts.max() / 3):
                marked = (codes == code) & ~self.partial
                votes = [
                    vote
                    for own, times, units in tanks
                    if marked[own].any()
                    for vote in past_use.surplus(times, np.nan_to_num(units), marked[own])
                ]
                if votes and np.mean(votes) > 0.7 and rows[code].at(column) is not None:
                    mark = quoted(rows[code].text(column))
                    cause = f"as void, since the use is the usual one without {mark}"
                    self.set_aside[cause] += np.flatnonzero(marked).tolist()
                    found |= marked
        return found

    @cached_property
    def _marks(self) -> list[tuple[int, Ints, list[Row]]]:
        """Unread columns of a few values, such as a status."""
        columns = {*observed.spare_columns(self.table)} - {*observed.tank_columns(self.table)}
        found = ((column, *coded(self.table, column)) for column in sorted(columns))
        return [each for each in found if 1 < len(each[2]) <= 6]

    def report(self) -> None:
        for cause, rows in self.set_aside.items():
            observed.note_set_aside(self.cells.notes, self.table, rows, cause)

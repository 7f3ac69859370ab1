"""From the rows that were read to each tank's level, in the plan's own unit."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime
from statistics import median
from typing import NamedTuple

from mmirp_core.io.sheets.apply.column_units import SAME, are_fractions, may_be_share
from mmirp_core.io.sheets.apply.conversions import tidy, unseen_percent
from mmirp_core.io.sheets.grid import Row, Table, text_of
from mmirp_core.io.sheets.layout import IGNORE
from mmirp_core.io.sheets.values import units
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.io.sheets.values.units import Unit
from mmirp_core.model.amounts import units_text
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.ledger import OVERFULL
from mmirp_core.model.wording import quoted
from mmirp_core.planning.reading_columns import names_a_tank
from mmirp_core.planning.yesterday import Key, Levels, room_for

FAR_OFF, NEAR = 4.0, 2.0  # times the expected level
PERCENT = units.UNITS["percent"]
_PLAN_UNITS = {word: units.UNITS[word.lower()] for word in ("L", "hl", "m3", "kg", "t")}


class Reading(NamedTuple):
    table: Table
    row: Row
    column: int
    number: float | None  # None if blank
    unit: Unit | None
    size: float | None  # of the tank, if the row says
    when: datetime | None


def fitted(instance: Instance, key: Key, level: float, notes: list[str]) -> float:
    """A level that its tank can hold. Raises ValueError if it is far above that."""
    if (room := room_for(instance, *key)) is None or level <= room:
        return level
    if level > OVERFULL * room:
        raise ValueError(
            f"{units_text(instance, key[1], level)} of {key[1]} is more than the "
            f"{units_text(instance, key[1], room)} that fit"
        )
    notes.append(
        f"{key[0]} reads just over its {units_text(instance, key[1], room)} of {key[1]}, and "
        "counts as full."
    )
    return room


class Gauges:
    def __init__(
        self, instance: Instance, expected: Levels, cells: Cells, read_as: str | None
    ) -> None:
        if read_as not in (None, SAME, "%", *_PLAN_UNITS):
            ways = ", ".join([SAME, "%", *_PLAN_UNITS])
            raise InputError(f"readings can be read as one of {ways} (got {quoted(read_as)})")
        self._instance, self._expected, self._cells = instance, expected, cells
        self._read_as = read_as
        self._unit = _PLAN_UNITS.get(read_as or "")
        self._full = 100.0  # what a full tank reads as a share

    def levels(self, found: dict[Key, list[Reading]]) -> Levels:
        tanks = {key: rows for key in found if (rows := self._current(key, found[key]))}
        if self._read_as == "%":
            tanks = {k: [r._replace(unit=r.unit or PERCENT) for r in tanks[k]] for k in tanks}
        every = [reading for rows in tanks.values() for reading in rows]
        shares = [each for each in every if each.unit == PERCENT]
        if _are_fractions(shares) and not any(units.split(r.row.at(r.column))[1] for r in shares):
            self._full = 1.0
            self._cells.note("The shares of a tank run up to 1, so 1 was taken for full.")
        stated = Counter(
            r.unit for r in every if r.unit and r.unit.measure not in units.NOT_AMOUNTS
        )
        self._unit = self._unit or next((unit for unit, _ in stated.most_common(1)), None)
        levels = {}
        for key, rows in tanks.items():
            try:
                levels[key] = tidy(self._level(key, rows))
            except ValueError as error:
                self._cells.fault(*rows[0][:3], str(error))
        if not self._read_as:
            self._doubt_unseen_shares(tanks)
            self._doubt_the_unit(tanks, levels)
        for key in levels if not self._cells.faults else ():
            try:
                levels[key] = fitted(self._instance, key, levels[key], self._cells.notes)
            except ValueError as error:
                self._cells.fault(*tanks[key][0][:3], str(error))
        return levels

    def _current(self, key: Key, rows: list[Reading]) -> list[Reading]:
        """The latest row of each of its tanks; none unless all have been read."""
        by_tank = defaultdict(list)
        for reading in rows:
            by_tank[_tank_name(reading)].append(reading)
        current = []
        for own in by_tank.values():
            if all(each.when for each in own):
                own = [each for each in own if each.number is not None] or own
                latest = max(each.when for each in own if each.when)
                own = [each for each in own if each.when == latest]
            if own[1:] and not self._are_its_tanks(key, own):
                problem = (
                    f"{key[1]} is read in {own[0].table.place(own[0].row)} too. For two tanks, "
                    "add a column that names each tank"
                )
                self._cells.fault(*own[1][:3], problem)
            current += own
        if not (blank := [each for each in current if each.number is None]):
            return current
        if len(blank) < len(current):
            place = blank[0].table.place(blank[0].row)
            self._cells.note(f"{place} is blank, so all its {key[1]} is at the expected level.")
        return []

    def _are_its_tanks(self, key: Key, rows: list[Reading]) -> bool:
        room, sizes = room_for(self._instance, *key), [each.size or 0 for each in rows]
        return all(sizes) and (room is None or sum(sizes) <= OVERFULL * room)

    def _level(self, key: Key, rows: list[Reading]) -> float:
        room, sizes = room_for(self._instance, *key), [each.size or 0 for each in rows]
        if room and all(sizes) and NEAR * FAR_OFF > room / sum(sizes) > 1 / (2 - OVERFULL):
            listed, known = (units_text(self._instance, key[1], q) for q in (sum(sizes), room))
            self._cells.note(
                f"{key[0]}'s tanks of {key[1]} hold {listed} in "
                f"the sheet and {known} in the plan. Is one missing?"
            )
        return sum(self._in_units(key, each, room, sizes) for each in rows)

    def _in_units(self, key: Key, row: Reading, room: float | None, sizes: list[float]) -> float:
        number, unit, data = row.number or 0, row.unit, self._instance.arrays
        if unit is None:
            return number
        if unit.measure == "share":
            if not (all(sizes) or (room and len(sizes) == 1)):
                raise ValueError("is a share of the tank, and needs a column with the tank's size")
            part = (row.size or 0) / sum(sizes) if all(sizes) else 1
            return number / self._full * part * (room or sum(sizes))
        if unit.measure == "time" and key[0] in data.customer_index and len(sizes) == 1:
            self._cells.note(f"Readings in {unit.name} were converted by each mean demand.")
            usual = data.demand[data.customer_index[key[0]], :, data.product_index[key[1]]].mean()
            return number * unit.size / units.DAY / self._instance.period_days * float(usual)
        if self._unit is None or unit.measure != self._unit.measure:
            wanted = self._unit.name if self._unit else "a stock"
            raise ValueError(f"is in {unit.name}, which cannot give {wanted}")
        self._cells.note(f"The plan was taken to count in {self._unit.name}.")
        return number * unit.size / self._unit.size

    def _doubt_unseen_shares(self, tanks: dict[Key, list[Reading]]) -> None:
        """A cell that shows 45% holds 0.45, and of some workbooks that is all that we see."""
        bare = [
            (reading, room_for(self._instance, *key))
            for key, rows in tanks.items()
            for reading in rows
            if reading.table.sheet.formats_unseen
            and not units.split(reading.row.at(reading.column))[1]
        ]
        only_shares = _are_fractions([reading for reading, _ in bare])
        for reading, room in bare:
            number, in_percent = reading.number or 0, reading.unit == PERCENT
            likely = may_be_share(number) and room and (number % 1 or room >= 100)
            if likely and not (in_percent and only_shares):
                problem, ways = unseen_percent(number), [(SAME, "as they stand")]
                if only_shares:
                    ways.append(("%", "as shares of each tank"))
                else:
                    problem += ". If some of its cells do, save it as .xlsx"
                place = reading.table.place(None, reading.column)
                self._cells.ask("read_as", problem, place, *ways)

    def _doubt_the_unit(self, tanks: dict[Key, list[Reading]], levels: dict[Key, float]) -> None:
        """An instance names no unit, so only the size of the numbers can show another."""
        plain = {k: v for k, v in levels.items() if v and not _is_relative(tanks[k][0])}
        data, usual = self._instance.arrays, dict(self._expected)
        for site, product in plain.keys() & usual.keys():
            if (i := data.customer_index.get(site)) is not None:
                demand = float(data.demand[i, :, data.product_index[product]].mean())
                usual[site, product] = max(usual[site, product], demand)
        ratios = {key: level / usual[key] for key, level in plain.items() if usual[key]}
        if not ratios or _within(median(ratios.values()), FAR_OFF):
            return
        ways, rows = [(SAME, "as they stand")], [r for key in ratios for r in tanks[key]]
        if unit := self._unit:
            ways += [
                (name, f"the plan counts in {name}")
                for name, other in _PLAN_UNITS.items()
                if other.measure == unit.measure
                and _within(median(ratios.values()) * unit.size / other.size, FAR_OFF)
            ]
        elif len(ratios) > 1 and all((each.number or 0) <= 100 for each in rows):
            full = 1 if _are_fractions(rows) else 100
            scaled = (r * (room_for(self._instance, *k) or 0) / full for k, r in ratios.items())
            ways += [("%", "as shares of each tank")] * _within(median(scaled), NEAR)
        if ways[1:]:
            problem = "is far from the expected stocks, as if it were in another unit"
            self._cells.ask("read_as", problem, rows[0].table.place(None, rows[0].column), *ways)


def _within(ratio: float, factor: float) -> bool:
    return 1 / factor <= ratio <= factor


def _is_relative(reading: Reading) -> bool:
    return bool(reading.unit and reading.unit.measure in units.NOT_AMOUNTS)


def _are_fractions(rows: Sequence[Reading]) -> bool:
    numbers = [each.number or 0 for each in rows]
    unseen = any(each.table.sheet.formats_unseen for each in rows)  # then 1 may be shown as 100%
    return are_fractions(numbers) and (unseen or any(number % 1 for number in numbers))


def _tank_name(reading: Reading) -> tuple[str, ...]:
    table = reading.table
    named = (c for c in table.columns(IGNORE) if names_a_tank(table.headings[c]))
    return tuple(text_of(reading.row.at(column)).casefold() for column in named)

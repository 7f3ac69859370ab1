"""From the rows that were read to each tank's level or delivery, in the plan's own unit."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from math import isclose
from statistics import fmean, median
from typing import NamedTuple, TypeVar

from mmirp_core.io.sheets.apply.column_units import SAME, are_fractions, may_be_share
from mmirp_core.io.sheets.apply.conversions import tidy, unseen_percent
from mmirp_core.io.sheets.apply.observed import same_tank
from mmirp_core.io.sheets.grid import Row, Table
from mmirp_core.io.sheets.values import units
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.io.sheets.values.units import Unit
from mmirp_core.model.amounts import units_text
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.ledger import OVERFULL, Key, Observation, TankKey
from mmirp_core.model.wording import listed, quoted
from mmirp_core.planning.yesterday import Levels, room_for, tanks_of

K = TypeVar("K")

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
    tank: str
    when: float | None  # in days, to tell the latest
    time: float | None  # as an Observation has it


def fitted(instance: Instance, key: Key, level: float, notes: list[str], tank: str = "") -> float:
    """A level that its tank may hold. Raises ValueError if it is far above that."""
    if (whole := _whole(instance, *key, tank)) is None:
        return level
    if level <= (room := tidy(whole * _fill_limit(instance, key[0]))):
        return level
    if level > OVERFULL * whole:
        raise ValueError(
            f"{units_text(instance, key[1], level)} of {key[1]} is more than the "
            f"{units_text(instance, key[1], whole)} that fit"
        )
    notes.append(
        f"{key[0]} reads just over its {units_text(instance, key[1], room)} of {key[1]}, and "
        "counts as full."
    )
    return room


def _fill_limit(instance: Instance, site: str) -> float:
    i = instance.arrays.customer_index.get(site)
    return 1 if i is None else (instance.customers[i].gauge_when_full or 100) / 100


def _whole(instance: Instance, site: str, product: str, tank: str) -> float | None:
    """What a gauge shows as 100%."""
    sizes = {each.name: each.size for each in tanks_of(instance, (site, product))}
    room = sizes.get(tank) or room_for(instance, site, product)
    return room and room / _fill_limit(instance, site)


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

    def readings(self, found: dict[Key, list[Reading]]) -> list[Observation]:
        """The latest of each tank. A few that are impossible are set aside; more are a fault."""
        possible = {key: [each for each in found[key] if (each.number or 0) >= 0] for key in found}
        odd = [
            (r, "must be at least 0") for key in found for r in found[key] if (r.number or 0) < 0
        ]
        tanks = self._with_units(
            {
                tank: rows
                for key in found
                for tank, rows in self._current(key, possible[key]).items()
            }
        )
        levels = self._each(tanks, self._level)
        if not self._read_as:
            self._doubt_unseen_shares(tanks)
            self._doubt_the_unit(tanks, levels)
            self._doubt_the_tank(tanks, levels)
        seen = []
        for key, level in levels.items() if not self._cells.faults else ():
            try:
                level = fitted(self._instance, key[:2], level, self._cells.notes, key[2])
            except ValueError as error:
                odd.append((tanks[key][0], str(error)))
                continue
            times = [each.time for each in tanks[key] if each.time is not None]
            seen.append(_observed(key, level, fmean(times) if times else None, tanks[key][0]))
        for reading, problem in odd:
            if len(odd) > len(seen):
                self._cells.fault(*reading[:3], problem)
            else:
                self._cells.note(f"{reading.table.place(*reading[1:3])} was set aside: {problem}.")
        return seen

    def deliveries(self, found: dict[Key, list[Reading]]) -> list[Observation]:
        """One for each tank and period, with its credit lines taken off."""
        drops = defaultdict(list)
        for key, rows in found.items():
            for each in (each for each in rows if each.number):
                if _is_relative(each):
                    self._cells.fault(*each[:3], "must be a quantity")
                drops[*key, self._tank_of(key, each), each.time].append(each)
        units = self._each(
            self._with_units(drops),
            lambda key, rows: sum(self._in_units(key[:2], each, None, [1]) for each in rows),
        )
        for rows in (drops[each] for each in units if units[each] < 0):
            place = rows[0].table.place(rows[0].row)
            self._cells.note(f"{place} was set aside: it takes back more than was delivered.")
        return [_observed(k[:3], n, k[3], drops[k][0]) for k, n in units.items() if n > 0]

    def _with_units(self, tanks: dict[K, list[Reading]]) -> dict[K, list[Reading]]:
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
        return tanks

    def _each(
        self, tanks: dict[K, list[Reading]], total: Callable[[K, list[Reading]], float]
    ) -> dict[K, float]:
        found = {}
        for key, rows in tanks.items():
            try:
                found[key] = tidy(total(key, rows))
            except ValueError as error:
                self._cells.fault(*rows[0][:3], str(error))
        return found

    def _tank_of(self, key: Key, row: Reading) -> str:
        """Which of the site's own tanks, by its name or else its size. Empty if none."""
        tanks = tanks_of(self._instance, key)
        named = [tank for tank in tanks if row.tank and same_tank(tank.name, row.tank)]
        size = (row.size or 0) * _fill_limit(self._instance, key[0])
        found = named or [tank for tank in tanks if isclose(tank.size, size, rel_tol=0.01)]
        return found[0].name if len(found) == 1 else ""

    def _current(self, key: Key, rows: list[Reading]) -> dict[TankKey, list[Reading]]:
        """The latest rows: by tank if the plan knows each, and else only if all have been read."""
        by_tank = defaultdict(list)
        for reading in rows:
            by_tank[self._tank_of(key, reading) or reading.tank.casefold()].append(reading)
        current, known = [], tanks_of(self._instance, key)
        for own in by_tank.values():
            own = [each for each in own if each.number is not None or each.size] or own[:1]
            if all(each.when for each in own):
                own = [each for each in own if each.number is not None] or own
                own = [each for each in own if each.when == max(r.when or 0 for r in own)]
            if own[1:] and not self._are_its_tanks(key, own):
                own = [*{each.number: each for each in own[::-1]}.values()]  # a repeat counts once
                for other in own[:-1][:1]:
                    problem = (
                        f"{key[1]} is read in {own[-1].table.place(own[-1].row)} too. For two "
                        "tanks, add a column that names each tank"
                    )
                    self._cells.fault(*other[:3], problem)
            current += own
        names = [self._tank_of(key, each) for each in current]
        if all(names) and len({*names}) == len(names):
            pairs = zip(names, current, strict=True)
            return {(*key, name): [each] for name, each in pairs if each.number is not None}
        blank = [each for each in current if each.number is None]
        if len(current) < len(known) and (current[1:] or current[0].tank):
            stray = current[names.index("")]
            problem = f"names none of the site's tanks, {listed([quoted(t.name) for t in known])}"
            self._cells.fault(stray.table, stray.row, None, problem)
        elif 0 < len(blank) < len(current):
            place = blank[0].table.place(blank[0].row)
            self._cells.note(f"{place} is blank, so all its {key[1]} is at the expected level.")
        return {} if blank else {(*key, ""): current}

    def _are_its_tanks(self, key: Key, rows: list[Reading]) -> bool:
        room, sizes = _whole(self._instance, *key, ""), [each.size or 0 for each in rows]
        return all(sizes) and (room is None or sum(sizes) <= OVERFULL * room)

    def _level(self, key: TankKey, rows: list[Reading]) -> float:
        room, sizes = _whole(self._instance, *key), [each.size or 0 for each in rows]
        if room and all(sizes) and NEAR * FAR_OFF > room / sum(sizes) > 1 / (2 - OVERFULL):
            stated, known = (units_text(self._instance, key[1], q) for q in (sum(sizes), room))
            self._cells.note(
                f"{key[0]}'s tanks of {key[1]} hold {stated} in "
                f"the sheet and {known} in the plan. Is one missing?"
            )
        return sum(self._in_units(key[:2], each, room, sizes) for each in rows)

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

    def _doubt_unseen_shares(self, tanks: dict[TankKey, list[Reading]]) -> None:
        """A cell that shows 45% holds 0.45, and of some workbooks that is all that we see."""
        bare = [
            (reading, _whole(self._instance, *key))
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

    def _doubt_the_tank(
        self, tanks: dict[TankKey, list[Reading]], levels: dict[TankKey, float]
    ) -> None:
        """One row for a site of several tanks, which is much like what one of them should hold."""
        for key, level in levels.items():
            own, whole = tanks_of(self._instance, key[:2]), self._expected[key[:2]]
            if key[2] or tanks[key][1:] or not (total := sum(each.level for each in own)):
                continue
            off, name = min((abs(level - whole * t.level / total), t.name) for t in own)
            if 4 * off < abs(level - whole) > whole / 10 and level:
                problem = f"may be of tank {quoted(name)} alone. If so, add a column for the tank"
                place = tanks[key][0].table.place(*tanks[key][0][1:3])
                self._cells.ask("read_as", problem, place, (SAME, "if it is of all its tanks"))

    def _doubt_the_unit(
        self, tanks: dict[TankKey, list[Reading]], levels: dict[TankKey, float]
    ) -> None:
        """An instance names no unit, so only the size of the numbers can show another."""
        plain = {k: v for k, v in levels.items() if v and not _is_relative(tanks[k][0])}
        data, ratios = self._instance.arrays, dict[TankKey, float]()
        for key, level in plain.items():
            usual = self._expected[key[:2]]
            if (i := data.customer_index.get(key[0])) is not None:
                usual = max(usual, float(data.demand[i, :, data.product_index[key[1]]].mean()))
            if key[2]:
                whole = _whole(self._instance, *key[:2], "")
                usual *= (_whole(self._instance, *key) or 1) / (whole or 1)
            ratios |= {key: level / usual} if usual else {}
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
            scaled = (r * (_whole(self._instance, *k) or 0) / full for k, r in ratios.items())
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


def _observed(key: TankKey, units: float, time: float | None, row: Reading) -> Observation:
    return Observation(*key[:2], units, time, key[2], row.table.place(row.row))

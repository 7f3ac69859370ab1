"""Brings every column to the same units, says what it converted, and asks where it cannot tell."""

import re
from collections.abc import Sequence
from statistics import median
from typing import Any

from mmirp_core.io.answers import Routine
from mmirp_core.io.sheets.apply import unit_names
from mmirp_core.io.sheets.apply.column_units import (
    SAME,
    Use,
    are_fractions,
    may_be_share,
    uses_of,
)
from mmirp_core.io.sheets.grid import Table
from mmirp_core.io.sheets.layout import (
    AMOUNTS,
    FLOWS,
    INFO,
    LEVELS,
    MATRICES,
    OF_CUSTOMERS,
    ROOMS,
    STOCKS,
)
from mmirp_core.io.sheets.values import numerals, units
from mmirp_core.io.sheets.values.cells import Cells, Scale
from mmirp_core.io.sheets.values.units import HOUR, KM, Unit
from mmirp_core.model.errors import InputError
from mmirp_core.model.wording import quoted

_LONGEST_VISIT = 5  # hours, as far as is likely


class Relative(float):
    """A number that needs the rest of the instance: a share of the tank, or so many days' use."""

    unit: Unit
    use: Use


def tidy(number: float) -> float:
    """0.9 t is 900 kg, and not a hair more, which would make the product divisible."""
    return float(f"{number:.12g}")


class Conversions:
    """Fills `cells.scales`."""

    def __init__(
        self, cells: Cells, tables: Sequence[Table], on_earth: bool, settings: dict[str, Any]
    ) -> None:
        self._cells = cells
        self._declared = unit_names.declared(settings, tables)
        self._uses = uses = [use for table in tables for use in uses_of(table, cells.answers)]
        self._equals = self._stated_equals(tables)
        self._weighed = any(use.field == "weight" for use in uses)
        rates = (use.per_of("time") for use in uses if use.field == "demand" and use.is_rate)
        self.rate = next(filter(None, rates), None)  # the time that a rate of demand covers
        lengths = [self._per_length(use) for use in uses if use.kind.endswith("/distance")]
        lengths += [use.unit for kind in ("speed", "distance") for use in uses if use.kind == kind]
        stated = next((u for u in lengths if u and u.measure == "length"), None)
        self._own_length = None if on_earth else self._declared.get("distance", stated)
        self._length = self._own_length or KM
        volumes = (use.unit for use in uses if use.kind == "volume" and use.unit)
        self._volume = self._declared.get("volume") or next(volumes, None)
        masses = (use.unit for use in uses if use.is_co2_by_mass)
        self._co2 = self._declared.get("co2") or next(masses, None)
        self._amounts = {kind: self._amount_units(kind) for kind in AMOUNTS}
        scales = {use: self._scale(use) for use in uses}
        scaled = {use[:2] for use, scale in scales.items() if scale or use.beside}
        for use, scale in scales.items():
            if use[:2] in scaled:
                cells.scales.setdefault(use[:2], {})[use.beside] = scale or float

    def name_units(self, document: dict[str, Any]) -> None:
        """Writes down the units that the numbers are now in, where the tables state them."""
        weight, own = (next(iter(self._amounts[kind]), None) for kind in ("weight", "units"))
        found = {
            "co2_unit": units.name_of(self._co2),
            "currency": unit_names.currency(self._cells, self._uses),
            "weight_unit": units.name_of(weight),
            "volume_unit": units.name_of(self._volume),
            "distance_unit": units.name_of(self._own_length),
        }
        document |= {key: name for key, name in found.items() if name and key not in document}
        if self._weighed and (name := units.name_of(own)):
            for product in document["products"]:
                product.setdefault("counted_in", name)

    def _stated_equals(self, tables: Sequence[Table]) -> list[tuple[Unit, float, Unit]]:
        """From answers such as L=0.84 kg."""
        equals = []
        for name, text in self._cells.answers.units.items():
            known = any(name in table.sheet.names or table.called(name) for table in tables)
            if match := re.fullmatch(r"(\d*[.,]?\d+) ?(\D.*)", text.strip()):
                count = float(match[1].replace(",", "."))
                if count and (units.is_unit(name) or not known):
                    equals.append((units.named(name), count, units.named(match[2])))
                    continue
            elif known and (text == SAME or units.is_unit(text)):
                continue
            raise InputError(
                f"{quoted(f'{name}={text}')} must give a column's unit, such as Stock=kg, or one "
                "unit in another, such as L=0.84 kg"
            )
        return equals

    def _amount_units(self, kind: str) -> list[Unit]:
        """Demand's comes first. With products' weights, room is measured apart from stock."""
        kinds = (kind,) if self._weighed else AMOUNTS
        uses = [use for use in self._uses if use.kind in kinds]
        if declared := [self._declared[each] for each in (kind, *kinds) if each in self._declared]:
            return declared[:1]
        stated = (use.unit for use in sorted(uses, key=lambda use: use.field != "demand"))
        return list(dict.fromkeys(u for u in stated if u and u.measure not in units.NOT_AMOUNTS))

    def _scale(self, use: Use) -> Scale | None:
        unit = use.unit
        self._doubt_shares(use)
        if use.kind in AMOUNTS and unit and unit.measure in ("share", "time"):
            return self._relative(use, unit)
        if use.kind == "periods" and unit:
            return lambda number: relative(number, unit, use)
        if unit and (unit.measure == "share" or (use.kind, unit.measure) == ("distance", "time")):
            return self._refuse(use, unit)
        self._doubt(use)
        steps = self._steps(use)
        factor = use.times
        for source, target, power in steps:
            factor *= self._ratio(use, source, target) ** power
        if abs(factor - 1) > 1e-12:
            changes = [f"{_said(a, power)} to {_said(b, power)}" for a, b, power in steps if a != b]
            how = f" from {' and '.join(changes)}" * bool(changes)
            self._cells.note(Routine(f"{use.place} was converted{how} (× {factor:.6g})."))
        if use.kind in ("money/unit", "money/period") and (per := use.per_of("time")):
            return lambda number: relative(number * factor, per, use)
        return None if abs(factor - 1) <= 1e-12 else lambda number: tidy(number * factor)

    def _steps(self, use: Use) -> list[tuple[Unit, Unit, int]]:
        """Each unit that it states, the unit wanted, and -1 if it divides."""
        unit, time = use.unit, use.per_of("time")
        wanted: list[tuple[Unit | None, Unit | None, int]] = []
        if use.kind in AMOUNTS:
            wanted = [(unit, next(iter(self._amounts[use.kind]), Unit("units", "units")), 1)]
            wanted += [(time, self.rate, -1)] * use.is_rate
        elif use.kind == "hours":
            wanted = [(unit, HOUR, 1)]
        elif use.kind == "volume":
            wanted = [(unit, self._volume, 1)]
        elif use.kind in ("distance", "speed"):
            wanted = [(unit, self._length, 1)]
            wanted += [(time, HOUR, -1)] * (use.kind == "speed")
        elif use.kind.endswith("/distance"):
            wanted = [(self._per_length(use), self._length, -1)]
            wanted += [(unit, self._co2, 1)] * use.is_co2_by_mass
        elif use.kind == "money/unit":
            each = next((u for u in use.per if u.measure not in units.NOT_AMOUNTS), None)
            wanted = [(each, next(iter(self._amounts["units"]), None), -1)]
        if unit and unit.measure == "money":
            wanted.append((unit, units.UNITS["eur"], 1))
        return [(source, target, power) for source, target, power in wanted if source and target]

    @staticmethod
    def _per_length(use: Use) -> Unit | None:
        named = (u for u in units.wording(use.heading).units if u.measure == "length")  # Km rate
        return use.per_of("length") or next(named, None)

    def _ratio(self, use: Use, source: Unit, target: Unit) -> float:
        for one, count, other in self._equals:
            if (source.measure, target.measure) == (one.measure, other.measure) and (
                one.measure != other.measure or source == one
            ):
                return source.size / one.size * count * other.size / target.size
            if (source.measure, target.measure) == (other.measure, one.measure) and (
                one.measure != other.measure or target == one
            ):
                return source.size / other.size / count * one.size / target.size
        # Beside pounds, a ton may be 2,000 or 2,240 of them.
        if source.measure == target.measure and {source.name, target.name} != {"tons", "lb"}:
            return source.size / target.size
        one, other = (target, source) if source.name in ("kg", "t", "lb") else (source, target)
        problem = f"is in {source.name}, and other quantities are in {target.name}"
        meaning = f"how many {other.name} make 1 {one.name.removesuffix('s')}"
        way = f"N {other.name}", meaning
        self._cells.ask("units", problem, use.place, way, subject=one.name)
        return 1

    def _doubt(self, use: Use) -> None:
        """Asks for the unit of bare numbers, where there is a reason to."""
        if use.unit or use.answered or not use.table.sheet.lettered:
            return
        if use.table.role in MATRICES:
            self._doubt_driving_times(use)
            return
        foreign, stated = use.heading != use.field, self._amounts.get(use.kind, [])
        pause = use.kind == "hours" and INFO[use.field].default == 0  # and no limit, as a shift is
        if len(stated) > 1 and any(_numbers(use)):
            names = [unit.name for unit in stated]
            self._ask(use, f"has no unit, and others are in {' and '.join(names)}", *names)
        elif stated and (own := use.letter_unit) and own != stated[0]:
            problem = f"has no unit, and its heading may mean {own.name}"
            self._ask(use, problem, own.name, stated[0].name)
        elif foreign and pause and median(_numbers(use) or [0]) >= _LONGEST_VISIT:
            self._ask(use, "has no unit, and its numbers are large for hours", "minutes", "hours")

    def _doubt_shares(self, use: Use) -> None:
        """A cell that shows 45% holds 0.45, and of some workbooks that is all that we see."""
        sheet, measure = use.table.sheet, use.unit and use.unit.measure
        of_tanks = use.field in LEVELS and use.table.role in OF_CUSTOMERS
        if not of_tanks or use.answered or use.beside or measure == "time":
            return
        tanks = [n for u in self._uses if u.field in ROOMS for n in _numbers(u)]
        levels, large = _numbers(use), min(tanks, default=0) >= 100
        small = [level for level in levels if may_be_share(level)]
        fraction = next((level for level in small if level % 1), None)
        if not sheet.formats_unseen:
            foreign = sheet.lettered and use.heading != use.field
            if foreign and large and fraction and not use.unit and are_fractions(levels):
                problem = "has no unit, and its numbers look like shares of the tank"
                self._ask(use, problem, "%", SAME)
        elif small and (large or measure in (None, "share")):
            problem, own = unseen_percent(fraction or small[0]), use.unit.name if use.unit else SAME
            if are_fractions(levels) and measure != "share":
                self._ask(use, problem, "%", own)
            elif not are_fractions(levels) and (fraction or large):
                self._ask(use, f"{problem}. If some of its cells do, save it as .xlsx", own)

    def _doubt_driving_times(self, use: Use) -> None:
        table, square = use.table, "to" not in use.table.fields
        ours = table.sheet.title == "durations" and table.headings[0] == "from"
        if use.kind != "hours" or ours or median(_numbers(use) or [0]) < _LONGEST_VISIT:
            return
        name = table.sheet.title if square else use.heading
        ways = [(unit, f"in {unit}") for unit in ("minutes", "seconds", "hours")]
        problem = "has no unit, and its numbers are large for hours"
        self._cells.ask("units", problem, use.place, *ways, subject=name)

    def _ask(self, use: Use, problem: str, *choices: str) -> None:
        table = use.table
        first = table.fields.index(table.fields[use.column])
        heading = use.heading if use.is_rate or use.field in STOCKS else table.headings[first]
        ways = [(c, "as the others" if c == SAME else f"in {c}") for c in choices]
        self._cells.ask("units", problem, use.place, *ways, subject=heading)

    def _relative(self, use: Use, unit: Unit) -> Scale | None:
        if use.table.role not in OF_CUSTOMERS or use.field in FLOWS:
            return self._refuse(use, unit)
        if unit.measure == "share" and not use.beside and are_fractions(_numbers(use)):
            unit = Unit("shares, where 1 is full,", "share")
        return lambda number: relative(number, unit, use)

    def _refuse(self, use: Use, unit: Unit) -> Scale:
        what = "distances" if use.table.role in MATRICES else INFO[use.field].label.lower()
        self._cells.fault(
            use.table, None, use.column, f"is in {unit.name}, which cannot give {what}"
        )
        return float


def relative(number: float, unit: Unit, use: Use) -> Relative:
    relative = Relative(number)
    relative.unit, relative.use = unit, use
    return relative


def unseen_percent(number: float) -> str:
    return f"holds {number:g}, and this kind of file does not say if it shows that as {number:.0%}"


def _said(unit: Unit, power: int) -> str:
    return unit.name if power > 0 else f"per {unit.name.removesuffix('s')}"


def _numbers(use: Use) -> list[float]:
    """Roughly, to judge their size: the larger reading of each."""
    cells = (units.split(row.at(use.column)) for row in use.table.rows)
    bare = [cell for cell, unit in cells if unit == use.beside and numerals.is_number(cell)]
    return [max(numerals.readings(c).values()) if isinstance(c, str) else c for c in bare]

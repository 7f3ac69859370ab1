"""Brings every column to the same units, says what it converted, and asks where it cannot tell."""

import re
from collections.abc import Iterable, Sequence
from statistics import median
from typing import Any

from mmirp_core.io.answers import Routine
from mmirp_core.io.sheets.apply import unit_names
from mmirp_core.io.sheets.apply.column_checks import names_in
from mmirp_core.io.sheets.apply.column_units import (
    SAME,
    Figures,
    are_fractions,
    figures_of,
    may_be_share,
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
from mmirp_core.io.sheets.values.units import HOUR, KM, MILES, Unit
from mmirp_core.model.errors import InputError
from mmirp_core.model.limits import MOST
from mmirp_core.model.wording import quoted

_UNLIKELY = 0.05
_LONGEST_VISIT = 5  # hours, as far as is likely


class Relative(float):
    """A number that needs the rest of the instance: a share of the tank, or so many days' use."""

    unit: Unit
    figures: Figures


def tidy(number: float) -> float:
    """0.9 t is 900 kg, and not a hair more, which would make the product divisible."""
    return float(f"{number:.12g}")


def stated_length(columns: Sequence[Figures]) -> Unit | None:
    """That of a cost comes first."""
    lengths = [each.per_length for each in columns if each.kind.endswith("/distance")]
    lengths += [c.unit for kind in ("speed", "distance") for c in columns if c.kind == kind]
    return _first(unit for unit in lengths if unit and unit.measure == "length")


class Conversions:
    """Fills `cells.scales`."""

    def __init__(
        self, cells: Cells, tables: Sequence[Table], on_earth: bool, settings: dict[str, Any]
    ) -> None:
        self._cells = cells
        self._declared = unit_names.declared(settings, tables)
        self._columns = [each for table in tables for each in figures_of(table, cells.answers)]
        self._equals = self._stated_equals(tables)
        self._weighed = any(each.field == "weight" for each in self._columns)
        rates = (each for each in self._columns if each.field == "demand" and each.is_rate)
        self.rate = _first(each.per_of("time") for each in rates)  # the time that they cover
        self._amounts = {kind: self._amount_units(kind) for kind in AMOUNTS}
        # By kind of field: the unit that all are converted to, if anything names one.
        self._wanted = self._other_units() | self._declared
        self._wanted |= {kind: _first(self._amounts[kind]) for kind in AMOUNTS}
        if on_earth and (self._wanted["distance"] != MILES or settings.get("version") == 1):
            self._wanted["distance"] = None  # km, which needs no saying
        scales = {each: self._scale(each) for each in self._columns}
        scaled = {each[:2] for each, scale in scales.items() if scale or each.beside}
        for each, scale in scales.items():
            if each[:2] in scaled:
                cells.scales.setdefault(each[:2], {})[each.beside] = scale or float

    def name_units(self, document: dict[str, Any]) -> None:
        """Writes down the units that the numbers are now in, where the tables state them."""
        found = {f"{kind}_unit": units.name_of(self._wanted[kind]) for kind in unit_names.NAMED}
        found["currency"] = unit_names.currency(self._cells, self._columns)
        document |= {key: name for key, name in found.items() if name and key not in document}
        if self._weighed and (name := units.name_of(self._wanted["units"])):
            for product in document["products"]:
                product.setdefault("counted_in", name)

    def _other_units(self) -> dict[str, Unit | None]:
        """The first that a column states."""
        columns = self._columns
        return {
            "distance": stated_length(columns),
            "volume": _first(each.unit for each in columns if each.kind == "volume"),
            "co2": _first(each.unit for each in columns if each.is_co2_by_mass),
        }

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
        columns = [each for each in self._columns if each.kind in kinds]
        if declared := [self._declared[each] for each in (kind, *kinds) if each in self._declared]:
            return declared[:1]
        stated = (each.unit for each in sorted(columns, key=lambda each: each.field != "demand"))
        return list(dict.fromkeys(u for u in stated if u and u.measure not in units.NOT_AMOUNTS))

    def _scale(self, figures: Figures) -> Scale | None:
        unit, kind = figures.unit, figures.kind
        self._doubt_shares(figures)
        if kind in AMOUNTS and unit and unit.measure in ("share", "time"):
            return self._relative(figures, unit)
        if kind == "periods" and unit:
            return lambda number: relative(number, unit, figures)
        if unit and (unit.measure == "share" or (kind, unit.measure) == ("distance", "time")):
            return self._refuse(figures, unit)
        if kind == "money/hour" and (other := _first(u for u in figures.per if u != HOUR)):
            return self._refuse(figures, other._replace(name=f"money {_said(other, -1)}"))
        self._doubt(figures)
        steps = self._steps(figures)
        factor = figures.times
        for source, target, power in steps:
            factor *= self._ratio(figures, source, target) ** power
        if abs(factor - 1) > 1e-12:
            changes = [f"{_said(a, power)} to {_said(b, power)}" for a, b, power in steps if a != b]
            how = f" from {' and '.join(changes)}" * bool(changes)
            self._cells.note(Routine(f"{figures.place} was converted{how} (× {factor:.6g})."))
        if kind in ("money/unit", "money/period") and (per := figures.per_of("time")):
            return lambda number: relative(number * factor, per, figures)
        return None if abs(factor - 1) <= 1e-12 else lambda number: tidy(number * factor)

    def _steps(self, figures: Figures) -> list[tuple[Unit, Unit, int]]:
        """Each unit that it states, the unit wanted, and -1 if it divides."""
        unit, kind, time = figures.unit, figures.kind, figures.per_of("time")
        length = self._wanted["distance"] or KM
        steps: list[tuple[Unit | None, Unit | None, int]] = []
        if kind in AMOUNTS:
            steps = [(unit, self._wanted[kind] or Unit("units", "units"), 1)]
            steps += [(time, self.rate, -1)] * figures.is_rate
        elif kind in ("hours", "volume"):
            steps = [(unit, self._wanted.get(kind, HOUR), 1)]
        elif kind in ("distance", "speed"):
            steps = [(unit, length, 1), (time if kind == "speed" else None, HOUR, -1)]
        elif kind.endswith("/distance"):
            steps = [(figures.per_length, length, -1)]
            steps += [(unit, self._wanted["co2"], 1)] * figures.is_co2_by_mass
        elif kind == "money/unit":
            each = _first(u for u in figures.per if u.measure not in units.NOT_AMOUNTS)
            steps = [(each, self._wanted["units"], -1)]
        if unit and unit.measure == "money":
            steps.append((unit, units.UNITS["eur"], 1))
        return [(source, target, power) for source, target, power in steps if source and target]

    def _ratio(self, figures: Figures, source: Unit, target: Unit) -> float:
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
        if source.measure == "length" and figures.kind in AMOUNTS:
            problem = (
                f"is in {source.name} of depth, at {names_in(figures.table, figures.column)}. Only "
                f"a tank's chart turns that into {target.name}, so add a column with the amount or "
                "the percentage. One factor will do only for equal tanks with upright sides"
            )
            way = f"N {target.name}", f"how many {target.name} one of those {source.name} holds"
            self._cells.ask("units", problem, figures.place, way, subject=source.name)
            return 1
        one, other = (target, source) if source.name in ("kg", "t", "lb") else (source, target)
        problem = f"is in {source.name}, and other quantities are in {target.name}"
        meaning = f"how many {other.name} make 1 {one.name.removesuffix('s')}"
        way = f"N {other.name}", meaning
        self._cells.ask("units", problem, figures.place, way, subject=one.name)
        return 1

    def _doubt(self, figures: Figures) -> None:
        """Asks for the unit of bare numbers, where there is a reason to."""
        if figures.unit or figures.answered or not figures.table.sheet.imported:
            return
        stated = self._amounts.get(figures.kind, [])
        if len(stated) > 1 and any(_numbers(figures)):
            names = [unit.name for unit in stated]
            self._ask(figures, f"has no unit, and others are in {' and '.join(names)}", *names)
        elif stated and (own := figures.letter_unit) and own != stated[0]:
            problem = f"has no unit, and its heading may mean {own.name}"
            self._ask(figures, problem, own.name, stated[0].name)
        elif _may_be_minutes(figures):
            ways = ("minutes", *["seconds"] * (figures.table.role in MATRICES), "hours")
            self._ask(figures, "has no unit, and its numbers are large for hours", *ways)

    def _doubt_shares(self, figures: Figures) -> None:
        """A cell that shows 45% holds 0.45, and of some workbooks that is all that we see."""
        sheet, measure = figures.table.sheet, figures.unit and figures.unit.measure
        of_tanks = figures.field in LEVELS and figures.table.role in OF_CUSTOMERS
        if not of_tanks or figures.answered or figures.beside or measure == "time":
            return
        tanks = [n for each in self._columns if each.field in ROOMS for n in _numbers(each)]
        levels, large = _numbers(figures), min(tanks, default=0) >= 100
        small = [level for level in levels if may_be_share(level)]
        fraction = next((level for level in small if level % 1), None)
        if not sheet.formats_unseen:
            foreign = sheet.imported and figures.heading != figures.field
            if foreign and large and fraction and not figures.unit and are_fractions(levels):
                problem = "has no unit, and its numbers look like shares of the tank"
                self._ask(figures, problem, "%", SAME)
            elif foreign and self._may_be_percent(figures, levels, tanks):
                self._ask_about_percent(figures)
        elif small and (large or measure in (None, "share")):
            problem = unseen_percent(fraction or small[0])
            own = figures.unit.name if figures.unit else SAME
            if are_fractions(levels) and measure != "share":
                self._ask(figures, problem, "%", own)
            elif not are_fractions(levels) and (fraction or large):
                self._ask(figures, f"{problem}. If some of its cells do, save it as .xlsx", own)
        elif self._may_be_percent(figures, levels, tanks):
            self._ask_about_percent(figures)

    def _may_be_percent(self, figures: Figures, levels: list[float], tanks: list[float]) -> bool:
        """As amounts, so many levels would hardly all be under 100."""
        if figures.field != "initial_stock" or figures.unit or not any(levels) or not tanks:
            return False
        if max(levels) > 100 or median(tanks) <= 100:
            return False
        own = (each for each in self._columns if each[:2] == figures[:2])
        count, mixed = len({*levels}), any(each.beside == "%" for each in own)
        unlikely = count > 1 and (mixed or (100 / median(tanks)) ** count < _UNLIKELY)
        return unlikely or "reading" in units.wording(figures.heading).ideas

    def _ask_about_percent(self, figures: Figures) -> None:
        names = names_in(figures.table, figures.column)
        problem = f"has no unit, and may be in percent: as amounts, little is left at {names}"
        self._ask(figures, problem, "%", SAME)

    def _ask(self, figures: Figures, problem: str, *choices: str) -> None:
        table = figures.table
        first = table.first_columns[table.fields[figures.column]]  # of a series, it stands for all
        column = figures.column if figures.is_rate or figures.field in STOCKS else first
        heading = table.sheet.title if table.is_grid else table.headings[column]
        ways = [(c, "as the others" if c == SAME else f"in {c}") for c in choices]
        self._cells.ask("units", problem, figures.place, *ways, subject=heading)

    def _relative(self, figures: Figures, unit: Unit) -> Scale | None:
        if figures.table.role not in OF_CUSTOMERS or figures.field in FLOWS:
            return self._refuse(figures, unit)
        if unit.measure == "share" and not figures.beside and are_fractions(_numbers(figures)):
            unit = Unit("shares, where 1 is full,", "share")
        return lambda number: relative(number, unit, figures)

    def _refuse(self, figures: Figures, unit: Unit) -> Scale:
        what = "distances" if figures.table.role in MATRICES else INFO[figures.field].label.lower()
        problem = f"is in {unit.name}, which cannot give {what}"
        self._cells.fault(figures.table, None, figures.column, problem)
        return float


def relative(number: float, unit: Unit, figures: Figures) -> Relative:
    relative = Relative(number)
    relative.unit, relative.figures = unit, figures
    return relative


def unseen_percent(number: float) -> str:
    return f"holds {number:g}, and this kind of file does not say if it shows that as {number:.0%}"


def _may_be_minutes(figures: Figures) -> bool:
    """Of a drive or a pause, under somebody's own heading. A limit such as a shift may be long."""
    table = figures.table
    if table.role in MATRICES:
        brief = not (table.sheet.title == "durations" and table.headings[0] == "from")
    else:
        brief = INFO[figures.field].default == 0 and figures.heading != figures.field
    return figures.kind == "hours" and brief and median(_numbers(figures) or [0]) >= _LONGEST_VISIT


def _first(found: Iterable[Unit | None]) -> Unit | None:
    return next(filter(None, found), None)


def _said(unit: Unit, power: int) -> str:
    return unit.name if power > 0 else f"per {unit.name.removesuffix('s')}"


def _numbers(figures: Figures) -> list[float]:
    """Roughly, to judge their size: the larger reading of each."""
    table = figures.table
    many = len(table.rows) > MOST["customers"]  # a log, whose different cells will do
    cells = map(units.split, (table.distinct if many else table.values)(figures.column))
    found = (numerals.possible_numbers(cell) for cell, unit in cells if unit == figures.beside)
    return [max(each.values()) for each in found if each]

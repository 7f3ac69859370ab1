"""What can be worked out only once all is read: named days, shares of a tank, days of cover."""

import re
from contextlib import suppress
from dataclasses import replace
from statistics import fmean
from typing import Any

from mmirp_core.io.answers import Note, Setting
from mmirp_core.io.sheets.apply.conversions import Relative, tidy
from mmirp_core.io.sheets.apply.records import first_day
from mmirp_core.io.sheets.grid import Table, text_of
from mmirp_core.io.sheets.layout import ALLOWED_DAYS, FLOWS, ROOMS, SERIES
from mmirp_core.io.sheets.values import dates, days, units
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.io.sheets.values.days import NamedDays
from mmirp_core.io.sheets.values.units import DAY, YEAR, Unit
from mmirp_core.model.calendar import Calendar
from mmirp_core.model.errors import Fault, FieldPath
from mmirp_core.model.schema import Record
from mmirp_core.model.weekly import SATURDAY, SUNDAY, parse_weekly, weekly_text
from mmirp_core.model.wording import quoted

_EVERY = re.compile(r"(?i)every|each|weekly|jeden|elke|chaque|cada|(days|tags|dis)\b")


def derive_values(document: Record, cells: Cells, demand: Table | None, rate: Unit | None) -> None:
    """`rate` is the time that a rate of demand covers, if its heading says."""
    horizon = _Horizon(document, cells, demand, rate)
    weights = {product.get("id"): product.get("weight", 1) for product in document["products"]}
    for part in ("vehicles", "customers"):
        for index, record in enumerate(document[part]):
            named = {f: value for f, value in record.items() if isinstance(value, NamedDays)}
            weekly = {}
            for field, value in named.items():
                weekly[field] = horizon.weekly(value, (part, index, field))
                record[field] = horizon.periods_of(value, weekly[field], (part, index, field))
            _state_pattern(record, weekly)
            for allowed, barred in ALLOWED_DAYS.items():
                if allowed in record:
                    others = set(range(1, document["periods"] + 1)) - set(record.pop(allowed))
                    record[barred] = sorted({*others, *record.get(barred, ())})
    depots = document["supplier"], *document["depots"]
    for site in (*depots, *document["customers"], *document["vehicles"]):
        for field in sorted(site.keys() - {*FLOWS, "history"}, key=lambda f: f not in ROOMS):
            site[field] = _absolute(site[field], site, None, weights, horizon)


def _state_pattern(record: Record, weekly: dict[str, frozenset[int]]) -> None:
    """A weekday comes back as the plan moves on, and a date does not."""
    for allowed, barred in ALLOWED_DAYS.items():
        if allowed in weekly:
            own = weekly.pop(allowed)
            weekly[barred] = (days.WEEK - own if own else own) | weekly.get(barred, set())
    with suppress(ValueError):  # the schema words the fault
        stated = parse_weekly(record.get("weekly_pattern", ""))
        if said := {rule: on for rule, on in weekly.items() if on or rule not in stated}:
            record["weekly_pattern"] = weekly_text({**stated, **said})


def _labelled_calendar(periods: int, labels: list[str]) -> Calendar:
    """A heading such as "Demand Mon" says its day last."""
    own = Calendar(periods, tuple(labels))
    last_words = Calendar(periods, tuple("".join(units.tokens(each)[-1:]) for each in labels))
    return last_words if last_words.weekdays and not (own.dates or own.weekdays) else own


class _Horizon:
    """How long a period is, and on which day each falls, as far as anything says."""

    def __init__(
        self, document: Record, cells: Cells, demand: Table | None, rate: Unit | None
    ) -> None:
        self.cells, self.demand, answers = cells, demand, cells.answers
        labels, first = document["period_labels"], first_day(document, answers)
        self.calendar = _labelled_calendar(document["periods"], labels)
        self.hours = rate.size / answers.rate_periods if rate else self._hours_of_periods()
        if rate and rate.size != DAY and answers.rate_periods == 1 and demand:
            self._remark_on(rate, demand)
        if not first:
            return
        self.hours = self.hours or DAY * document.get("period_days", 1)
        starts = {*self.calendar.dates[:1], *self.calendar.weekdays[:1]}
        if starts - {first, first.isoweekday()}:
            problem = f"{first} is not the first period, which is {quoted(labels[0])}"
            cells.faults.append(Fault(problem, "first day"))
        elif not self.calendar.dates and self.hours % DAY == 0:
            step = int(self.hours // DAY)
            self.calendar = replace(self.calendar, first_day=first, period_days=step)
            if step > 1:
                document["period_days"] = step
        if self.calendar.dates:
            document["first_day"] = first.isoformat()

    def _hours_of_periods(self) -> float | None:
        if self.calendar.weekdays and not self.calendar.dates:
            return DAY
        if self.calendar.dates[1:]:
            return (self.calendar.step or 0) * DAY or None
        table = self.demand
        if not table or not (columns := table.columns(SERIES) or table.columns("period")):
            return None
        first = text_of(table.rows[0].at(columns[0])) if "period" in table.fields else ""
        if dates.possible_dates(first or table.headings[columns[0]]):
            return None
        for token in units.tokens(f"{table.headings[columns[0]]} {first}"):
            word = token.rstrip("0123456789")
            word = "week" if word in ("w", "kw", "cw") else "month" if dates.month(word) else word
            if (unit := units.UNITS.get(word)) and unit.measure == "time" and unit.size >= DAY:
                return unit.size
        return None

    def _remark_on(self, rate: Unit, demand: Table) -> None:
        span, count = rate.name.removesuffix("s"), round(rate.size / DAY)
        if rate.size == YEAR:
            ways = ("365", "to plan days"), ("52", "to plan weeks")
            self.cells.ask("rate_periods", "demand is for a year", demand.place(), *ways)
        else:
            advice = {"To plan days": Setting("rate_periods", str(count))} if count > 1 else {}
            self.cells.note(Note(f"Demand is for one {span}, so a period is one {span}.", advice))

    def weekly(self, named: NamedDays, path: FieldPath) -> frozenset[int]:
        """A truck that is off on "Tue" may be at the garage, or never work on Tuesdays."""
        table, row, column = self.cells.origins[path]
        text, answer = row.text(column) if row else "", self.cells.answers.days_off
        weekend = named.weekdays & {SATURDAY, SUNDAY}
        plain = named.weekdays == weekend or _EVERY.search(text) or not table.sheet.imported
        if path[-1] != "unavailable" or plain:
            return named.weekdays
        if not answer:
            ways = ("weekly", "off every week"), ("once", "off on the first such day only")
            problem = f"{quoted(text)} may mean every week, or one day"
            self.cells.ask("days_off", problem, table.place(row, column), *ways)
        return weekend if answer == "once" else named.weekdays

    def periods_of(self, named: NamedDays, weekly: frozenset[int], path: FieldPath) -> list[int]:
        table, row, column = self.cells.origins[path]
        calendar = self.calendar
        weekdays = calendar.weekdays or [day.isoweekday() for day in calendar.dates]
        if self.hours and round(self.hours) != DAY:
            advice = {"To plan days from weekly use": Setting("rate_periods", "7")}
            self.cells.fault(table, None, column, "names days, but a period is not a day", advice)
        elif not (calendar.dates if named.dates else weekdays):
            self.cells.ask_first_day(table.place(row, column))
        found = [
            t
            for t, day in enumerate(weekdays, 1)
            if day in weekly or (day in named.weekdays and day not in weekdays[: t - 1])
        ]
        return found + [t for t, day in enumerate(calendar.dates, 1) if day in named.dates]

    def periods_in(self, value: Relative) -> float:
        """How many periods make one of its unit of time."""
        if self.hours:
            return value.unit.size / self.hours
        if value.unit.size == DAY or value.figures.kind.startswith("money"):
            span = value.unit.name.removesuffix("s")
            self.cells.note(f"{value.figures.place}: a period was taken to be one {span}.")
        elif (table := self.demand) and table.columns("demand") and "period" not in table.fields:
            heading = table.headings[table.columns("demand")[0]]
            ways = [(f"per {span}", f"a {span}'s demand") for span in ("day", "week")]
            problem = f"is in {value.unit.name}, and nothing says how long a period is"
            self.cells.ask("units", problem, value.figures.place, *ways, subject=heading)
        else:
            problem = f"is in {value.unit.name}, and nothing says on which days the periods fall"
            self.cells.ask("first_day", problem, value.figures.place, ("DATE", "if they are days"))
        return 1


def _absolute(
    value: Any, site: Record, product: str | None, weights: Record, horizon: _Horizon
) -> Any:
    if isinstance(value, dict):
        return {key: _absolute(each, site, key, weights, horizon) for key, each in value.items()}
    if isinstance(value, list):
        return [_absolute(each, site, product, weights, horizon) for each in value]
    if not isinstance(value, Relative):
        return value
    cells, figures, unit = horizon.cells, value.figures, value.unit

    def note(source: str) -> None:
        cells.note(f"{figures.place} was converted from {unit.name} of each {source}.")

    if figures.kind.startswith("money"):
        if (periods := horizon.periods_in(value)) != 1:
            cells.note(f"{figures.place} was converted to a cost for one period (÷ {periods:.6g}).")
        return tidy(value / periods)
    if figures.kind == "periods":
        return max(1, int(tidy(value * horizon.periods_in(value))))
    if unit.measure == "time":
        means = {name: fmean(series) for name, series in site["demand"].items()}
        in_all = sum(weights.get(p, 1) * mean for p, mean in means.items())
        usual = means.get(product, 0) if product else in_all
        note("customer's mean demand")
        return tidy(value * horizon.periods_in(value) * usual)
    if figures.field not in ROOMS and (tank := site.get("tanks", {}).get(product)) is not None:
        note("tank")
        return tidy(value * unit.size * tank)
    if figures.field in ROOMS or site.get("storage") is None:
        problem = f"is a share of the tank, and no tank size is given for {quoted(site.get('id'))}"
        cells.fault(figures.table, None, figures.column, problem)
        return 0
    note("customer's storage")
    return tidy(value * unit.size * site["storage"] / (weights.get(product or "") or 1))

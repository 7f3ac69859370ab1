"""Tables of the past as history that ends where the horizon begins, and its forecast."""

from bisect import bisect_left
from dataclasses import replace
from datetime import date, timedelta
from itertools import compress, pairwise
from math import ceil

import numpy as np

from mmirp_core.io.answers import Note, Setting
from mmirp_core.io.sheets.apply.flows import Timeline
from mmirp_core.io.sheets.apply.log_use import LogUse
from mmirp_core.io.sheets.apply.logs import Log
from mmirp_core.io.sheets.apply.observed import coded
from mmirp_core.io.sheets.apply.opening import Opening
from mmirp_core.io.sheets.apply.records import Record, calendar_of, first_day
from mmirp_core.io.sheets.grid import Table
from mmirp_core.io.sheets.layout import LEVEL, SERIES
from mmirp_core.io.sheets.propose.past_tables import DELIVERIES, SALES
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.model.arrays import Floats
from mmirp_core.model.calendar import Calendar
from mmirp_core.model.errors import InputError
from mmirp_core.model.forecasting.heating import expected_use, weather_notes
from mmirp_core.model.forecasting.past import MOST_PERIODS, use_between
from mmirp_core.model.forecasting.series import in_whole_units
from mmirp_core.model.labels import iso_dates, later_dates
from mmirp_core.model.ledger import Key
from mmirp_core.model.limits import MOST
from mmirp_core.model.weather import Weather

USUAL_PERIODS = 7  # to plan, where nothing says
LEAST_GAP = 8  # so many periods with no row for anyone are missing from the table, and not idle
LEVELS = "levels"


class History:
    """From sales, or else from levels and tickets. Those two go by the plan's own periods."""

    def __init__(self, cells: Cells, past: tuple[Table, str] | None, levels: Table | None) -> None:
        self.cells, self.levels = cells, Log(cells, levels, LEVEL) if levels else None
        table, self.kind = past or (levels, LEVELS)
        assert table
        self.table, self.log = table, None
        self.weather: Weather | None = None
        plain = (
            table.role == "demand" and not table.sheet.merged and len(table.columns("demand")) < 2
        )
        if past and not table.has(SERIES) and (plain or self.kind == DELIVERIES):
            self.log = Log(cells, table, "demand")
        dated = self.log if self.kind == DELIVERIES else None if past else self.levels
        self._dated = dated if dated and (not past or (dated.moments > 0).all()) else None
        self._codes, rows = coded(table, None if self._dated else table.column("period"))
        self.timeline = Timeline(
            cells, replace(table, rows=[] if self._dated else sorted(rows)), None
        )
        self._labels, self._length = self.timeline.labels, self.timeline.count or 0
        self._periods = [self.timeline.of_cell.get(r.at(table.column("period")), 0) for r in rows]
        self._listed = sorted(set(self.timeline.of_cell.values()))
        self._start, self._step = date.min, 1

    def place_before(self, document: Record, period_days: float) -> None:
        """Dates an undated horizon, and settles how many periods lie before it."""
        labels, periods = document["period_labels"], document["periods"]
        horizon = iso_dates(labels)
        first = horizon[0] if horizon else first_day(document, self.cells.answers)
        if self._dated:
            self._step = _step(horizon) or max(round(period_days), 1)
            self._by_days(self._dated, first)
            days = (self._start + timedelta(t * self._step) for t in range(periods))
            document["period_labels"] = labels or [day.isoformat() for day in days]
            return
        self._check_gaps()
        if (past_days := iso_dates(self._labels)) and first:
            later = later_dates(past_days, self._length + MOST["periods"])
            self._length = bisect_left(later, first)
            apart = not 0 < self._length < len(later) or _step(horizon) not in (None, _step(later))
            self._check_end(first, apart, beyond=self._length < len(past_days))
        if not labels and (past_days or not first):
            past = Calendar(len(self._labels), tuple(self._labels))
            if past.dates or past.weekdays:
                document["period_labels"] = list(past.part(self._length, periods).labels)
        self._start = next(iter(iso_dates(document["period_labels"])), first or date.max)

    def _by_days(self, log: Log, first: date | None) -> None:
        if not len(days := np.unique(log.moments[log.moments > 0] // 1).astype(int)):
            self.cells.fault(self.table, None, None, "needs dates with their year")
            raise InputError(self.cells.faults)
        read = np.nanmax(self.levels.moments, initial=0) if self.levels else 0
        self._start = first or date.fromordinal(int(max(days[-1] + (log is self.log), read)))
        self._listed = np.unique((days - days[0]) // self._step).tolist()
        self._labels = [str(date.fromordinal(n)) for n in range(days[0], days[-1] + 1, self._step)]
        self._check_gaps()
        self._length = max(ceil((self._start.toordinal() - days[0]) / self._step), 0)
        wait, tickets = self._start.toordinal() - days[-1], log is self.log
        apart = wait > MOST["periods"] * self._step or (tickets and not self._length)
        self._check_end(first, apart, beyond=wait < tickets)

    def _check_end(self, first: date | None, apart: bool, beyond: bool) -> None:
        if apart:
            problem = f"its periods do not lead up to those of the plan, from {first}"
            self.cells.fault(self.table, None, None, problem)
        elif beyond:
            self.cells.note(f"{self.table.place()}: rows from {first} on were left out.")

    def _check_gaps(self) -> None:
        listed, labels = self._listed, self._labels
        self._gaps = [range(a + 1, b) for a, b in pairwise(listed) if b - a > LEAST_GAP]
        for gap in self._gaps:
            if len(gap) > max(MOST["periods"], len(listed)) and labels:
                ends = f"{labels[gap.start - 1]} and {labels[gap.stop]}"
                problem = f"has no row between {ends}; is a date mistyped?"
                self.cells.fault(self.table, None, None, problem)
                raise InputError(self.cells.faults)
        # With few orders, a long wait is nothing unusual.
        if not listed or len(listed) <= listed[-1] / 2 or self.kind == LEVELS:
            self._gaps = []

    def finish(self, document: Record, opening: Opening, forecast: bool) -> None:
        use = LogUse(document, opening, self._start, self._step, self._length)
        pasts = self._pasts(use, forecast)
        for site in use.sites.values() if self.kind != LEVELS else ():
            site.pop("history", None)
        for (name, product), past in pasts.items():
            known = np.where(np.isnan(past), np.array(None), past).tolist()
            use.sites[name].setdefault("history", {})[product] = known
        if forecast and pasts and not self.cells.faults:
            self._forecast(document, opening, use, pasts)
        if pasts:
            self.cells.note(self._account(document["periods"], forecast))

    def _pasts(self, use: LogUse, forecast: bool) -> dict[Key, Floats]:
        period = None if self._dated else np.array(self._periods, dtype=int)[self._codes]
        if not self.log:
            pasts = self._from_series(use) if self.kind != LEVELS else {}
        elif self.kind == SALES and period is not None:
            pasts = use.from_sales(self.log, period, self.timeline.count or 1)
        else:
            pasts = use.from_tickets(self.log, period)
        for past in pasts.values():
            for gap in self._gaps:
                past[gap.start : gap.stop] = np.nan
        falls = use.from_levels(self.levels, period is None) if self.levels else {}
        for key, fall in falls.items():
            if self._dated and (forecast or (fall >= 0).sum() >= USUAL_PERIODS):
                earlier = (fall >= 0).cumsum() == 0  # tickets only guess that a fill was full
                pasts[key] = np.where(earlier, pasts.get(key, fall), fall)
        return pasts

    def _from_series(self, use: LogUse) -> dict[Key, Floats]:
        pasts = {
            (name, product): use.cut(product, np.array(past, dtype=float))
            for name, site in use.sites.items()
            for product, past in site.get("history", {}).items()
        }
        if self.kind == SALES:
            return pasts
        return {key: np.array(use_between(p.tolist()), dtype=float) for key, p in pasts.items()}

    def _forecast(
        self, document: Record, opening: Opening, use: LogUse, pasts: dict[Key, Floats]
    ) -> None:
        table = np.array([past if len(past) else [np.nan] for past in pasts.values()])
        calendar = calendar_of(document, first_day(document, self.cells.answers))
        products = [product for _, product in pasts]
        found = expected_use(table[:, -MOST_PERIODS:], calendar, self.weather, products)
        if found.heating:
            by_tank = zip(pasts, found.past, strict=True)
            opening.by_weather = dict(compress(by_tank, found.heating.follows))
        for note in weather_notes(found, calendar, self.weather):
            self.cells.note(note)
        means = zip(pasts, found.mean.round(3), in_whole_units(found.mean), strict=True)
        for (name, p), mean, whole in means:
            use.sites[name]["demand"][p] = (mean if p in use.split else whole).tolist()
        if unknown := int((found.plain.known == 0).sum()):
            self.cells.note(
                f"{self.table.place()}: {unknown:,} of the customers' products have too few "
                f"{self.kind} to forecast from, and got no demand."
            )

    def _account(self, periods: int, forecast: bool) -> str:
        labels = self._labels
        text = f"{self.table.place()}: read as past {self.kind}"
        text += f", from {labels[0]} to {labels[-1]}." if labels else "."
        if self.kind == DELIVERIES:
            text += " Each stands for the use since the one before."
        if self.levels and self._dated:
            text += " A fall in level is use, and a rise is a refill."
        if self._gaps:
            text += f" Long gaps count as unknown ({sum(map(len, self._gaps)):,} periods)."
        if not forecast:
            return f"{text} It is kept as history, in periods like the plan's; demand is as stated."
        advice = {"For another horizon": Setting("periods", "N")}
        if self.kind != LEVELS:
            advice["If it is the demand to plan for"] = Setting("past", "none")
        return Note(f"{text} Demand is forecast from it for the next {periods:,} periods.", advice)


def _step(days: list[date]) -> int | None:
    """In days, with all months alike."""
    return min((min((b - a).days, 28) for a, b in pairwise(days)), default=None)

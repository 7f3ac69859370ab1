"""Tables of the past as history that ends where the horizon begins, and its forecast."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import replace
from datetime import date, timedelta
from itertools import compress, pairwise
from math import ceil

import numpy as np

from mmirp_core.io.answers import Note, Setting
from mmirp_core.io.sheets.apply.flows import Timeline
from mmirp_core.io.sheets.apply.logs import LEVEL, Key, Log, room_of
from mmirp_core.io.sheets.apply.observed import coded, same_tank
from mmirp_core.io.sheets.apply.opening import Opening, Seen
from mmirp_core.io.sheets.apply.records import Record, first_day
from mmirp_core.io.sheets.grid import Table
from mmirp_core.io.sheets.layout import SERIES
from mmirp_core.io.sheets.propose.past_tables import DELIVERIES, SALES
from mmirp_core.io.sheets.values.cells import Cells, Names
from mmirp_core.model import past_use
from mmirp_core.model.arrays import Floats
from mmirp_core.model.calendar import Calendar
from mmirp_core.model.errors import InputError
from mmirp_core.model.forecasting.heating import expected_use, weather_notes
from mmirp_core.model.forecasting.past import MOST_PERIODS, use_between
from mmirp_core.model.forecasting.series import in_whole_units
from mmirp_core.model.labels import iso_dates, later_dates
from mmirp_core.model.ledger import time_of
from mmirp_core.model.limits import MOST
from mmirp_core.model.weather import Weather
from mmirp_core.model.wording import counted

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
        self._split: set[str] = set()  # the products that come in fractions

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
            if not 0 < self._length < len(later) or _step(horizon) not in (None, _step(later)):
                problem = f"its periods do not lead up to those of the plan, from {first}"
                self.cells.fault(self.table, None, None, problem)
            elif self._length < len(past_days):
                self.cells.note(f"{self.table.place()}: rows from {first} on were left out.")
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
        if self._start.toordinal() - days[-1] > MOST["periods"] * self._step or (
            log is self.log and not self._length
        ):
            problem = f"its periods do not lead up to those of the plan, from {first}"
            self.cells.fault(self.table, None, None, problem)
        elif days[-1] + (log is self.log) > self._start.toordinal():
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
        sites, periods = {s["id"]: s for s in document["customers"]}, document["periods"]
        products = Names(each["id"] for each in document["products"])
        weights = {each["id"]: each.get("weight", 1) for each in document["products"]}
        rooms = {(n, p): room_of(s, p, weights[p]) for n, s in sites.items() for p in weights}
        if not self.log:
            pasts = self._from_series(sites) if self.kind != LEVELS else {}
        elif self.kind == SALES:
            pasts = self._from_sales(self.log, sites, products)
        else:
            pasts = self._from_tickets(self.log, sites, products, rooms, opening)
        for past in pasts.values():
            for gap in self._gaps:
                past[gap.start : gap.stop] = np.nan
        if self.levels:
            for key, use in self._from_levels(self.levels, sites, products, rooms, opening).items():
                if self._dated and (forecast or (use >= 0).sum() >= USUAL_PERIODS):
                    earlier = (use >= 0).cumsum() == 0  # tickets only guess that a fill was full
                    pasts[key] = np.where(earlier, pasts.get(key, use), use)
        for site in sites.values() if self.kind != LEVELS else ():
            site.pop("history", None)
        for (name, product), past in pasts.items():
            known = np.where(np.isnan(past), np.array(None), past).tolist()
            sites[name].setdefault("history", {})[product] = known
        if forecast and pasts and not self.cells.faults:
            table = np.array([past if len(past) else [np.nan] for past in pasts.values()])
            labels, first = (
                tuple(document["period_labels"]),
                first_day(document, self.cells.answers),
            )
            calendar = Calendar(periods, labels, first, int(document.get("period_days", 1)))
            found = expected_use(
                table[:, -MOST_PERIODS:], calendar, self.weather, [p for _, p in pasts]
            )
            if found.heating:
                by_tank = zip(pasts, found.past, strict=True)
                opening.by_weather = dict(compress(by_tank, found.heating.follows))
            for note in weather_notes(found, calendar, self.weather):
                self.cells.note(note)
            for (name, p), mean, whole in zip(
                pasts, found.mean.round(3), in_whole_units(found.mean), strict=True
            ):
                sites[name]["demand"][p] = (mean if p in self._split else whole).tolist()
            if unknown := int((found.plain.known == 0).sum()):
                self.cells.note(
                    f"{self.table.place()}: {unknown:,} of the customers' products have too few "
                    f"{self.kind} to forecast from, and got no demand."
                )
        if pasts:
            self.cells.note(self._account(periods, forecast))

    def _cut(self, product: str, past: Floats) -> Floats:
        """To the periods before the horizon."""
        self._split |= {product} if (past % 1 > 0).any() else set()
        return np.r_[past, np.full(self._length, np.nan)][: self._length]

    def _from_series(self, sites: dict[str, Record]) -> dict[Key, Floats]:
        pasts = {
            (name, product): self._cut(product, np.array(past, dtype=float))
            for name, site in sites.items()
            for product, past in site.get("history", {}).items()
        }
        if self.kind == SALES:
            return pasts
        return {key: np.array(use_between(p.tolist()), dtype=float) for key, p in pasts.items()}

    def _from_sales(self, log: Log, sites: dict[str, Record], products: Names) -> dict[Key, Floats]:
        period, pasts = np.array(self._periods)[self._codes], {}
        blanks = credits = sums = 0
        for key, _, rows, units in log.by_tank(sites, products, apart=False):
            blanks, units = blanks + int(np.isnan(units).sum()), np.nan_to_num(units)
            past = np.bincount(period[rows], units, self.timeline.count or 1).round(9)
            credits += int((units < 0).sum())
            sums += int(
                np.count_nonzero(units) - np.count_nonzero(np.bincount(period[rows], units != 0))
            )
            for n in rows[(units < 0) & (past[period[rows]] < 0)].tolist():
                total = past[period[n]]
                problem = f"must be at least 0 with the other rows of its period (got {total:g})"
                self.cells.fault(
                    self.table, self.table.rows[n], self.table.column("demand"), problem
                )
            pasts[key] = self._cut(key[1], past.clip(0))
        for count, what in (
            (blanks, f"blank demand was read as 0, in {counted(blanks, 'cell')}"),
            (credits, f"credit lines were taken off ({credits:,}×)"),
            (sums, f"rows for the same period were added up ({sums:,}×)"),
        ):
            self.cells.notes += [f"{self.table.place()}: {what}."] * bool(count)
        return pasts

    def _from_tickets(
        self,
        log: Log,
        sites: dict[str, Record],
        products: Names,
        rooms: dict[Key, float],
        opening: Opening,
    ) -> dict[Key, Floats]:
        if self._dated:
            every = (log.moments // 1 - self._start.toordinal()) / self._step
        else:  # a period may hold several fills, so a tank is no limit
            every, rooms = np.array(self._periods, dtype=float)[self._codes] - self._length, {}
        keys, tanks = [], []
        for key, _, rows, units in log.by_tank(sites, products, apart=True):
            self._split |= {key[1]} if (units % 1 > 0).any() else set()
            units = log.tickets(rows, every[rows], units, rooms.get(key, np.inf))
            counts = (units != 0) & (every[rows] < 0)
            keys.append(key)
            tanks.append((rows[counts], every[rows[counts]], units[counts]))
        void, uses = log.void(tanks), defaultdict(list)
        for key, (rows, times, units) in zip(keys, tanks, strict=True):
            rows, times, units = (each[~void[rows]] for each in (rows, times, units))
            spans = past_use.from_tickets(times, units, ~log.partial[rows] & (units > 0))
            uses[key].append(spans.by_period(self._length))
            if self._dated:
                opening.tickets[key] += map(Seen, log.moments[rows[units > 0]], units[units > 0])
                for last in spans.times[-1:] * self._step + self._start.toordinal():
                    opening.filled[key] = min(round(last), opening.filled.get(key, np.inf))
        if partial := int(log.partial.sum()):
            self.cells.note(
                f"{self.table.place()}: {counted(partial, 'partial fill')} added to the next."
            )
        log.report()
        return {key: _together(own) for key, own in uses.items()}

    def _from_levels(
        self,
        log: Log,
        sites: dict[str, Record],
        products: Names,
        rooms: dict[Key, float],
        opening: Opening,
    ) -> dict[Key, Floats]:
        every, uses = time_of(log.moments, [self._start], self._step), defaultdict(list)
        for key, tank, rows, units in log.by_tank(sites, products, apart=True):
            kept = log.levels(rows, every[rows], units, rooms[key])
            spans = past_use.Spans(np.zeros(0), np.zeros(0))
            if len(kept):
                opening.logged[key].append(
                    Seen(log.moments[rows[kept[-1]]], float(units[kept[-1]]), tank)
                )
                refills = time_of(
                    sorted(each.moment // 1 for each in opening.tickets[key]),
                    [self._start],
                    self._step,
                )
                spans = past_use.from_levels(every[rows[kept]], units[kept], rooms[key], refills)
                self._split |= {key[1]} if (units[kept].round(6) % 1).any() else set()
            uses[key].append(use := spans.by_period(self._length if self._dated else 0))
            for own in sites[key[0]].get("ledger", {}).get(key[1], {}).get("tanks", ()):
                if same_tank(own["name"], tank) and not own["use"] and (use >= 0).any():
                    own["use"] = round(float(use[use >= 0][-4 * USUAL_PERIODS :].mean()), 4)
        log.report()
        return {key: _together(own) for key, own in uses.items()}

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


def _together(uses: list[Floats]) -> Floats:
    """Of a site's tanks. Where only some are known, the others use what they usually do."""
    if len(known := [use for use in uses if not np.isnan(use).all()]) < 2:
        return (known or uses)[0]
    total = sum(np.nan_to_num(use, nan=float(np.nanmean(use))) for use in known)
    return np.where(np.isnan(known).all(axis=0), np.nan, np.round(total, 4))


def _step(days: list[date]) -> int | None:
    """In days, with all months alike."""
    return min((min((b - a).days, 28) for a, b in pairwise(days)), default=None)

"""A table of the past as history that ends where the horizon begins, and its forecast."""

from bisect import bisect_left
from datetime import date
from itertools import pairwise

from mmirp_core.io.answers import Note, Setting
from mmirp_core.io.sheets.apply.flows import Timeline
from mmirp_core.io.sheets.apply.records import Record, first_day
from mmirp_core.io.sheets.grid import Table
from mmirp_core.io.sheets.propose.past_tables import DELIVERIES
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.model.calendar import Calendar
from mmirp_core.model.errors import InputError
from mmirp_core.model.forecasting.heating import expected_use, weather_notes
from mmirp_core.model.forecasting.past import as_table, use_between
from mmirp_core.model.forecasting.series import in_whole_units
from mmirp_core.model.labels import iso_dates, later_dates
from mmirp_core.model.limits import MOST
from mmirp_core.model.weather import Weather

USUAL_PERIODS = 7  # to plan, where nothing says
LEAST_GAP = 8  # so many periods with no row for anyone are missing from the table, and not idle


class History:
    def __init__(self, cells: Cells, table: Table, kind: str) -> None:
        self.cells, self.table, self.kind = cells, table, kind
        self.weather: Weather | None = None
        self.timeline = timeline = Timeline(cells, table, None)
        self._days, self._length = iso_dates(timeline.labels), timeline.count or 0
        listed = sorted(set(timeline.of_cell.values()))
        self._gaps = [range(a + 1, b) for a, b in pairwise(listed) if b - a > LEAST_GAP]
        for gap in self._gaps:
            if len(gap) > max(MOST["periods"], len(listed)) and timeline.labels:
                ends = f"{timeline.labels[gap.start - 1]} and {timeline.labels[gap.stop]}"
                cells.fault(table, None, None, f"has no row between {ends}; is a date mistyped?")
                raise InputError(cells.faults)
        if len(listed) < self._length / 2:  # few orders: a long wait is nothing unusual
            self._gaps = []

    def place_before(self, document: Record) -> None:
        """Dates an undated horizon, and settles how many periods lie before it."""
        labels, periods = document["period_labels"], document["periods"]
        horizon = iso_dates(labels)
        first = horizon[0] if horizon else first_day(document, self.cells.answers)
        if self._days and first:
            days = later_dates(self._days, self._length + MOST["periods"])
            self._length = bisect_left(days, first)
            if not 0 < self._length < len(days) or _step(horizon) not in (None, _step(days)):
                problem = f"its periods do not lead up to those of the plan, from {first}"
                self.cells.fault(self.table, None, None, problem)
            elif self._length < len(self._days):
                self.cells.note(f"{self.table.place()}: rows from {first} on were left out.")
        if not labels and (self._days or not first):
            past = Calendar(len(self.timeline.labels), tuple(self.timeline.labels))
            if past.dates or past.weekdays:
                document["period_labels"] = list(past.part(self._length, periods).labels)
        step = int(document.get("period_days", 1))
        self._calendar = Calendar(periods, tuple(document["period_labels"]), first, step)

    def finish(self, customers: list[Record], periods: int, forecast: bool) -> None:
        pairs = [(site, product) for site in customers for product in site.get("history", ())]
        split = {p for site, p in pairs if any(units and units % 1 for units in site["history"][p])}
        for site, product in pairs:
            past = (site["history"][product] + [None] * self._length)[: self._length]
            past = use_between(past) if self.kind == DELIVERIES else past
            for gap in self._gaps:
                past[gap.start : gap.stop] = [None] * len(past[gap.start : gap.stop])
            site["history"][product] = past
        if forecast and pairs:
            table = as_table([site["history"][p] for site, p in pairs])
            found = expected_use(table, self._calendar, self.weather, [p for _, p in pairs])
            for note in weather_notes(found, self._calendar, self.weather):
                self.cells.note(note)
            for (site, p), mean, whole in zip(
                pairs, found.mean.round(3), in_whole_units(found.mean), strict=True
            ):
                site["demand"][p] = (mean if p in split else whole).tolist()
            if unknown := int((found.plain.known == 0).sum()):
                self.cells.note(
                    f"{self.table.place()}: {unknown:,} of the customers' products have too few "
                    f"{self.kind} to forecast from, and got no demand."
                )
        self.cells.note(self._account(periods, forecast))

    def _account(self, periods: int, forecast: bool) -> str:
        labels = self.timeline.labels
        text = f"{self.table.place()}: read as past {self.kind}"
        text += f", from {labels[0]} to {labels[-1]}." if labels else "."
        if self.kind == DELIVERIES:
            text += " Each stands for the use since the one before."
        if self._gaps:
            text += f" Long gaps count as unknown ({sum(map(len, self._gaps)):,} periods)."
        if not forecast:
            return f"{text} It is kept as history, in periods like the plan's; demand is as stated."
        advice = {
            "For another horizon": Setting("periods", "N"),
            "If it is the demand to plan for": Setting("past", "none"),
        }
        return Note(f"{text} Demand is forecast from it for the next {periods:,} periods.", advice)


def _step(days: list[date]) -> int | None:
    """In days, with all months alike."""
    return min((min((b - a).days, 28) for a, b in pairwise(days)), default=None)

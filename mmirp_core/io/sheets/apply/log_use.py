"""Each tank's use in the periods before the plan, from a log of sales, tickets or levels."""

from collections import defaultdict
from datetime import date

import numpy as np

from mmirp_core.io.sheets.apply.flows import BELOW_0, sum_notes
from mmirp_core.io.sheets.apply.logs import Log, room_of
from mmirp_core.io.sheets.apply.observed import same_tank
from mmirp_core.io.sheets.apply.opening import Opening, Seen
from mmirp_core.io.sheets.apply.records import Record
from mmirp_core.io.sheets.values.cells import Names
from mmirp_core.model import past_use
from mmirp_core.model.arrays import Floats, Ints
from mmirp_core.model.ledger import Key, time_of
from mmirp_core.model.wording import counted

_LATELY = 28  # periods, whose mean is the use of one of a site's tanks


class LogUse:
    """For the `length` periods of `step` days before `start`. `opening` learns what was seen."""

    def __init__(
        self, document: Record, opening: Opening, start: date, step: int, length: int
    ) -> None:
        self._opening, self._start, self._step, self._length = opening, start, step, length
        self.sites = {site["id"]: site for site in document["customers"]}
        self._weights = {each["id"]: each.get("weight", 1) for each in document["products"]}
        self._products = Names(self._weights)
        self.split: set[str] = set()  # the products that come in fractions

    def cut(self, product: str, past: Floats) -> Floats:
        """To the periods before the horizon."""
        self._note_fractions(product, past)
        return np.r_[past, np.full(self._length, np.nan)][: self._length]

    def from_sales(self, log: Log, period: Ints, count: int) -> dict[Key, Floats]:
        """`period` is each row's, of `count`."""
        cells, table, pasts = log.cells, log.table, {}
        blanks = credits = sums = 0
        for key, _, rows, units in log.by_tank(self.sites, self._products, apart=False):
            blanks, units = blanks + int(np.isnan(units).sum()), np.nan_to_num(units)
            own = period[rows]
            past = np.bincount(own, units, count).round(9)
            credits += int((units < 0).sum())
            sums += int(np.count_nonzero(units) - np.count_nonzero(np.bincount(own, units != 0)))
            for n in rows[(units < 0) & (past[own] < 0)].tolist():
                problem = BELOW_0.format(past[period[n]])
                cells.fault(table, table.rows[n], table.column("demand"), problem)
            pasts[key] = self.cut(key[1], past.clip(0))
        cells.notes += sum_notes(table, "demand", blanks, credits, sums)
        return pasts

    def from_tickets(self, log: Log, period: Ints | None) -> dict[Key, Floats]:
        """`period` is each row's, if they have no dates. It may then hold several fills."""
        opening, start, dated = self._opening, self._start.toordinal(), period is None
        every = (log.moments // 1 - start) / self._step if period is None else period - self._length
        keys, tanks = [], []
        for key, _, rows, units in log.by_tank(self.sites, self._products, apart=True):
            self._note_fractions(key[1], units)
            times = every[rows].astype(float)
            units = log.tickets(rows, times, units, self._room(key) if dated else np.inf)
            counts = (units != 0) & (times < 0)
            keys.append(key)
            tanks.append((rows[counts], times[counts], units[counts]))
        void, uses = log.void(tanks), defaultdict(list)
        for key, (rows, times, units) in zip(keys, tanks, strict=True):
            rows, times, units = (each[~void[rows]] for each in (rows, times, units))
            spans = past_use.from_tickets(times, units, ~log.partial[rows] & (units > 0))
            uses[key].append(spans.by_period(self._length))
            if dated:
                opening.tickets[key] += map(Seen, log.moments[rows[units > 0]], units[units > 0])
                for last in spans.times[-1:] * self._step + start:
                    opening.filled[key] = min(round(last), opening.filled.get(key, np.inf))
        if partial := int(log.partial.sum()):
            added = f"{counted(partial, 'partial fill')} added to the next"
            log.cells.note(f"{log.table.place()}: {added}.")
        log.report()
        return {key: _together(own) for key, own in uses.items()}

    def from_levels(self, log: Log, dated: bool) -> dict[Key, Floats]:
        """Unless the past is `dated` too, they give only the latest level."""
        every, uses = time_of(log.moments, [self._start], self._step), defaultdict(list)
        for key, tank, rows, units in log.by_tank(self.sites, self._products, apart=True):
            kept = log.levels(rows, every[rows], units, room := self._room(key))
            rows, units = rows[kept], units[kept]
            spans = past_use.Spans(np.zeros(0), np.zeros(0))
            if len(kept):
                self._opening.logged[key].append(
                    Seen(log.moments[rows[-1]], float(units[-1]), tank)
                )
                days = sorted(each.moment // 1 for each in self._opening.tickets[key])
                refills = time_of(days, [self._start], self._step)
                spans = past_use.from_levels(every[rows], units, room, refills)
                self._note_fractions(key[1], units.round(6))
            uses[key].append(use := spans.by_period(self._length * dated))
            for own in self.sites[key[0]].get("ledger", {}).get(key[1], {}).get("tanks", ()):
                if same_tank(own["name"], tank) and not own["use"] and (use >= 0).any():
                    own["use"] = round(float(use[use >= 0][-_LATELY:].mean()), 4)
        log.report()
        return {key: _together(own) for key, own in uses.items()}

    def _room(self, key: Key) -> float:
        return room_of(self.sites[key[0]], key[1], self._weights.get(key[1], 1))

    def _note_fractions(self, product: str, units: Floats) -> None:
        if (units % 1 > 0).any():
            self.split.add(product)


def _together(uses: list[Floats]) -> Floats:
    """Of a site's tanks. Where only some are known, the others use what they usually do."""
    if len(known := [use for use in uses if not np.isnan(use).all()]) < 2:
        return (known or uses)[0]
    total = sum(np.nan_to_num(use, nan=float(np.nanmean(use))) for use in known)
    return np.where(np.isnan(known).all(axis=0), np.nan, np.round(total, 4))

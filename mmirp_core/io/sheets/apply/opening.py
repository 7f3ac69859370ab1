"""Each tank's stock on the first morning, from its latest reading, and a site's separate tanks."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np

from mmirp_core.io.answers import Note, Setting
from mmirp_core.io.sheets.apply import observed
from mmirp_core.io.sheets.apply.flows import TankRow
from mmirp_core.io.sheets.apply.logs import room_of
from mmirp_core.io.sheets.apply.records import first_day
from mmirp_core.io.sheets.grid import Table
from mmirp_core.io.sheets.layout import LEVEL
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.io.sheets.values.dates import is_date
from mmirp_core.io.sheets.values.units import wording
from mmirp_core.model.arrays import Floats
from mmirp_core.model.labels import iso_dates
from mmirp_core.model.ledger import Book, Key, remembered, time_of
from mmirp_core.model.schema import Record, plain
from mmirp_core.model.wording import listed, quoted

_TOO_OLD = 120  # days: if most levels are older, the column holds some other date


class Seen(NamedTuple):
    moment: float  # as `observed.moments_of` gives it; NaN for now
    units: float
    tank: str = ""


class Opening:
    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        self._stated: dict[Key, list[Seen]] = defaultdict(list)  # in a list of sites or stocks
        self.logged: dict[Key, list[Seen]] = defaultdict(list)  # the last of each tank in a log
        self.tickets: dict[Key, list[Seen]] = defaultdict(list)
        self.filled: dict[Key, float] = {}  # the moment of the last full fill
        self.by_weather: dict[Key, Floats] = {}  # the use to expect in each past period

    def add(self, rows: Sequence[TankRow]) -> None:
        """The rows of one table, which has one for each tank."""
        if not rows or not (table := rows[0].table).sheet.imported:
            return
        cells, tanks, days = self._cells, observed.tank_columns(table), {}
        column = observed.date_column(table, first := cells.answers.first_day, of_sites=True)
        if column is not None and table.has(LEVEL) and (first or len(table.texts(column)) > 1):
            moments = observed.moments_of(cells, table, column, first)
            if len(known := moments[moments > 0]):
                now = first.toordinal() if first else max(known)
                if now - np.median(known) <= _TOO_OLD:
                    days = dict(zip((row.number for row in table.rows), moments, strict=True))
                    cells.note(f"{table.place(None, column)} was read as when each level was read.")
                else:
                    cells.note(f"{table.place(None, column)} is too long ago to date the levels.")
        elif column is not None:
            advice = {"To carry them forward": Setting("first_day", "DATE")}
            text = f"{table.place(None, column)}: the plan starts from these levels."
            cells.note(Note(text, advice))
        by_site, filled = defaultdict(list), _last_fills(cells, table)
        for each in rows:
            by_site[each.site.get("id", ""), each.product].append(each)
        for key, own in by_site.items():
            names = [observed.tank_name(each.row, tanks)[:100] for each in own]
            if len({*names} - {""}) < len(own):
                names = [str(n + 1) for n in range(len(own))]
            for each, name in zip(own, names, strict=True):
                if (day := filled.get(each.row.number, 0)) > 0:
                    self.filled.setdefault(key, day)
                if each.level is not None:
                    self._stated[key].append(
                        Seen(days.get(each.row.number, np.nan), each.level, name)
                    )
            if own[1:] and all(type(each.size) in (int, float) and each.size > 0 for each in own):
                pairs = zip(names, own, strict=True)
                separate = [{"name": n, "size": r.size, "use": self._use(r)} for n, r in pairs]
                own[0].site.setdefault("ledger", {})[key[1]] = {"tanks": separate}

    def _use(self, tank: TankRow) -> float:
        if (column := tank.rate) is None:
            return 0
        return max(self._cells.number(tank.table, tank.row, column, tank.row.at(column)) or 0, 0)

    def settle(self, document: Record, period_days: float) -> None:
        """Once demand is known, and levels are amounts."""
        cells, labelled = self._cells, iso_dates(document["period_labels"])
        dated = [s.moment for own in self._stated.values() for s in own if s.moment > 0]
        dated = dated or [date.today().toordinal()] * bool(self.filled)
        first = next(iter(labelled), None) or first_day(document, cells.answers)
        period_days = max(
            min(((b - a).days for a, b in pairwise(labelled)), default=period_days), 1e-3
        )
        start = first or date.fromordinal(int(max(dated, default=1)))
        weights = {each.get("id"): each.get("weight", 1) for each in document["products"]}
        carried, guessed = [], []
        for site in document["customers"]:
            for product in dict.fromkeys([*site["demand"], *site.get(LEVEL, ())]):
                key, room = (site["id"], product), room_of(site, product, weights.get(product, 1))
                level, seen = site.get(LEVEL, {}).get(product), self._stated[key]
                logged = self.logged[key]
                if logged and (not seen or _latest(logged) > _latest(seen)):
                    seen, level = logged, min(sum(each.units for each in logged), room)
                elif level is None and key in self.filled and room < np.inf:
                    seen, level = [Seen(self.filled[key], room)], room
                    guessed.append(quoted(key[0]))
                if not seen or not 0 <= level <= room:  # the schema words the fault
                    continue
                times = np.nan_to_num(time_of([s.moment for s in seen], [start], period_days))
                times = times.clip(None, 0)
                mean = float(np.mean(site["demand"].get(product) or 0))
                since = _of_tanks(site, product, seen, times.tolist(), mean)
                if since < 0:
                    drops = [
                        ((each.moment // 1 - start.toordinal()) / period_days, each.units)
                        for each in self.tickets[key]
                    ]
                    usual = self.by_weather.get(key, np.array([mean]))
                    level = _carried(site, product, (since, level), drops, room, usual)
                    carried.append(quoted(key[0]))
                site.setdefault(LEVEL, {})[product] = level
        if guessed:
            cells.note(f"With no level given, the last fill counts as full at {listed(guessed)}.")
        if carried:
            advice = {} if first else {"If the plan starts later": Setting("first_day", "DATE")}
            text = f"Older levels were carried forward to {start} by the use and deliveries since"
            cells.note(Note(f"{text}: {listed([*dict.fromkeys(carried)])}.", advice))


def _last_fills(cells: Cells, table: Table) -> dict[int, float]:
    """By row, where a list of sites has such dates in place of levels."""
    for column in () if table.has(LEVEL) else observed.spare_columns(table):
        ideas = wording(table.headings[column]).ideas
        said = "past" in ideas and ideas & {"full", "delivery"}
        if said and any(map(is_date, table.sample(column))):
            moments = observed.moments_of(cells, table, column, cells.answers.first_day)
            return dict(zip((row.number for row in table.rows), moments // 1, strict=True))
    return {}


def _latest(seen: Sequence[Seen]) -> float:
    return float(np.nan_to_num([each.moment for each in seen], nan=np.inf).max())


def _of_tanks(
    site: Record, product: str, seen: list[Seen], times: list[float], mean: float
) -> float:
    """Gives each separate tank its level. The sum of the readings is as of the time returned."""
    tanks = site.get("ledger", {}).get(product, {}).get("tanks", [])
    own = [next((t for t in tanks if observed.same_tank(t["name"], s.tank)), None) for s in seen]
    if len(own) < max(len(tanks), 2) or not all(own):
        return float(np.mean(times))
    uses = np.array([tank.get("use", 0) for tank in own if tank])
    uses = uses if uses.any() else np.array([tank["size"] for tank in own if tank])
    for tank, each, time, share in zip(
        filter(None, own), seen, times, uses / uses.sum(), strict=True
    ):
        tank["level"] = max(round(float(each.units + time * share * mean), 6), 0)
    return float(uses @ times / uses.sum())


def _carried(
    site: Record,
    product: str,
    reading: tuple[float, float],
    drops: list[tuple[float, float]],
    room: float,
    usual: Floats,
) -> float:
    """`usual` stands in where the history is unknown, and ends where that does."""
    back, past = ceil(-reading[0]), site.get("history", {}).get(product, [])
    use = np.array([*[None] * back, *past[-back:]][-back:], dtype=float)
    book = Book(-back, np.where(np.isnan(use), np.pad(usual, (back, 0), "mean")[-back:], use), room)
    drops = book.around(reading, None, drops, sure=True)
    level = book.carried(reading[1], reading[0], 0, drops)
    account = site.setdefault("ledger", {}).setdefault(product, {})
    account |= plain(remembered(reading[0], drops, 0, ()))
    # A fraction would make a product divisible that comes in whole units.
    whole = not any(units % 1 for units in (reading[1], *site["demand"].get(product, ())))
    return min(round(level, 0 if whole else 3), room)

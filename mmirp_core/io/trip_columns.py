"""The columns of a stop list that speak of a whole trip: departure, break and compartments."""

import math
import re
from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from mmirp_core.io.exports.plan_tables import EXACT_DEPARTURE
from mmirp_core.io.sheets.grid import Row, Table, text_of
from mmirp_core.io.sheets.layout import DASHES, folded, is_nothing
from mmirp_core.io.sheets.values.cells import Cells, Names
from mmirp_core.io.sheets.values.clocks import clock_hours
from mmirp_core.io.sheets.values.kinds import TRUTHS
from mmirp_core.model.completion import filled_in
from mmirp_core.model.daily import DAY
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan, Route
from mmirp_core.model.trips import measure_shifts
from mmirp_core.model.wording import clock_time, quoted

T = TypeVar("T")
_DEPART = ("depart", "departs", "departure", "departuretime")
_LATEST_BARE_HOUR = 24  # 630 is more likely 06:30


class TripColumns:
    def __init__(self, instance: Instance, table: Table, cells: Cells, taken: Container[int]):
        """`taken` are the columns of quantities, as a product may have any name."""
        self.instance, self.table, self.cells = instance, table, cells
        self.columns: dict[str | int, int] = {}  # by what it says, or by the compartment's number
        meanings = dict.fromkeys(_DEPART, "depart")
        meanings |= {folded(EXACT_DEPARTURE): "exact", "depot": "depot", "break": "break"}
        for column, field in enumerate(table.fields):
            numbered = re.fullmatch(r"compartment([1-9]\d?)", field)
            meaning = int(numbered[1]) if numbered else meanings.get(field)
            if not meaning or column in taken:
                continue
            if self.columns.setdefault(meaning, column) != column:
                cells.fault(table, table.header, column, "is there twice")

    def has_break(self, row: Row) -> bool:
        """Any mark will do: its time follows from the stop's."""
        cell = row.at(self.columns.get("break"))
        return not is_nothing(cell) and TRUTHS.get(folded(text_of(cell)), True)

    def shift(self, trips: Sequence[tuple[Route, list[Row]]]) -> list[Route]:
        """One vehicle's trips of a period, with what their rows leave blank worked out."""
        routes, to_the_minute = [], []
        for route, rows in trips:
            self._check_depot(route, rows)
            typed = self._stated(rows, "depart", self._clock)
            starts, ends = self.instance.arrays.shift[
                self.instance.arrays.vehicle_index[route.vehicle]
            ]
            if typed is not None and typed < starts - 1 / 60 and typed + DAY <= ends < math.inf:
                typed += DAY  # 01:00 in a night shift
            exact = self._stated(rows, "exact", partial(self.cells.quantity, self.table))
            # A Depart that was changed or cleared overrules the exact one.
            if typed is None or exact is None or clock_time(typed) != clock_time(exact):
                exact = None
            depart = typed if exact is None else exact
            routes.append(replace(route, depart=depart, compartments=self._held(route, rows)))
            to_the_minute.append(exact is None and typed is not None)
        routes = filled_in(self.instance, routes)
        for n in (n for n, typed_in in enumerate(to_the_minute) if typed_in):
            trip = next(measure_shifts(self.instance, Plan(tuple(routes)))).trips[n]
            if clock_time(trip.departs) == clock_time(trip.ready):
                routes[n] = replace(routes[n], depart=None)
        return routes

    def _held(self, route: Route, rows: list[Row]) -> tuple[str | None, ...]:
        data = self.instance.arrays
        count = len(data.compartments[data.vehicle_index[route.vehicle]])

        def product(row: Row, column: int) -> str | None:
            return self.cells.name(self.table, row, column, Names(data.product_index), "product")

        held = {n: self._stated(rows, n, product) for n in self.columns if isinstance(n, int)}
        for n in (n for n in held if n > count and held[n]):
            problem = f"{route.vehicle} has no compartment {n}"
            self.cells.fault(self.table, rows[0], self.columns[n], problem)
        return tuple(held.get(n + 1) for n in range(count)) if any(held.values()) else ()

    def _check_depot(self, route: Route, rows: list[Row]) -> None:
        data = self.instance.arrays
        own = self.instance.all_depots[data.depot[data.vehicle_index[route.vehicle]]].id
        for row in rows:
            named = row.text(self.columns.get("depot"))
            if named and not Names([own]).find(named):
                self.cells.note(f"{route.vehicle} loads at its own depot, {own}, not at {named}.")

    def _stated(
        self, rows: list[Row], meaning: str | int, read: Callable[[Row, int], T | None]
    ) -> T | None:
        """Any row of the trip may say it, and those that do must agree."""
        found, column = None, self.columns.get(meaning)
        for row in rows:
            if column is None or row.at(column) in (None, *DASHES):
                continue
            if (value := read(row, column)) is not None and found not in (None, value):
                self.cells.fault(self.table, row, column, "differs from another row of this trip")
            found = value if found is None else found
        return found

    def _clock(self, row: Row, column: int) -> float | None:
        text, hours = row.text(column), clock_hours(row.at(column))
        if hours is not None and hours >= 0:
            return hours
        if re.fullmatch(r"\d{1,3}", text) and int(text) <= _LATEST_BARE_HOUR:
            return float(text)
        problem = f"must be a time such as 06:30 (got {quoted(text)})"
        self.cells.fault(self.table, row, column, problem)
        return None

"""The vehicles, with their compartments, their depots and the sites that allow them."""

from collections.abc import Sequence
from itertools import pairwise

from mmirp_core.io.answers import Note, Question
from mmirp_core.io.sheets.apply.access import read_access
from mmirp_core.io.sheets.apply.hours import time_breaks
from mmirp_core.io.sheets.apply.places import Places
from mmirp_core.io.sheets.apply.records import Record, read_records
from mmirp_core.io.sheets.grid import Row, Table
from mmirp_core.io.sheets.layout import DASHES
from mmirp_core.io.sheets.values.cells import Cells, Names
from mmirp_core.io.sheets.values.clocks import spelled_span
from mmirp_core.model.daily import DAY, Span, days_later, spans_of, window_of
from mmirp_core.model.errors import Fault
from mmirp_core.model.wording import quoted

_MOST_COMPARTMENTS = 30


def read_fleet(cells: Cells, table: Table | None, places: Places, hint: Note) -> list[Record]:
    """`hint` says where the vehicles may be, if no table gives them."""
    fleet: list[Record] = [dict(vehicle) for vehicle in cells.answers.vehicles]
    types: dict[str, set[str]] = {}
    if table and not fleet:
        for row, vehicle in read_records(cells, table):
            fleet.append(vehicle)
            _compartments(cells, table, row, vehicle)
            for name in (row.text(table.column(f)) for f in ("vehicle_type", "id")):
                if name and name != vehicle.get("id", name):
                    types.setdefault(name, set()).add(vehicle["id"])
        _depots(cells, table, fleet, [places.supplier, *places.depots])
    elif not fleet:
        way = ("COUNTxCAPACITY", "such as 3x1200")
        problem = f"no table gives the vehicles{hint}"
        cells.faults.append(
            Question(problem, advice=hint.advice, option="vehicles", choices=(way,))
        )
        cells.reported.add(("vehicles",))
    if any("max_trips" not in vehicle for vehicle in fleet):
        cells.assumed.add("max_trips")
    _keep_to_opening_hours(cells, fleet, places)
    time_breaks(cells, fleet)
    read_access(cells, list(places.customers.values()), fleet, types)
    return fleet


def _keep_to_opening_hours(cells: Cells, fleet: list[Record], places: Places) -> None:
    """A depot has no hours of its own, so they bound the shift of each vehicle based there."""
    for vehicle in fleet:
        depot = vehicle.get("depot") or places.supplier.get("id", "")
        if depot not in places.opening_hours:
            continue
        spans, place = places.opening_hours[depot]
        start, end = vehicle.get("shift") or _longest_day(spans)
        rounds = (days_later(span, days) for days in (-1, 0, 1) for span in spans)
        overlaps = ([max(start, opens), min(end, closes)] for opens, closes in rounds)
        hours = ", ".join(map(spelled_span, spans))
        if not (met := spans_of(window_of(each for each in overlaps if each[0] < each[1]))):
            problem = (
                f"is open {hours}, which leaves no time in the shift of "
                f"{quoted(vehicle.get('id'))}, {spelled_span([start, end])}"
            )
            cells.faults.append(Fault(problem, place))
            continue
        vehicle["shift"] = [met[0][0], met[-1][1]]
        cells.note(
            f"{place}: {quoted(depot)} is open {hours}. Its vehicles leave and return within "
            "these hours, which became their shift, or shortened the one that they have."
        )
        for before, after in pairwise(met):
            cells.note(
                f"{place}: {quoted(depot)} is closed {spelled_span([before[1], after[0]])}, within "
                "a shift. A plan may still leave or return then, so check its times."
            )


def _longest_day(spans: Sequence[Span]) -> Span:
    """From the end of the longest closure to its next start."""
    days = [(spans[0][0], spans[-1][1]), *((b[0], a[1] + DAY) for a, b in pairwise(spans))]
    return min(days, key=lambda day: day[1] - day[0])


def _compartments(cells: Cells, table: Table, row: Row, vehicle: Record) -> None:
    filled = [c for c in table.columns("compartment") if row.at(c) not in (None, *DASHES)]
    if sizes := [size for c in filled if (size := cells.value(table, row, c, "compartment"))]:
        vehicle["compartments"] = sizes
    if "compartments" not in vehicle:
        return
    if table.column("capacity") is None:
        vehicle["capacity"] = sum(vehicle["compartments"])
    column, capacity = table.column("compartments"), vehicle.get("capacity")
    text = row.text(column)
    if not (text.isdecimal() and len(text) < 3 and 0 < int(text) <= _MOST_COMPARTMENTS):
        return
    if "capacity" not in table.fields:
        cells.fault(table, row, column, "must list their sizes, as no column gives the capacity")
    elif capacity and vehicle["compartments"] != [capacity]:
        vehicle["compartments"] = [capacity / int(text)] * int(text)
        cells.assumed |= {"compartments"} if int(text) > 1 else set()
        cells.note(
            f"{table.place(None, column)}: a number was read as so many compartments of equal "
            "size. If they differ, list their sizes, such as 5000/4000."
        )


def _depots(cells: Cells, table: Table, fleet: list[Record], depots: Sequence[Record]) -> None:
    names = Names(depot["id"] for depot in depots if "id" in depot)
    column, named = table.column("depot"), {vehicle.get("depot") for vehicle in fleet}
    for vehicle in fleet:
        if found := names.find(vehicle.get("depot", "")):
            vehicle["depot"] = found
        elif "depot" in vehicle and len(named) == len(depots) == 1 and table.sheet.imported:
            name = quoted(vehicle.pop("depot"))
            cells.note(f"{table.place(None, column)}: {name} was taken to be the supplier.")

"""The vehicles, with their compartments, their depots and the sites that allow them."""

from collections.abc import Sequence

from mmirp_core.formats.spreadsheets.access import settle_access
from mmirp_core.formats.spreadsheets.cells import Cells, Names
from mmirp_core.formats.spreadsheets.grid import Row, Table, text_of
from mmirp_core.formats.spreadsheets.layout import DASHES
from mmirp_core.formats.spreadsheets.places import Places
from mmirp_core.formats.spreadsheets.records import Record, read_records
from mmirp_core.model.wording import quoted

_MOST_COMPARTMENTS = 30


def read_fleet(cells: Cells, table: Table | None, places: Places, hint: str) -> list[Record]:
    """`hint` says where the vehicles may be, if no table gives them."""
    fleet: list[Record] = [dict(vehicle) for vehicle in cells.answers.vehicles]
    types: dict[str, set[str]] = {}
    if table and not fleet:
        for row, vehicle in read_records(cells, table):
            fleet.append(vehicle)
            _compartments(cells, table, row, vehicle)
            for name in (text_of(row.at(table.column(f))) for f in ("vehicle_type", "id")):
                if name and name != vehicle.get("id", name):
                    types.setdefault(name, set()).add(vehicle["id"])
        _depots(cells, table, fleet, [places.supplier, *places.depots])
    elif not fleet:
        way = ("COUNTxCAPACITY", "such as 3x1200")
        cells.ask("vehicles", f"no table gives the vehicles{hint}", "", way)
        cells.reported.add(("vehicles",))
    settle_access(cells, list(places.customers.values()), fleet, types)
    return fleet


def _compartments(cells: Cells, table: Table, row: Row, vehicle: Record) -> None:
    filled = [c for c in table.columns("compartment") if row.at(c) not in (None, *DASHES)]
    if sizes := [size for c in filled if (size := cells.value(table, row, c, "compartment"))]:
        vehicle["compartments"] = sizes
    if "compartments" not in vehicle:
        return
    if table.column("capacity") is None:
        vehicle["capacity"] = sum(vehicle["compartments"])
    column, capacity = table.column("compartments"), vehicle.get("capacity")
    text = text_of(row.at(column))
    if not (text.isdecimal() and len(text) < 3 and 0 < int(text) <= _MOST_COMPARTMENTS):
        return
    if "capacity" not in table.fields:
        cells.fault(table, row, column, "must list their sizes, as no column gives the capacity")
    elif capacity and vehicle["compartments"] != [capacity]:
        vehicle["compartments"] = [capacity / int(text)] * int(text)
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
        elif "depot" in vehicle and len(named) == len(depots) == 1 and table.sheet.lettered:
            name = quoted(vehicle.pop("depot"))
            cells.note(f"{table.place(None, column)}: {name} was taken to be the supplier.")

"""What a sheet says of a tank besides amounts: a gauge's fractions, a fill limit, or no level."""

from collections import defaultdict

from mmirp_core.io.answers import Note, Question
from mmirp_core.io.filling import limit_filling
from mmirp_core.io.sheets.apply.places import Places
from mmirp_core.io.sheets.grid import Measured, Row, Table
from mmirp_core.io.sheets.layout import (
    DETAILS,
    IGNORE,
    LEVELS,
    OF_CUSTOMERS,
    ROOMS,
    SERIES,
    folded,
    is_nothing,
)
from mmirp_core.io.sheets.propose.fill_limits import MOST_HEADROOM, limit_shares
from mmirp_core.io.sheets.values import numerals, units
from mmirp_core.io.sheets.values.cells import Cells, Names
from mmirp_core.io.sheets.values.gauges import gauge_share, shares_in_dates
from mmirp_core.model.instance import Instance
from mmirp_core.model.wording import listed, quoted


def with_gauges_in_percent(table: Table) -> Table:
    """Among 1/4 and 1/2, a bare 1 is a full tank."""
    for column in table.columns(*LEVELS) if table.role in OF_CUSTOMERS else ():
        cells = set(table.distinct(column))
        shares = {c: s for c in cells if (s := gauge_share(c)) is not None}
        if not (shares := shares | shares_in_dates(cells - shares.keys())):
            continue
        numbers = {cell: min(numerals.possible_numbers(cell).values(), default=2) for cell in cells}
        shares |= {c: n for c, n in numbers.items() if 0 <= n <= 1 and not units.split(c)[1]}
        table = table.with_cells(column, {c: Measured(100 * n, "%") for c, n in shares.items()})
    return table


def doubt_empty_tanks(cells: Cells, instance: Instance, hint: Note, past: bool) -> None:
    """Asked last, as another answer may yet give the levels. `hint` says where they may be."""
    stored = [c.id for c in instance.customers if c.orders is None and (c.tanks or c.storage)]
    if cells.faults or not stored or instance.arrays.initial_stock.any():
        return
    sized = [t for t in cells.tables if t.role in OF_CUSTOMERS and t.has(*ROOMS)]
    # As in the paper, a plain "Storage", or demand stated period by period, may start from nothing.
    plain = all(folded(t.headings[c]) == "storage" for t in sized for c in t.columns(*ROOMS))
    plain |= any(t.gives_demand and t.has(SERIES, "period") for t in cells.tables)
    if cells.answers.no_levels or (plain and not past and not any(map(_may_hold_levels, sized))):
        cells.note("Nothing gives a level, so every tank opens empty.")
        return
    names, way = listed([*map(quoted, stored)], 3), ("empty", "plan from empty tanks")
    problem = f"no column gives a level, so every tank would open empty: {names}{hint}"
    where = next(table for table in cells.tables if table.role == "customers").place()
    cells.faults.append(
        Question(problem, where, advice=hint.advice, option="no_levels", choices=(way,))
    )


def _may_hold_levels(table: Table) -> bool:
    """In a column that is not read, such as 40, "about half" or "12 in"."""
    headings = (table.headings[c] for c in table.filled(IGNORE, DETAILS) if c not in table.chosen)
    return any(not units.wording(each).ideas & {"code", "other"} for each in headings)


def read_fill_limits(cells: Cells, places: Places) -> None:
    """Once levels are amounts, since a gauge shows a share of the whole tank."""
    names, shares = Names(places.customers), defaultdict[str, dict[str, float]](dict)
    for table in (table for table in cells.tables if table.has("fill_limit")):
        parts = defaultdict(list)
        for row, size, share in _limits(cells, table):
            if name := names.find(row.text(table.key_column)):
                tanks = Names(places.customers[name].get("tanks", ()))
                product = tanks.find(row.text(table.column("product"))) or ""
                parts[name, product].append((size, share))
        for (name, product), own in parts.items():
            shares[name][product] = sum(a * b for a, b in own) / sum(size for size, _ in own)
        cells.note(f"{table.place(None, table.column('fill_limit'))}: no tank is filled further.")
    if shares:
        limit_filling([(places.customers[name], own) for name, own in shares.items()], cells.notes)


def _limits(cells: Cells, table: Table) -> list[tuple[Row, float, float]]:
    """Each row with its tank's size, or else 1, and the share of it that may be filled."""
    column = table.fields.index("fill_limit")
    rooms = table.columns(*ROOMS)

    def number(row: Row, at: int) -> float:
        bare = units.split(row.at(at))[0]
        return (numerals.is_number(bare) and cells.bare_number(table, row, at, bare)) or 0

    rows = [row for row in table.rows if not is_nothing(row.at(column))]
    sizes = {row.number: number(row, rooms[0]) if len(rooms) == 1 else 0 for row in table.rows}
    said = " ".join({table.headings[column], *(units.split(row.at(column))[1] for row in rows)})
    limits = [gauge_share(row.at(column)) or number(row, column) for row in rows]
    found, shares = limit_shares(limits, [sizes[row.number] for row in rows], said), {}
    if 0 < max(found, default=0) <= MOST_HEADROOM:
        cells.note(f"{table.place(None, column)} was read as the room to leave in each tank.")
        numeric = (numerals.is_number(units.split(row.at(column))[0]) for row in rows)
        found = [1 - share if share or ok else 0 for share, ok in zip(found, numeric, strict=True)]
    for row, share in zip(rows, found, strict=True):
        if not 0 < share <= 1:
            problem = "must be a share of the tank, such as 80%, or an amount that fits the tank"
            cells.fault(table, row, column, f"{problem} beside it (got {quoted(row.text(column))})")
        shares[row.number] = share if 0 < share <= 1 else 1
    usual, limited = (cells.answers.fill_limit or 100) / 100, {r.at(table.key_column) for r in rows}
    return [
        (row, sizes[row.number] or 1, shares.get(row.number, usual))
        for row in table.rows
        if row.at(table.key_column) in limited
    ]

"""Distances and driving times: a square with the sites on two sides, or a row for each pair."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from mmirp_core.io.sheets.grid import Row, Table
from mmirp_core.io.sheets.layout import DASHES, MATRICES, NO_ROAD, folded
from mmirp_core.io.sheets.values import clocks
from mmirp_core.io.sheets.values.cells import Cells, Names
from mmirp_core.io.sheets.values.numerals import plain_number
from mmirp_core.model.limits import LARGEST_NUMBER
from mmirp_core.model.wording import quoted

Matrix = list[list[float | None]]

_BLANK = f'is blank, and a blank is not 0; fill it in, or write "{NO_ROAD}"'
_NO_ROADS = {
    *("noroad", "noroute", "none", "na", "x", "closed", "blocked", "unreachable", "impassable"),
    *("inf", "infinity", "null", "gesperrt", "keine", "geen"),
}


def matrix_sources(
    cells: Cells, tables: Mapping[str, Table]
) -> dict[str, tuple[Table, int | None]]:
    """For each matrix its table, and in a list of pairs its column."""
    sources: dict[str, tuple[Table, int | None]] = {}
    for table in (tables[role] for role in MATRICES if role in tables):
        columns = {f"{f}_matrix": table.column(f) for f in ("distance", "duration") if table.has(f)}
        for field, column in [(MATRICES[table.role], None)] if table.is_grid else columns.items():
            if (first := sources.setdefault(field, (table, column))[0]) is not table:
                cells.fault(table, None, column, f"says what {first.place()} says already")
    return sources


def read_matrix(cells: Cells, table: Table, column: int | None, sites: Sequence[str]) -> Matrix:
    """In the order of `sites`, whatever the table's. None is no road."""
    if column is None:
        return _from_square(cells, table, sites)
    return _from_pairs(cells, table, column, sites)


def _leg(cells: Cells, table: Table, row: Row, column: int) -> float | None:
    cell = row.at(column)
    if cell == NO_ROAD:
        return None
    if cell in (None, "∞", *DASHES) or (type(cell) is str and folded(cell) in _NO_ROADS):
        what = "a blank" if cell is None else quoted(cell)
        cells.note(f"{table.place()}: {what} was read as no road.")
        return None
    timed = table.fields[column] == "duration" or (table.role == "durations" and table.is_grid)
    if timed and clocks.is_clock(cell):
        return clocks.hour_of(cell)
    return cells.quantity(table, row, column)


def _from_square(cells: Cells, table: Table, sites: Sequence[str]) -> Matrix:
    first = min(next(c for c, v in enumerate(row.cells) if v is not None) for row in table.rows)
    names = Names(sites)

    def sites_named(column: int) -> int:
        return len({*map(names.find, table.texts(column))} - {None})

    side = max(first, len(table.fields) - 1, key=sites_named)
    across = [(table.header, c) for c in table.columns("distance") if c >= first and c != side]
    columns = _in_order(cells, table, across, sites, "column")
    rows = _in_order(cells, table, [(row, side) for row in table.rows], sites, "row")
    matrix: Matrix = [[0.0] * len(sites) for _ in sites]
    blanks = {}
    plain = not any(scaled is table for scaled, _ in cells.scales)
    for i, (row, _) in rows.items():
        for j, (_, column) in columns.items():
            cell = row.at(column)
            # "0130" may be a time, so it takes the long way.
            number = plain_number(cell) if type(cell) is str and cell[0] != "0" else cell
            if plain and type(number) is float and 0 <= number <= LARGEST_NUMBER:  # the quick way
                matrix[i][j] = number
            elif i == j and cell in (None, "-", "–", "x", "X"):
                continue
            elif cell is None:
                blanks[i, j] = row, column
            else:
                matrix[i][j] = _leg(cells, table, row, column)
    if blanks:
        _fill_blanks(cells, table, matrix, blanks)
    return matrix


def _fill_blanks(
    cells: Cells, table: Table, matrix: Matrix, blanks: dict[tuple[int, int], tuple[Row, int]]
) -> None:
    """Half a table serves both ways. A blank is no road, unless a site has nothing else."""
    sites, imported = range(len(matrix)), table.sheet.imported
    half = all((i, j) in blanks or (j, i) in blanks for i, j in combinations(sites, 2))
    if half and imported and len(matrix) > 2:
        cells.note(f"{table.place()}: a distance given one way is used both ways.")
        for i, j in [(i, j) for i, j in blanks if (j, i) not in blanks]:
            matrix[i][j] = matrix[j][i]
            del blanks[i, j]
    no_way_out = {i for i in sites if all((i, j) in blanks for j in sites if j != i)}
    no_way_in = {j for j in sites if all((i, j) in blanks for i in sites if i != j)}
    for (i, j), spot in blanks.items():
        if not imported or i in no_way_out or j in no_way_in:
            cells.fault(table, *spot, _BLANK)
        else:
            matrix[i][j] = _leg(cells, table, *spot)


def _in_order(
    cells: Cells, table: Table, spots: list[tuple[Row, int]], sites: Sequence[str], noun: str
) -> dict[int, tuple[Row, int]]:
    """Where each site's id stands. Sites that the instance does not have are passed over."""
    texts = [row.text(column) for row, column in spots]
    if texts == list(sites):  # the only way, if the supplier has a customer's id
        return dict(enumerate(spots))
    names, index = Names(sites), {site: i for i, site in enumerate(sites)}
    found: dict[int, tuple[Row, int]] = {}
    for text, spot in zip(texts, spots, strict=True):
        site = names.find(text)
        if site is not None and found.setdefault(index[site], spot) is not spot:
            cells.fault(table, *spot, f"{quoted(text)} has a {noun} already")
    for i, site in enumerate(sites):
        if i not in found:
            cells.fault(table, None, None, f"has no {noun} for {quoted(site)}")
    if len(spots) > len(found):
        cells.notes.append(f"{table.place()}: {noun}s of other sites were ignored.")
    return found


def _from_pairs(cells: Cells, table: Table, column: int, sites: Sequence[str]) -> Matrix:
    names = Names(sites)
    given: dict[tuple[str | None, ...], float | None] = {(site, site): 0 for site in sites}
    for row in table.rows:
        pair = tuple(cells.name(table, row, table.column(f), names, "site") for f in ("from", "to"))
        distance = 0 if pair[0] == pair[1] else _leg(cells, table, row, column)
        if given.setdefault(pair, distance) != distance and pair[0] != pair[1] and all(pair):
            cells.fault(table, row, column, "differs from an earlier row")
    if any(pair[::-1] not in given for pair in given):
        cells.note(f"{table.place()}: a distance given one way is used both ways.")
    for i, start in enumerate(sites):
        for end in sites[:i]:
            if (start, end) not in given and (end, start) not in given:
                cells.fault(table, None, None, f"has no row for {quoted(end)} to {quoted(start)}")
    return [[given.get((a, b), given.get((b, a), 0)) for b in sites] for a in sites]

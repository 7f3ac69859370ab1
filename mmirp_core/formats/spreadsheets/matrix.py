"""The table of distances: a square with the sites' ids on two sides, or a row for each pair."""

from collections.abc import Sequence

from mmirp_core.formats.spreadsheets.cells import Cells, Names
from mmirp_core.formats.spreadsheets.grid import Row, Table, text_of
from mmirp_core.model.limits import LARGEST_NUMBER
from mmirp_core.model.wording import quoted

_BLANK = "is blank; every distance is needed, and a blank is not 0"


def read_matrix(cells: Cells, table: Table, sites: Sequence[str]) -> list[list[float]]:
    """In the order of `sites`, whatever the table's."""
    return (_from_pairs if "to" in table.fields else _from_square)(cells, table, sites)


def _from_square(cells: Cells, table: Table, sites: Sequence[str]) -> list[list[float]]:
    first = min(next(c for c, v in enumerate(row.cells) if v is not None) for row in table.rows)
    names = Names(sites)

    def named(column: int) -> int:
        return len({names.find(text_of(row.at(column))) for row in table.rows} - {None})

    side = max(first, len(table.fields) - 1, key=named)
    across = [(table.header, c) for c in table.columns("distance") if c >= first and c != side]
    columns = _in_order(cells, table, across, sites, "column")
    rows = _in_order(cells, table, [(row, side) for row in table.rows], sites, "row")
    matrix = [[0.0] * len(sites) for _ in sites]
    plain = not any(scaled is table for scaled, _ in cells.scales)
    for i, (row, _) in rows.items():
        for j, (_, column) in columns.items():
            cell = row.at(column)
            if plain and type(cell) is float and 0 <= cell <= LARGEST_NUMBER:  # the quick way
                matrix[i][j] = cell
            elif i == j and cell in (None, "-", "–", "x", "X"):
                continue
            elif cell is None:
                cells.fault(table, row, column, _BLANK)
            else:
                matrix[i][j] = cells.quantity(table, row, column)
    return matrix


def _in_order(
    cells: Cells, table: Table, spots: list[tuple[Row, int]], sites: Sequence[str], noun: str
) -> dict[int, tuple[Row, int]]:
    """Where each site's id stands. Sites that the instance does not have are passed over."""
    texts = [text_of(row.at(column)) for row, column in spots]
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


def _from_pairs(cells: Cells, table: Table, sites: Sequence[str]) -> list[list[float]]:
    names, column = Names(sites), table.fields.index("distance")
    given: dict[tuple[str | None, ...], float] = {(site, site): 0 for site in sites}
    for row in table.rows:
        pair = tuple(cells.name(table, row, table.column(f), names, "site") for f in ("from", "to"))
        if row.at(column) is None and pair[0] != pair[1]:
            cells.fault(table, row, column, _BLANK)
        distance = 0 if row.at(column) is None else cells.quantity(table, row, column)
        if given.setdefault(pair, distance) != distance and pair[0] != pair[1] and all(pair):
            cells.fault(table, row, column, "differs from an earlier row")
    if any(pair[::-1] not in given for pair in given):
        cells.notes.append(f"{table.place()}: a distance given one way is used both ways.")
    for i, start in enumerate(sites):
        for end in sites[:i]:
            if (start, end) not in given and (end, start) not in given:
                cells.fault(table, None, None, f"has no row for {quoted(end)} to {quoted(start)}")
    return [[given.get((a, b), given.get((b, a), 0)) for b in sites] for a in sites]

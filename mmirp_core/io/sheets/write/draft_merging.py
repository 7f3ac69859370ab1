"""One browser tab's edit of a table, put into that table as other tabs have left it."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Mapping

from mmirp_core.io.sheets.layout import FLOWS
from mmirp_core.io.sheets.write.editing import TextRows
from mmirp_core.model.errors import InputError
from mmirp_core.model.wording import quoted

NumberedRows = Mapping[int, list[str]]  # a row keeps its number through edits


def merged(
    role: str, table: TextRows, header: list[str], before: NumberedRows, after: NumberedRows
) -> TextRows:
    """`table` with only the cells and rows in which `after` differs from `before`.

    Those two are under `header`. Raises InputError if a changed cell is no longer in the table.
    """
    titles, *rows = (list(row) for row in table)
    places = _places(before, rows, named_by=2 if role in FLOWS else 1)

    def put(row: list[str], old: list[str], new: list[str]) -> list[str]:
        for column, title in enumerate(header):
            if old[column] != new[column]:
                if title not in titles:
                    raise InputError(f"another tab has removed the column {quoted(title)}")
                row[column if titles == header else titles.index(title, 1)] = new[column]
        return row

    for number, row in after.items():
        if number not in before:
            rows.append(put([""] * len(titles), [""] * len(header), row))
        elif number in places:
            put(rows[places[number]], before[number], row)
        elif row != before[number]:
            raise InputError(f"another tab has removed the row {quoted(before[number][1])}")
    deleted = {place for number, place in places.items() if number not in after}
    return [titles, *(row for place, row in enumerate(rows) if place not in deleted)]


def _places(before: NumberedRows, rows: TextRows, named_by: int) -> dict[int, int]:
    """Where each row is now. The surest likeness is tried first."""
    end = 1 + named_by
    likenesses: list[Callable[[list[str]], Hashable]] = [
        tuple,
        lambda row: row[0] and (row[0], *row[2:end]),  # the id that the other tables know
        lambda row: tuple(row[1:end]),  # its name
        lambda row: any(row[end:]) and tuple(row[end:]),  # all but its name
    ]
    places: dict[int, int] = {}
    for likeness in likenesses:
        free: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for place in sorted(set(range(len(rows))) - set(places.values())):
            free[likeness(rows[place])].append(place)
        for number, row in before.items():
            if number not in places and (key := likeness(row)) and free[key]:
                places[number] = free[key].popleft()
    return places

"""A site that a table lists more than once, in rows that all count."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from mmirp_core.io.answers import Question
from mmirp_core.io.sheets.grid import Row, Table
from mmirp_core.io.sheets.layout import OF_CUSTOMERS
from mmirp_core.io.sheets.propose import sites
from mmirp_core.model.wording import listed, quoted

ADD, KEEP = "add", "keep"


class Repeat(NamedTuple):
    row: Row
    first: Row
    number: int  # 2 for the second row of its site and product


def repeats_in(table: Table) -> Iterator[Repeat]:
    """Rows with the name, the product and the position of an earlier one."""
    if table.role not in OF_CUSTOMERS or table.has("period", "due"):
        return
    seen: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in table.rows if table.sheet.imported else ():
        name = row.text(table.key_column)
        rows = seen[name, row.text(table.column("product"))]
        place = sites.position(table, row)
        if name and not (rows and place and place != sites.position(table, rows[0])):
            rows.append(row)
            if rows[1:]:
                yield Repeat(row, rows[0], len(rows))


def without_repeats(
    tables: Sequence[Table], answer: str | None, referred_to: bool, notes: list[str]
) -> tuple[list[Table], list[Question]]:
    """Repeats that stay in the tables are added up as they are read.

    Where another table refers to sites by name, nobody could tell which of two is meant.
    """
    done, questions = [], []
    for table in tables:
        repeats = list(repeats_in(table))
        if repeats and answer == KEEP and not referred_to:
            table = _kept_apart(table, repeats, notes)
        elif answer != ADD and not all(_is_further_tank(table, each) for each in repeats):
            questions.append(_question(table, repeats, referred_to))
            open_rows = {each.row.number for each in repeats}
            table = replace(table, rows=[r for r in table.rows if r.number not in open_rows])
        done.append(table)
    return done, questions


def _is_further_tank(table: Table, repeat: Repeat) -> bool:
    """Beyond doubt: not a row that was pasted twice, nor one that may be hidden."""
    rows, columns = repeat[:2], table.columns("tanks")
    sized = all(any(row.at(column) is not None for column in columns) for row in rows)
    return sized and repeat.row.cells != repeat.first.cells and not table.sheet.formats_unseen


def _question(table: Table, repeats: list[Repeat], referred_to: bool) -> Question:
    named = [
        f"{quoted(row.text(table.key_column))} (row {first.number} and row {row.number})"
        for row, first, _ in repeats
    ]
    problem = f"lists {listed(named)} more than once"
    ways = [(ADD, "one site, with the sum of their tanks, stocks and demand")]
    if referred_to:
        problem += ". As another table goes by these names, two sites need two names"
    else:
        ways.append((KEEP, "a site for each row"))
    if table.sheet.formats_unseen:
        problem += ". If one of those rows is hidden, save the file as .xlsx"
    return Question(problem, table.place(), option="repeats", choices=tuple(ways))


def _kept_apart(table: Table, repeats: list[Repeat], notes: list[str]) -> Table:
    column = table.fields.index("id")
    taken, renamed = table.texts(column), {}
    names: dict[tuple[str, int], str] = {}
    for row, first, number in repeats:
        if (key := (row.text(column), number)) not in names:
            names[key] = sites.numbered(key[0], taken)
        notes.append(f"{table.place(row)} was kept apart, as {quoted(names[key])}.")
        renamed[row.number] = row.with_cell(column, names[key])
        # A position may be written once, for all of a site's rows.
        for each in () if sites.position(table, row) else sites.position_columns(table):
            renamed[row.number] = renamed[row.number].with_cell(each, first.at(each))
    return replace(table, rows=[renamed.get(row.number, row) for row in table.rows])

"""Rows that do not count, by what one of their columns says: a void ticket, a closed account."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import compress
from operator import not_

from mmirp_core.io.answers import Answers, Note, Setting
from mmirp_core.io.sheets.clues import (
    CAME,
    FULFILLED,
    INACTIVE,
    NOT_DELIVERED,
    NOT_YET,
    REGION,
    STATUS,
    VOID,
)
from mmirp_core.io.sheets.grid import Table, text_of
from mmirp_core.io.sheets.layout import DETAILS, IGNORE, OF_CUSTOMERS, ORDERS, folded, spaced, words
from mmirp_core.io.sheets.propose.stated import columns_called, name_of
from mmirp_core.io.sheets.values.cells import loosely
from mmirp_core.io.sheets.values.kinds import TRUTHS
from mmirp_core.model.errors import InputError
from mmirp_core.model.wording import counted, listed, quoted


def value_counts(table: Table, column: int) -> dict[str, int]:
    """The commonest first. A blank is a value too."""
    counts = Counter[str]()
    for cell, count in Counter(row.at(column) for row in table.rows).items():
        counts[text_of(cell)] += count
    return dict(counts.most_common())


def void_values(table: Table, column: int) -> list[str]:
    """Those by which a ticket or an order is left out, unless the user says otherwise."""
    if not table.has("period", "due") or column in table.chosen:
        return []
    texts = value_counts(table, column)
    if VOID.intersection(words(table.headings[column])):
        return [text for text in texts if TRUTHS.get(folded(text)) or folded(text) in VOID]
    short = (text for text in texts if len(text) < 60 and not text[-1:].isdigit())
    over = VOID | FULFILLED if table.has("quantity") else VOID
    return [text for text in short if _begins_with(over, words(text))]


def _begins_with(marks: frozenset[str], said: list[str]) -> bool:
    return not marks.isdisjoint(said[1:2] if said[:1] in (["ticket"], ["order"]) else said[:1])


def undelivered(table: Table, column: int) -> list[str]:
    """The values by which a ticket says that nothing came."""
    heading, texts = spaced(table.headings[column]), table.texts(column)
    if heading in FULFILLED - {"invoiced", "complete"}:  # Delivered? No
        return [text for text in texts if TRUTHS.get(folded(text)) is False]
    waiting = NOT_YET if re.search(STATUS, heading) and len(texts) > 1 else ()
    return [t for t in texts if folded(t) in waiting or re.match(NOT_DELIVERED, spaced(t))]


def unclear_statuses(table: Table, column: int) -> list[str]:
    """The values of a ticket's status that do not say that it was delivered."""
    heading = spaced(table.headings[column])
    if not (re.search(STATUS, heading) or heading in FULFILLED - {"invoiced"}):
        return []
    texts = sorted(t for t in table.texts(column) if t and not TRUTHS.get(folded(t)))
    texts = [t for t in texts if not _begins_with(CAME, words(t))]
    if re.search(REGION, heading):
        return [t for t in texts if folded(t) in NOT_YET]
    return [t for t in texts if heading not in FULFILLED or not re.search(r"\d", t)]  # no time


def marked_void(table: Table, column: int, texts: Collection[str]) -> list[bool]:
    """By row. A credit line stays if the ticket that it takes back does."""
    marked = [row.text(column) in texts for row in table.rows]
    amount = table.column("demand" if table.has("demand") else "initial_stock")
    lines = {
        n: (row.text(table.key_column), row.text(amount))
        for n, row in compress(enumerate(table.rows), marked)
    }
    void = set(lines.values())
    for n, (name, units) in lines.items():
        marked[n] = units[:1] not in ("-", "(") or (name, units.strip("-()")) in void
    return marked


def without_left_out(tables: Sequence[Table], answers: Answers, notes: list[str]) -> list[Table]:
    """A customer that is left out takes its rows in the other tables with it."""
    for name in answers.leave_out:
        if not any(columns_called(table, name) for table in tables):
            raise InputError(f"no table has a column {quoted(name)} to leave rows out by")
    done = [_without(table, answers, notes) for table in tables]
    gone = set[str]()
    for old, new in zip(tables, done, strict=True):
        if old.role == "customers" and new is not old:
            gone = {*map(loosely, old.texts(old.key_column) - new.texts(new.key_column))}
    return [
        replace(t, rows=[r for r in t.rows if loosely(r.text(t.key_column)) not in gone])
        if gone and t.role in ("demand", "stock", ORDERS)
        else t
        for t in done
    ]


def _without(table: Table, answers: Answers, notes: list[str]) -> Table:
    stated = {c: v for name, v in answers.leave_out.items() for c in columns_called(table, name)}
    guessed = (
        table.filled(IGNORE, DETAILS)
        if table.role in (*OF_CUSTOMERS, ORDERS) and table.sheet.imported
        else []
    )
    for column in sorted({*stated, *guessed}):
        place, name = table.place(None, column), name_of(table, column)
        values = stated[column] if column in stated else void_values(table, column)
        if not values:
            asked = column in stated or table.role != "customers"
            for text in () if asked else sorted(table.texts(column)):
                if folded(text) in INACTIVE:
                    advice = {"To leave them out": Setting("leave_out", text, name)}
                    notes.append(Note(f"{place}: rows with {quoted(text)} count too.", advice))
            continue
        unwanted = {*map(loosely, values)}
        texts = {text for text in value_counts(table, column) if loosely(text) in unwanted}
        rows = [row for row in table.rows if row.text(column) not in texts]
        if column not in stated:
            rows = list(compress(table.rows, map(not_, marked_void(table, column, texts))))
        count, shown = counted(len(table.rows) - len(rows), "row"), listed([*map(quoted, values)])
        if not rows:
            raise InputError(f"{place}: without the rows that have {shown}, none is left")
        advice = {} if column in stated else {"To keep them": Setting("columns", IGNORE, name)}
        notes.append(Note(f"{place}: left out {count} with {shown}.", advice))
        table = replace(table, rows=rows)
    return table

"""An instance's tables as text that is being edited, valid or not.

Each row begins with one hidden cell: the id under which the other tables know it.
"""

import json
import math
from collections.abc import Mapping, Sequence

from mmirp_core.formats.answers import Answers
from mmirp_core.formats.spreadsheets.grid import Row, Sheet, text_of
from mmirp_core.formats.spreadsheets.headings import as_table
from mmirp_core.formats.spreadsheets.kinds import KINDS, meaning, repeated
from mmirp_core.formats.spreadsheets.layout import (
    COLUMNS,
    FLOWS,
    INFO,
    MATRICES,
    NO_ROAD,
    SETTINGS,
    spelled,
    trimmed,
    unspelled,
)
from mmirp_core.formats.spreadsheets.lists import listed_ids, spelled_ids
from mmirp_core.formats.spreadsheets.reader import read_tables
from mmirp_core.formats.spreadsheets.writer import whole_tables
from mmirp_core.model.errors import InputError
from mmirp_core.model.fields import PARTS
from mmirp_core.model.instance import Instance

TextRows = list[list[str]]  # the header first
Draft = dict[str, TextRows]

FORMAT, VERSION = "mmirp-draft", 1
_UNEDITED = ("periods", "version")  # the table of periods gives the horizon
_ID, _OWNER, _PRODUCT = 1, 1, 2  # columns: of a table of ids; of the demand table


def draft_of(instance: Instance) -> Draft:
    draft = {}
    for role, rows in whole_tables(instance).items():
        texts = [[c if isinstance(c, str) else text_of(c) for c in row] for row in rows]
        draft[role] = [[row[0], *row, *[""] * (len(rows[0]) - len(row))] for row in texts]
    draft["settings"] = [row for row in draft["settings"] if row[1] not in _UNEDITED]
    return draft


def draft_json(draft: Draft) -> bytes:
    return json.dumps({"format": FORMAT, "version": VERSION, "tables": draft}).encode()


def parse_draft(content: bytes) -> Draft:
    """With today's tables, columns and settings, whichever it was saved with."""
    try:
        stored = json.loads(content)
        if stored.get("version", VERSION) != VERSION:
            raise InputError("a newer mmirp saved these edits")
        draft: Draft = stored["tables"] if "version" in stored else stored  # the first had none
        if not all(isinstance(cell, str) for rows in draft.values() for r in rows for cell in r):
            raise TypeError
        for role, columns in COLUMNS.items():
            header, *rows = draft[role] if role in FLOWS else draft.get(role, [[columns[0]] * 2])
            if role not in MATRICES:
                names = [*columns, *(name for name in header[1:] if name not in columns)]
                cells = [dict(zip(header[1:], row[1:], strict=True)) | {"": row[0]} for row in rows]
                header = [names[0], *names]
                rows = [[c.get(n, "") for n in ("", *names)] for c in cells]
            draft[role] = [header, *rows]
        listed = {*_UNEDITED, *(row[1] for row in draft["settings"])}
        draft["settings"] += [[s, s, "", meaning(s) or ""] for s in SETTINGS if s not in listed]
        aligned(draft)
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError("it does not hold an instance's tables") from None
    return draft


def draft_instance(draft: Draft, name: str, notes: list[str]) -> Instance:
    """Raises InputError with the table, row and column of every fault."""
    tables = []
    for role, texts in aligned(draft).items():
        rows = [Row(n, [trimmed(cell) or None for cell in row[1:]]) for n, row in enumerate(texts)]
        sheet = Sheet(role, [row for row in rows if row.filled], lettered=False)
        tables.append(as_table(sheet, role, rows[0]))
    answers = Answers(decimal="point", periods=horizon(draft))
    return read_tables(tables, name, answers, notes, confirmed=True)


def horizon(draft: Draft) -> int:
    return len(draft["periods"]) - 1


def with_horizon(draft: Draft, periods: int) -> Draft:
    """Added periods repeat the earlier ones. Rules about dropped periods go with them."""
    numbers = [str(t + 1) for t in range(periods)]
    changed = {role: [list(row) for row in draft[role]] for role in (*PARTS, *FLOWS)}
    for role in FLOWS:
        header, *rows = draft[role]
        start = 1 + len(COLUMNS[role])
        changed[role] = [
            header[:start] + numbers,
            *(r[:start] + repeated(r[start:], periods) for r in rows),
        ]
    header, *rows = draft["periods"]
    labels = [row[-1] for row in rows]
    labels += [number if any(labels) else "" for number in numbers[len(rows) :]]
    changed["periods"] = [header, *([n, n, text] for n, text in zip(numbers, labels, strict=False))]
    for header, *rows in changed.values():
        for column, field in enumerate(header):
            for row in rows if field in INFO and any(row[column] for row in rows) else ():
                row[column] = KINDS[INFO[field].kind].resized(row[column], periods)
    return draft | changed


def with_distances(draft: Draft, source: Instance | None) -> Draft:
    """The distances of `source` as a table to edit, or with None no table."""
    # Left blank, the setting follows the tables.
    settings = [[*r[:2], "", *r[3:]] if r[1] == "distance" else r for r in draft["settings"]]
    return draft | {"distances": _square(source, 1, 6), "settings": settings}


def with_durations(draft: Draft, source: Instance | None, speed: float = 1) -> Draft:
    """The distances of `source` at that speed, as driving hours to edit, or with None no table."""
    return draft | {"durations": _square(source, speed, 4)}


def _square(source: Instance | None, divisor: float, decimals: int) -> TextRows:
    ids = [spelled(site.id) for site in source.sites] if source else []
    legs = (source.arrays.distance / divisor).round(decimals).tolist() if source else []
    rows = ([text_of(leg) if math.isfinite(leg) else NO_ROAD for leg in row] for row in legs)
    return [["from", "from", *ids], *([n, n, *row] for n, row in zip(ids, rows, strict=True))]


def aligned(draft: Draft) -> Draft:
    """Renamed, deleted and added records, carried into the tables that name them."""
    customers, products, supplier = (_ids(draft[r]) for r in ("customers", "products", "supplier"))
    gone = draft.get("gone", [])
    tables = {role: rows for role, rows in draft.items() if role != "gone"}
    demand = _following(tables["demand"], _OWNER, customers, _deleted(gone, "customers"))
    demand = _following(demand, _PRODUCT, products, _deleted(gone, "products"))
    owners, first = {trimmed(row[_OWNER]) for row in demand[1:]}, next(iter(products.values()), "")
    added = [name for row in draft["customers"][1:] if not row[0] and (name := trimmed(row[_ID]))]
    blank = [""] * (len(demand[0]) - 3)
    tables["demand"] = demand + [["", name, first, *blank] for name in added if name not in owners]
    tables["production"] = _following(tables["production"], 1, products, _deleted(gone, "products"))
    depots = _ids(draft["depots"])
    for role, closed in (("production", _deleted(gone, "depots")), ("vehicles", set())):
        column = tables[role][0].index("depot")
        tables[role] = _following(tables[role], column, supplier | depots, closed)
    tables["customers"] = _allowing(
        tables["customers"], _ids(draft["vehicles"]), _deleted(gone, "vehicles")
    )
    sites = [*supplier.items(), *customers.items(), *depots.items()]
    tables |= {role: _matrix(tables[role], sites) for role in MATRICES if len(tables[role]) > 1}
    for role in (*PARTS, "depots"):
        header, *rows = tables[role]
        tables[role] = [header, *([trimmed(row[_ID]) or row[0], *row[1:]] for row in rows)]
    return tables


def with_table(draft: Draft, role: str, rows: TextRows) -> Draft:
    """The draft after an edit. Deleted ids are listed under "gone" until it is aligned."""
    kept = {row[0] for row in rows}
    gone = [[role, row[0]] for row in draft[role] if row[0] not in kept]
    gone += [entry for entry in draft.get("gone", []) if entry[0] != role]
    return draft | {role: rows, "gone": gone}


def _deleted(gone: TextRows, role: str) -> set[str]:
    return {name for table, name in gone if table == role}


def _ids(table: TextRows) -> dict[str, str]:
    """Each row's former id, or for a new row its own, and its id now."""
    rows = [(row[0], trimmed(row[_ID])) for row in table[1:]]
    former = {was: now or was for was, now in rows if was}
    return former | {now: now for was, now in rows if now and not was and now not in former}


def _following(table: TextRows, column: int, ids: Mapping[str, str], gone: set[str]) -> TextRows:
    header, *rows = table
    kept = [row for row in rows if row[column] not in gone or row[column] in ids.values()]
    return [header, *([*r[:column], ids.get(r[column], r[column]), *r[column + 1 :]] for r in kept)]


def _allowing(customers: TextRows, ids: Mapping[str, str], gone: set[str]) -> TextRows:
    """A list that would become empty stays, so that its fault shows."""
    header, *rows = customers
    column, gone = header.index("vehicles"), gone - set(ids.values())

    def renamed(text: str) -> str:
        before = listed_ids(text)
        kept = (name for name in map(spelled, before) if name not in gone)
        after = [unspelled(ids.get(name, name)) for name in kept]
        return spelled_ids(after) if after and after != before else text

    return [header, *([*r[:column], renamed(r[column]), *r[column + 1 :]] for r in rows)]


def _matrix(table: TextRows, sites: Sequence[tuple[str, str]]) -> TextRows:
    header, *rows = table
    names = [now for _, now in sites]
    if header[2:] == names == [was for was, _ in sites]:
        return table
    index = {name: i for i, name in enumerate(header[2:])}
    known = [index.get(was) for was, _ in sites]
    matrix = [["" if i is None or j is None else rows[i][j + 2] for j in known] for i in known]
    return [header[:2] + names, *([n, n, *row] for n, row in zip(names, matrix, strict=True))]

"""An instance's tables as text that is being edited, valid or not.

Each row begins with one hidden cell: the id under which the other tables know it.
"""

import json
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from mmirp_core.io.answers import Answers
from mmirp_core.io.sheets.apply.reader import read_tables
from mmirp_core.io.sheets.grid import Row, Sheet, text_of
from mmirp_core.io.sheets.layout import (
    COLUMNS,
    DEPOTS,
    FLOWS,
    INFO,
    MATRICES,
    NO_ROAD,
    SETTINGS,
    folded,
    spelled,
    trimmed,
    unspelled,
)
from mmirp_core.io.sheets.propose.headings import as_table
from mmirp_core.io.sheets.values.kinds import KINDS, TRUTHS, cell_of, meaning, repeated
from mmirp_core.io.sheets.values.lists import listed_ids, spelled_ids
from mmirp_core.io.sheets.write.writer import whole_tables
from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.fields import PARTS
from mmirp_core.model.instance import Instance
from mmirp_core.model.miles import LENGTHS, is_in_km, km_per_unit, times
from mmirp_core.model.own_rules import FORMER_FIELDS
from mmirp_core.model.wording import quoted

TextRows = list[list[str]]  # the header first
Draft = dict[str, TextRows]

FORMAT, VERSION = "mmirp-draft", 2  # version 1 is in km on the globe and by road
_UNEDITED = ("periods", "version", "least_shortage")  # the table of periods gives the horizon
_ID, _OWNER, _PRODUCT = 1, 1, 2  # columns: of a table of ids; of the demand table
_NAMED_TOGETHER = (("customers",), ("products",), ("vehicles",), DEPOTS)  # no name twice in each


class _Record(NamedTuple):
    """The id under which the other tables know a row. Blank if they do not."""

    was: str
    now: str


def draft_of(instance: Instance) -> Draft:
    """Of a least-shortage copy, it is the user's own rules that are edited."""
    draft = {}
    for role, rows in whole_tables(instance.original).items():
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
        if (version := stored.get("version", 1)) not in (1, VERSION):
            raise InputError("a newer mmirp saved these edits")
        draft: Draft = stored["tables"] if "version" in stored else stored  # the first had none
        if not all(isinstance(cell, str) for rows in draft.values() for r in rows for cell in r):
            raise TypeError
        for role, columns in COLUMNS.items():
            header, *rows = draft[role] if role in FLOWS else draft.get(role, [[columns[0]] * 2])
            if role not in MATRICES:
                cells = [dict(zip(header[1:], row[1:], strict=True)) | {"": row[0]} for row in rows]
                gone = {name for name in FORMER_FIELDS if not any(c.get(name) for c in cells)}
                names = [*columns, *(n for n in header[1:] if n not in columns and n not in gone)]
                header = [names[0], *names]
                rows = [[c.get(n, "") for n in ("", *names)] for c in cells]
            draft[role] = [header, *rows]
        listed = {*_UNEDITED, *(row[1] for row in draft["settings"])}
        draft["settings"] += [[s, s, "", meaning(s) or ""] for s in SETTINGS if s not in listed]
        aligned(draft)
        if version == 1:
            draft = _rescaled(draft, 1 / km_per_unit(_measures(draft)))
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError("it does not hold an instance's tables") from None
    return draft


def draft_instance(draft: Draft, name: str, notes: list[str]) -> Instance:
    """Raises InputError with the table, row and column of every fault."""
    if repeats := [fault for roles in _NAMED_TOGETHER for fault in _repeats(draft, roles)]:
        raise InputError(repeats)
    tables = []
    for role, texts in aligned(draft).items():
        rows = [Row(n, [trimmed(cell) or None for cell in row[1:]]) for n, row in enumerate(texts)]
        sheet = Sheet(role, [row for row in rows if row.filled], imported=False)
        tables.append(as_table(sheet, role, rows[0]))
    answers = Answers(decimal="point", periods=horizon(draft))
    return read_tables(tables, name, answers, notes, confirmed=True)


def horizon(draft: Draft) -> int:
    return len(draft["periods"]) - 1


def goes_on(draft: Draft) -> bool | None:
    return TRUTHS.get(folded(next(row[2] for row in draft["settings"] if row[1] == "goes_on")))


def with_horizon(draft: Draft, periods: int) -> Draft:
    """Added periods repeat the earlier ones. Rules about dropped periods go with them."""
    numbers = [str(t + 1) for t in range(periods)]
    changed = {role: [list(row) for row in draft[role]] for role in (*PARTS, *FLOWS)}
    for role in FLOWS:
        header, *rows = draft[role]
        start = len(header) - horizon(draft)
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


def with_locks_of(draft: Draft, source: Instance) -> Draft:
    text = cell_of("locked", source.locked or None) or ""
    return draft | {"settings": _with_locks(draft["settings"], lambda _: text)}


def with_distances(draft: Draft, source: Instance | None) -> Draft:
    """The distances of `source` as a table to edit, or with None no table."""
    # Left blank, the setting follows the tables.
    settings = [[*r[:2], "", *r[3:]] if r[1] == "distance" else r for r in draft["settings"]]
    unit = {"distance": "great_circle", "distance_unit": distance_unit(draft)}
    divisor = km_per_unit(unit) if source and is_in_km(source) else 1
    return draft | {"distances": _square(source, divisor, 6), "settings": settings}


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
    records = {role: each for roles in _NAMED_TOGETHER for role, each in _records(draft, roles)}
    tables = {role: rows for role, rows in draft.items() if role != "gone"}

    def ids(*roles: str) -> dict[str, str]:
        return {was: now for role in roles for was, now in records[role] if was}

    def gone(role: str) -> set[str]:
        return {name for table, name in draft.get("gone", []) if table == role} - ids(role).keys()

    for role in ("demand", "orders"):
        tables[role] = _following(tables[role], _OWNER, ids("customers"), gone("customers"))
        tables[role] = _following(tables[role], _PRODUCT, ids("products"), gone("products"))
    demand = tables["demand"]
    owners = {trimmed(row[_OWNER]) for row in demand[1:]}
    first = next((now for _, now in records["products"] if now), "")
    customers = zip(draft["customers"][1:], records["customers"], strict=True)
    added = [now for row, (_, now) in customers if now and not row[0] and now not in owners]
    tables["demand"] = demand + [["", name, first, *[""] * (len(demand[0]) - 3)] for name in added]
    tables["production"] = _following(tables["production"], 1, ids("products"), gone("products"))
    for role, closed in (("production", gone("depots")), ("vehicles", set())):
        tables[role] = _following(
            tables[role], tables[role][0].index("depot"), ids(*DEPOTS), closed
        )
    tables["customers"] = _allowing(tables["customers"], ids("vehicles"), gone("vehicles"))
    renamed = partial(_renamed_locks, ids("vehicles"), ids("customers"), ids("products"))
    tables["settings"] = _with_locks(tables["settings"], renamed)
    tables |= {role: _matrix(tables[role], records) for role in MATRICES if len(tables[role]) > 1}
    for role, known in records.items():
        header, *rows = tables[role]
        tables[role] = [header, *([r.now, *row[1:]] for r, row in zip(known, rows, strict=True))]
    return tables


def with_table(draft: Draft, role: str, rows: TextRows) -> Draft:
    """The draft after an edit. Deleted ids are listed under "gone" until it is aligned."""
    kept = {row[0] for row in rows}
    gone = [[role, row[0]] for row in draft[role] if row[0] and row[0] not in kept]
    edited = draft | {role: rows, "gone": [*draft.get("gone", []), *gone]}
    if role == "settings" and all(map(is_in_km, both := (_measures(draft), _measures(edited)))):
        return _rescaled(edited, km_per_unit(both[0]) / km_per_unit(both[1]))
    return edited


def distance_unit(draft: Draft) -> str:
    return _measures(draft)["distance_unit"]


def _measures(draft: Draft) -> dict[str, str]:
    """Its settings. Left blank, that for distance follows the tables."""
    settings, (header, *rows) = {r[1]: r[2].strip() for r in draft["settings"]}, draft["customers"]
    if draft["distances"][1:]:
        return settings | {"distance": "matrix"}
    on_earth = not settings["distance"] and any(row[header.index("lat")] for row in rows)
    return settings | {"distance": "great_circle"} if on_earth else settings


def _rescaled(draft: Draft, factor: float) -> Draft:
    """The same lengths in another unit. A cell that is no plain number may name its own."""
    if factor == 1:
        return draft

    def scaled(text: str, power: int = 1) -> str:
        with suppress(ValueError):
            return text_of(times(float(text), factor**power)) or text
        return text

    def vehicle(name: str, text: str) -> str:
        return scaled(text or text_of(INFO[name].default or None), LENGTHS[name])

    header, *rows = draft["vehicles"]
    for_each = (zip(header, row, strict=True) for row in rows if any(row))
    fleet = [[vehicle(n, text) if n in LENGTHS else text for n, text in row] for row in for_each]
    sites, *legs = draft["distances"]
    legs = [[*row[:2], *map(scaled, row[2:])] for row in legs]
    return draft | {"vehicles": [header, *fleet], "distances": [sites, *legs]}


def _records(draft: Draft, roles: Sequence[str]) -> list[tuple[str, list[_Record]]]:
    """A row keeps its former id while its name is blank or another's, so that no two merge."""
    rows = [(row[0], trimmed(row[_ID])) for role in roles for row in draft[role][1:]]
    former, ids = [was for was, _ in rows], [name or was for was, name in rows]
    while True:  # a row that keeps its former id may hold up another that wants it
        uses = Counter(ids)
        held = [was if uses[now] > 1 else now for was, now in zip(former, ids, strict=True)]
        if held == ids:
            break
        ids = held
    # A new row takes over what the other tables say under its name, as after cut and paste.
    known = set(former)
    found = (
        _Record(was or now * (now not in known), now) for was, now in zip(former, ids, strict=True)
    )
    return [(role, [next(found) for _ in draft[role][1:]]) for role in roles]


def _repeats(draft: Draft, roles: Sequence[str]) -> list[Fault]:
    faults = []
    firsts: dict[str, tuple[str, int]] = {}
    for role in roles:
        for number, row in enumerate(draft[role][1:], 1):
            table, first = firsts.setdefault(name := trimmed(row[_ID]), (role, number))
            if name and (table, first) != (role, number):
                other = f"row {first}" if table == role else f"the {table}"
                where = f'table "{role}", row {number} ({quoted(name)})'
                faults.append(Fault(f"{other} has this name too. Rename one of them", where))
    return faults


def _following(table: TextRows, column: int, ids: Mapping[str, str], gone: set[str]) -> TextRows:
    header, *rows = table
    kept = [row for row in rows if row[column] not in gone]
    return [header, *([*r[:column], ids.get(r[column], r[column]), *r[column + 1 :]] for r in kept)]


def _allowing(customers: TextRows, ids: Mapping[str, str], gone: set[str]) -> TextRows:
    """A list that would become empty stays, so that its fault shows."""
    header, *rows = customers
    column = header.index("vehicles")

    def renamed(text: str) -> str:
        before = listed_ids(text)
        kept = (name for name in map(spelled, before) if name not in gone)
        after = [unspelled(ids.get(name, name)) for name in kept]
        return spelled_ids(after) if after and after != before else text

    return [header, *([*r[:column], renamed(r[column]), *r[column + 1 :]] for r in rows)]


def _with_locks(settings: TextRows, edit: Callable[[str], str]) -> TextRows:
    return [[*r[:2], edit(r[2]), *r[3:]] if r[1] == "locked" else r for r in settings]


def _renamed_locks(
    vehicles: Mapping[str, str],
    customers: Mapping[str, str],
    products: Mapping[str, str],
    text: str,
) -> str:
    """A lock on what was deleted stays, so that the planner hears of it."""

    def new(ids: Mapping[str, str], name: str) -> str:
        return unspelled(ids.get(spelled(name)) or spelled(name))

    with suppress(AttributeError, LookupError, TypeError, ValueError):  # the reader words it
        for trip in (trips := json.loads(text)):
            trip["vehicle"] = new(vehicles, trip["vehicle"])
            if held := trip.get("compartments"):
                trip["compartments"] = [each and new(products, each) for each in held]
            for stop in trip["stops"]:
                stop["customer"] = new(customers, stop["customer"])
                stop["deliver"] = {new(products, p): units for p, units in stop["deliver"].items()}
        return text if trips == json.loads(text) else json.dumps(trips)
    return text


def _matrix(table: TextRows, records: Mapping[str, Sequence[_Record]]) -> TextRows:
    header, *rows = table
    sites = [
        (role, *record)
        for role in ("supplier", "customers", "depots")
        for record in records[role]
        if record.now
    ]
    names = [now for *_, now in sites]
    if header[2:] == names == [was for _, was, _ in sites]:
        return table
    # A customer may have a depot's name. The supplier comes first, and other depots last.
    columns = list(enumerate(header[2:]))
    index = {
        "supplier": {name: i for i, name in columns[:1]},
        "customers": {name: i for i, name in columns[:0:-1]},
        "depots": {name: i for i, name in columns[1:]},
    }
    known = [index[role].get(was) for role, was, _ in sites]
    matrix = [["" if i is None or j is None else rows[i][j + 2] for j in known] for i in known]
    return [header[:2] + names, *([n, n, *row] for n, row in zip(names, matrix, strict=True))]

"""Columns whose meaning shows only in their cells, or beside the other columns and tables."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mmirp_core.io.sheets import clues, vocabulary
from mmirp_core.io.sheets.grid import Table, text_of
from mmirp_core.io.sheets.layout import (
    DEPOTS,
    DETAILS,
    IGNORE,
    OF_CUSTOMERS,
    POSITIONS,
    SERIES,
    SPANS,
    folded,
    says,
    words,
)
from mmirp_core.io.sheets.propose import meanings
from mmirp_core.io.sheets.propose.evidence import with_true_quantities
from mmirp_core.io.sheets.propose.fill_limits import with_fill_limit, with_gauge
from mmirp_core.io.sheets.propose.headings import holds_numbers, near_miss
from mmirp_core.io.sheets.propose.product_columns import by_product
from mmirp_core.io.sheets.propose.sites import without_hidden_repeats
from mmirp_core.io.sheets.values import breaks, clocks, dates, lists
from mmirp_core.io.sheets.values.units import BRACKETS, tokens, wording

_OF_TIMES = clues.STARTS | clues.ENDS | clues.AROUND_TIMES | clues.PARTS_OF_A_DAY


def checked_by_values(table: Table) -> Table:
    if table.role not in OF_CUSTOMERS:
        return table
    return with_gauge(with_fill_limit(with_true_quantities(table)))


def refined_by_content(table: Table) -> Table:
    """Our own headings, and the user's choices, stay as they are."""
    if table.role not in (*OF_CUSTOMERS, "vehicles", *DEPOTS):
        return table
    fields = list(table.fields)
    _hours(table, fields)
    if table.role == "vehicles":
        _fleet(table, fields)
    elif table.role not in DEPOTS:
        if not _has_our_headings(table):
            _misleading_headings(table, fields)
        if len(by_product(table)) < 2:
            _product(table, fields)
            _tanks(without_hidden_repeats(replace(table, fields=tuple(fields)), []), fields)
    if table.role == "customers":
        _access(table, fields)
        _details(replace(table, fields=tuple(fields)), fields)
    return _with(table, fields)


def with_volumes(tables: Sequence[Table]) -> list[Table]:
    """Where products have volumes, "Payload (kg)" and "Load space (m3)" are two limits."""
    if not any(table.role == "products" and "volume" in table.fields for table in tables):
        return list(tables)
    return [_two_limits(table) if table.role == "vehicles" else table for table in tables]


def with_depots(tables: Sequence[Table], spare: Sequence[Table]) -> list[Table]:
    """Under any heading, a column of the fleet that names places gives each vehicle's depot.

    `spare` are unread sheets, as they would be read as depots.
    """
    fleet = next((table for table in tables if table.role == "vehicles"), None)
    known = [table for table in tables if table.role in ("supplier", "depots")]
    for depots in (known or spare) if fleet else ():
        assert fleet
        key = depots.column("id") or 0
        names = {folded(row.text(key)) for row in depots.rows}
        for column in fleet.columns("depot") or fleet.columns(IGNORE):
            used = {folded(text_of(cell)) for cell in fleet.sample(column)}
            if used and used <= names and not holds_numbers(fleet, column):
                by_sheet = {
                    depots.sheet: _as(depots, key, "id"),
                    fleet.sheet: _as(fleet, column, "depot"),
                }
                return [by_sheet.get(table.sheet, table) for table in tables]
    if not known and len(spare) == 1 and not (fleet and "depot" in fleet.fields):
        [site] = spare
        if len(site.rows) == 1 and folded(site.sheet.title) in vocabulary.OWN_SITES:
            return [site if table.sheet is site.sheet else table for table in tables]
    return list(tables)


def _as(table: Table, column: int, field: str) -> Table:
    return _with(table, [field if c == column else old for c, old in enumerate(table.fields)])


def _with(table: Table, fields: list[str]) -> Table:
    stated = {table.fields[column] for column in table.chosen} - {DETAILS}
    kept = (
        old if column in table.chosen or new in stated - {IGNORE} else new
        for column, (old, new) in enumerate(zip(table.fields, fields, strict=True))
    )
    return replace(table, fields=tuple(kept))


def _has_our_headings(table: Table) -> bool:
    pairs = zip(table.headings, table.fields, strict=True)
    return all(f in (IGNORE, SERIES, DETAILS) or folded(h) == folded(f) for h, f in pairs)


def _hours(table: Table, fields: list[str]) -> None:
    """A "Shift" of 9 is its length, and one of 06:00-15:00 its times."""
    if not (span := SPANS.get(table.role)):
        return
    for column, heading in enumerate(table.headings):
        cells = [cell for cell in table.sample(column) if not clocks.is_always(cell)]
        field, title = fields[column], BRACKETS.sub(" ", heading)
        if not cells or field in ("id", SERIES, DETAILS):
            continue
        said = _said(heading)
        further = span == "window" and _is_a_further_span(table, column)
        shut = span == "window" and says(title, clues.SHUT)
        if span == "shift" and says(heading, clues.BREAKS):
            told = breaks.in_words(heading) or any(breaks.facts_of(c, heading) for c in cells)
            fields[column] = "break" if told else field
        elif any(clocks.spans(re.split(r"(?i)\W+\b(?:clos|lunch)", text_of(c))[0]) for c in cells):
            timed = further
            timed |= says(heading, clues.TIMES) and (
                says(title, "^open") or not says(title, clues.PAUSES)
            )
            clocked = any(clocks.is_clock(e[1]) for cell in cells for e in clocks.ends_of(cell))
            if shut and (field == IGNORE or (field == "closed" and clocked)):
                fields[column] = "pause"
            elif timed and field in (IGNORE, "max_hours", "vehicles"):
                fields[column] = span if further or span not in fields else field
        elif field == "shift":
            fields[column] = IGNORE if "max_hours" in fields else "max_hours"
        elif field == IGNORE or all(map(clocks.is_clock, cells)):
            hours = [clocks.hour_of(cell) for cell in cells]
            if said in ({"not", "before"}, {"not", "after"}):
                said = {"from" if "before" in said else "until"}
            rest = said - _OF_TIMES
            rest -= clues.AROUND_DEPOT_TIMES if table.role in DEPOTS else set()
            if all(hour is not None and hour <= 48 for hour in hours) and (shut or not rest):
                side = _side(span, said, shut, fields)
                if side and (further or "reopens" in said or side not in fields):
                    fields[column] = side


def _said(heading: str) -> set[str]:
    return {*words(re.sub(r"(?<!\d)\d(?!\d)", " ", heading))}


def _is_a_further_span(table: Table, column: int) -> bool:
    """Of the same day, as "Open 2" and "Afternoon" are, and "Saturday hours" is not."""
    said = _said(heading := table.headings[column])
    again = said in map(_said, table.headings[:column]) and says(heading, clues.TIMES)
    numbered = said & clues.PARTS_OF_A_DAY or said != {*words(heading)}
    repeated = heading in table.headings[:column]
    return bool(said) and (again or (said <= _OF_TIMES and bool(numbered or repeated)))


def _side(span: str, said: set[str], shut: bool, fields: list[str]) -> str | None:
    """ "Closes for lunch" starts a pause, and "Reopens" ends it."""
    starts, ends = said & clues.STARTS, said & clues.ENDS
    if shut:
        return (
            "pause_to" if ends - {"close", "closes"} else "pause_from" if starts or ends else None
        )
    if starts and fields.count("pause_from") > fields.count("pause_to") and "window_from" in fields:
        return "pause_to"
    return f"{span}_to" if ends else f"{span}_from" if starts else None


def _fleet(table: Table, fields: list[str]) -> None:
    for column, heading in enumerate(table.headings):
        cells = table.sample(column)
        if fields[column] == "capacity" and any(len(lists.sizes(cell)) > 1 for cell in cells):
            fields[column] = "capacity" if "compartments" in fields else "compartments"
        elif fields[column] == IGNORE and says(heading, clues.COMPARTMENTS):
            if any(len(lists.sizes(cell)) > 1 for cell in cells):  # sizes outrank their number
                fields[:] = [IGNORE if field == "compartments" else field for field in fields]
                fields[column] = "compartments"
            elif says(heading, r"\d") and holds_numbers(table, column):
                fields[column] = "compartment"
        elif fields[column] == IGNORE and says(heading, clues.TYPES):
            named = cells and not holds_numbers(table, column)
            fields[column] = "vehicle_type" if named and "vehicle_type" not in fields else IGNORE
    if "compartment" in fields and "compartments" in fields:
        fields[fields.index("compartments")] = IGNORE
    for needed, stand_in in (("id", "vehicle_type"), ("capacity", "volume_capacity")):
        if needed not in fields and stand_in in fields:
            fields[fields.index(stand_in)] = needed
    names = table.texts(0)
    named = not holds_numbers(table, 0) or folded(table.headings[0]) == "unit"
    if (
        "id" not in fields
        and fields[0] in (IGNORE, "driver")
        and named
        and len(names) == len(table.rows)
    ):
        fields[0] = "id"


def _two_limits(table: Table) -> Table:
    limits = {
        unit.measure: column
        for column, heading in enumerate(table.headings)
        if meanings.field_of("vehicles", heading) in ("capacity", "volume_capacity")
        for unit in wording(heading).units
    }
    fields = list(table.fields)
    if {"mass", "volume"} <= limits.keys():
        fields = [IGNORE if field in ("capacity", "volume_capacity") else field for field in fields]
        fields[limits["mass"]], fields[limits["volume"]] = "capacity", "volume_capacity"
    return _with(table, fields)


def _misleading_headings(table: Table, fields: list[str]) -> None:
    """Priority 1 may be the highest, Tanks their number, and Closing stock last night's."""
    for column, field in enumerate(fields):
        if (
            field in ("priority", "history")
            or (field == "tanks" and "storage" in fields and not by_product(table))
            or (field == "closing_stock" and "initial_stock" not in fields)
        ):
            fields[column] = IGNORE


def _product(table: Table, fields: list[str]) -> None:
    """What tells a site's rows apart is their product. Were it missed, two fuels would add up."""
    if "product" in fields or len(table.columns("demand")) > 1:
        return
    shown = without_hidden_repeats(table, [])  # "Old" beside "Active" is no product
    keys = [None] * len(shown.rows) if table.key_column is None else shown.cells(table.key_column)
    tanks = "storage" in fields and "period" not in fields
    named, varying = [], []
    for column, heading in enumerate(table.headings):
        if fields[column] != IGNORE or holds_numbers(table, column):
            continue
        if any(map(dates.is_date, table.sample(column))):
            continue
        texts = shown.cells(column)
        if says(heading, clues.PRODUCTS) and any(texts):
            named.append(column)
        elif tanks and all(texts) and not says(heading, clues.LABELS):
            recur = len(set(texts)) < len(texts) or len(set(keys)) == 1
            varying += [column] * (recur and len({*zip(keys, texts, strict=True)}) > len({*keys}))
    for column in (named + varying)[:1]:
        fields[column] = "product"


def _tanks(table: Table, fields: list[str]) -> None:
    """With a row for each tank, its size is that product's room, and not the whole site's."""
    if "storage" not in fields or "tanks" in fields:
        return
    column, product = fields.index("storage"), table.column("product")
    sizes: dict[object, list[object]] = {}
    for row in table.rows:
        sizes.setdefault(row.at(table.key_column), []).append(row.at(column))
    heading = table.headings[column]
    about = {word for text in (table.sheet.title, *table.headings) for word in tokens(text)}
    of_tanks = folded(heading) != "storage" and {w.removesuffix("s") for w in about} & clues.TANKS
    filled = [[size for size in each if size is not None] for each in sizes.values()]
    if product is None:
        places = [table.key_column, *map(table.column, POSITIONS)]
        sites = {tuple(row.at(c) for c in places) for row in table.rows}
        several = len(sites) < len(table.rows) and len(table.columns("demand")) < 2
        each_its_own = of_tanks and several and "period" not in fields
    else:
        shared = says(heading, clues.SHARED)
        in_litres = not shared and any(u.name in ("L", "gal") for u in wording(heading).units)
        differ = any(len(set(each)) > 1 for each in filled)
        each_its_own = differ or (of_tanks and not shared) or in_litres
    if each_its_own:
        fields[column] = "tanks"


def _access(table: Table, fields: list[str]) -> None:
    for column, heading in enumerate(table.headings):
        free = fields[column] == IGNORE and "vehicles" not in fields and "period" not in fields
        past = wording(heading).ideas & {"past", "code", "other"}
        if free and not past and says(heading, clues.ACCESS) and table.sample(column):
            fields[column] = IGNORE if holds_numbers(table, column) else "vehicles"


def _details(table: Table, fields: list[str]) -> None:
    for column in table.columns(IGNORE):
        heading, cells = table.headings[column], table.sample(column)
        if not heading or not cells or column in table.sheet.hidden_columns:
            continue
        if holds_numbers(table, column):
            said = wording(heading).ideas
            wanted = bool(said) and said <= {"code", "other", "tank"} and said != {"tank"}
        else:  # the date or the number of each order says nothing of the customer
            sites = table.texts(table.key_column)
            wanted = "period" not in fields or len({*map(text_of, cells)}) <= len(sites)
        if wanted and not near_miss(table, column):
            fields[column] = DETAILS

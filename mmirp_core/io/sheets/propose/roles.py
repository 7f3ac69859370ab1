"""Which table each sheet is: a proposal, and the user's own choices."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import replace

from mmirp_core.io.answers import NO_ANSWERS, Answers
from mmirp_core.io.sheets.grid import Row, Sheet, Table
from mmirp_core.io.sheets.layout import (
    COLUMNS,
    DETAILS,
    IGNORE,
    MATRICES,
    ORDERS,
    POSITIONS,
    SERIES,
    STOCKS,
    WEATHER,
    folded,
    words,
)
from mmirp_core.io.sheets.propose import meanings, stated
from mmirp_core.io.sheets.propose.by_content import (
    checked_by_values,
    refined_by_content,
    with_depots,
    with_volumes,
)
from mmirp_core.io.sheets.propose.headings import as_table, holds_numbers, is_square
from mmirp_core.io.sheets.propose.keys import better_key
from mmirp_core.io.sheets.propose.order_tables import (
    UNCLEAR,
    is_titled,
    may_hold_orders,
    order_role,
    order_table,
    with_order_columns,
)
from mmirp_core.io.sheets.propose.past_tables import SHEET_KINDS, goes_by_period, looks_past
from mmirp_core.io.sheets.propose.weather_columns import is_weather
from mmirp_core.io.sheets.values.cells import Names
from mmirp_core.io.sheets.vocabulary import FLEET_WORDS, TABLE_NAMES
from mmirp_core.model.errors import InputError

_TITLES = COLUMNS.keys() - {ORDERS}  # a sheet of that name may well hold demand
_OF_STOCK = ("storage", *STOCKS)
# The table and the column that refer to a table's rows.
_NAMED_IN = (
    *(("customers", matrix, "from") for matrix in MATRICES),
    *(("customers", role, "customer") for role in ("stock", "demand")),
    *((role, "vehicles", "depot") for role in ("supplier", "depots")),
)


def propose(
    sheets: Sequence[Sheet], answers: Answers = NO_ANSWERS, lenient: bool = False
) -> list[Table]:
    """One table for each sheet. A role goes to the sheet whose name, or else header, fits best.

    `lenient` passes over choices that name nothing here, for a caller that shows the outcome.
    """
    sheets = stated.distinctly_named(sheets)
    if answers.hidden == "skip":
        sheets = [shown for sheet in sheets if (shown := sheet.as_shown()).rows]
        if not sheets:
            raise InputError("every filled cell is hidden")
    chosen = stated.stated_roles(sheets, answers, lenient)
    headers = stated.stated_headers(sheets, answers, lenient)
    ordering, role_of_orders = _orders_among(sheets, chosen)
    if ordering and role_of_orders != UNCLEAR:
        chosen = chosen | {ordering: role_of_orders}
    roles = {s: "demand" if r in SHEET_KINDS else r for s, r in _roles(sheets, chosen).items()}
    tables = [as_table(s, roles.get(s, IGNORE), headers.get(s)) for s in sheets]
    for n, each in enumerate(tables):
        if each.role == ORDERS:
            tables[n] = order_table(each.sheet, headers.get(each.sheet))
        elif each.sheet is ordering and each.role == "customers":
            tables[n] = with_order_columns(each)
        elif each.sheet is ordering:
            tables[n] = replace(each, may_be_orders=True)
    tables = _with_keys(tables, chosen, headers)
    by_role = {table.role: table for table in tables}
    for role in ("demand", "stock") if "customers" in by_role else ():
        if (table := by_role.get(role)) and table.sheet not in chosen:
            vouched = _role_by_name(table.sheet) or _is_of_customers(table, by_role["customers"])
            if not vouched or (table.sheet.hidden and _says_nothing_new(table, tables)):
                tables[tables.index(table)] = as_table(table.sheet, IGNORE)
    for role, other, field in _NAMED_IN:
        if naming := next((table for table in tables if table.role == other), None):
            used = naming.texts(naming.key_column if other in MATRICES else naming.column(field))
            if other in MATRICES and all(text.isdecimal() for text in used):
                continue  # they may only count its rows
            tables = [_named_as_in(used, t) if t.role == role else t for t in tables]
    tables = stated.with_columns(tables, answers.columns, lenient)
    tables = [refined_by_content(checked_by_values(table)) for table in tables]
    unread = (t.sheet for t in tables if t.role == IGNORE and t.sheet not in chosen)
    places = (as_table(sheet, "supplier") for sheet in unread if not sheet.hidden)
    spare = [refined_by_content(table) for table in places if table.has(*POSITIONS)]
    return with_volumes(with_depots(tables, spare))


def likely_role(sheet: Sheet) -> str | None:
    """What it looks like on its own. The past is told apart from demand."""
    if sheet.hidden or _is_history(sheet):
        return None if sheet.hidden else "history"
    role = claim[1] if (claim := _role_by_name(sheet)) else _role_by_header(sheet)
    return None if role == IGNORE else role


def unread_rivals(tables: Sequence[Table]) -> list[str]:
    """Such as "Week 10", where "Week 9" is read."""
    read = {table.role: table for table in tables}
    return [
        f"{table.place()} is not read, though it looks like {role} too. Those are from "
        f"{read[role].place()}."
        for table in tables
        if table.role == IGNORE and (role := likely_role(table.sheet)) and role in read
    ]


def _orders_among(sheets: Sequence[Sheet], chosen: Mapping[Sheet, str]) -> tuple[Sheet | None, str]:
    """The sheet of will-call orders, if there is one, and its role."""

    def others(sheet: Sheet) -> dict[Sheet, str | None]:
        return {s: chosen.get(s) or likely_role(s) for s in sheets if s is not sheet}

    own = any(folded(sheet.title) == "settings" for sheet in sheets)
    for sheet in () if ORDERS in chosen.values() else sheets:
        if sheet.hidden or chosen.get(sheet, "customers") != "customers":
            continue
        if own and sheet.title == ORDERS and as_table(sheet, ORDERS).has("due"):
            return sheet, ORDERS
        if may_hold_orders(sheet) and not (_is_history(sheet) and not is_titled(sheet)):
            role = order_role(sheet, others(sheet))
            if role and chosen.get(sheet, role) == role:
                return sheet, role
    return None, ""


def _roles(sheets: Sequence[Sheet], chosen: Mapping[Sheet, str]) -> dict[Sheet, str]:
    roles = dict(chosen)
    if len(sheets) > 1 and not SHEET_KINDS.keys() & roles.values():  # it may stand beside demand
        free = [sheet for sheet in sheets if sheet not in roles and not sheet.hidden]
        roles |= dict.fromkeys([sheet for sheet in free if _is_history(sheet)][:1], "history")
    for hidden in (False, True):  # a hidden sheet gets only what no visible one can be
        free = [sheet for sheet in sheets if sheet.hidden == hidden and sheet not in roles]
        claims = [(*claim, sheet) for sheet in free if (claim := _role_by_name(sheet))]
        for _, role, sheet in sorted(claims, key=lambda claim: claim[0]):
            if role not in roles.values():
                roles[sheet] = role
        for sheet in free:
            if sheet not in roles and (role := _role_by_header(sheet)) not in roles.values():
                roles[sheet] = role
    free = [sheet for sheet in sheets if sheet not in chosen]
    for role in ("stock", "demand", IGNORE):
        spare = [s for s in free if roles.get(s, IGNORE) == role or len(sheets) == 1]
        if spare and "customers" not in roles.values():
            roles[max(spare, key=lambda s: (not s.hidden, len(s.rows)))] = "customers"
    return roles | {s: WEATHER for s in free if roles.get(s, IGNORE) == IGNORE and is_weather(s)}


def _with_keys(
    tables: list[Table], chosen: Mapping[Sheet, str], headers: Mapping[Sheet, Row]
) -> list[Table]:
    """Values that match the customers' show the key, and that an unread sheet is about them."""
    if not (customers := next((t for t in tables if t.role == "customers"), None)):
        return tables
    at, done = tables.index(customers), list(tables)
    for index, table in enumerate(tables):
        sheet, roles = table.sheet, {each.role for each in done}
        unsure = sheet not in chosen and not sheet.hidden and not _role_by_name(sheet)
        if spare := table.role in (IGNORE, "vehicles") and unsure:
            table = as_table(sheet, "demand", headers.get(sheet))
            if table.has(*_OF_STOCK) and not table.gives_demand:
                table = as_table(sheet, "stock", headers.get(sheet))
        if table.role not in ("demand", "stock", ORDERS):
            continue
        key = better_key(table, customers, table.columns("customer", IGNORE))
        if moved := key and key.column != table.column("customer"):
            table = table.guessing(key.column, "customer")
        if spare:
            table = checked_by_values(table)
            dated = table.role == "demand" and table.has("period")
            needed = dated and not any(each.gives_demand for each in done)
            keyed = moved and (table.has("initial_stock") or (dated and looks_past(table)))
            if table.role in roles or not (keyed or (needed and table.has("customer"))):
                continue
        done[index] = table
        if key and moved and customers.fields[key.of_customers] == IGNORE:
            done[at] = done[at].guessing(key.of_customers, DETAILS)
    return done


def _is_history(sheet: Sheet) -> bool:
    if folded(sheet.title) in _TITLES or not goes_by_period(table := as_table(sheet, "demand")):
        return False
    return looks_past(table) and _role_by_header(sheet) == "demand"


def _role_by_name(sheet: Sheet) -> tuple[int, str] | None:
    if folded(sheet.title) in _TITLES:
        return 0, folded(sheet.title)
    parts = _singulars(sheet.title)
    for role, names in TABLE_NAMES.items():
        if parts & names and not (role == "demand" and parts & FLEET_WORDS):
            table = as_table(sheet, role)
            other = role == "demand" and _role_by_header(sheet) in ("customers", "vehicles")
            if role == "durations" and not (is_square(table) or "to" in table.fields):
                continue  # such as "Opening times"
            if not other and (role in MATRICES or len(set(table.fields) - {IGNORE}) > 1):
                return 1, role
    close = difflib.get_close_matches(folded(sheet.title), _TITLES, 1, 0.85)
    return (2, close[0]) if close else None


def _role_by_header(sheet: Sheet) -> str:
    if (form := as_table(sheet, "supplier")).sideways and len(form.rows) == 1:
        return "supplier"
    if (sites := as_table(sheet, "customers")).has(*POSITIONS):
        depots = as_table(sheet, "supplier")
        names = _singulars(" ".join(depots.headings[c] for c in depots.columns("id")))
        bare = not sites.has("demand", SERIES, *_OF_STOCK)
        return "supplier" if bare and names & TABLE_NAMES["supplier"] else "customers"
    matrix = as_table(sheet, "distances")
    if is_square(matrix) or ("to" in matrix.fields and matrix.has("distance", "duration")):
        timed = _singulars(sheet.title) & {"hour", *TABLE_NAMES["durations"]}
        return "durations" if timed or "distance" not in matrix.fields else "distances"
    fleet, orders = as_table(sheet, "vehicles"), as_table(sheet, "demand")
    about_customers = _singulars(" ".join(orders.headings)) & TABLE_NAMES["customers"]
    if _singulars(" ".join([sheet.title, *fleet.headings])) & FLEET_WORDS:
        sized = fleet.has("capacity", "volume_capacity", "compartments")
        if sized and not (about_customers and orders.has("demand")):
            return "vehicles"
        if not about_customers:
            return IGNORE
    if "customer" not in orders.fields:
        return IGNORE
    if orders.has("demand", SERIES):
        return "demand"
    return "stock" if orders.has(*_OF_STOCK) else IGNORE


def _is_of_customers(table: Table, customers: Table) -> bool:
    """Whether its rows name them. Numbers alone do not show it: trucks are numbered too."""
    if (column := table.column("customer")) is None:
        return False
    if _singulars(table.headings[column]) & TABLE_NAMES["customers"]:
        return True
    if holds_numbers(table, column) and not table.has(SERIES, "period"):
        found = (meanings.match("customers", heading) for heading in table.headings)
        if not any(m and m[0] < meanings.BY_NAME and m[1] in ("demand", *STOCKS) for m in found):
            return False
    used = table.texts(column)
    shares = (_shared(used, customers, each) for each in customers.columns("id", IGNORE, DETAILS))
    return bool(better_key(table, customers, [column])) or any(n * 2 > len(used) for n in shares)


def _says_nothing_new(table: Table, tables: Sequence[Table]) -> bool:
    wanted = ["demand", SERIES] if table.role == "demand" else [*filter(table.has, _OF_STOCK)]
    return any(t.has(*wanted) for t in tables if not t.sheet.hidden and t.role != "production")


def _named_as_in(used: set[str], customers: Table) -> Table:
    """Sites may have a number and a name. Their id is the one that the other table uses."""
    if _shared(used, customers, customers.column("id")):
        return customers
    best = max(customers.columns(IGNORE), key=lambda c: _shared(used, customers, c), default=None)
    if best is None or _shared(used, customers, best) * 2 <= len(used):
        return customers
    return customers.guessing(best, "id")


def _shared(used: set[str], table: Table, column: int | None) -> int:
    names = Names(table.texts(column))
    return sum(names.find(text) is not None for text in used)


def _singulars(text: str) -> set[str]:
    return {form for word in words(text) for form in (word, word.removesuffix("s"))}

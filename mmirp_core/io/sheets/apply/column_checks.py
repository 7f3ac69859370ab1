"""What is wrong with the tables' columns, and what was guessed or ignored."""

from collections.abc import Sequence

from mmirp_core.io.answers import Advice, Note, Setting
from mmirp_core.io.labels import shortened
from mmirp_core.io.sheets.apply.observed import tank_columns
from mmirp_core.io.sheets.apply.today import level_dates
from mmirp_core.io.sheets.grid import Table, letter, text_of
from mmirp_core.io.sheets.layout import (
    DETAILS,
    FIELDS,
    FLOWS,
    IGNORE,
    IN_PARTS,
    INFO,
    MATRICES,
    NUMBERS,
    OF_CUSTOMERS,
    OF_ORDERS,
    OPENING_HOURS,
    ORDERS,
    ROOMS,
    SERIES,
    STOCKS,
    folded,
    is_nothing,
    title_of,
)
from mmirp_core.io.sheets.propose import evidence, fill_limits, meanings
from mmirp_core.io.sheets.propose.headings import holds_numbers, near_miss
from mmirp_core.io.sheets.propose.product_columns import MEASURES, OF_EACH, by_product, named
from mmirp_core.io.sheets.propose.stated import columns_called, name_of
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.io.sheets.values.units import wording
from mmirp_core.model.wording import listed, quoted

HELP_SHEET = "help"
_NEEDED = {
    "customers": ("id",),
    "demand": ("customer",),
    "stock": ("customer",),
    ORDERS: ("customer", "quantity", "due"),
    "products": ("id",),
    "vehicles": ("capacity",),
    "depots": ("id",),
    **dict.fromkeys(MATRICES, ("distance",)),
    "periods": ("label",),
    "settings": ("setting", "value"),
}
_STAND_INS = {
    "capacity": {"compartments", "compartment"},
    "distance": {"duration"},
    "due": {"period"},
}
_REPEATABLE = {IGNORE, *FLOWS, "quantity", "distance", *OPENING_HOURS, *IN_PARTS}
# Without these a plan is wrong, or far from the best, so none takes its default unasked.
_ESSENTIAL = (
    *("demand", "initial_stock", "storage", "safety_stock", "holding_cost"),
    *("capacity", "fixed_cost", "cost_per_distance"),
)


def guesses(tables: Sequence[Table]) -> list[str]:
    """Everything that a user should confirm. Our own layout gives none."""
    notes = []
    for table in tables:
        if table.role == IGNORE:
            if folded(table.sheet.name) != HELP_SHEET:
                hidden = "is hidden, and " * table.sheet.hidden
                notes.append(f"{table.place()} {hidden}was ignored.")
            continue
        read = [
            f"{quoted(heading)} as {title_of(field).lower()}"
            for heading, field in zip(table.headings, table.fields, strict=True)
            if field not in (IGNORE, SERIES, DETAILS, "distance")
            and folded(heading) not in (folded(field), folded(title_of(field)))
        ]
        if read:
            notes.append(f"{table.place()}: read {', '.join(read)}.")
        dated = level_dates(table)  # which has a note of its own
        details = [c for c in table.columns(DETAILS) if c != dated]
        if kept := [c for c in details if not folded(table.headings[c]).startswith(DETAILS)]:
            notes.append(f"{table.place()}: kept {_listed(table, kept)} as notes, not as rules.")
        if unread := [c for c in table.filled(IGNORE) if c not in (dated, *tank_columns(table))]:
            notes.append(f"{table.place()}: ignored {_with_values(table, unread)}.")
    return notes


def ignored_columns(tables: Sequence[Table]) -> list[str]:
    """But for those that the user has left out."""
    return [
        f"{table.place()}: nothing is read from {_listed(table, unread)}."
        for table in tables
        if table.role not in (IGNORE, *MATRICES)
        and (unread := sorted({*table.filled(IGNORE)} - {*table.chosen, level_dates(table)}))
    ]


def _listed(table: Table, columns: Sequence[int]) -> str:
    return ", ".join(quoted(table.headings[c] or letter(c)) for c in columns[:30])


def _with_values(table: Table, columns: Sequence[int]) -> str:
    """Such as: "Status" (Posted; Void)."""
    shown = []
    for column in columns[:30]:
        texts = [*dict.fromkeys(shortened(text_of(cell)) for cell in table.sample(column))]
        values = "; ".join(texts[:3]) + "; …" * (len(texts) > 3)
        shown.append(f"{_listed(table, [column])} ({values})")
    return ", ".join(shown)


def names_in(table: Table, column: int) -> str:
    """The first customers that have a value there, each with it."""
    rows = {row.at(table.key_column): row for row in table.rows if row.at(column) is not None}
    named = [
        f"{quoted(text_of(name))} ({shortened(row.text(column))})" for name, row in rows.items()
    ]
    return listed(named, 3)


def unread_hint(tables: Sequence[Table]) -> Note:
    """For a refusal: where the missing thing may be, and how to say so."""
    sheets = [t for t in tables if t.role == IGNORE and folded(t.sheet.name) != HELP_SHEET]
    columns = [_listed(t, t.filled(IGNORE, DETAILS)) for t in tables if t.role != IGNORE]
    hint, advice = "", {}
    if any(columns):
        hint += f". Columns not read: {', '.join(filter(None, columns))}"
        advice["To read a column"] = Setting("columns", "FIELD", "HEADING")
    if sheets:
        names = listed([quoted(table.sheet.name) for table in sheets], 30)
        hint += f". Sheets not read: {names}"
        advice["To read a sheet"] = Setting("sheets", "TABLE", "NAME")
    return Note(hint, advice)


def note_what_is_hidden(cells: Cells, table: Table, advice: Advice | None = None) -> None:
    """And merged numbers, which a reader may take otherwise than we do."""
    sheet, skipped = table.sheet, cells.answers.hidden == "skip"
    rows = sheet.hidden_rows if skipped else sheet.hidden_rows & {r.number for r in table.rows}
    columns = [c for c in sorted(sheet.hidden_columns) if c < len(table.fields)]
    columns = [c for c in columns if skipped or table.fields[c] != IGNORE]
    hidden = ["the whole sheet"] * sheet.hidden
    for noun, names in (("row", [*map(str, sorted(rows))]), ("column", [*map(letter, columns)])):
        if names:
            hidden.append(f"{noun}{'s' * (len(names) > 1)} {listed(names)}")
    if hidden:
        outcome = "left out" if skipped else "read all the same"
        text = f"{table.place()}: what is hidden or filtered was {outcome}: {'; '.join(hidden)}."
        cells.note(Note(text, None if skipped else advice))
    for column in sorted({column for _, column in sheet.merged}):
        if column < len(table.fields) and table.fields[column] in NUMBERS:
            cells.note(
                f"{table.place(None, column)}: a merged number was read for each of its rows."
            )


def ask_about_unread_numbers(cells: Cells, tables: Sequence[Table]) -> None:
    """An unread column of numbers may be a field that has none, or the rival of one that has."""
    read = {f for table in tables if table.role != "production" for f in table.fields}
    read |= {"demand"} if SERIES in read or "quantity" in read else set()
    read |= {"storage"} if "tanks" in read else set()
    levels = (cell for t in tables for c in t.columns("initial_stock") for cell in t.values(c))
    if "storage" in read and all(is_nothing(cell) or cell in (0, "0") for cell in levels):
        read.discard("initial_stock")
    for table in tables:
        if table.role not in (*OF_CUSTOMERS, "vehicles"):
            continue
        if table.role == "vehicles" and cells.answers.vehicles:
            continue
        missing = [
            field for field in _ESSENTIAL if field in FIELDS[table.role] and field not in read
        ]
        if evidence.may_be_money(table):
            column = table.fields.index("demand")
            problem = f"may be money, and not a quantity: {names_in(table, column)}"
            ask_what_it_is(cells, table, column, problem, ["demand"])
        for column in table.filled(IGNORE):
            if column in table.chosen or not _holds_quantities(table, column):
                continue
            if table.has("period") and table.has("demand") and evidence.is_vague(table, column):
                continue  # the values have shown which column is the quantity
            heading = table.headings[column]
            known = meanings.match(table.role, heading)
            if fields := _lacking(table, column):
                problem = "holds numbers that are not read, and may be a product's"
            elif known and known[1] != "closing_stock":  # which may be last night's
                fields = [known[1]] if _has_a_twin(table, column, known) else []
                problem = "is not read, though it says the same as another column"
            else:
                fields = [field for field in missing if meanings.could_be(heading, field)]
                labels = " or ".join(INFO[field].label.lower() for field in fields)
                problem = f"holds numbers that are not read, and no column gives {labels}"
                if depths := [u.name for u in wording(heading).units if u.measure == "length"]:
                    problem = problem.replace("numbers", f"numbers in {depths[0]}")
            if not fields and known and "initial_stock" in missing and "storage" in read:
                fields = ["initial_stock"] * (known[1] in ("initial_stock", *ROOMS))
                problem = "holds numbers that are not read, and no column gives opening stock"
            if "initial_stock" in {*fields} & {*missing}:
                problem += f". Every tank would open empty: {names_in(table, column)}"
            if "fill_limit" not in read and fill_limits.looks_like_a_limit(table, column):
                if not fields:
                    problem = f"is not read, and may be a fill limit: {names_in(table, column)}"
                fields.append("fill_limit")
            elif "fill_limit" not in read and fill_limits.looks_like_headroom(table, column):
                doubt = "may be the room to leave in each tank, which is a fill limit"
                problem = f"is not read, and {doubt}: {names_in(table, column)}"
                fields.append("fill_limit")
            if fields:
                ask_what_it_is(cells, table, column, problem, fields)


def ask_what_it_is(
    cells: Cells, table: Table, column: int, problem: str, fields: Sequence[str]
) -> None:
    heading = table.headings[column]
    alone = heading and sum(len(columns_called(t, heading)) for t in cells.tables) == 1
    name = heading if alone else name_of(table, column)
    ways = [*((field, INFO[field].label.lower()) for field in fields), (IGNORE, "to leave it out")]
    cells.ask("columns", problem, table.place(None, column), *ways, subject=name)


def _lacking(table: Table, column: int) -> list[str]:
    """Where headings name products: the fields that it may give, and that its product lacks."""
    groups, part = by_product(table), named(table.headings[column])
    if not groups or column in table.sheet.hidden_columns or not (part.product or len(groups) > 1):
        return []
    own = next((cs for p, cs in groups.items() if folded(p) == folded(part.product)), [])
    read = {table.fields[c]: wording(named(table.headings[c]).rest) for c in own}
    if match := part.match:
        twin = read.get(match[1]) == wording(part.rest)
        fields = [match[1]] if twin or match[1] not in read else []
    else:
        said = wording(part.rest)
        # Such as "Diesel extra use", which may be another product's.
        doubtful = "use" in said.ideas and bool(said.unknown)
        telling = part.product and (own or said.ideas & {"use", "stock", "reading", "size"})
        lacking = [f for f in OF_EACH if telling and (f not in read or doubtful)]
        fields = [field for field in lacking if meanings.could_be(part.rest, field)]
    return [field for field in fields if field in FIELDS[table.role]]


def _holds_quantities(table: Table, column: int) -> bool:
    texts = [text_of(cell) for cell in table.sample(column)]
    row_numbers = len(texts) > 2 and texts == [str(n + 1) for n in range(len(texts))]
    return holds_numbers(table, column) and not row_numbers


def _has_a_twin(table: Table, column: int, known: meanings.Match) -> bool:
    """Such as "Diesel stock" beside "Petrol stock", of which only the first was read."""
    said = wording(table.headings[column])
    read = [*table.columns(known[1]), *(table.columns("tanks") if known[1] == "storage" else ())]
    costs = known[1] in INFO and INFO[known[1]].unit.startswith("money")
    return (costs or known[1] in _ESSENTIAL) and any(
        meanings.match(table.role, table.headings[other]) == known
        and wording(table.headings[other]) == said
        and other not in table.chosen
        and column not in table.sheet.hidden_columns
        for other in read
    )


def check_columns(cells: Cells, table: Table, confirmed: bool) -> None:
    """`confirmed`: the user has seen which columns are ignored."""
    ordering = table.role == "customers" and table.has(*OF_ORDERS)
    for field in (*_NEEDED.get(table.role, ()), *_NEEDED[ORDERS][1:] * ordering):
        if not table.has(field, *_STAND_INS.get(field, ())):
            hint = unread_hint([table])
            problem = f"no column gives the {title_of(field).lower()}{hint}"
            cells.fault(table, table.header, None, problem, hint.advice)
    if several := len(groups := by_product(table)) > 1:
        _check_products(cells, table, groups)
    for field in dict.fromkeys(table.fields):
        if field not in _REPEATABLE and not (several and field in MEASURES):
            for column in table.columns(field)[1:]:
                why = ", and the headings name no products" * (field in (*STOCKS, "storage"))
                cells.fault(table, table.header, column, _second(field) + why)
    for column in () if confirmed else table.filled(IGNORE):
        if column not in table.chosen and (meant := near_miss(table, column)):
            problem = f"is unknown; if it is {quoted(meant)}, correct it, or else rename it"
            cells.fault(table, table.header, column, problem)


def _check_products(cells: Cells, table: Table, groups: dict[str, list[int]]) -> None:
    """A reserve or a cost that names no product is that of each."""
    names = ", ".join(quoted(product) for product in groups if product)
    cells.note(f"{table.place()}: the headings name the products {names}.")
    if SERIES in table.fields:
        cells.fault(table, table.header, table.column(SERIES), "does not say which product it is")
    for product, columns in groups.items():
        fields = [table.fields[column] for column in columns]
        for index, (column, field) in enumerate(zip(columns, fields, strict=True)):
            if field in fields[:index]:
                cells.fault(table, table.header, column, _second(field))
            elif not product and field in OF_EACH:
                cells.fault(table, table.header, column, "does not say which product it is")
            elif not product:
                cells.note(f"{table.place(None, column)} was read for each product.")


def _second(field: str) -> str:
    return f"is a second column for {title_of(field).lower()}"


def check_row_widths(cells: Cells, table: Table) -> None:
    width, delimiter = len(table.header.cells), table.sheet.delimiter
    for row in table.rows if delimiter else ():
        if any(row.cells[width:]):
            problem = (
                f"has more cells than the header; a cell with {quoted(delimiter)} needs quotes"
            )
            cells.fault(table, row, None, problem)

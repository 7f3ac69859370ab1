"""Which columns of a sheet of readings or tickets name the site and product, and hold the units."""

import re
from dataclasses import replace
from typing import NamedTuple

from mmirp_core.io.sheets.apply.observed import names_a_tank
from mmirp_core.io.sheets.clues import GOODS_OR_MONEY, NOT_READINGS, TICKETS
from mmirp_core.io.sheets.grid import Sheet, Table, text_of
from mmirp_core.io.sheets.layout import IGNORE, LEVEL, spaced, words
from mmirp_core.io.sheets.propose import meanings
from mmirp_core.io.sheets.propose.by_content import checked_by_values, refined_by_content
from mmirp_core.io.sheets.propose.evidence import has_currency
from mmirp_core.io.sheets.propose.headings import as_table, holds_numbers
from mmirp_core.io.sheets.propose.keys import plain_key
from mmirp_core.io.sheets.values.cells import Names
from mmirp_core.io.sheets.values.numerals import is_number
from mmirp_core.io.sheets.values.units import wording
from mmirp_core.model.instance import Instance
from mmirp_core.model.order import OF_THE_ORDER

_ONLY_AN_AMOUNT = {"quantity", "volume", "amount", "share", "now", "stock", "reading", "left"}


class Layout(NamedTuple):
    table: Table  # with the fields customer, product, initial_stock, storage and unit
    levels: dict[int, str | None]  # a column of readings, and the product in its heading
    doubtful: list[int]  # with no levels: the columns that might hold them


class _OtherNames(Names):
    """Finds a customer by a note of its own, such as its account number."""

    def __init__(self, owners: dict[str, str]) -> None:
        super().__init__(owners)
        self._owners = owners

    def find(self, text: str) -> str | None:
        return self._owners.get(plain_key(text))


def site_names(instance: Instance, sheet: Sheet) -> Names:
    """Their ids, unless the sheet has none of them, and calls the customers as a note does."""
    ids = Names(site.id for site in instance.sites)
    texts = {text_of(cell) for row in sheet.rows[:100] for cell in row.cells[:20]}
    if any(map(ids.find, texts)):
        return ids
    others, headings = [], Names(texts)
    for note in dict.fromkeys(note for each in instance.customers for note in each.details):
        pairs = {  # a site with two tanks has two serial numbers
            (plain_key(value), each.id.removesuffix(OF_THE_ORDER))
            for each in instance.customers
            for value in filter(None, each.details.get(note, "").split("; "))
        }
        numbered = any(is_number(value) for value, _ in pairs)  # then a level may look like one
        headed = headings.find(note) or any(map(_is_a_key, texts))
        if len(dict(pairs)) == len(pairs) and (headed or not numbered):
            others.append(_OtherNames(dict(pairs)))
    return max([ids, *others], key=lambda each: sum(bool(each.find(text)) for text in texts))


def _is_a_key(heading: str) -> bool:
    return wording(heading).ideas == {"code"} and not wording(heading).unknown


def naming_tanks(table: Table, instance: Instance) -> list[int]:
    """Under any heading, a column with the names of the sites' separate tanks."""
    accounts = (each for site in instance.customers for each in site.ledger.values())
    names = Names(t.name for each in accounts for t in each.tanks if not is_number(t.name))
    columns = [*table.columns(IGNORE), *table.columns("customer")]
    return [c for c in columns if any(map(names.find, table.texts(c)))][:1]


def layout_of(
    sheet: Sheet, sites: Names, products: Names, chosen: str | None, delivered: bool
) -> Layout | None:
    """None if it names no site. `chosen` is the heading of the readings, if the user has said."""
    table = as_table(sheet, "demand" if delivered else "stock")
    table = refined_by_content(checked_by_values(table) if delivered else table)
    columns = range(len(table.fields))
    named = _naming(table, sites, "customer")
    if named is None:
        return None
    kept = {"storage": "storage", "tanks": "storage", "unit": "unit", "period": "period"}
    fields = [kept.get(field, IGNORE) for field in table.fields]
    product = _naming(table, products, "product", but=named)
    numeric = [
        c for c in columns if holds_numbers(table, c) or table.fields[c] in (LEVEL, "demand")
    ]
    numeric = [c for c in numeric if c not in (named, product, table.column("period"))]
    if chosen and (stated := table.called(chosen)):
        levels = {stated[0]: product_in(table.headings[stated[0]], products)}
    elif delivered:
        levels = _quantities(table, numeric, products if product is None else Names(()))
    else:
        levels = _levels(table, numeric, products if product is None else Names(()))
    several = len(levels) > 1 or fields.count("storage") > 1  # then not of each product
    for column in (c for c in columns if fields[c] == "storage"):
        if names_a_tank(table.headings[column]) or several:
            fields[column] = IGNORE
    for column in levels:
        fields[column] = LEVEL
    fields[named] = "customer"
    if product is not None:
        fields[product] = "product"
    return Layout(replace(table, fields=tuple(fields)), levels, [] if levels else numeric)


def product_in(text: str, products: Names) -> str | None:
    """The product with the longest name that stands in the text."""
    said = f" {spaced(text)} "
    found = [each for each in products.ids if words(each) and f" {spaced(each)} " in said]
    return products.find(text) or max(found, key=len, default=None)


def _naming(table: Table, names: Names, field: str, but: int | None = None) -> int | None:
    """The column with the most known names. Numbers are names only under a heading for names."""

    def known(column: int) -> int:
        titled = table.fields[column] == field
        plain = column == 0 or meanings.field_of("stock", table.headings[column]) == field
        titled |= isinstance(names, _OtherNames) and _is_a_key(table.headings[column])
        if not (titled or (plain and field not in table.fields)) and holds_numbers(table, column):
            return 0
        return sum(bool(names.find(text_of(cell))) for cell in table.sample(column))

    others = [column for column in range(len(table.fields)) if column != but]
    best = max(others, key=lambda c: (known(c), table.fields[c] == field), default=None)
    if best is not None and known(best):
        return best
    return table.column(field) if table.column(field) != but else None


def _levels(table: Table, numeric: list[int], products: Names) -> dict[int, str | None]:
    """One column for each product that a heading names, or else one for all. None if in doubt."""
    rivals: dict[str | None, list[tuple[tuple[bool, ...], int]]] = {}
    for column in numeric:
        heading = table.headings[column]
        product = product_in(heading, products)
        rest = heading if product is None else _without(heading, product)
        said, named = wording(rest), meanings.field_of("stock", rest) == LEVEL
        bare = said.ideas <= _ONLY_AN_AMOUNT and not said.unknown and bool(said.ideas or product)
        if (named or bare) and not NOT_READINGS & set(words(rest)):
            relative = bool(said.ideas & {"share", "span", "length"})
            hidden = column in table.sheet.hidden_columns
            rank = hidden, "past" in said.ideas, not named, relative
            rivals.setdefault(product, []).append((rank, column))
    if len(rivals) > 1:
        rivals.pop(None, None)  # such as a total
    ranked = {product: sorted(each) for product, each in rivals.items()}
    if any(each[1:] and each[0][0] == each[1][0] for each in ranked.values()):
        return {}
    return {each[0][1]: product for product, each in ranked.items()}


def _quantities(table: Table, numeric: list[int], products: Names) -> dict[int, str | None]:
    """As `_levels`. Beside what was ordered or planned, it is what was delivered."""
    said = {c: wording(table.headings[c]).ideas for c in numeric}
    free = [
        c
        for c in numeric
        if not said[c] & {"money", "cost", "tariff", "code", "other", "stock", "tank", "size"}
        and not NOT_READINGS & set(words(table.headings[c]))
        and not has_currency(table, c)
        and not re.fullmatch(f"({TICKETS})\\w*", table.headings[c].casefold())
    ]
    if named := {c: p for c in free if (p := product_in(table.headings[c], products))}:
        return dict(named) if len({*named.values()}) == len(named) else {}
    likely = [c for c in free if "delivery" in said[c] or "actual" in words(table.headings[c])]
    # A heading with a unit is goods, where "Amount" may be money.
    likely = likely or [c for c in free if "amount" in said[c]]
    plain = [c for c in free if GOODS_OR_MONEY.isdisjoint(words(table.headings[c]))] or free
    likely = likely or [c for c in plain if table.fields[c] == "demand"] or plain
    return dict.fromkeys(likely) if len(likely) == 1 else {}


def _without(heading: str, product: str) -> str:
    plain = f" {' '.join(words(heading.replace('%', ' percent ')))} "
    return plain.replace(f" {spaced(product)} ", " ", 1).strip()

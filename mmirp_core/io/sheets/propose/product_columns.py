"""Headings that name a product and a measure: "Diesel tank", "Diesel level", "Use/day (Kero)"."""

import re
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from mmirp_core.io.sheets.grid import Table
from mmirp_core.io.sheets.layout import OF_CUSTOMERS, STOCKS, folded
from mmirp_core.io.sheets.propose import meanings
from mmirp_core.io.sheets.values import dates
from mmirp_core.io.sheets.values.units import BRACKETS, tokens, wording
from mmirp_core.io.sheets.vocabulary import GOODS, GRADES, QUALIFIERS

OF_EACH = ("demand", "initial_stock", "tanks")  # no two products share these
MEASURES = ("demand", *STOCKS)


class Named(NamedTuple):
    product: str  # empty if the heading names none
    rest: str

    @property
    def match(self) -> meanings.Match | None:
        """The measure. Beside a product, a bare "tank" is its size."""
        found = meanings.match("customers", self.rest)
        said = wording(self.rest)
        if not found and said.ideas == {"tank"} and not said.unknown:
            return meanings.BY_NAME, "tanks"
        if found and found[1] == "storage":
            return found[0], "tanks"
        return found if found and found[1] in MEASURES else None


@lru_cache(4096)
def named(heading: str) -> Named:
    """The product is the first run of words that say nothing of the measure."""
    heading = heading[:200]
    bracketed = {at for match in BRACKETS.finditer(heading) for at in range(*match.span())}
    found = re.finditer(r"[^\W_]+", heading)
    kinds = groupby(found, lambda word: (_is_name(word[0]), word.start() in bracketed))
    runs = [(inside, list(run)) for (is_name, inside), run in kinds if is_name]
    if not runs:
        return Named("", heading)
    run = min(runs, key=lambda each: each[0])[1]
    start, end = run[0].start(), run[-1].end()
    if not wording(heading[:start] + heading[end:]).ideas - {"amount", "share"}:  # Dieseltank
        cuts = range(run[-1].start() + 3, end - 3)
        end = next((cut for cut in cuts if not _is_name(heading[cut:end])), end)
    if (before := re.search(r"([^\W_]+)[ _-]$", heading[:start])) and folded(before[1]) in GRADES:
        start = before.start()
    product = heading[start:end].replace("_", " ")
    counts = re.fullmatch(r"\w|\d(st|nd|rd|th)", product) or dates.is_period_heading(product)
    if counts and not re.fullmatch(r"[89]\d", product):  # "Tank 2" or "Stock Mon", not "95 tank"
        return Named("", heading)
    return Named(product, f"{heading[:start]} {heading[end:]}".strip())


def _is_name(word: str) -> bool:
    parts = {form for part in tokens(word) for form in (part, part.removesuffix("s"))}
    if folded(word) in QUALIFIERS:
        return False
    return bool(wording(word).unknown or parts & GOODS) or word in ("A", "D", "100")


def by_product(table: Table) -> dict[str, list[int]]:
    """Each product's columns, and under "" those that name none. Empty for any other layout."""
    columns = [c for c, field in enumerate(table.fields) if field in MEASURES]
    fields = [table.fields[column] for column in columns]
    if table.role not in OF_CUSTOMERS or "product" in table.fields or {*fields} <= {"demand"}:
        return {}
    spellings: dict[str, str] = {}
    groups: dict[str, list[int]] = {}
    for column in columns:
        product = named(table.headings[column]).product
        groups.setdefault(spellings.setdefault(folded(product), product), []).append(column)
    products = [product for product in groups if product]
    if len(products) > 1 and len({*fields}) < len(fields):
        return groups
    alone = len(products) == 1 and len(groups[products[0]]) > 1 and len({*fields}) == len(fields)
    return {products[0]: columns} if alone else {}


def with_own_tanks(table: Table) -> Table:
    """Where each product has a column chosen as storage, that is its tank."""
    own = [c for c in table.columns("storage") if named(table.headings[c]).product]
    changed = table.with_fields(dict.fromkeys(own, "tanks"))
    return changed if own and len(by_product(changed)) > 1 else table


def measure_of(table: Table, column: int) -> str:
    """Its heading without the product, which may look like a unit: "Tank (Kero)"."""
    heading = table.headings[column]
    return (
        named(heading).rest if table.fields[column] in MEASURES and by_product(table) else heading
    )

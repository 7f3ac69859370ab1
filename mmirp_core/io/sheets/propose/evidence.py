"""Guesses that a dated table's values overrule, such as money or a level taken for demand."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, islice, pairwise
from statistics import fmean, median, pstdev

from mmirp_core.io.sheets import clues
from mmirp_core.io.sheets.grid import ROWS_SAMPLED, Table, text_of
from mmirp_core.io.sheets.layout import IGNORE, OF_CUSTOMERS, ROOMS, SERIES, says, words
from mmirp_core.io.sheets.propose import meanings
from mmirp_core.io.sheets.propose.headings import holds_numbers
from mmirp_core.io.sheets.values import dates, numerals, units
from mmirp_core.io.sheets.values.gauges import gauge_share
from mmirp_core.io.sheets.values.units import wording

_MOST_COLUMNS = 12  # of numbers, to compare with each other
_MOST_TAX, _DENSE = 1.3, 0.9
_SMALLEST_DROP, _SHORTEST_WAIT = 0.1, 3  # of a tank, and in days, as far as is usual
_BARE = {"amount", "volume", "quantity", "money"}  # which says no more than "Gallons" or "Value"


def with_true_quantities(table: Table) -> Table:
    return _with_levels(_without_money(_as_delivered(_dated(table))))


def numbers_in(table: Table, column: int) -> list[float]:
    """Of rows from all over the table, the same for each column. 0 where there is none."""
    cells = [units.split(row.at(column))[0] for row in table.spread(ROWS_SAMPLED)]
    marks = numerals.shown_marks(cells)
    found = (numerals.possible_numbers(gauge_share(cell) or cell) for cell in cells)
    return [each.get(min(marks, default=""), max(each.values(), default=0)) for each in found]


def may_be_money(table: Table) -> bool:
    """Whether its demand still looks like money, though no column is clearly the quantity."""
    if (column := _guessed_quantity(table)) is None:
        return False
    priced = any(_is_priced(table, other) for other in open_numbers(table))
    beside = _in_proportion(table, column) or (priced and _has_cents(table, column))
    return has_currency(table, column) or (is_vague(table, column) and bool(beside))


def are_rare_and_large(table: Table, tables: Sequence[Table]) -> bool:
    """Sales come most days, or for everyone at once. A drop comes seldom, and fills a tank."""
    rooms = [(t, c) for t in tables if t.role in OF_CUSTOMERS for c in t.columns(*ROOMS)]
    sizes = [size for each in rooms[:1] for size in numbers_in(*each) if size > 0]
    column, period = table.column("demand"), table.column("period")
    if column is None or period is None or not sizes:
        return False
    amounts = [amount for amount in numbers_in(table, column) if amount > 0]
    if not amounts or not _SMALLEST_DROP <= median(amounts) / median(sizes) <= 2:
        return False
    found = {cell: dates.possible_dates(cell) for cell in set(table.values(period))}
    if len(table.rows) > _DENSE * len(found) * len(set(table.values(table.key_column))) > 10_000:
        return False  # the quick way, for a long table with a row for everyone on every date
    orders = dates.fitting_orders(found.values())
    visits = defaultdict(set)
    for row in table.rows if orders else ():
        if each := found.get(row.at(period)):
            visits[row.at(table.key_column)].add(each[orders[0]].toordinal())
    waits = [b - a for days in visits.values() for a, b in pairwise(sorted(days))]
    days = set[int]().union(*visits.values())
    dense = sum(map(len, visits.values())) > _DENSE * len(visits) * len(days)
    regular = dense and len({*waits}) == 1
    monthly = all(28 <= wait <= 31 for wait in waits) and len(days) < len(waits)
    return bool(waits) and median(waits) >= _SHORTEST_WAIT and not (regular or monthly)


def open_columns(table: Table) -> list[int]:
    """Those that a guess may still give a meaning."""
    return sorted({*table.filled(IGNORE)} - table.chosen - table.sheet.hidden_columns)


def open_numbers(table: Table) -> list[int]:
    """But for those of tickets, postcodes and the like."""
    ideas = {column: wording(table.headings[column]).ideas for column in open_columns(table)}
    named = (c for c in ideas if ideas[c] & {"amount", "money"} or not ideas[c] & {"code", "other"})
    return [column for column in named if holds_numbers(table, column)][:_MOST_COLUMNS]


def _dated(table: Table) -> Table:
    """Where a customer's rows differ by a date, that is their period, under any heading."""
    if table.role != "demand" or table.has("period", SERIES, *ROOMS):
        return table
    pairs = {(row.at(table.key_column), row.at(table.column("product"))) for row in table.rows}
    for column in open_columns(table) if len(pairs) < len(table.rows) else ():
        cells = table.sample(column)
        if len({*cells}) > 1 and all(dates.is_date(c) or _is_compact_date(c) for c in cells):
            return table.guessing(column, "period")
    return table


def _is_compact_date(cell: object) -> bool:
    return len(text_of(cell)) == len("20270112") and bool(dates.possible_dates(cell))


def _as_delivered(table: Table) -> Table:
    """A ticket may also say what was ordered and when it was invoiced, but what came counts."""
    said = {word for text in (table.sheet.title, *table.headings) for word in words(text)}
    if not (table.has("period") and len(table.columns("demand")) == 1) or said & clues.DUE:
        return table
    for column in open_columns(table):
        if clues.FULFILLED.isdisjoint(words(table.headings[column])):
            continue
        field = "period" if all(map(dates.is_date, table.sample(column))) else "demand"
        rival = table.headings[table.fields.index(field)]
        amounts = [1.0] if field == "period" else numbers_in(table, column)
        if says(rival, clues.NOT_THE_DROP) and median(amounts) > 0:
            table = table.guessing(column, field)
    return table


def _with_levels(table: Table) -> Table:
    """Amounts that fall from one day to the next until they leap up are what a tank holds."""
    if not table.has("period") or table.has("initial_stock", SERIES):
        return table
    columns = table.columns("demand") or open_numbers(table)
    if len(columns) != 1 or columns[0] in table.chosen:
        return table
    title = wording(table.sheet.title).ideas
    if title & {"use", "delivery", "order"} or wording(table.headings[columns[0]]).ideas - _BARE:
        return table
    series, names = defaultdict(list), {*islice(table.values(table.key_column), 20)}
    for row in islice((r for r in table.rows if r.at(table.key_column) in names), 2_000):
        days = dates.possible_dates(row.at(table.column("period")))
        numbers = numerals.possible_numbers(units.split(row.at(columns[0]))[0])
        if days and numbers:
            tank = row.at(table.key_column), row.at(table.column("product"))
            series[tank].append((days, max(numbers.values())))
    for order in dates.fitting_orders(days for own in series.values() for days, _ in own):
        ordered = (sorted(own, key=lambda each: each[0][order]) for own in series.values())
        steps = [b[1] - a[1] for own in ordered for a, b in pairwise(own)]
        falls = [-step for step in steps if step < 0]
        falling = len(falls) >= max(0.8 * sum(map(bool, steps)), 10)
        if falling and (title & {"stock", "reading"} or max(steps) > 3 * median(falls)):
            return table.guessing(columns[0], "initial_stock")
    return table


def _guessed_quantity(table: Table) -> int | None:
    columns = table.columns("demand")
    guessed = table.has("period") and len(columns) == 1 and columns[0] not in table.chosen
    return columns[0] if guessed and not _has_unit(table, columns[0]) else None


def _without_money(table: Table) -> Table:
    """A column that is another times a price is money, and the other is the quantity."""
    guess = _guessed_quantity(table)
    if not table.has("period") or table.has(SERIES) or (guess is None and table.has("demand")):
        return table
    if (quantity := _priced_quantity(table, guess)) is not None:
        return table.guessing(quantity, "demand")
    if guess is None or not (is_vague(table, guess) or has_currency(table, guess)):
        return table
    for column in _in_proportion(table, guess):
        heading = table.headings[column]
        named = meanings.field_of("demand", heading) == "demand"
        named &= not is_vague(table, column) and "weight" not in wording(heading).ideas
        if named or (_has_cents(table, guess) and not _has_cents(table, column)):
            return table.guessing(column, "demand")
    return table


def _priced_quantity(table: Table, guess: int | None) -> int | None:
    """The price may be in cents or for 100 litres, and the money may include a tax."""
    columns = [*([] if guess is None else [guess]), *open_numbers(table)]
    numbers, found = {column: numbers_in(table, column) for column in columns}, []
    for money in (column for column in columns if not _has_unit(table, column)):
        for pair in combinations([column for column in columns if column != money], 2):
            worth = [a * b for a, b in zip(numbers[pair[0]], numbers[pair[1]], strict=True)]
            if not (ratio := _steady_ratio(numbers[money], worth, 0.01)):
                continue
            tax = 10 ** (math.log10(ratio * 1.01) % 1)
            quantity, price = sorted(
                pair,
                key=lambda c: (_is_priced(table, c), -_spread(numbers[c]), -median(numbers[c])),
            )
            # Cases times their size are no money.
            paid = _is_priced(table, price) or any(number % 1 for number in numbers[price])
            involved = guess in (None, money, *pair) and not _is_priced(table, quantity)
            if tax <= _MOST_TAX and paid and involved:
                found.append((not _has_unit(table, quantity), tax, quantity))
    return min(found)[2] if found else None


def _in_proportion(table: Table, column: int) -> list[int]:
    """Unread columns that rise and fall with it, as litres do with their cost."""
    own = numbers_in(table, column)
    return [
        other
        for other in open_numbers(table)
        if not _is_priced(table, other)
        and (_spread(own) > 0.2 or _has_unit(table, other))
        and _steady_ratio(own, numbers_in(table, other), 0.3 if _has_unit(table, other) else 0.15)
    ]


def _steady_ratio(these: list[float], those: list[float], within: float) -> float | None:
    """If it holds in most rows."""
    ratios = [a / b for a, b in zip(these, those, strict=True) if a * b > 0]
    usual = median(ratios) if len(ratios) > 1 else math.inf
    steady = sum(abs(ratio / usual - 1) <= within for ratio in ratios)
    return usual if steady and steady >= 0.75 * len(ratios) else None


def _spread(numbers: list[float]) -> float:
    filled = [abs(number) for number in numbers if number and math.isfinite(number)] or [1]
    return pstdev(filled) / fmean(filled)


def _has_unit(table: Table, column: int) -> bool:
    texts = table.headings[column], *(units.split(cell)[1] for cell in table.sample(column)[:3])
    return any("amount" in wording(text).ideas for text in texts) and not _is_priced(table, column)


def _is_priced(table: Table, column: int) -> bool:
    said = wording(table.headings[column])
    per_unit = any(unit.measure not in units.NOT_AMOUNTS for unit in said.per)
    return per_unit or bool(said.ideas & {"money", "tariff", "cost"})


def is_vague(table: Table, column: int) -> bool:
    return not clues.GOODS_OR_MONEY.isdisjoint(words(table.headings[column]))


def has_currency(table: Table, column: int) -> bool:
    texts = (f"{text_of(cell)} {units.split(cell)[1]}" for cell in table.sample(column))
    return any(re.search(numerals.CURRENCIES, text) for text in texts)


def _has_cents(table: Table, column: int) -> bool:
    texts = map(text_of, table.sample(column))
    return has_currency(table, column) or any(re.search(r"[.,]\d\d$", text) for text in texts)

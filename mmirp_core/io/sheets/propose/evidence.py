"""Guesses that the values overrule: money taken for a quantity, a fill limit taken for a level."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, islice, pairwise
from statistics import fmean, median, pstdev

from mmirp_core.io.sheets import vocabulary
from mmirp_core.io.sheets.grid import ROWS_SAMPLED, Table, text_of
from mmirp_core.io.sheets.layout import IGNORE, OF_CUSTOMERS, ROOMS, SERIES, is_nothing, says, words
from mmirp_core.io.sheets.propose import meanings
from mmirp_core.io.sheets.propose.headings import holds_numbers
from mmirp_core.io.sheets.values import dates, numerals, units
from mmirp_core.io.sheets.values.gauges import gauge_share
from mmirp_core.io.sheets.values.units import wording

_MOST_COLUMNS = 12  # of numbers, to compare with each other
_MOST_TAX, _DENSE = 1.3, 0.9
_SMALLEST_DROP, _SHORTEST_WAIT = 0.1, 3  # of a tank, and in days, as far as is usual
_LOWEST_LIMIT = 0.7  # of a tank, as far as is usual
MOST_HEADROOM = 0.3  # of a tank: so small a fill limit is the room to be left
_BARE = {"amount", "volume", "quantity", "money"}  # which says no more than "Gallons" or "Value"
_OF_A_LIMIT = {"max", "full", "share", "stock", "tank", "size", "volume", "quantity", "amount"}


def checked_by_values(table: Table) -> Table:
    if table.role not in OF_CUSTOMERS:
        return table
    table = _with_levels(_without_money(_as_delivered(_dated(table))))
    return _with_gauge(_with_fill_limit(table))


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
    priced = any(_is_priced(table, other) for other in _unread_numbers(table))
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


def looks_like_a_limit(table: Table, column: int) -> bool:
    """A few figures, each most of its tank: 80%, 0.85, or 400 beside a size of 500."""
    if wording(table.headings[column]).ideas - _OF_A_LIMIT:
        return False
    shares = _shares(table, column)
    return (
        len(shares) > 1 and _are_alike(shares) and _LOWEST_LIMIT <= min(shares) < 1 >= max(shares)
    )


def looks_like_headroom(table: Table, column: int) -> bool:
    """A fill limit given as the room to be left, such as 20% of each tank."""
    heading, shares = table.headings[column], _shares(table, column)
    if not shares or not 0 < min(shares) <= max(shares) <= MOST_HEADROOM:
        return False
    if says(heading, vocabulary.HEADROOM):
        return not _is_room_now(table, column, shares) or (len(shares) > 1 and _are_alike(shares))
    ideas = wording(heading).ideas
    in_percent = "share" in ideas or units.split(table.sample(column)[0])[1] == "%"
    plain = ideas <= {*_OF_A_LIMIT, "left"} and not says(heading, vocabulary.RATES)
    return in_percent and plain and len(shares) > 1 and _are_alike(shares)


def _are_alike(shares: Sequence[float]) -> bool:
    percents = {round(100 * share) for share in shares}
    rounded = all(percent % 5 == 0 for percent in percents)
    return len(percents) <= (3 if rounded else min(3, len(shares) / 2))


def _is_room_now(table: Table, column: int, shares: Sequence[float]) -> bool:
    """Ullage is also what the level leaves today. With no level, nothing shows that it is not."""
    levels = [_shares(table, c) for c in table.columns("initial_stock") if c != column]
    pairs = zip(shares, levels[0] if levels else (), strict=False)
    return all(abs(room + level - 1) < 0.02 for room, level in pairs)


def limit_shares(limits: Sequence[float], sizes: Sequence[float], said: str) -> list[float]:
    """Limits as shares of their tanks. `said` has their heading and their cells' units."""
    ideas = wording(said).ideas
    fit = all(size / 2 <= limit <= size for limit, size in zip(limits, sizes, strict=True))
    if "share" not in ideas and (fit or "amount" in ideas or max(limits, default=0) > 100):
        return [limit / size if size else 0 for limit, size in zip(limits, sizes, strict=True)]
    return [limit / 100 if limit > 1 else limit for limit in limits]


def _shares(table: Table, column: int) -> list[float]:
    if not (rooms := table.columns(*ROOMS)):
        return []
    sizes = map(max, zip(*(numbers_in(table, room) for room in rooms), strict=True))
    pairs = [pair for pair in zip(numbers_in(table, column), sizes, strict=True) if all(pair)]
    beside = {units.split(cell)[1] for cell in table.sample(column)}
    said = " ".join([table.headings[column], *beside])
    return limit_shares([limit for limit, _ in pairs], [size for _, size in pairs], said)


def _unread(table: Table) -> list[int]:
    return sorted({*table.filled(IGNORE)} - table.chosen - table.sheet.hidden_columns)


def _unread_numbers(table: Table) -> list[int]:
    """But for those of tickets, postcodes and the like."""
    ideas = {column: wording(table.headings[column]).ideas for column in _unread(table)}
    named = (c for c in ideas if ideas[c] & {"amount", "money"} or not ideas[c] & {"code", "other"})
    return [column for column in named if holds_numbers(table, column)][:_MOST_COLUMNS]


def _dated(table: Table) -> Table:
    """Where a customer's rows differ by a date, that is their period, under any heading."""
    if table.role != "demand" or table.has("period", SERIES, *ROOMS):
        return table
    pairs = {(row.at(table.key_column), row.at(table.column("product"))) for row in table.rows}
    for column in _unread(table) if len(pairs) < len(table.rows) else ():
        cells = table.sample(column)
        if len({*cells}) > 1 and all(dates.is_date(c) or _is_compact_date(c) for c in cells):
            return table.guessing(column, "period")
    return table


def _is_compact_date(cell: object) -> bool:
    return len(text_of(cell)) == len("20270112") and bool(dates.possible_dates(cell))


def _as_delivered(table: Table) -> Table:
    """A ticket may also say what was ordered and when it was invoiced, but what came counts."""
    said = {word for text in (table.sheet.title, *table.headings) for word in words(text)}
    if not (table.has("period") and len(table.columns("demand")) == 1) or said & vocabulary.DUE:
        return table
    for column in _unread(table):
        if vocabulary.FULFILLED.isdisjoint(words(table.headings[column])):
            continue
        field = "period" if all(map(dates.is_date, table.sample(column))) else "demand"
        rival = table.headings[table.fields.index(field)]
        amounts = [1.0] if field == "period" else numbers_in(table, column)
        if says(rival, vocabulary.NOT_THE_DROP) and median(amounts) > 0:
            table = table.guessing(column, field)
    return table


def _with_levels(table: Table) -> Table:
    """Amounts that fall from one day to the next until they leap up are what a tank holds."""
    if not table.has("period") or table.has("initial_stock", SERIES):
        return table
    columns = table.columns("demand") or _unread_numbers(table)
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
    columns = [*([] if guess is None else [guess]), *_unread_numbers(table)]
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
        for other in _unread_numbers(table)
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
    return not vocabulary.GOODS_OR_MONEY.isdisjoint(words(table.headings[column]))


def has_currency(table: Table, column: int) -> bool:
    texts = (f"{text_of(cell)} {units.split(cell)[1]}" for cell in table.sample(column))
    return any(re.search(numerals.CURRENCIES, text) for text in texts)


def _has_cents(table: Table, column: int) -> bool:
    texts = map(text_of, table.sample(column))
    return has_currency(table, column) or any(re.search(r"[.,]\d\d$", text) for text in texts)


def _says_limit(heading: str) -> bool:
    """A "Credit limit" is none, and a bare "Max" may be that of anything."""
    said, limit = wording(heading), re.compile(vocabulary.LIMITS)
    named = "max" in said.ideas or limit.search(" ".join(units.tokens(heading)))
    of_tanks = said.ideas - {"max", "amount", "quantity"} or said.unknown
    plain = "full" in said.ideas or all(map(limit.search, said.unknown))
    return bool(named and of_tanks and plain) and said.ideas <= _OF_A_LIMIT


def _with_fill_limit(table: Table) -> Table:
    """A "Safe fill" is the tank's size, unless a larger size stands beside it."""
    if table.has("fill_limit") or len(rooms := table.columns("storage")) > 1:
        return table
    for column in _unread_numbers(table):
        field = meanings.field_of(table.role, table.headings[column])
        if field == "storage" and rooms and _says_limit(table.headings[rooms[0]]):
            other = table.guessing(column, field)
            if (shares := _shares(other, rooms[0])) and 0.5 < min(shares) < 1 >= max(shares):
                return other.guessing(rooms[0], "fill_limit")
        if field == "initial_stock" and (level := table.column(field)) is not None:
            limit = "full" in wording(table.headings[level]).ideas
            if limit and looks_like_a_limit(table, level) and not looks_like_a_limit(table, column):
                table = table.guessing(column, field)
    for column, heading in enumerate(table.headings):
        guessed = column not in {*table.chosen, *table.sheet.hidden_columns}
        if guessed and says(heading, vocabulary.HEADROOM) and looks_like_headroom(table, column):
            shares = _shares(table, column)
            sure = _are_alike(shares) and not _is_room_now(table, column, shares)
            sure &= bool(wording(heading).units or units.split(table.sample(column)[0])[1])
            field = "fill_limit" if sure else IGNORE  # which is asked about
            return table.with_fields({column: field})
    for column in (*_unread(table), *table.columns("initial_stock")):
        shares = _shares(table, column) if _says_limit(table.headings[column]) else []
        fitting = [share for share in shares if 0.5 <= share <= 1]
        if min(fitting, default=1) < 1 and len(fitting) * 2 >= len(shares):
            return table.guessing(column, "fill_limit")
    return table


def _with_gauge(table: Table) -> Table:
    """Nothing but a level reads 1/4, 1/2 and Full."""
    for column in _unread(table) if table.has(*ROOMS) and not table.has("initial_stock") else ():
        shares = {gauge_share(cell) for cell in table.sample(column) if not is_nothing(cell)}
        plain = not wording(table.headings[column]).ideas & {"min", "max", "order", "code", "other"}
        if plain and None not in shares and len(shares) > 1 and shares - {0, 1}:
            return table.guessing(column, "initial_stock")
    return table

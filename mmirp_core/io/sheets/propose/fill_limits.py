"""Columns that hold a share of each tank: a fill limit, the room to leave, or a gauge's level."""

import re
from collections.abc import Sequence

from mmirp_core.io.sheets import clues
from mmirp_core.io.sheets.grid import Table
from mmirp_core.io.sheets.layout import IGNORE, ROOMS, is_nothing, says
from mmirp_core.io.sheets.propose import meanings
from mmirp_core.io.sheets.propose.evidence import numbers_in, open_columns, open_numbers
from mmirp_core.io.sheets.values import units
from mmirp_core.io.sheets.values.gauges import gauge_share
from mmirp_core.io.sheets.values.units import wording

_LOWEST_LIMIT = 0.7  # of a tank, as far as is usual
MOST_HEADROOM = 0.3  # of a tank: so small a fill limit is the room to be left
_OF_A_LIMIT = {"max", "full", "share", "stock", "tank", "size", "volume", "quantity", "amount"}


def with_fill_limit(table: Table) -> Table:
    """A "Safe fill" is the tank's size, unless a larger size stands beside it."""
    if table.has("fill_limit") or len(rooms := table.columns("storage")) > 1:
        return table
    for column in open_numbers(table):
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
        if guessed and says(heading, clues.HEADROOM) and looks_like_headroom(table, column):
            shares = _shares(table, column)
            sure = _are_alike(shares) and not _is_room_now(table, column, shares)
            sure &= bool(wording(heading).units or units.split(table.sample(column)[0])[1])
            field = "fill_limit" if sure else IGNORE  # which is asked about
            return table.with_fields({column: field})
    for column in (*open_columns(table), *table.columns("initial_stock")):
        shares = _shares(table, column) if _says_limit(table.headings[column]) else []
        fitting = [share for share in shares if 0.5 <= share <= 1]
        if min(fitting, default=1) < 1 and len(fitting) * 2 >= len(shares):
            return table.guessing(column, "fill_limit")
    return table


def with_gauge(table: Table) -> Table:
    """Nothing but a level reads 1/4, 1/2 and Full."""
    for column in (
        open_columns(table) if table.has(*ROOMS) and not table.has("initial_stock") else ()
    ):
        shares = {gauge_share(cell) for cell in table.sample(column) if not is_nothing(cell)}
        plain = not wording(table.headings[column]).ideas & {"min", "max", "order", "code", "other"}
        if plain and None not in shares and len(shares) > 1 and shares - {0, 1}:
            return table.guessing(column, "initial_stock")
    return table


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
    if says(heading, clues.HEADROOM):
        return not _is_room_now(table, column, shares) or (len(shares) > 1 and _are_alike(shares))
    ideas = wording(heading).ideas
    in_percent = "share" in ideas or units.split(table.sample(column)[0])[1] == "%"
    plain = ideas <= {*_OF_A_LIMIT, "left"} and not says(heading, clues.RATES)
    return in_percent and plain and len(shares) > 1 and _are_alike(shares)


def limit_shares(limits: Sequence[float], sizes: Sequence[float], said: str) -> list[float]:
    """Limits as shares of their tanks. `said` has their heading and their cells' units."""
    ideas = wording(said).ideas
    fit = all(size / 2 <= limit <= size for limit, size in zip(limits, sizes, strict=True))
    if "share" not in ideas and (fit or "amount" in ideas or max(limits, default=0) > 100):
        return [limit / size if size else 0 for limit, size in zip(limits, sizes, strict=True)]
    return [limit / 100 if limit > 1 else limit for limit in limits]


def _says_limit(heading: str) -> bool:
    """A "Credit limit" is none, and a bare "Max" may be that of anything."""
    said, limit = wording(heading), re.compile(clues.LIMITS)
    named = "max" in said.ideas or limit.search(" ".join(units.tokens(heading)))
    of_tanks = said.ideas - {"max", "amount", "quantity"} or said.unknown
    plain = "full" in said.ideas or all(map(limit.search, said.unknown))
    return bool(named and of_tanks and plain) and said.ideas <= _OF_A_LIMIT


def _are_alike(shares: Sequence[float]) -> bool:
    percents = {round(100 * share) for share in shares}
    rounded = all(percent % 5 == 0 for percent in percents)
    return len(percents) <= (3 if rounded else min(3, len(shares) / 2))


def _is_room_now(table: Table, column: int, shares: Sequence[float]) -> bool:
    """Ullage is also what the level leaves today. With no level, nothing shows that it is not."""
    levels = [_shares(table, c) for c in table.columns("initial_stock") if c != column]
    pairs = zip(shares, levels[0] if levels else (), strict=False)
    return all(abs(room + level - 1) < 0.02 for room, level in pairs)


def _shares(table: Table, column: int) -> list[float]:
    if not (rooms := table.columns(*ROOMS)):
        return []
    sizes = map(max, zip(*(numbers_in(table, room) for room in rooms), strict=True))
    pairs = [pair for pair in zip(numbers_in(table, column), sizes, strict=True) if all(pair)]
    beside = {units.split(cell)[1] for cell in table.sample(column)}
    said = " ".join([table.headings[column], *beside])
    return limit_shares([limit for limit, _ in pairs], [size for _, size in pairs], said)

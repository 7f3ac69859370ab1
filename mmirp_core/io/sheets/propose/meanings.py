"""What one heading means, by its words."""

import re
from functools import cache, lru_cache

from mmirp_core.io.sheets import clues, vocabulary
from mmirp_core.io.sheets.layout import (
    DETAILS,
    FIELDS,
    FLOWS,
    INFO,
    NUMBERS,
    OF_ORDERS,
    ORDERS,
    ROOMS,
    folded,
    is_detail,
    spaced,
)
from mmirp_core.io.sheets.values.units import (
    BRACKETS,
    DAY,
    HOUR,
    NOT_AMOUNTS,
    UNITS,
    tokens,
    wording,
)
from mmirp_core.io.sheets.vocabulary import FILLERS, ORDER_RULE, RULES

Match = tuple[int, str]  # a rank, of which the lower is surer, and a field

BY_NAME, _AMID_FILLERS = 50, 100  # ranks; 0 is our own heading, and from 1 come the rules
_ALONE = ("driver", "break", "pause")
_NO_QUANTITY = {"other", "speed", "time", "service", "distance", "closed", "co2", "trip", "shift"}
_NO_QUANTITY |= {"reload", "compartment"}


@lru_cache(8192)
def match(role: str, heading: str) -> Match | None:
    if role == "customers" and is_detail(heading):
        return 0, DETAILS
    named = _names(role).get(folded(heading))
    if named and named[1] in ROOMS and "%" in heading:  # "Tank %" is not "Tank"
        named = None
    if named and named[0] == 0:
        return named
    ruled = _by_rule(role, heading)
    if named and not (ruled and ruled[1] == named[1]):
        return BY_NAME + named[0], named[1]
    return ruled or _amid_fillers(role, heading) or _either(role, heading)


def field_of(role: str, heading: str) -> str:
    """Empty if the heading is not understood."""
    return (match(role, heading) or (0, ""))[1]


@cache
def all_names() -> set[str]:
    return {name for role in FIELDS for name in _names(role)}


def could_be(heading: str, field: str) -> bool:
    """Whether a column of numbers under a heading that was not understood may hold the field."""
    said = wording(heading)
    ideas, priced = said.ideas, bool(said.ideas & {"cost", "money", "tariff", "mileage"})
    if field == "holding_cost":
        return "hold" in ideas or ("cost" in ideas and bool(ideas & {"stock", "tank"}))
    if INFO[field].unit.startswith("money"):
        return priced or (not ideas and (bool(said.unknown) or not heading))
    if field == "safety_stock":
        low = "min" in ideas and not ideas & {"order", "delivery", "cost", *_NO_QUANTITY}
        return low or bool(re.match(clues.REORDER_LEVEL, spaced(heading)))
    empty = heading and not ideas and not said.unknown
    if empty or ideas == {"total"} or ("stock" not in ideas and ideas & {"cost", "money"}):
        return False
    telling = ideas & {"stock", "use", "size", "amount", "reading", "volume", "quantity"}
    return bool(telling) or not ideas & {"code", *_NO_QUANTITY}


@cache
def _names(role: str) -> dict[str, Match]:
    ranked = [
        (rank, field, name)
        for field in FIELDS[role]
        if role == ORDERS or field not in OF_ORDERS  # elsewhere they go only with a day that is due
        for rank, name in enumerate(vocabulary.names(role, field))
    ]
    return {name: (rank, field) for rank, field, name in sorted(ranked, reverse=True)}


def _by_rule(role: str, heading: str) -> Match | None:
    said = wording(heading)
    # A remark in brackets is passed over, unless it is such as "(30 days)".
    counted = any(word.isdecimal() for word in said.unknown) and said.ideas & {"span", "rate"}
    if counted or (said.unknown and wording(BRACKETS.sub(" ", heading)).unknown):
        return None
    rules = [(1, field, RULES[field]) for field in FIELDS[role] if field in RULES]
    rules += [(20, role, ORDER_RULE)] if role in FLOWS else []
    found = [
        (rank, field)
        for first, field, (choices, optional) in rules
        for rank, needed in enumerate(choices.split(", "), first)
        if {*needed.split()} <= said.ideas <= {*needed.split(), *optional.split()}
        and not _ruled_out(heading, field)
    ]
    return min(found, default=None)


def _ruled_out(heading: str, field: str) -> bool:
    """A cost per hour is no cost per day, and "Delivery (min)" is no least delivery."""
    said = wording(heading)
    if field in ("shift_cost", "max_trips"):
        return any(unit.size != DAY for unit in said.per)
    if INFO[field].unit == "money/hour":
        return any(unit != HOUR for unit in (*said.per, *said.units) if unit.measure != "money")
    return field == "min_delivery" and "amount" not in said.ideas and tokens(heading)[-1] == "min"


def _amid_fillers(role: str, heading: str) -> Match | None:
    """The longest whole heading among words that add nothing."""
    parts = tokens(BRACKETS.sub(" ", heading[:200]))[:8]
    if role in ("supplier", "depots"):  # "Depot latitude"
        parts = parts[1:] if parts[1:] and parts[0] in vocabulary.TABLE_NAMES["supplier"] else parts
    found = []
    for start in range(len(parts)):
        for end in range(start + 1, len(parts) + 1):
            if named := _names(role).get("".join(parts[start:end])):
                rank, field = named
                if _add_nothing(parts[:start] + parts[end:], field, heading):
                    found.append((field in ("id", "customer", "period"), start - end, rank, field))
    return (_AMID_FILLERS + min(found)[2], min(found)[3]) if found else None


def _either(role: str, heading: str) -> Match | None:
    """Two words for a name, as in "Farm / business"."""
    found = [_names(role).get(folded(part)) for part in re.split(r"/|&| or ", heading)]
    named = [each for each in found if each and each[1] in ("id", "customer")]
    return (_AMID_FILLERS + min(named)[0], named[0][1]) if len(named) == len(found) else None


def _add_nothing(others: tuple[str, ...], field: str, heading: str) -> bool:
    # "Truck no" and "No work days" are none of these.
    if field in ("vehicles", "depot", "shift", "window", "priority", "working_days", *_ALONE):
        return not others or (field == "depot" and {*others} <= {"id", "name", "code", "no"})
    if field in RULES:  # they have had their say: only "Initial (kg)" and the like are left
        remark = wording(" ".join([*others, *BRACKETS.findall(heading)]))
        allowed = {"amount", *["share"] * (field not in ROOMS), *["rate"] * (field in FLOWS)}
        money = INFO[field].unit.startswith("money")
        return remark.ideas <= ({"cost", "money"} if money else allowed) and not remark.unknown
    if field in NUMBERS and "code" in wording(" ".join(others)).ideas:
        return False
    amount = any(word in UNITS and UNITS[word].measure not in NOT_AMOUNTS for word in others)
    return FILLERS.issuperset(others) and not (amount and field not in NUMBERS)

"""Which table holds past sales or deliveries, and not the demand to plan for."""

from collections.abc import Sequence
from datetime import date

from mmirp_core.io.answers import Answers
from mmirp_core.io.sheets.clues import DELIVERED, DONE, PAST, TO_COME
from mmirp_core.io.sheets.grid import Table
from mmirp_core.io.sheets.layout import SERIES, words
from mmirp_core.io.sheets.propose.evidence import are_rare_and_large
from mmirp_core.io.sheets.values import dates
from mmirp_core.io.sheets.values.units import wording
from mmirp_core.model.limits import MOST

SALES, DELIVERIES = "sales", "deliveries"
SHEET_KINDS = {"history": SALES, DELIVERIES: DELIVERIES}  # what else a user may call a sheet
_WANTED = TO_COME | {"demand", "order", "orders", "use", "usage", "consumption"}  # so no drops
LEAST_DATES = 28  # fewer may well be a horizon, even one that has passed


def goes_by_period(table: Table) -> bool:
    by_row = table.has("demand") and table.has("period")
    return table.role in ("demand", "customers") and (by_row or table.has(SERIES))


def past_table(tables: Sequence[Table], answers: Answers) -> tuple[Table, str] | None:
    """And whether it has sales or deliveries."""
    candidates = [table for table in tables if goes_by_period(table)]
    stated = {name.casefold(): role.lower() for name, role in answers.sheets.items()}
    roles = {
        table: next((stated[n.casefold()] for n in table.sheet.names if n.casefold() in stated), "")
        for table in candidates
    }
    for table, role in roles.items():
        if role in SHEET_KINDS:
            return table, SHEET_KINDS[role]
    free = [table for table in candidates if roles[table] != "demand"]
    drops = [t for t in free if not _said(t) & _WANTED and are_rare_and_large(t, tables)]
    found = [t for t in free if looks_past(t, answers.first_day) or (t in drops and _has_begun(t))]
    if answers.past == "none" or not (found := found or (candidates if answers.past else [])):
        return None
    table = max(found, key=lambda table: len(_periods(table)))
    delivered = any("delivery" in wording(text).ideas for text in _titles(table))
    delivered |= bool(_said(table) & DELIVERED) or table in drops
    if answers.first_day and table.has("period"):  # a round on one weekday, and not weeks of sales
        found_days = (dates.possible_dates(cell).values() for cell in _periods(table))
        weekdays = [{day.weekday() for day in each} for each in found_days]
        common = set.intersection(*weekdays) if weekdays[2:] else set()
        delivered |= bool(common) and answers.first_day.weekday() not in common
    return table, answers.past or (DELIVERIES if delivered else SALES)


def looks_past(table: Table, first_day: date | None = None) -> bool:
    said, periods = _said(table), _periods(table)
    if said & PAST or any("histor" in word for word in said):
        return True
    days = [min(found.values()) for cell in periods if (found := dates.possible_dates(cell))]
    days = [day for day in days if day.year != dates.NO_YEAR]
    if said & TO_COME or not days:
        return bool(said & DONE) and not said & TO_COME and len(periods) > MOST["periods"]
    if first_day:
        return min(days) < first_day
    if len(set(days)) < LEAST_DATES:  # a weekly round has few
        delivered = said & {*DELIVERED, "delivered", "deliveries"}
        return bool(delivered) and (min(max(days), date.today()) - min(days)).days >= LEAST_DATES
    too_long = (max(days) - min(days)).days >= MOST["periods"] < len(days)
    return too_long or bool(said & DONE) or ("demand" not in said and max(days) < date.today())


def _has_begun(table: Table) -> bool:
    """So long ago that it is no horizon."""
    first = min(max(dates.possible_dates(cell).values()) for cell in _periods(table))
    return first.year > dates.NO_YEAR and (date.today() - first).days >= LEAST_DATES


def _titles(table: Table) -> list[str]:
    return [table.sheet.title, *(table.headings[c] for c in table.columns("demand"))]


def _said(table: Table) -> set[str]:
    return {word for text in _titles(table) for word in words(text)}


def _periods(table: Table) -> set[object]:
    if columns := table.columns(SERIES):
        return {table.header.at(column) for column in columns}
    return set(table.distinct(table.column("period")))

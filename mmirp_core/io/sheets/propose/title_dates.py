"""The date in a title such as "Tank dips, Mon 4 January 2027", which may be the first day."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from mmirp_core.io.sheets.grid import Table, text_of
from mmirp_core.io.sheets.layout import OF_CUSTOMERS, words
from mmirp_core.io.sheets.propose.past_tables import goes_by_period
from mmirp_core.io.sheets.values import dates
from mmirp_core.model.weekly import weekday_numbers

_DAY, _MONTH, _YEAR = r"\d\d?(?:st|nd|rd|th)?", r"[^\W\d_]{3,10}", r"(?:19|20)\d\d"
_DATE = re.compile(
    rf"(?i)(?<!\w)(?:{_YEAR}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:{_YEAR}|\d\d)"
    rf"|{_DAY}[-. ]+(?:of |de )?{_MONTH}[-., ]+(?:de )?{_YEAR}|\d\d?-{_MONTH}-\d\d"
    rf"|{_MONTH}\.? {_DAY},? {_YEAR})(?!\w)"
)
# What stands before a date that ends a span, or that is about something else.
_NO_START = re.compile(
    r"(?i)(\b(to|till?|until|through|thru|bis|tot|au|al|hasta|end(s|ed|ing)?|w/e|due|by|before|"
    r"since|expir\w+|revised|rev|version|created|founded)"
    rf"|\b{_DAY}\.? ?[-–—&])\W*$"
)


class TitleDate(NamedTuple):
    text: str  # as it is written
    place: str
    day: date | None  # None if it can be read in two ways, or its weekday is wrong


def title_date(tables: Sequence[Table]) -> TitleDate | None:
    """Above the sites or their stock, or else in that sheet's name. None if there are several."""
    own = [table for table in tables if table.role in OF_CUSTOMERS and not goes_by_period(table)]
    titles = [
        (" ".join(map(text_of, row.cells[:50])), table.place())
        for table in own
        for row in table.sheet.rows[:30]
        if row.number < table.header.number
    ]
    for texts in (titles, [(table.sheet.title, table.place()) for table in own]):
        if found := [each for text, place in texts for each in _dates_in(text, place)]:
            agreed = len({each and (each.day or each.text) for each in found}) == 1
            return found[0] if agreed else None
    return None


def _dates_in(text: str, place: str) -> list[TitleDate | None]:
    """None for a date that starts nothing."""
    found: list[TitleDate | None] = []
    text = " ".join(text[:500].replace("_", " ").split())
    for match in _DATE.finditer(text):
        if not (readings := set(dates.possible_dates(match[0]).values())):
            continue
        before, day = text[: match.start()], min(readings)
        last = "".join(words(before)[-1:])
        if weekday := weekday_numbers([last]) if len(last) > 2 else []:
            before = re.sub(r"\w+\W*$", "", before)
        sure = len(readings) == 1 and weekday in ([], [day.isoweekday()])
        ends = _NO_START.search(before) or dates.month("".join(words(before)[-1:]))
        written = text[len(before) : match.end()]
        found.append(None if ends else TitleDate(written, place, day if sure else None))
    return found

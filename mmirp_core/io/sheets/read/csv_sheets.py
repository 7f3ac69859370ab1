"""A CSV file's cells, whatever separates them."""

import csv
import gc
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

from mmirp_core.io.sheets.grid import Row, Sheet
from mmirp_core.io.sheets.layout import trimmed
from mmirp_core.io.sheets.propose.headings import known_headings
from mmirp_core.io.table_files import unguarded
from mmirp_core.model.errors import InputError
from mmirp_core.model.limits import MOST_IN_ALL

_DELIMITERS = "\t;|,"  # a comma is the likeliest to be there for another reason


def csv_sheet(text: str, name: str) -> Sheet:
    text = text.rstrip("\x1a")
    stated = re.match(r'"?sep=([\t;|,])"?[\t;|,]*(?:\r\n|\r|\n)', text, re.IGNORECASE)
    text = text[stated.end() :] if stated else text
    delimiter = stated[1] if stated else max(_DELIMITERS, key=lambda each: _fit(text, each))
    lines = text.count("\n") or text.count("\r")
    if text.count(delimiter) + 10 * lines > MOST_IN_ALL["table cells"]:
        raise InputError(f"{name} has too many rows and columns")
    rows, number = [], 0
    cell_of = lru_cache(100_000)(_cell)  # names and dates recur, and are then kept only once
    gc.disable()  # it would go through the rows again and again, for half of the time
    try:
        # The line after the last shows whether a quotation mark has swallowed the rest.
        for number, record in enumerate(_records(text + "\n\n", delimiter), 1):
            fence = len(record) == 1 and record[0].startswith("```")  # copied from a web page
            if any(cells := [*map(cell_of, record)]) and not fence:
                rows.append(Row(number, cells))
    except csv.Error:
        record, number = [""], number + 1
    finally:
        gc.enable()
    if record:
        raise InputError(f"{name}, row {number}: a quotation mark is opened and never closed")
    if not rows:
        raise InputError(f"{name} is empty")
    return Sheet(name, rows, delimiter)


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _fit(text: str, delimiter: str) -> tuple[int, int]:
    """The right delimiter uncovers the most headings, and gives rows of one width.

    csv.Sniffer is misled by decimal commas and by a title above the headings.
    """
    records = list(_records(text[:50_000], delimiter))[:30]
    widths = Counter(len(record) for record in records if len(record) > 1)
    headings = (known_headings(record) for record in records if len(record) > 1)
    return max(headings, default=0), max(widths.values(), default=0)


def _cell(text: str) -> str | None:
    if text[-1:].isdigit() and text[0].isdigit() and "'" not in text:  # the quick way, for most
        return text
    text = trimmed(text)
    if text.startswith('="') and text.endswith('"'):  # how exports keep 007 from Excel
        return text[2:-1] or None
    return unguarded(text) or None

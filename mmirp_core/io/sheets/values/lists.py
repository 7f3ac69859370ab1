"""Cells that list several things: the sizes of compartments, or vehicles."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from mmirp_core.io.sheets.grid import text_of
from mmirp_core.io.sheets.layout import DASHES, spelled
from mmirp_core.io.sheets.values import numerals, units

_TIMES = re.compile(r"(\d\d?) ?[x×*] ?(\d.*)|(\d{3}.*?) ?[x×*] ?(\d\d?)", re.IGNORECASE)
_BETWEEN = r"\s*(?:[;/|&\n]|(?<!\de)[-–+]|,\s|,(?=\d{4})|(?<=\d{4})[, ](?=\d)|\sand\s)\s*"


def sizes(cell: Any) -> list[Any]:
    """ "2x5/4 m3" gives "5 m3", "5 m3" and "4 m3". Empty unless all are numbers."""
    if not isinstance(cell, str):
        return [cell] if isinstance(cell, int | float) else []
    if cell.startswith("-"):
        return []
    if re.fullmatch(r"\d{3}(,\d{3}){2,}", cell):
        return list(cell.split(","))
    parts = []
    for part in re.split(_BETWEEN, cell[:2000].removesuffix(";")):
        times = _TIMES.fullmatch(part)
        parts += [times[2] or times[3]] * int(times[1] or times[4]) if times else [part]
    if len(parts) > 1 and all(re.fullmatch(r"[1-9]\d?[.,]\d00|\d{3}", part) for part in parts):
        parts = [re.sub("[.,]", "", part) for part in parts]  # nobody writes 5.000 for five
    pairs = [units.split(part) for part in parts]
    if not pairs or not all(numerals.is_number(number) for number, _ in pairs):
        return []
    return [f"{number} {unit or pairs[-1][1]}".strip() for number, unit in pairs]


def spelled_ids(ids: Sequence[str]) -> str:
    """As a JSON list, where semicolons would be unclear."""
    plain = all(i == spelled(i) and i not in DASHES and not re.search(r"[;\[']", i) for i in ids)
    return "; ".join(ids) if ids and plain else json.dumps(list(ids), ensure_ascii=False)


def listed_ids(cell: Any) -> list[str]:
    text = text_of(cell)
    with suppress(ValueError, RecursionError):
        if text.startswith("[") and all(isinstance(each, str) for each in json.loads(text)):
            return list(json.loads(text))
    return [part.strip() for part in text.split(";") if part.strip()]

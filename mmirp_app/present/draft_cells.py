"""A draft's cells as the editor shows them, and back. A cell that is not typed in stays exact."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mmirp_app.present import field_words
from mmirp_core import Instance
from mmirp_core.io.sheets.layout import MATRICES, NUMBERS, unspelled, words
from mmirp_core.io.sheets.write.editing import Draft, TextRows, horizon
from mmirp_core.model.fields import PERIOD_LISTS
from mmirp_core.model.periods import are_named, period_labels

_OF_DAYS = {*PERIOD_LISTS, "earliest", "due"}
_LONG_NUMBER = re.compile(r"\d+\.\d{7,}(?![\de])")


def period_names(draft: Draft, instance: Instance) -> list[str]:
    """By the draft's own days. Empty if its periods are only numbers, or its days have a fault."""
    settings = {row[1]: row[2].strip() for row in draft["settings"]}
    labels = tuple(unspelled(row[-1].strip()) for row in draft["periods"][1:])
    try:
        dated = replace(
            instance,
            periods=horizon(draft),
            period_labels=labels if all(labels) else (),
            first_day=settings["first_day"],
            period_days=int(settings["period_days"] or 1),
        )
        return period_labels(dated) if are_named(dated) else []
    except (ValueError, OverflowError):
        return []


def shown_rows(role: str, table: TextRows, periods: Sequence[str]) -> TextRows:
    """Without the header."""
    header, *rows = table
    if role == "settings":
        return list(map(field_words.setting_row, rows))
    by_number = {str(n): name for n, name in enumerate(_listable(periods), 1)}

    def shown(column: int, text: str) -> str:
        field = header[column]
        if column > 1 if role in MATRICES else field in NUMBERS or field.isdecimal():
            return _LONG_NUMBER.sub(_shortened, text) if len(text) > 8 else text
        if field in _OF_DAYS:
            return "; ".join(by_number.get(part, part) for part in _parts(text))
        return _LONG_NUMBER.sub(_shortened, text) if field in ("history", "compartments") else text

    return [[shown(column, text) for column, text in enumerate(row)] for row in rows]


def typed_cell(field: str, text: str, periods: Sequence[str]) -> str:
    """A list of periods is kept by number, wherever it names one period."""
    if field not in _OF_DAYS or not (names := _listable(periods)):
        return text
    parts = [
        each
        for part in _parts(text)
        for each in ([part] if part in names else _parts(part.replace(",", ";")))
    ]
    numbers = [_number_of(part, names) for part in parts]
    if not any(numbers):
        return text
    return "; ".join(str(number or part) for number, part in zip(numbers, parts, strict=True))


def _number_of(text: str, names: Sequence[str]) -> int | None:
    """Part of a name will do, as in 6 Mar. A weekday alone means every week, and names none."""
    if text in names:
        return names.index(text) + 1
    typed = words(text)
    in_part = any(map(str.isdecimal, typed)) and any(map(str.isalpha, typed))

    def fits(name: list[str]) -> bool:
        starts = (any(w == n or (w.isalpha() and n.startswith(w)) for n in name) for w in typed)
        return all(starts) if in_part else typed == name

    found = [number for number, name in enumerate(names, 1) if fits(words(name))]
    return found[0] if len(found) == 1 else None


def _listable(periods: Sequence[str]) -> Sequence[str]:
    """Names that could be taken for numbers, or for several names, are no use in a list."""
    return () if any(";" in name or name.isdecimal() for name in periods) else periods


def _parts(text: str) -> list[str]:
    return [part.strip() for part in text.split(";") if part.strip()]


def _shortened(number: re.Match[str]) -> str:
    return (
        f"{float(number[0]):.6f}".rstrip("0").rstrip(".") if float(number[0]) > 1e-4 else number[0]
    )

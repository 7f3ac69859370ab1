"""The unit of each column's numbers: from its cells, its heading, or the lines around that."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mmirp_core.io.answers import Answers
from mmirp_core.io.sheets.grid import Table, text_of
from mmirp_core.io.sheets.layout import (
    AMOUNTS,
    DASHES,
    FLOWS,
    INFO,
    MATRICES,
    NUMBERS,
    SERIES,
    STOCKS,
)
from mmirp_core.io.sheets.propose.product_columns import measure_of
from mmirp_core.io.sheets.values import dates, lists, units
from mmirp_core.io.sheets.values.units import BRACKETS, DAY, MINUTE, Unit, wording

SAME = "same"  # the user's word for: as the other columns
# As in a textbook, where L is the lower limit and d the demand: "L", "L_i" or "L (kg)".
_SYMBOL = re.compile(r"^[A-Za-z](?:_\w)?(?=\s*(?:[(\[]|$))")
_FULLEST = 1.1  # what a gauge may read, where 1 is full
_IN_UNIT = re.compile(r"(?i)\b(?:in|en) (\S+(?: \S+)?)\s*$")


class Figures(NamedTuple):
    """Those numbers of a column that have the same text beside them, or none."""

    table: Table
    column: int
    beside: str
    field: str
    kind: str  # the field's unit in the model, such as "hours" or "money/distance"
    unit: Unit | None
    per: tuple[Unit, ...]
    times: float
    answered: bool  # the user has stated it

    @property
    def heading(self) -> str:
        return self.table.headings[self.column]

    @property
    def place(self) -> str:
        """A series or a matrix is spoken of as a whole."""
        field = self.table.fields[self.column]
        alone = field in STOCKS or self.table.fields.count(field) == 1
        return self.table.place(None, self.column if alone or self.is_rate else None)

    @property
    def is_rate(self) -> bool:
        return self.table.fields[self.column] in FLOWS and "period" not in self.table.fields

    @property
    def letter_unit(self) -> Unit | None:
        """What a heading of one letter would be as a unit of quantity."""
        unit = _unit(self.heading, "units") if len(self.heading) == 1 else None
        return unit if unit and unit.measure not in units.NOT_AMOUNTS else None

    @property
    def is_co2_by_mass(self) -> bool:
        return self.kind == "co2/distance" and self.unit is not None and self.unit.measure == "mass"

    @property
    def per_length(self) -> Unit | None:
        """Of "Cost per km", or of "Km rate"."""
        named = (unit for unit in wording(self.heading).units if unit.measure == "length")
        return self.per_of("length") or next(named, None)

    def per_of(self, measure: str) -> Unit | None:
        return next((unit for unit in self.per if unit.measure == measure), None)


def figures_of(table: Table, answers: Answers) -> Iterator[Figures]:
    square = table.is_grid
    rows, unit_column = table.rows[:20] if square else table.rows, table.column("unit")
    stated = {
        SERIES if table.fields[c] == SERIES else c: unit
        for name, unit in answers.units.items()
        for c in table.called(name)
    }
    whole = next((u for name, u in answers.units.items() if name in table.sheet.names), None)
    flow = "production" if table.role == "production" else "demand"
    for column, field in enumerate(table.fields):
        name = flow if field == SERIES else field
        if field not in (*NUMBERS, "compartments") or INFO[name].unit == "degrees":
            continue
        kind = "distance" if name == "distance" else INFO[name].unit
        kind = INFO[MATRICES[table.role]].unit if square else kind
        answer = stated.get(SERIES if field == SERIES else column, whole)
        heading = "" if square else _SYMBOL.sub("", measure_of(table, column))
        if field == SERIES:
            heading = " ".join(f"({t})" for t in BRACKETS.findall(heading) if units.is_unit(t))
        if table.units and table.units.at(column):
            heading += f" ({table.units.text(column)})"
        texts = [answer] if answer else [heading, *_captions(table, column)]
        if field.startswith("compartment") and not answer:  # in the unit of the whole
            texts += [table.headings[c] for c in table.columns("capacity")]
        parts = lists.sizes if field == "compartments" else lambda cell: [cell]
        pairs = (
            ((cell, "") for cell in table.distinct(column))
            if unit_column is None and not square
            else ((row.at(column), row.text(unit_column)) for row in rows)
        )
        besides = {
            units.split(cell)[1] or of_row
            for whole_cell, of_row in pairs
            for cell in parts(whole_cell)
            if cell is not None and cell not in DASHES
        }
        for beside in sorted(besides):
            from_row = unit_column is not None and any(r.at(unit_column) == beside for r in rows)
            own = [f"({beside})"] * (kind in AMOUNTS or not from_row)
            # A unit in the cell itself outranks the heading's, but one in the row does not.
            said = [*texts[:1], *own, *texts[1:]] if from_row else [*own, *texts]
            unit, source = next(((u, t) for t in said if (u := _unit(t, kind))), (None, texts[0]))
            per = tuple(u for text in (*own, texts[0]) for u in wording(text).per)
            if name in FLOWS and not any(each.measure == "time" for each in per):  # "Weekdemand"
                per += tuple(u for u in wording(texts[0]).units if u.measure == "time")
            times = wording(source).times
            yield Figures(table, column, beside, name, kind, unit, per, times, bool(answer))


def may_be_share(number: float) -> bool:
    """Whether it is what a cell that shows a percentage of a tank would store."""
    return 0 < number <= _FULLEST


def are_fractions(numbers: Sequence[float]) -> bool:
    """Whether shares of a tank run up to 1, and not to 100."""
    return any(numbers) and all(may_be_share(number) for number in numbers if number)


def _captions(table: Table, column: int) -> list[str]:
    """Units over the column, in a title, or in the sheet's name: "Demand (t)", "All in kg"."""
    square = table.is_grid
    texts = [table.headings[0]] if square and units.is_unit(table.headings[0]) else []
    lines = [table.headings[0]] if square else []
    for row in reversed([r for r in table.sheet.rows[:30] if r.number < table.header.number]):
        spans = row.filled == 1 or table.fields[column] == SERIES
        over = [cell for cell in row.cells[0 if spans else column : column + 1] if cell is not None]
        lines += [text_of(cell) for cell in over[-1:]]
        texts += [line for line in lines[-1:] if over and row.filled > 1 and units.is_unit(line)]
    for line in (*lines, table.sheet.title):
        found = [*BRACKETS.findall(line), *_IN_UNIT.findall(line), *line.split("_")[1:][-1:]]
        found += line.split()[1:][-1:] if square else []
        texts += [text for text in found if units.is_unit(text)]
    return [f"({text})" for text in texts]


def _unit(text: str, kind: str) -> Unit | None:
    """The first of the text's units that such a field can have."""
    said = wording(text)
    found = list(said.units)
    minutes = "min" in units.tokens(text)[1:] or text.lower().strip("().") == "min"
    if kind == "hours":
        found = [MINUTE if u.name == "m" else u for u in found if u.size < DAY]
        return next((u for u in found if u.measure == "time"), MINUTE if minutes else None)
    if kind in ("periods", "volume"):
        measure = "time" if kind == "periods" else kind
        return next((u for u in found if u.measure == measure), None)
    if kind in ("distance", "speed"):
        timed = [MINUTE] * minutes + [u for u in found if u.measure == "time"]
        lengths = [u for u in found if u.measure == "length"]
        return next(iter(lengths + timed * (kind == "distance")), None)
    if kind == "co2/distance" and (masses := [u for u in found if u.measure == "mass"]):
        return masses[0]
    if kind not in AMOUNTS:
        lengths = [u for u in found if u.measure == "length" and kind.endswith("/distance")]
        return next(iter([u for u in found if u.measure in ("share", "money")] + lengths), None)
    amounts = [u for u in found if u.measure not in ("time", "money")]
    spans = [u for u in found if u.measure == "time" and said.ideas & {"span", "time"}]
    # One strange word in brackets may well be a unit, and then it is not the others'.
    strange = [
        Unit(word, word)
        for inner in BRACKETS.findall(text)
        if wording(inner).unknown == (word := inner.strip().lower(),)
        and word.isalpha()
        and not dates.is_period_heading(word)
    ]
    return next(iter(amounts + spans * ("use" not in said.ideas) + strange), None)

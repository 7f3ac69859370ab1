"""A table of cases as people read it. The files for spreadsheets keep every digit."""

from collections.abc import Sequence
from typing import Any

from mmirp_core import Instance
from mmirp_core.cases.comparison import MEASURES, NOISE, measures_of
from mmirp_core.cases.outcome import Outcome, difference
from mmirp_core.io.exports.rows import Rows
from mmirp_core.io.labels import is_money, priced_by, quantity, with_unit
from mmirp_core.model.amounts import money_told_apart, told_apart

_CHANGES = "Change", "Above the cheapest"


def rounded_table(
    table: Rows, outcomes: Sequence[Outcome], reference: Outcome | None, base: Instance
) -> Rows:
    """`table` has a row for each outcome. What comes before Result names the case, and stays."""
    titles, *rows = table
    start, total = titles.index("Result"), measures_of(outcomes)["total"]
    count, per_unit = unit_cost_heading(outcomes, base)

    columns = dict(zip(titles, zip(*rows, strict=True), strict=True))
    share = max((o.noise / (o.figures.total or 1) for o in outcomes if o.figures), default=0)
    largest = {
        title: max((abs(each) for each in cells if isinstance(each, int | float)), default=0)
        for title, cells in columns.items()
    }

    def cell(title: str, value: Any, outcome: Outcome) -> object:
        if not isinstance(value, int | float) or not outcome.shown:
            return value
        if title.startswith(_CHANGES) and reference and (found := difference(outcome, reference)):
            return found.rounded_percent if title.endswith("(%)") else found.rounded
        if title.startswith("Break-even") and value:
            periods = outcome.long_run.periods if outcome.long_run else base.periods
            return money_told_apart(value, max(outcome.noise / periods, 0.01))
        if title == MEASURES["unit_cost"]:
            return float(f"{count * value:.3g}")
        if title in (total, NOISE, "Range of repeats"):
            return money_told_apart(value, outcome.noise)
        if title in (MEASURES["trips"], MEASURES["vehicles"]):
            return told_apart(value, 0.1 if value % 1 else 1)
        noise = min(share * largest[title], abs(value) / 10)
        return (
            money_told_apart(value, max(noise, 0.01))
            if is_money(title)
            else told_apart(value, noise)
        )

    return [
        [per_unit if title == MEASURES["unit_cost"] else title for title in titles],
        *(
            row[:start]
            + [cell(*pair, each) for pair in zip(titles[start:], row[start:], strict=True)]
            for row, each in zip(rows, outcomes, strict=True)
        ),
    ]


def unit_cost_heading(outcomes: Sequence[Outcome], base: Instance) -> tuple[int, str]:
    """How many units the cost is shown for, and the column's heading."""
    count, _ = priced_by(max(o.shown.unit_cost if o.shown else 0 for o in outcomes), base)
    unit = f"{count:,} {base.weight_unit or 'units'}" if count > 1 else base.weight_unit or "unit"
    return count, f"Cost per {unit}" + f" ({base.currency})" * bool(base.currency)


def as_text(rounded: Rows, base: Instance) -> Rows:
    """With units in the headings, and no digit that the rounding took away."""
    titles, *rows = rounded

    def text(title: str, value: Any) -> str:
        if not isinstance(value, int | float):
            return value or ""
        cents = isinstance(value, float) and (is_money(title) or title.startswith("Cost per"))
        cents = cents and not title.endswith("(%)") and value == round(value, 2)
        digits = f"{abs(value):,.2f}" if cents else quantity(abs(value))
        if title.startswith("Cost per") and 0 < value < 1:
            digits = f"{value:#.3g}"
        return ("−" if value < 0 else "+" * (title.startswith("Change") and value > 0)) + digits

    return [[with_unit(t, base) for t in titles], *(list(map(text, titles, row)) for row in rows)]

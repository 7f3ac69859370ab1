"""Outcomes side by side. Every text here is plain, and may hold the user's."""

from collections.abc import Sequence

from mmirp_core.cases.outcome import (
    Difference,
    Figures,
    Outcome,
    Shortfall,
    Status,
    Verdict,
    difference,
)
from mmirp_core.io.exports.rows import Rows, rows_of
from mmirp_core.io.exports.unit_formats import with_units
from mmirp_core.io.labels import counted, in_weight, money, quantity
from mmirp_core.io.table_files import workbook_bytes
from mmirp_core.model.amounts import in_currency
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.wording import listed

STATUSES: dict[Status, str] = {
    "plan": "Valid plan",
    "infeasible": "No plan exists",
    "not_found": "No plan was found in time",
    "pending": "Not solved yet",
}
VERDICTS: dict[Verdict, str] = {
    "same": "Same cost",
    "real": "Settled",
    "inconclusive": "Provisional: too close to call",
    "untested": "Provisional",
}
COST_PARTS = {
    "fixed": "Fleet",
    "transport": "Transport",
    "holding": "Holding",
    "shortage": "Shortage",
    "co2_cost": "CO₂",
    "later": "Later",
}
MEASURES = {
    "total": "Total cost",
    **{name: f"{label} cost" for name, label in COST_PARTS.items()},
    "trips": "Trips",
    "distance": "Distance",
    "co2": "CO₂ emitted",
    "vehicles": "Most vehicles in a period",
    "load": "Load (% of capacity)",
    "stock": "Mean stock (weight)",
    "closing": "Closing stock (weight)",
    "unmet": "Demand not met (weight)",
}
_WHERE_ANY = "shortage", "co2_cost", "co2", "unmet", "later"
SHORT_COLUMNS = "Least shortage (weight)", "Who runs short"
MOST_NAMED = 3
ONE_SEED = (
    "Where a case was searched only once, its difference is provisional: a small one may be the "
    "search's luck."
)


def measures_of(outcomes: Sequence[Outcome]) -> dict[str, str]:
    """Without CO₂ and shortage where there is none."""
    known = [outcome.figures for outcome in outcomes if outcome.figures]
    return {
        name: label
        for name, label in MEASURES.items()
        if name not in _WHERE_ANY or any(getattr(figures, name) for figures in known)
    }


def cost_changes(figures: Figures, reference: Figures) -> dict[str, float]:
    return {
        label: round(getattr(figures, name) - getattr(reference, name), 9) + 0.0
        for name, label in COST_PARTS.items()
        if name not in _WHERE_ANY or getattr(figures, name) or getattr(reference, name)
    }


def signed(value: float, instance: Instance | None = None) -> str:
    return f"{'−' if value < 0 else '+'}{money(abs(value), instance)}"


def change_text(found: Difference, instance: Instance | None = None) -> str:
    share = "" if found.percent is None else f" ({found.percent:+.1f}%)".replace("-", "−")
    return signed(found.amount, instance) + share


def outcome_table(outcomes: Sequence[Outcome], reference: Outcome | None, heading: str) -> Rows:
    measures, table = measures_of(outcomes), []
    any_short = any(outcome.shortfall for outcome in outcomes)
    for outcome in outcomes:
        found = difference(outcome, reference) if reference and outcome is not reference else None
        figures = {
            label: getattr(outcome.figures, name) if outcome.figures else None
            for name, label in measures.items()
        }
        shortage: dict[str, object] = dict.fromkeys(SHORT_COLUMNS if any_short else ())
        if short := outcome.shortfall:
            shortage = dict(zip(SHORT_COLUMNS, (short.unmet, ", ".join(short.short)), strict=True))
        table.append(
            {
                heading: outcome.name,
                "Result": STATUSES[outcome.status],
                "Total cost": figures.pop("Total cost"),
                "Change": found.amount if found else None,
                "Change (%)": found.percent if found else None,
                "Range of repeats": outcome.spread,
                "Verdict": VERDICTS[found.verdict] if found and not outcome.final else "",
                **figures,
                **shortage,
                "Cause": " ".join(outcome.causes),
            }
        )
    return rows_of(table)


def shortfall_text(found: Shortfall, instance: Instance | None = None) -> str:
    if found.short:
        lost = in_weight(found.unmet, instance, "(weight)")
        return f"The least shortage found is {lost}, at {listed(found.short, MOST_NAMED)}."
    if found.low:
        return f"Nobody need run out, but stock falls too low at {listed(found.low, MOST_NAMED)}."
    return "Nobody need run out, but a rule on visits or least deliveries has to give way."


def reasons(outcome: Outcome, instance: Instance | None = None) -> list[str]:
    """For a case with no plan: its least shortage, then the causes."""
    short = [shortfall_text(outcome.shortfall, instance)] if outcome.shortfall else []
    return [*short, *outcome.causes]


def sentence(outcome: Outcome, reference: Outcome, instance: Instance | None = None) -> str:
    """What changed most."""
    name, other = f"“{outcome.name}”", f"“{reference.name}”"
    new, old, found = outcome.figures, reference.figures, difference(outcome, reference)
    if new is None:
        short = [shortfall_text(outcome.shortfall, instance)] if outcome.shortfall else []
        return " ".join(
            [f"{name}: {STATUSES[outcome.status].lower()}.", *outcome.causes[:1], *short]
        )
    if old is None or found is None:
        cost = money(new.total, instance)
        return f"{name} costs {cost}, and {other} has no plan to compare it with."
    if found.verdict == "same":
        hidden = hidden_costs(new, old, instance)
        return f"{name} costs the same as {other}.{hidden}{_co2_trade(new, old, instance)}"
    share = "" if found.percent is None else f" ({abs(found.percent):.1f}%)"
    by = money(abs(found.amount), instance)
    text = f"{name} costs {by}{share} {_way(found.amount)} than {other}"
    if found.verdict == "inconclusive":
        doubt = f"repeated searches differ by {money(found.spread or 0, instance)}"
        return f"{text}, which is too close to call: {doubt}.{hidden_costs(new, old, instance)}"
    part, most = max(cost_changes(new, old).items(), key=lambda item: abs(item[1]))
    text += (
        f": {part if part == 'CO₂' else part.lower()} cost changed most ({signed(most, instance)})"
    )
    if trips := round(new.trips - old.trips):
        text += f", with {counted(abs(trips), 'trip')} {'more' if trips > 0 else 'fewer'}"
    text += f".{hidden_costs(new, old, instance)}{_co2_trade(new, old, instance)}"
    return text + " This is provisional." * found.provisional


def hidden_costs(new: Figures, old: Figures, instance: Instance | None = None) -> str:
    """What the cheaper plan takes from stock unpaid, and any change in demand not met."""
    text, lower = "", min(old.closing - new.closing, new.run_down - old.run_down)
    if new.total < old.total and not new.later and lower > 0.01 * old.closing + TOLERANCE:
        text = (
            f" Part of the saving is only stock run down: it ends with "
            f"{in_weight(lower, instance)} less, which a later plan must bring."
        )
    if abs(more := new.unmet - old.unmet) > TOLERANCE:
        text += f" It leaves {in_weight(abs(more), instance)} {_way(more)} demand unmet."
    return text


def co2_cut(new: Figures, old: Figures, instance: Instance | None = None) -> str:
    """What `new` pays for emitting less, leaving out the price of CO₂ itself."""
    cut, extra = old.co2 - new.co2, new.operating - old.operating
    unit, currency = (instance.co2_unit, instance.currency) if instance else ("", "")
    share = f"{quantity(cut)} {unit}".strip() + f" ({cut / old.co2:.1%})"
    each = round(extra / cut, 6)
    price = in_currency(each, currency, 6 if 0 < abs(each) < 0.01 else 2)  # as for a gram
    return (
        f"Cutting CO₂ by {share} changes the other costs by {signed(extra, instance)}, or "
        f"{price} for each {unit or 'unit'} of CO₂."
    )


def _co2_trade(new: Figures, old: Figures, instance: Instance | None) -> str:
    if not new.co2_cost:
        return ""
    return (
        f" {co2_cut(new, old, instance)}"
        if new.co2 < old.co2 * (1 - 1e-9)
        else " CO₂ does not fall."
    )


def _way(amount: float) -> str:
    return "more" if amount > 0 else "less"


def table_workbook(table: Rows, notes: Sequence[str], instance: Instance) -> bytes:
    results = with_units(instance, {"Results": table})
    return workbook_bytes(results | {"Notes": [["Note"], *([note] for note in notes)]})

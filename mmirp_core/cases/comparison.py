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
from mmirp_core.io.labels import (
    COST_PARTS,
    counted,
    in_weight,
    money,
    priced_by,
    quantity,
    rough_weight,
)
from mmirp_core.io.table_files import workbook_bytes
from mmirp_core.model.amounts import about, in_currency, money_told_apart
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.wording import listed, no_plan_headline

STATUSES: dict[Status, str] = {
    "plan": "Valid plan",
    "short": "Cannot keep up",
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
MEASURES = {
    "total": "Total cost",
    **{name: f"{label} cost" for name, label in COST_PARTS.items()},
    "delivered": "Delivered (weight)",
    "unit_cost": "Cost per unit",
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
NOISE = "Noise of the cost"
MOST_NAMED = 3
NOTICED = 0.01  # of the stock, or of the deliveries
ONE_SEED = (
    "Where a case was searched only once, its difference is provisional: a small one may be the "
    "search's luck."
)


def status_text(outcome: Outcome) -> str:
    proved = outcome.status == "infeasible"
    return no_plan_headline(outcome.causes) if proved else STATUSES[outcome.status]


def measures_of(outcomes: Sequence[Outcome]) -> dict[str, str]:
    """Without CO₂ and shortage where there is none."""
    known = [outcome.shown for outcome in outcomes if outcome.shown]
    measures = {
        name: label
        for name, label in MEASURES.items()
        if name not in _WHERE_ANY or any(getattr(figures, name) for figures in known)
    }
    if long_run := next((each.long_run for each in outcomes if each.long_run), None):
        del measures["closing"]
        measures["total"] = "Weekly cost" if long_run.per == "a week" else "Total cost"
    return measures


def cost_changes(figures: Figures, reference: Figures) -> dict[str, float]:
    return {
        label: round(getattr(figures, name) - getattr(reference, name), 9) + 0.0
        for name, label in COST_PARTS.items()
        if name not in _WHERE_ANY or getattr(figures, name) or getattr(reference, name)
    }


def stacked_costs(figures: Figures | None) -> dict[str, float]:
    """The parts above 0, for one bar. A saving for later is taken off them all."""
    parts = {label: max(getattr(figures, name, 0), 0) for name, label in COST_PARTS.items()}
    scale = figures.total / (sum(parts.values()) or 1) if figures else 0
    return {name: part * scale for name, part in parts.items() if part * scale > 0}


def signed(value: float, instance: Instance | None = None, noise: float = 0) -> str:
    sign = ("−" if value < 0 else "+") * bool(money_told_apart(value, noise))
    return sign + about(abs(value), noise, instance)


def cost_text(outcome: Outcome, instance: Instance | None = None) -> str:
    """Such as "€4,310 a week". The outcome has figures to show."""
    assert outcome.shown
    per = f" {outcome.long_run.per}" if outcome.long_run else ""
    return about(outcome.shown.total, outcome.noise, instance) + per


def unit_cost_text(figures: Figures, instance: Instance | None = None) -> str:
    """Such as "€13.90 for 1,000 L"."""
    count, units = priced_by(figures.unit_cost, instance)
    return f"{money(float(f'{count * figures.unit_cost:.3g}'), instance)} for {units}"


def change_text(found: Difference, instance: Instance | None = None) -> str:
    percent = found.rounded_percent
    share = f" ({percent:+,}%)".replace("-", "−") if percent else ""
    return signed(found.rounded, instance, found.noise) + share


def outcome_table(outcomes: Sequence[Outcome], reference: Outcome | None, heading: str) -> Rows:
    measures, table = measures_of(outcomes), []
    any_short = any(outcome.shortfall for outcome in outcomes)
    any_long = any(outcome.long_run for outcome in outcomes)
    for outcome in outcomes:
        found = difference(outcome, reference) if reference and outcome is not reference else None
        figures = {
            label: getattr(outcome.shown, name) if outcome.shown else None
            for name, label in measures.items()
        }
        shortage: dict[str, object] = dict.fromkeys(SHORT_COLUMNS if any_short else ())
        if short := outcome.shortfall:
            shortage = dict(zip(SHORT_COLUMNS, (short.unmet, ", ".join(short.short)), strict=True))
        table.append(
            {
                heading: outcome.name,
                "Result": status_text(outcome),
                measures["total"]: figures.pop(measures["total"]),
                "Change": found.amount if found else None,
                "Change (%)": found.percent if found else None,
                **({NOISE: outcome.long_run and outcome.doubt} if any_long else {}),
                "Range of repeats": outcome.spread,
                "Verdict": VERDICTS[found.verdict] if found and not outcome.final else "",
                **figures,
                **shortage,
                "Cause": " ".join(outcome.causes),
            }
        )
    return rows_of(table)


def shortfall_text(found: Shortfall, instance: Instance | None = None) -> str:
    used = found.figures.run_down if found.figures else 0
    falling = found.figures and used > NOTICED * found.figures.delivered + TOLERANCE
    fall = rough_weight(used, instance, 2)
    if found.per:
        lost = rough_weight(found.unmet, instance, 2)
        who = listed(found.short or found.low, MOST_NAMED)
        said = {
            f"{lost} {found.per} is not delivered, at {who}": found.short,
            f"stock falls too low at {who}": found.low and not found.short,
            f"the customers' stock shrinks by {fall} {found.per}": falling,
        }
        text = ", and ".join(words for words, holds in said.items() if holds)
        return f"In the long run, {text or 'required visits or least deliveries are missed'}."
    stock = f" It also lives off {fall} of stock, which later periods will lack."
    return _least_shortage(found, instance) + stock * bool(falling)


def _least_shortage(found: Shortfall, instance: Instance | None) -> str:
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


def caveats(outcome: Outcome) -> list[str]:
    """What a long run's figures leave out."""
    if not (run := outcome.long_run):
        return []
    lapses = (
        f"In {run.weeks} weeks, stock was too low or a visit missed {counted(run.lapses, 'time')}."
    )
    first = f"From today's stock, the first periods have no full plan. {run.at_first}"
    return [first] * bool(run.at_first) + [lapses] * bool(run.lapses and outcome.figures)


def lives_off_stock(new: Figures, old: Figures) -> float:
    """The weight that it takes from stock unpaid, beyond what the other does. 0 if it is little."""
    lower = min(old.closing - new.closing, new.run_down - old.run_down)
    least = NOTICED * max(old.closing, old.delivered) + TOLERANCE
    return lower if lower > least and not new.later else 0.0


def hidden_costs(new: Figures, old: Figures, instance: Instance | None = None) -> str:
    """What a plan takes from stock unpaid, and any change in demand not met."""
    text, cheaper = "", new.total < old.total
    if lower := lives_off_stock(new, old):
        why = "Part of the saving is only" if cheaper else "It would cost more but for"
        text = (
            f" {why} stock run down: it ends with {in_weight(lower, instance)} less, which a "
            "later plan must bring."
        )
    if abs(more := new.unmet - old.unmet) > TOLERANCE:
        way = "more" if more > 0 else "less"
        text += f" It leaves {in_weight(abs(more), instance)} {way} demand unmet."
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


def table_workbook(table: Rows, notes: Sequence[str], instance: Instance) -> bytes:
    results = with_units(instance, {"Results": table})
    return workbook_bytes(results | {"Notes": [["Note"], *([note] for note in notes)]})

"""Outcomes side by side. Every text here is plain, and may hold the user's."""

from collections.abc import Sequence

from mmirp_app.present.labels import counted, money, quantity
from mmirp_core.analysis.outcome import (
    Difference,
    Figures,
    Outcome,
    Status,
    Verdict,
    difference,
)
from mmirp_core.formats.exports.rows import Rows, rows_of
from mmirp_core.formats.sheets import workbook_bytes

STATUSES: dict[Status, str] = {
    "plan": "Valid plan",
    "infeasible": "No plan exists",
    "not_found": "No plan was found in time",
    "pending": "Not solved yet",
}
VERDICTS: dict[Verdict, str] = {
    "same": "Same cost",
    "real": "Beyond the spread",
    "inconclusive": "Inconclusive",
    "untested": "Spread unknown",
}
COST_PARTS = {"fixed": "Fleet", "transport": "Transport", "holding": "Holding", "co2_cost": "CO₂"}
MEASURES = {
    "total": "Total cost",
    **{name: f"{label} cost" for name, label in COST_PARTS.items()},
    "trips": "Trips",
    "distance": "Distance",
    "co2": "CO₂ emitted",
    "vehicles": "Most vehicles in a period",
    "load": "Load (% of capacity)",
    "stock": "Mean stock (weight)",
}
ONE_SEED = (
    "With fewer than two seeds the spread is unknown, so a small difference may be the search's "
    "luck."
)


def measures_of(outcomes: Sequence[Outcome]) -> dict[str, str]:
    """Without CO₂ where there is none."""
    known = [outcome.figures for outcome in outcomes if outcome.figures]
    return {
        name: label
        for name, label in MEASURES.items()
        if not name.startswith("co2") or any(getattr(figures, name) for figures in known)
    }


def cost_changes(figures: Figures, reference: Figures) -> dict[str, float]:
    return {
        label: round(getattr(figures, name) - getattr(reference, name), 9) + 0.0
        for name, label in COST_PARTS.items()
        if name != "co2_cost" or figures.co2_cost or reference.co2_cost
    }


def signed(value: float) -> str:
    return f"{'−' if value < 0 else '+'}{money(abs(value))}"


def change_text(found: Difference) -> str:
    share = "" if found.percent is None else f" ({found.percent:+.1f}%)".replace("-", "−")
    return signed(found.amount) + share


def outcome_table(outcomes: Sequence[Outcome], reference: Outcome | None, heading: str) -> Rows:
    measures, table = measures_of(outcomes), []
    for outcome in outcomes:
        found = difference(outcome, reference) if reference and outcome is not reference else None
        figures = {
            label: getattr(outcome.figures, name) if outcome.figures else None
            for name, label in measures.items()
        }
        table.append(
            {
                heading: outcome.name,
                "Result": STATUSES[outcome.status],
                "Total cost": figures.pop("Total cost"),
                "Change": found.amount if found else None,
                "Change (%)": found.percent if found else None,
                "Spread": outcome.spread,
                "Verdict": VERDICTS[found.verdict] if found else "",
                **figures,
                "Cause": " ".join(outcome.causes),
            }
        )
    return rows_of(table)


def sentence(outcome: Outcome, reference: Outcome) -> str:
    """What changed most."""
    name, other = f"“{outcome.name}”", f"“{reference.name}”"
    new, old, found = outcome.figures, reference.figures, difference(outcome, reference)
    if new is None:
        return " ".join([f"{name}: {STATUSES[outcome.status].lower()}.", *outcome.causes[:1]])
    if old is None or found is None:
        return f"{name} costs {money(new.total)}, and {other} has no plan to compare it with."
    if found.verdict == "same":
        return f"{name} costs the same as {other}.{_co2_trade(new, old)}"
    share = "" if found.percent is None else f" ({abs(found.percent):.1f}%)"
    text = f"{name} costs {money(abs(found.amount))}{share} {_way(found.amount)} than {other}"
    if found.verdict == "inconclusive":
        return f"{text}, which is inconclusive: the seeds differ by {money(found.spread or 0)}."
    part, most = max(cost_changes(new, old).items(), key=lambda item: abs(item[1]))
    text += f": {part if part == 'CO₂' else part.lower()} cost changed most ({signed(most)})"
    if trips := round(new.trips - old.trips):
        text += f", with {counted(abs(trips), 'trip')} {'more' if trips > 0 else 'fewer'}"
    return f"{text}.{_co2_trade(new, old)}"


def co2_cut(new: Figures, old: Figures) -> str:
    """What `new` pays for emitting less, leaving out the price of CO₂ itself."""
    cut, extra = old.co2 - new.co2, new.operating - old.operating
    share = f"{quantity(cut)} ({cut / old.co2:.1%})"
    return (
        f"Cutting CO₂ by {share} changes the other costs by {signed(extra)}, or "
        f"{extra / cut:.3g} for each unit of CO₂."
    )


def _co2_trade(new: Figures, old: Figures) -> str:
    if not new.co2_cost:
        return ""
    return f" {co2_cut(new, old)}" if new.co2 < old.co2 * (1 - 1e-9) else " CO₂ does not fall."


def _way(amount: float) -> str:
    return "more" if amount > 0 else "less"


def table_workbook(table: Rows, notes: Sequence[str] = ()) -> bytes:
    return workbook_bytes({"Results": table, "Notes": [["Note"], *([note] for note in notes)]})

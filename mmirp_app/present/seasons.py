"""A season in words and rows, for the Risk page, files and the terminal."""

from mmirp_core import Instance, LivedSeason
from mmirp_core.cases.comparison import unit_cost_text
from mmirp_core.cases.outcome import Figures
from mmirp_core.io.exports.rows import Rows
from mmirp_core.io.labels import counted, priced_by


def verdict(season: LivedSeason, instance: Instance) -> str:
    planned, rule = season.planned, season.rule
    whole = Figures(sum(planned.cost), delivered=sum(planned.delivered))
    run_outs = counted(round(sum(planned.run_outs)), "run-out")
    text = (
        f"Over {counted(len(planned.cost), 'week')}, planning each morning costs "
        f"{unit_cost_text(whole, instance)}"
    )
    if not (rule and rule.unit_cost):
        no_rule = "" if rule else " The reorder rule cannot keep these rules."
        return f"{text}, with {run_outs}.{no_rule}"
    change = planned.unit_cost / rule.unit_cost - 1
    run_outs = f"with {run_outs} to its {sum(rule.run_outs):,.0f}"
    if not any((*planned.run_outs, *rule.run_outs)):
        run_outs = "and nobody runs out either way"
    return (
        f"{text}, {abs(change):.0%} {'more' if change > 0 else 'less'} than the reorder rule, "
        f"{run_outs}."
    )


def account(season: LivedSeason) -> str:
    """It holds none of the user's text."""
    how = "comes as expected"
    if varied := season.uncertainty:
        gamma = varied.distribution == "gamma"
        how = f"varies by {varied.spread:g}%" if gamma else "is a few units, by chance"
    return (
        f"From today's stock, with the week repeating and use that {how}. The reorder rule fills "
        "whoever is down to a quarter or would run low. "
        "A run-out is one customer short in one period."
    )


def total_rows(season: LivedSeason, instance: Instance) -> Rows:
    count, units = priced_by(season.planned.unit_cost, instance)
    heading = "Cost", "Delivered (weight)", f"Cost of {units}", "Stops", "Run-outs", "Lost (weight)"
    rows: Rows = [["Way of planning", *heading]]
    for name, weeks in season.ways.items():
        counts = round(sum(weeks.stops)), round(sum(weeks.run_outs))
        totals = sum(weeks.cost), sum(weeks.delivered), count * weeks.unit_cost
        rows.append([name, *totals, *counts, sum(weeks.lost)])
    return rows


def week_rows(season: LivedSeason) -> Rows:
    heading = ["Cost", "Delivered (weight)", "Stops", "Stock (weight)", "Run-outs", "Lost (weight)"]
    return [["Way of planning", "Week", *heading]] + [
        [name, number, *week]
        for name, weeks in season.ways.items()
        for number, week in enumerate(zip(*vars(weeks).values(), strict=True), 1)
    ]

"""What a plan gives up, in words, for pages, reports and the terminal."""

import numpy as np

from mmirp_core import Evaluation, Instance
from mmirp_core.io.labels import counted, in_units, in_weight
from mmirp_core.model.given_up import below_floor, given_up
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.periods import are_days, during, period_titles

MOST_PERIODS_NAMED = 4


def badges(instance: Instance, evaluation: Evaluation) -> str:
    """Markdown. Green is for a plan that gives up nothing."""
    if not evaluation.valid:
        return ":red-badge[Not valid]"
    short = given_up(instance, evaluation)
    marks = {
        ":red-badge[Short]": short.run_out or short.missed_orders,
        ":orange-badge[Below safety stock]": short.low,
        ":orange-badge[Rules not kept]": short.dropped,
    }
    return " ".join(mark for mark, found in marks.items() if found) or ":green-badge[Valid]"


def shortage_headline(instance: Instance, evaluation: Evaluation) -> str:
    """Empty if the plan gives up nothing. It holds none of the user's text."""
    short, data, parts = given_up(instance, evaluation), instance.arrays, []
    if count := len(short.run_out):
        unmet = float((evaluation.unmet @ data.weight).sum())
        share = unmet / (data.demand @ data.weight).sum()
        parts.append(
            f"{counted(count, 'customer')} {'runs' if count == 1 else 'run'} out, and "
            f"{in_weight(unmet, instance, 'by weight')} "
            f"({'under 0.1%' if share < 0.001 else f'{share:.1%}'} of demand) is not met"
        )
    if count := len(short.missed_orders):
        parts.append(f"{counted(count, 'order')} {'is' if count == 1 else 'are'} not met")
    if count := len(short.low):
        floor = "safety or closing stock" if "closing_stock" in instance.rules else "safety stock"
        parts.append(f"{counted(count, 'customer')} fall{'s' * (count == 1)} below the {floor}")
    if count := len(short.dropped):
        verb = "is" if count == 1 else "are"
        parts.append(f"{counted(count, 'rule')} on visits or least deliveries {verb} not kept")
    if not parts:
        return ""
    lead = "This plan is short:" if short.run_out or short.missed_orders else "Nobody runs out, but"
    return f"{lead} {'; '.join(parts)}."


def shortage_lines(instance: Instance, evaluation: Evaluation) -> list[str]:
    """Who runs out, then the orders and rules that are not kept, then whose stock is low."""
    short = given_up(instance, evaluation)
    return [
        *_running_out(instance, evaluation),
        *short.missed_orders,
        *short.dropped,
        *_low(instance, evaluation),
    ]


def shortage_text(instance: Instance, evaluation: Evaluation) -> str:
    """For the terminal. Empty if the plan gives up nothing."""
    headline = shortage_headline(instance, evaluation)
    return "\n  ".join([headline, *shortage_lines(instance, evaluation)])


def verdict_line(instance: Instance, evaluation: Evaluation) -> str:
    if not evaluation.valid:
        return "The plan is NOT valid."
    short = given_up(instance, evaluation)
    return "The plan is valid only with a shortage." if short else "The plan is valid."


def _low(instance: Instance, evaluation: Evaluation) -> list[str]:
    """The first to fall below comes first. What runs out has had its sentence."""
    lacking, lines = below_floor(instance, evaluation), []
    low = (lacking > TOLERANCE) & (evaluation.unmet <= TOLERANCE).all(axis=1, keepdims=True)
    for i, p in np.argwhere(low.any(axis=1)):
        t, product = int(lacking[i, :, p].argmax()), instance.products[p].id
        left, floor = (
            in_units(units[i, t, p], instance, product)
            for units in (evaluation.stock, instance.arrays.floor)
        )
        line = f"{instance.customers[i].id} is down to {left} of {product} {during(instance, t)}"
        lines.append((low[i, :, p].argmax(), f"{line}, and should keep {floor}."))
    return [line for _, line in sorted(lines, key=lambda each: each[0])]


def _running_out(instance: Instance, evaluation: Evaluation) -> list[str]:
    """A sentence for each customer and product. Whoever runs out first comes first."""
    titles, short, lines = period_titles(instance), evaluation.unmet > TOLERANCE, []
    on = "on" if are_days(instance) else "in"
    for i, p in np.argwhere(short.any(axis=1)):
        periods, unmet = np.flatnonzero(short[i, :, p]), evaluation.unmet[i, :, p]
        product = instance.products[p].id
        when = ", ".join(
            f"{in_units(unmet[t], instance, product)} {on} {titles[t]}" for t in periods
        )
        if len(periods) == 1:
            when = f" {on} {titles[periods[0]]}"
        elif len(periods) > MOST_PERIODS_NAMED:
            when = f" in {len(periods)} periods, from {titles[periods[0]]} to {titles[periods[-1]]}"
        else:
            when = f" ({when})"
        who = f"{instance.customers[i].id} runs out of {product}"
        lost = in_units(unmet.sum(), instance, product)
        lines.append((periods[0], f"{who}: {lost} short{when}."))
    return [line for _, line in sorted(lines, key=lambda each: each[0])]

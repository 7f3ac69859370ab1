"""Demand that a plan does not meet, in words, for pages, reports and the terminal."""

import numpy as np

from mmirp_core import Evaluation, Instance
from mmirp_core.io.exports.stock_tables import is_short, shortage_rows, unmet_weight
from mmirp_core.io.labels import counted, in_units, in_weight
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.periods import are_days, period_titles

__all__ = ["is_short", "shortage_headline", "shortage_lines", "shortage_rows"]
MOST_PERIODS_NAMED = 4


def shortage_headline(instance: Instance, evaluation: Evaluation) -> str:
    """For a plan that is short. It holds none of the user's text."""
    customers = int((evaluation.unmet > TOLERANCE).any(axis=(1, 2)).sum())
    lost, data = unmet_weight(instance, evaluation), instance.arrays
    share = lost / (data.demand @ data.weight).sum()
    return (
        f"This plan is short: {counted(customers, 'customer')} "
        f"{'runs' if customers == 1 else 'run'} out, and {in_weight(lost, instance, 'by weight')} "
        f"({'under 0.1%' if share < 0.001 else f'{share:.1%}'} of demand) is not met."
    )


def shortage_lines(instance: Instance, evaluation: Evaluation) -> list[str]:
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

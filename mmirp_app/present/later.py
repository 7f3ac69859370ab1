"""For a firm that goes on: what a plan leaves for later, and what a unit delivered costs."""

from mmirp_core import Evaluation, Instance
from mmirp_core.io.labels import money, priced_by

HOW = (
    "Stock in a tank puts off the next visit, so it has a worth. That is estimated from each "
    "customer's tank, use and place, and from how busy the fleet is."
)


def unit_cost(instance: Instance, evaluation: Evaluation) -> dict[str, str]:
    """By its label. Empty if nothing is delivered."""
    if not (delivered := sum(trip.load for trip in evaluation.trips)):
        return {}
    each = (evaluation.cost.total - evaluation.cost.shortage) / delivered
    count, units = priced_by(each, instance)
    return {f"Cost of {units}": money(count * each, instance)}


def left_for_later(instance: Instance, evaluation: Evaluation) -> str | None:
    """It holds none of the user's text but the currency."""
    if (added := evaluation.with_later.later) is None:
        return None
    data, tanks = instance.arrays, instance.arrays.worth.tanks
    if not tanks.any() and "orders" in instance.rules:
        return None
    if not tanks.any():
        return "No tank or store has a stated size, so nothing is brought for later."
    opening, closing = (
        (stock.clip(0, tanks) @ data.weight).sum() / (tanks @ data.weight).sum()
        for stock in (data.initial_stock, evaluation.stock[:, -1])
    )
    levels = f"Tanks start {opening:.0%} full and end {closing:.0%} full."
    effect = "leaves about {} more to pay later" if added >= 0 else "saves about {} later"
    return f"{levels} The plan {effect.format(money(abs(added), instance))}."

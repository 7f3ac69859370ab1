"""What in a plan needs a planner's eye: low stock, a tight shift, and stock that is run down."""

import numpy as np

from mmirp_core import Evaluation, Instance
from mmirp_core.io.exports.rows import Rows, rounded
from mmirp_core.io.labels import hours_and_minutes, in_units
from mmirp_core.model.arrays import Floats
from mmirp_core.model.cover import cover, lowest_stock
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.periods import are_days, during, period_titles

# A plan lives off the tanks if they meet this share of demand, or lose this share of their stock.
SHARE_OF_DEMAND, SHARE_OF_STOCK = 0.1, 0.5


def closest_to_running_out(instance: Instance, evaluation: Evaluation) -> str | None:
    i, t, p = lowest_stock(instance, evaluation)
    stock = instance.arrays.initial_stock[:, None] if t < 0 else evaluation.stock[:, t : t + 1]
    if np.isinf(lasts := cover(instance, stock)[i, 0, p]):
        return None
    product, when = instance.products[p].id, period_titles(instance)[max(t, 0)]
    held = in_units(stock[i, 0, p], instance, product)
    left = f"{held} of {product} ({lasts:.1f} {_steps(instance)}' use)"
    return (
        f"Closest to running out: {instance.customers[i].id} {'starts' if t < 0 else 'ends'} "
        f"{when} with {left if lasts else f'no {product}'}."
    )


def tightest_shift(instance: Instance, evaluation: Evaluation) -> str | None:
    data, spare = instance.arrays, []
    for shift in evaluation.shifts:
        k, back = data.vehicle_index[shift.vehicle], shift.trips[-1].returns
        if shift.hours is not None and back is not None:
            spare.append((min(data.max_hours[k] - shift.hours, data.shift[k, 1] - back), shift))
    if not spare or np.isinf((least := min(spare, key=lambda each: each[0]))[0]):
        return None
    hours, shift = least
    when = during(instance, shift.period - 1)
    return (
        f"Tightest shift: {shift.vehicle} works {hours_and_minutes(shift.hours or 0)} "
        f"{when}, with {hours_and_minutes(max(hours, 0))} to spare."
    )


def living_off_the_tanks(instance: Instance, evaluation: Evaluation) -> str | None:
    """A warning, if one is due. It holds none of the user's text."""
    data = instance.arrays
    opening, closing = (units @ data.weight for units in _ends(instance, evaluation))
    drawn, demand = opening - closing, (data.demand @ data.weight).sum()
    if drawn <= min(SHARE_OF_DEMAND * demand, SHARE_OF_STOCK * opening) + TOLERANCE:
        return None
    return (
        f"This plan lives off the tanks: customers end with {drawn / opening:.0%} less stock than "
        "they start with."
    )


def opening_and_closing_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    """All customers together, in units and in periods of their mean demand."""
    unit = " (units)" * any(map(instance.unit_of, instance.products))
    measures = f"stock{unit}", f"cover ({_steps(instance)})"
    rows: Rows = [["Product", *(f"{end} {m}" for m in measures for end in ("Opening", "Closing"))]]
    uses = instance.arrays.demand.sum(axis=0).mean(axis=0)
    for product, use, *ends in zip(
        instance.products, uses, *_ends(instance, evaluation), strict=True
    ):
        rows.append(
            [product.id, *map(rounded, ends), *(round(q / use, 1) if use else None for q in ends)]
        )
    return rows


def lowest_rows(instance: Instance, evaluation: Evaluation, t: int, most: int) -> Rows:
    """The customers with the least cover at the end of period t, each with its lowest product."""
    lasts = cover(instance, evaluation.stock)[:, t]
    rows: Rows = [["Lowest stock", "Product", f"{_steps(instance).capitalize()} left"]]
    for i in lasts.min(axis=1).argsort(kind="stable")[:most]:
        if np.isfinite(least := lasts[i].min()):
            rows.append(
                [instance.customers[i].id, instance.products[lasts[i].argmin()].id, round(least, 1)]
            )
    return rows


def _steps(instance: Instance) -> str:
    return "days" if are_days(instance) else "periods"


def _ends(instance: Instance, evaluation: Evaluation) -> tuple[Floats, Floats]:
    closing = np.maximum(evaluation.stock[:, -1].round(9), 0)
    return instance.arrays.initial_stock.sum(axis=0), closing.sum(axis=0)

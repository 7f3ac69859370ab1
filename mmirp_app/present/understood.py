"""A few customers as a sheet was understood, for a planner to hold against what they know."""

import numpy as np

from mmirp_core import Instance
from mmirp_core.io.labels import in_units, quantity

_SHOWN = 5


def understood_rows(instance: Instance) -> list[list[object]]:
    """From the one that runs out first to the last, as a misreading shows most at the ends."""
    data, days = instance.arrays, instance.calendar.step == 1
    use = data.demand.mean(axis=1)
    rooms = np.minimum(data.tanks, data.storage[:, None] / data.weight)
    taken = (use > 0) | (data.initial_stock > 0)
    left = np.divide(data.initial_stock, use, out=np.full(use.shape, np.inf), where=use > 0)
    pairs = np.argwhere(taken)[np.argsort(left[taken], kind="stable")]
    if len(pairs) > _SHOWN:
        pairs = pairs[np.linspace(0, len(pairs) - 1, _SHOWN).round().astype(int)]
    span = "day" if days else "period"
    rows: list[list[object]] = [
        ["As understood", "Tank", "Level", f"Use a {span}", f"{span.capitalize()}s left"]
    ]
    for i, p in pairs:
        customer, product = instance.customers[i], instance.products[p].id
        tank, level, rate = (
            in_units(round(float(each), 2), instance, product) if np.isfinite(each) else "no limit"
            for each in (rooms[i, p], data.initial_stock[i, p], use[i, p])
        )
        if (limit := customer.gauge_when_full or 100) < 100:
            tank += f" at {quantity(limit)}% full"
        name = customer.id + f", {product}" * (len(instance.products) > 1)
        rows.append([name, tank, level, rate, round(float(left[i, p]), 1) if use[i, p] else None])
    return rows


def understood_lines(instance: Instance) -> list[str]:
    (_, *titles), *rows = understood_rows(instance)
    lines = []
    for name, *cells in rows:
        pairs = zip(map(str, titles), cells, strict=True)
        figures = ", ".join(f"{title.lower()} {cell}" for title, cell in pairs if cell is not None)
        lines.append(f"As understood, {name}: {figures}.")
    return lines

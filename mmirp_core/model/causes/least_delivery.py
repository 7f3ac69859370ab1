"""A customer with no room for its least delivery, as often as it has to be visited."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from mmirp_core.model.amounts import weight_text
from mmirp_core.model.arrays import Arrays, Floats, Ints
from mmirp_core.model.causes.needs import Needs
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.periods import period_span

SLACK = 10 * TOLERANCE
HALVINGS = 40


def no_room(needs: Needs) -> Iterator[tuple[int, str]]:
    instance, data = needs.instance, needs.data
    lasts = partial(_periods_lasted, data)

    rows = np.flatnonzero(data.min_delivery)
    if rows.size:
        rows = rows[lasts(rows, data.min_delivery[rows]) < instance.periods]
    if not rows.size:
        return
    rows = rows[lasts(rows, np.zeros(len(rows))) == instance.periods]  # or the cause is another
    low, high = np.zeros(len(rows)), data.min_delivery[rows]
    stuck = lasts(rows, high)
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        works = lasts(rows, middle) == instance.periods
        low, high = np.where(works, middle, low), np.where(works, high, middle)
    for i, t, most in zip(rows.tolist(), stuck.tolist(), low.round(3).tolist(), strict=True):
        required = data.must_visit[i, : t + 1].any() or data.visit_every[i] <= t + 1
        cause = (
            f"{instance.customers[i].id}'s least delivery is "
            f"{weight_text(instance, data.min_delivery[i])}, and it has no room for that much at "
            f"each visit that it needs by {period_span(instance, t)}. Lower the least delivery to "
            f"{weight_text(instance, most)} or less, {'require fewer visits, ' * bool(required)}or "
            "give it more room."
        )
        yield i, needs.by_weight(cause)


def _periods_lasted(data: Arrays, rows: Ints, least: Floats) -> Ints:
    """For how many periods some choice of visits keeps each of these customers' stock rules.

    Column v holds the range of weight that can have arrived if the last visit was in period v - 1.
    """
    periods = data.closed.shape[1]
    low, high = np.full((len(rows), periods + 1), np.inf), np.zeros((len(rows), periods + 1))
    low[:, 0] = 0  # an infinite low end marks a choice that has failed
    lasted = np.zeros(len(rows), dtype=np.int64)
    carried = np.where((data.allowed & data.in_reach)[rows], data.payload, 0)
    for t in range(periods):
        largest = (carried * data.available[:, t]).max(axis=1) * ~data.closed[rows, t]
        low[:, t + 1] = np.where(largest > 0, low.min(axis=1) + least, np.inf)
        high[:, t + 1] = np.where(np.isfinite(low), high, 0).max(axis=1) + largest
        low = np.maximum(low, data.least_weight[rows, t, None])
        high = np.minimum(high, data.most_weight[rows, t, None])
        waited = t + 1 - np.arange(periods + 1)
        overdue = waited >= np.where(data.must_visit[rows, t], 1, data.visit_every[rows])[:, None]
        low[overdue | (low > high + SLACK)] = np.inf
        lasted += np.isfinite(low).any(axis=1)
    return lasted

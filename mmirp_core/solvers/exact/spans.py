"""A customer's visits as a path of spans, each from a visit to the eve of the next."""

import numpy as np

from mmirp_core.model.arrays import Ints
from mmirp_core.solvers.exact.formulation import Formulation


def add_spans(built: Formulation, visited: Ints) -> None:
    """A span needs stock for all its periods, and exists only if the rules let it last so long."""
    data, model, corridor, stocks = built.data, built.model, built.corridor, built.stocks
    cell, horizon = (built.c[..., 0], built.t[..., 0]), built.instance.periods
    begins = model.equations("span_begins_c{}_t{}", *cell)
    follows = model.equations("span_follows_c{}_t{}", *cell)
    model.put([begins, follows], visited, -1)
    need = stocks.due
    lasts = model.rows("lasts_c{}_t{}_p{}", built.c, built.t, built.p, lower=stocks.bare + need)
    model.put(lasts, stocks.closing)
    held = model.rows("held_c{}_t{}", *cell, upper=stocks.bare @ data.weight)
    model.put(held[..., None], stocks.closing, data.weight)
    i, p = stocks.at_risk
    model.put(lasts[i, :, p], stocks.lost_so_far[:, -1:])
    model.put(lasts[i, :, p], stocks.lost_so_far, -1)
    model.put(held[i], stocks.lost_so_far, -data.weight[p, None])

    i, first = np.nonzero(corridor.may_wait())
    waits = model.columns("first_visit_c{}_t{}", i + 1, first + 1, upper=1)
    model.put(model.equations("one_first_visit_c{}", built.sites[1:], value=1)[i], waits)
    model.put(follows[i[first < horizon], first[first < horizon]], waits[first < horizon])
    for t in range(horizon):
        i, last = np.nonzero(corridor.may_last(t))
        last += t
        spans = model.columns("span_c{}_t{}_t{}", i + 1, t + 1, last + 1, upper=1)
        model.put(begins[i, t], spans)
        more = last + 1 < horizon
        model.put(follows[i[more], last[more] + 1], spans[more])
        span, u = np.nonzero(np.arange(t, horizon) <= last[:, None])
        i, last, u = i[span], last[span], u + t
        model.put(lasts[i, u], spans[span, None], need[i, u] - need[i, last])
        model.put(held[i, u], spans[span], -corridor.most[i, t])

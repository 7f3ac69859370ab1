"""How much may have reached each customer by each period, in some cheapest plan."""

import numpy as np

from mmirp_core.model.arrays import Arrays, Flags, Floats, Ints
from mmirp_core.model.limits import TOLERANCE


class Corridor:
    def __init__(self, data: Arrays) -> None:
        self.data = data
        # N, P: more than is wanted pays only where a depot's shelf is the dearer one.
        pays = data.depot_limited & (data.holding_cost[:, None] < data.depot_holding_cost)
        unloaded, wanted = np.where(pays, data.depot_supply[:, -1], 0).sum(1), data.wanted[:, -1]
        several = len(data.depot_site) > 1  # then one may bring what is wanted before the other
        self._enough = wanted + unloaded if several else np.maximum(wanted, unloaded)
        # Beyond that, each visit may have to bring a least delivery, of any product.
        filler = data.min_delivery[:, None] / data.weight
        self._filler = np.where(data.divisible, filler, np.ceil(filler))
        self.most_units = self._enough + self._filler * (~data.closed).sum(axis=1)[:, None]
        # N, T: the largest load that can call, and the least and most weight arrived by then.
        loads = data.allowed * data.payload
        days, which = np.unique(data.available, axis=1, return_inverse=True)
        largest = np.transpose([loads[:, free].max(axis=1, initial=0) for free in days.T])
        self.truck = ~data.closed * largest[:, which]
        self.least = data.least_weight
        self.most = np.minimum(data.most_weight, (self.most_units @ data.weight)[:, None])
        reach = np.zeros(len(self.most))
        for t in range(self.most.shape[1]):
            reach = np.clip(self.most[:, t], 0, reach + self.truck[:, t])
            # A need that is out of reach by less than the tolerance can still be met.
            reach = self.most[:, t] = np.clip(self.least[:, t], reach, reach + TOLERANCE)
        self._required = data.must_visit.cumsum(axis=1)
        self._next_by = self._latest_next_visit()

    def trimmed(self, delivered: Floats) -> Floats:
        """N, T, P: a valid plan's deliveries, less what can only add to its cost."""
        kept, arrived = delivered.copy(), np.zeros(self._enough.shape)
        for units in kept.transpose(1, 0, 2):
            np.minimum(units, np.maximum(self._enough - arrived, self._filler), out=units)
            arrived += units
        return kept

    @property
    def largest_drop(self) -> Floats:
        """N, T: the most weight that one visit can leave."""
        return np.clip(self.most - one_period_later(self.least), 0, self.truck)

    def may_last(self, t: int) -> Flags:
        """N, T − t: whether a visit in period t can be the last one up to each later period."""
        slack = TOLERANCE * (t + 2 + self.data.weight.sum())
        fits = self.least[:, t:] <= self.most[:, t, None] + slack
        none_required = self._required[:, t:] == self._required[:, t, None]
        in_time = np.arange(t, self.least.shape[1]) < self._next_by[:, t, None]
        return fits & none_required & in_time & (self.truck[:, t, None] > 0)

    def may_wait(self) -> Flags:
        """N, T + 1: whether the first visit can come in each period, or (last column) never."""
        idle = ~(self.data.need > TOLERANCE).any(axis=2) & (self._required == 0)
        idle &= np.arange(1, idle.shape[1] + 1) < self.data.visit_every[:, None]
        return np.pad(idle, ((0, 0), (1, 0)), constant_values=True)

    def _latest_next_visit(self) -> Ints:
        """N, T: after a visit in each period, by the tanks and the rule on visits."""
        data, horizon = self.data, self.least.shape[1]
        latest = np.minimum(np.arange(horizon) + data.visit_every[:, None], horizon).astype(int)
        for i, p in np.argwhere(np.isfinite(data.tanks)).tolist():
            full = data.most_units[i, :, p] + 2 * TOLERANCE
            np.minimum(latest[i], data.need[i, :, p].searchsorted(full, "right"), out=latest[i])
        return latest


def one_period_later(cumulative: Floats) -> Floats:
    """N, T: each period's value is that of the period before, starting from 0."""
    return np.pad(cumulative[:, :-1], ((0, 0), (1, 0)))


def whole_trips(weight: Floats | float, capacity: float) -> Floats:
    """Trips needed for this weight, never one more because of rounding dust or the tolerance."""
    return np.maximum(np.ceil((np.asarray(weight) - 100 * TOLERANCE) / capacity - 1e-6), 0)

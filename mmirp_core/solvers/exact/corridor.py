"""How much may have reached each customer by each period, in some cheapest plan."""

import numpy as np

from mmirp_core.model.arrays import Arrays, Flags, Floats
from mmirp_core.model.limits import TOLERANCE


class Corridor:
    def __init__(self, data: Arrays) -> None:
        self.data = data
        # N, P: more than the need pays only where the supplier's shelf is the dearer one.
        pays = data.limited & (data.holding_cost < data.supplier_holding_cost)
        self.most_units = np.maximum(data.need[:, -1], np.where(pays, data.supply[-1], 0))
        # N, T: the largest load that can call, and the least and most weight arrived by then.
        self.truck = ~data.closed * (data.capacity[:, None] * data.available).max(axis=0)
        self.least = data.least_weight
        self.most = np.minimum(data.most_weight, (self.most_units @ data.weight)[:, None])
        reach = np.zeros(len(self.most))
        for t in range(self.most.shape[1]):
            reach = np.clip(self.most[:, t], 0, reach + self.truck[:, t])
            # A need that is out of reach by less than the tolerance can still be met.
            reach = self.most[:, t] = np.clip(self.least[:, t], reach, reach + TOLERANCE)
        self._required = data.must_visit.cumsum(axis=1)

    @property
    def largest_drop(self) -> Floats:
        """N, T: the most weight that one visit can leave."""
        return np.clip(self.most - one_period_later(self.least), 0, self.truck)

    def may_last(self, t: int) -> Flags:
        """N, T − t: whether a visit in period t can be the last one up to each later period."""
        slack = TOLERANCE * (t + 2 + self.data.weight.sum())
        fits = self.least[:, t:] <= self.most[:, t, None] + slack
        none_required = self._required[:, t:] == self._required[:, t, None]
        return fits & none_required & (self.truck[:, t, None] > 0)

    def may_wait(self) -> Flags:
        """N, T + 1: whether the first visit can come in each period, or (last column) never."""
        idle = ~(self.data.need > TOLERANCE).any(axis=2) & (self._required == 0)
        return np.pad(idle, ((0, 0), (1, 0)), constant_values=True)


def one_period_later(cumulative: Floats) -> Floats:
    """N, T: each period's value is that of the period before, starting from 0."""
    return np.pad(cumulative[:, :-1], ((0, 0), (1, 0)))


def whole_trips(weight: Floats | float, capacity: float) -> Floats:
    """Trips needed for this weight, never one more because of rounding dust or the tolerance."""
    return np.maximum(np.ceil((np.asarray(weight) - 100 * TOLERANCE) / capacity - 1e-6), 0)

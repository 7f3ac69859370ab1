"""The binary customer × period matrix, and the quantities that it implies."""

import numpy as np

from mmirp_core.model.arrays import Arrays, Flags, Floats, Ints
from mmirp_core.model.limits import TOLERANCE

Chromosome = Flags  # N, T: whether the customer is visited in the period


def quantities(data: Arrays, chromosome: Chromosome) -> Floats:
    """N, T, P: each visit brings all that is needed until the next one."""
    customers, periods = chromosome.shape
    visit_or_end = np.where(chromosome, np.arange(periods), periods)
    this_or_next = np.minimum.accumulate(visit_or_end[:, ::-1], axis=1)[:, ::-1]
    last_covered = np.hstack([this_or_next[:, 1:], np.full((customers, 1), periods)]) - 1
    units = data.need[np.arange(customers)[:, None], last_covered]
    units[:, 1:] -= data.need[:, :-1]
    return units * chromosome[:, :, None]


class RowRules:
    """The rows that keep one customer's own rules: stock, storage, closed and required periods."""

    def __init__(self, data: Arrays) -> None:
        customers, self.periods = data.closed.shape
        self._required = data.must_visit
        self._needed_before = np.hstack([np.zeros((customers, 1)), data.least_weight])  # N, T + 1

        # The latest period for the first visit, and for the one after a visit in t. T means none.
        self.first_due = _first_true((data.least_weight > 0) | data.must_visit)
        self.next_due = np.empty((customers, self.periods), dtype=np.int64)
        # Whether a row with a visit in t can be completed. Column T is the end of the horizon.
        self.viable = np.ones((customers, self.periods + 1), dtype=bool)
        self._next_viable = np.empty_like(self.next_due)
        for t in reversed(range(self.periods)):
            by_vehicle = self._needed_before[:, t] + data.largest_delivery[:, t]
            most = np.minimum(data.most_weight[:, t], by_vehicle) + TOLERANCE / 2
            beyond = data.least_weight[:, t:] > most[:, None]
            beyond[:, 1:] |= data.must_visit[:, t + 1 :]
            self.next_due[:, t] = t + _first_true(beyond)
            self._next_viable[:, t] = t + 1 + _first_true(self.viable[:, t + 1 :])
            self.viable[:, t] = data.largest_delivery[:, t] > 0
            self.viable[:, t] &= self._next_viable[:, t] <= self.next_due[:, t]

    def inexpressible(self) -> list[int]:
        """The customers for whom no row is valid."""
        return np.flatnonzero(_first_true(self.viable) > self.first_due).tolist()

    def repair(self, chromosome: Chromosome) -> Chromosome:
        """Drop impossible and empty visits. Add one, as late as can be, where stock won't last."""
        repaired = (chromosome | self._required) & self.viable[:, :-1]
        due = self.first_due
        for t in range(self.periods):
            repaired[:, t] |= self.viable[:, t] & (self._next_viable[:, t] > due)
            due = np.where(repaired[:, t], self.next_due[:, t], due)
        covered_to = self._needed_before[:, -1]
        for t in reversed(range(self.periods)):
            repaired[:, t] &= (covered_to > self._needed_before[:, t]) | self._required[:, t]
            covered_to = np.where(repaired[:, t], self._needed_before[:, t], covered_to)
        return repaired


def _first_true(flags: Flags) -> Ints:
    """By row, the index of the first True, or the row's length."""
    return np.where(flags.any(axis=1), flags.argmax(axis=1), flags.shape[1])

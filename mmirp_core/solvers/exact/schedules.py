"""Each customer's cheapest visits and stock, if a visit has a price and trucks are not shared."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Arrays, Flags, Floats
from mmirp_core.solvers.exact.corridor import Corridor


class Holding(NamedTuple):
    constant: float  # the cost if nothing were delivered
    of_need: Floats  # N, T: what a period costs with that period's need delivered
    of_extra: Floats  # N: the most that more weight can save a period, as a cost of at most 0


class Schedules:
    def __init__(self, data: Arrays, bare_stock: Floats) -> None:
        self._corridor = Corridor(data)
        # Charging the supplier less than it pays is valid too, and better where stores are vast.
        charges = [data.supplier_holding_cost]
        if (data.holding_cost < charges[0]).any():
            charges.append(np.minimum(charges[0], data.holding_cost.min(axis=0)))
        self._holdings = []
        for charge in charges:
            constant = (bare_stock.sum(axis=1) * data.holding_cost).sum()
            constant += np.where(data.limited, data.supply, 0).sum(axis=0) @ charge
            net = data.holding_cost - charge * data.limited
            of_need = np.einsum("itp,ip->it", data.need, net)
            self._holdings.append(Holding(constant, of_need, (net / data.weight).min(1, initial=0)))

    def cheapest(self, prices: Floats, give_up: Callable[[], bool]) -> tuple[float, Flags] | None:
        """The total cost and the visits. None if given up, or if a customer has no schedule."""
        answers = [self._cheapest(holding, prices, give_up) for holding in self._holdings]
        return max(filter(None, answers), key=lambda answer: answer[0], default=None)

    def _cheapest(
        self, holding: Holding, prices: Floats, give_up: Callable[[], bool]
    ) -> tuple[float, Flags] | None:
        corridor, (customers, horizon) = self._corridor, prices.shape
        each = np.arange(customers)
        onward = np.zeros((customers, horizon + 1))  # the cost from a visit in that period on
        following = np.full((customers, horizon + 1), horizon)
        for t in reversed(range(horizon)):
            if give_up():
                return None
            possible = corridor.may_last(t)
            longest = max(1, int(possible.any(axis=0).sum()))
            ends = slice(t, t + longest)
            extra = np.maximum(corridor.most[:, t, None] - corridor.least[:, ends], 0)
            a_period = holding.of_need[:, ends] + holding.of_extra[:, None] * extra
            cost = a_period * np.arange(1, longest + 1) + onward[:, t + 1 : t + 1 + longest]
            cost[~possible[:, :longest]] = np.inf
            following[:, t] = t + 1 + cost.argmin(axis=1)
            onward[:, t] = prices[:, t] + cost.min(axis=1)
        from_start = np.where(corridor.may_wait(), onward, np.inf)
        total = holding.constant + from_start.min(axis=1).sum()
        visited, period = np.zeros(onward.shape, dtype=bool), from_start.argmin(axis=1)
        while (period < horizon).any():
            visited[each, period] = True
            period = following[each, period]
        return (float(total), visited[:, :-1]) if np.isfinite(total) else None

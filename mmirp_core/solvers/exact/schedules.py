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
    of_unit: Floats  # N, P: the least that one more unit in stock costs a period, at least 0


def beyond_opening_stock(data: Arrays) -> Floats:
    """N, T, P: the demand that is lost unless it is delivered, of products that may run out."""
    uncovered = np.maximum(data.demand.cumsum(axis=1) - data.initial_stock[:, None], 0)
    return np.diff(uncovered, axis=1, prepend=0) * data.may_run_out[:, None]


class Schedules:
    def __init__(self, data: Arrays, shortage_cost: Floats) -> None:
        self._data, self._corridor, self._shortage_cost = data, Corridor(data), shortage_cost
        bare = data.initial_stock[:, None] - data.demand.cumsum(axis=1)
        undelivered = np.where(data.may_run_out[:, None], np.maximum(bare, 0), bare)
        self._optional = beyond_opening_stock(data)
        low = np.maximum(data.floor - undelivered, 0) * data.low_stock_cost[:, None]
        unvisited = (self._optional * shortage_cost[:, None] + low).sum(axis=2).cumsum(axis=1)
        self._waiting = np.pad(unvisited, ((0, 0), (1, 0)))  # N, T + 1: until the first visit
        # Charging the depots less than they pay is valid too, and better where stores are vast.
        charges = [data.depot_holding_cost * data.depot_limited]
        if (data.holding_cost < charges[0].max(axis=0)).any():
            charges.append(np.minimum(charges[0], data.holding_cost.min(axis=0)))
        supply = np.where(data.depot_limited[:, None], data.depot_supply, 0).sum(axis=1)
        self._holdings = []
        for charge in charges:
            saved = charge.max(axis=0)  # by a unit that has left its depot, at most
            net = data.holding_cost - saved
            constant = (undelivered.sum(axis=1) * net).sum() + bare.sum(axis=(0, 1)) @ saved
            self._holdings.append(
                Holding(
                    constant + (supply * charge).sum(),
                    np.einsum("itp,ip->it", data.need, net),
                    (net / data.weight).min(axis=1, initial=0),
                    np.maximum(net, 0),
                )
            )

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
            if self._data.may_run_out.any():
                cost += self._held_or_lost(holding, ends)
            cost[~possible[:, :longest]] = np.inf
            following[:, t] = t + 1 + cost.argmin(axis=1)
            onward[:, t] = prices[:, t] + cost.min(axis=1)
        from_start = np.where(corridor.may_wait(), self._waiting + onward, np.inf)
        total = holding.constant + from_start.min(axis=1).sum()
        visited, period = np.zeros(onward.shape, dtype=bool), from_start.argmin(axis=1)
        while (period < horizon).any():
            visited[each, period] = True
            period = following[each, period]
        return (float(total), visited[:, :-1]) if np.isfinite(total) else None

    def _held_or_lost(self, holding: Holding, periods: slice) -> Floats:
        """N, periods: what may run out costs this much from a visit up to each period."""
        data, optional = self._data, self._optional[:, periods]
        held = np.arange(optional.shape[1])[:, None] * holding.of_unit[:, None]
        either = (optional * np.minimum(held, self._shortage_cost[:, None])).sum(axis=2)
        # Demand that the store cannot hold is lost, at best of the cheapest product.
        demand = data.demand[:, periods] @ data.weight
        demand[:, 0] *= data.on_delivery
        room = np.minimum(data.storage, data.tanks @ data.weight)
        by_weight = self._shortage_cost / data.weight
        price = by_weight.min(axis=1, where=data.may_run_out, initial=by_weight.max())
        lost = np.maximum(demand.cumsum(axis=1) - room[:, None], 0)
        lost *= (price * data.may_run_out.any(axis=1))[:, None]
        return np.maximum(either.cumsum(axis=1), lost)

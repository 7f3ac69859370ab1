"""The columns and rows of stock, at the customers and at the depots."""

import numpy as np

from mmirp_core.model.arrays import Floats, Ints
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.solvers.exact.corridor import Corridor, one_period_later
from mmirp_core.solvers.exact.model import Model

PERIODS_AHEAD = 2  # for which it pays to set a drop against the stock: see `lasting`


class Stocks:
    def __init__(self, model: Model, corridor: Corridor) -> None:
        self._model, self._data = model, corridor.data
        data, most = corridor.data, corridor.most_units[:, None]
        cell = np.ix_(*(np.arange(1, n + 1) for n in data.demand.shape))
        # N, T, P: the stock if nothing were delivered, and if only the need were. Both count
        # lost demand as a debt.
        self.bare = data.initial_stock[:, None] - data.demand.cumsum(axis=1)
        self.least = self.bare + data.need
        # N, T, P: what must have arrived by each period, or else have been lost.
        self.due = np.where(data.may_run_out[:, None], np.maximum(-self.bare, 0), data.need)
        undelivered = np.where(data.may_run_out[:, None], np.maximum(self.bare, 0), self.bare)
        self.delivered = model.columns(
            "deliver_c{}_t{}_p{}",
            *cell,
            upper=np.where(data.divisible, most, np.floor(most + TOLERANCE)),
            integer=~data.divisible,
        )
        self.closing = model.columns(
            "stock_c{}_t{}_p{}",
            *cell,
            lower=undelivered + data.need,
            upper=undelivered + most,
            cost=data.holding_cost[:, None],
        )
        change = -data.demand
        change[:, 0] += data.initial_stock
        balance = model.equations("balance_c{}_t{}_p{}", *cell, value=change)
        model.put(balance, self.closing)
        model.put(balance[:, 1:], self.closing[:, :-1], -1)
        model.put(balance, self.delivered, -1)

        # The M pairs of a customer and a product that may run out, and their columns: M, T.
        self.at_risk = i, p = np.nonzero(data.may_run_out)
        self._lost, self.lost_so_far = self._add_losses()
        model.put(balance[i, :, p], self._lost, -1)
        self._add_low_stock(undelivered + most)
        self._add_storage()
        self._add_tanks()
        self._depot_balances = [self._add_depot(d) for d in range(len(data.depot_site))]

    def ship(self, depot: int, periods: int | slice, units: Ints) -> None:
        """Take these columns, by customer first and product last, from the depot's stock."""
        limited = self._data.depot_limited[depot]
        self._model.put(self._depot_balances[depot][periods], units[..., limited])

    def lasting(self, ahead: int) -> tuple[Ints, Floats, Floats]:
        """What a drop brings beyond the need up to `ahead` periods later is then spare stock.

        Returns the stock's columns (N, T, P), its weight if none is spare, and that need (N, T).
        """
        horizon, weight = self.due.shape[1], self._data.weight
        last, due = np.minimum(np.arange(horizon) + ahead, horizon - 1), self.due @ weight
        floor = self.bare @ weight + due
        return self.closing[:, last], floor[:, last], due[:, last] - one_period_later(due)

    def _add_losses(self) -> tuple[Ints, Ints]:
        data, model, (i, p) = self._data, self._model, self.at_risk
        demand = data.demand[i, :, p]
        cell = (i[:, None] + 1, np.arange(demand.shape[1]) + 1, p[:, None] + 1)
        cost = data.shortage_cost[i, p, None]
        lost = model.columns("lost_c{}_t{}_p{}", *cell, upper=demand, cost=cost)
        so_far = model.columns("lost_by_c{}_t{}_p{}", *cell, upper=demand.cumsum(axis=1))
        summed = model.equations("losses_c{}_t{}_p{}", *cell)
        model.put(summed, so_far)
        model.put(summed[:, 1:], so_far[:, :-1], -1)
        model.put(summed, lost, -1)
        return lost, so_far

    def _add_low_stock(self, most_stock: Floats) -> None:
        """Its cost could make it pay to turn demand away while there is stock, so forbid that."""
        data, model, (i, p) = self._data, self._model, self.at_risk
        priced = (data.low_stock_cost[i, p] > 0) & data.floor[i, :, p].any(axis=1)
        i, p, lost = i[priced], p[priced], self._lost[priced]
        stock, floor, most = self.closing[i, :, p], data.floor[i, :, p], most_stock[i, :, p]
        cell = (i[:, None] + 1, np.arange(lost.shape[1]) + 1, p[:, None] + 1)
        cost = data.low_stock_cost[i, p, None]
        low = model.columns("low_c{}_t{}_p{}", *cell, upper=floor, cost=cost)
        model.put(model.rows("floor_c{}_t{}_p{}", *cell, lower=floor), [stock, low])
        empty = model.columns("empty_c{}_t{}_p{}", *cell, upper=1, integer=True)
        only_then = model.rows("lost_if_empty_c{}_t{}_p{}", *cell, upper=0)
        model.put(only_then, lost)
        model.put(only_then, empty, -data.demand[i, :, p])
        none_left = model.rows("none_if_empty_c{}_t{}_p{}", *cell, upper=most)
        model.put(none_left, stock)
        model.put(none_left, empty, most)

    def _add_storage(self) -> None:
        data, model = self._data, self._model
        room = data.storage[:, None] - data.on_delivery * (data.demand @ data.weight)
        i, t = np.nonzero(np.isfinite(room))
        storage = np.zeros(room.shape, dtype=np.int64)
        storage[i, t] = model.rows("storage_c{}_t{}", i + 1, t + 1, upper=room[i, t])
        model.put(storage[i, t, None], self.closing[i, t], data.weight)
        if data.on_delivery:  # demand that was lost took no room
            i, p = self.at_risk
            has = np.isfinite(data.storage[i])
            model.put(storage[i[has]], self._lost[has], -data.weight[p[has], None])

    def _add_tanks(self) -> None:
        data, model = self._data, self._model
        room = data.tanks[:, None] - data.on_delivery * data.demand
        i, t, p = np.nonzero(np.isfinite(room))
        tanks = np.zeros(room.shape, dtype=np.int64)
        tanks[i, t, p] = model.rows("tank_c{}_t{}_p{}", i + 1, t + 1, p + 1, upper=room[i, t, p])
        model.put(tanks[i, t, p], self.closing[i, t, p])
        if data.on_delivery:
            i, p = self.at_risk
            has = np.isfinite(data.tanks[i, p])
            model.put(tanks[i[has], :, p[has]], self._lost[has], -1)

    def _add_depot(self, d: int) -> Ints:
        """Its stock has columns of its own, so that the objective needs no constant."""
        data, model, limited = self._data, self._model, self._data.depot_limited[d]
        name, supply = f"depot{d}" if d else "supplier", data.depot_supply[d][:, limited]
        cell = np.ix_(np.arange(len(supply)) + 1, np.flatnonzero(limited) + 1)
        cost = data.depot_holding_cost[d, limited]
        stock = model.columns(name + "_stock_t{}_p{}", *cell, upper=supply, cost=cost)
        made = np.diff(supply, axis=0, prepend=0)
        balance = model.equations(name + "_balance_t{}_p{}", *cell, value=made)
        model.put(balance, stock)
        model.put(balance[1:], stock[:-1], -1)
        return balance

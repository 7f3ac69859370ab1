"""Buffers: the safety stock that a risk calls for, and how much of it a customer can get."""

from typing import NamedTuple

import numpy as np

from mmirp_core.model.amounts import units_text, weight_text
from mmirp_core.model.arrays import Arrays, Flags, Floats
from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import LARGEST_NUMBER, TOLERANCE
from mmirp_core.model.locks import with_free_fleet, without_locks
from mmirp_core.model.periods import during, period_span
from mmirp_core.model.plan import Plan
from mmirp_core.model.variants import stating_divisible, with_customers
from mmirp_core.planning.risk.demand import Stream, Uncertainty
from mmirp_core.processes.worker import Report

HALVINGS = 20
Level = float | tuple[float, ...]  # one safety stock, or one for each period
LEAST_LEVEL, MOST_LEVEL, DEFAULT_LEVEL = 50.0, 99.9, 95.0
_LOCKS = " Locked trips limit what can reach it."


class Buffers(NamedTuple):
    stock: Floats  # N, T, P: with the safety stock that the instance has already
    firm: Flags  # N: it loses its shortage costs, under which a safety stock would be no rule

    @classmethod
    def none(cls, data: Arrays) -> "Buffers":
        return cls(data.safety_stock, np.zeros(len(data.demand), dtype=bool))

    def added_weight(self, data: Arrays) -> Floats:
        """N: the most in any period."""
        return (np.maximum(self.stock - data.floor, 0) @ data.weight).max(axis=1)

    def levels(self) -> tuple[tuple[Level, ...], ...]:
        """By customer and product, as an instance states them."""
        return tuple(
            tuple(tuple(series) if len(set(series)) > 1 else series[0] for series in row)
            for row in self.stock.transpose(0, 2, 1).tolist()
        )


def deviations(instance: Instance, uncertainty: Uncertainty) -> Floats:
    """N, T, P: the standard deviation of demand up to each period; 0 where nothing is at risk."""
    demand = instance.arrays.demand
    never = np.zeros(demand.shape[:2], dtype=bool)  # a plan that is driven as it stands
    return accumulated(uncertainty.variance(demand), never) * (demand > 0)


def accumulated(variance: Floats, corrected: Flags) -> Floats:
    """N, T, P: the standard deviation of demand since a delivery could last make up for it."""
    total = variance.copy()
    for t in range(1, total.shape[1]):
        total[:, t] += total[:, t - 1] * ~corrected[:, t, None]
    return np.sqrt(total)


def safety_factors(
    instance: Instance, uncertainty: Uncertainty, risk: float, report: Report
) -> Floats:
    """N, T: the fewest deviations of buffer, for all products alike, that leave `risk`.

    Unless goods are sent back, a product runs out only where demand so far has passed its forecast
    by more than the buffer. That holds for every plan, so no plan is needed here.
    """
    means, scales = instance.arrays.demand, deviations(instance, uncertainty)
    factors, kept = np.zeros(means.shape[:2]), int(risk * uncertainty.paths) + 1
    for i, mean in enumerate(means):
        scale = np.where(scales[i] > 0, scales[i], 1)[..., None]
        highest = np.zeros((len(mean), kept))  # by period, the worst paths so far
        for demand in uncertainty.batches(mean, i, Stream.SIZING):
            report("Sizing the buffers", i / len(means))
            excess = (demand - mean[..., None]).cumsum(axis=0) / scale
            both = np.hstack([highest, np.where(demand > 0, excess, 0).max(axis=1)])
            highest = np.partition(both, -kept, axis=1)[:, -kept:]
        factors[i] = highest.min(axis=1)
    return factors


def rounded_up(data: Arrays, units: Floats) -> Floats:
    units = np.where(data.divisible, units.round(6), np.ceil(units - TOLERANCE))
    return np.clip(units, data.safety_stock, LARGEST_NUMBER)


def buffered(instance: Instance, buffers: Buffers) -> Instance:
    """Every plan of the result is a plan of `instance`, at the same cost."""
    ids = instance.arrays.product_index
    sites = [*zip(instance.customers, buffers.firm, strict=True)]
    levels = (zip(ids, row, strict=True) for row in buffers.levels())
    return with_customers(
        stating_divisible(instance),
        safety_stock=({p: level for p, level in row if level} for row in levels),
        shortage_cost=({} if firm else site.shortage_cost for site, firm in sites),
        low_stock_cost=({} if firm else site.low_stock_cost for site, firm in sites),
    )


def within_reach(instance: Instance, wanted: Floats) -> tuple[Buffers, dict[int, str]]:
    """What each customer could get of its buffer with the fleet to itself, and why no more."""
    data = instance.arrays
    units, weight = _reach(instance)
    by_locks = weight < _reach(without_locks(instance))[1]
    room = (units + data.initial_stock[:, None] - data.demand.cumsum(axis=1)).round(9)

    def part(share: Floats) -> Floats:
        stock = data.safety_stock + share[:, None, None] * (wanted - data.safety_stock)
        return np.maximum(np.minimum(rounded_up(data, stock), room), data.safety_stock)

    def fits(share: Floats) -> Flags:
        need = data.wanted_for(np.maximum(part(share), data.floor))
        in_all = (need @ data.weight <= weight + TOLERANCE / 2).all(axis=1)
        return np.asarray(in_all & (need <= units + TOLERANCE / 2).all(axis=(1, 2)))

    share = fits(np.ones(len(wanted))).astype(float)
    for step in 0.5 ** np.arange(1, HALVINGS * (share < 1).any() + 1):
        share += step * (fits(share + step) & (share < 1))
    able, need = fits(share), data.wanted_for(np.maximum(wanted, data.floor))
    stock = np.where(able[:, None, None], part(share), data.safety_stock)
    lacking, over = need @ data.weight - weight, need - units
    held_back = (lacking > TOLERANCE).any(axis=1) | (over > TOLERANCE).any(axis=(1, 2))
    return Buffers(stock, able & data.may_run_out.any(axis=1)), {
        i: _obstacle(instance, i, weight[i], lacking[i], over[i]) + _LOCKS * bool(by_locks[i].any())
        for i in np.flatnonzero(held_back).tolist()
    }


def _reach(instance: Instance) -> tuple[Floats, Floats]:
    """The most that can have arrived by each period: units (N, T, P) and weight (N, T)."""
    data, locked = instance.arrays, evaluate(instance, Plan(instance.locked))
    free = with_free_fleet(instance).arrays if instance.locked else data
    units, weight = np.zeros(data.demand.shape), np.zeros(data.closed.shape)
    for t, largest in enumerate((free.largest_delivery * ~locked.visited).T):
        # In the first period, t - 1 is the last, which still holds 0.
        fixed = locked.delivered[:, t]
        units[:, t] = np.where(largest[:, None] > 0, data.most_units[:, t], units[:, t - 1] + fixed)
        most = weight[:, t - 1] + largest + fixed @ data.weight
        weight[:, t] = np.minimum(most, data.most_weight[:, t])
    return units, weight


def _obstacle(instance: Instance, i: int, reach: Floats, lacking: Floats, over: Floats) -> str:
    data = instance.arrays
    t = int(((lacking > TOLERANCE) | (over > TOLERANCE).any(axis=1)).argmax())
    by_weight = ", by weight" * (not instance.weight_unit)
    if not data.largest_delivery[i, : t + 1].any():
        t = int(np.append(data.largest_delivery[i], 1).nonzero()[0][0]) - 1
        why = "It is closed" if data.closed[i, : t + 1].all() else "No vehicle can call"
        return (
            f"{why} {during(instance, 0, t)}, and its opening stock is "
            f"{weight_text(instance, _about(lacking[t]))} short of the buffer{by_weight}."
        )
    if over[t].max() > TOLERANCE:
        p = int(over[t].argmax())
        return (
            f"Its tank of {units_text(instance, p, data.tanks[i, p])} for "
            f"{instance.products[p].id} is too small for the buffer, which needs room for "
            f"{units_text(instance, p, _about(over[:, p].max()))} more."
        )
    if np.isfinite(data.storage[i]) and (reach[: t + 1] >= data.most_weight[i, : t + 1]).any():
        return (
            f"Its storage of {weight_text(instance, data.storage[i])} is too small for the buffer, "
            f"which needs room for {weight_text(instance, _about(lacking.max()))} more."
        )
    return (
        f"The largest vehicle that can call falls {weight_text(instance, _about(lacking[t]))} "
        f"short of bringing the buffer by {period_span(instance, t)}{by_weight}."
    )


def _about(weight: float) -> float:
    return float(np.ceil(weight * 100 - TOLERANCE) / 100)


def check_level(level: float) -> None:
    if not LEAST_LEVEL <= level <= MOST_LEVEL:
        raise InputError(
            f"the level must be a percentage from {LEAST_LEVEL:g} to {MOST_LEVEL:g} (got {level:g})"
        )

"""An instance as the kernels want it."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from mmirp_core.model.arrays import Arrays, Floats, Ints, falling
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.worth import visit_costs
from mmirp_core.solvers.hybrid.corridor import next_visit_due, with_reach
from mmirp_core.solvers.hybrid.kernels import records
from mmirp_core.solvers.hybrid.kernels.records import NEVER, Problem
from mmirp_core.solvers.hybrid.stock import later_costs

MOST_NEIGHBOURS = 100
MOST_SLOTS = 60_000  # in a period: nodes are numbered in 16 bits
SLACK = TOLERANCE / 2


def make_problem(data: Arrays) -> Problem:
    customers, depots = len(data.storage), len(data.depot_site)
    order = np.r_[1 : customers + 1, data.depot_site]
    distance = (
        np.roll(data.distance, -1, axis=(0, 1))
        if depots == 1
        else data.distance[np.ix_(order, order)]
    )
    no_road = np.isinf(distance)
    distance[no_road] = 2 * distance[~no_road].max() if no_road.any() else 0
    closing, floor = _priced_closing(data), data.floor.copy()
    floor[:, -1] -= closing
    levels = _levels(data, closing)
    need = np.pad(data.wanted_for(floor) * data.weight, ((0, 0), (1, 0), (0, 0)))
    shared_rate = data.depot_holding_cost[np.unique(data.depot)].min(axis=0)
    rate = (data.holding_cost - shared_rate) / data.weight
    grain = np.where(data.divisible, 0.0, data.weight)
    step, soft = common_step(grain), bool(data.may_run_out.any())
    days = _days(data, step)
    supply = np.where(data.divisible, data.depot_supply, np.floor(data.depot_supply + SLACK))
    by_depot = bool(data.depot_limited.any()) and (depots > 1 or soft)
    # Only the kernels' ledger for one supplier lets nobody run out, and it is the quicker one.
    topped_up = bool(data.least_delivery.any()) or len(levels) > 0
    scarce = not by_depot and _may_run_short(supply[0] * data.weight, need, days, rate, topped_up)
    # A tank that needs nothing yet may be filled, so there its use tells its size.
    taken = data.demand.clip(0).sum(axis=1) * data.weight if len(levels) else need[:, -1]
    taken = np.where(data.will_call[:, None], data.used[:, -1] * data.weight, taken)
    choices = data.spans.shape[1] > 1 or data.breaks.any()
    has_volume = np.isfinite(data.volume_capacity).any()
    timed = no_road.any() or _needs_clock(data)
    problem = Problem(
        distance=distance,
        distance_to=transposed(distance),
        neighbours=neighbours(distance[:customers, :customers]),
        customers=_customers(data, taken, levels),
        days=days,
        need=need,
        mix=taken / taken.sum(axis=1, keepdims=True).clip(records.EPS),
        rate=rate,
        by_rate=np.argsort(rate, axis=1, kind="stable").astype(np.uint8),
        grain=grain,
        slots=_slots(data, step),
        supply=_only_if(scarce, supply[0] * data.weight),
        ceiling=_only_if(soft or data.goes_on or np.isfinite(data.tanks).any(), _ceiling(data)),
        levels=levels,
        **_shortage(data, floor),
        duration=_duration(data, distance, order, no_road) if timed else distance[:0],
        spans=_only_if(choices, data.spans.clip(max=NEVER)),
        allowed=_only_if(not data.allowed.all(), data.allowed),
        bulk=_only_if(by_depot or has_volume or any(data.compartments), data.volume / data.weight),
        compartments=_only_if(any(data.compartments), _compartments(data)),
        depot_supply=_only_if(by_depot, supply * data.weight),
        depot_rate=(data.depot_holding_cost - shared_rate) / data.weight,
        on_delivery=data.on_delivery,
        barred_hours=typical_hours(data) / 4,
    )
    return with_reach(problem)


def constant_cost(data: Arrays) -> float:
    """Standing costs, and holding if nothing were delivered; deliveries add `rate` to it."""
    undelivered = data.initial_stock[:, None] - data.outflow.cumsum(axis=1)
    unshipped = np.where(data.depot_limited[:, None], data.depot_supply, 0).sum(axis=1)
    at_customers = (undelivered.sum(axis=1) * data.holding_cost).sum()
    return float(data.standing_cost + at_customers + (unshipped * data.depot_holding_cost).sum())


def unserved_cost(problem: Problem) -> float:
    """What the closing stock costs if nothing arrives or is lost. The kernels count from there."""
    return float(later_costs(problem.levels, np.zeros(problem.levels.shape[:2])).sum())


def common_step(grain: Floats) -> float:
    """The weight of which every load is a multiple, or 0 if there is none."""
    fractions = [Fraction(weight).limit_denominator(10_000) for weight in grain.tolist()]
    if not all(f and abs(f - w) < 1e-12 * w for f, w in zip(fractions, grain, strict=True)):
        return 0.0
    return math.gcd(*(f.numerator for f in fractions)) / math.lcm(
        *(f.denominator for f in fractions)
    )


def typical_hours(data: Arrays) -> float:
    """The length of the shortest shift, or of a day's work where none is stated."""
    limits = np.r_[
        data.longest_shift, data.window[:, 1].max(where=np.isfinite(data.window[:, 1]), initial=0)
    ]
    stated = limits[np.isfinite(limits) & (limits > 0)]
    return float(stated.min()) if len(stated) else 8.0


def transposed(matrix: Floats) -> Floats:
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)


def neighbours(distance: Floats) -> np.ndarray:
    nearest = np.empty((len(distance), min(len(distance), MOST_NEIGHBOURS)), dtype=np.uint16)
    for first in range(0, len(distance), 256):  # in blocks, to need no second matrix
        block = slice(first, first + 256)
        both_ways = distance[block] + distance[:, block].T
        np.fill_diagonal(both_ways[:, first:], -1)
        some = np.argpartition(both_ways, nearest.shape[1] - 1)[:, : nearest.shape[1]]
        order = np.lexsort((some, np.take_along_axis(both_ways, some, axis=1)))
        nearest[block] = np.take_along_axis(some, order, axis=1)
    return nearest


def _only_if(used: Any, array: np.ndarray) -> np.ndarray:
    """No rows for a rule that is not used, which saves the kernels its work."""
    return np.array(array if used else array[:0], order="C")


def _usable(room: Floats, step: float) -> Floats:
    """Room in whole steps. Huge room is cut a little, or rounding errors would overfill it."""
    if step:
        return np.floor((room + SLACK) / step) * step
    return np.where(room > 1e7, room * (1 - 1e-12), room)


def _customers(data: Arrays, taken: Floats, levels: np.ndarray) -> np.ndarray:
    customers = np.zeros(len(taken), dtype=records.CUSTOMER)
    customers["takes"] = taken.sum(axis=1)
    if len(levels):
        usual = visit_costs(data, levels["weight"].max(axis=2).clip(0).sum(axis=1))
        customers["ripeness"] = later_costs(levels, 0 * taken) / usual.clip(records.EPS)
    customers["service_hours"] = data.service_hours
    customers["opens"], customers["closes"] = (
        data.window[:, 0],
        np.minimum(data.window[:, 1], NEVER),
    )
    customers["has_least"] = data.least_delivery.any(axis=1)
    shares = (taken + TOLERANCE) * data.may_run_out
    price = (shares * data.shortage_cost / data.weight).sum(axis=1) / shares.sum(axis=1).clip(1e-12)
    customers["lost_price"] = np.where(data.may_run_out.any(axis=1), price, np.inf)
    return customers


def _priced_closing(data: Arrays) -> Floats:
    """N, P: a closing stock that has a price and is no rule, or 0. It is searched as a level."""
    closing = data.floor[:, -1]
    priced = data.may_run_out & (data.low_stock_cost > 0)
    return closing * (priced & (closing > data.floor[:, :-1].max(axis=1, initial=0)))


def _levels(data: Arrays, closing: Floats) -> np.ndarray:
    pairs = [(data.worth.levels, data.worth.prices)] if data.goes_on else []
    if closing.any():
        pairs.append((closing[..., None], (data.low_stock_cost * (closing > 0))[..., None]))
    if not pairs:
        return np.zeros((0, len(data.weight), 0), dtype=records.LEVEL)
    units, prices = (np.concatenate(each, axis=2) for each in zip(*pairs, strict=True))
    order, weight = units.argsort(axis=2, kind="stable"), data.weight[:, None]
    levels = np.zeros(units.shape, dtype=records.LEVEL)
    levels["weight"] = (np.take_along_axis(units, order, 2) - data.unserved[..., None]) * weight
    levels["price"] = np.take_along_axis(prices, order, 2) / weight
    levels["worth"] = levels["price"][..., ::-1].cumsum(axis=2)[..., ::-1]
    return levels


def _ceiling(data: Arrays) -> Floats:
    """Lost demand may be a fraction of a unit, so only the others are rounded."""
    tanks = np.where(
        data.may_run_out[:, None], data.tanks[:, None] + data.used, falling(data.most_units)
    )
    return np.maximum(tanks, data.need) * data.weight


def _days(data: Arrays, step: float) -> np.ndarray:
    """The limits. `with_reach` works out the rest."""
    days = np.zeros((len(data.storage), data.closed.shape[1] + 1), dtype=records.DAY)
    stored = data.storage[:, None] + data.used @ data.weight
    most = np.minimum(
        _usable(stored, 0.0 if data.may_run_out.any() else step), _ceiling(data).sum(axis=2)
    )
    most = np.where(data.may_run_out.any(axis=1, keepdims=True), most, falling(most))
    # The checks before solving leave least above most only within the tolerance.
    days["most"][:, :-1] = np.maximum(most, data.least_weight)
    days["closed"][:, :-1], days["due"] = data.largest_delivery == 0, next_visit_due(data)
    days["least_delivery"][:, :-1] = -_usable(-data.least_delivery, step)
    return days


def _may_run_short(
    supply: Floats, need: Floats, days: np.ndarray, rate: Floats, topped_up: bool
) -> bool:
    others = need[:, 1:].sum(axis=2, keepdims=True) - need[:, 1:]
    # Only a customer who is topped up, or holds a product more cheaply than the supplier, takes
    # more than it needs.
    wanted = np.where((rate < 0) | topped_up, np.inf, need[:, -1])[:, None]
    taken = np.minimum(days["most"][:, :-1, None] - others, wanted).sum(axis=0)
    return bool((taken > supply).any())


def _shortage(data: Arrays, floor: Floats) -> dict[str, Any]:
    prices = np.zeros(data.may_run_out.shape, dtype=records.SHORTAGE)
    prices["lost"] = np.where(data.may_run_out, data.shortage_cost / data.weight, np.inf)
    prices["low"], prices["holding"] = (
        data.low_stock_cost / data.weight,
        data.holding_cost / data.weight,
    )
    arrays = {
        "shortage": prices,
        "by_worth": np.argsort(-prices["lost"], axis=1, kind="stable").astype(np.uint8),
        "used": (data.outflow.cumsum(axis=1) - data.initial_stock[:, None]) * data.weight,
        "floor": floor * data.weight * (data.low_stock_cost > 0)[:, None],
    }
    return {name: _only_if(data.may_run_out.any(), array) for name, array in arrays.items()}


def _needs_clock(data: Arrays) -> bool:
    """Without one, a shift's hours follow from its trips' lengths."""
    limited = np.isfinite(data.longest_shift)
    timed = (data.window != (0, np.inf)).any() or not data.allowed.all()
    timed |= data.cost_per_hour.any() or data.breaks.any()
    return bool(timed or (limited.any() and data.duration is not None))


def _duration(data: Arrays, distance: Floats, order: Ints, no_road: np.ndarray) -> Floats:
    hours = distance if data.duration is None else data.duration[np.ix_(order, order)]
    return np.where(no_road, -1.0, hours) if no_road.any() else hours


def _compartments(data: Arrays) -> Floats:
    sizes = np.zeros((len(data.compartments), max(1, *map(len, data.compartments))))
    for row, own in zip(sizes, data.compartments, strict=True):
        row[: len(own)] = sorted(own, reverse=True)
    return sizes


def _useful_trips(data: Arrays) -> Ints:
    """K: no more than there are customers, hours, or weight to carry."""
    quickest = data.least_hours.min(axis=0) + data.reload_hours
    with np.errstate(divide="ignore", invalid="ignore"):
        by_hours = np.nan_to_num(
            (data.longest_shift + data.reload_hours + TOLERANCE) / quickest, nan=np.inf
        )
    by_weight = 3 * data.most_weight[:, -1].clip(0, None).sum() / data.payload + 10
    most = min(len(data.storage), MOST_SLOTS // len(data.capacity))
    return np.minimum(data.max_trips, np.minimum(by_hours, by_weight).clip(1, most)).astype(int)


def _slots(data: Arrays, step: float) -> np.ndarray:
    periods, customers, trips = data.available.shape[1], len(data.storage), _useful_trips(data)
    k = np.repeat(np.arange(len(trips)), trips)
    slots = np.zeros((periods, len(k)), dtype=records.SLOT)
    slots["capacity"] = _usable(data.payload, step)[k]
    slots["fixed_cost"], slots["shift_cost"] = data.fixed_cost[k].T, data.shift_cost[k].T
    slots["cost_per_distance"] = data.cost_per_distance[k]
    slots["hours_per_distance"] = 1 / data.speed[k] if data.duration is None else 1
    slots["max_hours"] = data.longest_shift[k] + SLACK
    slots["max_distance"] = data.max_distance[k] + SLACK
    slots["hours_beyond_range"] = typical_hours(data) / data.max_distance[k]
    slots["starts"], slots["ends"] = data.shift[k, 0], np.minimum(data.shift[k, 1], NEVER)
    slots["cost_per_hour"] = data.cost_per_hour[k]
    slots["break_hours"], slots["break_from"], slots["break_to"] = data.breaks[k].T
    slots["reload_hours"] = data.reload_hours[k]
    slots["volume_capacity"] = data.volume_capacity[k] + SLACK / 2
    slots["site"], slots["trips"] = customers + data.depot[k], trips[k]
    slots["available"] = data.available[k].T

    traits = [(data.compartments[v], data.allowed[:, v].tobytes()) for v in range(len(trips))]
    # Where a shift has a cost, a range or a clock, it matters which one a trip is in, and where.
    limited = np.isfinite(data.max_distance) | np.isfinite(data.longest_shift)
    bound = (trips[k] > 1) & (data.shift_cost[k].any(axis=1) | limited[k] | _needs_clock(data))
    kinds: dict[object, int] = {}
    for row in slots:
        row["kind"] = [
            kinds.setdefault((slot, traits[k[lane]], bound[lane] and lane + 1), len(kinds))
            for lane, slot in enumerate(row.tolist())
        ]
    slots["vehicle"] = k
    return numbered(slots, customers, np.broadcast_to(np.searchsorted(k, k), slots.shape))


def numbered(slots: np.ndarray, customers: int, first_lane: Ints) -> np.ndarray:
    """Slots by period and lane as one list, each knowing its place in it."""
    periods, lanes = slots.shape
    slots["period"], slots["node"] = np.arange(periods)[:, None], customers + np.arange(lanes)
    slots["first"] = slots["period"] * lanes + first_lane
    return slots.ravel()

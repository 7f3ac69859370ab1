"""Fills in what a file does not say: times, a fill limit, and the rules of stock.

All work on an instance's JSON form. What it states already is left as it is.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

import numpy as np

from mmirp_core.io.answers import AS_AT_START, Answers, Routine, Setting
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.instance import Instance
from mmirp_core.model.schema import Record
from mmirp_core.model.wording import listed, no_plan_headline, quoted

_ROOM_FOR_A_RESERVE = 5  # periods that a usual tank lasts
_RESERVE_NOTE = Routine(
    "Tanks with no stated reserve keep one period's use.", {"For another": Setting("reserve", "N")}
)
_GAUGE = "gauge_when_full"
_TIMES = {"speed": "vehicles", "reload_hours": "vehicles", "service_hours": "customers"}


def filled_instance(
    data: Any, answers: Answers, notes: list[str], with_reserve: bool = False
) -> Instance:
    """`with_reserve` proposes one, unless it is answered. Raises InputError."""
    for field, part in _TIMES.items():
        value, records = getattr(answers, field), isinstance(data, dict) and data.get(part)
        for record in records if value is not None and isinstance(records, list) else ():
            if isinstance(record, dict) and record.get(field) is None:
                record[field] = value
    instance = Instance.from_dict(data)
    if answers.fill_limit:
        data, limit = instance.to_dict(), {"": answers.fill_limit / 100}
        limit_filling([(each, limit) for each in data["customers"] if _GAUGE not in each], notes)
        instance = Instance.from_dict(data)
    unstated = not all(each.safety_stock or each.orders is not None for each in instance.customers)
    if with_reserve and unstated and answers.reserve is None:
        answers = replace(answers, reserve=proposed_reserve(instance) or None)
        notes += [_RESERVE_NOTE] * bool(answers.reserve)
    return with_stock_rules(instance, answers, notes)


def limit_filling(limits: Sequence[tuple[Record, Mapping[str, float]]], notes: list[str]) -> None:
    """Each customer with the share of its tanks that may be filled: by product, or "" for all."""
    over = []
    for site, shares in limits:
        usual, tanks = shares.get("") or fmean(shares.values()), site.get("tanks", {})
        for product, size in tanks.items():
            tanks[product] = round(size * shares.get(product, shares.get("", 1)), 6)
        if site.get("storage") and not tanks:
            site["storage"] = round(site["storage"] * usual, 6)
        if not (tanks or site.get("storage")):
            continue
        site[_GAUGE] = round(100 * usual, 6)
        for product, level in (levels := site.get("initial_stock", {})).items():
            room = tanks.get(product, site.get("storage", math.inf))
            if room < level <= round(room / shares.get(product, usual), 6):
                levels[product] = room
                over.append(quoted(site.get("id")))
    if over:
        notes.append(f"The level is over the fill limit, and counts as that, at {listed(over, 5)}.")


def with_stock_rules(
    instance: Instance, answers: Answers, notes: list[str], overwrite: bool = False
) -> Instance:
    """With `overwrite`, an answer takes the place of what the customers have, and 0 clears it."""
    if answers.goes_on is not None:
        instance = replace(instance, goes_on=answers.goes_on)
    steps: list[tuple[str, str, Any, Callable[[_Site, Any], bool]]] = [
        ("safety_stock", "reserve", answers.reserve, _Site.reserve),
        ("closing_stock", "closing stock", answers.closing_cover, _Site.closing),
        ("min_delivery", "least delivery", answers.min_delivery, _Site.least),
    ]
    if not (steps := [step for step in steps if step[2] is not None]):
        return instance
    data = instance.to_dict()
    weights = {product.id: product.weight for product in instance.products}
    largest = max(vehicle.capacity for vehicle in instance.vehicles)
    on_delivery = instance.storage_rule == "on_delivery"
    waits = (instance.arrays.largest_delivery.cumsum(axis=1) == 0).sum(axis=1).tolist()
    sites = [
        _Site(record, weights, on_delivery, largest, unserved)
        for record, unserved in zip(data["customers"], waits, strict=True)
        if "orders" not in record
    ]
    for field, noun, answer, fill in steps:
        for site in sites if overwrite else ():
            site.record.pop(field, None)
        if lowered := [site.record["id"] for site in sites if answer and fill(site, answer)]:
            names = listed([*map(quoted, lowered)], 5)
            notes.append(f"The {noun} was lowered to what fits at {names}.")
    return Instance.from_dict(data)


def proposed_reserve(instance: Instance) -> int:
    """In periods. Without tanks, demand is orders, and small tanks have no room for one."""
    data = instance.arrays
    use = data.demand.mean(axis=1)
    rooms, uses = np.c_[data.tanks, data.storage], np.c_[use, use @ data.weight]
    stated = np.isfinite(rooms) & (rooms > 0) & (uses > 0)
    if not (stated.any() and np.median(rooms[stated] / uses[stated]) >= _ROOM_FOR_A_RESERVE):
        return 0
    # "No plan exists" must not rest on a reserve that nobody asked for.
    reserved = with_stock_rules(instance, Answers(reserve=1), [])
    if not (causes := infeasibility_causes(reserved)):
        return 1
    without = infeasibility_causes(instance)
    return int(bool(without) and no_plan_headline(without) == no_plan_headline(causes))


@dataclass
class _Site:
    """Each rule's method returns whether it had to be lowered."""

    record: Record
    weights: Mapping[str, float]
    on_delivery: bool
    largest_load: float
    unserved: int  # the periods before a vehicle can first call

    def reserve(self, periods: float) -> bool:
        """No more than is left when the first vehicle can come."""
        wanted = {p: periods * fmean(series) for p, series in self._demand.items()}
        kept = dict(wanted)
        for p in wanted.keys() - self.record.get("safety_stock", {}) if self.unserved else ():
            left = self._of("initial_stock", p) - sum(self._demand[p][: self.unserved])
            kept[p] = min(wanted[p], math.floor(left)) if left >= 0 else wanted[p]
        lowered = self._set("safety_stock", kept, {p: max(self._used(p)) for p in wanted})
        return lowered or kept != wanted

    def closing(self, cover: float | str) -> bool:
        wanted = {
            p: self._of("initial_stock", p)
            if cover == AS_AT_START
            else float(cover) * fmean(series)
            for p, series in self._demand.items()
        }
        return self._set("closing_stock", wanted, {p: self._used(p)[-1] for p in wanted})

    def least(self, weight: float) -> bool:
        """A tank that needs a delivery must have room for the least one."""
        if "min_delivery" in self.record:
            return False
        fits, lows, needed = [self.largest_load], {}, False
        for product, series in self._demand.items():
            left = self._of("initial_stock", product) - sum(series)
            reserve, used = self._of("safety_stock", product), self._used(product)
            # The most that it may hold when the delivery can wait no longer.
            lows[product] = reserve + max(used) if left < reserve else left + used[-1]
            if left < max(reserve, self._of("closing_stock", product)):
                needed = True
                room = self.record.get("tanks", {}).get(product, math.inf) - lows[product]
                fits.append(self.weights[product] * max(room, min(series)))
        if needed and "storage" in self.record:
            lightest = self._weight({p: min(series) for p, series in self._demand.items()})
            fits.append(max(self.record["storage"] - self._weight(lows), lightest))
        self.record["min_delivery"] = weight if weight <= min(fits) else math.floor(min(fits))
        return weight > min(fits)

    @property
    def _demand(self) -> dict[str, list[float]]:
        return {p: series for p, series in self.record["demand"].items() if any(series)}

    def _of(self, field: str, product: str) -> float:
        value = self.record.get(field, {}).get(product, 0)
        return float(max(value) if isinstance(value, list) else value)

    def _weight(self, units: Mapping[str, float]) -> float:
        return sum(self.weights[product] * each for product, each in units.items())

    def _used(self, product: str) -> list[float]:
        """By each period's end: what has gone since the tank could last be full."""
        used, closed = [0.0], set(self.record.get("closed", ()))
        for period, demand in enumerate(self._demand[product], 1):
            used.append(used[-1] + demand if period in closed else demand * self.on_delivery)
        return used[1:]

    def _set(self, field: str, wanted: dict[str, float], used: dict[str, float]) -> bool:
        stated, tanks = self.record.setdefault(field, {}), self.record.get("tanks", {})
        # A fraction would make a product divisible that comes in whole units.
        whole = {p for p in wanted if all(each % 1 == 0 for each in self._demand[p])}
        wanted = {
            p: math.ceil(units - 1e-9) if p in whole else round(units, 6)
            for p, units in wanted.items()
            if p not in stated
        }
        fitting = {p: max(0, min(u, tanks.get(p, math.inf) - used[p])) for p, u in wanted.items()}
        if "storage" in self.record and (weight := self._weight(fitting)):
            taken = self._weight(used) + self._weight({p: self._of(field, p) for p in stated})
            share = min(1, max(0, self.record["storage"] - taken) / weight)
            fitting = {p: units * share for p, units in fitting.items()}
        fitting = {p: math.floor(u + 1e-9) if p in whole else u for p, u in fitting.items()}
        stated |= {product: units for product, units in fitting.items() if units}
        return fitting != wanted

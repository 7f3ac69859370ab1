"""The least shortage, as a copy of the instance in which everything may run out.

Its prices rank plans: least weight unmet, then stock nearest its floors, then least money.
They are not money, so whatever shows a cost takes it from `shown_cost`.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mmirp_core.model.amounts import weight_text
from mmirp_core.model.arrays import Arrays, Flags, Floats
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.evaluation import Cost, Evaluation
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import LARGEST_NUMBER, TOLERANCE
from mmirp_core.model.locks import open_to_visits
from mmirp_core.model.orders import missed_orders
from mmirp_core.model.own_rules import COSTS_SET_ASIDE, NAME_SUFFIX, LeastShortage, OwnRules
from mmirp_core.model.periods import during
from mmirp_core.model.schema import Record
from mmirp_core.model.variants import as_divisible_as

VISIT_RULES = frozenset({"must_visit", "visit_every"})
LONGEST_NAME, MOST_NOTES = 2_000, 20
SMALLEST_SHARE = 0.01  # of a typical period's demand: the least that is worth a trip of its own
MARGIN = 4  # by which low stock outweighs the money that it could save
MOST_FREED = 50  # weight, by each unit of weight not delivered: a bulky one, or a whole stop


def shown_cost(instance: Instance, evaluation: Evaluation) -> Cost:
    """In money. A least-shortage plan's shortage costs only rank plans, so they are left out."""
    cost = evaluation.cost
    return Cost(cost.fixed, cost.transport, cost.holding) if instance.least_shortage else cost


def compared_cost(instance: Instance, evaluation: Evaluation) -> Cost:
    """As `shown_cost`, and with what the plan adds to the later cost of a firm that goes on."""
    return replace(shown_cost(instance, evaluation), later=evaluation.with_later.later)


def relaxations(instance: Instance) -> list[str]:
    """The rules that `allowing_shortage` gave up to make this instance, as sentences."""
    record = instance.least_shortage
    return [*record.lost_rules, *record.notes] if record else []


def allowing_shortage(instance: Instance, *, keep_visits: bool = True) -> Instance:
    """Everything may run out. Required visits and least deliveries go only where impossible.

    Required visits that are possible one by one may still be too many for the fleet. Without
    `keep_visits` they all go, and then only an opening stock that does not fit prevents a plan.
    """
    data, before = instance.to_dict(), instance.least_shortage or LeastShortage()
    customers, notes = data["customers"], list(before.notes)
    if "shortage_cost" in instance.rules and not instance.least_shortage:
        notes.append(COSTS_SET_ASIDE)
    dropped = list(_drop_least_deliveries(instance, customers))
    if keep_visits:
        dropped += _drop_impossible_visits(Instance.from_dict(data), customers)
    elif instance.rules & VISIT_RULES:
        notes.append("Required and regular visits are dropped, as no plan found kept them all.")
        for record in customers:
            record |= {"must_visit": [], "visit_every": None}
    if (more := len(dropped) - MOST_NOTES) > 1:
        dropped[MOST_NOTES:] = [f"{more:,} more such rules are given up."]
    _price(instance, customers)
    name = instance.original.name[: LONGEST_NAME - len(NAME_SUFFIX)] + NAME_SUFFIX
    relaxed = Instance.from_dict(data | {"name": name, "least_shortage": {}})
    own_rules = {
        own.id: rules
        for own, now in zip(instance.original.customers, relaxed.customers, strict=True)
        if (rules := OwnRules.between(own, now)) != OwnRules()
    }
    kept = replace(before, own_rules=own_rules, notes=(*notes, *dropped))
    return replace(relaxed, least_shortage=kept)


def without_missed_orders(relaxed: Instance, delivered: Floats) -> Instance:
    """A file cannot say that an order may be missed. So the copy keeps those that a plan meets."""
    if not (relaxed.least_shortage and "orders" in relaxed.rules):
        return relaxed
    own_rules, customers = dict(relaxed.least_shortage.own_rules), list(relaxed.customers)
    for i in np.flatnonzero(relaxed.arrays.will_call).tolist():
        site, missed = customers[i], missed_orders(relaxed, i, delivered)
        kept = tuple(order for order in site.orders or () if order not in missed)
        customers[i] = replace(site, orders=kept, shortage_cost={}, low_stock_cost={})
        if missed:
            own_rules[site.id] = OwnRules.between(relaxed.original.customers[i], customers[i])
    record = replace(relaxed.least_shortage, own_rules=own_rules)
    return as_divisible_as(
        relaxed, replace(relaxed, customers=tuple(customers), least_shortage=record)
    )


def shortage_may_help(instance: Instance) -> bool:
    """No shortage helps an opening stock that does not fit."""
    return not infeasibility_causes(allowing_shortage(instance, keep_visits=False))


def _stocked(data: Arrays) -> Flags:
    """N, P: the products that a customer uses or must keep."""
    return np.asarray((data.outflow + data.floor).any(axis=1))


def _drop_least_deliveries(instance: Instance, records: list[Record]) -> Iterator[str]:
    data = instance.arrays
    carried = np.where(data.allowed & data.in_reach, data.payload, 0).max(axis=1)
    at_once = data.demand * (not data.on_delivery)  # what is used on the day needs no room
    in_tanks = np.where(_stocked(data)[:, None], data.tanks[:, None] + at_once, 0) @ data.weight
    room = np.minimum(in_tanks, data.storage[:, None] + at_once @ data.weight).max(axis=1)
    too_large = data.min_delivery > np.minimum(carried, room) + TOLERANCE
    for i in np.flatnonzero(too_large & (carried > 0) & (room > 0)):
        least = weight_text(instance, records[i].pop("min_delivery"))
        why = "it has no room for" if room[i] < carried[i] else "no vehicle can bring"
        yield f"{records[i]['id']}'s least delivery is dropped, as {why} {least}."


def _drop_impossible_visits(instance: Instance, records: list[Record]) -> Iterator[str]:
    data = instance.arrays
    for i, (record, can_call) in enumerate(zip(records, open_to_visits(instance), strict=True)):
        for t in np.flatnonzero(data.must_visit[i] & ~can_call).tolist():
            record["must_visit"] = [period for period in record["must_visit"] if period != t + 1]
            yield (
                f"{record['id']}'s required visit {during(instance, t)} is dropped, as no "
                "vehicle can call then."
            )
        every = int(np.diff([-1, *np.flatnonzero(can_call), instance.periods]).max())
        if every > data.visit_every[i]:
            record["visit_every"] = every
            yield (
                f"{record['id']} may go {every - 1} period{'s' * (every > 2)} without a visit, as "
                "no vehicle can call for that long."
            )


def _price(instance: Instance, records: list[Record]) -> None:
    data, stocked = instance.arrays, _stocked(instance.arrays)
    low = _rounded_up(MARGIN * _money_per_weight(data))
    # What one customer goes without could lift another's stock in every period.
    lifted = instance.periods * MOST_FREED if data.floor.any() else 1
    lost = lifted * low / min(each.priority for each in instance.customers)
    for i, record in enumerate(records):
        products = [instance.products[p] for p in np.flatnonzero(stocked[i])]
        rank = instance.customers[i].priority
        for field, price in (("shortage_cost", lost * rank), ("low_stock_cost", low)):
            record[field] = {
                each.id: min(float(f"{price * each.weight:.12g}"), LARGEST_NUMBER)
                for each in products
            }


def _money_per_weight(data: Arrays) -> float:
    """About the most that a little more weight can cost: a trip of its own, and holding it."""
    demand = data.outflow @ data.weight
    smallest = SMALLEST_SHARE * float(np.median(demand[demand > 0])) if demand.any() else 1.0
    if not data.divisible.any():
        smallest = max(smallest, data.weight.min())
    holding = (data.holding_cost / data.weight).max() * data.demand.shape[1]
    return float(data.dearest_trip / smallest + holding) or 1.0


def _rounded_up(number: float) -> float:
    """To one digit, for whoever reads the file."""
    scale = 10.0 ** math.floor(math.log10(number))
    return math.ceil(number / scale) * scale

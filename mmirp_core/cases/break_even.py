"""What a case's vehicles and depots change against another's, and at what standing cost it pays.

Every text here is plain, and may hold the user's.
"""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from mmirp_core.cases.case import Case
from mmirp_core.cases.outcome import difference
from mmirp_core.io.labels import quantity, rough_weight
from mmirp_core.model.amounts import about
from mmirp_core.model.arrays import Floats
from mmirp_core.model.fields import Supplier, Vehicle
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import are_days
from mmirp_core.model.trips import Trip
from mmirp_core.model.wording import listed

MOST_NAMED = 4


class BreakEven(NamedTuple):
    """The case pays if `added` cost no more to keep than `gone` do, plus `saving` a period."""

    added: tuple[str, ...]  # vehicles and depots with no standing cost
    gone: tuple[str, ...]
    saving: float
    doubt: float = 0.0  # of the saving, as far as repeats tell
    without_haul: bool = False  # a depot is added, and what it costs to supply is not counted
    noise: float = 0.0  # what the saving is rounded to

    @property
    def standing_cost(self) -> float:
        """The most for what is added, or with nothing added, the least for what has gone."""
        return self.saving if self.added else 0.0 - self.saving


def break_even(case: Case, reference: Case) -> BreakEven | None:
    """None if every standing cost that matters is given, or if the two do different work."""
    new, old = case.variant.instance, reference.variant.instance
    added, gone = (
        tuple(each.id for each in _only_in(one, other) if not each.standing_cost)
        for one, other in ((new, old), (old, new))
    )
    found = difference(case.outcome, reference.outcome)
    if not (found and (added or gone) and _same_work(new, old)):
        return None
    saving, doubt = -found.amount / case.periods, (found.spread or 0) / case.periods
    haul = any(hauled(case, reference).values())
    return BreakEven(added, gone, saving + 0.0, doubt, haul, found.noise / case.periods)


def break_even_text(found: BreakEven, instance: Instance) -> str:
    added, gone = (listed(names, MOST_NAMED) for names in (found.added, found.gone))
    if abs(found.saving) < found.doubt:
        reach = found.doubt - found.saving * (not added)
        return _within_the_noise(added, gone, about(reach, found.noise, instance), instance)
    each = f"{about(abs(found.saving), found.noise, instance)} a {period_word(instance)}"
    each += " in all" * (len(found.added or found.gone) > 1)
    each += f" (± {about(found.doubt, min(found.doubt, found.noise), instance)})" * (
        found.doubt >= 0.005
    )
    if added and found.without_haul and found.saving > 0 and not gone:
        return f"It pays only if {added} and the haul to it cost under {each}."
    if added and gone:
        way = f"at most {each} above" if found.saving >= 0 else f"at least {each} below"
        return f"It pays if the standing cost of {added} is {way} that of {gone}."
    if added and found.saving > 0:
        return f"It pays if the standing cost of {added} is below {each}."
    if added:
        return f"It does not pay, even with no standing cost for {added}."
    if found.saving < 0:
        return f"It pays if the standing cost of {gone} is above {each}."
    return f"It pays at any standing cost of {gone}."


def _within_the_noise(added: str, gone: str, reach: str, instance: Instance) -> str:
    each = f"{reach} a {period_word(instance)}"
    if added and gone:
        return f"It pays if {added} costs no more to keep than {gone}, give or take {each}."
    if added:
        return f"It is not shown to pay, even with no standing cost for {added}."
    return f"It pays if the standing cost of {gone} is above {each}, and perhaps at any."


def named_vehicles(case: Case, base: Instance, most: int = MOST_NAMED) -> str:
    """Those at a new depot, or else the fleet if it is smaller, or else those that are new."""
    instance = case.variant.instance
    new = _only_in(instance, base)
    depots = {each.id for each in new if isinstance(each, Supplier)}
    names = [each.id for each in instance.vehicles if each.depot in depots]
    if not names and len(instance.vehicles) < len(base.vehicles):
        names = [each.id for each in instance.vehicles]
    return listed(names or [f"+ {each.id}" for each in new if isinstance(each, Vehicle)], most)


def hauled(case: Case, reference: Case) -> dict[str, float]:
    """By depot that only `case` has: the weight a period that is loaded there."""
    trips, figures = _trips(case), case.outcome.figures
    if figures is None:
        return {}
    scale = figures.delivered / case.periods / (sum(trip.load for trip in trips) or 1)
    return {
        each.id: scale * sum(trip.load for trip in trips if trip.depot == each.id)
        for each in _only_in(case.variant.instance, reference.variant.instance)
        if isinstance(each, Supplier)
    }


def haul_cost(case: Case, reference: Case) -> float:
    """The least that driving full loads to the new depots costs a period. 0 if it is unknown."""
    data, cost = case.variant.instance.arrays, 0.0
    depots = (each.id for each in case.variant.instance.all_depots)
    sites, weights = dict(zip(depots, data.depot_site, strict=True)), hauled(case, reference)

    def by_weight(k: int, way: list[int]) -> float:
        distance, hours = data.distance[way, way[::-1]], data.driving_hours(k, way, way[::-1])
        if not np.isfinite(distance).all():
            return np.inf
        trip = data.running_cost(distance.sum(), hours.sum())[k]
        return float((data.fixed_cost[k].min() + trip) / data.payload[k])

    old = [site for name, site in sites.items() if name not in weights]
    for depot in filter(weights.get, weights):
        ways = product(np.flatnonzero(data.available.any(axis=1)).tolist(), old)
        each = (by_weight(k, [site, sites[depot]]) for k, site in ways)
        cost += weights[depot] * min(each, default=np.inf)
    return cost if cost < np.inf else 0.0


def haul_clause(case: Case, reference: Case) -> str:
    """What follows a saving that a new depot brings."""
    if not any(hauled(case, reference).values()):
        return ""
    cost, run = haul_cost(case, reference) * case.periods, case.outcome.long_run
    least = about(cost, cost / 10, case.variant.instance) + (f" {run.per}" if run else "")
    return " before the haul to the new depot" + f" ({least} or more with your trucks)" * bool(cost)


def share_from_new_depots(case: Case, base: Instance) -> Floats:
    """By customer, of the weight that it is brought. NaN with no delivery."""
    index, old = case.variant.instance.arrays.customer_index, {d.id for d in base.all_depots}
    weights = np.zeros((2, len(index)))
    for trip in _trips(case):
        for call in trip.calls:
            weights[int(trip.depot not in old), index[call.customer.id]] += call.weight
    return np.asarray(weights[1] / np.where(weights.any(axis=0), weights.sum(axis=0), np.nan))


def fleet_findings(case: Case, reference: Case) -> list[str]:
    """As sentences: the break-even, the haul to a new depot, and the CO₂. Often none."""
    found = break_even(case, reference)
    lines = [break_even_text(found, case.variant.instance)] if found else []
    return lines + haul_texts(case, reference) + co2_saved(case, reference)


def haul_texts(case: Case, reference: Case) -> list[str]:
    instance, lines = case.variant.instance, []
    for depot, weight in hauled(case, reference).items():
        haul = f"{rough_weight(weight, instance)} a {period_word(instance)}"
        unpaid = f"{haul} must be hauled to {depot}, which is not in the cost."
        lines.append(unpaid if weight else f"Nothing is loaded at {depot}.")
    if cost := haul_cost(case, reference):
        least = f"{about(cost, cost / 10, instance)} a {period_word(instance)}"
        lines.append(f"In full loads on your own trucks, the driving alone would cost {least}.")
    return lines


def co2_saved(case: Case, reference: Case) -> list[str]:
    """Where a vehicle emits at a new rate. With a price on CO₂, the comparison says this."""
    instance, before = case.variant.instance, reference.variant.instance
    new, old = case.outcome.figures, reference.outcome.figures
    rates, known = ({each.co2_per_distance for each in one.vehicles} for one in (instance, before))
    if not (new and old and old.co2 and rates - known) or case.variant.co2_price:
        return []
    if not (cut := round(old.co2 - new.co2, 6)):
        return ["It saves no CO₂."]
    each = f"{quantity(float(f'{abs(cut) / case.periods:.3g}'))} {instance.co2_unit}"
    way = "saves" if cut > 0 else "adds"
    return [f"It {way} {each} of CO₂ a {period_word(instance)} ({abs(cut) / old.co2:.0%})."]


def _trips(case: Case) -> tuple[Trip, ...]:
    """Of its long run, if it has one."""
    evaluation = case.season.evaluation if case.season else case.evaluation
    return evaluation.trips if evaluation else ()


def _only_in(instance: Instance, other: Instance) -> list[Vehicle | Supplier]:
    depots, vehicles = {each.id for each in other.all_depots}, other.arrays.vehicle_index
    return [
        *(each for each in instance.all_depots if each.id not in depots),
        *(each for each in instance.vehicles if each.id not in vehicles),
    ]


def _same_work(first: Instance, second: Instance) -> bool:
    one, other = ([replace(c, vehicles=None) for c in each.customers] for each in (first, second))
    return one == other


def period_word(instance: Instance) -> str:
    return "day" if are_days(instance) else "period"

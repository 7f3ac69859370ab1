"""What a planner wants to hear in the morning: readings that surprise, and what has changed."""

from typing import NamedTuple

from mmirp_core.model.amounts import units_text
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_titles
from mmirp_core.model.plan import Plan, Route, Stop
from mmirp_core.planning.yesterday import Levels

SURPRISE = 0.5  # of the use that was expected
LEAST_SURPRISE = 0.05  # of the expected level: a gauge is no more exact


class Update(NamedTuple):
    period: int
    customer: str
    what: str


def surprises(instance: Instance, after: int, expected: Levels, readings: Levels) -> list[str]:
    """The largest first. `instance` has not moved on yet."""
    data, found = instance.arrays, []
    for (site, product), level in readings.items():
        i, p = data.customer_index.get(site), data.product_index[product]
        usual = 0.0 if i is None else float(data.demand[i, :, p].mean())
        use = 0.0 if i is None else max(float(data.demand[i, :after, p].sum()), usual)
        wanted = expected.get((site, product), 0.0)
        margin = max(SURPRISE * use, LEAST_SURPRISE * wanted, 1e-6)
        if abs(level - wanted) > margin:
            of = f" of {product}" * (len(instance.products) > 1)
            way = "less" if level < wanted else "more"
            has, off = (_units(instance, product, each) for each in (level, abs(level - wanted)))
            text = f"{site} has {has}{of}, which is {off} {way}"
            found.append((-abs(level - wanted) / margin, f"{text} than expected."))
    return [text for _, text in sorted(found)]


def changes(instance: Instance, yesterday: Plan, plan: Plan, known_periods: int) -> list[Update]:
    """Stop by stop, in the first `known_periods`: the later ones are new to the plan."""
    old, new = _stops(yesterday), _stops(plan)
    titles, found = period_titles(instance), []
    gone = sorted(old.keys() - new.keys())
    for period, name in sorted(key for key in new if key[0] <= known_periods):
        route, stop = new[period, name]
        if (period, name) in old:
            if said := _differences(instance, *old[period, name], route, stop):
                found.append(Update(period, name, "; ".join(said)))
            continue
        was = min((k for k in gone if k[1] == name), key=lambda k: abs(k[0] - period), default=None)
        what = f"Moved here from {titles[was[0] - 1]}" if was else "New stop"
        found.append(Update(period, name, f"{what}, on {route.vehicle}"))
        gone = [key for key in gone if key != was or was[0] < period]
    for period, name in gone:
        found.append(Update(period, name, f"No longer visited by {old[period, name][0].vehicle}"))
    return sorted(found)


def _stops(plan: Plan) -> dict[tuple[int, str], tuple[Route, Stop]]:
    return {(r.period, stop.customer): (r, stop) for r in plan.routes for stop in r.stops}


def _differences(
    instance: Instance, old_route: Route, old: Stop, route: Route, new: Stop
) -> list[str]:
    said = []
    if old_route.vehicle != route.vehicle:
        said.append(f"On {route.vehicle}, not {old_route.vehicle}")
    elif _place(new, route, old_route) != _place(old, old_route, route):
        said.append(f"Now stop {route.stops.index(new) + 1} of its trip")
    for product in dict.fromkeys([*old.deliver, *new.deliver]):
        was, now = (_units(instance, product, stop.deliver.get(product, 0)) for stop in (old, new))
        if was != now:
            said.append(f"{product}: {now}, not {was}")
    return said


def _place(stop: Stop, route: Route, other: Route) -> int:
    """Among the stops that both trips make."""
    shared = {each.customer for each in other.stops}
    return [each.customer for each in route.stops if each.customer in shared].index(stop.customer)


def _units(instance: Instance, product: str, number: float) -> str:
    return units_text(instance, product, round(number, 2))

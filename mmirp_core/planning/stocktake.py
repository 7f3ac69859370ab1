"""Every tank's stock this morning and its use since, from what was read and delivered."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import ceil, floor

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.ledger import (
    OVERFULL,
    Account,
    Book,
    Drop,
    Key,
    Observation,
    Tank,
    remembered,
)
from mmirp_core.model.limits import LARGEST_NUMBER
from mmirp_core.model.plan import Plan
from mmirp_core.model.wording import amount, quoted
from mmirp_core.planning.horizon import tidy
from mmirp_core.planning.yesterday import Levels, driven, expected_levels, room_for, tanks_of

Observed = Levels | Iterable[Observation]  # plain levels have no time and no tank


@dataclass
class Stocktake:
    expected: dict[Key, float]  # by the deliveries alone
    delivered: Floats  # N, periods driven, P: without the drops that never came
    levels: dict[Key, float] = field(default_factory=dict)  # now, of those that were read
    history: dict[Key, tuple[float | None, ...]] = field(default_factory=dict)
    accounts: dict[Key, Account] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def planned_deliveries(plan: Plan, after: int) -> list[Observation]:
    """The first `after` periods, as if they were driven exactly."""
    stops = ((r.period, stop) for r in plan.routes if r.period <= after for stop in r.stops)
    return [
        Observation(stop.customer, product, units, period - 1)
        for period, stop in stops
        for product, units in stop.deliver.items()
        if units
    ]


def take_stock(
    instance: Instance,
    plan: Plan,
    after: int,
    readings: Observed | None = None,
    delivered: Observed | None = None,
    revised: Instance | None = None,
) -> Stocktake:
    """`delivered` is the whole truth. Of two readings at one time, the one listed last counts.

    `revised` is the instance with the use that is now thought likelier than the plan's.
    """
    data, evaluation = instance.arrays, driven(instance, plan, after)
    instance = revised or instance
    planned = evaluation.delivered[:, :after]
    found = Stocktake(dict(expected_levels(instance, evaluation, after)), planned.copy())
    read = _by_tank(instance, readings or (), "reading", after)
    sure = delivered is not None
    drops = planned_deliveries(plan, after) if delivered is None else delivered
    brought = _by_tank(instance, drops, "delivery", after - 1)
    found.delivered[data.will_call] = 0
    for key in dict.fromkeys([*found.expected, *brought, *read]):
        if (i := data.customer_index.get(key[0])) is None:
            continue
        site, p = instance.customers[i], data.product_index[key[1]]
        own = _possible(instance, brought[key], after, found.notes) if sure else brought[key]
        if data.will_call[i]:
            np.add.at(
                found.delivered[i, :, p], [int(_time(b)) for b in own], [b.units for b in own]
            )
            if read.get(key):
                found.notes.append(f"{site.id}: its reading is set aside, as it orders for itself.")
        elif read or sure or key[1] in site.ledger or key[1] in site.history:
            _settle(instance, (i, p), key, read.get(key, []), own, sure, found)
    bases = {each.id: each.depot or instance.supplier.id for each in instance.vehicles}
    served = {s.customer: bases[r.vehicle] for r in plan.routes[::-1] for s in r.stops}
    for d, p in np.argwhere(data.depot_limited).tolist():
        key = instance.all_depots[d].id, instance.products[p].id
        its = [served.get(each.id, instance.supplier.id) == key[0] for each in instance.customers]
        unshipped = (planned - found.delivered)[its, :, p].sum(axis=0)
        stocks = [instance.all_depots[d].initial_stock.get(key[1], 0)]
        stocks += (evaluation.depot_stock[d, :after, p] + unshipped.cumsum()).tolist()
        found.expected[key] = tidy(stocks[-1])
        if read.get(key) and (time := _time(last := read[key][-1])) >= 0:
            found.levels[key] = tidy(last.units + stocks[-1] - stocks[min(round(time), after)])
    return found


def _time(seen: Observation) -> float:
    return seen.time or 0


def _by_tank(
    instance: Instance, observed: Observed, noun: str, time: int
) -> dict[Key, list[Observation]]:
    """Oldest first, and each with a time. A reading of later than now counts as now."""
    if isinstance(observed, Mapping):
        observed = [Observation(site, product, n) for (site, product), n in observed.items()]
    data, found = instance.arrays, defaultdict(list)
    depots = [depot.id for depot in instance.all_depots if noun == "reading"]
    for each in observed:
        known = each.site in data.customer_index or each.site in depots
        problem = ""
        if not known or each.product not in data.product_index:
            problem = "names a site or a product that the instance does not have"
        elif not 0 <= each.units <= LARGEST_NUMBER:
            problem = f"must be a number, at least 0 (got {each.units:g})"
        elif each.tank and each.tank not in (t.name for t in tanks_of(instance, each[:2])):
            problem = f"names a tank that the site does not have (got {quoted(each.tank)})"
        if problem:
            tank = f"{quoted(each.product)} at {quoted(each.site)}"
            raise InputError(f"the {noun} of {tank} {problem}")
        when = time if each.time is None else each.time
        found[each[:2]].append(each._replace(time=min(when, time) if depots else floor(when)))
    for own in found.values():
        own.sort(key=_time)
    return found


def _possible(
    instance: Instance, drops: list[Observation], after: int, notes: list[str]
) -> list[Observation]:
    kept = []
    for each in drops:
        room, data = room_for(instance, *each[:2]) or np.inf, instance.arrays
        if not data.on_delivery:  # what is used in the period needs no room
            room += data.demand[data.customer_index[each.site]].max()
        if not 0 <= _time(each) < after:
            why = "is not of the periods that were driven"
        elif each.units > OVERFULL * room:
            why = "is more than the tank holds"
        else:
            kept.append(each)
            continue
        notes.append(f"{each.place or each.site}: set aside, as {amount(each.units)} {why}.")
    return kept


def _settle(
    instance: Instance,
    at: tuple[int, int],
    key: Key,
    readings: list[Observation],
    brought: list[Observation],
    sure: bool,
    found: Stocktake,
) -> None:
    """Enters one product of one customer in `found`."""
    data, (i, p), after = instance.arrays, at, found.delivered.shape[1]
    site, opening = instance.customers[i], float(data.initial_stock[at])
    account, past = site.ledger.get(key[1], Account()), site.history.get(key[1], ())
    back, demand = ceil(account.unread), data.demand[i, :, p]
    kept = max(len(past) - back, 0)  # a reading corrects the periods since the last one
    unknown = [None] * (back - len(past))
    use = np.array([*unknown, *past[kept:], *demand[:after]], dtype=float)
    room = room_for(instance, *key) or np.inf
    book = Book(-back, np.nan_to_num(use, nan=demand.mean()), room, data.on_delivery)
    drops = [(_time(each), each.units) for each in brought]
    level = found.expected[key] = tidy(book.carried(opening, 0, after, drops))
    earlier = [(-ago, units) for ago, units in account.drops]
    since, drops = -account.unread, earlier + drops
    last = since, opening + book.used(since, 0) - sum(units for _, units in earlier)
    if readings and _time(readings[-1]) < since - 1e-6:
        where = readings[-1].place or site.id
        found.notes.append(f"{where}: set aside, as the plan rests on a later level.")
    readings = [each for each in readings if _time(each) >= since - 1e-6]
    if tanks := tanks_of(instance, key):
        tanks, readings = _of_tanks(tanks, book, opening, readings, brought, sure)
    if readings:
        reading = _time(readings[-1]), readings[-1].units
        drops = book.around(reading, last, drops, sure)
        sure = sure and not earlier
        if reading[0] - since >= 0.5:  # over less, a gauge's error outweighs the use
            used, missed, why = book.shown_use(last, reading, drops, sure)
            within = book.within(since, reading[0])
            shares = within * book.use if within @ book.use else within
            more = np.nan if used is None else used - within @ book.use
            use = np.where(within > 0, use + more * shares / shares.sum(), use)
            brought = [b for b in brought if all(floor(t + 1e-6) != b.time for t, _ in missed)]
            found.notes += [f"{readings[-1].place or site.id}: the reading {why}."] * bool(why)
        since = reading[0]
        level = reading[1] if since == after else book.carried(reading[1], since, after, drops)
        found.levels[key] = tidy(level)
    found.delivered[i, :, p] = 0
    for each in brought:
        found.delivered[i, int(_time(each)), p] += each.units
    if key[1] in site.history:
        joining = [None if np.isnan(units) else units for units in use.clip(0).round(6).tolist()]
        found.history[key] = (*past[:kept], *joining[len(unknown) :])
    levels = _shared(level, [tank.level for tank in tanks], tanks)
    tanks = tuple(replace(t, level=round(n, 6)) for t, n in zip(tanks, levels, strict=True))
    found.accounts[key] = remembered(since, drops, after, tanks)


def _of_tanks(
    tanks: Sequence[Tank],
    book: Book,
    opening: float,
    readings: list[Observation],
    brought: list[Observation],
    sure: bool,
) -> tuple[tuple[Tank, ...], list[Observation]]:
    """Each tank with its level now, and their readings as one of the whole site."""
    after, sizes = book.first + len(book.use), np.array([tank.size for tank in tanks])
    whole = [each for each in readings if not each.tank][-1:]
    own = {each.tank: each for each in readings if not whole or _time(each) > _time(whole[0])}
    time = max(map(_time, own.values()), default=0)
    starts = _shared(opening, [tank.level for tank in tanks], tanks)
    shares = _shared(1, [tank.use for tank in tanks], tanks)
    drops: list[list[Drop]] = [[] for _ in tanks]
    books = [book._replace(use=book.use * s, room=n) for s, n in zip(shares, sizes, strict=True)]

    def expected(when: float) -> Floats:
        pairs = zip(books, starts, drops, strict=True)
        return np.array([b.carried(n, 0, when, d) + b.used(when, 0) for b, n, d in pairs])

    for each in brought:  # a drop that names no tank goes where there is room
        named = [float(tank.name == each.tank) for tank in tanks]
        weights = named if each.tank else (sizes - expected(_time(each))).clip(0).tolist()
        for its, units in zip(drops, _shared(each.units, weights, tanks), strict=True):
            its.append((_time(each), units))
    then, now, unread = expected(time), expected(after), np.ones(len(tanks), dtype=bool)
    booked = then.copy()
    for k, tank in enumerate(tanks):
        if seen := own.get(tank.name):
            around = books[k].around((_time(seen), seen.units), (0, starts[k]), drops[k], sure)
            then[k], now[k] = (
                books[k].carried(seen.units, _time(seen), stop, around) for stop in (time, after)
            )
            unread[k] = False
    # What a tank that was read got more or less of a drop, the others got less or more.
    theirs = np.array([sum(n for t, n in its if t < time) for its in drops])
    share, lacking = theirs[~unread].sum(), (booked - then).sum()
    if (theirs := theirs * unread).any():
        moved = np.clip(lacking, -theirs.sum(), np.inf if sure else 0)
        if not sure and lacking > 0.75 * share > 0:  # it got none, so the truck never came
            moved = -theirs.sum()
        then, now = (np.clip(n + moved * theirs / theirs.sum(), 0, sizes) for n in (then, now))
    latest = [each for each in own.values() if _time(each) == time][-1:]
    return (
        tuple(replace(t, level=n) for t, n in zip(tanks, now.tolist(), strict=True)),
        [each._replace(units=tidy(then.sum())) for each in latest] or whole,
    )


def _shared(total: float, weights: Sequence[float], tanks: Sequence[Tank]) -> list[float]:
    """By the weights, or else by size."""
    weights = weights if any(weights) else [tank.size or 1 for tank in tanks]
    return [float(total * each / sum(weights)) for each in weights]

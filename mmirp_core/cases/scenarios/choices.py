"""A change that leaves open which vehicles it means, as the few choices that are worth a search.

Nothing here costs a choice. Each is solved as a case of its own, and the best stands for them all.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmirp_core.cases.scenarios.changes import Change
from mmirp_core.cases.scenarios.edit import Edit
from mmirp_core.cases.scenarios.edits import EDITS
from mmirp_core.cases.scenarios.fleet_edits import counted_vehicles
from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.model.instance import Instance
from mmirp_core.model.schema import plain
from mmirp_core.model.wording import listed
from mmirp_core.planning.long_run import carrying_shares

_WORKING_DAY = 10  # hours
MOST_FLEETS, MOST_SPLITS, SUGGESTED_SITES = 6, 2, 3
APART = 0.6  # two suggested sites, as a share of the way from the better one to today's depots

Fleet = tuple[int, ...]  # vehicles' numbers


class Choice(NamedTuple):
    change: Change  # it names its vehicles
    note: str = ""


def choices(change: Change, instance: Instance) -> list[Choice]:
    """The safest first. A change that leaves nothing open is its own only choice."""
    if change.change == "fleet" and change.choose:
        return _fleets(replace(change, choose=None), instance)
    if change.change == "add_depot" and not change.vehicles:
        return _splits(change, instance)
    return [Choice(change)]


def depot_sites(instance: Instance) -> list[str]:
    """The customers at whose places a further depot saves the most haulage, in different areas."""
    data, sites = instance.arrays, list[str]()
    apart = _both_ways(data, np.arange(1, len(instance.customers) + 1))
    today = _both_ways(data, np.unique(data.home)).min(axis=0)
    saved = (today - apart).clip(0) @ _flow(data)
    while len(sites) < SUGGESTED_SITES and saved.max() > 0:
        best = saved.argmax()
        sites.append(instance.customers[best].id)
        saved[apart[best] < APART * today[best]] = 0
    return sites


def _fleets(change: Change, instance: Instance) -> list[Choice]:
    counted = counted_vehicles(Edit(change, instance, {"vehicles": plain(instance.vehicles)}))
    group = [instance.arrays.vehicle_index[each["id"]] for each in counted]
    wanted = round(change.adjusted(len(group)))
    if wanted > len(group):
        more = replace(change, by=wanted - len(group), to=None)
        models = _subsets(instance, [kind[0] for kind in _kinds(instance, group)], 1)
        return [Choice(replace(more, vehicles=_names(instance, each))) for each in models]
    if not 0 < wanted < len(group):
        return [Choice(change)]
    found, fleets = list[Choice](), _subsets(instance, group, wanted)
    shares = carrying_shares(instance) if instance.goes_on and fleets[1:] else None
    for kept in fleets:
        dropped = [k for k in group if k not in kept]
        if found and shares is not None and np.delete(shares, dropped).sum() < 1:
            continue  # it cannot keep up, and a roomier one is tried
        gone = _names(instance, dropped)
        note = f"It keeps {listed(_names(instance, kept))}, without {listed(gone)}."
        found.append(Choice(Change("remove_vehicles", vehicles=gone), note))
    return found


def _splits(change: Change, instance: Instance) -> list[Choice]:
    """Those that give each depot the share of the fleet's room that is nearest to its work's."""
    data, room = instance.arrays, _room(instance.arrays)
    edit = Edit(replace(change, vehicles=(instance.vehicles[0].id,)), instance, instance.to_dict())
    EDITS[change.change](edit)
    opened = Instance.from_dict(edit.data).arrays
    new = len(opened.depot_site) - 1
    used = np.array([*np.unique(data.depot), new])
    nearest = used[_both_ways(opened, opened.depot_site[used]).argmin(axis=0)]
    work = np.bincount(nearest, _flow(data), new + 1) / (_flow(data).sum() or 1)

    def mismatch(moved: Fleet) -> float:
        depots = np.where(np.isin(np.arange(len(room)), moved), new, data.depot)
        return float(abs(np.bincount(depots, room, new + 1) / (room.sum() or 1) - work).sum())

    group = np.flatnonzero(room).tolist() or [0]
    about = work[new] * len(group)
    counts = {max(min(n, len(group) - 1), 1) for n in (math.floor(about), math.ceil(about))}
    splits = [each for count in sorted(counts) for each in _subsets(instance, group, count)]
    named = (_names(instance, each) for each in sorted(splits, key=mismatch)[:MOST_SPLITS])
    return [Choice(replace(change, vehicles=n), f"Based there: {listed(n)}.") for n in named]


def _subsets(instance: Instance, group: Sequence[int], count: int) -> list[Fleet]:
    """Every different way to take so many. Of too many ways, the best by some plain measures."""
    data, kinds, room = instance.arrays, _kinds(instance, group), _room(instance.arrays)
    few = len(kinds) <= MOST_FLEETS
    found = list(itertools.islice(_mixes(kinds, count), MOST_FLEETS + 1)) if few else []
    if not 0 < len(found) <= MOST_FLEETS:
        haul = np.median(_both_ways(data, np.unique(data.home)).min(axis=0))
        trips = (data.fixed_cost + haul * data.cost_per_distance[:, None]) * data.max_trips[:, None]
        wages = data.cost_per_hour * data.longest_shift.clip(max=_WORKING_DAY)
        flat_out = ((trips + data.shift_cost + wages[:, None]) * data.available).sum(axis=1)
        flat_out += [each.standing_cost * instance.periods for each in instance.vehicles]
        turn = {k: n for kind in kinds for n, k in enumerate(kind)}
        found = []
        for measure in (-room * data.can_call.mean(axis=0), flat_out / room.clip(1e-9), flat_out):
            order = sorted(group, key=measure.__getitem__)
            one_of_each_first = sorted(order, key=turn.__getitem__)
            found += [tuple(sorted(each[:count])) for each in (order, one_of_each_first)]
    return sorted(dict.fromkeys(found), key=lambda fleet: -room[list(fleet)].sum())


def _mixes(kinds: Sequence[list[int]], count: int) -> Iterator[Fleet]:
    if not kinds:
        yield ()
        return
    first, *rest = kinds
    for n in range(min(len(first), count), max(count - sum(map(len, rest)), 0) - 1, -1):
        yield from (tuple(sorted((*first[:n], *more))) for more in _mixes(rest, count - n))


def _kinds(instance: Instance, group: Sequence[int]) -> list[list[int]]:
    """Vehicles that differ in name alone."""
    kinds = defaultdict[object, list[int]](list)
    for k in group:
        access = instance.arrays.allowed[:, k].tobytes()
        kinds[repr(replace(instance.vehicles[k], id="")), access].append(k)
    return list(kinds.values())


def _names(instance: Instance, fleet: Sequence[int]) -> tuple[str, ...]:
    return tuple(instance.vehicles[k].id for k in fleet)


def _room(data: Arrays) -> Floats:
    return np.asarray(data.payload * data.max_trips * data.available.sum(axis=1))


def _flow(data: Arrays) -> Floats:
    return np.asarray(data.outflow.sum(axis=1) @ data.weight)


def _both_ways(data: Arrays, sites: np.ndarray) -> Floats:
    """By site and customer. With no direct road, it is as far as the farthest."""
    customers = slice(1, len(data.storage) + 1)
    far = data.distance[sites, customers] + data.distance[customers, sites].T
    return np.asarray(far.clip(max=2 * data.distance[np.isfinite(data.distance)].max()))

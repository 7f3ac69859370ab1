"""A unit or a drop that no vehicle can load, by weight, volume or compartments."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from mmirp_core.model.amounts import units_text, volume_text, weight_text
from mmirp_core.model.arrays import Arrays, Flags, Floats
from mmirp_core.model.causes.needs import Needs, listed
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.periods import during

MOST_FILLINGS = 2_000  # with more ways to fill a vehicle, its compartments are only counted
SLACK = 100 * TOLERANCE  # a drop is a difference of sums, each with its own tolerance


def heavy_units(needs: Needs) -> Iterator[str]:
    data = needs.data
    largest, wanted = data.payload.max(), data.need[:, -1].any(axis=0)
    for p in np.flatnonzero(wanted & ~data.divisible & (data.weight > largest + TOLERANCE)):
        yield (
            f"One unit of {needs.instance.products[p].id} weighs "
            f"{weight_text(needs.instance, data.weight[p])} and the largest vehicle carries "
            f"{weight_text(needs.instance, largest)}. Add a larger vehicle, or make the product "
            "divisible."
        )


def unloadable_drops(needs: Needs) -> Iterator[tuple[int, str]]:
    """What cannot have come earlier has to come at once, as a customer gets one visit a period."""
    data = needs.data
    if not needs.instance.rules & {"compartments", "volume_capacity", "tanks"}:
        return
    drops = needs.due - needs.units_reach[:, :-1]
    drops = np.where(drops > SLACK, drops, 0)
    drops = np.where(data.divisible, drops, np.ceil(drops - SLACK).clip(0))
    unloaded = drops.any(axis=2) & ~needs.no_call
    for k in np.argsort(-data.payload).tolist():
        asked = unloaded & data.can_call[:, k, None] & data.available[k]
        unloaded[asked] = ~fits(data, k, drops[asked])
    for i in np.flatnonzero(unloaded.any(axis=1)).tolist():
        t = int(unloaded[i].argmax())
        yield i, _cause(needs, i, t, drops[i, t], int(unloaded[i].sum()))


def fits(data: Arrays, k: int, drops: Floats) -> Flags:
    """By row of `drops`: False only where it is certain not to fit on vehicle k."""
    room = drops @ data.weight <= data.payload[k] + SLACK
    room &= drops @ data.volume <= data.volume_capacity[k] + SLACK
    if sizes := data.compartments[k]:
        room &= np.count_nonzero(drops, axis=1) <= len(sizes)
        for count in range(2, min(len(sizes), drops.shape[1]) + 1):
            rows = np.flatnonzero(room & (np.count_nonzero(drops, axis=1) == count))
            if rows.size and (fillings := _fillings(sizes, count)):
                loads = np.sort(drops[rows] * data.weight, axis=1)[:, -count:]
                for rooms in fillings:
                    over = (loads > np.array(rooms) + SLACK).any(axis=1)
                    rows, loads = rows[over], loads[over]
                    if not rows.size:
                        break
                room[rows] = False
    return np.asarray(room)


@lru_cache(maxsize=256)
def _fillings(sizes: tuple[float, ...], products: int) -> list[tuple[float, ...]]:
    """Each way to share out the compartments, as rooms in rising order. Empty if too many."""
    ways = {(0.0,) * products}
    for size in sizes:
        ways = {
            tuple(sorted((*way[:p], way[p] + size, *way[p + 1 :])))
            for way in ways
            for p in range(products)
        }
        if len(ways) > MOST_FILLINGS:
            return []
    return sorted(ways, reverse=True)


def _cause(needs: Needs, i: int, t: int, drop: Floats, periods: int) -> str:
    instance, data = needs.instance, needs.data
    parts = [
        f"{units_text(instance, p, drop[p])} of {instance.products[p].id}"
        for p in np.flatnonzero(drop)
    ]
    able = data.can_call[i] & data.available[:, t]
    strong = able & (drop @ data.weight <= data.payload + SLACK)
    roomy = strong & (drop @ data.volume <= data.volume_capacity + SLACK)
    if roomy.any():
        k = int(np.where(roomy, data.payload, 0).argmax())
        sizes = " / ".join(weight_text(instance, size) for size in data.compartments[k])
        why = (
            "A compartment holds one product, and no vehicle that can call has compartments for "
            f"that ({instance.vehicles[k].id} has {sizes})"
        )
    elif strong.any():
        why = (
            f"That is a volume of {volume_text(instance, drop @ data.volume)}, and no vehicle that "
            "can bring it holds more than "
            f"{volume_text(instance, data.volume_capacity[strong].max())}"
        )
    else:
        why = (
            f"That weighs {weight_text(instance, drop @ data.weight)}, and no vehicle that can "
            f"call carries more than {weight_text(instance, data.payload[able].max())}"
        )
    return (
        f"{instance.customers[i].id} needs {listed(parts)} in one visit "
        f"{during(instance, t)}. {why}. Add a vehicle that can, or give it more "
        f"{'room to stock up before' if t else 'opening stock'}."
        + f" This happens in {periods} periods of the horizon."
        * (periods > 1)
    )

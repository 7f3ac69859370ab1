"""A tank that cannot hold what has to be in it."""

from collections.abc import Iterator

import numpy as np

from mmirp_core.model.amounts import units_text
from mmirp_core.model.causes.needs import Needs
from mmirp_core.model.causes.visits import why_no_visit
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.periods import during

OR_LATER = ", or change the Storage rule if only what is left after demand must fit"


def too_small(needs: Needs) -> Iterator[tuple[int, str]]:
    data = needs.data
    held = np.where(needs.no_call[..., None], data.need, needs.due) - data.used
    over = held - data.tanks[:, None]
    for i in np.flatnonzero((over > TOLERANCE).any(axis=(1, 2))).tolist():
        # The worst period, so that the remedy lasts through the whole horizon.
        t, p = np.unravel_index(over[i].argmax(), over[i].shape)
        yield i, _cause(needs, i, int(t), int(p), held[i, t, p])


def _cause(needs: Needs, i: int, t: int, p: int, held: float) -> str:
    instance, data = needs.instance, needs.data
    name = instance.customers[i].id
    product = instance.products[p].id
    when = during(instance, t)
    tank = f"its tank holds {units_text(instance, p, data.tanks[i, p])}"
    fix = f"Raise the tank to at least {units_text(instance, p, held)}"
    if held + data.used[i, t, p] <= 0:
        return (
            f"{name}'s opening stock of {product} alone is {units_text(instance, p, held)} {when}, "
            f"and {tank}. {fix}, or lower that stock."
        )
    if not needs.no_call[i, t] and needs.due[i, t, p] > data.need[i, t, p]:
        last = int(np.argmax(data.need[i, :, p] >= needs.due[i, t, p]))
        obstacle, other_fix = why_no_visit(instance, i, t + 1, last)
        return (
            f"{name} gets no delivery {during(instance, t + 1, last)}, as {obstacle}. "
            f"So it must hold {units_text(instance, p, held)} of {product} {when}, and {tank}. "
            f"{fix}, or {other_fix}."
        )
    floor = data.floor[i, t, p]
    kind = "closing stock" if floor > data.safety_stock[i, t, p] else "safety stock"
    if floor > data.tanks[i, p]:
        return (
            f"{name}'s {kind} of {product} is {units_text(instance, p, floor)} {when}, and {tank}. "
            f"{fix}, or lower the {kind}."
        )
    parts = ["that period's demand"] * data.on_delivery + [f"its {kind}"] * bool(floor)
    reason = f", for {' and '.join(parts)}," if parts else ","
    return (
        f"{name} must hold {units_text(instance, p, held)} of {product} {when}{reason} and {tank}. "
        f"{fix}{OR_LATER * bool(data.on_delivery)}."
    )

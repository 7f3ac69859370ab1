"""Depots that run dry before their customers have what they need."""

from collections.abc import Iterator

import numpy as np

from mmirp_core.model.amounts import units_text
from mmirp_core.model.causes.needs import Needs, early_note, floor_note, listed
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.periods import period_span


def running_dry(needs: Needs, distorted: bool) -> Iterator[str]:
    """All depots with vehicles together, and then those on which some customers depend."""
    instance, data = needs.instance, needs.data
    named = np.zeros(len(instance.products), dtype=bool)
    for depots in dict.fromkeys(tuple(np.unique(data.depot[ks])) for _, ks in needs.groups):
        elsewhere = data.can_call[:, ~np.isin(data.depot, depots)].any(axis=1)
        used = data.need[~elsewhere]
        due = used if distorted else needs.due[~elsewhere]
        needed, supply = due.sum(axis=0), data.depot_supply[list(depots)].sum(axis=0)
        short = needed - supply > TOLERANCE * len(depots)
        names = listed([instance.all_depots[d].id for d in depots])
        who = "the customers" + f" whom only {names} can supply" * bool(elsewhere.any())
        has, its = ("has", "its") if len(depots) == 1 else ("have", "their")
        if not instance.depots:
            names = "the supplier"
        elif not elsewhere.any() and len(depots) < len(instance.all_depots):
            names += ", where the vehicles load,"
        for p in np.flatnonzero(short.any(axis=0) & ~named):
            t, named[p] = short[:, p].argmax(), True
            yield (
                f"By {period_span(instance, t)} {who} need {units_text(instance, p, needed[t, p])} "
                f"of {instance.products[p].id}{early_note(due[:, t, p], used[:, t, p])} and "
                f"{names} {has} had {units_text(instance, p, supply[t, p])}. To last through every "
                f"period, add {units_text(instance, p, (needed - supply)[:, p].max())} to {its} "
                f"opening stock, or produce that in time.{floor_note(data.floor[~elsewhere, :, p])}"
            )

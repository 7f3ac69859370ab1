"""What must arrive and what can, period by period. What may run out is never needed."""

from functools import cached_property

import numpy as np

from mmirp_core.model.arrays import Flags, Floats
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.wording import amount, joined

MOST_GROUPS = 20
MOST_NAMED = 4


class Needs:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.data = instance, instance.arrays

    @cached_property
    def no_call(self) -> Flags:
        """N, T: no vehicle can call."""
        return np.asarray(self.data.largest_delivery == 0)

    @cached_property
    def due(self) -> Floats:
        """N, T, P: the units needed so far, each due at the last call that can come before."""
        due = self.data.need.copy()
        for t in reversed(range(1, self.instance.periods)):
            due[self.no_call[:, t], t - 1] = due[self.no_call[:, t], t]
        return due

    @cached_property
    def storage_ceiling(self) -> Floats:
        """N, T: the most needed weight that shared storage lets have arrived by each period."""
        data = self.data
        # What may run out frees no room beyond its opening stock.
        used = np.where(data.may_run_out[:, None], np.minimum(data.used, 0), data.used)
        return data.storage[:, None] + used @ data.weight

    @cached_property
    def ceiling(self) -> Floats:
        """N, T: as `storage_ceiling`, with the tanks too."""
        data = self.data
        in_tanks = np.minimum(data.most_units, data.need[:, -1:]).clip(0) @ data.weight
        in_tanks[np.isinf(data.tanks).all(axis=1)] = np.inf
        return np.minimum(self.storage_ceiling, in_tanks)

    @cached_property
    def reach(self) -> Floats:
        """N, T + 1: the most needed weight that can have arrived before each period."""
        return _accumulated(self.data.largest_delivery, self.ceiling)

    @cached_property
    def units_reach(self) -> Floats:
        """N, T + 1, P: the most units that can have arrived before each period."""
        data = self.data
        with np.errstate(divide="ignore"):
            by_volume = data.volume_capacity[:, None] / data.volume
        on_board = np.minimum(data.payload[:, None] / data.weight, by_volume)  # K, P
        largest = np.stack([(data.can_call * each).max(axis=1) for each in on_board.T], axis=1)
        at_once = np.minimum(data.largest_delivery[..., None] / data.weight, largest[:, None])
        stored = self.storage_ceiling[..., None] / data.weight
        return _accumulated(at_once, np.minimum(data.most_units, stored).clip(0))

    @cached_property
    def groups(self) -> list[tuple[Flags, Flags]]:
        """Customers, and the only vehicles that can serve them. First come all of both."""
        can_call = self.data.can_call
        groups = [(np.ones(len(can_call), dtype=bool), np.ones(can_call.shape[1], dtype=bool))]
        limited = can_call[can_call.any(axis=1) & ~can_call.all(axis=1)]
        fleets, counts = np.unique(limited, axis=0, return_counts=True)
        for vehicles in fleets[np.argsort(-counts, kind="stable")[:MOST_GROUPS]]:
            customers = can_call.any(axis=1) & ~can_call[:, ~vehicles].any(axis=1)
            groups.append((np.asarray(customers), vehicles))
        return groups

    def by_weight(self, cause: str) -> str:
        unclear = (self.data.weight != 1).any() and not self.instance.weight_unit
        return cause + " Amounts are by weight." * bool(unclear)


def _accumulated(at_once: Floats, ceiling: Floats) -> Floats:
    steps = [np.zeros_like(at_once[:, 0])]
    for t in range(at_once.shape[1]):
        steps.append(np.minimum(steps[-1] + at_once[:, t], ceiling[:, t]))
    return np.stack(steps, axis=1)


def hours(number: float) -> str:
    return f"{amount(np.ceil(number * 100 - TOLERANCE) / 100)} h"


def listed(names: list[str]) -> str:
    if len(names) > MOST_NAMED:
        names = [*names[: MOST_NAMED - 1], f"{len(names) - MOST_NAMED + 1} more"]
    return joined(names)


def early_note(due: Floats, used: Floats) -> str:
    return " (some to last through periods with no delivery)" if (due > used).any() else ""


def whole_horizon(lacking: str, floors: Floats) -> str:
    return f"Over the whole horizon, the shortfall is at least {lacking}.{floor_note(floors)}"


def floor_note(floors: Floats) -> str:
    """Or the amount would seem to contradict a least shortage, which counts demand alone."""
    note = " That counts safety and closing stock too, so the demand that goes unmet can be less."
    return note * bool(floors.any())

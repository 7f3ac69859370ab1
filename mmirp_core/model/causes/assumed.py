"""Rules that a firm's sheet did not state. A proof that needs one is no proof about the firm."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from mmirp_core.model.instance import Instance
from mmirp_core.model.wording import ASSUMED


class _Assumption(NamedTuple):
    words: str
    setting: str
    lifted: Callable[[Instance], Instance]  # as it was, if the planner has changed that since


def _any_trips(instance: Instance) -> Instance:
    most = len(instance.customers)  # each has at most one visit a period
    fleet = (replace(v, max_trips=most) if v.max_trips == 1 else v for v in instance.vehicles)
    return replace(instance, vehicles=tuple(fleet))


def _any_compartments(instance: Instance) -> Instance:
    equal = {v.id for v in instance.vehicles if len({*v.compartments}) == 1}
    fleet = (replace(v, compartments=()) if v.id in equal else v for v in instance.vehicles)
    locked = (replace(r, compartments=()) if r.vehicle in equal else r for r in instance.locked)
    return replace(instance, vehicles=tuple(fleet), locked=tuple(locked))


def _fitting_later(instance: Instance) -> Instance:
    return replace(instance, storage_rule="end_of_period")


_ASSUMPTIONS = {
    "max_trips": _Assumption("a vehicle makes one trip a period", "the most trips", _any_trips),
    "storage_rule": _Assumption(
        "a delivery must fit as it arrives", "the Storage rule", _fitting_later
    ),
    "compartments": _Assumption(
        "compartments are of equal size", "the compartments' sizes", _any_compartments
    ),
}


def doubts(instance: Instance, proves: Callable[[Instance], object]) -> list[str]:
    """A last cause, unless `proves` still finds no plan once every assumption is lifted."""
    named = (each for name, each in _ASSUMPTIONS.items() if name in instance.assumed)
    held = [each for each in named if each.lifted(instance) != instance]
    if not held or proves(_without(instance, held)):
        return []
    needed = [each for each in held if not proves(each.lifted(instance))] or held
    return [
        f"{ASSUMED} {' and that '.join(each.words for each in needed)}. If that is wrong, change "
        f"{' or '.join(each.setting for each in needed)} on Edit, and a plan may exist."
    ]


def _without(instance: Instance, assumptions: Iterable[_Assumption]) -> Instance:
    for each in assumptions:
        instance = each.lifted(instance)
    return instance

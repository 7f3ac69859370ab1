"""What planning is measured against: deliver in every period just what that period needs."""

from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.model.rules import named
from mmirp_core.model.wording import amount
from mmirp_core.solvers.constructive.routing import route, shortened
from mmirp_core.solvers.constructive.schedule import Schedule
from mmirp_core.solvers.constructive.trips import SLACK, Trips
from mmirp_core.solvers.settings import unsupported_rules

# Poor routes here would flatter every other plan, so they get a search of their own.
STEPS_PER_STOP, MOST_STEPS = 25, 15_000
MOST_REMOVED = 12
HEAT = 0.3  # at first, as a share of the mean cost of a stop


class Baseline(NamedTuple):
    plan: Plan | None  # valid, if there is one
    obstacle: str = ""  # why there is none, as a sentence


def baseline(instance: Instance) -> Baseline:
    if lacking := unsupported_rules(instance.rules, "constructive"):
        return Baseline(None, f"The baseline cannot keep {named(lacking)}.")
    data, all_trips = instance.arrays, []
    units = _just_in_time(data)
    weights = units @ data.weight
    if obstacle := _too_heavy(instance, weights):
        return Baseline(None, obstacle)
    for t in range(instance.periods):
        visited = (weights[:, t] > 0) | data.must_visit[:, t]
        trips = route(data, t, visited, weights[:, t])
        if len(trips.customers()) < visited.sum():
            return Baseline(
                None,
                f"In period {t + 1} no way was found to fit the deliveries into the vehicles and "
                "their shifts, though one may exist.",
            )
        steps = min(STEPS_PER_STOP * (int(visited.sum()) - 1), MOST_STEPS // instance.periods)
        all_trips.append(shortened(_annealed(shortened(trips), steps)))
    plan = Schedule(all_trips, units).plan(instance)
    if violations := evaluate(instance, plan).violations:
        return Baseline(None, f"In {violations[0]}.")
    return Baseline(plan)


def _annealed(trips: Trips, steps: int) -> Trips:
    """Take out a few neighbours and put them back, again and again."""
    rng, best = np.random.default_rng(1), trips
    customers = np.array(trips.customers(), dtype=int)
    for step in range(steps):
        away = trips.data.distance[rng.choice(customers) + 1, customers + 1]
        removed = customers[np.argsort(away, kind="stable")[: rng.integers(2, MOST_REMOVED + 1)]]
        trial = trips.copy()
        for i in removed.tolist():
            trial.remove(i)
        for i in rng.permutation(removed).tolist():
            if (place := trial.cheapest_place(i, trips.weight[i])) is None:
                break
            trial.insert(i, place.node, trips.weight[i])
        else:
            heat = HEAT * best.cost / len(customers) * (1 - step / steps)
            if trial.in_time and trial.cost <= trips.cost + heat * rng.exponential():
                trips = trial
                best = min(best, trial, key=lambda each: each.cost)
    return best


def _just_in_time(data: Arrays) -> Floats:
    """N, T, P. What is needed in a period when no vehicle can call comes in the one before."""
    units: Floats = np.diff(data.need, axis=1, prepend=0)
    for t in reversed(range(1, units.shape[1])):
        shut = data.largest_delivery[:, t] == 0
        units[shut, t - 1] += units[shut, t]
        units[shut, t] = 0
    return units


def _too_heavy(instance: Instance, weights: Floats) -> str:
    data = instance.arrays
    for t, fleet in enumerate(data.capacity @ data.available):
        needed, most = weights[:, t], data.largest_delivery[:, t]
        if (needed > most + SLACK).any():
            i = int((needed - most).argmax())
            return (
                f"In period {t + 1} {instance.customers[i].id} needs {amount(needed[i])}, and one "
                f"visit can bring {amount(most[i])}."
            )
        if needed.sum() > fleet + SLACK:
            return (
                f"In period {t + 1} the customers need {amount(needed.sum())}, and the fleet "
                f"carries {amount(fleet)}."
            )
    return ""

"""What a thread does with a draft: build it, anneal it, and recombine it with its parent."""

from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Flags, Floats
from mmirp_core.solvers.hybrid.annealer import Annealer
from mmirp_core.solvers.hybrid.individual import Cooling, Draft, Individual
from mmirp_core.solvers.hybrid.kernels.records import Problem
from mmirp_core.solvers.hybrid.partition import Patches

MOST_PATCHES = 25
# Surcharges on a trip outside a draft's fleet. An overload is easier to anneal away than a trip.
HELD_IN_BUILDING, HELD_IN_ANNEALING = 100, 3
REPAIR = Cooling(600, 0.1, 0.02)


class Educated(NamedTuple):
    individual: Individual
    recombined: Individual | None  # with its parent, where that is better than both

    @property
    def best(self) -> Individual:
        return self.recombined or self.individual


class Education(NamedTuple):
    """All that decides an offspring, so that it does not matter which thread takes it."""

    draft: Draft
    cooling: Cooling
    penalty: Floats
    seed: int
    whole: bool
    parent: Individual | None = None  # whose quantities it starts from
    recombine: bool = False
    thrifty: bool = False

    def __call__(self, annealer: Annealer) -> Educated | None:
        problem = annealer.problem
        priced = _thrifty(problem) if self.thrifty else problem
        annealer.problem = _kept_to(
            priced, self.draft.fleet, annealer.scales.firm, HELD_IN_BUILDING
        )
        if self.draft.insist:
            annealer.problem = _insisting(annealer.problem, 2 * annealer.scales.trip)
        annealer.build(self.draft, self.seed, self.penalty, self.whole, self.parent)
        annealer.problem = _kept_to(
            priced, self.draft.fleet, annealer.scales.firm, HELD_IN_ANNEALING
        )
        unplanned = annealer.control["halt"] and len(self.draft.redo)
        annealer.anneal(self.cooling, self.draft.focus)
        annealer.problem = problem
        if unplanned:
            return None
        child, parent = annealer.individual(), self.parent
        return Educated(
            child, recombined(annealer, child, parent) if parent and self.recombine else None
        )


def _thrifty(problem: Problem) -> Problem:
    """With a surcharge on vehicles that are dear for their size.

    A larger vehicle gains nothing on one trip, but on all of them together it may save a trip.
    """
    slots = problem.slots.copy()
    for_size = (slots["fixed_cost"] + slots["shift_cost"] / slots["trips"]) / slots[
        "capacity"
    ].clip(1e-9)
    if for_size.min() > 0:
        slots["fixed_cost"] += (
            for_size * slots["capacity"] * (np.minimum(for_size / for_size.min(), 3) - 1)
        )
    return problem._replace(slots=slots)


def _insisting(problem: Problem, price: float) -> Problem:
    """No tank pays for a trip alone, so re-planning is told that no visit at all has this price."""
    days = problem.days.copy()
    days["unserved"][:, -1] += price
    return problem._replace(days=days)


def _kept_to(problem: Problem, fleet: Flags | None, least: float, times: float) -> Problem:
    """With all other slots dear, or annealing would undo a change of fleet at once."""
    if fleet is None:
        return problem
    slots = problem.slots.copy()
    slots["fixed_cost"] += ~fleet * times * (slots["fixed_cost"] + least)
    return problem._replace(slots=slots)


def recombined(annealer: Annealer, one: Individual, other: Individual) -> Individual | None:
    """The better plan with each patch of the other that pays; None if none does."""
    if one.breach or other.breach or not (one.state and other.state):
        return None
    own, donor = sorted((one, other), key=lambda each: each.cost)
    patches, cost = Patches(annealer.problem, own, donor), own.cost
    annealer.load(own, np.maximum(own.penalty, annealer.scales.strict))
    for _, patch in zip(range(MOST_PATCHES), patches.promising(), strict=False):
        if trips := patches.with_patch(*patch):
            found = annealer.try_trips(patches.trips, trips, cost - 1e-6 * annealer.scales.detour)
            if found is not None:
                patches.take(*patch, trips)
                cost = found
    annealer.work.penalty[:] = own.penalty
    return annealer.individual() if cost < own.cost else None


def in_whole_units(annealer: Annealer, individual: Individual, seed: int) -> Individual:
    """Rounded; and if that overloads a trip, annealed briefly in whole units."""
    annealer.load(individual, annealer.scales.strict)
    annealer.control["random"] = seed
    if annealer.round_to_units() and not individual.breach:
        annealer.anneal(REPAIR, annealer.on_broken_trips())
    return annealer.individual(individual.penalty)

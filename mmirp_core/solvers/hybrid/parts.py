"""Parts of a large plan: some shifts in a stretch of periods, and the customers around them.

A step in a part is as quick as on a small instance, and parts that share no shift can be searched
at the same time.
"""

import math
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Flags, Ints
from mmirp_core.solvers.hybrid.individual import Individual, slots_of
from mmirp_core.solvers.hybrid.kernels.records import NONE, Problem

PERIODS, SHIFTS, VISITS = 7, 3, 300  # in a part; it takes more shifts if it has too few visits
SPARE_SHIFTS, VISITS_APART = 2, 4  # it also has idle shifts, and periods for this many visits
MOST_SHARE, MOST_SCALE = 0.5, 3  # of the plan, for the smallest part; the largest against it


class Part(NamedTuple):
    slots: Ints  # its periods, its lanes: slots of the whole problem, or NONE
    first: int  # period
    customers: Ints
    frozen: Flags  # N: customers who keep their quantities, as another part may change theirs

    def visits_of(self, plan: Individual) -> Flags:
        """N, T: those that the part's trips make."""
        inside = np.zeros(plan.visited.shape, dtype=bool)
        for t, slots in enumerate(self.slots.tolist(), self.first):
            inside[[i for r in slots if r != NONE for i in plan.trips[r]], t] = True
        return inside

    def size(self, plan: Individual) -> int:
        return _size(self.visits_of(plan)[self.customers])


def _size(visited: Flags) -> int:
    """The visits, and the customers who have none, as steps are spent on them too."""
    return int(visited.sum(axis=1).clip(1).sum())


class Splitter:
    """Chooses parts, always around a visit that has been worked on least."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self.periods = problem.days.shape[1] - 1
        self._worked = np.zeros((len(problem.days), self.periods))

    def pays(self, plan: Individual) -> bool:
        """Whether a part is a small enough share of the plan for its steps to be much quicker."""
        most = MOST_SHARE * _size(plan.visited)
        parts = self._split(plan, 1, 1) if most > VISITS else []
        self._worked[:] = 0
        return any(part.size(plan) < most for part in parts)

    def split(self, plan: Individual, count: int) -> list[Part]:
        """A larger plan has larger parts, as less is then lost at their borders."""
        return self._split(plan, count, min(max(_size(plan.visited) / VISITS / 4, 1), MOST_SCALE))

    def _split(self, plan: Individual, count: int, scale: float) -> list[Part]:
        slots, parts = slots_of(self.problem, plan.trips), list[Part]()
        taken, free = np.zeros(len(plan.trips), dtype=bool), plan.visited.copy()
        changing = np.zeros(plan.visited.shape, dtype=bool)
        gap = plan.visited.size / max(plan.visited.sum(), 1)
        length = min(self.periods, max(PERIODS, math.ceil(VISITS_APART * gap)))
        length = self.periods if self.periods < 1.5 * length else length
        while len(parts) < count and free.any():
            scores = np.where(free, self._worked + changing + self.rng.random(free.shape), np.inf)
            i, t = np.unravel_index(scores.argmin(), free.shape)
            first = self._window(slots, int(i), int(t), length)
            window = slice(first, first + length)
            chosen = self._shifts_near(slots, int(i), range(first, first + length), taken, scale)
            taken[chosen[chosen != NONE]] = True
            inside = np.isin(slots[:, window], chosen[chosen != NONE])
            frozen, served, visited = np.any(
                [changing[:, window], inside, plan.visited[:, window]], axis=2
            )
            own = (served | self._waiting(visited, served)) & ~frozen
            parts.append(Part(chosen, first, np.flatnonzero(served | own), frozen))
            changing[own, window], free[:, window] = True, free[:, window] & ~inside
            self._worked[:, window] += np.where(plan.visited[:, window], inside, own[:, None])
        return parts

    def _waiting(self, visited: Flags, served: Flags) -> Flags:
        """Those with no visit, whose nearest visited neighbour is served by the part or far off."""
        near = self.problem.neighbours
        nearest = near[np.arange(len(near)), visited[near].argmax(axis=1)]
        return ~visited & (served | ~visited)[nearest]

    def _window(self, slots: Ints, i: int, t: int, length: int) -> int:
        """The stretch that holds t and has had the least work."""
        starts = np.arange(max(0, t - length + 1), min(t, self.periods - length) + 1)
        worked = np.append(0, self._worked[i].cumsum())
        return int(
            starts[
                (
                    worked[starts + length] - worked[starts] + 3 * self.rng.random(len(starts))
                ).argmin()
            ]
        )

    def _shifts_near(self, slots: Ints, i: int, periods: range, taken: Flags, scale: float) -> Ints:
        problem, customers = self.problem, len(slots)
        away = problem.distance[i, :customers] + problem.distance_to[i, :customers]
        lanes, rows = len(problem.slots) // self.periods, []
        quota = scale * VISITS / _size(slots[:, periods] != NONE)
        for t in periods:
            served = np.flatnonzero(slots[:, t] != NONE)
            shift = problem.slots["first"][slots[served, t]]
            stops = np.bincount(shift - t * lanes, minlength=lanes)
            # By its nearest stop and its middle, as every trip passes near the depot.
            nearest = np.full(lanes, np.inf)
            np.minimum.at(nearest, shift - t * lanes, away[served])
            nearest += np.bincount(shift - t * lanes, away[served], lanes) / stops.clip(1)
            own = problem.slots[t * lanes : (t + 1) * lanes]
            open_ = (
                own["available"]
                & ~taken[t * lanes : (t + 1) * lanes]
                & (own["first"] == t * lanes + np.arange(lanes))
            )
            order = [lane for lane in np.argsort(nearest).tolist() if open_[lane] and stops[lane]]
            enough = int(np.searchsorted(stops[order].cumsum(), quota * len(served))) + 1
            idle = self.rng.permutation(np.flatnonzero(open_ & (stops == 0)))[:SPARE_SHIFTS]
            firsts = t * lanes + np.array(
                [*order[: max(round(scale * SHIFTS), enough)], *idle], dtype=int
            )
            rows.append(t * lanes + np.flatnonzero(np.isin(own["first"], firsts)))
        chosen = np.full((len(rows), max(map(len, rows))), NONE)
        for row, found in zip(chosen, rows, strict=True):
            row[: len(found)] = found
        return chosen

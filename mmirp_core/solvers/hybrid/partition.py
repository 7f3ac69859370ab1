"""Partition crossover: two plans differ in separate patches, and each patch can be taken alone.

A patch is a connected set of visits whose neighbours on the road differ between the plans, or whose
customer is visited in other periods. Whitley, Hains and Howe (2009) did this for single tours.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from mmirp_core.model.arrays import Floats, Ints
from mmirp_core.solvers.hybrid.individual import Individual, Trips
from mmirp_core.solvers.hybrid.kernels.records import NONE, Problem
from mmirp_core.solvers.hybrid.stock import stock_costs


class Patches:
    """`trips` starts as the first plan's, and `take` moves it towards the second."""

    def __init__(self, problem: Problem, own: Individual, donor: Individual) -> None:
        self.problem, self.trips, self._donor = problem, list(own.trips), donor
        self._customers, self._periods = own.visited.shape
        self._slot = _visits(own)["trip"].copy()
        self._links, self._theirs = _links(problem, own), _links(problem, donor)
        self._labels = self._label(own.visited != donor.visited)
        self._savings = self._own_cost(own, self._links) - self._own_cost(donor, self._theirs)

    def promising(self) -> Iterator[tuple[Ints, Ints]]:
        """Each patch as customers and periods, if it looks like a saving; the largest first."""
        cells = np.flatnonzero(self._labels >= 0)
        names, patch = np.unique(self._labels.ravel()[cells], return_inverse=True)
        savings = np.bincount(patch, self._savings.ravel()[cells], len(names))
        for index in np.argsort(-savings, kind="stable") if len(names) > 1 else ():
            if savings[index] > 0:
                yield np.divmod(cells[patch == index], self._periods)

    def with_patch(self, customers: Ints, periods: Ints) -> Trips | None:
        """None if the patch would leave a ring without a depot, or need a vehicle too many."""
        trips = list(self.trips)
        for t in np.unique(periods).tolist():
            changed = customers[periods == t]
            slots = [r for r in np.unique(self._slot[changed, t]).tolist() if r != NONE]
            links = self._links[:, t].copy()
            links[changed] = self._theirs[changed, t]
            members = {*changed.tolist(), *(i for r in slots for i in trips[r])}
            routes = self._routes(
                {i: pair for i in members if (pair := links[i].tolist())[0] != NONE}
            )
            for r in slots:
                trips[r] = []
            if routes is None or not self._assign(routes, t, trips):
                return None
        return trips

    def take(self, customers: Ints, periods: Ints, trips: Trips) -> None:
        self._links[customers, periods], self._slot[customers, periods] = (
            self._theirs[customers, periods],
            NONE,
        )
        for r, (old, new) in enumerate(zip(self.trips, trips, strict=True)):
            if old is not new:
                self._slot[new, self.problem.slots["period"][r]] = r
        self.trips = trips

    def _label(self, moved: np.ndarray) -> Ints:
        """N, T: the same number within a patch, and −1 where the plans agree."""
        own, theirs, periods = self._links, self._theirs, self._periods
        differs = (own.min(axis=2) != theirs.min(axis=2)) | (own.max(axis=2) != theirs.max(axis=2))
        i, t = np.nonzero(moved)
        ties = [(i * periods + t, i * periods + moved.argmax(axis=1)[i])]
        i, t = np.nonzero(differs)
        for one, other in ((own[i, t], theirs[i, t]), (theirs[i, t], own[i, t])):
            for j in one.T:
                alone = (j >= 0) & (j < self._customers) & (j != other[:, 0]) & (j != other[:, 1])
                ties.append(((i * periods + t)[alone], (j * periods + t)[alone]))
        first, second = np.concatenate(ties, axis=1)
        labels = np.where(differs.ravel(), np.arange(differs.size), -1)
        while (apart := labels[first] != labels[second]).any():
            low = np.minimum(labels[first], labels[second])[apart]
            np.minimum.at(labels, np.maximum(labels[first], labels[second])[apart], low)
            for _ in range(4):
                labels = np.where(labels >= 0, labels[labels], -1)
        return labels.reshape(differs.shape)

    def _own_cost(self, plan: Individual, links: Ints) -> Floats:
        """N, T: a visit's share of the cost, with all of its customer's holding if it has moved."""
        problem, i = self.problem, np.arange(self._customers)[:, None]
        fixed = problem.slots["fixed_cost"][_visits(plan)["trip"]]
        at_depot = links >= self._customers
        legs = problem.distance_to[i, links[..., 0]], problem.distance[i, links[..., 1]]
        length = (np.stack(legs, axis=2) * np.where(at_depot, 1, 0.5)).sum(axis=2)
        cost = problem.slots["cost_per_distance"].mean() * length + fixed * at_depot.mean(axis=2)
        moved = (self._links[..., 0] == NONE) != (self._theirs[..., 0] == NONE)
        holding = stock_costs(problem, plan.arrived)
        return cost * plan.visited + moved * (holding / moved.sum(axis=1).clip(1))[:, None]

    def _routes(self, links: dict[int, list[int]]) -> list[list[int]] | None:
        routes, left = [], dict(links)
        for i in sorted(links):
            if i in left and max(links[i]) >= self._customers:
                route, last, forward = [], max(links[i]), 0
                while i in left:
                    before, after = left.pop(i)
                    route.append(i)
                    forward += 1 if before == last else -1
                    i, last = after if before == last else before, i
                routes.append(route if forward >= 0 else route[::-1])
        return None if left else routes

    def _assign(self, routes: list[list[int]], t: int, trips: Trips) -> bool:
        """A route keeps the slot that most of its stops had, or takes the donor's."""
        lanes = len(trips) // self._periods
        theirs = _visits(self._donor)["trip"]
        free = [r for r in range(t * lanes, (t + 1) * lanes) if self.problem.slots["available"][r]]
        for route in sorted(routes, key=len, reverse=True):
            liked = Counter(self._slot[route, t].tolist()).most_common()
            choices = [*(r for r, _ in liked), int(theirs[route[0], t]), *free]
            if (r := next((r for r in choices if r != NONE and not trips[r]), None)) is None:
                return False
            trips[r] = route
        return True


def _visits(plan: Individual) -> np.ndarray:
    assert plan.state
    visits: np.ndarray = plan.state.visits[: len(plan.visited)]
    return visits


def _links(problem: Problem, plan: Individual) -> Ints:
    """N, T, 2: the site before and after each visit, or NONE."""
    visits = _visits(plan)
    links = np.stack([visits["previous"], visits["next"]], axis=2).astype(np.int64)
    links = np.where(links < len(visits), links, problem.slots["site"][visits["trip"]][..., None])
    return np.where(plan.visited[..., None], links, NONE)

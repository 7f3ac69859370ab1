"""One thread's kernel states, and the operations on them in Python's terms."""

import time

import numpy as np

from mmirp_core.model.arrays import Floats, Ints
from mmirp_core.solvers.hybrid.individual import Draft, Individual, Trips
from mmirp_core.solvers.hybrid.kernels import anneal as kernels
from mmirp_core.solvers.hybrid.kernels import records
from mmirp_core.solvers.hybrid.kernels.records import NONE, Problem, State, Work
from mmirp_core.solvers.hybrid.scales import Scales


class Workbench:
    def __init__(self, problem: Problem, scales: Scales) -> None:
        self.problem = problem
        self.scales = scales
        self.work = _new_work(problem)
        self.state, self._checkpoint, self._best = (_new_state(problem) for _ in range(3))
        self._empty = _new_state(problem)
        self._penalty_range = np.outer([0.2, 1e6], scales.penalty)

    def halt(self) -> None:
        """Make the kernels return at once, from now on. Any thread may call this."""
        self.work.control["halt"] = True

    def build(self, draft: Draft, seed: int, penalty: Floats, whole: bool = False) -> float:
        """Make the draft the state. Returns the last re-planning's cost; infinity after a halt."""
        trips, redo, bias = draft.trips, draft.redo, draft.bias
        self.work.control["opening_share"] = draft.opening_share
        _copy(self._empty, self.state)
        self.work.control["random"], self.work.control["whole"] = seed, whole
        self.work.penalty[:] = penalty
        return kernels.build(
            self.problem,
            self.state,
            self.work,
            np.array([i for trip in trips for i in trip], dtype=np.int64),
            np.array([len(trip) for trip in trips], dtype=np.int64),
            redo.astype(np.int64),
            np.zeros(self.state.visits.shape) if bias is None else bias,
        )

    def anneal(self, steps: int, hot: float, cold: float, focus: Ints | None = None) -> float:
        """The best state met becomes the state. Returns the speed, in steps a second.

        Temperatures are in typical detours.
        """
        focus = np.arange(len(self.problem.days)) if focus is None else focus
        self.work.focus[: len(focus)] = focus
        self.work.control["focus"] = len(focus)
        self.work.control["ahead"] = self.work.marks[records.AHEAD] = 0
        _copy(self.state, self._checkpoint)
        _copy(self.state, self._best)
        detour, began = self.scales.detour, time.perf_counter()
        made = kernels.anneal(
            self.problem,
            self.state,
            self._checkpoint,
            self._best,
            self.work,
            int(steps),
            hot * detour,
            cold * detour,
            detour,
            self._penalty_range,
        )
        _copy(self._best, self.state)
        return made / (time.perf_counter() - began)

    def individual(self) -> Individual:
        """The state, rounded to whole units."""
        relaxed_cost, relaxed_breach = self._measure(self.state)
        rounded, penalty = self._best, self.work.penalty.copy()
        _copy(self.state, rounded)
        self.work.penalty[:] = self._penalty_range[1]
        kernels.round_to_units(self.problem, rounded, self.work)
        self.work.penalty[:] = penalty
        cost, breach = self._measure(rounded)
        return Individual(
            trips=self._trips(),
            visited=rounded.visits["trip"][: len(rounded.arrived)] != NONE,
            arrived=rounded.arrived[:, :, :-1].copy(),
            cost=cost,
            breach=breach,
            relaxed_cost=np.inf
            if relaxed_breach
            else min(relaxed_cost, np.inf if breach else cost),
            penalty=penalty,
        )

    def _measure(self, state: State) -> tuple[float, float]:
        cost, *broken = kernels.measures(self.problem, state)
        return cost, float(self.scales.penalty @ broken)

    def _trips(self) -> Trips:
        following = self.state.visits["next"].T.tolist()
        trips = []
        for t, depot in self.problem.slots[["period", "depot"]].tolist():
            trip, node = [], following[t][depot]
            while node != depot:
                trip.append(node)
                node = following[t][node]
            trips.append(trip)
        return trips


def _copy(source: State, target: State) -> None:
    for origin, copy in zip(source, target, strict=True):
        copy.view(np.uint8)[:] = origin.view(np.uint8)  # far quicker than field by field


def _new_state(problem: Problem) -> State:
    customers, points, products = problem.need.shape
    nodes = customers + len(problem.slots) // (points - 1)
    visits = np.zeros((nodes, points - 1), dtype=records.VISIT)
    visits["next"] = visits["previous"] = np.arange(nodes)[:, None]
    visits["trip"] = visits["loaded_on"] = NONE
    return State(
        visits=visits,
        trips=np.zeros(len(problem.slots), dtype=records.TRIP),
        arrived=np.zeros((customers, points, products + 1)),
        spare=np.vstack([problem.supply, problem.supply]),
        holding=np.zeros(1),
    )


def _new_work(problem: Problem) -> Work:
    customers, points = problem.days.shape
    trips = len(problem.slots)
    vehicles = trips // (points - 1)
    return Work(
        control=np.zeros(1, dtype=records.CONTROL),
        penalty=np.zeros(3),
        pending=np.zeros(customers, dtype=np.uint16),
        restocked=np.zeros(customers, dtype=np.uint16),
        ahead=np.zeros(customers + vehicles, dtype=np.uint16),
        marks=np.zeros((3, customers + vehicles), dtype=bool),
        touched=np.zeros(((customers + vehicles) * (points - 1), 2), dtype=np.uint16),
        focus=np.zeros(customers, dtype=np.uint16),
        room=np.zeros(trips),
        bias=np.zeros(points - 1),
        options=np.zeros(vehicles, dtype=records.OPTION),
        labels=np.zeros((points, records.MOST_LABELS), dtype=records.LABEL),
        label_counts=np.zeros(points, dtype=np.int64),
        nodes=np.zeros(trips, dtype=records.NODE),
        reached=np.zeros(trips, dtype=np.uint32),
        stops=np.zeros((3, customers + 2), dtype=np.int64),
    )

"""One thread's kernel states, and the operations on them in Python's terms."""

import os
import time

import numpy as np

from mmirp_core.model.arrays import Floats, Ints
from mmirp_core.solvers.hybrid.individual import Draft, Individual, Trips
from mmirp_core.solvers.hybrid.kernels import entries, records
from mmirp_core.solvers.hybrid.kernels.records import NONE, Problem, State, Work
from mmirp_core.solvers.hybrid.scales import Scales

_NO_DRAFT = np.arange(0), np.arange(0), np.arange(0), np.zeros((0, 0))
TUNE = np.zeros(30)
TUNE[:15] = 60, 10, 0.3, 1, 0.25, 0.4, 1.5, 7, 0.35, 0, 3, 5, 0, 0, 0.02
for each in os.environ.get("TUNE", "").split():
    TUNE[int(each.split("=")[0])] = float(each.split("=")[1])


class Workbench:
    def __init__(self, problem: Problem, scales: Scales) -> None:
        self.problem = problem
        self.scales = scales
        self.work = _new_work(problem)
        self.state, self._checkpoint, self._best = (_new_state(problem) for _ in range(3))
        self._empty = _new_state(problem)
        self._penalty_range = np.outer([0.2, 1e6], scales.penalty)
        self._penalty_range[1] += 10 * scales.dearest_loss

    def halt(self) -> None:
        """Make the kernels return at once, from now on. Any thread may call this."""
        self.work.control["halt"] = True

    def build(self, draft: Draft, seed: int, penalty: Floats, whole: bool = False) -> float:
        """Make the draft the state. Returns the last re-planning's cost; infinity after a halt."""
        control, trips = self.work.control, draft.trips
        _copy(self._empty, self.state)
        control["opening_share"], control["random"] = draft.opening_share, seed
        control["whole"] = whole or len(self.problem.shortage) > 0  # lost demand hides fractions
        self.work.penalty[:] = penalty
        arrays = (
            np.array([i for trip in trips for i in trip], dtype=np.int64),
            np.array([len(trip) for trip in trips], dtype=np.int64),
            draft.redo.astype(np.int64),
            np.zeros(self.state.visits.shape) if draft.bias is None else draft.bias,
        )
        return self._run(entries.BUILD, self.state, draft=arrays)[0]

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
        began = time.perf_counter()
        made, _ = self._run(entries.ANNEAL, self.state, steps=max(1, steps), heat=(hot, cold))
        _copy(self._best, self.state)
        return made / (time.perf_counter() - began)

    def individual(self) -> Individual:
        """The state, rounded to whole units."""
        _, (relaxed_cost, *relaxed_broken) = self._run(entries.MEASURE, self.state)
        control, rounded, penalty = self.work.control, self._best, self.work.penalty.copy()
        _copy(self.state, rounded)
        whole, control["whole"] = control["whole"].copy(), True
        self.work.penalty[:] = self._penalty_range[1]
        _, (cost, *broken) = self._run(entries.ROUND, rounded)
        self.work.penalty[:], control["whole"] = penalty, whole
        breach = float(self.scales.penalty @ broken)
        return Individual(
            trips=self._trips(),
            visited=rounded.visits["trip"][: len(rounded.arrived)] != NONE,
            arrived=rounded.arrived[:, :, :-1].copy(),
            cost=cost,
            breach=breach,
            relaxed_cost=np.inf
            if any(relaxed_broken)
            else min(relaxed_cost, np.inf if breach else cost),
            penalty=penalty,
        )

    def _run(
        self,
        task: int,
        state: State,
        draft: tuple[Ints, Ints, Ints, Floats] = _NO_DRAFT,
        steps: int = 1,
        heat: tuple[float, float] = (1, 1),
    ) -> tuple[float, records.Measures]:
        detour, self.work.clocked[:] = self.scales.detour, records.STALE
        course = int(steps), (heat[0] * detour, heat[1] * detour), detour, self._penalty_range
        states = state, self._checkpoint, self._best
        return entries.run(task, self.problem, states, self.work, draft, course)

    def _trips(self) -> Trips:
        following = self.state.visits["next"].T.tolist()
        trips = []
        for t, depot in self.problem.slots[["period", "node"]].tolist():
            trip, node = [], following[t][depot]
            while node != depot:
                trip.append(node)
                node = following[t][node]
            trips.append(trip)
        return trips


def _copy(source: State, target: State) -> None:
    for origin, copy in zip(source, target, strict=True):
        if origin.size:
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
        totals=np.zeros(2),
        spare=np.vstack([problem.supply, problem.supply]),
        lost=np.zeros((len(problem.shortage), points, products + 1)),
        lacking=np.zeros(customers * problem.customers["least_delivery"].any()),
        cargo=np.zeros((len(problem.bulk) and len(problem.slots), products)),
    )


def _new_work(problem: Problem) -> Work:
    customers, points, products = problem.need.shape
    trips, timed = len(problem.slots), len(problem.duration) > 0
    nodes = customers + trips // (points - 1)
    return Work(
        control=np.zeros(1, dtype=records.CONTROL),
        penalty=np.zeros(4),
        pending=np.zeros(customers, dtype=np.uint16),
        restocked=np.zeros(customers, dtype=np.uint16),
        ahead=np.zeros(nodes, dtype=np.uint16),
        marks=np.zeros((3, nodes), dtype=bool),
        touched=np.zeros((nodes * (points - 1), 2), dtype=np.uint16),
        focus=np.zeros(customers, dtype=np.uint16),
        room=np.zeros(trips),
        bias=np.zeros(points - 1),
        loose=np.zeros(points - 1, dtype=bool),
        options=np.zeros(nodes - customers, dtype=records.OPTION),
        labels=np.zeros((points, records.MOST_LABELS), dtype=records.LABEL),
        label_counts=np.zeros(points, dtype=np.int64),
        nodes=np.zeros(trips, dtype=records.NODE),
        reached=np.zeros(trips, dtype=np.uint32),
        stops=np.zeros((3, customers + 2), dtype=np.int64),
        clock=np.zeros((nodes * timed, points - 1, 2, 4)),
        clocked=np.zeros(trips * timed, dtype=np.uint8),
        cargo=np.zeros((len(problem.bulk) and trips, products)),
        by_product=np.zeros((4, products)),
        filling=np.zeros((problem.compartments.shape[1] + 1, 2)),
        depot_left=np.zeros(problem.depot_supply.shape),
        tune=TUNE,
        ticks=np.zeros(10),
    )
